"""Every placement rule as a disjunction (Balas, 1979). Nothing above this module, but `check`, knows a rule by name.

A *difference constraint* says `edge ahead - edge behind >= least`. A *disjunct* is a few of those, and of the disjuncts
of a *disjunction* one must hold. A disjunction is about one box or two, and its constraints number their edges from
these, so that disjunctions can share their disjuncts.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Indices, Mask, Record, Records
from flpgen.errors import quote
from flpgen.problem.building import Wall, corners_of, edges_of, forbidden_regions, place_label, walls
from flpgen.problem.parts import NOISE, WALLS, Rectangle
from flpgen.problem.rules import (
    Adjacent,
    Apart,
    Near,
    Rule,
    adjacent_pairs,
    apart_pairs,
    named_places,
    near_pairs,
    place_pairs,
)
from flpgen.problem.sized import Sized

#: A constraint's edge is one of the first box's four: left, right, bottom, top; or from OTHER on the second's; or the
#: constant ZERO.
OTHER, ZERO = 4, 8
MOST_CONSTRAINTS = 6
DISJUNCT = np.dtype(
    [
        ("least", "f8", MOST_CONSTRAINTS),
        ("ahead", "i1", MOST_CONSTRAINTS),
        ("behind", "i1", MOST_CONSTRAINTS),
        ("constraints", "i4"),
    ],
    align=True,
)
#: Its disjuncts are those from `first` up to `end`. `other` is `box` again if it is about one. The rest is for
#: `describe`.
DISJUNCTION = np.dtype([(name, "i4") for name in ("box", "other", "first", "end", "kind", "source")])
_ZONE, _WALL, _RULE, _FORBIDDEN, _FRONTAGE, _PILLAR, _RULE_TO_PLACE = range(7)

Constraint = tuple[int, int, float]
Disjuncts = list[list[Constraint]]
#: A rectangle's left, right, bottom and top.
Edges = tuple[float, float, float, float]


class Disjunctions(NamedTuple):
    listed: Records
    disjuncts: Records

    def holding_out(self, boxes: int) -> Mask:
        """Which boxes have a constraint that shrinking them about their centre could violate."""
        is_used = np.arange(MOST_CONSTRAINTS) < self.disjuncts["constraints"][:, None]
        ahead, behind = self.disjuncts["ahead"], self.disjuncts["behind"]
        holds_out = (ahead % 2 == 1) | ((behind % 2 == 0) & (behind != ZERO))
        holding_before = np.append(0, (is_used & holds_out).any(axis=1).cumsum())
        holding = self.listed[holding_before[self.listed["end"]] > holding_before[self.listed["first"]]]
        return np.isin(np.arange(boxes), np.append(holding["box"], holding["other"]))


def constraint_axes(disjuncts: Records) -> Indices:
    """The axis along which each constraint measures, indexed [disjunct, constraint]."""
    return np.where(disjuncts["ahead"] == ZERO, disjuncts["behind"], disjuncts["ahead"]) % OTHER // 2


class _Collector:
    def __init__(self) -> None:
        self._listed: list[tuple[int, ...]] = []
        self._disjuncts: Disjuncts = []
        self._spans: dict[Hashable, tuple[int, int]] = {}

    def span(self, make: Callable[..., Disjuncts], *figures: Any) -> tuple[int, int]:
        """Where the disjuncts for these figures are. They are made only once."""
        if (key := (make, figures)) not in self._spans:
            first = len(self._disjuncts)
            self._disjuncts += make(*figures)
            self._spans[key] = first, len(self._disjuncts)
        return self._spans[key]

    def add(self, box: int, other: int, span: tuple[int, int], kind: int, source: int) -> None:
        self._listed.append((box, other, *span, kind, source))

    def disjunctions(self) -> Disjunctions:
        disjuncts = np.zeros(len(self._disjuncts), DISJUNCT)
        for disjunct, constraints in zip(disjuncts, self._disjuncts, strict=True):
            disjunct["constraints"] = count = len(constraints)
            disjunct["ahead"][:count], disjunct["behind"][:count], disjunct["least"][:count] = zip(
                *constraints, strict=True
            )
        return Disjunctions(np.array(self._listed, DISJUNCTION), disjuncts)


def rule_disjunctions(instance: Sized) -> Disjunctions:
    """Those of the zones, walls, frontages and pillars, and of the list of rules."""
    found, boxes = _Collector(), instance.boxes
    at_wall = partial(_at_wall, walls(corners_of(instance.floor, instance.outline)))
    for k, box in enumerate(boxes):
        if box.zone:
            found.add(k, k, found.span(_within, box.zone), _ZONE, 0)
        for kind in box.wall or ():
            found.add(k, k, found.span(at_wall, kind), _WALL, WALLS.index(kind))

    def clearance(i: int, j: int) -> float:
        return 0.0 if boxes[i].x is not None and boxes[j].x is not None else instance.clearance

    for i, j, gap, rule in apart_pairs(instance.rules, boxes):
        if gap and gap > clearance(i, j):
            found.add(i, j, found.span(_apart, gap), _RULE, rule)
    thickness = instance.lb.min(axis=0).tolist()
    for i, j, contact, rule in adjacent_pairs(instance.rules):
        length = min(thickness[i], thickness[j]) / 2 if contact is None else contact
        found.add(i, j, found.span(_facing, clearance(i, j), length), _RULE, rule)
    for i, j, gap, rule in near_pairs(instance.rules):
        found.add(i, j, found.span(_near, gap), _RULE, rule)
    _add_rules_to_places(found, instance, thickness)
    _add_frontages_and_pillars(found, instance)
    return found.disjunctions()


def _add_rules_to_places(found: _Collector, instance: Sized, thickness: list[float]) -> None:
    """Of the rectangles that share a name, a box is apart from each, and near or adjacent to one."""
    places = named_places(instance)
    for source, (k, name, number) in enumerate(place_pairs(instance.rules)):
        rule, rectangles = instance.rules[number], places[name].rectangles
        edges = _edges(rectangles)
        if isinstance(rule, Apart):
            spans = [found.span(_clear_of, *_widened(one, rule.gap)) for one in edges if rule.gap]
        elif isinstance(rule, Near) or places[name].is_terminal:
            gap = rule.gap if isinstance(rule, Near) else 0.0
            spans = [found.span(_meeting, *(_widened(one, gap) for one in edges))]
        else:
            usual = min(thickness[k], *(min(place[2:4]) for place in rectangles)) / 2
            spans = [found.span(_alongside, usual if rule.contact is None else rule.contact, *edges)]
        for span in spans:
            found.add(k, k, span, _RULE_TO_PLACE, source)


def _add_frontages_and_pillars(found: _Collector, instance: Sized) -> None:
    aisles = _edges(instance.aisles)
    spans = {length: found.span(_alongside, length, *aisles) for length in np.unique(instance.frontages) if length}
    for k in np.flatnonzero(instance.frontages).tolist():
        found.add(k, k, spans[instance.frontages[k]], _FRONTAGE, 0)
    if machines := np.flatnonzero(~instance.spans_pillars).tolist():
        for source, pillar in enumerate(_edges(instance.pillars)):
            span = found.span(_clear_of, *pillar)
            for k in machines:
                found.add(k, k, span, _PILLAR, source)


def _edges(rectangles: Sequence[Rectangle]) -> list[Edges]:
    """In an order that does not depend on their spelling."""
    return list(map(tuple, edges_of(sorted(rectangles)).tolist()))


def _widened(edges: Edges, gap: float) -> Edges:
    left, right, bottom, top = edges
    return left - gap, right + gap, bottom - gap, top + gap


def forbidden_disjunctions(instance: Sized, boxes: Records) -> Disjunctions:
    """Those that keep these boxes out of the forbidden regions, for whoever has no obstacles of its own."""
    found = _Collector()
    for k, edges in enumerate(forbidden_regions(instance).edges.tolist()):
        found.add(0, 0, found.span(_clear_of, *edges), _FORBIDDEN, k)
    places, disjuncts = found.disjunctions()
    listed = np.tile(places, len(boxes))
    listed["box"] = listed["other"] = np.repeat(boxes, len(places))
    return Disjunctions(listed, disjuncts)


def all_disjunctions(instance: Sized) -> Disjunctions:
    ruled, clear = rule_disjunctions(instance), forbidden_disjunctions(instance, np.arange(len(instance.boxes)))
    for end in ("first", "end"):
        clear.listed[end] += len(ruled.disjuncts)
    return Disjunctions(
        np.concatenate([ruled.listed, clear.listed]), np.concatenate([ruled.disjuncts, clear.disjuncts])
    )


def _within(zone: Rectangle) -> Disjuncts:
    x, y, width, height, _ = zone
    return [[(0, ZERO, x), (ZERO, 1, -(x + width)), (2, ZERO, y), (ZERO, 3, -(y + height))]]


def _at_wall(outline: list[Wall], kind: str) -> Disjuncts:
    disjuncts = []
    for wall in outline:
        if kind in (wall.kind, "any"):
            edge = WALLS.index(wall.kind)
            low = 2 if edge < 2 else 0
            at = [(edge, ZERO, wall.at), (ZERO, edge, -wall.at)]
            disjuncts.append([*at, (low, ZERO, wall.start), (ZERO, low + 1, -wall.end)])
    return disjuncts


def _sides() -> list[tuple[int, int]]:
    """For each side on which the second box can lie: the edge of the later box, and that of the earlier one."""
    return [(later + low, earlier + low + 1) for low in (0, 2) for later, earlier in ((OTHER, 0), (0, OTHER))]


def _apart(gap: float) -> Disjuncts:
    return [[(later, earlier, gap)] for later, earlier in _sides()]


def _facing(gap: float, contact: float) -> Disjuncts:
    disjuncts = []
    for later, earlier in _sides():
        low = 2 if later % OTHER < 2 else 0
        # The facing length is the lower of two upper ends less the higher of two lower ones.
        shared = [(upper + low + 1, lower + low, contact) for upper in (0, OTHER) for lower in (0, OTHER)]
        disjuncts.append([(later, earlier, gap), (earlier, later, -gap), *shared])
    return disjuncts


def _near(gap: float) -> Disjuncts:
    return [[(earlier, later, -gap) for later, earlier in _sides()]]


def _meeting(*places: Edges) -> Disjuncts:
    """The box has a point in common with one of these."""
    return [
        [(1, ZERO, left), (ZERO, 0, -right), (3, ZERO, bottom), (ZERO, 2, -top)] for left, right, bottom, top in places
    ]


def _alongside(length: float, *places: Edges) -> Disjuncts:
    """A side of the box lies on a side of one of these, from outside, for this length."""
    disjuncts = []
    for place, edge in product(places, range(4)):
        at, low = place[edge ^ 1], 2 if edge < 2 else 0
        start, end = place[low : low + 2]
        if end - start >= length * (1 - NOISE):
            shared = [(low + 1, ZERO, start + length), (ZERO, low, length - end), (low + 1, low, length)]
            disjuncts.append([(edge, ZERO, at), (ZERO, edge, -at), *shared])
    return disjuncts


def _clear_of(left: float, right: float, bottom: float, top: float) -> Disjuncts:
    return [[(ZERO, 1, -left)], [(0, ZERO, right)], [(ZERO, 3, -bottom)], [(2, ZERO, top)]]


def describe(instance: Sized, disjunction: Record) -> tuple[str, str]:
    """The place in an instance that a disjunction comes from, and what it asks, to follow "must be"."""
    box, other, kind, source = (int(disjunction[field]) for field in ("box", "other", "kind", "source"))
    if kind == _ZONE:
        return f"boxes[{box}].zone", "within its zone"
    if kind == _WALL:
        return f"boxes[{box}].wall", "at a wall" if WALLS[source] == "any" else f"at a {WALLS[source]} wall"
    if kind == _FORBIDDEN:
        label = forbidden_regions(instance).labels[source]
        return f"boxes[{box}]", f"within {label}" if label == "the outline" else f"clear of {label}"
    if kind == _FRONTAGE:
        place = "frontage" if instance.boxes[box].frontage is None else f"boxes[{box}].frontage"
        return place, f"on an aisle for a length of {instance.frontages[box]:g}"
    if kind == _PILLAR:
        return f"boxes[{box}]", f"clear of {place_label(sorted(instance.pillars)[source], 'pillars')}"
    name = instance.boxes[other].name
    if kind == _RULE_TO_PLACE:
        _, name, source = place_pairs(instance.rules)[source]
    return f"rules[{source}]", _demand(instance.rules[source], quote(name))


def _demand(rule: Rule, other: str) -> str:
    if isinstance(rule, Adjacent):
        return f"adjacent to {other}" + ("" if rule.contact is None else f" for a length of {rule.contact:g}")
    return f"{rule.gap:g} apart from {other}" if isinstance(rule, Apart) else f"within {rule.gap:g} of {other}"
