"""The page: a plan to scale, with a title above it and captions below. It grows to hold them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.layout.picture.lettering import LINE, Label, breadth, shortened, wrapped
from flpgen.problem.parts import Floor, Rectangle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, PALE_INK = "#1f2d3d", "#55626f"
#: What lies on top of what.
GROUND, AISLES, BOXES, STRUCTURE, FLOWS, HATCHING, MOVES, PILLARS, NAMES, FAULTS, SIGNS = range(1, 12)
#: In points: the plan's border, and the page's around that.
_BORDER, _LEFT, _RIGHT, _ABOVE, _BELOW = 26.0, 58.0, 30.0, 22.0, 30.0
_NARROWEST, _EDGE = 480.0, 12.0
_TITLE_TYPE, _SUBTITLE_TYPE, _CAPTION_TYPE = 15.0, 10.0, 9.0
#: From one line of the title or the captions to the next, in sizes of type.
_LEADING = 1.55
_LONGEST_CAPTION = 300
#: A label that must keep clear of something is tried at so many places to each side, with so many points around it.
_TRIES, _AROUND_LABEL = 20, 1.0

Point = tuple[float, float]


class Span(NamedTuple):
    """A rectangle by its edges."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def of(cls, x: float, y: float, width: float, height: float) -> Span:
        return cls(x, x + width, y, y + height)

    def within(self, floor: Floor) -> Span:
        return Span(max(self.left, 0), min(self.right, floor.width), max(self.bottom, 0), min(self.top, floor.height))

    @property
    def middle(self) -> Point:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.bottom), (self.right, self.bottom), (self.right, self.top), (self.left, self.top)]


def spans_of(places: Sequence[Rectangle]) -> list[Span]:
    return [Span.of(*place[:4]) for place in places]


