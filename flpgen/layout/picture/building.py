"""What is there before any box: the outline with its measures, blocked places, pillars, zones and terminals."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

from flpgen.errors import some
from flpgen.layout.figures import printable
from flpgen.layout.picture.lettering import LINE, amount, breadth, fitted, shortened
from flpgen.layout.picture.page import (
    GROUND,
    INK,
    NAMES,
    PALE_INK,
    PILLARS,
    SIGNS,
    STRUCTURE,
    Page,
    Point,
    Span,
    spans_of,
)
from flpgen.problem.building import Wall, corners_of, walls
from flpgen.problem.instance import Instance, terminal_places
from flpgen.problem.parts import Terminal

_STRUCTURE, _ZONE, _TERMINAL = "#5c6670", "#6b3fa0", "#17694a"
_MOST_NAMED_TERMINALS, _MOST_NAMED_ZONES = 24, 8
#: In points: how far a terminal's name is from it, and the sizes of type.
_BESIDE, _NAME_TYPE, _MEASURE_TYPE, _ZONE_TYPE = 7, 10.0, 9.0, 7.5
_LONGEST_UNIT, _LONGEST_NAME = 20, 40


def measure(instance: Instance, *lengths: float, digits: int = 4) -> str:
    """One length, or a width and a height, with the unit."""
    figures = " × ".join(amount(length, digits) for length in lengths)
    return f"{figures} {shortened(instance.unit, _LONGEST_UNIT)}".strip()


def draw_building(page: Page, instance: Instance) -> None:
    from matplotlib.patches import Polygon

    corners = corners_of(instance.floor, instance.outline)
    page.axes.add_patch(Polygon(corners, facecolor="#fafafa", edgecolor="none", zorder=GROUND))
    page.axes.add_patch(Polygon(corners, fill=False, edgecolor=INK, linewidth=2.6, zorder=STRUCTURE))
    for axis in range(2):
        _measures(page, instance, axis, sorted({corner[axis] for corner in corners}))
    _blocked(page, instance)
    _pillars(page, instance)
    _zones(page, instance)
    _terminals(page, instance)


def _measures(page: Page, instance: Instance, axis: int, stops: list[float]) -> None:
    """A line along the top or the right of the plan, with the lengths from each corner to the next."""
    axes = page.axes
    # Along the line are the instance's lengths, and across it shares of the plan.
    frame = axes.get_yaxis_transform() if axis else axes.get_xaxis_transform()
    places = ([1.0] * len(stops), stops) if axis else (stops, [1.0] * len(stops))
    axes.plot(*places, marker="_" if axis else "|", color=PALE_INK, linewidth=0.7, transform=frame, clip_on=False)
    style: Any = {"ha": "left", "va": "center", "rotation": 90} if axis else {"ha": "center", "va": "bottom"}
    for low, high in pairwise(stops):
        text, middle = measure(instance, high - low), (low + high) / 2
        if breadth(text) * _MEASURE_TYPE <= (high - low) * page.points:
            at, offset = ((1, middle), (3, 0)) if axis else ((middle, 1), (0, 2))
            axes.annotate(text, at, offset, frame, "offset points", fontsize=_MEASURE_TYPE, color=PALE_INK, **style)


def _blocked(page: Page, instance: Instance) -> None:
    spans = spans_of(instance.blocked)
    page.rectangles(spans, facecolor=_STRUCTURE, edgecolor=INK, linewidth=0.6, zorder=STRUCTURE)
    unnamed = []
    for (_, _, width, height, name), span in zip(instance.blocked, spans, strict=True):
        if name and (label := fitted(printable(name), width * page.points, height * page.points)):
            page.label(label._replace(size=min(label.size, _NAME_TYPE)), span.middle, ("white", "white"))
        elif name:
            unnamed.append(name)
    if spans:
        among = f", among them {some(dict.fromkeys(unnamed))}" if unnamed else ""
        page.caption("■", _STRUCTURE, f"Dark places are blocked{among}.")


def _pillars(page: Page, instance: Instance) -> None:
    if instance.pillars:
        page.rectangles(spans_of(instance.pillars), facecolor=INK, edgecolor=INK, linewidth=1, zorder=PILLARS)
        page.caption("▪", INK, "Black spots are pillars.")


def _zones(page: Page, instance: Instance) -> None:
    """Each is cut to the floor. If there are several, and few, each says in its corner whose it is."""
    owners = defaultdict(list)
    for box in instance.boxes:
        if box.zone:
            owners[Span.of(*box.zone[:4]).within(instance.floor)].append(box.name)
    if not owners:
        return
    page.rectangles(list(owners), facecolor="none", edgecolor=_ZONE, linewidth=1.3, linestyle="--", zorder=STRUCTURE)
    page.caption("╌╌", _ZONE, f"Dashes are the zones of {some(name for names in owners.values() for name in names)}.")
    in_corner = Counter[Point]()
    for span, names in owners.items() if 1 < len(owners) <= _MOST_NAMED_ZONES else ():
        corner, text = (span.left, span.top), shortened(f"zone of {', '.join(names)}", _LONGEST_NAME)
        offset = 3, -3 - in_corner[corner] * LINE * _ZONE_TYPE
        in_corner[corner] += 1
        label = page.axes.annotate(text, corner, offset, textcoords="offset points", va="top", zorder=NAMES)
        label.set(fontsize=_ZONE_TYPE, color=_ZONE)


def _terminals(page: Page, instance: Instance) -> None:
    if not (count := len(instance.terminals)):
        return
    is_named, (xs, ys) = count <= _MOST_NAMED_TERMINALS, terminal_places(instance)
    page.axes.scatter(xs, ys, s=60 if is_named else 16, marker="D", color=_TERMINAL, zorder=SIGNS)
    page.caption("◆", _TERMINAL, "Diamonds are terminals." if is_named else f"Diamonds are the {count} terminals.")
    for terminal in instance.terminals if is_named else ():
        _name_terminal(page, terminal, walls(corners_of(instance.floor, instance.outline)))


def _name_terminal(page: Page, terminal: Terminal, sides: list[Wall]) -> None:
    """The name runs along the nearest wall, on the side away from the boxes, and stays on the page."""

    def distance(wall: Wall) -> float:
        across, along = (terminal.x, terminal.y) if wall.kind in ("left", "right") else (terminal.y, terminal.x)
        return abs(across - wall.at) + max(wall.start - along, along - wall.end, 0)

    kind, name = min(sides, key=distance).kind, shortened(terminal.name, _LONGEST_NAME)
    is_upright, half = kind in ("left", "right"), breadth(name) * _NAME_TYPE / 2
    along, (low, high) = (terminal.y, page.axes.get_ylim()) if is_upright else (terminal.x, page.axes.get_xlim())
    slide = max(half - (along - low) * page.points, min(0.0, (high - along) * page.points - half))
    offset, across, up = {
        "left": ((-_BESIDE, slide), "right", "center"),
        "right": ((_BESIDE, slide), "left", "center"),
        "bottom": ((slide, -_BESIDE), "center", "top"),
        "top": ((slide, _BESIDE), "center", "bottom"),
    }[kind]
    label = page.axes.annotate(name, terminal[1:], offset, textcoords="offset points", ha=across, va=up, zorder=SIGNS)
    label.set(fontsize=_NAME_TYPE, color=_TERMINAL, rotation=90 * is_upright)
