"""Spreading jobs over this machine's cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
    wait,
)
from itertools import islice
from multiprocessing import connection
from typing import Any, TypeVar

from flpgen.errors import FlpgenError, FlpgenWarning, note
from flpgen.runtime.cores import cores
from flpgen.runtime.interrupts import TERMINATIONS

Task = TypeVar("Task")
T = TypeVar("T")

#: Windows can wait for no more processes at once, and Python refuses a larger pool there.
_MOST_ON_WINDOWS = 61
_DIED = "a worker process died, perhaps for lack of memory; run again with fewer --jobs"
_UNGUARDED = (
    "no worker process could start; here each begins by importing your script, so put the call under "
    '`if __name__ == "__main__":`, or give jobs=1'
)


def as_they_end(
    submit: Callable[[Task], Future[T]], tasks: Iterator[Task], window: int
) -> Iterator[tuple[Task, Future[T]]]:
    """Keep up to `window` tasks in flight."""
    running: dict[Future[T], Task] = {}
    while True:
        running |= {submit(task): task for task in islice(tasks, window - len(running))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future


def in_threads(
    work: Callable[[Task, Callable[[], bool]], T], tasks: Iterator[Task], jobs: int
) -> Generator[T, None, None]:
    """The results of `work(task, is_cancelled)`, in the order in which they finish."""
    cancel = threading.Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for _, future in as_they_end(lambda task: pool.submit(work, task, cancel.is_set), tasks, jobs):
                yield future.result()
        finally:
            cancel.set()


def _serve(started: Any, stop: Any) -> None:
    """Leave Ctrl-C to the parent, and end as soon as it says so or is killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            connection.wait([parent.sentinel, stop])
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for kind in TERMINATIONS:
        if signal.getsignal(kind) is not signal.SIG_IGN:
            signal.signal(kind, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()
    started.value = True


def _with_notes(work: Callable[..., T], *arguments: Any) -> tuple[T, list[str]]:
    with warnings.catch_warnings(record=True, action="always", category=FlpgenWarning) as caught:
        return work(*arguments), [str(warning.message) for warning in caught or ()]


def in_processes(
    work: Callable[..., T], tasks: Sequence[tuple[Any, ...]], jobs: int | None
) -> Generator[T, None, None]:
    """The results of `work(*task)`, in the order in which they finish."""
    if (jobs := min(jobs or cores(), len(tasks))) <= 1:
        yield from (work(*task) for task in tasks)
        return
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    started, (stop, stopper) = multiprocessing.RawValue("b", False), multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, initializer=_serve, initargs=(started, stop))
    try:
        for future in as_completed([pool.submit(_with_notes, work, *task) for task in tasks]):
            result, notes = future.result()
            for message in notes:
                note(message)
            yield result
    except BrokenExecutor:
        raise FlpgenError(
            _DIED if started.value or multiprocessing.get_start_method() == "fork" else _UNGUARDED
        ) from None
    except BaseException:
        stopper.send_bytes(b"stop")
        raise
    finally:
        pool.shutdown(cancel_futures=True)
