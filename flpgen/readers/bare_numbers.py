"""The two benchmark formats that are numbers alone: single rows, and QAPLIB's grids.

Both begin with the number of boxes n, and only the count of what follows tells them apart. A single row has n lengths
and an n x n chart of flows. QAPLIB has two n x n matrices, of flows and of distances, in either order.
"""

from __future__ import annotations

import math
import re

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import InputError, note
from flpgen.problem.draft import Draft, matrix_flows, whole_number
from flpgen.problem.parts import NOISE, Box, Floor, check_count
from flpgen.text.numbers import Numbers, is_number
from flpgen.values import non_negative, positive

#: The count must stand within so many of a file's first characters.
_HEAD = 2000
#: A comment, the line in which a spreadsheet names its separator, or the quotes that it puts around a cell.
_IGNORED = re.compile(r'^[ \t]*+(#.*+|sep=.$)|"', re.MULTILINE)
#: A count alone on the first line, where a spreadsheet may have added empty cells.
_START = re.compile(r"[\s,;]*+\d++([.,]0++)?[ \t,;]*+\n[\s,;]*+\d")
#: A line that begins with a word, as a table's headings do.
_HEADING = re.compile(r"^[ \t,;]*+[^\W\d]", re.MULTILINE)
#: Where two numbers are parted without a comma, a comma can be part of a number.
_PARTED_WITHOUT_COMMA = re.compile(r"\d[ \t;]++\d")


def recognises(text: str) -> bool:
    return bool(_START.match(_IGNORED.sub("", text[:_HEAD]))) and not _HEADING.search(_IGNORED.sub("", text))


def read(text: str, name: str, decimal: str | None, clearance: float) -> Draft:
    """The floor is just large enough for the boxes with this clearance."""
    words, places = _words(_IGNORED.sub("", text), decimal)
    count = whole_number(words[0], places[0])
    check_count(count, places[0])
    words, places = words[1:], places[1:]
    numbers = Numbers(name, words, decimal=decimal)
    values = np.array([non_negative(numbers(word, place), place) for word, place in zip(words, places, strict=True)])
    in_row, in_grid = count + count**2, 2 * count**2
    if len(values) == in_row:
        return _single_row(values[:count], values[count:].reshape(count, count), places, name, clearance)
    if len(values) == in_grid:
        return _grid(values.reshape(2, count, count), places[0], name, clearance)
    raise InputError(
        f"{len(values)} numbers follow the count of {count} boxes, but a single row has {in_row} (the lengths and a "
        f"chart) and QAPLIB's format {in_grid} (two matrices); mend the count, or look for a missing or extra number",
        places[min(len(values) - 1, in_grid)],
    )


def _words(text: str, decimal: str | None) -> tuple[list[str], list[str]]:
    """Each number as it was typed, and its place."""
    has_commas_within = decimal == "," or bool(_PARTED_WITHOUT_COMMA.search(text))
    words: list[str] = []
    places: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        for word in line.replace(";", " ").split():
            word = word.strip(",")
            words += [word] if has_commas_within and is_number(word) else filter(None, word.split(","))
        places += [f"line {number}"] * (len(words) - len(places))
    return words, places


def _single_row(lengths: Floats, chart: Floats, places: list[str], name: str, clearance: float) -> Draft:
    """The format has no heights. All boxes and the floor get the shortest length, so that no two boxes stack."""
    count = len(lengths)
    widths = [positive(length, place) for length, place in zip(lengths.tolist(), places, strict=False)]
    is_triangle = not (np.triu(chart, 1).any() and np.tril(chart, -1).any())
    if not is_triangle and (chart != chart.T).any():
        i, j = np.argwhere(chart != chart.T)[0].tolist()
        raise InputError(
            f"a single row's chart is symmetric, but the flow from box {i + 1} to box {j + 1} is {chart[i, j]:g} and "
            f"the flow back is {chart[j, i]:g}; mend one, or fill in only one half of the chart",
            places[count + count * i + j],
        )
    note(f"{name}: read as a single row of {count} boxes: their lengths, and then a chart of flows")
    height = min(widths)
    draft = Draft(Floor(math.fsum(widths) + (count - 1) * clearance, height), flows=matrix_flows(chart, name))
    for k, width in enumerate(widths):
        draft.add(Box(str(k + 1), width=width, height=height), places[k])
    return draft


def _grid(matrices: Floats, place: str, name: str, clearance: float) -> Draft:
    for which, (distances, flows) in (("first", matrices), ("second", matrices[::-1])):
        if found := _grid_of(distances):
            columns, rows, side = found
            note(f"{name}: read in QAPLIB's format, with the distances of a {columns} x {rows} grid {which}")
            floor = Floor(*(cells * side + (cells - 1) * clearance for cells in (columns, rows)))
            draft = Draft(floor, flows=matrix_flows(flows, name, symmetric_twice=True))
            for k in range(len(flows)):
                draft.add(Box(str(k + 1), width=side, height=side), place)
            return draft
    raise InputError(
        "this is in QAPLIB's format, but neither matrix has the Manhattan distances of a full grid of square cells; "
        "only such an assignment problem is a floor layout"
    )


def _grid_of(distances: Floats) -> tuple[int, int, float] | None:
    """The columns, the rows and a cell's side, if these are the distances in a full grid, however it is numbered."""
    if not distances.any():
        return None
    side = float(distances[distances > 0].min())
    if distances.max() > side * len(distances):
        return None
    steps = np.rint(distances / side)
    if not np.allclose(steps * side, distances, rtol=NOISE, atol=0):
        return None
    # The corners are the cells that lie furthest from some other. Two along one side give every cell's coordinates.
    origin, *corners = np.flatnonzero(steps.max(axis=1) == steps.max())[:4]
    for corner in corners:
        x = (steps[origin] - steps[corner] + steps[origin, corner]) / 2
        y = steps[origin] - x
        columns, rows = len(set(x)), len(set(y))
        is_full = len(set(zip(x, y, strict=True))) == columns * rows == len(steps)
        is_even = x.max() - x.min() == columns - 1 and y.max() - y.min() == rows - 1
        if is_full and is_even and np.array_equal(abs(x - x[:, None]) + abs(y - y[:, None]), steps):
            return max(columns, rows), min(columns, rows), side
    return None
