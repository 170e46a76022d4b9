"""Simulated annealing over slicing trees. A cell that is too thin for its box has a penalty."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices, Record, Records
from flpgen.exact.disjuncts import disjunction_violation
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
#: The first and last temperature, as shares of a box's part in the cost: from a random walk to a frozen tree.
_HOT, _COLD = 0.25, 0.01
#: The penalty follows the search: it falls a little at each step on a tree that fits, and rises on one that does not,
#: so that this share of the time is spent on trees that fit. It can change e-fold this many times in a run.
_FITTING, _PENALTY_FOLDS = 0.2, 60.0
#: The penalty weight, times the boxes, at which no saving in cost makes up for a violation.
STRICT = 1000.0
#: A move whose penalty alone is this many times the temperature is dropped before its flows are added up.
_HOPELESS = 30.0

#: A later tree is better only by more than this share, so that rounding decides no tie.
_TIE = 1e-9

#: `fixed_penalty` is charged for any violation at all in judging the best tree, whose score is `best`.
_RUN = np.dtype(
    [
        (name, "f8")
        for name in ("temperature", "cooling", "penalty", "penalty_step", "max_penalty", "fixed_penalty", "best")
    ]
)


def anneal(
    problem: Problem, tree: Tree, steps: int, max_penalty: float, resizes: bool, random_state: Indices
) -> Steps[bool]:
    """Replace the tree by the best that was met, and return whether all boxes fit their cells.

    The penalty weight goes no higher than `max_penalty`, at which the best is judged. If that is STRICT, a tree whose
    boxes fit beats any other.
    """
    count = len(problem.boxes)
    edges = blank_edges(problem)
    lay_out(problem, tree, edges)
    part = (cost(problem, edges) or 1.0) / count
    weight = problem.flows["weight"].sum() or 1.0
    run = np.zeros(1, _RUN)
    run["temperature"], run["cooling"] = _HOT * part, (_COLD / _HOT) ** (1 / steps)
    run["penalty"], run["max_penalty"] = weight / count, max_penalty * weight / count
    run["penalty_step"], run["best"] = min(_PENALTY_FOLDS / steps, 0.5), math.inf
    run["fixed_penalty"] = STRICT * weight if max_penalty >= STRICT else 0.0
    now, tried = make_tree(tree.tokens, tree.outline), make_tree(tree.tokens, tree.outline)
    step_work = 60 + 16 * count + len(problem.flows) + 20 * len(problem.disjunctions)
    while steps > 0 and count > 1:
        batch = min(steps, SLICE // step_work + 1)
        _anneal(problem, now, tried, tree, edges, run, batch, resizes, random_state)
        steps -= batch
        yield batch * step_work
    lay_out(problem, tree, edges)
    return total_violation(problem, edges) == 0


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
    random_state: Indices,
) -> None:
    run, kept = runs[0], now
    lay_out(problem, now, edges)
    now_cost, now_violation = cost(problem, edges), total_violation(problem, edges)
    for _ in range(steps):
        _keep_if_best(run, now, now_cost, now_violation, best)
        _copy(now, tried)
        if resizes and uniform(random_state) < _RESIZE:
            _resize(problem, tried.outline, now.area[-1], random_state)
        else:
            _move(now, tried.tokens, random_state)
        lay_out(problem, tried, edges)
        allowed = now_cost + run.penalty * now_violation - run.temperature * math.log(1 - uniform(random_state))
        tried_violation = total_violation(problem, edges)
        # Most moves fail on their shapes alone, which spares adding up the flows.
        if run.penalty * (tried_violation - now_violation) < _HOPELESS * run.temperature:
            tried_cost = cost(problem, edges)
            if tried_cost + run.penalty * tried_violation <= allowed:
                now, tried, now_cost, now_violation = tried, now, tried_cost, tried_violation
        run.temperature *= run.cooling
        run.penalty *= 1 + run.penalty_step * (_FITTING if now_violation > 0 else _FITTING - 1)
        run.penalty = min(run.penalty, run.max_penalty)
    _keep_if_best(run, now, now_cost, now_violation, best)
    _copy(now, kept)


@inner
def _keep_if_best(run: Record, tree: Tree, tree_cost: float, tree_violation: float, best: Tree) -> None:
    score = tree_cost + run.max_penalty * tree_violation + (run.fixed_penalty if tree_violation > 0 else 0.0)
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
def _move(tree: Tree, tokens: Indices, random_state: Indices) -> None:
    draw = uniform(random_state)
    if draw < _SWAP_BOXES:
        trees.swap_boxes(tree, tokens, random_state)
    elif draw < _SWAP_SUBTREES:
        trees.swap_subtrees(tree, tokens, random_state)
    elif draw < _REGRAFT:
        trees.regraft(tree, tokens, random_state)
    elif draw < _MIRROR:
        trees.mirror(tree, tokens, random_state)
    elif draw < _TURN_CUT:
        trees.turn_cut(tree, tokens, random_state)
    else:
        trees.transpose(tree, tokens, random_state)


@inner
def _resize(problem: Problem, outline: Floats, area: float, random_state: Indices) -> None:
    """Stretch an outline that starts at the floor's corner. It stays on the floor, and holds the area."""
    floor = (problem.boxes[0].high[0] + problem.gap, problem.boxes[0].high[1] + problem.gap)
    width = outline[RIGHT] * (1 + _STRETCH * (2 * uniform(random_state) - 1))
    height = outline[TOP] * (1 + _STRETCH * (2 * uniform(random_state) - 1))
    outline[RIGHT] = min(max(width, area / floor[1]), floor[0])
    outline[TOP] = min(max(height, area / outline[RIGHT]), floor[1])


@entry
def total_violation(problem: Problem, edges: Floats) -> float:
    """The length by which the cells fail to hold their boxes, at their pins if they have any, and the disjunctions."""
    total = 0.0
    for k, box in enumerate(problem.boxes):
        w, h = edges[k, RIGHT] - edges[k, LEFT], edges[k, TOP] - edges[k, BOTTOM]
        violation = max(box.lb[0] - w, 0.0) + max(box.lb[1] - h, 0.0)
        if box.turns:
            violation += max(box.ub[0] - max(w, h), 0.0)
        elif problem.gap > 0 and violation == 0:
            # The gap takes more from a long cell than from a square one.
            violation = max(box.area / max(w, h) - min(w, h), 0.0)
        if box.pinned:
            for axis in range(2):
                violation += max(edges[k, 2 * axis] - box.low[axis], 0.0)
                violation += max(box.low[axis] + box.lb[axis] - edges[k, 2 * axis + 1], 0.0)
        if violation > problem.tolerance:
            total += violation
    return total + disjunction_violation(problem, edges)
