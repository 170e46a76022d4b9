"""From what a solver or a user hands back to a layout in the instance's units."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from flpgen.errors import InputError, NoLayoutError, in_file, note, quote
from flpgen.files import StrPath
from flpgen.layout.placed import LAYOUT_VERSION, Layout, Placement, cost
from flpgen.problem.instance import EUCLIDEAN, Instance
from flpgen.problem.parts import MAX_BOXES
from flpgen.problem.units import units
from flpgen.readers.given import Source, as_instance
from flpgen.solvers.solution_files import Solution, is_gurobi_json, parse_solution
from flpgen.text.decoding import MAX_BYTES, ZIP_MARK, check_limit, decode, display_name, read_bytes, refuse_drawing
from flpgen.text.json_text import check_version, fields, items, parse
from flpgen.text.numbers import Numbers
from flpgen.text.sheets import Sheet, read_csv
from flpgen.text.workbooks import read_xlsx

#: GLPK, Gurobi and CPLEX let a binary be off by this much, which a big-M row turns into overlap.
_SOLVER_SLACK = 1e-5
_GEOMETRY = ("cx", "cy", "w", "h")
#: The names of flpgen's binaries, and of all columns that mean something here. A file may have others.
_BINARIES = re.compile(r"z(\d+|[xyrw])(_\d+)+")
READ_COLUMNS = re.compile(rf"(c[xy]|w|h|d[xye])(_\d+)+|{_BINARIES.pattern}")
_MOST_BYTES = 8 * MAX_BYTES
#: A solution file has a line for each column, and some for each row too.
_MOST_LINES = 10_000_000
#: A layout in CSV has a line for each box, but may share its sheet with other tables.
_MOST_TABLE_LINES = 100_000
#: In telling which way round a floor a layout was made for, an overhang of this share is rounding.
_OVERHANG = 1e-3
#: A text is a table if a layout's header is among its first so many characters.
_HEADER_CHARACTERS = 20_000


def read_layout(instance: Source, path: StrPath, *, columns: Mapping[str, str] | Sequence[str] = ()) -> Layout:
    """Read layout JSON, CSV or XLSX, or any solver's solution file, gzipped or not, undoing the model's scaling.

    `columns` says what a table's columns are, as for `read_instance`.
    Raises NoLayoutError if the file is infeasible, a relaxation's, or of another instance.
    """
    instance = as_instance(instance)
    with in_file(name := display_name(path)):
        try:
            layout = _parse(instance, read_bytes(path, _MOST_BYTES), name, columns)
        except NoLayoutError as error:
            raise NoLayoutError(f"{name}: {error}") from None
    width, height = instance.floor
    if not _fits(layout, width, height) and _fits(layout, height, width):
        note(
            f"{name}: the layout fits only the turned floor of {height:g} x {width:g}, not {width:g} x {height:g}; "
            "swap its x and y and its widths and heights, or the floor's sides"
        )
    return layout


def _parse(instance: Instance, data: bytes, name: str, columns: Mapping[str, str] | Sequence[str]) -> Layout:
    if data.startswith(ZIP_MARK):
        return _from_sheets(instance, read_xlsx(data, name, None), columns)
    refuse_drawing(data)
    check_limit(data.count(b"\n"), _MOST_LINES, "lines")
    text = decode(data, name)
    if text.lstrip()[0] in "{[" and not is_gurobi_json(text):
        return _from_json(text, name)
    if columns or _has_table(text, name):
        check_limit(text.count("\n"), _MOST_TABLE_LINES, "lines")
        return _from_sheets(instance, [read_csv(text, name, None)], columns)
    return from_solution(instance, parse_solution(text.replace("\u00a0", " ")))


def _has_table(text: str, name: str) -> bool:
    from flpgen.readers.tables import layouts

    try:
        return layouts.has_layout(read_csv(text[:_HEADER_CHARACTERS], name, None))
    except InputError:
        return False


def _from_sheets(instance: Instance, sheets: list[Sheet], columns: Mapping[str, str] | Sequence[str]) -> Layout:
    from flpgen.readers.tables import layouts
    from flpgen.readers.tables.grid import job

    return Layout([Placement(*box) for box in layouts.read(instance, job.Job(sheets, columns=columns))])


def _fits(layout: Layout, width: float, height: float) -> bool:
    give = 1 + _OVERHANG
    return all(box.x + box.width <= width * give and box.y + box.height <= height * give for box in layout.boxes)


def from_solution(instance: Instance, solution: Solution) -> Layout:
    values, count = solution.values, len(instance.boxes)
    found = max((int(hit[1]) for name in values if (hit := re.fullmatch(r"(?:c[xy]|w|h)_(\d{1,9})", name))), default=0)
    if not found:
        raise NoLayoutError("there are no columns cx_1, cy_1, w_1, h_1: this is the solution of another model")
    if found != count:
        raise NoLayoutError(f"this is a solution of another instance: it has {found} boxes, not {count}")
    for name, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number; is the file damaged?", f"column {name}")
        if abs(value - round(value)) > 1e-3 and _BINARIES.fullmatch(name):
            raise NoLayoutError(f"{name} is {value:g}, not 0 or 1: these are a relaxation's values, not a layout")
    length, cost_unit = units(instance)
    boxes = []
    for k, box in enumerate(instance.boxes, 1):
        if missing := [f"{kind}_{k}" for kind in _GEOMETRY if f"{kind}_{k}" not in values]:
            raise NoLayoutError(f"box {quote(box.name)} has no value for {', '.join(missing)}; is the file cut off?")
        cx, cy, w, h = (values[f"{kind}_{k}"] * length for kind in _GEOMETRY)
        boxes.append(Placement(box.name, cx - w / 2, cy - h / 2, w, h))
    layout = Layout(boxes, rounding=5 * 10.0**-solution.digits, slack=_SOLVER_SLACK, from_model=True)
    if solution.objective is None:
        return layout
    objective = solution.objective * cost_unit
    check_same_flows(instance, values, objective)
    if objective > (true_cost := cost(instance, layout)) * (1 + 1e-4):
        # A stopped solver may leave slack in the distance columns.
        note(f"the solver's objective is {objective:.9g}, but its layout costs only {true_cost:.9g}")
        return layout
    return replace(layout, stated_cost=objective)


def check_same_flows(instance: Instance, values: dict[str, float], objective: float) -> None:
    """The objective must be this instance's flows times the file's own distance columns."""
    if any(name.startswith(("dx_", "dy_", "de_")) for name in values):
        kinds = ("de",) if instance.distance == EUCLIDEAN else ("dx", "dy")
        terms = (w * values.get(f"{kind}_{i + 1}_{j + 1}", 0.0) for i, j, w in instance.flows for kind in kinds)
        if not math.isclose(expected := sum(terms) * units(instance).length, objective, rel_tol=1e-4):
            raise NoLayoutError(
                f"this is a solution of another instance, or was edited: its objective is {objective:.9g}, but "
                f"its distances times this instance's flows make {expected:.9g}"
            )


def _from_json(text: str, name: str) -> Layout:
    document = parse(text)
    check_version(document, LAYOUT_VERSION)
    # Later releases may add keys, so unknown ones are let through.
    top = fields(document, "", None)
    if "floor" in top and "flows" in top:
        raise InputError("this is an instance, not a layout; give the instance first and the solution second")
    if top.get("status") in ("infeasible", "unknown", "relaxation"):
        raise NoLayoutError(f"its status is {top['status']}, so it holds no layout")
    numbers = Numbers(name, ())

    def number(value: Any, place: str) -> float:
        value = numbers(value, place) if isinstance(value, str) else value
        if type(value) not in (int, float) or not abs(value) < 1e150:
            raise InputError(f"{quote(value)} is not a finite number; give one", place)
        return float(value)

    boxes = []
    check_limit(len(listed := items(top.get("boxes"), "boxes")), MAX_BOXES, "boxes")
    for k, entry in enumerate(listed):
        given = fields(entry, f"boxes[{k}]", None, required=Placement._fields[1:])
        figures = (number(given[key], f"boxes[{k}].{key}") for key in Placement._fields[1:])
        boxes.append(Placement(str(given.get("name", k + 1)).strip(), *figures))
    return Layout(boxes, None if top.get("cost") is None else number(top["cost"], "cost"))
