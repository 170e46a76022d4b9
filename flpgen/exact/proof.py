"""One branch-and-bound proof: the pool of its open nodes, which threads, a checkpoint and a cluster all share.

Every layout is in a waiting subtree, or in a running task's, or costs at least the stage's `least`. Only `settle`
closes anything, and it puts a task's whole outcome in the task's place at once. A task that is lost changes nothing.
"""

from __future__ import annotations

import math
import random
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem, pair_bound
from flpgen.exact.stages import MOST_PARTS, Ended, Stage, next_stage, work_to_finish
from flpgen.exact.state import dive_slots, slot_bytes
from flpgen.exact.tasks import Outcome, Runner, Subtree, Task, whole_tree
from flpgen.runtime.steps import Steps, finish

#: Bytes for the open nodes of all threads.
MEMORY = 500_000_000
#: Seconds that a thread with nothing to do waits for a part of the tree.
IDLE = 2e-4
#: The work of a thread's task, which is the most that a checkpoint misses of it.
_THREAD_TASK = 2e8
#: Work is counted in about nanoseconds. That pace is assumed, with the weight of so many seconds of work.
_USUAL_PACE, _USUAL_SECONDS = 1e9, 1e-3


class NodePool(NamedTuple):
    """All that a proof needs to go on."""

    bound: float
    ended: list[Ended]
    stage: Stage
    #: There are none once the proof is finished.
    subtrees: list[Subtree]


class Forecast(NamedTuple):
    #: The share of this stage that is done.
    share: float
    #: The time that the whole proof still needs, or None if there is no telling yet.
    seconds: float | None


def most_threads(problem: Problem) -> int:
    """How many searches of this tree fit in memory side by side; perhaps none."""
    node_bytes = slot_bytes(len(problem.boxes), len(problem.flows)) + 32 * len(problem.fixed)
    return MEMORY // (dive_slots(problem) * node_bytes)


class Proof:
    """`cutoff` gives the cost that a layout must now beat. The stages are planned to end by the deadline."""

    def __init__(
        self,
        problem: Problem,
        workers: int,
        deadline: float,
        cutoff: Callable[[], float],
        saved: NodePool | None = None,
    ) -> None:
        self.problem, self.deadline, self.cutoff = problem, deadline, cutoff
        #: How many threads, here or on a cluster, take tasks.
        self.workers = workers
        self._lock = threading.Lock()
        self._running: list[Task] = []
        self._work, self._seconds = _USUAL_PACE * _USUAL_SECONDS, _USUAL_SECONDS
        self._first_bound = pair_bound(problem)
        #: No layout costs less. It is infinite once there is proved to be none.
        self.bound = saved.bound if saved else self._first_bound
        self.finished = bool(saved and not saved.subtrees)
        self._ended = list(saved.ended) if saved else []
        if saved:
            self._stage, self._waiting = replace(saved.stage), list(saved.subtrees)
        else:
            self._begin()
        self._look_ahead()

    @property
    def pace(self) -> float:
        """The work that one worker does in a second."""
        return self._work / self._seconds

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def node_pool(self) -> NodePool:
        """The running tasks count as not begun."""
        with self._lock:
            running = [subtree for task in self._running for subtree in task.subtrees]
            return NodePool(self.bound, list(self._ended), replace(self._stage), self._waiting + running)

    def take(self, most: int, work: float) -> Task | None:
        """A task of up to so many subtrees, or None if there is none just now. A task that splits has all of them."""
        with self._lock:
            if self._is_outdated():
                self._begin()
            if not self._waiting or (self._splitting and self._running):
                return None
            count = len(self._waiting) if self._splitting else most
            task = Task(self._waiting[-count:], min(self._stage.target, self.cutoff()), work)
            if self._splitting:
                task.work, task.parts = min(work, self._splitting), MOST_PARTS
            del self._waiting[-count:]
            self._running.append(task)
            return task

    def wants_back(self, task: Task) -> bool:
        """Whether the task should end early, as others are waiting for what it leaves open."""
        if task not in self._running or self._is_outdated():
            return True
        has_idle_workers = not self._waiting and len(self._running) < self.workers
        return not task.parts and (has_idle_workers or self._splitting > 0)

    def drop(self, task: Task) -> None:
        """Its subtrees wait again, and its outcome will not count."""
        with self._lock:
            if task in self._running:
                self._running.remove(task)
                self._waiting += task.subtrees

    def settle(self, task: Task, outcome: Outcome) -> None:
        """Any layout that it found must have been offered. One that is late or repeated changes nothing."""
        with self._lock:
            if task not in self._running:
                return
            self._running.remove(task)
            stage, left = self._stage, outcome.left
            stage.least = min(stage.least, outcome.bound)
            if task.parts:
                stage.record_split(len(left), outcome.work)
                left = [subtree._replace(share=1 / len(left)) for subtree in left]
                random.Random(len(left)).shuffle(left)
            else:
                stage.work += outcome.work
                stage.done += sum(subtree.share for subtree in task.subtrees) - sum(subtree.share for subtree in left)
                self._work, self._seconds = self._work + outcome.work, self._seconds + outcome.seconds
            self._waiting += left
            if not self._waiting and not self._running:
                self._end_stage()
            self._look_ahead()

    def _is_outdated(self) -> bool:
        """Whether the first stage was planned with no layout, or so poor a one that it spans over half of the gap."""
        halfway = (self.bound + self.cutoff()) / 2
        return not self.finished and not self._ended and self._stage.target > halfway > self.bound

    def _begin(self) -> None:
        work_in_time = (self.deadline - time.monotonic()) * self.pace * max(self.workers, 1)
        if self.bound < self.cutoff() < math.inf:
            self._stage = next_stage(self._ended, self.bound, self.cutoff(), work_in_time)
        else:
            self._stage = Stage(self.cutoff())
        self._waiting, self._running = [whole_tree(self.problem)], []
        self._look_ahead()

    def _end_stage(self) -> None:
        self.bound = max(self.bound, self._stage.least)
        if max(self._stage.target, self.bound) >= self.cutoff():
            self.finished = True
        else:
            self._ended.append(Ended(self._stage.target, max(self._stage.work, 1)))
            self._begin()

    def _look_ahead(self) -> None:
        self._splitting = self._stage.work_for_splitting()
        work = work_to_finish(self._ended, self._stage, self._first_bound, self.cutoff())
        seconds = None if work is None else work / (self.pace * max(self.workers, 1))
        self.forecast = Forecast(1.0, 0.0) if self.finished else Forecast(self._stage.share_done, seconds)


class Prover:
    """One thread's part in a proof. `offer` takes the edges of a layout that beats the cutoff."""

    def __init__(self, proof: Proof, offer: Callable[[Floats], object]) -> None:
        self._proof, self._runner = proof, Runner(proof.problem, proof.cutoff, offer)
        self._steps: Steps[None] | None = None
        self._is_ending = False

    def step(self) -> bool:
        """Do a slice of the work, or return False if there is none just now."""
        if not self._steps:
            if not (task := self._proof.take(1, _THREAD_TASK)):
                return False
            self._steps = self._run(task)
        next(self._steps, None)
        return True

    def return_task(self) -> None:
        """End the current task, so that the node pool has all that is done."""
        self._is_ending = True
        if self._steps:
            finish(self._steps)

    def _run(self, task: Task) -> Steps[None]:
        outcome = yield from self._runner.run(task, lambda: self._is_ending or self._proof.wants_back(task))
        self._proof.settle(task, outcome)
        self._steps = None
