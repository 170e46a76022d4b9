"""The depth-first search over the node programs. It can be paused and taken up again at any point."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Indices, Record, Records
from flpgen.exact import branching, simplex
from flpgen.exact.certificates import proves_no_room, safe_bound
from flpgen.exact.disjuncts import set_link
from flpgen.exact.problem import Problem, zero_column
from flpgen.exact.rows import GREATEST_SIDE, HIGH_WALL, LEAST_SIDE, LOW_WALL, OWN_LINKS, Basis, Work
from flpgen.exact.state import State, basis_at, copy_slot
from flpgen.problem.disjunctions import MOST_LINKS
from flpgen.runtime.compiling import entry, inner

#: Why `explore` returned.
FINISHED, FOUND, PAUSED = range(3)

#: The nudge as a share of the least cost, which keeps its effect on a bound near 1e-7; and the least that works.
_NUDGE, _LEAST_NUDGE = 1e-9, 1e-14
#: A program that takes this many steps for each of its columns and flows is going round in circles.
_MOST_STEPS = 200
#: The effort of looking whether a choice is broken.
_CHOICE_EFFORT = 8


@entry
def plant(problem: Problem, state: State, links: Records, settled: int, symmetry: int) -> None:
    """Make the root the only open node: it keeps the given links, which settle all about the first `settled` boxes."""
    work, zero = state.work, zero_column(problem)
    tally, at = work.tally[0], OWN_LINKS * len(problem.boxes)
    for k, box in enumerate(problem.boxes):
        for axis in range(2):
            own, low = OWN_LINKS * k + 4 * axis, 4 * k + 2 * axis
            set_link(work.links, own + LOW_WALL, low, zero, box.low[axis])
            set_link(work.links, own + LEAST_SIDE, low + 1, low, box.lb[axis])
            set_link(work.links, own + HIGH_WALL, zero, low + 1, -box.high[axis])
            set_link(work.links, own + GREATEST_SIDE, low, low + 1, -min(box.ub[axis], box.high[axis] - box.low[axis]))
            if box.pinned:
                # Its greatest side keeps it from the far wall, so that link is free to hold the pin.
                set_link(work.links, own + HIGH_WALL, zero, low, -box.low[axis])
    for link in links:
        at = set_link(work.links, at, link.ahead, link.behind, link.least)
    for k, edges in enumerate(problem.fixed):
        for axis in range(2):
            work.centres[len(problem.boxes) + k, axis] = (edges[2 * axis] + edges[2 * axis + 1]) / 2
    tally.size, tally.flows, tally.least_cost = 4 * len(problem.boxes), len(problem.flows), problem.constant
    tally.solid_size, tally.mean_weight = tally.size + 4 * problem.obstacles, 0.0
    for flow in problem.flows:
        tally.mean_weight += flow.weight / len(problem.flows)
        tally.least_cost += flow.weight * flow.least
    tally.nudge = max(_NUDGE * tally.least_cost, _LEAST_NUDGE)
    tally.open, tally.nodes, tally.bound, tally.settled, tally.next_flow = 1, 0, np.inf, settled, 0
    tally.unsolved = 0
    basis = basis_at(state, state.stack[0])
    node = basis.node
    node.parent_links, node.links, node.child, node.symmetry = at, at, branching.ROOT, symmetry
    node.steps, node.solved, node.exact, node.restarted = 0, False, False, False
    simplex.restart(problem, work, basis)


@entry
def explore(problem: Problem, state: State, cutoff: float, effort: int, nodes: int) -> int:
    """Search for a layout that costs less than `cutoff`, for about this effort, or up to this many nodes in all.

    After FOUND it is in `state.found`. After FINISHED, no layout below the root costs less than `tally.bound`.
    """
    work, tally = state.work, state.work.tally[0]
    until = tally.effort + effort
    while tally.open:
        # A node's children are all solved before one is visited, so that the cheapest can go first.
        place = tally.open - max(tally.unsolved, 1)
        basis = basis_at(state, state.stack[place])
        node = basis.node
        if tally.effort >= until or tally.nodes > nodes:
            return PAUSED
        branching.write_links(problem, work.links, node)
        if not node.solved or node.objective >= cutoff:
            is_closed = _settle(problem, work, basis, cutoff, until)
            if is_closed:
                _remove(state.stack, tally, place)
            if tally.unsolved and (is_closed or node.solved):
                tally.unsolved -= 1
                if not is_closed:
                    _sort_in(state.stack, state.nodes, tally.eldest, place)
            continue
        first, last, box, other = branching.next_branch(problem, basis.x, tally.settled)
        tally.effort += (len(problem.boxes) - tally.settled) * (len(problem.boxes) + 2 * problem.obstacles)
        tally.effort += _CHOICE_EFFORT * len(problem.choices)
        has_room = tally.open + last - first <= len(state.stack) and node.links + MOST_LINKS <= len(work.links)
        if box >= 0 and has_room:
            _branch(state, first, last, box, other)
        elif box < 0 and not node.exact:
            node.solved, node.exact = False, True
        else:
            # It is a layout, or else memory is full and the node stands with its own bound.
            _close(work, safe_bound(problem, work, basis))
            tally.open -= 1
            if box < 0:
                for column in range(tally.size):
                    state.found[column // 4, column % 4] = basis.x[column]
                for column in range(4 * len(problem.fixed)):
                    state.found[len(problem.boxes) + column // 4, column % 4] = problem.fixed[column // 4, column % 4]
                return FOUND
    return FINISHED


@entry
def give_away(problem: Problem, state: State, links: Records) -> tuple[int, int]:
    """Take out the open node nearest the root, for another search to `plant`.

    Its links are written to `links`. Returns their number, and its symmetry.
    """
    tally = state.work.tally[0]
    node, own = state.nodes[state.stack[0]], OWN_LINKS * len(problem.boxes)
    for at in range(own, node.parent_links):
        links[at - own] = state.work.links[at]
    node.parent_links -= own
    branching.write_links(problem, links, node)
    _remove(state.stack, tally, 0)
    tally.eldest = max(tally.eldest - 1, 0)
    tally.unsolved = min(tally.unsolved, tally.open)
    return node.links, node.symmetry


@inner
def _close(work: Work, bound: float) -> None:
    """Every node that is dropped passes through here, or is proved empty."""
    if not bound >= work.tally[0].bound:
        # What is not a number proves nothing.
        work.tally[0].bound = bound if bound > 0 else 0.0


@inner
def _settle(problem: Problem, work: Work, basis: Basis, cutoff: float, until: int) -> bool:
    """Work on the node's program, and return whether that closes it.

    If its certificate does not bear the result out, it starts afresh, once.
    """
    node = basis.node
    outcome = simplex.solve(problem, work, basis, cutoff, until)
    node.solved = outcome == simplex.SOLVED
    is_stuck = node.steps > _MOST_STEPS * (4 * len(problem.boxes) + len(problem.flows))
    if node.solved or (outcome == simplex.UNFINISHED and not is_stuck):
        return False
    if outcome == simplex.NO_ROOM and proves_no_room(problem, work, basis):
        return True
    bound = safe_bound(problem, work, basis)
    # The nudge is in the objective but not in the bound: at most four times itself for each column.
    if bound >= cutoff - 16 * work.tally[0].nudge * (len(problem.boxes) + 1) or node.restarted:
        _close(work, bound)
        return True
    simplex.restart(problem, work, basis)
    node.steps, node.restarted = 0, True
    return False


@inner
def _branch(state: State, first: int, last: int, box: int, other: int) -> None:
    """Replace the top node by its children, of which the first takes its slot."""
    tally, stack, nodes = state.work.tally[0], state.stack, state.nodes
    tally.eldest = tally.open - 1
    parent = nodes[stack[tally.eldest]]
    parent.parent_links, parent.child, parent.box, parent.other = parent.links, first, box, other
    parent.steps, parent.solved, parent.exact, parent.restarted = 0, False, False, False
    for child in range(first + 1, last + 1):
        if branching.is_needed(child, parent.symmetry):
            copy_slot(state, stack[tally.eldest], stack[tally.open])
            nodes[stack[tally.open]].child = child
            tally.open += 1
    for slot in stack[tally.eldest : tally.open]:
        nodes[slot].symmetry = branching.symmetry_after(nodes[slot].child, nodes[slot].symmetry)
    tally.unsolved = tally.open - tally.eldest
    tally.nodes += tally.unsolved


@inner
def _remove(stack: Indices, tally: Record, place: int) -> None:
    slot = stack[place]
    tally.open -= 1
    for later in range(place, tally.open):
        stack[later] = stack[later + 1]
    stack[tally.open] = slot


@inner
def _sort_in(stack: Indices, nodes: Records, eldest: int, place: int) -> None:
    """Move a child below those of its siblings that cost no more."""
    while place > eldest and nodes[stack[place - 1]].objective <= nodes[stack[place]].objective:
        stack[place - 1], stack[place] = stack[place], stack[place - 1]
        place -= 1
