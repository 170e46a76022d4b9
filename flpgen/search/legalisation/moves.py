"""The legaliser's move: one box goes to a place with a lower penalised cost.

Each side on which it could clear a neighbour puts bounds on the box's edges, and so does each disjunct of a rule. The
box is fitted into those, so it ends exactly against its neighbour or its wall.
"""

from __future__ import annotations

import math

from flpgen.arrays import Floats, Record
from flpgen.exact.disjuncts import edge_at
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, gap_between
from flpgen.problem.disjunctions import OTHER
from flpgen.runtime.compiling import inner
from flpgen.search.legalisation.penalties import (
    HIGHEST,
    LOWEST,
    NEXT,
    NOW,
    REGION,
    SIDES,
    TRIAL,
    SearchState,
    displacement_cost,
    gather,
    is_gathered,
    overlap,
    penalised_cost,
    violation_at,
)
from flpgen.search.random_numbers import uniform
from flpgen.search.shapes import copy_edges, put, set_axis, sides_near

#: How a box is fitted into bounds: in its shape; in the shape that they cut it to, from its low or its high corner;
#: or grown to reach them.
_SLIDE, _SQUEEZE_LOW, _SQUEEZE_HIGH, _STRETCH = range(4)
#: The places that are drawn about a spot, and the most steps of a descent.
_DRAWS, _STEPS = 10, 6
#: A step must save this share of the penalty.
_GAIN = 1e-6


@inner
def shift(problem: Problem, state: SearchState, box: int) -> None:
    """Descend from its place, and if a violation remains, from one spot elsewhere too. More spots do not pay."""
    now, place = state.scratch[NOW], state.edges[box]
    copy_edges(place, now)
    gather(problem, state, now)
    nearby = _descend(problem, state, box)
    copy_edges(now, place)
    if nearby > displacement_cost(state, box, place):
        _draw_spot(problem, state, box)
        if _descend(problem, state, box) < nearby:
            copy_edges(now, place)


@inner
def _draw_spot(problem: Problem, state: SearchState, box: int) -> None:
    """Set NOW to the cheapest of some places about one spot, which is as often a step away as across the floor."""
    rules, place, random_state = problem.boxes[box], state.edges[box], state.random_state
    now, trial, size = state.scratch[NOW], state.scratch[TRIAL], math.sqrt(rules.area)
    radius = size * size ** -uniform(random_state)
    x, y = (place[LEFT] + place[RIGHT]) / 2, (place[BOTTOM] + place[TOP]) / 2
    put(rules, x + radius * (2 * uniform(random_state) - 1), y + radius * (2 * uniform(random_state) - 1), size, now)
    gather(problem, state, now)
    x, y, least = (now[LEFT] + now[RIGHT]) / 2, (now[BOTTOM] + now[TOP]) / 2, math.inf
    for _ in range(_DRAWS):
        width = rules.lb[0] * (rules.ub[0] / rules.lb[0]) ** ((uniform(random_state) + uniform(random_state)) / 2)
        put(rules, x + size * (2 * uniform(random_state) - 1), y + size * (2 * uniform(random_state) - 1), width, trial)
        cost = penalised_cost(problem, state, box, trial, least)
        if cost < least:
            least = cost
            copy_edges(trial, now)


@inner
def _descend(problem: Problem, state: SearchState, box: int) -> float:
    """Improve NOW by the best fit that removes one of its violations, again and again. Returns its penalised cost."""
    scratch, rules = state.scratch, problem.boxes[box]
    now = scratch[NOW]
    cost = penalised_cost(problem, state, box, now, math.inf)
    for _ in range(_STEPS):
        if not is_gathered(scratch[REGION], now):
            gather(problem, state, now)
        least = enough = cost * (1 - _GAIN)
        for other in state.near[: state.run[0].near]:
            if overlap(problem, box, now, other, state.edges[other]) > 0:
                for edge in range(4):
                    _bound_by_neighbour(rules, edge, state.edges[other], gap_between(problem, box, other), scratch)
                    least = _try_fits(problem, state, box, least)
        for number in state.own[state.starts[box] : state.starts[box + 1]]:
            if violation_at(problem, state.edges, number, box, now) > 0:
                disjunction = problem.disjunctions[number]
                for disjunct in problem.disjuncts[disjunction.first : disjunction.end]:
                    _bound_by_disjunct(
                        rules, disjunct, 0 if disjunction.box == box else OTHER, state.edges, disjunction, scratch
                    )
                    least = _try_fits(problem, state, box, least)
        if least == enough:
            break
        cost = least
        copy_edges(scratch[NEXT], now)
    return cost


