"""The best order of a single row, by Picard and Queyranne's (1981) dynamic program over sets of boxes.

Let `cut(S)` be the flow between a set and the other boxes. If box k comes right after the set S, then `cut(S)` runs
over its first half and `cut(S + k)` over its second, whatever the order within S. So the least cost of the stretch
that S takes at one end of the row is `f(S + k) = min over k of f(S) + length[k] (cut(S) + cut(S + k)) / 2`.

The last box stays out of the table, which halves it: it stands between some set and the rest, each at its own end.
A set is a number whose bits are its boxes.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.scaling import Scaled
from flpgen.layout.placed import from_arrays
from flpgen.problem.single_row import SingleRow
from flpgen.runtime.compiling import entry, inner
from flpgen.runtime.steps import SLICE, Steps

#: The table then takes 270 MB.
MOST_BOXES = 26
#: The work for each box and set, in filling the table and again in finding the best split.
_WORK = 4


def work_for(boxes: int) -> int:
    sets = 1 << (boxes - 1)
    return _WORK * boxes * (sets + sets // 2)


def row_edges(scaled: Scaled, row: SingleRow, order: Indices, overlap: float = 0.0) -> Floats:
    """The boxes level and in this order, with neighbours too close by the overlap, or by what makes the row fit."""
    instance = scaled.instance
    excess = math.fsum(row.lengths) - instance.clearance - instance.floor[row.axis]
    lengths = row.lengths[order] - max(overlap, excess / (len(order) - 1))
    centres = np.full((2, len(order)), instance.lb[1 - row.axis].max() / 2)
    pitches = np.append(instance.lb[row.axis, order[0]], lengths[:-1] + lengths[1:]) / 2
    centres[row.axis, order] = pitches.cumsum()
    return scaled.edges(from_arrays(instance, centres, instance.lb))


def best_order(lengths: Floats, weights: Floats) -> Steps[tuple[Indices, float]]:
    """The cheapest order with no gaps, and a bound that no order beats, whatever rounding has done."""
    count = len(lengths)
    sets, half = 1 << (count - 1), count // 2
    low, high = _flows_to_sets(weights[:half]), _flows_to_sets(weights[half:])
    table, per_slice = np.empty(sets), SLICE // (_WORK * count)
    table[0] = 0.0
    for first in range(1, sets, per_slice):
        end = min(first + per_slice, sets)
        _fill(table, first, end, lengths, low, high)
        yield _WORK * count * (end - first)

    def cut(boxes: int) -> float:
        inside = (boxes >> np.arange(count)) & 1
        return float(inside @ weights @ (1 - inside))

    def order_of(boxes: int) -> list[int]:
        """From the end of the row inwards."""
        if not boxes:
            return []
        without = {k: boxes ^ 1 << k for k in range(count) if boxes >> k & 1}
        last = min(without, key=lambda k: table[without[k]] + lengths[k] * (cut(without[k]) + cut(boxes)) / 2)
        return [*order_of(without[last]), last]

    least, left = math.inf, 0
    for first in range(0, sets // 2, per_slice):
        end = min(first + per_slice, sets // 2)
        least, left = min((least, left), _best_split(table, first, end, lengths, low, high))
        yield _WORK * count * (end - first)
    order = [*order_of(left), count - 1, *reversed(order_of(sets - 1 - left))]
    # No cut exceeds the whole flow, and no term has been through more than 4 n roundings.
    rounding = 8 * count * float(np.finfo(float).eps) * abs(lengths).sum() * weights.sum()
    return np.array(order), float(least - rounding)


def _flows_to_sets(weights: Floats) -> Floats:
    """Entry [S, k] is the flow between box k and the set S of these rows' boxes."""
    sums = np.zeros((1, weights.shape[1]))
    for row in weights:
        sums = np.vstack([sums, sums + row])
    return sums


@inner
def _flow_to(box: int, boxes: int, half: int, low: Floats, high: Floats) -> float:
    flow: float = low[boxes & (len(low) - 1), box] + high[boxes >> half, box]
    return flow


@inner
def _cut(boxes: int, count: int, low: Floats, high: Floats) -> float:
    others, total = (1 << count) - 1 - boxes, 0.0
    for k in range(count):
        total += (boxes >> k & 1) * _flow_to(k, others, count // 2, low, high)
    return total


@entry
def _fill(table: Floats, first: int, end: int, lengths: Floats, low: Floats, high: Floats) -> None:
    count = len(lengths)
    for boxes in range(first, end):
        others, cut, least = (1 << count) - 1 - boxes, _cut(boxes, count, low, high), math.inf
        for k in range(count):
            if boxes >> k & 1:
                cut_before = (
                    cut - _flow_to(k, others, count // 2, low, high) + _flow_to(k, boxes, count // 2, low, high)
                )
                least = min(least, table[boxes ^ 1 << k] + lengths[k] * (cut_before + cut) / 2)
        table[boxes] = least


@entry
def _best_split(table: Floats, first: int, end: int, lengths: Floats, low: Floats, high: Floats) -> tuple[float, int]:
    """The least cost with one of these sets to the left of the last box, and that set."""
    count, least, best = len(lengths), math.inf, first
    for left in range(first, end):
        right = len(table) - 1 - left
        over_last = lengths[-1] * (_cut(left, count, low, high) + _cut(right, count, low, high)) / 2
        if table[left] + over_last + table[right] < least:
            least, best = table[left] + over_last + table[right], left
    return least, best
