"""What a department is, from all the rows about it: a box with its size, pin, walls and zone, or a gate or obstacle."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from flpgen.errors import InputError, in_file, quote, suggest
from flpgen.problem.parts import ROUNDING, Box, Rectangle, Terminal
from flpgen.readers.draft import Draft
from flpgen.readers.tables.grid.columns import Columns
from flpgen.readers.tables.grid.totals import same
from flpgen.readers.tables.language import cells
from flpgen.readers.tables.language.headings import said
from flpgen.readers.tables.language.keys import IGNORE, LIMITS
from flpgen.readers.tables.language.words import unquoted
from flpgen.readers.tables.plant.building import Building, coordinate, rectangle
from flpgen.readers.tables.plant.departments import Departments
from flpgen.readers.tables.plant.details import Details, has_status
from flpgen.text.decoding import fold
from flpgen.text.labels import unmarked
from flpgen.text.sheets import Row, Sheet

_FIGURES = ("area", "area_each", "count", "min_aspect", "min_side", "width", "height")
_PLACE = ("x", "y", "width", "height")
_SHAPE = ("area", "max_aspect", "min_side", "rotate")

#: A box's keys, with a few more that `Boxes` turns into those.
Given = dict[str, Any]


class Boxes:
    def __init__(self, departments: Departments, details: list[Details], building: Building, draft: Draft) -> None:
        self._departments, self._zones, self._draft = departments, building.zones, draft
        self._more: dict[int, list[tuple[Details, Row]]] = defaultdict(list)
        for columns in details:
            for found, row in columns.about:
                for k in found:
                    self._more[k].append((columns, row))
        #: Where the last box's wall or zone stands, if that is not its own row.
        self.origins: dict[str, tuple[Sheet, Row]] = {}
        self._blanks = {columns: _blank_status(columns) for columns in (departments.columns, *details)}

    def part(self, k: int, has_flow: bool) -> Box | Terminal | Rectangle:
        columns, row = self._departments.columns, self._departments.rows[k]
        place = columns.sheet.place(row)
        label = self._departments.names[k]
        # A workbook's cell needs no mark to be text, so there an apostrophe is part of the name.
        if not (name := unquoted(label if columns.sheet.title else unmarked(label))):
            cause = "the name is empty, and the row is no sum of rows above it; name the department, or remove the row"
            raise InputError(cause, columns.sheet.place(row, columns.where["name"]))
        self.origins = {}
        given = self._values(columns, row)
        kind = cells.kind(row.text(columns.where["type"])) if "type" in columns.where else None
        is_point = {"x", "y"} <= given.keys() and not any(map(given.get, _FIGURES))
        if is_point and "gate" in (kind, cells.kind(name)):
            return Terminal(name, given["x"], given["y"])
        if kind == "obstacle" and not has_flow and given.keys() >= set(_PLACE):
            return rectangle(columns, row, self._departments.names[k])
        _multiply(given, name, place)
        if "width" in given or "height" in given:
            _check_footprint(columns, row, name, given)
        self._pin(given, self._join(k, given), name, place)
        self._shape(given, place)
        self._zone(given, place)
        return Box(name, **given)

    def _values(self, columns: Columns, row: Row) -> Given:
        sheet, given = columns.sheet, Given()
        if (blank := self._blanks[columns]) is not None:
            given["fixed"] = blank
        for key, k in columns.where.items():
            text = row.text(k)
            if row.is_blank(k):
                continue
            if key in _FIGURES:
                given[key] = cells.figure(sheet, row, k)
            elif key in ("x", "y", *LIMITS):
                given[key] = coordinate(columns, row, key)
            elif key == "max_aspect":
                given[key] = cells.aspect(sheet, row, k)
            elif key == "rotate":
                given[key] = _understood(cells.answer(text), "yes or no", columns, row, k)
            elif key == "wall":
                given[key] = _understood(cells.walls(text), "yes, no, left, right, bottom or top", columns, row, k)
            elif key in ("fixed", "movable"):
                given["fixed"] = _understood(stays(key, text), "fixed or movable", columns, row, k)
            elif key == "zone" and fold(text) in self._zones:
                given[key], home, line = self._zones[fold(text)]
                self.origins[key] = home, line
            elif key == "zone" and fold(text) != "any" and not cells.is_nothing(text):
                raise InputError(f"unknown zone {quote(text)}; {suggest(text, self._zones)}", sheet.place(row, k))
        return given

    def _join(self, k: int, given: Given) -> Given:
        """Add what the other tables say. The result is the place that they give the box."""
        placed = Given()
        for columns, row in self._more[k]:
            with in_file(columns.sheet.name):
                more = self._values(columns, row)
                more.pop("area", None)
                place = {key: more.pop(key) for key in _PLACE if key in more}
                if columns.positions == "zone":
                    more["zone"] = rectangle(columns, row)
                elif place and (columns.positions == "fixed" or not placed):
                    placed = place
                    more |= {"fixed": True} if columns.positions == "fixed" else {}
                if columns.positions and more.get("fixed") is False:
                    del more["fixed"]  # That is said of its place today, not of a pin.
                for key in more.keys() & {"wall", "zone", *LIMITS}:
                    self.origins.setdefault("wall" if key == "wall" else "zone", (columns.sheet, row))
                if "wall" in more:
                    given["wall"] = given.get("wall", ()) + more.pop("wall")
                for key, value in more.items():
                    is_default = key == "fixed" and not given.get(key) and "x" not in given
                    if given.get(key, value) != value and not is_default:
                        raise InputError(
                            f"another row gives this department another {key}; keep one", columns.sheet.place(row)
                        )
                    given[key] = value
        return placed

    def _pin(self, given: Given, placed: Given, name: str, place: str) -> None:
        """Where anything says which boxes are fixed, only those are pinned."""
        columns = self._departments.columns
        is_today = "x" in columns.where and "layout" in said(columns.headings[columns.where["x"]])
        is_fixed = given.pop("fixed", False if is_today else None)
        if is_fixed is False:
            given.pop("x", None)
            given.pop("y", None)
        elif is_fixed and "x" not in given:
            if "x" not in placed:
                raise InputError(f"box {quote(name)} is fixed, but has no position; give its x and y", place)
            if "width" in placed:
                for key in _SHAPE:
                    given.pop(key, None)
            given |= placed

    def _shape(self, given: Given, place: str) -> None:
        # The long side over the short one is at least 1, and either over the other at least 1 / limit.
        least = given.pop("min_aspect", 0)
        if least not in (0, 1) and not same(least * given.get("max_aspect", 0), 1):
            raise InputError(f"a least aspect of {least:g} is a rule that flpgen does not have; make it 1", place)
        # In a sheet, the limit for all holds beside a least side too. In an instance it does not.
        limit = self._draft.max_aspect
        if "min_side" in given and limit and given.setdefault("max_aspect", limit) == math.inf:
            del given["max_aspect"]

    def _zone(self, given: Given, place: str) -> None:
        """The edges that are not given are the floor's."""
        limits = {key: given.pop(key) for key in LIMITS if key in given}
        if not limits or not (floor := self._departments.table.job.floor or self._draft.floor):
            return
        edges = dict(zip(LIMITS, (0.0, floor.width, 0.0, floor.height), strict=True)) | limits
        left, right, bottom, top = edges.values()
        if "zone" in given:
            raise InputError("the department has both a zone and its edges; keep one", place)
        if max(left, bottom) > 0 or right < floor.width or top < floor.height:
            given["zone"] = Rectangle(left, bottom, right - left, top - bottom)


