"""A layout drawn to scale: the building, the boxes with their names and sizes, flows, moves and violations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import some
from flpgen.layout.check import Report
from flpgen.layout.figures import printable
from flpgen.layout.picture.aisles import draw_aisles
from flpgen.layout.picture.building import draw_building, measure
from flpgen.layout.picture.faults import RED, draw_faults
from flpgen.layout.picture.flows import MOST_ROUTES, draw_flows, draw_routes
from flpgen.layout.picture.lettering import SMALLEST_TYPE, Label, amount, fitted, shortened
from flpgen.layout.picture.moves import MOVED, draw_moves
from flpgen.layout.picture.page import BOXES, HATCHING, INK, STRUCTURE, Page, Span, spans_of
from flpgen.layout.placed import moved_boxes
from flpgen.layout.result import saved_share
from flpgen.layout.travel.measure import Travel, measure_travel, start_with_travel
from flpgen.problem.instance import EUCLIDEAN, Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FREE, _PINNED, _FAULTY = "#dbe9f6", "#d5d5d5", "#fbe0e0"
_MOST_LISTED = 200
#: The colour of the dots on a box that touches no aisle.
_CUT_OFF = "#8a5a00"
#: The plan's longer side in inches: so much times the root of the number of boxes, within these limits.
_INCHES, _FEWEST_INCHES, _MOST_INCHES = 1.8, 8, 20
#: A name of up to so many letters is written even where it does not fit, as a number would be no shorter.
_SHORT_NAME = 4
#: To a name, a pillar counts as so many routes of its size, as it shows through where they do not.
_PILLAR_WEIGHT = 10


def draw(figure: Figure, instance: Instance, report: Report, start: Report | None) -> None:
    """`start` is the layout that this one is to be compared with."""
    spans = [Span.of(*box[1:]) for box in report.layout.boxes]
    points = [(0, 0), instance.floor, *(t[1:] for t in instance.terminals), *(c for s in spans for c in s.corners)]
    xs, ys = zip(*points, strict=True)
    inches = min(_MOST_INCHES, max(_FEWEST_INCHES, _INCHES * len(spans) ** 0.5))
    page = Page(figure, Span(min(xs), max(xs), min(ys), max(ys)), inches)
    travel = measure_travel(instance, report.layout, MOST_ROUTES) if instance.aisles else None
    moved = moved_boxes(instance, report.layout, start.layout) if start else ()
    page.title(_title(instance, report, start, travel), _subtitle(instance, start), INK if report.valid else RED)
    draw_faults(page, instance, report)
    if start:
        draw_moves(page, report.layout, start.layout, moved)
    # The ground that names should keep off.
    taken = spans_of(instance.pillars) * _PILLAR_WEIGHT
    if travel:
        _unreachable(page, report, travel)
        taken += draw_routes(page, instance, report.layout, travel)
        draw_aisles(page, instance, taken)
    else:
        draw_flows(page, instance, report.layout)
    draw_building(page, instance)
    _boxes(page, instance, report, spans, set(moved), np.array(taken))
    page.finish()


def _title(instance: Instance, report: Report, start: Report | None, travel: Travel | None) -> str:
    title = f"cost {amount(report.cost, 7)}"
    if start and (share := saved_share(start.cost, report.cost)) is not None:
        title += f", a saving of {share:z.1%}" if round(share, 3) >= 0 else f", {-share:.1%} above the start"
    if travel and travel.total is not None:
        title += f", travel {amount(travel.total, 7)}"
    if not report.valid:
        title += ", not valid"
    return f"{shortened(instance.name, 60)}: {title}" if instance.name else title


def _subtitle(instance: Instance, start: Report | None) -> str:
    parts = [f"Floor {measure(instance, *instance.floor)}"]
    if instance.clearance:
        parts.append(f"clearance {measure(instance, instance.clearance)}")
    if instance.distance == EUCLIDEAN:
        parts.append("Euclidean distance")
    if not start:
        return ", ".join(parts)
    broken = f" and breaks {len(start.violations):,} rule{'s' * (len(start.violations) > 1)}" * (not start.valid)
    travel = start_with_travel(instance, start).travel
    covered = "" if travel is None else f" (travel {amount(travel, 7)})"
    return f"{', '.join(parts)}. The start costs {amount(start.cost, 7)}{covered}{broken}."


def _unreachable(page: Page, report: Report, travel: Travel) -> None:
    if names := set(travel.unreachable):
        spans = [Span.of(*box[1:]) for box in report.layout.boxes if box.name in names]
        page.rectangles(spans, facecolor="none", edgecolor=(_CUT_OFF, 0.6), linewidth=0, hatch="..", zorder=STRUCTURE)
        page.caption("∷", _CUT_OFF, f"Dotted boxes touch no aisle: {some(travel.unreachable)}.")


def _boxes(page: Page, instance: Instance, report: Report, spans: list[Span], moved: set[str], taken: Floats) -> None:
    faulty = {name for violation in report.violations for name in violation.boxes}
    marked = dict.fromkeys(moved, MOVED) | dict.fromkeys(faulty, _FAULTY)
    fills = [marked.get(box.name, _FREE if box.x is None else _PINNED) for box in instance.boxes]
    edges = [RED if fill == _FAULTY else INK for fill in fills]
    page.rectangles(spans, facecolors=fills, edgecolors=edges, linewidth=1, zorder=BOXES)
    if _PINNED in fills:
        page.caption("■", _PINNED, "Grey boxes are pinned.")
    written, numbered = [], []
    for number, (box, span) in enumerate(zip(report.layout.boxes, spans, strict=True), 1):
        name, size = printable(box.name), measure(instance, box.width, box.height, digits=3)
        label = fitted(name, box.width * page.points, box.height * page.points, size)
        if not label and len(name) > _SHORT_NAME:
            numbered.append(f"[{number}] {name}")
            name = f"[{number}]"
        label = label or Label(name, SMALLEST_TYPE, box.height > 2 * box.width)
        written.append(page.label(label, page.clearest(label, span, taken)))
    # These keep flows and hatching out of the names.
    page.rectangles(written, facecolors=fills, alpha=0.88, linewidth=0, zorder=HATCHING)
    page.index(numbered[:_MOST_LISTED])
    if (more := len(numbered) - _MOST_LISTED) > 0:
        page.caption("", INK, f"and {more:,} more: each number is the box's position in the instance, from 1")
