"""Running compiled work on several cores, with the calling thread free for progress and Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from flpgen.runtime.interrupts import Interrupts

#: Seconds between two calls of the watcher.
_BEAT = 0.1


def run_threads(tasks: Sequence[Callable[[threading.Event], None]], jobs: int, watch: Callable[[], None]) -> bool:
    """Run the tasks, `jobs` at a time. Each must return soon after its event is set, and may set it.

    Ctrl-C ends them; returns whether it did.
    """
    stop, futures, stopped = threading.Event(), [], Interrupts()
    pool = ThreadPoolExecutor(jobs, "flpgen")
    try:
        for task in tasks:
            futures.append(pool.submit(task, stop))
        while wait(futures, _BEAT, FIRST_EXCEPTION).not_done:
            if any(future.done() and future.exception() for future in futures):
                break
            if stopped:
                return True
            watch()
    except KeyboardInterrupt:
        return True
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    for future in futures:
        if not future.cancelled():
            future.result()
    return False
