"""Three ways to say `de >= sqrt(dx^2 + dy^2)`, one for each kind of area. docs/theory/formulations.md derives them."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.members import each_with
from flpgen.formulations.variables import Point, Variables, X, Y, portable
from flpgen.milp.expr import Expr, Rows, norm_at_most


def bound_lengths(v: Variables, area: str, tol: float) -> None:
    """`tol` is the share by which a length may fall short. Along an axis, where most flows lie, it is exact."""
    v.model.add_rows("axis", v.flow_pairs, lambda i, j: v.length(i, j) >= v.d[:, i, j])
    if area == "cone":
        v.model.add_rows("norm", v.flow_pairs, lambda i, j: norm_at_most(v.d[X, i, j], v.d[Y, i, j], v.length(i, j)))
    elif area == "folded":
        _fold(v, tol)
    else:
        _fan(v, tol)


def _direction(angle: Floats) -> tuple[Floats, Floats]:
    """The cosine and the sine, with the same digits on every machine."""
    sine = portable(np.sin(angle))
    return np.sqrt(1 - sine * sine), sine


def _fan(v: Variables, tol: float) -> None:
    """Tangents at equal angles between the two axes. Halfway between two, a length is short by 1 - cos."""
    steps = math.ceil(math.pi / 4 / math.acos(1 - tol))

    def rows(i: Indices, j: Indices, tangent: Indices) -> Rows:
        cosine, sine = _direction((tangent + 1) * (math.pi / 2 / steps))
        return v.length(i, j) >= cosine * v.d[X, i, j] + sine * v.d[Y, i, j]

    v.model.add_rows("norm", each_with(v.flow_pairs, steps - 1), rows)


def _fold(v: Variables, tol: float) -> None:
    """After Ben-Tal and Nemirovski: turn the middle of the range of angles onto the x axis, reflect, and repeat."""
    i, j = v.flow_pairs.indices
    along, across, angle = v.d[X, i, j], v.d[Y, i, j], math.pi / 4

    def add_rows(name: str, surplus: Expr) -> None:
        v.model.add_rows(name, v.flow_pairs, lambda i, j: surplus[v.flow_number(i, j)] >= 0)

    fold = 0
    while True:
        cosine, sine = map(float, _direction(np.array(angle)))
        along, across = along * cosine + across * sine, across * cosine - along * sine
        if 1 - cosine <= tol:
            break
        fold, angle = fold + 1, angle / 2
        reflected = v.add([f"v{fold}"], v.flow_pairs, partial(_size, across)).all()[0]
        add_rows(f"norm{fold}a", reflected - across)
        add_rows(f"norm{fold}b", reflected + across)
        across = reflected
    add_rows("norm", v.length(i, j) - along)


def _size(expression: Expr, _: Point, values: Floats) -> Floats:
    return abs(expression.at(values))
