"""What touches what: where the ends of flows, which are boxes and terminals, get onto the aisles or to each other.

Two rectangles touch if they overlap or share a stretch of side. Nothing passes through a mere corner. A terminal is a
point, and lies on whatever holds it, sides and corners included.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.layout.placed import Layout, edge_slack, flow_ends, to_edges
from flpgen.problem.instance import Instance

#: In place of a box, for a terminal that lies on the aisle itself.
NO_BOX = -1


class Doors(NamedTuple):
    """For each door: the end that uses it, the box that it leads out of, and the aisle that it leads to."""

    ends: Indices
    boxes: Indices
    aisles: Indices


class Contacts:
    """Rectangles are arrays indexed [low or high, axis, number]. Ends are numbered as in the instance's flows."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self.slack = edge_slack(instance, layout)
        self.boxes = np.array(to_edges(layout))
        places = np.array([aisle[:4] for aisle in instance.aisles]).T
        self.aisles = np.array([places[:2], places[:2] + places[2:]])
        #: Indexed [axis, end].
        self.points = flow_ends(instance, layout)
        #: Indexed [box, aisle].
        self.fronts = self._touch(self.boxes[..., None], self.aisles[:, :, None])
        #: Indexed [terminal, box].
        self.lies_on = self._hold(self.boxes)

    def _touch(self, one: Floats, other: Floats) -> Mask:
        x, y = np.minimum(one[1], other[1]) - np.maximum(one[0], other[0])
        along_x, along_y = self.slack
        return (x >= -along_x) & (y >= -along_y) & ((x > along_x) | (y > along_y))

    def _hold(self, rectangles: Floats) -> Mask:
        """Indexed [terminal, rectangle]."""
        terminals = self.points[:, self.boxes.shape[2] :, None]
        x, y = (
            (low - slack <= at) & (at <= high + slack)
            for low, high, at, slack in zip(*rectangles, terminals, self.slack, strict=True)
        )
        return x & y

    def boxes_of(self, end: int) -> Indices:
        """The boxes that traffic to or from this end may cross."""
        count = self.boxes.shape[2]
        return np.array([end]) if end < count else np.flatnonzero(self.lies_on[end - count])

    def doors(self) -> Doors:
        count = self.boxes.shape[2]
        terminals, under = np.nonzero(self.lies_on)
        ends, boxes = np.append(np.arange(count), count + terminals), np.append(np.arange(count), under)
        rows, aisles = np.nonzero(self.fronts[boxes])
        on_aisle, its_aisle = np.nonzero(self._hold(self.aisles))
        return Doors(
            np.append(count + on_aisle, ends[rows]),
            np.append(np.full(len(on_aisle), NO_BOX), boxes[rows]),
            np.append(its_aisle, aisles),
        )

    def are_neighbours(self, first: Indices, second: Indices) -> Mask:
        """For each flow, whether a box of one end touches a box of the other, or is that box. `first` < `second`."""
        count, found = self.boxes.shape[2], np.zeros(len(first), dtype=bool)
        plain = second < count
        found[plain] = self._touch(self.boxes[..., first[plain]], self.boxes[..., second[plain]])
        by_second = np.argsort(second, kind="stable")
        starts = np.searchsorted(second[by_second], count + np.arange(len(self.lies_on) + 1))
        terminals, under = np.nonzero(self.lies_on)
        for terminal in np.unique(terminals).tolist():
            own = self.boxes[..., self.lies_on[terminal], None]
            is_near = np.zeros(self.points.shape[1], dtype=bool)
            is_near[:count] = self._touch(own, self.boxes[:, :, None]).any(axis=0)
            is_near[count + terminals[is_near[under]]] = True
            flows = by_second[starts[terminal] : starts[terminal + 1]]
            found[flows] = is_near[first[flows]]
        return found

    def touching_boxes(self, first: int, second: int) -> tuple[int, int]:
        """A box of each end, by which the two are neighbours."""
        if second < self.boxes.shape[2]:
            return first, second
        ones, others = self.boxes_of(first), self.boxes_of(second)
        if len(common := np.intersect1d(ones, others)):
            return common[0], common[0]
        one, other = np.argwhere(self._touch(self.boxes[..., ones, None], self.boxes[:, :, None, others]))[0]
        return ones[one], others[other]
