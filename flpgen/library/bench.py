"""Solving an archive's files, here or on a Dask cluster, and recording each run as it ends."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from fnmatch import fnmatchcase
from functools import cache
from itertools import islice
from pathlib import Path

from flpgen.cores import cores
from flpgen.errors import FlpgenError, InputError, note, quote, require
from flpgen.files import StrPath, write_text
from flpgen.instance import Instance
from flpgen.library import archive
from flpgen.library.archive import BENCH, SUMS, Manifest, file_hash, stem
from flpgen.library.journal import Record, append, read_journal
from flpgen.library.reports import write_reports
from flpgen.library.trial import COLUMNS, Trial, run_trial
from flpgen.milp.text import Progress
from flpgen.readers import read_instance
from flpgen.solvers.run import check_solver

#: Enough jobs in flight to keep a large cluster busy, without holding the whole archive in memory.
_CLUSTER_WINDOW = 2000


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
    root = Path(folder)
    manifest = archive.read_manifest(root)
    models = [model for model in manifest["models"] if fnmatchcase(model["file"].rpartition("/")[2], match)]
    if not models:
        raise InputError(f"no model's file name fits {quote(match)}; see {manifest['name']}.test", "--match")
    if solver != "scip" and any(archive.recorded_options(model).area == "cone" for model in models):
        raise InputError(f"{solver} cannot read this archive's quadratic rows; use scip", "--solver")
    hashes, sources = archive.listed_hashes(manifest), archive.instance_files(manifest)
    for name in {name for model in models for name in (model["file"], sources[model["instance"]])}:
        if file_hash(root, name) != hashes[name]:
            raise InputError("this file is missing or changed; run `flpgen library verify`", file=str(root / name))
    results = root / BENCH / f"{solver}-{time_limit:g}s"
    journal = results / "runs.jsonl"
    for path in (results.parent, *results.glob("*"), results, root / SUMS, root / f"{manifest['name']}.solu"):
        if path.is_symlink():
            raise InputError("this is a link, which could lead outside the archive; remove it", file=str(path))

    @cache
    def instance(name: str) -> Instance:
        return read_instance(root / sources[name])

    def trial(model: Record) -> Trial:
        record = {key: model[key] for key in ("file", "instance", "approach", "sha256")}
        record |= {"solver": solver, "time_limit": time_limit}
        data = (root / model["file"]).read_bytes()
        return Trial(record, data, model["format"], instance(model["instance"]), archive.recorded_options(model))

    done = {record["file"]: record for record in _current([journal], hashes)}
    todo = [model for model in models if model["file"] not in done]
    trials = map(trial, todo)
    results.mkdir(parents=True, exist_ok=True)
    with closing(_on_cluster(trials, scheduler, jobs) if scheduler else _here(trials, jobs or cores())) as records:
        for count, record in enumerate(records, len(models) - len(todo) + 1):
            append(journal, record, durable=True)
            done[record["file"]] = record
            if progress:
                progress(count, len(models))
    everything = _current(sorted(root.glob(f"{BENCH}/*/runs.jsonl")), hashes)
    write_reports(results, [done[model["file"]] for model in manifest["models"] if model["file"] in done], everything)
    _update_solu(root, manifest, everything)
    if failed := sum(record["status"] in ("crashed", "invalid") for record in done.values()):
        note(f"{failed} run(s) crashed or gave an invalid layout; results.csv has the messages")
    return results


def _current(journals: Iterable[Path], hashes: dict[str, str]) -> list[Record]:
    """The whole records that were measured on these very files."""
    records = (record for journal in journals for record in read_journal(journal))
    return [
        record for record in records if hashes.get(record["file"]) == record["sha256"] and record.keys() >= set(COLUMNS)
    ]


def _as_they_end(
    submit: Callable[[Trial], Future[Record]], trials: Iterator[Trial], window: int
) -> Iterator[tuple[Trial, Future[Record]]]:
    running: dict[Future[Record], Trial] = {}
    while True:
        running |= {submit(trial): trial for trial in islice(trials, window - len(running))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future


def _here(trials: Iterator[Trial], jobs: int) -> Generator[Record, None, None]:
    """Each thread only waits for its solver's process."""
    cancel = threading.Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for _, future in _as_they_end(lambda trial: pool.submit(run_trial, trial, cancel), trials, jobs):
                yield future.result()
        finally:
            cancel.set()


def _on_cluster(trials: Iterator[Trial], address: str, jobs: int | None) -> Generator[Record, None, None]:
    require("distributed", "cluster")
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach {quote(address)} ({error}); is `dask scheduler` running?", "--scheduler"
        ) from None
    with client:
        if not client.nthreads():
            note("the cluster has no workers yet; waiting for `dask worker`")
        pool = client.get_executor(pure=False)
        for trial, future in _as_they_end(lambda trial: pool.submit(run_trial, trial), trials, jobs or _CLUSTER_WINDOW):
            try:
                record = future.result()
            except KilledWorker:
                record = (
                    dict.fromkeys(COLUMNS) | trial.record | {"status": "crashed", "message": "its Dask workers died"}
                )
            except FlpgenError:
                raise
            except Exception as error:  # Dask hands on whatever went wrong on the network or a worker.
                raise FlpgenError(
                    f"the cluster failed ({error!r}); the finished runs are kept, so run again"
                ) from error
            yield record


def _update_solu(root: Path, manifest: Manifest, records: list[Record]) -> None:
    """Add the measured values to those already there, and mend that one line of the checksums."""
    solu, sums = f"{manifest['name']}.solu", archive.read_sums(root)
    intact = file_hash(root, solu) == sums.get(solu, "unlisted")
    known = archive.read_solu((root / solu).read_text()) if intact else {}
    for record in records:
        if record["status"] in ("optimal", "feasible") and record["objective"] is not None:
            name, value = stem(record["file"]), float(record["objective"])
            kind, old = known.get(name, ("best", value))
            if record["status"] == "optimal" and value <= old * (1 + 1e-5) + 1e-9:
                kind = "opt"
            elif value < old * (1 - 1e-5):
                kind = "best"
            known[name] = kind, min(value, old)
    text = archive.solu_text((model["file"] for model in manifest["models"]), known)
    write_text(root / solu, text)
    if solu in sums:
        write_text(root / SUMS, archive.sums_text(sums | {solu: archive.sha256(text.encode())}))
