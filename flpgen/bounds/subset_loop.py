"""The cutting-plane loop for subset cuts. Subsets grow where the master's distances are still near their least.

The subsets get larger in stages. A stage ends when its work is spent or the bound has stopped rising, so the
result depends on the problem alone.
"""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.master import Cut, Master
from flpgen.bounds.spread_loop import SpreadLoop
from flpgen.bounds.subset import Subset
from flpgen.exact.order import Partners
from flpgen.exact.problem import Problem
from flpgen.runtime.steps import Steps, counted

#: The stage with subsets of this size has this work, and each stage has so many times that of the one before.
_USUAL_SIZE, _USUAL_WORK, _GROWTH = 8, 5e9, 3.0
#: Many boxes need many small subsets, so a stage has at least this work for each box, up to a limit.
_WORK_PER_BOX, _MOST_WORK_BY_BOXES = 1e7, 1e9
#: The share of its stage's work that one proof may take.
_PROOF_SHARE = 0.1
#: A stage also ends after this many rounds in a row that each raise the bound by less than this share.
_STALL_ROUNDS, _LEAST_GAIN = 8, 2e-4
#: A round has a subset for every so many boxes, within these limits, and draws so many times for each.
_BOXES_PER_SUBSET, _FEWEST_SUBSETS, _MOST_SUBSETS, _DRAWS = 4, 12, 60, 4
#: Only this many of the costliest flows get cuts, which keeps the master quick; and none below this share of the top.
_MOST_FLOWS, _LIGHTEST = 2000, 1e-9
#: The ranges of two powers, drawn afresh so that the subsets vary: how much a pair's score falls as the master
#: lengthens it, and how strongly a subset grows towards the greatest score.
_DECAY, _GREED = (0.5, 3.0), (1.0, 4.0)

#: The work on one subset. It returns its cut, if any, and its work.
Task = Steps[tuple[Cut | None, int]]


class SubsetLoop:
    """With a `spread_loop` on the same master, each round has spread cuts too."""

    def __init__(self, problem: Problem, master: Master, largest: int, spread_loop: SpreadLoop | None = None) -> None:
        self._problem, self.master, self._spread_loop = problem, master, spread_loop
        weights, least = problem.flows["weight"], problem.flows["least"]
        usable = np.flatnonzero((weights > _LIGHTEST * weights.max(initial=0)) & (least > 0) & master.is_open)
        self._flows = np.sort(usable[np.argsort(-(weights * least)[usable], kind="stable")[:_MOST_FLOWS]])
        self._first, self._second = (problem.flows[end][self._flows].astype(np.intp) for end in ("first", "second"))
        self._boxes = len(np.union1d(self._first, self._second))
        self._rng = np.random.default_rng(0)
        #: The sizes of this stage and of those to come.
        self._sizes = list(range(2, min(largest, self._boxes) + 1))
        self._spent = self._stalled = 0
        self._whole_work = sum(map(self._work, self._sizes))

    @property
    def share_done(self) -> float:
        if not self._sizes:
            return 1.0
        left = sum(map(self._work, self._sizes)) - self._spent
        return 1 - left / self._whole_work

    def steps(self) -> Steps[None]:
        """All the rounds, on one thread."""
        while tasks := self.next_round():
            results = []
            for task in tasks:
                results.append((yield from task))
            yield from self.end_round(results)

    def next_round(self) -> list[Task]:
        """The tasks may run side by side. There are none after the last round."""
        if not self._sizes:
            return []
        size, distances = self._sizes[0], self.master.distances
        closeness = self.master.network.least[self._flows] / distances[self._flows]
        score = self._problem.flows["weight"][self._flows] * closeness ** self._rng.uniform(*_DECAY)
        partners = Partners(self._first, self._second, score, len(self._problem.boxes) + len(self._problem.fixed))
        wanted = min(max(self._boxes // _BOXES_PER_SUBSET, _FEWEST_SUBSETS), _MOST_SUBSETS)
        subsets: dict[bytes, Indices] = {}
        for _ in range(_DRAWS * wanted):
            flows = self._grow(size, score, partners)
            subsets[flows.tobytes()] = flows
            if len(subsets) == wanted:
                break
        most_work = _PROOF_SHARE * self._work(size)
        return [counted(Subset(self._problem, flows).cut(distances[flows], most_work)) for flows in subsets.values()]

    def end_round(self, results: list[tuple[Cut | None, int]]) -> Steps[None]:
        """Take in what the tasks returned, in their order."""
        before, cuts = self.master.bound, [cut for cut, _ in results if cut]
        if cuts and self._spread_loop:
            cuts += yield from self._spread_loop.find()
        work = self.master.add(cuts) if cuts else 0
        self._spent += work + sum(spent for _, spent in results)
        self._stalled = self._stalled + 1 if self.master.bound < before * (1 + _LEAST_GAIN) else 0
        if self._spent >= self._work(self._sizes[0]) or self._stalled >= _STALL_ROUNDS:
            del self._sizes[0]
            self._spent = self._stalled = 0
        yield work

    def _work(self, size: int) -> float:
        by_boxes = min(_WORK_PER_BOX * self._boxes, _MOST_WORK_BY_BOXES)
        return max(_USUAL_WORK * _GROWTH ** (size - _USUAL_SIZE), by_boxes)

    def _grow(self, size: int, score: Floats, partners: Partners) -> Indices:
        """The flows among some boxes: a pair, and then those that score most with the boxes so far."""
        pair, greed = self._draw(score), self._rng.uniform(*_GREED)
        to_inside = partners.row(self._first[pair]) + partners.row(self._second[pair])
        is_inside = np.zeros(len(to_inside), dtype=bool)
        is_inside[[self._first[pair], self._second[pair]]] = True
        for _ in range(size - 2):
            odds = to_inside * ~is_inside
            if not odds.any():
                break
            box = self._draw((odds / odds.max()) ** greed)
            is_inside[box] = True
            to_inside += partners.row(box)
        return self._flows[is_inside[self._first] & is_inside[self._second]]

    def _draw(self, odds: Floats) -> int:
        sums = odds.cumsum()
        return int(sums.searchsorted(self._rng.random() * sums[-1], side="right"))
