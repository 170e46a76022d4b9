"""The order in which the tree places boxes. Branching priorities follow it, so nothing here is compiled."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.problem.instance import Instance, flow_arrays

#: Scores within this share tie, and the first wins, so that a change of unit does not reorder them.
_TIE = 1e-9


class Partners:
    """The rows of the symmetric matrix of flows, without the room that all of it would take.

    A box's entries in `others` and `weights` begin at its entry in `starts`.
    """

    def __init__(self, first: Indices, second: Indices, weights: Floats, boxes: int) -> None:
        ends = np.concatenate([first, second])
        order = ends.argsort(kind="stable")
        self.others, self.weights = np.concatenate([second, first])[order], np.tile(weights, 2)[order]
        self.starts = ends[order].searchsorted(np.arange(boxes + 1))

    def row(self, box: int) -> Floats:
        row, span = np.zeros(len(self.starts) - 1), slice(self.starts[box], self.starts[box + 1])
        row[self.others[span]] = self.weights[span]
        return row


def fixed_boxes(instance: Instance) -> Mask:
    """Which boxes can neither move nor change shape."""
    return instance.pinned & (instance.lb == instance.ub).all(axis=0)


def tree_order(ends: Indices, weights: Floats, thickness: Floats, areas: Floats, pinned: Mask, fixed: Mask) -> Indices:
    """All but the fixed boxes: pinned ones first, then always the one that costs most to keep clear of those before."""
    count, pair_cost = len(thickness), weights * thickness[ends].sum(axis=0)
    partners, to_all = (
        Partners(ends[0], ends[1], pair_cost, count),
        np.bincount(ends.ravel(), np.tile(pair_cost, 2), count),
    )
    to_earlier, waiting = np.zeros(count), ~fixed
    for box in np.flatnonzero(fixed).tolist():
        to_earlier += partners.row(box)
    order = []
    while waiting.any():
        candidates = waiting & pinned if (waiting & pinned).any() else waiting
        scores = (score * candidates for score in (thickness * to_earlier, to_all, areas))
        score = next(score for score in scores if score.any())
        box = int(np.argmax(score >= score.max() * (1 - _TIE)))
        order.append(box)
        waiting[box] = False
        to_earlier += partners.row(box)
    return np.array(order, dtype=np.intp)


def placing_order(instance: Instance, ends: Indices, weights: Floats) -> Indices:
    """The tree's order for an instance's `flow_arrays`. A terminal draws on boxes as a fixed one with no size would."""

    def with_terminals(values: np.ndarray, value: float) -> np.ndarray:
        return np.pad(values, (0, len(instance.terminals)), constant_values=value)

    thickness = with_terminals(instance.lb.min(axis=0) + instance.clearance, 0)
    pinned, fixed = with_terminals(instance.pinned, True), with_terminals(fixed_boxes(instance), True)
    return tree_order(ends, weights, thickness, with_terminals(instance.areas, 0), pinned, fixed)


def ranks(instance: Instance) -> Indices:
    """Each box's place in the order, from 1; a fixed box has 0."""
    order, rank = placing_order(instance, *flow_arrays(instance)), np.zeros(len(instance.boxes), dtype=np.intp)
    rank[order] = np.arange(1, len(order) + 1)
    return rank
