"""A department table with a from-to chart or a trip list, in any order and matched by label."""

from __future__ import annotations

import difflib
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from flpgen.errors import InputError, in_file, note, quote, some
from flpgen.instance import Box, Flow, check_count, non_negative
from flpgen.readers.draft import Draft, Labels, matrix_flows
from flpgen.readers.headings import DEPARTMENTS, TRIPS, Headings, bare, body, columns, is_total, meaning
from flpgen.readers.numbers import is_number
from flpgen.readers.sheets import Row, Sheet
from flpgen.readers.text import fold

_HEADER_WITHIN = 50
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "oui", "si", "sí", "wahr"),
    ("no", "n", "false", "0", "nein", "non", "falsch"),
)
_FIGURES = ("area", "max_aspect", "min_side", "width", "height", "x", "y")
_NOT_A_TABLE = (
    "the format is not recognised; give instance JSON, UA-FLP text, YAL, .block with .nets, or a department "
    "table whose header has a name and an area column"
)


def _header(sheet: Sheet, headings: Headings, *needs: set[str]) -> Row | None:
    """The first row whose headings include one of the needed sets."""
    for row in sheet.rows[:_HEADER_WITHIN]:
        keys = {meaning(heading, headings) for heading in row.texts()}
        if len(row.cells) > 1 and any(need <= keys for need in needs):
            return row
    return None


