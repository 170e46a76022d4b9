"""Shortest paths between the ends of flows, through their doors and along the aisles.

A path need not come back to its first box, as that is convex. And of all the points that a box shares with an aisle,
the one nearest to its centre lies on a shortest path to each of the others. So one door for each aisle is enough.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from flpgen.arrays import Floats, Indices, Mask
from flpgen.layout.travel.doors import Contacts
from flpgen.layout.travel.network import Network, TooLarge, snapped

#: The limit on the nodes that all of Dijkstra's searches visit together, and the most whose results are held at once.
_MOST_VISITS, _VISITS_AT_ONCE = 100_000_000, 2_000_000


class Passage(NamedTuple):
    """What a path runs through, in order. A terminal that lies on the aisle itself has no box."""

    first_box: int
    aisles: list[int]
    last_box: int


class Paths:
    """The graph has the network's nodes, then a source for each end, and then a sink for each.

    Thus no path leads through a third box.
    """

    def __init__(self, contacts: Contacts) -> None:
        doors, aisles = contacts.doors(), snapped(contacts.aisles, contacts.slack)
        centres = contacts.points[:, doors.ends]
        places = centres.clip(*aisles[..., doors.aisles])
        self._network = network = Network(aisles, places, doors.aisles)
        # Overlapping aisles can give an end the same door twice, and scipy would add up the two lengths.
        kept = np.unique(doors.ends * network.size + network.door_nodes, return_index=True)[1]
        ends, nodes, steps = doors.ends[kept], network.door_nodes[kept], abs(places - centres).sum(axis=0)[kept]
        self._doors, self._kept, self._keys = doors, kept, ends * network.size + nodes
        self._sources, self._sinks = network.size, network.size + contacts.points.shape[1]
        self._size = self._sinks + contacts.points.shape[1]
        arcs = np.hstack(
            [network.edges, network.edges[::-1], [self._sources + ends, nodes], [nodes, self._sinks + ends]]
        )
        lengths = np.concatenate([network.lengths, network.lengths, steps, steps])
        self._graph = csr_array((lengths, tuple(arcs.astype(np.int32))), shape=(self._size, self._size))
        self._aisles_at: dict[int, int] = {}

    def between(self, first: Indices, second: Indices, traced: Mask) -> tuple[Floats, dict[int, Passage]]:
        """Each pair's length, which is infinite if it has no path, and the passage of those to be traced.

        `first` is sorted.
        """
        lengths, passages = np.empty(len(first)), {}
        for origins, pairs in self._batches(first):
            distances, before = dijkstra(self._graph, indices=self._sources + origins, return_predecessors=True)
            rows = np.searchsorted(origins, first[pairs])
            lengths[pairs] = distances[rows, self._sinks + second[pairs]]
            for k in np.flatnonzero(traced[pairs] & np.isfinite(lengths[pairs])).tolist():
                pair = pairs.start + k
                passages[pair] = self._passage(first.item(pair), second.item(pair), before[rows[k]])
        return lengths, passages

    def _batches(self, first: Indices) -> Iterator[tuple[Indices, slice]]:
        """A few origins at a time, with the pairs that start at them."""
        origins, starts = np.unique(first, return_index=True)
        if len(origins) * self._size > _MOST_VISITS:
            raise TooLarge
        bounds, step = [*starts.tolist(), len(first)], max(1, _VISITS_AT_ONCE // self._size)
        for k in range(0, len(origins), step):
            yield origins[k : k + step], slice(bounds[k], bounds[min(k + step, len(origins))])

    def _passage(self, first: int, second: int, before: Indices) -> Passage:
        """Follow the predecessors back from the sink, and stay in each aisle for as long as the path does."""
        nodes = [before.item(self._sinks + second)]
        while (node := before.item(nodes[-1])) < self._sources:
            nodes.append(node)
        last_box, last_aisle = self._door(second, nodes[0])
        first_box, first_aisle = self._door(first, nodes[-1])
        # Sets of aisles are the bits of an integer. Only a step from one aisle to another that abuts lies in none.
        steps = [one & other or other for one, other in pairwise(self._aisle_sets(nodes))]
        stretches = [1 << last_aisle]
        for aisles in (*steps, 1 << first_aisle):
            if stretches[-1] & aisles:
                stretches[-1] &= aisles
            else:
                stretches.append(aisles)
        return Passage(first_box, [aisles.bit_length() - 1 for aisles in reversed(stretches)], last_box)

    def _door(self, end: int, node: int) -> tuple[int, int]:
        """Its box and its aisle."""
        door = self._kept[self._keys.searchsorted(end * self._network.size + node)]
        return self._doors.boxes.item(door), self._doors.aisles.item(door)

    def _aisle_sets(self, nodes: list[int]) -> list[int]:
        if new := [node for node in nodes if node not in self._aisles_at]:
            bits = np.packbits(self._network.aisles_at(np.array(new)), axis=1, bitorder="little")
            self._aisles_at.update(zip(new, (int.from_bytes(row.tobytes(), "little") for row in bits), strict=True))
        return [self._aisles_at[node] for node in nodes]
