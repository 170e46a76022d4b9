"""Pair lists: one row for each pair, with its flow, its rating or its rule."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass
from functools import cached_property

from flpgen.errors import InputError, note, quote
from flpgen.problem.rules import Adjacent, Apart
from flpgen.readers.tables.grid.columns import Columns
from flpgen.readers.tables.grid.remarks import remarks
from flpgen.readers.tables.grid.table import without
from flpgen.readers.tables.grid.totals import is_sum
from flpgen.readers.tables.language.cells import answer
from flpgen.readers.tables.language.guessing import key_of
from flpgen.readers.tables.language.headings import said
from flpgen.readers.tables.language.keys import IGNORE, ROUTINGS
from flpgen.readers.tables.language.words import is_only_total, speaks_of_total, words
from flpgen.readers.tables.pairs import amounts
from flpgen.readers.tables.pairs.closeness import letter
from flpgen.readers.tables.pairs.sources import COSTS, FLOWS, GAPS, RATINGS, Link, Source, kind_by_title, value
from flpgen.readers.tables.plant.demands import Demand, Kind, pair_demand, rule_in
from flpgen.readers.tables.plant.listing import take_gap
from flpgen.text.sheets import Row

_KEY_OF = {FLOWS: "flow", COSTS: "cost", RATINGS: "closeness"}


@dataclass(eq=False)
class PairList(Source):
    columns: Columns
    ends: list[int]

    @cached_property
    def _lettered(self) -> list[int]:
        """The columns that hold mostly closeness letters."""
        texts = {k: self.columns.texts(k) for k in self.columns.free if k not in self.ends}
        return [k for k in texts if 2 * sum(bool(letter(text, self.table.job)) for text in texts[k]) > len(texts[k])]

    @cached_property
    def _worded(self) -> list[int]:
        """The columns that say `apart` or `next to`."""
        texts = {k: self.columns.texts(k) for k in self.columns.free if k not in self.ends}
        found = [k for k in texts if texts[k] and all(rule_in(text) and len(words(text)) <= 4 for text in texts[k])]
        return self.columns.headed("rule") or [k for k in found if "reason" not in said(self.columns.headings[k])]

    @cached_property
    def _titled_rule(self) -> Kind | None:
        if kind_by_title(self.table.titles(self.header)) == GAPS:
            return Apart
        # With figures, `Adjacency` is a list of ratings.
        has_figures = set(self.columns.figures()) - {*self.ends, *self.columns.headed("contact")}
        return (
            Adjacent if self.table.subject(self.header, ["flow", "next_to"]) == "next_to" and not has_figures else None
        )

    @cached_property
    def kinds(self) -> set[str]:
        columns, found = self.columns, set()
        has_flows = bool(set(amounts.likely_flows(columns)) - {*self._lettered, *self.ends})
        if self._lettered or columns.headed("closeness"):
            found.add(RATINGS)
        if columns.headed("gap", "contact") or self._worded or (self._titled_rule and not has_flows and not found):
            found.add(GAPS)
        if not has_flows and columns.headed("cost") and set(columns.figures()) <= {*self.ends, *columns.headed("cost")}:
            found.add(COSTS)
        return found | {FLOWS} if has_flows or not found else found

    @cached_property
    def _pairs(self) -> list[tuple[int, int, Row]]:
        """Each row's two ends, once every column has its key."""
        table, columns, kinds = self.table, self.columns, self.kinds
        table.note_titles(self.header)
        figures = columns.headed("flow") or [k for k in columns.free if k not in self.ends]
        notes = [row for row in remarks(self.header, columns.rows, self.ends, figures) if self._known(row) == 0]
        table.note_remarks(notes)
        columns.rows = without(columns.rows, notes)
        columns.free = [k for k in columns.free if k in self.ends or columns.headings[k] or columns.entries(k)]
        table.check_shifts(self.header, columns.rows)
        self._take_columns(kinds)
        pairs = []
        above: list[float] = []
        column = columns.where.get("flow")
        for row in columns.rows:
            if self._known(row) < 2 and self._is_total(row, column, above):
                note(f"{table.sheet.name}: left out the total in {table.sheet.place(row)}")
                continue
            if column in row.continued and row.only_continues(columns.where.values()):
                continue  # The trip is merged over several rows, which differ only in columns that are left out.
            pairs.append((self._end(row, self.ends[0]), self._end(row, self.ends[1]), row))
            above.append(table.sheet.number(row, column) if column is not None and row.has_number(column) else 0.0)
        rows = [row for _, _, row in pairs]
        if FLOWS in kinds:
            amounts.take_factors(columns, rows)
        amounts.leave_out(columns, rows)
        self._check_pages(pairs)
        rule = {Apart: " to keep apart", Adjacent: " to be next to each other", None: ""}[self._titled_rule]
        columns.account(f"{len(pairs)} pair(s){rule if kinds == {GAPS} and not self._worded else ''}", rows)
        return pairs

    def _take_columns(self, kinds: set[str]) -> None:
        columns = self.columns
        for key, k in zip(("from", "to"), self.ends, strict=True):
            columns.take(key, k)
        for k in columns.headed("from", "to"):
            if not all(self.departments.knows(text) for text in columns.texts(k)):
                columns.take(columns.key(k) or "", k)  # It is refused, as it may be the true end.
        for k in columns.free:
            is_stop = key_of(columns.headings[k], ROUTINGS) == "stop" and k not in columns.figures()
            if is_stop and any(map(self.departments.knows, columns.texts(k))):
                cause = f"{quote(columns.headings[k])} may be a stop between the ends; head each stop `Stop`, or"
                raise columns.refusal(k, cause, [IGNORE])
        named = columns.headed("closeness")
        for k in [k for k in self._lettered if k in named] or self._lettered or named:
            columns.take("closeness", k)
        for k in self._worded:
            columns.take("rule", k)
        columns.take_headed(["gap", "contact"])
        if GAPS in kinds and FLOWS not in kinds:
            take_gap(columns)
            if (figures := columns.figures()) and not columns.where.keys() & {"gap", "contact"}:
                raise columns.refusal(figures[0], f"{quote(columns.headings[figures[0]])} may be the rule's length")
            for k in columns.free:
                if False in map(answer, columns.texts(k)) and k not in columns.figures():
                    cause = f"{quote(columns.headings[k])} may say that a rule does not hold; remove those rows, or"
                    raise columns.refusal(k, cause, [IGNORE])
        if FLOWS in kinds:
            amounts.take_flow(columns)
            if "flow" not in columns.where:
                note(f"{self.table.sheet.name}: there is no weight column, so each row counts as one trip")
        elif RATINGS in kinds and (unclear := amounts.possible_flows(columns) or self._scores()):
            cause = f"beside ratings, {quote(columns.headings[unclear[0]])} may be flows, or only reasons"
            raise columns.refusal(unclear[0], cause, ["flow"])
        if COSTS in kinds:
            columns.take_headed(["cost"])

    def _scores(self) -> list[int]:
        """Figures that rate the pairs a second time."""
        return [k for k in self.columns.headed("closeness") if k in self.columns.figures()]

    def links(self, kind: str) -> list[Link]:
        pairs, sheet = self._pairs, self.table.sheet
        if (column := self.columns.where.get(_KEY_OF[kind])) is None:
            return [Link(i, j, amounts.factor(self.columns, row), sheet.place(row)) for i, j, row in pairs]
        heading = self.columns.headings[column]
        is_signed = kind == RATINGS or "flow" not in said(heading) or words(heading) == ["weight"]
        has_letters = column in self._lettered or (
            kind == RATINGS and not any(row.has_number(column) for *_, row in pairs)
        )
        links, idle = [], []
        for i, j, row in pairs:
            found = 0.0 if row.is_blank(column) else value(self.table, row, column, has_letters, is_signed)
            if kind == FLOWS and not isinstance(found, str) and found > 0:
                found *= amounts.factor(self.columns, row)
            if kind == FLOWS and (i == j or not found):
                idle.append(sheet.place(row))
            elif not row.is_blank(column):
                links.append(Link(i, j, found, sheet.place(row, column)))
        if idle:
            what = f"{len(idle)} trip(s) with no weight or from a box to itself"
            note(f"{sheet.name}: left out {what}, the first in {idle[0]}")
        return links

    def demands(self) -> list[Demand]:
        usual = self._titled_rule if FLOWS not in self.kinds else None
        found = []
        for i, j, row in self._pairs:
            if demand := pair_demand(self.columns, row, i, j, usual):
                found.append(demand)
            elif self.kinds == {GAPS}:
                raise InputError("the pair has no rule; give one, or remove the row", self.table.sheet.place(row))
        return found

    def retitle(self, keys: list[str]) -> str:
        if (column := self.columns.where.get("flow")) is None or self.columns.key(column) == "flow":
            return super().retitle(keys)
        return self.table.job.offer(self.table.sheet, self.columns.headings[column], keys)

    def _check_pages(self, pairs: list[tuple[int, int, Row]]) -> None:
        """A header that comes again starts a new page, unless a pair comes again too."""
        starts = [row.position for row in self.table.rows if row.cells == self.header.cells]
        pages: dict[tuple[int, int], int] = {}
        for i, j, row in pairs:
            if pages.setdefault((i, j), page := bisect(starts, row.position)) != page:
                cause = "two tables here both give flows for this pair; keep one, or give each a sheet"
                raise InputError(cause, self.table.sheet.place(row))

    def _known(self, row: Row) -> int:
        """How many of a row's two ends name a department. A footnote of the department table is none."""
        found = [self.departments.find(row.text(k)) for k in self.ends if k not in row.copies]
        known = [k for k in found if k is not None]
        return len(known) if set(known) - self.departments.doubtful else 0

    def _end(self, row: Row, column: int) -> int:
        place = self.table.sheet.place(row, column)
        if not row.text(column):
            raise InputError("the department is missing; name both ends of each trip", place)
        return self.departments.labels.find(row.text(column), place)

    def _is_total(self, row: Row, column: int | None, above: list[float]) -> bool:
        labels = [row.text(k) for k in row.filled() if k != column]
        if any(map(is_only_total, labels)):
            return True
        if column is None or not row.has_number(column):
            return False
        is_labelled = all(map(row.is_blank, self.ends)) or any(map(speaks_of_total, labels))
        return is_labelled and is_sum(self.table.sheet.number(row, column), above)
