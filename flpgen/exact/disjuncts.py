"""Disjunctions in compiled code: the disjunct that a layout is nearest to, and the constraints that hold it there."""

from __future__ import annotations

import math

from flpgen.arrays import Floats, Record, Records
from flpgen.exact.problem import Problem, zero_column
from flpgen.problem.disjunctions import OTHER, ZERO
from flpgen.runtime.compiling import entry, inner

#: A constraint counts as violated from this many times the rows' tolerance, so one that the program holds never does.
VIOLATED = 2.0


@inner
def set_constraint(constraints: Records, at: int, ahead: int, behind: int, least: float) -> int:
    """Returns the next place in the list."""
    constraints[at].ahead, constraints[at].behind, constraints[at].least = ahead, behind, least
    return at + 1


@inner
def edge_at(one: Floats, other: Floats, edge: int) -> float:
    """The place of a constraint's edge, given the edges of the disjunction's two boxes."""
    if edge < OTHER:
        return one[edge]
    return 0.0 if edge == ZERO else other[edge - OTHER]


@inner
def nearest_disjunct(problem: Problem, disjunction: Record, one: Floats, other: Floats) -> tuple[int, float]:
    """The disjunct that these edges of the disjunction's boxes violate least, and the sum of its violations."""
    nearest, least = 0, math.inf
    for number in range(disjunction.first, disjunction.end):
        disjunct, violation = problem.disjuncts[number], 0.0
        for k in range(disjunct.constraints):
            lacking = (
                disjunct.least[k] - edge_at(one, other, disjunct.ahead[k]) + edge_at(one, other, disjunct.behind[k])
            )
            if lacking > VIOLATED * problem.tolerance:
                violation += lacking
        if violation < least:
            nearest, least = number, violation
            if violation == 0:
                break
    return nearest, least


@entry
def disjunction_violation(problem: Problem, edges: Floats) -> float:
    """The sum over the disjunctions of the least violation of any disjunct."""
    total = 0.0
    for disjunction in problem.disjunctions:
        total += nearest_disjunct(problem, disjunction, edges[disjunction.box], edges[disjunction.other])[1]
    return total


@inner
def write_disjunct(problem: Problem, disjunction: Record, disjunct: Record, constraints: Records, at: int) -> int:
    """Returns the next place in the list."""
    for k in range(disjunct.constraints):
        ahead, behind = (
            _column(problem, disjunction, disjunct.ahead[k]),
            _column(problem, disjunction, disjunct.behind[k]),
        )
        at = set_constraint(constraints, at, ahead, behind, disjunct.least[k])
    return at


@inner
def _column(problem: Problem, disjunction: Record, edge: int) -> int:
    if edge == ZERO:
        return zero_column(problem)
    return 4 * (disjunction.box if edge < OTHER else disjunction.other) + edge % OTHER


@inner
def latest_box(problem: Problem, disjunction: Record) -> int:
    """The later in the order of the disjunction's boxes that can move."""
    later = max(disjunction.box, disjunction.other)
    return later if later < len(problem.boxes) else min(disjunction.box, disjunction.other)


@inner
def first_violated(problem: Problem, x: Floats, settled: int, before: int) -> int:
    """The number of the disjunction that no disjunct satisfies, of the earliest box within this range; or else -1."""
    found = -1
    for number, disjunction in enumerate(problem.disjunctions):
        if settled <= latest_box(problem, disjunction) < before:
            one, other = (
                x[4 * disjunction.box : 4 * disjunction.box + 4],
                x[4 * disjunction.other : 4 * disjunction.other + 4],
            )
            if nearest_disjunct(problem, disjunction, one, other)[1] > 0:
                found, before = number, latest_box(problem, disjunction)
    return found
