"""A layout whose boxes may overlap and break rules, and the price of one box's place in it.

Each overlap and each choice is priced by the least that any of its ways misses, times a weight of its own.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask, Records
from flpgen.exact.disjuncts import BROKEN, nearest_way
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of, gap_between
from flpgen.runtime.compiling import inner

#: The pairs share a table of weights, with at least this many entries for each box. Two seldom meet in one.
_WEIGHTS_PER_BOX = 64
#: Any miss at all costs as much as this share of a typical side, so that no sliver of an overlap is worth keeping.
_FINE = 0.03
#: What a step from its home costs a box of average flow, against an overlap as deep.
_HOMESICKNESS = 0.05
#: The boxes near a place are those within this many of the moving box's longer sides.
_REACH = 1.5

RUN = np.dtype(
    [(name, "i8") for name in ("effort", "turn", "rounds", "near")]
    + [(name, "f8") for name in ("fine", "missed", "least_missed")]
)
#: The rows of `Crowd.scratch`: the region that `near` covers; the place that is tried, that which a descent has
#: reached, and its next; and the bounds that a way puts on the edges, and from below on the sides.
REGION, TRIAL, NOW, NEXT, LOWEST, HIGHEST, SIDES = range(7)


class Crowd(NamedTuple):
    edges: Floats
    #: The edges at which the least was missed so far.
    best: Floats
    #: Each box's centre at the start, and what a step away from it costs.
    homes: Floats
    pulls: Floats
    pair_weights: Floats
    choice_weights: Floats
    #: The choices about a box are `own[starts[box] : starts[box + 1]]`.
    starts: Indices
    own: Indices
    #: Every overlap and broken choice has a suspect among its boxes. `blame` counts the rounds in which a box had one.
    is_suspect: Mask
    blame: Indices
    #: All boxes that take room, and in its first `run.near` entries those in the region.
    everyone: Indices
    near: Indices
    scratch: Floats
    run: Records
    dice: Indices


def make_crowd(problem: Problem, rough: Floats, dice: Indices) -> Crowd:
    count, solid = len(problem.boxes), len(problem.boxes) + problem.obstacles
    ends = np.append(problem.flows["first"], problem.flows["second"])
    flow = np.bincount(ends, np.tile(problem.flows["weight"], 2), len(rough))[:count]
    starts, own = choices_by_box(problem)
    run = np.zeros(1, RUN)
    run["fine"], run["least_missed"] = _FINE * np.sqrt(problem.boxes["area"]).mean(), math.inf
    return Crowd(
        edges=rough.copy(),
        best=rough.copy(),
        homes=centres_of(rough),
        pulls=_HOMESICKNESS * flow / (flow.mean() or 1.0),
        pair_weights=np.ones(1 << (_WEIGHTS_PER_BOX * solid).bit_length()),
        choice_weights=np.ones(len(problem.choices)),
        starts=starts,
        own=own,
        is_suspect=np.ones(count, dtype=bool),
        blame=np.zeros(count, np.intp),
        everyone=np.arange(solid),
        near=np.zeros(solid, np.intp),
        scratch=np.zeros((SIDES + 1, 4)),
        run=run,
        dice=dice,
    )


def choices_by_box(problem: Problem) -> tuple[Indices, Indices]:
    """Where each box's choices start in a list of their numbers, and that list."""
    box, other = problem.choices["box"], problem.choices["other"]
    about, numbers = np.append(box, other[other != box]), np.append(np.arange(len(box)), np.flatnonzero(other != box))
    order = about.argsort(kind="stable")
    return about[order].searchsorted(np.arange(len(problem.boxes) + 1)), numbers[order]


@inner
def pair_entry(weights: Floats, box: int, other: int) -> int:
    """Where a pair's weight is. The two factors are primes, which scatter the pairs."""
    return (min(box, other) * 7919 + max(box, other) * 104729) & (len(weights) - 1)


@inner
def overlap(problem: Problem, box: int, one: Floats, other: int, its: Floats) -> float:
    """How far one of two boxes would have to move to be clear of the other; or 0."""
    along_x = min(one[RIGHT] - its[LEFT], its[RIGHT] - one[LEFT])
    along_y = min(one[TOP] - its[BOTTOM], its[TOP] - one[BOTTOM])
    depth = min(along_x, along_y) + gap_between(problem, box, other)
    return depth if depth > BROKEN * problem.tolerance and other != box else 0.0


@inner
def choice_miss(problem: Problem, edges: Floats, number: int, box: int, place: Floats) -> float:
    """What a choice misses with one of its boxes at this place."""
    choice = problem.choices[number]
    one = place if choice.box == box else edges[choice.box]
    return nearest_way(problem, choice, one, place if choice.other == box else edges[choice.other])[1]


@inner
def gather(problem: Problem, crowd: Crowd, place: Floats) -> None:
    """List the boxes near a place, so that pricing need not look at all."""
    region, run = crowd.scratch[REGION], crowd.run[0]
    reach = _REACH * max(place[RIGHT] - place[LEFT], place[TOP] - place[BOTTOM])
    for edge in range(4):
        region[edge] = place[edge] + reach if edge & 1 else place[edge] - reach
    gap, count = problem.gap, 0
    left, right, bottom, top = region[LEFT] - gap, region[RIGHT] + gap, region[BOTTOM] - gap, region[TOP] + gap
    for other in range(len(crowd.everyone)):
        its = crowd.edges[other]
        crowd.near[count] = other
        count += (its[RIGHT] > left) & (its[LEFT] < right) & (its[TOP] > bottom) & (its[BOTTOM] < top)
    run.near = count
    run.effort += 2 * len(crowd.everyone)


@inner
def is_gathered(region: Floats, place: Floats) -> bool:
    within_x = region[LEFT] <= place[LEFT] and place[RIGHT] <= region[RIGHT]
    return within_x and region[BOTTOM] <= place[BOTTOM] and place[TOP] <= region[TOP]


@inner
def homesickness(crowd: Crowd, box: int, place: Floats) -> float:
    dx, dy = (
        (place[LEFT] + place[RIGHT]) / 2 - crowd.homes[box, 0],
        (place[BOTTOM] + place[TOP]) / 2 - crowd.homes[box, 1],
    )
    return crowd.pulls[box] * (abs(dx) + abs(dy))


@inner
def price(problem: Problem, crowd: Crowd, box: int, place: Floats, enough: float) -> float:
    """What it costs to have the box at this place. The sum ends early once it is `enough`."""
    run, total = crowd.run[0], homesickness(crowd, box, place)
    run.effort += 60 + 10 * (crowd.starts[box + 1] - crowd.starts[box])
    for number in crowd.own[crowd.starts[box] : crowd.starts[box + 1]]:
        missed = choice_miss(problem, crowd.edges, number, box, place)
        if missed > 0:
            total += crowd.choice_weights[number] * (missed + run.fine)
    for other in crowd.near[: run.near] if is_gathered(crowd.scratch[REGION], place) else crowd.everyone[:]:
        if total >= enough:
            break
        depth = overlap(problem, box, place, other, crowd.edges[other])
        if depth > 0:
            total += crowd.pair_weights[pair_entry(crowd.pair_weights, box, other)] * (depth + run.fine)
        run.effort += 3
    return total
