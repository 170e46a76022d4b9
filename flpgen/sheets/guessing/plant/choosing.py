"""Finding the one department table among all that have sizes."""

from __future__ import annotations

from collections.abc import Iterator

from flpgen.errors import InputError, in_file, quote, some
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN, heads_sizes, holds_figures
from flpgen.sheets.guessing.grid.table import Table, both, preferred
from flpgen.sheets.guessing.grid.totals import same
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.cells import fitting
from flpgen.sheets.guessing.language.headings import Told, may_be_area, said, topics
from flpgen.sheets.guessing.language.keys import key_of
from flpgen.sheets.guessing.language.places import TOLD_TYPES, finer_kind
from flpgen.sheets.guessing.language.words import UNKNOWN
from flpgen.sheets.guessing.plant import floors
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.guessing.plant.floors import Setting, StatedFloor
from flpgen.sheets.guessing.plant.listing import Listing
from flpgen.sheets.guessing.plant.places import kind_of_places, title_of_places
from flpgen.sheets.keys import IGNORE, footprint
from flpgen.text.sheets import Row

_DEPARTMENT_TABLE = "a department table whose header has a name, and an area or a length and a width"


def with_sizes(tables: list[Table]) -> dict[Table, Row]:
    """The tables that head sizes, but for a chart whose heading `M2` is a department of another."""
    headers = {table: header for table in tables if (header := table.department_header)}
    names = {table: _labels(table, header) for table, header in headers.items()}
    return {
        table: header
        for table, header in headers.items()
        if table.keyed_header is header
        or not any(other is not table and len(names[other] & set(header.texts())) > 1 for other in headers)
    }


def _labels(table: Table, header: Row) -> set[str]:
    return {row.text(row.filled()[0]) for row in table.body(header)}


def _has_positions(header: Row) -> bool:
    return "x" in map(key_of, header.texts())


def listings(sized: dict[Table, Row]) -> list[Table]:
    """Those that may list the departments: not the obstacles, the zones, or a layout of another one's."""
    found = [table for table, header in sized.items() if not kind_of_places(table, header)]
    found = found or [table for table, header in sized.items() if _may_be_both(table, header)]

    def rank(table: Table) -> tuple[bool, bool, bool]:
        header = sized[table]
        is_titled = table.subject(header, ["layout", "fixed"]) is not None
        return _has_positions(header), is_titled, "area" not in map(key_of, header.texts())

    first = min(map(rank, found), default=None)
    found = [table for table in found if rank(table) == first or not _has_positions(sized[table])]
    return [table for table in found if not _shows_aisles(table, sized[table])] or found


def _shows_aisles(table: Table, header: Row) -> bool:
    types = [row.text(k) for k in header.filled() if key_of(header.text(k)) == "type" for row in table.body(header)]
    return _has_positions(header) and "aisle" in map(finer_kind, [title_of_places(table, header), *types])


def _may_be_both(table: Table, header: Row) -> bool:
    """With no other table, `Machines and columns` or `Zones` may be the departments, but `Obstacles` may not."""
    titles = table.titles(header)
    if any(isinstance(text, Told) and set(text.keys) & {*TOLD_TYPES, "zone"} for text in titles + header.texts()):
        return False
    return kind_of_places(table, header) != "obstacle" or {UNKNOWN, "obstacle"} <= topics(titles[0])


def pick(listings: list[Table]) -> Departments:
    table, *others = preferred(listings, lambda table: table.sheet)
    assert table.department_header
    if others:
        other = others[0]
        header = other.department_header or other.rows[0]
        for k, heading in enumerate(header.texts()):
            if "x" in said(heading) and not key_of(heading):
                cause = f"{quote(heading)} is not known as a lower-left corner; give that under `X`, or"
                other.job.doubts.append(
                    other.refusal(cause, header, k, heading, fitting(["x", "centre_x"], heading, ["0"]))
                )
        title = other.titles(header)[0]
        cure = other.job.offer(other.sheet, title, ["obstacle", "zone", "layout", IGNORE])
        other.job.doubts.append(both("list departments", table.sheet, other, cure))
    table.sheet.check_computed()
    with in_file(table.sheet.name):
        return Departments(table, table.department_header)


