"""Charts: a matrix of flows, costs, ratings or gaps, with the departments' labels across and down."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.guessing.grid.entries import propose
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN
from flpgen.sheets.guessing.grid.remarks import remarks
from flpgen.sheets.guessing.grid.table import Table, padded, used_columns, without
from flpgen.sheets.guessing.grid.totals import same
from flpgen.sheets.guessing.language.cells import answer
from flpgen.sheets.guessing.language.headings import topics, unit_of
from flpgen.sheets.guessing.language.keys import key_of
from flpgen.sheets.guessing.language.words import is_only_total, speaks_of_total
from flpgen.sheets.guessing.pairs.sources import (
    DISTANCES,
    FLOWS,
    GAPS,
    KEY_OF,
    RATINGS,
    WORDS,
    Source,
    dislikes,
    kind_by_title,
)
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.reading.parsing import APART
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

_DIAGONAL_MARKS = ("x", "×", "n/a", "*", "\\")
#: With fewer departments, the shape of a chart says nothing of how it was typed.
_FEWEST_FOR_A_SHAPE = 3


@dataclass(eq=False)
class Chart(Source):
    rows: list[Row]
    #: The column of the rows' labels, and the other columns.
    side: int
    across: list[int]

    @cached_property
    def _columns(self) -> dict[int, int | None]:
        """The department that heads each column, if one does."""
        return {k: self.departments.find(self.header.text(k)) for k in self.across}

    def _department(self, row: Row) -> int | None:
        return self.departments.find(row.text(self.side))

    def _cells(self) -> Iterator[tuple[int, int, Row, int]]:
        for row in self.rows:
            if (i := self._department(row)) is not None:
                filled = ((j, k) for k, j in self._columns.items() if j is not None and not row.is_blank(k))
                yield from ((i, j, row, k) for j, k in filled if i != j)

    def ratings(self) -> Iterator[tuple[int, int, str]]:
        return ((i, j, row.text(k)) for i, j, row, k in self._cells())

    @cached_property
    def _texts(self) -> Counter[str]:
        return Counter(text for _, _, text in self.ratings())

    @cached_property
    def titles(self) -> list[str]:
        return [] if self._is_beside else [self.header.text(self.side), *self.table.titles(self.header)]

    @cached_property
    def _has_letters(self) -> bool:
        """Letters make it a relationship chart if they are most of it."""
        counts = self._texts
        return 2 * sum(count for text, count in counts.items() if self.letter(text)) >= counts.total() > 0

    @cached_property
    def kinds(self) -> set[str]:
        if self._has_letters:
            return {GAPS if kind_by_title(self.titles) == GAPS and self._is_ticked() else RATINGS}
        if self._texts and not any(row.starts_with_digit(k) for _, _, row, k in self._cells()):
            return {WORDS}
        kind = kind_by_title(self.titles)
        return {FLOWS if kind == DISTANCES and self.table.sheet.named else kind}

    def _is_ticked(self) -> bool:
        return all(answer(text) is not None for text in self._texts)

    def propose(self, kinds: set[str]) -> dict[str, Any]:
        [kind], departments = kinds, self.departments
        rows = self._without_remarks()
        asides = [k for k in self.across if self._is_aside(k, rows)]
        self.table.note_columns(padded(self.header, self.rows), asides)
        across = self._without_totals([k for k in self.across if k not in asides], rows)
        rows = self._without_sums(rows, [k for k in across if departments.is_sure(self._columns[k])])
        linked = self._linked(rows, across)
        # A row of the department table that is left out may have its empty row and column here.
        idle = departments.doubtful - linked
        rows = [row for row in rows if self._department(row) not in idle]
        across = [k for k in across if self._columns[k] not in idle]
        origins = {i: row for row in rows if (i := self._department(row)) is not None}
        to = {j: k for k in across if (j := self._columns[k]) is not None}
        if len(origins) == len(rows) and len(to) == len(across):
            self._check_shape(origins, to)
            for what, matched in (("column", to), ("row", origins)) if kind == FLOWS else ():
                self._note_missing(what, matched)
        for k in departments.sums & linked:
            if is_only_total(name := departments.names[k]):
                cause = f"{quote(name)} is a total of the sizes, but no sum of the flows here; mend or remove it"
                raise InputError(cause, self.table.sheet.place(origins.get(k, self.header)))
        (departments.mentioned if kind == GAPS else departments.with_flow).update(linked)
        key, meanings = KEY_OF[kind], {}
        if kind == GAPS and self._is_ticked() and not any(map(unit_of, self.titles)):
            key, meanings = "rule", {text: APART if answer(text) else "" for text in self._texts}
        elif kind == FLOWS and not any("flow" in topics(title) for title in self.titles):
            meanings = dislikes(self._texts)
        self.table.job.used(self.table.sheet, self.titles)
        keys = {self.side: "from"} | dict.fromkeys(across, key)
        return propose(self.table, "chart", self.header, keys, rows, dict.fromkeys(across, meanings), half=self._half())

    def _linked(self, rows: list[Row], across: list[int]) -> set[int]:
        """The candidates with any value."""
        kept = {row.position for row in rows}, set(across)
        given = (cell for cell in self._cells() if cell[2].position in kept[0] and cell[3] in kept[1])
        return {end for i, j, row, k in given if row.cell(k) not in ("0", 0.0) for end in (i, j)}

    def _half(self) -> str | None:
        """One half of a relationship chart may hold the reasons for the letters in the other."""
        if not self._has_letters:
            return None
        diagonal = {j: k for k, j in self._columns.items()}
        cells = [(i, j, row.starts_with_digit(k), k > diagonal.get(i, -1)) for i, j, row, k in self._cells()]
        letters, figures = ({upper for _, _, is_figure, upper in cells if is_figure == one} for one in (False, True))
        lettered = {(i, j) for i, j, is_figure, _ in cells if not is_figure}
        are_reasons = all((j, i) in lettered for i, j, is_figure, _ in cells if is_figure)
        return ("upper" if True in letters else "lower") if figures and not letters & figures and are_reasons else None

    def _note_missing(self, what: str, matched: Collection[int]) -> None:
        names, is_sure = self.departments.names, self.departments.is_sure
        if missing := [name for k, name in enumerate(names) if k not in matched and is_sure(k)]:
            lack = f"the chart has no {what} for {some(missing)}"
            note(f"{self.table.sheet.name}: {lack}, so those flows were taken as 0")

    def _check_shape(self, origins: dict[int, Row], to: dict[int, int]) -> None:
        """Rows that skip the diagonal, or a triangle typed flush left, put values under the wrong departments."""
        columns = sorted(to.values())
        diagonal = [(row, to[i]) for i, row in origins.items() if i in to and not row.is_blank(to[i])]
        filled = [row for row, k in diagonal if self._figure(row, k) or self.letter(row.text(k)) not in (None, "x")]
        for row, k in diagonal:
            if not (row.has_number(k) or self.letter(row.text(k)) or fold(row.text(k)) in _DIAGONAL_MARKS):
                cause = f"{quote(row.text(k))} is not a number, so the row may have slipped; leave the diagonal blank"
                raise InputError(cause, self.table.sheet.place(row, k))
        typed = [[k for k in columns if row.cell(k) != ""] for row in origins.values()]
        count = len(columns)
        is_short = all(row.is_blank(k) for row in origins.values() for k in columns[-1:])
        is_lower = not any(self._figure(row, k) for i, row in origins.items() for k in columns if k >= to.get(i, 0))
        skips = all(found == columns[:-1] for found in typed) and not is_lower
        narrows = any(typed == [columns[: longest - n] for n in range(len(typed))] for longest in (count, count - 1))
        is_large = min(count, len(typed)) >= _FEWEST_FOR_A_SHAPE
        if (filled and (is_short or self._has_letters)) or (is_large and (skips or narrows)):
            raise InputError(
                "the rows seem to skip the diagonal or to be typed flush left; put each value under its department, "
                "and leave the diagonal blank",
                self.table.sheet.place([*filled, *origins.values()][0]),
            )

    def _without_remarks(self) -> list[Row]:
        if self._is_beside:
            # The department table says what it leaves out.
            return [row for row in self.rows if self._is_entry(row) or any(self._figure(row, k) for k in self.across)]
        notes = [row for row in remarks(self.header, self.rows, [self.side], self.across) if not self._is_entry(row)]
        rows = without(self.rows, notes)
        self.table.note_titles(self.header)
        self.table.note_remarks(notes)
        return rows

    def _without_totals(self, across: list[int], rows: list[Row]) -> list[int]:
        sheet, kept = self.table.sheet, []
        entries = [row for row in rows if self._is_entry(row)]
        sure = [k for k in across if self.departments.is_sure(self._columns[k])]
        for k in across:
            sums = ((self._figure(row, k), sum(self._figure(row, part) for part in sure)) for row in entries)
            if not self.departments.is_sure(self._columns[k]) and self._is_total(self.header.text(k), sums):
                note(f"{sheet.name}: left out the column of totals in {sheet.place(self.header, k)}")
            elif not self.header.text(k):
                raise self.table.no_heading(next(row for row in rows if not row.is_blank(k)), k)
            else:
                kept.append(k)
        return kept

    def _without_sums(self, rows: list[Row], columns: list[int]) -> list[Row]:
        entries = [row for row in rows if self._is_entry(row)]
        kept: list[Row] = []
        start = 0
        for row in rows:
            # A total adds up all the rows, and a subtotal those since the last one.
            if not self._is_entry(row) and any(self._adds_up(row, run, columns) for run in (entries, kept[start:])):
                note(f"{self.table.sheet.name}: left out the row of totals in {self.table.sheet.place(row)}")
                start = len(kept)
            else:
                kept.append(row)
        return kept

    @property
    def _is_beside(self) -> bool:
        return self.table is self.departments.table

    def _is_entry(self, row: Row) -> bool:
        return self.departments.is_sure(self._department(row))

    def _is_aside(self, column: int, rows: list[Row]) -> bool:
        """A column of remarks, or one that labels the rows a second time, by their ids."""
        if self._columns[column] is not None:
            return False
        if key_of(self.header.text(column)) == IGNORE:
            return True
        if not any(row.has_number(column) or (self._has_letters and self.letter(row.text(column))) for row in rows):
            return True
        entries = [row for row in rows if self._is_entry(row)]
        return column < self.side and all(self.departments.find(r.text(column)) == self._department(r) for r in entries)

    def _adds_up(self, row: Row, run: list[Row], columns: list[int]) -> bool:
        sums = ((self._figure(row, k), sum(self._figure(part, k) for part in run)) for k in columns)
        return self._is_total(row.text(self.side), sums)

    def _is_total(self, label: str, sums: Iterable[tuple[float, float]]) -> bool:
        """Whether a line holds totals. `sums` has each of its figures, with the sum that a total would be."""
        if label and not speaks_of_total(label):
            return False
        if is_only_total(label) and self.departments.find(label) is None:
            return True
        return not self._has_letters and all(same(figure, total) for figure, total in sums)

    def _figure(self, row: Row, column: int) -> float:
        return self.table.sheet.number(row, column) if row.has_number(column) else 0.0


def find_chart(table: Table, departments: Departments) -> Chart | None:
    """The rows' labels are in the column that holds the most, and the header has the most above them."""
    found = [(row, [k for k in row.filled() if departments.find(row.text(k)) is not None]) for row in table.rows]
    counts = Counter(column for _, where in found for column in where)
    side = min(counts, key=lambda column: (-counts[column], column), default=0)
    header, most = None, 0
    for row, where in found[:HEADER_WITHIN]:
        if side in where:
            break
        if len(where) > most:
            header, most = row, len(where)
    if header is None or not (rows := table.body(header)):
        return None
    return Chart(table, departments, header, rows, side, [k for k in used_columns(header, rows) if k != side])


def chart_beside(departments: Departments) -> Chart | None:
    """The chart whose columns stand in the department table."""
    columns, rows = departments.columns, departments.entries()
    across = list(columns.chart)
    headed = {departments.find(columns.header.text(k)) for k in across} - departments.doubtful
    if not headed:
        columns.free = sorted(columns.free + across)
        return None
    if len(headed) < len(rows):
        # One of the other columns may be a misspelt department, which must not be left out.
        across, columns.free = sorted(across + columns.free), []
    return Chart(departments.table, departments, columns.header, columns.rows, columns.where["name"], across)
