"""Timed solver runs on one thread, each in its own process and remembered on disk.

Time is the solver's processor time, so a study can be suspended or killed and carried on. A run is
remembered under the hash of its model and start, so a changed model is always measured again.
"""

from __future__ import annotations

import hashlib
import json
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

OUT = Path(__file__).resolve().parent.parent / "out" / "benchmarks"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Run(NamedTuple):
    solver: str
    model: Path
    start: Path | None
    seed: int
    limit: float

    def memo(self) -> Path:
        body = [line for line in self.model.read_bytes().splitlines() if not line.startswith(b"*")]
        start = self.start.read_bytes() if self.start else b""
        digest = hashlib.sha256(b"\n".join([*body, start])).hexdigest()[:24]
        return OUT / "runs" / f"{digest}-{self.solver}-{self.seed}-{self.limit:g}.json"


def measure(run: Run) -> dict[str, Any]:
    """`seconds`, `optimal`, and from HiGHS also the last `cost` and `bound` within the limit."""
    memo = run.memo()
    if not memo.exists():
        memo.parent.mkdir(parents=True, exist_ok=True)
        arguments = [run.solver, run.model, run.start or "", run.seed, run.limit, memo]
        command = [sys.executable, __file__, *map(str, arguments)]
        done = subprocess.run(command, stdout=subprocess.DEVNULL, env=os.environ | ONE_THREAD)
        if done.returncode == -signal.SIGPROF:
            _save(memo, seconds=run.limit, optimal=False)
        elif done.returncode:
            return {"seconds": run.limit, "optimal": False, "crashed": True}
    return json.loads(memo.read_text())


def measure_all(runs: Sequence[Run], jobs: int) -> list[dict[str, Any]]:
    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(measure, runs))


def geometric_mean(values: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values))


def _save(memo: Path, **result: Any) -> None:
    memo.with_suffix(".tmp").write_text(json.dumps(result))
    memo.with_suffix(".tmp").replace(memo)


def _highs(model: str, start: str, seed: int, limit: float, memo: Path) -> None:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("random_seed", seed)
    began = time.process_time()
    solver.readModel(model)
    if start:
        solver.readSolution(start, 0)
    last = {"cost": math.inf, "bound": 0.0}

    def watch(event: Any) -> None:
        if time.process_time() - began > limit:
            _save(memo, seconds=limit, optimal=False, **last)
            os._exit(0)
        last.update(cost=event.data_out.mip_primal_bound, bound=event.data_out.mip_dual_bound)

    solver.cbMipInterrupt.subscribe(watch)
    solver.run()
    info, optimal = solver.getInfo(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = {
        "cost": info.objective_function_value,
        "bound": info.mip_dual_bound,
        "nodes": info.mip_node_count,
    }
    _save(memo, seconds=time.process_time() - began, optimal=optimal, **found)


def _cbc(model: str, start: str, seed: int, limit: float, memo: Path) -> None:
    import mip

    solver = mip.Model(solver_name="CBC")
    solver.verbose, solver.threads, solver.seed = 0, 1, seed + 1
    began = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, limit)
    solver.read(model)
    if start:
        rows = (line.split() for line in Path(start).read_text().splitlines()[1:])
        solver.start = [(solver.var_by_name(name), float(value)) for _, name, value in rows if name[0] == "z"]
    optimal = solver.optimize() == mip.OptimizationStatus.OPTIMAL
    signal.setitimer(signal.ITIMER_PROF, 0)
    _save(memo, seconds=time.process_time() - began, optimal=optimal, cost=solver.objective_value)


if __name__ == "__main__":
    name, model_file, start_file, seed_text, limit_text, memo_file = sys.argv[1:]
    {"highs": _highs, "cbc": _cbc}[name](model_file, start_file, int(seed_text), float(limit_text), Path(memo_file))
