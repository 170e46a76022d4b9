"""Recognising boxes that must stand in a single row, as the floor is too narrow for any two abreast."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.problem.clearance import paddings
from flpgen.problem.instance import Instance, has_rules

#: Two boxes count as fitting abreast unless they miss by this share of the floor's side. It is well above every slack
#: in `tolerances`, and above what `check` passes.
_MISFIT = 1e-5
#: Fewer boxes have only one order, but for its mirror image.
_FEWEST = 3


class SingleRow(NamedTuple):
    """In every layout, each two of these boxes are apart along the axis, and not across it."""

    axis: int
    boxes: Indices
    #: Each box's least side along the axis, with the clearance. Two neighbours' centres are half their sum apart.
    lengths: Floats


def longest_row(instance: Instance) -> SingleRow | None:
    """The most boxes of which no two fit abreast, if there are at least three."""
    sides = instance.lb + paddings(instance)
    rows = []
    for axis in (0, 1):
        across = sides[1 - axis]
        room = instance.floor[1 - axis] * (1 + _MISFIT) + instance.clearance
        broadest = np.argsort(-across, kind="stable")
        # If a box does not fit beside the next broader one, it fits beside none of the broader ones.
        count = 1 + np.count_nonzero(across[broadest[:-1]] + across[broadest[1:]] > room)
        boxes = np.sort(broadest[:count])
        rows.append(SingleRow(axis, boxes, sides[axis, boxes]))
    row = max(rows, key=lambda row: len(row.boxes))
    return row if len(row.boxes) >= _FEWEST else None


def whole_row(instance: Instance) -> SingleRow | None:
    """The row of all boxes, if they have fixed sizes and must stand in one."""
    if instance.soft.any() or instance.turnable.any():
        return None
    row = longest_row(instance)
    return row if row and len(row.boxes) == len(instance.boxes) else None


def is_free(instance: Instance) -> bool:
    """Whether nothing ties a box to a place or to another. A whole row is then best with no gaps, in some order."""
    return not (instance.pinned.any() or instance.terminals or has_rules(instance))
