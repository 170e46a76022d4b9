"""`write_layout` and `write_report`: a layout as JSON, CSV or DXF, and its figures as a workbook."""

from __future__ import annotations

import os
from typing import BinaryIO

from flpgen.api.checking import check_against_start
from flpgen.errors import InputError, require
from flpgen.files import StrPath, check_writable, guard, note_json, recording_inputs, write_bytes
from flpgen.layout.check import in_order
from flpgen.layout.placed import Layout, cost, to_json
from flpgen.layout.result import Result, layout_of
from flpgen.readers.given import Source, as_instance


def layout_format(path: StrPath) -> str:
    """The format that a path asks for, once it is clear that it can be written."""
    check_writable(path)
    name = os.fspath(path).lower()
    if name.endswith(".dxf"):
        require("ezdxf", "dxf")
        return "dxf"
    if name.endswith(".csv"):
        return "csv"
    note_json(path, "use .csv for a spreadsheet, .dxf for a CAD program, or --plot for a picture")
    return "json"


def write_layout(instance: Source, layout: Layout | Result, path: StrPath) -> None:
    """Write a layout as CSV, DXF (the `dxf` extra), or under any other suffix as JSON. It is not checked.

    Given what `solve` returned, the JSON also has its status and bound. JSON under a suffix other than .json warns
    with FlpgenWarning.
    """
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    guard(inputs, {"path": path})
    format = layout_format(path)
    placed = in_order(instance, layout_of(layout))
    if format == "csv":
        from flpgen.layout.spreadsheet import to_csv

        data = to_csv(instance, placed)
    elif format == "dxf":
        from flpgen.layout.dxf import to_dxf

        data = to_dxf(instance, placed)
    elif isinstance(layout, Result):
        data = layout.to_json().encode()
    else:
        data = to_json(placed, {"cost": cost(instance, placed)}).encode()
    write_bytes(path, data)


def check_report_path(path: StrPath) -> None:
    """Fail now if no report could be written there."""
    if not os.fspath(path).lower().endswith(".xlsx"):
        raise InputError("the report is a workbook; end the name in .xlsx", file=os.fspath(path))
    require("openpyxl", "xlsx")
    check_writable(path)


def write_report(
    instance: Source,
    layout: Layout | Result,
    path: StrPath | BinaryIO,
    *,
    area_tol: float = 1e-3,
    start: Layout | None = None,
) -> None:
    """Write a workbook (the `xlsx` extra) with a summary, the boxes and the flows, to a path or a binary stream.

    It has the verdict of `check`, and compares the layout with `start`, or with a result's own start.
    """
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    guard(inputs, {"path": path})
    if isinstance(path, str | os.PathLike):
        check_report_path(path)
    require("openpyxl", "xlsx")
    from flpgen.layout.report.contents import to_report

    report, before = check_against_start(instance, layout, start, area_tol)
    data = to_report(instance, report, before, layout if isinstance(layout, Result) else None)
    if isinstance(path, str | os.PathLike):
        write_bytes(path, data)
    else:
        path.write(data)
