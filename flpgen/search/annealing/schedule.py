"""The annealing schedule, in three phases.

First the temperature falls while the penalty weights adapt. Then it stays while the weights grow, which removes the
overlaps. Last, once the layout is valid, it falls again under moves that keep it so.

A temperature is a share of what a typical box's flows cost over a step of its side. A sweep is one visit to each box.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.annealing.moves import metropolis_steps
from flpgen.search.annealing.state import AnnealingState, make_state
from flpgen.search.random_numbers import seeded
from flpgen.search.shapes import shape_all

#: The first temperature is at least this, at which neighbours trade places but the whole keeps its order.
_WARM = 0.3
#: It is also at least this many times that of the second phase. The last temperature, at most, is the second number.
_WARMER, _COLD = 1.7, 0.002
#: The violations that the weights adapt to, as a share of a box's area, at the start and the end of the first phase.
_TARGET_VIOLATION = (0.3, 0.01)
#: The longest step as a share of a box's side: at first, in the second phase, and at last.
_LONG_STEP, _STEP, _SHORT_STEP = 0.6, 0.1, 0.02
#: In the first phase a weight can change e-fold this many times, and by at most the second share in a visit.
_ADAPTING, _MOST_ADAPTING = 100.0, 0.1
#: In the second, all weights grow e-fold this many times.
_PENALTY_GROWTH = 7.0
#: The shares of the sweeps that the three phases get.
_ADAPTIVE_SHARE, _GROWTH_SHARE, _VALID_SHARE = 0.68, 0.2, 0.12
#: The second goes on for this share at a time, as long as the violations fall to the second share.
_WAITING_SHARE, _WANING = 0.05, 0.9
#: A phase changes its settings up to so many times.
_LEVELS = 50
#: At this weight no saving pays for the least violation.
_PROHIBITIVE = 1e30
#: The work of making the state in Python, for each box and flow; and of a call.
_MAKING, _CALLING = 200, 20_000


def anneal_with_penalties(
    problem: Problem, rough: Floats, sweeps: float, temperature: float, rng: np.random.Generator
) -> Steps[Floats]:
    """The first two phases. A higher temperature leaves fewer violations, and a higher cost."""
    edges = rough.copy()
    shape_all(problem, edges)
    state = make_state(problem, edges, seeded(rng))
    yield _MAKING * (len(edges) + len(problem.flows))
    state.run["adapting"], state.run["penalty_growth"] = min(_ADAPTING / sweeps, _MOST_ADAPTING), 1.0
    temperatures = (max(_WARM, _WARMER * temperature), temperature)
    yield from _phase(problem, state, _ADAPTIVE_SHARE * sweeps, temperatures, (_LONG_STEP, _STEP), _TARGET_VIOLATION)
    state.run["adapting"], state.run["penalty_growth"] = 0.0, math.exp(_PENALTY_GROWTH / (_GROWTH_SHARE * sweeps))
    yield from _phase(problem, state, _GROWTH_SHARE * sweeps, (temperature, temperature), (_STEP, _STEP))
    # The middle of a large instance takes long to push the rest aside.
    state.run["penalty_growth"], before = 1.0, math.inf
    while 0 < (left := float(state.run["violations"][0])) < _WANING * before:
        before = left
        yield from _phase(problem, state, _WAITING_SHARE * sweeps, (temperature, temperature), (_STEP, _STEP))
    return state.edges


def anneal_valid(
    problem: Problem, edges: Floats, sweeps: float, temperature: float, rng: np.random.Generator
) -> Steps[Floats]:
    """Close up the gaps that this temperature left in a valid layout, by moves that keep it valid."""
    state = make_state(problem, edges, seeded(rng))
    yield _MAKING * (len(edges) + len(problem.flows))
    state.penalty_weights[:], state.run["penalty_growth"] = _PROHIBITIVE, 1.0
    yield from _phase(
        problem, state, _VALID_SHARE * sweeps, (temperature, min(temperature, _COLD)), (_STEP, _SHORT_STEP)
    )
    return state.edges


def _phase(
    problem: Problem,
    state: AnnealingState,
    sweeps: float,
    temperatures: tuple[float, float],
    steps: tuple[float, float],
    targets: tuple[float, float] = (1.0, 1.0),
) -> Steps[None]:
    """Each setting goes from its first value to its last, by equal factors. Leaves the mean violations in `run`."""
    run, levels = state.run[0], min(math.ceil(sweeps), _LEVELS)
    visits = math.ceil(sweeps / levels) * len(problem.boxes)
    first, last = np.array([temperatures, steps, targets]).T
    for temperature, step, target in np.geomspace(first, last, levels):
        run["temperature"], run["step"], run["target"] = temperature * run["force"] * run["side"], step, target
        run["visits"], run["violations"] = 0, 0.0
        while run["visits"] < visits:
            run["work"] = 0
            metropolis_steps(problem, state, visits, SLICE)
            yield int(run["work"]) + _CALLING
    run["violations"] /= visits
