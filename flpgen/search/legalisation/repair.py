"""The best layout with exact areas for the relative positions of a rough one."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem, cost
from flpgen.problem.tolerances import SAFETY
from flpgen.runtime.steps import Steps, finish
from flpgen.search.incumbent import BETTER, Incumbent
from flpgen.search.legalisation.constraint_graph import Placer
from flpgen.search.local_search.windows import cut_window
from flpgen.search.random_numbers import seeded

#: The tree places up to this many boxes within a second, and Clarabel up to the second number within minutes.
MOST_BY_TREE, _MOST_BY_CONE = 64, 1500
#: The constraint graphs that are tried for a user's or a solver's layout.
_GRAPHS = 6
#: A leaf of the relaxation is placed with each of these shares of the accepted slack in turn, until that gives a layout
#: which costs at most the second share more than the leaf. It is then `optimal` at any area tolerance.
_SLACK_SHARES, _NEAR = (0.0, 1e-3, 3e-2, 1 - SAFETY), 1.5e-6
#: Rows then hold to this, which is well within the slack's own margin of safety.
FINE = 1e-13


def offer_leaf(best: Incumbent, leaf: Floats) -> None:
    """A leaf of the relaxation uses all its slack. Offer the same arrangement with as little as will do."""

    def offer(placed: Floats | None) -> float:
        if placed is not None:
            best.offer(placed)
        return best.cost

    leaf_cost = offer_with_least_slack(
        best.scaled.problem, lambda share: best.scaled.relaxed(share * best.slack), leaf, offer
    )
    # Otherwise the tree would go through every other arrangement of the same cost.
    best.relaxed_cost = min(best.relaxed_cost, leaf_cost)


def offer_with_least_slack(
    exact: Problem, relaxed: Callable[[float], Problem], leaf: Floats, offer: Callable[[Floats | None], float]
) -> float:
    """`relaxed` takes a share of the accepted slack, and `offer` takes edges, if any, and gives the best cost.

    Returns the leaf's cost if the best has come near it, and else infinity.
    """
    leaf_cost, rng = cost(exact, leaf), np.random.default_rng(0)
    for share in _SLACK_SHARES:
        problem = relaxed(share)._replace(tolerance=FINE) if share else exact
        if offer(finish(repaired(problem, leaf, 1, rng))) <= leaf_cost * (1 + _NEAR):
            return leaf_cost
    return math.inf


def repaired_at_any_size(problem: Problem, rough: Floats, is_over: Callable[[], bool]) -> Floats | None:
    """The best edges for a layout from outside, always the same. None if there are none, or it was called off."""
    if not 0 < len(problem.boxes) <= _MOST_BY_CONE:
        return None
    if len(problem.boxes) <= MOST_BY_TREE:
        return finish(repaired(problem, rough, _GRAPHS, np.random.default_rng(0)), is_over)
    from flpgen.search.legalisation.conic import place_many

    return place_many(problem, rough, is_over)


def repaired(problem: Problem, rough: Floats, graphs: int, rng: np.random.Generator) -> Steps[Floats | None]:
    """By the tree. None if the positions allow no layout.

    Two boxes that lie diagonally can be kept apart along either axis, so several constraint graphs are tried.
    """
    count = len(problem.boxes)
    placer = Placer(problem, count, seeded(rng), branches=False)
    best, cutoff = None, math.inf
    for graph in range(graphs):
        window = cut_window(problem, rough if best is None else best, np.arange(count))
        found = yield from placer.place(window, count, cutoff, 0, at_random=graph > 0)
        if found is not None:
            best, cutoff = found, cost(problem, found) * (1 - BETTER)
    return best
