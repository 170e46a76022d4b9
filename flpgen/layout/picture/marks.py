"""Where each violation is: the ground that a box should not cover, or the way that it has yet to go."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

from flpgen.errors import quote
from flpgen.layout.picture.page import Point, Span, spans_of
from flpgen.layout.placed import Layout
from flpgen.layout.violations import Violation
from flpgen.problem.building import Wall, corners_of, notches, walls
from flpgen.problem.instance import Instance
from flpgen.problem.parts import WALLS, Box
from flpgen.problem.rules import named_places, other_places

Line = tuple[Point, Point]


class Mark(NamedTuple):
    #: The point that stands for the violation.
    at: Point
    ground: Sequence[Span] = ()
    #: The gaps that are too wide or too narrow.
    gaps: Sequence[Line] = ()
    #: A box's sides that should lie on a wall or an aisle.
    sides: Sequence[Line] = ()


def marks(instance: Instance, layout: Layout, violations: Iterable[Violation]) -> list[Mark | None]:
    """For a layout in the instance's order. A wrong cost has no place."""
    spans = {place.name: Span.of(*place[1:]) for place in layout.boxes}
    boxes = {box.name: box for box in instance.boxes}
    floor, left_out = Span.of(0, 0, *instance.floor), spans_of(notches(instance.outline) if instance.outline else ())
    fixed = {
        "blocked": spans_of(instance.blocked),
        "aisle": spans_of(instance.aisles),
        "pillar": spans_of(instance.pillars),
    }
    places = named_places(instance)
    ruled = {quote(name): spans_of(places[name].rectangles) for rule in instance.rules for name in other_places(rule)}
    sides = walls(corners_of(instance.floor, instance.outline))

    def mark(kind: str, names: tuple[str, ...], lacking: float, message: str) -> Mark:
        box, own, other = boxes[names[0]], spans[names[0]], spans[names[-1]]
        if kind in ("apart", "adjacent", "near") and len(names) == 1:
            # Only the message says which place the rule is about.
            told = message.removeprefix(f"box {quote(box.name)}")
            named = ruled[max((name for name in ruled if name in told), key=len)]
            other = min(named, key=lambda span: max(_gaps(own, span)))
        if kind in ("floor", "outline"):
            return _ground(own, _shared(own, [*_around(floor), *left_out]), lacking)
        if kind in fixed:
            return _ground(own, _shared(own, fixed[kind]), lacking)
        if kind == "frontage":
            return _off_aisle(own, fixed["aisle"], box.frontage or instance.frontage)
        if kind == "zone" and box.zone:
            return _ground(own, _shared(own, _around(Span.of(*box.zone[:4]))), lacking)
        if kind == "overlap":
            return _ground(own, _shared(own, [other]), lacking)
        if kind == "wall":
            return _off_wall(box, own, sides, lacking)
        if kind in ("apart", "clearance"):
            return _too_near(own, other)
        if kind in ("adjacent", "near"):
            return _gap(_nearest(own, other))
        if kind == "position":
            return _gap(((own.left, own.bottom), (box.x or 0.0, box.y or 0.0)))
        return Mark((own.left, own.top))

    return [mark(*violation) if violation.boxes else None for violation in violations]


def _around(span: Span) -> list[Span]:
    """All that lies outside it."""
    far, (left, right, bottom, top) = math.inf, span
    beside = [Span(-far, left, -far, far), Span(right, far, -far, far)]
    return [*beside, Span(left, right, -far, bottom), Span(left, right, top, far)]


def _common(a: Span, b: Span) -> Span:
    """Along an axis on which they are apart, its edges are the wrong way round."""
    return Span(max(a.left, b.left), min(a.right, b.right), max(a.bottom, b.bottom), min(a.top, b.top))


def _gaps(a: Span, b: Span) -> tuple[float, float]:
    """Along each axis. Below zero, it is the length that they share."""
    left, right, bottom, top = _common(a, b)
    return left - right, bottom - top


def _shared(own: Span, others: Iterable[Span]) -> list[Span]:
    parts = (_common(own, other) for other in others)
    return [part for part in parts if part.left < part.right and part.bottom < part.top]


def _ground(own: Span, parts: list[Span], depth: float) -> Mark:
    """The part that is nearest to being so deep stands for all."""

    def misfit(part: Span) -> float:
        return min(abs(part.right - part.left - depth), abs(part.top - part.bottom - depth))

    return Mark(min(parts, key=misfit, default=own).middle, parts)


def _gap(line: Line) -> Mark:
    (x, y), (other_x, other_y) = line
    return Mark(((x + other_x) / 2, (y + other_y) / 2), gaps=[line])


def _nearest(a: Span, b: Span) -> Line:
    """The shortest line from one to the other, in the middle of the stretch on which they face each other."""
    x, y = _common(a, b).middle
    one, other = ((min(max(x, span.left), span.right), min(max(y, span.bottom), span.top)) for span in (a, b))
    return one, other


def _too_near(a: Span, b: Span) -> Mark:
    """The strip between them, if they face each other."""
    left, right, bottom, top = _common(a, b)
    strip = Span(min(left, right), max(left, right), min(bottom, top), max(bottom, top))
    return _gap(_nearest(a, b))._replace(ground=[strip] if left < right or bottom < top else [])


def _off_aisle(own: Span, aisles: list[Span], frontage: float) -> Mark:
    """The box's side that is nearest to lying on an aisle for so long."""

    def miss(way: tuple[Span, int]) -> float:
        gaps = _gaps(own, way[0])
        return abs(gaps[way[1]]) + max(frontage + gaps[1 - way[1]], 0)

    aisle, axis = min(product(aisles, range(2)), key=miss)
    at = own[2 * axis + (aisle.middle[axis] > own.middle[axis])]
    side = own._replace(bottom=at, top=at) if axis else own._replace(left=at, right=at)
    return _gap(_nearest(side, aisle))._replace(sides=[(side.corners[0], side.corners[2])])


def _off_wall(box: Box, own: Span, sides: list[Wall], lacking: float) -> Mark:
    """Of the box's sides that have a wall to be on, the one that misses its nearest by this much."""

    def miss(wall: Wall) -> float:
        low, high = own[2:] if wall.kind in ("left", "right") else own[:2]
        return abs(own[WALLS.index(wall.kind)] - wall.at) + max(wall.start - low, 0) + max(high - wall.end, 0)

    def flat(kind: str, at: float, low: float, high: float) -> Span:
        return Span(at, at, low, high) if kind in ("left", "right") else Span(low, high, at, at)

    nearest = [min((wall for wall in sides if kind in (wall.kind, "any")), key=miss) for kind in box.wall or ()]
    wall = min(nearest, key=lambda wall: abs(miss(wall) - lacking))
    side = flat(wall.kind, getattr(own, wall.kind), *(own[2:] if wall.kind in ("left", "right") else own[:2]))
    return _gap(_nearest(side, flat(*wall)))._replace(sides=[(side.corners[0], side.corners[2])])
