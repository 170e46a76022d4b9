"""The cutting-plane loop for spread cuts, which go where the master's distances leave boxes too little room.

The work is counted, so the result depends on the instance alone. Nothing here is compiled.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.master import Cut, Master
from flpgen.bounds.paths import Paths
from flpgen.bounds.separation import Separator, ViolatedCut
from flpgen.bounds.spread import Spread
from flpgen.formulations.found_cuts import SPREAD
from flpgen.runtime.steps import Steps, counted

#: The rounds end after this work, or when so many in a row have together raised the bound by less than this share.
_WORK, _STALL_ROUNDS, _LEAST_GAIN = 1e10, 20, 3e-3
#: The master has so many of the heaviest flows at most, with so many ends. None below this share of the top gets cuts.
_MOST_FLOWS, _MOST_ENDS, _LIGHTEST = 5000, 1200, 1e-9
#: Cuts are looked for at a running mean of the master's solutions, which keeps this share of itself each round.
_SMOOTHING = 0.9
#: Separation looks about this many centres at most; for crowds, until it has been through so many pairs.
_CENTRES, _PAIRS = 100, 5e5
#: A round takes the most violated cuts, up to this many and this many terms.
_CUTS, _TERMS = 30, 20_000
#: A cut must be violated by this share of its right side.
_LEAST_VIOLATION = 1e-4
#: The work of a look about one centre, and for each pair of boxes that is looked at or routed.
_WORK_PER_LOOK, _WORK_PER_PAIR, _WORK_PER_PATH = 300_000, 20, 200


class SpreadLoop:
    """Soft boxes may lack the share `shortfall` of their areas."""

    def __init__(self, master: Master, shortfall: float) -> None:
        self.master, network = master, master.network
        self._spread, self._shortfall = Spread(network, shortfall), shortfall
        self._flows, self._light = _split(network.ends, network.weights, network.heaviest)
        #: The boxes, and then the terminals, that the master's flows join.
        self._nodes, ends = np.unique(network.ends[:, self._flows], return_inverse=True)
        self._ends = ends.reshape(2, -1)
        self._boxes = int((self._nodes < len(network.instance.boxes)).sum())
        self._rng = np.random.default_rng(0)
        self._mean: Floats | None = None
        self.share_done = 0.0

    def start(self) -> Steps[None]:
        """The first bound, from rings that need no search."""
        master = self.master
        left_out = np.setdiff1d(np.arange(len(master.is_open)), self._flows)
        master.set_aside(left_out, (yield from self._partner_rings(self._light)))
        cuts = yield from self._partner_rings(self._flows)
        if master.network.is_anchored:
            master.tie_to_centres()
        yield master.add(cuts)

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
            violated += yield from self._separate(Separator(spread, self._nodes, paths))

        cuts, terms = [], 0
        for found in sorted(violated, key=lambda found: -found.violation):
            pairs = found.terms()
            cut = _cut(self._flows, paths.loads(*pairs), found.least)
            yield _WORK_PER_PATH * len(pairs[0])
            if (cut.weights * self.master.distances[cut.flows]).sum() < cut.least * (1 - _LEAST_VIOLATION):
                cuts.append(cut)
                terms += len(cut.flows)
            if len(cuts) >= _CUTS or terms >= _TERMS:
                break
        return cuts

    def _separate(self, separator: Separator) -> Steps[list[ViolatedCut]]:
        """The violated rings and crowds about some random centres."""
        centres = self._rng.permutation(len(self._nodes))[:_CENTRES]
        rings, crowds = [], {}
        for centre in centres.tolist():
            if ring := separator.ring(centre):
                rings.append(ring)
            yield _WORK_PER_LOOK
        for box in centres[centres < self._boxes][: math.ceil(_PAIRS / self._boxes**2)].tolist():
            if crowd := separator.crowd(box):
                crowds[crowd.boxes.tobytes()] = crowd
            yield _WORK_PER_LOOK + _WORK_PER_PAIR * self._boxes**2
        return [*rings, *crowds.values()]

    def _partner_rings(self, flows: Indices) -> Steps[list[Cut]]:
        """For each box and terminal, the sum of rings that weighs each of its partners by their flow.

        The rings are nested, and take the partners in falling order of flow for each unit of area.
        """
        network, spread, cuts = self.master.network, self._spread, []
        for centre, own, partners in _by_end(flows, network.ends[:, flows], spread.areas):
            order = np.argsort(-network.weights[own] / spread.areas[partners], kind="stable")
            own, partners = own[order], partners[order]
            areas, plain = spread.areas[partners], network.least[own]
            least = spread.ring(centre, areas.cumsum()) - (areas * spread.ring_loss(centre, partners)).cumsum()
            steps = -np.diff(network.weights[own] / areas, append=0)
            total = (steps * np.maximum(least, (areas * plain).cumsum())).sum()
            if total > (network.weights[own] * plain).sum() * (1 + _LEAST_VIOLATION):
                cuts.append(_cut(own, network.weights[own], total))
            yield _WORK_PER_LOOK
        return cuts


def _split(ends: Indices, weights: Floats, heaviest: float) -> tuple[Indices, Indices]:
    """The flows for the master, and the lighter ones that still get cuts."""
    ranked = np.argsort(-weights, kind="stable")[: (weights > _LIGHTEST * heaviest).sum()]
    first_seen = np.sort(np.unique(ends[:, ranked[:_MOST_FLOWS]].T, return_index=True)[1]) // 2
    count = first_seen[_MOST_ENDS] if len(first_seen) > _MOST_ENDS else _MOST_FLOWS
    return np.sort(ranked[:count]), np.sort(ranked[count:])


def _by_end(flows: Indices, ends: Indices, areas: Floats) -> Iterator[tuple[int, Indices, Indices]]:
    """Each box or terminal, with those of the flows that join it to boxes, and those boxes."""
    centres, partners, flows = ends.ravel(), ends[::-1].ravel(), np.tile(flows, 2)
    order = np.flatnonzero(areas[partners] > 0)
    order = order[centres[order].argsort(kind="stable")]
    for part in np.split(order, np.flatnonzero(np.diff(centres[order])) + 1) if len(order) else ():
        yield int(centres[part[0]]), flows[part], partners[part]


def _cut(flows: Indices, weights: Floats, least: float) -> Cut:
    """With the largest weight as 1."""
    used, top = weights > 0, weights.max()
    return Cut(flows[used], weights[used] / top, float(least / top), SPREAD)
