"""From any rough layout to a valid one near it, by guided local search.

In each round, every box at fault moves to a cheaper place, and then the faults that remain get dearer. So a box that
is stuck comes to push its neighbours, and they theirs, until the room that is free has been used.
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
from flpgen.search.legalisation.penalties import Crowd, choice_miss, make_crowd, overlap, pair_entry
from flpgen.search.random_numbers import seeded, uniform
from flpgen.search.shapes import copy_edges, shape_all

#: A fault's weight rises by a factor in this range for each of its boxes. Steeper rises stir a layout up for less.
_LEAST_RISE, _MOST_RISE = 1.02, 1.1
#: Every weight fades towards 1 by this factor, once in so many rounds.
_FADING, _FADING_ROUNDS = 0.97, 32
#: An attempt that misses less by this share is a gain.
_GAIN = 0.01
#: No weight passes this, which keeps the sums finite where a fault cannot be mended.
_HEAVIEST = 1e12


class Attempt(NamedTuple):
    edges: Floats
    #: The priced sum of what its faults miss. At 0 it is a layout.
    missed: float
    #: For each box, the rounds in which it was at fault.
    blame: Indices


def separate(
    problem: Problem, rough: Floats, effort: float, rng: np.random.Generator, offer: Callable[[Attempt], object]
) -> Steps[Attempt]:
    """The edges with the least missed, once this effort has brought no gain.

    Each box starts at its centre and in its shape. Every attempt that misses less than those before is offered, so
    that one is at hand if the work is called off.
    """
    crowd = make_crowd(problem, rough, seeded(rng))
    run, spent, attempt = crowd.run[0], 0, Attempt(rough, math.inf, crowd.blame)
    shape_all(problem, crowd.edges)
    while attempt.missed > 0 and spent < effort:
        run["effort"] = 0
        _work(problem, crowd, SLICE)
        spent += int(run["effort"])
        if run["least_missed"] < attempt.missed:
            spent = 0 if run["least_missed"] < attempt.missed * (1 - _GAIN) else spent
            offer(attempt := Attempt(crowd.best.copy(), float(run["least_missed"]), crowd.blame))
        yield int(run["effort"])
    return attempt


@entry
def _work(problem: Problem, crowd: Crowd, effort: int) -> None:
    """A round has two turns for each box: first all are judged, and then all move."""
    run, count = crowd.run[0], len(problem.boxes)
    while run.effort < effort and run.least_missed > 0:
        box = run.turn % count
        if crowd.is_suspect[box] and run.turn < count:
            _judge(problem, crowd, box)
        elif crowd.is_suspect[box]:
            shift(problem, crowd, box)
        run.turn = (run.turn + 1) % (2 * count)
        if run.turn == count:
            _end_judging(crowd)


@inner
def _judge(problem: Problem, crowd: Crowd, box: int) -> None:
    """Raise the weights of the box's faults, and suspect the others in them. With none, it is cleared."""
    run, place, missed = crowd.run[0], crowd.edges[box], 0.0
    for other in crowd.everyone:
        depth = overlap(problem, box, place, other, crowd.edges[other])
        if depth > 0:
            missed += depth + run.fine
            _raise(crowd, crowd.pair_weights, pair_entry(crowd.pair_weights, box, other), other)
    for number in crowd.own[crowd.starts[box] : crowd.starts[box + 1]]:
        lacking = choice_miss(problem, crowd.edges, number, box, place)
        if lacking > 0:
            missed += lacking + run.fine
            _raise(
                crowd, crowd.choice_weights, number, problem.choices[number].box + problem.choices[number].other - box
            )
    crowd.is_suspect[box] = missed > 0
    crowd.blame[box] += missed > 0
    run.missed += missed
    run.effort += 3 * len(crowd.everyone) + 10 * (crowd.starts[box + 1] - crowd.starts[box])


@inner
def _raise(crowd: Crowd, weights: Floats, at: int, other: int) -> None:
    weights[at] = min(weights[at] * (_LEAST_RISE + (_MOST_RISE - _LEAST_RISE) * uniform(crowd.dice)), _HEAVIEST)
    if other < len(crowd.is_suspect):
        crowd.is_suspect[other] = True


@inner
def _end_judging(crowd: Crowd) -> None:
    run = crowd.run[0]
    if run.missed < run.least_missed:
        run.least_missed = run.missed
        for box in range(len(crowd.is_suspect)):
            copy_edges(crowd.edges[box], crowd.best[box])
    run.missed, run.rounds = 0.0, run.rounds + 1
    run.effort += 4 * len(crowd.is_suspect)
    if run.rounds % _FADING_ROUNDS:
        return
    for weights in (crowd.pair_weights, crowd.choice_weights):
        for k in range(len(weights)):
            weights[k] = max(weights[k] * _FADING, 1.0)
        run.effort += len(weights) // 2
