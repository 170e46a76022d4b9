"""One table of a sheet: its header, its body, and the titles and footnotes around them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN, chart_labels, heads_keys, heads_sizes, heads_trips
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.headings import Told, topics
from flpgen.text.sheets import Row, Sheet

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class Table:
    """A part of a sheet. Its rows keep their columns' positions, with the cells of other tables blank."""

    sheet: Sheet
    rows: list[Row]
    job: Job

    @cached_property
    def department_header(self) -> Row | None:
        """The first row that heads an area or two sides."""
        for k, row in enumerate(self.rows[:HEADER_WITHIN]):
            if heads_sizes(self.rows, k):
                return row
            if heads_trips(row):
                break
        return None

    @cached_property
    def trip_header(self) -> Row | None:
        return next(filter(heads_trips, self.rows[:HEADER_WITHIN]), None)

    @cached_property
    def keyed_header(self) -> Row | None:
        """The first row that heads places, or rules for departments."""
        return next((row for k, row in enumerate(self.rows[:HEADER_WITHIN]) if heads_keys(self.rows, k)), None)

    @property
    def has_chart(self) -> bool:
        return any(chart_labels(self.rows, k) for k in range(min(len(self.rows), HEADER_WITHIN)))

    def above(self, header: Row) -> list[Row]:
        return [row for row in self.rows if row.position < header.position]

    def body(self, header: Row) -> list[Row]:
        """The rows below a header, without its repeats on later pages."""
        return [row for row in self.rows if row.position > header.position and row.cells != header.cells]

    def note_titles(self, header: Row, read: Collection[Row] = ()) -> None:
        """Say that the rows above the header were left out, but for those that were `read`."""
        if above := without(self.above(header), read):
            note(f"{self.sheet.name}: left out {len(above)} row(s) above the header in {self.sheet.place(header)}")

    def note_remarks(self, rows: Iterable[Row]) -> None:
        for row in rows:
            note(f"{self.sheet.name}: left out the text in {self.sheet.place(row)}: {quote(row.sentence())}")

    def note_columns(self, headings: list[str], unused: Iterable[int]) -> None:
        if names := [headings[k] or f"number {k + 1}" for k in unused]:
            note(f"{self.sheet.name}: left out the column(s) {some(names)}; `convert --column` can say what one is")

    def fault(self, cause: str) -> InputError:
        """An error in the table as a whole. It has the first row as its place, though its message names none."""
        return InputError(cause, self.sheet.place(self.rows[0]).reading(""), self.sheet.name)

    def no_heading(self, row: Row, column: int) -> InputError:
        cause = "this cell has no heading; add one or, if a comma split a number or name, put that in quotes"
        return InputError(cause, self.sheet.place(row, column), self.sheet.name)

    def titles(self, header: Row) -> list[str]:
        """What the table is called, nearest first: above its header, and by its sheet."""
        above = [row.sentence() if len(row.filled()) > 1 else row.text(row.filled()[0]) for row in self.above(header)]
        return [*reversed(above), self.sheet.caption]

    def subject(self, header: Row, among: Iterable[str]) -> str | None:
        """The first of these that the nearest title speaks of. What `--column` says of a title comes first."""
        titles = sorted(self.titles(header), key=lambda title: not isinstance(title, Told))
        return next((topic for title in titles for topic in among if topic in topics(title)), None)

    def refusal(self, cause: str, row: Row, column: int | None, heading: str, keys: Iterable[str]) -> InputError:
        """Every refusal of a heading or a title offers `--column`."""
        cure = self.job.offer(self.sheet, heading, keys) if heading else "give the column a heading"
        joint = " " if cause.endswith(" or") else "; "
        return InputError(cause + joint + cure, self.sheet.place(row, column), self.sheet.name)


def preferred(parts: list[Part], sheet_of: Callable[[Part], Sheet]) -> list[Part]:
    """The sheets that --sheet names come first. The others only supply what those lack."""
    return [part for part in parts if sheet_of(part).picked] or parts


def both(what: str, first: Sheet, second: Table, other_cure: str = "") -> InputError:
    more = f". If this is something else, {other_cure}" if other_cure else ""
    if first is second.sheet:
        return second.fault(f"two tables here both {what}; keep one, or give each a sheet{more}")
    in_workbook = first.title is not None or second.sheet.title is not None
    cure = "pick one with `convert --sheet NAME`" if in_workbook else "keep one"
    return second.fault(f"this and {first.name} both {what}; {cure}{more}")


def used_columns(header: Row, rows: list[Row]) -> list[int]:
    """The columns that hold anything of their own, and not just the rest of cells merged from the left."""
    everything = [header, *rows]
    count = max(len(row.cells) for row in everything)
    return [k for k in range(count) if any(row.text(k) and k not in row.copies for row in everything)]


def without(rows: list[Row], left_out: Iterable[Row]) -> list[Row]:
    positions = {row.position for row in left_out}
    return [row for row in rows if row.position not in positions]


def padded(header: Row, rows: list[Row]) -> list[str]:
    """The headings, with a blank for each column that only the rows reach."""
    return [header.text(k) for k in range(max(len(row.cells) for row in [header, *rows]))]
