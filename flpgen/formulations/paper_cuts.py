"""The paper's valid inequalities, each written once in terms of the indicators.

Names follow its equation labels. docs/theory/formulations.md lists where the printed form is corrected.
A path runs from box i through the middle boxes to box j.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from flpgen.arrays import Indices, Mask
from flpgen.formulations.variables import Variables
from flpgen.milp.expr import Expr, Rows


def b2(v: Variables, i: Indices, j: Indices) -> Rows:
    return v.d[:, i, j] >= (v.lb[:, i] + v.lb[:, j]) / 2 * v.apart(i, j)


def v2(v: Variables, i: Indices, j: Indices) -> Rows:
    return v.d[:, i, j] >= (v.l[:, i] + v.l[:, j]) / 2 - (v.ub[:, i] + v.ub[:, j]) / 2 * (1 - v.apart(i, j))


def tight_floor_low(v: Variables, p: Indices, q: Indices) -> Rows:
    return v.c[:, p] >= v.l[:, p] / 2 + v.lb[:, q] * v.z[:, q, p]


def tight_floor_high(v: Variables, p: Indices, q: Indices) -> Rows:
    return v.c[:, p] <= v.L - v.l[:, p] / 2 - v.lb[:, q] * v.z[:, p, q]


def ub_c1(v: Variables, p: Indices, q: Indices) -> Rows:
    return v.c[:, p] + v.ub[:, q] * (1 - v.z[:, q, p]) >= v.l[:, p] / 2 + v.l[:, q]


def ub_c2_applies(s: int, v: Variables, i: Indices, j: Indices) -> Mask:
    """Only where the two boxes at their longest would not fit in a line along s."""
    return np.asarray(v.ub[s, i] + v.ub[s, j] > v.L[s] * (1 + 1e-7))


def ub_c2(s: int, v: Variables, i: Indices, j: Indices) -> Rows:
    """Multiplied through by the paper's denominator, which may be nearly zero."""
    return (v.ub[s, i] + v.ub[s, j] - v.L[s]) * v.apart(i, j)[1 - s] >= v.l[s, i] + v.l[s, j] - v.L[s]


def obj1(v: Variables, i: Indices, j: Indices) -> Rows:
    return v.d[:, i, j] >= (v.l[:, i] + v.l[:, j]) / 2 - v.L * (1 - v.apart(i, j))


def obj2(v: Variables, p: Indices, q: Indices) -> Rows:
    room = v.l[:, p] + v.lb[:, q] * v.apart(p, q)
    return v.d[:, p, q] >= v.c[:, p] - v.c[:, q] + room - v.L * (1 - v.z[:, p, q])


def obj3(v: Variables, p: Indices, q: Indices) -> Rows:
    return v.d[:, p, q] >= v.c[:, p] - v.c[:, q] + (v.lb[:, p] + v.lb[:, q]) * v.z[:, p, q]


def obj4(v: Variables, p: Indices, q: Indices) -> Rows:
    return 2 * v.d[:, p, q] >= v.l[:, p] - v.L * (1 - v.apart(p, q)) + v.lb[:, q] * v.apart(p, q)


def _between(v: Variables, path: tuple[Indices, ...]) -> Expr:
    """The paper's gamma_P M_P: the least length of the middle boxes if the path is a chain, else at most 0."""
    chain = sum((v.z[:, p, q] - 1 for p, q in pairwise(path)), Expr([], 1.0))
    return chain * sum(v.lb[:, middle] for middle in path[1:-1])


def multi1(v: Variables, *path: Indices) -> Rows:
    i, j = path[0], path[-1]
    return v.d[:, i, j] >= (v.l[:, i] + v.l[:, j]) / 2 - v.L * (1 - v.apart(i, j)) + _between(v, path)


def multi2(end: int, v: Variables, *path: Indices) -> Rows:
    """`end` is 0 for p = i and -1 for p = j."""
    i, j, p, q = path[0], path[-1], path[end], path[~end]
    room = v.l[:, p] + v.lb[:, q] * v.apart(i, j) + _between(v, path)
    return v.d[:, i, j] >= v.c[:, i] - v.c[:, j] + room - v.L * (1 - v.z[:, i, j])


def multi3(v: Variables, *path: Indices) -> Rows:
    i, j = path[0], path[-1]
    return v.d[:, i, j] >= v.c[:, i] - v.c[:, j] + (v.lb[:, i] + v.lb[:, j]) * v.z[:, i, j] + _between(v, path)


def multi4(end: int, v: Variables, *path: Indices) -> Rows:
    p, q = path[end], path[~end]
    room = v.l[:, p] + v.lb[:, q] * v.apart(p, q) + 2 * _between(v, path)
    return 2 * v.d[:, p, q] >= room - v.L * (1 - v.apart(p, q))


def multi5(v: Variables, *path: Indices) -> Rows:
    i, j = path[0], path[-1]
    return v.l[:, j] / 2 + v.lb[:, i] * v.z[:, i, j] + _between(v, path) <= v.c[:, j]


def multi6(v: Variables, *path: Indices) -> Rows:
    i, j = path[0], path[-1]
    return v.c[:, i] + _between(v, path) <= v.L - v.l[:, i] / 2 - v.lb[:, j] * v.z[:, i, j]


def multi7(v: Variables, *path: Indices) -> Rows:
    i, j = path[0], path[-1]
    return v.c[:, i] + v.l[:, i] / 2 + _between(v, path) <= v.c[:, j] - v.l[:, j] / 2 + v.L * (1 - v.z[:, i, j])
