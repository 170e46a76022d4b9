"""Work that can be paused: a generator that yields the effort of each slice, and returns its result.

Effort is a count, of about nanoseconds, that depends on the input alone. So a search that stops on it repeats.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")
Steps = Generator[int, None, T]

#: The most effort between two pauses.
SLICE = 5_000_000


def counted(steps: Steps[T]) -> Steps[tuple[T, int]]:
    """The same work, which also returns its whole effort."""
    total = 0
    while True:
        try:
            effort = next(steps)
        except StopIteration as end:
            return end.value, total
        total += effort
        yield effort


def within(effort: float, steps: Steps[T]) -> Steps[T | None]:
    """The same work, which is called off after this effort, with None."""
    while effort > 0:
        try:
            used = next(steps)
        except StopIteration as end:
            return end.value
        effort -= used
        yield used
    return None


def finish(steps: Steps[T], is_over: Callable[[], bool] = lambda: False) -> T | None:
    """The work's result, or None if it was called off."""
    while not is_over():
        try:
            next(steps)
        except StopIteration as end:
            return end.value
    return None


def side_by_side(one: Steps[None], other: Steps[None], share: Callable[[], float]) -> Steps[None]:
    """Two works that never end, by turns. The first gets the `share` of the effort, which may change."""
    lead = 0.0  # The effort that the first has had beyond its share.
    while True:
        is_its_turn = lead <= 0
        effort = next(one if is_its_turn else other)
        lead += effort * (is_its_turn - share())
        yield effort
