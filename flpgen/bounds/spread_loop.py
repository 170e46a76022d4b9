"""All that `--spread` does: a first bound that needs no search, and then the cutting-plane loops that suit.

The work is counted, so the result depends on the instance alone. Nothing here is compiled.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.master import Cut, Master, spread_cut
from flpgen.bounds.metric_loop import MetricLoop
from flpgen.bounds.metric_master import MetricMaster
from flpgen.bounds.network import Network
from flpgen.bounds.path_loop import LEAST_VIOLATION, PathLoop
from flpgen.bounds.separation import WORK_PER_LOOK
from flpgen.bounds.spread import Spread
from flpgen.runtime.steps import Steps

#: The linear master has so many of the heaviest flows at most, with so many ends. None below this share of the top
#: gets cuts there.
_MOST_FLOWS, _MOST_ENDS, _LIGHTEST = 5000, 1200, 1e-9
#: The semidefinite master takes up to so many boxes and terminals.
_MOST_NODES = 500
#: The fewer flows join the boxes, the more triangles that master needs. So beyond so many nodes, with fewer than so
#: many such flows for each, paths go first; and beyond the second pair of limits they are alone. A tree-like graph of
#: 100 boxes got nothing from that master, and one of 150 with three flows each got 28% more than from paths.
_PATHS_FIRST, _PATHS_ALONE = (30, 3), (100, 2)


class SpreadLoop:
    """Soft boxes may lack the share `shortfall` of their areas. Close it, as it may start a process."""

    def __init__(self, network: Network, shortfall: float, is_over: Callable[[], bool]) -> None:
        self._shortfall, self._spread = shortfall, Spread(network, shortfall)
        self._linear = Master(network, is_over)
        self._loops: list[PathLoop | MetricLoop] = []
        self.share_done = 0.0

    @property
    def master(self) -> Master:
        """The one with the higher bound."""
        return self._best.master if self._loops else self._linear

    def start(self) -> Steps[None]:
        """The first bound, from rings that need no search."""
        master, network = self._linear, self._linear.network
        flows, light = _split(network.ends, network.weights, network.heaviest)
        master.set_aside(np.setdiff1d(np.arange(len(master.is_open)), flows), (yield from self._partner_rings(light)))
        cuts = yield from self._partner_rings(flows)
        if network.is_anchored:
            master.tie_to_centres(flows)
        yield master.add(cuts)
        self._loops = [PathLoop(master, self._shortfall)]

    def steps(self) -> Steps[None]:
        """After `start`, the rounds of each loop that suits the instance."""
        network, paths = self._linear.network, self._loops[0]
        nodes, flows = len(np.unique(network.ends)), (network.ends[1] < len(network.instance.boxes)).sum()

        def is_beyond(most_nodes: int, fewest_flows: int) -> bool:
            return nodes > most_nodes and flows < fewest_flows * nodes

        if not (2 < nodes <= _MOST_NODES and self._linear.is_open.any()) or is_beyond(*_PATHS_ALONE):
            yield from self._follow(paths, 0.0, 1.0)
            return
        if are_paths_first := is_beyond(*_PATHS_FIRST):
            yield from self._follow(paths, 0.0, 0.5)
        self._loops.append(metric := self._metric_loop())
        yield from self._follow(metric, self.share_done, 1.0)
        has_failed = not metric.master.is_solved or metric.master.bound <= self._linear.bound
        if has_failed and not are_paths_first:
            yield from self._follow(paths, 1.0, 1.0)

    def resume(self) -> Steps[None]:
        """More rounds of the better loop, after its master has had other cuts."""
        yield from self._follow(self._best, 0.0, 1.0)

    def find(self) -> Steps[list[Cut]]:
        """Cuts that the solution of `master` violates."""
        return self._best.find()

    def close(self) -> None:
        for loop in self._loops:
            if isinstance(loop, MetricLoop):
                loop.master.close()

    @property
    def _best(self) -> PathLoop | MetricLoop:
        return max(self._loops, key=lambda loop: loop.master.bound)

    def _follow(self, loop: PathLoop | MetricLoop, begin: float, end: float) -> Steps[None]:
        for work in loop.steps():
            self.share_done = begin + (end - begin) * loop.share_done
            yield work
        self.share_done = end

    def _metric_loop(self) -> MetricLoop:
        linear, network = self._linear, self._linear.network
        area = self._spread.areas[np.unique(network.ends)].sum()
        usual = max(float(2 * self._spread.crowd(area) / area**2), linear.bound)
        master = MetricMaster(network, linear.is_over, usual)
        if network.is_anchored:
            master.tie_to_centres(np.flatnonzero(linear.is_open))
        return MetricLoop(master, self._shortfall, linear.tight_cuts)

    def _partner_rings(self, flows: Indices) -> Steps[list[Cut]]:
        """For each box and terminal, the sum of rings that weighs each of its partners by their flow.

        The rings are nested, and take the partners in falling order of flow for each unit of area.
        """
        network, spread, cuts = self._linear.network, self._spread, []
        for centre, own, partners in _by_end(flows, network.ends[:, flows], spread.areas):
            order = np.argsort(-network.weights[own] / spread.areas[partners], kind="stable")
            own, partners = own[order], partners[order]
            areas, plain = spread.areas[partners], network.least[own]
            least = spread.ring(centre, areas.cumsum()) - (areas * spread.ring_loss(centre, partners)).cumsum()
            steps = -np.diff(network.weights[own] / areas, append=0)
            total = (steps * np.maximum(least, (areas * plain).cumsum())).sum()
            if total > (network.weights[own] * plain).sum() * (1 + LEAST_VIOLATION):
                cuts.append(spread_cut(own, network.weights[own], total))
            yield WORK_PER_LOOK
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
