"""The best layout within a limit on the moves, shared among threads. Only one that passes `check` gets in."""

from __future__ import annotations

import math
from collections.abc import Callable
from threading import Lock
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.builtin.relayout.problem import Relayout, whole_edges
from flpgen.exact.problem import cost
from flpgen.layout.check import EXACT_AREA_TOL
from flpgen.layout.placed import Layout
from flpgen.problem.tolerances import WIDE_SLACK, accepted_slack
from flpgen.search.incumbent import BETTER
from flpgen.search.legalisation.repair import MOST_BY_TREE, offer_with_least_slack, repaired_at_any_size
from flpgen.search.local_search.trimming import trimmed

#: What rounding may add to a cost, as a share of it.
_SAME_COST = 1e-12


class Found(NamedTuple):
    #: In the problem's units.
    cost: float
    edges: Floats
    moves: Mask
    layout: Layout


class MovesIncumbent:
    """Today is its first layout, if that is valid."""

    def __init__(self, relayout: Relayout, slack: float | None = None) -> None:
        usual = accepted_slack(relayout.limit.instance)
        # Among rounded figures, a box must still fit the place that its twin leaves.
        self.slack = slack or (WIDE_SLACK if relayout.limit.slack > usual else usual)
        self.relayout, self._lock = relayout, Lock()
        self.found: Found | None = None
        #: The least cost of a leaf of the relaxation that has become a layout. By its slack, it can be below `cost`.
        self._relaxed_cost = math.inf
        self.offer(relayout.today, np.zeros(relayout.count, dtype=bool))

    @property
    def cost(self) -> float:
        return self.found.cost if self.found else math.inf

    def cutoff(self, gap: float) -> float:
        """What a node of the relaxation must cost less than, for a proof that closes this gap."""
        return min(self.cost, self._relaxed_cost) * (1 - gap)

    def offer(self, edges: Floats, moves: Mask) -> None:
        if cost(self.relayout.problem, edges) < self.cost * (1 - BETTER) and (found := self._if_valid(edges, moves)):
            with self._lock:
                if found.cost < self.cost:
                    self.found = found

    def offer_leaf(self, leaf: Floats, moves: Mask) -> None:
        """A leaf of the relaxation uses all its slack. Offer the same arrangement with as little as will do."""
        relayout, chosen = self.relayout, np.flatnonzero(moves)
        window = relayout.window(relayout.problem, leaf, chosen)

        def offer(placed: Floats | None) -> float:
            if placed is not None:
                self.offer(whole_edges(window, placed), moves)
            return self.cost

        leaf_cost = offer_with_least_slack(
            window.problem,
            lambda share: relayout.window(relayout.relaxed(share * self.slack), leaf, chosen).problem,
            window.edges,
            offer,
        )
        self._relaxed_cost = min(self._relaxed_cost, leaf_cost)

    def offer_rough(self, rough: Floats, moves: Mask) -> None:
        """The best layout with exact areas and the same moves and relative positions."""
        window = self.relayout.window(self.relayout.problem, rough, np.flatnonzero(moves))
        placed = repaired_at_any_size(window.problem, window.edges, lambda: False)
        self.offer(rough if placed is None else whole_edges(window, placed), moves)
        if placed is None and 0 < moves.sum() <= MOST_BY_TREE:
            self.offer_leaf(rough, moves)  # Between rounded figures, the boxes may fit only with some slack.

    def _if_valid(self, edges: Floats, moves: Mask) -> Found | None:
        """The limit allows only such boxes to stay as pass `check` today. The others must meet its strict form."""
        relayout, limit = self.relayout, self.relayout.limit
        if not limit.allows(moved := relayout.in_instance(moves)):
            return None
        edges = relayout.placing(relayout.today, relayout.scaled.exact(edges), moves)
        layout = relayout.layout(edges, moves)
        placed = moved & ~limit.is_fixed
        faults = limit.faults(Layout(layout.boxes, slack=self.slack), EXACT_AREA_TOL / 2) if placed.any() else {}
        if any(placed[[*boxes]].any() for boxes in faults):
            return None
        return Found(cost(relayout.problem, edges), edges, moves.copy(), layout)

    def final_layout(self, is_late: Callable[[], bool] = lambda: False) -> Layout | None:
        """The best layout, with no box larger than it need be, nor moved for nothing while there is time to look."""
        if not (found := self.found):
            return None
        relayout, most_cost = self.relayout, found.cost * (1 + _SAME_COST)
        for box in np.flatnonzero(found.moves & ~relayout.must_move).tolist():
            moves = found.moves.copy()
            moves[box] = False
            edges = relayout.placing(relayout.today, found.edges, moves)
            if not is_late() and cost(relayout.problem, edges) <= most_cost:
                found = self._if_valid(edges, moves) or found
        window = relayout.window(relayout.problem, found.edges, np.flatnonzero(found.moves))
        edges = whole_edges(window, trimmed(window.problem, window.edges))
        return (found if (edges == found.edges).all() else self._if_valid(edges, found.moves) or found).layout
