"""The legend that gives each letter of a relationship chart its weight."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from flpgen.errors import in_file, some
from flpgen.sheets.guessing.grid.entries import entry
from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.guessing.language.keys import PAIRS, key_of
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.reading.parsing import APART_LETTERS, USUAL_WEIGHTS, letter
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row, Sheet
from flpgen.values import finite

#: A legend has at least so many letters, and at most so many rows.
_FEWEST, _MOST_ROWS = 3, 20
#: A letter with its meaning in one cell, as in `A - Absolutely necessary`.
_EXPLAINED = re.compile(r"([AEIOUX])(?:\s+[-–(]|\s*[:=])\s*[^\W\d]\D*")
#: A letter with its weight in a text, as in `A=16`, `A (16)` and `A - Absolutely necessary: 16`.
_WEIGHED = re.compile(r"\b([AEIOUX])\b[^\d,;]*?(?<!\w)([-−]?\d+(?:[.,]\d+)?)(?![-–]?\d| ?%| lines?)")


def _code(row: Row) -> str | None:
    """The letter that a line of a legend explains. Its weight or meaning may come first."""
    texts = [row.text(k) for k in row.filled()[:2]]
    codes = [fold(text[0] if _EXPLAINED.fullmatch(text) else text) for text in texts]
    found = [code for code in codes if code in (*USUAL_WEIGHTS, *APART_LETTERS)]
    return found[0] if len(found) == 1 and 1 < len(row.filled()) <= 4 else None


def _lies_across(row: Row) -> bool:
    return [fold(text) for text in row.texts() if letter(text)][:4] == list(USUAL_WEIGHTS)[:4]


def starts_legend(rows: Sequence[Row]) -> bool:
    """Whether these rows, after a header if they have one, begin with the letters in their order, up or down."""
    if len(rows) > 1 and _lies_across(rows[0]) and any(map(rows[1].has_number, rows[1].filled())):
        return True
    return any("".join(_code(row) or "" for row in rows[k : k + _FEWEST]) in ("aei", "xuo", "uoi") for k in (0, 1))


def legend_rows(table: Table) -> list[Row]:
    """The lines of a legend; none if the table is something else."""
    if len(table.rows) > _MOST_ROWS:
        return []
    if len(table.rows) <= _FEWEST and any(map(_lies_across, table.rows[:-1])):
        letters, values = table.rows[-2:]
        return [
            values._replace(cells=[letters.cell(k), values.cell(k)])
            for k in letters.filled()
            if letter(letters.text(k))
        ]
    rows = [row for row in table.rows if _code(row)]
    if len({row.filled()[1] for row in rows}) >= _FEWEST:
        return []  # The steps of a triangle.
    others = [row for row in table.rows if len(row.filled()) > 1 and not _code(row)]
    return rows if len({_code(row) for row in rows}) == len(rows) >= _FEWEST and len(others) <= 1 else []


def propose(job: Job, tables: list[Table], is_department: Callable[[str], bool]) -> None:
    """The mapping gets the weights themselves, and the legend's cells as its headings, so that a change shows."""
    stated = [(weights, table, table.rows) for table in tables if (weights := _weights(table))]
    for sheet in [sheet for sheet in job.sheets if sheet.picked]:
        stated += [(weights, Table(sheet, rows, job), rows) for weights, rows in _in_words(sheet, is_department)]
    for weights, table, rows in stated[:1]:
        seen = [(row, [k for k in row.filled() if not is_department(row.text(k))]) for row in rows]
        entry(table, "legend", seen, weights={code.upper(): weight for code, weight in weights.items()})
        if other := next((other for more, other, _ in stated if more != weights), None):
            cause = f"this legend differs from that in {table.sheet.name}; give one by `convert --closeness`"
            raise other.fault(cause)
        ranked = [weights[code] for code in USUAL_WEIGHTS if code in weights]
        if ranked != sorted(ranked, reverse=True):
            cause = "the legend's figures do not fall from A to U, so they may be ranks or distances"
            raise table.fault(f"{cause}; give the weights by `convert --closeness`")


def _in_words(sheet: Sheet, is_department: Callable[[str], bool]) -> list[tuple[dict[str, float], list[Row]]]:
    """The legends that a sheet gives as text, with their rows: one line, or a line for each letter."""
    legends: list[tuple[dict[str, float], list[Row]]] = [({}, [])]
    for row in sheet.rows:
        texts = [row.text(k) for k in row.filled() if not row.has_number(k)]
        if any(map(is_department, texts)):
            # Here `A (1)` is a rating with its reason.
            texts = [text for text in texts if not is_department(text) and not letter(text)]
        if found := _WEIGHED.findall(" ".join(texts)):
            weights = {fold(code): sheet.numbers(text, sheet.place(row)) for code, text in found}
            if weights.keys() & legends[-1][0].keys():
                legends.append(({}, []))
            legends[-1][0].update(weights)
            legends[-1][1].append(row)
    return [legend for legend in legends if len(legend[0]) >= _FEWEST]


def _weights(table: Table) -> dict[str, float]:
    sheet, rows = table.sheet, legend_rows(table)
    header = next(row for row in table.rows if len(row.filled()) > 1)
    columns = sorted({k for row in rows for k in row.filled() if row.starts_with_digit(k)})
    columns = [k for k in columns if key_of(header.text(k), PAIRS) != IGNORE]
    # `Lines` may say how many are drawn, and `Share` how often the letter should be given.
    named = [k for k in columns if key_of(header.text(k), PAIRS) in ("flow", "closeness")]
    if len(named or columns) > 1:
        cause = f"it is unclear which of {some(map(header.text, columns))} gives the letters' weights"
        raise table.refusal(cause, header, columns[0], header.text(columns[0]), ["flow", IGNORE])
    if not columns:
        return {}
    [k] = named or columns
    table.job.used(sheet, [header.text(k)])
    with in_file(sheet.name):
        given = [row for row in rows if not row.is_blank(k) and (_code(row) not in APART_LETTERS or row.has_number(k))]
        return {_code(row) or "": finite(sheet.number(row, k), sheet.place(row, k)) for row in given}
