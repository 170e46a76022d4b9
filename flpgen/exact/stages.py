"""The stages of a proof: how large one is, and which target comes next. No bound rests on any of this.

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
#: The last stage begins once it is expected to be within this many times the one before, or below this effort.
_LEAP, _QUICK = 150.0, 1e8
#: A stage is planned to use at most this share of the time left, as an unfinished one proves nothing.
_CAUTION = 0.75
#: A stage with this effort left is dealt into lots, for this share of that effort, and up to so many.
_WORTH_DEALING, _DEALING_SHARE, MOST_LOTS = 1e9, 0.02, 2000
#: It is dealt again if it has few lots, and turns out this many times as large as they were meant for.
_OUTGROWN = 8.0
#: What was expected of a stage counts as much as having done this share of it.
_TRUST = 0.02
#: If nothing was expected of it, it tells something from this effort on, when held against that of a root alone.
_TELLING, _ROOT = 2e8, 1e5


class Ended(NamedTuple):
    target: float
    effort: float


@dataclass
class Stage:
    """A tree is too lopsided for its first part to tell its size. So a large stage is dealt into many lots, which are
    searched in a random order. Those that are done are then a fair sample."""

    target: float
    #: The effort that was expected to be left at the last deal, or at first; 0 if there was no telling.
    expected: float = 0.0
    effort: float = 0.0
    #: The least that any closed node proved.
    least: float = math.inf
    #: The lots of the last deal, the effort that it took, and the stage's effort by then.
    lots: int = 1
    dealing: float = 0.0
    dealt_at: float = 0.0
    #: The share of those lots that is done.
    done: float = 0.0

    @property
    def effort_left(self) -> float:
        spent, size = self.effort - self.dealt_at, self.expected
        if self.lots <= 1:
            return max(size - spent, spent)
        if self.done > 0 and spent > 0:
            weight = self.done / (self.done + _TRUST) if self.expected else 1.0
            size = (spent / self.done) ** weight * self.expected ** (1 - weight)
        return max(size, spent) * max(1 - self.done, 0.0)

    @property
    def share_done(self) -> float:
        has_size = self.effort and (self.expected or self.lots > 1)
        return self.effort / (self.effort + self.effort_left) if has_size else 0.0

    def effort_for_dealing(self) -> float:
        """It is 0 if no deal is due."""
        if self.lots >= MOST_LOTS / 2 or (left := self.effort_left) < _WORTH_DEALING:
            return 0.0
        return _DEALING_SHARE * left if _DEALING_SHARE * left > _OUTGROWN * self.dealing else 0.0

    def record_deal(self, lots: int, effort: float) -> None:
        self.expected = self.effort_left
        self.effort += effort
        self.lots, self.dealing, self.dealt_at, self.done = lots, effort, self.effort, 0.0


def effort_to_finish(ended: list[Ended], stage: Stage, first_bound: float, cutoff: float) -> float | None:
    """For this stage and all to come. None if there is no telling yet."""
    if not stage.expected and stage.effort < _TELLING:
        return None
    if stage.target >= cutoff:
        return stage.effort_left
    size = stage.effort + stage.effort_left
    known = ended if _has_rate(ended) else [Ended(first_bound, _ROOT), Ended(stage.target, size)]
    return stage.effort_left + size * _growth(known, cutoff - stage.target) if _has_rate(known) else None


def _growth(ended: list[Ended], step: float) -> float:
    """How many times as large a stage is for a target that is higher by this step. It takes two ended stages."""
    return math.exp(min(_rate(ended) * step, 100))


def _rate(ended: list[Ended]) -> float:
    """Effort grows about exponentially with the target."""
    before, last = ended[-2:]
    return math.log(max(last.effort / before.effort, _LEAST_GROWTH)) / (last.target - before.target)


def _has_rate(ended: list[Ended]) -> bool:
    return len(ended) > 1 and ended[-1].target > ended[-2].target


def next_stage(ended: list[Ended], bound: float, cutoff: float, effort_in_time: float) -> Stage:
    """The last one has an infinite target, and so follows the cutoff."""
    if not _has_rate(ended):
        reached = ended[-1].target if ended else bound
        return Stage(max(bound, reached + _FIRST_STEP * (cutoff - reached)))
    before, last = ended[-2:]
    to_finish, affordable = _growth(ended, cutoff - last.target), _CAUTION * effort_in_time / last.effort
    if to_finish <= min(max(_LEAP, _QUICK / last.effort), affordable):
        return Stage(math.inf, last.effort * to_finish)
    times = _GROWTH if affordable > _GROWTH * (1 + _GROWTH / 2) else max(affordable, _LEAST_GROWTH)
    target = max(bound, last.target + min(math.log(times) / _rate(ended), 2 * (last.target - before.target)))
    return Stage(target, last.effort * _growth(ended, min(target, cutoff) - last.target))
