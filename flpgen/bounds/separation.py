"""Cut separation: finding the rings and crowds that some given distances violate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.paths import Paths
from flpgen.bounds.spread import Spread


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
    """`nodes` has some boxes and then some terminals. The paths and all results go by positions in it."""

    def __init__(self, spread: Spread, nodes: Indices, paths: Paths) -> None:
        self._spread, self._nodes, self._paths = spread, nodes, paths
        self._boxes = nodes[spread.areas[nodes] > 0]
        self._areas, count = spread.areas[self._boxes], len(self._boxes)
        products = np.outer(self._areas, self._areas)
        #: What each pair adds to a crowd's left side, and to its loss. A box's own loss is on the diagonal.
        self._sums = products * self._paths.lengths[:, :count]
        self._losses = products * spread.pair_loss(self._boxes[:, None], self._boxes)
        np.fill_diagonal(self._losses, spread.own_loss(self._boxes))
        self._band_losses = spread.band_loss(self._boxes)

    def ring(self, centre: int) -> ViolatedCut | None:
        """The most violated ring of the boxes nearest a centre."""
        order, losses = self._nearest(centre)
        if not len(order):
            return None
        areas = self._areas[order]
        least = self._spread.ring(self._nodes[centre], areas.cumsum()) - (areas * losses).cumsum()
        violation = (least - (areas * self._paths.lengths[order, centre]).cumsum()) / areas.cumsum()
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
        """The other boxes that a path leads to, by its length plus their loss in a ring; and those losses."""
        losses = self._spread.ring_loss(self._nodes[centre], self._boxes)
        reach = self._paths.lengths[:, centre] + losses
        reach[centre : centre + 1] = np.inf
        order = reach.argsort(kind="stable")[: np.isfinite(reach).sum()]
        return order, losses[order]
