"""A layout, and what its flows cost."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.problem.instance import EUCLIDEAN, Instance, terminal_places

#: The version of the layout JSON that this release writes.
LAYOUT_VERSION = 1


class Placement(NamedTuple):
    """Where a box lies; `x`, `y` is its lower-left corner."""

    name: str
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Layout:
    """One placement for each box, in the user's units."""

    boxes: Sequence[Placement]
    #: The cost that the layout's file states, if it does.
    stated_cost: float | None = None
    #: How far each number may be off, as a share of itself, for the few digits that its file prints.
    rounding: float = 0.0
    #: How far an edge may be off, as a share of the floor's side.
    slack: float = 1e-6
    #: Whether the stated cost is a model's objective, in which a Euclidean distance may be short by the tolerance.
    from_model: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "boxes", tuple(self.boxes))


def to_json(layout: Layout | None, about: Mapping[str, object]) -> str:
    """Layout JSON, with some more keys before the boxes."""
    boxes = [box._asdict() for box in layout.boxes] if layout else []
    return json.dumps({"version": LAYOUT_VERSION, **about, "boxes": boxes}, indent=2, ensure_ascii=False) + "\n"


def from_arrays(instance: Instance, centres: Floats, sides: Floats) -> Layout:
    """A layout from centres and sides indexed [axis, box]."""
    rows = (np.vstack([centres - sides / 2, sides]).T + 0.0).tolist()
    return Layout([Placement(box.name, *row) for box, row in zip(instance.boxes, rows, strict=True)])


def to_arrays(layout: Layout) -> tuple[Floats, Floats]:
    """Centres and sides, indexed [axis, box]."""
    figures = np.array([box[1:] for box in layout.boxes], dtype=float).T
    return figures[:2] + figures[2:] / 2, figures[2:]


def edge_slack(instance: Instance, layout: Layout) -> list[float]:
    """How far two edges may be from each other along each axis, and still count as one."""
    # An edge is a centre and half a side, each rounded; two edges meet in an overlap.
    return [side * (layout.slack + 3 * layout.rounding) for side in instance.floor]


def to_edges(layout: Layout) -> tuple[Floats, Floats]:
    """Lower-left and upper-right corners, indexed [axis, box]."""
    figures = np.array([box[1:] for box in layout.boxes], dtype=float).T
    return figures[:2], figures[:2] + figures[2:]


def moved_boxes(instance: Instance, layout: Layout, reference: Layout) -> tuple[str, ...]:
    """The boxes that have another rectangle than in the reference, for layouts in the instance's order."""
    slack = np.maximum(edge_slack(instance, layout), edge_slack(instance, reference))
    shifts = abs(np.array(to_edges(layout)) - np.array(to_edges(reference)))
    stays = (shifts <= slack[:, None]).all(axis=(0, 1))
    return tuple(layout.boxes[k].name for k in np.flatnonzero(~stays).tolist())


def flow_ends(instance: Instance, layout: Layout) -> Floats:
    """The boxes' centres and then the terminals, indexed [axis, number], for a layout in the instance's order."""
    return np.hstack([to_arrays(layout)[0], terminal_places(instance)])


def end_names(instance: Instance) -> list[str]:
    """Those of the boxes and then of the terminals, as flows number them."""
    return [box.name for box in instance.boxes] + [terminal.name for terminal in instance.terminals]


def cost(instance: Instance, layout: Layout) -> float:
    """Flow times distance between centres, for a layout in the instance's order."""
    x, y = flow_ends(instance, layout).tolist()
    if instance.distance == EUCLIDEAN:
        return math.fsum(weight * math.hypot(x[i] - x[j], y[i] - y[j]) for i, j, weight in instance.flows)
    return math.fsum(weight * (abs(x[i] - x[j]) + abs(y[i] - y[j])) for i, j, weight in instance.flows)
