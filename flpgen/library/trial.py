"""One benchmark run. It takes bytes and returns a record, so it needs no shared file system."""

from __future__ import annotations

import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

from flpgen.errors import InputError, NoLayoutError, SolverError
from flpgen.formulations.options import Options
from flpgen.instance import Instance
from flpgen.layout.check import check
from flpgen.library.journal import Record
from flpgen.solvers.answers import from_solution
from flpgen.solvers.run import run_solver
from flpgen.solvers.solution_files import Solution
from flpgen.units import units

#: A record's keys. Figures are in the instance's units, but `objective` is in the file's.
COLUMNS = (
    "file", "instance", "approach", "solver", "time_limit", "status", "time", "nodes",
    "cost", "lp_bound", "root_bound", "bound", "objective", "message", "sha256",
)  # fmt: skip


class Trial(NamedTuple):
    #: The record so far: the file, its instance and approach, the solver and the time limit.
    record: Record
    model: bytes
    format: str
    instance: Instance
    options: Options


def run_trial(trial: Trial, cancel: threading.Event | None = None) -> Record:
    """The status is optimal, feasible, unknown, infeasible, invalid (the layout fails its check) or crashed."""
    record, unit = dict.fromkeys(COLUMNS) | trial.record, units(trial.instance).cost
    solver, limit, began = trial.record["solver"], trial.record["time_limit"], time.monotonic()
    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        path = Path(folder, f"model.{trial.format}.gz")
        path.write_bytes(trial.model)
        try:
            outcome = run_solver(solver, path, limit, cancel=cancel)
        except SolverError as error:
            return record | {"status": "crashed", "time": round(time.monotonic() - began, 3), "message": str(error)}
        try:
            relaxed = run_solver(solver, path, limit, relax=True, cancel=cancel)
            lp_bound = relaxed.objective if relaxed.status == "optimal" else None
        except SolverError as error:
            lp_bound, record["message"] = None, f"no LP bound: {error}"
    bounds = {"lp_bound": lp_bound, "root_bound": outcome.root_bound, "bound": outcome.bound}
    record |= {key: value and value * unit for key, value in bounds.items()}
    status = outcome.status if outcome.status != "stopped" else "feasible" if outcome.values else "unknown"
    record |= {
        "status": status,
        "time": round(outcome.seconds, 3),
        "nodes": outcome.nodes,
        "objective": outcome.objective,
    }
    if outcome.values and not trial.options.relax:
        instance = trial.instance.with_aspect(trial.options.aspect)
        try:
            report = check(
                instance,
                from_solution(instance, Solution(outcome.values, outcome.objective)),
                area_tol=trial.options.area_tol,
            )
            faults = [violation.message for violation in report.violations]
        except (NoLayoutError, InputError) as error:
            faults = [str(error)]
        record |= {"status": "invalid", "message": "; ".join(faults[:3])} if faults else {"cost": report.cost}
    return record
