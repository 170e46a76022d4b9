"""The column headings that tables are recognised by."""

from __future__ import annotations

import math
import re
import unicodedata

from flpgen.errors import InputError, quote
from flpgen.readers.sheets import Row, Sheet
from flpgen.readers.text import fold

Headings = dict[str, str]


def _headings(**spellings: str) -> Headings:
    return {word.replace(" ", ""): key for key, words in spellings.items() for word in words.split(",")}


DEPARTMENTS = _headings(
    name="name, department, department name, dept, dept name, box, block, room, facility, activity, machine, "
    "abteilung, bereich, bezeichnung, nom, departement, nombre, departamento",
    id="id, no, nr, number, code, dept id, dept no, department id",
    area="area, size, space, required area, area required, min area, floor area, flache, flaeche, surface, superficie",
    max_aspect="max aspect, aspect, aspect ratio, max aspect ratio, maximum aspect ratio, aspect limit, max ratio, "
    "ratio, seitenverhaltnis",
    min_side="min side, minimum side, min side length, minimum side length, mindestseite",
    width="width, fixed width, w, breite, largeur, ancho",
    height="height, fixed height, h, depth, hohe, tiefe, hauteur, alto",
    rotate="rotate, rotation, rotatable, may rotate, can rotate, drehbar",
    x="x, fixed x",
    y="y, fixed y",
)
TRIPS = _headings(
    origin="from, origin, source, from department, from dept, von, quelle, de, desde, origen",
    destination="to, destination, target, to department, to dept, nach, ziel, vers, a, hasta, destino",
    weight="weight, flow, volume, trips, loads, quantity, qty, amount, count, frequency, menge, fahrten, flux, flujo",
)
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "σ")
_UNIT = re.compile(r"[(\[].*|[\s_,/](in\s|per\s.*)?(sq\.?\s?)?(mm|cm|km|um|m|ft|in|sqm|sqft|day|week|year)?\^?2?$")


def bare(heading: str) -> str:
    """A heading without its unit, accents, spaces and punctuation."""
    text = _UNIT.sub("", fold(heading[:200]).replace("_", " "))
    return "".join(c for c in unicodedata.normalize("NFKD", text) if c.isalnum())


def meaning(heading: str, headings: Headings) -> str | None:
    return headings.get(bare(heading))


def is_total(label: str) -> bool:
    return fold(label).rstrip(":") in _TOTALS


def columns(sheet: Sheet, header: Row, headings: Headings) -> dict[str, int]:
    """The position of each recognised column."""
    found: dict[str, int] = {}
    for column, heading in enumerate(header.texts()):
        if (key := meaning(heading, headings)) and found.setdefault(key, column) != column:
            both = f"{quote(header.text(found[key]))} and {quote(heading)}"
            raise InputError(f"the columns {both} both give the {key}; rename or remove one", sheet.place(header))
    return found


def body(sheet: Sheet, header: Row) -> list[Row]:
    """The rows below a header, without its repeats on later pages."""
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    # A decimal comma without quotes shifts a row, which empty cells at its end would hide.
    widest = max(header.width, min((row.width for row in rows), default=0)) if sheet.delimiter == "," else math.inf
    for row in rows:
        if len(row.cells) > len(header.cells) or row.width > widest:
            cause = "this cell has no heading; add one or, if a comma split a number or name, put that in quotes"
            raise InputError(cause, sheet.place(row, len(header.cells)))
    return rows
