"""The floor and what holds for all of it: settings, the outline, and the obstacles, aisles and pillars."""

from __future__ import annotations

from typing import Any

from flpgen.errors import note, quote
from flpgen.problem.building import extent
from flpgen.problem.draft import Draft
from flpgen.problem.parts import ROUNDING, Floor, Rectangle
from flpgen.sheets.keys import FLOOR_SIDES, footprint
from flpgen.sheets.reading import parsing, places
from flpgen.sheets.reading.cells import Cells
from flpgen.text.labels import unquoted
from flpgen.text.sheets import Row, Sheet

#: The field of a draft that each key sets.
_FIELDS = {"aisle": "clearance", "max_aspect": "max_aspect", "unit": "unit", "distance": "distance"}
_FIELDS |= {"title": "name", "source": "source", "frontage": "frontage"}
#: The list of a draft that each type of row goes to.
PLACE_LISTS = {"obstacle": "blocked", "aisle": "aisles", "pillar": "pillars"}
_PARSERS: dict[str, Any] = dict.fromkeys(("aisle", "frontage", *FLOOR_SIDES), parsing.figure)
_PARSERS |= {"max_aspect": parsing.aspect, "floor": parsing.both_sides}
#: A pillar's footprint is seldom more than so many times as long as wide.
_SLENDER = 4


def _text(sheet: Sheet, row: Row, column: int) -> str:
    return unquoted(row.text(column))


def read_settings(tables: list[Cells], draft: Draft, given_floor: Floor | None) -> None:
    """Each key has one value, however many cells give it."""
    found: dict[str, tuple[Any, Cells, Row]] = {}
    for cells in tables:
        for key, column in cells.where.items():
            if not (rows := [row for row in cells.rows if cells.has(row, key)]):
                cells.refuse(f"the {key} is missing; give it", cells.sheet.row_at(cells.table.first), column)
            for row in rows:
                value = cells.cell(row, column, _PARSERS.get(key, _text))
                if value is not None and found.setdefault(key, (value, cells, row))[0] != value:
                    cells.refuse(f"this gives the {key} a second time; keep one", row, column)
    for key in found.keys() & _FIELDS.keys():
        value, cells, row = found[key]
        setattr(draft, _FIELDS[key], value)
        draft.locate(_FIELDS[key], cells.sheet.place(row, cells.where[key]), cells.sheet.name)
    if keys := [key for key in ("floor", *FLOOR_SIDES) if key in found]:
        value, cells, row = found[keys[0]]
        pair = footprint([key.removeprefix("floor_") for key in keys])
        if keys != ["floor"] and (not pair or "floor" in keys):
            return cells.refuse("the floor needs two sides, given once; give its width and depth", row)
        draft.floor = Floor(*(found[f"floor_{side}"][0] for side in pair)) if pair else Floor(*value)
        what = f"the floor of {draft.floor.width:g} x {draft.floor.height:g} in {cells.sheet.place(row)}"
        note(f"{cells.sheet.name}: {'--floor replaces' if given_floor else 'took'} {what}")
        if given_floor:
            draft.floor = None
        else:
            draft.locate("floor", cells.sheet.place(row), cells.sheet.name)


def read_outline(tables: list[Cells], draft: Draft) -> None:
    for cells in tables:
        for row in cells.rows:
            if corner := places.point(cells, row):
                for part in (f"floor.outline[{len(draft.outline)}]", *([] if draft.outline else ["floor"])):
                    draft.locate(part, cells.sheet.place(row), cells.sheet.name)
                draft.outline.append(corner)
    if draft.outline and not draft.floor:
        draft.floor = extent(draft.outline)


def add_place(cells: Cells, row: Row, kind: str, name: str, draft: Draft, floor: Floor | None) -> None:
    listed, key = getattr(draft, PLACE_LISTS[kind]), f"floor.{PLACE_LISTS[kind]}"
    if place := places.rectangle(cells, row, name):
        for part in (f"{key}[{len(listed)}]", *([] if listed else [key])):
            draft.locate(part, cells.sheet.place(row), cells.sheet.name)
        listed.append(place)
        if places.sides(cells, row):
            _note_sides(cells, row, kind, place, floor)


def _note_sides(cells: Cells, row: Row, kind: str, place: Rectangle, floor: Floor | None) -> None:
    """The two sides may have been meant the other way round, or one of them as an upright height."""
    x, y, width, height, name = place
    along_x, along_y = (cells.heading(cells.where[side]) for side in cells.sides() or ())
    what = f"{cells.sheet.name}: the {kind} {quote(name) + ' ' if name else ''}in {cells.sheet.place(row)}"
    what += f" is {width:g} along x by {height:g} along y"
    shift = (width - height) / 2 if cells.has(row, "centre_x") else 0
    if floor and not _lies_within(place, floor) and _lies_within(Rectangle(x + shift, y - shift, height, width), floor):
        note(f"{what}, and sticks out of the floor; if it runs the other way, swap its {along_x} and {along_y}")
    elif kind == "pillar" and max(width, height) > _SLENDER * min(width, height) > 0:
        note(f"{what}, which is slender; {along_x} and {along_y} must give its footprint, and not how tall it is")


def _lies_within(place: Rectangle, floor: Floor) -> bool:
    overhang = max(-place.x, -place.y, place.x + place.width - floor.width, place.y + place.height - floor.height)
    return overhang <= ROUNDING * max(floor)
