"""The aisles as a graph that holds a shortest rectilinear path between any two doors.

It is an escape graph. From each door, and along each side of an aisle, a *track* runs both ways until it leaves the
aisles, and the nodes are where tracks cross. Unlike a Hanan grid, it gains only a few nodes with each door.

Tracks run in *lanes*. The k-th of the sorted coordinates has lane 2k just below it and lane 2k + 1 just above, at no
distance from each other. An aisle covers the lanes inside it. So aisles that abut have neighbouring lanes, and a track
runs from one into the other, while no track joins two aisles that meet at a corner.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask

#: A network of more nodes would take over a few hundred megabytes. More pairs of tracks would take seconds to cross.
_MOST_NODES, _MOST_PAIRS = 1_000_000, 200_000_000


class TooLarge(Exception):
    """Travel would take too long to measure."""


class _Tracks(NamedTuple):
    """Those along one axis, in the order of their lanes. Each runs from lane `first` to lane `last` of that axis."""

    lanes: Indices
    first: Indices
    last: Indices
    #: The track that runs through each of the points asked for.
    through: Indices


class Network:
    def __init__(self, aisles: Floats, doors: Floats, door_aisles: Indices) -> None:
        """`aisles` is indexed [low or high, axis, aisle], and `doors` [axis, door]. Each door lies in its aisle."""
        stops = [np.unique(np.append(aisles[:, axis], doors[axis])) for axis in range(2)]

        def lanes_above(points: Floats) -> Indices:
            return np.array([2 * np.searchsorted(stops[axis], points[axis]) + 1 for axis in range(2)])

        self._low = lanes_above(aisles[0])
        self._high = np.maximum(lanes_above(aisles[1]) - 1, self._low)
        door_lanes = np.minimum(lanes_above(doors), self._high[:, door_aisles])
        every = np.arange(aisles.shape[2])
        points, homes = np.hstack([door_lanes, self._low, self._high]), np.concatenate([door_aisles, every, every])
        rows, columns = (self._tracks(axis, points, homes) for axis in range(2))
        row, column = _crossings(rows, columns)
        #: Indexed [axis, node].
        self._lanes = np.array([columns.lanes[column], rows.lanes[row]])
        self.size = len(row)
        count = len(columns.lanes)
        #: The node at each door.
        self.door_nodes = np.searchsorted(row * count + column, rows.through * count + columns.through)[
            : doors.shape[1]
        ]
        #: Each edge once, indexed [end, edge].
        self.edges = np.hstack([_successive(row), _successive(column)])
        x, y = (stops[axis][self._lanes[axis] // 2][self.edges] for axis in range(2))
        self.lengths = (x[1] - x[0]) + (y[1] - y[0])

    def _tracks(self, axis: int, points: Indices, homes: Indices) -> _Tracks:
        """Those through the points, each of which lies in its home aisle."""
        order = np.argsort(self._low[axis], kind="stable")
        low, high = self._low[:, order], self._high[:, order]
        lanes, lane_of = np.unique(points[1 - axis], return_inverse=True)
        # Indexed [lane, aisle]. In each lane, a track starts at an aisle that those before it do not reach.
        covers = (low[1 - axis] <= lanes[:, None]) & (lanes[:, None] <= high[1 - axis])
        reach = np.maximum.accumulate(np.where(covers, high[axis], -1), axis=1)
        starts = covers.copy()
        starts[:, 1:] &= low[axis, 1:] > reach[:, :-1] + 1
        track = np.cumsum(starts).reshape(starts.shape) - 1
        in_lane, first_aisle = np.nonzero(starts)
        last = np.zeros(len(in_lane), dtype=int)
        np.maximum.at(last, track[covers], reach[covers])
        used, through = np.unique(track[lane_of, np.argsort(order)[homes]], return_inverse=True)
        return _Tracks(lanes[in_lane[used]], low[axis, first_aisle[used]], last[used], through)

    def aisles_at(self, nodes: Indices) -> Mask:
        """Which aisles each of these nodes lies in, indexed [node, aisle]."""
        lanes = self._lanes[:, nodes, None]
        along_x, along_y = (self._low[:, None] <= lanes) & (lanes <= self._high[:, None])
        return along_x & along_y


def snapped(aisles: Floats, slack: list[float]) -> Floats:
    """With edges that are within the slack of each other made equal, as 0.1 + 0.2 and 0.3 are meant to be."""
    result = np.empty_like(aisles)
    for axis in range(2):
        edges = np.unique(aisles[:, axis])
        kept = edges[np.diff(edges, prepend=-np.inf) > slack[axis]]
        result[:, axis] = kept[np.searchsorted(kept, aisles[:, axis], side="right") - 1]
    return result


def _crossings(rows: _Tracks, columns: _Tracks) -> tuple[Indices, Indices]:
    """The row and the column of each node, in the order of rows and then of columns."""
    starts, stops = np.searchsorted(columns.lanes, rows.first), np.searchsorted(columns.lanes, rows.last, side="right")
    if (stops - starts).sum() > _MOST_PAIRS:
        raise TooLarge
    crossed, count = [], 0
    for lane, start, stop in zip(rows.lanes.tolist(), starts.tolist(), stops.tolist(), strict=True):
        crossed.append(start + np.flatnonzero((columns.first[start:stop] <= lane) & (lane <= columns.last[start:stop])))
        if (count := count + len(crossed[-1])) > _MOST_NODES:
            raise TooLarge
    return np.repeat(np.arange(len(crossed)), list(map(len, crossed))), np.concatenate(crossed)


def _successive(tracks: Indices) -> Indices:
    """The pairs of nodes that follow each other on a track, given each node's track."""
    nodes = np.argsort(tracks, kind="stable")
    return np.array([nodes[:-1], nodes[1:]])[:, np.diff(tracks[nodes]) == 0]
