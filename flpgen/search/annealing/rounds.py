"""Rounds of jostling, of growing effort, which find out the heat that suits the instance.

The best heat is the least at which the boxes harden without a jam. For hard blocks on a tight floor that is ten times
as high as for rooms that can change shape.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

from flpgen.arrays import Floats
from flpgen.exact.problem import cost
from flpgen.runtime.steps import Steps, counted
from flpgen.search.annealing.schedule import hardened, settled
from flpgen.search.annealing.state import pressure
from flpgen.search.global_placement.spreading import levelled
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.guided_search import separate
from flpgen.search.local_search.large_neighbourhood import Improver
from flpgen.search.slicing.floorplan import Order, loose_cells

#: The first round has this many visits in all, and at least the second number of sweeps.
_FIRST_VISITS, _LEAST_SWEEPS = 100_000, 150
#: The next has this many times as many, or the second number while none has made a layout.
_GROWTH, _FIRST_GROWTH = 2.0, 1.3
#: Rounds grow while they take less than this effort, or the second share of all so far, as one cut short is lost.
_SHORT, _SHARE_SO_FAR = 3e9, 0.1
#: The first heat of hardening as a share of the pressure, and the range of all.
_FIRST_HEAT, _COOLEST, _HOTTEST = 0.025, 0.015, 1.0
#: A round has jammed if separating adds this share to its cost.
_JAMMED = 0.005
#: The heat then rises by this factor, and otherwise falls by the second.
_RISE, _FALL = 1.6, 1.15
#: The patience in separating what faults are left, as a share of the effort before.
_SEPARATING = 0.25
#: A layout within this share of the best is improved, for the second share of that effort, and at this heat.
_PROMISING, _IMPROVING, _IMPROVING_HEAT = 0.03, 0.3, 0.005


class Jostler:
    """The first rounds start from the `guide`, if there is one. Later ones take new cells and the best by turns.

    The layouts on the way go to `note`. The `improver` must be its own, as both can pause in a move.
    """

    def __init__(
        self, incumbent: Incumbent, improver: Improver, guide: Floats | None, note: Callable[[Floats], object]
    ) -> None:
        self.incumbent, self.improver, self.guide, self.note = incumbent, improver, guide, note
        self.problem, self.rng = improver.problem, improver.rng
        #: The cost of its best layout, and whether that may yet be for want of heat.
        self.least, self.is_warming = math.inf, True

    def steps(self) -> Steps[None]:
        """Search for ever."""
        sweeps = max(_FIRST_VISITS / len(self.problem.boxes), _LEAST_SWEEPS)
        heat, spent = 0.0, 0
        for number in count():
            rough = yield from self._start(number)
            heat = min(max(heat or _FIRST_HEAT * pressure(self.problem, rough), _COOLEST), _HOTTEST)
            has_jammed, used = yield from counted(self._cool(rough, sweeps, heat))
            self.is_warming &= has_jammed and heat < _HOTTEST
            heat = heat * _RISE if has_jammed else heat / _FALL
            spent += used
            if used < max(_SHORT, _SHARE_SO_FAR * spent):
                sweeps *= _GROWTH if self.least < math.inf else _FIRST_GROWTH

    def _start(self, number: int) -> Steps[Floats]:
        if number % 2 and self.incumbent.edges is not None and not self.is_warming:
            return self.incumbent.edges
        order = self.guide if self.is_warming and self.guide is not None else Order.BY_GRAPH
        cells = yield from loose_cells(self.problem, order, self.rng)
        return (yield from levelled(self.problem, cells)) if self.problem.obstacles else cells

    def _cool(self, rough: Floats, sweeps: float, heat: float) -> Steps[bool]:
        """Make a layout at this heat, if one can be. Returns whether the boxes jammed."""
        edges, effort = yield from counted(hardened(self.problem, rough, sweeps, heat, self.rng))
        attempt = yield from separate(self.problem, edges, _SEPARATING * effort, self.rng, self.incumbent.offer_attempt)
        if attempt.missed > 0:
            return True
        self.incumbent.offer(attempt.edges)
        best = yield from settled(self.problem, attempt.edges, sweeps, heat, self.rng)
        self.note(best)
        if cost(self.problem, best) < self.incumbent.cost * (1 + _PROMISING):
            best = yield from self.improver.improve(best, _IMPROVING * effort, _IMPROVING_HEAT, self.note)
        self.incumbent.offer(best)
        self.least = min(self.least, cost(self.problem, best))
        return cost(self.problem, attempt.edges) > cost(self.problem, edges) * (1 + _JAMMED)
