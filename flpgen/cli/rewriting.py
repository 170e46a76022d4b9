"""The two cases in which an output may replace an input, as it holds all that the input did."""

from __future__ import annotations

import os

from flpgen.files import GZIP_HEADER, is_same_file
from flpgen.layout.placed import Placement
from flpgen.text.decoding import ZIP_MARK, decode
from flpgen.text.json_text import fields, parse

#: What `solve` and `check` put in layout JSON. A checkpoint, a reference or an instance has other keys too.
_LAYOUT_KEYS = {
    *("version", "status", "reason", "cost", "bound", "gap", "area_shortfall", "boxes"),
    *("start", "saving", "saving_share", "valid", "violations", "moved", "travel", "unreachable"),
}


def improves_in_place(start: str, output: str, boxes: int) -> bool:
    """Whether `output` is the start's file, which holds a layout and no more, in the format that it would get."""
    text, name = _old_text(start, output), output.lower()
    if _is_json(text):
        return not name.endswith((".csv", ".dxf")) and _is_bare_json(text)
    return bool(text) and name.endswith(".csv") and _is_bare_table(text, start, boxes)


def edits_in_place(source: str, output: str) -> bool:
    """Whether `convert` would write instance JSON over the instance JSON that it read."""
    return _is_json(_old_text(source, output))


def _old_text(source: str, output: str) -> str:
    """Of an input that is also the output. Empty if it is another file, a workbook, or gzipped."""
    if "-" in (source, output) or not os.path.isfile(source) or not is_same_file(source, output):
        return ""
    with open(source, "rb") as stream:
        data = stream.read()
    return "" if data.startswith((ZIP_MARK, GZIP_HEADER[:2])) else decode(data, source)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _is_bare_json(text: str) -> bool:
    top = fields(parse(text), "", None)
    if not top.keys() <= _LAYOUT_KEYS:
        return False
    return all(fields(box, "", None).keys() <= set(Placement._fields) for box in top["boxes"])


def _is_bare_table(text: str, name: str, boxes: int) -> bool:
    """A row of headings and one for each box, with no column to spare."""
    from flpgen.text.sheets import read_csv

    rows = read_csv(text, name, None).rows
    widest = max(sum(cell != "" for cell in row.cells) for row in rows)
    return len(rows) <= boxes + 1 and widest <= len(Placement._fields)
