"""`plot`: a layout's picture, as a file or a figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flpgen.api.checking import check_against_start
from flpgen.files import StrPath, guard, recording_inputs
from flpgen.layout.figures import drawing
from flpgen.layout.picture.drawing import draw
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result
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

    Whatever `check` would refuse is marked. So is what has moved since `start`, or since a result's own start, and the
    title gives the saving.
    """
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    guard(inputs, {"path": path})
    report, before = check_against_start(instance, layout, start, area_tol)
    with drawing(path) as figure:
        draw(figure, instance, report, before)
    return figure if path is None else None
