"""The format of a mapping: JSON that says which cells hold what. docs/reference/mappings.md describes it."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any

from flpgen.errors import InputError, quote
from flpgen.sheets.keys import IGNORE, KEYS, KINDS, REPEATED
from flpgen.text.decoding import check_limit, fold
from flpgen.text.json_text import Pairs, check_version, fields, items, parse
from flpgen.text.sheets import MAX_COLUMNS, MAX_ROWS, column_number, letters
from flpgen.values import finite, pick, unicode_text

VERSION = 1
MAX_TABLES, _MOST_VALUES = 1000, 1_000_000
#: Of all tables together, with each range spelt out.
_MOST_COLUMNS = 200_000
#: What the first column of a chart with no heading row is about.
STARTS = ("first", "second", "diagonal", "after_diagonal")
_TABLE_KEYS = ("file", "sheet", "kind", "rows", "skip", "columns", "heading_row", "half", "starts_at")
_OTHER_KEYS = ("where", "values", "weights", "headings")


@dataclass(frozen=True)
class Table:
    """Rows count from 1, as in a spreadsheet, and columns from 0."""

    #: Its place in the mapping, as in `tables[2]`.
    path: str
    file: str | None
    sheet: str | None
    kind: str
    first: int
    last: int | None
    skip: frozenset[int]
    columns: dict[int, str]
    heading_row: int | None
    half: str | None
    starts_at: str
    #: In these three, the cells' texts are folded.
    where: dict[int, frozenset[str]]
    values: dict[int, dict[str, str]]
    weights: dict[str, float]
    #: The texts that the sheet had when the mapping was saved, by row and column.
    headings: dict[int, dict[int, str]]


@dataclass(frozen=True)
class Mapping:
    #: What messages call it.
    name: str
    tables: list[Table]
    unit: str

    @property
    def sheets(self) -> list[str]:
        """The titles of those that it reads, which may be hidden."""
        return [table.sheet for table in self.tables if table.sheet is not None and table.kind != IGNORE]


def parse_mapping(text: str, name: str) -> Mapping:
    check_version(document := parse(text, _MOST_VALUES), VERSION)
    top = fields(document, "", ("version", "unit", "tables"), required=("version", "tables"))
    check_limit(len(entries := items(top["tables"], "tables")), MAX_TABLES, "tables")
    tables, columns = [], 0
    for k, entry in enumerate(entries):
        tables.append(table := _table(entry, f"tables[{k}]"))
        columns += len(table.columns) + len(table.where) + len(table.values)
        check_limit(columns, _MOST_COLUMNS, "columns in the mapping")
    return Mapping(name, tables, unicode_text(top.get("unit", ""), "unit"))


def to_json(document: dict[str, Any]) -> str:
    """A mapping as text to edit, with a line for each key of each table."""

    def lines(keys: dict[str, Any], indent: str) -> list[str]:
        return [f'{indent}"{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in keys.items()]

    top = lines({key: value for key, value in document.items() if key != "tables"}, "  ")
    tables = ",\n".join("    {\n" + ",\n".join(lines(table, " " * 6)) + "\n    }" for table in document["tables"])
    return "{\n" + ",\n".join([*top, f'  "tables": [\n{tables}\n  ]']) + "\n}\n"


def _table(entry: Any, path: str) -> Table:
    given = fields(entry, path, _TABLE_KEYS + _OTHER_KEYS, required=("kind",))
    kind = pick(unicode_text(given["kind"], f"{path}.kind"), KINDS, f"{path}.kind")
    if kind != "legend":
        fields(entry, path, None, required=("rows",) if kind == IGNORE else ("rows", "columns"))
    for key, owner in (("half", "chart"), ("starts_at", "chart"), ("weights", "legend")):
        if key in given and kind not in (owner, IGNORE):
            raise InputError(f"only a {owner} has this key; remove it", f"{path}.{key}")

    def read(key: str, reader: Any, default: Any = None) -> Any:
        return default if given.get(key) is None else reader(given[key], f"{path}.{key}")

    first, last = read("rows", _rows, (1, None))
    return Table(
        path,
        read("file", _file),
        read("sheet", _text),
        kind,
        first,
        last,
        read("skip", lambda value, place: frozenset(_row(row, place) for row in items(value, place)), frozenset()),
        read("columns", lambda value, place: _keys(value, place, kind), {}),
        read("heading_row", _row),
        read("half", lambda value, place: pick(value, ("upper", "lower"), place)),
        read("starts_at", lambda value, place: pick(value, STARTS, place), STARTS[0]),
        read("where", lambda value, place: _by_column(value, place, _wanted), {}),
        read("values", lambda value, place: _by_column(value, place, _meanings), {}),
        read("weights", lambda value, place: {fold(k): finite(v, place) for k, v in _entries(value, place)}, {}),
        read("headings", _headings, {}),
    )


def _entries(value: Any, place: str) -> Pairs:
    """Of an object whose keys are the user's."""
    if not isinstance(value, Pairs):
        raise InputError(f"found {quote(value)}; give an object in curly brackets", place)
    if len({fold(key) for key, _ in value}) < len(value):
        raise InputError("a key is given twice; keep one", place)
    return value


