"""Further tables with a row for a department: its walls, its zone, its neighbours, or its place today."""

from __future__ import annotations

from flpgen.errors import note, quote
from flpgen.readers.tables.grid.columns import Columns
from flpgen.readers.tables.grid.remarks import heads_notes, remarks
from flpgen.readers.tables.grid.table import Table, without
from flpgen.readers.tables.language import cells
from flpgen.readers.tables.language.headings import SIDES, said
from flpgen.readers.tables.language.keys import IGNORE
from flpgen.readers.tables.language.words import UNKNOWN, is_only_total
from flpgen.readers.tables.plant.departments import Departments
from flpgen.readers.tables.plant.listing import take_rules, take_status
from flpgen.text.decoding import fold
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row


class Details(Columns):
    def __init__(self, table: Table, header: Row, departments: Departments, label: int, blocked: set[str]) -> None:
        """`blocked` has the folded names of the obstacles, which a plan of today may show too."""
        super().__init__(table, header)
        self.take("name", label)
        take_rules(self)
        if "x" in self.where:
            self.take_headed([*SIDES, "area"])
            self.take_footprint()
        take_status(self)
        figures = [k for k in self.where.values() if k != label]
        others = remarks(header, self.rows, [label], figures)
        others += [row for row in self.rows if is_only_total(row.text(label)) or fold(row.text(label)) in blocked]
        others = [row for row in others if not departments.knows(row.text(label))]
        rows = without(self.rows, others)
        table.check_shifts(header, rows)
        #: The departments that each row is about.
        self.about = [(departments.several(row.text(label), self.sheet.place(row, label)), row) for row in rows]
        #: What its positions are: `layout`, `fixed` or `zone`.
        self.positions = self._positions(departments) if "x" in self.where else None
        table.note_titles(header)
        table.note_remarks(others)
        check_unread(self, departments, rows)
        self.leave_out(rows)
        if self.positions == "layout" and not has_status(self):
            note(f"{self.sheet.name}: this layout pins nothing; `check` and `solve --start-from` read it")
        if rows:
            self.account("a layout" if self.positions == "layout" else f"{len(rows)} row(s) of rules", rows, others)

    def _positions(self, departments: Departments) -> str:
        subject = self.table.subject(self.header, ["zone", "fixed", "layout"])
        if has_status(self):
            return "layout"
        if not subject and self.where.get("zone") == min(self.where.values()):
            return "zone"
        placed = {k for found, _ in self.about for k in found}
        pinned = departments.columns.entries(departments.where["x"]) if "x" in departments.where else []
        if subject or len(placed) + len(pinned) >= len(departments.entries()):
            return subject or "layout"
        cause = "these positions may be pins, zones or a part of today's layout"
        title = self.table.titles(self.header)[0]
        raise self.table.refusal(cause, self.header, None, title, ["fixed", "zone", "layout", IGNORE])


def has_status(columns: Columns) -> bool:
    return any(columns.entries(k) for key, k in columns.where.items() if key in ("fixed", "movable"))


def check_status(columns: Columns, rows: list[Row]) -> None:
    """Where all have a position, a column that is not understood may say which of them must stay."""
    if has_status(columns):
        return
    for k in columns.free:
        heading, texts = columns.headings[k], columns.texts(k)
        marks = {row.text(k) for row in rows}
        is_something_else = said(heading) and not said(heading) & {UNKNOWN, "fixed", "movable", "position"}
        if is_something_else or heads_notes(heading):
            continue
        are_answers = bool(said(heading)) and all(cells.answer(text) is not None for text in texts)
        if texts and (are_answers or (len(marks) == 2 < len(rows) and k not in columns.figures())):
            cause = f"all have a position, and {quote(heading)} may say which of them must stay"
            raise columns.refusal(k, cause, ["fixed", "movable"])


def check_unread(columns: Columns, departments: Departments, rows: list[Row]) -> None:
    """Unless it holds notes, a column that names other departments or walls may be a rule."""
    label = columns.where["name"]
    for k in [k for k in columns.free if not heads_notes(columns.headings[k])]:
        given = [row for row in rows if not row.is_blank(k) and not is_number(row.text(k))]
        named = [(departments.parted(row.text(k)), row.text(label)) for row in given]
        are_others = all(own not in parts and all(map(departments.knows, parts)) for parts, own in named)
        walls = [cells.walls(row.text(k)) for row in given if len(row.text(k)) > 1]
        are_walls = None not in walls and any(set(sides or ()) - {"any"} for sides in walls)
        if given and (are_others or are_walls) and columns.key(k) not in ("name", "id", "type", "zone"):
            what = "departments" if are_others else "sides"
            cause = f"the column {quote(columns.headings[k])} names {what}, and may be a rule"
            raise columns.refusal(k, cause, ["next_to", "apart_from"] if are_others else ["wall"])
