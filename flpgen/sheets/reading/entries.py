"""The rows that bring something into being: a department, a gate, an obstacle, an aisle or a pillar."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flpgen.errors import InputError, note, quote
from flpgen.problem.parts import MAX_BOXES, check_count
from flpgen.sheets.keys import SPELT_TYPES, TYPES
from flpgen.sheets.reading import parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.names import Names
from flpgen.text.decoding import fold
from flpgen.text.labels import is_quoted, unmarked, unquoted
from flpgen.text.sheets import Row, Sheet

#: What a row is in each kind of table, unless its `type` says otherwise.
_USUAL_TYPES = {"departments": "department"} | {kind: word for word, kind in TYPES.items()}


class Entry(NamedTuple):
    cells: Cells
    row: Row
    type: str
    #: As other tables spell it.
    label: str
    #: Its name, or those of its copies.
    names: list[str]


def list_entries(tables: list[Cells]) -> list[Entry]:
    found: list[Entry] = []
    boxes = 0
    for cells in [cells for cells in tables if cells.kind in _USUAL_TYPES]:
        key = next((key for key in ("name", "gate", "obstacle") if key in cells.where), None)
        for number, row in enumerate(cells.rows, boxes + 1):
            kind = _type(cells, row)
            label = cells.label(row, key) if key else str(number) if cells.kind == "departments" else ""
            # A workbook's cell needs no mark to be text, so there an apostrophe is part of the name.
            name = unquoted(label if cells.sheet.title else unmarked(label))
            if not name and kind in ("department", "gate"):
                cells.refuse(f"the name is empty; name the {kind}, or remove the row", row, cells.where.get(key or ""))
                continue
            copies = cells.get(row, "copies", _copies) or 1
            names = [name] if copies == 1 or kind != "department" else [f"{name} {k + 1}" for k in range(copies)]
            found.append(Entry(cells, row, kind, label, names))
            if kind == "department":
                check_count(boxes := boxes + copies, cells.sheet.place(row))
    return found


def _type(cells: Cells, row: Row) -> str:
    word, usual = fold(cells.label(row, "type")), _USUAL_TYPES[cells.kind]
    if word in SPELT_TYPES and usual not in SPELT_TYPES:
        column, sheet = cells.where["type"], cells.sheet
        if fold(sheet.row_at(sheet.index(row)).text(column)) not in cells.table.values.get(column, {}):
            cure = f"`values` in a mapping can give it the type `{word}`"
            note(
                f"{sheet.name}: read {quote(cells.label(row))} in {sheet.place(row)} as one of the {cells.kind}; {cure}"
            )
            return usual
    return word if word in TYPES else usual


def _copies(sheet: Sheet, row: Row, column: int) -> int:
    if (count := parsing.figure(sheet, row, column)) != int(count) or not 1 <= count <= MAX_BOXES:
        raise InputError(f"{quote(row.text(column))} is no number of copies; give a whole one from 1 to {MAX_BOXES}")
    return int(count)


def name_entries(entries: list[Entry], places: Sequence[Entry] = ()) -> Names:
    """For the departments and then the gates. A department's id and each of its copies' names find it too.

    The `places` come last, and only if their labels mean nothing else. Several may share one.
    """
    labels, members, count = [entry.label for entry in entries], [], 0
    first: dict[str, Entry] = {}
    for entry in entries:
        members.append(list(range(count, count := count + len(entry.names))))
        # Departments must differ in more than letter case, unless they are in quotes.
        spellings = (
            [entry.label] if is_quoted(entry.label) or entry.type == "gate" else [entry.label, fold(entry.label)]
        )
        for earlier in [other for one in spellings if (other := first.setdefault(one, entry)) is not entry][:1]:
            place = earlier.cells.sheet.place(earlier.row)
            where = place if earlier.cells.sheet is entry.cells.sheet else f"{earlier.cells.sheet.name}, {place}"
            entry.cells.refuse(f"duplicate name {quote(entry.label)}, as in {where}; rename one", entry.row)
    for entry, positions in zip(entries, list(members), strict=True):
        if len(positions) > 1:
            labels += entry.names
            members += [[position] for position in positions]
    names = _with_ids(Names(labels, members), entries)
    free = {place.label: k for k, place in enumerate(places, count) if names.index.get(place.label) is None}
    free.pop("", None)
    return _with_ids(Names([*labels, *free], members + [[k] for k in free.values()]), entries) if free else names


def _with_ids(names: Names, entries: list[Entry]) -> Names:
    for k, entry in enumerate(entries):
        if entry.cells.has(entry.row, "id"):
            names.index.alias(entry.cells.label(entry.row, "id"), k)
    return names
