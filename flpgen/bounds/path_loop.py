"""The cutting-plane loop of the linear master: rings and crowds, with each distance replaced by a path of flows."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats
from flpgen.bounds.master import Cut, Master, spread_cut
from flpgen.bounds.paths import Paths
from flpgen.bounds.separation import Separator
from flpgen.bounds.spread import Spread
from flpgen.runtime.steps import Steps, counted

#: The rounds end after this work, or when so many in a row have together raised the bound by less than this share.
_WORK, _STALL_ROUNDS, _LEAST_GAIN = 1e10, 20, 3e-3
#: Cuts are looked for at a running mean of the master's solutions, which keeps this share of itself each round.
_SMOOTHING = 0.9
#: Separation looks about this many centres at most; for crowds, until it has been through so many pairs.
_CENTRES, _PAIRS = 100, 5e5
#: A round takes the most violated cuts, up to this many and this many terms.
_CUTS, _TERMS = 30, 20_000
#: A cut must be violated by this share of its right side.
LEAST_VIOLATION = 1e-4
#: The work for each pair of boxes that is routed.
_WORK_PER_PATH = 200


class PathLoop:
    """Soft boxes may lack the share `shortfall` of their areas."""

    def __init__(self, master: Master, shortfall: float) -> None:
        self.master, network = master, master.network
        self._spread, self._shortfall = Spread(network, shortfall), shortfall
        self._flows = np.flatnonzero(master.is_open)
        #: The boxes, and then the terminals, that the master's flows join.
        self._nodes, ends = np.unique(network.ends[:, self._flows], return_inverse=True)
        self._ends = ends.reshape(2, -1)
        self._boxes = int((self._nodes < len(network.instance.boxes)).sum())
        self._rng = np.random.default_rng(0)
        self._mean: Floats | None = None
        self.share_done = 0.0

    def steps(self) -> Steps[None]:
        """Rounds, until the work is spent or the bound has stopped rising."""
        spent, bounds, self.share_done = 0, [self.master.bound], 0.0
        while spent < _WORK:
            cuts, work = yield from counted(self.find())
            if not cuts:
                break
            solving = self.master.add(cuts)
            spent += work + solving
            bounds.append(self.master.bound)
            self.share_done = min(spent / _WORK, 1.0)
            yield solving
            if len(bounds) > _STALL_ROUNDS and bounds[-1] < bounds[-1 - _STALL_ROUNDS] * (1 + _LEAST_GAIN):
                break
        self.share_done = 1.0

    def find(self) -> Steps[list[Cut]]:
        """Cuts that the master's solution violates. Those that the mean violates last longer, and come first."""
        if not len(self._flows):
            return []
        solution = self.master.distances[self._flows]
        if self._mean is None:
            # A solution puts all its length into a few flows. The mean starts with that cost shared evenly.
            weights, least = self.master.network.weights[self._flows], self.master.network.least[self._flows]
            self._mean = least + (weights * (solution - least)).sum() / weights.sum()
        self._mean = _SMOOTHING * self._mean + (1 - _SMOOTHING) * solution
        cuts = yield from self._find_at(self._mean)
        if not cuts:
            self._mean = solution
            cuts = yield from self._find_at(solution)
        return cuts

    def _find_at(self, distances: Floats) -> Steps[list[Cut]]:
        paths = Paths(self._ends, distances, self._boxes)
        yield _WORK_PER_PATH * self._boxes * len(self._nodes)
        # Boxes are looked at whole, and cut down to the length of a random one.
        cap = self._spread.long[self._rng.choice(self._nodes[: self._boxes])]
        violated = []
        for spread in (self._spread, Spread(self.master.network, self._shortfall, cap)):
            centres = self._rng.permutation(len(self._nodes))[:_CENTRES]
            separator = Separator(spread, self._nodes, paths.lengths)
            violated += yield from separator.separate(centres, math.ceil(_PAIRS / self._boxes**2))

        cuts, terms = [], 0
        for found in sorted(violated, key=lambda found: -found.violation):
            pairs = found.terms()
            cut = spread_cut(self._flows, paths.loads(*pairs), found.least)
            yield _WORK_PER_PATH * len(pairs[0])
            if (cut.weights * self.master.distances[cut.pairs]).sum() < cut.least * (1 - LEAST_VIOLATION):
                cuts.append(cut)
                terms += len(cut.pairs)
            if len(cuts) >= _CUTS or terms >= _TERMS:
                break
        return cuts