@inner
def _bound_by_room(rules: Record, scratch: Floats) -> None:
    for axis in range(2):
        scratch[SIDES, axis] = rules.lb[axis]
        for edge in (2 * axis, 2 * axis + 1):
            scratch[LOWEST, edge], scratch[HIGHEST, edge] = rules.low[axis], rules.high[axis]
        if rules.pinned:
            scratch[HIGHEST, 2 * axis] = rules.low[axis]


@inner
def _bound_by_neighbour(rules: Record, edge: int, its: Floats, gap: float, scratch: Floats) -> None:
    """This edge of the box is to face the neighbour."""
    _bound_by_room(rules, scratch)
    if edge & 1:
        scratch[HIGHEST, edge] = its[edge - 1] - gap
    else:
        scratch[LOWEST, edge] = its[edge + 1] + gap


@inner
def _bound_by_disjunct(
    rules: Record, disjunct: Record, first: int, edges: Floats, disjunction: Record, scratch: Floats
) -> None:
    """The disjunct numbers the box's edges from `first`. The disjunction's other box stays where it is."""
    _bound_by_room(rules, scratch)
    one, other = edges[disjunction.box], edges[disjunction.other]
    for k in range(disjunct.constraints):
        ahead, behind = disjunct.ahead[k] - first, disjunct.behind[k] - first
        if 0 <= ahead < 4 and 0 <= behind < 4:
            scratch[SIDES, ahead // 2] = max(scratch[SIDES, ahead // 2], disjunct.least[k])
        elif 0 <= ahead < 4:
            scratch[LOWEST, ahead] = max(
                scratch[LOWEST, ahead], edge_at(one, other, disjunct.behind[k]) + disjunct.least[k]
            )
        elif 0 <= behind < 4:
            scratch[HIGHEST, behind] = min(
                scratch[HIGHEST, behind], edge_at(one, other, disjunct.ahead[k]) - disjunct.least[k]
            )


@inner
def _try_fits(problem: Problem, state: SearchState, box: int, least: float) -> float:
    """Fit NOW into the bounds in each manner. One that is cheaper than `least` becomes NEXT; returns the least."""
    rules, trial = problem.boxes[box], state.scratch[TRIAL]
    for manner in range(_STRETCH + 1 if rules.lb[0] < rules.ub[0] else _SLIDE + 1):
        if _fit(rules, manner, state.scratch):
            cost = penalised_cost(problem, state, box, trial, least)
            if cost < least:
                least = cost
                copy_edges(trial, state.scratch[NEXT])
    return least


@inner
def _fit(rules: Record, manner: int, scratch: Floats) -> bool:
    """Set TRIAL to NOW, fitted into the bounds as far as its own allow. False if the manner does not apply."""
    now, lowest, highest, trial = scratch[NOW], scratch[LOWEST], scratch[HIGHEST], scratch[TRIAL]
    for edge in range(4):
        trial[edge] = now[edge] if manner == _SLIDE else min(max(now[edge], lowest[edge]), highest[edge])
    old_w, old_h = now[RIGHT] - now[LEFT], now[TOP] - now[BOTTOM]
    w, h = trial[RIGHT] - trial[LEFT], trial[TOP] - trial[BOTTOM]
    if manner == _STRETCH and (w < old_w or h < old_h or rules.turns):
        return False
    if manner in (_SQUEEZE_LOW, _SQUEEZE_HIGH):
        # The side that was cut or drawn out most leads, and the other makes up the area.
        if abs(h - old_h) > abs(w - old_w):
            w = rules.area / max(h, rules.lb[1])
        w, h = old_h if rules.turns else w, 0.0
    widest, tallest = highest[RIGHT] - lowest[LEFT], max(highest[TOP] - lowest[BOTTOM], rules.lb[1])
    fitting_w = min(max(w, scratch[SIDES, 0], lowest[RIGHT] - highest[LEFT], rules.area / tallest), widest)
    least_h = max(min(h, tallest) if fitting_w == w else 0.0, scratch[SIDES, 1], lowest[TOP] - highest[BOTTOM])
    sides = sides_near(rules, fitting_w, least_h)
    for axis in range(2):
        low, high, length = 2 * axis, 2 * axis + 1, sides[axis]
        start = trial[high] - length if manner == _SQUEEZE_HIGH else trial[low]
        start = min(max(start, lowest[low], lowest[high] - length), highest[low], highest[high] - length)
        set_axis(rules, axis, start, length, trial)
    return True
