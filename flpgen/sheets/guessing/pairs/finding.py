"""Which kind of table about pairs a table is, by its header and by where it names departments."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.headers import HEADER_WITHIN
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language.keys import PAIRS, ROUTINGS, key_of
from flpgen.sheets.guessing.language.words import says_near
from flpgen.sheets.guessing.pairs.amounts import likely_flows, possible_flows
from flpgen.sheets.guessing.pairs.charts import find_chart
from flpgen.sheets.guessing.pairs.lists import PairList, rule_columns
from flpgen.sheets.guessing.pairs.routings import Routings
from flpgen.sheets.guessing.pairs.sources import Source
from flpgen.sheets.guessing.pairs.triangles import find_letters
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.guessing.plant.listing import distances
from flpgen.sheets.reading.parsing import letter
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row

_VALUES = ("flow", "cost", "closeness", "gap", "max_gap", "contact", "rule")


def find_source(table: Table, departments: Departments) -> Source | None:
    return (
        _headed_list(table, departments)
        or _by_content(table, departments)
        or find_letters(table, departments)
        or find_chart(table, departments)
    )


def _headed_list(table: Table, departments: Departments) -> PairList | None:
    """`From, A, B` heads a chart, though `a` is Spanish for `to`."""
    if (header := table.trip_header) is None:
        return None
    named = sum(departments.find(text) is not None for text in header.texts())
    is_chart = named > 1 and table.has_chart
    if is_chart or (named and not any(key_of(text, PAIRS) in _VALUES for text in header.texts())):
        return None
    columns, keys = Columns(table, header, PAIRS), [key_of(text, PAIRS) for text in header.texts()]
    ends = [[*columns.headed(end), keys.index(end)][0] for end in ("from", "to")]
    return PairList(table, departments, header, columns, ends) if set(ends) <= set(columns.free) else None


def names_departments(columns: Columns, column: int, departments: Departments) -> bool:
    return _mostly(columns, column, departments.knows)


def plain_header(table: Table, departments: Departments) -> Row | None:
    """The row of words right above the first that names a department, alone or in a route."""
    header = None
    for row in table.rows[:HEADER_WITHIN]:
        texts = [row.text(k) for k in row.filled()]
        is_entry = any(_names_some(text, departments) for text in texts)
        # `Stop 1` may be spelt `1`, and a department may be called `Route`.
        if header and is_entry:
            return header
        if len(texts) > 1 and (not is_entry or any(key_of(text, ROUTINGS) == "product" for text in texts[:1])):
            header = header if header and row.is_blank(header.filled()[0]) else row
        elif is_entry:
            break
    return None


def _names_some(text: str, departments: Departments) -> bool:
    return departments.knows(text) or _is_route(text, departments)


def _is_route(text: str, departments: Departments) -> bool:
    """A misspelt stop is refused later, by its name."""
    stops = [] if is_number(text) else departments.parted(text)
    return sum(map(departments.knows, stops)) > max(1, len(stops) / 2)


def _by_content(table: Table, departments: Departments) -> Source | None:
    if (header := plain_header(table, departments)) is None:
        return None
    columns = Columns(table, header, PAIRS)
    values = {*columns.headed(*_VALUES), *likely_flows(columns)}
    values |= {k for k in columns.free if _mostly(columns, k, lambda text: bool(letter(text, table.job.scale or ())))}
    named = [k for k in columns.free if names_departments(columns, k, departments)]
    # Where departments are numbered, any figure may look like one.
    named = [k for k in named if not _holds_numbers(columns, k) or (columns.headings[k] and k not in values)]
    if routings := _routings(Columns(table, header, ROUTINGS), departments, named):
        return routings
    ends = [k for k in named if not _holds_numbers(columns, k)]
    ends = ends if len(ends) == 2 else [k for k in named if k not in values]
    worded = rule_columns(columns, named)
    is_near = says_near(table.titles(header)[0]) and distances(columns)
    is_titled = table.subject(header, ["apart_from", "next_to", "gap"]) or is_near
    is_ruled = worded or columns.headed("max_gap") or (table.job.knows_aisles and (is_titled or values))
    if len(ends) < 2 and is_ruled:
        # An end of a rule may be an aisle or an obstacle.
        unnamed = [k for k in columns.free if k not in named]
        ends = sorted(ends + [k for k in unnamed if _mostly(columns, k, departments.may_be_ruled)])
    says_what = bool(values - set(ends) or worded or is_titled)
    is_list = len(ends) == 2 and says_what and not table.has_chart
    return PairList(table, departments, header, columns, ends) if is_list else None


def _routings(columns: Columns, departments: Departments, named: list[int]) -> Routings | None:
    """`named` has the columns that hold single departments."""
    found = partial(Routings, columns.table, departments, columns.header, columns)
    named = [k for k in named if columns.key(k) not in ("product", "load")]
    worded = [k for k in named if not _holds_numbers(columns, k)]
    headed = columns.headed("stop", "route")
    if len(worded) == 1 and columns.headed("product") and any(_holds_numbers(columns, k) for k in headed):
        return found(worded, is_long=True)
    routes = [k for k in columns.free if _mostly(columns, k, partial(_is_route, departments=departments))]
    # With no heading that is known, a label, a route and a figure are still routings.
    is_bare = not worded and len(columns.free) == 3 and routes == columns.free[1:2] and possible_flows(columns)
    if not (likely_flows(columns) or columns.headed("product") or headed or is_bare):
        return None
    if len(routes) == 1 and len(worded) < 2:
        return found(routes)
    headed = [k for k in headed if k in named or not _holds_numbers(columns, k)]
    if len(headed) == 1 and len(worded) == 2 and columns.headings[worded[1]]:
        return None  # A pair list that names its routes.
    # `Route` may head only the first of the stops' columns.
    unheaded = [k for k in columns.free if headed and k > headed[0] and not columns.headings[k]]
    return found(sorted({*headed, *worded, *unheaded})) if headed or len(worded) > 2 else None


def _holds_numbers(columns: Columns, column: int) -> bool:
    return bool(texts := columns.texts(column)) and all(map(is_number, texts))


def _mostly(columns: Columns, column: int, holds: Callable[[str], bool]) -> bool:
    texts = columns.texts(column)
    return 2 * sum(map(holds, texts)) > len(texts)
