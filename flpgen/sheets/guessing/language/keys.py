"""From a heading to its key, by what `--column` says or else by the headings that are listed here."""

from __future__ import annotations

import difflib
import re
from functools import lru_cache

from flpgen.sheets.guessing.language.headings import (
    Told,
    bare,
    counted,
    instead_of_flow,
    outside_brackets,
    said,
    unit_of,
)
from flpgen.sheets.guessing.language.measures import only_unit
from flpgen.sheets.guessing.language.words import UNKNOWN, concepts, plain, says_near, words
from flpgen.sheets.keys import FLOOR_SIDES, IGNORE, KINDS, LIMITS, POSITION, SIDES

#: Each sort of table is asked for its own keys, as `Quantity` counts machines in one and trips in another.
DEPARTMENTS, PLACES, PAIRS, ROUTINGS, SETTINGS = "departments", "places", "pairs", "routings", "settings"
TEXT_SETTINGS = ("unit", "distance", "title", "source")
TABLE_KEYS = {
    DEPARTMENTS: (*KINDS["departments"], *FLOOR_SIDES, "aisle"),
    PLACES: ("name", "id", "type", *SIDES, *POSITION, "zone", *LIMITS, "gate", "obstacle", "corner"),
    PAIRS: KINDS["trips"],
    ROUTINGS: ("flow", "cost", "load", "route", "stop", "product"),
    SETTINGS: (*SIDES, "max_aspect", "min_side", *FLOOR_SIDES, "aisle", "frontage", *TEXT_SETTINGS),
}
#: What `--column` can say. As a title, `layout` is today's layout. `aisles` and `pillars` are a title or a type.
TOLD_KEYS = (*dict.fromkeys(key for keys in TABLE_KEYS.values() for key in keys), "layout", "aisles", "pillars", IGNORE)
#: No heading is guessed to have these keys. If `--column` gives one, the table is sorted as if it had the other.
STAND_INS = {"centre_x": "x", "centre_y": "y", "copies": "count"}
#: 1 for a length, 2 for an area.
POWERS = dict.fromkeys((*SIDES, *FLOOR_SIDES, *POSITION, *LIMITS, "min_side", "contact", "gap", "aisle"), 1)
POWERS |= {"frontage": 1, "max_gap": 1, "area": 2, "area_each": 2}

