"""A department's box, from its own row and from every other row about it: its size, shape, walls and zone."""

from __future__ import annotations

import math
from typing import Any

from flpgen.errors import InputError, quote, suggest
from flpgen.problem.draft import Draft
from flpgen.problem.parts import ROUNDING, Box, Floor, Rectangle, clean_box
from flpgen.sheets.keys import LIMITS
from flpgen.sheets.reading import parsing, pins, places
from flpgen.sheets.reading.cells import Cells, Line
from flpgen.sheets.reading.entries import Entry
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

#: A box's fields, and for a while the other keys that come to those.
Given = dict[str, Any]
#: The zones by their folded names, each with its row.
Zones = dict[str, tuple[Rectangle | None, Cells, Row]]

_PARSERS: dict[str, Any] = dict.fromkeys(("area", "area_each", "count", "min_aspect", "min_side"), parsing.figure)
_PARSERS |= dict.fromkeys(LIMITS, parsing.number)
_PARSERS |= {"max_aspect": parsing.aspect, "rotate": parsing.answer, "wall": parsing.walls}
_PARSERS |= {"frontage": parsing.figure, "spans_pillars": parsing.answer}
#: A least aspect is the inverse of the greatest if their product is this close to 1, as it was rounded for display.
_INVERSE_WITHIN = 5e-3


def add_box(entry: Entry, name: str, others: list[Line], zones: Zones, draft: Draft, floor: Floor | None) -> None:
    """`others` are the rows of rules, zones and layouts that name it."""
    cells, row, part = entry.cells, entry.row, f"boxes[{len(draft.boxes)}]"
    given = Given()
    for line in [(cells, row), *others]:
        for key, (value, home, place) in _stated(*line, zones).items():
            if key == "wall":
                value = given.pop(key, ()) + value
            if given.setdefault(key, value) != value:
                line[0].refuse(f"another row gives this department another {key}; keep one", line[1])
            if key in ("wall", "zone", "frontage", *LIMITS) and (home, place) != (cells, row):
                draft.locate(f"{part}.{'zone' if key in LIMITS else key}", home.sheet.place(place), home.sheet.name)
    box = Box(name)
    try:
        _size(given, entry)
        if pinning := pins.pin(given, name, [(cells, row), *others]):
            draft.locate(f"{part}.x", pinning[0].sheet.place(pinning[1]), pinning[0].sheet.name)
        if pinning == (cells, row) and len(entry.names) > 1:
            raise InputError("copies cannot share one position; pin each by its own name in a table of rules")
        _shape(given, draft.max_aspect)
        _zone(given, floor)
        clean_box(box := Box(name, **given), "")
    except InputError as error:
        key = error.place.lstrip(".")
        side = dict(zip(("width", "height"), cells.sides() or (), strict=False)).get(key, key)
        cells.refuse(error.cause, row, cells.where[side] if cells.has(row, side) else None)
    draft.locate(part, cells.sheet.place(row), cells.sheet.name)
    draft.boxes.append(box)


def _stated(cells: Cells, row: Row, zones: Zones) -> dict[str, tuple[Any, Cells, Row]]:
    """What one row says but for pins, each value with the row that it stands in."""
    if cells.kind == "zones":
        return {"zone": (places.rectangle(cells, row), cells, row)}
    values = {key: cells.get(row, key, parse) for key, parse in _PARSERS.items() if cells.kind != "layout"}
    if rule := cells.get(row, "rule", parsing.rule):
        values["wall"] = parsing.walls_of(rule)
    found = {key: (value, cells, row) for key, value in values.items() if value is not None}
    if cells.has(row, "zone"):
        if fold(text := cells.label(row, "zone")) in zones:
            found["zone"] = zones[fold(text)]
        else:
            cure = suggest(text, zones) if zones else "no table gives any zone"
            cells.refuse(f"unknown zone {quote(text)}; {cure}", row, cells.where["zone"])
    return found


def _size(given: Given, entry: Entry) -> None:
    cells, name = entry.cells, quote(entry.label)
    each, count = given.pop("area_each", None), given.pop("count", None)
    if each is not None and "area" not in given:
        if count is None and "copies" not in cells.where:
            raise InputError(f"{name} has an area for each, but no count; give one")
        given["area"] = each * (1 if count is None else count)
    if not (size := places.sides(cells, entry.row)):
        if each is None and count not in (None, 1) and "area_each" not in cells.where:
            raise InputError(f"{name} has a count, which multiplies only an `area_each`; use that key, or `copies`")
        return
    if count not in (None, 1):
        raise InputError(
            f"{name} is {count:g} machines of a fixed size; give each a row, or the count the key `copies`"
        )
    given["width"], given["height"] = size
    if abs(given.get("area", area := size[0] * size[1]) - area) > ROUNDING * abs(area):
        sides = " and ".join(cells.heading(cells.where[side]) for side in cells.sides() or ())
        raise InputError(f"box {name} has an area that is not the product of {sides} ({area:g}); leave one out")


def _shape(given: Given, limit: float | None) -> None:
    # The long side over the short one is at least 1, and either over the other at least 1 / limit.
    least = given.pop("min_aspect", 0)
    product = least * given.setdefault("max_aspect", 1 / least) if 0 < least < 1 else least or 1
    if not math.isclose(product, 1, rel_tol=_INVERSE_WITHIN):
        raise InputError(f"a least aspect of {least:g} is a rule that flpgen does not have; make it 1")
    # In a sheet, the limit for all holds beside a least side too. In an instance it does not.
    if "min_side" in given and limit and given.setdefault("max_aspect", limit) == math.inf:
        del given["max_aspect"]


def _zone(given: Given, floor: Floor | None) -> None:
    """The edges that are not given are the floor's."""
    limits = {key: given.pop(key) for key in LIMITS if key in given}
    if not limits or not floor:
        return
    if "zone" in given:
        raise InputError("the department has both a zone and its edges; keep one")
    left, right, bottom, top = (dict(zip(LIMITS, (0.0, floor.width, 0.0, floor.height), strict=True)) | limits).values()
    if max(left, bottom) > 0 or right < floor.width or top < floor.height:
        given["zone"] = Rectangle(left, bottom, right - left, top - bottom)
