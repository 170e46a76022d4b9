"""Carrying a plan's edits over to an instance that was read anew: a three-way merge of their JSON."""

from __future__ import annotations

import json
from typing import Any

from flpgen.errors import some
from flpgen.web.shapes import Json

#: Keys that make sense only together, so that one side's must be taken whole.
_TOGETHER = {"size": ("area", "width", "height"), "position": ("x", "y")}
_SETS = ("rules", "terminals", "blocked", "aisles", "pillars")
_RULE_ENDS = ("apart", "adjacent", "near", "from", "to")


def merged(old: Json, new: Json, edited: Json) -> tuple[Json, list[str]]:
    """`edited` came from `old`. The result is `new` with those edits, and a phrase for each that it has no room for.

    Where both have changed the same thing, the files win, as their change is the later one.
    """
    lost: list[str] = []
    result = _merged_keys(old, new, edited, "the plant", lost, ("boxes", "floor", "version"))
    result["floor"] = _merged_keys(old["floor"], new["floor"], edited["floor"], "the floor", lost)
    before, own = ({box["name"]: box for box in one["boxes"]} for one in (old, edited))
    result["boxes"] = [
        _merged_box(before[name], box, own[name], lost) if (name := box["name"]) in before and name in own else box
        for box in new["boxes"]
    ]
    names = {box["name"] for box in new["boxes"]}
    if gone := [name for name, box in own.items() if name not in names and box != before.get(name)]:
        lost.append(f"the rules of {some(gone)}")
    places = [result.get("terminals"), *(result["floor"].get(key) for key in ("blocked", "aisles"))]
    names |= {place.get("name") for listed in places for place in _objects(listed)}
    if unknown := [end for rule in _objects(result.get("rules")) for end in _ends(rule) if end not in names]:
        result["rules"] = [rule for rule in _objects(result["rules"]) if names.issuperset(_ends(rule))]
        lost.append(f"the rules that name {some(dict.fromkeys(unknown))}")
    return result, lost


def _merged_keys(old: Json, new: Json, edited: Json, whose: str, lost: list[str], skip: tuple[str, ...] = ()) -> Json:
    result = dict(new)
    for key in [key for key in old | edited if key not in skip and old.get(key) != edited.get(key)]:
        if key in _SETS:
            before, own = (_texts(one.get(key)) for one in (old, edited))
            kept = {text: entry for text, entry in _texts(new.get(key)).items() if text in own or text not in before}
            result[key] = list((kept | {text: entry for text, entry in own.items() if text not in before}).values())
        elif new.get(key) == old.get(key):
            result[key] = edited.get(key)
        elif new.get(key) != edited.get(key):
            lost.append(f"the {key} of {whose}")
    return {key: value for key, value in result.items() if value is not None}


def _merged_box(old: Json, new: Json, edited: Json, lost: list[str]) -> Json:
    def grouped(box: Json) -> Json:
        loose = {key: {key: value} for key, value in box.items() if not any(key in keys for keys in _TOGETHER.values())}
        return loose | {group: {key: box[key] for key in keys if key in box} for group, keys in _TOGETHER.items()}

    groups = _merged_keys(grouped(old), grouped(new), grouped(edited), repr(new["name"]), lost)
    return {key: value for group in groups.values() for key, value in group.items()}


def _objects(listed: Any) -> list[Json]:
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []


def _texts(listed: Any) -> dict[str, Json]:
    return {json.dumps(entry, sort_keys=True): entry for entry in _objects(listed)}


def _ends(rule: Json) -> list[str]:
    sides = [rule[key] for key in _RULE_ENDS if rule.get(key) is not None]
    return [str(end) for side in sides for end in (side if isinstance(side, list) else [side])]
