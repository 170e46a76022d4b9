"""A sheet as a grid of cells, and reading one from CSV or TSV. What the cells mean is left to `flpgen.sheets`."""

from __future__ import annotations

import csv
import io
import os
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from flpgen.errors import InputError
from flpgen.text.decoding import check_limit, stem
from flpgen.text.numbers import Numbers, is_number

MAX_CELLS = 30_000_000
#: A spreadsheet has half as many.
MAX_ROWS = 2_000_000
#: As in a spreadsheet.
MAX_COLUMNS = 16_384

Cell = str | float

_BLANKS = frozenset(("", "-", "--", "–", "—", "−"))
# The mark of a footnote, as in `1) rebuilt`, is no figure.
_STARTS_WITH_DIGIT = re.compile(r"(?!\(?\d\)\s)[\s(\[<>≤≥=~≈+\-−.,]*\d")
#: What a formula shows in place of its figure, such as `#REF!`, `#DIV/0!` or `#N/A`. CSV has it in the user's language.
_ERROR_VALUE = re.compile(r"#(N/[AD]|NV|[¡¿]?[A-Z/0]{3,12}[!?])|Err:\d{3}")


class Row(NamedTuple):
    #: The line or row, as messages name it.
    number: int
    cells: list[Cell]
    #: The number of cells with the empty ones at the end, which `cells` leaves out.
    width: int
    #: Its place among the sheet's rows, empty ones too. In CSV, one row may take several lines.
    position: int
    #: The columns that only repeat a cell merged from their left.
    copies: frozenset[int] = frozenset()
    #: The columns that only repeat a cell merged from above.
    continued: frozenset[int] = frozenset()

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        cell = self.cell(column)
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def texts(self) -> list[str]:
        return [self.text(column) for column in range(len(self.cells))]

    def filled(self) -> list[int]:
        """The columns with a value of their own."""
        return [k for k, cell in enumerate(self.cells) if cell not in _BLANKS and k not in self.copies]

    def sentence(self) -> str:
        """The row as one text, such as a title that a comma has split."""
        return ", ".join(map(self.text, self.filled()))

    def is_blank(self, column: int) -> bool:
        return self.cell(column) in _BLANKS

    def has_number(self, column: int) -> bool:
        cell = self.cell(column)
        return not isinstance(cell, str) or is_number(cell)

    def starts_with_digit(self, column: int) -> bool:
        """True of a number, and of what is meant as one, such as `6 m`, `2:1`, `<= 3` or a formula's `#REF!`."""
        cell = self.cell(column)
        return not isinstance(cell, str) or bool(_STARTS_WITH_DIGIT.match(cell) or _ERROR_VALUE.fullmatch(cell))

    def only_continues(self, columns: Iterable[int]) -> bool:
        """Whether all that it has in these columns is merged from the row above."""
        return bool(self.continued) and all(k in self.continued or self.is_blank(k) for k in columns)

    def within(self, columns: range) -> Row:
        """The row with every other column blank."""
        cells = [cell if k in columns else "" for k, cell in enumerate(self.cells[: columns.stop])]
        return self._replace(cells=_without_empty_end(cells))


class Place(str):
    """A row or a cell as a message names it. An error that has one as its `place` can be shown at its cell."""

    file: str
    #: The title of a workbook's sheet.
    sheet: str | None
    #: The number that a spreadsheet shows, and the column from 0, or None for the whole row.
    row: int
    column: int | None

    def reading(self, text: str) -> Place:
        """The same cell in other words."""
        (place := Place(text)).__dict__.update(self.__dict__)
        return place

    def __add__(self, more: str) -> Place:
        return self.reading(f"{self}{more}")