def read(sheets: list[Sheet]) -> tuple[Draft, str]:
    """The draft, and the name of the sheet that its boxes came from."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    tables = [
        (sheet, header) for sheet in sheets if (header := _header(sheet, DEPARTMENTS, {"area"}, {"width", "height"}))
    ]
    if not tables:
        raise InputError(_NOT_A_TABLE, file=", ".join(dict.fromkeys(sheet.file for sheet in sheets)))
    if len(tables) > 1:
        raise InputError(f"this and {tables[0][0].name} are both department tables; give one", file=tables[1][0].name)
    [(table, header)] = tables
    with in_file(table.name):
        draft, labels, flows = _departments(table, header)
    found, unknown = ([(table, flows)] if flows is not None else []), []
    for sheet in sheets:
        if sheet is not table:
            with in_file(sheet.name):
                flows = _flows(sheet, labels, draft.boxes)
            if flows is None:
                unknown.append(sheet)
            else:
                found.append((sheet, flows))
    for sheet in unknown:
        if sheet.title is None or not found:
            cause = "found neither a chart headed by the departments' names, nor a trip list headed from, to, weight"
            raise InputError(cause + "; check the header", file=sheet.name)
        note(f"{sheet.name}: left out, as it is neither a from-to chart nor a trip list")
    if len(found) > 1:
        raise InputError(f"this and {found[0][0].name} both give flows; keep one", file=found[1][0].name)
    draft.flows = found[0][1] if found else []
    if not draft.flows:
        note(f"{(found[0][0] if found else table).name}: found no flows; they go in a from-to chart or a trip list")
    return draft, table.name


def _note_title(sheet: Sheet, header: Row) -> None:
    if above := sum(row.number < header.number for row in sheet.rows):
        note(f"{sheet.name}: left out {above} row(s) above the header")


def _leave_out(sheet: Sheet, header: Row, unused: list[int], headings: Headings, present: dict[str, int]) -> None:
    """Other columns are left out aloud, but one that looks like a misspelt rule is refused."""
    wanted = [word for word, key in headings.items() if key not in present and key not in ("name", "id")]
    for column in unused:
        if near := difflib.get_close_matches(bare(header.text(column)), wanted, n=1, cutoff=0.8):
            cause = f"unknown column {quote(header.text(column))}; did you mean {quote(headings[near[0]])}?"
            raise InputError(cause, sheet.place(header, column))
    if unused:
        note(f"{sheet.name}: left out the column(s) {some(header.text(k) or f'number {k + 1}' for k in unused)}")


def _other_columns(header: Row, rows: list[Row], used: dict[str, int]) -> list[int]:
    others = (k for k in range(len(header.cells)) if k not in used.values())
    return [k for k in others if header.text(k) or any(row.text(k) for row in rows)]


def _departments(sheet: Sheet, header: Row) -> tuple[Draft, Labels, list[Flow] | None]:
    """The boxes, and the flows too if a chart stands beside them."""
    _note_title(sheet, header)
    where, rows = columns(sheet, header, DEPARTMENTS), body(sheet, header)
    if "name" not in where:
        first = min(k for k in range(len(header.cells)) if header.text(k) or any(row.text(k) for row in rows))
        if "id" not in where and first in where.values():
            raise InputError("no column names the departments; head one with `name`", sheet.place(header))
        where["name"] = where.pop("id", first)
    if rows and is_total(rows[-1].text(where["name"])):
        note(f"{sheet.name}: left out the total in {sheet.place(rows.pop())}")
    check_count(len(rows), sheet.place(header))
    draft = Draft(places={"boxes": sheet.place(header)})
    for row in rows:
        draft.add(_box(sheet, row, where), sheet.place(row))
    first_rows: dict[str, Row] = {}
    for row, box in zip(rows, draft.boxes, strict=True):
        if (earlier := first_rows.setdefault(fold(box.name), row)) is not row:
            raise InputError(
                f"duplicate name {quote(box.name)}, as in {sheet.place(earlier)}; rename one", sheet.place(row)
            )
    labels = Labels([box.name for box in draft.boxes])
    for k, row in enumerate(rows if "id" in where else ()):
        labels.alias(row.text(where["id"]), k)
    others = _other_columns(header, rows, where)
    named = {k for k, heading in enumerate(header.texts()) if heading and labels.get(heading) is not None}
    chart = [k for k in others if k in named]
    # A department may well be called X or W, and its column in the chart would be taken for a rule.
    if chart and (clash := [header.text(where[key]) for key in _FIGURES if where.get(key) in named]):
        raise InputError(f"{some(clash)} is both a heading and a department; rename one", sheet.place(header))
    if 0 < len(chart) < len(rows):
        # One of the other columns may be a misspelt department, which must not be left out.
        chart = others
    _leave_out(sheet, header, sorted(set(others) - set(chart)), DEPARTMENTS, where)
    return (draft, labels, _chart(sheet, header, rows, where["name"], chart, labels, draft.boxes) if chart else None)


def _box(sheet: Sheet, row: Row, where: dict[str, int]) -> Box:
    if not row.text(where["name"]):
        raise InputError("the name is empty; name the department, or remove the row", sheet.place(row, where["name"]))
    given: dict[str, Any] = {}
    for key, column in where.items():
        if key == "max_aspect" and fold(row.text(column)) == "none":
            given[key] = math.inf
        elif key in _FIGURES and not row.is_blank(column):
            given[key] = non_negative(sheet.number(row, column), sheet.place(row, column))
        elif key == "rotate" and not row.is_blank(column):
            if (word := fold(row.text(column))) not in _YES + _NO:
                raise InputError(f"found {quote(row.text(column))}; give yes or no", sheet.place(row, column))
            given[key] = word in _YES
    return Box(row.text(where["name"]), **given)


def _flows(sheet: Sheet, labels: Labels, boxes: list[Box]) -> list[Flow] | None:
    def known(row: Row) -> list[int]:
        return [k for k, label in enumerate(row.texts()) if label and labels.get(label) is not None]

    trips = _header(sheet, TRIPS, {"origin", "destination"})
    if trips and not known(trips):
        return _trips(sheet, trips, labels)
    # The rows' labels are in the column that holds the most; the header is the first row with any elsewhere.
    found = [(row, known(row)) for row in sheet.rows]
    counts = Counter(column for _, where in found for column in where)
    side = min(counts, key=lambda column: (-counts[column], column), default=0)
    for header, where in found[:_HEADER_WITHIN]:
        if side in where:
            break
        if where and (rows := body(sheet, header)):
            _note_title(sheet, header)
            return _chart(sheet, header, rows, side, _other_columns(header, rows, {"label": side}), labels, boxes)
    return None


def _weight(sheet: Sheet, row: Row, column: int) -> float:
    return 0.0 if row.is_blank(column) else non_negative(sheet.number(row, column), sheet.place(row, column))


def _chart(
    sheet: Sheet, header: Row, rows: list[Row], side: int, across: list[int], labels: Labels, boxes: list[Box]
) -> list[Flow]:
    def match(entries: list[Any], what: str, locate: Callable[[Any], tuple[Row, int]]) -> dict[int, Any]:
        matched: dict[int, Any] = {}
        for entry in entries:
            row, column = locate(entry)
            label, place = row.text(column), sheet.place(row, column)
            if labels.get(label) is None and is_total(label):
                note(f"{sheet.name}: left out the {what} of totals")
            elif matched.setdefault(labels.find(label, place), entry) is not entry:
                raise InputError(f"duplicate {what} for {quote(label)}; keep one", place)
        if missing := [box.name for k, box in enumerate(boxes) if k not in matched]:
            note(f"{sheet.name}: the chart has no {what} for {some(missing)}, so those flows were taken as 0")
        return matched

    remarks = [
        k for k in across if labels.get(header.text(k)) is None and not any(is_number(row.text(k)) for row in rows)
    ]
    _leave_out(sheet, header, remarks, {}, {})
    across = [k for k in across if k not in remarks]
    to, matrix = match(across, "column", lambda k: (header, k)), np.zeros((len(boxes), len(boxes)))
    for i, row in match(rows, "row", lambda row: (row, side)).items():
        for j, column in to.items():
            if i != j or fold(row.text(column)) not in ("x", "×", "n/a", "*", "\\"):
                matrix[i, j] = _weight(sheet, row, column)
    return matrix_flows(matrix, sheet.name)


def _trips(sheet: Sheet, header: Row, labels: Labels) -> list[Flow]:
    _note_title(sheet, header)
    where, rows = columns(sheet, header, TRIPS), body(sheet, header)
    others = _other_columns(header, rows, where)
    if "weight" not in where and len(others) > 1:
        raise InputError("it is unclear which column gives the flow; head it with `weight`", sheet.place(header))
    if "weight" not in where and others:
        where["weight"] = others.pop()
        note(f"{sheet.name}: took the column {quote(header.text(where['weight']))} as the flow")
    elif "weight" not in where:
        note(f"{sheet.name}: there is no weight column, so each row counts as one trip")
    _leave_out(sheet, header, others, TRIPS, where)
    if rows and any(is_total(label) and labels.get(label) is None for label in rows[-1].texts()):
        note(f"{sheet.name}: left out the total in {sheet.place(rows.pop())}")
    flows = []
    for row in rows:
        i, j = (labels.find(row.text(k), sheet.place(row, k)) for k in (where["origin"], where["destination"]))
        flows.append(Flow(i, j, _weight(sheet, row, where["weight"]) if "weight" in where else 1.0))
    if idle := [
        sheet.place(row) for row, flow in zip(rows, flows, strict=True) if flow.first == flow.second or not flow.weight
    ]:
        note(
            f"{sheet.name}: left out {len(idle)} trip(s) with no weight or from a box to itself, the first in {idle[0]}"
        )
    return flows
