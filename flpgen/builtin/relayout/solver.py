"""From the proof and the search to a result, or to a start for another solver."""

from __future__ import annotations

import math
import time
from functools import cached_property, partial
from threading import Event

from flpgen.arrays import Mask
from flpgen.builtin.cut_bound import CutBound
from flpgen.builtin.infeasibility import DISPUTED
from flpgen.builtin.relayout.incumbent import MovesIncumbent
from flpgen.builtin.relayout.neighbourhoods import MovesSearch
from flpgen.builtin.relayout.problem import Relayout
from flpgen.builtin.relayout.proof import MovesProof
from flpgen.builtin.run import Settings
from flpgen.builtin.solver import UNDECIDED
from flpgen.errors import note, some
from flpgen.exact.proof import IDLE
from flpgen.formulations.move_limit import MoveLimit
from flpgen.layout.check import check
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result, is_proved, without_noise
from flpgen.problem.tolerances import WIDE_SLACK
from flpgen.runtime.interrupts import held_back
from flpgen.runtime.threads import run_threads
from flpgen.search.incumbent import Incumbent
from flpgen.search.precompile import warm_up
from flpgen.search.starts import Interrupted

#: The proof's share of the time if it is expected to need at most so many times the time left, and else.
_REACH, _SHARE_IN_REACH, _SHARE_BEYOND = 5.0, 0.85, 0.1
#: Where its bound is below this share of the cost after so many seconds, the cuts for the whole instance may beat it.
_WEAK, _ALONE = 0.5, 1.0
#: With no time limit, plans are made for so many seconds.
_HORIZON = 3600.0
#: The search for a start has this work for each box and move, up to a limit; and so many times that for a first layout.
_START_WORK, _MOST_START_WORK, _PATIENCE = 2e7, 2e9, 3
#: Past its time limit, a run looks for needless moves for so many seconds.
_TIDYING = 0.1
#: The seconds in which the proof tries to repeat what an outside solver has proved, and its gap then.
_REPROVING, _ANY_LAYOUT = 3.0, 0.99


def solve_with_moves(limit: MoveLimit, settings: Settings) -> Result:
    relayout = Relayout(limit)
    with held_back() as interrupts:
        settings = settings._replace(interrupts=interrupts)
        run = _Run(MovesIncumbent(relayout), settings)
        run.run()
        if not run.best.found and run.proof.bound == math.inf:
            # "Infeasible" must also hold for layouts that only just pass `check`.
            run = _Run(MovesIncumbent(relayout, WIDE_SLACK), settings._replace(search=False))
            run.run()
            if not run.best.found and run.proof.bound == math.inf:
                return Result("infeasible", reason=_no_way_to_mend(limit))
        return run.result()


def second_opinion_on_moves(limit: MoveLimit, deadline: float) -> Result:
    """An outside solver's `infeasible` with its reason, or else withdrawn, if the proof soon finds a layout."""
    deadline = min(deadline, time.monotonic() + _REPROVING)
    settings = Settings(_ANY_LAYOUT, deadline, 1, 0, False, None, None, None, None)
    if solve_with_moves(limit, settings).layout:
        return Result("unknown", reason=DISPUTED)
    return Result("infeasible", reason=_no_way_to_mend(limit))


def _no_way_to_mend(limit: MoveLimit) -> str:
    faulty = dict.fromkeys(name for fault in limit.faults(limit.today, limit.area_tol).values() for name in fault.boxes)
    names = some(box.name for box in limit.instance.boxes if box.name in faulty)
    return f"{limit.most} move(s) leave no room to mend today's layout, where a rule is broken by {names}"


def first_bound(limit: MoveLimit) -> float:
    """The bound before any branching, in the instance's units."""
    relayout = Relayout(limit)
    return _root_bound(relayout) * relayout.scaled.cost


def _root_bound(relayout: Relayout) -> float:
    return MovesProof(MovesIncumbent(relayout, WIDE_SLACK), 0.0).bound


