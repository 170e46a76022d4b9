"""Telling a header from the other rows, before any department is known."""

from __future__ import annotations

from collections.abc import Collection

from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.keys import PAIRS, key_of
from flpgen.sheets.keys import LIMITS, SIDES
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

#: A header is looked for in this many rows.
HEADER_WITHIN = 50
#: A chart's labels are looked for in this many rows below its header, to tell that it is one.
_LABELS_WITHIN = 20
_RULE_KEYS = {*LIMITS, "max_aspect", "min_side", "rotate", "fixed", "movable", "wall", "zone"}
_RULE_KEYS |= {"next_to", "apart_from", "gap", "frontage", "spans_pillars"}


def heads_trips(row: Row) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str)]
    return {"from", "to"} <= {key_of(text, PAIRS) for text in texts}


def heads_sizes(rows: list[Row], k: int) -> bool:
    """Whether row k heads an area or two sides. Departments too may be called `L`, `W` or `Area 1`."""
    row, filled = rows[k], rows[k].filled()
    keys = {c: _size_key(row.text(c)) for c in filled if not row.has_number(c)}
    if not _are_sizes(keys.values()) or heads_trips(row):
        return False
    if len(filled) == 2 and row.has_number(filled[1]):
        return False  # A line such as `Total area, 90`.
    # A heading alone is a title, unless the names under it have none.
    if len(filled) == 1 and (row.copies or not any(other.filled()[0] < filled[0] for other in rows[k + 1 : k + 2])):
        return False
    labels = chart_labels(rows, k)
    sizes = {column: key for column, key in keys.items() if column not in labels and key in ("area", *SIDES)}
    if not _are_sizes(sizes.values()):
        return False
    below = [other for other in rows[k + 1 : k + HEADER_WITHIN] if len(other.filled()) > 1]
    return "name" in keys.values() or any(holds_figures(below, column) for column in sizes)


def _size_key(heading: str) -> str:
    return (key_of(heading) or "").removeprefix("floor_").removesuffix("_each")


def heads_keys(rows: list[Row], k: int) -> bool:
    """Whether row k heads places, or rules for departments. Departments too may be called `X` and `Y`."""
    row = rows[k]
    if len(row.filled()) < 2 or any(map(row.has_number, row.filled())):
        return False
    keys = {key_of(row.text(column)) for column in row.filled()}
    # A lone X is a closeness letter.
    is_near = "near" in keys and ("max_gap" in keys or any(said(text) == {"distance"} for text in row.texts()))
    is_keyed = not keys.isdisjoint(_RULE_KEYS) or {"x", "y"} <= keys or is_near
    return is_keyed and not chart_labels(rows, k)


def holds_figures(rows: list[Row], column: int) -> bool:
    """Whether a column's first value is a figure, or its second, as a unit or a subheading may come first."""
    values = [row for row in rows if not row.is_blank(column)]
    return any(row.starts_with_digit(column) for row in values[:2])


def _are_sizes(keys: Collection[str]) -> bool:
    return "area" in keys or len(set(SIDES).intersection(keys)) > 1


def chart_labels(rows: list[Row], k: int) -> set[int]:
    """The columns of row k whose texts come again down one other column, as a chart's labels do."""
    header, below = rows[k], rows[k + 1 : k + 1 + _LABELS_WITHIN]
    across = {column: fold(header.text(column)) for column in header.filled()}
    texts = set(across.values())
    used = sorted({column for row in below for column in row.filled()})
    for side in used:
        if header.has_number(side):
            continue
        # Flows come again by chance, so numbers are labels only in the first column.
        down = {fold(row.text(side)) for row in below if side == used[0] or not row.has_number(side)}
        if len((down & texts) - {across.get(side)}) > 1:
            down = {fold(row.text(side)) for row in rows[k + 1 :]}
            return {column for column, text in across.items() if text in down and column != side}
    return set()
