"""The cutting-plane loop of the semidefinite master: rings, crowds and triangles, on the distances of all pairs."""

from __future__ import annotations

import math

import numpy as np

from flpgen.bounds.master import Cut, spread_cut
from flpgen.bounds.metric_master import MetricMaster
from flpgen.bounds.separation import Separator, violated_triangles
from flpgen.bounds.spread import Spread
from flpgen.formulations.found_cuts import METRIC
from flpgen.runtime.steps import Steps, counted

#: The rounds end after this work.
_WORK = 2e10
#: They also end when so many in a row have together raised the bound by less than this share; or the second number
#: of rounds, if the solver is still further than that from its optimum.
_STALL_ROUNDS, _UNSOLVED_STALL_ROUNDS, _LEAST_GAIN = 6, 20, 5e-4
#: A round looks at the boxes whole, and under one cap on their sides; or, if they are few, under this many over their
#: number. Each time, it looks for crowds until it has been through so many pairs.
_CAPS_TIMES_BOXES, _PAIRS = 50, 5e4
#: It has so many triangles for each node, up to a limit, as they fill the solver's factorisation.
_TRIANGLES_PER_NODE, _MOST_TRIANGLES = 5, 700
#: A cut must be violated by this share of the usual distance.
_LEAST_VIOLATION = 1e-5
_TRIANGLE = np.array([-1.0, 1.0, 1.0])


class MetricLoop:
    """Soft boxes may lack the share `shortfall` of their areas. The first round also has the cuts `known`."""

    def __init__(self, master: MetricMaster, shortfall: float, known: list[Cut]) -> None:
        self.master, self._shortfall, self._known = master, shortfall, known
        self._spread = Spread(master.network, shortfall)
        self._boxes = master.nodes[master.nodes < len(master.network.instance.boxes)]
        #: The caps that shorten some box.
        self._caps = np.unique(self._spread.long[self._boxes])[:-1]
        self._rng = np.random.default_rng(0)
        self.share_done = 0.0

    def steps(self) -> Steps[None]:
        """Rounds, until the work is spent or the bound has stopped rising."""
        master, spent, bounds, self.share_done = self.master, 0, [self.master.bound], 0.0
        while spent < _WORK:
            cuts, work = yield from counted(self.find())
            solving = master.add(self._known + cuts)
            spent, self._known = spent + work + solving, []
            bounds.append(master.bound)
            self.share_done = min(spent / _WORK, 1.0)
            yield solving
            is_near = abs(master.cost - master.bound) <= _LEAST_GAIN * master.bound
            rounds = _STALL_ROUNDS if is_near else _UNSOLVED_STALL_ROUNDS
            if not master.is_solved or (len(bounds) > rounds and bounds[-1] <= bounds[-1 - rounds] * (1 + _LEAST_GAIN)):
                break
        self.share_done = 1.0

    def find(self) -> Steps[list[Cut]]:
        """Cuts that the master's solution violates."""
        master, cuts = self.master, []
        table, tolerance = master.table(), _LEAST_VIOLATION * master.usual
        caps = self._rng.permutation(self._caps)[: max(_CAPS_TIMES_BOXES // len(self._boxes), 1)]
        crowds = math.ceil(_PAIRS / len(self._boxes) ** 2)
        for spread in (self._spread, *(Spread(master.network, self._shortfall, cap) for cap in caps)):
            separator = Separator(spread, master.nodes, table[: len(self._boxes)])
            for found in (yield from separator.separate(self._rng.permutation(len(table)), crowds)):
                if found.violation > tolerance:
                    i, j, weights = found.terms()
                    cuts.append(spread_cut(master.numbers[i, j], weights, found.least))
        most = min(_TRIANGLES_PER_NODE * len(table), _MOST_TRIANGLES)
        triangles = yield from violated_triangles(table, most, tolerance)
        sides = master.numbers[triangles[:, [0, 0, 2]], triangles[:, [1, 2, 1]]]
        return cuts + [Cut(pairs, _TRIANGLE, 0.0, METRIC) for pairs in sides]