class _Run:
    """Every thread shares its time between the proof and the search."""

    def __init__(self, best: MovesIncumbent, settings: Settings) -> None:
        self.best, self.proof, self._settings = best, MovesProof(best, settings.gap), settings
        self._unit, self._provers = best.relayout.scaled.cost, self.proof.most_threads()
        self._proving_seconds, self._began = 0.0, time.monotonic()
        self._cuts: CutBound | None = None

    @cached_property
    def _first_bound(self) -> float:
        return _root_bound(self.best.relayout)

    @property
    def _bound(self) -> float:
        """With no layout, a second proof may yet accept one with the wide slack."""
        proved = self.proof.bound if self.best.found else self._first_bound
        return max(proved, self._cuts.bound if self._cuts else 0.0) * self._unit

    def run(self) -> None:
        self._report()
        jobs = self._settings.jobs
        if not run_threads([partial(self._work, number) for number in range(jobs)], jobs, self._report):
            self._report()

    def result(self) -> Result:
        instance, area_tol = self.best.relayout.limit.instance, self.best.relayout.limit.area_tol
        until = time.monotonic() + _TIDYING
        layout = self.best.final_layout(lambda: self._settings.is_late() and time.monotonic() > until)
        if layout is None:
            reason = UNDECIDED if self.proof.finished else "no way to mend today's layout was found; allow more moves"
            return Result("unknown", bound=self._bound, reason=reason)
        report = check(instance, layout)
        cost = without_noise(instance, report.cost)
        status = "optimal" if is_proved(cost, self._bound, area_tol) else "feasible"
        if status == "feasible" and self.proof.finished:
            note(UNDECIDED)
        return Result(status, layout, cost, min(self._bound, cost), report.area_shortfall)

    def _report(self) -> None:
        found, settings = self.best.found, self._settings
        if settings.on_layout and found:
            settings.on_layout(found.layout)
        if settings.progress and (bound := self._bound) < math.inf:
            cost = found.cost * self._unit if found else None
            settings.progress(cost, bound if cost is None else min(bound, cost))

    def _share_of_proof(self) -> float:
        left = min(self._settings.deadline - time.monotonic(), _HORIZON) * min(self._settings.jobs, self._provers)
        sets_in_reach = _REACH * left * (self.proof.solved + 1) / max(self._proving_seconds, IDLE)
        return _SHARE_IN_REACH if self.proof.sets - self.proof.solved <= sets_in_reach else _SHARE_BEYOND

    def _wants_cuts(self) -> bool:
        """They know nothing of the limit, and hold only if no box that stays is past its side bounds or tolerances."""
        is_hopeless = time.monotonic() > self._began + _ALONE and self._share_of_proof() == _SHARE_BEYOND
        return (
            is_hopeless
            and self.proof.bound < _WEAK * self.best.cost < math.inf
            and self.best.relayout.limit.is_narrowing
        )

    def _work(self, number: int, stop: Event) -> None:
        settings, proof = self._settings, self.proof.steps() if number < self._provers else None
        searcher = None
        if (settings.search or not self._provers) and self.best.relayout.most:
            searcher = MovesSearch(self.best, settings.seed, number)
        search = searcher.steps() if searcher else None
        # Seconds that the proof has had beyond its share.
        lead = 0.0
        cuts = None

        def is_over() -> bool:
            return stop.is_set() or settings.is_late() or self.proof.finished

        while not is_over():
            if number == settings.jobs - 1 and not cuts and self._wants_cuts():
                cuts = self._cuts = CutBound(Incumbent(self.best.relayout.scaled), settings.jobs, is_over)
            before, share = time.monotonic(), self._share_of_proof()
            if cuts and before >= cuts.due:
                cuts.step(may_hurry=False)
            elif proof and (lead <= 0 or not search) and next(proof):
                seconds = time.monotonic() - before
                lead, self._proving_seconds = lead + seconds * (1 - share), self._proving_seconds + seconds
            elif search:
                next(search)
                lead -= (time.monotonic() - before) * share if lead > 0 else 0.0
            else:
                time.sleep(IDLE)
        if cuts:
            cuts.close()
        if searcher:
            searcher.submit()


def find_moves(
    limit: MoveLimit, seed: int, margin: float, soon: float = math.inf, latest: float = math.inf
) -> Layout | None:
    """As `find_layout`, within a limit on the moves. The work is counted, so a seed repeats its result."""
    warm_up()
    best = MovesIncumbent(relayout := Relayout(limit, margin))
    work = min(_START_WORK * relayout.count * relayout.most, _MOST_START_WORK)

    def search(stop: Event) -> None:
        searcher, spent = MovesSearch(best, seed, 0), 0
        for step in searcher.steps():
            spent += step
            is_late = time.monotonic() >= (soon if best.found else latest)
            if spent >= work * (1 if best.found else _PATIENCE) or is_late or stop.is_set():
                break
        searcher.submit()

    if relayout.most > 0 and run_threads([search], 1, lambda: None):
        raise Interrupted(best.found.layout if best.found else None)
    return best.final_layout()


def repair_moves(limit: MoveLimit, rough: Layout, moves: Mask) -> Layout | None:
    """As `repair`, for a solver's layout in which these boxes move. Today stands in if it is valid and cheaper."""
    best = MovesIncumbent(relayout := Relayout(limit))
    best.offer_rough(*relayout.from_instance(rough, moves))
    return best.final_layout()
