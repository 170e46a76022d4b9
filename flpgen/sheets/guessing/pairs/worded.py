"""Lists that are known by a column of rule words, as too few of their second ends are names to know them by those."""

from __future__ import annotations

from typing import NamedTuple

from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import heads_notes
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language.cells import is_only_rule, rule_in, states_rule, walls_in
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.keys import PAIRS
from flpgen.sheets.guessing.language.words import UNKNOWN, words
from flpgen.sheets.guessing.pairs.finding import plain_header
from flpgen.sheets.guessing.pairs.lists import PairList
from flpgen.sheets.guessing.pairs.sources import GAPS
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.text.sheets import Row

_REQUIREMENT = {"anforderung", "vorgabe", "bedingung", "exigence", "contrainte", "requisito", "restriccion"}


class WallList(NamedTuple):
    """A list with no second ends: its header, and its columns of names and of rules."""

    header: Row
    label: int
    rule: int


def find_worded(table: Table, departments: Departments) -> PairList | WallList | None:
    """A list of pairs, or of departments on walls. The reader refuses any name that is not known."""
    if (lowest := plain_header(table, departments)) is None:
        return None
    # A first row whose names are all misspelt looks like a header.
    for header in [row for row in [lowest, *reversed(table.above(lowest))] if len(row.filled()) > 1]:
        columns = Columns(table, header, PAIRS)
        if (rule := next((k for k in columns.free if _holds_rules(columns, k)), None)) is not None:
            return _list(columns, rule, departments)
    return None


def _holds_rules(columns: Columns, column: int) -> bool:
    """Under a heading that is not understood, `Separate` or `North wall` may speak of something else."""
    heading, texts = columns.headings[column], columns.texts(column)
    is_headed = columns.key(column) == "rule" or not said(heading) or not _REQUIREMENT.isdisjoint(words(heading))
    if rule_in(heading) or heads_notes(heading) or not (is_headed or UNKNOWN in said(heading)):
        return False
    is_sure = any(is_only_rule(text) and (is_headed or (len(words(text)) > 1 and not walls_in(text))) for text in texts)
    return is_sure and 2 * sum(map(states_rule, texts)) >= len(texts)


def _list(columns: Columns, rule: int, departments: Departments) -> PairList | WallList | None:
    table, figures = columns.table, columns.figures()
    labels = [k for k in columns.free if k != rule and columns.entries(k) and not heads_notes(columns.headings[k])]
    labels = [k for k in labels if "reason" not in said(columns.headings[k])]
    known = {k: sum(map(departments.may_be_ruled, columns.texts(k))) for k in labels}
    # Where departments are numbered, any figure may look like one, but not all of a column by chance.
    labels = [k for k in labels if k not in figures or (k < rule and known[k] == len(columns.texts(k)))]
    labels.sort(key=lambda k: (not known[k], k in figures, k < rule and not known[k]))
    if not labels or not known[labels[0]]:
        return None
    walls = [bool(walls_in(text)) for text in columns.texts(rule) if states_rule(text)]
    if len(labels) > 1 and not all(walls):
        found = PairList(table, departments, columns.header, columns, sorted(labels[:2]))
        return found if found.kinds == {GAPS} else None
    return WallList(columns.header, labels[0], rule) if any(walls) else None
