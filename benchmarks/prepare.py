"""Exporting the files that the timed runs read."""

from __future__ import annotations

import os
import time
from typing import NamedTuple

from runs import ONE_THREAD, OUT, Run

os.environ.update(ONE_THREAD)  # Before numpy loads.

import flpgen

SEEDS = (0, 1, 2)
JOBS = min(os.cpu_count() or 1, 4)


class Prepared(NamedTuple):
    run: Run
    #: The processor time of the export, with the search for a start.
    seconds: float


def prepare(
    instance: flpgen.Instance, label: str, options: flpgen.Options, solver: str, seed: int, limit: float, start: bool
) -> Prepared:
    """The seed serves both the search for a start and the solver."""
    OUT.mkdir(parents=True, exist_ok=True)
    model = OUT / f"{instance.name}-{label}-{solver}-{seed}.mps"
    start_file = model.with_suffix(".sol") if start else None
    began = time.process_time()
    layout = flpgen.export(instance, model, options, start=start_file, solver=solver, seed=seed)
    return Prepared(Run(solver, model, layout and start_file, seed, limit), time.process_time() - began)


def gap(result: dict[str, float]) -> float:
    """A run that has no layout has a gap of 100%."""
    return 1 - max(result.get("bound", 0), 0) / result.get("cost", float("inf"))
