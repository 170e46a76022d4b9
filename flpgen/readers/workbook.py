"""Writing an instance as a tidy workbook, which reads back the same and so serves as a template."""

from __future__ import annotations

import io
import json
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flpgen.errors import InputError, require
from flpgen.files import StrPath, replacing
from flpgen.problem.instance import Instance, has_plant_rules
from flpgen.problem.parts import Box, Rectangle
from flpgen.problem.rules import Adjacent, Apart, Near, length_of, other_places
from flpgen.sheets.guessing.language.keys import HEADINGS, POWERS
from flpgen.sheets.guessing.language.measures import only_unit
from flpgen.sheets.guessing.language.words import speaks_of_total
from flpgen.sheets.guessing.plant.floors import names_floor
from flpgen.sheets.opening import open_instance
from flpgen.text.sheets import trimmed
from flpgen.text.workbooks import read_xlsx

Rows = list[list[Any]]
#: The rows of an XLSX sheet, and the widths of a column in characters.
_MOST_ROWS, _NARROWEST, _WIDEST = 1_048_576, 10, 40
#: How many columns of other rules come before each kind's own two.
_RULE_COLUMNS = {Apart: 0, Adjacent: 2, Near: 4}


def write_workbook(instance: Instance, path: StrPath) -> None:
    """Names stand as they are, unless the reader would take one for something else. Then they get quotes."""
    require("openpyxl", "xlsx")
    if len(instance.flows) >= _MOST_ROWS:
        raise InputError(f"a sheet has no room for {len(instance.flows):,} flows; write JSON with -o", "--workbook")
    quotings: list[Callable[[str], bool]] = [
        lambda name: False,
        lambda name: speaks_of_total(name) or names_floor(name) or not name[0].isalnum(),
        lambda name: True,
    ]
    for needs_quotes in quotings:
        if _reads_back(data := _to_xlsx(dict(_sheets(instance, needs_quotes))), instance):
            with replacing(path) as stream:
                stream.write(data)
            return
    raise InputError("no workbook would read back as this instance; write JSON with -o", "--workbook")


def _reads_back(data: bytes, instance: Instance) -> bool:
    def told(one: Instance) -> tuple[object, ...]:
        names = [
            part.name for parts in (one.boxes, one.terminals, one.blocked, one.aisles, one.pillars) for part in parts
        ]
        return one.digest, one.name, one.source, one.unit, names

    try:
        with warnings.catch_warnings(action="ignore"):
            return told(open_instance(read_xlsx(data, "", None), None)[0].finish("", None)) == told(instance)
    except InputError:
        return False


def _text(text: str, is_quoted: bool = False) -> str:
    """A cell cannot hold control characters, nor keep spaces at its ends."""
    is_printable = text.isprintable()
    if (
        text
        and is_printable
        and not is_quoted
        and text == trimmed(text)
        and text[0] not in '"-–—−'
        and "_x" not in text
    ):
        return text
    return json.dumps(text, ensure_ascii=not is_printable).replace("_x", "\\u005fx")


