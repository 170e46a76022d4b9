"""Moving one box of a crowd to a cheaper place.

A way out of an overlap, like a way of a choice, puts bounds on the box's edges. The box is fitted into those, so it
ends exactly against its neighbour or its wall.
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
    Crowd,
    choice_miss,
    gather,
    homesickness,
    is_gathered,
    overlap,
    price,
)
from flpgen.search.random_numbers import uniform
from flpgen.search.shapes import copy_edges, put, set_axis, sides_near

#: How a box is fitted into bounds: in its shape; in the shape that they cut it to, from its low or its high corner;
#: or grown to reach them.
_SLIDE, _SQUEEZE_LOW, _SQUEEZE_HIGH, _STRETCH = range(4)
#: The places that are drawn about a spot, and the most steps of a descent.
_DRAWS, _STEPS = 10, 6
#: A step must save this share of the price.
_GAIN = 1e-6


@inner
def shift(problem: Problem, crowd: Crowd, box: int) -> None:
    """Descend from its place, and if a fault remains, from one spot elsewhere too. More spots do not pay."""
    now, place = crowd.scratch[NOW], crowd.edges[box]
    copy_edges(place, now)
    gather(problem, crowd, now)
    nearby = _descend(problem, crowd, box)
    copy_edges(now, place)
    if nearby > homesickness(crowd, box, place):
        _draw_spot(problem, crowd, box)
        if _descend(problem, crowd, box) < nearby:
            copy_edges(now, place)


@inner
def _draw_spot(problem: Problem, crowd: Crowd, box: int) -> None:
    """Set NOW to the cheapest of some places about one spot, which is as often a step away as across the floor."""
    rules, place, dice = problem.boxes[box], crowd.edges[box], crowd.dice
    now, trial, size = crowd.scratch[NOW], crowd.scratch[TRIAL], math.sqrt(rules.area)
    radius = size * size ** -uniform(dice)
    x, y = (place[LEFT] + place[RIGHT]) / 2, (place[BOTTOM] + place[TOP]) / 2
    put(rules, x + radius * (2 * uniform(dice) - 1), y + radius * (2 * uniform(dice) - 1), size, now)
    gather(problem, crowd, now)
    x, y, least = (now[LEFT] + now[RIGHT]) / 2, (now[BOTTOM] + now[TOP]) / 2, math.inf
    for _ in range(_DRAWS):
        width = rules.lb[0] * (rules.ub[0] / rules.lb[0]) ** ((uniform(dice) + uniform(dice)) / 2)
        put(rules, x + size * (2 * uniform(dice) - 1), y + size * (2 * uniform(dice) - 1), width, trial)
        cost = price(problem, crowd, box, trial, least)
        if cost < least:
            least = cost
            copy_edges(trial, now)


@inner
def _descend(problem: Problem, crowd: Crowd, box: int) -> float:
    """Improve NOW by the best way out of one of its faults, again and again. Returns its price."""
    scratch, rules = crowd.scratch, problem.boxes[box]
    now = scratch[NOW]
    cost = price(problem, crowd, box, now, math.inf)
    for _ in range(_STEPS):
        if not is_gathered(scratch[REGION], now):
            gather(problem, crowd, now)
        least = enough = cost * (1 - _GAIN)
        for other in crowd.near[: crowd.run[0].near]:
            if overlap(problem, box, now, other, crowd.edges[other]) > 0:
                for edge in range(4):
                    _bound_by_neighbour(rules, edge, crowd.edges[other], gap_between(problem, box, other), scratch)
                    least = _try_fits(problem, crowd, box, least)
        for number in crowd.own[crowd.starts[box] : crowd.starts[box + 1]]:
            if choice_miss(problem, crowd.edges, number, box, now) > 0:
                choice = problem.choices[number]
                for way in problem.ways[choice.first : choice.end]:
                    _bound_by_way(rules, way, 0 if choice.box == box else OTHER, crowd.edges, choice, scratch)
                    least = _try_fits(problem, crowd, box, least)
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
def _bound_by_way(rules: Record, way: Record, first: int, edges: Floats, choice: Record, scratch: Floats) -> None:
    """The way numbers the box's edges from `first`. The choice's other box stays where it is."""
    _bound_by_room(rules, scratch)
    one, other = edges[choice.box], edges[choice.other]
    for k in range(way.links):
        ahead, behind = way.ahead[k] - first, way.behind[k] - first
        if 0 <= ahead < 4 and 0 <= behind < 4:
            scratch[SIDES, ahead // 2] = max(scratch[SIDES, ahead // 2], way.least[k])
        elif 0 <= ahead < 4:
            scratch[LOWEST, ahead] = max(scratch[LOWEST, ahead], edge_at(one, other, way.behind[k]) + way.least[k])
        elif 0 <= behind < 4:
            scratch[HIGHEST, behind] = min(scratch[HIGHEST, behind], edge_at(one, other, way.ahead[k]) - way.least[k])


@inner
def _try_fits(problem: Problem, crowd: Crowd, box: int, least: float) -> float:
    """Fit NOW into the bounds in each manner. One that is cheaper than `least` becomes NEXT; returns the least."""
    rules, trial = problem.boxes[box], crowd.scratch[TRIAL]
    for manner in range(_STRETCH + 1 if rules.lb[0] < rules.ub[0] else _SLIDE + 1):
        if _fit(rules, manner, crowd.scratch):
            cost = price(problem, crowd, box, trial, least)
            if cost < least:
                least = cost
                copy_edges(trial, crowd.scratch[NEXT])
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
