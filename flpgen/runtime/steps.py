"""A computation that can be paused: a generator that yields the work of each slice, and returns its result.

Work is counted in deterministic units of about a nanosecond, as MIP solvers count it. It depends on the input alone, so
a search that stops on it repeats.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")
Steps = Generator[int, None, T]

#: The most work between two pauses.
SLICE = 5_000_000


def counted(steps: Steps[T]) -> Steps[tuple[T, int]]:
    """The same steps, which also return the sum of their work."""
    total = 0
    while True:
        try:
            work = next(steps)
        except StopIteration as end:
            return end.value, total
        total += work
        yield work


def within(work: float, steps: Steps[T]) -> Steps[T | None]:
    """The same steps, which are called off after this much work, with None."""
    while work > 0:
        try:
            used = next(steps)
        except StopIteration as end:
            return end.value
        work -= used
        yield used
    return None


def finish(steps: Steps[T], is_over: Callable[[], bool] = lambda: False) -> T | None:
    """The steps' result, or None if they were called off."""
    while not is_over():
        try:
            next(steps)
        except StopIteration as end:
            return end.value
    return None


def side_by_side(one: Steps[None], other: Steps[None], share: Callable[[], float]) -> Steps[None]:
    """Two endless computations, by turns. The first gets the `share` of the work, which may change."""
    lead = 0.0  # The work that the first has had beyond its share.
    while True:
        is_its_turn = lead <= 0
        work = next(one if is_its_turn else other)
        lead += work * (is_its_turn - share())
        yield work
