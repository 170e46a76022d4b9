"""A proof's unit of work: subtrees and a counted effort go in, and a bound and the subtrees left open come out.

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
from flpgen.exact.rows import LINK_TYPE
from flpgen.exact.state import State, allocate_tree
from flpgen.runtime.steps import Steps

#: Stored subtrees are used only under the same number. Raise it with any change in the boxes' order, the scaling, the
#: branching, or what links and symmetry bits mean.
TREE = 2
#: The effort between two looks at the clock and the other threads: a few milliseconds.
_SLICE = 2_000_000
#: What it takes to split one subtree, beyond the effort that the tree counts.
_SPLITTING = 100_000


class Subtree(NamedTuple):
    """The layouts that keep these links, or under these symmetry bits an image of each."""

    links: Records
    symmetry: int
    #: About the least cost in it, and its share of the stage. They guide the work, and no bound rests on them.
    guess: float = 0.0
    share: float = 1.0


@dataclass(eq=False)
class Task:
    #: The last goes first.
    subtrees: list[Subtree]
    cutoff: float
    effort: float
    #: If given, the subtrees are not searched, but split into up to so many of about the same size.
    lots: int = 0


@dataclass
class Outcome:
    """No layout in the task's subtrees costs less than `bound`, unless it is in one of those `left`."""

    left: list[Subtree]
    bound: float = math.inf
    #: The effort of each subtree that was begun, and how many it left open.
    steps: list[tuple[int, int]] = field(default_factory=list)
    effort: int = 0
    seconds: float = 0.0


def whole_tree(problem: Problem) -> Subtree:
    return Subtree(np.zeros(0, LINK_TYPE), problem.symmetry)


class Runner:
    """Runs one task at a time. `cutoff` gives the cost that a layout must now beat, and `offer` takes one that does."""

    def __init__(self, problem: Problem, cutoff: Callable[[], float], offer: Callable[[Floats], object]) -> None:
        self._problem, self._cutoff, self._offer = problem, cutoff, offer
        self._state: State = allocate_tree(problem)
        self._tally = self._state.work.tally[0]

    def run(self, task: Task, is_called_back: Callable[[], bool]) -> Steps[Outcome]:
        """One that is called back ends after its slice. What it has done by then counts."""
        outcome = Outcome(list(task.subtrees))
        work = self._deal if task.lots else self._search
        began, paused_at = time.monotonic(), 0

        def is_over() -> bool:
            return outcome.effort >= task.effort or is_called_back()

        for effort in work(task, outcome, is_over):
            outcome.effort += effort
            if outcome.effort - paused_at >= _SLICE:
                outcome.seconds += time.monotonic() - began
                yield outcome.effort - paused_at
                began, paused_at = time.monotonic(), outcome.effort
        outcome.seconds += time.monotonic() - began
        return outcome

    def _search(self, task: Task, outcome: Outcome, is_over: Callable[[], bool]) -> Iterator[int]:
        while outcome.left and not (outcome.steps and is_over()):
            outcome.left += yield from self._explore(outcome.left.pop(), task, outcome, is_over)

    def _deal(self, task: Task, outcome: Outcome, is_over: Callable[[], bool]) -> Iterator[int]:
        """Branch once on the cheapest subtree, again and again. That evens their sizes far better than depth does."""
        numbers = count()
        heap = sorted((subtree.guess, len(subtree.links), next(numbers), subtree) for subtree in outcome.left)
        while heap and not (outcome.steps and (len(heap) >= task.lots or is_over())):
            children = yield from self._explore(heapq.heappop(heap)[-1], task, outcome, is_over, nodes=0)
            for child in children:
                heapq.heappush(heap, (child.guess, len(child.links), next(numbers), child))
            yield _SPLITTING
        outcome.left = [subtree for *_, subtree in heap]

    def _explore(
        self, subtree: Subtree, task: Task, outcome: Outcome, is_over: Callable[[], bool], nodes: int = sys.maxsize
    ) -> Steps[list[Subtree]]:
        """Returns what is left open. That is never the subtree itself, so even the shortest tasks add up."""
        problem, state, tally = self._problem, self._state, self._tally
        tree.plant(problem, state, subtree.links, 0, subtree.symmetry)
        tally["effort"] = 0
        while tally["open"] and not (tally["nodes"] and (tally["nodes"] > nodes or is_over())):
            before = int(tally["effort"])
            if tree.explore(problem, state, min(task.cutoff, self._cutoff()), _SLICE, nodes) == tree.FOUND:
                self._offer(state.found.copy())
            yield int(tally["effort"]) - before
        left = self._open_nodes(subtree.share)
        outcome.bound = min(outcome.bound, float(tally["bound"]))
        outcome.steps.append((int(tally["effort"]), len(left)))
        return left

    def _open_nodes(self, share: float) -> list[Subtree]:
        """Take them out, from the root down. Each counts for half of the share that is left."""
        state, nodes = self._state, []
        links = np.empty_like(state.work.links)
        while self._tally["open"]:
            guess = float(state.nodes["objective"][state.stack[0]])
            length, symmetry = tree.give_away(self._problem, state, links)
            share /= 2 if self._tally["open"] else 1
            nodes.append(Subtree(links[:length].copy(), symmetry, guess if math.isfinite(guess) else 0.0, share))
        return nodes
