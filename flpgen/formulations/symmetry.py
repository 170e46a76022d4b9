"""Rows that keep one of each set of equivalent layouts, and the way from any layout to that one.

`pair` is the paper's rule on the centres of one pair. `order` works on the indicators instead, and
also orders interchangeable boxes and fixes the transpose of a square floor. See docs/theory/cuts.md.
"""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from itertools import pairwise

import numpy as np

from flpgen.arrays import Indices
from flpgen.formulations.members import heaviest
from flpgen.formulations.variables import Variables, X, Y
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members
from flpgen.problem.instance import Instance, is_symmetric, ruled_boxes

RULES = ("pair", "order")
_ORDERED_PAIRS = 6


def asymmetry(instance: Instance) -> str | None:
    """What gives a layout's mirror image another cost or makes it invalid, if anything does."""
    if instance.pinned.any():
        return "a box with a fixed position"
    if instance.terminals:
        return "a terminal"
    return None if is_symmetric(instance) else "a rule about a place in the building"


def heaviest_pair(instance: Instance) -> tuple[int, int]:
    first, second, _ = max(instance.flows, key=lambda flow: flow.weight, default=(0, 1, 0.0))
    return first, second


def break_by_pair(v: Variables) -> None:
    chosen = Members.of(*([box] for box in heaviest_pair(v.instance)))

    def distance(p: Indices, q: Indices) -> Rows:
        return (v.c[:, q] - v.c[:, p]).sum() >= (v.lb[:, p] + v.lb[:, q]).min(axis=0) / 2

    v.model.add_rows("symc", chosen, lambda p, q: v.c[:, p] <= v.c[:, q])
    v.model.add_rows("symz", chosen, lambda p, q: v.z[:, q, p] <= 0)
    v.model.add_rows("symd", chosen, distance)


def twins(instance: Instance) -> list[list[int]]:
    """The classes of two or more boxes that have the same size, shape rule and flows, and are under no other rule."""
    weights, alike = instance.weights, defaultdict(list)
    figures = np.vstack([instance.lb, instance.ub, instance.areas, instance.soft, np.sort(weights, axis=0)])
    ruled = ruled_boxes(instance)
    for box, column in enumerate(figures.T):
        if not ruled[box]:
            alike[column.tobytes()].append(box)
    classes = []
    for boxes in alike.values():
        while len(boxes) > 1:
            first, others = boxes[0], np.array(boxes[1:])
            differs = weights[others] != weights[first]
            differs[:, first] = differs[np.arange(len(others)), others] = False
            same = ~differs.any(axis=1)
            classes.append([first, *others[same].tolist()])
            boxes = others[~same].tolist()
    return sorted(boxes for boxes in classes if len(boxes) > 1)


def ordered_pairs(instance: Instance) -> Indices:
    """The heaviest pairs among the boxes without a twin, which swapping twins leaves alone."""
    single = np.ones(len(instance.boxes), dtype=bool)
    single[[box for boxes in twins(instance) for box in boxes]] = False
    boxes = np.flatnonzero(single)
    if len(boxes) < 2:
        return np.empty((2, 0), dtype=int)
    return boxes[heaviest(instance.weights[np.ix_(boxes, boxes)], 2, _ORDERED_PAIRS).indices]


def is_transposable(instance: Instance) -> bool:
    return instance.floor.width == instance.floor.height and bool(
        (instance.lb[X] == instance.lb[Y]).all() and (instance.ub[X] == instance.ub[Y]).all()
    )


def break_by_order(v: Variables) -> None:
    p, q = ordered_pairs(v.instance)
    signs = [v.z[:, i, j] - v.z[:, j, i] for i, j in zip(p[:, None], q[:, None], strict=True)]

    def leans_forward(count: int, *_: Indices) -> Rows:
        """Of the first pairs, the first that is apart along an axis is in its listed order."""
        return sum((sign * 2.0 ** (count - 1 - k) for k, sign in enumerate(signs[:count])), Expr([])) >= 0

    for k in range(len(p)):
        v.model.add_rows("mirror", Members.of(p[[k]], q[[k]]), partial(leans_forward, k + 1))
    if len(p) and is_transposable(v.instance):
        v.model.add_rows("transpose", Members.of(p[:1], q[:1]), lambda i, j: v.z[X, i, j] >= 1)
    if steps := [step for boxes in twins(v.instance) for step in pairwise(boxes)]:
        v.model.add_rows("twin", Members.of(*zip(*steps, strict=True)), lambda i, j: v.z[:, j, i] <= 0)