#: Whole headings, of which `--workbook` writes the first.
HEADINGS = {
    "name": "Department, name, department name, dept, dept name, box, block, room, facility, activity, machine, "
    "abteilung, bereich, bezeichnung, nom, departement, nombre, departamento, nome, reparto, naam, afdeling, nazwa, "
    "název, namn, navn, nimi, название, 名称",
    "id": "ID, no, nr, number, code, dept id, dept no, department id",
    "type": "Type, kind, typ, tipo",
    "area": "Area, size, space, required area, area required, min area, floor area, fläche, surface, superficie",
    "area_each": "Area each, unit area",
    "count": "Count, qty, quantity, units, pcs, no off, no of rooms, number of rooms, no of units, number of units, "
    "qty required, quantity required, number required, no required, anzahl, anz, menge, stück, stk, stückzahl, "
    "quantité, qté, cantidad, quantità, quantidade, aantal, ilość, liczba, počet, antal, количество, 数量",
    "length": "Length, länge, longueur",
    "width": "Width, fixed width, breite, largeur, ancho",
    "depth": "Depth, tiefe",
    "height": "Height, fixed height, höhe, hauteur, alto",
    "max_aspect": "Max aspect, aspect, aspect ratio, max aspect ratio, maximum aspect ratio, aspect limit, max ratio, "
    "ratio, seitenverhältnis",
    "min_aspect": "Min aspect",
    "min_side": "Min side, minimum side, min side length, minimum side length, mindestseite",
    "rotate": "Rotate, rotation, rotatable, may rotate, can rotate, drehbar",
    "x": "X, fixed x",
    "y": "Y, fixed y",
    "fixed": "Fixed",
    "movable": "Movable",
    "wall": "Wall, on perimeter",
    "zone": "Zone",
    **{f"{a}_min": f"{a.upper()} min, {a} low, {a} from, {a} start, {a} von" for a in "xy"},
    **{f"{a}_max": f"{a.upper()} max, {a} up, {a} high, {a} to, {a} end, {a} bis, {a}2" for a in "xy"},
    "next_to": "Next to, à côté de, al lado de, junto a, adyacente a, adjacent à, accanto a",
    "contact": "Contact",
    "apart_from": "Away from",
    "gap": "Min gap",
    "near": "Near",
    "max_gap": "Max gap",
    "frontage": "Frontage, gangfront, frontlänge",
    "spans_pillars": "Spans pillars, spans columns, may span pillars, may span columns, can span pillars, "
    "can span columns, pillars allowed, columns allowed, stützen erlaubt, stützen zulässig",
    "gate": "Gate",
    "obstacle": "Obstacle",
    "corner": "Corner",
    "from": "From, origin, source, from department, from dept, start, von, quelle, de, desde, origen, origine, da, "
    "origem, van, od, z, från, fra, откуда, 从, 起点",
    "to": "To, destination, target, to department, to dept, end, nach, ziel, vers, a, hasta, hacia, destino, "
    "destinazione, para, naar, do, till, til, куда, 到, 终点",
    "flow": "Flow, weight, volume, trips, loads, quantity, qty, amount, count, frequency, menge, fahrten, flux, flujo",
    "cost": "Cost per trip, unit cost, unit costs, cost rate, kostensatz",
    "load": "Units per load, batch, batch size, lot size, load size, unit load, transfer batch, losgröße, "
    "taille de lot",
    "closeness": "Closeness, adjacency",
    "rule": "Rule, constraint, regel, règle, regla, regola",
    "route": "Route, routing, process route, sequence, operation sequence, arbeitsfolge, ablauf, gamme, ruta, "
    "secuencia",
    "stop": "Stop, via, step, op, operation, station, schritt, arbeitsgang, ag, étape, paso, operación, fase",
    "product": "Product, part, item, article, part no, part number, produkt, teil, artikel, produit, pièce, producto, "
    "pieza",
    **{f"floor_{side}": f"Floor {side}" for side in SIDES},
    "aisle": "Aisle width",
    "unit": "Unit of length, length unit",
    "distance": "Distance measure, distance metric, metric",
    "title": "Instance name",
    "source": "Instance source",
}

_RATIO = "aspect ratio shape side length width depth height fixed"
#: What else a heading may speak of, by `words`: any one of these, with those in brackets optional.
_PATTERNS = {
    "area": "area [min floor fixed total]",
    "area_each": "area each [min floor unit]",
    **{side: f"{side} [shape fixed layout]" for side in SIDES},
    "max_aspect": f"aspect [max {_RATIO}] | ratio [max {_RATIO}]",
    "min_aspect": f"min aspect [{_RATIO}] | min ratio [{_RATIO}]",
    "min_side": "min side [length fixed] | min width",
    "rotate": "rotate [fixed]",
    **{axis: f"{axis} [position fixed layout corner]" for axis in "xy"},
    "fixed": "fixed [position movable] | not movable",
    "movable": "movable",
    "wall": "wall [outer side floor next_to]",
    "zone": "zone [name]",
    **{limit: f"{limit.replace('_', ' ')} [zone position]" for limit in LIMITS},
    "next_to": "next_to",
    "contact": "contact [min length side wall]",
    "apart_from": "apart_from | not next_to",
    "gap": "gap [min safety distance spacing] | min distance [safety apart_from] | min spacing [safety] "
    "| safety distance | safety spacing | apart_from distance",
    "max_gap": "max gap [distance] | max distance | max spacing",
    "frontage": "frontage [min aisle length] | aisle contact [min length]",
    "gate": "gate [name code]",
    "obstacle": "obstacle [name code area]",
    "corner": "corner [name code]",
    "cost": "cost each | cost factor | factor [flow]",
    "closeness": "closeness [code next_to]",
    **{f"floor_{side}": f"floor {side} [shape fixed]" for side in SIDES},
    "aisle": "aisle [min width gap]",
}
#: How alike, from 0 to 1, a heading and a known one must be to count as misspelt.
_ALIKE = 0.8


