"""Simulated annealing by moves that keep a layout valid, begun again and again from the best layout so far."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.order import Partners
from flpgen.exact.problem import sides_of
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.incumbent import Incumbent

#: The sweeps of the first round, their growth by round, and the most that do better than several shorter rounds.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 20.0, 1.5, 3000.0
#: A round that the deadline cuts short is lost, so none takes more work than this.
_MOST_WORK = 3e9
#: A round cools in so many stages, and then has one more at no temperature.
_STAGES = 24
#: The work of a stage in Python, and of beginning and ending a round, for each box.
_STAGE_WORK, _BOX_WORK = 10_000, 3000


class Neighbourhood(Protocol):
    """One kind of move, and the layout that it is changing."""

    #: The boxes that it moves, the steps in which each move is tried about once, and the work of a step.
    boxes: Indices
    sweep: int
    step_work: int
    #: The range that a round's first temperature is drawn from, and its last, in the unit of `_typical_change`.
    first_temperatures: tuple[float, float]
    last_temperature: float

    def begin(self, edges: Floats) -> None: ...
    def walk(self, steps: int, temperature: float) -> None: ...
    def edges(self) -> Floats: ...


def reheat(incumbent: Incumbent, partners: Partners, moves: Neighbourhood, rng: np.random.Generator) -> Steps[None]:
    """Search for ever. There must be a layout."""
    sweeps, per_slice = _FIRST_SWEEPS, math.ceil(SLICE / moves.step_work)
    while (edges := incumbent.edges) is not None:
        moves.begin(edges)
        unit = _typical_change(edges, partners, moves.boxes)
        first = math.exp(rng.uniform(*np.log(moves.first_temperatures)))
        per_stage = math.ceil(min(sweeps * moves.sweep, _MOST_WORK / moves.step_work) / _STAGES)
        for temperature in [*np.geomspace(first, moves.last_temperature, _STAGES).tolist(), 0.0]:
            for done in range(0, per_stage, per_slice):
                moves.walk(steps := min(per_slice, per_stage - done), temperature * unit)
                yield steps * moves.step_work + _STAGE_WORK
        incumbent.offer(moves.edges())
        yield _BOX_WORK * len(edges) + 5 * len(partners.weights)
        sweeps = min(sweeps * _GROWTH, _MOST_SWEEPS)


def _typical_change(edges: Floats, partners: Partners, boxes: Indices) -> float:
    """What it costs to move a box by its own size, where its flows pull at random: the root of their squares."""
    squares = np.diff(np.append(0.0, np.cumsum(partners.weights**2))[partners.starts])
    return float(np.sqrt(squares[boxes]).mean() * sides_of(edges[boxes]).max(axis=1).mean())
