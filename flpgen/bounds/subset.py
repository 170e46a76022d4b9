"""What the tree proves about a few boxes alone: the least that some weighted sum of their distances can be."""

from __future__ import annotations

import math
import sys

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.master import Cut
from flpgen.exact import tree
from flpgen.exact.distances import lengths
from flpgen.exact.order import tree_order
from flpgen.exact.problem import FLOW, Problem, centres_of, sides_of, symmetry_of
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.state import BRANCH_CONSTRAINTS, allocate
from flpgen.runtime.steps import SLICE, Steps

#: A cut must lift its weighted sum by this share to be worth its proof.
_WORTH = 0.01
#: The weights that are tried on one subset.
_TRIES = 6
#: A proof closes to this share.
_GAP = 1e-5
#: The largest weight is 1, and all have this many decimals, so that they are short to write and none is tiny.
_DECIMALS = 3
#: The points at which a line search looks.
_BLENDS = np.linspace(0, 1, 33)[:, None]
#: The work of setting a proof up in Python.
_SETTING_UP = 300_000


class Subset:
    """Some boxes of a problem, alone on its floor and under no disjunctions, with the flows that join two of them."""

    def __init__(self, whole: Problem, flows: Indices) -> None:
        self._whole, self.flows = whole, flows
        ends = np.array([whole.flows["first"][flows], whole.flows["second"][flows]], dtype=np.intp)
        boxes, self._ends = np.unique(ends, return_inverse=True)
        is_fixed = boxes >= len(whole.boxes)
        self._boxes, self._fixed = whole.boxes[boxes[~is_fixed]], whole.fixed[boxes[is_fixed] - len(whole.boxes)]
        self._obstacles = int((boxes[is_fixed] < len(whole.boxes) + whole.obstacles).sum())
        movable, pairs = len(self._boxes), len(boxes) ** 2 // 2 + 1
        self._state = allocate(movable, len(boxes), len(flows), BRANCH_CONSTRAINTS * pairs, 3 * pairs + 8)

    def cut(self, distances: Floats, most_work: float) -> Steps[Cut | None]:
        """A cut that these distances of the subset's flows break, if one is found.

        The first weights are the flows'. If a layout is as cheap as the distances, it joins a blend of such
        layouts, and the next weights go to the pairs that the blend still keeps too far apart.
        """
        weights, blend = self._whole.flows["weight"][self.flows], None
        metric = np.sqrt(weights) / distances
        for _ in range(_TRIES):
            weights = np.round(weights / weights.max(), _DECIMALS)
            enough = float((weights * distances).sum()) * (1 + _WORTH)
            least, found = yield from self._prove(weights, enough, most_work)
            if enough < least < math.inf:
                return Cut(self.flows[weights > 0], weights[weights > 0], least)
            if found is None:
                break
            blend = found if blend is None else _nearest_blend(blend, found, distances, metric)
            weights = metric * (blend - distances * (1 + _WORTH)).clip(min=0)
            if not weights.any():
                break
        return None

    def _prove(self, weights: Floats, enough: float, most_work: float) -> Steps[tuple[float, Floats | None]]:
        """A bound on the weighted sum, and the distances in the best layout found.

        It gives up, with a bound of 0, once a layout's sum is at most `enough` or the work runs out.
        """
        problem, place = self._problem(weights)
        counters = self._state.workspace.counters[0]
        tree.set_root(problem, self._state, np.zeros(0, CONSTRAINT_TYPE), 0, problem.symmetry)
        counters["work"], spent, best, found = _SETTING_UP, 0, math.inf, None
        while counters["open"] and best > enough and spent < most_work:
            if tree.explore(problem, self._state, best * (1 - _GAP), SLICE, sys.maxsize) == tree.FOUND:
                centres = centres_of(self._state.found)[place]
                found = lengths((centres[self._ends[0]] - centres[self._ends[1]]).T, problem.euclidean)
                best = float((weights * found).sum())
            work, counters["work"] = int(counters["work"]), 0
            spent += work
            yield work
        return 0.0 if counters["open"] else float(counters["bound"]), found

    def _problem(self, weights: Floats) -> tuple[Problem, Indices]:
        """The problem under these weights, and each box's place in it."""
        boxes, fixed, used = self._boxes, self._fixed, weights > 0
        is_fixed = np.arange(len(boxes) + len(fixed)) >= len(boxes)
        fixed_sides = sides_of(fixed)
        thickness = np.vstack([boxes["lb"], fixed_sides]).min(axis=1)
        areas = np.append(boxes["area"], fixed_sides.prod(axis=1))
        pinned = np.append(boxes["pinned"], np.ones(len(fixed), dtype=bool))
        order = tree_order(self._ends, weights, thickness, areas, pinned, is_fixed)
        place = np.append(order.argsort(), np.flatnonzero(is_fixed))
        flows = np.zeros(used.sum(), FLOW)
        flows["first"], flows["second"] = np.sort(place[self._ends[:, used]], axis=0)
        flows["weight"], flows["least"] = weights[used], self._whole.flows["least"][self.flows[used]]
        no_disjunctions = self._whole.disjunctions[:0]
        problem = self._whole._replace(
            boxes=boxes[order],
            fixed=fixed,
            obstacles=self._obstacles,
            fixity=pinned[place.argsort()].astype(np.int8),
            disjunctions=no_disjunctions,
            flows=flows,
            constant=0.0,
            symmetry=symmetry_of(boxes, len(fixed), no_disjunctions),
        )
        return problem, place


def _nearest_blend(one: Floats, other: Floats, distances: Floats, metric: Floats) -> Floats:
    """The point between two that exceeds the distances least."""
    blends = one + _BLENDS * (other - one)
    excess = (metric * (blends - distances).clip(min=0) ** 2).sum(axis=1)
    return blends[excess.argmin()]
