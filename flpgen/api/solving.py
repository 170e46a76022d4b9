"""`solve`: choosing between the built-in solver and an outside one, and the clock that both keep."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import fields, replace
from functools import partial
from itertools import compress
from threading import Event
from typing import TYPE_CHECKING

from flpgen.api.modelfile import MAX_NONZEROS
from flpgen.api.reading import read_layout
from flpgen.builtin.likely_causes import likely_cause
from flpgen.errors import InputError, note, quote, suggest
from flpgen.files import StrPath, check_writable
from flpgen.formulations.move_limit import MoveLimit, check_moves
from flpgen.formulations.options import Options
from flpgen.layout.check import EXACT_AREA_TOL, Report, in_order
from flpgen.layout.oversize import note_grown, note_oversize
from flpgen.layout.placed import Layout, cost, moved_boxes
from flpgen.layout.result import GAP, Result, SolveFailed, judged_start, layout_of
from flpgen.layout.travel.measure import with_travel
from flpgen.problem.frontage import frontage_shortage
from flpgen.problem.instance import Instance
from flpgen.problem.shapes import note_free_shapes
from flpgen.readers.given import Source, as_instance
from flpgen.runtime.cores import job_count
from flpgen.runtime.interrupts import held_back, stopped_by
from flpgen.solvers.run import SOLVERS, Watcher, check_solver

if TYPE_CHECKING:
    from flpgen.builtin.checkpoint import Checkpoint
    from flpgen.runtime.cluster import Cluster

BUILTIN = "builtin"
#: The options that say what the problem is. All others shape a model file.
PROBLEM_OPTIONS = ("aspect", "area_tol")
#: However long reading and loading took, the search gets this many seconds, or its whole limit if that is less.
_LEAST_TIME = 0.5


def solve(
    instance: Source,
    options: Options | None = None,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    start: bool | Layout | Result | StrPath = True,
    seed: int = 0,
    max_nonzeros: float = MAX_NONZEROS,
    progress: Watcher | None = None,
    jobs: int | None = None,
    checkpoint: StrPath | None = None,
    scheduler: str | None = None,
    forecast: Callable[[float, float | None], object] | None = None,
    stop: Event | None = None,
    on_layout: Callable[[Layout, float], object] | None = None,
    on_compile: Callable[[bool], object] | None = None,
    moves: int | None = None,
) -> Result:
    """Find the best layout within `time_limit` seconds, or until it is proved best. Ctrl-C returns the best so far.

    `solver` is builtin, cbc, highs or scip. By default it is builtin, or cbc if an option shapes the model file.
    `start` is True to search for layouts with `seed`, False not to, or a layout, a result or a layout's file to begin
    with; the result then has the verdict on it, and the saving. With `moves`, all but so many boxes keep their
    rectangles in it exactly, and the status and the bound are those of that narrower problem.
    `progress` is called with the incumbent's cost and the bound. flpgen's own search runs on `jobs` threads,
    by default one a core. Raises SolverError if an outside solver or the cluster fails.

    Any thread may set `stop`, which then returns the best so far. `on_layout` is called with each better valid layout
    and its cost, at most ten times a second. `on_compile` is called with True if the search has to be compiled first,
    and with False after that. All callbacks run in the calling thread, which need not be the main one.

    The built-in solver resumes from the file `checkpoint` and saves to it, and runs its proof on the Dask cluster at
    `scheduler`. Before `progress`, it calls `forecast` with the share of the proof's stage that is done, and with
    what would be the result's `seconds_left`.
    """
    began, options, plain = time.monotonic(), options or Options(), Options()
    shaping = [field.name for field in fields(Options) if getattr(options, field.name) != getattr(plain, field.name)]
    if max_nonzeros != MAX_NONZEROS:
        shaping.append("max_nonzeros")
    solver, jobs = pick_solver(solver, shaping), job_count(jobs)
    check_time_limit(time_limit)
    check_moves(moves, not isinstance(start, bool) and start is not None)
    check_proof_options(solver, checkpoint, scheduler, moves)
    if solver != BUILTIN:
        check_solver(solver, None)
    instance = as_instance(instance)
    limited, judged, limit = instance.with_aspect(options.aspect), None, None
    note_free_shapes(limited)
    if isinstance(start, str | os.PathLike):
        start = read_layout(instance, start)
    if isinstance(start, Layout | Result):
        start = layout_of(start)
        start, judged = in_order(instance, start), judged_start(limited, start, options.area_tol)
        limit = None if moves is None else _binding(MoveLimit(limited, start, moves, options.area_tol))
    completed = partial(_completed, limited, judged, limit)
    if reason := _evident_conflict(limited, limit, options.relax):
        return completed(Result("infeasible", reason=reason))
    watch = None if on_layout is None else _BetterLayouts(limited, on_layout)
    with stopped_by(stop):
        try:
            if solver == BUILTIN:
                from flpgen.builtin.relayout.solver import solve_with_moves
                from flpgen.builtin.run import Settings
                from flpgen.builtin.solver import gap_for, solve_builtin

                gap = gap_for(options.area_tol)
                with _checkpoint_and_cluster(limited, gap, checkpoint, scheduler) as both:
                    deadline = _deadline(began, time_limit, on_compile)
                    settings = Settings(gap, deadline, jobs, seed, bool(start), progress, forecast, *both, watch)
                    if limit:
                        result = solve_with_moves(limit, settings)
                    else:
                        result = solve_builtin(limited, options.area_tol, start, settings)
            else:
                from flpgen.api.outside import solve_outside

                needs_search = options.subsets or not options.relax
                deadline = (
                    _deadline(began, time_limit, on_compile) if needs_search else began + (time_limit or math.inf)
                )
                result = solve_outside(
                    instance, options, solver, deadline, start, seed, jobs, max_nonzeros, progress, watch, limit
                )
        except SolveFailed as error:
            error.result = completed(error.result)
            raise
        except KeyboardInterrupt:
            if not (stop and stop.is_set()):
                raise
            return completed(_stopped_early(None if options.relax else judged))
        if judged and judged.valid and not limit:
            _note_start_beyond_bound(limited, judged, result)
        return completed(result if options.relax else _explained(limited, limit, result, deadline, bool(judged)))


@contextmanager
def _checkpoint_and_cluster(
    instance: Instance, gap: float, path: StrPath | None, scheduler: str | None
) -> Iterator[tuple[Checkpoint | None, Cluster | None]]:
    from flpgen.builtin.checkpoint import Checkpoint
    from flpgen.runtime.cluster import connected

    file = None if path is None else Checkpoint(path, instance, gap)
    cure = "run again to go on from the checkpoint" if file else "with --checkpoint, a proof outlasts that"
    with nullcontext() if scheduler is None else connected(scheduler, cure) as cluster:
        yield file, cluster


def _binding(limit: MoveLimit) -> MoveLimit | None:
    """None if it lets every box move, and keeping one has nothing to offer. That is the instance's own problem."""
    return None if limit.most == len(limit.instance.boxes) and limit.is_narrowing else limit