def _text(value: Any, place: str) -> str:
    """A number or a truth value stands for its text."""
    if isinstance(value, int | float):
        return str(value).lower().removesuffix(".0")
    return unicode_text(value, place)


def _file(value: Any, place: str) -> str:
    if "/" in (name := unicode_text(value, place)):
        raise InputError("a mapping opens no file; give the name, with no folder, of one that the command has", place)
    return name


def _row(value: Any, place: str) -> int:
    if type(value) is not int or not 1 <= value <= MAX_ROWS:
        raise InputError(f"found {quote(value)}; give a row's number, from 1 to {MAX_ROWS:,}", place)
    return value


def _rows(value: Any, place: str) -> tuple[int, int | None]:
    if not (found := re.fullmatch(r"([0-9]{1,9})(:([0-9]{0,9}))?", _text(value, place).replace(" ", ""))):
        raise InputError(f'found {quote(value)}; give rows as in "4:25", or "2:" for all from the second on', place)
    first = _row(int(found[1]), place)
    last = first if not found[2] else _row(int(found[3]), place) if found[3] else None
    if last is not None and last < first:
        raise InputError(f"the rows {quote(value)} run backwards; give the first one first", place)
    return first, last


def _by_column(value: Any, place: str, reader: Any) -> dict[int, Any]:
    """An object whose keys are letters or ranges of them."""
    found: dict[int, Any] = {}
    for span, entry in _entries(value, place):
        is_span = re.fullmatch(r"[A-Za-z]{1,3}(:[A-Za-z]{1,3})?", span)
        ends = [column_number(end) for end in span.split(":")] if is_span else []
        if not ends or not ends[0] <= ends[-1] < MAX_COLUMNS:
            raise InputError(f'found {quote(span)}; give a column as in "C", or a range as in "B:W"', place)
        meaning = reader(entry, f"{place}.{span}")
        for column in range(ends[0], ends[-1] + 1):
            if column in found:
                raise InputError(f"column {letters(column)} is given twice; keep one", place)
            found[column] = meaning
    return dict(sorted(found.items()))


def _keys(value: Any, place: str, kind: str) -> dict[int, str]:
    known = KEYS if kind == IGNORE else (*KINDS[kind], IGNORE)
    columns = _by_column(value, place, lambda key, where: pick(unicode_text(key, where), known, where))
    first: dict[str, int] = {}
    for column, key in columns.items():
        may_repeat = key in REPEATED or kind == IGNORE or (kind == "chart" and key != "from")
        if first.setdefault(key, column) != column and not may_repeat:
            raise InputError(
                f"columns {letters(first[key])} and {letters(column)} both give the {key}; keep one", place
            )
    return columns


def _wanted(value: Any, place: str) -> frozenset[str]:
    return frozenset(fold(_text(text, place)) for text in (value if isinstance(value, list) else [value]))


def _meanings(value: Any, place: str) -> dict[str, str]:
    return {fold(text): _text(meaning, place) for text, meaning in _entries(value, place)}


def _headings(value: Any, place: str) -> dict[int, dict[int, str]]:
    found: dict[int, dict[int, str]] = {}
    for address, text in _entries(value, place):
        if not (cell := re.fullmatch(r"([A-Za-z]{1,3})([0-9]{1,9})", address)):
            raise InputError(f'found {quote(address)}; give a cell as in "C1"', place)
        found.setdefault(_row(int(cell[2]), place), {})[column_number(cell[1])] = _text(text, place)
    return dict(sorted(found.items()))
