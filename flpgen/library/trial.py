"""One benchmark run. It takes bytes and returns a record and bytes, so it needs no shared file system."""

from __future__ import annotations

import gzip
import io
import math
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from flpgen.formulations.options import Options
from flpgen.library.journal import Record
from flpgen.problem.instance import Instance
from flpgen.solvers.claims import judge_command
from flpgen.solvers.command import Command, run_command
from flpgen.solvers.run import run_solver
from flpgen.solvers.verdicts import judge

#: The keys that records of every release have. Figures are in the instance's units, but `objective` is in the file's.
#: A command's records also have its template as `command`, and what its file says of the run as `claim`.
FIRST_COLUMNS = (
    "file", "instance", "approach", "solver", "time_limit", "status", "time", "nodes",
    "cost", "lp_bound", "root_bound", "bound", "objective", "message", "sha256",
)  # fmt: skip
COLUMNS = (*FIRST_COLUMNS, "reference", "flpgen_version", "solver_version")
BOUNDS = ("lp_bound", "root_bound", "bound")


class Trial(NamedTuple):
    #: The record so far: the file, its instance and approach, the solver and the time limit.
    record: Record
    model: bytes
    format: str
    instance: Instance
    options: Options
    #: The user's own solver, in place of the one that the record names.
    command: Command | None = None


def run_trial(trial: Trial, is_cancelled: Callable[[], bool]) -> tuple[Record, bytes | None]:
    """The whole record, and what a command printed."""
    if trial.command:
        return _by_command(trial, trial.command, is_cancelled)
    return _by_package(trial, is_cancelled), None


def _by_command(trial: Trial, command: Command, is_cancelled: Callable[[], bool]) -> tuple[Record, bytes]:
    """Each run has a new folder, so it cannot find an earlier one's solution."""
    with tempfile.TemporaryDirectory(prefix="flpgen-", ignore_cleanup_errors=True) as folder:
        model, solution = Path(folder, f"model.{trial.format}"), Path(folder, "solution.sol")
        with gzip.open(io.BytesIO(trial.model)) as packed, open(model, "wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        run = run_command(command, model, solution, trial.record["time_limit"], is_cancelled)
        instance = trial.instance.with_aspect(trial.options.aspect)
        verdict, claim, objective = judge_command(instance, trial.options, run)
    record = trial.record | {
        "status": verdict.status,
        "time": round(run.seconds, 3),
        "cost": verdict.cost,
        "bound": verdict.bound,
        "objective": objective,
        "message": verdict.message,
        "claim": claim,
    }
    return record, run.output


def _by_package(trial: Trial, is_cancelled: Callable[[], bool]) -> Record:
    """The status is that of the verdict. A second run, of the relaxation, gives the LP bound."""
    solver, limit = trial.record["solver"], trial.record["time_limit"]
    instance, options = trial.instance.with_aspect(trial.options.aspect), trial.options
    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        path = Path(folder, f"model.{trial.format}.gz")
        path.write_bytes(trial.model)
        outcome = run_solver(solver, path, limit, relax=options.relax, is_cancelled=is_cancelled)
        verdict = judge(instance, options, outcome)
        lp_bound, root_bound, bound, message = None, verdict.root_bound, verdict.bound, verdict.message
        if options.bounds_hold and verdict.status != "crashed":
            relaxed = run_solver(solver, path, limit, relax=True, is_cancelled=is_cancelled)
            if relaxed.status == "optimal":
                lp_bound = judge(instance, replace(options, relax=True), relaxed).bound
            elif relaxed.status == "crashed":
                message = message or f"no LP bound: {relaxed.message}"
    if lp_bound is not None:
        # A solver that is stopped in its root node may not report what it had.
        bound = lp_bound if bound is None else max(bound, lp_bound)
        root_bound = None if root_bound is None else max(root_bound, lp_bound)
    return trial.record | {
        "status": verdict.status,
        "time": round(outcome.seconds, 3),
        "nodes": outcome.nodes,
        "cost": verdict.cost,
        "lp_bound": lp_bound,
        "root_bound": root_bound,
        "bound": None if bound == math.inf else bound,
        "objective": outcome.incumbent.objective if outcome.incumbent else None,
        "message": message,
        "solver_version": outcome.version,
    }
