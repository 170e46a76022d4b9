"""One proof: the account of its open subtrees, which threads, a checkpoint and a cluster all share.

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
from flpgen.exact.stages import MOST_LOTS, Ended, Stage, effort_to_finish, next_stage
from flpgen.exact.state import dive_slots, slot_bytes
from flpgen.exact.tasks import Outcome, Runner, Subtree, Task, whole_tree
from flpgen.runtime.steps import Steps, finish

#: Bytes for the open nodes of all threads.
MEMORY = 500_000_000
#: Seconds that a thread with nothing to do waits for a part of the tree.
IDLE = 2e-4
#: The effort of a thread's task, which is the most that a checkpoint misses of it.
_THREAD_TASK = 2e8
#: Effort is counted in about nanoseconds. That pace is assumed, with the weight of so many seconds of work.
_USUAL_PACE, _USUAL_SECONDS = 1e9, 1e-3


class Account(NamedTuple):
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
        self, problem: Problem, hands: int, deadline: float, cutoff: Callable[[], float], saved: Account | None = None
    ) -> None:
        self.problem, self.deadline, self.cutoff = problem, deadline, cutoff
        #: How many threads, here or on a cluster, take tasks.
        self.hands = hands
        self._lock = threading.Lock()
        self._running: list[Task] = []
        self._effort, self._seconds = _USUAL_PACE * _USUAL_SECONDS, _USUAL_SECONDS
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
        """The effort of one hand in a second."""
        return self._effort / self._seconds

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def account(self) -> Account:
        """The running tasks count as not begun."""
        with self._lock:
            running = [subtree for task in self._running for subtree in task.subtrees]
            return Account(self.bound, list(self._ended), replace(self._stage), self._waiting + running)

    def take(self, most: int, effort: float) -> Task | None:
        """A task of up to so many subtrees, or None if there is none just now. A deal has all of them."""
        with self._lock:
            if self._is_outdated():
                self._begin()
            if not self._waiting or (self._dealing and self._running):
                return None
            count = len(self._waiting) if self._dealing else most
            task = Task(self._waiting[-count:], min(self._stage.target, self.cutoff()), effort)
            if self._dealing:
                task.effort, task.lots = min(effort, self._dealing), MOST_LOTS
            del self._waiting[-count:]
            self._running.append(task)
            return task

    def wants_back(self, task: Task) -> bool:
        """Whether the task should end early, as others are waiting for what it leaves open."""
        if task not in self._running or self._is_outdated():
            return True
        has_idle_hands = not self._waiting and len(self._running) < self.hands
        return not task.lots and (has_idle_hands or self._dealing > 0)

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
            if task.lots:
                stage.record_deal(len(left), outcome.effort)
                left = [subtree._replace(share=1 / len(left)) for subtree in left]
                random.Random(len(left)).shuffle(left)
            else:
                stage.effort += outcome.effort
                stage.done += sum(subtree.share for subtree in task.subtrees) - sum(subtree.share for subtree in left)
                self._effort, self._seconds = self._effort + outcome.effort, self._seconds + outcome.seconds
            self._waiting += left
            if not self._waiting and not self._running:
                self._end_stage()
            self._look_ahead()

    def _is_outdated(self) -> bool:
        """Whether the first stage was planned with no layout, or so poor a one that it spans over half of the gap."""
        halfway = (self.bound + self.cutoff()) / 2
        return not self.finished and not self._ended and self._stage.target > halfway > self.bound

    def _begin(self) -> None:
        effort_in_time = (self.deadline - time.monotonic()) * self.pace * max(self.hands, 1)
        if self.bound < self.cutoff() < math.inf:
            self._stage = next_stage(self._ended, self.bound, self.cutoff(), effort_in_time)
        else:
            self._stage = Stage(self.cutoff())
        self._waiting, self._running = [whole_tree(self.problem)], []
        self._look_ahead()

    def _end_stage(self) -> None:
        self.bound = max(self.bound, self._stage.least)
        if max(self._stage.target, self.bound) >= self.cutoff():
            self.finished = True
        else:
            self._ended.append(Ended(self._stage.target, max(self._stage.effort, 1)))
            self._begin()

    def _look_ahead(self) -> None:
        self._dealing = self._stage.effort_for_dealing()
        effort = effort_to_finish(self._ended, self._stage, self._first_bound, self.cutoff())
        seconds = None if effort is None else effort / (self.pace * max(self.hands, 1))
        self.forecast = Forecast(1.0, 0.0) if self.finished else Forecast(self._stage.share_done, seconds)


class Prover:
    """One thread's part in a proof. `offer` takes the edges of a layout that beats the cutoff."""

    def __init__(self, proof: Proof, offer: Callable[[Floats], object]) -> None:
        self._proof, self._runner = proof, Runner(proof.problem, proof.cutoff, offer)
        self._work: Steps[None] | None = None
        self._is_ending = False

    def step(self) -> bool:
        """Do a slice of the work, or return False if there is none just now."""
        if not self._work:
            if not (task := self._proof.take(1, _THREAD_TASK)):
                return False
            self._work = self._run(task)
        next(self._work, None)
        return True

    def hand_back(self) -> None:
        """End the task in hand, so that the account has all that is done."""
        self._is_ending = True
        if self._work:
            finish(self._work)

    def _run(self, task: Task) -> Steps[None]:
        outcome = yield from self._runner.run(task, lambda: self._is_ending or self._proof.wants_back(task))
        self._proof.settle(task, outcome)
        self._work = None
