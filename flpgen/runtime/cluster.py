"""Jobs on a Dask cluster: the same release on every worker, no job left running, and blame for workers that die."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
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
        yield cluster


class Cluster:
    def __init__(self, client: Any, cure: str) -> None:
        self._client, self._cure, self._marks = client, cure, f"flpgen-{uuid4().hex}"

    def threads(self) -> int:
        """Of all the workers that it has now."""
        with self._failing():
            return sum(self._client.nthreads().values())

    def submit(self, work: Callable[[Task, Callable[[], bool]], T], task: Task, number: int) -> Job[T]:
        """Run `work(task, is_cancelled)`. A task that is sent again keeps its number."""
        with self._failing():
            pool = self._client.get_executor(pure=False)
            return pool.submit(_remote(), __version__, self._marks, number, pickle.dumps((work, task)))

    def is_lost(self, job: Job[Any]) -> bool:
        """Dask also gives up on a task that was only waiting on the workers that died."""
        from distributed import KilledWorker

        return not job.cancelled() and isinstance(job.exception(), KilledWorker)

    def is_to_blame(self, number: int) -> bool:
        with self._failing():
            return list(self._client.get_metadata([self._marks], {}).values()).count(number) >= DEATHS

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
        worker = get_worker()
        key, mark = worker.get_current_task(), [marks, f"{worker.id}-{get_ident()}"]

        def is_cancelled() -> bool:
            # Dask cannot stop a task, but it marks one whose client has gone, however that ended.
            return getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"

        # The scheduler keeps this mark, which stays set only if the worker dies during the work.
        get_client().set_metadata(mark, number)
        try:
            work, task = pickle.loads(job)
            return release, work(task, is_cancelled)
        finally:
            get_client().set_metadata(mark, None)

    return remote
