"""From an instance to a `Problem`, and from its edges back to a layout."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.exact.problem import BOX, FLOW, MIRROR_X, MIRROR_Y, TRANSPOSE, Partners, Problem
from flpgen.instance import Instance
from flpgen.layout.placed import Layout, from_arrays, to_arrays

#: Rows hold to this share of the floor's shorter side, but not more finely than doubles can tell.
_TOLERANCE, _FINEST = 1e-10, 1e-13


class Scaled:
    """An instance's `problem`, with the units and the order of boxes that lead back.

    `margin` enlarges each area by that share, as far as the box's bounds allow. `give` lets boxes overlap
    each other by that share of the floor's shorter side, and pass the far walls by as much.
    """

    def __init__(self, instance: Instance, margin: float = 0.0, give: float = 0.0) -> None:
        self.instance, self.length = instance, max(instance.floor)
        self.floor: Floats = np.array(instance.floor) / self.length
        listed = np.fromiter(chain.from_iterable(instance.flows), float).reshape(-1, 3)
        ends, total_flow = listed[:, :2].T.astype(np.intp), math.fsum(listed[:, 2].tolist()) or 1.0
        weights = listed[:, 2] / total_flow
        #: A cost in the problem times this is the instance's.
        self.cost = total_flow * self.length
        self._lb, self._ub = instance.lb.T / self.length, instance.ub.T / self.length
        self._corners = instance.corners.T / self.length
        # An instance may exceed its floor by a rounding error, which must not count as infeasible.
        areas = instance.areas / self.length**2
        areas = areas / max(1.0, math.fsum(areas) / self.floor.prod())
        self._areas = np.minimum(areas * (1 + margin * instance.soft), self._ub.prod(axis=1))

        is_fixed = instance.pinned & (self._lb == self._ub).all(axis=1)
        movable = _tree_order(instance, ends, weights, self._lb.min(axis=1), is_fixed)
        fixed = np.flatnonzero(is_fixed)[np.argsort(-instance.areas[is_fixed], kind="stable")]
        #: For each of the problem's boxes, its position in the instance.
        self.order: Indices = np.concatenate([movable, fixed])
        gap = -give * float(self.floor.min())
        flows, constant = self._flows(ends, weights, len(movable), gap)
        self.problem = Problem(
            boxes=self._boxes(movable, gap),
            fixed=_edges(self._corners[fixed], self._lb[fixed]),
            flows=flows,
            constant=constant,
            gap=gap,
            tolerance=max(_TOLERANCE * float(self.floor.min()), _FINEST),
            symmetry=_symmetry(instance),
        )

    def _boxes(self, movable: Indices, gap: float) -> np.ndarray:
        boxes = np.zeros(len(movable), BOX)
        boxes["lb"], boxes["ub"], boxes["area"] = self._lb[movable], self._ub[movable], self._areas[movable]
        boxes["low"] = self._corners[movable]
        boxes["high"] = np.maximum(self.floor - gap, boxes["low"] + boxes["ub"])
        boxes["pinned"], boxes["turns"] = self.instance.pinned[movable], self.instance.turnable[movable]
        return boxes

    def _flows(self, ends: Indices, weights: Floats, movable: int, gap: float) -> tuple[np.ndarray, float]:
        """The flows that have a movable end, and the cost of the others."""
        flows = np.zeros(len(weights), FLOW)
        flows["first"], flows["second"] = np.sort(self.order.argsort()[ends], axis=0)
        flows["weight"], flows["least"] = weights, self._lb[ends].sum(axis=0).min(axis=1) / 2 + gap
        is_fixed = flows["first"] >= movable
        one, other = (self._corners + self._lb / 2)[ends[:, is_fixed]]
        return flows[~is_fixed], math.fsum(weights[is_fixed] * abs(one - other).sum(axis=1))

    def edges(self, layout: Layout) -> Floats:
        """The edges of a layout that is in the instance's order. Fixed boxes get their own places."""
        centres, sides = (array.T[self.order] / self.length for array in to_arrays(layout))
        edges = _edges(centres - sides / 2, sides)
        edges[len(self.problem.boxes) :] = self.problem.fixed
        return edges

    def exact(self, edges: Floats) -> Floats:
        """Bring each box to its exact area and shape about its centre, on the floor and at its pin."""
        edges = edges[np.argsort(self.order)]
        centres = (edges[:, ::2] + edges[:, 1::2]) / 2
        sides = self._exact_sides(edges[:, 1::2] - edges[:, ::2])
        corners = (centres - sides / 2).clip(0, (self.floor - sides).clip(0))
        corners[self.instance.pinned] = self._corners[self.instance.pinned]
        return _edges(corners, sides)[self.order]

    def layout(self, edges: Floats) -> Layout:
        """The exact layout in the instance's order and units."""
        edges = self.exact(edges)[np.argsort(self.order)].T * self.length
        return from_arrays(self.instance, (edges[::2] + edges[1::2]) / 2, edges[1::2] - edges[::2])

    def _exact_sides(self, room: Floats) -> Floats:
        lying = room[:, :1] > room[:, 1:]
        is_long = np.hstack([lying, ~lying])
        sides = room.clip(self._lb, self._ub)
        # A pinned box keeps a surplus, since trimming would move its centre.
        surplus = np.where(self.instance.pinned, 1.0, sides.prod(axis=1) / self._areas).clip(min=1)
        trimmed = (sides / np.sqrt(surplus)[:, None]).clip(self._lb, self._ub)
        # The short side makes up the area, as that moves an edge least.
        long = trimmed[is_long]
        short = np.maximum(self._areas / long, np.where(self.instance.pinned, sides[~is_long], 0))
        short = short.clip(self._lb[~is_long], self._ub[~is_long])
        long = np.where(self.instance.pinned, long, self._areas / short).clip(self._lb[is_long], self._ub[is_long])
        sides = np.where(is_long, long[:, None], short[:, None])
        return np.where(self.instance.turnable[:, None], np.where(is_long, self._ub, self._lb), sides)


def _edges(corners: Floats, sides: Floats) -> Floats:
    return np.stack([corners, corners + sides], axis=2).reshape(-1, 4)


def _tree_order(instance: Instance, ends: Indices, weights: Floats, thickness: Floats, is_fixed: Mask) -> Indices:
    """Pinned boxes first. Then always the box that costs most to keep clear of those before it."""
    count, pull = len(thickness), weights * thickness[ends].sum(axis=0)
    partners, to_all = Partners(ends[0], ends[1], pull, count), np.bincount(ends.ravel(), np.tile(pull, 2), count)
    to_earlier, waiting = np.zeros(count), ~is_fixed
    for box in np.flatnonzero(is_fixed).tolist():
        to_earlier += partners.row(box)
    order = []
    while waiting.any():
        candidates = waiting & instance.pinned if (waiting & instance.pinned).any() else waiting
        scores = (score * candidates for score in (thickness * to_earlier, to_all, instance.areas))
        score = next(score for score in scores if score.any())
        # The first of the best, so that a change of unit does not reorder ties.
        box = int(np.argmax(score >= score.max() * (1 - 1e-9)))
        order.append(box)
        waiting[box] = False
        to_earlier += partners.row(box)
    return np.array(order, dtype=np.intp)


def _symmetry(instance: Instance) -> int:
    if instance.pinned.any():
        return 0
    is_square = instance.floor.width == instance.floor.height
    same_both_ways = (instance.lb[0] == instance.lb[1]).all() and (instance.ub[0] == instance.ub[1]).all()
    return MIRROR_X | MIRROR_Y | (TRANSPOSE if is_square and same_both_ways else 0)
