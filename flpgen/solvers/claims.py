"""What a run of a user's command claims, by its solution file and its exit code, and how far geometry bears it out."""

from __future__ import annotations

import math
import re
import signal
from dataclasses import replace

from flpgen.errors import InputError, quote
from flpgen.formulations.options import Options
from flpgen.problem.instance import Instance
from flpgen.problem.units import units
from flpgen.solvers.command import MOST_SOLUTION_BYTES, Run, last_line
from flpgen.solvers.solution_files import NoSolutionError, Solution, UnknownFormatError, parse_solution
from flpgen.solvers.verdicts import Verdict, with_layout
from flpgen.text.decoding import decode, read_bytes

#: The default gaps of HiGHS and CPLEX, and the first also of Gurobi. A run that stops at a wider one is not optimal.
USUAL_GAP, _USUAL_ABSOLUTE_GAP = 1e-4, 1e-6
#: The claim of an optimum to within a gap that the file does not give.
WITHIN_GAP = "optimal within a gap"
#: A shell script exits with more than this if a signal has ended its last program.
_SIGNALLED = 128
#: Each claim, with the whole of a status that makes it. Any other status says only that the solver stopped.
_CLAIMS = {
    "optimal": r"(integer )?optimal( solution( found)?)?",
    WITHIN_GAP: r"optimal \(within gap tolerance\)|integer optimal, tolerance|gap limit reached",
    "infeasible": (
        r"(#|(solution )?status:?|th(is|e) (problem|model) is|integer|primal|\s)*"
        r"(infeasible( or unbounded| \(final\))?|empty|=infeas=)"
    ),
}


def judge_command(instance: Instance, options: Options, run: Run) -> tuple[Verdict, str | None, float | None]:
    """The verdict, the claim, and the objective in the file's units. What the file does not say is None."""
    solution, said, fault = _read(run)
    if solution and run.exit_code is None:
        # The file may lack its last columns, and with them the distances that would bear its objective out.
        solution = solution._replace(objective=None)
    claim = _claim(said, solution, run)
    status, message = _status(claim, said, solution, run)
    verdict = Verdict(status, None, None, message)
    if solution:
        if solution.bound is not None and options.bounds_hold:
            verdict = replace(verdict, bound=solution.bound * units(instance).cost)
        verdict = with_layout(instance, options, verdict, solution)
    elif fault and status != "crashed":
        verdict = replace(verdict, status="invalid", message=fault)
    if verdict.status == "invalid" and run.exit_code is None and not verdict.layout:
        # It may have been ended before it had written every box.
        verdict = Verdict("unknown", None, None, f"{message}; {verdict.message}")
    return verdict, claim, solution.objective if solution else None


def _read(run: Run) -> tuple[Solution | None, str, str | None]:
    """The solution, the status in the solver's words, and what is wrong with a file that cannot be read."""
    if not (run.solution.is_file() and run.solution.stat().st_size):
        return None, "", None
    try:
        solution = parse_solution(decode(read_bytes(run.solution, MOST_SOLUTION_BYTES), "the solution file"))
    except NoSolutionError as error:
        return None, error.status, None
    except InputError as error:
        is_only_a_log = run.is_printed and isinstance(error, UnknownFormatError)
        return None, "", None if is_only_a_log else f"its solution cannot be read: {error}"
    if not solution.values:
        return None, "", None if run.is_printed else "its solution has no values"
    if not math.isfinite(solution.objective or 0.0):
        return None, "", "its objective is not finite"
    return solution, solution.status, None


def _claim(said: str, solution: Solution | None, run: Run) -> str | None:
    if not said:
        return None
    claim = next((claim for claim, words in _CLAIMS.items() if re.fullmatch(words, said.lower())), "stopped")
    if claim == "infeasible":
        # CBC can call a model infeasible when its limit stops it.
        return "stopped" if run.is_late or solution else claim
    if not solution or run.exit_code is None:
        return "stopped"
    if claim != "stopped" and solution.bound is not None and solution.objective is not None:
        allowed = max(USUAL_GAP * abs(solution.objective), _USUAL_ABSOLUTE_GAP)
        return "optimal" if solution.objective - solution.bound <= allowed else "stopped"
    return claim


def _status(claim: str | None, said: str, solution: Solution | None, run: Run) -> tuple[str, str | None]:
    """Before the layout is checked; and the message."""
    unproved = "feasible" if solution else "unknown"
    if run.exit_code is None:
        return unproved, "it was ended at the time limit"
    # lp_solve and HiGHS also use their exit code to say that they have no optimum.
    is_explained = claim in ("stopped", "infeasible") and 0 < run.exit_code < _SIGNALLED
    if run.exit_code and not is_explained:
        cause = signal.strsignal(-run.exit_code) if run.exit_code < 0 else f"exit code {run.exit_code}"
        printed = f" after printing {quote(last_line(run.output), 200)}" if run.output.strip() else ""
        return "crashed", f"it crashed ({cause}){printed}"
    if claim in ("optimal", "infeasible"):
        return claim, None
    if said:
        has_gap = claim == "stopped" and solution and solution.bound is not None
        return unproved, f"its status is {quote(said, 80)}" + (", and its bound leaves a gap" if has_gap else "")
    if solution:
        return unproved, "its solution has no status"
    return unproved, "it printed no solution, and has no {solution}" if run.is_printed else "it wrote no solution"