class Page:
    def __init__(self, figure: Figure, shown: Span, inches: float) -> None:
        """The longer side of what is shown takes so many inches."""
        self.figure = figure
        width, height = shown.right - shown.left, shown.top - shown.bottom
        #: The size of one of the instance's units of length.
        self.points = 72 * inches / max(width, height)
        self._plan = width * self.points + 2 * _BORDER, height * self.points + 2 * _BORDER
        self._width = max(self._plan[0], _NARROWEST)
        border = _BORDER / self.points
        self.axes = figure.add_axes((0, 0, 1, 1), frame_on=False, autoscale_on=False)
        self.axes.set(
            xlim=(shown.left - border, shown.right + border), ylim=(shown.bottom - border, shown.top + border)
        )
        self.axes.tick_params(labelsize=8, colors=PALE_INK)
        #: How far the text reaches above and below the plan, in points.
        self._above, self._below = _ABOVE, _BELOW

    def rectangles(self, spans: Sequence[Span], **style: Any) -> None:
        from matplotlib.collections import PolyCollection

        if spans:
            self.axes.add_collection(PolyCollection([span.corners for span in spans], **style), autolim=False)

    def lines(self, lines: Sequence[Sequence[Point]], **style: Any) -> None:
        from matplotlib.collections import LineCollection

        if lines:
            self.axes.add_collection(LineCollection(lines, **style), autolim=False)

    def label(self, label: Label, at: Point, colours: tuple[str, str] = (INK, PALE_INK)) -> Span:
        """Write the name and its small print around a point, and return the room that they take."""
        (x, y), depth, length = at, label.depth / self.points, label.length / self.points
        small_depth = LINE * label.small_size / self.points
        style: Any = {
            "ha": "center",
            "va": "center",
            "rotation": 90 * label.is_turned,
            "zorder": NAMES,
            "clip_on": False,
        }
        for text, size, rise, colour in (
            (label.name, label.size, small_depth / 2, colours[0]),
            (label.small_print, label.small_size, (small_depth - depth) / 2, colours[1]),
        ):
            if text:
                place = (x - rise, y) if label.is_turned else (x, y + rise)
                self.axes.text(*place, text, fontsize=size, color=colour, **style)
        width, height = (depth, length) if label.is_turned else (length, depth)
        return Span.of(x - width / 2, y - height / 2, width, height)

    def clearest(self, label: Label, room: Span, obstacles: Floats) -> Point:
        """The place in the room, nearest to its middle, at which the label covers least of these rows of edges."""
        edges = obstacles.reshape(-1, 2, 2)
        edges = edges[((edges[..., 0] < room[1::2]) & (edges[..., 1] > room[::2])).all(axis=1)]
        if not len(edges):
            return room.middle
        sides = (label.depth, label.length) if label.is_turned else (label.length, label.depth)
        covered, places = [], []
        for axis, side in enumerate(sides):
            half, (low, high) = (side / 2 + _AROUND_LABEL) / self.points, room[2 * axis : 2 * axis + 2]
            at = room.middle[axis] + np.arange(-_TRIES, _TRIES + 1) / _TRIES * max((high - low) / 2 - half, 0)
            starts, ends = edges[:, axis].T
            covered.append((np.minimum(at[:, None] + half, ends) - np.maximum(at[:, None] - half, starts)).clip(min=0))
            places.append(at)
        x, y = (grid.ravel() for grid in np.meshgrid(*places, indexing="ij"))
        shifts = np.hypot(x - room.middle[0], y - room.middle[1])
        square_points = (covered[0] @ covered[1].T).ravel() * self.points**2
        best = np.lexsort((shifts, square_points.round()))[0]
        return x.item(best), y.item(best)

    def _write(self, text: str, corner: Point, offset: Point, size: float, **style: Any) -> None:
        self.axes.annotate(text, corner, offset, "axes fraction", "offset points", fontsize=size, **style)

    def title(self, title: str, subtitle: str, colour: str) -> None:
        for text, size, ink in ((subtitle, _SUBTITLE_TYPE, PALE_INK), (title, _TITLE_TYPE, colour)):
            for line in reversed(wrapped(text, self._width / size)):
                self._write(line, (0, 1), (0, self._above), size, color=ink, va="bottom")
                self._above += _LEADING * size

    def caption(self, sign: str, colour: str, text: str) -> None:
        """A line below the plan, after the sign that it explains."""
        indent = 2 * _CAPTION_TYPE
        self._write(sign, (0, 0), (0, -self._below - _CAPTION_TYPE), _CAPTION_TYPE, color=colour, weight="bold")
        for line in wrapped(shortened(text, _LONGEST_CAPTION), (self._width - indent) / _CAPTION_TYPE):
            self._write(line, (0, 0), (indent, -self._below - _CAPTION_TYPE), _CAPTION_TYPE, color=INK)
            self._below += _LEADING * _CAPTION_TYPE

    def index(self, entries: Sequence[str]) -> None:
        """A list below the plan, in as many columns as fit."""
        room = self._width / _CAPTION_TYPE
        lines = [line for entry in entries for line in wrapped(shortened(entry, _LONGEST_CAPTION), room)]
        if not lines:
            return
        pitch = max(map(breadth, lines)) + 2
        rows = math.ceil(len(lines) / max(1, int(room / pitch)))
        for k, line in enumerate(lines):
            column, row = divmod(k, rows)
            offset = column * pitch * _CAPTION_TYPE, -self._below - (1 + _LEADING * row) * _CAPTION_TYPE
            self._write(line, (0, 0), offset, _CAPTION_TYPE, color=INK)
        self._below += rows * _LEADING * _CAPTION_TYPE

    def finish(self) -> None:
        width, height = _LEFT + self._width + _RIGHT, self._below + self._plan[1] + self._above + 2 * _EDGE
        self.figure.set_size_inches(width / 72, height / 72)
        corner = _LEFT / width, (_EDGE + self._below) / height
        self.axes.set_position((*corner, self._plan[0] / width, self._plan[1] / height))
