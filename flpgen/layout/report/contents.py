"""What the report says. Its figures are those of `check`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.layout.check import Report
from flpgen.layout.placed import end_names, flow_ends, moved_boxes, to_arrays
from flpgen.layout.report.xlsx import Cell, Sheet, to_xlsx
from flpgen.layout.result import Result
from flpgen.layout.travel.measure import Travel, measure_travel, why_no_total
from flpgen.problem.instance import EUCLIDEAN, Instance, flow_arrays

#: Further flows share one row, as each row takes time to write. Further entries of a list are counted.
_MOST_FLOWS, _MOST_LISTED = 50_000, 100
#: The summary names the boxes that move if they are so few. The table of boxes always does.
_FEW_MOVES = 10
#: The largest figure of a column shows at least so many digits.
_DIGITS = 4
#: A figure below this share of its kind's scale is what rounding has left of 0.
_NOISE = 1e-9
_WORD, _COUNT, _SHARE, _SHARE_CHANGE = "General", "#,##0", "0.0%", "+0.0%;-0.0%;0.0%"
_EMPTY = Cell(None)

Value = str | float | None


class _Measured(NamedTuple):
    """A layout's verdict, and its figures for each flow."""

    report: Report
    distances: Floats
    costs: Floats
    travel: Travel | None


class _Column(NamedTuple):
    heading: str
    values: Sequence[Value]
    look: str = "text"


def to_report(instance: Instance, report: Report, start: Report | None, result: Result | None) -> bytes:
    """`start` is the old layout, and `result` has the status and the bound."""
    new, old = _measured(instance, report), _measured(instance, start) if start else None
    moved = moved_boxes(instance, report.layout, start.layout) if start else ()
    summary = Sheet("Summary", list(_summary(instance, new, old, moved, result)), is_table=False)
    boxes, flows = _boxes(instance, new, old, set(moved)), _flows(instance, new, old)
    return to_xlsx([summary, _table("Boxes", boxes), _table("Flows", flows)])


def _measured(instance: Instance, report: Report) -> _Measured:
    (first, second), weights = flow_arrays(instance)
    points = flow_ends(instance, report.layout)
    x, y = abs(points[:, first] - points[:, second])
    distances = np.hypot(x, y) if instance.distance == EUCLIDEAN else x + y
    travel = measure_travel(instance, report.layout) if instance.aisles else None
    return _Measured(report, distances, weights * distances, travel)


def _format(scale: float, is_change: bool = False) -> str:
    """For figures up to about this size."""
    decimals = _DIGITS - 1 - math.floor(math.log10(scale)) if 0 < scale < math.inf else 0
    plain = f"{_COUNT}.{'0' * decimals}" if decimals > 0 else _COUNT
    return f"+{plain};-{plain};{plain}" if is_change else plain


def _figures(heading: str, values: Floats, scale: float | None = None, is_change: bool = False) -> _Column:
    """An infinite figure is that of a flow with no way, and the change of one is left empty."""
    is_finite = np.isfinite(values)
    scale = float(abs(values[is_finite]).max(initial=0)) if scale is None else scale
    cleaned = np.where(abs(values) <= _NOISE * scale, 0.0, values).tolist()
    cells = [value if math.isfinite(value) else None if is_change else "no way" for value in cleaned]
    return _Column(heading, cells, _format(scale, is_change))


def _table(title: str, columns: Iterable[_Column]) -> Sheet:
    headings, values, looks = zip(*columns, strict=True)
    top = [
        Cell(text, "heading" if look == "text" else "figures' heading")
        for text, look in zip(headings, looks, strict=True)
    ]
    return Sheet(title, [top, *(list(map(Cell, row, looks)) for row in zip(*values, strict=True))])


def _in_unit(instance: Instance, heading: str, power: str = "") -> str:
    return f"{heading} ({instance.unit}{power})" if instance.unit else heading


def _yes_or_no(heading: str, names: Iterable[str], those: set[str]) -> _Column:
    return _Column(heading, ["yes" if name in those else "no" for name in names], _WORD)


def _boxes(instance: Instance, new: _Measured, old: _Measured | None, moved: set[str]) -> Iterator[_Column]:
    names, side = [box.name for box in instance.boxes], max(instance.floor)
    yield _Column("Box", names)
    if old:
        yield _yes_or_no("Moved", names, moved)
    for prefix, layout in (("Old ", old), ("New " if old else "", new)):
        if layout:
            figures = np.array([box[1:] for box in layout.report.layout.boxes], dtype=float).T
            for heading, values in zip(("x", "y", "width", "height"), figures, strict=True):
                yield _figures(_in_unit(instance, f"{prefix}{heading}".capitalize()), values, side)
    centres, sides = to_arrays(new.report.layout)
    yield _figures(_in_unit(instance, "New area" if old else "Area", "²"), sides.prod(axis=0))
    if old:
        shifts = np.hypot(*(centres - to_arrays(old.report.layout)[0])) * [name in moved for name in names]
        yield _figures(_in_unit(instance, "Centre moved by"), shifts, side)
    if new.travel:
        yield _yes_or_no("On an aisle", names, set(names) - set(new.travel.unreachable))