def _evident_conflict(instance: Instance, limit: MoveLimit | None, relax: bool) -> str | None:
    if limit and (too_few := limit.why_too_few()):
        return too_few
    shortage = None if relax else frontage_shortage(instance)
    # Its count rests on the side bounds, which a box that stays may be past.
    return None if shortage and limit and not limit.is_narrowing else shortage


def _completed(instance: Instance, start: Report | None, limit: MoveLimit | None, result: Result) -> Result:
    """With the verdict on the start, what has moved since, and the travel."""
    moved = None
    if limit and result.layout:
        moved = tuple(compress((box.name for box in instance.boxes), limit.moved(result.layout)))
    elif start and result.layout:
        moved = moved_boxes(instance, result.layout, start.layout)
    return with_travel(instance, replace(result, start=start, moved=moved))


class _BetterLayouts:
    """Passes a layout on with its cost, if that is the least so far."""

    def __init__(self, instance: Instance, tell: Callable[[Layout, float], object]) -> None:
        self._instance, self._tell, self._least = instance, tell, math.inf
        self._last: Layout | None = None

    def __call__(self, layout: Layout) -> None:
        if layout is not self._last and (found := cost(self._instance, layout)) < self._least:
            self._least = found
            self._tell(layout, found)
        self._last = layout


