"""The department table: which of its rows are departments, and which one a label means."""

from __future__ import annotations

import itertools
import re

from flpgen.errors import InputError, note, quote, some
from flpgen.problem.parts import Floor, check_count
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import remarks
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.grid.totals import Verdict, judge
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.keys import POWERS
from flpgen.sheets.guessing.language.words import speaks_of_total
from flpgen.sheets.guessing.plant import floors
from flpgen.sheets.guessing.plant.floors import StatedFloor
from flpgen.sheets.guessing.plant.listing import Listing
from flpgen.sheets.guessing.plant.settings import refuse_among_departments
from flpgen.sheets.keys import NAMING, NEIGHBOURS
from flpgen.sheets.reading.names import parted
from flpgen.sheets.reading.rules import ALL
from flpgen.text.decoding import fold
from flpgen.text.labels import Labels
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row

_AND = re.compile(r"\s(and|und|et)\s")
_ALL = ("all", "all others", "any", "everything", "alle", "tous", "todos", "tutti")
_FIGURES = ("max_aspect", "min_aspect", "count")


class Departments:
    """Every row below the header is a candidate, as only the flows can tell a department from a total or a note.

    `labels` finds a candidate, `doubtful` has those that are left out unless they have flows, and `kept` decides.
    The gates of other tables are further candidates.
    """

    def __init__(self, table: Table, header: Row) -> None:
        self.table, self.sheet, self.header = table, table.sheet, header
        self.columns = Listing(table, header)
        self.where, self.rows = self.columns.where, self.columns.rows
        if "name" not in self.where:
            raise self._no_names()
        parts = [k for k, key in self.columns.keys.items() if key == "name"]
        self.names = [" ".join(text for k in parts if (text := row.text(k))) for row in self.rows]
        #: The candidates that other tables give a flow, and those that they name at all.
        self.with_flow: set[int] = set()
        self.mentioned: set[int] = set()
        self._remarks = self._find_remarks()
        entries = [k for k in range(len(self.rows)) if k not in self._remarks]
        check_count(len(entries), self.sheet.place(header))
        self._sizes = {k: self._row_sizes(self.rows[k]) for k in entries}
        verdicts = judge([self.names[k] for k in entries], list(self._sizes.values()))
        self._verdicts = dict(zip(entries, verdicts, strict=True))
        totals = {k for k, verdict in self._verdicts.items() if verdict in (Verdict.TOTAL, Verdict.WRONG_TOTAL)}
        #: The rows that both their label and their arithmetic make totals.
        self.sums = {k for k in totals if self._verdicts[k] is Verdict.TOTAL}
        self._floor_rows = {k for k in entries if self._is_floor(k, totals, table.job.floor)}
        self._empty = {k for k in entries if self._is_empty(self.rows[k])}
        self.doubtful = self._remarks | totals | self._floor_rows | self._empty
        self._label()
        self._places: set[str] = set()
        #: The floor, if the table's columns give it. `kept` sets it if a row does.
        self.floor: StatedFloor | None = self.columns.floor

    def _no_names(self) -> InputError:
        cause, worded = (
            "no column names the departments",
            [k for k in self.columns.free if k not in self.columns.figures()],
        )
        if not worded:
            return InputError(f"{cause}; add one headed `name`", self.sheet.place(self.header))
        return self.table.refusal(cause, self.header, worded[0], self.columns.headings[worded[0]], ["name"])

    def _label(self) -> None:
        sure = {fold(name) for k, name in enumerate(self.names) if k not in self.doubtful}
        # The heading of a section may have the name of a department in it.
        self.labels = Labels(
            ["" if k in self.doubtful and fold(name) in sure else name for k, name in enumerate(self.names)]
        )
        for k, row in enumerate(self.rows if "id" in self.where else ()):
            self.labels.alias(row.text(self.where["id"]), k)

    def add_gates(self, names: list[str]) -> None:
        self.names += names
        self._label()

    def add_places(self, names: list[str]) -> None:
        """Those of the aisles and obstacles, which rules may name and flows may not. A figure is no such name."""
        self._places = {fold(name) for name in names if name and not is_number(name)}

    def may_be_ruled(self, label: str) -> bool:
        """Whether a rule may name this."""
        return self.knows(label) or fold(label) in self._places

    def find(self, label: str) -> int | None:
        return self.labels.get(label) if label else None

    def knows(self, label: str) -> bool:
        return self.is_sure(self.find(label))

    def parted(self, text: str) -> list[str]:
        """The labels in one cell, as in `Saw, Lathe and Paint`."""
        ways = (parted(spelling, self.labels) for spelling in (text, _AND.sub("; ", text)))
        return min(ways, key=lambda parts: sum(self.find(part) is None for part in parts))

    def mention(self, columns: Columns, column: int, rows: list[Row]) -> set[int]:
        """The candidates that a column names. Lists that the reader could not part are spelt out for it."""
        found = set()
        for text in dict.fromkeys(row.text(column) for row in rows):
            parts = self.parted(text)
            if text.isalpha() and self.find(text) is None and columns.kind == "routings" and all(map(self.knows, text)):
                parts = list(text)  # `ACB`, where each department has one letter.
            if parts != parted(text, self.labels):
                columns.values.setdefault(column, {})[text] = "; ".join(parts)
            found |= {k for k in map(self.find, parts) if k is not None}
        self.mentioned |= found
        return found

    def take_neighbours(self, columns: Columns, rows: list[Row]) -> None:
        """Say what the words for none and for all mean, in the columns of rules between departments."""
        for key, column in [(key, k) for key, k in columns.where.items() if key in NEIGHBOURS]:
            meanings = columns.values.setdefault(column, {})
            for row in [row for row in rows if not row.is_blank(column) and not self.knows(row.text(column))]:
                if cells.is_nothing(text := row.text(column)):
                    meanings[text] = ""
                elif key == "apart_from" and fold(text) in _ALL:
                    meanings[text] = next(ALL * n for n in itertools.count(1) if self.find(ALL * n) is None)
                elif key in NAMING and cells.answer(text) is not None:
                    columns.doubt(column, f"{quote(text)} names no department; name some, or", [], row)
            if key in NAMING:
                self.mention(columns, column, [row for row in rows if row.text(column) not in meanings])

    def is_sure(self, candidate: int | None) -> bool:
        return candidate is not None and candidate not in self.doubtful

    def entries(self) -> list[Row]:
        """The rows that are departments for sure."""
        return [row for k, row in enumerate(self.rows) if k not in self.doubtful]

    def are_all_placed(self) -> bool:
        return "x" in self.where and not any(row.is_blank(self.where["x"]) for row in self.entries())

    def remark_rows(self) -> list[Row]:
        return [self.rows[k] for k in sorted(self._remarks)]

    def _find_remarks(self) -> set[int]:
        figures = [column for key, column in self.where.items() if key in POWERS or key in _FIGURES]
        texts = {row.position for row in remarks(self.header, self.rows, [self.where["name"]], figures)}
        found = {k for k, row in enumerate(self.rows) if row.position in texts}
        # A name alone may lack its size. It heads a section only at the top or after a total, and if others do too.
        alone = [k for k, row in enumerate(self.rows[:-1]) if len(row.filled()) == 1]
        sections = {k for k in alone if k == 0 or k in found or speaks_of_total(self.names[k - 1])}
        return found | sections if len(sections) > 1 else found

    def _row_sizes(self, row: Row) -> list[float | None]:
        """The area, width, height and count, as far as they are numbers."""
        columns = (self.where.get(key) for key in ("area", "area_each", "count", "width", "height"))
        area, each, count, width, height = (
            self.sheet.number(row, k) if k is not None and row.has_number(k) else None for k in columns
        )
        return [area or (each or 0) * (count or 0) or (width or 0) * (height or 0) or None, width, height, count]

    def _is_floor(self, k: int, totals: set[int], given: Floor | None) -> bool:
        """A row called `Hall` or the like that has room for all the others, unless it fits the given floor too."""
        area, width, height, _ = self._sizes[k]
        if not (area and width and height and floors.names_floor(self.names[k])) or len(self._sizes) < 3:
            return False
        others = sum(sizes[0] or 0.0 for other, sizes in self._sizes.items() if other != k and other not in totals)
        return area >= others and (given is None or area + others > given.width * given.height)

    def _is_empty(self, row: Row) -> bool:
        """Whether a row asks for no room at all."""
        keys = ["area"] if "area" in self.where else ["area_each", "count"]
        sizes = [self.where[key] for key in keys if key in self.where and row.has_number(self.where[key])]
        return any(self.sheet.number(row, k) == 0 for k in sizes) and not self._row_sizes(row)[1]

    def is_left_out(self, label: str) -> bool:
        """Whether this names a total or the like that no flow or rule has saved so far."""
        return (k := self.find(label)) in self.doubtful and k not in self.with_flow and k not in self.mentioned

    def kept(self) -> list[int]:
        """The rows that stay, once the other tables have named theirs."""
        named = self.with_flow | self.mentioned
        kept = [k for k in range(len(self.rows)) if k in named or self._keep_without_flows(k)]
        check_count(len(kept), self.sheet.place(self.header))
        if rescued := [self.names[k] for k in kept if k in self.doubtful and speaks_of_total(self.names[k])]:
            note(f"{self.sheet.name}: kept {some(rescued)}, as a row with flows is no total")
        return kept

    def _keep_without_flows(self, k: int) -> bool:
        """Decide on a row that has no flows, and say so unless it is plainly a department."""
        sheet, row, verdict = self.sheet, self.rows[k], self._verdicts.get(k)
        place, name = sheet.place(row), quote(self.names[k])
        refuse_among_departments(self.table, row)
        if k in self._remarks:
            self.table.note_remarks([row])
        elif k in self._floor_rows:
            sides = [self.where["width"], self.where["height"]]
            self.floor = floors.floor_at(self.table, [(row, side) for side in sides], [])
        elif k in self._empty:
            note(f"{sheet.name}: left out {name} in {place}, as its area is 0")
        elif verdict is Verdict.TOTAL:
            note(f"{sheet.name}: left out the total in {place}" + (f", {name}" if self.names[k] else ""))
        elif verdict is Verdict.WRONG_TOTAL:
            note(f"{sheet.name}: left out the total in {place}, {name}, though it is not the sum of the rows above it")
        elif verdict is Verdict.UNCLEAR:
            cause = f"{name} looks like a total, but is more than the sum of the rows above it; remove or rename it"
            self.table.job.doubts.append(InputError(cause, place, sheet.name))
        elif verdict is not Verdict.ENTRY:
            why = "is the sum of rows above it" if verdict is Verdict.SUM_ONLY else "is named like a total"
            note(f"{sheet.name}: kept {name} in {place}, which has no flows and {why}; remove it if it is a total")
        return k not in self.doubtful
