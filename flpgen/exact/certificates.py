"""What a node proves, in spite of rounding (Neumaier and Shcherbina, 2004).

Any multipliers that are not negative give a true bound, so nothing here trusts the inverse or `x`.
docs/theory/branch-and-bound.md has the argument.
"""

from __future__ import annotations

from flpgen.exact.problem import Problem
from flpgen.exact.rows import FLOW, Basis, Workspace, expand_distance, expand_row, is_least
from flpgen.runtime.compiling import inner

_EPSILON = 2.0**-52
#: The roundings that a number can have been through before it is summed: scaling, roots and products.
_EARLIER_ROUNDINGS = 32


@inner
def safe_bound(problem: Problem, workspace: Workspace, basis: Basis) -> float:
    """No layout that keeps the node's constraints costs less."""
    size, taken = 4 * len(problem.boxes), workspace.by_flow
    _clear(workspace)
    for k in range(size):
        if basis.rows[k].kind == FLOW and basis.y[k] > 0:
            taken[basis.rows[k].which] += basis.y[k]
    total, mass = problem.constant, problem.constant
    for k in range(size):
        row, y = basis.rows[k], basis.y[k]
        if not y > 0:
            continue
        if row.kind == FLOW:
            # A flow's pieces together may not get more than its weight.
            y *= min(1.0, problem.flows[row.which].weight / taken[row.which])
            constant, magnitude = _add_piece(problem, workspace, row.which, row.along_x, row.along_y, y)
        else:
            terms, demand = expand_row(problem, workspace, basis, row)
            constant, magnitude = _add(problem, workspace, terms, demand, y)
        total, mass = total + constant, mass + magnitude
    for k, flow in enumerate(problem.flows):
        key, y = basis.key[k], max(flow.weight - taken[k], 0.0)
        constant, magnitude = _add_piece(problem, workspace, k, key.along_x, key.along_y, y)
        total, mass = total + constant, mass + magnitude
        taken[k] = 0.0
    return _least_value(problem, workspace, total, mass)


@inner
def proves_infeasible(problem: Problem, workspace: Workspace, basis: Basis) -> bool:
    """Whether the row that could not enter, and those that kept it out, contradict each other."""
    _clear(workspace)
    terms, demand = expand_row(problem, workspace, basis, workspace.entering[0])
    total, mass = _add(problem, workspace, terms, demand, 1.0)
    for k in range(4 * len(problem.boxes)):
        row = basis.rows[k]
        if workspace.alpha[k] < 0 and row.kind != FLOW:
            terms, demand = expand_row(problem, workspace, basis, row)
            constant, magnitude = _add(problem, workspace, terms, demand, -workspace.alpha[k])
            total, mass = total + constant, mass + magnitude
    # A FLOW row is no constraint, so it proves nothing.
    return workspace.entering[0].kind != FLOW and _least_value(problem, workspace, total, mass) > 0


@inner
def _clear(workspace: Workspace) -> None:
    for column in range(len(workspace.gradient)):
        workspace.gradient[column] = 0.0


@inner
def _add(problem: Problem, workspace: Workspace, terms: int, demand: float, y: float) -> tuple[float, float]:
    """Add `y (demand - expanded row)` to the gradient. Returns its constant, and the size of all its terms."""
    constant, magnitude = demand, abs(demand)
    for term in range(terms):
        column, coefficient = workspace.columns[term], workspace.coefficients[term]
        if column < 4 * len(problem.boxes):
            workspace.gradient[column] -= y * coefficient
            magnitude += abs(coefficient)
        elif column < 4 * (len(problem.boxes) + len(problem.fixed)):  # Otherwise it is the zero.
            term_value = coefficient * problem.fixed[column // 4 - len(problem.boxes), column % 4]
            constant, magnitude = constant - term_value, magnitude + abs(term_value)
    return y * constant, y * magnitude


@inner
def _add_piece(
    problem: Problem, workspace: Workspace, flow: int, along_x: float, along_y: float, y: float
) -> tuple[float, float]:
    if is_least(along_x, along_y):
        return y * problem.flows[flow].least, y * abs(problem.flows[flow].least)
    terms = expand_distance(workspace, problem.flows[flow], -along_x, -along_y)
    return _add(problem, workspace, terms, 0.0, y)


@inner
def _least_value(problem: Problem, workspace: Workspace, total: float, mass: float) -> float:
    """The least of `total + gradient x` while each box is in its room, less the most that rounding can add."""
    for k, box in enumerate(problem.boxes):
        for edge in range(4):
            slope = workspace.gradient[4 * k + edge]
            total += slope * (box.low[edge // 2] if slope > 0 else box.high[edge // 2])
    sums = 8 * len(problem.boxes) + len(problem.flows) + _EARLIER_ROUNDINGS
    workspace.counters[0].work += 4 * sums
    return total - sums * _EPSILON * mass
