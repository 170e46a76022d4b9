"""What a column's heading means."""

from __future__ import annotations

import difflib
import re
from functools import lru_cache

from flpgen.readers.tables.measures import Unit, only_unit, split_unit
from flpgen.readers.tables.words import UNKNOWN, concepts, words

SIDES = ("length", "width", "depth", "height")


def _phrases(**spellings: str) -> dict[str, str]:
    return {"".join(words(phrase)): key for key, listed in spellings.items() for phrase in listed.split(",")}


_LABELS = _phrases(
    name="name, department, department name, dept, dept name, box, block, room, facility, activity, machine, "
    "abteilung, bereich, bezeichnung, nom, departement, nombre, departamento, nome, reparto, naam, afdeling, nazwa, "
    "název, namn, navn, nimi, название, 名称",
    id="id, no, nr, number, code, dept id, dept no, department id",
)
_TRIPS = _phrases(
    origin="from, origin, source, from department, from dept, start, von, quelle, de, desde, origen, origine, da, "
    "origem, van, od, z, från, fra, откуда, 从, 起点",
    destination="to, destination, target, to department, to dept, end, nach, ziel, vers, a, hasta, hacia, destino, "
    "destinazione, para, naar, do, till, til, куда, 到, 终点",
    weight="weight, flow, volume, trips, loads, quantity, qty, amount, count, frequency, menge, fahrten, flux, flujo",
)
#: The headings that a slip of the finger is looked for in.
_SPELLINGS = _phrases(
    area="area, size, space, required area, area required, min area, floor area, fläche, surface, superficie",
    max_aspect="max aspect, aspect, aspect ratio, max aspect ratio, maximum aspect ratio, aspect limit, max ratio, "
    "ratio, seitenverhältnis",
    min_side="min side, minimum side, min side length, minimum side length, mindestseite",
    length="length, länge, longueur",
    width="width, fixed width, breite, largeur, ancho",
    height="height, fixed height, höhe, hauteur, alto",
    depth="depth, tiefe",
    rotate="rotate, rotation, rotatable, may rotate, can rotate, drehbar",
    x="fixed x",
    y="fixed y",
)
#: How alike, from 0 to 1, a heading and a known one must be to count as misspelt.
_ALIKE = 0.8
_LETTERS = {"l": "length", "w": "width", "b": "width", "d": "depth", "t": "depth", "h": "height"}

#: A heading that speaks of one of these gives a rule or a size, whatever else it says.
_RULES = {*SIDES, "side", "aspect", "shape", "x", "y", "position", "place", "gap", "rotate", "angle"}
#: One of these does so unless the heading speaks of something else too, as `Fixed cost` does.
_MAYBE_RULES = {"area", "ratio", "fixed"}
_OTHER_FIGURES = {"cost", "time", "code", "figure", "flow"}
_BOUNDS = {"min", "max"}


def unit_of(heading: str) -> Unit | None:
    return split_unit(heading)[1]


def _outside_brackets(heading: str) -> str:
    """A heading without its unit, its remarks in brackets, and a period such as `per day`."""
    text = re.sub(r"[(\[].*?([)\]]|$)", " ", split_unit(heading)[0])
    return re.sub(r"\s(per|pro|par|por|je)\s.*|[\s/](day|week|month|year|shift|hour|in)\s*$", "", text.rstrip())


def _bare(heading: str) -> str:
    return "".join(words(_outside_brackets(heading)))


def said(heading: str) -> frozenset[str]:
    """What a heading speaks of. In brackets only what changes a rule counts, as in `Width (min)`."""
    outside = _outside_brackets(heading)
    spelt = [word for word in words(outside) if word not in _LETTERS]
    found = concepts(" ".join(spelt))
    # A lone letter is a side in `W (mm)` and `L/W ratio`, but not in `Power W` or `rapport d'aspect`.
    if not found & {UNKNOWN, "aspect", "area", *SIDES, *_OTHER_FIGURES}:
        found |= {_LETTERS[word] for word in words(outside) if word in _LETTERS}
    bracketed = concepts(" ".join(re.findall(r"[(\[][^)\]]*", heading)))
    return found | bracketed & (_RULES | _BOUNDS | {"ceiling"})


