"""How near the two ends of a flow can come, whatever the other boxes do. Nothing here is compiled."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.problem.clearance import gaps
from flpgen.problem.instance import EUCLIDEAN, Instance, terminal_places

#: A difference of two places is lowered by this share of them, which is more than rounding can have added.
_ROUNDING = 1e-14


def lengths(offsets: Floats, euclidean: bool) -> Floats:
    """For offsets indexed [axis, flow]."""
    return np.hypot(*offsets) if euclidean else abs(offsets).sum(axis=0)


def least_distances(instance: Instance, ends: Indices, slack: float = 0.0) -> Floats:
    """For flows' ends as `flow_arrays` gives them. Boxes may be too close by the slack."""
    least, joins_boxes = np.zeros(ends.shape[1]), ends[1] < len(instance.boxes)
    i, j = ends[:, joins_boxes]
    floor, places = np.array(instance.floor)[:, None], terminal_places(instance)
    apart = (instance.lb[:, i] + instance.lb[:, j]) / 2 - slack * floor
    least[joins_boxes] = apart.min(axis=0) + gaps(instance, i, j)

    # A terminal takes no room, but a centre keeps half a side from the walls.
    low = np.hstack([instance.corners + instance.lb / 2, places])
    high = np.hstack([np.maximum(floor, instance.corners + instance.ub) - instance.lb / 2, places])
    i, j = ends[:, ~joins_boxes]
    offsets = np.maximum(low[:, i] - high[:, j], low[:, j] - high[:, i]) - _ROUNDING * (floor + abs(low[:, j]))
    least[~joins_boxes] = lengths(offsets.clip(min=0), instance.distance == EUCLIDEAN)
    return least
