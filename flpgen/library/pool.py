"""Spreading jobs over this machine's cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

from flpgen.cores import cores
from flpgen.errors import FlpgenError, FlpgenWarning, note

T = TypeVar("T")


def _serve() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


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
    pool = ProcessPoolExecutor(jobs, initializer=_serve)
    try:
        for future in as_completed([pool.submit(_with_notes, work, *task) for task in tasks]):
            result, notes = future.result()
            for message in notes:
                note(message)
            yield result
    except BrokenExecutor:
        raise FlpgenError("a worker process died, perhaps for lack of memory; run again with fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)
