"""Moving one box of a single row to another place in its order.

A box gets there by passing its neighbours one at a time. What that costs depends only on the two boxes' *imbalances*,
each the flow to the boxes before it less the flow to those after it. So one pass over the row prices every place.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.order import Partners
from flpgen.exact.problem import centres_of
from flpgen.exact.scaling import Scaled
from flpgen.exact.single_row import row_edges
from flpgen.problem.single_row import SingleRow
from flpgen.runtime.compiling import entry, inner
from flpgen.search.random_numbers import below, seeded, uniform

#: The work of a step, and of each box in it.
_STEP_WORK, _BOX_WORK = 50, 4


class Insertions:
    """For a row of all boxes that nothing ties to a place."""

    first_temperatures, last_temperature = (1.0, 30.0), 0.2

    def __init__(self, scaled: Scaled, row: SingleRow, partners: Partners, rng: np.random.Generator) -> None:
        self._scaled, self._row, self._partners, self._random_state = scaled, row, partners, seeded(rng)
        self._lengths = row.lengths[scaled.order] / scaled.length
        self.boxes: Indices = np.arange(len(row.boxes))
        self.sweep, self.step_work = len(self.boxes), _STEP_WORK + _BOX_WORK * len(self.boxes)

    def begin(self, edges: Floats) -> None:
        centres, flows, count = centres_of(edges)[:, self._row.axis], self._scaled.problem.flows, len(self.boxes)
        self._order = centres.argsort(kind="stable")
        rank = self._order.argsort()
        forward = np.sign(rank[flows["second"]] - rank[flows["first"]]) * flows["weight"]
        self._imbalances = np.zeros(count)
        np.add.at(self._imbalances, flows["second"], forward)
        np.subtract.at(self._imbalances, flows["first"], forward)

    def walk(self, steps: int, temperature: float) -> None:
        flows = self._partners.starts, self._partners.others, self._partners.weights
        to_box = np.zeros(len(self.boxes))
        _walk(self._order, self._imbalances, self._lengths, flows, to_box, steps, temperature, self._random_state)

    def edges(self) -> Floats:
        return row_edges(self._scaled, self._row, self._scaled.order[self._order])


@inner
def _drawn_place(
    order: Indices, imbalances: Floats, lengths: Floats, to_box: Floats, at: int, allowed: float, random_state: Indices
) -> int:
    """Any place, all alike, where the box at this one costs at most so much more. It may be its own."""
    box, drawn, candidates = order[at], at, 1
    for direction in (-1, 1):
        behind, change = direction * imbalances[box], 0.0
        for place in range(at + direction, len(order) if direction > 0 else -1, direction):
            other = order[place]
            flow = to_box[other]
            change += lengths[other] * (behind + flow) + lengths[box] * (flow - direction * imbalances[other])
            behind += 2 * flow
            if change <= allowed:
                candidates += 1
                if below(random_state, candidates) == 0:
                    drawn = place
    return drawn


@inner
def _move(order: Indices, imbalances: Floats, to_box: Floats, at: int, place: int) -> None:
    box, direction = order[at], 1 if place > at else -1
    for k in range(at, place, direction):
        other = order[k] = order[k + direction]
        imbalances[box] += 2 * direction * to_box[other]
        imbalances[other] -= 2 * direction * to_box[other]
    order[place] = box


@entry
def _walk(
    order: Indices,
    imbalances: Floats,
    lengths: Floats,
    flows: tuple[Indices, Indices, Floats],
    to_box: Floats,
    steps: int,
    temperature: float,
    random_state: Indices,
) -> None:
    """`to_box` is all zeros, but during a step, when it has each box's flow to the one that moves."""
    starts, partners, weights = flows
    for _ in range(steps):
        at = below(random_state, len(order))
        own_flows = range(starts[order[at]], starts[order[at] + 1])
        for k in own_flows:
            to_box[partners[k]] = weights[k]
        allowed = -temperature * math.log(1 - uniform(random_state))
        place = _drawn_place(order, imbalances, lengths, to_box, at, allowed, random_state)
        _move(order, imbalances, to_box, at, place)
        for k in own_flows:
            to_box[partners[k]] = 0.0
