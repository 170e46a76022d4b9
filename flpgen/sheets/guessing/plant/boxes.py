"""The department table's entries in the mapping, once all other tables have had their say."""

from __future__ import annotations

from flpgen.errors import note, quote, some
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.places import finer_kind, kind
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.guessing.plant.places import note_blocked
from flpgen.sheets.keys import IGNORE, POSITION, SIDES, STATUS, TYPES
from flpgen.text.sheets import letters

_SIZES = ("area", "area_each", "count", "min_aspect", "min_side", "width", "height")


def propose(departments: Departments) -> None:
    columns, kept = departments.columns, departments.kept()
    types = {k: _type(departments, k) for k in kept}
    odd = _take_types(departments, types)
    rows = [departments.rows[k] for k in kept if k not in odd]
    _check_least_aspect(columns)
    columns.table.job.units += columns.units(rows, departments.remark_rows())
    keys = set(columns.keys.values())
    # Under `Current X`, a position is today's layout, which pins only the fixed.
    is_today = "x" in columns.where and "layout" in said(columns.headings[columns.where["x"]])
    columns.propose("departments", rows, keys - {*POSITION, *STATUS} if is_today and not any(types.values()) else keys)
    if is_today and not any(types.values()):
        columns.propose("layout", rows, {"name", *POSITION, *SIDES, *STATUS})
    elif is_today and keys.isdisjoint(STATUS):
        columns.doubt(columns.where["x"], "these may be pins or only today's places; add a column `Fixed`, or", ["x"])
    _note_aisles(departments, [k for k in kept if not types[k]])
    for word, table_kind in TYPES.items():
        if own := [departments.rows[k] for k in odd if types[k] == word]:
            where = {letters(k): [row.text(k) for row in own] for k, key in columns.keys.items() if key == "name"}
            columns.propose(table_kind, columns.rows, {"name", "x", "y", *SIDES}, where=where)


def _type(departments: Departments, k: int) -> str:
    """A gate is a point, and any other place has sides and no flows. For a department the result is empty."""
    where, row = departments.where, departments.rows[k]
    read = finer_kind if departments.table.job.knows_aisles else kind
    own = read(row.text(where["type"])) if "type" in where else None
    given = {key for key, column in where.items() if not row.is_blank(column)}
    is_point = {"x", "y"} <= given and all(row.text(where[key]) == "0" for key in given.intersection(_SIZES))
    if is_point and "gate" in (own, kind(departments.names[k])):
        return "gate"
    is_placed = given >= {"x", "y", "width", "height"}
    return own if own and own != "gate" and is_placed and k not in departments.with_flow else ""


def _note_aisles(departments: Departments, boxes: list[int]) -> None:
    """A pinned box with no flows that is called an aisle stays a box."""
    sheet, where = departments.sheet, departments.where
    pinned = [k for k in boxes if "x" in where and not departments.rows[k].is_blank(where["x"])]
    idle = [k for k in pinned if k not in departments.with_flow]
    if names := [departments.names[k] for k in idle if "aisle" in map(finer_kind, departments.rows[k].texts())]:
        note(f"{sheet.name}: took {some(names)} as departments; aisles that traffic uses go in a table titled `Aisles`")


def _take_types(departments: Departments, types: dict[int, str]) -> list[int]:
    """Give each type its meaning. The result has the places that their type does not tell from the departments."""
    if (column := departments.where.get("type")) is None:
        return [k for k, own in types.items() if own]
    meanings: dict[str, str] = {}
    for k, own in types.items():
        text = departments.rows[k].text(column)
        meanings[text] = own if meanings.get(text, own) == own and text else ""
    for text in [text for text, to in meanings.items() if to == "obstacle" and finer_kind(text) == "pillar"]:
        names = [departments.names[k] for k in types if departments.rows[k].text(column) == text]
        note_blocked(departments.table, names, "pillar", text)
    departments.table.job.used(departments.sheet, [text for text, to in meanings.items() if to])
    departments.columns.values[column] = {text: to for text, to in meanings.items() if to or kind(text)}
    return [k for k, own in types.items() if own != meanings[departments.rows[k].text(column)]]


def _check_least_aspect(columns: Columns) -> None:
    """Without a greatest aspect, a least one below 1 may hold only one way round."""
    column = columns.where.get("min_aspect")
    if column is None or "max_aspect" in columns.where or columns.is_told(column):
        return
    if any(row.has_number(column) and 0 < columns.sheet.number(row, column) < 1 for row in columns.rows):
        cause = f"{quote(columns.headings[column])} may hold for the short side over the long one, or only one way"
        columns.doubt(column, cause, ["min_aspect", IGNORE])