def _spelling(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text))


@lru_cache
def _headings(table: str) -> dict[str, str]:
    keys = [key for key in HEADINGS if key in TABLE_KEYS[table] and (key, table) != ("product", PAIRS)]
    return {_spelling(heading): key for key in keys for heading in HEADINGS[key].split(",")}


def _fits(found: frozenset[str], pattern: str) -> bool:
    needed, _, optional = pattern.rstrip("] ").partition("[")
    return set(needed.split()) <= found <= {*needed.split(), *optional.split()}


def key_of(heading: str, table: str = DEPARTMENTS) -> str | None:
    """What a column is in this kind of table."""
    if isinstance(heading, Told):
        for key in heading.keys:
            if key == IGNORE or key in TABLE_KEYS[table]:
                return STAND_INS.get(key, key)
    return _guess(str(heading), table)


@lru_cache(maxsize=4096)
def _guess(heading: str, table: str) -> str | None:
    found, known = said(heading), _headings(table)
    if "%" in heading and table not in (PAIRS, ROUTINGS):
        return None
    # `X to` and `X2` speak of no more than `X` does.
    if (name := known.get(_spelling(outside_brackets(heading)))) in LIMITS:
        return name
    for key, patterns in _PATTERNS.items():
        if key in TABLE_KEYS[table] and any(_fits(found, one) for one in patterns.split("|")):
            return key
    if "max_gap" in TABLE_KEYS[table] and says_near(outside_brackets(heading)):
        return "max_gap" if unit_of(heading) else "near" if table == DEPARTMENTS else None
    if table in (PAIRS, ROUTINGS):
        return _guess_for_flows(heading, table)
    name = known.get(_spelling(heading)) or known.get(bare(heading))
    # `Area (max)` says more than its first word.
    says_more = bool(found - said(outside_brackets(heading)) - {"area"})
    return None if name in _PATTERNS and says_more else name


def _guess_for_flows(heading: str, table: str) -> str | None:
    known, each = _headings(table), counted(heading)
    is_per_trip = each is not None and (each == "move" or "flow" in concepts(each))
    unit = unit_of(heading)
    if instead_of_flow(heading) == "a cost":
        is_rate = is_per_trip or each == "unit" or unit is not None
        return "cost" if is_rate or known.get(bare(heading)) == "cost" else None
    if is_per_trip and "time" not in said(heading):
        return "load"
    key = known.get(bare(heading))
    first, *rest = words(outside_brackets(heading)) or [""]
    if not key and rest and (concepts(" ".join(rest)) <= {"area", "zone"} or key_of("".join(rest)) in ("name", "id")):
        key = known.get(first)  # Such as `From machine` or `Origin ID`.
    return None if key == "flow" and instead_of_flow(heading) else key


def misspelt(heading: str) -> str | None:
    """The key of a size or a position whose heading this one is a letter or two away from."""
    if UNKNOWN not in said(heading):
        return None
    sizes = ("area", "max_aspect", "min_side", "rotate", "x", "y", *SIDES)
    spellings = {spelling: key for spelling, key in _headings(DEPARTMENTS).items() if key in sizes}
    near = difflib.get_close_matches(bare(heading), spellings, n=1, cutoff=_ALIKE)
    return spellings[near[0]] if near else None


def stacked(upper: str, lower: str) -> str:
    """One heading from the two rows of a header, such as `Area` over `m²`, or `Size (m)` over `Length`."""
    if not upper or not lower or upper == lower or (only_unit(lower) and unit_of(upper)):
        return upper or lower
    if isinstance(lower, Told):
        return lower
    if not (said(lower) and key_of(lower)) or only_unit(lower):
        return f"{upper} ({lower.strip('()[]')})"
    if said(upper) & {"min", "max", "floor", "place", "gap", "spacing", "aisle", "zone", "layout"}:
        return f"{upper} {lower}"
    unit = unit_of(upper)
    return f"{lower} ({unit})" if unit and not unit_of(lower) else lower
