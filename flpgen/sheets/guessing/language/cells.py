"""What the words in a cell mean, and so what goes under a mapping's `values`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from flpgen.sheets.guessing.language.headings import said, unit_of
from flpgen.sheets.guessing.language.keys import POWERS
from flpgen.sheets.guessing.language.words import UNKNOWN, concepts, plain, says_near, words
from flpgen.sheets.keys import IGNORE, NAMING
from flpgen.sheets.reading.parsing import APART, NEAR, NEXT_TO, WALL, walls_of
from flpgen.text.decoding import fold

_YES = "yes y true 1 x ✓ ✔ ja j oui si sí sì sim tak ano kyllä igen evet wahr vrai да 是 required"
_NO = "no n false 0 nein non não nee nej nie ne ei nem hayır falsch faux нет 否 none"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_WALLS = {
    "left": "left west w links westen gauche ouest izquierda oeste sinistra ovest esquerda",
    "right": "right east e rechts ost osten droite est derecha este destra direita leste oost",
    "bottom": "bottom south s unten süd süden bas sud abajo sur basso sul zuid",
    "top": "top north oben nord norden haut arriba norte alto noord",
    "any": "any outside outer exterior external beliebig egal außen cualquiera",
}
_WALL_OF = {plain(word): wall for wall, listed in _WALLS.items() for word in listed.split()}
_RULES = {"apart_from": APART, "gap": APART, "next_to": NEXT_TO}
#: A text of more words is a remark.
_LONGEST_RULE = 4
_YES_OR_NO = {True: "yes", False: "no", None: None}
_CENTRE = {"centre", "center", "centroid", "middle", "mitte", "mittelpunkt", "centro"}
_DIRECTION = re.compile(
    r"direction|direccion|richtung|orientation|horizontal|vertical|vertikal|waagerecht|senkrecht|lengthwise|crosswise"
    r"|^(sens|axis|achse|runs|along|ns|sn|ew)$"
)
_ANSWER_KEYS = ("rotate", "fixed", "movable", "wall", "spans_pillars")
_WORD_KEYS = ("name", "id", "type", "zone", *NAMING, "from", "to", "rule", "route", "stop", "product")


def answer(text: str) -> bool | None:
    """Yes or no; None for any other text."""
    return _ANSWERS.get(fold(text))


def is_nothing(text: str) -> bool:
    """Whether a text stands for a blank."""
    return fold(text) in ("none", "no", "n/a")


def is_fixed(text: str) -> bool | None:
    """True of `fixed` and `not movable`, false of `movable` and `not fixed`, and None for any other text."""
    found = concepts(text) - {"position"}
    if found - {"not"} not in ({"fixed"}, {"movable"}):
        return None
    return ("fixed" in found) != ("not" in found)


def walls(text: str) -> tuple[str, ...] | None:
    """The walls that a text demands, which may be none; None if it is not understood."""
    if (is_wanted := answer(text)) is not None:
        return ("any",) if is_wanted else ()
    named = [word for word in words(text) if word in _WALL_OF or not concepts(word) <= {"wall", "side"}]
    # `North/South` may mean either, which is no rule that a box can have.
    if not named or "/" in text or not _WALL_OF.keys() >= set(named):
        return None
    return tuple(_WALL_OF[word] for word in named)


def says_direction(text: str) -> bool:
    """True of `Direction`, `vertical`, `N-S` and `east to west`."""
    ends = [word for word in words(text) if word in _WALL_OF or word == "n"]
    return len(ends) == 2 or any(map(_DIRECTION.search, words(text)))


def _wall_rule(text: str) -> str | None:
    """For `On outside wall` and `Against the north wall`. `Adjacent wall` is one that two boxes share."""
    found = concepts(rest := " ".join(word for word in words(text) if word not in ("against", "along", "should")))
    if "wall" not in found or re.search(r"[\d/]", text):
        return None
    if found <= {"wall", "outer", "side"} or found == {"wall", "outer", "next_to"}:
        return WALL
    return " ".join([WALL, *sides]) if (sides := walls(rest)) else None


def rule_in(text: str) -> str | None:
    """None for `not apart` and `at most apart`, which are no rules, or may be another."""
    if rule := (NEAR if says_near(text) else _wall_rule(text)):
        return rule
    found = concepts(text)
    if found & {"max", "not"}:
        return APART if "max" not in found and "next_to" in found else None
    return next((rule for topic, rule in _RULES.items() if topic in found), None)


def states_rule(text: str) -> bool:
    """Whether a text is a rule in a few words, and no remark that speaks of one."""
    return len(words(text)) <= _LONGEST_RULE and rule_in(text) is not None


def is_only_rule(text: str) -> bool:
    """True of `Away from` and `Close to`, but not of `Separate ventilation`."""
    return states_rule(text) and (UNKNOWN not in concepts(text) or rule_in(text) not in (APART, NEXT_TO))


def walls_in(text: str) -> tuple[str, ...]:
    """Those that a rule such as `On outside wall` demands."""
    return walls_of(rule_in(text) or "")


def stays(key: str, text: str) -> bool | None:
    """Whether a text under `fixed` or `movable` says that the box stays."""
    return is_fixed(text) if answer(text) is None else answer(text) == (key == "fixed")


def meaning(key: str, text: str) -> str | None:
    """A text under this key in the reader's own words. None leaves it as it is."""
    if key in ("fixed", "movable"):
        return None if stays(key, text) is None else _YES_OR_NO[stays(key, text) == (key == "fixed")]
    if key == "wall":
        return None if (sides := walls(text)) is None else ", ".join(sides) or "no"
    if key in ("rotate", "spans_pillars"):
        return _YES_OR_NO[answer(text)]
    return rule_in(text) if key == "rule" else None


def fitting(keys: Iterable[str], heading: str, texts: list[str]) -> list[str]:
    """Those of the keys that a column with this heading and these cells could have, and `ignore`."""
    found, has_figures = said(heading), 2 * sum(text[:1] in "0123456789+-.<>≤≥" for text in texts) > len(texts)
    if has_figures:
        are_bits = set(texts) <= {"0", "1"}
        keys = [key for key in keys if key not in (*_WORD_KEYS, *_ANSWER_KEYS) or (are_bits and key in _ANSWER_KEYS)]
        # A greatest distance is no gap, and a centre is no corner.
        greatest = "max_gap" if "distance" in found else "max"
        keys = [key for key in keys if "max" not in found or greatest in key]
        is_centre, unit = not _CENTRE.isdisjoint(words(heading)), unit_of(heading)
        keys = [key for key in keys if key.startswith("centre") == is_centre or (UNKNOWN in found and not is_centre)]
        if unit and not unit.is_rate:
            keys = [key for key in keys if POWERS.get(key) == 1 + unit.is_area]
        if axes := found & {"x", "y"}:
            keys = [key for key in keys if axes.intersection(key.split("_"))]
    elif texts:
        keys = [key for key in keys if key in (*_WORD_KEYS, *_ANSWER_KEYS, "closeness")]
        keys = [key for key in keys if key not in _ANSWER_KEYS or all(meaning(key, text) for text in texts)]
    return [*keys, IGNORE]
