"""What the Sheets view shows, and the changes that it makes to a work's files, mapping and choices."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import lru_cache

from flpgen.api import inspecting
from flpgen.web import inputs, shapes, works
from flpgen.web.inputs import File, Inputs
from flpgen.web.rereading import take_reading
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.store import Store

#: Of one request for cells.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 500, 100, 300


def _sheets(store: Store, work: Json) -> list[inspecting.Sheet]:
    if not work["outcome"]["has_sheets"]:
        return []
    hidden = sorted({*inspecting.named_sheets(work["mapping"]), *work["choices"].get("sheets", ())})
    return _read(store, work["id"], json.dumps(work["files"]), work["choices"].get("encoding"), tuple(hidden))


@lru_cache(maxsize=2)
def _read(store: Store, id: str, files: str, encoding: str | None, hidden: tuple[str, ...]) -> list[inspecting.Sheet]:
    with inputs.on_disk([File(file["name"], store.read_file(id, file["hash"])) for file in json.loads(files)]) as paths:
        return inspecting.read_sheets(paths, encoding, hidden)


def mapping_of(work: Json) -> Json:
    return work["mapping"] or work["outcome"]["guess"] or {"version": 1, "tables": []}


def shown(store: Store, work: Json) -> Json:
    sheets, outcome = _sheets(store, work), work["outcome"]
    files = list(dict.fromkeys(sheet.file for sheet in sheets))
    positions = {(files.index(sheet.file), sheet.title): k for k, sheet in enumerate(sheets)}

    def located(error: Json) -> Json:
        cell = error.get("cell") or {}
        sheet = positions.get((cell.get("file", -1), cell.get("sheet")))
        return error | {"cell": None if sheet is None else cell | {"sheet": sheet}}

    tables = inspecting.located(mapping_of(work), sheets)
    doubts = [doubt for doubt in map(located, outcome.get("doubts", [])) if doubt["cell"]]
    return {
        "id": work["id"],
        "rev": work["rev"],
        "files": [file["name"] for file in work["files"]],
        # The cells stay the same for as long as this does.
        "source": json.dumps([work["id"], work["files"], work["choices"].get("encoding")]),
        "sheets": inspecting.described(sheets),
        "mapping": mapping_of(work),
        "is_guess": work["mapping"] is None,
        "tables": tables,
        "errors": list(map(located, outcome["errors"])),
        "notes": outcome["notes"],
        "doubts": [one["message"] for one in doubts if not any(_reads(table, one["cell"]) for table in tables)],
        "choices": work["choices"],
        "kinds": inspecting.KINDS,
        "repeated": inspecting.REPEATED,
    }


def _reads(table: Json, cell: Json) -> bool:
    """Whether the cell, or with no column its row, is now part of the table. That settles a doubt about it."""
    columns = [column for column, key in table["keys"] if key != "ignore" and table["kind"] != "ignore"]
    has_row = (table["heading_row"] or table["first"]) <= cell["row"] <= table["bottom"]
    return table["sheet"] == cell["sheet"] and has_row and any(cell["column"] in (None, one) for one in columns)


def _sheet(store: Store, work: Json, body: Json) -> inspecting.Sheet:
    if not 0 <= (position := shapes.field(body, "sheet", int)) < len(sheets := _sheets(store, work)):
        raise Refusal(404, "there is no such sheet")
    return sheets[position]


def likely_keys(store: Store, work: Json, body: Json) -> list[str]:
    """For each column of a row of headings."""
    if (kind := shapes.field(body, "kind", str)) not in inspecting.KINDS:
        raise Refusal(400, "there is no such kind of table")
    return inspecting.likely_keys(_sheet(store, work, body).row_at(shapes.field(body, "row", int)).texts(), kind)


def cells(store: Store, work: Json, body: Json) -> Json:
    """The texts in a window of a sheet, by row. Rows count from 1, and columns from 0."""
    sheet = _sheet(store, work, body)
    top, bottom, left, right = (max(shapes.field(body, key, int), 0) for key in ("top", "bottom", "left", "right"))
    columns = range(left, min(right + 1, left + _MOST_COLUMNS))
    rows = sheet.between(top, min(bottom, top + _MOST_ROWS - 1))
    # A merged cell's text is shown once.
    return {
        str(sheet.index(row)): ["" if k in row.copies else row.text(k)[:_LONGEST_TEXT] for k in columns] for row in rows
    }


def change(store: Store, id: str, body: Json) -> None:
    """A mapping of null goes back to the guess."""
    with store.locked(id):
        works.check_revision(work := store.load(id), body)
        before = given = works.inputs_of(store, work)
        if "mapping" in body:
            mapping = shapes.field(body, "mapping", dict, NONE)
            given = replace(
                given, mapping=None if mapping is None else inspecting.with_headings(mapping, _sheets(store, work))
            )
        if "choices" in body:
            shapes.check_choices(choices := shapes.field(body, "choices", dict))
            given = replace(given, choices=choices)
        if "files" in body:
            given = given.joined(inputs.uploads(body))
        if "remove" in body:
            name = shapes.field(body, "remove", str)
            given = replace(given, files=[file for file in given.files if file.name != name])
        given = _following_files(before, given)
        take_reading(store, work, given, inputs.read(given, needs_start=given.start != before.start))


def _following_files(before: Inputs, given: Inputs) -> Inputs:
    """The user's mapping loses the tables of a file that was removed, and takes the guess for one that was added."""
    old, new = ({file.name for file in one.files} for one in (before, given))
    if given.mapping is None or given.mapping is not before.mapping or old == new:
        return given
    only = {"file": before.files[0].name} if len(old) == 1 else {}
    tables = [
        table for table in (only | table for table in given.mapping["tables"]) if table.get("file") not in old - new
    ]
    if new - old:
        guess = inputs.read(replace(given, mapping=None, start=None)).outcome["guess"] or {"tables": []}
        tables += [table for table in guess["tables"] if table.get("file") in new - old]
    return replace(given, mapping=given.mapping | {"tables": tables})
