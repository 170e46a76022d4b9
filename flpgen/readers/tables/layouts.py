"""A layout in a table: as flpgen writes it, or as a plant keeps today's, under the headings that `convert` takes."""

from __future__ import annotations

from collections.abc import Iterable

from flpgen.errors import InputError, in_file, note, quote, some
from flpgen.problem.instance import Instance
from flpgen.readers.tables.grid.columns import Columns
from flpgen.readers.tables.grid.headers import HEADER_WITHIN
from flpgen.readers.tables.grid.job import Job
from flpgen.readers.tables.grid.remarks import remarks
from flpgen.readers.tables.grid.table import Table
from flpgen.readers.tables.language.cells import is_fixed
from flpgen.readers.tables.language.guessing import key_of
from flpgen.readers.tables.language.headings import SIDES, said
from flpgen.readers.tables.language.measures import only_unit
from flpgen.readers.tables.language.words import is_only_total, speaks_of_total, unquoted
from flpgen.readers.tables.plant.boxes import stays
from flpgen.readers.tables.plant.building import coordinate, kind_of_places
from flpgen.readers.tables.splitting import split
from flpgen.text.labels import TEXT_MARK, Labels
from flpgen.text.sheets import Row, Sheet

#: A box's name, x, y, width and height.
Placed = tuple[str, float, float, float, float]
#: `export` reads a layout too, but has no such flag.
_WHERE = "in `check` or `solve`"
_CURE = (
    "a layout has a name, x, y, and a width and a height or a length and a width, "
    f'and {_WHERE}, `--column "HEADING=KEY"` says which column is which, or that it is to `ignore`'
)


def _header(table: Table) -> Row | None:
    """One column may be missing, so that it can be named."""
    for row in table.rows[:HEADER_WITHIN]:
        keys = {key_of(row.text(k)) for k in row.filled() if not row.has_number(k)}
        if {"x", "y"} <= keys or (keys & {"x", "y"} and len(keys.intersection(SIDES)) > 1):
            return row
    return None


def _says_fixed(key: str | None, text: str) -> bool:
    """Under any other heading than `Fixed` or `Movable`, it takes the word itself."""
    return bool(stays(key, text) if key in ("fixed", "movable") else is_fixed(text))


def has_layout(sheet: Sheet) -> bool:
    return any(map(_header, split(Job([sheet]))))


def read(instance: Instance, job: Job) -> list[Placed]:
    """From the table that places the most boxes. Rows may be in any order, and other columns are passed over."""
    job.check_found()
    found = [_Layout(table, header, instance) for table in split(job) if (header := _header(table))]
    found = [layout for layout in found if not kind_of_places(layout.table, layout.header)] or [
        layout for layout in found if layout.rank[0]
    ]
    if not found:
        raise InputError(f"there is no layout here; {_CURE}")
    best, *others = sorted(found, key=lambda layout: layout.rank, reverse=True)
    if others and others[0].rank == best.rank and best.rank[0]:
        places = " and ".join(f"{one.sheet.name}, {one.sheet.place(one.header)}" for one in (best, others[0]))
        cure = f"call one `Today`, or give `--column SHEET=layout` {_WHERE}"
        raise InputError(f"there are two layouts, in {places}; {cure}")
    with in_file(best.sheet.name):
        return best.boxes()


