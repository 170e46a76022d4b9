"""A limit on the moves in the tree's terms. For a given set of boxes that move, all others are fixed obstacles."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.exact.distances import lengths
from flpgen.exact.problem import Problem, centres_of
from flpgen.exact.scaling import Scaled
from flpgen.formulations.move_limit import MoveLimit, Pair
from flpgen.layout.placed import Layout, to_arrays
from flpgen.problem.instance import flow_arrays
from flpgen.search.local_search.windows import Window, cut_window

#: A sum of costs is lowered by this share, which is more than rounding can have added.
ROUNDING = 1e-12


class Relayout:
    """Boxes have the problem's numbers, and a set of moves is a mask of those that are not fixed.

    `margin` changes the areas of the boxes that move by that share.
    """

    def __init__(self, limit: MoveLimit, margin: float = 0.0) -> None:
        self.limit, self.scaled = limit, Scaled(limit.instance, margin)
        scaled, self.count = self.scaled, len(self.scaled.problem.boxes)
        self._positions, self._number = scaled.order[: self.count], scaled.order.argsort()
        self.must_move: Mask = limit.must_move[self._positions]
        self.pairs: list[Pair] = [(int(self._number[i]), int(self._number[j])) for i, j in limit.pairs]
        #: How many may move, once the fixed boxes are at their pins.
        self.most = min(limit.most - int((limit.must_move & limit.is_fixed).sum()), self.count)
        self.today = self._edges_of_today()
        ends, weights = flow_arrays(limit.instance)
        ends = self._number[ends]
        among_fixed = ends.min(axis=0) >= self.count
        constant = weights[among_fixed] @ self._lengths(self.today, *ends[:, among_fixed]) * scaled.length / scaled.cost
        self.problem = self._with_today(scaled.problem, float(constant))

    def _edges_of_today(self) -> Floats:
        scaled, limit = self.scaled, self.limit
        edges = np.vstack([np.zeros((self.count, 4)), scaled.problem.fixed])
        centres, sides = (array.T / scaled.length for array in to_arrays(limit.places))
        edges[self._number[: len(sides)]] = np.stack([centres - sides / 2, centres + sides / 2], axis=2).reshape(-1, 4)
        # A box that must move may be far off the floor, or no box at all. Its place is only where a search begins.
        rough = np.nan_to_num(edges).clip(-1, 2)
        rough[:, 1::2] = np.maximum(rough[:, 1::2], rough[:, ::2] + scaled.problem.tolerance)
        return self.placing(edges, scaled.exact(rough), self.must_move)

    def _with_today(self, problem: Problem, constant: float) -> Problem:
        """A kept box may be a little thinner than its least sides, and so nearer to its partners."""
        instance, flows, lack = self.limit.instance, problem.flows.copy(), np.zeros(len(self.today))
        lack[self._number[: len(instance.boxes)]] = (instance.lb - self.limit.sides).clip(min=0).max(axis=0)
        flows["least"] -= (lack[flows["first"]] + lack[flows["second"]]) / 2 / self.scaled.length
        flows["least"] = flows["least"].clip(min=0)
        return problem._replace(fixed=self.today[self.count :], flows=flows, constant=constant, symmetry=0)

    def relaxed(self, slack: float) -> Problem:
        return self._with_today(self.scaled.relaxed(slack), self.problem.constant)

    def _lengths(self, edges: Floats, first: Indices, second: Indices) -> Floats:
        centres = centres_of(edges)
        return lengths((centres[first] - centres[second]).T, self.scaled.problem.euclidean)

    def flow_costs(self, edges: Floats) -> Floats:
        flows = self.problem.flows
        return np.asarray(flows["weight"] * self._lengths(edges, flows["first"], flows["second"]))

    def window(self, problem: Problem, edges: Floats, chosen: Indices) -> Window:
        """The chosen boxes as a problem of their own, whose cost is that of the whole layout."""
        window, is_chosen = cut_window(problem, edges, chosen), np.zeros(len(edges), dtype=bool)
        is_chosen[chosen] = True
        others = ~(is_chosen[problem.flows["first"]] | is_chosen[problem.flows["second"]])
        constant = (problem.constant + float(self.flow_costs(edges)[others].sum())) * (1 - ROUNDING)
        return window._replace(problem=window.problem._replace(constant=constant))

    def placing(self, edges: Floats, new: Floats, moves: Mask) -> Floats:
        """The new edges for the boxes that move, and the first ones for the others."""
        edges = edges.copy()
        edges[: self.count][moves] = new[: self.count][moves]
        return edges

    def layout(self, edges: Floats, moves: Mask) -> Layout:
        """The boxes that move have their exact areas, and the others the very figures of today."""
        return self.limit.keeping(self.scaled.layout(edges), self.in_instance(moves))

    def in_instance(self, moves: Mask) -> Mask:
        """With the fixed boxes that go to their pins."""
        mask = self.limit.must_move & self.limit.is_fixed
        mask[self._positions] = moves
        return mask

    def from_instance(self, layout: Layout, moves: Mask) -> tuple[Floats, Mask]:
        """A layout's edges and moves."""
        return self.placing(self.today, self.scaled.edges(layout), moves[self._positions]), moves[self._positions]


def whole_edges(window: Window, found: Floats) -> Floats:
    """A window's edges under the numbers of the whole problem."""
    edges = np.empty_like(found)
    edges[window.boxes] = found
    return edges
