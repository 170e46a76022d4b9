"""Reading flpgen's own instance format."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from flpgen.errors import InputError, note, quote
from flpgen.problem.building import PLACES, Corner, clean_outline, extent
from flpgen.problem.draft import Draft, matrix_flows
from flpgen.problem.instance import MANHATTAN
from flpgen.problem.parts import Box, Floor, Flow, Rectangle, Terminal, check_count, check_names
from flpgen.problem.rules import KEYS, Adjacent, Apart, Near, Rule
from flpgen.text.json_text import Pairs, check_version, fields, items, parse
from flpgen.text.labels import Labels
from flpgen.text.numbers import Numbers
from flpgen.values import finite, non_negative

#: Version 2 adds `distance`, `clearance` and `terminals`; version 3 a building's rules and `unit`; and version 4
#: aisles, frontage, pillars, `near` and rules to places.
VERSION = 4
TOP_KEYS = (
    "version",
    "name",
    "source",
    "unit",
    "floor",
    "distance",
    "clearance",
    "max_aspect",
    "frontage",
    "boxes",
    "terminals",
    "rules",
    "flows",
    "$schema",
)
BOX_KEYS = (
    "name",
    "area",
    "max_aspect",
    "min_side",
    "width",
    "height",
    "rotate",
    "x",
    "y",
    "wall",
    "zone",
    "frontage",
    "spans_pillars",
)
FLOOR_KEYS = ("width", "height", "outline", *PLACES)
FLOW_KEYS = ("from", "to", "weight")
#: Room for a matrix of flows over the most boxes.
_MOST_VALUES = 30_000_000
#: A longer list, other than the flows, is not even read. The instance itself holds each to its own, lower limit.
_MOST_ENTRIES = 100_000
_RECTANGLE_KEYS = ("x", "y", "width", "height")
_TEXT_KEYS = ("name", "source", "unit", "from", "to", "apart", "adjacent", "near")


def read(text: str, name: str, decimal: str | None) -> Draft:
    document = parse(text, _MOST_VALUES)
    check_version(document, VERSION)
    top = fields(document, "", TOP_KEYS, required=("floor", "boxes", "flows"))
    numbers = Numbers(name, _quoted_figures(document), decimal=decimal)
    floor, outline = _floor(top["floor"], numbers)
    blocked, aisles, pillars = (_places(top["floor"], key, numbers) for key in PLACES)
    listed = items(top["boxes"], "boxes")
    check_count(len(listed), "boxes")
    boxes = [_box(entry, k, numbers) for k, entry in enumerate(listed)]
    terminals = [_terminal(entry, k, numbers) for k, entry in enumerate(_listed(top.get("terminals"), "terminals"))]
    check_names(boxes, terminals)
    ends = _Ends(boxes, terminals, aisles, blocked)
    entries = items(top["flows"], "flows")
    if entries and type(entries[0]) is list:
        flows = _matrix(entries, len(boxes), len(terminals), name, numbers)
    else:
        flows = _flows(entries, ends, name, numbers)
    return Draft(
        floor=floor,
        boxes=boxes,
        flows=flows,
        max_aspect=_optional(top.get("max_aspect"), "max_aspect", numbers),
        name=None if top.get("name") is None else _label(top["name"], "name"),
        source="" if top.get("source") is None else _label(top["source"], "source"),
        distance=MANHATTAN if top.get("distance") is None else top["distance"],
        clearance=_optional(top.get("clearance"), "clearance", numbers) or 0.0,
        terminals=terminals,
        outline=outline,
        blocked=blocked,
        rules=[_rule(entry, k, ends, numbers) for k, entry in enumerate(_listed(top.get("rules"), "rules"))],
        unit="" if top.get("unit") is None else _label(top["unit"], "unit"),
        aisles=aisles,
        pillars=pillars,
        frontage=_optional(top.get("frontage"), "frontage", numbers) or 0.0,
    )


class _Ends:
    """Finds the box or terminal that a flow names, and what a rule names."""

    def __init__(
        self, boxes: list[Box], terminals: list[Terminal], aisles: list[Rectangle], blocked: list[Rectangle]
    ) -> None:
        self.names = [box.name for box in boxes] + [terminal.name for terminal in terminals]
        self._labels = Labels(self.names)
        self._aisles = {aisle.name.strip() for aisle in aisles} - {""}
        self._all_names = list(dict.fromkeys([*self.names, *(place.name for place in aisles + blocked if place.name)]))
        self._all_labels = Labels(self._all_names)
        # A bare number may stand for a box's position only if no name could be mistaken for one.
        by_position = all(label == str(k) for k, label in enumerate(self.names, 1) if label.strip().isdigit())
        self._positions = len(boxes) if by_position else 0

    def find(self, value: Any, place: str) -> int:
        if type(value) is int and 1 <= value <= self._positions:
            return value - 1
        return self._labels.find(_label(value, place), place)

    def name(self, value: Any, place: str) -> str:
        """Of a box, a terminal, an aisle or a blocked place. A box that is spelt nearly so goes before the last."""
        label = _label(value, place)
        is_position = type(value) is int and 1 <= value <= self._positions
        if label.strip() not in self._aisles and (is_position or self._labels.get(label) is not None):
            return self.names[self.find(value, place)]
        return self._all_names[self._all_labels.find(label, place)]


def _quoted_figures(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Pairs):
        yield from _quoted_figures([entry for key, entry in value if key.lower() not in _TEXT_KEYS])
    elif isinstance(value, list):
        for entry in value:
            yield from _quoted_figures(entry)


def _number(value: Any, place: str, numbers: Numbers, check: Callable[[Any, str], float] = non_negative) -> float:
    return check(numbers(value, place) if isinstance(value, str) else value, place)


def _optional(value: Any, place: str, numbers: Numbers) -> float | None:
    if place.endswith("max_aspect") and isinstance(value, str) and value.strip().lower() == "none":
        return math.inf
    return None if value is None else _number(value, place, numbers)


def _listed(value: Any, place: str) -> list[Any]:
    entries = [] if value is None else items(value, place)
    if len(entries) > _MOST_ENTRIES:
        raise InputError(f"the list has {len(entries):,} entries, far more than an instance may have", place)
    return entries


def _label(value: Any, place: str) -> str:
    if isinstance(value, str):
        return value
    if type(value) is int or (type(value) is float and value.is_integer()):
        return str(int(value))
    raise InputError(f"{quote(value)} is not text; put it in quotes", place)


def _truth(value: Any, place: str) -> bool | None:
    if (spelt := str(value).strip().lower()) not in ("true", "false", "none", "1", "0"):
        raise InputError(f"found {quote(value)}; give true or false", place)
    return None if spelt == "none" else spelt in ("true", "1")


def _places(floor: Any, key: str, numbers: Numbers) -> list[Rectangle]:
    listed = _listed(fields(floor, "floor", FLOOR_KEYS).get(key), f"floor.{key}")
    return [_rectangle(entry, f"floor.{key}[{k}]", numbers, Rectangle._fields) for k, entry in enumerate(listed)]


def _floor(value: Any, numbers: Numbers) -> tuple[Floor, list[Corner]]:
    given = fields(value, "floor", FLOOR_KEYS)
    if given.get("outline") is None:
        fields(value, "floor", FLOOR_KEYS, required=Floor._fields)
        return Floor(*(_number(given[key], f"floor.{key}", numbers) for key in Floor._fields)), []
    if any(given.get(key) is not None for key in Floor._fields):
        raise InputError("an outline takes the place of the width and height; give one or the other", "floor")
    corners = []
    for k, corner in enumerate(_listed(given["outline"], "floor.outline")):
        place = f"floor.outline[{k}]"
        corners.append([_number(figure, place, numbers) for figure in _listed(items(corner, place), place)])
    outline = list(clean_outline(corners))
    return extent(outline), outline


def _rectangle(entry: Any, path: str, numbers: Numbers, keys: tuple[str, ...]) -> Rectangle:
    given = fields(entry, path, keys, required=_RECTANGLE_KEYS)
    x, y, width, height = (_number(given[key], f"{path}.{key}", numbers, finite) for key in _RECTANGLE_KEYS)
    name = "" if given.get("name") is None else _label(given["name"], f"{path}.name")
    return Rectangle(x, y, width, height, name)


def _box(entry: Any, k: int, numbers: Numbers) -> Box:
    path = f"boxes[{k}]"
    given = fields(entry, path, BOX_KEYS)
    name = given.pop("name", None)
    rotate, spans_pillars = (_truth(given.pop(key, None), f"{path}.{key}") for key in ("rotate", "spans_pillars"))
    wall, zone = given.pop("wall", None), given.pop("zone", None)
    if zone is not None:
        zone = _rectangle(zone, f"{path}.zone", numbers, _RECTANGLE_KEYS)
    figures = {key: _optional(value, f"{path}.{key}", numbers) for key, value in given.items()}
    name = str(k + 1) if name is None else _label(name, f"{path}.name")
    return Box(name, rotate=bool(rotate), wall=wall, zone=zone, spans_pillars=spans_pillars, **figures)


def _terminal(entry: Any, k: int, numbers: Numbers) -> Terminal:
    path = f"terminals[{k}]"
    given = fields(entry, path, Terminal._fields, required=Terminal._fields)
    name = _label(given["name"], f"{path}.name")
    x, y = (_number(given[key], f"{path}.{key}", numbers, finite) for key in "xy")
    return Terminal(name, x, y)


def _rule(entry: Any, k: int, ends: _Ends, numbers: Numbers) -> Rule:
    path = f"rules[{k}]"
    given = fields(entry, path, list(dict.fromkeys(key for keys in KEYS.values() for key in keys)))
    if sum(keys[0] in given for keys in KEYS.values()) != 1:
        raise InputError("give just one of the keys 'apart', 'adjacent' and 'near'", path)

    def named(key: str) -> list[str]:
        listed = _listed(given[key], f"{path}.{key}") if isinstance(given[key], list) else [given[key]]
        return [ends.name(value, f"{path}.{key}") for value in listed]

    if "apart" in given:
        fields(entry, path, KEYS[Apart], required=("apart", "gap"))
        others = None if given.get("from") is None else named("from")
        return Apart(named("apart"), others, _number(given["gap"], f"{path}.gap", numbers))
    if "near" in given:
        fields(entry, path, KEYS[Near], required=KEYS[Near])
        return Near(named("near"), named("to"), _number(given["gap"], f"{path}.gap", numbers))
    fields(entry, path, KEYS[Adjacent], required=("adjacent", "to"))
    return Adjacent(named("adjacent"), named("to"), _optional(given.get("contact"), f"{path}.contact", numbers))


def _flows(entries: list[Any], ends: _Ends, name: str, numbers: Numbers) -> list[Flow]:
    flows = []
    for k, entry in enumerate(entries):
        path = f"flows[{k}]"
        given = fields(entry, path, FLOW_KEYS, required=FLOW_KEYS)
        pair = ends.find(given["from"], f"{path}.from"), ends.find(given["to"], f"{path}.to")
        flows.append(Flow(*pair, _number(given["weight"], f"{path}.weight", numbers)))
    if any(flow.first == flow.second and flow.weight for flow in flows):
        note(f"{name}: left out the flows from a box to itself, which cost nothing")
    return flows


def _matrix(rows: list[Any], boxes: int, terminals: int, name: str, numbers: Numbers) -> list[Flow]:
    count = boxes + terminals
    ends = f"{boxes} boxes and {terminals} terminal(s)" if terminals else f"{boxes} boxes"

    def check_length(entries: list[Any], what: str, place: str) -> list[Any]:
        if len(entries) != count:
            raise InputError(f"{len(entries)} {what} for {ends}; the matrix must be {count} x {count}", place)
        return entries

    matrix = np.zeros((count, count))
    for i, row in enumerate(check_length(rows, "rows", "flows")):
        for j, cell in enumerate(check_length(items(row, f"flows[{i}]"), "entries", f"flows[{i}]")):
            if cell is False or cell not in (0, None, "", "-"):
                matrix[i, j] = _number(cell, f"flows[{i}][{j}]", numbers)
    return matrix_flows(matrix, name)
