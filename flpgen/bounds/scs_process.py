"""Calling SCS, a first-order conic solver, in a process of its own.

While SCS runs it takes the whole process's Ctrl-C for itself, and may lose it, and nothing can stop its factorisation.
A process can be ended at any time. It also has one BLAS thread, so that its answers do not depend on the cores.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from flpgen.arrays import Floats
from flpgen.errors import note

_WORKER = Path(__file__).with_name("scs_worker.py")
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
#: Seconds between two looks at whether the answer is still wanted.
_POLL = 0.02
#: The caller scales the program, and keeps SCS's own scale fixed so that warm starts carry over. QDLDL is on every
#: platform, and MKL was no faster.
_SETTINGS = {
    "verbose": False, "linear_solver": "qdldl", "normalize": False, "adaptive_scale": False, "scale": 4.0,
    "eps_abs": 1e-6, "eps_rel": 1e-6,
}  # fmt: skip


class Iterate(NamedTuple):
    values: Floats
    #: One of each for each row.
    multipliers: Floats
    slacks: Floats


class ScsProcess:
    """The process starts with the first program, and again after `close`."""

    def __init__(self, is_over: Callable[[], bool]) -> None:
        self._is_over = is_over
        self._process: subprocess.Popen[bytes] | None = None
        self._end: Callable[[], object] = lambda: None

    def iterate(
        self, costs: Floats, matrix: Any, least: Floats, order: int, start: Iterate, iterations: int
    ) -> Iterate | None:
        """Go towards the cheapest x for which `matrix x - least` lies in the cones. None if it was called off.

        The last rows are one triangle of a semidefinite matrix of this order. The others are not negative.
        """
        data = {"A": -matrix, "b": -least, "c": costs, "x": start.values, "y": start.multipliers, "s": start.slacks}
        cones = {"l": len(least) - order * (order + 1) // 2, "s": [order]}
        with ThreadPoolExecutor(1, "flpgen") as pool:
            try:
                answer = pool.submit(_ask, self._running(), (data, cones, _SETTINGS | {"max_iters": iterations}))
                while wait([answer], _POLL).not_done:
                    if self._is_over():
                        self.close()
                        return None
                return Iterate(*answer.result())
            except (OSError, EOFError, pickle.UnpicklingError):
                self.close()
                note("the conic solver ended early, so the bound is weaker; check the memory, and the package scs")
                return None
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._end()
        self._process = None

    def _running(self) -> subprocess.Popen[bytes]:
        if not self._process:
            # A session of its own keeps the terminal's signals from it.
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(_WORKER)], env=os.environ | _ONE_THREAD, start_new_session=True,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
            )  # fmt: skip
            self._end = weakref.finalize(self, _end, self._process)
        return self._process


def _ask(process: subprocess.Popen[bytes], program: object) -> tuple[Floats, Floats, Floats]:
    assert process.stdin and process.stdout
    pickle.dump(program, process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    # Leaving the block closes the pipes, and waits.
    with suppress(OSError), process:
        pass
    process.wait()
