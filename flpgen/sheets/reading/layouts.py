"""A layout, from the one table of a mapping that places the boxes."""

from __future__ import annotations

from flpgen.errors import InputError, note, quote, some
from flpgen.problem.instance import Instance
from flpgen.sheets.keys import POSITION, STATUS
from flpgen.sheets.mapping import Mapping, Table
from flpgen.sheets.reading import places
from flpgen.sheets.reading.cells import Cells, lay_over
from flpgen.sheets.reading.errors import Collector
from flpgen.sheets.reading.locating import file_names
from flpgen.sheets.reading.pins import says_fixed
from flpgen.text.labels import TEXT_MARK, Labels, unquoted
from flpgen.text.sheets import Sheet

#: A box's name, x, y, width and height.
Placed = tuple[str, float, float, float, float]


def find_box(cell: str, labels: Labels) -> int | None:
    """The box that a cell names, with or without its mark or its quotes."""
    found = (labels.get(label) for label in (cell.removeprefix(TEXT_MARK), cell, unquoted(cell)))
    return next((number for number in found if number is not None), None)


def read_boxes(instance: Instance, sheets: list[Sheet], mapping: Mapping) -> list[Placed]:
    """A pinned box of fixed size needs no row, and a fixed size that cannot turn needs no sides."""
    errors = Collector()
    [cells] = lay_over(mapping, [_layout_table(mapping, sheets)], sheets, errors)
    labels = Labels([box.name for box in instance.boxes])
    places_shown = (instance.terminals, instance.blocked, instance.aisles, instance.pillars)
    others = Labels([part.name for parts in places_shown for part in parts if part.name])
    boxes, free = [], []
    for k, row in enumerate(cells.rows, 1):
        name = cells.label(row) if "name" in cells.where else str(k)
        box = None if (number := find_box(name, labels)) is None else instance.boxes[number]
        if not box and others.get(name) is not None:
            continue
        usual = (box.width, box.height) if box and box.width and box.height and not box.rotate else None
        corner, size = places.corner_and_size(cells, row, usual)
        if corner and size:
            boxes.append((box.name if box else name, *corner, *size))
        else:
            cells.refuse(f"the {'sides' if corner else 'x and y'} of {quote(name)} are missing; give them", row)
        if box and box.x is None and says_fixed(cells, row):
            free.append(box.name)
    errors.check()
    _note_free(cells, free)
    listed = {placed[0] for placed in boxes}
    for box in instance.boxes:
        if box.name not in listed and box.x is not None and box.y is not None and box.width and box.height:
            boxes.append((box.name, box.x, box.y, box.width, box.height))
    return boxes


def _layout_table(mapping: Mapping, sheets: list[Sheet]) -> Table:
    """The layout in this file, or else its departments if they have positions. All other tables are passed over."""
    files = list(file_names(sheets).values())
    for kind in ("layout", "departments"):
        tables = [table for table in mapping.tables if table.kind == kind and table.file in (None, *files)]
        tables = [table for table in tables if not set(POSITION).isdisjoint(table.columns.values())]
        if len(tables) > 1:
            cause = f"there are two layouts, with {tables[0].path}; give one of them the kind `ignore`"
            raise InputError(cause, tables[1].path, mapping.name)
        if tables:
            return tables[0]
    raise InputError(f"no table of the kind layout places boxes in {some(files)}; add one", "tables", mapping.name)


def _note_free(cells: Cells, free: list[str]) -> None:
    """Only an instance pins a box."""
    if free:
        column = next(cells.where[key] for key in STATUS if key in cells.where)
        note(
            f"{cells.sheet.name}: the column {cells.heading(column)} pins nothing in a layout, so {some(free)} may "
            "move; to pin a box, give its x and y in the instance"
        )
