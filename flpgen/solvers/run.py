"""Starting a solver's process, watching it, and making sure that it ends."""

from __future__ import annotations

import json
import math
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from flpgen.errors import InputError, SolverError, quote, require, suggest

#: For each solver: its name in messages, its package, and the extra that installs that.
SOLVERS = {"cbc": ("CBC", "mip", "dev"), "highs": ("HiGHS", "highspy", "highs"), "scip": ("SCIP", "pyscipopt", "scip")}
#: The relative gap at which a solver calls a model solved.
GAP = 1e-6
#: Seconds that a solver may run past its limit or a request to stop, and may go without a sign of life.
#: Both grow by a second for each megabyte of the file.
GRACE, SILENCE = 15.0, 60.0
WORKER = Path(__file__).with_name("worker.py")

#: Called with the incumbent's objective and the bound, either of which may not exist yet.
Watcher = Callable[[float | None, float | None], None]


@dataclass(frozen=True)
class Outcome:
    """`status` is optimal, stopped or infeasible. Figures are in the file's units."""

    status: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    nodes: int = 0
    values: dict[str, float] | None = None
    interrupted: bool = False


def check_solver(solver: str, time_limit: float | None, installed: bool = True) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {quote(solver)}; {suggest(solver, SOLVERS)}", "--solver")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError("give a positive number of seconds", "--time-limit")
    if installed:
        require(*SOLVERS[solver][1:])


def run_solver(
    solver: str,
    file: Path,
    time_limit: float | None = None,
    *,
    start: Path | None = None,
    relax: bool = False,
    watcher: Watcher | None = None,
    cancel: threading.Event | None = None,
) -> Outcome:
    """Solve a model file on one thread. The first Ctrl-C returns what the solver has; `cancel` kills it."""
    check_solver(solver, time_limit)
    # A bare name, as python-mip picks the format by a substring of the whole path.
    job = {
        "file": file.name,
        "start": start and str(start.absolute()),
        "relax": relax,
        "gap": GAP,
        "time_limit": time_limit,
    }
    began = time.monotonic()
    with tempfile.TemporaryFile() as log:
        # A session of its own keeps the terminal's Ctrl-C from reaching the solver before we do.
        process = subprocess.Popen(
            [sys.executable, "-P", str(WORKER), solver, json.dumps(job)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, cwd=file.parent, start_new_session=True,
        )  # fmt: skip
        try:
            result = _follow(process, time_limit, file.stat().st_size / 1e6, watcher, cancel)
        finally:
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()
        if "error" in result:
            raise SolverError(f"{SOLVERS[solver][0]} {result['error']}{_last_words(log)}; try another --solver")
    objective, bound, root = (_finite(result.get(key)) for key in ("objective", "bound", "root_bound"))
    status, nodes = result["status"], result.get("nodes", 0)
    if status == "infeasible":
        bound = root = None
    elif status == "optimal" and objective is not None:
        # For a pure LP, and after some proofs, solvers leave the bound unset or stale.
        bound = objective if bound is None or relax else min(objective, max(bound, objective * (1 - GAP)))
    if bound is not None:
        root = bound if root is None and nodes <= 1 else root and min(root, bound)
    seconds = time.monotonic() - began
    return Outcome(status, seconds, objective, bound, root, nodes, result.get("values"), "interrupted" in result)


def _finite(value: float | None) -> float | None:
    """Solvers write infinity as 1e20 and up."""
    return value if value is not None and abs(value) < 1e19 else None


def _follow(
    process: subprocess.Popen[bytes],
    time_limit: float | None,
    megabytes: float,
    watcher: Watcher | None,
    cancel: threading.Event | None,
) -> dict[str, Any]:
    assert process.stdin and process.stdout
    reports: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_forward, args=(process.stdout, reports), daemon=True).start()
    deadline = 1.1 * (time_limit or math.inf) + GRACE + megabytes
    clock = heard = 0.0
    flags: dict[str, Any] = {}
    last: dict[str, Any] = {}
    while clock < deadline and clock - heard < SILENCE + megabytes:
        if cancel and cancel.is_set():
            return {"error": "was cancelled"}
        before = time.monotonic()
        try:
            line = reports.get(timeout=0.2)
            if not line.endswith(b"\n"):
                return {"error": _death(process)}
            last, heard = json.loads(line), clock
            if last.get("done"):
                return last | flags
            if watcher:
                watcher(_finite(last.get("objective")), _finite(last.get("bound")))
        except queue.Empty:
            pass
        except KeyboardInterrupt:
            if flags:
                break
            flags["interrupted"], deadline = True, min(deadline, clock + GRACE / 3)
            with suppress(OSError):
                process.stdin.write(b"stop\n")
                process.stdin.flush()
        # Time in which this process was suspended is not held against the solver.
        clock += min(time.monotonic() - before, 1.0)
    if flags:
        return {"status": "stopped", "bound": last.get("bound")} | flags
    return {"error": f"hung, or ran far past its time limit, and was ended after {clock:.0f} s"}


def _forward(stream: IO[bytes], reports: queue.SimpleQueue[bytes]) -> None:
    with stream:
        for line in stream:
            reports.put(line)
    reports.put(b"")


def _death(process: subprocess.Popen[bytes]) -> str:
    with suppress(subprocess.TimeoutExpired):
        code = process.wait(5)
        return f"crashed ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"
    return "crashed"


def _last_words(log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, 2) - 2000))
    lines = log.read().decode(errors="replace").strip().splitlines()
    return f", after printing {quote(lines[-1].strip(), 200)}" if lines else ""
