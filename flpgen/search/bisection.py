"""A slicing tree for many boxes: pull each towards its partners, cut the crowd into halves, and repeat."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.choosing import edge_at, nearest_way
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, centres_of, cost
from flpgen.problem.choices import OTHER, ZERO
from flpgen.runtime.compiling import entry
from flpgen.runtime.steps import Steps
from flpgen.search.slicing import FLAT, UPRIGHT, Tree, lay_out

#: How far an average box moves towards its partners, in the first round and the last: 1 is most of the way.
_FIRST_PULL, _LAST_PULL = 3.0, 0.1


def group_by_size(problem: Problem, tree: Tree) -> None:
    """Replace the tree's tokens, so that boxes of like size share a subtree."""
    ranked = problem.boxes["area"].argsort(kind="stable")
    _bisect(problem, tree, np.array([ranked, ranked]), np.zeros((2, len(ranked)), np.intp))


def scattered(problem: Problem, outline: Floats, rng: np.random.Generator) -> Floats:
    """Edges whose centres are anywhere in the outline."""
    low, high = outline[[LEFT, LEFT, BOTTOM, BOTTOM]], outline[[RIGHT, RIGHT, TOP, TOP]]
    return np.vstack([low + rng.random((len(problem.boxes), 4)) * (high - low), problem.fixed])


def pin_centres(problem: Problem) -> Floats:
    """For each box, about where its centre is if it is pinned."""
    return problem.boxes["low"] + problem.boxes["lb"] / 2


def split(problem: Problem, tree: Tree, places: Floats, edges: Floats) -> None:
    """Replace the tree's tokens by halving the boxes in the order of these places, and lay it out."""
    ranked = np.ascontiguousarray(places.argsort(axis=0, kind="stable").T)
    _bisect(problem, tree, ranked, np.zeros_like(ranked))
    lay_out(problem, tree, edges)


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


@entry
def _bisect(problem: Problem, tree: Tree, ranked: Indices, scratch: Indices) -> None:
    """Cut each cell across its longer side, with half its area on either side.

    `ranked` lists the boxes in their order along each axis. A subtree's boxes are one stretch of both lists,
    which starts at `tree.place`.
    """
    is_first, later = scratch[0], scratch[1]
    root = len(tree.tokens) - 1
    tree.start[root] = tree.place[root] = 0
    for edge in range(4):
        tree.cell[root, edge] = tree.outline[edge]
    for at in range(root, -1, -1):
        cell, begin = tree.cell[at], tree.place[at]
        end = begin + (at - tree.start[at]) // 2 + 1
        if end - begin == 1:
            tree.tokens[at] = ranked[0, begin]
            continue
        axis = 0 if cell[RIGHT] - cell[LEFT] >= cell[TOP] - cell[BOTTOM] else 1
        along, across = ranked[axis, begin:end], ranked[1 - axis, begin:end]
        area = 0.0
        for box in along:
            area += problem.boxes[box].footprint
            is_first[box] = 0
        taken, part = 0, 0.0
        while taken == 0 or (taken < len(along) - 1 and 2 * part + problem.boxes[along[taken]].footprint < area):
            part += problem.boxes[along[taken]].footprint
            is_first[along[taken]] = 1
            taken += 1
        # The other list is split in the same way, and keeps its order.
        firsts = seconds = 0
        for box in across:
            if is_first[box]:
                across[firsts] = box
                firsts += 1
            else:
                later[seconds] = box
                seconds += 1
        for k in range(seconds):
            across[firsts + k] = later[k]
        first, second = tree.start[at] + 2 * taken - 2, at - 1
        tree.tokens[at] = UPRIGHT if axis == 0 else FLAT
        tree.start[first], tree.start[second] = tree.start[at], first + 1
        tree.place[first], tree.place[second] = begin, begin + taken
        for edge in range(4):
            tree.cell[first, edge] = tree.cell[second, edge] = cell[edge]
        cut = cell[2 * axis] + (cell[2 * axis + 1] - cell[2 * axis]) * part / area
        tree.cell[first, 2 * axis + 1] = tree.cell[second, 2 * axis] = cut
