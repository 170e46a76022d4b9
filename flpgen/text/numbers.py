"""Numbers as people type them: with a decimal point or comma, and with or without thousands separators."""

from __future__ import annotations

import re
from collections.abc import Iterable

from flpgen.errors import InputError, note, quote
from flpgen.text.advice import for_instance

_PLAIN = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?|[+-]?(nan|inf|infinity)", re.IGNORECASE)
#: Python keeps a record of each round of a repeated group, so the rounds stop at the 308 digits that a float holds.
_MANY = "{1,102}"
_SPACED = re.compile(rf"[+-]?\d{{1,3}}([ '’\u00a0\u2009\u202f]\d{{3}}){_MANY}([.,]\d*+)?")
_GROUPED = {
    # In India, all groups but the last have two digits.
    ".": re.compile(rf"[+-]?[1-9]\d{{0,2}}((,\d\d){_MANY})?(,\d{{3}}){_MANY}(\.\d*+)?"),
    ",": re.compile(rf"[+-]?[1-9]\d{{0,2}}(\.\d{{3}}){_MANY}(,\d*+)?"),
}


def _reading(text: str, decimal: str) -> float | None:
    """The value, if the text is a number when `decimal` is the decimal mark."""
    thousands = "," if decimal == "." else "."
    if thousands in text:
        if not _GROUPED[decimal].fullmatch(text):
            return None
        text = text.replace(thousands, "")
    text = text.replace(",", ".")
    try:
        return float(text) if _PLAIN.fullmatch(text) else None
    except ValueError:
        return None


def _readings(text: str) -> dict[str, float]:
    text = text.strip().replace("\u2212", "-").replace("\uff0e", ".")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    return {mark: value for mark in ".," if (value := _reading(text, mark)) is not None}


def is_number(text: str) -> bool:
    return (text.isascii() and text.isdigit()) or bool(_readings(text))


class Numbers:
    """The reader of one file's numbers.

    `1,200` and `1.200` can each mean two things. They follow `decimal` if it is given, or else the
    file's other numbers, which `texts` supplies. Failing both, the file's `delimiter` decides where it
    can, and the rest is refused.
    """

    def __init__(self, name: str, texts: Iterable[str], delimiter: str = "", decimal: str | None = None) -> None:
        self._name, self._texts, self._delimiter, self._decimal = name, texts, delimiter, decimal
        self._marks: set[str] | None = {decimal} if decimal else None
        self._noted = False

    def __call__(self, text: str, place: str) -> float:
        if text.isascii() and text.isdigit():
            return float(text)
        readings = _readings(text)
        if not readings:
            raise InputError(f"{quote(text)} is not a number; give digits only, without a unit", place)
        if "." not in text and "," not in text:
            return readings["."]
        if self._decimal and self._decimal not in readings:
            raise InputError(f"{quote(text)} does not fit --decimal {quote(self._decimal)}; retype it", place)
        return readings[self._mark(text, readings, place)] if len(readings) == 2 else next(iter(readings.values()))

    def _mark(self, text: str, readings: dict[str, float], place: str) -> str:
        if self._marks is None:
            marked = {other for other in self._texts if "." in other or "," in other}
            self._marks = {next(iter(found)) for found in map(_readings, marked) if len(found) == 1}
        if len(self._marks) == 1:
            return next(iter(self._marks))
        # A semicolon between cells suggests a decimal comma. Only a comma between cells rules one out.
        mark = "," if self._delimiter == ";" else "."
        is_settled = mark in text or self._delimiter == ","
        if self._marks or not is_settled:
            raise InputError(
                f"{quote(text)} is ambiguous: it may be {readings['.']:g} or {readings[',']:g}; remove the "
                "thousands separators" + for_instance(", or name the decimal mark with `convert --decimal`"),
                place,
            )
        if not self._noted and ("," in text or self._delimiter == "\t"):
            self._noted = True
            cure = for_instance("`convert --decimal` changes that", "retype it if that is wrong")
            note(f"{self._name}: {place}: read {quote(text)} as {readings[mark]:g}; {cure}")
        return mark
