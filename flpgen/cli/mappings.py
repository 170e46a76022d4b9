"""`--mapping` on the commands that read an instance and a layout, of which either may be a spreadsheet."""

from __future__ import annotations

import click

from flpgen.text.decoding import unpacked_name

option = click.option("--mapping", metavar="FILE", help="Read spreadsheets by this mapping, and guess nothing.")


def share(mapping: str | None, source: str, layout: str | None) -> tuple[str | None, str | None]:
    """The mapping for the instance, if it lists a spreadsheet's departments, and the mapping for the layout."""
    if mapping is None:
        return None, None
    from flpgen.sheets.opening import load_mapping

    has_departments = any(table.kind == "departments" for table in load_mapping(mapping).tables)
    if has_departments and _is_spreadsheet(source):
        return mapping, mapping if layout and _is_spreadsheet(layout) else None
    if layout is None:
        raise click.UsageError("--mapping is for an instance in a spreadsheet, or for --start-from")
    return None, mapping


def _is_spreadsheet(path: str) -> bool:
    return unpacked_name(path).lower().endswith((".xlsx", ".xlsm", ".csv", ".tsv"))
