"""A dual simplex method in inequality form, with a dense inverse.

It only proposes. What a node proves is worked out afresh, from the rows themselves, in `certificates`.
"""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Record
from flpgen.exact.problem import Problem
from flpgen.exact.rows import (
    DIFFERENCE,
    FLOW,
    LEAST_SIDE,
    LOW_WALL,
    NONE,
    OWN_CONSTRAINTS,
    Basis,
    Workspace,
    expand_row,
    most_violated,
)
from flpgen.runtime.compiling import inner

#: How `solve` ends. After INFEASIBLE, `workspace.alpha` and `workspace.entering` hold the supposed contradiction.
SOLVED, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)
#: A smaller entry is not pivoted on, and a far smaller one is taken for a zero that rounding has left.
_PIVOT, _DROP_TOLERANCE = 1e-9, 1e-14
#: In the ratio test, ties within this share of the perturbation go to the larger pivot.
_TIE = 1e-3
#: Its multiples, modulo 1, never repeat, and so give each edge its own perturbation.
_GOLDEN = 0.6180339887498949


@inner
def restart(problem: Problem, workspace: Workspace, basis: Basis) -> None:
    """Begin afresh, with every box as small and low as it can be, and every flow at its least distance.

    The edges get tiny costs, the *perturbation*, as the method would stall among multipliers of zero.
    """
    size, counters = 4 * len(problem.boxes), workspace.counters[0]
    for column in range(size):
        for row in range(size):
            basis.inverse[column, row] = 0.0
    for k, box in enumerate(problem.boxes):
        for axis in range(2):
            low = 4 * k + 2 * axis
            basis.x[low], basis.x[low + 1] = box.low[axis], box.low[axis] + box.lb[axis]
            for row, constraint in ((low, LOW_WALL), (low + 1, LEAST_SIDE)):
                basis.rows[row].kind, basis.rows[row].which = DIFFERENCE, OWN_CONSTRAINTS * k + 4 * axis + constraint
                basis.y[row] = counters.perturbation * (1 + (row + 1) * _GOLDEN % 1)
            basis.inverse[low, low] = basis.inverse[low + 1, low] = basis.inverse[low + 1, low + 1] = 1.0
    for k in range(4 * problem.obstacles):
        basis.x[size + k] = problem.fixed[k // 4, k % 4]
    for k, flow in enumerate(problem.flows):
        basis.key[k].along_x, basis.key[k].along_y, basis.spare[k] = 0.0, 0.0, flow.weight
    basis.node.objective = counters.least_cost
    counters.work += size * size // 4


@inner
def solve(problem: Problem, workspace: Workspace, basis: Basis, cutoff: float, until: int) -> int:
    """Take violated rows into the basis, until none is left, the cost passes `cutoff`, or the work `until`."""
    node, counters, row = basis.node, workspace.counters[0], workspace.entering[0]
    while node.objective < cutoff:
        if counters.work >= until:
            return UNFINISHED
        excess = most_violated(problem, workspace, basis)
        if row.kind == NONE:
            return SOLVED
        terms, _ = expand_row(problem, workspace, basis, row)
        _express(workspace, basis, terms)
        flow = row.which if row.kind == FLOW else -1
        leaving, drained, step = _ratio_test(workspace, basis, flow)
        if step == np.inf:
            return INFEASIBLE
        node.objective += step * excess
        node.steps += 1
        if drained >= 0:
            leaving = _give_up_key(workspace, basis, drained, flow == drained)
        if leaving < 0:
            # The entering piece takes all of its flow's weight, and no box moves.
            _make_key(basis, row, problem.flows[flow].weight)
        else:
            _pivot(workspace, basis, leaving, excess)
            basis.rows[leaving], basis.y[leaving] = row, step
    return CUT_OFF


@inner
def _express(workspace: Workspace, basis: Basis, terms: int) -> None:
    """`alpha`: the expanded row as a combination of the basis's rows."""
    size, alpha = workspace.counters[0].size, workspace.alpha
    for row in range(size):
        alpha[row] = 0.0
    for term in range(terms):
        column, coefficient = workspace.columns[term], workspace.coefficients[term]
        if column < size and coefficient != 0:
            entries = basis.inverse[column]
            for row in range(size):
                alpha[row] += coefficient * entries[row]


@inner
def _ratio_test(workspace: Workspace, basis: Basis, entering_flow: int) -> tuple[int, int, float]:
    """Raise the entering row's multiplier until another, or a key's weight, is zero, and update them all.

    Returns that row or else -1, that flow or else -1, and the step, which is infinite if nothing ends it.
    """
    size, alpha, drain = workspace.counters[0].size, workspace.alpha, workspace.by_flow
    tie = _TIE * workspace.counters[0].perturbation
    leaving, drained, ratio, step = -1, -1, np.inf, np.inf
    # The flows whose key's weight changes are listed here, some more than once.
    touched, count = workspace.touched, 0
    if entering_flow >= 0:
        drain[entering_flow], touched[0], count = 1.0, entering_flow, 1
    for row in range(size):
        if alpha[row] != 0:
            if basis.rows[row].kind == FLOW:
                drain[basis.rows[row].which] -= alpha[row]
                touched[count] = basis.rows[row].which
                count += 1
            if alpha[row] > _PIVOT and basis.y[row] + tie < ratio * alpha[row]:
                leaving, ratio = row, (basis.y[row] + tie) / alpha[row]
    for flow in touched[:count]:
        if drain[flow] > _PIVOT and basis.spare[flow] + tie < ratio * drain[flow]:
            leaving, drained, ratio = -1, int(flow), (basis.spare[flow] + tie) / drain[flow]
    if ratio < np.inf:
        step = basis.y[leaving] / alpha[leaving] if drained < 0 else basis.spare[drained] / drain[drained]
        for row in range(size):
            basis.y[row] = max(basis.y[row] - step * alpha[row], 0.0)
    for flow in touched[:count]:
        if ratio < np.inf:
            basis.spare[flow] = max(basis.spare[flow] - step * drain[flow], 0.0)
        drain[flow] = 0.0
    workspace.counters[0].work += 3 * size
    return leaving, drained, step


@inner
def _make_key(basis: Basis, row: Record, weight: float) -> None:
    key = basis.key[row.which]
    key.along_x, key.along_y, basis.spare[row.which] = row.along_x, row.along_y, weight


@inner
def _give_up_key(workspace: Workspace, basis: Basis, flow: int, is_entering: bool) -> int:
    """Make one of the flow's basic pieces its key. Returns that piece's row, which is to leave; -1 if it has none.

    The flow's other rows are measured from the key, so the row's column of the inverse changes with it.
    """
    size, chosen = workspace.counters[0].size, -1
    for row in range(size):
        if basis.rows[row].kind == FLOW and basis.rows[row].which == flow:
            if chosen < 0:
                chosen = row
                _make_key(basis, basis.rows[row], basis.y[row])
                workspace.alpha[row] = is_entering - workspace.alpha[row]
                for column in range(size):
                    basis.inverse[column, row] = -basis.inverse[column, row]
            else:
                workspace.alpha[chosen] -= workspace.alpha[row]
                for column in range(size):
                    basis.inverse[column, chosen] -= basis.inverse[column, row]
    return chosen


@inner
def _pivot(workspace: Workspace, basis: Basis, leaving: int, excess: float) -> None:
    """Move `x` onto the entering row, and update the inverse by rank one."""
    size, alpha = workspace.counters[0].size, workspace.alpha
    scale, changed = 1 / alpha[leaving], 0
    for column in range(size):
        entries = basis.inverse[column]
        if abs(entries[leaving]) > _DROP_TOLERANCE:
            factor = entries[leaving] * scale
            basis.x[column] += factor * excess
            for row in range(size):
                entries[row] -= factor * alpha[row]
            entries[leaving] = factor
            changed += 1
        else:
            entries[leaving] = 0.0
    workspace.counters[0].work += size + changed * size // 6
