"""Finding a mapping's table in the files: its sheet, and its rows if they have moved since it was saved."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import chain, islice

from flpgen.errors import InputError, quote, some, suggest
from flpgen.sheets.mapping import Mapping, Table
from flpgen.sheets.reading.errors import CellError
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row, Sheet

_CURE = "move the cells back, or save a new mapping"


def file_names(sheets: list[Sheet]) -> dict[str, str]:
    """What a mapping calls each file: its name with no folder, and `name#2` for a second one of that name."""
    names: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for file in dict.fromkeys(sheet.file for sheet in sheets):
        seen[name := os.path.basename(file)] += 1
        names[file] = name if seen[name] == 1 else f"{name}#{seen[name]}"
    return names


def find_sheet(table: Table, sheets: list[Sheet], mapping: Mapping) -> Sheet:
    names = file_names(sheets)
    found = [sheet for sheet in sheets if table.file in (None, names[sheet.file])]
    if not found:
        cause = f"the command was given no file {quote(table.file)}, only {some(names.values())}; give it that one"
        raise InputError(cause, f"{table.path}.file", mapping.name)
    if table.sheet is not None:
        titles = [sheet.title for sheet in found if sheet.title is not None]
        found = [sheet for sheet in found if sheet.title is not None and fold(sheet.title) == fold(table.sheet)]
        found = [sheet for sheet in found if sheet.title == table.sheet] or found
        if not found:
            cure = suggest(table.sheet, titles) if titles else "only a workbook has sheets"
            raise InputError(f"there is no sheet {quote(table.sheet)}; {cure}", f"{table.path}.sheet", mapping.name)
    found = [sheet for sheet in found if sheet.rows] or found[:1]
    if len(found) > 1:
        key = "sheet" if len({sheet.file for sheet in found}) == 1 else "file"
        raise InputError(f"there are several {key}s; say which by the key {key!r}", table.path, mapping.name)
    return found[0]


def follow_headings(table: Table, sheet: Sheet) -> Table:
    """The table with its rows renumbered. Each keeps its distance from the nearest row of `headings` above it."""
    saved, shifts, previous = list(table.headings), [0], 0
    for number, texts in table.headings.items():
        previous = _find_row(sheet, texts, number + shifts[-1], previous)
        shifts.append(previous - number)
    if not any(shifts):
        return table

    def moved(number: int) -> int:
        return number + shifts[max(1, bisect_right(saved, number))]

    return replace(
        table,
        # The first row stays under its header, and the last one above what follows the table.
        first=moved(table.first - 1) + 1,
        last=table.last and moved(table.last + 1) - 1,
        skip=frozenset(map(moved, table.skip)),
        heading_row=table.heading_row and moved(table.heading_row),
    )


def _differing(row: Row, texts: dict[int, str]) -> list[int]:
    return [column for column, text in texts.items() if fold(row.text(column)) != fold(text)]


def _find_row(sheet: Sheet, texts: dict[int, str], expected: int, previous: int) -> int:
    """The number of the row below `previous` that has these texts: the expected one, or else the next or the last."""
    row = sheet.row_at(expected)
    if row.cells and not _differing(row, texts):
        return expected
    later, earlier = sheet.between(max(previous, expected) + 1, None), sheet.between(previous + 1, expected)[::-1]
    fitting = (sheet.index(other) for other in chain(later, earlier) if not _differing(other, texts))
    # The first row has none above it to go by, so it must be the only one of its kind.
    if len(found := list(islice(fitting, 1 if previous else 2))) == 1:
        return found[0]
    column = (_differing(row, texts) or list(texts))[0]
    saw = quote(texts[column]) if texts[column] else "an empty cell"
    raise CellError(
        f"the mapping was saved with {saw} here, so cells have moved or changed; {_CURE}", sheet, row, column
    )
