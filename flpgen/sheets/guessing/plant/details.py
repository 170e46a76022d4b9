"""Further tables with a row for a department: its walls, its zone, its neighbours, or its place today."""

from __future__ import annotations

from flpgen.errors import note, quote
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import heads_notes, remarks
from flpgen.sheets.guessing.grid.table import Table, without
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.words import UNKNOWN, is_only_total, says_near
from flpgen.sheets.guessing.plant.access import take_access
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.guessing.plant.listing import take_rules, take_status
from flpgen.sheets.keys import IGNORE, NAMING, NEIGHBOURS, POSITION, SIDES, STATUS
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row


class Details(Columns):
    def __init__(
        self, table: Table, header: Row, departments: Departments, label: int, walls: int | None = None
    ) -> None:
        """`walls` is a column of rules such as `On outside wall`."""
        super().__init__(table, header)
        self.take("name", label)
        if walls is not None:
            self._take_walls(walls)
        take_rules(self)
        take_access(self)
        if "x" in self.where:
            self.take_headed([*SIDES, "area"])
            self.take_footprint()
        take_status(self)
        self._others = remarks(header, self.rows, [label], [k for k in self.where.values() if k != label])
        self._others += [row for row in self.rows if is_only_total(row.text(label))]
        self._others = [row for row in self._others if not departments.knows(row.text(label))]
        self._rows = without(self.rows, self._others)
        ruled = [k for key, k in self.where.items() if key in NEIGHBOURS]
        # Only a rule between boxes shows that a total is a department. A plan may have its totals too.
        named = [
            row for row in self._rows if departments.find(row.text(label)) is None or set(ruled) & set(row.filled())
        ]
        departments.mention(self, label, named)
        departments.take_neighbours(self, self._rows)
        #: What its positions are: `layout`, `fixed` or `zone`.
        self.positions = self._positions(departments) if "x" in self.where else None
        table.note_titles(header)
        table.note_remarks(self._others)
        check_unread(self, departments, self._rows)
        self.leave_out(self._rows)

    def _take_walls(self, column: int) -> None:
        self.take("wall", column)
        self.values[column] = {text: ", ".join(sides) for text in self.texts(column) if (sides := cells.walls_in(text))}
        for k in [k for k in self.figures() if said(self.headings[k]) & {"distance", "gap", "spacing"}]:
            for row in [row for row in self.entries(k) if row.text(column) and row.text(k) != "0"][:1]:
                cause = "this may be a rule, but a box lies on its wall at no distance; remove the length, or"
                self.doubt(k, cause, [IGNORE], row)

    def finish(self, departments: Departments) -> None:
        """A layout or a zone is a table of its own in the mapping, apart from any rules beside it."""
        self._rows = [row for row in self._rows if not departments.is_left_out(row.text(self.where["name"]))]
        self.table.job.units += self.units(self._rows, self._others) if self._rows else []
        keys = set(self.keys.values())
        if self.positions in ("layout", "zone"):
            is_cornered = keys.isdisjoint((*SIDES, "x_min", "y_min"))
            own = {*POSITION, *SIDES, *(STATUS if self.positions == "layout" else ())}
            own |= {"x_max", "y_max"} if is_cornered else set()
            self.propose("layout" if self.positions == "layout" else "zones", self._rows, {"name", *own})
            keys -= {*own, "area"}
        if keys - {"name"}:
            self.propose("rules", self._rows, keys)

    def _positions(self, departments: Departments) -> str:
        subject = self.table.subject(self.header, ["zone", "fixed", "layout"])
        if has_status(self):
            return "layout"
        if not subject and self.where.get("zone") == min(self.where.values()):
            return "zone"
        texts = [text for row in self._rows for text in departments.parted(row.text(self.where["name"]))]
        placed = set(map(departments.find, texts)) - {None}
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
            columns.doubt(k, cause, ["fixed", "movable"])


def check_unread(columns: Columns, departments: Departments, rows: list[Row]) -> None:
    """Unless it holds notes, a column that names other departments or walls may be a rule."""
    for k in [k for k in columns.free if not heads_notes(columns.headings[k])]:
        given = [row for row in rows if not row.is_blank(k) and not is_number(row.text(k))]
        named = [(departments.parted(row.text(k)), row.text(columns.where["name"])) for row in given]
        are_others = all(own not in parts and all(map(departments.knows, parts)) for parts, own in named)
        walls = [cells.walls(row.text(k)) for row in given if len(row.text(k)) > 1]
        are_walls = None not in walls and any(set(sides or ()) - {"any"} for sides in walls)
        if given and (are_others or are_walls) and columns.key(k) not in ("name", "id", "type", "zone"):
            what = "departments" if are_others else "sides"
            cause = f"the column {quote(columns.headings[k])} names {what}, and may be a rule"
            columns.doubt(k, cause, NAMING if are_others else ["wall"])
        elif columns.table.job.knows_aisles and (ruled := [row for row in given if cells.states_rule(row.text(k))]):
            cause = f"{quote(ruled[0].text(k))} may be a rule, under a heading that is not understood"
            columns.doubt(k, cause, [], ruled[0])
        elif columns.table.job.knows_aisles and _may_say_near(columns, k, given):
            cause = (
                f"the column {quote(columns.headings[k])} may be a rule; give only names in it, and add `Max gap`, or"
            )
            columns.doubt(k, cause, [IGNORE])
        elif given and not columns.key(k) and all(departments.may_be_ruled(row.text(k)) for row in given):
            _ask_about_places(columns, k, [row for row in given if not departments.knows(row.text(k))])


def _may_say_near(columns: Columns, column: int, rows: list[Row]) -> bool:
    return says_near(columns.headings[column]) and not all(cells.is_nothing(row.text(column)) for row in rows)


def _ask_about_places(columns: Columns, column: int, rows: list[Row]) -> None:
    """Without aisles, a column that names obstacles may only say where a department is, as `Nearest column` does."""
    heading, job = columns.headings[column], columns.table.job
    cause = f"the column {quote(heading)} names places, and may be a rule"
    if rows and job.knows_aisles:
        columns.doubt(column, cause, NAMING)
    elif rows:
        note(f"{columns.sheet.name}: {cause}; if it is, {job.offer(columns.sheet, heading, NAMING)}")
