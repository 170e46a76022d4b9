"""The floor, where a sheet gives it: as a table of one row, or as lines such as `Floor width, 40`."""

from __future__ import annotations

from typing import NamedTuple

from flpgen.errors import InputError
from flpgen.problem.parts import Floor
from flpgen.sheets.guessing.grid.entries import entry, spelt
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN
from flpgen.sheets.guessing.grid.table import Table, both, preferred
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.headings import Told, said, unit_of
from flpgen.sheets.guessing.language.keys import SETTINGS, key_of
from flpgen.sheets.guessing.language.measures import Stated, only_unit
from flpgen.sheets.keys import SIDES, footprint
from flpgen.sheets.reading.parsing import BOTH_SIDES
from flpgen.text.sheets import Row, Sheet, letters
from flpgen.values import positive


class Setting(NamedTuple):
    """A cell that gives a key of the building. Its label is in the `header`, or with none in its own row."""

    key: str
    label: str
    table: Table
    row: Row
    column: int
    header: Row | None = None

    def propose(self) -> None:
        sheet, row, column = self.table.sheet, self.row, self.column
        own = [k for k in row.filled() if k < column][:1]
        seen = (
            (self.header, [column]) if self.header else (row, [*own, column + 1] if row.is_blank(column + 1) else own)
        )
        # A unit that was typed after the figure is not read.
        values = spelt({column: {sheet.row_at(sheet.index(row)).text(column): row.text(column)}})
        values = values if row.cell(column) != sheet.row_at(sheet.index(row)).cell(column) else {}
        rows, columns = str(sheet.index(row)), {letters(column): self.key}
        entry(self.table, "building", [seen], rows=rows, columns=columns, values=values)
        self.table.job.used(sheet, [self.label])


class StatedFloor(NamedTuple):
    floor: Floor
    units: list[Stated]
    settings: list[Setting]

    @property
    def sheet(self) -> Sheet:
        return self.settings[0].table.sheet


def names_floor(text: str) -> bool:
    """True of `Facility`, `Hall 2` and `Floor size (m)`, but not of `Hall office`."""
    return said(text) - {"area", "shape"} == {"floor"}


def floor_at(table: Table, cells: list[tuple[Row, int]], headings: list[str], header: Row | None = None) -> StatedFloor:
    """The floor whose width and depth stand in two cells."""
    sheet = table.sheet
    sides = [positive(sheet.number(row, column), sheet.place(row, column)) for row, column in cells]
    place = sheet.place(cells[0][0])
    units = [Stated(unit, heading, place, sheet.name) for heading in headings if (unit := unit_of(heading))]
    table.job.used(sheet, headings)
    keyed = zip(("floor_width", "floor_depth"), cells, strict=True)
    return StatedFloor(Floor(*sides), units, [Setting(key, "", table, *cell, header) for key, cell in keyed])


def states_floor(row: Row) -> bool:
    """Whether a row is a line such as `Floor width, 40`, `Width, 40` or `Floor, 40 x 25`."""
    if len(filled := row.filled()) < 2 or row.has_number(filled[0]):
        return False
    label, value = row.text(filled[0]), filled[1]
    if row.has_number(value):
        return len(label) > 1 and (key_of(label, SETTINGS) or "").removeprefix("floor_") in SIDES
    return bool(BOTH_SIDES.fullmatch(row.text(value))) and names_floor(label)


def gives_both_sides(row: Row) -> bool:
    """Whether a row is a line such as `Floor, 40, 25`, which among departments could be one of them."""
    label, *values = row.filled()
    return len(values) == 2 and all(map(row.has_number, values)) and names_floor(row.text(label))


def floor_in_lines(table: Table, rows: list[Row]) -> StatedFloor | None:
    """The floor that lines of a label and a value give."""
    sheet = table.sheet
    lines: dict[str, Row] = {}
    for row in rows[:HEADER_WITHIN]:
        if len(filled := row.filled()) < 2:
            continue
        label, value = row.text(filled[0]), filled[1]
        key = key_of(label, SETTINGS) or ""
        if names_floor(label) and (both := BOTH_SIDES.fullmatch(row.text(value))):
            pair = row._replace(cells=[both[1], both[2]])
            bare = row._replace(cells=[*row.cells[:value], row.text(value)[: both.end(2)], *row.cells[value + 1 :]])
            floor = floor_at(table, [(pair, 0), (pair, 1)], [label, both[3]])
            return floor._replace(settings=[Setting("floor", label, table, bare, value)])
        if gives_both_sides(row):
            return floor_at(table, [(row, filled[1]), (row, filled[2])], [label])
        is_side = key.startswith("floor_") or (
            key in SIDES and (isinstance(label, Told) or is_titled_floor(table, row))
        )
        if is_side and row.has_number(value) and lines.setdefault(key.removeprefix("floor_"), row) is not row:
            raise InputError(f"the {key.replace('_', ' ')} is given twice; keep one", sheet.place(row), sheet.name)
    if not (sides := footprint(lines)):
        return None
    used = [lines[side] for side in sides]
    texts = [row.text(k) for row in used for k in row.filled() if k == row.filled()[0] or only_unit(row.text(k))]
    return floor_at(table, [(row, row.filled()[1]) for row in used], texts)


def is_titled_floor(table: Table, header: Row) -> bool:
    return table.subject(header, ["floor"]) is not None


def propose(stated: list[StatedFloor], job: Job) -> None:
    """The one floor that the sheets give. If `--floor` replaces it, they need not agree."""
    stated = preferred(stated, lambda floor: floor.sheet)
    for setting in stated[0].settings if stated else ():
        setting.propose()
    if stated and not job.floor:
        job.units += stated[0].units
        others = [other for other in stated if other.floor != stated[0].floor]
        job.doubts += [both("give the floor", stated[0].sheet, other.settings[0].table) for other in others]
