"""Product routings: each product's volume flows from each of its stops to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flpgen.errors import InputError, note, quote
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import remarks
from flpgen.sheets.guessing.grid.table import without
from flpgen.sheets.guessing.language.headings import instead_of_flow
from flpgen.sheets.guessing.language.words import is_only_total
from flpgen.sheets.guessing.pairs import amounts
from flpgen.sheets.guessing.pairs.sources import FLOWS, Source
from flpgen.text.sheets import Row


@dataclass(eq=False)
class Routings(Source):
    columns: Columns
    #: The columns that name the stops, in their order.
    stops: list[int]
    #: Whether each stop has a row of its own.
    is_long: bool = False

    @property
    def kinds(self) -> set[str]:
        return {FLOWS}

    def propose(self, kinds: set[str]) -> dict[str, Any]:
        self._take_columns(rows := self._entries())
        for k in self.stops:
            self.departments.with_flow |= self.departments.mention(self.columns, k, rows)
        return self.columns.propose("routings", rows)

    def _entries(self) -> list[Row]:
        table, rows = self.table, self.columns.rows
        table.note_titles(self.header)
        others = remarks(self.header, rows, self.stops, self.columns.figures())
        others = [row for row in others if not any(self.departments.knows(row.text(k)) for k in self.stops)]
        table.note_remarks(others)
        totals = [row for row in rows if any(is_only_total(row.text(k)) for k in row.filled()[:1])]
        for row in totals:
            note(f"{table.sheet.name}: left out the total in {table.sheet.place(row)}")
        return without(rows, others + totals)

    def _take_columns(self, rows: list[Row]) -> None:
        columns = self.columns
        for k in self.stops:
            columns.take("route" if len(self.stops) == 1 and not self.is_long else "stop", k)
        for k in columns.headed("product")[:1]:
            columns.take("product", k)
        for k in [k for k in columns.headed("stop", "route") if k in columns.figures() and self.is_long][:1]:
            columns.take("step", k)
        amounts.take_flow(columns)
        if "flow" not in columns.where and not columns.free:
            raise InputError("the routings have no volumes; add a column `Volume`", self.table.sheet.place(self.header))
        amounts.take_factors(columns, rows)
        for k in columns.figures():
            if k > min(columns.where.values()) and not instead_of_flow(columns.headings[k]):
                cause = f"the column {quote(columns.headings[k])} may change how many trips a volume makes"
                columns.doubt(k, cause, ["load", "cost", "stop"])
        amounts.leave_out(columns, rows)
        amounts.check_repeats(columns, rows)
