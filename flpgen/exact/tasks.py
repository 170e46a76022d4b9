"""A proof's unit of work: subtrees and a counted work go in, and a bound and the subtrees left open come out.

A task needs nothing but the problem, so it can run on any thread or machine, and again if its outcome is lost.
"""

from __future__ import annotations

import heapq
import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Records
from flpgen.exact import tree
from flpgen.exact.problem import Problem
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.state import State, allocate_tree
from flpgen.runtime.steps import Steps

#: Stored subtrees are used only under the same number. Raise it with any change in the boxes' order, the scaling, the
#: branching, or what constraints and symmetry bits mean.
TREE = 2
#: The work between two looks at the clock and the other threads: a few milliseconds.
_SLICE = 2_000_000
#: What it takes to split one subtree, beyond the work that the tree counts.
_SPLITTING = 100_000


class Subtree(NamedTuple):
    """The layouts that keep these constraints, or under these symmetry bits an image of each."""

    constraints: Records
    symmetry: int
    #: About the least cost in it, and its share of the stage. They guide the work, and no bound rests on them.
    guess: float = 0.0
    share: float = 1.0


@dataclass(eq=False)
class Task:
    #: The last goes first.
    subtrees: list[Subtree]
    cutoff: float
    work: float
    #: If given, the subtrees are not searched, but split into up to so many of about the same size.
    parts: int = 0


@dataclass
class Outcome:
    """No layout in the task's subtrees costs less than `bound`, unless it is in one of those `left`."""

    left: list[Subtree]
    bound: float = math.inf
    #: The work of each subtree that was begun, and how many it left open.
    steps: list[tuple[int, int]] = field(default_factory=list)
    work: int = 0
    seconds: float = 0.0


def whole_tree(problem: Problem) -> Subtree:
    return Subtree(np.zeros(0, CONSTRAINT_TYPE), problem.symmetry)


class Runner:
    """Runs one task at a time. `cutoff` gives the cost that a layout must now beat, and `offer` takes one that does."""

    def __init__(self, problem: Problem, cutoff: Callable[[], float], offer: Callable[[Floats], object]) -> None:
        self._problem, self._cutoff, self._offer = problem, cutoff, offer
        self._state: State = allocate_tree(problem)
        self._counters = self._state.workspace.counters[0]

    def run(self, task: Task, is_called_back: Callable[[], bool]) -> Steps[Outcome]:
        """One that is called back ends after its slice. What it has done by then counts."""
        outcome = Outcome(list(task.subtrees))
        method = self._split if task.parts else self._search
        began, paused_at = time.monotonic(), 0

        def is_over() -> bool:
            return outcome.work >= task.work or is_called_back()

        for work in method(task, outcome, is_over):
            outcome.work += work
            if outcome.work - paused_at >= _SLICE:
                outcome.seconds += time.monotonic() - began
                yield outcome.work - paused_at
                began, paused_at = time.monotonic(), outcome.work
        outcome.seconds += time.monotonic() - began
        return outcome

    def _search(self, task: Task, outcome: Outcome, is_over: Callable[[], bool]) -> Iterator[int]:
        while outcome.left and not (outcome.steps and is_over()):
            outcome.left += yield from self._explore(outcome.left.pop(), task, outcome, is_over)

    def _split(self, task: Task, outcome: Outcome, is_over: Callable[[], bool]) -> Iterator[int]:
        """Branch once on the cheapest subtree, again and again. That evens their sizes far better than depth does."""
        numbers = count()
        heap = sorted((subtree.guess, len(subtree.constraints), next(numbers), subtree) for subtree in outcome.left)
        while heap and not (outcome.steps and (len(heap) >= task.parts or is_over())):
            children = yield from self._explore(heapq.heappop(heap)[-1], task, outcome, is_over, nodes=0)
            for child in children:
                heapq.heappush(heap, (child.guess, len(child.constraints), next(numbers), child))
            yield _SPLITTING
        outcome.left = [subtree for *_, subtree in heap]

    def _explore(
        self, subtree: Subtree, task: Task, outcome: Outcome, is_over: Callable[[], bool], nodes: int = sys.maxsize
    ) -> Steps[list[Subtree]]:
        """Returns what is left open. That is never the subtree itself, so even the shortest tasks add up."""
        problem, state, counters = self._problem, self._state, self._counters
        tree.set_root(problem, state, subtree.constraints, 0, subtree.symmetry)
        counters["work"] = 0
        while counters["open"] and not (counters["nodes"] and (counters["nodes"] > nodes or is_over())):
            before = int(counters["work"])
            if tree.explore(problem, state, min(task.cutoff, self._cutoff()), _SLICE, nodes) == tree.FOUND:
                self._offer(state.found.copy())
            yield int(counters["work"]) - before
        left = self._open_nodes(subtree.share)
        outcome.bound = min(outcome.bound, float(counters["bound"]))
        outcome.steps.append((int(counters["work"]), len(left)))
        return left

    def _open_nodes(self, share: float) -> list[Subtree]:
        """Take them out, from the root down. Each counts for half of the share that is left."""
        state, nodes = self._state, []
        constraints = np.empty_like(state.workspace.constraints)
        while self._counters["open"]:
            guess = float(state.nodes["objective"][state.stack[0]])
            length, symmetry = tree.take_oldest_node(self._problem, state, constraints)
            share /= 2 if self._counters["open"] else 1
            nodes.append(Subtree(constraints[:length].copy(), symmetry, guess if math.isfinite(guess) else 0.0, share))
        return nodes
