"""Whether a box is pinned, and where."""

from __future__ import annotations

from typing import Any, NamedTuple

from flpgen.errors import InputError, note, quote
from flpgen.problem.parts import ROUNDING
from flpgen.sheets.keys import STATUS
from flpgen.sheets.reading import parsing, places
from flpgen.sheets.reading.cells import Cells, Line
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row


def says_fixed(cells: Cells, row: Row) -> bool | None:
    """None if the table does not say. A blank is a no, unless the whole column is blank."""
    keys = [key for key in STATUS if cells.is_used(key)]
    for key in keys:
        if (word := fold(cells.label(row, key))) in STATUS:
            return word == "fixed"
        if cells.has(row, key):
            return cells.get(row, key, parsing.answer) == (key == "fixed")
    return keys == ["movable"] if keys else None


class _Offer(NamedTuple):
    """A position that some row gives the box, and whether that row alone would pin it there."""

    pins: bool
    corner: places.Pair
    size: places.Pair | None
    cells: Cells
    row: Row


def pin(given: dict[str, Any], name: str, lines: list[Line]) -> Line | None:
    """`lines` has the box's own row, and then the others about it. The result is the one that pins it.

    A position pins the box unless its row says otherwise. A layout's pins it only if some row calls the box fixed.
    """
    answers: dict[bool, Line] = {}
    offers = []
    for cells, row in [line for line in lines if line[0].kind != "zones"]:
        is_layout, is_fixed = cells.kind == "layout", says_fixed(cells, row)
        corner, size = places.corner_and_size(cells, row, by_edges=is_layout)
        if is_fixed or (not is_layout and any(cells.has(row, key) for key in STATUS)):
            answers[bool(is_fixed)] = cells, row
        if corner:
            offers.append(_Offer(not is_layout if is_fixed is None else is_fixed, corner, size, cells, row))
    if len(answers) > 1:
        answers[True][0].refuse(f"this row calls {quote(name)} fixed, and another does not; keep one", answers[True][1])
    if False in answers or not (answers or any(offer.pins for offer in offers)):
        return None
    if not offers:
        raise InputError(f"box {quote(name)} is fixed, but has no position; give its x and y")
    (_, corner, size, cells, row), *others = [offer for offer in offers if offer.pins] or offers
    for other in others:
        if other.corner != corner or (size and other.size and other.size != size):
            cause = f"{quote(name)} is fixed, but {cells.sheet.name} has it elsewhere, in {cells.sheet.place(row)}"
            other.cells.refuse(f"{cause}; keep one", other.row)
    given["x"], given["y"] = corner
    if size and (cells, row) != lines[0]:
        needed = given.get("area") or given.get("width", 0) * given.get("height", 0)
        if size[0] * size[1] < needed * (1 - ROUNDING):
            lack = f"has {size[0] * size[1]:g} of the {needed:g} that it needs"
            note(f"{cells.sheet.name}: {quote(name)} is pinned at its size in {cells.sheet.place(row)}, and so {lack}")
        for key in ("area", "max_aspect", "min_aspect", "min_side", "rotate"):
            given.pop(key, None)
        given["width"], given["height"] = size
    return cells, row
