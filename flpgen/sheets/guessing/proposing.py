"""Making one mapping of all the tables."""

from __future__ import annotations

from typing import Any

from flpgen.errors import in_file, note
from flpgen.sheets.guessing.grid.entries import propose
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.keys import DEPARTMENTS, PAIRS, key_of
from flpgen.sheets.guessing.language.measures import check_agreement
from flpgen.sheets.guessing.pairs import choosing
from flpgen.sheets.guessing.plant import boxes, floors, settings
from flpgen.sheets.guessing.sorting import Parts
from flpgen.sheets.guessing.splitting import split
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.mapping import MAX_TABLES, VERSION


def guess(job: Job) -> dict[str, Any]:
    """The mapping, as JSON would hold it. If the job then has doubts, it is only a start for the user's own."""
    tables = split(job)
    with job.doubting(job.sheets[0].file):
        job.check_found()
        for sheet in [sheet for sheet in job.sheets if sheet.picked]:
            sheet.check_computed()
        _propose_all(job, Parts(job, tables))
        job.check_used()
        check_agreement(job.units)
    read = {table for table, _ in job.proposed}
    for sheet in job.sheets:
        if sheet.rows and not sheet.picked and not any(table in read for table in tables if table.sheet is sheet):
            note(f"{sheet.name}: left out, as --sheet does not name it")
    for table in [table for table in tables if table not in read][: MAX_TABLES // 2]:
        _propose_ignored(table)
    unit = job.units[0].unit.length if job.units else ""
    return document(job, "" if unit in ("ha", "acre") else unit)


def document(job: Job, unit: str = "") -> dict[str, Any]:
    """The departments come first, so that their gates and rules do in the instance."""
    tables = sorted((found for _, found in job.proposed), key=lambda found: found["kind"] != "departments")
    return {"version": VERSION, **({"unit": unit} if unit else {}), "tables": tables}


def _propose_all(job: Job, parts: Parts) -> None:
    departments = parts.departments
    with in_file(departments.sheet.name):
        parts.finish_departments()
        parts.leave_out_unknown()
        start = len(job.proposed)
        choosing.propose(parts.sources, parts.legends)
        # The flows decide which rows the other tables keep, but come after them in the mapping.
        pairs, job.proposed[start:] = job.proposed[start:], []
        for table in parts.details:
            table.finish(departments)
        job.proposed += pairs
        boxes.propose(departments)
    floors.propose([floor for floor in (*parts.floors, departments.floor) if floor], job)
    for setting in parts.settings + departments.columns.settings:
        settings.propose(setting)


def _propose_ignored(table: Table) -> None:
    """A table that is left out has its rows and columns in the mapping, so that the user need only fill in the keys."""
    top = next((row for row in table.rows if len(row.filled()) > 1), table.rows[0])
    header = top if table.body(top) and not all(map(top.has_number, top.filled())) else None
    rows = table.body(top) if header else table.rows
    sort = PAIRS if table.trip_header else DEPARTMENTS
    used = {k for row in [top, *rows] for k in row.filled()}
    propose(table, IGNORE, header, {k: (header and key_of(top.text(k), sort)) or IGNORE for k in used}, rows, {})
