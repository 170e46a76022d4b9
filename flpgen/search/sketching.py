"""A sketch: the cells of a good slicing tree. Where each holds its box, it is a layout; if not, it guides one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.problem import BOX, FLOW, Problem, blank_edges, centres_of, sides_of
from flpgen.search.annealing import STRICT, anneal, miss
from flpgen.search.bisection import group_by_size, spread
from flpgen.search.chance import seeded
from flpgen.search.slicing import Tree, lay_out, make_tree
from flpgen.search.windows import cut_window
from flpgen.steps import Steps

#: From this fill on, hardly any layout is valid but a slicing one.
FULL = 0.995
#: Up to this many boxes the whole tree is annealed, and beyond that subtrees of up to the second number.
_MOST_ANNEALED, _SUBTREE = 80, 24
#: Where placing can mend a thin cell, the highest price of one is drawn from this range, for variety.
_LENIENT = (1.0, 30.0)
#: On a floor with room, a fixed box below this share of the mean area gets no cell: a column must not rule the tree.
_SMALL_OBSTACLE = 0.25
#: The rounds of pulling for each unit of `care`, and the most that still help.
_ROUNDS, _MOST_ROUNDS = 10, 400
#: The effort of cutting a subtree out in Python.
_CUTTING = 200_000


class Sketch(NamedTuple):
    edges: Floats
    #: Whether every box, fixed or not, fits a cell of its own.
    fits: bool


def fill(problem: Problem) -> float:
    sides = sides_of(problem.fixed)
    return float((problem.boxes["area"].sum() + sides.prod(axis=1).sum()) / problem.boxes["high"][0].prod())


def is_large(problem: Problem) -> bool:
    return len(problem.boxes) > _MOST_ANNEALED


def sketch(whole: Problem, care: float, strict: bool, by_size: bool, rng: np.random.Generator) -> Steps[Sketch]:
    """Anneal for `care` steps for each pair of boxes. If `strict`, a tree whose boxes fit beats any other.

    The tree starts from the flows or else `by_size`, which costs more but gives squarer cells.
    """
    problem = _with_obstacles(whole)
    count, floor = len(problem.boxes), problem.boxes["high"][0]
    is_free = not (problem.boxes["pinned"].any() or len(problem.fixed)) and fill(whole) < FULL
    outline = _compact(problem.boxes["area"].sum(), floor) if is_free else floor
    tree = make_tree(np.zeros(2 * count - 1, np.intp), np.array([0, outline[0], 0, outline[1]]))
    edges = blank_edges(problem)
    if by_size:
        group_by_size(problem, tree)
    else:
        yield from spread(problem, tree, min(math.ceil(_ROUNDS * care), _MOST_ROUNDS) if is_large(problem) else 1, rng)
    if not is_large(problem):
        dearest = STRICT if strict else math.exp(rng.uniform(*np.log(_LENIENT)))
        yield from anneal(problem, tree, math.ceil(care * count**2), dearest, is_free, seeded(rng))
    else:
        yield from _anneal_subtrees(problem, tree, edges, care, rng)
    lay_out(problem, tree, edges)
    fits = miss(problem, edges) == 0 and not len(problem.fixed)
    edges[len(whole.boxes) :] = whole.fixed
    return Sketch(edges, fits)


def _with_obstacles(problem: Problem) -> Problem:
    """The larger fixed boxes become pinned ones, which get a cell. All keep their numbers."""
    corners, sides = problem.fixed[:, ::2], sides_of(problem.fixed)
    least = 0.0 if fill(problem) >= FULL else _SMALL_OBSTACLE * problem.boxes["area"].mean()
    count = int((sides.prod(axis=1) >= least).sum())
    boxes = np.zeros(len(problem.boxes) + count, BOX)
    boxes[: len(problem.boxes)] = problem.boxes
    added = boxes[len(problem.boxes) :]
    added["low"], added["high"], added["pinned"] = corners[:count], problem.boxes["high"][0], True
    added["lb"] = added["ub"] = sides[:count]
    added["area"] = sides[:count].prod(axis=1)
    return problem._replace(boxes=boxes, fixed=problem.fixed[count:])


def _compact(area: float, floor: Floats) -> Floats:
    """The squarest rectangle of this area on the floor."""
    width = min(max(math.sqrt(area), area / floor[1]), floor[0])
    return np.array([width, min(area / width, floor[1])])


def _anneal_subtrees(problem: Problem, tree: Tree, edges: Floats, care: float, rng: np.random.Generator) -> Steps[None]:
    """Anneal each largest subtree of few boxes within its cell, with all other boxes where they are."""
    lay_out(problem, tree, edges)
    root = len(tree.tokens) - 1
    while root > 0:
        start = tree.start[root]
        if root - start >= 2 * _SUBTREE:
            root -= 1
            continue
        tokens = tree.tokens[start : root + 1]
        is_box = tokens >= 0
        boxes = tokens[is_box]
        window = cut_window(problem, edges, boxes).problem
        part = make_tree(np.where(is_box, is_box.cumsum() - 1, tokens), tree.cell[root])
        steps = math.ceil(care * len(boxes) ** 2)
        yield from anneal(_merge_outside(window, part.outline), part, steps, STRICT, False, seeded(rng))
        tokens[:] = np.where(part.tokens >= 0, boxes[part.tokens.clip(min=0)], part.tokens)
        lay_out(problem, tree, edges)
        root = start - 1
        yield _CUTTING + 50 * len(edges) + 2 * len(problem.flows)


def _merge_outside(window: Problem, cell: Floats) -> Problem:
    """Move each outside box to the nearest corner or mid-side of the cell, and add up the flows to each of these.

    Seen from within the cell, that changes little but a constant, and leaves a few flows in place of thousands.
    """
    count, low, sides = len(window.boxes), cell[::2], cell[1::2] - cell[::2]
    centres = centres_of(window.fixed)
    column, row = np.rint(2 * (centres - low) / sides).clip(0, 2).astype(np.intp).T
    points = low + sides * np.array([(x, y) for y in range(3) for x in range(3)]) / 2
    number, total = np.concatenate([np.arange(count), count + 3 * row + column]), count + len(points)
    pairs = window.flows["first"].astype(np.intp) * total + number[window.flows["second"]]
    weights = np.bincount(pairs, window.flows["weight"])
    pairs = weights.nonzero()[0]
    flows = np.zeros(len(pairs), FLOW)
    flows["first"], flows["second"], flows["weight"] = pairs // total, pairs % total, weights[pairs]
    return window._replace(fixed=points.repeat(2, axis=1), flows=flows)
