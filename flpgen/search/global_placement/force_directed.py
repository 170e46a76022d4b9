"""Force-directed placement: each box moves towards its partners in flow, and bisection spreads them out again."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.disjuncts import edge_at, nearest_disjunct
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of, cost
from flpgen.problem.disjunctions import OTHER, ZERO
from flpgen.runtime.compiling import entry
from flpgen.runtime.steps import Steps
from flpgen.search.slicing.bisection import split
from flpgen.search.slicing.trees import Tree, lay_out

#: How far an average box moves towards its partners, in the first round and the last: 1 is most of the way.
_FIRST_STRENGTH, _LAST_STRENGTH = 3.0, 0.1


def scattered(problem: Problem, outline: Floats, rng: np.random.Generator) -> Floats:
    """Edges whose centres are anywhere in the outline."""
    low, high = outline[[LEFT, LEFT, BOTTOM, BOTTOM]], outline[[RIGHT, RIGHT, TOP, TOP]]
    return np.vstack([low + rng.random((len(problem.boxes), 4)) * (high - low), problem.fixed])


def pin_centres(problem: Problem) -> Floats:
    """For each box, about where its centre is if it is pinned."""
    return problem.boxes["low"] + problem.boxes["lb"] / 2


def force_directed(problem: Problem, tree: Tree, edges: Floats, rounds: int) -> Steps[None]:
    """Move and bisect, from these edges on. Boxes with much flow for their size move most, and so end inmost.

    The cost jumps from round to round, so the cheapest tree is kept; but the last is if there are disjunctions, which
    the cost does not see.
    """
    count, flows = len(problem.boxes), problem.flows
    total = np.bincount(flows["first"], flows["weight"], len(edges)) + np.bincount(
        flows["second"], flows["weight"], len(edges)
    )
    eagerness = total[:count] / problem.boxes["area"]
    eagerness /= eagerness.mean() or 1.0
    pinned, pins = problem.boxes["pinned"], pin_centres(problem)
    best, least = tree.tokens.copy(), math.inf
    for strength in np.geomspace(_FIRST_STRENGTH, _LAST_STRENGTH, rounds):
        centres = centres_of(edges)
        force = np.zeros_like(centres)
        _add_forces(problem, centres, force)
        share = (1 - np.exp(-strength * eagerness)) / total[:count].clip(min=1e-300)
        targets = centres[:count] + share[:, None] * force[:count]
        if len(problem.disjunctions):
            edges[:count] += (targets - centres[:count]).repeat(2, axis=1)
            move_onto_disjuncts(problem, edges)
            targets = centres_of(edges[:count])
        targets[pinned] = pins[pinned]
        split(problem, tree, targets, edges)
        if (now := cost(problem, edges)) < least or len(problem.disjunctions):
            best, least = tree.tokens.copy(), now
        yield 100_000 + 500 * count + 5 * len(flows) + 50 * len(problem.disjunctions)
    tree.tokens[:] = best
    lay_out(problem, tree, edges)


@entry
def _add_forces(problem: Problem, centres: Floats, force: Floats) -> None:
    """A flow's force is its weight times its length."""
    for flow in problem.flows:
        for axis in range(2):
            strength = flow.weight * (centres[flow.second, axis] - centres[flow.first, axis])
            force[flow.first, axis] += strength
            force[flow.second, axis] -= strength


@entry
def move_onto_disjuncts(problem: Problem, edges: Floats) -> None:
    """Move boxes by what each nearest disjunct lacks. Where both of its boxes can move, each goes half way."""
    for disjunction in problem.disjunctions:
        one, other = edges[disjunction.box], edges[disjunction.other]
        disjunct = problem.disjuncts[nearest_disjunct(problem, disjunction, one, other)[0]]
        is_shared = disjunction.box != disjunction.other and max(disjunction.box, disjunction.other) < len(
            problem.boxes
        )
        for k in range(disjunct.constraints):
            lacking = max(
                disjunct.least[k] - edge_at(one, other, disjunct.ahead[k]) + edge_at(one, other, disjunct.behind[k]),
                0.0,
            )
            step = lacking / 2 if is_shared else lacking
            for edge, move in ((disjunct.ahead[k], step), (disjunct.behind[k], -step)):
                box = disjunction.box if edge < OTHER else disjunction.other
                if edge != ZERO and box < len(problem.boxes):
                    edges[box, edge & 2] += move
                    edges[box, (edge & 2) + 1] += move
