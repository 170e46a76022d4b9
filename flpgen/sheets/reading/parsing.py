"""What one cell holds. The few words here are the format's own, into which a mapping's `values` turn all others."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

from flpgen.errors import InputError, quote
from flpgen.problem.parts import WALLS
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row, Sheet
from flpgen.values import finite, non_negative

_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
APART, NEXT_TO, NEAR, WALL = "apart", "next_to", "near", "wall"
#: The closeness letters from absolutely necessary to unimportant, and those of pairs that must be apart.
USUAL_WEIGHTS = {"a": 4.0, "e": 3.0, "i": 2.0, "o": 1.0, "u": 0.0}
APART_LETTERS = ("x", "xx")
#: The codes of its reasons may follow a letter, as in `A/1,3`.
_REASONS = "/,;.:-0123456789 ()"
_RATIO = re.compile(r"(\d[\d.,]*)\s*:\s*(\d[\d.,]*)")
#: Two sides, and whatever follows them.
BOTH_SIDES = re.compile(r"([\d.,]+)\s*[xX×*]\s*([\d.,]+)\s*(.*)")


def _unknown(text: str, choices: str) -> InputError:
    return InputError(f"found {quote(text)}; give {choices}, or say what it means under `values` in a mapping")


def number(sheet: Sheet, row: Row, column: int) -> float:
    return finite(sheet.number(row, column), "")


def figure(sheet: Sheet, row: Row, column: int) -> float:
    return non_negative(sheet.number(row, column), "")


def aspect(sheet: Sheet, row: Row, column: int) -> float:
    text = row.text(column)
    if fold(text) == "none":
        return math.inf
    if ratio := _RATIO.fullmatch(text):
        short, long = sorted(sheet.numbers(side, sheet.place(row, column)) for side in ratio.groups())
        if short:
            return long / short
    return figure(sheet, row, column)


def both_sides(sheet: Sheet, row: Row, column: int) -> tuple[float, float]:
    if not (found := BOTH_SIDES.fullmatch(row.text(column))) or found[3]:
        raise _unknown(row.text(column), "two sides, as in 40 x 25")
    return sheet.numbers(found[1], sheet.place(row, column)), sheet.numbers(found[2], sheet.place(row, column))


def answer(sheet: Sheet, row: Row, column: int) -> bool:
    if (found := _ANSWERS.get(fold(row.text(column)))) is None:
        raise _unknown(row.text(column), "yes or no")
    return found


def walls(sheet: Sheet, row: Row, column: int) -> tuple[str, ...]:
    if (text := fold(row.text(column))) in _ANSWERS:
        return ("any",) if _ANSWERS[text] else ()
    if not set(named := text.replace(",", " ").split()) <= set(WALLS):
        raise _unknown(row.text(column), "yes, no, left, right, bottom or top")
    return tuple(named)


def rule(sheet: Sheet, row: Row, column: int) -> str:
    text = fold(row.text(column))
    if (found := text.replace(" ", "_")) in (APART, NEXT_TO, NEAR):
        return found
    if not walls_of(text):
        raise _unknown(row.text(column), "`apart`, `next to`, `near` or `wall`")
    return text


def walls_of(rule: str) -> tuple[str, ...]:
    """Those that a rule such as `wall` or `wall left` demands. Any other rule demands none."""
    first, *named = rule.replace(",", " ").split() or [""]
    return tuple(named or ["any"]) if first == WALL and set(named) <= set(WALLS) else ()


def letter(text: str, own: Collection[str] = ()) -> str | None:
    """The closeness letter in a text, folded. `own` has further codes that have a weight."""
    codes = (fold(text), fold(text).rstrip(_REASONS))
    return next((code for code in codes if code in own or code in USUAL_WEIGHTS or code in APART_LETTERS), None)
