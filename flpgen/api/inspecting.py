"""What an editor of mappings needs: the sheets' cells, where a mapping's tables lie in them, and errors at theirs."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Sequence
from contextlib import suppress
from typing import Any

from flpgen.errors import InputError, in_file
from flpgen.readers.bundled import bundled_path
from flpgen.readers.reading import content_of, kind_of
from flpgen.sheets import keys, mapping, opening
from flpgen.sheets.guessing.language.keys import DEPARTMENTS, PAIRS, PLACES, ROUTINGS, SETTINGS, key_of
from flpgen.sheets.opening import load_mapping
from flpgen.sheets.reading.locating import file_names, find_sheet, follow_headings
from flpgen.text.decoding import decode, read_bytes, stem
from flpgen.text.sheets import Place, Row, Sheet, letters, read_csv
from flpgen.text.workbooks import read_xlsx

__all__ = ["Sheet", "bundled_path", "read_bytes", "stem"]

KINDS, REPEATED = keys.KINDS, keys.REPEATED
mapping_json = mapping.to_json
#: So many rows stand for a whole sheet or table.
_SAMPLE = 100
#: A refusal ends with advice for the command line.
_NEXT_STEP = re.compile(r"\.? If the (sheets were|table was) misread, .*", re.DOTALL)


def are_sheets(paths: Sequence[str], encoding: str | None, has_mapping: bool) -> bool:
    """Whether `read_instance` takes these files for spreadsheets."""
    kinds = {kind_of(path, content_of(path, encoding)) for path in paths}
    return kinds <= ({"table", "numbers"} if has_mapping or len(paths) > 1 else {"table"})


def read_sheets(paths: Sequence[str], encoding: str | None, hidden: Sequence[str]) -> list[Sheet]:
    """A hidden sheet has no rows, unless it is one of these."""
    sheets: list[Sheet] = []
    for path in paths:
        content = content_of(path, encoding)
        sheets += (
            read_xlsx(content, path, None, hidden) if isinstance(content, bytes) else [read_csv(content, path, None)]
        )
    return sheets


def read_mapping(path: str) -> dict[str, Any]:
    """What its JSON holds, once that is seen to be a mapping."""
    with in_file(path):
        mapping.parse_mapping(text := decode(read_bytes(path), path), path)
    return checked_mapping(json.loads(text))


def checked_mapping(document: dict[str, Any]) -> dict[str, Any]:
    """With its keys spelt in the one way that an editor need know. Raises InputError if it is no mapping."""

    def spelt(entry: dict[str, Any]) -> dict[str, Any]:
        return {re.sub(r"[\s-]+", "_", key.strip().lower()): one for key, one in entry.items() if one is not None}

    tables, top = load_mapping(document).tables, spelt(document)
    entries = [spelt(entry) | {"kind": table.kind} for entry, table in zip(top["tables"], tables, strict=True)]
    return top | {"tables": entries}


def places_boxes(document: dict[str, Any], file: str, kind: str) -> bool:
    """Whether a mapping has a table of this kind, with positions, that may be in this file."""
    tables = [table for table in load_mapping(document).tables if table.kind == kind and table.file in (None, file)]
    return any(key in keys.POSITION for table in tables for key in table.columns.values())


def named_sheets(document: dict[str, Any] | None) -> list[str]:
    """The titles that a mapping reads. Raises InputError if it is none."""
    return load_mapping(document).sheets if document else []


def described(sheets: list[Sheet]) -> list[dict[str, Any]]:
    """Each sheet under the names that a mapping has for it, with its last row and the length of each column's texts."""
    files, found = file_names(sheets), []
    for sheet in sheets:
        lengths = [0] * max((len(row.cells) for row in sheet.rows), default=0)
        # A text alone in its row is a title or a remark, which may run on into the next columns.
        for row in [row for row in sheet.rows[:_SAMPLE] if len(row.filled()) > 1]:
            for column in row.filled():
                lengths[column] = max(lengths[column], len(row.text(column)))
        last = sheet.index(sheet.rows[-1]) if sheet.rows else 0
        found.append({"file": files[sheet.file], "title": sheet.title, "rows": last, "lengths": lengths})
    return found


def located(document: dict[str, Any], sheets: list[Sheet]) -> list[dict[str, Any]]:
    """Each table as reading finds it: its sheet's position or None, its rows, its keys, and its columns with text."""
    found, parsed = [], load_mapping(document)
    for table in parsed.tables:
        position, cells = None, []
        with suppress(InputError):
            position = sheets.index(sheet := find_sheet(table, sheets, parsed))
            with suppress(InputError):
                table = follow_headings(table, sheet)
            cells = sheet.between(table.heading_row or table.first, table.last)
        filled = {column for row in cells[:_SAMPLE] for column in row.filled()}
        rows = {"first": table.first, "last": table.last, "skip": sorted(table.skip), "heading_row": table.heading_row}
        rows["bottom"] = sheet.index(cells[-1]) if cells else table.first
        columns = {"keys": list(table.columns.items()), "filled": sorted(filled)}
        found.append({"sheet": position, "kind": table.kind, **rows, **columns})
    return found


def likely_keys(headings: Sequence[str], kind: str) -> list[str]:
    """What the guess makes of each heading in this kind of table, each key at most once."""
    sorts = {"trips": [PAIRS], "routings": [ROUTINGS], "building": [SETTINGS], "rules": [DEPARTMENTS, PAIRS]}
    found: list[str] = []
    for heading in headings:
        guesses = (key_of(heading, sort) for sort in sorts.get(kind, [DEPARTMENTS, PLACES]))
        free = [key for key in KINDS[kind] if key not in found or key == "stop"]
        found.append(next((key for key in guesses if key in free), keys.IGNORE))
    return found


def with_headings(document: dict[str, Any], sheets: list[Sheet]) -> dict[str, Any]:
    """Give each table that has no `headings` those of today's cells, so that it notices when these have moved."""
    parsed, document = load_mapping(document), checked_mapping(document)
    for entry, table in zip(document["tables"], parsed.tables, strict=True):
        if not table.headings and table.kind not in ("legend", keys.IGNORE):
            with suppress(InputError):
                entry["headings"] = _headings(table, find_sheet(table, sheets, parsed))
    return document


def _headings(table: mapping.Table, sheet: Sheet) -> dict[str, str]:
    """Of its header, the rows that it skips, the row that follows it, and the label beside a building's figure."""

    def first_word(row: Row, but: Container[int] = ()) -> list[int]:
        return [column for column in row.filled() if column not in but and not row.has_number(column)][:1]

    following = sheet.between(table.last + 1, None)[:1] if table.last else []
    seen = [(row, first_word(row)) for row in [*map(sheet.row_at, sorted(table.skip)), *following]]
    if table.heading_row and (header := sheet.row_at(table.heading_row)).cells:
        seen.append((header, list(table.columns)))
    elif table.kind == "building":
        seen = [(row := sheet.row_at(table.first), first_word(row, table.columns))]
    return {f"{letters(column)}{sheet.index(row)}": row.text(column) for row, columns in seen for column in columns}


def faults(error: InputError) -> list[dict[str, Any]]:
    """Each error's message and bare cause, with its `cell` if it has one. No column stands for the whole row."""
    found = []
    for one in opening.faults(error):
        cause, place = _NEXT_STEP.sub("", one.cause), one.place
        cell = vars(place) if isinstance(place, Place) else None
        found.append({"message": str(InputError(cause, place, one.file)), "cause": cause, "cell": cell})
    return found
