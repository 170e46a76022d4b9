"""A table's entry in the mapping, with the headings by which the reader will know that it is still in its place."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from flpgen.sheets.guessing.grid.table import Table, without
from flpgen.sheets.keys import SPELT_TYPES
from flpgen.sheets.reading.locating import file_names
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row, letters

#: The texts of a column, each with what it is to be read as.
Meanings = dict[int, dict[str, str]]


def entry(table: Table, kind: str, seen: list[tuple[Row, list[int]]], **more: Any) -> dict[str, Any]:
    """Add a table to the mapping. `seen` has the cells for its `headings`, and `more` its other keys."""
    sheet, job = table.sheet, table.job
    found: dict[str, Any] = {"file": file_names(job.sheets)[sheet.file]} if len(file_names(job.sheets)) > 1 else {}
    found |= {"sheet": sheet.title, "kind": kind, **more}
    typed = [
        (sheet.row_at(sheet.index(row)), columns) for row, columns in sorted(seen, key=lambda one: one[0].position)
    ]
    found["headings"] = {f"{letters(k)}{sheet.index(row)}": row.text(k) for row, ks in typed for k in sorted(ks)}
    job.proposed.append((table, found := {key: value for key, value in found.items() if value}))
    return found


def propose(
    table: Table, kind: str, header: Row | None, keys: dict[int, str], rows: list[Row], values: Meanings, **more: Any
) -> dict[str, Any]:
    """The table runs from its header to whatever follows it, and skips all its rows but these."""
    sheet = table.sheet
    top = header or rows[0]
    first = sheet.index(top) + 1 if header else 1 if top.position == sheet.rows[0].position else sheet.index(top)
    body = [row for row in table.rows if sheet.index(row) >= first]
    skipped = [row for row in without(body, rows) if not keys.keys().isdisjoint(row.filled())]
    below = sheet.between(sheet.index(table.rows[-1]) + 1, None)
    following = next((row for row in below if not keys.keys().isdisjoint(row.filled())), None)
    seen = [(row, _labels(row, keys)) for row in skipped]
    if header:
        # The empty cell at its end shows a column that is added there.
        seen.append((header, [*header.filled(), *keys, max(len(row.cells) for row in [header, *rows])]))
        if sum(row.cells[: len(header.cells)] == header.cells for row in sheet.rows) > 1:
            seen += [(row, row.filled()[:1]) for row in table.above(header)[-1:]]
    elif first > 1:
        seen.append((top, top.filled()[:1]))
    if following:
        seen.append((following, _labels(following, keys)))
    span = f"{first}:{sheet.index(following) - 1 if following else ''}"
    given = {"rows": span, "skip": list(map(sheet.index, skipped)), "heading_row": header and sheet.index(header)}
    return entry(table, kind, seen, **given, columns=spans(keys), **more, values=spelt(values))


def _labels(row: Row, keys: dict[int, str]) -> list[int]:
    """The cells by which a row is known: not its sums, which change, but its words, its gaps and an area of 0."""
    words = [k for k in row.filled() if not row.has_number(k) and min(keys) <= k <= max(keys)]
    gaps = [k for k in keys if row.is_blank(k) or (row.text(k) == "0" and keys[k] in ("area", "area_each", "count"))]
    return words + gaps[:2] or [k for k in row.filled() if k in keys][:1]


def spans(keys: dict[int, Any]) -> dict[str, Any]:
    """By letters, with a range for neighbours that are alike."""
    found = {}
    for (_, key), group in groupby(enumerate(sorted(keys)), lambda one: (one[1] - one[0], keys[one[1]])):
        first, *others = (letters(column) for _, column in group)
        found[f"{first}:{others[-1]}" if others else first] = key
    return found


def spelt(values: Meanings) -> dict[str, Any]:
    """Without the texts that already are what they mean. Letter case does not matter to the reader."""

    def is_needed(text: str, to: str) -> bool:
        return fold(text) != to or to in SPELT_TYPES

    changed = {
        column: dict({fold(text): (text, to) for text, to in meanings.items() if is_needed(text, to)}.values())
        for column, meanings in values.items()
    }
    return spans({column: meanings for column, meanings in changed.items() if meanings})
