"""Cutting a sheet into the tables that stand below or beside each other on it.

Empty rows and columns occur inside tables too, so a cut needs a new header beyond them.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN, chart_labels, heads_keys, heads_sizes, heads_trips
from flpgen.sheets.guessing.grid.remarks import has_note_mark
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.headings import said, topics
from flpgen.sheets.guessing.language.keys import PAIRS, PLACES, ROUTINGS, key_of
from flpgen.sheets.guessing.language.places import finer_kind, told_type
from flpgen.sheets.guessing.pairs.legends import starts_legend
from flpgen.sheets.guessing.plant.floors import gives_both_sides
from flpgen.sheets.guessing.plant.settings import states_setting
from flpgen.sheets.reading.parsing import letter
from flpgen.text.sheets import Row

_SUBJECTS = {"gate", "obstacle", "corner", "zone", "layout", "apart_from", "next_to", "flow"}


def split(job: Job) -> list[Table]:
    return [table for sheet in job.sheets if sheet.rows for table in _split(Table(sheet, sheet.rows, job))]


def _split(table: Table) -> list[Table]:
    parts = _side_by_side(table)
    if len(parts) == 1:
        parts = _one_below_another(table)
    return parts if len(parts) == 1 else [piece for part in parts for piece in _split(part)]


def _side_by_side(table: Table) -> list[Table]:
    used = sorted({column for row in table.rows for column in row.filled()})
    for before, column in pairwise(used):
        if column > before + 1:
            left, right = _cut(table, range(column)), _cut(table, range(column, used[-1] + 1))
            if (_is_whole(left) or left.department_header) and _is_whole(right):
                return [left, right]
    return [table]


def _cut(table: Table, columns: range) -> Table:
    rows = (row.within(columns) for row in table.rows)
    return replace(table, rows=[row for row in rows if row.filled()])


def _is_whole(table: Table) -> bool:
    """Whether these columns make a table with labels of its own, and are not just more columns of another."""
    if table.trip_header or table.has_chart or any(map(states_setting, table.rows[:HEADER_WITHIN])):
        return True
    headers = (row for row in table.rows[:HEADER_WITHIN] if len(row.filled()) > 1)
    header = table.department_header or next(headers, None)
    if header is None:
        return False
    if starts_legend(table.rows[table.rows.index(header) :]) or _heads_other(header):
        return True
    if len(header.filled()) > 2 and key_of(header.text(header.filled()[2]), PAIRS) == "closeness":
        return True
    keys = {key_of(heading) for heading in header.texts()}
    return (
        "name" in keys
        and len(keys - {None, "id", "type", "count"}) > 1
        and len(table.rows) > 1
        and not _is_floor_column(header)
    )


def _heads_other(row: Row) -> bool:
    """Whether a row heads routings, ratings, their reasons, or places with names of their own."""
    places, routings, pairs = ({key_of(text, kind) for text in row.texts()} for kind in (PLACES, ROUTINGS, PAIRS))
    if {"x", "y"} <= places and key_of(row.text(row.filled()[0]), PLACES) in ("gate", "obstacle", "corner", "zone"):
        return True
    is_reasons = len(row.filled()) == 2 and "reason" in said(row.text(row.filled()[1]))
    is_reasons &= key_of(row.text(row.filled()[0])) == "id"
    return (
        is_reasons
        or ("product" in routings and bool(routings & {"route", "stop", "flow"}))
        or {"closeness", "from"} <= pairs
    )


def _is_floor_column(header: Row) -> bool:
    """`Facility` may head the floor's two sides rather than names."""
    return not any(key_of(text) == "name" and text.casefold() != "facility" for text in header.texts())


def _one_below_another(table: Table) -> list[Table]:
    rows, starts = table.rows, [0]
    gap = None  # The first row after empty ones, while only titles have followed it.
    for k in range(1, len(rows)):
        if gap is None and rows[k].position > rows[k - 1].position + 1 and not heads_sizes(rows, k - 1):
            gap = k
        if gap is None or len(rows[k].filled()) == 1:
            continue
        current = rows[starts[-1] : min(gap, starts[-1] + HEADER_WITHIN)]
        if _starts_table(rows, k, current, table.job):
            starts.append(_title_start(rows, gap, k))
            gap = None
        elif not _may_be_title(rows[k], current):
            gap = None
    return [replace(table, rows=rows[start:end]) for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]


