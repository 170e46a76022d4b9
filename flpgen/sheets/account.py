"""What was read, as one short table: by sheet, each table, each column that was left out, and each rule."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice

from flpgen.errors import InputError, some
from flpgen.problem.draft import Draft
from flpgen.problem.rules import Adjacent, Apart, Near, length_of
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.mapping import Mapping, Table
from flpgen.sheets.reading.building import PLACE_LISTS
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.locating import find_sheet
from flpgen.text.sheets import Sheet, letters

#: So many of a column's values are shown, and so many rules or columns of each sheet.
_SHOWN_VALUES, _SHOWN_LINES = 4, 40

_RULE_WORDS = {Apart: "{:.4g} apart from", Adjacent: "next to", Near: "within {:.4g} of"}
#: The lists of a draft that a type can send a row to.
_PLACE_PARTS = {"terminals": "gate"} | {f"floor.{key}": what for what, key in PLACE_LISTS.items()}

#: What it is, where, and the details.
Line = tuple[str, str, str]


def lines(tables: list[Cells], mapping: Mapping, sheets: list[Sheet], draft: Draft) -> list[str]:
    ignored: dict[Sheet, list[Table]] = defaultdict(list)
    for table in mapping.tables:
        with suppress(InputError):  # A table that is not read may be gone.
            ignored[find_sheet(table, sheets, mapping)] += [table] if table.kind == IGNORE else []
    rules: dict[str, list[Line]] = defaultdict(list)
    for part, rule in _rules(draft):
        part = part if part in draft.places else part.partition(".")[0]
        rules[draft.files[part]].append(("rule", draft.places[part], rule))
    found: dict[Sheet, list[Line]] = {}
    for sheet in [sheet for sheet in sheets if sheet.rows]:
        own = [cells for cells in tables if cells.sheet is sheet]
        left_out = [("left out", _rows(table), "a table") for table in ignored[sheet]]
        left_out += dict.fromkeys(_left_out(own, ignored[sheet])) if own or left_out else [("left out", "all", "")]
        found[sheet] = [*map(_table, own), *_places(own, draft), *_shortened(left_out), *_shortened(rules[sheet.name])]
    first, second = (max(len(line[k]) for part in found.values() for line in part) for k in (0, 1))
    text = []
    for sheet, rows in found.items():
        text += [sheet.name, *(f"  {what:{first}}  {where:{second}}  {more}".rstrip() for what, where, more in rows)]
    return text


def _shortened(found: list[Line]) -> list[Line]:
    more = len(found) - _SHOWN_LINES
    return found if more <= 1 else [*found[:_SHOWN_LINES], (found[0][0], "", f"and {more:,} more")]


def _rows(table: Table) -> str:
    return f"row {table.first}" if table.last == table.first else f"rows {table.first}:{table.last or ''}"


def _table(cells: Cells) -> Line:
    if cells.kind == "legend":
        return "legend", "", ", ".join(f"{code.upper()}={weight:g}" for code, weight in cells.table.weights.items())
    parts = []
    for key, group in groupby(cells.keys, cells.keys.get):
        first, *others = group
        if others or cells.kind == "building":
            parts.append(f"{letters(first)}{':' + letters(others[-1]) if others else ''} as {key}")
        elif cells.is_used(key or ""):
            parts.append(f"{cells.heading(first)} as {key}")
    count = "" if cells.kind == "building" else f"{len(cells.rows)} row(s), with "
    return cells.kind, _rows(cells.table), count + ", ".join(parts) if parts else "no rows"


def _places(tables: list[Cells], draft: Draft) -> Iterator[Line]:
    """What a sheet's types made of its rows."""
    if any(cells.is_used("type") for cells in tables):
        parts = Counter(
            part.partition("[")[0] for part, file in draft.files.items() if file == tables[0].sheet.name and "[" in part
        )
        if counts := [f"{parts[part]} {what}(s)" for part, what in _PLACE_PARTS.items() if parts[part]]:
            yield "types", "", ", ".join(counts)


def _left_out(tables: list[Cells], ignored: list[Table]) -> Iterator[Line]:
    """The columns beside a table that no table in those rows reads, with their first values."""
    for cells in [cells for cells in tables if cells.kind not in ("building", "legend")]:
        read = {column for other in tables if _overlap(other.table, cells.table) for column in other.keys}
        read |= {column for other in ignored if _overlap(other, cells.table) for column in other.columns}
        read |= {k for other in tables if other.kind in ("building", "legend") for k in _seen(other.table, cells.table)}
        values: dict[int, dict[str, None]] = defaultdict(dict)
        for row in cells.rows:
            for column in set(row.filled()) - read:
                values[column][row.text(column)] = None
        for column in sorted(values):
            heading = cells.heading(column) + ": " if cells.header.text(column) else ""
            shown = some(islice(values[column], _SHOWN_VALUES)) + ", ..." * (len(values[column]) > _SHOWN_VALUES)
            yield "left out", f"column {letters(column)}", heading + shown


def _overlap(one: Table, other: Table) -> bool:
    return one.first <= (other.last or one.first) and other.first <= (one.last or other.first)


def _seen(table: Table, beside: Table) -> list[int]:
    """The columns of a legend, or of a setting's label, that stand beside another table."""
    rows = [number for number in table.headings if beside.first <= number <= (beside.last or number)]
    return [column for number in rows for column in table.headings[number]]


def _rules(draft: Draft) -> Iterator[tuple[str, str]]:
    """Each rule on where boxes may be, with the part of the draft that has it."""
    for k, box in enumerate(draft.boxes):
        if box.x is not None:
            yield f"boxes[{k}].x", f"{box.name!r} pinned at {box.x:g}, {box.y:g}"
        if box.wall:
            yield f"boxes[{k}].wall", f"{box.name!r} on the wall: {', '.join(box.wall)}"
        if zone := box.zone:
            yield f"boxes[{k}].zone", f"{box.name!r} within {zone.width:g} x {zone.height:g} at {zone.x:g}, {zone.y:g}"
        if box.frontage is not None:
            need = f"on an aisle for {box.frontage:g}" if box.frontage else "needs no aisle"
            yield f"boxes[{k}].frontage", f"{box.name!r} {need}"
        if box.spans_pillars is not None:
            yield f"boxes[{k}]", f"{box.name!r} {'may span' if box.spans_pillars else 'clear of'} pillars"
    if draft.frontage:
        yield "frontage", f"each box that is not pinned on an aisle for {draft.frontage:g}"
    for k, rule in enumerate(draft.rules):
        own, others = (
            some(end if isinstance(end, str) else draft.boxes[end].name for end in side or ())
            for side in (rule.boxes, rule.others)
        )
        how = _RULE_WORDS[type(rule)].format(length_of(rule))
        yield f"rules[{k}]", f"{own} {how} {others or 'all others'}"
