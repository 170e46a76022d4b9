"""The mapping of a layout alone: the table that places the most of an instance's boxes."""

from __future__ import annotations

from typing import Any

from flpgen.errors import InputError, in_file, quote
from flpgen.problem.instance import Instance
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN
from flpgen.sheets.guessing.grid.remarks import remarks
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.cells import stays
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.keys import key_of
from flpgen.sheets.guessing.language.measures import only_unit
from flpgen.sheets.guessing.language.words import is_only_total, speaks_of_total
from flpgen.sheets.guessing.plant.listing import take_status
from flpgen.sheets.guessing.plant.places import kind_of_places
from flpgen.sheets.guessing.proposing import document
from flpgen.sheets.guessing.splitting import split
from flpgen.sheets.keys import SIDES, STATUS
from flpgen.sheets.reading.layouts import find_box
from flpgen.text.labels import Labels
from flpgen.text.sheets import Row, Sheet

_WANTED = "a layout has a name, x, y, and a width and a height or a length and a width"


def _header(table: Table) -> Row | None:
    """One column may be missing, so that it can be named."""
    for row in table.rows[:HEADER_WITHIN]:
        keys = {key_of(row.text(k)) for k in row.filled() if not row.has_number(k)}
        if {"x", "y"} <= keys or (keys & {"x", "y"} and len(keys.intersection(SIDES)) > 1):
            return row
    return None


def has_layout(sheet: Sheet) -> bool:
    return any(map(_header, split(Job([sheet]))))


def guess(instance: Instance, job: Job) -> dict[str, Any]:
    """Rows may be in any order, and other columns are passed over."""
    job.check_found()
    found = [_Layout(table, header, instance) for table in split(job) if (header := _header(table))]
    placing = [layout for layout in found if layout.rank[0]]
    if not (found := [layout for layout in found if not kind_of_places(layout.table, layout.header)] or placing):
        raise InputError(f"there is no layout here; {_WANTED}")
    best, *others = sorted(found, key=lambda layout: layout.rank, reverse=True)
    if others and others[0].rank == best.rank and best.rank[0]:
        places = " and ".join(f"{one.sheet.name}, {one.sheet.place(one.header)}" for one in (best, others[0]))
        raise InputError(f"there are two layouts, in {places}; call one `Today`, or give its title the key `layout`")
    with in_file(best.sheet.name):
        best.finish()
    return document(job)


class _Layout(Columns):
    def __init__(self, table: Table, header: Row, instance: Instance) -> None:
        super().__init__(table, header)
        self._unit, self._labels = instance.unit, Labels([box.name for box in instance.boxes])
        labels = [k for k in self.free if self.key(k) not in ("x", "y", *SIDES)] or self.free
        placed = [row for row in self.rows if any(not row.is_blank(k) for k in self.headed("x"))]
        counts = {k: len({find_box(row.text(k), self._labels) for row in placed} - {None}) for k in labels}
        self._label = max(labels, key=lambda k: (counts[k], self.key(k) == "name"))
        is_today = table.subject(header, ["layout"]) is not None
        self.rank = counts[self._label], len(self.headed(*SIDES)) > 1, is_today

    def doubt(self, column: int, cause: str, keys: object = (), row: Row | None = None) -> None:
        raise InputError(f"{cause}; {_WANTED}", self.sheet.place(row or self.header, column))

    def finish(self) -> None:
        self.take("name", self._label)
        self.take_headed(["x", "y", *SIDES])
        if self.where.keys().isdisjoint(SIDES):
            self.take_headed(["x_max", "y_max"])
        self.take_footprint()
        if missing := [key for key in ("x", "y") if key not in self.where]:
            raise InputError(f"there is no column {missing[0]!r}; {_WANTED}", self.sheet.place(self.header))
        notes = remarks(self.header, self.rows, [self._label], [self.where["x"], self.where["y"]])
        rows = [row for row in self.rows if self._is_entry(row, row in notes)]
        for unit, text, place, _ in (stated := self.units(self.rows, notes)):
            if unit.length != (wanted := (only_unit(self._unit) or stated[0].unit).length):
                raise InputError(f"{quote(text)} is in {unit}, not in {wanted}; units are not converted", place)
        # Such a column pins nothing here. It is read only for a note, so no word in it is a fault.
        for k in self.headed(*STATUS)[:1]:
            self.take(self.key(k) or "", k)
        take_status(self)
        for key in self.where.keys() & set(STATUS):
            texts = ["", *self.texts(k := self.where[key])]
            self.values[k] = {text: "fixed" if stays(key, text) else "movable" for text in texts}
        self.propose("layout", rows)

    def _is_entry(self, row: Row, is_remark: bool) -> bool:
        name = row.text(self._label)
        if any(column >= self.header.width for column in row.filled()) and not is_remark:
            cause = "the row has more cells than the header; put a name or number that holds the separator in quotes"
            raise InputError(cause, self.sheet.place(row))
        is_unplaced = row.is_blank(self.where["x"]) and (not name or speaks_of_total(name))
        if find_box(name, self._labels) is None and (is_remark or is_unplaced or is_only_total(name)):
            return False
        for k in [k for k in self.free if said(self.headings[k]) & {"rotate", "angle"} and row.has_number(k)]:
            if self.sheet.number(row, k) % 180 > 1:
                cause = "a layout has no angles; give the sides along x and y, and this column the key `ignore`"
                raise InputError(cause, self.sheet.place(row, k))
        return True