def _understood(value: Any, choices: str, columns: Columns, row: Row, column: int) -> Any:
    if value is None:
        raise columns.refusal(column, f"found {quote(row.text(column))}; give {choices}, or", [], row)
    return value


def stays(key: str, text: str) -> bool | None:
    answer = cells.answer(text)
    return cells.is_fixed(text) if answer is None else answer == (key == "fixed")


def _blank_status(columns: Columns) -> bool | None:
    """A blank is movable, unless the column only marks the movable ones. None if there is no such column."""
    if not has_status(columns):
        return None
    marks = [
        (key, text) for key, k in columns.where.items() if key in ("fixed", "movable") for text in columns.texts(k)
    ]
    is_no = any(cells.answer(text) is False for _, text in marks)
    return not is_no and not any(stays(key, text) for key, text in marks)


def _multiply(given: Given, name: str, place: str) -> None:
    each, count = given.pop("area_each", None), given.pop("count", None)
    if "width" in given and count not in (None, 1):
        raise InputError(f"{quote(name)} is {count:g} machines of a fixed size; give each a row and a name", place)
    if each is not None and "area" not in given:
        if count is None:
            raise InputError(f"{quote(name)} has an area for each, but no count; give one", place)
        given["area"] = each * count


def _check_footprint(columns: Columns, row: Row, name: str, given: Given) -> None:
    """The instance checks this too, but not in the words of the table's headings."""
    sides = " and ".join(quote(columns.headings[columns.where[key]]) for key in ("width", "height"))
    if "width" not in given or "height" not in given:
        raise InputError(f"box {quote(name)} has only one of {sides}; give both", columns.sheet.place(row))
    size = given["width"] * given["height"]
    if abs(given.get("area", size) - size) > ROUNDING * size:
        cause = f"box {quote(name)} has an area that is not the product of {sides} ({size:g})"
        cure = columns.table.job.flag(columns.sheet, "HEADING", IGNORE)
        raise InputError(f"{cause}; give one or the other, as by {cure}", columns.sheet.place(row))
