"""The built-in solver's bound from cuts, which one thread raises in steps."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from flpgen.builtin.time_shares import CutShare
from flpgen.runtime.steps import Steps
from flpgen.search.incumbent import Incumbent

if TYPE_CHECKING:
    from flpgen.bounds.spread_loop import SpreadLoop

#: Subset cuts have up to so many boxes.
_LARGEST_SUBSET = 10
#: The steps can be far shorter than the search's, so they make up for their share of up to so many past seconds.
_ARREARS = 1.0
#: The first bound is worth most, and has this share of the thread.
_FIRST_SHARE = 0.5


class CutBound:
    """A step ends soon once `is_over`. Close it from the thread that takes the steps."""

    def __init__(self, best: Incumbent, jobs: int, is_over: Callable[[], bool]) -> None:
        self._best, self._share, self._steps = best, CutShare(jobs), self._all_steps(is_over)
        #: It is set once it has a first bound.
        self._spread_loop: SpreadLoop | None = None
        self._spectral_bound = 0.0
        #: Whether the first rounds of spread cuts are over.
        self.has_spread = False
        #: The time before which the cuts have had their share.
        self.due = 0.0
        self._began, self._seconds = time.monotonic(), 0.0

    @property
    def bound(self) -> float:
        """In the problem's units."""
        return max(self._master_bound, self._spectral_bound)

    @property
    def _master_bound(self) -> float:
        return self._spread_loop.master.bound if self._spread_loop else 0.0

    def step(self, may_hurry: bool) -> None:
        """Unless it `may_hurry`, it keeps to its usual share of the time."""
        before = time.monotonic()
        is_last = next(self._steps, None) is None
        now = time.monotonic()
        self._seconds += now - before
        self._share.record(self._seconds, self._master_bound, now - self._began, self._best.cost)
        share = self._share.of_thread(may_hurry, self._spectral_bound) if self._spread_loop else _FIRST_SHARE
        self.due = math.inf if is_last else max(self.due, before - _ARREARS) + (now - before) / share

    def close(self) -> None:
        self._steps.close()

    def _all_steps(self, is_over: Callable[[], bool]) -> Steps[None]:
        # These load scipy, which a quick proof does without.
        from flpgen.bounds.network import Network
        from flpgen.bounds.spectral import spectral_bound
        from flpgen.bounds.spread_loop import SpreadLoop
        from flpgen.bounds.subset_loop import SubsetLoop

        network = Network(self._best.scaled.instance)
        self._spectral_bound = yield from spectral_bound(network)
        with closing(SpreadLoop(network, 0.0, is_over)) as spread_loop:
            yield from spread_loop.start()
            self._spread_loop = spread_loop
            yield from spread_loop.steps()
            self.has_spread = True
            yield from SubsetLoop(self._best.lenient, spread_loop.master, _LARGEST_SUBSET, spread_loop).steps()
            yield from spread_loop.resume()
