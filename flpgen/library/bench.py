"""Solving an archive's files, here or on a Dask cluster, and recording each run as it ends."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from flpgen._version import __version__
from flpgen.errors import InputError, note, quote
from flpgen.files import StrPath
from flpgen.library import archive
from flpgen.library.archive import BENCH
from flpgen.library.cluster import on_cluster
from flpgen.library.journal import Record, append
from flpgen.library.pool import in_threads
from flpgen.library.reports import write_reports
from flpgen.library.study import Study
from flpgen.library.trial import COLUMNS, Trial, run_trial
from flpgen.milp.text import Progress
from flpgen.runtime.cores import cores
from flpgen.solvers.run import check_solver


def bench_library(
    folder: StrPath,
    *,
    solver: str = "cbc",
    time_limit: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    match: str = "*",
    progress: Progress | None = None,
) -> Path:
    """Solve each file that has no record yet for this solver and limit. Returns the folder of the results."""
    check_solver(solver, time_limit, installed=scheduler is None)
    study = Study(folder)
    if not (models := study.matching(match)):
        raise InputError(f"no model's file name fits {quote(match)}; see {study.manifest['name']}.test", "--match")
    if solver != "scip" and any(archive.recorded_options(model).area == "cone" for model in models):
        raise InputError(f"{solver} cannot read this archive's quadratic rows; use scip", "--solver")
    for model in models:
        study.check_intact(model["file"])
        study.instance(model["instance"])
        study.reference(model["instance"])
    results = study.root / BENCH / f"{solver}-{time_limit:g}s"
    study.refuse_links([results.parent, *results.glob("*"), results])
    journal = results / "runs.jsonl"

    def trial(model: Record) -> Trial:
        record = dict.fromkeys(COLUMNS) | {key: model[key] for key in ("file", "instance", "approach", "sha256")}
        record |= {"solver": solver, "time_limit": time_limit, "flpgen_version": __version__}
        data, options = (study.root / model["file"]).read_bytes(), archive.recorded_options(model)
        return Trial(record, data, model["format"], study.instance(model["instance"]), options)

    done = {record["file"]: record for record in study.records([journal])}
    todo = [model for model in models if model["file"] not in done]
    results.mkdir(parents=True, exist_ok=True)
    with closing(_run(map(trial, todo), scheduler, jobs)) as records:
        for count, record in enumerate(map(study.reviewed, records), len(models) - len(todo) + 1):
            append(journal, record, durable=True)
            done[record["file"]] = record
            if progress:
                progress(count, len(models))
    in_order = [done[model["file"]] for model in study.manifest["models"] if model["file"] in done]
    everything = study.records()
    write_reports(results, in_order, _yardsticks(everything), partial(study.update_solu, everything))
    if failed := sum(record["status"] in ("crashed", "invalid") for record in in_order):
        note(f"{failed} run(s) crashed or gave an invalid layout; results.csv has the messages")
    if wrong := sum(record["status"] == "wrong" for record in in_order):
        note(f"{wrong} run(s) are wrong, as they rule out a valid layout; results.csv has the messages")
    return results


def _run(trials: Iterator[Trial], scheduler: str | None, jobs: int | None) -> Generator[Record, None, None]:
    if not scheduler:
        # Each thread only waits for its solver's process.
        yield from in_threads(run_trial, trials, jobs or cores())
        return
    with closing(on_cluster(run_trial, trials, scheduler, jobs)) as results:
        for trial, record in results:
            yield record or trial.record | {"status": "crashed", "message": "its Dask workers died"}


def _yardsticks(records: list[Record]) -> dict[str, float]:
    """What each instance's gaps are measured against: its reference, or else the best cost in any study."""
    best: dict[str, float] = {}
    for record in records:
        if record["cost"] is not None:
            best[record["instance"]] = min(record["cost"], best.get(record["instance"], math.inf))
    return best | {record["instance"]: record["reference"] for record in records if record["reference"] is not None}