@lru_cache(maxsize=4096)
def meaning(heading: str) -> str | None:
    """What a column of a department table gives: a box's key, a side, `min_aspect`, or one such as `floor width`."""
    if label := _LABELS.get(_bare(heading)):
        return label
    if "%" in heading:
        return None
    found, unit = said(heading) - {"fixed"}, unit_of(heading)
    if found - {"min", "floor"} == {"area"} or (not said(heading) and unit and unit.is_area and not unit.is_rate):
        return "area"
    if found & {"aspect", "ratio"} and found - _BOUNDS <= {"aspect", "ratio", "shape", "side", *SIDES}:
        return None if found >= _BOUNDS else "min_aspect" if "min" in found else "max_aspect"
    if found - {"length"} == {"min", "side"}:
        return "min_side"
    for key in ("x", "y"):
        if found - {"position"} == {key}:
            return key
    for side in SIDES:
        if found - {"floor", "shape"} == {side}:
            return f"floor {side}" if "floor" in found else side
    return "rotate" if found == {"rotate"} else None


def speaks_of_rule(heading: str) -> bool:
    """Whether a column may hold a rule or a size, and so must not be left out."""
    found, unit = said(heading), unit_of(heading)
    if ("ceiling" in found and found & _RULES <= {"height"}) or _bare(heading) == "pos":
        return False  # A room's headroom, and the item numbers of a German list.
    if found & _RULES:
        return True
    if found & _OTHER_FIGURES or "%" in heading:
        return False
    return bool(found & (_MAYBE_RULES | _BOUNDS) or (unit and not unit.is_rate))


def misspelt(heading: str) -> str | None:
    """The key whose heading this one is a letter or two away from."""
    if UNKNOWN not in said(heading):
        return None
    near = difflib.get_close_matches(_bare(heading), _SPELLINGS, n=1, cutoff=_ALIKE)
    return _SPELLINGS[near[0]] if near else None


def stacked(upper: str, lower: str) -> str:
    """One heading from the two rows of a header, such as `Area` over `m²`, or `Size (m)` over `Length`."""
    if not upper or not lower or upper == lower or (only_unit(lower) and unit_of(upper)):
        return upper or lower
    if not (said(lower) and meaning(lower)):
        return f"{upper} ({lower.strip('()[]')})"
    if said(upper) & {*_BOUNDS, "floor", "place", "gap"}:
        return f"{upper} {lower}"
    unit = unit_of(upper)
    return f"{lower} ({unit})" if unit and not unit_of(lower) else lower


@lru_cache(maxsize=4096)
def trip_meaning(heading: str) -> str | None:
    """What a column of a trip list gives: its origin, destination or weight."""
    key = _TRIPS.get(_bare(heading))
    first, *rest = words(_outside_brackets(heading)) or [""]
    if not key and rest and (not concepts(" ".join(rest)) or "".join(rest) in _LABELS):
        key = _TRIPS.get(first)  # Such as `From machine` or `Origin ID`.
    return None if key == "weight" and instead_of_flow(heading) else key


def instead_of_flow(heading: str) -> str | None:
    """What a heading says that its column holds, if that is no flow."""
    outside, unit = _outside_brackets(heading), unit_of(heading)
    found, spelt = concepts(outside), words(outside)
    if found & {"distance", *SIDES} or (unit and not unit.is_area and not unit.is_rate):
        return "a distance"
    if "cost" in found or re.search(r"[$€£¥]", heading):
        return "a cost"
    if "time" in found:
        return "a time"
    if "closeness" in found and "flow" not in found:
        return "a closeness rating"
    # `Number of crates` counts them, while `Crate number` names one.
    counts = spelt == ["number"] or bool({"of", "de", "di"}.intersection(spelt) and "thing" not in found)
    is_code = "code" in found or heading.strip().endswith("#") or _bare(heading).endswith("nr")
    if (is_code and not counts) or ("thing" in found and "flow" not in found):
        return "a name or number of something"
    return None
