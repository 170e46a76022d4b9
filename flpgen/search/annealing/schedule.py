"""How a throng cools: first soft, then hardening at a steady heat, and last, once it is a layout, settling.

A heat is a share of what a typical box's flows take for a step of its side. A sweep is one visit to each box.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.annealing.moves import jostle
from flpgen.search.annealing.state import Throng, make_throng
from flpgen.search.random_numbers import seeded
from flpgen.search.shapes import shape_all

#: The first heat is at least this, at which neighbours trade places but the whole keeps its order.
_WARM = 0.3
#: It is also at least this many times the heat of hardening. The last heat, at most, is the second number.
_WARMER, _COLD = 1.7, 0.002
#: The share of its area that a box's faults may take while it is soft, at first and at last.
_LEEWAY = (0.3, 0.01)
#: The longest step as a share of a box's side: at first, while hardening, and at last.
_LONG_STEP, _STEP, _SHORT_STEP = 0.6, 0.1, 0.02
#: A soft box's hardness can change e-fold this many times, and by at most the second share in a visit.
_ADAPTING, _MOST_ADAPTING = 100.0, 0.1
#: All then harden e-fold this many times.
_HARDENING = 7.0
#: The shares of the sweeps that the three phases get.
_SOFT_SHARE, _HARDENING_SHARE, _SETTLING_SHARE = 0.68, 0.2, 0.12
#: Hardening goes on for this share at a time, as long as the faults fall to the second share.
_WAITING_SHARE, _WANING = 0.05, 0.9
#: A phase changes its settings up to so many times.
_STAIRS = 50
#: At this hardness no saving pays for the least fault.
_RIGID = 1e30
#: The effort of making a throng in Python, for each box and flow; and of a call.
_MAKING, _CALLING = 200, 20_000


def hardened(problem: Problem, rough: Floats, sweeps: float, heat: float, rng: np.random.Generator) -> Steps[Floats]:
    """Edges of low cost with few faults, if any. A higher heat of hardening leaves fewer, and a higher cost."""
    edges = rough.copy()
    shape_all(problem, edges)
    throng = make_throng(problem, edges, seeded(rng))
    yield _MAKING * (len(edges) + len(problem.flows))
    throng.run["adapting"], throng.run["hardening"] = min(_ADAPTING / sweeps, _MOST_ADAPTING), 1.0
    heats = (max(_WARM, _WARMER * heat), heat)
    yield from _phase(problem, throng, _SOFT_SHARE * sweeps, heats, (_LONG_STEP, _STEP), _LEEWAY)
    throng.run["adapting"], throng.run["hardening"] = 0.0, math.exp(_HARDENING / (_HARDENING_SHARE * sweeps))
    yield from _phase(problem, throng, _HARDENING_SHARE * sweeps, (heat, heat), (_STEP, _STEP))
    # The middle of a large crowd takes long to push the rest aside.
    throng.run["hardening"], before = 1.0, math.inf
    while 0 < (left := float(throng.run["faults"][0])) < _WANING * before:
        before = left
        yield from _phase(problem, throng, _WAITING_SHARE * sweeps, (heat, heat), (_STEP, _STEP))
    return throng.edges


def settled(problem: Problem, edges: Floats, sweeps: float, heat: float, rng: np.random.Generator) -> Steps[Floats]:
    """Close up the gaps that this heat left in a valid layout, by moves that keep it valid."""
    throng = make_throng(problem, edges, seeded(rng))
    yield _MAKING * (len(edges) + len(problem.flows))
    throng.hardness[:], throng.run["hardening"] = _RIGID, 1.0
    yield from _phase(problem, throng, _SETTLING_SHARE * sweeps, (heat, min(heat, _COLD)), (_STEP, _SHORT_STEP))
    return throng.edges


def _phase(
    problem: Problem,
    throng: Throng,
    sweeps: float,
    heats: tuple[float, float],
    steps: tuple[float, float],
    leeways: tuple[float, float] = (1.0, 1.0),
) -> Steps[None]:
    """Each setting goes from its first value to its last, by equal factors. Leaves a box's mean faults in `run`."""
    run, stairs = throng.run[0], min(math.ceil(sweeps), _STAIRS)
    visits = math.ceil(sweeps / stairs) * len(problem.boxes)
    first, last = np.array([heats, steps, leeways]).T
    for heat, step, leeway in np.geomspace(first, last, stairs):
        run["heat"], run["step"], run["leeway"] = heat * run["force"] * run["side"], step, leeway
        run["visits"], run["faults"] = 0, 0.0
        while run["visits"] < visits:
            run["effort"] = 0
            jostle(problem, throng, visits, SLICE)
            yield int(run["effort"]) + _CALLING
    run["faults"] /= visits
