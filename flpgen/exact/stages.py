"""Iterative deepening on the cost: how large a stage is, and which target comes next. No bound rests on any of this.

A depth-first search proves nothing until it ends. So each stage searches only the nodes below a target cost,
and leaves that as a bound. The stages grow several times over, and the last has the incumbent as its target.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

#: The first two stages go this share of the way from the bound to the incumbent.
_FIRST_STEP = 0.25
#: A stage is to be this many times the last, so that all before it add a quarter; and at least the second number.
_GROWTH, _LEAST_GROWTH = 5.0, 1.5
#: The last stage begins once it is expected to be within this many times the one before, or below this work.
_LEAP, _QUICK = 150.0, 1e8
#: A stage is planned to use at most this share of the time left, as an unfinished one proves nothing.
_CAUTION = 0.75
#: A stage with this much work left is split into parts, for this share of that work, and into up to so many.
_WORTH_SPLITTING, _SPLITTING_SHARE, MOST_PARTS = 1e9, 0.02, 2000
#: It is split again if it has few parts, and turns out this many times as large as they were meant for.
_OUTGROWN = 8.0
#: What was expected of a stage counts as much as having done this share of it.
_TRUST = 0.02
#: If nothing was expected of it, it tells something from this work on, when held against that of a root alone.
_TELLING, _ROOT = 2e8, 1e5


class Ended(NamedTuple):
    target: float
    work: float


@dataclass
class Stage:
    """One iteration of the deepening. A tree is too lopsided for its first nodes to tell its size, so a large stage is
    split into many parts, which are searched in a random order. Those that are done are then a fair sample.
    """

    target: float
    #: The work that was expected to be left at the last split, or at first; 0 if there was no telling.
    expected: float = 0.0
    work: float = 0.0
    #: The least that any closed node proved.
    least: float = math.inf
    #: The parts of the last split, the work that it took, and the stage's work by then.
    parts: int = 1
    splitting: float = 0.0
    split_at: float = 0.0
    #: The share of those parts that is done.
    done: float = 0.0

    @property
    def work_left(self) -> float:
        spent, size = self.work - self.split_at, self.expected
        if self.parts <= 1:
            return max(size - spent, spent)
        if self.done > 0 and spent > 0:
            weight = self.done / (self.done + _TRUST) if self.expected else 1.0
            size = (spent / self.done) ** weight * self.expected ** (1 - weight)
        return max(size, spent) * max(1 - self.done, 0.0)

    @property
    def share_done(self) -> float:
        has_size = self.work and (self.expected or self.parts > 1)
        return self.work / (self.work + self.work_left) if has_size else 0.0

    def work_for_splitting(self) -> float:
        """It is 0 if no split is due."""
        if self.parts >= MOST_PARTS / 2 or (left := self.work_left) < _WORTH_SPLITTING:
            return 0.0
        return _SPLITTING_SHARE * left if _SPLITTING_SHARE * left > _OUTGROWN * self.splitting else 0.0

    def record_split(self, parts: int, work: float) -> None:
        self.expected = self.work_left
        self.work += work
        self.parts, self.splitting, self.split_at, self.done = parts, work, self.work, 0.0


def work_to_finish(ended: list[Ended], stage: Stage, first_bound: float, cutoff: float) -> float | None:
    """For this stage and all to come. None if there is no telling yet."""
    if not stage.expected and stage.work < _TELLING:
        return None
    if stage.target >= cutoff:
        return stage.work_left
    size = stage.work + stage.work_left
    known = ended if _has_rate(ended) else [Ended(first_bound, _ROOT), Ended(stage.target, size)]
    return stage.work_left + size * _growth(known, cutoff - stage.target) if _has_rate(known) else None


def _growth(ended: list[Ended], step: float) -> float:
    """How many times as large a stage is for a target that is higher by this step. It takes two ended stages."""
    return math.exp(min(_rate(ended) * step, 100))


def _rate(ended: list[Ended]) -> float:
    """Work grows about exponentially with the target."""
    before, last = ended[-2:]
    return math.log(max(last.work / before.work, _LEAST_GROWTH)) / (last.target - before.target)


def _has_rate(ended: list[Ended]) -> bool:
    return len(ended) > 1 and ended[-1].target > ended[-2].target


def next_stage(ended: list[Ended], bound: float, cutoff: float, work_in_time: float) -> Stage:
    """The last one has an infinite target, and so follows the cutoff."""
    if not _has_rate(ended):
        reached = ended[-1].target if ended else bound
        return Stage(max(bound, reached + _FIRST_STEP * (cutoff - reached)))
    before, last = ended[-2:]
    to_finish, affordable = _growth(ended, cutoff - last.target), _CAUTION * work_in_time / last.work
    if to_finish <= min(max(_LEAP, _QUICK / last.work), affordable):
        return Stage(math.inf, last.work * to_finish)
    times = _GROWTH if affordable > _GROWTH * (1 + _GROWTH / 2) else max(affordable, _LEAST_GROWTH)
    target = max(bound, last.target + min(math.log(times) / _rate(ended), 2 * (last.target - before.target)))
    return Stage(target, last.work * _growth(ended, min(target, cutoff) - last.target))
