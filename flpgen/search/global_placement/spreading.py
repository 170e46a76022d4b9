"""Spreading a rough layout evenly over the part of the floor that is free, in its own order.

A slicing tree gives a large notch one cell, which may lie far from the notch. Legalisation would then have to carry a
great many boxes across the floor, one at a time.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of
from flpgen.runtime.steps import Steps

#: The floor is seen as a grid, with this many squares along each side for each root of the boxes.
_FINENESS = 8
#: The work of one cut in Python.
_CUTTING = 40_000


def spread_evenly(problem: Problem, rough: Floats) -> Steps[Floats]:
    """Cut the boxes into halves by their places, and the floor into parts with as much room for each, and so on."""
    edges, count = rough.copy(), len(problem.boxes)
    centres, footprints = centres_of(rough), problem.boxes["footprint"]
    squares = math.ceil(_FINENESS * math.sqrt(count))
    step = problem.boxes["high"][0] / squares
    is_free = np.ones((squares, squares), dtype=bool)
    for left, right, bottom, top in np.rint(problem.fixed[: problem.obstacles] / step.repeat(2)).astype(np.intp):
        is_free[left:right, bottom:top] = False
    waiting = [(np.arange(count), np.array([0, squares, 0, squares]))]
    while waiting:
        boxes, cell = waiting.pop()
        rooms = _tighten(cell, is_free)
        axis = int(np.argmax((cell[1::2] - cell[::2]) * step))
        if len(boxes) == 1 or len(rooms[axis]) == 1:
            edges[boxes] = cell * step.repeat(2)
            continue
        boxes = boxes[centres[boxes, axis].argsort(kind="stable")]
        needed, room = footprints[boxes].cumsum(), rooms[axis].cumsum()
        half = _nearest(needed, 1 / 2)
        first, second = cell.copy(), cell.copy()
        first[2 * axis + 1] = second[2 * axis] = cell[2 * axis] + _nearest(room, needed[half - 1] / needed[-1])
        waiting += [(boxes[:half], first), (boxes[half:], second)]
        yield _CUTTING
    return edges


def _tighten(cell: Indices, is_free: np.ndarray) -> list[Indices]:
    """Shrink the cell to its free squares, if it has any. Returns their number in each of its columns and rows."""
    free, rooms = is_free[cell[LEFT] : cell[RIGHT], cell[BOTTOM] : cell[TOP]], []
    for axis in range(2):
        room = free.sum(axis=1 - axis) if free.any() else np.ones(free.shape[axis], np.intp)
        first, last = np.flatnonzero(room)[[0, -1]]
        cell[2 * axis : 2 * axis + 2] = cell[2 * axis] + first, cell[2 * axis] + last + 1
        rooms.append(room[first : last + 1])
    return rooms


def _nearest(sums: np.ndarray, share: float) -> int:
    """How many of the summed entries come nearest to this share of all. At least one is left on either side."""
    return 1 + int(abs(sums[:-1] - share * sums[-1]).argmin())
