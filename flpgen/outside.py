"""Solving with an outside solver: export, run it, and turn its answer into a valid layout and a true bound."""

from __future__ import annotations

import math
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from flpgen.errors import InputError, NoLayoutError, SolverError, note
from flpgen.formulations.areas import OUTER
from flpgen.formulations.options import AREA_TOLERANCES, Options
from flpgen.instance import Instance
from flpgen.layout.check import check
from flpgen.layout.placed import Layout, cost
from flpgen.modelfile import ModelFile
from flpgen.result import Result, SolveFailed, is_proved
from flpgen.search.counted import Interrupted, repair
from flpgen.solvers.answers import from_solution
from flpgen.solvers.run import Outcome, Watcher, run_solver
from flpgen.solvers.solution_files import Solution
from flpgen.starts import start_layout, start_text

#: The search for a start ends after this share of the time limit if it has a layout, and the second if it has none.
_START_SHARE, _LONGEST_START_SHARE = 0.25, 0.5


def model_file(instance: Instance, options: Options, solver: str, max_nonzeros: float) -> ModelFile:
    file = ModelFile(instance, options, max_nonzeros)
    if file.options.area == "cone" and solver != "scip":
        raise InputError(f"{solver} cannot solve quadratic rows; use --solver scip, or --area folded", "--area")
    return file


def solve_outside(
    file: ModelFile,
    solver: str,
    deadline: float,
    start: bool | Layout,
    seed: int,
    jobs: int,
    max_nonzeros: float,
    progress: Watcher | None,
) -> Result:
    state = _State(file)
    try:
        if file.options.relax:
            return state.relaxation(_run(file, None, solver, deadline, progress))
        if start:
            now = time.monotonic()
            soon, latest = (now + share * (deadline - now) for share in (_START_SHARE, _LONGEST_START_SHARE))
            state.offer(start_layout(file, None if start is True else start, seed, jobs, soon, latest))
        while True:
            state.absorb(outcome := _run(file, state.best, solver, deadline, progress))
            tighter = max(file.options.area_tol / 30, AREA_TOLERANCES[0])
            can_tighten = file.options.area in OUTER and tighter < file.options.area_tol
            has_time = outcome.status == "optimal" and not outcome.interrupted and time.monotonic() < deadline
            if state.proved() or not (can_tighten and has_time):
                break
            note(f"the solver's layout relies on boxes that are too small; solving again with --area-tol {tighter:.2g}")
            file = ModelFile(file.given, replace(file.options, area="folded", area_tol=tighter), max_nonzeros)
    except SolverError as error:
        raise SolveFailed(str(error), state.result()) from None
    except KeyboardInterrupt as interrupt:
        # Before and between solver runs, too, Ctrl-C keeps what there is.
        if isinstance(interrupt, Interrupted):
            state.offer(interrupt.layout)
        if not state.best:
            raise
    return state.result()


def _run(file: ModelFile, best: Layout | None, solver: str, deadline: float, progress: Watcher | None) -> Outcome:
    unit = file.variables.units.cost

    def watcher(objective: float | None, bound: float | None) -> None:
        if progress:
            progress(objective and objective * unit, bound and bound * unit)

    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        model, start = Path(folder, "model.mps"), Path(folder, "start.sol")
        file.write(model)
        if text := best and start_text(file, best, solver):
            start.write_bytes(text)
        left = None if deadline == math.inf else max(deadline - time.monotonic(), 0.01)
        return run_solver(solver, model, left, start=start if text else None, relax=file.options.relax, watcher=watcher)


def _pair_bound(instance: Instance) -> float:
    """Every pair at its least distance. On a large model a solver may not get even this far in time."""
    x, y = instance.lb.tolist()
    return math.fsum(weight * min(x[i] + x[j], y[i] + y[j]) / 2 for i, j, weight in instance.flows)


class _State:
    """The best valid layout, the best true bound, and the solver's last layout if it could not be repaired."""

    def __init__(self, file: ModelFile) -> None:
        self.instance, self.unit, self.tol = file.instance, file.variables.units.cost, file.options.area_tol
        self.bounds_hold = file.options.area != "inner"
        self.best: Layout | None = None
        self.short: Layout | None = None
        self.bound = _pair_bound(self.instance) if self.bounds_hold else None
        self.infeasible = False

    def offer(self, layout: Layout | None) -> None:
        if layout and (not self.best or cost(self.instance, layout) < cost(self.instance, self.best) * (1 - 1e-8)):
            self.best = layout

    def relaxation(self, outcome: Outcome) -> Result:
        if outcome.status == "optimal" and outcome.objective is not None:
            return Result("relaxation", bound=outcome.objective * self.unit if self.bounds_hold else None)
        return Result("infeasible" if outcome.status == "infeasible" and self.bounds_hold else "unknown")

    def absorb(self, outcome: Outcome) -> None:
        if outcome.values:
            try:
                found = from_solution(self.instance, Solution(outcome.values, None))
            except NoLayoutError as error:
                raise SolverError(f"the solver's answer is unusable ({error}); try another --solver") from None
            is_start = self.best and math.isclose(cost(self.instance, found), cost(self.instance, self.best))
            self.offer(repaired := self.best if is_start else repair(self.instance, found))
            self.short = None if repaired or not check(self.instance, found, area_tol=self.tol).valid else found
        if not self.bounds_hold:
            return
        bound = math.inf if outcome.status == "infeasible" else outcome.bound
        if bound is not None:
            bound = max(bound * self.unit, self.bound or 0.0)
            if self.best and bound > cost(self.instance, self.best) * (1 + 1e-4) + 1e-9 * self.unit:
                raise SolverError(
                    "the solver ruled out a layout that is valid, so it lost precision; try another --solver"
                )
            self.infeasible = bound == math.inf
            self.bound, self.short = (None, None) if self.infeasible else (bound, self.short)

    def proved(self) -> bool:
        if not self.best or self.bound is None:
            return False
        return is_proved(cost(self.instance, self.best), self.bound, self.tol)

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
        bound = None if self.bound is None else min(self.bound, report.cost)
        return Result(status, Layout(layout.boxes), report.cost, bound, report.area_shortfall)
