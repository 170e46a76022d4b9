"""Recursive bisection: a slicing tree from any order of the boxes, by halving their area again and again."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem
from flpgen.runtime.compiling import entry
from flpgen.search.slicing.trees import FLAT, UPRIGHT, Tree, lay_out


def group_by_size(problem: Problem, tree: Tree) -> None:
    """Replace the tree's tokens, so that boxes of like size share a subtree."""
    ranked = problem.boxes["area"].argsort(kind="stable")
    _bisect(problem, tree, np.array([ranked, ranked]), np.zeros((2, len(ranked)), np.intp))


def split(problem: Problem, tree: Tree, places: Floats, edges: Floats) -> None:
    """Replace the tree's tokens by halving the boxes in the order of these places, and lay it out."""
    ranked = np.ascontiguousarray(places.argsort(axis=0, kind="stable").T)
    _bisect(problem, tree, ranked, np.zeros_like(ranked))
    lay_out(problem, tree, edges)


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
