"""Giving each table its part."""

from __future__ import annotations

from flpgen.errors import InputError
from flpgen.sheets.guessing import unknown
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.table import Table, without
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import Told, topics
from flpgen.sheets.guessing.language.keys import PAIRS, PLACES, key_of
from flpgen.sheets.guessing.language.places import told_type
from flpgen.sheets.guessing.pairs.charts import chart_beside
from flpgen.sheets.guessing.pairs.finding import find_source, names_departments, plain_header
from flpgen.sheets.guessing.pairs.legends import legend_rows
from flpgen.sheets.guessing.pairs.sources import GAPS, Source
from flpgen.sheets.guessing.pairs.worded import WallList, find_worded
from flpgen.sheets.guessing.plant import choosing, floors
from flpgen.sheets.guessing.plant.access import take_access
from flpgen.sheets.guessing.plant.details import Details, check_status, check_unread
from flpgen.sheets.guessing.plant.floors import Setting, StatedFloor
from flpgen.sheets.guessing.plant.listing import take_status
from flpgen.sheets.guessing.plant.places import Building, Places, kind_of_places, title_of_places
from flpgen.sheets.guessing.plant.settings import settings_in, with_unit_apart
from flpgen.sheets.guessing.splitting import split
from flpgen.sheets.keys import IGNORE, NAMING, STATUS
from flpgen.text.decoding import fold
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row


