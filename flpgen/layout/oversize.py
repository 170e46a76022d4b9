"""Boxes that are longer than their area and shape rule call for.

An area is a least size, so such a layout is valid. But the models and the tree keep each side within its bounds, and
a box that is held in place moves its centre by growing. So the layout may cost less than any bound that they prove.
"""

from __future__ import annotations

import numpy as np

from flpgen.errors import note, quote, some
from flpgen.layout.placed import Layout, to_arrays
from flpgen.problem.instance import Instance, ruled_boxes

#: A side may pass its bound by this share, as it does when it is rounded up to four digits.
_ROUNDED_UP = 1e-3
#: A smaller surplus of area is not worth a note.
_GROWN = 1e-4


def note_oversize(instance: Instance, layout: Layout, which: str = "layout") -> bool:
    """Name the boxes with a side past its bound, for a layout in the instance's order. True if there are any."""
    sides = to_arrays(layout)[1]
    slack = np.array(instance.floor)[:, None] * layout.slack
    is_past = sides > instance.ub * (1 + _ROUNDED_UP + layout.rounding) + slack
    if not (boxes := np.flatnonzero(is_past.any(axis=0)).tolist()):
        return False
    first, *others = (layout.boxes[k] for k in boxes)
    widest, tallest = instance.ub[:, boxes[0]]
    likewise = f" (likewise {some(box.name for box in others)})" if others else ""
    note(
        f"box {quote(first.name)} is {first.width:.7g} x {first.height:.7g}, past its side bounds of {widest:.7g} "
        f"along x and {tallest:.7g} along y{likewise}; the {which} is valid, but no bound of flpgen applies to it"
    )
    return True


def note_grown(instance: Instance, layout: Layout) -> None:
    """Name the boxes under a rule that stay larger than their area, for a layout in the instance's order."""
    surplus = to_arrays(layout)[1].prod(axis=0) / instance.areas - 1
    if grown := np.flatnonzero(ruled_boxes(instance) & (surplus > _GROWN)).tolist():
        names, most = some(layout.boxes[k].name for k in grown), surplus[grown].max()
        note(f"held by a wall, a neighbour or a pin, these exceed their area by up to {most:.2%}: {names}")