def _may_be_title(row: Row, current: list[Row]) -> bool:
    """A title of several cells is marked as a note, is repeated, or has words where the table above has figures."""
    if has_note_mark(row) or row.cells == current[0].cells:
        return True
    words = [k for k in row.filled()[1:] if not row.starts_with_digit(k)]
    return _has_new_label(row, current) and any(earlier.has_number(k) for earlier in current for k in words)


def _has_new_subject(rows: list[Row], k: int, current: list[Row]) -> bool:
    """Under the title `Today`, the obstacles' header starts another table."""
    titles = [row.text(row.filled()[0]) for row in (rows[k - 1], current[0])]
    (new, old), (new_kind, old_kind) = (topics(title) & _SUBJECTS for title in titles), map(finer_kind, titles)
    # Aisles, docks and the like that go on from the obstacles are blocked too, unless `--column` says otherwise.
    goes_on = "obstacle" in old and not new and not told_type(titles[0])
    is_new = (bool(new) and new != old) or (new_kind not in (None, old_kind) and not goes_on)
    is_titled = len(rows[k - 1].filled()) == 1 and is_new
    return is_titled and (heads_trips(rows[k]) or heads_keys(rows, k)) and "area" not in map(key_of, rows[k].texts())


def _has_sizes(rows: list[Row]) -> bool:
    return any(heads_sizes(rows, k) for k in range(len(rows)))


def _has_new_label(row: Row, current: list[Row]) -> bool:
    label = row.text(row.filled()[0])
    return not any(label in earlier.cells for earlier in current)


def _title_start(rows: list[Row], gap: int, header: int) -> int:
    """Of several texts between two tables, only the last run is the lower one's title."""
    breaks = [k for k in range(gap, header) if rows[k].position > rows[k - 1].position + 1]
    return breaks[-1] if breaks else header


def _starts_table(rows: list[Row], k: int, current: list[Row], job: Job) -> bool:
    """Whether row k, which follows a gap, is no part of the table that begins with the `current` rows."""
    row = rows[k]
    if sum(len(earlier.filled()) > 1 for earlier in current) < 2:
        return False  # Titles, or a header whose body comes after an empty row.
    if states_setting(row):
        return not states_setting(current[-1])
    if gives_both_sides(row) and all(len(earlier.cells) < len(row.cells) for earlier in current):
        return True
    if any(row.cells == earlier.cells for earlier in current):
        if _has_new_subject(rows, k, current):
            return True
        # The header of a new page, unless a chart begins again with a row that it has had.
        follows = rows[k + 1].texts()[:1] if k + 1 < len(rows) else None
        return bool(chart_labels(rows, k)) and any(earlier.texts()[:1] == follows for earlier in current)
    has_letters = any(letter(row.text(column)) for column in row.filled()[1:3]) and not heads_keys(rows, k)
    if has_letters and not _has_new_label(row, current):
        return _has_sizes(current)  # Letters with no header begin, or a relationship chart goes on.
    if heads_sizes(rows, k) or chart_labels(rows, k) or _heads_other(row):
        return True
    has_words = any(len(earlier.cells) > 2 and not earlier.has_number(2) for earlier in current[1:])
    if has_words and starts_legend(rows[k : k + HEADER_WITHIN]):
        return True
    if any(map(row.starts_with_digit, row.filled())):
        return False
    if heads_trips(row) or (heads_keys(rows, k) and key_of(row.text(row.filled()[0]))):
        return True
    # The header of some other table: words alone, below rows with numbers, and with a row right under it.
    has_body = k + 1 < len(rows) and rows[k + 1].position == row.position + 1 and len(rows[k + 1].filled()) > 1
    is_new = _has_new_label(row, current) and row.cell(row.filled()[0]) not in job.labels
    has_numbers = any(earlier.has_number(column) for earlier in current for column in earlier.filled())
    return has_body and has_numbers and (is_new or key_of(row.text(row.filled()[0])) in ("name", "id"))
