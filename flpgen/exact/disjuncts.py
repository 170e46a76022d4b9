"""Choices in compiled code: the way that a layout is nearest to, and the links that hold it there."""

from __future__ import annotations

import math

from flpgen.arrays import Floats, Record, Records
from flpgen.exact.problem import Problem, zero_column
from flpgen.problem.disjunctions import OTHER, ZERO
from flpgen.runtime.compiling import entry, inner

#: A link is broken if it is by this many times the rows' tolerance, so one that the program holds never is.
BROKEN = 2.0


@inner
def set_link(links: Records, at: int, ahead: int, behind: int, least: float) -> int:
    """Returns the next place in the list."""
    links[at].ahead, links[at].behind, links[at].least = ahead, behind, least
    return at + 1


@inner
def edge_at(one: Floats, other: Floats, edge: int) -> float:
    """The place of a link's edge, given the edges of the choice's two boxes."""
    if edge < OTHER:
        return one[edge]
    return 0.0 if edge == ZERO else other[edge - OTHER]


@inner
def nearest_way(problem: Problem, choice: Record, one: Floats, other: Floats) -> tuple[int, float]:
    """The way that these edges of the choice's boxes miss least, and the sum of what its broken links lack."""
    nearest, least = 0, math.inf
    for number in range(choice.first, choice.end):
        way, missed = problem.ways[number], 0.0
        for k in range(way.links):
            lacking = way.least[k] - edge_at(one, other, way.ahead[k]) + edge_at(one, other, way.behind[k])
            if lacking > BROKEN * problem.tolerance:
                missed += lacking
        if missed < least:
            nearest, least = number, missed
            if missed == 0:
                break
    return nearest, least


@entry
def total_miss(problem: Problem, edges: Floats) -> float:
    """The sum over the choices of the least that any way misses."""
    total = 0.0
    for choice in problem.choices:
        total += nearest_way(problem, choice, edges[choice.box], edges[choice.other])[1]
    return total


@inner
def write_way(problem: Problem, choice: Record, way: Record, links: Records, at: int) -> int:
    """Returns the next place in the list."""
    for k in range(way.links):
        ahead, behind = _column(problem, choice, way.ahead[k]), _column(problem, choice, way.behind[k])
        at = set_link(links, at, ahead, behind, way.least[k])
    return at


@inner
def _column(problem: Problem, choice: Record, edge: int) -> int:
    if edge == ZERO:
        return zero_column(problem)
    return 4 * (choice.box if edge < OTHER else choice.other) + edge % OTHER


@inner
def latest_box(problem: Problem, choice: Record) -> int:
    """The later in the order of the choice's boxes that can move."""
    later = max(choice.box, choice.other)
    return later if later < len(problem.boxes) else min(choice.box, choice.other)


@inner
def first_broken(problem: Problem, x: Floats, settled: int, before: int) -> int:
    """The number of the choice that no way satisfies, of the earliest box within this range; or else -1."""
    found = -1
    for number, choice in enumerate(problem.choices):
        if settled <= latest_box(problem, choice) < before:
            one, other = x[4 * choice.box : 4 * choice.box + 4], x[4 * choice.other : 4 * choice.other + 4]
            if nearest_way(problem, choice, one, other)[1] > 0:
                found, before = number, latest_box(problem, choice)
    return found
