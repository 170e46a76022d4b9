"""Two counting arguments by which the aisles cannot serve all boxes that are to lie on one.

The instance itself stays valid, so that today's layout can still be checked and drawn, and an aisle be added.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.errors import note, some
from flpgen.problem.building import cover, covered_area, edges_of, forbidden_regions
from flpgen.problem.instance import Instance

#: What is needed must exceed what there is by this factor, which is well beyond the tolerances of `check`.
_MARGIN = 1.005
#: The most distances from the aisles for which the room is counted.
_MOST_REACHES = 8
_CURE = "or give some boxes a frontage of 0"


def frontage_shortage(instance: Instance) -> str | None:
    """Why there is no layout, if counting shows it."""
    fronting = np.flatnonzero(instance.frontages)
    if not fronting.size:
        return None
    return _lack_of_room(instance, fronting) or _lack_of_length(instance, fronting)


def note_frontage_shortage(instance: Instance) -> None:
    if shortage := frontage_shortage(instance):
        note(f"there is no layout: {shortage}")


def _lack_of_room(instance: Instance, fronting: Indices) -> str | None:
    """A box on an aisle lies within its longest side of it. So those up to some length share the room that near."""
    longest, floor = instance.ub[:, fronting].max(axis=0), np.repeat(instance.floor, 2)
    forbidden = forbidden_regions(instance).edges
    forbidden_area = covered_area(forbidden)
    for reach in np.unique(np.quantile(longest, np.linspace(1, 0, _MOST_REACHES), method="higher"))[::-1].tolist():
        served = (edges_of(instance.aisles) + reach * np.array([-1, 1, -1, 1])).clip(0, floor)
        boxes, both = fronting[longest <= reach], np.vstack([served, forbidden])
        room = covered_area(both) - forbidden_area - _pinned_area(instance, served, boxes)
        needed = math.fsum(instance.areas[boxes])
        if needed > room * _MARGIN and (spot := _largest_gap(both, floor)):
            return (
                f"with their frontage, {_names(instance, boxes)} reach at most {reach:.4g} from an aisle, and need an "
                f"area of {needed:.6g} where there is {room:.6g}. No aisle serves the floor around "
                f"({spot[0]:.4g}, {spot[1]:.4g}); add one there, {_CURE}"
            )
    return None


def _pinned_area(instance: Instance, served: Floats, but: Indices) -> float:
    """What the pinned boxes, other than these, take of the served rectangles at least."""
    pinned = np.setdiff1d(np.flatnonzero(instance.pinned), but)
    low = instance.corners.T[pinned, None]
    high = low + instance.lb.T[pinned, None]
    shared = (np.minimum(high, served[:, 1::2]) - np.maximum(low, served[:, ::2])).clip(min=0)
    return float(shared.prod(axis=2).max(axis=1).sum())


def _largest_gap(edges: Floats, floor: Floats) -> tuple[float, float] | None:
    """The middle of the largest cell of the floor that these rectangles leave free, in the grid of their edges."""
    corners = floor * np.array([[0, 0, 0, 0], [1, 1, 1, 1]])
    xs, ys, is_covered = cover(np.vstack([edges, corners]))
    free = np.outer(np.diff(xs), np.diff(ys)) * ~is_covered
    i, j = np.unravel_index(free.argmax(), free.shape)
    return (xs[i : i + 2].mean(), ys[j : j + 2].mean()) if free.any() else None


def _lack_of_length(instance: Instance, fronting: Indices) -> str | None:
    """Each box takes its frontage of an aisle's side. It takes its own side too, unless it overhangs an end."""
    frontages = instance.frontages[fronting]
    sides = np.array([aisle[2:4] for aisle in instance.aisles]).repeat(2)
    sides = sides[sides * _MARGIN >= frontages.min()]
    beyond = np.sort((instance.lb[:, fronting].min(axis=0) - frontages).clip(min=0))[::-1]
    needed = frontages.sum() + beyond[2 * len(sides) :].sum()
    if needed <= sides.sum() * _MARGIN:
        return None
    return (
        f"with their frontage, {_names(instance, fronting)} need a length of {needed:.6g} along the aisles, whose "
        f"sides have {sides.sum():.6g}; add or lengthen an aisle, {_CURE}"
    )


def _names(instance: Instance, boxes: Indices) -> str:
    return some([instance.boxes[k].name for k in boxes.tolist()], 3)
