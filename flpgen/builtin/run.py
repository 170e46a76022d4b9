"""The built-in solver: every thread shares its time between the search for layouts and the bounds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sized
from contextlib import suppress
from functools import cached_property, partial
from threading import Event
from typing import NamedTuple

from flpgen.arrays import Floats
from flpgen.builtin.checkpoint import Checkpoint, Saved
from flpgen.builtin.cluster import Dispatcher
from flpgen.builtin.cut_bound import CutBound
from flpgen.builtin.likely_causes import UNUSABLE_START
from flpgen.builtin.single_row import RowProof
from flpgen.builtin.time_shares import DAY, Shares
from flpgen.errors import InputError, note
from flpgen.exact.problem import cost as cost_of
from flpgen.exact.problem import pair_bound
from flpgen.exact.proof import IDLE, Forecast, Proof, Prover, most_threads
from flpgen.exact.scaling import Scaled
from flpgen.layout.placed import Layout
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import SAFETY, WIDE_SLACK
from flpgen.runtime.cluster import Cluster
from flpgen.runtime.threads import run_threads
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.repair import MOST_BY_TREE, offer_leaf, repaired_at_any_size
from flpgen.search.searcher import Searcher, partners_of
from flpgen.solvers.run import Watcher

#: The search has the threads to itself for this work times the fourth power of the boxes, up to a limit.
_HEAD_START, _LONGEST_HEAD_START = 1000, 2e8
#: A proof that needs more seconds than a year has is out of reach.
_OUT_OF_REACH = 365 * DAY
#: Seconds between two saves of a checkpoint, and of a thread's rest while a cluster works.
_SAVING, _REST = 20.0, 0.02
#: The share of the time that placing a given start may take.
_REPAIR_SHARE = 0.5


class Settings(NamedTuple):
    #: The proof ends when the bound is within this share of the cost.
    gap: float
    deadline: float
    jobs: int
    seed: int
    #: False leaves all to the tree, where that fits in memory.
    search: bool
    progress: Watcher | None
    forecast: Callable[[float, float | None], object] | None
    checkpoint: Checkpoint | None
    cluster: Cluster | None
    on_layout: Callable[[Layout], object] | None = None
    #: Ctrl-C is counted here.
    interrupts: Sized = ()

    def is_late(self) -> bool:
        return bool(self.interrupts) or time.monotonic() >= self.deadline


class Run:
    """One proof with its search, from what a checkpoint has saved, or from nothing."""

    def __init__(self, instance: Instance, settings: Settings, saved: Saved) -> None:
        self.settings = settings._replace(search=False) if saved.lenient else settings
        self.saved, self.began = saved, time.monotonic()
        self.scaled = Scaled(instance)
        self.problem = self.scaled.problem
        self.best = Incumbent(self.scaled, WIDE_SLACK if saved.lenient else None)
        if saved.layout and saved.is_outdated:
            self.best.offer(self.scaled.edges(saved.layout))
        elif saved.layout:
            # It is checked already, and an offer would round it anew.
            self.best.layout, self.best.edges = saved.layout, self.scaled.edges(saved.layout)
            self.best.cost = cost_of(self.problem, self.best.edges)
        self.provers = min(settings.jobs, most_threads(self.problem))
        # The search works on the exact problem, and the proof on one that has every layout which could be accepted.
        relaxation = self.scaled.relaxed(self.best.slack * (1 + SAFETY))
        # A later run goes on with a stage that this one leaves unfinished.
        plans_until = math.inf if settings.checkpoint else settings.deadline
        self.proof = Proof(relaxation, self.provers, plans_until, self._cutoff, saved.node_pool)
        self.row_proof = RowProof(self.best, settings.deadline)
        self.dispatcher = None
        if settings.cluster and self.provers:
            self.dispatcher = Dispatcher(settings.cluster, self.proof, self.best, settings.gap)
        elif settings.cluster:
            note("this instance is too large for the tree, so the cluster has nothing to do")
        self.shares = Shares(self.proof, saved.seconds, bool(settings.checkpoint), bool(self.dispatcher))
        self.partners = partners_of(self.scaled)
        self._cuts: CutBound | None = None
        self._save_due = self.began + _SAVING

    @property
    def cut_bound(self) -> float:
        return self._cuts.bound if self._cuts else 0.0

    @property
    def bound(self) -> float:
        """In the instance's units. It is infinite if there is proved to be no layout."""
        proved = max(self.proof.bound, self.row_proof.bound)
        if not (self.best.layout or self.saved.lenient) and proved < math.inf:
            # A second proof may yet accept a layout with the wide slack.
            proved = self._first_bound
        return max(max(proved, self.cut_bound) * self.scaled.cost, self.saved.bound)

    @cached_property
    def _first_bound(self) -> float:
        return pair_bound(self.best.lenient)

    @property
    def seconds(self) -> float:
        """So far, with those of the earlier runs."""
        return self.saved.seconds + time.monotonic() - self.began

    @property
    def seconds_left(self) -> float | None:
        seconds = self._forecast.seconds if self.provers else math.inf
        return math.inf if seconds and seconds > _OUT_OF_REACH else seconds

    @property
    def _forecast(self) -> Forecast:
        return self.row_proof.forecast or self.proof.forecast

    def run(self, start: Layout | None) -> None:
        if not len(self.problem.boxes):
            self.best.layout = self.scaled.layout(self.problem.fixed)
        if self.settings.checkpoint:
            # Unlike a later one, this failure loses nothing, and so is an error.
            self.settings.checkpoint.write(self._state(), self.scaled)
        if not len(self.problem.boxes):
            return
        guide = self.scaled.edges(start) if start else None
        try:
            if guide is not None:
                # Clarabel ends so when it is stopped, and what there is by then must still come back.
                with suppress(KeyboardInterrupt):
                    self._take_up(guide)
            tasks = [partial(self._work, number, guide) for number in range(self.settings.jobs)]
            if self.dispatcher:
                tasks.append(partial(self.dispatcher.run, self.settings.deadline))
            interrupted = run_threads(tasks, len(tasks), self._watch)
        finally:
            self.save()
        if not interrupted:
            self._report()

    def save(self, state: Saved | None = None) -> None:
        if self.settings.checkpoint:
            self._save_due = time.monotonic() + _SAVING
            try:
                self.settings.checkpoint.write(state or self._state(), self.scaled)
            except InputError as error:
                note(f"the checkpoint was not saved this time: {error}")

    def _state(self) -> Saved:
        # The layout is taken last, so that it is no worse than any that the node pool has been pruned by.
        node_pool = self.proof.node_pool() if self.provers else None
        layout, bound = self.best.layout, min(self.bound, self.best.cost * self.scaled.cost)
        return Saved(self.saved.runs + 1, self.seconds, self.saved.lenient, layout, bound, node_pool)

    def _watch(self) -> None:
        if time.monotonic() >= self._save_due:
            self.save()
        self._report()

    def _take_up(self, start: Floats) -> None:
        """The user's layout, and its arrangement at its best. A large one that is valid is left to the search."""
        self.best.offer(start)
        self._report()
        if self.best.layout and len(self.problem.boxes) > MOST_BY_TREE:
            return
        now = time.monotonic()
        until = now + _REPAIR_SHARE * (self.settings.deadline - now)

        def is_late() -> bool:
            return self._is_over() or time.monotonic() > until

        if (placed := repaired_at_any_size(self.problem, start, is_late)) is not None:
            self.best.offer(placed)
        if not (self.best.layout or self.saved.lenient or self.settings.interrupts):
            note(UNUSABLE_START)

    def _is_over(self) -> bool:
        if self.settings.is_late() or self.best.conflict:
            return True
        return self.proof.finished or self.bound >= self._cutoff() * self.scaled.cost

    def _cutoff(self) -> float:
        return self.best.cutoff(self.settings.gap)

    def _report(self) -> None:
        if self.bound == math.inf:
            return
        if self.settings.on_layout and self.best.layout:
            self.settings.on_layout(self.best.layout)
        if self.settings.forecast:
            self.settings.forecast(self._forecast.share, self.seconds_left)
        if self.settings.progress:
            cost = self.best.cost * self.scaled.cost
            self.settings.progress(cost if cost < math.inf else None, min(self.bound, cost))

    def _work(self, number: int, guide: Floats | None, stop: Event) -> None:
        is_prover = number < self.provers and not self.dispatcher
        prover = Prover(self.proof, partial(offer_leaf, self.best)) if is_prover else None
        prove = partial(self._rest, number, stop) if self.dispatcher else prover.step if prover else None
        searcher = None
        if self.settings.search or not self.provers:
            searcher = Searcher(self.best, self.partners, self.settings.seed, number, guide)
        search = searcher.steps() if searcher else None
        head_start = min(_HEAD_START * len(self.problem.boxes) ** 4, _LONGEST_HEAD_START) if search else 0
        if prover and self.saved.runs:
            # However short the runs are, they must add up.
            head_start = 0
            prover.step()
        cuts = None
        if number == self.settings.jobs - 1:
            cuts = self._cuts = CutBound(self.best, self.settings.jobs, lambda: stop.is_set() or self._is_over())
        # Seconds that the proof has had beyond its share.
        lead = 0.0
        while not stop.is_set():
            before, share = time.monotonic(), self.shares.of_proof(bool(self.best.layout))
            if self._is_over():
                stop.set()
            elif number == 0 and head_start <= 0 and self.row_proof.step():
                continue
            elif cuts and head_start <= 0 and before >= cuts.due and self._wants_cuts(cuts):
                cuts.step(may_hurry=not (self.provers and self.shares.is_within_reach()))
            elif prove and head_start <= 0 and (lead <= 0 or not search) and prove():
                lead += (time.monotonic() - before) * (1 - share)
            elif search:
                head_start -= next(search)
                # A long step is made up for, but not one that was taken for want of anything to prove.
                lead -= (time.monotonic() - before) * share if lead > 0 else 0.0
            else:
                time.sleep(_REST if self.dispatcher else IDLE)
        if cuts:
            cuts.close()
        if searcher:
            searcher.submit()
        if prover and self.settings.checkpoint:
            prover.return_task()

    def _rest(self, number: int, stop: Event) -> bool:
        """With a cluster, the proof's share of the time is left unused here. One thread searches until it answers."""
        return bool(number or (self.dispatcher and self.dispatcher.is_served)) and not stop.wait(_REST)

    def _wants_cuts(self, cuts: CutBound) -> bool:
        if not self.best.layout:
            # One may yet come, too late for a bound to follow it.
            return not cuts.has_spread and self.shares.is_slow()
        could_help = not cuts.has_spread or cuts.bound > self.proof.bound
        return not self.provers or not self.shares.is_within_reach() or (could_help and self.shares.is_slow())
