"""What holds for the whole plant, as lines such as `Aisle width, 1.5` give it. The floor's lines are in `floors`."""

from __future__ import annotations

import re

from flpgen.errors import InputError, note, quote
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language.headings import BOUNDS, Told, said, speaks_of_rule, unit_of
from flpgen.sheets.guessing.language.keys import PAIRS, SETTINGS, TEXT_SETTINGS, key_of
from flpgen.sheets.guessing.language.measures import Stated, only_unit
from flpgen.sheets.guessing.language.words import UNKNOWN
from flpgen.sheets.guessing.plant.floors import Setting, states_floor
from flpgen.sheets.keys import IGNORE, SIDES
from flpgen.text.sheets import Row

_FIGURES = ("aisle", "frontage", "max_aspect", "min_side")


def _key(row: Row) -> str | None:
    """What a line of a label and a value sets."""
    if len(filled := row.filled()) < 2 or row.has_number(filled[0]):
        return None
    label = row.text(filled[0])
    # A gap for no box in particular is one for all.
    key = key_of(label, SETTINGS) or ("aisle" if key_of(label, PAIRS) == "gap" else None)
    if key in _FIGURES:
        return key if row.starts_with_digit(filled[1]) else None
    is_text = key in ("title", "source") or not row.has_number(filled[1])
    return key if key in TEXT_SETTINGS and is_text and len(filled) == 2 else None


def with_unit_apart(row: Row) -> Row:
    """`Aisle width, 2 m` as if it were `Aisle width, 2, m`."""
    if len(filled := row.filled()) == 2 and key_of(row.text(filled[0]), SETTINGS) not in (None, "title", "source"):
        found = re.fullmatch(r"([\d.,]+)\s*(\D+)", row.text(filled[1]))
        if found and only_unit(found[2]):
            return row._replace(cells=[*row.cells[: filled[1]], found[1], found[2]])
    return row


def _may_be_department(row: Row) -> bool:
    """`Corridor, 60` may be one, while `Aisle width, 2` and `Aisle (m), 2` are not."""
    label = row.text(row.filled()[0])
    return said(label) in ({"aisle"}, {"frontage"}) and not unit_of(label) and not isinstance(label, Told)


def states_setting(row: Row) -> bool:
    return states_floor(row) or (_key(row) is not None and not _may_be_department(row))


def settings_in(table: Table, rows: list[Row], has_floor: bool) -> list[Setting]:
    """The settings among lines that belong to no table. One that may be a rule is not left out."""
    found = []
    for row in rows:
        first, *values = row.filled()
        label = row.text(first)
        # Without aisles, a frontage may be the building's, on its street.
        if (key := _key(row)) and (key != "frontage" or table.job.knows_aisles or isinstance(label, Told)):
            found.append(Setting(key, label, table, row, values[0]))
        elif values and said(label) == {"unit"} and only_unit(row.text(values[0])):
            found.append(Setting("unit", label, table, row, values[0]))
        elif values and row.starts_with_digit(values[0]) and not states_floor(row):
            is_frontage = "frontage" in said(label) and (table.job.knows_aisles or _has_unit(row))
            keys = ["frontage"] if is_frontage else ["aisle", "floor_width", "floor_depth", "max_aspect"]
            if is_frontage or _may_be_rule(row, has_floor):
                cause = f"{quote(label)} may be a rule or a size"
                table.job.doubts.append(table.refusal(cause, row, None, label, [*keys, IGNORE]))
    return found


def _has_unit(row: Row) -> bool:
    return bool(unit_of(row.text(row.filled()[0]))) or any(only_unit(row.text(k)) for k in row.filled()[2:])


def _may_be_rule(row: Row, has_floor: bool) -> bool:
    label = row.text(row.filled()[0])
    found = said(label)
    if isinstance(label, Told) or found & {"ceiling", "height", "area"} or len(row.filled()) > 3:
        return False
    # The size of a door or a column is neither the floor's nor an aisle's, and an aisle is given by no length.
    is_other = found & {"gate", "obstacle"} or (has_floor and found & {"length", "depth"})
    is_length = bool(_has_unit(row) or found.intersection(SIDES)) and not is_other
    return bool(
        found & {"aisle", "gap"} or (found & BOUNDS and speaks_of_rule(label)) or (UNKNOWN in found and is_length)
    )


def refuse_among_departments(table: Table, row: Row) -> None:
    """A line such as `Max aspect, 3` must not be left out or become a box."""
    label = row.text(row.filled()[0])
    if _key(row) in _FIGURES and not _may_be_department(row):
        cause = f"{quote(label)} is a rule, but stands among the departments; put an empty row above it"
        table.job.doubts.append(InputError(cause, table.sheet.place(row), table.sheet.name))
    elif _key(row) == "frontage" and table.job.knows_aisles:
        cause = f"{quote(label)} may be a rule or a department; as a rule, call it `Min frontage`, below an empty row"
        table.job.doubts.append(InputError(cause, table.sheet.place(row), table.sheet.name))


def propose(setting: Setting) -> None:
    key, label, table, row, column, _ = setting
    sheet = table.sheet
    if key == "min_side":
        cause = f"{quote(label)} is a rule, which is read only as a column of the department table; move it there"
        return table.job.doubts.append(InputError(cause, sheet.place(row), sheet.name))
    if key == "aisle" and "aisle" in said(label) and not isinstance(label, Told) and row.text(column) != "0":
        note(
            f"{sheet.name}: took {quote(label)} as the clearance, the least gap between any two boxes; aisles that "
            "traffic uses go in a table titled `Aisles`, and a line `Frontage` puts each box on one"
        )
    if key in ("aisle", "frontage", "unit"):
        units = {label: unit_of(label)} | {row.text(k): only_unit(row.text(k)) for k in (column, column + 1)}
        place = sheet.place(row, column)
        table.job.units += [Stated(unit, text, place, sheet.name) for text, unit in units.items() if unit]
    return setting.propose()
