"""A sheet's merged cells, whose value holds for their whole range."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flpgen.text.sheets import Cell, Row


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1, and columns from 0."""

    rows: range
    columns: range


def spread(rows: list[Row], merges: list[Merge]) -> Iterator[Row]:
    """Give every cell of a merged range the value of its first.

    A row with no value of its own is only the lower part of the row above. It is left out, and takes no position.
    """
    waiting = sorted(merges, key=lambda merge: merge.rows.start, reverse=True)
    active: list[tuple[Merge, Cell]] = []
    # The last row that was yielded, the last that its merged ranges reach, and how many were only lower parts.
    previous = reach = joined = 0
    for row in rows:
        while waiting and waiting[-1].rows.start <= row.number:
            merge = waiting.pop()
            active.append((merge, row.cell(merge.columns.start) if merge.rows.start == row.number else ""))
        active = [(merge, value) for merge, value in active if row.number in merge.rows]
        copies: set[int] = set()
        continued: set[int] = set()
        for merge, value in active:
            row.cells.extend([""] * (merge.columns.stop - len(row.cells)))
            row.cells[merge.columns.start : merge.columns.stop] = [value] * len(merge.columns)
            if value != "":
                copies.update(merge.columns[1:])
                if merge.rows.start < row.number:
                    continued.update(merge.columns)
        if continued and continued.issuperset(row.filled()):
            continue
        joined += max(0, min(reach, row.number - 1) - previous)
        previous, reach = row.number, max((merge.rows[-1] for merge, value in active if value != ""), default=0)
        if copies or continued:
            row = row._replace(copies=frozenset(copies), continued=frozenset(continued))
        yield row._replace(position=row.number - joined) if joined else row
