"""A proof on a Dask cluster: sending out its tasks, and what a worker does with one."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, wait
from functools import lru_cache, partial
from itertools import count
from threading import Event
from typing import NamedTuple

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem
from flpgen.exact.proof import Proof
from flpgen.exact.scaling import Scaled
from flpgen.exact.tasks import Outcome, Runner, Task
from flpgen.runtime.cluster import DEATHS, Cluster, Job
from flpgen.runtime.steps import finish
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.repair import offer_leaf
from flpgen.search.precompile import warm_up

#: Tasks in flight for each of the workers' threads, so that the next is there when one ends.
_DEPTH = 2
#: A task's seconds: at least, and at most, which is all that a lost worker costs.
SHORTEST, LONGEST = 0.05, 2.0
#: A task takes at most this share of the time left, as one that is still out at the end is lost.
_SHARE_OF_REST = 0.2
#: Most subtrees are tiny, so a task has up to so many.
MOST_SUBTREES = 64
#: The waiting subtrees are shared out as if among at most so many threads, or tiny tasks would swamp the scheduler.
_FINEST = 32
#: Seconds between two looks at the clock, and between two counts of the workers.
_BEAT, _RECOUNT = 0.05, 1.0
#: The cluster is given up when each task in flight has been lost this often, with no result in between.
_FRUITLESS = 5


class _Request(NamedTuple):
    #: The pickled `Scaled` and its relaxation. A worker does not make them anew, as its rounding might order the boxes
    #: otherwise.
    problem: bytes
    slack: float
    gap: float
    task: Task


class _Reply(NamedTuple):
    outcome: Outcome
    #: The edges of the best valid layout that the task found.
    found: Floats | None


def portion(waiting: int, workers: int) -> tuple[int, float]:
    """The subtrees and the seconds of the next task. While there are few subtrees, it soon returns with more."""
    subtrees = waiting // min(workers, _FINEST)
    return min(max(subtrees, 1), MOST_SUBTREES), LONGEST if waiting > workers else SHORTEST


class Dispatcher:
    """Keeps the cluster's workers supplied with the proof's tasks. Their layouts must pass `check` here too."""

    def __init__(self, cluster: Cluster, proof: Proof, best: Incumbent, gap: float) -> None:
        self._cluster, self._proof, self._best = cluster, proof, best
        self._terms = pickle.dumps((best.scaled, proof.problem)), best.slack, gap
        self._out: dict[Job[_Reply | None], tuple[int, Task]] = {}
        self._numbers, self._losses = count(), 0
        #: Whether the workers are at work: there are some, and a result has come.
        self.is_served = False

    def run(self, deadline: float, stop: Event) -> None:
        recount = 0.0
        while not stop.is_set() and not self._proof.finished:
            if time.monotonic() >= recount:
                self._proof.workers, recount = self._cluster.threads(), time.monotonic() + _RECOUNT
                self.is_served &= self._proof.workers > 0
            self._send(deadline)
            if not self._out:
                stop.wait(_BEAT)
            for job in wait(self._out, _BEAT, FIRST_COMPLETED).done:
                self._receive(job)
        stop.set()

    def _send(self, deadline: float) -> None:
        proof = self._proof
        while len(self._out) < _DEPTH * proof.workers:
            subtrees, seconds = portion(proof.waiting, proof.workers)
            longest = min(LONGEST, max(_SHARE_OF_REST * (deadline - time.monotonic()), SHORTEST))
            if not (task := proof.take(subtrees, longest * proof.pace)):
                return
            if not task.parts:
                task.work = min(task.work, seconds * proof.pace)
            self._submit(next(self._numbers), task)

    def _submit(self, number: int, task: Task) -> None:
        self._out[self._cluster.submit(_work, _Request(*self._terms, task), number)] = number, task

    def _receive(self, job: Job[_Reply | None]) -> None:
        number, task = self._out.pop(job)
        if self._cluster.is_lost(job):
            self._losses += 1
            if self._cluster.is_to_blame(number):
                raise self._cluster.failure(f"{DEATHS} workers died on one task, perhaps for lack of memory")
            if self._losses > _FRUITLESS * _DEPTH * max(self._proof.workers, len(self._out), 1):
                raise self._cluster.failure("the cluster's workers keep dying, or its connections dropping")
            self._submit(number, task)
        elif reply := self._cluster.result(job):
            self._losses, self.is_served = 0, True
            if reply.found is not None:
                self._best.offer(reply.found)
            self._proof.settle(task, reply.outcome)
        else:
            self._proof.drop(task)


def _work(request: _Request, is_cancelled: Callable[[], bool]) -> _Reply | None:
    """On a worker. None if Dask called the task off."""
    warm_up()
    scaled, relaxation = _unpickled(request.problem)
    best = Incumbent(scaled, request.slack)
    runner = Runner(relaxation, lambda: best.cutoff(request.gap), partial(offer_leaf, best))
    outcome = finish(runner.run(request.task, lambda: False), is_cancelled)
    return _Reply(outcome, best.edges) if outcome else None


@lru_cache(maxsize=2)
def _unpickled(problem: bytes) -> tuple[Scaled, Problem]:
    return pickle.loads(problem)
