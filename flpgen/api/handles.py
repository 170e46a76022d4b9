"""The variables that a user's rows are written in, each with the columns of the file that it stands for."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from flpgen.errors import InputError, note, quote, suggest
from flpgen.formulations.encodings import encoding
from flpgen.formulations.extra_distances import ExtraDistances
from flpgen.formulations.options import Options
from flpgen.formulations.variables import X, Y
from flpgen.milp.expr import Expr
from flpgen.milp.linear import Linear, Variable, combined

#: The kinds of variable. The first two are lengths, which the file may count in another unit.
GEOMETRY, DISTANCE, INDICATOR, OWN = "geometry", "distance", "indicator", "own"
LENGTHS = (GEOMETRY, DISTANCE)
_AXES = {"x": X, "y": Y}


class BoxHandle(NamedTuple):
    """A box's lower-left corner, its sides and its centre."""

    x: Linear
    y: Linear
    width: Linear
    height: Linear
    cx: Linear
    cy: Linear


#: A box or terminal by its name, its 0-based position, or its handle.
Place = str | int | BoxHandle


class Handles:
    """Each variable is made once, so that its terms add up and cancel."""

    def __init__(self, extra: ExtraDistances, options: Options) -> None:
        v = extra.variables
        self._v, self._extra, self._options = v, extra, options
        self._names = [box.name for box in v.instance.boxes] + [terminal.name for terminal in v.instance.terminals]
        self._positions = {name: k for k, name in enumerate(self._names)}
        self._boxes: dict[int, BoxHandle] = {}
        self._made: dict[str, Linear] = {}
        #: For each distance column that has a handle: its two ends, and its axis, or None if it is Euclidean.
        self._distances: dict[int, tuple[int, int, int | None]] = {}

    def own(self, name: str, column: int) -> Linear:
        return Linear(self, {Variable(name, OWN, {column: 1.0}): 1.0})

    def _linear(self, name: str, kind: str, expression: Expr) -> Linear:
        if name not in self._made:
            columns = combined(({_item(column): _item(factor)}, 1.0) for column, factor in expression.terms)
            self._made[name] = Linear(self, {Variable(name, kind, columns, _item(expression.constant)): 1.0})
        return self._made[name]

    def box(self, box: Place) -> BoxHandle:
        if (k := self._position(box, "box")) not in self._boxes:
            name, c, l = self._names[k], self._v.c[:, k], self._v.l[:, k]
            stem = name if name.isidentifier() else f"box({name!r})"
            parts = zip(BoxHandle._fields, (each[axis] for each in (c - l / 2, l, c) for axis in (X, Y)), strict=True)
            self._boxes[k] = BoxHandle(*(self._linear(f"{stem}.{field}", GEOMETRY, part) for field, part in parts))
        return self._boxes[k]

    def precedes(self, a: Place, b: Place, axis: str) -> Linear:
        p, q = self._pair(a, b, "precedes")
        indicator = self._v.z[_axis(axis), np.array([p]), np.array([q])]
        if encoding(self._options.formulation, self._options.codes).signed:
            note(
                f"under {self._options.formulation or 'these codes'}, an indicator that is not 1 may be below 0; "
                "for a row or cost that needs 0 or 1, use the formulation unary"
            )
        return self._linear(f"precedes({self._names[p]!r}, {self._names[q]!r}, {axis!r})", INDICATOR, indicator)

    def distance(self, a: Place, b: Place, axis: str | None) -> Linear:
        i, j = sorted(self._pair(a, b, "distance", with_terminals=True))
        if axis is None and not self._v.is_euclidean:
            return self.distance(i, j, "x") + self.distance(i, j, "y")
        s = None if axis is None else _axis(axis)
        column = self._extra.straight(i, j) if s is None else self._extra.along_axes(i, j)[s]
        self._distances[_item(column.terms[0][0])] = i, j, s
        arguments = [self._names[i], self._names[j]] + ([] if axis is None else [axis])
        return self._linear(f"distance({', '.join(map(repr, arguments))})", DISTANCE, column)

    def true_distances(self, values: Mapping[str, float]) -> dict[int, float]:
        """By column, in the file's units: what each distance with a handle is for the centres among these values."""
        centres = [[values.get(f"c{axis}_{k + 1}", 0.0) for k in range(self._v.n)] for axis in _AXES]
        places, true = np.hstack([centres, self._v.terminals]), {}
        for column, (i, j, axis) in self._distances.items():
            offset = abs(places[:, i] - places[:, j])
            true[column] = float(np.hypot(*offset) if axis is None else offset[axis])
        return true

    def _pair(self, a: Place, b: Place, place: str, with_terminals: bool = False) -> tuple[int, int]:
        p, q = (self._position(each, place, with_terminals) for each in (a, b))
        if p == q:
            raise InputError(f"{quote(self._names[p])} is paired with itself; give two boxes", place)
        return p, q

    def _position(self, given: Place, place: str, with_terminals: bool = False) -> int:
        count = len(self._names) if with_terminals else self._v.n
        if isinstance(given, BoxHandle):
            if (position := next((k for k, box in self._boxes.items() if box is given), None)) is None:
                raise InputError("this box belongs to another model; take it from this one", place)
        elif isinstance(given, str):
            if (position := self._positions.get(given.strip())) is None:
                raise InputError(f"unknown box {quote(given)}; {suggest(given, self._names[:count])}", place)
            if position >= count:
                raise InputError(f"{quote(given)} is a terminal, which has only a distance; give a box", place)
        elif isinstance(given, bool) or not isinstance(given, Integral) or not 0 <= (position := int(given)) < count:
            raise InputError(f"there is no box {quote(given)}; use names, or positions 0 to {count - 1}", place)
        return position


def _axis(axis: str) -> int:
    if not isinstance(axis, str) or axis not in _AXES:
        raise InputError(f"found {quote(axis)}; give 'x' or 'y'", "axis")
    return _AXES[axis]


def _item(single: object) -> Any:
    """A number, or an array of one, as a Python number."""
    return np.asarray(single).item()
