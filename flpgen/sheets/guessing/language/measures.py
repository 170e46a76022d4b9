"""The units of length and area that tables state. They are never converted, so they must agree."""

from __future__ import annotations

import re
from typing import NamedTuple

from flpgen.errors import InputError, quote
from flpgen.sheets.guessing.language.words import plain

_LENGTHS = {
    "m": "m meter meters metre metres metern metro metros metri м 米",
    "mm": "mm millimeter millimeters millimetre millimetres millimetern milimetros мм 毫米",
    "cm": "cm centimeter centimeters centimetre centimetres zentimeter centimetros см 厘米",
    "dm": "dm",
    "km": "km kilometer kilometers kilometre kilometres км",
    "µm": "um μm micron microns",
    "ft": "ft feet foot fuss pieds pies",
    "in": "in inch inches zoll pouces pulgadas",
    "yd": "yd yds yard yards",
    "mi": "mi mile miles",
}
_AREAS = {
    "m": "sqm qm m2 quadratmeter квм 平方米 平米",
    "ft": "sqft sf sft gsf nsf",
    "ha": "ha hectare hectares hektar",
    "acre": "acre acres",
}
_LENGTH_OF, _AREA_OF = (
    {word: unit for unit, listed in table.items() for word in listed.split()} for table in (_LENGTHS, _AREAS)
)
_SQUARE_BEFORE = r"(?:sq|square|кв)\.? ?"
_SQUARE_AFTER = r" ?(?:\^?2|squared|carres?|cuadrados?|quadrados?|quadri|quadrati)"
# `in` is inches only where no word follows it. A unit after `/` or `per` belongs to a rate.
_UNIT = re.compile(
    rf"(?<![^\W\d])(?P<rate>/ ?|(?:per|pro|par|por|je) )?(?P<before>{_SQUARE_BEFORE})?"
    rf"(?!in \w)(?P<word>{'|'.join(sorted([*_LENGTH_OF, *_AREA_OF], key=len, reverse=True))})"
    rf"(?P<after>{_SQUARE_AFTER})?(?![\w^])"
)
#: Feet and inches as the marks `'` and `"`, in brackets.
_MARKS = {"(')": "(ft)", '(")': "(in)", "[']": "[ft]", '["]': "[in]"}


class Unit(NamedTuple):
    #: The unit of length, of which an area's unit is the square.
    length: str
    is_area: bool
    #: Whether it follows `per` or a slash, as in a cost per m².
    is_rate: bool = False

    def __str__(self) -> str:
        return self.length + "²" if self.is_area and self.length in _LENGTHS else self.length


class Stated(NamedTuple):
    """A unit, with the text that states it and that text's place and file."""

    unit: Unit
    text: str
    place: str
    file: str


def split_unit(text: str) -> tuple[str, Unit | None]:
    """A heading without its unit, and the unit if it has one."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).replace("_", " ")
    for mark, spelt in _MARKS.items():
        text = text.replace(mark, spelt)
    if not (matches := list(_UNIT.finditer(text))):
        return text, None
    found = matches[-1]
    word = found["word"]
    is_area = word in _AREA_OF or bool(found["before"] or found["after"])
    unit = Unit(_AREA_OF.get(word) or _LENGTH_OF[word], is_area, bool(found["rate"]))
    return f"{text[: found.start()]} {text[found.end() :]}", unit


def only_unit(text: str) -> Unit | None:
    """The unit, if the text is nothing else, as a cell of a units row is."""
    rest, unit = split_unit(text)
    return unit if re.fullmatch(r"\W*(in|en)?\W*", rest) else None


def unit_in_sentence(text: str) -> Unit | None:
    """The unit that a title or footnote states, as in `All areas in sq ft` or `Sizes (mm)`."""
    for phrase in re.findall(r"(?:\b(?:in|en|em|units?:) |[(\[])((?:sq\.? |square )?[\w^]+)", plain(text)):
        if phrase != "in" and (unit := only_unit(phrase)):
            return unit
    return None


def check_agreement(stated: list[Stated]) -> None:
    for other in stated[1:]:
        if other.unit.length != stated[0].unit.length:
            raise InputError(
                f"{quote(other.text)} is in {other.unit}, but {quote(stated[0].text)} is in {stated[0].unit}; "
                "units are not converted, so give every length in one unit and every area in its square",
                other.place,
                other.file,
            )
