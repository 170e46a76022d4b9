"""Boxes that may overlap and break rules, and what one of them pays for its flows and for its faults.

A fault is an area: an overlap's own, or a typical side times the length by which a choice is missed or an obstacle
entered. So a thin column counts, and a box deep in a notch is drawn out. It costs that times both boxes' hardness.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact.order import Partners
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, cost, length
from flpgen.runtime.compiling import merged
from flpgen.search.annealing.spatial_index import find, make_strips
from flpgen.search.legalisation.penalties import choice_miss, choices_by_box, overlap

#: `side` and `force` are those of a typical box. `step` is the longest, as a share of a box's side. At each visit a
#: box's hardness changes by up to the share `adapting`, towards faults of the share `leeway` of its area, and
#: grows by the factor `hardening`. `faults` adds up their areas over the visits.
RUN = np.dtype(
    [(name, "i8") for name in ("effort", "visits")]
    + [(name, "f8") for name in ("side", "force", "heat", "step", "leeway", "adapting", "hardening", "faults")]
)
_PARTNER = np.dtype([("box", "u8"), ("weight", "f8")])
NOBODY = -1
#: Boxes begin this many times as hard as the pressure, or the crowd would collapse before they have adapted.
_FIRST_HARDNESS = 2.0


class Throng(NamedTuple):
    edges: Floats
    hardness: Floats
    #: A box's flows are `partners[flow_starts[box] : flow_starts[box + 1]]`, and its choices likewise in `own`.
    flow_starts: Indices
    partners: Records
    choice_starts: Indices
    own: Indices
    strips: Indices
    #: Scratch space for the boxes at a place, and for the edges of two boxes before a move.
    near: Indices
    old: Floats
    run: Records
    dice: Indices


def _typical(problem: Problem) -> tuple[float, float]:
    """A typical box's side, and the force of its flows. They pull all ways, and so add up as random steps do."""
    count, flows = len(problem.boxes), problem.flows
    squares = np.bincount(np.append(flows["first"], flows["second"]), np.tile(flows["weight"] ** 2, 2), count)
    return float(np.sqrt(problem.boxes["area"]).mean()), float(np.sqrt(squares[:count]).mean()) or 1.0


def pressure(problem: Problem, edges: Floats) -> float:
    """What these edges would save by shrinking, for each area; in units of a typical box's force over its side.

    It is about a half where only neighbours have flows, and grows with the flows' length.
    """
    side, force = _typical(problem)
    return (cost(problem, edges) - problem.constant) / (2 * float(problem.boxes["area"].sum())) * side / force


def make_throng(problem: Problem, edges: Floats, dice: Indices) -> Throng:
    count, flows = len(problem.boxes), problem.flows
    rows = Partners(flows["first"], flows["second"], flows["weight"], count)
    partners = np.zeros(len(rows.others), _PARTNER)
    partners["box"], partners["weight"] = rows.others, rows.weights
    run = np.zeros(1, RUN)
    run["side"], run["force"] = _typical(problem)
    choice_starts, own = choices_by_box(problem)
    return Throng(
        edges=edges.copy(),
        hardness=np.full(count, run["force"] / run["side"] * max(_FIRST_HARDNESS * pressure(problem, edges), 1.0)),
        flow_starts=rows.starts,
        partners=partners,
        choice_starts=choice_starts,
        own=own,
        strips=make_strips(edges[: count + problem.obstacles]),
        near=np.zeros(count + problem.obstacles, np.intp),
        old=np.zeros((2, 4)),
        run=run,
        dice=dice,
    )


@merged
def flow_cost(problem: Problem, throng: Throng, box: int) -> float:
    edges, total = throng.edges, 0.0
    x, y = edges[box, LEFT] + edges[box, RIGHT], edges[box, BOTTOM] + edges[box, TOP]
    for partner in throng.partners[throng.flow_starts[box] : throng.flow_starts[box + 1]]:
        its = edges[partner.box]
        total += partner.weight * length(problem, x - its[LEFT] - its[RIGHT], y - its[BOTTOM] - its[TOP])
    throng.run[0].effort += 40 + throng.flow_starts[box + 1] - throng.flow_starts[box]
    return total / 2


@merged
def faults(problem: Problem, throng: Throng, box: int, skipped: int) -> tuple[float, float]:
    """The price and the area of the box's faults, but for its overlap with `skipped`."""
    run, place, gap = throng.run[0], throng.edges[box], problem.gap
    count = find(
        throng.strips, place[LEFT] - gap, place[RIGHT] + gap, place[BOTTOM] - gap, place[TOP] + gap, throng.near
    )
    price = total = 0.0
    for other in throng.near[:count]:
        area = 0.0 if other == skipped else shared_area(problem, throng, box, other)
        price, total = price + area * joint_hardness(throng, box, other), total + area
    for number in throng.own[throng.choice_starts[box] : throng.choice_starts[box + 1]]:
        area = run.side * choice_miss(problem, throng.edges, number, box, place)
        other = problem.choices[number].box + problem.choices[number].other - box
        price, total = price + area * joint_hardness(throng, box, other), total + area
    run.effort += 30 + throng.strips.shape[2] + 5 * count
    run.effort += 10 * (throng.choice_starts[box + 1] - throng.choice_starts[box])
    return price, total


@merged
def shared_area(problem: Problem, throng: Throng, box: int, other: int) -> float:
    one, its = throng.edges[box], throng.edges[other]
    depth = overlap(problem, box, one, other, its)
    if other >= len(problem.boxes):
        return throng.run[0].side * depth
    across = min(one[RIGHT], its[RIGHT]) - max(one[LEFT], its[LEFT]) + problem.gap
    up = min(one[TOP], its[TOP]) - max(one[BOTTOM], its[BOTTOM]) + problem.gap
    return across * up if depth > 0 else 0.0


@merged
def joint_hardness(throng: Throng, box: int, other: int) -> float:
    """A fixed box is as hard as the one that meets it."""
    return throng.hardness[box] + throng.hardness[other if other < len(throng.hardness) else box]
