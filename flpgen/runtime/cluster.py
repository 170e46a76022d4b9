"""Jobs on a Dask cluster: the same release on every worker, no job left running, and blame for workers that die."""

from __future__ import annotations

import asyncio
import pickle
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from threading import get_ident
from typing import Any, TypeVar
from uuid import uuid4

from flpgen._version import __version__
from flpgen.errors import FlpgenError, InputError, note, quote, require

Task = TypeVar("Task")
T = TypeVar("T")
#: The worker's release, and the result if that is the right one.
Job = Future[tuple[str | None, T]]

#: A task is blamed once this many workers have died while they were running it.
DEATHS = 3
#: A request is made so often, with so many seconds between, while its connection drops. An outage may have ended all
#: of the half dozen connections that Dask keeps open, and each is found out only when it is used.
_TRIES, _PAUSE = 20, 0.05
#: At the end, the results that are on their way get so many seconds to arrive.
_GRACE = 0.5


@contextmanager
def connected(address: str, cure: str) -> Iterator[Cluster]:
    """All jobs end with the block. `cure` says what to do if the cluster fails."""
    require("distributed", "cluster")
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"cannot reach {quote(address)} ({error}); is `dask scheduler` running?"
        raise InputError(cause, "--scheduler") from None
    with client:
        cluster = Cluster(client, cure)
        if not cluster.threads():
            note("the cluster has no workers yet; waiting for `dask worker`")
        try:
            yield cluster
        finally:
            cluster.end_jobs()


class Cluster:
    def __init__(self, client: Any, cure: str) -> None:
        self._client, self._cure, self._marks = client, cure, f"flpgen-{uuid4().hex}"
        #: Dask's own future for each job that is not done.
        self._open: dict[Job[Any], Any] = {}

    def threads(self) -> int:
        """Of all the workers that it has now."""
        with self._failing():
            return sum(ask(self._client, self._client.nthreads).result().values())

    def submit(self, work: Callable[[Task, Callable[[], bool]], T], task: Task, number: int) -> Job[T]:
        """Run `work(task, is_cancelled)`. A task that is sent again keeps its number."""
        with self._failing():
            payload = pickle.dumps((work, task))
            future = self._client.submit(_remote(), __version__, self._marks, number, payload, pure=False)
            # Dask's own `ClientExecutor` would leave the job open for ever if fetching its result failed.
            job = ask(self._client, partial(_fetch, future))
        self._open[job] = future
        job.add_done_callback(self._open.pop)
        return job

    def end_jobs(self) -> None:
        """Dask logs errors if its client closes while a result is being fetched."""
        jobs = self._open.copy()
        for job, future in jobs.items():
            if not future.done():
                job.cancel()
        wait([job for job in jobs if not job.done()], _GRACE)

    def is_lost(self, job: Job[Any]) -> bool:
        """Whether the task must be sent again.

        Dask gives up on the tasks of workers that died, even those that were only waiting. It also cancels all tasks
        when the client's main connection drops, and then connects again.
        """
        from distributed import KilledWorker

        return job.cancelled() or isinstance(job.exception(), KilledWorker | _Cancelled)

    def is_to_blame(self, number: int) -> bool:
        with self._failing():
            marks = ask(self._client, partial(self._client.get_metadata, [self._marks], {})).result()
        return list(marks.values()).count(number) >= DEATHS

    def result(self, job: Job[T]) -> T:
        with self._failing():
            release, result = job.result()
        if release != __version__:
            has = f"flpgen {release}" if release else "no flpgen"
            raise InputError(f"a Dask worker has {has}; install release {__version__} on all", "--scheduler")
        return result

    def forget_blame(self) -> None:
        """For when all jobs are done."""
        with suppress(OSError):
            self._client.set_metadata(self._marks, {})

    def failure(self, cause: str) -> FlpgenError:
        return FlpgenError(f"{cause}; {self._cure}")

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"on a Dask worker, {error.cause}", error.place, error.file) from None
        except Exception as error:  # Dask hands on whatever went wrong on the network or a worker.
            raise self.failure(f"the cluster failed ({error!r})") from error


def ask(client: Any, request: Callable[[], Awaitable[T]]) -> Future[T]:
    """Make a request of the scheduler in the client's event loop, and again if its connection drops.

    Dask then opens another connection, or fails with another error once the client's timeout has passed.
    """
    from distributed.comm import CommClosedError

    async def persist() -> T:
        for _ in range(_TRIES - 1):
            with suppress(CommClosedError):
                return await request()
            await asyncio.sleep(_PAUSE)
        return await request()

    return asyncio.run_coroutine_threadsafe(persist(), client.loop.asyncio_loop)


class _Cancelled(Exception):
    """Dask has cancelled a task. The error that it raises for this differs between its releases."""


async def _fetch(future: Any) -> Any:
    try:
        return await future
    except Exception:
        if future.cancelled():
            raise _Cancelled from None
        raise


def _remote() -> Callable[[str, str, int, bytes], tuple[str | None, Any]]:
    """A nested function travels as code, so it runs on a worker that has another release, or none."""

    def remote(release: str, marks: str, number: int, job: bytes) -> tuple[str | None, Any]:
        from distributed import get_client, get_worker

        try:
            installed = import_module("flpgen").__version__
        except ImportError:
            return None, None
        if installed != release:
            return installed, None
        # As a global, this would be imported before the release is known.
        ask = import_module("flpgen.runtime.cluster").ask
        worker, client = get_worker(), get_client()
        key, mark = worker.get_current_task(), [marks, f"{worker.id}-{get_ident()}"]

        def is_cancelled() -> bool:
            # Dask cannot stop a task, but it marks one whose client has gone, however that ended.
            return getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"

        # The scheduler keeps this mark, which stays set only if the worker dies during the work.
        ask(client, partial(client.set_metadata, mark, number)).result()
        try:
            work, task = pickle.loads(job)
            return release, work(task, is_cancelled)
        finally:
            ask(client, partial(client.set_metadata, mark, None)).result()

    return remote
