"""Pair lists: one row for each pair, with its flow, its rating or its rule."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flpgen.errors import InputError, note, quote
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import heads_notes, remarks
from flpgen.sheets.guessing.grid.table import without
from flpgen.sheets.guessing.grid.totals import is_sum
from flpgen.sheets.guessing.language.cells import answer, rule_in, states_rule, walls_in
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.keys import ROUTINGS, key_of
from flpgen.sheets.guessing.language.words import is_only_total, says_near, speaks_of_total, words
from flpgen.sheets.guessing.pairs import amounts
from flpgen.sheets.guessing.pairs.sources import COSTS, FLOWS, GAPS, RATINGS, Source, dislikes, kind_by_title
from flpgen.sheets.guessing.plant.listing import distances, take_gap
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.reading.parsing import APART, NEAR, NEXT_TO
from flpgen.text.sheets import Row


def rule_columns(columns: Columns, ends: list[int], is_rated: bool = False, is_titled: bool = False) -> list[int]:
    """The columns that say `apart`, `next to`, `near` or `wall`.

    Beside flows or ratings, the last two are only remarks. In a list that can be nothing but rules, a column may have
    a few other words too, which are then refused.
    """
    is_explained = is_titled or bool(columns.headed("gap", "contact"))
    flows = amounts.likely_flows(columns) or ([] if is_explained else amounts.possible_flows(columns))
    is_open = not is_rated and set(flows) <= set(ends)
    is_explained &= not columns.table.job.knows_aisles
    found = []
    for k in [k for k in columns.free if k not in ends and "reason" not in said(columns.headings[k])]:
        rules = [rule_in(text) if states_rule(text) else None for text in columns.texts(k)]
        is_mostly = is_open and 2 * rules.count(None) <= len(rules) and not heads_notes(columns.headings[k])
        is_needed = not is_explained or NEAR in rules or _has_lone_wall(columns, k, ends)
        if any(rules) and (set(rules) <= {APART, NEXT_TO} or (is_mostly and is_needed)):
            found.append(k)
    return columns.headed("rule") or found


def _has_lone_wall(columns: Columns, column: int, ends: list[int]) -> bool:
    lone = [row for row in columns.entries(column) if any(map(row.is_blank, ends))]
    return any(walls_in(row.text(column)) for row in lone)


@dataclass(eq=False)
class PairList(Source):
    columns: Columns
    ends: list[int]

    @cached_property
    def _rated(self) -> list[int]:
        named = self.columns.headed("closeness")
        return [k for k in self._lettered if k in named] or self._lettered or named

    @cached_property
    def _lettered(self) -> list[int]:
        """The columns that hold mostly closeness letters."""
        texts = {k: self.columns.texts(k) for k in self.columns.free if k not in self.ends}
        return [k for k in texts if 2 * sum(bool(self.letter(text)) for text in texts[k]) > len(texts[k])]

    @cached_property
    def _worded(self) -> list[int]:
        return rule_columns(self.columns, self.ends, bool(self._rated), bool(self._titled_rule))

    @cached_property
    def _is_titled_near(self) -> bool:
        """Under `Keep close` or `Max distances`, a list of distances has the greatest ones."""
        return any(map(says_near, self.table.titles(self.header)[:1])) and not amounts.likely_flows(self.columns)

    @cached_property
    def _titled_rule(self) -> str | None:
        """The key that the title gives the second end."""
        if kind_by_title(self.table.titles(self.header)) == GAPS:
            return "apart_from"
        # With figures, `Adjacency` is a list of ratings.
        has_figures = set(self.columns.figures()) - {*self.ends, *self.columns.headed("contact")}
        is_next_to = self.table.subject(self.header, ["flow", "next_to"]) == "next_to"
        return "next_to" if is_next_to and not has_figures else None

    @cached_property
    def kinds(self) -> set[str]:
        columns, found = self.columns, set()
        has_flows = bool(set(amounts.likely_flows(columns)) - {*self._lettered, *self.ends})
        if self._rated:
            found.add(RATINGS)
        if columns.headed("gap", "contact") or self._worded or (self._titled_rule and not has_flows and not found):
            found.add(GAPS)
        if set(columns.headed("max_gap")) & set(columns.figures()) or (self._is_titled_near and distances(columns)):
            found.add(GAPS)
        if not has_flows and columns.headed("cost") and set(columns.figures()) <= {*self.ends, *columns.headed("cost")}:
            found.add(COSTS)
        return found | {FLOWS} if has_flows or not found else found

    def _pairs(self, rows: list[Row]) -> Iterator[tuple[int, int, Row]]:
        for row in rows:
            i, j = (self.departments.find(row.text(k)) for k in self.ends)
            if i is not None and j is not None:
                yield i, j, row

    def ratings(self) -> Iterator[tuple[int, int, str]]:
        return ((i, j, row.text(k)) for k in self._rated[:1] for i, j, row in self._pairs(self.columns.rows))

    def propose(self, kinds: set[str]) -> dict[str, Any]:
        table, columns = self.table, self.columns
        table.note_titles(self.header)
        figures = columns.headed("flow") or [k for k in columns.free if k not in self.ends]
        notes = [row for row in remarks(self.header, columns.rows, self.ends, figures) if self._known(row) == 0]
        table.note_remarks(notes)
        columns.rows = without(columns.rows, notes)
        columns.free = [k for k in columns.free if k in self.ends or columns.headings[k] or columns.entries(k)]
        self._take_columns(self.kinds)
        rows, column = self._without_totals(), columns.where.get("flow")
        if FLOWS in self.kinds:
            amounts.take_factors(columns, rows)
            amounts.check_repeats(columns, [row for row in rows if column not in row.continued])
        amounts.leave_out(columns, rows)
        self._check_pages(pairs := list(self._pairs(rows)))
        named = self.departments.mentioned if kinds == {GAPS} else self.departments.with_flow
        named.update(end for pair in pairs for end in pair[:2])
        table.job.units += columns.units(rows, []) if rows else []
        if column is not None and (
            "flow" not in said(heading := columns.headings[column]) or words(heading) == ["weight"]
        ):
            columns.values[column] = dislikes(columns.texts(column))
        if FLOWS in kinds and COSTS in self.kinds:
            columns.keys[columns.where["cost"]] = "flow"
        if RATINGS not in kinds and "closeness" in columns.where:
            columns.give_back("closeness")
        other = {"apart_from": "contact", "next_to": "gap", None: None}[self._titled_rule]
        is_plain = other and columns.where.keys().isdisjoint(("rule", "max_gap", other))
        if is_plain and FLOWS not in self.kinds and kinds == {GAPS}:
            columns.keys |= {self.ends[0]: "name", self.ends[1]: self._titled_rule or ""}
        return columns.propose("rules" if self.kinds == {GAPS} else "trips", rows)

    def _without_totals(self) -> list[Row]:
        sheet, column = self.table.sheet, self.columns.where.get("flow")
        rows: list[Row] = []
        above: list[float] = []
        for row in self.columns.rows:
            if self._known(row) < 2 and self._is_total(row, column, above):
                note(f"{sheet.name}: left out the total in {sheet.place(row)}")
            elif self.kinds == {FLOWS} and column is not None and self._known(row) and self._is_idle(row, column):
                note(f"{sheet.name}: left out the trip in {sheet.place(row)}, which has no weight")
            else:
                rows.append(row)
                is_own = column is not None and row.has_number(column) and column not in row.continued
                above.append(sheet.number(row, column) if column is not None and is_own else 0.0)
        return rows

    def _is_idle(self, row: Row, column: int) -> bool:
        """A trip with no weight does not make a department of a row that is left out."""
        is_empty = row.is_blank(column) or row.text(column) == "0"
        return is_empty and any(self.departments.is_left_out(row.text(k)) for k in self.ends)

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
                columns.doubt(k, cause, [IGNORE])
        for k in self._rated:
            columns.take("closeness", k)
        for k in self._worded:
            columns.take("rule", k)
            for row in [row for row in columns.entries(k) if self._known(row) and not rule_in(row.text(k))][:1]:
                cause = f"{quote(row.text(k))} is neither `apart`, `next to`, `near` nor `wall`; retype it, or"
                columns.doubt(k, cause, [IGNORE], row)
        for k in distances(columns) + columns.headed("gap") if self._is_titled_near and not self._worded else ():
            if "min" not in said(columns.headings[k]) and not columns.is_told(k):
                columns.take("max_gap", k)
        columns.take_headed(["gap", "contact", "product"])
        if any(map(columns.entries, columns.headed("max_gap"))):
            columns.take_headed(["max_gap"])
        if GAPS in kinds and FLOWS not in kinds:
            take_gap(columns)
            if (figures := columns.figures()) and not columns.where.keys() & {"gap", "max_gap", "contact"}:
                columns.doubt(figures[0], f"{quote(columns.headings[figures[0]])} may be the rule's length")
            for k in columns.free:
                if False in map(answer, columns.texts(k)) and k not in columns.figures():
                    cause = f"{quote(columns.headings[k])} may say that a rule does not hold; remove those rows, or"
                    columns.doubt(k, cause, [IGNORE])
        self._check_near()
        if FLOWS in kinds:
            amounts.take_flow(columns)
        elif RATINGS in kinds and (unclear := amounts.possible_flows(columns) or self._scores()):
            cause = f"beside ratings, {quote(columns.headings[unclear[0]])} may be flows, or only reasons"
            columns.doubt(unclear[0], cause, ["flow"])
        if COSTS in kinds:
            columns.take_headed(["cost"])

    def _check_near(self) -> None:
        """The reader takes the gap of a pair that is `near` as the greatest, which a `Min distance` may not be."""
        columns, where = self.columns, self.columns.where
        if {"rule", "gap"} <= where.keys() and "max_gap" not in where and not columns.is_told(k := where["gap"]):
            rows = [row for row in columns.entries(k) if rule_in(row.text(where["rule"])) == NEAR]
            if rows and said(columns.headings[k]) & {"min", "safety"}:
                cause = f"the pair is to be near, but this stands under {quote(columns.headings[k])}; add `Max gap`, or"
                columns.doubt(k, cause, ["gap"], rows[0])

    def _scores(self) -> list[int]:
        """Figures that rate the pairs a second time."""
        return [k for k in self.columns.headed("closeness") if k in self.columns.figures()]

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

    def _is_total(self, row: Row, column: int | None, above: list[float]) -> bool:
        labels = [row.text(k) for k in row.filled() if k != column]
        if any(map(is_only_total, labels)):
            return True
        if column is None or not row.has_number(column):
            return False
        is_labelled = all(map(row.is_blank, self.ends)) or any(map(speaks_of_total, labels))
        return is_labelled and is_sum(self.table.sheet.number(row, column), above)
