"""Depth-first branch and bound over the node programs. It can be paused and taken up again at any point."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Indices, Record, Records
from flpgen.exact import branching, simplex
from flpgen.exact.certificates import proves_infeasible, safe_bound
from flpgen.exact.disjuncts import set_constraint
from flpgen.exact.problem import Problem, zero_column
from flpgen.exact.rows import GREATEST_SIDE, HIGH_WALL, LEAST_SIDE, LOW_WALL, OWN_CONSTRAINTS, Basis, Workspace
from flpgen.exact.state import State, basis_at, copy_slot
from flpgen.problem.disjunctions import MOST_CONSTRAINTS
from flpgen.runtime.compiling import entry, inner

#: Why `explore` returned.
FINISHED, FOUND, PAUSED = range(3)

#: The perturbation as a share of the least cost, which keeps its effect on a bound near 1e-7; and the least that works.
_PERTURBATION, _LEAST_PERTURBATION = 1e-9, 1e-14
#: A program that takes this many steps for each of its columns and flows is going round in circles.
_MOST_STEPS = 200
#: The work of looking whether a disjunction is violated.
_DISJUNCTION_WORK = 8


@entry
def set_root(problem: Problem, state: State, constraints: Records, settled: int, symmetry: int) -> None:
    """Make the root the only open node. Its constraints settle all about the first `settled` boxes."""
    workspace, zero = state.workspace, zero_column(problem)
    counters, at = workspace.counters[0], OWN_CONSTRAINTS * len(problem.boxes)
    for k, box in enumerate(problem.boxes):
        for axis in range(2):
            own, low = OWN_CONSTRAINTS * k + 4 * axis, 4 * k + 2 * axis
            set_constraint(workspace.constraints, own + LOW_WALL, low, zero, box.low[axis])
            set_constraint(workspace.constraints, own + LEAST_SIDE, low + 1, low, box.lb[axis])
            set_constraint(workspace.constraints, own + HIGH_WALL, zero, low + 1, -box.high[axis])
            set_constraint(
                workspace.constraints,
                own + GREATEST_SIDE,
                low,
                low + 1,
                -min(box.ub[axis], box.high[axis] - box.low[axis]),
            )
            if box.pinned:
                # Its greatest side keeps it from the far wall, so that constraint is free to hold the pin.
                set_constraint(workspace.constraints, own + HIGH_WALL, zero, low, -box.low[axis])
    for constraint in constraints:
        at = set_constraint(workspace.constraints, at, constraint.ahead, constraint.behind, constraint.least)
    for k, edges in enumerate(problem.fixed):
        for axis in range(2):
            workspace.centres[len(problem.boxes) + k, axis] = (edges[2 * axis] + edges[2 * axis + 1]) / 2
    counters.size, counters.flows, counters.least_cost = 4 * len(problem.boxes), len(problem.flows), problem.constant
    counters.solid_size, counters.mean_weight = counters.size + 4 * problem.obstacles, 0.0
    for flow in problem.flows:
        counters.mean_weight += flow.weight / len(problem.flows)
        counters.least_cost += flow.weight * flow.least
    counters.perturbation = max(_PERTURBATION * counters.least_cost, _LEAST_PERTURBATION)
    counters.open, counters.nodes, counters.bound, counters.settled, counters.next_flow = 1, 0, np.inf, settled, 0
    counters.unsolved = 0
    basis = basis_at(state, state.stack[0])
    node = basis.node
    node.parent_constraints, node.constraints, node.child, node.symmetry = at, at, branching.ROOT, symmetry
    node.steps, node.solved, node.exact, node.restarted = 0, False, False, False
    simplex.restart(problem, workspace, basis)


@entry
def explore(problem: Problem, state: State, cutoff: float, work: int, nodes: int) -> int:
    """Search for a layout that costs less than `cutoff`, for about this work, or up to this many nodes in all.

    After FOUND it is in `state.found`. After FINISHED, no layout below the root costs less than `counters.bound`.
    """
    workspace, counters = state.workspace, state.workspace.counters[0]
    until = counters.work + work
    while counters.open:
        # A node's children are all solved before one is visited, so that the cheapest can go first.
        place = counters.open - max(counters.unsolved, 1)
        basis = basis_at(state, state.stack[place])
        node = basis.node
        if counters.work >= until or counters.nodes > nodes:
            return PAUSED
        branching.write_constraints(problem, workspace.constraints, node)
        if not node.solved or node.objective >= cutoff:
            is_closed = _settle(problem, workspace, basis, cutoff, until)
            if is_closed:
                _remove(state.stack, counters, place)
            if counters.unsolved and (is_closed or node.solved):
                counters.unsolved -= 1
                if not is_closed:
                    _sort_in(state.stack, state.nodes, counters.eldest, place)
            continue
        first, last, box, other = branching.next_branch(problem, basis.x, counters.settled)
        counters.work += (len(problem.boxes) - counters.settled) * (len(problem.boxes) + 2 * problem.obstacles)
        counters.work += _DISJUNCTION_WORK * len(problem.disjunctions)
        has_room = counters.open + last - first <= len(state.stack) and node.constraints + MOST_CONSTRAINTS <= len(
            workspace.constraints
        )
        if box >= 0 and has_room:
            _branch(state, first, last, box, other)
        elif box < 0 and not node.exact:
            node.solved, node.exact = False, True
        else:
            # It is a layout, or else memory is full and the node stands with its own bound.
            _close(workspace, safe_bound(problem, workspace, basis))
            counters.open -= 1
            if box < 0:
                for column in range(counters.size):
                    state.found[column // 4, column % 4] = basis.x[column]
                for column in range(4 * len(problem.fixed)):
                    state.found[len(problem.boxes) + column // 4, column % 4] = problem.fixed[column // 4, column % 4]
                return FOUND
    return FINISHED


@entry
def take_oldest_node(problem: Problem, state: State, constraints: Records) -> tuple[int, int]:
    """Take out the open node nearest the root, for another search to `plant`.

    Its constraints are written to `constraints`. Returns their number, and its symmetry.
    """
    counters = state.workspace.counters[0]
    node, own = state.nodes[state.stack[0]], OWN_CONSTRAINTS * len(problem.boxes)
    for at in range(own, node.parent_constraints):
        constraints[at - own] = state.workspace.constraints[at]
    node.parent_constraints -= own
    branching.write_constraints(problem, constraints, node)
    _remove(state.stack, counters, 0)
    counters.eldest = max(counters.eldest - 1, 0)
    counters.unsolved = min(counters.unsolved, counters.open)
    return node.constraints, node.symmetry


@inner
def _close(workspace: Workspace, bound: float) -> None:
    """Every node that is dropped passes through here, or is proved empty."""
    if not bound >= workspace.counters[0].bound:
        # What is not a number proves nothing.
        workspace.counters[0].bound = bound if bound > 0 else 0.0


@inner
def _settle(problem: Problem, workspace: Workspace, basis: Basis, cutoff: float, until: int) -> bool:
    """Work on the node's program, and return whether that closes it.

    If its certificate does not bear the result out, it starts afresh, once.
    """
    node = basis.node
    outcome = simplex.solve(problem, workspace, basis, cutoff, until)
    node.solved = outcome == simplex.SOLVED
    is_stuck = node.steps > _MOST_STEPS * (4 * len(problem.boxes) + len(problem.flows))
    if node.solved or (outcome == simplex.UNFINISHED and not is_stuck):
        return False
    if outcome == simplex.INFEASIBLE and proves_infeasible(problem, workspace, basis):
        return True
    bound = safe_bound(problem, workspace, basis)
    # The perturbation is in the objective but not in the bound: at most four times itself for each column.
    if bound >= cutoff - 16 * workspace.counters[0].perturbation * (len(problem.boxes) + 1) or node.restarted:
        _close(workspace, bound)
        return True
    simplex.restart(problem, workspace, basis)
    node.steps, node.restarted = 0, True
    return False


@inner
def _branch(state: State, first: int, last: int, box: int, other: int) -> None:
    """Replace the top node by its children, of which the first takes its slot."""
    counters, stack, nodes = state.workspace.counters[0], state.stack, state.nodes
    counters.eldest = counters.open - 1
    parent = nodes[stack[counters.eldest]]
    parent.parent_constraints, parent.child, parent.box, parent.other = parent.constraints, first, box, other
    parent.steps, parent.solved, parent.exact, parent.restarted = 0, False, False, False
    for child in range(first + 1, last + 1):
        if branching.is_needed(child, parent.symmetry):
            copy_slot(state, stack[counters.eldest], stack[counters.open])
            nodes[stack[counters.open]].child = child
            counters.open += 1
    for slot in stack[counters.eldest : counters.open]:
        nodes[slot].symmetry = branching.symmetry_after(nodes[slot].child, nodes[slot].symmetry)
    counters.unsolved = counters.open - counters.eldest
    counters.nodes += counters.unsolved


@inner
def _remove(stack: Indices, counters: Record, place: int) -> None:
    slot = stack[place]
    counters.open -= 1
    for later in range(place, counters.open):
        stack[later] = stack[later + 1]
    stack[counters.open] = slot


@inner
def _sort_in(stack: Indices, nodes: Records, eldest: int, place: int) -> None:
    """Move a child below those of its siblings that cost no more."""
    while place > eldest and nodes[stack[place - 1]].objective <= nodes[stack[place]].objective:
        stack[place - 1], stack[place] = stack[place], stack[place - 1]
        place -= 1
