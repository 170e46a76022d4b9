"""The legaliser's state, in which boxes may overlap and violate rules, and the penalised cost of one box's place.

The penalty of an overlap or a disjunction is the least violation of any of its disjuncts, times a weight of its own.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask, Records
from flpgen.exact.disjuncts import VIOLATED, nearest_disjunct
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of, gap_between
from flpgen.runtime.compiling import inner

#: The pairs share a table of weights, with at least this many entries for each box. Two seldom meet in one.
_WEIGHTS_PER_BOX = 64
#: Any violation at all costs as much as this share of a typical side, so that no sliver of an overlap is worth keeping.
_FIXED_PENALTY = 0.03
#: What a step from its origin costs a box of average flow, against an overlap as deep.
_DISPLACEMENT_WEIGHT = 0.05
#: The boxes near a place are those within this many of the moving box's longer sides.
_REACH = 1.5

RUN = np.dtype(
    [(name, "i8") for name in ("work", "turn", "rounds", "near")]
    + [(name, "f8") for name in ("fixed_penalty", "violation", "least_violation")]
)
#: The rows of `SearchState.scratch`: the region that `near` covers; the place that is tried, that which a descent has
#: reached, and its next; and the bounds that a disjunct puts on the edges, and from below on the sides.
REGION, TRIAL, NOW, NEXT, LOWEST, HIGHEST, SIDES = range(7)


class SearchState(NamedTuple):
    edges: Floats
    #: The edges with the least violation so far.
    best: Floats
    #: Each box's centre at the start, and what a step away from it costs.
    origins: Floats
    displacement_weights: Floats
    pair_weights: Floats
    disjunction_weights: Floats
    #: The disjunctions about a box are `own[starts[box] : starts[box + 1]]`.
    starts: Indices
    own: Indices
    #: Every violation has a box that is marked here. `violation_counts` counts the rounds in which a box had one.
    may_violate: Mask
    violation_counts: Indices
    #: All boxes that take room, and in its first `run.near` entries those in the region.
    everyone: Indices
    near: Indices
    scratch: Floats
    run: Records
    random_state: Indices


def make_state(problem: Problem, rough: Floats, random_state: Indices) -> SearchState:
    count, solid = len(problem.boxes), len(problem.boxes) + problem.obstacles
    ends = np.append(problem.flows["first"], problem.flows["second"])
    flow = np.bincount(ends, np.tile(problem.flows["weight"], 2), len(rough))[:count]
    starts, own = disjunctions_by_box(problem)
    run = np.zeros(1, RUN)
    run["fixed_penalty"], run["least_violation"] = _FIXED_PENALTY * np.sqrt(problem.boxes["area"]).mean(), math.inf
    return SearchState(
        edges=rough.copy(),
        best=rough.copy(),
        origins=centres_of(rough),
        displacement_weights=_DISPLACEMENT_WEIGHT * flow / (flow.mean() or 1.0),
        pair_weights=np.ones(1 << (_WEIGHTS_PER_BOX * solid).bit_length()),
        disjunction_weights=np.ones(len(problem.disjunctions)),
        starts=starts,
        own=own,
        may_violate=np.ones(count, dtype=bool),
        violation_counts=np.zeros(count, np.intp),
        everyone=np.arange(solid),
        near=np.zeros(solid, np.intp),
        scratch=np.zeros((SIDES + 1, 4)),
        run=run,
        random_state=random_state,
    )


def disjunctions_by_box(problem: Problem) -> tuple[Indices, Indices]:
    """Where each box's disjunctions start in a list of their numbers, and that list."""
    box, other = problem.disjunctions["box"], problem.disjunctions["other"]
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
    return depth if depth > VIOLATED * problem.tolerance and other != box else 0.0


@inner
def violation_at(problem: Problem, edges: Floats, number: int, box: int, place: Floats) -> float:
    """A disjunction's violation with one of its boxes at this place."""
    disjunction = problem.disjunctions[number]
    one = place if disjunction.box == box else edges[disjunction.box]
    return nearest_disjunct(problem, disjunction, one, place if disjunction.other == box else edges[disjunction.other])[
        1
    ]


@inner
def gather(problem: Problem, state: SearchState, place: Floats) -> None:
    """List the boxes near a place, so that pricing need not look at all."""
    region, run = state.scratch[REGION], state.run[0]
    reach = _REACH * max(place[RIGHT] - place[LEFT], place[TOP] - place[BOTTOM])
    for edge in range(4):
        region[edge] = place[edge] + reach if edge & 1 else place[edge] - reach
    gap, count = problem.gap, 0
    left, right, bottom, top = region[LEFT] - gap, region[RIGHT] + gap, region[BOTTOM] - gap, region[TOP] + gap
    for other in range(len(state.everyone)):
        its = state.edges[other]
        state.near[count] = other
        count += (its[RIGHT] > left) & (its[LEFT] < right) & (its[TOP] > bottom) & (its[BOTTOM] < top)
    run.near = count
    run.work += 2 * len(state.everyone)


@inner
def is_gathered(region: Floats, place: Floats) -> bool:
    within_x = region[LEFT] <= place[LEFT] and place[RIGHT] <= region[RIGHT]
    return within_x and region[BOTTOM] <= place[BOTTOM] and place[TOP] <= region[TOP]


@inner
def displacement_cost(state: SearchState, box: int, place: Floats) -> float:
    dx, dy = (
        (place[LEFT] + place[RIGHT]) / 2 - state.origins[box, 0],
        (place[BOTTOM] + place[TOP]) / 2 - state.origins[box, 1],
    )
    return state.displacement_weights[box] * (abs(dx) + abs(dy))


@inner
def penalised_cost(problem: Problem, state: SearchState, box: int, place: Floats, enough: float) -> float:
    """What it costs to have the box at this place. The sum ends early once it is `enough`."""
    run, total = state.run[0], displacement_cost(state, box, place)
    run.work += 60 + 10 * (state.starts[box + 1] - state.starts[box])
    for number in state.own[state.starts[box] : state.starts[box + 1]]:
        violation = violation_at(problem, state.edges, number, box, place)
        if violation > 0:
            total += state.disjunction_weights[number] * (violation + run.fixed_penalty)
    for other in state.near[: run.near] if is_gathered(state.scratch[REGION], place) else state.everyone[:]:
        if total >= enough:
            break
        depth = overlap(problem, box, place, other, state.edges[other])
        if depth > 0:
            total += state.pair_weights[pair_entry(state.pair_weights, box, other)] * (depth + run.fixed_penalty)
        run.work += 3
    return total
