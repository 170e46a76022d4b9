"""Closeness letters with no header: a triangle or matrix with only its rows' labels, or lines `Saw, Lathe, A`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from flpgen.errors import InputError
from flpgen.sheets.guessing.grid.entries import propose
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.pairs.sources import RATINGS, Source
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.mapping import STARTS
from flpgen.sheets.reading.pairs import first_partner
from flpgen.sheets.reading.parsing import letter
from flpgen.text.sheets import Row


@dataclass(eq=False)
class Letters(Source):
    """Its first row stands for the header."""

    rows: list[Row]
    side: int
    is_list: bool

    @property
    def kinds(self) -> set[str]:
        return {RATINGS}

    def _partners(self, start: str) -> list[tuple[int, int, int]]:
        """Each cell's row, the row of its partner, and its column."""
        cells = [(k, column) for k, row in enumerate(self.rows) for column in row.filled()[1:]]
        return [(k, first_partner(start, k) + column - self.side - 1, column) for k, column in cells]

    @cached_property
    def _start(self) -> str | None:
        """The arrangement that gives each pair a letter."""
        every_pair = set(combinations(range(len(self.rows)), 2))
        fitting = (one for one in STARTS if {(min(p[:2]), max(p[:2])) for p in self._partners(one)} == every_pair)
        return next(fitting, None)

    def ratings(self) -> Iterator[tuple[int, int, str]]:
        side, rows, find = self.side, self.rows, self.departments.find
        if self.is_list:
            found = [(row.text(side), row.text(side + 1), row.text(side + 2)) for row in rows]
        else:
            partners = self._partners(self._start) if self._start else []
            found = [
                (rows[k].text(side), rows[other].text(side), rows[k].text(column)) for k, other, column in partners
            ]
        for first, second, text in found:
            if (i := find(first)) is not None and (j := find(second)) is not None:
                yield i, j, text

    def propose(self, kinds: set[str]) -> dict[str, Any]:
        side, rows = self.side, self.rows
        self.table.note_titles(self.header)
        self.departments.with_flow.update(end for i, j, _ in self.ratings() for end in (i, j))
        if self.is_list:
            return propose(self.table, "trips", None, {side: "from", side + 1: "to", side + 2: "closeness"}, rows, {})
        if not self._start:
            cause = "these letters are no whole triangle; list every department, with U for no rating, or add a header"
            raise InputError(cause, self.table.sheet.place(self.header))
        keys = {side: "from"} | dict.fromkeys(range(side + 1, max(len(row.cells) for row in rows)), "closeness")
        return propose(self.table, "chart", None, keys, rows, {}, starts_at=self._start)


def find_letters(table: Table, departments: Departments) -> Letters | None:
    rows = table.rows
    while rows and len(rows[0].filled()) == 1 and not departments.knows(rows[0].sentence()):
        rows = rows[1:]
    if not rows or not departments.knows(rows[0].text(side := rows[0].filled()[0])):
        return None
    if any(row.filled()[0] != side for row in rows[:2]):
        return None  # The first row heads a chart.
    is_list = all(
        letter(row.text(side + 2), table.job.scale or ()) and departments.knows(row.text(side + 1)) for row in rows[:2]
    )
    texts = [row.text(k) for row in rows[:2] for k in row.filled()[1:]]
    if is_list or (texts and all(letter(text, table.job.scale or ()) for text in texts)):
        return Letters(table, departments, rows[0], rows, side, is_list)
    return None