def _flows(instance: Instance, new: _Measured, old: _Measured | None) -> Iterator[_Column]:
    """The dearest come first."""
    ends, weights = flow_arrays(instance)
    order, names, side = np.argsort(-new.costs, kind="stable"), end_names(instance), max(instance.floor)
    listed, rest = order[:_MOST_FLOWS], order[_MOST_FLOWS:]

    def summed(values: Floats) -> Floats:
        return np.append(values[listed], [values[rest].sum()] if len(rest) else [])

    def lengths(heading: str, values: Floats) -> _Column:
        column = _figures(_in_unit(instance, heading), values[listed], side)
        return column._replace(values=[*column.values, *[None] * bool(len(rest))])

    for heading, at_end, others in zip(("Between", "And"), ends, (f"{len(rest):,} other flows", None), strict=True):
        yield _Column(heading, [names[end] for end in at_end[listed].tolist()] + [others] * bool(len(rest)))
    yield _figures("Flow", summed(weights))
    dearest = max(float(layout.costs.max(initial=0)) for layout in (new, old) if layout)
    for prefix, layout in (("Old ", old), ("New " if old else "", new)):
        if layout:
            yield lengths(f"{prefix}distance".capitalize(), layout.distances)
            yield _figures(f"{prefix}cost".capitalize(), summed(layout.costs), dearest)
            if layout.travel and layout.travel.lengths is not None:
                yield lengths(f"{prefix}route length".capitalize(), layout.travel.lengths)
                yield _figures(f"{prefix}travel".capitalize(), summed(weights * layout.travel.lengths), dearest)
    if old:
        yield _figures("Change in cost", summed(new.costs - old.costs), dearest, is_change=True)
    yield _figures("Share of the cost", summed(new.costs) / (new.report.cost or 1))._replace(look=_SHARE)


def _summary(
    instance: Instance, new: _Measured, old: _Measured | None, moved: Sequence[str], result: Result | None
) -> Iterator[list[Cell]]:
    yield [Cell(f"Layout report: {instance.name}" if instance.name else "Layout report", "title")]
    floor = f"{instance.floor.width:g} × {instance.floor.height:g} {instance.unit}".strip()
    yield [Cell(f"Floor: {floor}. Boxes: {len(instance.boxes):,}. Flows: {len(instance.flows):,}.", "remark")]
    yield []
    headings = ["Old", "New", "Change", "Change (%)"] if old else ["This layout"]
    yield [Cell("Figure", "heading"), *(Cell(heading, "figures' heading") for heading in headings)]
    yield from _comparisons(new, old)
    if old:
        yield [Cell("Boxes moved"), _EMPTY, Cell(len(moved), _COUNT), _EMPTY, _EMPTY]
    for label, cell in _verdict(result, _format(new.report.cost)) if result else ():
        yield [Cell(label), _EMPTY, cell, _EMPTY, _EMPTY] if old else [Cell(label), cell]
    yield from _listed("Boxes that move", moved if len(moved) <= _FEW_MOVES else ())
    yield from _listed("Boxes that touch no aisle", new.travel.unreachable if new.travel else ())
    yield from _listed("Rules that this layout breaks", [fault.message for fault in new.report.violations])
    yield from _listed(
        "Rules that the old layout breaks", [fault.message for fault in old.report.violations] if old else ()
    )
    yield []
    yield from ([Cell(remark, "remark")] for remark in _remarks(instance, new, result))


def _comparisons(new: _Measured, old: _Measured | None) -> Iterator[list[Cell]]:
    def row(label: str, figure: Callable[[_Measured], float | None], is_count: bool = False) -> list[Cell]:
        values = [figure(layout) for layout in (old, new) if layout]
        known = [value for value in values if value is not None]
        scale = 0 if is_count else max(known, default=0)
        cells = [Cell(label), *(Cell("none" if value is None else value, _format(scale)) for value in values)]
        if len(known) < 2:
            return cells + [_EMPTY] * (2 if old else 0)
        change = known[1] - known[0] if abs(known[1] - known[0]) > _NOISE * scale else 0
        share = change / known[0] if known[0] and not is_count else None
        return [*cells, Cell(change, _format(scale, is_change=True)), Cell(share, _SHARE_CHANGE)]

    yield row("Cost", lambda layout: layout.report.cost)
    if new.travel:
        yield row("Travel", lambda layout: layout.travel.total if layout.travel else None)
        yield row("Boxes on no aisle", lambda layout: len(layout.travel.unreachable) if layout.travel else None, True)
    yield row("Rules broken", lambda layout: len(layout.report.violations), True)


def _verdict(result: Result, look: str) -> Iterator[tuple[str, Cell]]:
    yield "Status", Cell(result.status, _WORD)
    if result.bound is not None:
        yield "Lower bound", Cell(result.bound, look)
        yield "Gap", Cell(result.gap, _SHARE)


def _listed(title: str, entries: Sequence[str]) -> Iterator[list[Cell]]:
    if entries:
        yield from ([], [Cell(title, "section")])
        yield from ([Cell(entry, "line")] for entry in entries[:_MOST_LISTED])
    if (more := len(entries) - _MOST_LISTED) > 0:
        yield [Cell(f"and {more:,} more", "remark")]


def _remarks(instance: Instance, new: _Measured, result: Result | None) -> Iterator[str]:
    how = "in a straight line" if instance.distance == EUCLIDEAN else "along the axes"
    yield f"Cost is each flow times its distance, from centre to centre {how}."
    if new.travel:
        yield "Travel is each flow times the length of its shortest route, within its two boxes and the aisles."
        if new.travel.total is None:
            yield f"There is no figure for travel, as {why_no_total(instance, new.travel)}."
    if result and result.bound is not None:
        yield "No layout under the same rules, and any limit on moves, costs less than the lower bound."
    yield "A box's x and y are those of its lower-left corner."
