"""Starting a solver's process, watching it, and making sure that it ends."""

from __future__ import annotations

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
from typing import IO

from flpgen.errors import InputError, quote, require, suggest
from flpgen.layout.result import GAP
from flpgen.runtime.interrupts import Interrupts, held_back
from flpgen.solvers.messages import Ended, Failed, Incumbent, Job, Loaded, Progress, Unavailable, decode, encode

#: For each solver: its name in messages, its package, and the extra that installs that.
SOLVERS = {"cbc": ("CBC", "mip", "dev"), "highs": ("HiGHS", "highspy", "highs"), "scip": ("SCIP", "pyscipopt", "scip")}
#: Seconds that a solver may run past its limit, and may go without a sign of life.
#: Both grow by a second for each megabyte of the file.
GRACE, SILENCE = 15.0, 60.0
#: Seconds that a solver has to answer Ctrl-C, and between two looks at it.
_STOPPING, _LOOK = 3.0, 0.2
#: A failure quotes this many lines from each end of what the solver printed last, each cut to this length.
_QUOTED_LINES, _QUOTED_LENGTH = 12, 200
WORKER = Path(__file__).with_name("worker.py")

#: Called with the incumbent's objective and the bound, either of which may not exist yet.
Watcher = Callable[[float | None, float | None], None]


@dataclass(frozen=True)
class Outcome:
    """`status` is optimal, stopped, infeasible or crashed. Figures are in the file's units.

    However a run ends, it keeps the last incumbent and the highest bound that the solver reported.
    """

    status: str
    seconds: float
    incumbent: Incumbent | None = None
    bound: float | None = None
    root_bound: float | None = None
    nodes: int = 0
    interrupted: bool = False
    #: Of the solver's packages.
    version: str | None = None
    #: What went wrong, if it crashed.
    message: str | None = None


def check_finite_limit(time_limit: float) -> None:
    if not 0 < time_limit < math.inf:
        raise InputError("give a positive number of seconds", "--time-limit")


def check_solver(solver: str, time_limit: float | None, installed: bool = True) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {quote(solver)}; {suggest(solver, SOLVERS)}", "--solver")
    if time_limit is not None:
        check_finite_limit(time_limit)
    if installed:
        require(*SOLVERS[solver][1:])


def run_solver(
    solver: str,
    file: Path,
    time_limit: float | None = None,
    *,
    start: Path | None = None,
    priorities: Path | None = None,
    relax: bool = False,
    watcher: Watcher | None = None,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Solve a model file on one thread. The other files must lie beside it.

    Ctrl-C asks the solver to stop. A second Ctrl-C, or `is_cancelled`, kills it.
    """
    check_solver(solver, time_limit)
    # Bare names, as python-mip picks the format by a substring of the whole path.
    start_name, priorities_name = (path.name if path else None for path in (start, priorities))
    job = Job(solver, file.name, start_name, priorities_name, relax, GAP, time_limit)
    with tempfile.TemporaryFile() as log, held_back() as interrupts:
        # A session of its own keeps the terminal's signals from reaching the solver before we do.
        process = subprocess.Popen(
            [sys.executable, "-P", str(WORKER), encode(job)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, cwd=file.parent, start_new_session=True,
        )  # fmt: skip
        run = _Run(job, process, interrupts)
        try:
            end = run.follow(file.stat().st_size / 1e6, watcher, is_cancelled)
        finally:
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()
        name, package, _ = SOLVERS[solver]
        if isinstance(end, Unavailable):
            raise InputError(f"{name} would not load ({end.cause}); install the package {package} again", "--solver")
        if isinstance(end, Failed):
            return run.outcome("crashed", f"{name} {end.cause}; try another --solver{_last_words(log)}")
        return run.outcome(end.status)


class _Run:
    """What has been heard from a solver's process."""

    def __init__(self, job: Job, process: subprocess.Popen[bytes], interrupts: Interrupts) -> None:
        self._job, self._process, self._interrupts, self._began = job, process, interrupts, time.monotonic()
        self._incumbent: Incumbent | None = None
        self._progress = Progress()
        self._version: str | None = None

    def follow(
        self, megabytes: float, watcher: Watcher | None, is_cancelled: Callable[[], bool]
    ) -> Ended | Failed | Unavailable:
        lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(self._process.stdout, lines), daemon=True).start()
        deadline, asked_to_stop = 1.1 * (self._job.time_limit or math.inf) + GRACE + megabytes, False
        clock = heard = 0.0
        while clock < deadline and clock - heard < SILENCE + megabytes:
            if is_cancelled() or len(self._interrupts) > 1:
                return Ended("stopped")
            if self._interrupts and not asked_to_stop:
                deadline, asked_to_stop = min(deadline, clock + _STOPPING), True
                self._ask_to_stop()
            before = time.monotonic()
            with suppress(queue.Empty):
                if end := self._take(lines.get(timeout=_LOOK), watcher):
                    return end
                heard = clock
            # Time in which this process was suspended is not held against the solver.
            clock += min(time.monotonic() - before, 1.0)
        if asked_to_stop:
            return Ended("stopped")
        return Failed(f"hung, or ran far past its time limit, and was ended after {clock:.0f} s")

    def _take(self, line: bytes, watcher: Watcher | None) -> Ended | Failed | Unavailable | None:
        """Returns the message if it is the last."""
        if not line.endswith(b"\n"):
            return Failed(_death(self._process))
        match message := decode(line):
            case Ended() | Failed() | Unavailable():
                return message
            case Loaded():
                self._version = message.version
            case Incumbent():
                self._incumbent = message
            case Progress():
                self._progress = message
        try:
            if watcher:
                watcher(self._incumbent.objective if self._incumbent else None, self._progress.bound)
        except KeyboardInterrupt:
            self._interrupts.add()
        return None

    def _ask_to_stop(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(b"stop\n")
            self._process.stdin.flush()

    def outcome(self, status: str, message: str | None = None) -> Outcome:
        found, bound, root = self._incumbent, self._progress.bound, self._progress.root_bound
        if status == "infeasible":
            bound = None
        elif status == "optimal" and found:
            # For a pure LP, and after some proofs, solvers leave the bound unset or stale.
            proved = found.objective * (1 if self._job.relax else 1 - GAP)
            bound = proved if bound is None else max(bound, proved)
        if bound is None:
            root = None
        else:
            bound = min(bound, found.objective) if found else bound
            if root is not None:
                root = min(root, bound)
            elif self._progress.nodes <= 1:
                root = bound
        seconds, interrupted = time.monotonic() - self._began, bool(self._interrupts)
        return Outcome(status, seconds, found, bound, root, self._progress.nodes, interrupted, self._version, message)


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
    """A backtrace from C has its cause at the top, and one from Python at the bottom."""
    log.seek(max(0, log.seek(0, 2) - 100 * _QUOTED_LENGTH))
    lines = [line[:_QUOTED_LENGTH] for line in log.read().decode(errors="replace").splitlines() if line.strip()]
    if len(lines) > 2 * _QUOTED_LINES:
        lines[_QUOTED_LINES:-_QUOTED_LINES] = ["..."]
    return ". It printed:" + "".join(f"\n  {line}" for line in lines) if lines else ""
