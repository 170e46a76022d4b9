"""CSV, TSV and XLSX files as grids of cells. What the cells mean is left to `tables`."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from flpgen.errors import InputError, require
from flpgen.readers.numbers import Numbers
from flpgen.readers.text import MAX_BYTES

MAX_CELLS = 30_000_000

Cell = str | float


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    #: The number of cells with the empty ones at the end, which `cells` leaves out.
    width: int

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        cell = self.cell(column)
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def texts(self) -> list[str]:
        return [self.text(column) for column in range(len(self.cells))]

    def is_blank(self, column: int) -> bool:
        return self.cell(column) in ("", "-", "--", "–", "—", "−")


class Sheet:
    """The rows that are not empty. Texts are trimmed, and a workbook's numbers stay numbers."""

    def __init__(self, file: str, title: str | None, rows: list[Row], delimiter: str, decimal: str | None) -> None:
        self.file, self.title, self.rows, self.delimiter, self._decimal = file, title, rows, delimiter, decimal
        self.name = file if title is None else f"{file}, sheet {title!r}"

    @cached_property
    def _numbers(self) -> Numbers:
        # The first column holds names, and a name such as 1.1 says nothing of the decimal mark.
        texts = (cell for row in self.rows for cell in row.cells[1:] if isinstance(cell, str))
        return Numbers(self.name, texts, self.delimiter, self._decimal)

    def place(self, row: Row, column: int | None = None) -> str:
        where = f"line {row.number}" if self.title is None else f"row {row.number}"
        return where if column is None else f"{where}, column {column + 1}"

    def number(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        return self._numbers(cell, self.place(row, column)) if isinstance(cell, str) else cell


def _rows(numbered: Iterator[tuple[int, list[Cell]]]) -> list[Row]:
    rows, total = [], 0
    for number, cells in numbered:
        if (total := total + len(cells) + 1) > MAX_CELLS:
            raise InputError(f"there are more cells than the limit of {MAX_CELLS:,}; use a trip list")
        width = len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if cells and not (len(cells) == 1 and str(cells[0]).startswith("# ")):
            rows.append(Row(number, cells, width))
    return rows


def _trimmed(text: str) -> str:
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
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = _rows((reader.line_num, list(map(_trimmed, cells))) for cells in reader)
    except csv.Error as error:
        raise InputError(f"invalid CSV ({error}); look for an unclosed quote", f"line {reader.line_num}") from None
    return Sheet(file, None, rows, delimiter, decimal)


def read_xlsx(data: bytes, file: str, decimal: str | None) -> list[Sheet]:
    require("openpyxl", "xlsx")
    import zipfile

    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_BYTES:
            raise InputError(f"the workbook unpacks to more than {4 * MAX_BYTES // 2**20} MiB; save its tables as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            return [
                Sheet(file, page.title, _rows(_workbook_rows(page, formulas[page.title])), "", decimal)
                for page in values.worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in any of openpyxl's layers.
        raise InputError(f"this is no readable XLSX workbook ({error}); save it again as XLSX or CSV") from error


def _workbook_rows(values: Any, formulas: Any) -> Iterator[tuple[int, list[Cell]]]:
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        for cell, source in zip(row, written, strict=True):
            if cell.value is None and source.data_type == "f" and cell.data_type == "n":
                cause = "the formula has no stored value; open the workbook in a spreadsheet and save it"
                raise InputError(cause, f"sheet {values.title!r}, cell {source.coordinate}")
        yield number, [_cell(cell.value) for cell in row]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else _trimmed(str(value))
