"""Branch and bound over which boxes move. Each set that it cannot rule out is solved by the tree.

Every layout's set of moves is in a waiting node or a running one, or the layout costs at least `_closed`.
"""

from __future__ import annotations

import heapq
import math
from itertools import islice
from threading import Lock
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.builtin.relayout.incumbent import MovesIncumbent
from flpgen.builtin.relayout.problem import ROUNDING, whole_edges
from flpgen.exact.order import Partners
from flpgen.exact.proof import most_threads
from flpgen.exact.tasks import Runner, Task, whole_tree
from flpgen.formulations.move_limit import matching_size
from flpgen.problem.tolerances import SAFETY
from flpgen.runtime.steps import Steps

#: Beyond so many waiting nodes the search goes depth first, which takes no more memory.
_MOST_WAITING = 300_000
#: The work of branching on a box in Python, and of setting a set's tree up.
_BRANCHING, _SETTING_UP = 20_000, 300_000
#: What `_Node.place` is where no more boxes may move.
_DECIDED = -1


class _Node(NamedTuple):
    """These boxes move, and perhaps more: any from this place on in the order by gain, but for those that stay."""

    bound: float
    #: No layout in which only these boxes move costs less.
    own_bound: float
    moves: tuple[int, ...]
    stays: tuple[int, ...]
    place: int


class MovesProof:
    """Costs are in the problem's units. Any number of threads may take `steps`."""

    def __init__(self, best: MovesIncumbent, gap: float) -> None:
        self._best, self._gap, self._relayout, self._lock = best, gap, best.relayout, Lock()
        relayout = best.relayout
        self._problem = relayout.relaxed(best.slack * (1 + SAFETY))
        flows, costs = self._problem.flows, relayout.flow_costs(relayout.today)
        # A flow's gain is the most that it can save if one of its ends moves.
        gains = (costs - flows["weight"] * flows["least"]).clip(min=0)
        self._partners = Partners(flows["first"], flows["second"], gains, len(relayout.today))
        ends = np.concatenate([flows["first"], flows["second"]])
        self._gains: list[float] = np.bincount(ends, np.tile(gains, 2), len(relayout.today)).tolist()
        self._order = sorted(range(relayout.count), key=lambda box: -self._gains[box])
        today = (self._problem.constant + float(costs.sum())) * (1 - ROUNDING)
        self._least = max(today - float(gains.sum()), 0.0)
        self._closed = math.inf
        self._heap: list[_Node] = []
        self._stack: list[_Node] = []
        self._running: list[_Node] = []
        root = _Node(0.0, today, (), (), 0)
        for box in np.flatnonzero(relayout.must_move).tolist():
            root = self._moving(root, box)
        self._add(root)
        free, spare = relayout.count - len(root.moves), relayout.most - len(root.moves)
        #: How many sets there are at most, and how many have been solved.
        self.sets, self.solved = sum(math.comb(free, size) for size in range(spare + 1)), 0

    @property
    def bound(self) -> float:
        """It is infinite once there is proved to be no layout."""
        with self._lock:
            return min([self._closed, *(node.bound for node in self._heap[:1] + self._stack + self._running)])

    @property
    def finished(self) -> bool:
        with self._lock:
            return not (self._heap or self._stack or self._running)

    def most_threads(self) -> int:
        """How many trees fit in memory side by side, to judge by the first set."""
        relayout = self._relayout
        chosen = np.array(self._order[: max(relayout.most, 1)], dtype=np.intp)
        return most_threads(relayout.window(self._problem, relayout.today, chosen).problem) if len(chosen) else 1

    def steps(self) -> Steps[None]:
        """They go on for ever, with no work while no node waits."""
        while True:
            with self._lock:
                node = self._take()
                if node and node.place != _DECIDED:
                    self._branch(node)
                elif node:
                    self._running.append(node)
            if node and node.place == _DECIDED:
                bound = yield from self._solve(node.moves)
                with self._lock:
                    self._closed, self.solved = min(self._closed, max(bound, node.bound)), self.solved + 1
                    self._running.remove(node)
            yield _BRANCHING + len(self._relayout.pairs) * _BRANCHING // 100 if node else 0

    def _cutoff(self) -> float:
        return self._best.cutoff(self._gap)

    def _take(self) -> _Node | None:
        if self._stack:
            return self._stack.pop()
        if self._heap and self._heap[0].bound >= self._cutoff():
            self._closed = min(self._closed, self._heap[0].bound)
            self._heap.clear()
        return heapq.heappop(self._heap) if self._heap else None

    def _branch(self, node: _Node) -> None:
        """On a pair that breaks a rule, or else on the box with the highest gain."""
        if broken := [pair for pair in self._relayout.pairs if pair[0] not in node.moves and pair[1] not in node.moves]:
            if len(node.moves) + matching_size(broken) <= self._relayout.most:
                one, other = broken[0]
                if one not in node.stays:
                    self._add(self._moving(node, one))
                if other not in node.stays:
                    self._add(self._moving(node._replace(stays=(*node.stays, one)), other))
        elif places := self._open_places(node, 1):
            node = node._replace(place=places[0] + 1)
            self._add(node)
            self._add(self._moving(node, self._order[places[0]]))
        else:
            self._add(node._replace(place=_DECIDED))

    def _moving(self, node: _Node, box: int) -> _Node:
        """A flow to a box that moves already has had its gain."""
        gain = self._gains[box] - float(self._partners.row(box)[[*node.moves]].sum())
        return node._replace(own_bound=node.own_bound - gain, moves=(*node.moves, box))

    def _open_places(self, node: _Node, most: int) -> list[int]:
        """The first places in the order whose boxes may move too."""
        if node.place == _DECIDED:
            return []
        taken, spare = {*node.moves, *node.stays}, self._relayout.most - len(node.moves)
        places = (place for place in range(node.place, len(self._order)) if self._order[place] not in taken)
        return list(islice(places, max(min(most, spare), 0)))

    def _add(self, node: _Node) -> None:
        if len(node.moves) > self._relayout.most:
            return
        gain = sum(self._gains[self._order[place]] for place in self._open_places(node, len(self._order)))
        node = node._replace(bound=max(node.bound, node.own_bound - gain, self._least))
        if node.bound >= self._cutoff():
            self._closed = min(self._closed, node.bound)
        elif len(self._heap) < _MOST_WAITING:
            heapq.heappush(self._heap, node)
        else:
            self._stack.append(node)

    def _solve(self, boxes: tuple[int, ...]) -> Steps[float]:
        """A bound for the layouts in which just these boxes move."""
        relayout, moves = self._relayout, np.zeros(self._relayout.count, dtype=bool)
        moves[[*boxes]] = True
        window = relayout.window(self._problem, relayout.today, np.flatnonzero(moves))
        yield _SETTING_UP
        if not boxes:
            return window.problem.constant
        if not most_threads(window.problem):
            return 0.0

        def offer(leaf: Floats) -> None:
            self._best.offer_leaf(whole_edges(window, leaf), moves)

        task = Task([whole_tree(window.problem)], math.inf, math.inf)
        outcome = yield from Runner(window.problem, self._cutoff, offer).run(task, lambda: False)
        return outcome.bound
