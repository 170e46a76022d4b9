"""Force-directed placement: each box moves towards its partners in flow, and bisection spreads them out again."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.disjuncts import edge_at, nearest_way
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of, cost
from flpgen.problem.disjunctions import OTHER, ZERO
from flpgen.runtime.compiling import entry
from flpgen.runtime.steps import Steps
from flpgen.search.slicing.bisection import split
from flpgen.search.slicing.trees import Tree, lay_out

#: How far an average box moves towards its partners, in the first round and the last: 1 is most of the way.
_FIRST_PULL, _LAST_PULL = 3.0, 0.1


def scattered(problem: Problem, outline: Floats, rng: np.random.Generator) -> Floats:
    """Edges whose centres are anywhere in the outline."""
    low, high = outline[[LEFT, LEFT, BOTTOM, BOTTOM]], outline[[RIGHT, RIGHT, TOP, TOP]]
    return np.vstack([low + rng.random((len(problem.boxes), 4)) * (high - low), problem.fixed])


def pin_centres(problem: Problem) -> Floats:
    """For each box, about where its centre is if it is pinned."""
    return problem.boxes["low"] + problem.boxes["lb"] / 2


def spread(problem: Problem, tree: Tree, edges: Floats, rounds: int) -> Steps[None]:
    """Pull and split, from these edges on. Boxes with much flow for their size move most, and so end inmost.

    The cost jumps from round to round, so the cheapest tree is kept. Under choices, which it hides, the last is.
    """
    count, flows = len(problem.boxes), problem.flows
    total = np.bincount(flows["first"], flows["weight"], len(edges)) + np.bincount(
        flows["second"], flows["weight"], len(edges)
    )
    eagerness = total[:count] / problem.boxes["area"]
    eagerness /= eagerness.mean() or 1.0
    pinned, pins = problem.boxes["pinned"], pin_centres(problem)
    best, least = tree.tokens.copy(), math.inf
    for pull in np.geomspace(_FIRST_PULL, _LAST_PULL, rounds):
        centres = centres_of(edges)
        force = np.zeros_like(centres)
        _add_forces(problem, centres, force)
        share = (1 - np.exp(-pull * eagerness)) / total[:count].clip(min=1e-300)
        targets = centres[:count] + share[:, None] * force[:count]
        if len(problem.choices):
            edges[:count] += (targets - centres[:count]).repeat(2, axis=1)
            meet_choices(problem, edges)
            targets = centres_of(edges[:count])
        targets[pinned] = pins[pinned]
        split(problem, tree, targets, edges)
        if (now := cost(problem, edges)) < least or len(problem.choices):
            best, least = tree.tokens.copy(), now
        yield 100_000 + 500 * count + 5 * len(flows) + 50 * len(problem.choices)
    tree.tokens[:] = best
    lay_out(problem, tree, edges)


@entry
def _add_forces(problem: Problem, centres: Floats, force: Floats) -> None:
    """Each flow as a spring."""
    for flow in problem.flows:
        for axis in range(2):
            pull = flow.weight * (centres[flow.second, axis] - centres[flow.first, axis])
            force[flow.first, axis] += pull
            force[flow.second, axis] -= pull


@entry
def meet_choices(problem: Problem, edges: Floats) -> None:
    """Move boxes by what each choice's nearest way lacks. Where both of its boxes can move, each goes half way."""
    for choice in problem.choices:
        one, other = edges[choice.box], edges[choice.other]
        way = problem.ways[nearest_way(problem, choice, one, other)[0]]
        is_shared = choice.box != choice.other and max(choice.box, choice.other) < len(problem.boxes)
        for k in range(way.links):
            lacking = max(way.least[k] - edge_at(one, other, way.ahead[k]) + edge_at(one, other, way.behind[k]), 0.0)
            step = lacking / 2 if is_shared else lacking
            for edge, move in ((way.ahead[k], step), (way.behind[k], -step)):
                box = choice.box if edge < OTHER else choice.other
                if edge != ZERO and box < len(problem.boxes):
                    edges[box, edge & 2] += move
                    edges[box, (edge & 2) + 1] += move
