"""Writing an instance as JSON, in the oldest format version that holds it."""

from __future__ import annotations

import json
import math
from typing import Any

from flpgen.files import StrPath, note_json, write_text
from flpgen.problem.building import PLACES
from flpgen.problem.instance import MANHATTAN, Instance, has_plant_rules, has_rules, is_classic
from flpgen.problem.parts import Box, Rectangle
from flpgen.problem.rules import KEYS, Rule, length_of
from flpgen.readers.given import Source, as_instance


def write_instance(instance: Source, path: StrPath) -> None:
    """Write the instance as JSON, which reads back as the same instance."""
    note_json(path, "end the name of an instance in .json")
    write_text(path, to_json(as_instance(instance)))


def to_json(instance: Instance) -> str:
    """The instance as JSON text, with one box, rule or flow a line."""
    names = [box.name for box in instance.boxes] + [terminal.name for terminal in instance.terminals]
    top = {
        "version": _version(instance),
        "name": instance.name,
        "source": instance.source or None,
        "unit": instance.unit or None,
        "floor": _floor(instance),
        "distance": None if instance.distance == MANHATTAN else instance.distance,
        "clearance": instance.clearance or None,
        "max_aspect": instance.max_aspect,
        "frontage": instance.frontage or None,
        "boxes": [_box(box) for box in instance.boxes],
        "terminals": [terminal._asdict() for terminal in instance.terminals] or None,
        "rules": [_rule(rule, names) for rule in instance.rules] or None,
        "flows": [{"from": names[i], "to": names[j], "weight": weight} for i, j, weight in instance.flows],
    }
    return _block(top, "") + "\n"


def _version(instance: Instance) -> int:
    if has_plant_rules(instance):
        return 4
    return 3 if has_rules(instance) or instance.unit else 1 if is_classic(instance) else 2


def _floor(instance: Instance) -> dict[str, Any]:
    floor: dict[str, Any] = {"outline": instance.outline} if instance.outline else instance.floor._asdict()
    return floor | {key: [_rectangle(place) for place in getattr(instance, key)] or None for key in PLACES}


def _rectangle(place: Rectangle) -> dict[str, Any]:
    return {"name": place.name or None, "x": place.x, "y": place.y, "width": place.width, "height": place.height}


def _box(box: Box) -> dict[str, Any]:
    rules = {"wall": box.wall and _one_or_more(box.wall), "zone": box.zone and _rectangle(box.zone)}
    return vars(box) | {"rotate": box.rotate or None} | rules


def _rule(rule: Rule, names: list[str]) -> dict[str, Any]:
    def named(ends: Any) -> Any:
        return ends and _one_or_more([end if isinstance(end, str) else names[end] for end in ends])

    return dict(zip(KEYS[type(rule)], [named(rule.boxes), named(rule.others), length_of(rule)], strict=True))


def _one_or_more(texts: Any) -> Any:
    return texts[0] if len(texts) == 1 else tuple(texts)


def _block(value: Any, indent: str) -> str:
    """A list gets a line for each entry, and so does an object that holds one. A tuple stays on its line."""
    inner = indent + "  "
    if isinstance(value, list) and value:
        return "[" + ",".join(f"\n{inner}{_line(entry)}" for entry in value) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(entry, list) for entry in value.values()):
        lines = (f'\n{inner}"{key}": {_block(entry, inner)}' for key, entry in value.items() if entry is not None)
        return "{" + ",".join(lines) + f"\n{indent}}}"
    return _line(value)


def _line(value: Any) -> str:
    return json.dumps(_spelt(value), ensure_ascii=False)


def _spelt(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _spelt(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, tuple):
        return [_spelt(entry) for entry in value]
    if value == math.inf:
        return "none"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value
