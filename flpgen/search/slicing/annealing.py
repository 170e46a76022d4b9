"""Simulated annealing over slicing trees. A cell that is too thin for its box has a price."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices, Record, Records
from flpgen.exact.disjuncts import total_miss
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, blank_edges, cost
from flpgen.runtime.compiling import entry, inner
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.random_numbers import uniform
from flpgen.search.slicing import trees
from flpgen.search.slicing.trees import Tree, lay_out, make_tree

#: A move is drawn by these cumulative shares. Regrafting gets most, as it alone reaches every tree.
_SWAP_BOXES, _SWAP_SUBTREES, _REGRAFT, _MIRROR, _TURN_CUT = 0.2, 0.35, 0.8, 0.88, 0.96
#: The share of steps that resize an outline which is free, and the most that a side changes by.
_RESIZE, _STRETCH = 0.05, 0.15
#: The first and last heat, as shares of a box's part in the cost: from a melt to where nothing moves any more.
_HOT, _COLD = 0.25, 0.01
#: The price follows the search: it falls a little at each step on a tree that fits, and rises on one that does not,
#: so that this share of the time is spent on trees that fit. It can change e-fold this many times in a run.
_FITTING, _PRICE_FOLDS = 0.2, 60.0
#: The price of a length missed, times the boxes, at which no saving in cost makes up for it.
STRICT = 1000.0
#: A move whose misfit alone costs this many times the heat is dropped unseen.
_HOPELESS = 30.0

#: A later tree is better only by more than this share, so that rounding decides no tie.
_TIE = 1e-9

#: `fine` is charged for any misfit at all in judging the best tree, whose score is `best`.
_RUN = np.dtype([(name, "f8") for name in ("heat", "cooling", "price", "price_step", "dearest", "fine", "best")])


def anneal(problem: Problem, tree: Tree, steps: int, dearest: float, resizes: bool, dice: Indices) -> Steps[bool]:
    """Replace the tree by the best that was met, and return whether all boxes fit their cells.

    The price of a misfit goes no higher than `dearest`, at which the best is judged. If that is STRICT,
    a tree whose boxes fit beats any other.
    """
    count = len(problem.boxes)
    edges = blank_edges(problem)
    lay_out(problem, tree, edges)
    part = (cost(problem, edges) or 1.0) / count
    weight = problem.flows["weight"].sum() or 1.0
    run = np.zeros(1, _RUN)
    run["heat"], run["cooling"] = _HOT * part, (_COLD / _HOT) ** (1 / steps)
    run["price"], run["dearest"] = weight / count, dearest * weight / count
    run["price_step"], run["best"] = min(_PRICE_FOLDS / steps, 0.5), math.inf
    run["fine"] = STRICT * weight if dearest >= STRICT else 0.0
    now, tried = make_tree(tree.tokens, tree.outline), make_tree(tree.tokens, tree.outline)
    step_effort = 60 + 16 * count + len(problem.flows) + 20 * len(problem.choices)
    while steps > 0 and count > 1:
        batch = min(steps, SLICE // step_effort + 1)
        _anneal(problem, now, tried, tree, edges, run, batch, resizes, dice)
        steps -= batch
        yield batch * step_effort
    lay_out(problem, tree, edges)
    return miss(problem, edges) == 0


@entry
def _anneal(
    problem: Problem,
    now: Tree,
    tried: Tree,
    best: Tree,
    edges: Floats,
    runs: Records,
    steps: int,
    resizes: bool,
    dice: Indices,
) -> None:
    run, kept = runs[0], now
    lay_out(problem, now, edges)
    now_cost, now_miss = cost(problem, edges), miss(problem, edges)
    for _ in range(steps):
        _keep_if_best(run, now, now_cost, now_miss, best)
        _copy(now, tried)
        if resizes and uniform(dice) < _RESIZE:
            _resize(problem, tried.outline, now.area[-1], dice)
        else:
            _move(now, tried.tokens, dice)
        lay_out(problem, tried, edges)
        allowed = now_cost + run.price * now_miss - run.heat * math.log(1 - uniform(dice))
        tried_miss = miss(problem, edges)
        # Most moves fail on their shapes alone, which spares adding up the flows.
        if run.price * (tried_miss - now_miss) < _HOPELESS * run.heat:
            tried_cost = cost(problem, edges)
            if tried_cost + run.price * tried_miss <= allowed:
                now, tried, now_cost, now_miss = tried, now, tried_cost, tried_miss
        run.heat *= run.cooling
        run.price *= 1 + run.price_step * (_FITTING if now_miss > 0 else _FITTING - 1)
        run.price = min(run.price, run.dearest)
    _keep_if_best(run, now, now_cost, now_miss, best)
    _copy(now, kept)


@inner
def _keep_if_best(run: Record, tree: Tree, tree_cost: float, tree_miss: float, best: Tree) -> None:
    score = tree_cost + run.dearest * tree_miss + (run.fine if tree_miss > 0 else 0.0)
    if score < run.best * (1 - _TIE):
        run.best = score
        _copy(tree, best)


@inner
def _copy(source: Tree, target: Tree) -> None:
    for at, token in enumerate(source.tokens):
        target.tokens[at] = token
    for edge in range(4):
        target.outline[edge] = source.outline[edge]


@inner
def _move(tree: Tree, tokens: Indices, dice: Indices) -> None:
    draw = uniform(dice)
    if draw < _SWAP_BOXES:
        trees.swap_boxes(tree, tokens, dice)
    elif draw < _SWAP_SUBTREES:
        trees.swap_subtrees(tree, tokens, dice)
    elif draw < _REGRAFT:
        trees.regraft(tree, tokens, dice)
    elif draw < _MIRROR:
        trees.mirror(tree, tokens, dice)
    elif draw < _TURN_CUT:
        trees.turn_cut(tree, tokens, dice)
    else:
        trees.transpose(tree, tokens, dice)


@inner
def _resize(problem: Problem, outline: Floats, area: float, dice: Indices) -> None:
    """Stretch an outline that starts at the floor's corner. It stays on the floor, and holds the area."""
    floor = (problem.boxes[0].high[0] + problem.gap, problem.boxes[0].high[1] + problem.gap)
    width = outline[RIGHT] * (1 + _STRETCH * (2 * uniform(dice) - 1))
    height = outline[TOP] * (1 + _STRETCH * (2 * uniform(dice) - 1))
    outline[RIGHT] = min(max(width, area / floor[1]), floor[0])
    outline[TOP] = min(max(height, area / outline[RIGHT]), floor[1])


@entry
def miss(problem: Problem, edges: Floats) -> float:
    """The length by which the cells fail to hold their boxes, at their pins if they have any, and the choices."""
    total = 0.0
    for k, box in enumerate(problem.boxes):
        w, h = edges[k, RIGHT] - edges[k, LEFT], edges[k, TOP] - edges[k, BOTTOM]
        missed = max(box.lb[0] - w, 0.0) + max(box.lb[1] - h, 0.0)
        if box.turns:
            missed += max(box.ub[0] - max(w, h), 0.0)
        elif problem.gap > 0 and missed == 0:
            # The gap takes more from a long cell than from a square one.
            missed = max(box.area / max(w, h) - min(w, h), 0.0)
        if box.pinned:
            for axis in range(2):
                missed += max(edges[k, 2 * axis] - box.low[axis], 0.0)
                missed += max(box.low[axis] + box.lb[axis] - edges[k, 2 * axis + 1], 0.0)
        if missed > problem.tolerance:
            total += missed
    return total + total_miss(problem, edges)
