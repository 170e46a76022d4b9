"""Slicing trees, which share a rectangle out exactly, and the moves from one tree to the next.

A tree is a list of tokens in postfix order: a box's number, or a cut after its two parts. So every subtree is
a stretch of the list that ends in its root. The first part lies left of the second, or below it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem
from flpgen.runtime.compiling import entry, inner
from flpgen.search.random_numbers import below, uniform

UPRIGHT, FLAT = -1, -2


class Tree(NamedTuple):
    """The arrays after `outline` are indexed by token, and `lay_out` fills them in."""

    tokens: Indices
    outline: Floats
    #: Where the token's subtree starts, and the footprint of its boxes.
    start: Indices
    area: Floats
    #: The edges of its share of the outline.
    cell: Floats
    #: Scratch space for `mirror`.
    place: Indices


def make_tree(tokens: Indices, outline: Floats) -> Tree:
    size = len(tokens)
    start, place = np.zeros(size, np.intp), np.zeros(size, np.intp)
    return Tree(tokens.copy(), outline.copy(), start, np.zeros(size), np.zeros((size, 4)), place)


def blank_tree(boxes: int, outline: Floats) -> Tree:
    """One whose tokens are yet to be filled in."""
    return make_tree(np.zeros(2 * boxes - 1, np.intp), outline)


@entry
def lay_out(problem: Problem, tree: Tree, edges: Floats) -> None:
    """Share the outline out in proportion to the footprints. A box gets its cell, less the gap at the top and right."""
    tokens, start, area, cell = tree.tokens, tree.start, tree.area, tree.cell
    for at, token in enumerate(tokens):
        if token >= 0:
            start[at], area[at] = at, problem.boxes[token].footprint
        else:
            first = start[at - 1] - 1
            start[at], area[at] = start[first], area[first] + area[at - 1]
    for edge in range(4):
        cell[-1, edge] = tree.outline[edge]
    for at in range(len(tokens) - 1, -1, -1):
        if tokens[at] >= 0:
            for edge in range(4):
                edges[tokens[at], edge] = cell[at, edge] - problem.gap if edge & 1 else cell[at, edge]
            continue
        first, second = start[at - 1] - 1, at - 1
        for edge in range(4):
            cell[first, edge] = cell[second, edge] = cell[at, edge]
        low, high = (LEFT, RIGHT) if tokens[at] == UPRIGHT else (BOTTOM, TOP)
        cut = cell[at, low] + (cell[at, high] - cell[at, low]) * (area[first] / area[at])
        cell[first, high] = cell[second, low] = cut


# Each move reads a tree that has been laid out, and changes a copy of its tokens.


@inner
def swap_boxes(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    one, other = _any_box(tree, random_state), _any_box(tree, random_state)
    tokens[one], tokens[other] = tokens[other], tokens[one]


@inner
def swap_subtrees(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    one, other = below(random_state, len(tokens) - 1), below(random_state, len(tokens) - 1)
    early, late = min(one, other), max(one, other)
    if tree.start[late] > early:
        at = _copy(tree.tokens, tree.start[late], late + 1, tokens, tree.start[early])
        at = _copy(tree.tokens, early + 1, tree.start[late], tokens, at)
        _copy(tree.tokens, tree.start[early], early + 1, tokens, at)


@inner
def regraft(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    """Cut a subtree out, with the cut that held it, and put it on any side of another."""
    moved, host = below(random_state, len(tokens) - 1), below(random_state, len(tokens))
    first, parent = tree.start[moved], moved + 1
    while tree.start[parent] > first:
        parent += 1
    if first <= host <= moved:
        return
    cut, goes_first = UPRIGHT if uniform(random_state) < 0.5 else FLAT, uniform(random_state) < 0.5
    at = 0
    for old in range(len(tokens)):
        if goes_first and old == tree.start[host]:
            at = _copy(tree.tokens, first, moved + 1, tokens, at)
        if old != parent and not first <= old <= moved:
            tokens[at] = tree.tokens[old]
            at += 1
        if old == host:
            if not goes_first:
                at = _copy(tree.tokens, first, moved + 1, tokens, at)
            tokens[at] = cut
            at += 1


@inner
def mirror(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    """Mirror a subtree along one axis."""
    root, cut = _any_cut(tree, random_state), UPRIGHT if uniform(random_state) < 0.5 else FLAT
    # From the root down, each token is told where it goes.
    place = tree.place
    place[root] = root
    for at in range(root, tree.start[root] - 1, -1):
        tokens[place[at]] = tree.tokens[at]
        if tree.tokens[at] < 0:
            first, second = tree.start[at - 1] - 1, at - 1
            if tree.tokens[at] == cut:
                place[first], place[second] = place[at] - 1, place[at] - 2 - (first - tree.start[first])
            else:
                place[first], place[second] = place[at] - (at - first), place[at] - 1


@inner
def turn_cut(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    at = _any_cut(tree, random_state)
    tokens[at] = UPRIGHT + FLAT - tokens[at]


@inner
def transpose(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    """Turn every cut of a subtree."""
    root = _any_cut(tree, random_state)
    for at in range(tree.start[root], root + 1):
        if tokens[at] < 0:
            tokens[at] = UPRIGHT + FLAT - tokens[at]


@inner
def _any_box(tree: Tree, random_state: Indices) -> int:
    while True:
        at = below(random_state, len(tree.tokens))
        if tree.tokens[at] >= 0:
            return at


@inner
def _any_cut(tree: Tree, random_state: Indices) -> int:
    while True:
        at = below(random_state, len(tree.tokens))
        if tree.tokens[at] < 0:
            return at


@inner
def _copy(source: Indices, start: int, stop: int, target: Indices, at: int) -> int:
    """Returns the place after the copy."""
    for k in range(stop - start):
        target[at + k] = source[start + k]
    return at + stop - start
