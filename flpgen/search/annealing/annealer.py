"""Restarts of the annealer, of growing length, which find out the temperature that suits the instance.

The best temperature is the least at which rising penalties remove the overlaps without a jam. For hard blocks on a
tight floor that is ten times as high as for rooms that can change shape.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

from flpgen.arrays import Floats
from flpgen.exact.problem import cost
from flpgen.runtime.steps import Steps, counted
from flpgen.search.annealing.schedule import anneal_valid, anneal_with_penalties
from flpgen.search.annealing.state import pressure
from flpgen.search.global_placement.spreading import spread_evenly
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.legaliser import legalise
from flpgen.search.local_search.large_neighbourhood import NeighbourhoodSearch
from flpgen.search.slicing.floorplan import Order, loose_cells

#: The first round has this many visits in all, and at least the second number of sweeps.
_FIRST_VISITS, _LEAST_SWEEPS = 100_000, 150
#: The next has this many times as many, or the second number while none has made a layout.
_GROWTH, _FIRST_GROWTH = 2.0, 1.3
#: Rounds grow while they take less than this work, or the second share of all so far, as one cut short is lost.
_SHORT, _SHARE_SO_FAR = 3e9, 0.1
#: The first round's temperature as a share of the pressure, and the range of all.
_FIRST_TEMPERATURE, _COOLEST, _HOTTEST = 0.025, 0.015, 1.0
#: A round has jammed if legalisation adds this share to its cost.
_JAMMED = 0.005
#: The temperature then rises by this factor, and otherwise falls by the second.
_RISE, _FALL = 1.6, 1.15
#: The work that legalisation may do without a gain, as a share of the annealing's.
_LEGALISING = 0.25
#: A layout within this share of the best gets large neighbourhood search, for the second share of the annealing's work,
#: and at this temperature.
_PROMISING, _LNS_WORK, _LNS_TEMPERATURE = 0.03, 0.3, 0.005


class Annealer:
    """The first rounds start from the `guide`, if there is one. Later ones take new cells and the best by turns.

    The layouts that it meets go to `note`. The `lns` must be its own, as both can pause in a move.
    """

    def __init__(
        self, incumbent: Incumbent, lns: NeighbourhoodSearch, guide: Floats | None, note: Callable[[Floats], object]
    ) -> None:
        self.incumbent, self.lns, self.guide, self.note = incumbent, lns, guide, note
        self.problem, self.rng = lns.problem, lns.rng
        #: The cost of its best layout, and whether that may yet be for want of temperature.
        self.least, self.is_warming = math.inf, True

    def steps(self) -> Steps[None]:
        """Search for ever."""
        sweeps = max(_FIRST_VISITS / len(self.problem.boxes), _LEAST_SWEEPS)
        temperature, spent = 0.0, 0
        for number in count():
            rough = yield from self._start(number)
            temperature = min(
                max(temperature or _FIRST_TEMPERATURE * pressure(self.problem, rough), _COOLEST), _HOTTEST
            )
            has_jammed, used = yield from counted(self._cool(rough, sweeps, temperature))
            self.is_warming &= has_jammed and temperature < _HOTTEST
            temperature = temperature * _RISE if has_jammed else temperature / _FALL
            spent += used
            if used < max(_SHORT, _SHARE_SO_FAR * spent):
                sweeps *= _GROWTH if self.least < math.inf else _FIRST_GROWTH

    def _start(self, number: int) -> Steps[Floats]:
        if number % 2 and self.incumbent.edges is not None and not self.is_warming:
            return self.incumbent.edges
        order = self.guide if self.is_warming and self.guide is not None else Order.BY_GRAPH
        cells = yield from loose_cells(self.problem, order, self.rng)
        return (yield from spread_evenly(self.problem, cells)) if self.problem.obstacles else cells

    def _cool(self, rough: Floats, sweeps: float, temperature: float) -> Steps[bool]:
        """Make a layout at this temperature, if one can be. Returns whether the boxes jammed."""
        edges, work = yield from counted(anneal_with_penalties(self.problem, rough, sweeps, temperature, self.rng))
        attempt = yield from legalise(self.problem, edges, _LEGALISING * work, self.rng, self.incumbent.offer_attempt)
        if attempt.violation > 0:
            return True
        self.incumbent.offer(attempt.edges)
        best = yield from anneal_valid(self.problem, attempt.edges, sweeps, temperature, self.rng)
        self.note(best)
        if cost(self.problem, best) < self.incumbent.cost * (1 + _PROMISING):
            best = yield from self.lns.improve(best, _LNS_WORK * work, _LNS_TEMPERATURE, self.note)
        self.incumbent.offer(best)
        self.least = min(self.least, cost(self.problem, best))
        return cost(self.problem, attempt.edges) > cost(self.problem, edges) * (1 + _JAMMED)
