"""Arrays of affine expressions, which broadcast and index like numpy arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices

Constant = float | Floats


class Expr:
    """`constant + sum(coefficient * column)`, where every part is an array or a scalar."""

    # Makes `array * expr` come here instead of looping over the array.
    __array_ufunc__ = None

    def __init__(self, terms: Sequence[tuple[Indices, Constant]], constant: Constant = 0.0) -> None:
        self.terms, self.constant = list(terms), constant

    @cached_property
    def shape(self) -> tuple[int, ...]:
        shapes = {getattr(part, "shape", ()) for term in self.terms for part in term}
        return np.broadcast_shapes(np.shape(self.constant), *shapes)

    def __getitem__(self, key: Any) -> Expr:
        shape = self.shape

        def pick(part: Any) -> Any:
            return part if np.ndim(part) == 0 else np.broadcast_to(part, shape)[key]

        return Expr([(pick(column), pick(factor)) for column, factor in self.terms], pick(self.constant))

    def sum(self) -> Expr:
        """The sum over the first axis."""
        parts = [self[k] for k in range(self.shape[0])]
        return Expr([term for part in parts for term in part.terms], sum(part.constant for part in parts))

    def at(self, values: Floats) -> Floats:
        """The expression's value when the columns take `values`."""
        return np.asarray(self.constant + sum(values[column] * factor for column, factor in self.terms))

    def __add__(self, other: Expr | Constant) -> Expr:
        if isinstance(other, Expr):
            return Expr(self.terms + other.terms, self.constant + other.constant)
        return Expr(self.terms, self.constant + other)

    def __radd__(self, other: Constant) -> Expr:
        return self + other

    def __mul__(self, by: Constant) -> Expr:
        return Expr([(column, factor * by) for column, factor in self.terms], self.constant * by)

    def __rmul__(self, by: Constant) -> Expr:
        return self * by

    def __truediv__(self, by: Constant) -> Expr:
        return Expr([(column, factor / by) for column, factor in self.terms], self.constant / by)

    def __neg__(self) -> Expr:
        return self * -1.0

    def __sub__(self, other: Expr | Constant) -> Expr:
        return self + -other

    def __rsub__(self, other: Constant) -> Expr:
        return -self + other

    def __le__(self, other: Expr | Constant) -> Rows:
        return Rows(self - other, "L")

    def __ge__(self, other: Expr | Constant) -> Rows:
        return Rows(self - other, "G")

    def equals(self, other: Expr | Constant) -> Rows:
        return Rows(self - other, "E")


class Product(NamedTuple):
    """Two columns, or one twice, multiplied with each other and by a sign."""

    one: Indices
    other: Indices
    sign: int = 1


class Rows(NamedTuple):
    """`body` is at most (L), at least (G) or equal to (E) zero, after adding the `products`."""

    body: Expr
    sense: str
    products: tuple[Product, ...] = ()


def _columns(plain: Expr) -> Indices:
    [(columns, _)] = plain.terms
    return columns


def product_at_least(first: Expr, second: Expr, bound: Constant) -> Rows:
    """`first * second >= bound`, for two plain arrays of columns."""
    one, other = _columns(first), _columns(second)
    return Rows(Expr([(one, 0.0)], -bound), "G", (Product(one, other),))


def norm_at_most(first: Expr, second: Expr, bound: Expr) -> Rows:
    """`first^2 + second^2 <= bound^2`, for three plain arrays of columns."""
    x, y, norm = _columns(first), _columns(second), _columns(bound)
    return Rows(Expr([(x, 0.0)]), "L", (Product(x, x), Product(y, y), Product(norm, norm, -1)))
