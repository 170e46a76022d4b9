"""How much of its threads' time the built-in solver gives to the proof. No bound rests on any of this."""

from __future__ import annotations

import math
import time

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
