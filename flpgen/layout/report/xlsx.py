"""Tables as a workbook that is fit to print, in which text stays text and numbers stay numbers."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

_INK, _PALE_INK, _RULE = "1F2D3D", "55626F", "D5DAE0"
#: In characters: the range of a column's width, and the room for a filter's button.
_NARROWEST, _WIDEST, _SPARE = 12, 45, 4
#: A sheet that is no table has wider columns, which fill a page. Margins are in inches.
_NARROWEST_ON_A_PAGE, _MARGIN = 19, 0.5
#: In points: a row of headings on two lines.
_HEADINGS_HEIGHT = 32
#: What XML cannot hold or would change, and an underscore that would be read as the start of such a code.
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class Cell(NamedTuple):
    """`look` is a number format, or one of the looks below. Text may stand in for a number, and is aligned as one."""

    value: str | float | None
    look: str = "text"


_BAR = {"font": Font("Calibri", 11, bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor=_INK)}
_BODY = {"font": Font("Calibri", 11), "border": Border(bottom=Side("thin", _RULE))}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font": Font("Calibri", 16, bold=True, color=_INK)},
    "heading": {**_BAR, "alignment": Alignment("left", "top", wrap_text=True)},
    "figures' heading": {**_BAR, "alignment": Alignment("right", "top", wrap_text=True)},
    "text": _BODY,
    "line": {"font": _BODY["font"]},
    "remark": {"font": Font("Calibri", 10, color=_PALE_INK)},
    "section": {"font": Font("Calibri", 12, bold=True, color=_INK)},
}
#: These run on over the empty cells to their right, so they need no wide column.
_RUNNING_ON = ("title", "line", "remark", "section")


class Sheet(NamedTuple):
    title: str
    rows: Sequence[Sequence[Cell]]
    #: Whether it is one table under its first row, which can then be sorted and filtered.
    is_table: bool = True


def to_xlsx(sheets: Sequence[Sheet]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "flpgen"
    for look in sorted({cell.look for sheet in sheets for row in sheet.rows for cell in row}):
        figure = {**_BODY, "number_format": look, "alignment": Alignment("right")}
        book.add_named_style(NamedStyle(f"flpgen {look}", **_LOOKS.get(look, figure)))
    for sheet in sheets:
        page = book.create_sheet(sheet.title)
        _lay_out(page, sheet)
        for row in sheet.rows:
            page.append([_written(page, cell) for cell in row])
    book.save(data := io.BytesIO())
    return data.getvalue()


def _written(page: Any, cell: Cell) -> Any:
    if isinstance(cell.value, str):
        written = WriteOnlyCell(page, _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", cell.value))
        # openpyxl would take `=A1` for a formula, and `#N/A` for an error.
        written.data_type = "s"
    else:
        written = WriteOnlyCell(page, cell.value)
    written.style = f"flpgen {cell.look}"
    return written


def _lay_out(page: Any, sheet: Sheet) -> None:
    widths: dict[int, int] = {}
    least = _NARROWEST if sheet.is_table else _NARROWEST_ON_A_PAGE
    for row in sheet.rows:
        for column, cell in enumerate(row, 1):
            widths[column] = max(widths.get(column, least), min(_characters(cell) + _SPARE, _WIDEST))
    for column, width in widths.items():
        page.column_dimensions[get_column_letter(column)].width = width
    page.sheet_view.showGridLines = False
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape" if sheet.is_table else "portrait", 0
    page.page_margins.left = page.page_margins.right = _MARGIN
    page.oddFooter.center.text = "&A, page &P of &N"
    if sheet.is_table:
        page.row_dimensions[1].height = _HEADINGS_HEIGHT
        page.freeze_panes, page.print_title_rows = "B2", "1:1"
        page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.rows[0]))}{len(sheet.rows)}"


def _characters(cell: Cell) -> int:
    """How wide it shows. A number that is too wide for its column would show as `###`."""
    if cell.value is None or cell.look in _RUNNING_ON:
        return 0
    if isinstance(cell.value, str):
        # A heading has two lines.
        return math.ceil(len(cell.value) / 2) if cell.look.endswith("heading") else len(cell.value)
    decimals = cell.look.partition(";")[0].partition(".")[2]
    return len(f"{cell.value:+,.{len(decimals)}f}")
