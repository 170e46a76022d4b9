"""Proving a single row by dynamic programming, beside the branch and bound."""

from __future__ import annotations

import math
import time
from contextlib import suppress

from flpgen.exact.proof import Forecast
from flpgen.exact.single_row import MOST_BOXES, best_order, row_edges, work_for
from flpgen.problem.parts import NOISE
from flpgen.problem.single_row import SingleRow, is_free, whole_row
from flpgen.problem.tolerances import SAFETY
from flpgen.runtime.steps import Steps
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.repair import offer_leaf

#: The work of a second, on a usual machine and on a quick one. A program that even that could not finish is left out.
_USUAL_PACE, _QUICK_PACE = 1e9, 3e9


class RowProof:
    """The best order with no gaps is a bound whatever else ties the boxes, and the optimum if nothing does.

    For an instance that is no single row it does nothing.
    """

    def __init__(self, best: Incumbent, deadline: float) -> None:
        #: In the problem's units. It holds for every layout with the incumbent's slack, and is infinite if none fits.
        self.bound = 0.0
        self._best, self._deadline, self._row = best, deadline, whole_row(best.scaled.instance)
        self._steps = self._prove(self._row) if self._row else None
        self._work_done = self._whole_work = 0
        if self._row and len(self._row.boxes) <= MOST_BOXES and is_free(best.scaled.instance):
            self._whole_work = work_for(len(self._row.boxes))

    @property
    def forecast(self) -> Forecast | None:
        """There is one while the program is expected to end the whole proof."""
        done, whole = self._work_done, self._whole_work
        return Forecast(done / whole, (whole - done) / _USUAL_PACE) if done < whole else None

    def step(self) -> bool:
        """Do a slice of the work, or return False if none is left. Only one thread may call this."""
        work = next(self._steps, None) if self._steps else None
        self._work_done += work or 0
        return work is not None

    def _prove(self, row: SingleRow) -> Steps[None]:
        scaled, instance = self._best.scaled, self._best.scaled.instance
        # Neighbours may be too close by the slack, which comes to the same as each being that much shorter.
        slack = self._best.slack * (1 + SAFETY) * instance.floor[row.axis]
        lengths = row.lengths - slack
        # Only a pin can hold a box past the floor's edge.
        room = instance.floor[row.axis] * (1 + NOISE * instance.pinned.any()) + instance.clearance
        if math.fsum(lengths) + slack > room:
            self.bound = math.inf
        elif len(lengths) <= MOST_BOXES and time.monotonic() + work_for(len(lengths)) / _QUICK_PACE < self._deadline:
            with suppress(MemoryError):
                order, bound = yield from best_order(lengths, instance.weights)
                # The layout goes first, as the bound can end the run.
                self._best.offer(row_edges(scaled, row, order))
                offer_leaf(self._best, row_edges(scaled, row, order, slack))
                self.bound = bound / scaled.cost
            self._whole_work = 0
