"""The constraints of some disjunctions, one by one, with what the bounds on the edges alone say of each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.problem.disjunctions import OTHER, ZERO, Disjunctions
from flpgen.problem.parts import NOISE
from flpgen.problem.sized import Sized


class Constraints(NamedTuple):
    """Edges are numbered `4 box + edge`, and the zero comes after the last."""

    ahead: Indices
    behind: Indices
    least: Floats
    #: The most by which a constraint can be violated, which is its big M. At 0 or below it always holds.
    worst: Floats
    #: Each constraint's disjunct, and each disjunct's disjunction. Both are in order.
    disjunct: Indices
    disjunction: Indices
    #: For each disjunct: whether the bounds leave it a chance, and whether they make it hold.
    is_possible: Mask
    is_certain: Mask


def expand_constraints(instance: Sized, disjunctions: Disjunctions) -> Constraints:
    listed, table = disjunctions
    disjunction, place = _spread(listed["end"] - listed["first"])
    row = listed["first"][disjunction] + place
    disjunct, place = _spread(table["constraints"][row])
    row, about = row[disjunct], disjunction[disjunct]
    ahead, behind = (
        _numbered(table[end][row, place], listed["box"][about], listed["other"][about], len(instance.boxes))
        for end in ("ahead", "behind")
    )
    least, noise = table["least"][row, place], NOISE * max(instance.floor)
    worst = least - _least_difference(instance, ahead, behind)
    is_hopeless = least + _least_difference(instance, behind, ahead) > noise
    is_possible, is_certain = (
        np.bincount(disjunct, bad, len(disjunction)) == 0 for bad in (is_hopeless, worst > noise)
    )
    return Constraints(
        ahead, behind, least, np.where(worst > noise, worst, 0.0), disjunct, disjunction, is_possible, is_certain
    )


def _spread(counts: Indices) -> tuple[Indices, Indices]:
    """For lists of these lengths laid end to end: each entry's list, and its place in that."""
    counts = counts.astype(np.int32)
    owner = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return owner, np.arange(len(owner), dtype=np.int32) - (counts.cumsum(dtype=np.int32) - counts)[owner]


def _numbered(edge: Indices, box: Indices, other: Indices, boxes: int) -> Indices:
    owner = np.where(edge < OTHER, box, np.where(edge == ZERO, boxes, other))
    return (4 * owner + edge % OTHER).astype(np.int32)


def _least_difference(instance: Sized, one: Indices, other: Indices) -> Floats:
    """The least that the first edge less the second can be. Two edges of one box are a side apart."""
    floor, corners, lb, ub = np.array(instance.floor)[:, None], instance.corners, instance.lb, instance.ub
    lowest = _by_edge(corners, corners + lb)
    highest = _by_edge(np.where(instance.pinned, corners, floor - lb), np.where(instance.pinned, corners + ub, floor))
    return np.where(one ^ other == 1, _by_edge(-ub, lb)[one], lowest[one] - highest[other])


def _by_edge(low: Floats, high: Floats) -> Floats:
    """A value for each edge and the zero, from those of the low and the high edges, indexed [axis, box]."""
    return np.append(np.stack([low.T, high.T], axis=2).ravel(), 0.0)
