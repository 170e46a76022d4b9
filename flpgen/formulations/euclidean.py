"""Three ways to say `de >= sqrt(dx^2 + dy^2)`, one for each kind of area. docs/theory/formulations.md derives them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.members import each_with
from flpgen.formulations.variables import Point, Variables, X, Y, portable
from flpgen.milp.expr import Expr, Rows, norm_at_most
from flpgen.milp.model import Members


class Distances(NamedTuple):
    """Some pairs with their columns: `d` is indexed [axis, pair], and `de` by pair."""

    pairs: Members
    #: Gives the position of each pair among them.
    number: Callable[[Indices, Indices], Indices]
    d: Expr
    de: Expr

    @classmethod
    def of_flows(cls, v: Variables) -> Distances:
        i, j = v.flow_pairs.indices
        return cls(v.flow_pairs, v.flow_number, v.d[:, i, j], v.length(i, j))


def bound_lengths(v: Variables, distances: Distances, area: str, tol: float) -> None:
    """`tol` is the share by which a length may fall short. Along an axis, where most flows lie, it is exact."""
    pairs, number, d, de = distances

    def cone(k: Indices) -> Rows:
        return norm_at_most(d[X, k], d[Y, k], de[k])

    v.model.add_rows("axis", pairs, lambda i, j: de[number(i, j)] >= d[:, number(i, j)])
    if area == "cone":
        v.model.add_rows("norm", pairs, lambda i, j: cone(number(i, j)))
    elif area == "folded":
        _fold(v, distances, tol)
    else:
        _fan(v, distances, tol)


def _direction(angle: Floats) -> tuple[Floats, Floats]:
    """The cosine and the sine, with the same digits on every machine."""
    sine = portable(np.sin(angle))
    return np.sqrt(1 - sine * sine), sine


def _fan(v: Variables, distances: Distances, tol: float) -> None:
    """Tangents at equal angles between the two axes. Halfway between two, a length is short by 1 - cos."""
    pairs, number, d, de = distances
    steps = math.ceil(math.pi / 4 / math.acos(1 - tol))

    def rows(i: Indices, j: Indices, tangent: Indices) -> Rows:
        cosine, sine = _direction((tangent + 1) * (math.pi / 2 / steps))
        k = number(i, j)
        return de[k] >= cosine * d[X, k] + sine * d[Y, k]

    v.model.add_rows("norm", each_with(pairs, steps - 1), rows)


def _fold(v: Variables, distances: Distances, tol: float) -> None:
    """After Ben-Tal and Nemirovski: turn the middle of the range of angles onto the x axis, reflect, and repeat."""
    pairs, number, d, de = distances
    along, across, angle = d[X], d[Y], math.pi / 4

    def add_rows(name: str, surplus: Expr) -> None:
        v.model.add_rows(name, pairs, lambda i, j: surplus[number(i, j)] >= 0)

    fold = 0
    while True:
        cosine, sine = map(float, _direction(np.array(angle)))
        along, across = along * cosine + across * sine, across * cosine - along * sine
        if 1 - cosine <= tol:
            break
        fold, angle = fold + 1, angle / 2
        reflected = v.add([f"v{fold}"], pairs, partial(_size, across)).all()[0]
        add_rows(f"norm{fold}a", reflected - across)
        add_rows(f"norm{fold}b", reflected + across)
        across = reflected
    add_rows("norm", de - along)


def _size(expression: Expr, _: Point, values: Floats) -> Floats:
    return abs(expression.at(values))