class _Layout(Columns):
    def __init__(self, table: Table, header: Row, instance: Instance) -> None:
        super().__init__(table, header)
        self._instance = instance
        self._labels = Labels([box.name for box in instance.boxes])
        labels = [k for k in self.free if self.key(k) not in ("x", "y", *SIDES)] or self.free
        placed = [row for row in self.rows if any(not row.is_blank(k) for k in self.headed("x"))]
        counts = {k: len({self._box(row.text(k)) for row in placed} - {None}) for k in labels}
        self._label = max(labels, key=lambda k: (counts[k], self.key(k) == "name"))
        is_today = table.subject(header, ["layout"]) is not None
        self.rank = counts[self._label], len(self.headed(*SIDES)) > 1, is_today

    def _box(self, cell: str) -> int | None:
        """The box that a cell names, with or without its mark."""
        found = (self._labels.get(label) for label in (cell.removeprefix(TEXT_MARK), cell, unquoted(cell)))
        return next((number for number in found if number is not None), None)

    def refusal(self, column: int, cause: str, keys: Iterable[str] = (), row: Row | None = None) -> InputError:
        return InputError(f"{cause}; {_CURE}", self.sheet.place(row or self.header, column))

    def boxes(self) -> list[Placed]:
        self.sheet.check_computed()
        self.take("name", self._label)
        self.take_headed(["x", "y", *SIDES])
        if self.where.keys().isdisjoint(SIDES):
            self.take_headed(["x_max", "y_max"])
        self.take_footprint()
        if missing := [key for key in ("x", "y") if key not in self.where]:
            raise InputError(f"there is no column {missing[0]!r}; {_CURE}", self.sheet.place(self.header))
        notes = remarks(self.header, self.rows, [self._label], [self.where["x"], self.where["y"]])
        boxes = [placed for row in self.rows if (placed := self._placed(row, row in notes))]
        self._check_unit(notes)
        self._note_fixed()
        listed = {placed[0] for placed in boxes}
        for box in self._instance.boxes:
            if box.name not in listed and box.x is not None and box.y is not None and box.width and box.height:
                boxes.append((box.name, box.x, box.y, box.width, box.height))
        return boxes

    def _placed(self, row: Row, is_remark: bool) -> Placed | None:
        instance, name = self._instance, row.text(self._label)
        if any(column >= self.header.width for column in row.filled()) and not is_remark:
            cause = "the row has more cells than the header; put a name or number that holds the separator in quotes"
            raise InputError(cause, self.sheet.place(row))
        if (number := self._box(name)) is None:
            others = [*(gate.name for gate in instance.terminals), *(place.name for place in instance.blocked)]
            is_unplaced = row.is_blank(self.where["x"]) and (not name or speaks_of_total(name))
            if is_remark or is_unplaced or is_only_total(name) or (name and Labels(others).get(name) is not None):
                return None
        box = None if number is None else instance.boxes[number]
        for k in self.free:
            if (
                said(self.headings[k]) & {"rotate", "angle"}
                and row.has_number(k)
                and self.sheet.number(row, k) % 180 > 1
            ):
                cause = f"a layout has no angles; give the sides along x and y, and `--column HEADING=ignore` {_WHERE}"
                raise InputError(cause, self.sheet.place(row, k))
        x, y = coordinate(self, row, "x"), coordinate(self, row, "y")
        if len(self.given(row, "x_max", "y_max")) == 2:
            return (
                box.name if box else name,
                x,
                y,
                coordinate(self, row, "x_max") - x,
                coordinate(self, row, "y_max") - y,
            )
        sides = [self.where.get(key) for key in ("width", "height")]
        if box and box.width and box.height and not box.rotate and all(k is None or row.is_blank(k) for k in sides):
            return box.name, x, y, box.width, box.height
        if None in sides:
            raise InputError(f"the sides of {quote(name)} are missing; {_CURE}", self.sheet.place(row))
        return box.name if box else name, x, y, coordinate(self, row, "width"), coordinate(self, row, "height")

    def _note_fixed(self) -> None:
        """Only an instance pins a box."""
        for k in self.free:
            key = self.key(k)
            rows = [row for row in self.rows if _says_fixed(key, row.text(k))]
            boxes = [self._instance.boxes[n] for row in rows if (n := self._box(row.text(self._label))) is not None]
            if free := [box.name for box in boxes if box.x is None]:
                note(
                    f"{self.sheet.name}: the column {quote(self.headings[k])} pins nothing in a layout, so "
                    f"{some(free)} may move; to pin a box, give its x and y in the instance"
                )

    def _check_unit(self, notes: list[Row]) -> None:
        stated = self.units(self.rows, notes)
        own = only_unit(self._instance.unit)
        for unit, text, place, _ in stated:
            if unit.length != (wanted := (own or stated[0].unit).length):
                raise InputError(f"{quote(text)} is in {unit}, not in {wanted}; units are not converted", place)
