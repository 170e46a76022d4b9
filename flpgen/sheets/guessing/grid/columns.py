"""The columns under a header, each with its key. None that may hold a rule or a size is left out."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from flpgen.errors import note, quote, some
from flpgen.sheets.guessing.grid.entries import Meanings, propose
from flpgen.sheets.guessing.grid.table import Table, padded, used_columns
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import Told, said, speaks_of_rule, unit_of
from flpgen.sheets.guessing.language.keys import (
    DEPARTMENTS,
    PAIRS,
    POWERS,
    STAND_INS,
    TABLE_KEYS,
    key_of,
    misspelt,
    stacked,
)
from flpgen.sheets.guessing.language.measures import Stated, only_unit, unit_in_sentence
from flpgen.sheets.keys import IGNORE, KINDS, NAMING, REPEATED, SIDES, footprint
from flpgen.text.sheets import Row

_LABELS = ("name", "id", "type", "zone", "gate", "obstacle", "corner")
_WORDED = ("rotate", "fixed", "movable", "wall", "rule", "spans_pillars")


class Columns:
    """`where` has the position of each key that was taken, and `free` has the other columns that hold anything."""

    def __init__(self, table: Table, header: Row, kind: str = DEPARTMENTS) -> None:
        self.table, self.sheet, self.header, self.kind = table, table.sheet, header, kind
        self.rows = table.body(header)
        self.headings = padded(header, self.rows)
        self._second_rows: list[Row] = []
        self._join_header_rows()
        self.free = [k for k in used_columns(header, self.rows) if self.key(k) != IGNORE]
        self.where: dict[str, int] = {}
        #: The key of each column that was taken, and what the texts in it mean.
        self.keys: dict[int, str] = {}
        self.values: Meanings = {}
        #: The sides that are no part of the footprint, such as a machine's height.
        self._upright: list[int] = []

    def _join_header_rows(self) -> None:
        """A header may have a row of groups above it, and a row of units or of subheadings below."""
        first = min(row.filled()[0] for row in [self.header, *self.rows])
        for upper in self.table.above(self.header)[-1:]:
            is_title = len(upper.filled()) == 1 and upper.filled()[0] <= first
            if upper.position + 1 == self.header.position and not is_title:
                for k in range(len(self.headings)):
                    if k != first and speaks_of_rule(upper.text(k)) and not any(map(upper.has_number, upper.filled())):
                        self._stack(k, upper.text(k), self.headings[k])
        if self.rows and self._continues_header(lower := self.rows[0], first):
            for k, heading in enumerate(self.headings):
                if not lower.is_blank(k) and key_of(heading) not in _LABELS and (k != first or said(heading)):
                    self._stack(k, heading, lower.text(k))
            self._second_rows = [lower]
            self.rows = [row for row in self.rows if row.cells != lower.cells]

    def _stack(self, column: int, upper: str, lower: str) -> None:
        heading = self.table.job.marked(self.sheet, stacked(upper, lower))
        self.headings[column] = upper if isinstance(upper, Told) and not isinstance(heading, Told) else heading

    def _continues_header(self, row: Row, first: int) -> bool:
        filled = row.filled()
        if any(map(row.starts_with_digit, filled)) or not any(k > first for k in filled):
            return False
        own = [k for k in filled if row.cell(k) != self.header.cell(k)]
        if any(self.key(k) in ("from", "to", *NAMING) for k in own):
            return False
        sizes = [k for k in filled if self.key(k) not in (None, *_LABELS)]
        return first not in own or (bool(sizes) and all(only_unit(row.text(k)) for k in sizes))

    def key(self, column: int) -> str | None:
        return key_of(self.headings[column], self.kind)

    def is_told(self, column: int) -> bool:
        heading = self.headings[column]
        return isinstance(heading, Told) and self.key(column) in heading.keys

    def headed(self, *keys: str) -> list[int]:
        """The free columns with one of these keys. Those that `--column` names put the others aside."""
        found = [k for k in self.free if self.key(k) in keys]
        told = {self.key(k) for k in found if self.is_told(k)}
        return [k for k in found if self.is_told(k) or self.key(k) not in told]

    def entries(self, column: int) -> list[Row]:
        """The rows that have a value in this column, and are more than a lone text."""
        return [row for row in self.rows if not row.is_blank(column) and len(row.filled()) > 1]

    def texts(self, column: int) -> list[str]:
        return [row.text(column) for row in self.entries(column)]

    def figures(self) -> list[int]:
        """The free columns that hold a figure."""
        return [k for k in self.free if any(row.starts_with_digit(k) for row in self.rows)]

    def take(self, key: str, column: int) -> None:
        self.free.remove(column)
        if self.where.setdefault(key, column) == column or key in REPEATED:
            self.keys[column] = key
        else:
            both = f"{quote(self.headings[self.where[key]])} and {quote(self.headings[column])}"
            self.doubt(column, f"the columns {both} both give the {key}")

    def give_back(self, key: str) -> None:
        del self.keys[column := self.where.pop(key)]
        self.free = sorted([*self.free, column])

    def take_headed(self, keys: Collection[str]) -> None:
        for k in self.headed(*keys):
            self.take(self.key(k) or "", k)

    def take_footprint(self) -> None:
        """Of the sides that were taken, call the one along x the width, and the one along y the height."""
        sides = {side: self.where.pop(side) for side in SIDES if side in self.where}
        if pair := footprint(sides):
            self.where["width"], self.where["height"] = (sides.pop(side) for side in pair)
            self._upright = list(sides.values())
        for k in sides.values():
            del self.keys[k]
            if not pair and self.entries(k):
                cause = f"the column {quote(self.headings[k])} does not make a footprint, which needs two sides"
                self.doubt(k, cause, ["min_side"])

    def doubt(self, column: int, cause: str, keys: Iterable[str] = (), row: Row | None = None) -> None:
        """It offers these keys, or else those that the table lacks and the cells fit."""
        lacking = [key for key in TABLE_KEYS[self.kind] if key not in self.where and not key.startswith("floor_")]
        if not self.table.job.knows_aisles and self.key(column) != "frontage":
            lacking = [key for key in lacking if key not in ("frontage", "spans_pillars")]
        heading = self.headings[column]
        offered = dict.fromkeys([*keys, IGNORE] if keys else cells.fitting(lacking, heading, self.texts(column)))
        self.table.job.doubts.append(self.table.refusal(cause, row or self.header, column, heading, offered))

    def leave_out(self, rows: list[Row]) -> None:
        """Say which columns are left out, and refuse any that may be a rule or a size."""
        for k in self.free:
            heading = self.headings[k]
            figures = [row for row in rows if row.starts_with_digit(k) or cells.answer(row.text(k)) is not None]
            if (key := misspelt(heading)) and key not in self.where:
                self.doubt(k, f"unknown column {quote(heading)}; did you mean {quote(key)}? Retype it, or")
            if figures and speaks_of_rule(heading):
                cause = f"the column {quote(heading)} may be a rule or a size, but it is none that flpgen reads here"
                self.doubt(k, cause)
            # A heading that was merged over two columns keeps only the first in CSV.
            may_be_rule = k >= len(self.header.cells) or (k > 0 and self.key(k - 1) not in (None, *_LABELS))
            if not heading and may_be_rule and (numbers := [row for row in figures if row.has_number(k)]):
                self.table.job.doubts.append(self.table.no_heading(numbers[0], k))
        self.table.note_columns(
            self.headings,
            [k for k in self.free if not self._holds_units(k, rows) and (self.entries(k) or not self.key(k))],
        )
        if self._upright:
            sides = " by ".join(quote(self.headings[self.where[key]]) for key in ("width", "height"))
            upright = some(self.headings[k] for k in self._upright)
            note(f"{self.sheet.name}: a footprint is {sides}, so {upright} was left out")

    def propose(self, kind: str, rows: list[Row], only: Collection[str] = (), **more: Any) -> dict[str, Any]:
        """Enter the table in the mapping, with the keys that this kind can have, or `only` with some of them."""
        keys = {k: key for k, key in self.keys.items() if key in KINDS[kind] and (key in only or not only)}
        values = {}
        for k, key in keys.items():
            meanings = {text: cells.meaning(key, text) for text in set(self.texts(k))} if key in _WORDED else {}
            values[k] = {text: to for text, to in sorted(meanings.items()) if to} | self.values.get(k, {})
            told = getattr(self.headings[k], "keys", ())
            keys[k] = next((other for other in told if STAND_INS.get(other) == key), key)
        texts = [*(self.headings[k] for k in [*self.keys, *self._upright]), *self.table.titles(self.header)]
        self.table.job.used(self.sheet, texts)
        return propose(self.table, kind, self.header, keys, rows, values, **more)

    def _measured(self) -> list[int]:
        return sorted(k for key, k in self.where.items() if key in POWERS and self.entries(k))

    def _holds_units(self, column: int, rows: list[Row]) -> bool:
        texts = [row.text(column) for row in rows if not row.is_blank(column)]
        is_placed = "unit" in said(self.headings[column]) or column - 1 in self._measured()
        return self.kind != PAIRS and is_placed and bool(texts) and all(map(only_unit, texts))

    def units(self, rows: list[Row], remarks: list[Row]) -> list[Stated]:
        """The units that the headings, a column of units, and the titles and footnotes state."""
        sheet, measured = self.sheet, self._measured()
        stated = [
            Stated(unit, self.headings[k], sheet.place(self.header, k), sheet.name)
            for k in measured
            if (unit := unit_of(self.headings[k]))
        ]
        all_stated = len(stated) == len(measured)
        places = [(row, k) for row in [*self._second_rows, *remarks] for k in measured]
        for k in self.free:
            if measured and ("unit" in said(self.headings[k]) or self._holds_units(k, rows)):
                places += [(row, k) for row in rows]
        for row, k in places:
            if unit := only_unit(row.text(k)):
                stated.append(Stated(unit, row.text(k), sheet.place(row, k), sheet.name))
        if not all_stated:
            sentences = {row.sentence(): sheet.place(row) for row in [*self.table.above(self.header), *remarks]}
            for text, place in (sentences | {sheet.caption: ""}).items():
                if unit := unit_in_sentence(text):
                    stated.append(Stated(unit, text, place, sheet.name))
        return stated
