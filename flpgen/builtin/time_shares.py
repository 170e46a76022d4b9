"""How much of its time the built-in solver gives to the proof, and to the cuts. No bound rests on any of this."""

from __future__ import annotations

import math
import time
from bisect import bisect_right

from flpgen.exact.proof import Proof

#: The proof's share of the time, by how many times the time left it is expected to need at most.
_SHARES = ((3.0, 0.95), (100.0, 0.5), (math.inf, 0.1))
#: Its share while there is no layout, which it may find, or rule out.
_SHARE_WITHOUT_LAYOUT = 0.3
#: A proof that has no estimate after so many seconds loses its first share.
_PATIENCE = 3.0
#: Whatever it expects, it gets spread cuts beside it after so many seconds, or this share of the time limit.
_LONGEST_ALONE, _SHARE_ALONE = 8.0, 0.5
#: A better layout shrinks the tree, so the proof has only its second share for this much of the time that it needs,
#: or the second number on a cluster, whose workers may want these cores; and at most so many seconds.
_OPENING, _OPENING_ON_CLUSTER, _LONGEST_OPENING = 0.3, 0.05, 40.0
#: After so many seconds, or on a cluster, the first share grows to this, as the search has had its chance.
_LONG, _LONG_SHARE = 120.0, 0.98
#: With no time limit, plans are made for an hour, or with a checkpoint or a cluster for a day; or for this many
#: times the time so far.
_HOUR, DAY, _OUTLOOK = 3600.0, 86400.0, 10.0
#: The cuts have one thread. They get this share of all threads' time, and at most the second share of their own.
_CUT_SHARES = (0.1, 0.5)
#: The same while the bound rises, by this share of itself in a second, and so many times as fast as the cost falls.
_HURRIED_CUT_SHARES, _LEAST_RISE, _LAYOUT_WORTH = (0.4, 0.9), 2e-4, 10.0
#: Seconds of the cuts' own time.
_SOON = 20.0


class Shares:
    """`earlier` is the seconds of the runs before this one. A proof that `is_saved` can go on after it."""

    def __init__(self, proof: Proof, earlier: float, is_saved: bool, on_cluster: bool) -> None:
        self._proof, self._earlier, self._on_cluster, self._began = proof, earlier, on_cluster, time.monotonic()
        self._horizon = DAY if is_saved or on_cluster else _HOUR

    def of_proof(self, has_layout: bool) -> float:
        if not has_layout:
            return _SHARE_WITHOUT_LAYOUT
        share, elapsed = self._by_reach(), self._earlier + time.monotonic() - self._began
        if share < _SHARES[0][1]:
            return share
        opening = (_OPENING_ON_CLUSTER if self._on_cluster else _OPENING) * (self._proof.forecast.seconds or 0)
        if elapsed < min(opening, _LONGEST_OPENING):
            return _SHARES[1][1]
        return _LONG_SHARE if elapsed > _LONG or self._on_cluster else share

    def is_within_reach(self) -> bool:
        return self._by_reach() == _SHARES[0][1]

    def is_slow(self) -> bool:
        """Whether the proof has had these threads to itself for long enough."""
        alone = min(_LONGEST_ALONE, _SHARE_ALONE * (self._proof.deadline - self._began))
        return not self._on_cluster and time.monotonic() - self._began > alone

    def _by_reach(self) -> float:
        now, needed = time.monotonic(), self._proof.forecast.seconds
        if needed is None and now - self._began > _PATIENCE and not self._on_cluster:
            return _SHARES[1][1]
        left = self._proof.deadline - now
        if left == math.inf:
            left = max(self._horizon, _OUTLOOK * (now - self._began))
        return next(share for times, share in _SHARES if (needed or 0) <= times * max(left, 1e-3))


class CutShare:
    """The cuts' share of their thread. It is larger while their bound still rises and the layout hardly improves."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._bound, self._cost = jobs, _Trend(0.0), _Trend(math.inf)

    def record(self, own_seconds: float, bound: float, run_seconds: float, cost: float) -> None:
        """The bound after so many seconds in all of the cuts' own steps, and the cost after so many of the run."""
        self._bound.record(own_seconds, bound)
        self._cost.record(run_seconds, cost)

    def of_thread(self, may_hurry: bool, other_bound: float) -> float:
        """A rise counts only if it will soon take their bound past the other one."""
        rise, fall = self._bound.slope(), -self._cost.slope() / self._jobs
        rises = rise > _LEAST_RISE * self._bound.last and self._bound.last + _SOON * rise > other_bound
        is_hurried = may_hurry and rises and rise > _LAYOUT_WORTH * fall
        of_all, most = _HURRIED_CUT_SHARES if is_hurried else _CUT_SHARES
        return min(of_all * self._jobs, most)


class _Trend:
    """A figure over time."""

    def __init__(self, first: float) -> None:
        self._times, self._values, self._now = [0.0], [first], 0.0

    @property
    def last(self) -> float:
        return self._values[-1]

    def record(self, now: float, value: float) -> None:
        self._now = now
        if value != self.last:
            self._times.append(now)
            self._values.append(value)

    def slope(self) -> float:
        """Its change for each second, over the last third of the time. One that is still infinite falls infinitely."""
        span = self._now / 3
        earlier = self._values[bisect_right(self._times, self._now - span) - 1]
        return -math.inf if earlier == math.inf else (self.last - earlier) / max(span, 1e-9)
