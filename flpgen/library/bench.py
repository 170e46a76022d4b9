"""Solving an archive's files, here or on a Dask cluster, and recording each run as it ends."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from pathlib import Path

from flpgen._version import __version__
from flpgen.errors import InputError, note, quote
from flpgen.files import StrPath, write_bytes
from flpgen.library import archive
from flpgen.library.archive import BENCH, JOURNAL, OUTPUT
from flpgen.library.cluster import on_cluster
from flpgen.library.comparison import comparison_files, write_comparison
from flpgen.library.journal import Record, append
from flpgen.library.parallel import in_threads
from flpgen.library.reports import write_reports
from flpgen.library.study import Study
from flpgen.library.trial import COLUMNS, Trial, run_trial
from flpgen.milp.text import Progress
from flpgen.runtime.cores import cores
from flpgen.solvers.claims import WITHIN_GAP
from flpgen.solvers.command import Command
from flpgen.solvers.run import SOLVERS, check_solver

ONE_SOLVER = "give only one of --solver and --command"


def bench_library(
    folder: StrPath,
    *,
    solver: str = "cbc",
    time_limit: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    match: str = "*",
    progress: Progress | None = None,
    command: str | None = None,
    name: str | None = None,
) -> Path:
    """Solve each file that has no record yet for this solver and limit. Returns the folder of the results.

    In place of `solver`, `command` runs a program of your own, whose results go under `name`. It is split as by a
    shell, and may hold {model}, {solution} and {seconds}.
    """
    own = _own_solver(solver, command, name)
    check_solver(solver, time_limit, installed=not (scheduler or own))
    study, solver = Study(folder), name or solver
    if not (models := study.matching(match)):
        raise InputError(f"no model's file name fits {quote(match)}; see {study.manifest['name']}.test", "--match")
    if not own and solver != "scip" and any(archive.recorded_options(model).area == "cone" for model in models):
        raise InputError(f"{solver} cannot read this archive's quadratic rows; use scip", "--solver")
    for model in models:
        study.check_intact(model["file"])
        study.instance(model["instance"])
        study.reference(model["instance"])
    results = study.root / BENCH / f"{solver}-{time_limit:g}s"
    comparison = comparison_files(results.parent, time_limit)
    study.refuse_links([results.parent, *results.glob("*"), *results.glob(f"{OUTPUT}/*"), results, *comparison])
    if own:
        _check_name_is_free(study, solver, own)

    def trial(model: Record) -> Trial:
        record = dict.fromkeys(COLUMNS) | {key: model[key] for key in ("file", "instance", "approach", "sha256")}
        record |= {"solver": solver, "time_limit": time_limit, "flpgen_version": __version__}
        if own:
            record["command"] = str(own)
        data, options = (study.root / model["file"]).read_bytes(), archive.recorded_options(model)
        return Trial(record, data, model["format"], study.instance(model["instance"]), options, own)

    done = {record["file"] for record in study.journal(results)}
    todo = [model for model in models if model["file"] not in done]
    results.mkdir(parents=True, exist_ok=True)
    with closing(_run(map(trial, todo), scheduler, jobs)) as runs:
        for count, (record, output) in enumerate(runs, len(models) - len(todo) + 1):
            if output is not None:
                (results / OUTPUT).mkdir(exist_ok=True)
                write_bytes(results / OUTPUT / f"{Path(record['file']).stem}.log", output)
            append(results / JOURNAL, study.reviewed(record), durable=True)
            if progress:
                progress(count, len(models))
    _report(study, results, time_limit)
    return results


def _own_solver(solver: str, command: str | None, name: str | None) -> Command | None:
    if command is None:
        if name is not None:
            raise InputError("this names a command's results; add --command, or drop it", "--name")
        return None
    if solver != "cbc":
        raise InputError(ONE_SOLVER)
    if name is None:
        raise InputError("the command's results need a name; add --name NAME", "--command")
    if not archive.is_plain_name(name):
        raise InputError(f"{quote(name)} cannot name a folder; use letters a to z, digits and _ . + -", "--name")
    if name.lower() in SOLVERS:
        raise InputError(f"this is the name of --solver {name.lower()}; use another, such as {name}-program", "--name")
    return Command.parse(command)


def _check_name_is_free(study: Study, name: str, command: Command) -> None:
    """At any limit, and in any letter case, as some disks ignore that. A stored command is compared, and never run."""
    for folder, records in study.journals().items():
        for record in records:
            used, other = str(record["solver"]), record.get("command")
            if used.lower() == name.lower() and (used, other) != (name, str(command)):
                cause = f"{quote(used)} was used for the command {quote(other, 200)}"
                raise InputError(f"{cause}; choose another name, or remove {folder}", "--name")


def _report(study: Study, results: Path, time_limit: float) -> None:
    studies = study.results()
    records, everything = studies[results], list(chain(*studies.values()))
    others = partial(study.update_solu, everything), partial(write_comparison, results.parent, time_limit, studies)
    write_reports(results, records, _yardsticks(everything), *others)
    if failed := sum(record["status"] in ("crashed", "invalid") for record in records):
        note(f"{failed} run(s) crashed or gave an invalid layout; results.csv has the messages")
    if wrong := sum(record["status"] == "wrong" for record in records):
        note(f"{wrong} run(s) are wrong, as they rule out a valid layout; results.csv has the messages")
    commands = [record for record in records if "command" in record]
    if silent := sum(record["status"] in ("feasible", "unknown") and not record.get("claim") for record in commands):
        note(f"{silent} run(s) gave no status, and so do not count as solved; results.csv has the messages")
    claiming = [record for record in commands if record.get("claim") in ("optimal", WITHIN_GAP)]
    if unjudged := sum(not study.reference(record["instance"]) for record in claiming):
        note(f"{unjudged} run(s) claim an optimum that no reference can judge; run `library solve`, then this again")


def _run(
    trials: Iterator[Trial], scheduler: str | None, jobs: int | None
) -> Generator[tuple[Record, bytes | None], None, None]:
    if not scheduler:
        # Each thread only waits for its solver's process.
        yield from in_threads(run_trial, trials, jobs or cores())
        return
    with closing(on_cluster(run_trial, trials, scheduler, jobs)) as results:
        for trial, run in results:
            yield run or (trial.record | {"status": "crashed", "message": "its Dask workers died"}, None)


def _yardsticks(records: list[Record]) -> dict[str, float]:
    """What each instance's gaps are measured against: its reference, or else the best cost in any study."""
    best: dict[str, float] = {}
    for record in records:
        if record["cost"] is not None:
            best[record["instance"]] = min(record["cost"], best.get(record["instance"], math.inf))
    return best | {record["instance"]: record["reference"] for record in records if record["reference"] is not None}
