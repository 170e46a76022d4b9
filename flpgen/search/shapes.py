"""Giving a box a place and a shape that its own bounds allow, whatever the other boxes do."""

from __future__ import annotations

import math

from flpgen.arrays import Floats, Record
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem
from flpgen.runtime.compiling import entry, inner


@entry
def shape_all(problem: Problem, edges: Floats) -> None:
    """Give each box its area, at the centre and in the shape of its rough edges."""
    for box, rules in enumerate(problem.boxes):
        place = edges[box]
        w, h = max(place[RIGHT] - place[LEFT], rules.lb[0]), max(place[TOP] - place[BOTTOM], rules.lb[1])
        x, y = (place[LEFT] + place[RIGHT]) / 2, (place[BOTTOM] + place[TOP]) / 2
        put(rules, x, y, math.sqrt(rules.area * w / h), place)


@inner
def copy_edges(source: Floats, target: Floats) -> None:
    for edge in range(4):
        target[edge] = source[edge]


@inner
def put(rules: Record, x: float, y: float, width: float, place: Floats) -> None:
    """Give a box its area about this centre, as near to the width and the centre as its own bounds allow."""
    w, h = sides_near(rules, width, 0.0)
    set_axis(rules, 0, x - w / 2, w, place)
    set_axis(rules, 1, y - h / 2, h, place)


@inner
def sides_near(rules: Record, width: float, least_height: float) -> tuple[float, float]:
    """The width and height that are nearest to this width."""
    if rules.turns:
        return (rules.ub[0], rules.lb[1]) if width * width > rules.area else (rules.lb[0], rules.ub[1])
    w = min(max(width, rules.lb[0]), rules.ub[0])
    return w, min(max(rules.area / w, least_height, rules.lb[1]), rules.ub[1])


@inner
def set_axis(rules: Record, axis: int, low: float, length: float, place: Floats) -> None:
    """Give a box this length, from as near to `low` as its room or its pin allows."""
    low = rules.low[axis] if rules.pinned else max(min(low, rules.high[axis] - length), rules.low[axis])
    place[2 * axis], place[2 * axis + 1] = low, low + length
