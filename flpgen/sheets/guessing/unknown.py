"""A table of no known kind is left out aloud, unless it names departments or places something."""

from __future__ import annotations

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language.cells import fitting, states_rule
from flpgen.sheets.guessing.language.headings import said, speaks_of_rule
from flpgen.sheets.guessing.language.keys import key_of
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.keys import IGNORE

_PLACES = ("obstacle", "gate", "corner")
_RULES = ("wall", "apart_from", "next_to", "gap")
#: A column with one of these keys is a rule for all, wherever it stands.
_FOR_ALL = ("max_aspect", "min_side", "aisle")
_OFFERED = ("from", "to", "flow", "gap", "max_gap", "next_to", "wall", "route", "x", "y", "area")


def leave_out(table: Table, departments: Departments, has_flows: bool, is_whole_sheet: bool) -> None:
    sheet = table.sheet
    header = next((row for row in table.rows if len(row.filled()) > 1), table.rows[0])
    headings, body = {k: header.text(k) for k in header.filled()}, table.body(header)
    # Where departments are numbered, any figure may look like one, but not all of a column by chance.
    numbered = [k for k in headings if body and all(departments.knows(row.text(k)) for row in body)]
    knows = departments.may_be_ruled if table.job.knows_aisles else departments.knows
    named = [
        {row.text(k) for k in row.filled() if knows(row.text(k)) and (k in numbered or not row.has_number(k))}
        for row in table.rows
    ]
    places = any(said(text) & {"x", "y"} for text in headings.values()) or table.subject(header, _PLACES)
    is_legend_of_reasons = len(headings) == 2 and any("reason" in said(text) for text in headings.values())

    def refusal(cause: str, column: int | None) -> InputError:
        k = header.filled()[0] if column is None else column
        keys = fitting(_OFFERED, headings[k], [row.text(k) for row in body if not row.is_blank(k)])
        cause += f"; leave the table out with {table.job.flag(sheet, table.titles(header)[0], IGNORE)}"
        if keys == [IGNORE]:
            return InputError(cause, sheet.place(header, column), sheet.name)
        return table.refusal(f"{cause}, or", header, column, headings[k], keys)

    for k, text in headings.items() if not is_legend_of_reasons else ():
        is_rule = speaks_of_rule(text) and key_of(text) != IGNORE and any(row.starts_with_digit(k) for row in body)
        if is_rule and (any(named) or places or key_of(text) in _FOR_ALL):
            raise refusal(f"the column {quote(text)} may be a rule or a size, in a table that is not understood", k)
    # What was taken for the department table may be only today's layout of this one.
    may_list_departments = departments.are_all_placed() and sum(map(bool, named)) > 1
    is_own_file = is_whole_sheet and sheet.title is None
    may_matter = not has_flows or is_own_file or table.subject(header, _RULES) or any(len(one) > 1 for one in named)
    ruled = [row for row, names in zip(table.rows, named, strict=True) if names and any(map(states_rule, row.texts()))]
    may_matter = may_matter or (table.job.knows_aisles and bool(ruled))
    if not is_legend_of_reasons and ((any(named) and may_matter) or (places and body) or may_list_departments):
        cause = f"the header {some(headings.values())} is neither a chart's nor any other that flpgen knows"
        raise refusal(cause, None)
    what = "left out" if is_whole_sheet else f"left out the table at {sheet.place(table.rows[0])}"
    lost = f"; {quote(ruled[0].sentence())} in {sheet.place(ruled[0])} made no rule" if ruled else ""
    note(f"{sheet.name}: {what}, as it is no table that flpgen knows{lost}")
