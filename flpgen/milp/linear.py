"""A user's own expressions: one at a time, and refusing all that Python would let pass with another meaning."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

from flpgen.errors import InputError
from flpgen.values import finite

#: What is left of two coefficients that cancel to within this share is rounding.
_CANCELLED = 1e-14
_SENSES = {"L": "<=", "G": ">=", "E": "=="}

Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Variable:
    """What a user sees as one variable. In the file it is a constant plus multiples of some columns."""

    name: str
    kind: str
    columns: Mapping[int, float]
    constant: float = 0.0


def combined(parts: Iterable[tuple[Mapping[Key, float], float]], start: Mapping[Key, float] = {}) -> dict[Key, float]:
    """The terms of `start` plus each part's terms times its number, without those that cancel."""
    total = dict(start)
    for terms, by in parts:
        for key, factor in terms.items():
            total[key] = total.get(key, 0.0) + factor * by
            if abs(total[key]) <= _CANCELLED * abs(factor * by):
                del total[key]
    return total


class Linear:
    """A constant plus multiples of the variables of one model, which is its `owner`."""

    # Makes `numpy_number * linear` come here.
    __array_ufunc__ = None

    def __init__(self, owner: object, terms: dict[Variable, float], constant: float = 0.0) -> None:
        self.owner, self.terms, self.constant = owner, terms, constant

    def __repr__(self) -> str:
        parts = [(factor, variable.name) for variable, factor in self.terms.items()]
        if self.constant or not parts:
            parts.append((self.constant, ""))
        text = "".join(f" {'-' if factor < 0 else '+'} {_multiple(abs(factor), name)}" for factor, name in parts)
        return text[3:] if text[1] == "+" else f"-{text[3:]}"

    def __add__(self, other: Linear | float) -> Linear:
        if not isinstance(other, Linear):
            return Linear(self.owner, self.terms, self.constant + _number(other))
        if other.owner is not self.owner:
            raise InputError("these variables belong to two models; take all of them from one")
        return Linear(self.owner, combined([(other.terms, 1.0)], self.terms), self.constant + other.constant)

    def __mul__(self, by: float) -> Linear:
        by = _number(by)
        terms = {variable: factor * by for variable, factor in self.terms.items() if by}
        return Linear(self.owner, terms, self.constant * by)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, by: float) -> Linear:
        return self * (1 / _number(by))

    def __pos__(self) -> Linear:
        return self

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | float) -> Linear:
        return self + -(other if isinstance(other, Linear) else _number(other))

    def __rsub__(self, other: float) -> Linear:
        return -self + other

    def __le__(self, other: Linear | float) -> Condition:
        return Condition(self - other, "L")

    def __ge__(self, other: Linear | float) -> Condition:
        return Condition(self - other, "G")

    def __eq__(self, other: Linear | float) -> Condition:  # type: ignore[override]
        return Condition(self - other, "E")

    __hash__ = object.__hash__

    def _not_linear(self, *_: Any) -> NoReturn:
        raise _not_linear()

    __pow__ = __rpow__ = __rtruediv__ = _not_linear

    def __abs__(self) -> NoReturn:
        raise InputError("abs() is not linear; add a variable t with the rows t >= e and t >= -e")

    def _strict(self, _: Any) -> NoReturn:
        raise InputError("a row cannot say <, > or !=, nor can min() and max() compare variables; use <=, >= or ==")

    __lt__ = __gt__ = __ne__ = _strict

    def __bool__(self) -> NoReturn:
        raise InputError("a variable has no value before the model is solved, so `if`, `and` and `or` cannot test it")


@dataclass(frozen=True, eq=False)
class Condition:
    """`body` is at most (L), at least (G) or equal to (E) zero."""

    body: Linear
    sense: str

    def __repr__(self) -> str:
        return f"{self.body - self.body.constant} {_SENSES[self.sense]} {0.0 - self.body.constant:.7g}"

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a row is neither true nor false, so Python would lose half of `a <= x <= b`, or of `and` and `or`; "
            "add each row by itself"
        )


def _multiple(factor: float, name: str) -> str:
    if not name:
        return f"{factor:.7g}"
    return name if factor == 1 else f"{factor:.7g} * {name}"


def _not_linear() -> InputError:
    return InputError("a product, quotient or power of variables is not linear; multiply a variable by a number only")


def _number(value: object) -> float:
    if isinstance(value, Linear):
        raise _not_linear()
    return finite(value, "")
