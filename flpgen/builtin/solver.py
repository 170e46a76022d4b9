"""From the built-in solver's runs to a result. That there is no layout takes a second proof."""

from __future__ import annotations

import math

from flpgen.builtin.checkpoint import Saved
from flpgen.builtin.infeasibility import name_conflict, name_violations
from flpgen.builtin.run import Run, Settings
from flpgen.errors import FlpgenError, InputError, note
from flpgen.formulations.options import Options
from flpgen.layout.check import check
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result, SolveFailed, is_proved, without_noise
from flpgen.problem.instance import Instance
from flpgen.runtime.interrupts import held_back
from flpgen.search.conflicts import whole_of
from flpgen.search.incumbent import Incumbent

#: The gap that is closed unless --area-tol is above its default. A thousandth would save hardly a node.
_GAP = 1e-6
UNDECIDED = "the proof has ended undecided, as some boxes fit or fail to by no more than rounding; give them more room"


def gap_for(area_tol: float) -> float:
    return area_tol if area_tol > Options.area_tol else _GAP


def solve_builtin(instance: Instance, area_tol: float, start: bool | Layout, settings: Settings) -> Result:
    """A given start must be in the instance's order."""
    saved = settings.checkpoint.saved if settings.checkpoint else Saved()
    if saved.reason:
        return Result("infeasible", reason=saved.reason)
    with held_back() as interrupts:
        # A run that resumes should not repeat the search of the one before.
        settings = settings._replace(interrupts=interrupts, seed=settings.seed + saved.runs)
        run = Run(instance, settings, saved)
        try:
            run.run(given := start if isinstance(start, Layout) else None)
            best = run.best
            if not (saved.lenient or best.layout or best.conflict) and run.bound == math.inf:
                # "Infeasible" must also hold for layouts that only just pass `check`.
                run = Run(instance, settings, Saved(saved.runs, run.seconds, lenient=True))
                run.run(given)
        except InputError:
            raise
        except FlpgenError as error:
            raise SolveFailed(str(error), _result(run, run.best, area_tol)) from error
        if not run.best.layout and (best.conflict or run.bound == math.inf):
            conflict = best.conflict or whole_of(best.lenient)
            reason = name_conflict(best.scaled, conflict, settings.is_late)
            run.save(Saved(saved.runs + 1, run.seconds, lenient=True, bound=math.inf, reason=reason))
            return Result("infeasible", reason=reason)
        return _result(run, best, area_tol)


def _result(run: Run, searched: Incumbent, area_tol: float) -> Result:
    instance, layout, bound = run.scaled.instance, run.best.final_layout(), run.bound
    if layout is None:
        return Result("unknown", bound=bound, reason=UNDECIDED if run.proof.finished else name_violations(searched))
    report = check(instance, layout)
    cost = without_noise(instance, report.cost)
    status = "optimal" if is_proved(cost, bound, area_tol) else "feasible"
    if status == "feasible" and run.proof.finished:
        note(UNDECIDED)
    seconds_left = run.seconds_left if status == "feasible" and not run.proof.finished else None
    return Result(status, layout, cost, min(bound, cost), report.area_shortfall, seconds_left=seconds_left)