def _over_figures(table: Table) -> Iterator[tuple[Row, list[int]]]:
    """The rows that may be headers, each with its columns of figures."""
    for k, row in enumerate(table.rows[:HEADER_WITHIN]):
        if not any(map(row.has_number, row.filled())):
            below = table.rows[k + 1 : k + HEADER_WITHIN]
            if figures := [column for column in row.filled()[1:] if holds_figures(below, column)]:
                yield row, figures


def likely_area(tables: list[Table], listings: list[Table]) -> str | None:
    """The only heading that speaks of an area among words that are not understood, if nothing may count it."""
    if not all(_has_positions(header) for table in listings if (header := table.department_header)):
        return None
    found = []
    for table in [table for table in tables if not (table.department_header or table.trip_header or table.has_chart)]:
        for row, figures in _over_figures(table):
            headings = [row.text(k) for k in figures]
            areas = list(filter(may_be_area, headings))
            if areas and any(
                UNKNOWN in topics(text) or key_of(text) == "count" for text in headings if text not in areas
            ):
                return None
            found += areas
    return found[0] if len(found) == 1 else None


def no_departments(tables: list[Table], job: Job) -> InputError:
    for table in tables:
        below = [row for k, row in enumerate(table.rows[:HEADER_WITHIN]) if heads_sizes(table.rows, k)]
        if below and table.department_header is None:
            cause = "this header is inside another table; put an empty row right above it"
            return InputError(cause, table.sheet.place(below[0]), table.sheet.name)
    others = [table for table in tables if not (table.trip_header or table.has_chart or table.department_header)]
    # The departments are likelier in a long table than in a few lines on the building.
    for table in sorted(others, key=lambda table: -len(table.rows)):
        for row, figures in _over_figures(table):
            k = next((k for k in figures if may_be_area(row.text(k))), figures[0])
            cause = f"there is no department table, as none of {some(map(row.text, row.filled()))} is known as a size"
            keys = fitting(["area", "area_each", "length", "width", "count"], row.text(k), ["1"])
            return table.refusal(cause, row, k, row.text(k), keys)
    for table in tables:
        if table.trip_header or table.has_chart:
            kind = "trip list" if table.trip_header else "from-to chart"
            cause = f"this is a {kind}, but the department table is missing; also give `convert` {_DEPARTMENT_TABLE}"
            return table.fault(cause)
    formats = f"instance JSON, UA-FLP text, a single row, a QAPLIB grid, YAL, .block with .nets, or {_DEPARTMENT_TABLE}"
    files = ", ".join(dict.fromkeys(sheet.file for sheet in job.sheets))
    return InputError(f"the format is not recognised; give {formats}", file=files)


def is_floor_table(table: Table, header: Row) -> bool:
    """Whether this is a table of one row whose title, headings or label say that it is the floor."""
    rows = [row for row in table.body(header) if any(map(row.has_number, row.filled()))]
    keys = [key_of(heading) or "" for heading in header.texts()]
    if len(rows) != 1 or "x" in keys or not footprint([key.removeprefix("floor_") for key in keys]):
        return False
    is_named = any(map(floors.names_floor, rows[0].texts() + header.texts()))
    return is_named or floors.is_titled_floor(table, header) or any(key.startswith("floor_") for key in keys)


def floor_table(table: Table, header: Row) -> tuple[StatedFloor, list[Setting]]:
    columns, sheet = Listing(table, header), table.sheet
    row = next(row for row in columns.rows if any(map(row.has_number, row.filled())))
    if floor := columns.floor:
        return floor, columns.settings
    sides = [columns.where["width"], columns.where["height"]]
    floor = floors.floor_at(table, [(row, k) for k in sides], [columns.headings[k] for k in sides], header)
    area, size = columns.where.get("area"), floor.floor.width * floor.floor.height
    if area is not None and row.has_number(area) and not same(sheet.number(row, area), size):
        raise InputError("the floor's area is not the product of its sides", sheet.place(row, area))
    for k in [k for k in (columns.where.pop("gap", None), *columns.headed("aisle")) if k is not None]:
        columns.settings.append(Setting("aisle", columns.headings[k], table, row, k, header))
    for k in [k for k in columns.headed("frontage") if table.job.knows_aisles or columns.is_told(k)]:
        columns.settings.append(Setting("frontage", columns.headings[k], table, row, k, header))
    rules = [k for key, k in columns.where.items() if key not in ("name", "id", "area", "width", "height")]
    columns.free = sorted({*columns.free, *rules} - {setting.column for setting in columns.settings})
    columns.leave_out([row])
    return floor._replace(units=columns.units([row], [])), columns.settings
