"""What a heading speaks of. `keys` turns that into what its column is."""

from __future__ import annotations

import re
from functools import lru_cache

from flpgen.sheets.guessing.language.measures import Unit, split_unit
from flpgen.sheets.guessing.language.words import UNKNOWN, concepts, words
from flpgen.sheets.keys import SIDES

BOUNDS = {"min", "max"}
_LETTERS = {"l": "length", "w": "width", "b": "width", "d": "depth", "t": "depth", "h": "height"}

#: A heading that speaks of one of these gives a rule or a size, whatever else it says.
_RULES = {*SIDES, "side", "aspect", "shape", "x", "y", "position", "place", "rotate", "angle"}
_RULES |= {"gap", "spacing", "aisle", "wall", "next_to", "apart_from"}
#: One of these does so unless the heading speaks of something else too, as `Fixed cost` does.
_MAYBE_RULES = {"area", "ratio", "fixed", "movable", "outer"}
_OTHER_FIGURES = {"cost", "time", "code", "figure", "level", "flow"}
_NO_FLOWS = {"closeness", "reason", "level", "apart_from", "next_to", "contact", "wall", *BOUNDS}
_PER = r"(?:(?:^|\s)(?:per|pro|par|por|je|na|на)\s|/)"


class Told(str):
    """A heading or title whose meaning `--column` gives. Of several keys, a table takes the first that it can have."""

    keys: tuple[str, ...]


def unit_of(heading: str) -> Unit | None:
    return split_unit(heading)[1]


def outside_brackets(heading: str) -> str:
    """A heading without its unit, its remarks in brackets, and a period such as `per day`."""
    text = re.sub(r"[(\[].*?([)\]]|$)", " ", split_unit(heading)[0])
    return re.sub(r"\s(per|pro|par|por|je)\s.*|[\s/](day|week|month|year|shift|hour|in)\s*$", "", text.rstrip())


def bare(heading: str) -> str:
    return "".join(words(outside_brackets(heading)))


def counted(heading: str) -> str | None:
    """What a figure is given for each of: `bed` in `Area per bed` and `m²/bed`, but nothing in `Area / Fläche`."""
    found = re.search(rf"{_PER}\s*([^\W\d]+)", split_unit(heading)[0])
    return found[1] if found and (concepts(found[1]) != {"area"} or "/" not in found[0]) else None


@lru_cache(maxsize=4096)
def said(heading: str) -> frozenset[str]:
    """What a heading speaks of. In brackets only what changes a rule counts, as in `Width (min)`."""
    outside, unit = outside_brackets(heading), unit_of(heading)
    is_area = "area" in concepts(outside) or bool(unit and unit.is_area and not unit.is_rate)
    if is_each := is_area and counted(heading) is not None:
        outside = re.sub(f"{_PER}.*", "", outside)
    spelt = [word for word in words(outside) if word not in _LETTERS]
    found = concepts(" ".join(spelt))
    # A lone letter is a side in `W (mm)` and `L/W ratio`, but not in `Power W` or `rapport d'aspect`.
    if not found & {UNKNOWN, "aspect", "area", *SIDES, *_OTHER_FIGURES}:
        found |= {_LETTERS[word] for word in words(outside) if word in _LETTERS}
    found |= concepts(" ".join(re.findall(r"[(\[][^)\]]*", heading))) & (_RULES | BOUNDS | {"ceiling", "each"})
    if is_area and found <= {"each", "total", "unit"}:
        found |= {"area"}  # Its unit says so.
    return found | {"each"} if is_each else found


def topics(title: str) -> frozenset[str]:
    """What a table's title speaks of."""
    return frozenset(title.keys) if isinstance(title, Told) else concepts(title)


def speaks_of_rule(heading: str) -> bool:
    """Whether a column may hold a rule or a size, and so must not be left out."""
    found, unit = said(heading), unit_of(heading)
    if ("ceiling" in found and found & _RULES <= {"height", "gap"}) or bare(heading) == "pos":
        return False  # A room's headroom, and the item numbers of a German list.
    if found & _RULES:
        return True
    if found & _OTHER_FIGURES or "%" in heading:
        return False
    return bool(found & (_MAYBE_RULES | BOUNDS) or (unit and not unit.is_rate))


def may_be_area(heading: str) -> bool:
    """True of `Usable area` and `Nutzung (m²)`, which have a word that is not understood."""
    found, unit = said(heading), unit_of(heading)
    is_area = "area" in found or bool(unit and unit.is_area and not unit.is_rate)
    return is_area and "%" not in heading and found <= {"area", "floor", "min", "total", "layout", UNKNOWN}


def instead_of_flow(heading: str) -> str | None:
    """What a heading says that its column holds, if that is no flow."""
    outside, unit = outside_brackets(heading), unit_of(heading)
    found, spelt = concepts(outside), words(outside)
    if "cost" in found or re.search(r"[$€£¥]", heading):
        return "a cost"
    if found & {"distance", "spacing", "gap", *SIDES} or (unit and not unit.is_area and not unit.is_rate):
        return "a distance"
    if "time" in found:
        return "a time"
    if "flow" not in found and found & _NO_FLOWS:
        return "a rule, a rating or its reason"
    # `Number of crates` counts them, while `Crate number` names one.
    counts = spelt == ["number"] or bool({"of", "de", "di"}.intersection(spelt) and "thing" not in found)
    is_code = "code" in found or heading.strip().endswith("#") or bare(heading).endswith("nr")
    if (is_code and not counts) or ("thing" in found and "flow" not in found):
        return "a name or number of something"
    return None
