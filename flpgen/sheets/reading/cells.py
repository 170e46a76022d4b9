"""A mapping's table, laid over its sheet: its rows as `where`, `skip` and `values` leave them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.keys import IGNORE, REPEATED, SIDES, footprint
from flpgen.sheets.mapping import Mapping, Table
from flpgen.sheets.reading.errors import CellError, Collector
from flpgen.sheets.reading.locating import find_sheet, follow_headings
from flpgen.text.decoding import check_limit, fold
from flpgen.text.sheets import MAX_CELLS, Cell, Row, Sheet, letters

Value = TypeVar("Value")


class Cells:
    """`rows` has the rows with data, and `where` the first column of each key."""

    def __init__(self, table: Table, sheet: Sheet, errors: Collector, mapping: Mapping) -> None:
        self.table, self.kind, self.sheet, self._errors, self._mapping = table, table.kind, sheet, errors, mapping
        self.keys = {column: key for column, key in table.columns.items() if key != IGNORE}
        self.where = {key: column for column, key in reversed(self.keys.items())}
        self.header = sheet.row_at(table.heading_row or table.first - 1)
        rows = [row for row in sheet.between(table.first, table.last) if sheet.index(row) not in table.skip]
        for column, texts in table.where.items():
            if not (rows := [row for row in rows if fold(row.text(column)) in texts]):
                raise self.fault(f"no row has {some(sorted(texts))} in column {letters(column)}", "where")
        self.rows = [self._translated(row) for row in rows if not self.keys.keys().isdisjoint(row.filled())]
        self._used = {key for key in self.where if any(self.has(row, key) for row in self.rows)}
        self._check_filled()
        self._check_commas()

    def _translated(self, row: Row) -> Row:
        if not self.table.values:
            return row
        cells = row.cells + [""] * (max(self.table.values) + 1 - len(row.cells))
        for column, meanings in self.table.values.items():
            meaning = meanings.get(fold(row.text(column)), meanings.get("") if row.is_blank(column) else None)
            if meaning is not None:
                cells[column] = _as_cell(meaning)
        return row._replace(cells=cells)

    def _check_commas(self) -> None:
        """A comma without quotes makes a row longer than the header, and shifts its cells."""
        header, last = self.header, max(self.keys, default=0)
        if self.sheet.delimiter != "," or self.kind == "building" or not (self.table.heading_row or header.text(last)):
            return
        typed = [self.sheet.row_at(self.sheet.index(row)) for row in self.rows]
        width = max(header.width, max(self.table.columns, default=0) + 1)
        # Empty cells at a row's end would hide the shift, so they count unless every row has them. A layout has
        # no optional cells, so there they hide nothing.
        widest = max(width, min((row.width for row in typed), default=0))
        for row in typed:
            if len(row.cells) > width or (row.width > widest and self.kind != "layout"):
                cause = "this cell has no heading; add one or, if a comma split a number or name, put that in quotes"
                self.refuse(cause, row, max(len(header.cells), last + 1))

    def columns(self, key: str) -> list[int]:
        return [column for column, other in self.keys.items() if other == key]

    def has(self, row: Row, key: str) -> bool:
        return key in self.where and not row.is_blank(self.where[key])

    def _check_filled(self) -> None:
        """A table with no rows, or a column with not even a heading, is likelier a slip than meant."""
        if self.table.headings or self.kind in ("legend", "building"):
            return
        if not self.rows and not self.header.cells:
            raise self.fault("there is no row with data here; mend the numbers", "rows")
        for key in self.where.keys() - self._used if self.kind != "chart" else ():
            if not self.header.text(self.where[key]) and key not in REPEATED:
                raise self.fault(f"column {letters(self.where[key])} is empty; mend its letter, or remove it")

    def is_used(self, key: str) -> bool:
        """Whether any row has a value for the key."""
        return key in self._used

    def label(self, row: Row, key: str = "name") -> str:
        """The texts of a key's columns, joined by a space."""
        return " ".join(text for column in self.columns(key) if (text := row.text(column)))

    def heading(self, column: int) -> str:
        return quote(self.header.text(column)) if self.header.text(column) else f"column {letters(column)}"

    def cell(self, row: Row, column: int, parse: Callable[[Sheet, Row, int], Value]) -> Value | None:
        """None if the cell is faulty, which is recorded."""
        try:
            return parse(self.sheet, row, column)
        except InputError as error:
            self.refuse(error.cause, row, column)
            return None

    def get(self, row: Row, key: str, parse: Callable[[Sheet, Row, int], Value]) -> Value | None:
        """None if there is no such column, or the cell is blank or faulty."""
        return self.cell(row, self.where[key], parse) if self.has(row, key) else None

    def refuse(self, cause: str, row: Row, column: int | None = None) -> None:
        """Record an error, and go on."""
        self._errors.add(CellError(cause, self.sheet, row, column))

    def fault(self, cause: str, key: str = "columns") -> InputError:
        """An error in the mapping itself."""
        return InputError(cause, f"{self.table.path}.{key}", self._mapping.name)

    def require(self, *keys: str) -> None:
        if missing := [key for key in keys if key not in self.where]:
            raise self.fault(f"this table of the kind {self.kind} needs the key {missing[0]!r}; give it a column")

    def sides(self) -> tuple[str, str] | None:
        """The keys of the footprint's sides along x and y."""
        given = [side for side in SIDES if side in self.where]
        if given and not footprint(given):
            raise self.fault(f"{some(given)} makes no footprint; give a length and a width, or a width and a depth")
        return footprint(given)


#: A row of a table.
Line = tuple[Cells, Row]


def _as_cell(text: str) -> Cell:
    """A number in a mapping has a decimal point, whatever the sheet's own mark."""
    with suppress(ValueError):
        if text[-1:].isdigit() and repr(float(text)).removesuffix(".0") == text:
            return float(text)
    return text


def lay_over(mapping: Mapping, tables: list[Table], sheets: list[Sheet], errors: Collector) -> list[Cells]:
    """If any table is not where the mapping has it, nothing is read."""
    located, count = [], 0
    for table in tables:
        try:
            (sheet := find_sheet(table, sheets, mapping)).check_computed()
            located.append((table := follow_headings(table, sheet), sheet))
        except InputError as error:
            errors.add(error)
        else:
            count += len(sheet.between(table.first, table.last)) * max(len(table.columns), len(table.values))
            check_limit(count, 2 * MAX_CELLS, "cells in the mapping's tables")
    errors.check()
    for table, sheet in located:
        after = sheet.row_at((table.last or -1) + 1)
        is_cut = not table.headings and not table.columns.keys().isdisjoint(after.filled())
        if is_cut and not any(other is sheet and more.first == (table.last or 0) + 1 for more, other in located):
            note(f"{sheet.name}: the mapping's rows end before {sheet.place(after)}, {quote(after.sentence())}")
    return [Cells(table, sheet, errors, mapping) for table, sheet in located]
