"""The solver's side of the pipes.

Messages go out on standard output. A line on standard input asks the solver to stop with what it has, and the
end of standard input, which also comes if the parent is killed, ends the process at once.
"""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Iterable

from flpgen.solvers.messages import INFINITY, Incumbent, Job, Message, Progress, encode

#: Seconds between two signs of life.
_BEAT = 0.2


class Channel:
    def __init__(self, job: Job) -> None:
        self.stopping, self.progress = False, Progress()
        self._deadline = time.monotonic() + (job.time_limit or math.inf)
        self._lock = threading.RLock()
        # Solvers print from C whatever they are told, so the messages get a descriptor of their own.
        self._stream = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        threading.Thread(target=self._beat, daemon=True).start()

    def listen(self) -> None:
        """Call this once the solver is imported.

        On Windows, a library that looks at standard input as it loads hangs while a thread is reading that pipe
        (numpy issue 24290). For the sake of any that loads later, the pipe also moves to another descriptor.
        """
        pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, 0)
        os.close(nothing)
        threading.Thread(target=self._listen, args=(pipe,), daemon=True).start()

    def seconds_left(self) -> float:
        return min(max(self._deadline - time.monotonic(), 0.01), 1e8)

    def note(self, bound: float | None, nodes: int, at_root: bool = False) -> None:
        """A solver that is stopped may take back a bound that it had proved, so the highest is kept."""
        highest, root = self.progress.bound, self.progress.root_bound
        if bound is not None and abs(bound) < INFINITY:
            highest = bound if highest is None else max(bound, highest)
        self.progress = Progress(highest, highest if at_root else root, max(nodes, self.progress.nodes))

    def found(self, objective: float, values: Iterable[tuple[str, float]]) -> None:
        self.send(Incumbent(objective, {name: float(value) for name, value in values if value}))

    def send(self, message: Message) -> None:
        with self._lock:
            print(encode(message), file=self._stream, flush=True)

    def send_progress(self) -> None:
        """It is read under the lock, so that an older one cannot overtake it."""
        with self._lock:
            self.send(self.progress)

    def _listen(self, pipe: int) -> None:
        while os.read(pipe, 64):
            self.stopping = True
        os._exit(1)

    def _beat(self) -> None:
        while True:
            time.sleep(_BEAT)
            self.send_progress()
