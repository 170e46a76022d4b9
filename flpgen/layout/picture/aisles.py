"""Aisles, painted on the floor, with their names where the routes leave room."""

from __future__ import annotations

import numpy as np

from flpgen.errors import some
from flpgen.layout.figures import printable
from flpgen.layout.picture.lettering import SMALLEST_TYPE, Label, fitted
from flpgen.layout.picture.page import AISLES, HATCHING, Page, Span, spans_of
from flpgen.problem.building import corners_of
from flpgen.problem.instance import Instance

_PAINT, _MARKING, _LETTERS = "#fff4c7", "#e0b000", "#6e5600"
#: In points, the largest size of type.
_NAME_TYPE = 8.0


def draw_aisles(page: Page, instance: Instance, taken: list[Span]) -> None:
    """`taken` is the ground that names should keep off."""
    from matplotlib.patches import Polygon

    floor = Polygon(corners_of(instance.floor, instance.outline), transform=page.axes.transData)
    spans = [span.within(instance.floor) for span in spans_of(instance.aisles)]
    # The paint goes over the markings, so that none is left across a junction.
    page.rectangles(spans, facecolor="none", edgecolor=_MARKING, linewidth=2.5, zorder=AISLES, clip_path=floor)
    page.rectangles(spans, facecolor=_PAINT, edgecolor=_PAINT, linewidth=0.3, zorder=AISLES, clip_path=floor)
    obstacles = [*taken, *spans_of(instance.blocked)]
    written: list[Span] = []
    unnamed = []
    for aisle, span in zip(instance.aisles, spans, strict=True):
        if aisle.name and (label := _label(page, printable(aisle.name), span)):
            at = page.clearest(label, span, np.array([*obstacles, *written]))
            written.append(page.label(label, at, (_LETTERS, _LETTERS)))
        elif aisle.name:
            unnamed.append(aisle.name)
    page.rectangles(written, facecolor=_PAINT, alpha=0.85, linewidth=0, zorder=HATCHING)
    among = f", among them {some(dict.fromkeys(unnamed))}" if unnamed else ""
    page.caption("■", "#f5dc78", f"Yellow floor is aisles{among}.")


def _label(page: Page, name: str, span: Span) -> Label | None:
    """On one line along the aisle. If it can be read so, it is small enough to stand beside a route."""
    width, height = (span.right - span.left) * page.points, (span.top - span.bottom) * page.points
    label = fitted(name, max(width, height), min(width, height))
    if not label or label.is_turned:
        return None
    size = min(label.size, _NAME_TYPE, max(SMALLEST_TYPE, min(width, height) // 4))
    return label._replace(size=size, is_turned=height > width)
