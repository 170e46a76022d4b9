"""Which pair each cell of a list, a chart or routings is about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from flpgen.errors import quote
from flpgen.sheets.reading import parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.names import Names
from flpgen.text.sheets import Row


class Link(NamedTuple):
    """From one label to another, with the cell that has their value."""

    first: int
    second: int
    row: Row
    column: int


def listed(cells: Cells, names: Names, rows: list[Row]) -> Iterator[tuple[int, int, Row]]:
    """The two ends of each row. A trip that is merged over several rows counts once."""
    cells.require("from", "to")
    for row in rows:
        if not (cells.where.get("flow") in row.continued and row.only_continues(cells.keys)):
            first, second = (cells.cell(row, cells.where[end], names.one) for end in ("from", "to"))
            if first is not None and second is not None:
                yield first, second, row


def _headed(cells: Cells, columns: list[int], names: Names) -> dict[int, int]:
    """The column of each label in the heading row."""
    found: dict[int, int] = {}
    for column in columns:
        label = cells.cell(cells.header, column, names.one)
        if label is not None and found.setdefault(label, column) != column:
            cells.refuse(f"duplicate column for {quote(cells.header.text(column))}; keep one", cells.header, column)
    return found


def _chart_rows(cells: Cells, names: Names, order: list[int]) -> dict[int, Row]:
    """The row of each label. With no labels, the rows are in this order."""
    found: dict[int, Row] = {}
    table = cells.table
    for row in cells.rows:
        if "from" in cells.where:
            label = cells.cell(row, cells.where["from"], names.one)
            if label is not None and found.setdefault(label, row) is not row:
                cells.refuse(f"duplicate row for {quote(cells.label(row, 'from'))}; keep one", row, cells.where["from"])
        elif (k := len(set(range(table.first, cells.sheet.index(row))) - table.skip)) < len(order):
            found[order[k]] = row
        else:
            cells.refuse(f"the chart has no labels, and more rows than its {len(order)} departments; mend `rows`", row)
    return found


def first_partner(start: str, row: int) -> int:
    """In a chart with no heading row, which department a row's first column is about. Both count from 0."""
    return {"first": 0, "second": 1, "diagonal": row, "after_diagonal": row + 1}[start]


def charted(cells: Cells, names: Names, departments: list[int]) -> Iterator[Link]:
    """The cells of a chart that are not blank, in its `half` if it has one. The diagonal is among them."""
    table, columns = cells.table, [column for column, key in cells.keys.items() if key != "from"]
    if len({cells.keys[column] for column in columns}) != 1:
        raise cells.fault("a chart has one key for all its figures; give each key a table")
    if table.heading_row:
        across = _headed(cells, columns, names)
        rows = _chart_rows(cells, names, list(across))
    else:
        rows = _chart_rows(cells, names, departments)
        order = list(rows) if "from" in cells.where else departments
        if "from" not in cells.where and table.starts_at == "first" and len(columns) != len(order):
            raise cells.fault(f"the chart has no labels, so it needs a column for each of {len(order)} departments")
    # Where a label has both a row and a column, those give the diagonal. A triangle lacks one of each.
    down = {label: k for k, label in enumerate(rows)}
    for i, row in rows.items():
        if not table.heading_row:
            across = dict(zip(order[first_partner(table.starts_at, order.index(i)) :], columns, strict=False))
            if extra := [column for column in columns[len(across) :] if not row.is_blank(column)]:
                cells.refuse("no department is left for this cell; mend the row, or the mapping", row, extra[0])
        for j, column in across.items():
            if not row.is_blank(column):
                side = column - across[i] if i in across else down[j] - down[i] if j in down else 0
                if not table.half or (side >= 0 if table.half == "upper" else side <= 0):
                    yield Link(i, j, row, column)


def routed(cells: Cells, names: Names) -> Iterator[tuple[list[tuple[int, int]], list[Row]]]:
    """Each product's moves from a stop to the next, and its rows."""
    stops = [column for column, key in cells.keys.items() if key in ("route", "stop")]
    if not stops and "step" not in cells.where:
        cells.require("route")
    machines = {} if stops else _headed(cells, cells.columns("step"), names)
    # A route that is merged over several rows counts once.
    rows = [row for row in cells.rows if not row.only_continues(cells.keys)]
    is_long = len(stops) == 1 and "stop" in cells.where
    if stops and "step" in cells.where and not is_long:
        raise cells.fault("`step` orders the rows of one column `stop`; remove it")
    for product in _products(cells, rows) if is_long else ([row] for row in rows):
        if stops:
            given = [(row, column) for row in product for column in stops if not row.is_blank(column)]
            route = [stop for row, column in given for stop in cells.cell(row, column, names.several) or []]
        else:
            steps = {column: label for label, column in machines.items() if not product[0].is_blank(column)}
            given = [(product[0], column) for column in steps]
            route = [steps[column] for _, column in _by_step(cells, given)]
        if not given:
            cells.refuse("the route is missing; name its stops", product[0], (stops or cells.columns("step"))[0])
        yield [(i, j) for i, j in pairwise(route) if i != j], product


def _products(cells: Cells, rows: list[Row]) -> list[list[Row]]:
    """Where each stop has a row: each product's rows, in the order of their steps. A blank product is the one above."""
    cells.require("product")
    products, name = defaultdict(list), ""
    for row in rows:
        products[name := cells.label(row, "product") or name].append(row)
    if "step" not in cells.where:
        return list(products.values())
    steps = ([(row, cells.where["step"]) for row in product] for product in products.values())
    return [[row for row, _ in _by_step(cells, product)] for product in steps]


def _by_step(cells: Cells, given: list[tuple[Row, int]]) -> list[tuple[Row, int]]:
    steps = sorted((cells.cell(row, column, parsing.number) or 0.0, k) for k, (row, column) in enumerate(given))
    for (before, _), (step, k) in pairwise(steps):
        if step == before:
            cells.refuse("the product has this step twice; give each route a product", *given[k])
    return [given[k] for _, k in steps]
