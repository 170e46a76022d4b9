"""`read_layout`: a layout from its JSON, a table, or a solver's solution file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flpgen.errors import InputError, NoLayoutError, in_file, note, quote
from flpgen.files import StrPath
from flpgen.layout.placed import LAYOUT_VERSION, Layout, Placement
from flpgen.problem.instance import Instance
from flpgen.problem.parts import MAX_BOXES
from flpgen.readers.given import Source, as_instance
from flpgen.solvers.answers import from_solution
from flpgen.solvers.solution_files import is_gurobi_json, parse_solution
from flpgen.text.decoding import MAX_BYTES, ZIP_MARK, check_limit, decode, display_name, read_bytes, refuse_drawing
from flpgen.text.json_text import check_version, fields, items, parse
from flpgen.text.numbers import Numbers
from flpgen.text.sheets import read_csv
from flpgen.text.workbooks import read_xlsx

_MOST_BYTES = 8 * MAX_BYTES
#: A solution file has a line for each column, and some for each row too.
_MOST_LINES = 10_000_000
#: A layout in CSV has a line for each box, but may share its sheet with other tables.
_MOST_TABLE_LINES = 100_000
#: In telling which way round a floor a layout was made for, an overhang of this share is rounding.
_OVERHANG = 1e-3
#: A text is a table if a layout's header is among its first so many characters.
_HEADER_CHARACTERS = 20_000


def read_layout(
    instance: Source,
    path: StrPath,
    *,
    columns: Mapping[str, str] | Sequence[str] = (),
    mapping: StrPath | Mapping[str, Any] | None = None,
) -> Layout:
    """Read layout JSON, CSV or XLSX, or any solver's solution file, gzipped or not, undoing the model's scaling.

    `columns` says what a table's columns are, or `mapping` which cells hold what, as for `read_instance`.
    Raises NoLayoutError if the file is infeasible, a relaxation's, or of another instance.
    """
    instance = as_instance(instance)
    with in_file(name := display_name(path)):
        try:
            layout = _parse(instance, read_bytes(path, _MOST_BYTES), name, columns, mapping)
        except NoLayoutError as error:
            raise NoLayoutError(f"{name}: {error}") from None
    width, height = instance.floor
    if not _fits(layout, width, height) and _fits(layout, height, width):
        note(
            f"{name}: the layout fits only the turned floor of {height:g} x {width:g}, not {width:g} x {height:g}; "
            "swap its x and y and its widths and heights, or the floor's sides"
        )
    return layout


def _parse(
    instance: Instance,
    data: bytes,
    name: str,
    columns: Mapping[str, str] | Sequence[str],
    given: StrPath | Mapping[str, Any] | None,
) -> Layout:
    if not data.startswith(ZIP_MARK):
        refuse_drawing(data)
        check_limit(data.count(b"\n"), _MOST_LINES, "lines")
        text = decode(data, name)
        if text.lstrip()[0] in "{[" and not is_gurobi_json(text):
            return _from_json(text, name)
        if not columns and given is None and not _has_table(text, name):
            return from_solution(instance, parse_solution(text))
        check_limit(text.count("\n"), _MOST_TABLE_LINES, "lines")
    from flpgen.sheets.opening import load_mapping, open_layout

    mapping = None if given is None else load_mapping(given)
    if mapping and columns:
        raise InputError("a mapping is read as it is, with no guess; leave out --column", "--mapping")
    if data.startswith(ZIP_MARK):
        sheets = read_xlsx(data, name, None, mapping.sheets if mapping else ())
    else:
        sheets = [read_csv(text, name, None)]
    return Layout([Placement(*box) for box in open_layout(instance, sheets, mapping, columns)])


def _has_table(text: str, name: str) -> bool:
    from flpgen.sheets.guessing.layouts import has_layout

    try:
        return has_layout(read_csv(text[:_HEADER_CHARACTERS], name, None))
    except InputError:
        return False


def _fits(layout: Layout, width: float, height: float) -> bool:
    room = 1 + _OVERHANG
    return all(box.x + box.width <= width * room and box.y + box.height <= height * room for box in layout.boxes)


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
