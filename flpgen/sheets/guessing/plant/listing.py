"""What each column of the department table gives, where its heading alone does not settle that."""

from __future__ import annotations

import re
from itertools import chain

from flpgen.errors import quote, some
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import said, unit_of
from flpgen.sheets.guessing.language.places import kind, told_type
from flpgen.sheets.guessing.language.words import UNKNOWN, words
from flpgen.sheets.guessing.plant import floors
from flpgen.sheets.guessing.plant.areas import take_areas
from flpgen.sheets.guessing.plant.floors import Setting, StatedFloor
from flpgen.sheets.guessing.plant.naming import take_names
from flpgen.sheets.keys import LIMITS, SIDES, footprint
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

_RULE_KEYS = ["max_aspect", "min_aspect", "min_side", "rotate", "x", "y", *LIMITS, "fixed", "movable", "wall", "zone"]
_RULE_KEYS += ["next_to", "apart_from", "gap"]
#: A column with one of these headings could be a rule or a chart's column, if a department has the name too.
_CLASHING = ("x", "y", "w", "h")
#: `Area 1` and `Area B` label departments.
_LABEL = re.compile(r"\d|\s\w$")


class Listing(Columns):
    """The columns of a table that lists departments, or the floor, with their sizes."""

    def __init__(self, table: Table, header: Row) -> None:
        super().__init__(table, header)
        #: The floor and the aisle, if some of the columns give them.
        self.floor: StatedFloor | None = None
        self.settings: list[Setting] = []
        self._take_floor()
        take_names(self)
        #: The columns that are headed by departments, and so are a chart's.
        self.chart = self._chart()
        self.free = [k for k in self.free if k not in self.chart]
        self._take_aisle()
        for k in self.headed(*(f"floor_{side}" for side in SIDES)):
            # Where its rows are called facilities, a table's `Facility width` is each one's own.
            self.take((self.key(k) or "").removeprefix("floor_"), k)
        self.take_headed(SIDES)
        take_rules(self)
        self.take_footprint()
        take_areas(self)
        self._take_type()

    def _take_floor(self) -> None:
        """Read a floor from the first two cells of a column `Facility`, or from `Floor width` and the like."""
        keys = {k: self.key(k) or "" for k in self.free}
        for k in self.free[1:]:
            entries = self.entries(k)
            is_pair = len(entries) == 2 and entries == self.rows[:2] and all(row.has_number(k) for row in entries)
            # A column `Floor` holds storeys, and `Floor area` holds areas.
            is_storey = len(self.rows) == 2 or fold(self.headings[k]) == "floor"
            if is_pair and floors.names_floor(self.headings[k]) and keys[k] != "area" and not is_storey:
                self.floor = floors.floor_at(self.table, [(row, k) for row in entries], [self.headings[k]], self.header)
                self.free.remove(k)
                return
        sides = {key.removeprefix("floor_"): k for k, key in keys.items() if key.startswith("floor_")}
        has_sizes = any(key in ("area", "area_each", *SIDES) for key in keys.values())
        if has_sizes and (pair := footprint(sides)):
            columns = [sides[side] for side in pair]
            if all(len(set(self.texts(k))) == 1 for k in columns):
                places = [(self.entries(k)[0], k) for k in columns]
                self.floor = floors.floor_at(self.table, places, [self.headings[k] for k in columns], self.header)
                self.free = [k for k in self.free if k not in sides.values()]

    def _take_aisle(self) -> None:
        """A bare `Aisle` may be an address."""
        for k in self.headed("aisle"):
            if len(set(self.texts(k))) == 1 and (self.is_told(k) or len(said(self.headings[k])) > 1):
                self.settings.append(Setting("aisle", self.headings[k], self.table, self.entries(k)[0], k, self.header))
                self.free.remove(k)

    def _chart(self) -> list[int]:
        names = {fold(row.text(k)) for row in self.rows for k in self.keys} - {""}
        named = [k for k in self.free if fold(self.header.text(k)) in names and not self.is_told(k)]
        rules = [self.header.text(k) for k in named if self._is_size(k) and not _LABEL.search(self.headings[k])]
        if len(rules) == len(named):
            return []
        if clash := [text for text in rules if len(text) > 1 or fold(text) in _CLASHING]:
            cause = f"{some(clash)} is both a heading and a department"
            self.doubt(self.header.texts().index(clash[0]), cause)
        return named

    def _is_size(self, column: int) -> bool:
        return self.key(column) in ("area", "max_aspect", "min_side", "rotate", "x", "y", *SIDES)

    def _take_type(self) -> None:
        if "x" not in self.where:
            return
        for k in [*self.headed("type"), *self.free]:
            is_type = self.key(k) == "type" or all(len(words(text)) <= 2 for text in self.texts(k))
            # `Portable` only begins like the Italian for a door.
            known = [word for word in chain(*map(words, self.texts(k))) if UNKNOWN not in said(word)]
            is_told = self.is_told(k) or any(map(told_type, self.texts(k)))
            if "type" not in self.where and is_type and (is_told or any(map(kind, known))):
                self.take("type", k)


def take_rules(columns: Columns) -> None:
    """The keys that any table about departments may have. A `Contact` alone is a person."""
    columns.take_headed(_RULE_KEYS)
    if "next_to" in columns.where:
        columns.take_headed(["contact"])
    if "apart_from" in columns.where:
        take_gap(columns)
    _take_near(columns)


def _take_near(columns: Columns) -> None:
    """With no distance, `Near` may be only a wish. If it names departments, it is asked about later."""
    # Among a department's many figures, a `Distance` with no unit may be any.
    lengths = [k for k in distances(columns) if unit_of(columns.headings[k]) or not isinstance(columns, Listing)]
    lengths += [k for k in columns.headed("max_gap") if k in columns.figures()]
    for k in columns.headed("near"):
        if lengths or columns.is_told(k):
            columns.take("near", k)
    if "near" in columns.where:
        columns.take_headed(["max_gap"])
        for k in [k for k in distances(columns) if "min" not in said(columns.headings[k])]:
            columns.take("max_gap", k)
        if "gap" in columns.where and columns.where.keys().isdisjoint(("max_gap", "apart_from")):
            cause = f"{quote(columns.headings[columns.where['gap']])} may be the greatest gap to what is near"
            columns.doubt(columns.where["gap"], cause, ["max_gap"])


def take_status(columns: Columns) -> None:
    """Under any heading, the words `fixed` and `movable` say which boxes stay."""
    for k in list(columns.free):
        is_taken = columns.where.keys() & {"fixed", "movable"}
        if not is_taken and any(cells.is_fixed(text) is not None for text in columns.texts(k)):
            columns.take("fixed", k)
    # A blank is movable, unless the column only marks the movable ones.
    marks = [
        (key, text)
        for key in ("fixed", "movable")
        if key in columns.where
        for text in columns.texts(columns.where[key])
    ]
    is_fixed = not any(cells.answer(text) is False or cells.stays(key, text) for key, text in marks)
    for key in {key for key, _ in marks}:
        if is_fixed == (key == "fixed"):
            columns.values[columns.where[key]] = {"": "yes"}


def take_gap(columns: Columns) -> None:
    """Beside what to keep apart, any distance is the gap."""
    for k in distances(columns):
        if "gap" not in columns.where:
            columns.take("gap", k)


def distances(columns: Columns) -> list[int]:
    return [k for k in columns.figures() if said(columns.headings[k]) - {"min"} in ({"distance"}, {"spacing"})]
