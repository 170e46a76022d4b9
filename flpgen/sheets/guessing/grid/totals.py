"""Telling a total from an entry by its label and its arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum, auto
from itertools import accumulate

from flpgen.sheets.guessing.language.words import is_only_total, speaks_of_total

#: A total may be off by this share, as each figure that it adds up may have been rounded for display.
_ROUNDED = 5e-3
#: Sums that agree to this share are the same.
_EXACT = 1e-9


class Verdict(Enum):
    """What a row is, provided that it has no flows."""

    ENTRY = auto()
    TOTAL = auto()
    #: Its label can only be a total's, but it is no sum.
    WRONG_TOTAL = auto()
    #: It is a sum, but its label does not say so.
    SUM_ONLY = auto()
    #: Its label speaks of a total among other things, and it is no sum.
    LABEL_ONLY = auto()
    #: The same, and it is larger than all the rows above it together.
    UNCLEAR = auto()


def same(total: float, parts: float) -> bool:
    return math.isclose(total, parts, rel_tol=_ROUNDED)


def _ends_run(value: float, entries: Sequence[float], shortest: int, tolerance: float) -> bool:
    """Whether the value is the sum of the last few entries."""
    for count, total in enumerate(accumulate(reversed(entries)), 1):
        if count >= shortest and math.isclose(value, total, rel_tol=tolerance):
            return True
        if total > value:
            break
    return False


def is_sum(value: float, above: Sequence[float], shortest: int = 1) -> bool:
    """Whether the value adds up a run of entries: the one just above it, or exactly an earlier one."""
    if _ends_run(value, above, shortest, _ROUNDED):
        return True
    return any(_ends_run(value, above[:end], 2, _EXACT) for end in range(2, len(above)))


def judge(labels: Sequence[str], figures: Sequence[Sequence[float | None]]) -> list[Verdict]:
    """A verdict on each row, from its label and its sizes, of which any one may be what is added up."""
    verdicts: list[Verdict] = []
    above: list[list[float]] = [[] for _ in figures[0]] if figures else []
    since_total = 0
    for k, (label, row) in enumerate(zip(labels, figures, strict=True)):
        given = [(column, value) for column, value in enumerate(row) if value]
        if label and not speaks_of_total(label):
            adds_up = any(_ends_run(value, above[column], 2, _EXACT) for column, value in given[:1])
            verdict = Verdict.SUM_ONLY if adds_up else Verdict.ENTRY
        elif any(is_sum(value, above[column], 1 if since_total == 1 else 2) for column, value in given):
            verdict = Verdict.TOTAL
        elif not label:
            verdict = Verdict.ENTRY
        elif any(_heads_run(value, [later[column] or 0.0 for later in figures[k + 1 :]]) for column, value in given):
            verdict = Verdict.TOTAL
        elif is_only_total(label) or not given:
            verdict = Verdict.WRONG_TOTAL
        else:
            column, value = given[0]
            exceeds = len(above[column]) > 1 and value > sum(above[column])
            verdict = Verdict.UNCLEAR if exceeds else Verdict.LABEL_ONLY
        verdicts.append(verdict)
        if verdict in (Verdict.TOTAL, Verdict.WRONG_TOTAL):
            since_total = 0
        else:
            since_total += 1
            for entries, size in zip(above, row, strict=True):
                entries.append(size or 0.0)
    return verdicts


def _heads_run(value: float, below: list[float]) -> bool:
    """Some tables put a total over its rows."""
    return _ends_run(value, below[::-1], 2, _EXACT)
