"""A row's point or rectangle, from a corner or the centre, and from two sides or the far corner."""

from __future__ import annotations

from flpgen.errors import quote
from flpgen.problem.parts import Rectangle
from flpgen.sheets.reading import parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.text.sheets import Row

Pair = tuple[float, float]


def _both(cells: Cells, row: Row, keys: tuple[str, str]) -> Pair | None:
    """Two figures of which neither makes sense alone."""
    if len(blank := [key for key in keys if not cells.has(row, key)]) == 1:
        both = " and ".join(cells.heading(cells.where[key]) if key in cells.where else repr(key) for key in keys)
        name = f"box {quote(cells.label(row))}" if cells.label(row) else "the row"
        cells.refuse(
            f"{name} has only one of {both}, as {blank[0]} is missing; give both", row, cells.where.get(blank[0])
        )
    first, second = (cells.get(row, key, parsing.number) for key in keys)
    return None if first is None or second is None else (first, second)


def sides(cells: Cells, row: Row) -> Pair | None:
    return _both(cells, row, keys) if (keys := cells.sides()) else None


def corner_and_size(
    cells: Cells, row: Row, usual: Pair | None = None, by_edges: bool = True
) -> tuple[Pair | None, Pair | None]:
    """The lower-left corner and the sides, as far as the row gives them. `usual` is the size if it gives none."""
    size, low = sides(cells, row), _both(cells, row, ("x", "y"))
    if centre := _both(cells, row, ("centre_x", "centre_y")):
        if not low and (known := size or usual):
            return (centre[0] - known[0] / 2, centre[1] - known[1] / 2), known
        cells.refuse("a centre needs two sides, and no corner beside it; give the one or the other", row)
    if by_edges:
        low = low or _both(cells, row, ("x_min", "y_min"))
        if low and not size and (high := _both(cells, row, ("x_max", "y_max"))):
            size = high[0] - low[0], high[1] - low[1]
    return low, size or usual


def point(cells: Cells, row: Row) -> Pair | None:
    if not (found := _both(cells, row, ("x", "y")) or _both(cells, row, ("centre_x", "centre_y"))):
        cells.refuse("this needs an x and a y; give both", row)
    return found


def rectangle(cells: Cells, row: Row, name: str = "") -> Rectangle | None:
    low, size = corner_and_size(cells, row)
    if low and size:
        return Rectangle(*low, *size, name)
    cells.refuse("this needs x, y and two sides, or the least and greatest x and y; give them", row)
    return None