def _sheets(instance: Instance, needs_quotes: Callable[[str], bool]) -> Iterator[tuple[str, Rows]]:
    unit = only_unit(instance.unit)
    suffixes = (
        ["", f" ({instance.unit})", f" ({instance.unit}²)"] if unit and unit.length == instance.unit else [""] * 3
    )

    is_plant = has_plant_rules(instance)
    # Beside true aisles, `Aisle width` would mislead.
    headings = HEADINGS | ({"aisle": "Clearance", "aisles": "Aisle", "pillars": "Pillar"} if is_plant else {})

    def heading(key: str) -> str:
        return headings[key].partition(",")[0] + suffixes[POWERS.get(key, 0)]

    def table(keys: str, rows: Rows) -> Rows:
        return [[heading(key) for key in keys.split()], *rows]

    def named(name: str) -> str:
        return _text(name, needs_quotes(name))

    def places(key: str, listed: Sequence[Rectangle]) -> Rows:
        return table(f"{key} x y width depth", [[place.name and named(place.name), *place[:4]] for place in listed])

    names = [named(part.name) for parts in (instance.boxes, instance.terminals) for part in parts]
    zones = {
        zone: f"Zone {k}" for k, zone in enumerate(dict.fromkeys(box.zone for box in instance.boxes if box.zone), 1)
    }
    lines = {
        "title": _text(instance.name, needs_quotes(instance.name or "?")),
        "source": instance.source and _text(instance.source, needs_quotes(instance.source)),
        "unit": instance.unit and _text(instance.unit, needs_quotes(instance.unit)),
        "floor_width": None if instance.outline else instance.floor.width,
        "floor_depth": None if instance.outline else instance.floor.height,
        "aisle": instance.clearance,
        "frontage": instance.frontage or None,
        "max_aspect": instance.max_aspect,
        "distance": instance.distance,
    }
    yield "Building", [[heading(key), value] for key, value in lines.items() if value not in (None, "")]
    boxes = [[name, *_box(instance, box, zones)] for name, box in zip(names, instance.boxes, strict=False)]
    own, paired = ("frontage spans_pillars", "near max_gap") if is_plant else ("", "")
    yield "Departments", table(f"name area max_aspect min_side width depth rotate x y wall zone {own}", boxes)
    yield "Flows", table("from to flow", [[names[i], names[j], weight] for i, j, weight in instance.flows])
    yield "Rules", table(f"name apart_from gap next_to contact {paired}", list(_rules(instance, named)))
    yield "Gates", table("gate x y", [[named(name), x, y] for name, x, y in instance.terminals])
    yield "Obstacles", places("obstacle", instance.blocked)
    if is_plant:
        yield "Aisles", places("aisles", instance.aisles)
        yield "Pillars", places("pillars", instance.pillars)
    yield "Zones", table("zone x y width depth", [[name, *zone[:4]] for zone, name in zones.items()])
    yield "Outline", table("corner x y", [[k, x, y] for k, (x, y) in enumerate(instance.outline, 1)])


def _box(instance: Instance, box: Box, zones: dict[Rectangle, str]) -> list[Any]:
    is_exempt = box.max_aspect == math.inf or (box.min_side and instance.max_aspect and box.max_aspect is None)
    shape = [
        "none" if is_exempt else box.max_aspect,
        box.min_side,
        box.width,
        box.height,
        "yes" if box.rotate else None,
    ]
    row = [box.area, *shape, box.x, box.y, ", ".join(box.wall or ()), box.zone and zones[box.zone]]
    access = [box.frontage, {True: "yes", False: "no", None: None}[box.spans_pillars]]
    return row if access == [None, None] else row + access


def _rules(instance: Instance, named: Callable[[str], str]) -> Iterator[list[Any]]:
    """A cell lists several names, unless one has the separator in it."""
    every = [part.name for parts in (instance.boxes, instance.terminals) for part in parts]
    every += [name for rule in instance.rules for name in other_places(rule)]
    may_join = not any(";" in name for name in every)

    def listed(ends: Sequence[int | str]) -> list[str]:
        names = [named(end if isinstance(end, str) else instance.boxes[end].name) for end in ends]
        return ["; ".join(names)] if may_join else names

    for rule in instance.rules:
        for own in listed(rule.boxes):
            for other in listed(rule.others) if rule.others else ["all others"]:
                yield [own, *[None] * _RULE_COLUMNS[type(rule)], other, length_of(rule)]


def _to_xlsx(sheets: dict[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(page: Any, value: Any, is_heading: bool) -> Any:
        if value in (None, ""):
            return None
        # openpyxl would take `=A1` for a formula, and round a number to 16 digits.
        made = WriteOnlyCell(page, value if isinstance(value, str) else repr(value).removesuffix(".0"))
        made.data_type = "s" if isinstance(value, str) else "n"
        if is_heading:
            made.font = bold
        elif isinstance(value, str):
            made.number_format = "@"  # It stays text when it is edited.
        return made

    for title, rows in sheets.items():
        page, has_header = book.create_sheet(title), title != "Building"
        for k in range(len(rows[0])):
            longest = max(len(row[k]) if k < len(row) and isinstance(row[k], str) else 0 for row in rows)
            page.column_dimensions[get_column_letter(k + 1)].width = min(max(longest + 3, _NARROWEST), _WIDEST)
        page.freeze_panes = "A2" if has_header else None
        for number, row in enumerate(rows):
            page.append([cell(page, value, number == 0 if has_header else k == 0) for k, value in enumerate(row)])
    book.save(data := io.BytesIO())
    return data.getvalue()
