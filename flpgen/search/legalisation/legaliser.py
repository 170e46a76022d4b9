"""Legalisation by guided local search: from any rough layout to a valid one near it.

In each round, every box with a violation moves to a cheaper place, and then the weights of the remaining violations
rise. So a box that is stuck comes to push its neighbours, and they theirs, until the room that is free has been used.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import Problem
from flpgen.runtime.compiling import entry, inner
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.legalisation.moves import shift
from flpgen.search.legalisation.penalties import SearchState, make_state, overlap, pair_entry, violation_at
from flpgen.search.random_numbers import seeded, uniform
from flpgen.search.shapes import copy_edges, shape_all

#: A violation's weight rises by a factor in this range for each of its boxes. Steeper rises disturb a layout for less.
_LEAST_RISE, _MOST_RISE = 1.02, 1.1
#: Every weight fades towards 1 by this factor, once in so many rounds.
_FADING, _FADING_ROUNDS = 0.97, 32
#: An attempt whose violation is less by this share is a gain.
_GAIN = 0.01
#: No weight passes this, which keeps the sums finite where a violation cannot be removed.
_HEAVIEST = 1e12


class Attempt(NamedTuple):
    edges: Floats
    #: The sum of its violations, each with the fixed penalty. At 0 it is a layout.
    violation: float
    #: For each box, the rounds in which it had a violation.
    violation_counts: Indices


def legalise(
    problem: Problem, rough: Floats, work: float, rng: np.random.Generator, offer: Callable[[Attempt], object]
) -> Steps[Attempt]:
    """The edges with the least violation, once this much work has brought no gain.

    Each box starts at its centre and in its shape. Every attempt that is better than those before is offered, so that
    one is at hand if the search is called off.
    """
    state = make_state(problem, rough, seeded(rng))
    run, spent, attempt = state.run[0], 0, Attempt(rough, math.inf, state.violation_counts)
    shape_all(problem, state.edges)
    while attempt.violation > 0 and spent < work:
        run["work"] = 0
        _run_rounds(problem, state, SLICE)
        spent += int(run["work"])
        if run["least_violation"] < attempt.violation:
            spent = 0 if run["least_violation"] < attempt.violation * (1 - _GAIN) else spent
            offer(attempt := Attempt(state.best.copy(), float(run["least_violation"]), state.violation_counts))
        yield int(run["work"])
    return attempt


@entry
def _run_rounds(problem: Problem, state: SearchState, work: int) -> None:
    """A round has two turns for each box: first all are judged, and then all move."""
    run, count = state.run[0], len(problem.boxes)
    while run.work < work and run.least_violation > 0:
        box = run.turn % count
        if state.may_violate[box] and run.turn < count:
            _raise_weights(problem, state, box)
        elif state.may_violate[box]:
            shift(problem, state, box)
        run.turn = (run.turn + 1) % (2 * count)
        if run.turn == count:
            _end_round(state)


@inner
def _raise_weights(problem: Problem, state: SearchState, box: int) -> None:
    """Raise the weights of the box's violations, and mark the other boxes in them. With none, it is unmarked."""
    run, place, violation = state.run[0], state.edges[box], 0.0
    for other in state.everyone:
        depth = overlap(problem, box, place, other, state.edges[other])
        if depth > 0:
            violation += depth + run.fixed_penalty
            _raise(state, state.pair_weights, pair_entry(state.pair_weights, box, other), other)
    for number in state.own[state.starts[box] : state.starts[box + 1]]:
        lacking = violation_at(problem, state.edges, number, box, place)
        if lacking > 0:
            violation += lacking + run.fixed_penalty
            _raise(
                state,
                state.disjunction_weights,
                number,
                problem.disjunctions[number].box + problem.disjunctions[number].other - box,
            )
    state.may_violate[box] = violation > 0
    state.violation_counts[box] += violation > 0
    run.violation += violation
    run.work += 3 * len(state.everyone) + 10 * (state.starts[box + 1] - state.starts[box])


@inner
def _raise(state: SearchState, weights: Floats, at: int, other: int) -> None:
    weights[at] = min(weights[at] * (_LEAST_RISE + (_MOST_RISE - _LEAST_RISE) * uniform(state.random_state)), _HEAVIEST)
    if other < len(state.may_violate):
        state.may_violate[other] = True


@inner
def _end_round(state: SearchState) -> None:
    run = state.run[0]
    if run.violation < run.least_violation:
        run.least_violation = run.violation
        for box in range(len(state.may_violate)):
            copy_edges(state.edges[box], state.best[box])
    run.violation, run.rounds = 0.0, run.rounds + 1
    run.work += 4 * len(state.may_violate)
    if run.rounds % _FADING_ROUNDS:
        return
    for weights in (state.pair_weights, state.disjunction_weights):
        for k in range(len(weights)):
            weights[k] = max(weights[k] * _FADING, 1.0)
        run.work += len(weights) // 2
