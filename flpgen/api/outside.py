"""Solving with an outside solver: export, run it, and turn its answer into a valid layout and a true bound."""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from flpgen.api.cuts import search_cuts
from flpgen.api.modelfile import ModelFile
from flpgen.api.starts import start_layout, start_text
from flpgen.builtin.relayout.solver import first_bound, repair_moves
from flpgen.errors import InputError, SolverError, note
from flpgen.exact.distances import least_distances
from flpgen.formulations.areas import OUTER
from flpgen.formulations.move_limit import MoveLimit
from flpgen.formulations.moves import MoveRows
from flpgen.formulations.options import AREA_TOLERANCES, Options
from flpgen.layout.check import check
from flpgen.layout.placed import Layout, cost
from flpgen.layout.result import Result, SolveFailed, is_proved, without_noise
from flpgen.problem.instance import Instance, flow_arrays
from flpgen.problem.tolerances import accepted_slack
from flpgen.runtime.interrupts import Interrupts
from flpgen.search.starts import Interrupted, repair
from flpgen.solvers.run import Outcome, Watcher, run_solver
from flpgen.solvers.verdicts import Verdict, judge, rules_out

#: The search for a start ends after this share of the time limit if it has a layout, and the second if it has none.
_START_SHARE, _LONGEST_START_SHARE = 0.25, 0.5
#: However short the limit, it has this many seconds to find a first layout.
_LEAST_START_TIME = 1.0
#: The search for spread and subset cuts ends after this share of the limit.
_CUTTING_SHARE = 0.4
#: A model whose best layout cannot be mended is solved again with a tolerance so many times tighter.
_TIGHTENING = 30


def solve_outside(
    instance: Instance,
    options: Options,
    solver: str,
    deadline: float,
    start: bool | Layout,
    seed: int,
    jobs: int,
    max_nonzeros: float,
    progress: Watcher | None,
    on_layout: Callable[[Layout], object] | None,
    limit: MoveLimit | None,
) -> Result:
    if options.area == "cone" and solver != "scip":
        raise InputError(f"{solver} cannot solve quadratic rows; use --solver scip, or --area folded", "--area")

    def still_cutting(done: int, total: int) -> None:
        if Interrupts():
            raise KeyboardInterrupt
        if progress:
            progress(None, None)

    find_cuts = partial(search_cuts, jobs=jobs, progress=still_cutting, deadline=_after(_CUTTING_SHARE, deadline))
    file = ModelFile(instance, options, max_nonzeros, find_cuts, MoveRows(limit) if limit else None)
    state = _State(file, on_layout)
    try:
        if options.relax:
            return state.relaxation(judge(file.instance, file.options, _run(file, None, solver, deadline, progress)))
        if start:
            soon = _after(_START_SHARE, deadline)
            latest = max(_after(_LONGEST_START_SHARE, deadline), time.monotonic() + _LEAST_START_TIME)
            state.offer(start_layout(file, None if start is True else start, seed, jobs, soon, latest))
        while True:
            outcome = _run(file, state.best, solver, deadline, progress)
            state.absorb(judge(file.instance, file.options, outcome), outcome)
            tighter = max(file.options.area_tol / _TIGHTENING, AREA_TOLERANCES[0])
            can_tighten = file.options.area in OUTER and tighter < file.options.area_tol
            has_time = outcome.status == "optimal" and not outcome.interrupted and time.monotonic() < deadline
            if state.proved() or not (can_tighten and has_time):
                break
            note(f"the solver's layout relies on the model's tolerance; solving again with --area-tol {tighter:.2g}")
            file = _tightened(file, tighter, max_nonzeros)
    except SolverError as error:
        raise SolveFailed(str(error), state.result()) from None
    except KeyboardInterrupt as interrupt:
        # Before and between solver runs, too, Ctrl-C keeps what there is.
        if isinstance(interrupt, Interrupted):
            state.offer(interrupt.layout)
        if not (state.best or state.short):
            raise
    return state.result()


def _after(share: float, deadline: float) -> float:
    now = time.monotonic()
    return now + share * (deadline - now)


def _tightened(file: ModelFile, area_tol: float, max_nonzeros: float) -> ModelFile:
    """Cuts that held for smaller boxes still hold."""
    options = replace(file.asked, area="folded", area_tol=area_tol)
    return ModelFile(file.given, options, max_nonzeros, lambda *_: file.found_cuts, file.moves)


