"""Spreading an archive's runs over a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from flpgen.library.parallel import as_they_end
from flpgen.runtime.cluster import Job, connected

Task = TypeVar("Task")
T = TypeVar("T")

#: Enough jobs in flight to keep a large cluster busy, without holding the whole archive in memory.
_WINDOW = 2000
#: Lost tasks that are not to blame are sent again in rounds, until this many rounds in a row have settled none.
_FRUITLESS_ROUNDS = 5


def on_cluster(
    work: Callable[[Task, Callable[[], bool]], T], tasks: Iterator[Task], address: str, jobs: int | None
) -> Generator[tuple[Task, T | None], None, None]:
    """Each task with the result of `work(task, is_cancelled)`, or with None if it killed its workers."""
    with connected(address, "the finished runs are kept, so run again") as cluster:

        def submit(numbered: tuple[int, Task]) -> Job[T]:
            return cluster.submit(work, numbered[1], numbered[0])

        left: Iterator[tuple[int, Task]] = enumerate(tasks)
        fruitless = 0
        while fruitless < _FRUITLESS_ROUNDS:
            again, fruitless = [], fruitless + 1
            for (number, task), job in as_they_end(submit, left, jobs or _WINDOW):
                is_lost = cluster.is_lost(job)
                if is_lost and not cluster.is_to_blame(number):
                    again.append((number, task))
                else:
                    fruitless = 0
                    yield task, None if is_lost else cluster.result(job)
            if not again:
                cluster.forget_blame()
                return
            left = iter(again)
        raise cluster.failure("the cluster's workers keep dying, or its connections dropping")
