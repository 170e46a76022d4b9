"""Strict JSON: limited in depth and size, and with no key given twice."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from flpgen.errors import InputError, quote, suggest
from flpgen.text.decoding import check_limit

MAX_DEPTH = 32
MAX_LISTS = 1_000_000
#: The numbers, texts, lists and objects together, unless the caller allows more.
MAX_VALUES = 5_000_000
#: Whatever the caller allows. A list of flows within the limit on bytes has fewer objects, each with up to five texts.
MAX_OBJECTS, MAX_TEXTS = 4_000_000, 16_000_000

_STRING = re.compile(r'"[^"]*+"?')


class Pairs(tuple[tuple[str, Any], ...]):
    """A JSON object as it was written, so that a repeated key can be named with its path."""

    def __repr__(self) -> str:
        return "{...}"


def _check_size(text: str, most_values: int) -> None:
    # Without its escaped backslashes and quotes, a string ends at the next quote.
    text = text.replace("\\\\", "").replace('\\"', "")
    check_limit(text.count('"') // 2, min(MAX_TEXTS, 2 * most_values), "keys and texts in the JSON")
    outside_strings = _STRING.sub("", text)
    lists, objects = outside_strings.count("["), outside_strings.count("{")
    check_limit(lists, MAX_LISTS, "lists in the JSON")
    check_limit(objects, MAX_OBJECTS, "objects in the JSON")
    # A value follows a comma, or is the first in its list or object.
    check_limit(outside_strings.count(",") + lists + objects, most_values, "values in the JSON")
    marks = np.frombuffer(outside_strings.encode(errors="replace"), dtype=np.uint8) | 0x20
    marks = marks[(marks == ord("{")) | (marks == ord("}"))]
    if (ord("|") - marks.view(np.int8)).cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise InputError(f"the JSON is nested more than {MAX_DEPTH} levels deep; is it the right file?")


def parse(text: str, most_values: int = MAX_VALUES) -> Any:
    _check_size(text, most_values)
    try:
        return json.loads(text, object_pairs_hook=Pairs, parse_int=lambda s: int(s) if len(s) < 18 else float(s))
    except json.JSONDecodeError as error:
        cure = "check the commas, quotes and brackets here, and that decimals use a point"
        raise InputError(f"invalid JSON ({error.msg}); {cure}", f"line {error.lineno}, column {error.colno}") from None


def fields(value: Any, path: str, known: Collection[str] | None, required: Collection[str] = ()) -> dict[str, Any]:
    """An object's entries, with keys in lower case. Any key is accepted if `known` is None."""
    if not isinstance(value, Pairs):
        keys = f" with the keys {', '.join(required or known or ())}" if required or known else ""
        raise InputError(f"found {quote(value)}; give an object{keys}", path or "top level")
    found: dict[str, Any] = {}
    for written, entry in value:
        key = written if known and written in known else re.sub(r"[\s-]+", "_", written.strip().lower())
        if known is not None and key not in known:
            raise InputError(f"unknown key {quote(written)}; {suggest(key, known)}", path or "top level")
        if key in found:
            raise InputError(f"duplicate key {quote(written)}; keep one", path or "top level")
        found[key] = entry
    for key in required:
        if found.get(key) is None:
            raise InputError(f"the key {quote(key)} is missing or null; give it a value", path or "top level")
    return found


def items(value: Any, path: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"found {quote(value)}; give a list in square brackets", path)
    return value


def check_version(document: Any, newest: int) -> None:
    """Done first, since a newer file may well have keys that this release does not know."""
    version = fields(document, "", None).get("version")
    if version is not None and str(version).strip() not in {
        f"{v}{end}" for v in range(1, newest + 1) for end in ("", ".0")
    }:
        newer = re.fullmatch(r"\d+(\.\d+)?", str(version)) and float(version) > newest
        cause = f"format version {version} is newer than this flpgen reads; upgrade flpgen"
        raise InputError(cause if newer else f"{quote(version)} is no format version; use {newest}", "version")
