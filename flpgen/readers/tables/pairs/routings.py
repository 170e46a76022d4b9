"""Product routings: each product's volume flows from each of its stops to the next."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from flpgen.errors import InputError, note, quote
from flpgen.readers.tables.grid.columns import Columns
from flpgen.readers.tables.grid.remarks import remarks
from flpgen.readers.tables.grid.table import without
from flpgen.readers.tables.language import cells
from flpgen.readers.tables.language.headings import instead_of_flow
from flpgen.readers.tables.language.words import is_only_total
from flpgen.readers.tables.pairs import amounts
from flpgen.readers.tables.pairs.sources import FLOWS, Link, Source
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

    def links(self, kind: str) -> list[Link]:
        sheet, rows = self.table.sheet, self._entries()
        self._take_columns(rows)
        # A route that is merged over several rows counts once.
        rows = [row for row in rows if not row.only_continues(self.columns.where.values())]
        links = []
        for product in self._products(rows) if self.is_long else ([row] for row in rows):
            stops = [stop for row in product for k in self.stops if not row.is_blank(k) for stop in self._stops(row, k)]
            if not stops:
                raise InputError("the route is missing; name its stops", sheet.place(product[0], self.stops[0]))
            trips = self._trips(product)
            links += [Link(i, j, trips, sheet.place(product[0])) for i, j in pairwise(stops) if i != j]
        return links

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
            columns.take("route", k)
        amounts.take_flow(columns)
        if "flow" not in columns.where:
            raise InputError("the routings have no volumes; add a column `Volume`", self.table.sheet.place(self.header))
        amounts.take_factors(columns, rows)
        for k in columns.figures():
            if k > min(columns.where.values()) and not instead_of_flow(columns.headings[k]):
                cause = f"the column {quote(columns.headings[k])} may change how many trips a volume makes"
                raise columns.refusal(k, cause, ["load", "cost", "stop"])
        amounts.leave_out(columns, rows)
        columns.account(f"flows from {len(rows)} row(s) of routings", rows)

    def _products(self, rows: list[Row]) -> list[list[Row]]:
        """Each product's rows, in the order of their steps. A blank product is the one above."""
        sheet, where = self.table.sheet, self.columns.where
        products, name = defaultdict(list), ""
        for row in rows:
            products[name := row.text(where["product"]) or name].append(row)
        for steps in products.values():
            steps.sort(key=lambda row: sheet.number(row, where["route"]))
            for before, row in pairwise(steps):
                if row.cell(where["route"]) == before.cell(where["route"]):
                    raise InputError("the product has this step twice; give each route a product", sheet.place(row))
        return list(products.values())

    def _stops(self, row: Row, column: int) -> list[int]:
        text = row.text(column)
        if text.isalpha() and self.departments.find(text) is None and all(map(self.departments.knows, text)):
            text = " ".join(text)  # `ACB`, where each department has one letter.
        return self.departments.several(text, self.table.sheet.place(row, column))

    def _trips(self, product: list[Row]) -> float:
        sheet, where = self.table.sheet, self.columns.where
        rows = [row for row in product if not row.is_blank(where["flow"])]
        found = {cells.figure(sheet, row, where["flow"]) * amounts.factor(self.columns, row) for row in rows}
        if len(found) != 1:
            raise InputError(f"the product has {len(found)} volumes; give one", sheet.place(product[0], where["flow"]))
        return found.pop()