def _stopped_early(start: Report | None) -> Result:
    """Before any search, the best so far is a valid start."""
    if not (start and start.valid):
        return Result("unknown", reason="it was stopped before it had a layout")
    status = "feasible" if start.area_shortfall <= EXACT_AREA_TOL else "approximate"
    return Result(status, start.layout, start.cost, area_shortfall=start.area_shortfall)


def _note_start_beyond_bound(instance: Instance, start: Report, result: Result) -> None:
    """`check` passes more layouts than a bound is about. Such a start must not stand beside the bound unexplained."""
    if note_oversize(instance, start.layout, "start"):
        return
    if result.status == "infeasible" or start.cost < (result.bound or 0.0) * (1 - GAP):
        lacking = f" (a box lacks {start.area_shortfall:.3%} of its area)" if start.area_shortfall > GAP else ""
        note(f"the start is valid only within the tolerances of `check`{lacking}, so no bound of flpgen applies to it")


def _explained(instance: Instance, limit: MoveLimit | None, result: Result, deadline: float, has_start: bool) -> Result:
    """With a note on the boxes that their rules keep large, or with a reason for having no layout."""
    if result.layout:
        if not limit:
            note_grown(instance, result.layout)
    elif limit:
        from flpgen.builtin.relayout.solver import second_opinion_on_moves

        if result.status == "infeasible" and not result.reason:
            return second_opinion_on_moves(limit, deadline)
    elif result.status == "unknown":
        cause = likely_cause(instance, has_start)
        return replace(result, reason=f"{result.reason}; {cause}" if result.reason else cause)
    elif result.status == "infeasible" and not result.reason:
        from flpgen.builtin.infeasibility import second_opinion

        with held_back() as interrupts:
            return second_opinion(instance, result, lambda: bool(interrupts) or time.monotonic() > deadline)
    return result


def pick_solver(solver: str | None, given: list[str]) -> str:
    """The solver to use, given the names of the model options that were set."""
    shaping = [name for name in given if name not in PROBLEM_OPTIONS]
    if solver is None:
        return "cbc" if shaping else BUILTIN
    if solver != BUILTIN and solver not in SOLVERS:
        raise InputError(f"unknown solver {quote(solver)}; {suggest(solver, [BUILTIN, *SOLVERS])}", "--solver")
    if solver == BUILTIN and shaping:
        flag = "--no-symmetry-breaking" if shaping[0] == "symmetry_breaking" else f"--{shaping[0].replace('_', '-')}"
        raise InputError(
            "this shapes a model file, and the built-in solver reads none; drop it, or use --solver cbc", flag
        )
    return solver


def check_proof_options(
    solver: str, checkpoint: StrPath | None, scheduler: str | None, moves: int | None = None
) -> None:
    for flag, value in (("--checkpoint", checkpoint), ("--scheduler", scheduler)):
        if value is not None and moves is not None:
            raise InputError("a proof under --moves cannot be saved, or run on a cluster; drop one of the two", flag)
        if value is not None and solver != BUILTIN:
            cure = "drop it, or else --solver and the options that shape a model file"
            raise InputError(f"this is for the built-in solver, and {solver} would run; {cure}", flag)
    if scheduler is not None and not scheduler.strip():
        raise InputError("give the address that `dask scheduler` prints, such as tcp://HEAD:8786", "--scheduler")
    if checkpoint is not None:
        if os.fspath(checkpoint) in ("", "-"):
            raise InputError("name a file, as it is both read and written", "--checkpoint")
        check_writable(checkpoint)


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError("give a positive number of seconds, or inf", "--time-limit")


def time_left(time_limit: float, used: float) -> float:
    return max(time_limit - used, min(time_limit, _LEAST_TIME))


def _deadline(began: float, time_limit: float | None, on_compile: Callable[[bool], object] | None) -> float:
    """Load the compiled code first, as the time for compiling it does not count."""
    from flpgen.search.precompile import warm_up

    compiling = warm_up(on_compile)
    now = time.monotonic()
    return now + time_left(time_limit or math.inf, now - began - compiling)
