"""The annealer's state, in which boxes may overlap and violate rules, and one box's part of its objective.

A violation is measured as an area: an overlap's own, or a typical side times the length by which a disjunction is
violated or an obstacle entered. So a thin column counts, and a box deep in a notch is drawn out. The penalty is that
area times the sum of both boxes' weights.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact.order import Partners
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, cost, length
from flpgen.runtime.compiling import merged
from flpgen.search.annealing.spatial_index import find, make_strips
from flpgen.search.legalisation.penalties import disjunctions_by_box, overlap, violation_at

#: `side` and `force` are those of a typical box. `step` is the longest, as a share of a box's side. At each visit a
#: box's penalty weight changes by up to the share `adapting`, towards violations of the share `target` of its area, and
#: grows by the factor `penalty_growth`. `violations` adds up their areas over the visits.
RUN = np.dtype(
    [(name, "i8") for name in ("work", "visits")]
    + [
        (name, "f8")
        for name in ("side", "force", "temperature", "step", "target", "adapting", "penalty_growth", "violations")
    ]
)
_PARTNER = np.dtype([("box", "u8"), ("weight", "f8")])
NOBODY = -1
#: The weights begin at this many times the pressure, or all boxes would pile up before the weights have adapted.
_FIRST_WEIGHT = 2.0


class AnnealingState(NamedTuple):
    edges: Floats
    penalty_weights: Floats
    #: A box's flows are `partners[flow_starts[box] : flow_starts[box + 1]]`, and its disjunctions likewise in `own`.
    flow_starts: Indices
    partners: Records
    disjunction_starts: Indices
    own: Indices
    strips: Indices
    #: Scratch space for the boxes at a place, and for the edges of two boxes before a move.
    near: Indices
    old: Floats
    run: Records
    random_state: Indices


def _typical(problem: Problem) -> tuple[float, float]:
    """A typical box's side, and the force of its flows. They point every way, and add up as random steps do."""
    count, flows = len(problem.boxes), problem.flows
    squares = np.bincount(np.append(flows["first"], flows["second"]), np.tile(flows["weight"] ** 2, 2), count)
    return float(np.sqrt(problem.boxes["area"]).mean()), float(np.sqrt(squares[:count]).mean()) or 1.0


def pressure(problem: Problem, edges: Floats) -> float:
    """What these edges would save by shrinking, for each area; in units of a typical box's force over its side.

    It is about a half where only neighbours have flows, and grows with the flows' length.
    """
    side, force = _typical(problem)
    return (cost(problem, edges) - problem.constant) / (2 * float(problem.boxes["area"].sum())) * side / force


def make_state(problem: Problem, edges: Floats, random_state: Indices) -> AnnealingState:
    count, flows = len(problem.boxes), problem.flows
    rows = Partners(flows["first"], flows["second"], flows["weight"], count)
    partners = np.zeros(len(rows.others), _PARTNER)
    partners["box"], partners["weight"] = rows.others, rows.weights
    run = np.zeros(1, RUN)
    run["side"], run["force"] = _typical(problem)
    disjunction_starts, own = disjunctions_by_box(problem)
    return AnnealingState(
        edges=edges.copy(),
        penalty_weights=np.full(count, run["force"] / run["side"] * max(_FIRST_WEIGHT * pressure(problem, edges), 1.0)),
        flow_starts=rows.starts,
        partners=partners,
        disjunction_starts=disjunction_starts,
        own=own,
        strips=make_strips(edges[: count + problem.obstacles]),
        near=np.zeros(count + problem.obstacles, np.intp),
        old=np.zeros((2, 4)),
        run=run,
        random_state=random_state,
    )


@merged
def flow_cost(problem: Problem, state: AnnealingState, box: int) -> float:
    edges, total = state.edges, 0.0
    x, y = edges[box, LEFT] + edges[box, RIGHT], edges[box, BOTTOM] + edges[box, TOP]
    for partner in state.partners[state.flow_starts[box] : state.flow_starts[box + 1]]:
        its = edges[partner.box]
        total += partner.weight * length(problem, x - its[LEFT] - its[RIGHT], y - its[BOTTOM] - its[TOP])
    state.run[0].work += 40 + state.flow_starts[box + 1] - state.flow_starts[box]
    return total / 2


@merged
def violations(problem: Problem, state: AnnealingState, box: int, skipped: int) -> tuple[float, float]:
    """The penalty and the area of the box's violations, but for its overlap with `skipped`."""
    run, place, gap = state.run[0], state.edges[box], problem.gap
    count = find(state.strips, place[LEFT] - gap, place[RIGHT] + gap, place[BOTTOM] - gap, place[TOP] + gap, state.near)
    penalty = total = 0.0
    for other in state.near[:count]:
        area = 0.0 if other == skipped else overlap_area(problem, state, box, other)
        penalty, total = penalty + area * pair_weight(state, box, other), total + area
    for number in state.own[state.disjunction_starts[box] : state.disjunction_starts[box + 1]]:
        area = run.side * violation_at(problem, state.edges, number, box, place)
        other = problem.disjunctions[number].box + problem.disjunctions[number].other - box
        penalty, total = penalty + area * pair_weight(state, box, other), total + area
    run.work += 30 + state.strips.shape[2] + 5 * count
    run.work += 10 * (state.disjunction_starts[box + 1] - state.disjunction_starts[box])
    return penalty, total


@merged
def overlap_area(problem: Problem, state: AnnealingState, box: int, other: int) -> float:
    one, its = state.edges[box], state.edges[other]
    depth = overlap(problem, box, one, other, its)
    if other >= len(problem.boxes):
        return state.run[0].side * depth
    across = min(one[RIGHT], its[RIGHT]) - max(one[LEFT], its[LEFT]) + problem.gap
    up = min(one[TOP], its[TOP]) - max(one[BOTTOM], its[BOTTOM]) + problem.gap
    return across * up if depth > 0 else 0.0


@merged
def pair_weight(state: AnnealingState, box: int, other: int) -> float:
    """A fixed box is as hard as the one that meets it."""
    return state.penalty_weights[box] + state.penalty_weights[other if other < len(state.penalty_weights) else box]
