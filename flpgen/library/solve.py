"""`library solve`: the built-in solver on each instance of an archive, here or on a Dask cluster."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

from flpgen.api.solving import solve
from flpgen.errors import InputError, note, quote, some
from flpgen.files import StrPath, write_each
from flpgen.formulations.options import Options
from flpgen.layout.result import Result, is_proved
from flpgen.library.archive import recorded_options
from flpgen.library.cluster import on_cluster
from flpgen.library.optima import is_closed, prove_file_bound, wants_proof
from flpgen.library.parallel import in_processes
from flpgen.library.references import REFERENCE, Reference, write_reference
from flpgen.library.solu import stem
from flpgen.library.study import Study
from flpgen.milp.text import Progress
from flpgen.problem.instance import Instance
from flpgen.runtime.cores import job_count
from flpgen.runtime.interrupts import held_back
from flpgen.solvers.run import Watcher, check_finite_limit


class _Task(NamedTuple):
    name: str
    instance: Instance
    time_limit: float
    threads: int
    #: What an earlier run found.
    earlier: Reference | None
    #: The options of the instance's model files.
    files: list[Options]


class _Done(NamedTuple):
    name: str
    reference: Reference


class _Cancelled(Exception):
    """A run that is cut short must not be stored as if it had had its time."""


def solve_library(
    folder: StrPath,
    *,
    time_limit: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    match: str = "*",
    progress: Progress | None = None,
) -> dict[str, Result]:
    """Store a reference for each instance that is neither settled nor has had this long. Returns them by name.

    `match` picks instances by their names, or by those of their model files. A second proof, under the same limit,
    makes an optimal cost `=opt=` for the files whose tolerance allows no less. The others get a FlpgenWarning.
    """
    check_finite_limit(time_limit)
    processes, study = job_count(jobs), Study(folder)
    with_models = {model["instance"] for model in study.matching(match)}
    if not (names := [name for name in study.entries if name in with_models or fnmatchcase(name, match)]):
        raise InputError(f"no instance or model has a name that fits {quote(match)}; see instances/", "--match")
    study.refuse_links([study.root / REFERENCE])
    results = {name: reference.result for name in names if (reference := study.reference(name))}
    files = defaultdict(list)
    for model in study.manifest["models"]:
        files[model["instance"]].append(recorded_options(model))
    tasks = [_Task(name, study.instance(name), time_limit, 1, study.reference(name), files[name]) for name in names]
    tasks = list(filter(_has_work, tasks))
    if tasks and not scheduler:
        tasks = [task._replace(threads=max(1, processes // len(tasks))) for task in tasks]
    (study.root / REFERENCE).mkdir(exist_ok=True)
    with closing(_run(tasks, scheduler, jobs)) as runs:
        for count, (name, reference) in enumerate(runs, len(names) - len(tasks) + 1):
            results[name] = reference.result
            write_each(partial(write_reference, study.root, study.entries[name], reference), result=results)
            if progress:
                progress(count, len(names))
    # Opened afresh, as the references have changed.
    solved = Study(folder)
    write_each(partial(solved.update_solu, solved.records()), result=results)
    _note_unproved(solved, set(names))
    return {name: results[name] for name in names if name in results}


def _note_unproved(study: Study, names: set[str]) -> None:
    by_reason = defaultdict(list)
    for model, entry in study.listed(names):
        if entry.kind not in ("opt", "inf"):
            reason = study.why_not_optimal(model) or "the .solu file has a lower value, from a solver or of your own"
            by_reason[entry.kind, reason].append(stem(model["file"]))
    for (kind, reason), stems in by_reason.items():
        note(f"={kind}= and not =opt= for {some(stems, 2)}: {reason}")


def _is_open(task: _Task, earlier: Reference) -> bool:
    is_settled = earlier.result.status == "infeasible" or is_closed(task.instance, earlier.result)
    return not is_settled and earlier.time_limit < task.time_limit


def _has_work(task: _Task) -> bool:
    if not task.earlier or _is_open(task, task.earlier):
        return True
    return any(wants_proof(task.instance, options, task.earlier, task.time_limit) for options in task.files)


def _run(tasks: list[_Task], scheduler: str | None, jobs: int | None) -> Generator[_Done, None, None]:
    if not tasks:
        return
    if not scheduler:
        _warm_up()
        yield from in_processes(_solve, [(task,) for task in tasks], jobs)
        return
    with closing(on_cluster(_solve, iter(tasks), scheduler, jobs)) as results:
        for task, done in results:
            if done:
                yield done
            else:
                note(f"the Dask workers that had {quote(task.name)} died, so it has no new reference")


def _warm_up() -> None:
    """Only a run that has something to solve loads numba."""
    from flpgen.search.precompile import warm_up

    warm_up()


def _solve(task: _Task, is_cancelled: Callable[[], bool] = lambda: False) -> _Done:
    def watch(*_: object) -> None:
        if interrupts or is_cancelled():
            raise _Cancelled

    _warm_up()
    try:
        with held_back() as interrupts:
            reference = task.earlier
            if not reference or _is_open(task, reference):
                reference = _improved(task, watch)
            for options in task.files:
                if wants_proof(task.instance, options, reference, task.time_limit):
                    found = prove_file_bound(task.instance, options, reference, task.time_limit, task.threads, watch)
                    reference = reference.with_file_bound(found)
    finally:
        if interrupts:
            raise KeyboardInterrupt
    return _Done(task.name, reference)


def _improved(task: _Task, watch: Watcher) -> Reference:
    began, earlier = time.monotonic(), task.earlier.result if task.earlier else None
    start = earlier.layout if earlier and earlier.layout else True
    result = solve(task.instance, time_limit=task.time_limit, start=start, progress=watch, jobs=task.threads)
    return Reference(_with_bound(replace(result, start=None), earlier), task.time_limit, time.monotonic() - began)


def _with_bound(result: Result, earlier: Result | None) -> Result:
    """An earlier bound that is higher still holds."""
    if earlier is None or earlier.bound is None or result.bound is None or earlier.bound <= result.bound:
        return result
    if result.cost is None:
        return replace(result, bound=earlier.bound)
    status = "optimal" if is_proved(result.cost, earlier.bound, Options.area_tol) else result.status
    return replace(result, status=status, bound=min(earlier.bound, result.cost))
