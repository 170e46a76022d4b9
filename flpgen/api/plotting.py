"""`plot`: a layout's picture, as a file or a figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flpgen.files import StrPath, guard, recording_inputs
from flpgen.layout.check import check
from flpgen.layout.figures import drawing
from flpgen.layout.picture.drawing import draw
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result, judged_start, layout_of
from flpgen.readers.given import Source, as_instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    instance: Source,
    layout: Layout | Result,
    path: StrPath | None = None,
    *,
    area_tol: float = 1e-3,
    start: Layout | None = None,
) -> Figure | None:
    """Draw the layout as SVG, PNG or PDF, by the path's suffix; with no path, return the matplotlib figure.

    Whatever `check` would refuse is marked. The title gives the saving over `start`, or over a result's own start.
    """
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    guard(inputs, {"path": path})
    report = check(instance, layout_of(layout), area_tol=area_tol)
    before = layout.start if isinstance(layout, Result) else None
    if start is not None:
        before = judged_start(instance, start, area_tol)
    with drawing(path) as figure:
        draw(figure, instance, report, before)
    return figure if path is None else None
