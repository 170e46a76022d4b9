"""Checking the shape of JSON that comes from a request or from the disk."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from flpgen import FlpgenError, Placement
from flpgen.errors import quote

Json = dict[str, Any]
NUMBER, NONE = (int, float), type(None)

_KINDS = {dict: "an object", list: "a list", str: "a text", int: "a whole number", float: "a number"}
_KINDS |= {bool: "true or false", NONE: "null"}
#: Products of figures up to this size do not overflow.
_LARGEST = 1e100
_DEEPEST = 40
#: How the sheets are to be read, beside their mapping: the arguments of `read_instance` that the page can set.
CHOICES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("aspect", "clearance", "apart", "frontage"), NUMBER),
    **dict.fromkeys(("encoding", "decimal", "distance", "closeness", "name"), (str,)),
    **dict.fromkeys(("floor", "sheets", "columns"), (list,)),
    **dict.fromkeys(("drop_fillers", "hard", "terminals"), (bool,)),
}


class Refusal(FlpgenError):
    """With its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def parse(data: bytes) -> Json:
    try:
        document = json.loads(data, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"this is not valid JSON: {error}") from None
    level = [checked(document, "the JSON", dict)]
    for _ in range(_DEEPEST):
        inner = (one.values() if type(one) is dict else one for one in level)
        level = [value for values in inner for value in values if type(value) in (dict, list)]
    if level:
        raise Refusal(400, f"the JSON is nested more than {_DEEPEST} deep")
    return document


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:20]} is not a finite number")
    return number


def checked(value: Any, place: str, *kinds: type) -> Any:
    if type(value) not in kinds or (type(value) in NUMBER and abs(value) > _LARGEST):
        wanted = " or ".join(_KINDS[kind] for kind in kinds if not (kind is int and float in kinds))
        raise Refusal(400, f"{place} must be {wanted}, not {quote(value)}")
    return value


def field(document: Json, key: str, *kinds: type) -> Any:
    """A key that is missing counts as null."""
    return checked(document.get(key), key, *kinds)


def listed(document: Json, key: str, *kinds: type) -> list[Any]:
    return [checked(entry, f"each of {key}", *kinds) for entry in field(document, key, list)]


def boxes(document: Json, key: str) -> list[Placement]:
    return [
        Placement(field(box, "name", str), *(float(field(box, side, *NUMBER)) for side in Placement._fields[1:]))
        for box in listed(document, key, dict)
    ]


def check_plan(plan: Json) -> None:
    """Whether its instance makes sense is for flpgen to say."""
    for box in listed(field(plan, "instance", dict), "boxes", dict):
        field(box, "name", str)
    field(plan["instance"], "floor", dict)
    boxes(plan, "layout")
    listed(plan, "pins", str)


def check_choices(choices: Json) -> None:
    for key in choices:
        if key not in CHOICES:
            raise Refusal(400, f"there is no choice {quote(key)}")
        field(choices, key, *CHOICES[key])
    if "floor" in choices and len(listed(choices, "floor", *NUMBER)) != 2:
        raise Refusal(400, "floor must be a width and a height")
    for key in choices.keys() & {"sheets", "columns"}:
        listed(choices, key, str)


def check_work(work: Json) -> None:
    field(work, "rev", int)
    field(work, "title", str)
    field(work, "given", dict)
    field(work, "mapping", dict, NONE)
    listed(work, "notices", str)
    check_choices(field(work, "choices", dict))
    if missing := {"start", "mapping", "before", "read", "plan", "today"} - work.keys():
        raise Refusal(400, f"{min(missing)} is missing")
    for file in filter(None, [*listed(work, "files", dict), field(work, "start", dict, NONE)]):
        field(file, "name", str)
        _check_hash(file)
    outcome = field(work, "outcome", dict)
    field(outcome, "guess", dict, NONE)
    field(outcome, "has_sheets", bool)
    listed(outcome, "notes", str)
    for error in listed(outcome, "errors", dict) + (listed(outcome, "doubts", dict) if "doubts" in outcome else []):
        field(error, "message", str)
    for state in filter(None, [work, field(work, "before", dict, NONE)]):
        _check_edits(state)


def _check_edits(state: Json) -> None:
    if read := field(state, "read", dict, NONE):
        _check_hash(read)
        boxes(read, "layout")
        check_plan(field(state, "plan", dict))
    else:
        field(state, "plan", NONE)
    if state.get("today") is not None:
        boxes(state, "today")
    for option in listed(state, "options", dict):
        field(option, "name", str)
        check_plan(field(option, "plan", dict))


def _check_hash(file: Json) -> None:
    if not re.fullmatch("[0-9a-f]{64}", field(file, "hash", str)):
        raise Refusal(400, f"{quote(file['hash'])} is no hash")
