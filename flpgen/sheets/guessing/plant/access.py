"""What a department needs of the aisles and allows of the pillars."""

from __future__ import annotations

from flpgen.errors import quote
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.language import cells
from flpgen.sheets.guessing.language.headings import said


def take_access(columns: Columns) -> None:
    """Without aisles, a `Frontage` may be a shop's, on its street."""
    knows_aisles = columns.table.job.knows_aisles
    for k in columns.headed("frontage", "spans_pillars"):
        if knows_aisles or columns.is_told(k):
            columns.take(columns.key(k) or "", k)
    if (column := columns.where.get("frontage")) is not None:
        columns.values[column] = {text: "0" for text in columns.texts(column) if cells.answer(text) is False}
    for k in columns.free if knows_aisles else ():
        found, texts = said(columns.headings[k]), columns.texts(k)
        are_answers = all(cells.answer(text) is not None for text in texts)
        if texts and ("frontage" in found or ("obstacle" in found and are_answers)):
            key = "frontage" if "frontage" in found else "spans_pillars"
            columns.doubt(k, f"the column {quote(columns.headings[k])} may be a rule", [key])
