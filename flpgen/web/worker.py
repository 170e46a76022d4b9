"""One solve, in a process of its own, so that the server answers at once meanwhile.

It takes its job on standard input, and keeps a file up to date with how it goes. Any more input stops the solve. The
end of the input means that the server has gone, and ends the process.
"""

from __future__ import annotations

import json
import math
import os
import pickle
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import flpgen
from flpgen.web import notes
from flpgen.web.shapes import Json
from flpgen.web.store import write_private

#: Seconds between two writes of the file.
_BEAT = 0.2
#: Seconds that a stopped solve may take to end. After that its last layout stands.
GRACE = 2.5
#: The page comes first when the cores are busy.
_NICENESS = 5


class Job(NamedTuple):
    instance: flpgen.Instance
    start: flpgen.Layout | None
    file: Path
    #: What the file holds at first.
    record: Json


class _Run:
    def __init__(self, job: Job) -> None:
        self.job, self.record = job, dict(job.record)
        self.stop, self._writing, self._began = threading.Event(), threading.Lock(), time.monotonic()

    def solve(self) -> None:
        job = self.job
        with notes.collected() as said:
            try:
                result = flpgen.solve(
                    job.instance,
                    time_limit=job.record["limit"],
                    start=job.start or True,
                    progress=self._on_progress,
                    stop=self.stop,
                    on_layout=self._on_layout,
                    on_compile=self._on_compile,
                    moves=job.record["moves"],
                )
            except (flpgen.FlpgenError, MemoryError) as error:
                self.end(status="failed", reason=str(error) or "out of memory", notes=said)
                return
        if result.layout and result.cost is not None:
            self._on_layout(result.layout, result.cost)
        self._on_progress(result.cost, result.bound)
        self.end(status=result.status, reason=result.reason, notes=said)

    def _on_compile(self, is_under_way: bool) -> None:
        self._began = time.monotonic()
        self.record |= {"phase": "compiling" if is_under_way else "solving"}

    def _on_layout(self, layout: flpgen.Layout, cost: float) -> None:
        boxes = [box._asdict() for box in layout.boxes]
        self.record |= {"layout": boxes, "cost": cost, "step": self.record["step"] + 1}

    def _on_progress(self, _: float | None, bound: float | None) -> None:
        self.record |= {"phase": "solving", "bound": bound if bound is not None and math.isfinite(bound) else None}

    def write(self, **last: object) -> None:
        with self._writing:
            record = self.record | {"seconds": time.monotonic() - self._began}
            record |= {"phase": "stopping"} if self.stop.is_set() else {}
            if record["cost"] is not None and record["bound"] is not None:
                record["gap"] = flpgen.Result("feasible", cost=record["cost"], bound=record["bound"]).gap
            write_private(self.job.file, json.dumps(record | last).encode())
            if last:
                os._exit(0)

    def end(self, **outcome: object) -> None:
        self.write(running=False, phase="done", **outcome)

    def beat(self) -> None:
        while not self.stop.wait(_BEAT):
            self.write()
        self.write()
        time.sleep(GRACE)
        self.end(status="feasible" if self.record["layout"] else "unknown")

    def listen(self) -> None:
        while sys.stdin.buffer.read(1):
            self.stop.set()
        os._exit(1)


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    notes.divert()
    run = _Run(pickle.load(sys.stdin.buffer))
    for task in (run.beat, run.listen):
        threading.Thread(target=task, daemon=True).start()
    run.solve()
