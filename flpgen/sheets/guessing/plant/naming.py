"""Which columns name the departments: those whose words tell the rows apart."""

from __future__ import annotations

from itertools import combinations

from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import has_note_mark, heads_notes
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import said
from flpgen.sheets.guessing.language.measures import only_unit
from flpgen.sheets.guessing.language.words import speaks_of_total
from flpgen.text.decoding import fold
from flpgen.text.labels import is_quoted
from flpgen.text.sheets import Row

#: A name is joined from at most so many columns, of the first few that have words.
_MOST_PARTS, _MOST_TRIED = 3, 8


def take_names(columns: Columns) -> None:
    """A number or a code that gives way to the names is kept as an id, which other tables may use."""
    ids, headed = columns.headed("id"), columns.headed("name")
    if any(map(columns.is_told, headed)):
        names = headed
    elif (usual := _usual(columns, headed or ids)) is not None:
        rows = [row for row in columns.entries(usual) if _is_entry(row)]
        is_numbered = 2 * sum(row.starts_with_digit(usual) for row in rows) > len(rows)
        names = _telling(columns, usual, rows, is_numbered) or [usual]
        ids = ids or ([usual] if is_numbered else [])
    else:
        names = []
    for k in names:
        columns.take("name", k)
    for k in [k for k in ids if k not in names]:
        columns.take("id", k)


def _usual(columns: Columns, headed: list[int]) -> int | None:
    """The first column, unless that holds sizes. Some plants call their departments areas."""
    if headed or not columns.free:
        return headed[0] if headed else None
    is_size = columns.key(first := columns.free[0]) not in (None, "zone", "type", "count")
    return None if is_size and (first in columns.figures() or len(columns.free) == 1) else first


def _is_entry(row: Row) -> bool:
    is_total = any(speaks_of_total(row.text(k)) for k in row.filled()[:2])
    return any(map(row.has_number, row.filled()[1:])) and not is_total and not has_note_mark(row)


def _telling(columns: Columns, usual: int, rows: list[Row], is_numbered: bool) -> list[int]:
    """The fewest columns of words that tell the rows apart, if the usual one is not all that is needed."""

    def tells(chosen: tuple[int, ...]) -> bool:
        texts = {tuple(text if is_quoted(text) else fold(text) for text in map(row.text, chosen)) for row in rows}
        return len(texts) == len(rows)

    def speaks_of_name(k: int) -> bool:
        return columns.key(k) == "name" or "name" in said(columns.headings[k])

    worded = [k for k in columns.free if (k == usual and not is_numbered) or _holds_names(columns, k, rows)]
    if not is_numbered and tells((usual,)):
        rivals = [k for k in worded if k != usual and speaks_of_name(k) and tells((k,))]
        if columns.key(usual) == "name" and (same := [k for k in rivals if columns.key(k) == "name"]):
            columns.doubt(same[0], "this column and one before it both give the name")
        return rivals[:1] if columns.key(usual) == "id" else []
    if not all(row.has_number(usual) for row in rows):
        # A name that comes twice may be a mistake, so words far from it, such as an owner's, do not settle that.
        sizes = min((k for k in columns.figures() if k > usual), default=usual)
        worded = [k for k in worded if k <= sizes or speaks_of_name(k)]
    tried = sorted(worded, key=lambda k: not speaks_of_name(k))[:_MOST_TRIED]
    for count in range(1, _MOST_PARTS + 1):
        for chosen in combinations(tried, count):
            if tells(chosen) and (count > 1 or columns.key(chosen[0]) not in ("type", "zone")):
                return sorted(chosen)
    return []


def _holds_names(columns: Columns, column: int, rows: list[Row]) -> bool:
    if columns.key(column) not in (None, "name", "id", "type", "zone") or heads_notes(columns.headings[column]):
        return False
    if not rows or any(row.is_blank(column) or row.has_number(column) for row in rows):
        return False
    texts = {row.text(column) for row in rows}
    are_marks = all(cells.answer(text) is not None or cells.is_fixed(text) is not None for text in texts)
    are_measures = all(row.starts_with_digit(column) for row in rows) or all(map(only_unit, texts))
    return columns.key(column) == "name" or not (are_marks or are_measures)
