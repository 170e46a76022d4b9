"""Four ways to say `w h >= area`. docs/theory/formulations.md derives each."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.errors import note
from flpgen.formulations.variables import Variables, X, Y, portable
from flpgen.milp.expr import Expr, Rows, product_at_least
from flpgen.milp.model import Members
from flpgen.problem.clearance import padded_fill

#: Leaves room for `portable`'s rounding, so that the stated tolerance is still guaranteed.
_MARGIN = 1 - 1e-4


def _curved(v: Variables) -> Indices:
    """The boxes with a choice of shapes. The others' area follows from their bounds."""
    return np.flatnonzero(v.instance.soft & (v.ub[X] > v.lb[X]))


class _Points:
    """Widths in geometric progression from each box's least to its greatest."""

    def __init__(self, v: Variables, tol: float) -> None:
        self._v, root = v, math.sqrt(tol * _MARGIN)
        self._steps = np.ceil(np.log(v.ub[X] / v.lb[X]) / math.log((1 + root) / (1 - root))).astype(int)

    def members(self, extra: int) -> Members:
        """Each curved box with each of its steps, and `extra` more."""
        boxes = _curved(self._v)
        counts = self._steps[boxes] + extra

        def make() -> Indices:
            step = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
            return np.array([np.repeat(boxes, counts), step])

        return Members(int(counts.sum()), make, [*boxes[:1], 0])

    def slope(self, i: Indices, step: Indices | Floats) -> Floats:
        """The width over the root of the area, some way along the progression."""
        v = self._v
        return portable(v.lb[X, i] * (v.ub[X, i] / v.lb[X, i]) ** (step / self._steps[i]) / np.sqrt(v.areas[i]))


def tangent(v: Variables, tol: float) -> None:
    points = _Points(v, tol)

    def rows(i: Indices, step: Indices) -> Rows:
        t = points.slope(i, step)
        return v.l[X, i] / t + t * v.l[Y, i] >= 2 * np.sqrt(v.areas[i])

    v.model.add_rows("area", points.members(extra=1), rows)


def inner(v: Variables, tol: float) -> None:
    points = _Points(v, tol)

    def rows(i: Indices, step: Indices) -> Rows:
        low, high = points.slope(i, step), points.slope(i, step + 1)
        t = np.sqrt(low * high)
        return v.l[X, i] / t + t * v.l[Y, i] >= (low + high) / t * np.sqrt(v.areas[i])

    if padded_fill(v.instance) * (1 + 2 * tol) > 1 and _curved(v).size:
        note(
            "inner areas make boxes slightly too large and this floor is full, so the model may have no "
            "solution, or miss the best one; use tangent or folded areas"
        )
    v.model.add_rows("area", points.members(extra=0), rows)


def cone(v: Variables, tol: float) -> None:
    v.model.add_rows("area", Members.of(_curved(v)), lambda i: product_at_least(v.l[X, i], v.l[Y, i], v.areas[i]))


def folded(v: Variables, tol: float) -> None:
    boxes = _curved(v)
    theta = np.log(v.ub[X, boxes] / v.lb[X, boxes]) / 2
    folds = np.ceil(np.log2(theta / math.atanh(math.sqrt(tol * _MARGIN)))).clip(min=0).astype(int)
    for count in sorted(set(folds.tolist())):
        _fold(v, boxes[folds == count], theta[folds == count], count)


def _fold(v: Variables, boxes: Indices, theta: Floats, count: int) -> None:
    """Reflect the hyperbola `s^2 - t^2 = area` onto half of itself `count` times, then take one tangent."""
    members = Members.of(boxes)

    def add_rows(name: str, rows: Callable[[Indices], Rows]) -> None:
        v.model.add_rows(name, members, lambda i: rows(np.asarray(boxes.searchsorted(i))))

    root = np.sqrt(v.areas[boxes])
    middle = np.sqrt(v.lb[X, boxes] * v.ub[X, boxes]) / root
    w, h = v.l[X, boxes] / middle, v.l[Y, boxes] * middle
    s, t = (w + h) / 2, (w - h) / 2
    for fold in range(1, count + 1):
        u = v.add([f"u{fold}"], members, partial(lambda t, _, values: abs(t.at(values)), t)).all()[0]
        add_rows(f"fold{fold}a", partial(_at_least, u - t, 0 * root))
        add_rows(f"fold{fold}b", partial(_at_least, u + t, 0 * root))
        sinh = portable(np.sinh(theta / 2**fold))
        cosh = np.sqrt(1 + sinh * sinh)
        s, t = s * cosh - u * sinh, u * cosh - s * sinh
    add_rows("area", partial(_at_least, s, root))


def _at_least(left: Expr, right: Floats, which: Indices) -> Rows:
    return left[which] >= right[which]


#: For each way: its rows, and what it promises.
AREAS: dict[str, tuple[Callable[[Variables, float], None], str]] = {
    "tangent": (tangent, "tangents: a true lower bound, with boxes at most the tolerance too small"),
    "folded": (folded, "the same promise in logarithmically many rows, for tight tolerances"),
    "inner": (inner, "chords: every solution is a valid layout, but the bound is not a true one"),
    "cone": (cone, "exact quadratic rows, for SCIP, Gurobi and CPLEX"),
}
#: The ways that let a box fall short of its area.
OUTER = ("tangent", "folded")
