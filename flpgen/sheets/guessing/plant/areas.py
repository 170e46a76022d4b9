"""Which column gives a department's area: its own, or that of each of the things that another column counts."""

from __future__ import annotations

import re

from flpgen.errors import quote
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.language.headings import counted, said
from flpgen.sheets.guessing.language.words import plain, words

#: So many letters of `bed` or `Maschine` must begin a word of the heading that counts them.
_STEM = 4
_MACHINE = r"(machine|maschine|maquina)[sn]?"
_COUNTS_MACHINES = re.compile(rf"((number of|no\.? of|anzahl|nombre de|numero de) ?)?{_MACHINE}(?<=[sn])")


def take_areas(columns: Columns) -> None:
    areas, each = columns.headed("area"), columns.headed("area_each")
    totals = [k for k in areas if "total" in said(columns.headings[k])]
    if len(areas) == 2 and len(totals) == 1 and _counts(columns):
        areas, each = totals, [k for k in areas if k not in totals]
    for key, found in (("area", areas), ("area_each", each)):
        for k in found:
            columns.take(key, k)
    if each and not areas:
        _take_count(columns, each[0])
    elif len(counts := _counts(columns)) == 1 and (each or not areas or columns.is_told(counts[0])):
        columns.take("count", counts[0])
    elif areas and not each and not totals and not columns.is_told(areas[0]):
        _refuse_count(columns, areas[0])


def _take_count(columns: Columns, each: int) -> None:
    # After the names, `Number` may count.
    if not columns.figures() and columns.where.get("id", -1) > columns.where.get("name", 0):
        column = columns.where["id"]
        columns.give_back("id")
        columns.take("count", column)
    elif len(counts := _counts(columns, counted(columns.headings[each]))) == 1:
        columns.take("count", counts[0])
    elif columns.figures() or columns.is_told(each):
        cause = f"{quote(columns.headings[each])} is an area for each, and it is unclear which column counts them"
        columns.doubt([*counts, *columns.figures(), each][0], cause, ["count"] if columns.figures() else ["area"])
    else:
        # With no other figure there is nothing to multiply, as under `Area per department`.
        columns.give_back("area_each")
        columns.take("area", each)


def _refuse_count(columns: Columns, area: int) -> None:
    """A department's `Area` holds all its machines, but `Machine area` may hold one, as may `Room area` by `Rooms`."""
    is_machines = re.search(_MACHINE, plain(columns.headings[area]))
    plurals = {f"{word}s" for word in words(columns.headings[area])}
    things = [k for k in columns.figures() if plurals.intersection(words(columns.headings[k]))]
    for k in things + (_counts(columns) if is_machines else columns.headed("count")):
        if any(row.has_number(k) and columns.sheet.number(row, k) != 1 for row in columns.rows):
            cause = f"with {quote(columns.headings[k])} beside it, this may be the area of each or of all"
            columns.doubt(area, cause, ["area_each", "area"])


def _counts(columns: Columns, thing: str | None = None) -> list[int]:
    """The columns that are headed as a count, or else that count this thing or the machines."""

    def counts(heading: str) -> bool:
        spelt = words(heading)
        if thing and any(word.startswith(thing[:_STEM]) for word in spelt):
            return "code" not in said(heading) or not {"of", "de", "di"}.isdisjoint(spelt)
        return bool(_COUNTS_MACHINES.fullmatch(plain(heading)))

    return columns.headed("count") or [k for k in columns.figures() if counts(columns.headings[k])]