class Sheet:
    """The rows that are not empty. Texts are trimmed, and a workbook's numbers stay numbers."""

    def __init__(self, file: str, title: str | None, rows: list[Row], delimiter: str, decimal: str | None) -> None:
        self.file, self.title, self.rows, self.delimiter, self._decimal = file, title, rows, delimiter, decimal
        self.name = file if title is None else f"{file}, sheet {title!r}"
        #: What the user called it: a sheet's title, or a file's name.
        self.caption = os.path.basename(stem(file)) if title is None else title
        #: Whether --sheet names it, and whether it is to be read: because of that, or because none is named.
        self.named, self.picked = False, True
        #: The first cell whose formula was never computed.
        self.uncomputed: Place | None = None

    @cached_property
    def numbers(self) -> Numbers:
        # The first column holds names, and a name such as 1.1 says nothing of the decimal mark.
        texts = (cell for row in self.rows for cell in row.cells[1:] if isinstance(cell, str))
        return Numbers(self.name, texts, self.delimiter, self._decimal)

    def index(self, row: Row) -> int:
        """The number that a spreadsheet shows beside the row."""
        return row.position if self.title is None else row.number

    def between(self, first: int, last: int | None) -> list[Row]:
        """The rows with these indices, up to the last one or to the end."""
        end = None if last is None else bisect_left(self.rows, last + 1, key=self.index)
        return self.rows[bisect_left(self.rows, first, key=self.index) : end]

    def row_at(self, index: int) -> Row:
        """It has no cells if the sheet has nothing there."""
        return (self.between(index, index) or [Row(index, [], 0, index)])[0]

    def place(self, row: Row, column: int | None = None) -> Place:
        where = f"line {row.number}" if self.title is None else f"row {row.number}"
        place = Place(where if column is None else f"{where}, column {column + 1}")
        place.file, place.sheet, place.row, place.column = self.file, self.title, self.index(row), column
        return place

    def number(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        return self.numbers(cell, self.place(row, column)) if isinstance(cell, str) else cell

    def check_computed(self) -> None:
        if place := self.uncomputed:
            cause = "the formula was never computed; open the workbook in a spreadsheet, recalculate it and save it"
            cell = f"sheet {self.title!r}, cell {letters(place.column or 0)}{place.row}"
            raise InputError(cause, place.reading(cell), self.file)


def letters(column: int) -> str:
    """A spreadsheet's name for a column that counts from 0: A to Z, AA, and so on."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_number(name: str) -> int:
    """The inverse of `letters`."""
    return sum((ord(c) - ord("A") + 1) * 26**k for k, c in enumerate(reversed(name.upper()))) - 1


def _without_empty_end(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def collect_rows(rows: Iterator[Row]) -> list[Row]:
    """The rows that are neither empty nor comments."""
    kept = []
    for row in rows:
        cells = _without_empty_end(row.cells)
        is_comment = len(cells) == 1 and str(cells[0]).startswith("# ")
        if not is_comment and not _BLANKS.issuperset(cells):
            kept.append(row)
    return kept


def trimmed(text: str) -> str:
    text = text.strip(" \t\n\u00a0\u200b\u3000")
    # Spreadsheets write ="007" to keep a text as it is.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _delimiter(text: str) -> str:
    """The one that splits the most lines. A comma loses ties, as it may be a decimal mark."""

    def lines_split(delimiter: str) -> int:
        try:
            rows = islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True), 200)
            return sum(len(row) > 1 for row in rows)
        except csv.Error:
            return -1

    return max("\t;|,", key=lines_split)


def read_csv(text: str, file: str, decimal: str | None) -> Sheet:
    if declared := re.match(r'"?sep=([,;\t|])"?.*', text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    lines = text.count("\n")
    check_limit(lines, MAX_ROWS, "lines")
    check_limit(lines + text.count(delimiter), MAX_CELLS, "cells", "use a trip list")
    check_limit(max(line.count(delimiter) for line in text.split("\n")) + 1, MAX_COLUMNS, "columns")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = collect_rows(
            Row(reader.line_num, list(map(trimmed, cells)), len(cells), position)
            for position, cells in enumerate(reader, 1)
            if any(cells)
        )
    except csv.Error as error:
        raise InputError(f"invalid CSV ({error}); look for an unclosed quote", f"line {reader.line_num}") from None
    return Sheet(file, None, rows, delimiter, decimal)
