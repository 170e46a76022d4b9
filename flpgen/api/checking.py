"""`check`: the verdict on a user's layout, with the notes that flpgen's own checks have no use for."""

from __future__ import annotations

from dataclasses import replace

from flpgen.layout import check as geometry
from flpgen.layout.oversize import note_oversize
from flpgen.layout.placed import Layout, moved_boxes
from flpgen.layout.result import Result, judged_start, layout_of
from flpgen.layout.travel.measure import start_with_travel, with_travel
from flpgen.problem.instance import Instance
from flpgen.readers.given import Source, as_instance


def check(instance: Source, layout: Layout | Result, *, area_tol: float = 1e-3) -> geometry.Report:
    """Check a layout against every rule of the instance, and its stated cost, by geometry alone.

    Where there are aisles, the report also has the travel along them, and the boxes that touch none.
    Raises NoLayoutError if the layout does not place exactly the instance's boxes. Warns with FlpgenWarning if it is
    valid but has a box past its side bounds.
    """
    instance = as_instance(instance)
    report = geometry.check(instance, layout_of(layout), area_tol=area_tol)
    if report.valid:
        note_oversize(instance, report.layout)
    return with_travel(instance, report)


def check_against_start(
    instance: Instance, layout: Layout | Result, start: Layout | None, area_tol: float
) -> tuple[geometry.Report, geometry.Report | None]:
    """The verdicts, with no travel and no notes, on a layout and on `start` or else a result's own."""
    report = geometry.check(instance, layout_of(layout), area_tol=area_tol)
    if start is not None:
        return report, judged_start(instance, start, area_tol)
    return report, layout.start if isinstance(layout, Result) else None


def as_result(instance: Instance, report: geometry.Report, start: Layout | None, area_tol: float) -> Result:
    """A checked layout as if `solve` had found it from this start."""
    status, layout = "feasible" if report.valid else "invalid", Layout(report.layout.boxes)
    result = Result(status, layout, report.cost, None, report.area_shortfall)
    if start is not None:
        before = start_with_travel(instance, judged_start(instance, start, area_tol))
        result = replace(result, start=before, moved=moved_boxes(instance, report.layout, before.layout))
    return replace(result, travel=report.travel, unreachable=report.unreachable)
