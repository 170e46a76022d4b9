"""A few boxes of a layout as a problem of their own, in which all the others are fixed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact.problem import FLOW, Problem, renumbered
from flpgen.runtime.compiling import entry


class Window(NamedTuple):
    problem: Problem
    #: For each of the window's boxes, the fixed ones too, its number in the whole problem.
    boxes: Indices
    edges: Floats


def cut_window(whole: Problem, edges: Floats, chosen: Indices) -> Window:
    """The chosen boxes, in that order. Its costs leave out the flows among the others."""
    is_outside = np.ones(len(edges), dtype=bool)
    is_outside[chosen] = False
    boxes = np.concatenate([chosen, is_outside.nonzero()[0]])
    own_edges, flows = edges[boxes], np.empty(len(whole.flows), FLOW)
    number = boxes.argsort()
    count = _renumber(whole.flows, number, len(chosen), flows)
    problem = whole._replace(
        boxes=whole.boxes.take(chosen),
        fixed=own_edges[len(chosen) :],
        obstacles=len(whole.boxes) + whole.obstacles - len(chosen),
        fixity=whole.fixity[boxes],
        disjunctions=renumbered(whole.disjunctions, number, len(chosen)),
        flows=flows[:count],
        constant=0.0,
        symmetry=0,
    )
    return Window(problem, boxes, own_edges)


@entry
def _renumber(flows: Records, number: Indices, movable: int, kept: Records) -> int:
    """Keep the flows that have a movable end under the new numbers. Returns how many."""
    count = 0
    for flow in flows:
        one, other = number[flow.first], number[flow.second]
        if min(one, other) < movable:
            kept[count] = flow
            kept[count].first, kept[count].second = min(one, other), max(one, other)
            count += 1
    return count
