"""XLSX workbooks as grids of cells, as the person who made them sees them.

openpyxl's loader builds an object for every style, name and gap between cells, so a small file can keep it busy for
minutes. The few parts that matter are streamed here instead, and openpyxl interprets addresses and dates.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from flpgen.errors import InputError, note, require
from flpgen.text.advice import for_instance
from flpgen.text.decoding import fold, over_limit
from flpgen.text.merged_cells import Merge, spread
from flpgen.text.sheets import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Cell, Row, Sheet, collect_rows, trimmed
from flpgen.text.xlsx_archive import CURE, Package

#: For all of a workbook's sheets together.
LIMITS = {
    "sheets": 1000,
    "rows": MAX_ROWS,
    "cells": MAX_CELLS,
    "merged ranges": 200_000,
    "merged cells": 3_000_000,
    "column formats": 200_000,
}
#: In the table of texts that cells share, where a plain text takes two.
MAX_TEXT_ELEMENTS = 2_000_000

_TRUE = ("1", "true")
_STRICT = "http://purl.oclc.org/ooxml/"
#: The elements within a cell or a shared text.
_INNER = frozenset(("v", "f", "is", "r", "t"))
#: How a character that XML cannot hold is written, as in `_x000D_`.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class _Page(NamedTuple):
    title: str
    is_visible: bool
    part: str


def read_xlsx(data: bytes, file: str, decimal: str | None, named: Collection[str] = ()) -> list[Sheet]:
    """The visible sheets, and those that are named."""
    require("openpyxl", "xlsx")
    try:
        book, sheets = _Book(Package(data)), []
        for page in book.pages:
            sheet = Sheet(file, page.title, [], "", decimal)
            sheet.named = fold(page.title) in map(fold, named)
            sheet.picked = sheet.named or not named
            if page.is_visible or sheet.named:
                book.fill(sheet, page.part)
            else:
                note(f"{sheet.name}: left out, as it is hidden" + for_instance("; `convert --sheet` can name it"))
            sheets.append(sheet)
        return sheets
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # A damaged workbook can fail in the archive, in the XML or in any value.
        raise InputError(f"this is no readable XLSX workbook ({error}); save it again as XLSX or CSV") from error


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._counts: Counter[str] = Counter()
        self._texts: list[str] = []
        #: For each style that shows a number as a date or time, whether that is a duration.
        self._dates: dict[str, bool] = {}
        self._is_stale = self._counts_from_1904 = False
        self.pages: list[_Page] = []

        main = next((link for link in package.links("").values() if link.type.endswith("/officeDocument")), None)
        if main is None:
            raise ValueError("it has no list of sheets")
        if main.type.startswith(_STRICT):
            raise InputError("this is a Strict Open XML workbook; save it as a plain Excel workbook, or as CSV")
        links = package.links(main.part)
        for element in package.elements(main.part):
            if element.tag == "sheet":
                self._count("sheets", 1)
                link = links.get(next((value for key, value in element.items() if key.endswith("}id")), ""))
                if link and link.part in package and not link.type.endswith("/chartsheet"):
                    is_visible = element.get("state", "visible") == "visible"
                    self.pages.append(_Page(_unescaped(element.get("name", "")), is_visible, link.part))
            elif element.tag == "calcPr":
                # A program that writes formulas without computing them stores 0, and asks the spreadsheet to do it.
                is_incomplete = element.get("calcCompleted", "1") not in _TRUE
                self._is_stale = is_incomplete or element.get("fullCalcOnLoad") in _TRUE
            elif element.tag == "workbookPr":
                self._counts_from_1904 |= element.get("date1904") in _TRUE
        if not self.pages:
            raise ValueError("it has no sheet of cells")
        parts = {link.type.rpartition("/")[2]: link.part for link in links.values()}
        if (part := parts.get("sharedStrings", "xl/sharedStrings.xml")) in package:
            elements = package.elements(part, MAX_TEXT_ELEMENTS, _INNER)
            self._texts = [_text(element) for element in elements if element.tag == "si"]
        if (part := parts.get("styles", "xl/styles.xml")) in package:
            self._read_styles(part)

    def _count(self, what: str, more: int) -> None:
        self._counts[what] += more
        if self._counts[what] > LIMITS[what]:
            raise over_limit(LIMITS[what], f"{what} in the workbook", CURE)

    def _read_styles(self, part: str) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

        formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        used: list[str] = []
        for element in self._package.elements(part, kept=("xf", "numFmt")):
            if element.tag == "numFmts":
                # No spreadsheet takes a format of more characters.
                formats |= {one.get("numFmtId", ""): one.get("formatCode", "")[:255] for one in element}
            elif element.tag == "cellXfs":
                used = [style.get("numFmtId", "0") for style in element]
        dates = {key: is_timedelta_format(formats[key]) for key in set(used) if is_date_format(formats.get(key))}
        self._dates = {str(style): dates[key] for style, key in enumerate(used) if key in dates}

    def fill(self, sheet: Sheet, part: str) -> None:
        """With the stored values. A formula that has none is recorded as the sheet's fault."""
        from openpyxl.utils import column_index_from_string

        rows: list[Row] = []
        ranges: list[str] = []
        cells: list[Cell] = []
        number = column = 0
        has_hidden = has_formulas = False
        uncomputed = None
        for element in self._package.elements(part, self._package.most_elements, _INNER):
            if element.tag == "c":
                address = element.get("r")
                column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
                if column > MAX_COLUMNS:
                    raise over_limit(MAX_COLUMNS, "columns in a sheet", CURE)
                if not len(element):
                    continue
                if (value := self._value(element)) != "":
                    cells.extend([""] * (column - len(cells)))
                    cells[column - 1] = value
                if element.find("f") is not None:
                    has_formulas = True
                    is_missing = not element.findtext("v") and element.get("t", "n") == "n"
                    if is_missing or (self._is_stale and value in ("", 0, "0")):
                        uncomputed = uncomputed or column
            elif element.tag == "row":
                self._count("rows", 1)
                number = int(float(element.get("r") or number + 1))
                if cells:
                    self._count("cells", len(cells))
                    if rows and number <= rows[-1].number:
                        raise ValueError(f"row {number} of sheet {sheet.title!r} is out of order")
                    rows.append(Row(number, cells, max(column, len(cells)), number))
                if uncomputed and not sheet.uncomputed:
                    sheet.uncomputed = sheet.place(Row(number, [], 0, number), uncomputed - 1)
                has_hidden |= element.get("hidden") in _TRUE
                cells, column = [], 0
            elif element.tag == "col":
                self._count("column formats", 1)
                has_hidden |= element.get("hidden") in _TRUE
            elif element.tag == "mergeCell":
                self._count("merged ranges", 1)
                ranges.append(element.get("ref", ""))
        merges = [self._merge(address, rows[-1].number) for address in ranges] if rows else []
        sheet.rows = collect_rows(self._counted(spread(rows, merges)))
        if has_formulas and self._is_stale and sheet.picked and not sheet.uncomputed:
            note(f"{sheet.name}: took the formulas' stored values, though the workbook asks to be computed again")
        if has_hidden and sheet.picked and sheet.rows:
            note(f"{sheet.name}: its hidden rows and columns are read like the others")

    def _counted(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A merged range may have widened a row beyond the cells that were counted."""
        for row in rows:
            if len(row.cells) > row.width:
                self._count("cells", len(row.cells) - row.width)
            yield row

    def _merge(self, address: str, last_row: int) -> Merge:
        from openpyxl.utils import range_boundaries

        left, top, right, bottom = range_boundaries(address)
        merge = Merge(range(top, min(bottom, last_row) + 1), range(left - 1, right))
        self._count("merged cells", len(merge.rows) * len(merge.columns))
        return merge

    def _value(self, cell: Element) -> Cell:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "" if (inline := cell.find("is")) is None else _text(inline)
        if not (stored := cell.findtext("v")):
            return ""
        if kind == "s":
            return self._texts[int(stored)]
        if kind == "b":
            return str(stored in _TRUE)
        if kind != "n":
            return trimmed(_unescaped(stored))
        style = cell.get("s", "0")
        return self._date(float(stored), self._dates[style]) if style in self._dates else float(stored)

    def _date(self, days: float, is_duration: bool) -> str:
        """As text, since a figure that a spreadsheet took for a date is no longer the one that was typed."""
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        try:
            return str(from_excel(days, MAC_EPOCH if self._counts_from_1904 else WINDOWS_EPOCH, is_duration))
        except (OverflowError, ValueError):
            return "#VALUE!"


def _text(element: Element) -> str:
    """A plain text, or the runs of one in several fonts."""
    runs = (child.text if child.tag == "t" else child.findtext("t") for child in element if child.tag in ("t", "r"))
    return trimmed(_unescaped("".join(run or "" for run in runs)))


def _unescaped(text: str) -> str:
    """With plain line ends, as text files get them."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n").replace("\r", "\n")
    # A character beyond the first 65,536 is escaped in two halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