class Parts:
    """The departments, and every other table under its kind."""

    def __init__(self, job: Job, tables: list[Table]) -> None:
        """`tables` is cut anew if a heading turns out to be the area's."""
        self.building = Building()
        self.floors: list[StatedFloor] = []
        self.settings: list[Setting] = []
        self.details: list[Details] = []
        self.sources: list[Source] = []
        self.legends: list[Table] = []
        self._unknown: list[Table] = []
        self._tables, floor_tables, listings = _tables(job, tables)
        if area := choosing.likely_area(self._tables, listings):
            job.tell(area, "area")
            tables[:] = split(job)
            self._tables, floor_tables, listings = _tables(job, tables)
        if not listings:
            raise choosing.no_departments([table for table in self._tables if table not in floor_tables], job)
        self.departments = choosing.pick(listings)
        others = [table for table in self._tables if table not in floor_tables and table not in listings]
        placed = {table: header for table in others if (header := self._header_of_places(table))}
        places = [Places(table, header) for table, header in placed.items() if self._is_heeded(table)]
        job.knows_aisles = self._speaks_of_aisles() or any(one.has_aisles() for one in places)
        for table, header in floor_tables.items():
            with job.doubting(table.sheet.name):
                floor, settings = choosing.floor_table(table, header)
                self.floors.append(floor)
                self.settings += settings if self._is_heeded(table) else []
        # Flows and rules may name the places, so those come first.
        for one in places:
            with job.doubting(one.sheet.name):
                one.finish(self.building)
                self._take_lines(one.table, one.header)
        self.departments.add_gates(self.building.names["gate"])
        self.departments.add_places(self.building.names["obstacle"] + self.building.names["aisle"])
        for table in self._tables:
            with job.doubting(table.sheet.name):
                if table is self.departments.table:
                    self._take_lines(table, self.departments.header)
                elif table in others and table not in placed:
                    self._take(table)

    def _speaks_of_aisles(self) -> bool:
        """Whether the department table has an aisle by `--column`, or the column that `--workbook` adds for pillars."""
        columns = self.departments.columns
        types = columns.texts(columns.where["type"]) if "type" in columns.where else []
        return "aisle" in map(told_type, types) or "spans pillars" in map(fold, columns.headings)

    def finish_departments(self) -> None:
        """Some of the department table's columns have a meaning only with the other tables."""
        departments, columns = self.departments, self.departments.columns
        take_access(columns)
        if not columns.where.keys().isdisjoint(("x", *STATUS)) or any(table.positions for table in self.details):
            take_status(columns)
        self._match_zones()
        departments.take_neighbours(columns, departments.entries())
        if chart := chart_beside(departments):
            self.sources.insert(0, chart)
        check_unread(columns, departments, departments.entries())
        if departments.are_all_placed():
            check_status(columns, departments.entries())
        columns.leave_out(departments.entries())

    def _match_zones(self) -> None:
        zoned = [table for table in (self.departments.columns, *self.details) if "zone" in table.where]
        known = set(map(fold, self.building.names["zone"]))
        for table in zoned:
            if known:
                texts = [text for text in table.texts(table.where["zone"]) if fold(text) not in known]
                table.values[table.where["zone"]] = {t: "" for t in texts if fold(t) == "any" or cells.is_nothing(t)}
            else:
                table.give_back("zone")  # It only labels a group.
                if table in self.details:
                    table.leave_out([])
        if known and not zoned:
            zones = self.building.tables["zone"]
            cure = zones.table.job.offer(zones.sheet, zones.sheet.caption, ["obstacle", IGNORE])
            cause = f"no column gives the departments these zones; head one `Zone`. If they are none, {cure}"
            zones.table.job.doubts.append(InputError(cause, zones.sheet.place(zones.header), zones.sheet.name))

    def _is_heeded(self, table: Table) -> bool:
        """Once --sheet has named the departments' sheet, what it does not name may hold anything."""
        return table.sheet.picked or not self.departments.sheet.picked

    def _label(self, table: Table, header: Row) -> int | None:
        """The first column that names departments."""
        columns, departments = Columns(table, header), self.departments
        labels = [k for k in columns.free if columns.key(k) in (None, "name", "id")]
        # A running number may look like a department's id.
        if columns.headed("x"):
            labels = [k for k in labels if k not in columns.figures()] or labels
        named = [k for k in labels if names_departments(columns, k, departments)]
        if not named and labels and not columns.headed("x"):
            # A row may be about several, and a misspelt one is refused by its name.
            parts = [part for text in columns.texts(labels[0]) for part in departments.parted(text)]
            is_rule = bool(columns.headed("wall", "gap", *NAMING))
            return labels[0] if is_rule or any(map(departments.knows, parts)) else None
        return next((k for k in named if k not in columns.figures()), named[0] if named else None)

    def _rule_header(self, table: Table) -> Row | None:
        """The header of a table of rules. `Saw, fixed` is no header, but shows that the row above is one."""
        header = table.keyed_header
        if header is None or not any(self.departments.knows(text) for text in header.texts()[:2] if not key_of(text)):
            return header
        is_status = any(cells.is_fixed(text) is not None for text in header.texts())
        return plain_header(table, self.departments) if is_status else None

    def _header_of_places(self, table: Table) -> Row | None:
        if (header := table.keyed_header) is None or not {"x", "x_min"}.intersection(map(key_of, header.texts())):
            return None
        label = self._label(table, header)
        # Whatever a title says, departments are no places. But corners and aisles may have their numbers.
        is_numbered = label is not None and all(row.has_number(label) for row in table.body(header))
        is_own = label is None or key_of(header.text(label), PLACES) in ("obstacle", "gate", "corner")
        title = title_of_places(table, header)
        is_titled = kind_of_places(table, header) not in (None, "zone") or (title and "layout" not in topics(title))
        return header if is_own or (is_numbered and is_titled) else None

    def _take(self, table: Table) -> None:
        header, is_heeded = self._rule_header(table), self._is_heeded(table)
        keys = set(map(key_of, header.texts())) if header else set()
        if header and [row for row in table.rows if len(row.filled()) > 1] == [header] and not table.body(header):
            return  # A template that was not filled in.
        is_keyed = bool(keys & {"apart_from", "x"}) or ("near" in keys and not table.trip_header)
        is_listed = header is not None and (is_keyed or self._lists_neighbours(table, header))
        if self._is_legend(table):
            self.legends.append(table)
        elif not is_listed and (found := find_source(table, self.departments) or find_worded(table, self.departments)):
            if isinstance(found, WallList):
                if is_heeded:
                    self.details.append(Details(table, found.header, self.departments, found.label, found.rule))
            elif is_heeded or GAPS not in found.kinds:
                self.sources.append(found)
            self._take_lines(table, found.header)
        elif header and (label := self._label(table, header)) is not None:
            if is_heeded:
                self.details.append(Details(table, header, self.departments, label))
                self._take_lines(table, header)
        else:
            self._take_lines(table, None)

    def _lists_neighbours(self, table: Table, header: Row) -> bool:
        """A column `Adjacency` that names no department rates a pair."""
        columns, departments = Columns(table, header), self.departments
        return any(
            key_of(columns.headings[k], PAIRS) != "closeness"
            or any(all(map(departments.may_be_ruled, departments.parted(text))) for text in columns.texts(k))
            for k in columns.headed("next_to")
        )

    def _is_legend(self, table: Table) -> bool:
        """A list of ratings may have each letter once too. A weight may look like a department's number."""
        rows = legend_rows(table)
        named = [[text for text in row.texts() if self.departments.knows(text)] for row in rows]
        return bool(rows) and not all(len(texts) > 1 or not all(map(is_number, texts)) for texts in named)

    def _take_lines(self, table: Table, header: Row | None) -> None:
        """Lines above a header, or without one, may give the floor and other settings."""
        lines = [with_unit_apart(row) for row in (table.above(header) if header else table.rows)]
        about = [row for row in lines if self._is_about_a_box(row)]
        floor = None if about else floors.floor_in_lines(table, lines)
        self.floors += [floor] if floor else []
        if not self._is_heeded(table):
            return
        if about and header:
            cause = "this row is about a department, but above the header; move it, or part two tables by an empty row"
            raise InputError(cause, table.sheet.place(about[0]))
        settings = settings_in(table, without(lines, about), has_floor=bool(self.floors or table.job.floor))
        self.settings += settings
        read = [setting.row for setting in [*(floor.settings if floor else ()), *settings]]
        if table is self.departments.table and header:
            table.note_titles(header, read)
        elif read and not header and not about:
            table.note_remarks(without(lines, read))
        elif not header:
            self._unknown.append(table)

    def _is_about_a_box(self, row: Row) -> bool:
        """Whether a row gives figures for a department."""
        labels = [row.text(k) for k in row.filled() if not row.has_number(k)]
        return len(labels) < len(row.filled()) and any(map(self.departments.knows, labels))

    def leave_out_unknown(self) -> None:
        has_flows = any(source.kinds != {GAPS} for source in self.sources)
        understood = {table.sheet for table in self._tables if table not in self._unknown}
        for table in self._unknown:
            with table.job.doubting():
                unknown.leave_out(table, self.departments, has_flows, is_whole_sheet=table.sheet not in understood)


def _tables(job: Job, tables: list[Table]) -> tuple[list[Table], dict[Table, Row], list[Table]]:
    """All the tables, those that give the floor in one row, and those that may list the departments."""
    tables = [table for table in tables if not _is_ignored(table)]
    sized = choosing.with_sizes(tables)
    floor_tables = {
        table: header for table, header in sized.items() if len(sized) > 1 and choosing.is_floor_table(table, header)
    }
    others = {table: header for table, header in sized.items() if table not in floor_tables}
    return tables, floor_tables, choosing.listings(others)


def _is_ignored(table: Table) -> bool:
    first = next((row for row in table.rows if len(row.filled()) > 1), table.rows[-1])
    return any(isinstance(title, Told) and IGNORE in title.keys for title in table.titles(first))
