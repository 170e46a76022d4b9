"""What the flows of a layout really cover.

For one flow that is the shortest path along the axes, from centre to centre, within its two boxes and the aisles.
"""

from __future__ import annotations

import math
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import note, quote
from flpgen.layout.check import Report
from flpgen.layout.placed import Layout, end_names
from flpgen.layout.result import Result
from flpgen.layout.travel.doors import NO_BOX, Contacts
from flpgen.layout.travel.network import TooLarge
from flpgen.layout.travel.routes import Area, Point, Segment, loaded_segments, route
from flpgen.problem.instance import Instance, flow_arrays
from flpgen.runtime.interrupts import held_back

Judged = TypeVar("Judged", Report, Result)

#: The limit on boxes and aisles, times the boxes that terminals lie on. Only boxes in a heap come near it.
_MOST_CONTACTS = 50_000_000


@dataclass(frozen=True)
class Travel:
    #: Flow times length. None if some flow has no way, or if there are no lengths.
    total: float | None
    #: The boxes that touch no aisle.
    unreachable: tuple[str, ...]
    #: For each of the instance's flows; infinite if it has no way. None if they would take too long to find.
    lengths: Floats | None = None
    #: The corners of some flows' routes, by the flow's position.
    routes: dict[int, list[Point]] = field(default_factory=dict)
    #: Those routes, added up.
    segments: list[Segment] = field(default_factory=list)


def measure_travel(instance: Instance, layout: Layout, routed: int = 0) -> Travel:
    """For an instance with aisles, and a layout in its order. The `routed` heaviest flows get routes too."""
    contacts = Contacts(instance, layout)
    unreachable = tuple(layout.boxes[k].name for k in np.flatnonzero(~contacts.fronts.any(axis=1)).tolist())
    try:
        lengths, routes = _lengths_and_routes(instance, contacts, routed)
    except TooLarge:
        return Travel(None, unreachable)
    total = math.fsum(flow.weight * length for flow, length in zip(instance.flows, lengths.tolist(), strict=True))
    segments = loaded_segments((points, instance.flows[k].weight) for k, points in routes.items())
    return Travel(total if math.isfinite(total) else None, unreachable, lengths, routes, segments)


def with_travel(instance: Instance, judged: Judged) -> Judged:
    """With `travel` and `unreachable` where there are aisles, also for a result's start."""
    if not instance.aisles:
        return judged
    filled: dict[str, Any] = {}
    # Ctrl-C must not lose what a solver has found, and the work is limited.
    with held_back() if isinstance(judged, Result) else nullcontext():
        if isinstance(judged, Result) and judged.start:
            filled["start"] = start_with_travel(instance, judged.start)
        if judged.layout:
            travel = measure_travel(instance, judged.layout)
            filled |= {"travel": travel.total, "unreachable": travel.unreachable}
            if travel.total is None:
                note(f"there is no figure for travel, as {why_no_total(instance, travel)}")
    return replace(judged, **filled)


def start_with_travel(instance: Instance, start: Report) -> Report:
    """With no note, which would seem to be about the new layout."""
    if not instance.aisles or start.unreachable is not None:
        return start
    travel = measure_travel(instance, start.layout)
    return replace(start, travel=travel.total, unreachable=travel.unreachable)


def why_no_total(instance: Instance, travel: Travel) -> str:
    if travel.lengths is None:
        return "it would take too long to measure with so many boxes and crossings of aisles"
    stranded = [instance.flows[k] for k in np.flatnonzero(~np.isfinite(travel.lengths)).tolist()]
    first, second, _ = max(stranded, key=lambda flow: flow.weight)
    names = end_names(instance)
    which = f"between {quote(names[first])} and {quote(names[second])}"
    if len(stranded) == 1:
        return f"the flow {which} has no way along the aisles"
    return f"{len(stranded):,} flows have no way along the aisles, such as that {which}"


def _lengths_and_routes(instance: Instance, contacts: Contacts, routed: int) -> tuple[Floats, dict[int, list[Point]]]:
    from flpgen.layout.travel.paths import Passage, Paths

    if contacts.lies_on.sum() * (len(instance.boxes) + len(instance.aisles)) > _MOST_CONTACTS:
        raise TooLarge
    (first, second), weights = flow_arrays(instance)
    is_routed = np.zeros(len(weights), dtype=bool)
    is_routed[np.argsort(-weights, kind="stable")[:routed]] = True
    # Two rectangles that touch hold a path of the Manhattan distance between any two of their points.
    lengths = abs(contacts.points[:, first] - contacts.points[:, second]).sum(axis=0)
    is_direct = contacts.are_neighbours(first, second)
    far = np.flatnonzero(~is_direct)
    along_aisles, traced = Paths(contacts).between(first[far], second[far], is_routed[far])
    # The rounding of many short steps must not put a path below that distance.
    lengths[far] = np.fmax(along_aisles, lengths[far])

    passages = {far.item(k): passage for k, passage in traced.items()}
    for k in np.flatnonzero(is_direct & is_routed).tolist():
        one, other = contacts.touching_boxes(first.item(k), second.item(k))
        passages[k] = Passage(one, [], NO_BOX if other == one else other)
    boxes = [Area(low, high, False) for low, high in contacts.boxes.transpose(2, 0, 1).tolist()]
    aisles = [Area(low, high, True) for low, high in contacts.aisles.transpose(2, 0, 1).tolist()]
    points, routes = [(x, y) for x, y in contacts.points.T.tolist()], {}
    for k, (first_box, through, last_box) in sorted(passages.items()):
        leaving, entering = ([] if box == NO_BOX else [boxes[box]] for box in (first_box, last_box))
        areas = [*leaving, *(aisles[aisle] for aisle in through), *entering]
        routes[k] = route(points[first[k]], areas, points[second[k]])
    return lengths, routes
