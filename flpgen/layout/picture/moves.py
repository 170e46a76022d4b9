"""What has moved against the start, and from where."""

from __future__ import annotations

from collections.abc import Sequence

from flpgen.errors import some
from flpgen.layout.picture.page import MOVES, Page, Span
from flpgen.layout.placed import Layout

#: The fill of a box that has moved, and the ink of its old place.
MOVED, _OLD = "#cdeccf", "#1b7a3d"
#: More old places than this would hide the plan.
_MOST_TRACED = 6
#: In points: an arrow ends so far short of the centre, where the name is.
_SHORT_OF_NAME = 12.0


def draw_moves(page: Page, layout: Layout, start: Layout, moved: Sequence[str]) -> None:
    """For layouts in the same order. The boxes' fill is left to whoever draws them."""
    from matplotlib.patches import FancyArrowPatch

    if len(moved) > _MOST_TRACED:
        page.caption("■", MOVED, f"Green boxes have moved: {len(moved):,} of {len(layout.boxes):,}.")
    if not 0 < len(moved) <= _MOST_TRACED:
        return
    pairs = zip(start.boxes, layout.boxes, strict=True)
    moves = [(Span.of(*old[1:]), Span.of(*new[1:])) for old, new in pairs if new.name in moved]
    page.rectangles(
        [old for old, _ in moves], facecolor="none", edgecolor=_OLD, linewidth=1.4, linestyle=(0, (3, 2)), zorder=MOVES
    )
    for old, new in moves:
        x, y = old.middle
        # A box that still covers its old centre has only shifted or changed its shape, as its outline shows.
        if not (new.left < x < new.right and new.bottom < y < new.top):
            arrow = FancyArrowPatch(
                old.middle,
                new.middle,
                arrowstyle="-|>",
                connectionstyle="arc3,rad=0.15",
                shrinkA=0,
                shrinkB=_SHORT_OF_NAME,
            )
            arrow.set(color=_OLD, linewidth=1.4, mutation_scale=14, zorder=MOVES)
            page.axes.add_patch(arrow)
    page.caption("→", _OLD, f"Moved from the dashed green outlines: {some(moved, _MOST_TRACED)}.")
