"""Taking from a box what it has beyond its area, as far as its rules and its flows do not need it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.disjuncts import disjunction_violation
from flpgen.exact.problem import Problem, cost, sides_of

#: A surplus below this share of an area is rounding.
SURPLUS = 1e-7
#: What rounding may add to a violation, or as a share to a cost.
_ROUNDING = 1e-14
#: The halvings that find how far an edge can go.
_HALVINGS = 36
#: The shares of a step that the low and the high edge take: about the centre if that can be, and else from one end.
_SHARES = ((0.5, 0.5), (1.0, 0.0), (0.0, 1.0))


def trimmed(problem: Problem, edges: Floats) -> Floats:
    """Shrinking a box can violate only a disjunction, and no overlap comes of it."""
    edges, count = edges.copy(), len(problem.boxes)
    is_large = sides_of(edges[:count]).prod(axis=1) > problem.boxes["area"] * (1 + SURPLUS)
    for box in np.flatnonzero(is_large).tolist():
        disjunctions = problem.disjunctions[
            (problem.disjunctions["box"] == box) | (problem.disjunctions["other"] == box)
        ]
        if len(disjunctions):
            flows = problem.flows[(problem.flows["first"] == box) | (problem.flows["second"] == box)]
            _trim(problem._replace(disjunctions=disjunctions, flows=flows, constant=0.0, tolerance=0.0), edges, box)
    return edges


def _trim(problem: Problem, edges: Floats, box: int) -> None:
    rules = problem.boxes[box]
    most_violation, most_cost = (
        disjunction_violation(problem, edges) + _ROUNDING,
        cost(problem, edges) * (1 + _ROUNDING),
    )

    def is_as_good() -> bool:
        return disjunction_violation(problem, edges) <= most_violation and cost(problem, edges) <= most_cost

    for low, high in _SHARES[-1:] if rules["pinned"] else _SHARES:
        for axis in range(2):
            sides, direction = sides_of(edges[[box]])[0], np.zeros(4)
            direction[2 * axis : 2 * axis + 2] = low, -high
            spare = sides[axis] - max(rules["lb"][axis], rules["area"] / sides[1 - axis])
            if spare > SURPLUS * sides[axis]:
                _go_as_far(edges[box], spare * direction, is_as_good)


def _go_as_far(place: Floats, step: Floats, is_as_good: Callable[[], bool]) -> None:
    start = place.copy()

    def holds_at(share: float) -> bool:
        place[:] = start + share * step
        return is_as_good()

    if holds_at(1.0):
        return
    reached = 0.0
    if holds_at(SURPLUS):
        for halving in range(1, _HALVINGS):
            reached += 0.5**halving * holds_at(reached + 0.5**halving)
    place[:] = start + reached * step
