"""The tables of places that are no departments: gates, obstacles, zones and the outline's corners."""

from __future__ import annotations

from collections import Counter

from flpgen.errors import InputError, note
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import remarks
from flpgen.sheets.guessing.grid.table import Table, both, without
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import Told
from flpgen.sheets.guessing.language.keys import PLACES, key_of
from flpgen.sheets.guessing.language.words import is_only_total
from flpgen.sheets.keys import IGNORE, LIMITS, SIDES
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row

#: What a place may be, and the kind of table that lists such places.
_KINDS = {"obstacle": "obstacles", "gate": "gates", "zone": "zones", "corner": "outline"}


def kind_of_places(table: Table, header: Row) -> str | None:
    """What a table of positions lists, by what `--column` says, or else by the heading of its names or its title."""
    headings = [header.text(k) for k in header.filled()]
    keys = [key_of(heading, PLACES) for heading in headings]
    if not {"x", "x_min"}.intersection(keys):
        return None
    told = [key for key, heading in zip(keys, headings, strict=True) if isinstance(heading, Told) and key in _KINDS]
    # A department may be in a zone.
    if told and (told[0] != "zone" or keys[0] == "zone"):
        return told[0]
    if keys[0] in ("obstacle", "gate", "corner"):
        return keys[0]
    return table.subject(header, _KINDS) or ("zone" if keys[0] == "zone" else None)


class Building:
    """The names of the places so far, by what they are, and the last table of each kind."""

    def __init__(self) -> None:
        self.names: dict[str, list[str]] = {kind: [] for kind in _KINDS}
        self.tables: dict[str, Columns] = {}

    def propose(self, table: Table, header: Row) -> None:
        columns, kind = Columns(table, header, PLACES), kind_of_places(table, header)
        columns.take_headed(["x", "y", *LIMITS])
        figures = list(columns.where.values())
        _take_labels(columns, kind)
        label, typed = columns.where.get("name"), columns.where.get("type")
        notes = remarks(header, columns.rows, figures if label is None else [label], figures)
        notes += [row for row in columns.rows if is_only_total(row.text(row.filled()[0]))]
        if not (rows := without(columns.rows, notes)) and not kind:
            return
        kind = kind or (_untitled(columns, rows) if typed is None else "")
        if kind == "corner" and rows and self.names[kind]:
            raise both("give an outline", self.tables[kind].sheet, table)
        _take_sides(columns, kind)
        if typed is not None:
            columns.values[typed] = {text: own for text in columns.texts(typed) if (own := cells.kind(text))}
        for row in rows:
            if not (own := (typed is not None and cells.kind(row.text(typed))) or kind):
                cause = "this is neither a gate nor an obstacle; give it one of these types"
                raise InputError(cause, table.sheet.place(row, typed))
            self.names[own].append("" if label is None else row.text(label))
            self.tables[own] = columns
        is_whole = "y" in {key[0] for key in columns.where} and (kind not in ("obstacle", "zone") or _has_size(columns))
        if rows and not is_whole and columns.free:
            columns.doubt(columns.free[0], "a place needs x, y and its sides, and this column may be one of them")
        table.note_titles(header)
        table.note_remarks(notes)
        columns.leave_out(rows)
        if kind == "zone" and label is not None:
            columns.keys[label] = "zone"
        if rows or kind != "zone":
            table.job.units += columns.units(rows, notes) if rows else []
            columns.propose(_KINDS[kind or "obstacle"], rows)


def _has_size(columns: Columns) -> bool:
    return "width" in columns.where or {"x_max", "y_max"} <= columns.where.keys()


def _take_labels(columns: Columns, kind: str | None) -> None:
    """The names, and the types if the table has both gates and obstacles, or does not say which."""
    first = [k for k in columns.free[:1] if columns.key(k) not in SIDES]
    for k in (columns.headed(*_KINDS) or columns.headed("name") or first)[:1]:
        columns.take("name", k)
    if kind in ("zone", "corner"):
        return
    for k in list(columns.free):
        kinds = set(map(cells.kind, columns.texts(k)))
        is_type = columns.key(k) == "type" or None not in kinds
        if is_type and kinds - {None, kind} and "type" not in columns.where:
            columns.take("type", k)


def _take_sides(columns: Columns, kind: str) -> None:
    """A gate is a point, so its width does not matter. Nor does an obstacle's area, or that it is fixed."""
    table, doors = columns.table, columns.headed(*SIDES) if kind == "gate" else []
    if len({columns.key(k) for k in doors} - {"height"}) > 1 and "type" not in columns.where:
        cause, title = "these have a footprint, which a gate has not", table.titles(columns.header)[0]
        raise table.refusal(cause, columns.header, None, title, ["obstacle", IGNORE])
    needless = [k for k in columns.free if key_of(columns.headings[k]) in ("area", "fixed")]
    needless += doors if "type" not in columns.where else []
    table.note_columns(columns.headings, needless)
    columns.free = [k for k in columns.free if k not in needless]
    columns.take_headed(SIDES)
    columns.take_footprint()


def _untitled(columns: Columns, rows: list[Row]) -> str:
    """Points with no title are gates if other tables name them all, and corners if they have no names."""
    table, label = columns.table, columns.where.get("name")
    names = [] if label is None else [row.text(label) for row in rows]
    are_points = not columns.headed(*SIDES) and not columns.where.keys() & set(LIMITS)
    if names and all(cells.kind(name) == "obstacle" for name in names):
        return "obstacle"
    rows_everywhere = (row for sheet in table.job.sheets for row in sheet.rows)
    mentions = Counter(cell for row in rows_everywhere for cell in row.cells if cell in names)
    are_gates = all(cells.kind(name) == "gate" or (mentions[name] > 1 and not is_number(name)) for name in names)
    if are_points and names and all(names) and len(set(names)) == len(names) and are_gates:
        return "gate"
    if are_points and (not names or table.subject(columns.header, ["floor"])) and len(rows) > 3:
        note(f"{table.sheet.name}: took the points at {table.sheet.place(columns.header)} as the outline's corners")
        return "corner"
    heading = table.titles(columns.header)[0] if label is None else columns.headings[label]
    raise table.refusal("it is unclear what has these positions", columns.header, label, heading, [*_KINDS, IGNORE])
