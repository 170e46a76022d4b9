"""Cut separation: finding the rings, crowds and triangles that some given distances violate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.spread import Spread
from flpgen.runtime.steps import Steps

#: The work of a look about one centre, for each pair of boxes in a crowd, and for each triangle.
WORK_PER_LOOK, _WORK_PER_PAIR, _WORK_PER_TRIANGLE = 300_000, 20, 1


class ViolatedCut(NamedTuple):
    """A violated ring or crowd."""

    #: By how much its pairs are too close, on average.
    violation: float
    #: A crowd has none.
    centre: int | None
    boxes: Indices
    areas: Floats
    #: The right side, once the losses are taken over to it.
    least: float

    def terms(self) -> tuple[Indices, Indices, Floats]:
        """The pairs on the left side, each a box and another or a terminal, and their factors."""
        if self.centre is not None:
            return self.boxes, np.full(len(self.boxes), self.centre), self.areas
        i, j = np.triu_indices(len(self.boxes), 1)
        return self.boxes[i], self.boxes[j], self.areas[i] * self.areas[j]


class Separator:
    """`nodes` has some boxes and then some terminals. Results go by positions in it, as does `lengths[box, node]`."""

    def __init__(self, spread: Spread, nodes: Indices, lengths: Floats) -> None:
        self._spread, self._nodes, self._lengths = spread, nodes, lengths
        self._boxes = nodes[spread.areas[nodes] > 0]
        self._areas, count = spread.areas[self._boxes], len(self._boxes)
        products = np.outer(self._areas, self._areas)
        #: What each pair adds to a crowd's left side, and to its loss. A box's own loss is on the diagonal.
        self._sums = products * self._lengths[:, :count]
        self._losses = products * spread.pair_loss(self._boxes[:, None], self._boxes)
        np.fill_diagonal(self._losses, spread.own_loss(self._boxes))
        self._band_losses = spread.band_loss(self._boxes)

    def separate(self, centres: Indices, crowds: int) -> Steps[list[ViolatedCut]]:
        """The most violated ring about each centre, and crowd about the first so many boxes among them."""
        rings, distinct = [], {}
        for centre in centres.tolist():
            if ring := self.ring(centre):
                rings.append(ring)
            yield WORK_PER_LOOK
        for box in centres[centres < len(self._boxes)][:crowds].tolist():
            if crowd := self.crowd(box):
                distinct[crowd.boxes.tobytes()] = crowd
            yield WORK_PER_LOOK + _WORK_PER_PAIR * len(self._boxes) ** 2
        return [*rings, *distinct.values()]

    def ring(self, centre: int) -> ViolatedCut | None:
        """The most violated ring of the boxes nearest a centre."""
        order, losses = self._nearest(centre)
        if not len(order):
            return None
        areas = self._areas[order]
        least = self._spread.ring(self._nodes[centre], areas.cumsum()) - (areas * losses).cumsum()
        violation = (least - (areas * self._lengths[order, centre]).cumsum()) / areas.cumsum()
        last = violation.argmax()
        return self._if_violated(violation[last], centre, order[: last + 1], least[last])

    def crowd(self, box: int) -> ViolatedCut | None:
        """The most violated crowd of a box and those nearest it."""
        order = np.append(box, self._nearest(box)[0])
        if len(order) < 2:
            return None
        areas, among = self._areas[order], np.ix_(order, order)
        sums, losses = (np.tril(table[among]).sum(axis=1).cumsum() for table in (self._sums, self._losses))
        if self._band_losses is not None:
            losses = np.minimum(losses, self._band_losses[order].cumsum())
        least = (self._spread.crowd(areas.cumsum()) - losses)[1:]
        violation = (least - sums[1:]) / (areas[1:] * areas.cumsum()[:-1]).cumsum()
        last = violation.argmax()
        return self._if_violated(violation[last], None, np.sort(order[: last + 2]), least[last])

    def _if_violated(self, violation: float, centre: int | None, boxes: Indices, least: float) -> ViolatedCut | None:
        return ViolatedCut(violation, centre, boxes, self._areas[boxes], least) if violation > 0 else None

    def _nearest(self, centre: int) -> tuple[Indices, Floats]:
        """The other boxes at a finite length, by that length plus their loss in a ring; and those losses."""
        losses = self._spread.ring_loss(self._nodes[centre], self._boxes)
        reach = self._lengths[:, centre] + losses
        reach[centre : centre + 1] = np.inf
        order = reach.argsort(kind="stable")[: np.isfinite(reach).sum()]
        return order, losses[order]


def violated_triangles(lengths: Floats, most: int, tolerance: float) -> Steps[Indices]:
    """Rows (i, j, k) where the way over k is shorter than `lengths[i, j]`: the most violated, and one for a pair."""
    best = np.zeros(lengths.shape, np.intp)
    for node in range(len(lengths)):
        best[node, node:] = (lengths[node] + lengths[node:]).argmin(axis=1)
        yield _WORK_PER_TRIANGLE * lengths[node:].size
    i, j = np.triu_indices(len(lengths), 1)
    k = best[i, j]
    violation = lengths[i, j] - lengths[i, k] - lengths[k, j]
    chosen = np.argsort(-violation, kind="stable")[: min(most, (violation > tolerance).sum())]
    return np.array([i, j, k]).T[chosen]
