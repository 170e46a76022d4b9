"""`write_layout`: a layout as JSON, CSV or DXF."""

from __future__ import annotations

import os

from flpgen.errors import require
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
