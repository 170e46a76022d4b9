"""The annealer's moves. Each box in turn adapts its penalty weight, and tries a few moves by Metropolis's rule."""

from __future__ import annotations

import math

from flpgen.arrays import Floats, Indices, Record
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem
from flpgen.runtime.compiling import entry, merged
from flpgen.search.annealing.spatial_index import find, note_move
from flpgen.search.annealing.state import NOBODY, AnnealingState, flow_cost, overlap_area, pair_weight, violations
from flpgen.search.random_numbers import below, uniform
from flpgen.search.shapes import copy_edges, set_axis, sides_near

#: The moves that a box tries in one visit.
_TRIES = 8
#: The share of jumps, which are swaps if a box is at the spot; of turns, or else changes of shape. The rest are steps.
_JUMPS, _TURNS, _RESHAPES = 0.3, 0.1, 0.3
#: A jump goes up to so many of the box's sides, and mostly far less.
_LONGEST_JUMP = 3.0
#: How often two boxes that swap keep their outer edges, as neighbours in a row must.
_IN_ROW = 0.3
#: How often a box that turns lies as the place that it takes.
_ALIKE = 0.8


@entry
def metropolis_steps(problem: Problem, state: AnnealingState, visits: int, work: int) -> None:
    """Go on until `run` has counted either so many visits or this work."""
    run = state.run[0]
    while run.visits < visits and run.work < work:
        box = run.visits % len(problem.boxes)
        run.visits += 1
        area = violations(problem, state, box, NOBODY)[1]
        run.violations += area
        excess = area / (run.target * problem.boxes[box].area) - 1
        state.penalty_weights[box] *= run.penalty_growth * (1 + run.adapting * min(excess, 1.0))
        now = flow_cost(problem, state, box) + violations(problem, state, box, NOBODY)[0]
        for _ in range(_TRIES):
            copy_edges(state.edges[box], state.old[0])
            other = _propose(problem, state, box)
            allowed = now - run.temperature * math.log(1 - uniform(state.random_state))
            if other == NOBODY:
                now = _try_alone(problem, state, box, now, allowed)
            else:
                now = _try_swap(problem, state, box, other, now, allowed)


@merged
def _propose(problem: Problem, state: AnnealingState, box: int) -> int:
    """Move the box, or else return one to swap it with."""
    rules, place, random_state, step = problem.boxes[box], state.edges[box], state.random_state, state.run[0].step
    w, h, size = place[RIGHT] - place[LEFT], place[TOP] - place[BOTTOM], math.sqrt(rules.area)
    draw, change = uniform(random_state), step * (2 * uniform(random_state) - 1) * uniform(random_state)
    if draw < _JUMPS and not rules.pinned:
        reach = size * (1 + (_LONGEST_JUMP - 1) * uniform(random_state) ** 2)
        x = place[LEFT] + w / 2 + reach * (2 * uniform(random_state) - 1)
        y = place[BOTTOM] + h / 2 + reach * (2 * uniform(random_state) - 1)
        for other in state.near[: find(state.strips, x, x, y, y, state.near)]:
            if other != box and other < len(problem.boxes) and not problem.boxes[other].pinned:
                return other
        w, h = sides_near(rules, w if uniform(random_state) < 0.5 else h, 0.0)
        set_axis(rules, 0, x - w / 2, w, place)
        set_axis(rules, 1, y - h / 2, h, place)
    elif draw < _JUMPS + (_TURNS if rules.turns else _RESHAPES) and rules.lb[0] < rules.ub[0]:
        _lay_over(rules, h if rules.turns else w * (1 + 2 * change), state.old[0], place, random_state)
    else:
        axis = below(random_state, 2)
        set_axis(rules, axis, place[2 * axis] + size * change, h if axis else w, place)
    return NOBODY


@merged
def _lay_over(rules: Record, width: float, spot: Floats, place: Floats, random_state: Indices) -> None:
    """Along each axis the box shares the spot's low edge, its middle or its high edge."""
    sides = sides_near(rules, width, 0.0)
    for axis in range(2):
        spare = spot[2 * axis + 1] - spot[2 * axis] - sides[axis]
        set_axis(rules, axis, spot[2 * axis] + spare * below(random_state, 3) / 2, sides[axis], place)


@merged
def _take_over(rules: Record, spot: Floats, place: Floats, random_state: Indices) -> None:
    """The box takes another's place, with its shape, its width or its height."""
    w, h = spot[RIGHT] - spot[LEFT], spot[TOP] - spot[BOTTOM]
    if rules.turns and uniform(random_state) > _ALIKE:
        w, h = h, w
    manner = 0 if rules.turns else below(random_state, 3)
    _lay_over(rules, (math.sqrt(rules.area * w / h), w, rules.area / h)[manner], spot, place, random_state)


@merged
def _try_alone(problem: Problem, state: AnnealingState, box: int, now: float, allowed: float) -> float:
    """Keep the box's move if it then pays no more than is allowed, or take it back. Returns what it pays."""
    pays = flow_cost(problem, state, box)
    if pays <= allowed:
        pays += violations(problem, state, box, NOBODY)[0]
    if pays <= allowed:
        note_move(state.strips, box, state.old[0], state.edges[box])
        return pays
    copy_edges(state.old[0], state.edges[box])
    return now


@merged
def _try_swap(problem: Problem, state: AnnealingState, box: int, other: int, now: float, allowed: float) -> float:
    """Like `_try_alone`. The strips still have both at their old places, so their overlap is added apart."""
    edges, old = state.edges, state.old
    allowed += flow_cost(problem, state, other) + violations(problem, state, other, box)[0]
    copy_edges(edges[other], old[1])
    _take_over(problem.boxes[box], old[1], edges[box], state.random_state)
    _take_over(problem.boxes[other], old[0], edges[other], state.random_state)
    if uniform(state.random_state) < _IN_ROW:
        axis = int(abs(old[0, LEFT] - old[1, LEFT]) < abs(old[0, BOTTOM] - old[1, BOTTOM]))
        outer = 2 * axis + int(old[0, 2 * axis] < old[1, 2 * axis])
        _align(problem.boxes[box], outer, old[1], edges[box])
        _align(problem.boxes[other], outer ^ 1, old[0], edges[other])
    pays = flow_cost(problem, state, box)
    pays += overlap_area(problem, state, box, other) * pair_weight(state, box, other)
    other_pays = flow_cost(problem, state, other)
    if pays + other_pays <= allowed:
        pays += violations(problem, state, box, other)[0]
    if pays + other_pays <= allowed:
        other_pays += violations(problem, state, other, box)[0]
    if pays + other_pays <= allowed:
        note_move(state.strips, box, old[0], edges[box])
        note_move(state.strips, other, old[1], edges[other])
        return pays
    copy_edges(old[0], edges[box])
    copy_edges(old[1], edges[other])
    return now


@merged
def _align(rules: Record, edge: int, spot: Floats, place: Floats) -> None:
    low = edge & 2
    set_axis(rules, edge // 2, place[low] + spot[edge] - place[edge], place[low + 1] - place[low], place)