def _run(file: ModelFile, best: Layout | None, solver: str, deadline: float, progress: Watcher | None) -> Outcome:
    unit, relax = file.variables.units.cost, file.options.relax

    def watcher(objective: float | None, bound: float | None) -> None:
        if progress:
            progress(None if objective is None else objective * unit, None if bound is None else bound * unit)

    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        file.write(model := Path(folder, "model.mps"))
        start = priorities = None
        if best and (text := start_text(file, best, solver)):
            (start := Path(folder, "start.sol")).write_bytes(text)
        if solver != "highs" and file.model.num_integers:
            (priorities := Path(folder, "priorities.csv")).write_bytes(file.priorities("cbc"))
        left = None if deadline == math.inf else max(deadline - time.monotonic(), 0.01)
        return run_solver(solver, model, left, start=start, priorities=priorities, relax=relax, watcher=watcher)


def _pair_bound(instance: Instance) -> float:
    """Every pair at its least distance. On a large model a solver may not get even this far in time."""
    ends, weights = flow_arrays(instance)
    return math.fsum(weights * least_distances(instance, ends, accepted_slack(instance)))


class _State:
    """The best valid layout, the best true bound, and the solver's last layout if it could not be repaired."""

    def __init__(self, file: ModelFile, on_layout: Callable[[Layout], object] | None) -> None:
        self.instance, self.tol, self._on_layout = file.instance, file.options.area_tol, on_layout
        self.best: Layout | None = None
        self.short: Layout | None = None
        self._moves, self.bound = file.moves, None
        if file.options.bounds_hold and not file.options.relax:
            self.bound = first_bound(file.moves.limit) if file.moves else _pair_bound(self.instance)
        self.infeasible = False

    def offer(self, layout: Layout | None) -> None:
        if layout and (not self.best or cost(self.instance, layout) < cost(self.instance, self.best) * (1 - 1e-8)):
            self.best = layout
            if self._on_layout:
                self._on_layout(layout)

    def relaxation(self, verdict: Verdict) -> Result:
        if verdict.status == "crashed":
            raise SolverError(verdict.message)
        if verdict.status == "optimal":
            return Result("relaxation", bound=verdict.bound)
        return Result("infeasible" if verdict.bound == math.inf else "unknown")

    def absorb(self, verdict: Verdict, outcome: Outcome) -> None:
        """All that the run found is taken in before its failure, if any, is raised."""
        if found := verdict.layout:
            mend: Callable[[], Layout | None] = partial(repair, self.instance, found)
            if self._moves and outcome.incumbent:
                moves = self._moves.moves_in(outcome.incumbent.values)
                found = self._moves.limit.keeping(found, moves)
                mend = partial(repair_moves, self._moves.limit, found, moves)
            self.short = found if verdict.cost is not None else None
            is_start = self.best and math.isclose(cost(self.instance, found), cost(self.instance, self.best))
            repaired = self.best if is_start else mend()
            if repaired:
                self.short = None
                self.offer(repaired)
        if self.best and rules_out(self.instance, verdict.bound, cost(self.instance, self.best)):
            raise SolverError("the solver ruled out a layout that is valid, so it lost precision; try another --solver")
        if verdict.bound == math.inf:
            self.infeasible, self.bound, self.short = True, None, None
        elif verdict.bound is not None:
            self.bound = max(verdict.bound, self.bound or 0.0)
        if verdict.status == "crashed":
            raise SolverError(verdict.message)
        if verdict.status == "invalid" and not found:
            raise SolverError(f"the solver's answer is unusable ({verdict.message}); try another --solver")

    def proved(self) -> bool:
        if not self.best or self.bound is None:
            return False
        return is_proved(without_noise(self.instance, cost(self.instance, self.best)), self.bound, self.tol)

    def result(self) -> Result:
        if not (layout := self.best or self.short):
            return Result("infeasible" if self.infeasible else "unknown", bound=self.bound)
        report = check(self.instance, layout)
        if self.short and not self.proved():
            short = check(self.instance, self.short)
            note(
                f"the solver's layout (cost {short.cost:.7g}) leaves a box {short.area_shortfall:.3%} short of its "
                "area, and its arrangement has no room to mend that; allow more time, or lower --area-tol"
            )
        status = "approximate" if not self.best else "optimal" if self.proved() else "feasible"
        found = without_noise(self.instance, report.cost)
        bound = None if self.bound is None else min(self.bound, found)
        return Result(status, Layout(layout.boxes), found, bound, report.area_shortfall)
