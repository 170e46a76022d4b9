"""Routes for a picture, and their loads.

A shortest path hugs the aisles' sides, where it would hide the boxes' edges and part from the flows that it shares the
aisle with. A route leads through the same boxes and aisles, but down the middle of each aisle. It may be longer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

Point = tuple[float, float]


class Segment(NamedTuple):
    """A straight piece of one or more routes, and the sum of their flows."""

    start: Point
    end: Point
    load: float


class Area(NamedTuple):
    """A box or an aisle, by its lower-left and upper-right corners."""

    low: Sequence[float]
    high: Sequence[float]
    is_aisle: bool

    @property
    def long_axis(self) -> int:
        return int(self.high[1] - self.low[1] > self.high[0] - self.low[0])


def route(start: Point, areas: Sequence[Area], end: Point) -> list[Point]:
    """The corners of a line through the areas, each of which touches the next."""
    points, axis = [start], 0
    for k, area in enumerate(areas, 1):
        here = points[-1]
        if k == len(areas):
            # It came straight in through a side, and turns to the end.
            there, axis = end, 1 - axis
        else:
            there, axis = _gate(area, areas[k], here if areas[k].is_aisle else end)
        if area.is_aisle:
            across = 1 - area.long_axis
            middle = (area.low[across] + area.high[across]) / 2
            points += [_with(here, across, middle), _with(there, across, middle)]
        else:
            points.append(_with(here, 1 - axis, there[1 - axis]))
        points.append(there)
    return _corners(points)


def _with(point: Point, axis: int, value: float) -> Point:
    return (point[0], value) if axis else (value, point[1])


def _gate(one: Area, other: Area, near: Point) -> tuple[Point, int]:
    """Where to pass from one to the other, and along which axis. It keeps half an aisle's width from any corner."""
    widths = [min(area.high[0] - area.low[0], area.high[1] - area.low[1]) for area in (one, other) if area.is_aisle]
    margin = max(widths, default=float("inf")) / 2
    place, shared = [], []
    for axis in range(2):
        low, high = max(one.low[axis], other.low[axis]), min(one.high[axis], other.high[axis])
        shared.append(high - low)
        place.append(
            (low + high) / 2 if high - low <= 2 * margin else min(max(near[axis], low + margin), high - margin)
        )
    return (place[0], place[1]), int(shared[1] < shared[0])


def _corners(points: list[Point]) -> list[Point]:
    """Without the points at which the line goes straight on, or turns back on itself."""
    kept = points[:1]
    for point in points[1:]:
        if len(kept) > 1 and (kept[-2][0] == kept[-1][0] == point[0] or kept[-2][1] == kept[-1][1] == point[1]):
            kept.pop()
        if point != kept[-1]:
            kept.append(point)
    return kept


def loaded_segments(routes: Iterable[tuple[list[Point], float]]) -> list[Segment]:
    """Add up routes with their weights. No two segments overlap, and the lightest comes first."""
    lines: defaultdict[tuple[int, float], list[tuple[float, int, float]]] = defaultdict(list)
    for points, weight in routes:
        for one, other in pairwise(points):
            axis = int(one[0] == other[0])
            low, high = sorted((one[axis], other[axis]))
            lines[axis, one[1 - axis]] += (low, 1, weight), (high, -1, -weight)
    segments = []
    for (axis, level), changes in lines.items():
        # Routes are counted too, as a sum of weights need not come back to exactly 0.
        count, load, on_line = 0, 0.0, (level, level)
        for (at, more, heavier), (until, _, _) in pairwise(sorted(changes)):
            count += more
            load = load + heavier if count else 0.0
            if count and until > at:
                segments.append(Segment(_with(on_line, axis, at), _with(on_line, axis, until), load))
    return sorted(segments, key=lambda segment: segment.load)
