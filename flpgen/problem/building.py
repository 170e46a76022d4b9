"""The building: its outline, its blocked places, aisles and pillars, and the regions that no box may enter."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.errors import InputError, quote
from flpgen.problem.parts import Floor, Rectangle, clean_rectangle
from flpgen.values import non_negative

MAX_CORNERS = 100
#: Each list of rectangles that a floor has, by its key: what one of them is called, and how many there may be.
PLACES = {"blocked": ("blocked place", 1000), "aisles": ("aisle", 200), "pillars": ("pillar", 1000)}

Corner = tuple[float, float]


class Wall(NamedTuple):
    """One side of the outline. `kind` is the side of a box that can lie on it: left, right, bottom or top."""

    kind: str
    #: Where it crosses its axis, and where it begins and ends along the other.
    at: float
    start: float
    end: float


def extent(corners: Sequence[Corner]) -> Floor:
    """The floor of an outline: from the origin to its furthest corners."""
    return Floor(max(x for x, _ in corners), max(y for _, y in corners))


def clean_outline(given: Sequence[Any]) -> tuple[Corner, ...]:
    """The true corners, anticlockwise from the lowest of the leftmost, so that one building has one spelling."""
    if len(given) > MAX_CORNERS + 1 or (len(given) > MAX_CORNERS and tuple(given[0]) != tuple(given[-1])):
        raise InputError(f"there are {len(given)} corners; give at most the limit of {MAX_CORNERS}", "floor.outline")
    points = [_corner(corner, f"floor.outline[{k}]") for k, corner in enumerate(given)]
    _check_upright(points)
    points = [point for k, point in enumerate(points) if point != points[k - 1]]
    corners = [here for before, here, after in _threes(points) if not _lies_between(before, here, after)]
    if len(corners) < 4:
        raise InputError("these corners enclose no area; give at least four, in order", "floor.outline")
    _check_simple(corners)
    first = corners.index(min(corners))
    corners = corners[first:] + corners[:first]
    goes_right = corners[1][1] == corners[0][1]
    return tuple(corners if goes_right else [corners[0], *corners[:0:-1]])


def _corner(given: Any, place: str) -> Corner:
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise InputError(f"found {quote(given)}; give a corner as its x and y", place)
    return non_negative(given[0], place), non_negative(given[1], place)


def _shown(*corners: Corner) -> str:
    return " to ".join(f"({x:.10g}, {y:.10g})" for x, y in corners)


def _check_upright(points: list[Corner]) -> None:
    for k, (one, other) in enumerate(pairwise(points), 1):
        if one[0] != other[0] and one[1] != other[1]:
            cause = f"the side from {_shown(one, other)} is slanted; let each run along x or y, in steps if need be"
            raise InputError(cause, f"floor.outline[{k}]")
    if points and points[0][0] != points[-1][0] and points[0][1] != points[-1][1]:
        cause = f"the outline is open: no side along x or y leads from {_shown(points[-1], points[0])}; add a corner"
        raise InputError(cause, f"floor.outline[{len(points) - 1}]")


def _threes(points: list[Corner]) -> list[tuple[Corner, Corner, Corner]]:
    return [(points[k - 1], point, points[(k + 1) % len(points)]) for k, point in enumerate(points)]


def _lies_between(before: Corner, here: Corner, after: Corner) -> bool:
    is_straight = before[0] == after[0] or before[1] == after[1]
    return is_straight and min(before, after) < here < max(before, after)


def _check_simple(corners: list[Corner]) -> None:
    for before, here, after in _threes(corners):
        if before[0] == after[0] or before[1] == after[1]:
            raise InputError(f"the outline doubles back on itself at {_shown(here)}; check the order", "floor.outline")
    sides = list(pairwise([*corners, corners[0]]))
    for (k, one), (m, other) in combinations(enumerate(sides), 2):
        meet = all(max(min(one)[s], min(other)[s]) <= min(max(one)[s], max(other)[s]) for s in range(2))
        if meet and 1 < m - k < len(sides) - 1:
            raise InputError(
                f"the outline crosses itself: the side from {_shown(*one)} meets that from {_shown(*other)}; "
                "give the corners in order, and a courtyard as a blocked place",
                "floor.outline",
            )


def corners_of(floor: Floor, outline: Sequence[Corner] = ()) -> Sequence[Corner]:
    """A clean outline, or with none that of the whole floor."""
    return outline or ((0.0, 0.0), (floor.width, 0.0), (floor.width, floor.height), (0.0, floor.height))


def walls(corners: Sequence[Corner]) -> list[Wall]:
    """For a clean outline, which has the inside on its left."""
    found = []
    for (x, y), (next_x, next_y) in pairwise([*corners, corners[0]]):
        if y == next_y:
            found.append(Wall("bottom" if next_x > x else "top", y, min(x, next_x), max(x, next_x)))
        else:
            found.append(Wall("right" if next_y > y else "left", x, min(y, next_y), max(y, next_y)))
    return found


def notches(outline: Sequence[Corner]) -> list[Rectangle]:
    """What a clean outline leaves out of its extent, in upright strips that are as wide as they can be."""
    level = [wall for wall in walls(outline) if wall.kind in ("bottom", "top")]
    width, height = extent(outline)
    found = []
    begun: dict[tuple[float, float], float] = {}
    for x in sorted({0.0, *(x for x, _ in outline)}):
        crossings = [0.0, *sorted(wall.at for wall in level if wall.start <= x < wall.end), height]
        outside = [span for span in zip(crossings[::2], crossings[1::2], strict=True) if span[0] < span[1]]
        for (bottom, top), left in list(begun.items()):
            if (bottom, top) not in outside or x == width:
                found.append(Rectangle(left, bottom, x - left, top - bottom))
                del begun[bottom, top]
        begun = dict.fromkeys(outside, x) | begun
    return found


def clean_places(given: Sequence[Any], floor: Floor, key: str) -> tuple[Rectangle, ...]:
    what, most = PLACES[key]
    if len(given) > most:
        raise InputError(f"there are {len(given)} {what}s; give at most the limit of {most}", f"floor.{key}")
    cleaned = tuple(clean_rectangle(entry, f"floor.{key}[{k}]") for k, entry in enumerate(given))
    for k, (x, y, width, height, _) in enumerate(cleaned):
        if x > floor.width or y > floor.height or x + width < 0 or y + height < 0:
            cause = f"this lies wholly off the floor of {floor.width:g} x {floor.height:g}; check its corner and unit"
            raise InputError(cause, f"floor.{key}[{k}]")
    return cleaned


def place_label(place: Rectangle, key: str) -> str:
    """What a message calls a rectangle from the list with this key."""
    return f"the {PLACES[key][0]} {quote(place.name) if place.name else f'at {_shown(place[:2])}'}"


def edges_of(places: Sequence[Rectangle]) -> Floats:
    """Indexed [place, edge]: left, right, bottom, top."""
    return np.array([(x, x + width, y, y + height) for x, y, width, height, _ in places]).reshape(-1, 4)


class Building(Protocol):
    @property
    def floor(self) -> Floor: ...
    @property
    def outline(self) -> Sequence[Corner]: ...
    @property
    def blocked(self) -> Sequence[Rectangle]: ...
    @property
    def aisles(self) -> Sequence[Rectangle]: ...


class Forbidden(NamedTuple):
    """The notches, blocked places and aisles, cut to the floor, in an order that does not depend on their spelling."""

    #: Indexed [place, edge]: left, right, bottom, top.
    edges: Floats
    #: What each is, for a message.
    labels: list[str]


def forbidden_regions(building: Building) -> Forbidden:
    places = [(notch, "the outline") for notch in (notches(building.outline) if building.outline else ())]
    places += [(place, place_label(place, "blocked")) for place in sorted(building.blocked)]
    places += [(place, place_label(place, "aisles")) for place in sorted(building.aisles)]
    edges = edges_of([place for place, _ in places]).clip(0, np.repeat(building.floor, 2))
    taking_room = np.flatnonzero((edges[:, 1::2] > edges[:, ::2]).all(axis=1))
    return Forbidden(edges[taking_room], [places[k][1] for k in taking_room.tolist()])


def cover(edges: Floats) -> tuple[Floats, Floats, Mask]:
    """The grid of some rectangles' edges, along x and y, and which of its cells they cover."""
    xs, ys = np.unique(edges[:, :2]), np.unique(edges[:, 2:])
    is_covered = np.zeros((len(xs) - 1, len(ys) - 1), dtype=bool)
    for (left, right), (bottom, top) in zip(xs.searchsorted(edges[:, :2]), ys.searchsorted(edges[:, 2:]), strict=True):
        is_covered[left:right, bottom:top] = True
    return xs, ys, is_covered


def covered_area(edges: Floats) -> float:
    """The area under rectangles that may overlap."""
    if not len(edges):
        return 0.0
    xs, ys, is_covered = cover(edges)
    return float(((is_covered * np.diff(ys)).sum(axis=1) * np.diff(xs)).sum())


def usable_area(building: Building) -> float:
    return building.floor.width * building.floor.height - covered_area(forbidden_regions(building).edges)
