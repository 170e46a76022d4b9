"""What `solve` and `check` print about a layout."""

from __future__ import annotations

from typing import Any

import flpgen
from flpgen.cli.terminal import figure, shown, table
from flpgen.errors import some
from flpgen.layout.result import start_keys, table_of, travel_keys

#: A summary names so many of the rules that a start breaks, and so many boxes in a list.
_MOST_BREAKS, _MOST_NAMED = 20, 10

Rows = list[tuple[str, str]]


def result_text(result: flpgen.Result, has_move_limit: bool) -> str:
    """With no limit nearly every box moves, which is not worth a row."""
    proof = [("bound", figure(result.bound)), ("gap", figure(result.gap, ".3%"))]
    figures = [("cost", figure(result.cost)), *proof, *_travel(result), *_against_start(result)]
    text = table([("status", result.status), *figures, *(_moved(result) if has_move_limit else [])], "<<")
    if result.layout:
        text += "\n" + table(table_of(result.layout), "<>>>>")
    return text


def report_text(report: flpgen.Report, result: flpgen.Result) -> str:
    """`result` has the same layout, against its start."""
    text = f"{'valid' if report.valid else 'not valid'}: cost {report.cost:.9g}, "
    text += f"largest area shortfall {report.area_shortfall:.4%}\n"
    text += "".join(f"  {shown(violation.message)}\n" for violation in report.violations)
    rows = [*_travel(result), *_against_start(result), *_moved(result)]
    return text + table(rows, "<<") if rows else text


def report_json(report: flpgen.Report, result: flpgen.Result) -> dict[str, object]:
    verdict = {"status": "feasible" if report.valid else "invalid", "valid": report.valid}
    figures = {"cost": report.cost, "bound": None, "area_shortfall": report.area_shortfall}
    lists: dict[str, Any] = {"violations": report.violations, "boxes": report.layout.boxes}
    entries = {key: [entry._asdict() for entry in listed] for key, listed in lists.items()}
    return verdict | figures | travel_keys(report) | start_keys(result) | entries


def _travel(result: flpgen.Result) -> Rows:
    if result.unreachable is None:
        return []
    return [("travel", figure(result.travel)), ("unreachable", some(result.unreachable, _MOST_NAMED) or "none")]


def _against_start(result: flpgen.Result) -> Rows:
    if not (start := result.start):
        return []
    travel = "" if start.travel is None else f", travel {figure(start.travel)}"
    rows = [("start", f"{figure(start.cost)} ({'valid' if start.valid else 'not valid'}){travel}")]
    rows += [("breaks", violation.message) for violation in start.violations[:_MOST_BREAKS]]
    if (more := len(start.violations) - _MOST_BREAKS) > 0:
        rows.append(("breaks", f"{more:,} more, which --json lists"))
    if result.saving is not None:
        saving = 0.0 if abs(result.saving) <= 1e-9 * start.cost else result.saving
        rows.append(("saving", f"{figure(saving)} ({figure(result.saving_share, 'z.1%')})"))
    return rows


def _moved(result: flpgen.Result) -> Rows:
    return [] if result.moved is None else [("moved", some(result.moved, _MOST_NAMED) or "none")]
