"""Checking one value that a user gave. Each function returns it in its clean form, or names its place."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

from flpgen.errors import InputError, quote, suggest

_SMALLEST, _LARGEST = 1e-60, 1e60


def finite(value: Any, place: str) -> float:
    if type(value) in (float, int) and _SMALLEST <= value <= _LARGEST:
        return float(value)  # As nearly all of a large file's numbers are.
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{quote(value)} is not a number; give one", place)
    size: Any = abs(value)
    if size != size or size == math.inf:
        raise InputError(f"{value} is not a finite number; give one", place)
    if size and not _SMALLEST <= size <= _LARGEST:
        cause = f"the number is out of range; use a unit that puts it within {_SMALLEST:g} to {_LARGEST:g}"
        raise InputError(cause, place)
    return float(value) + 0.0


def non_negative(value: object, place: str) -> float:
    if (number := finite(value, place)) < 0:
        raise InputError(f"{quote(value)} is negative; give a positive number", place)
    return number


def positive(value: object, place: str) -> float:
    if (number := non_negative(value, place)) == 0:
        raise InputError("it is 0; give a positive number", place)
    return number


def aspect(value: object, place: str) -> float:
    if (number := non_negative(value, place)) < 1:
        raise InputError(f"the aspect limit {number:g} is below 1; give the long side over the short one", place)
    return number


def unicode_text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{quote(value)} is not text; put it in quotes", place)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{quote(value)} holds a broken Unicode character; retype it", place) from None
    return value


def pick(value: str, known: Collection[str], place: str) -> str:
    """One of the known names, whatever the letter case."""
    for name in known:
        if name.casefold() == str(value).strip().casefold():
            return name
    raise InputError(f"unknown name {quote(value)}; {suggest(str(value), known)}", place)
