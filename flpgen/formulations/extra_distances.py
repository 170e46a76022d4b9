"""Distance columns for the pairs that a model has none for, made one pair at a time as a user asks for them."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Indices
from flpgen.formulations.euclidean import bound_lengths
from flpgen.formulations.members import orderings
from flpgen.formulations.options import Options
from flpgen.formulations.variables import PairTable, Variables
from flpgen.milp.expr import Expr
from flpgen.milp.model import Members, Model


class ExtraDistances(Variables):
    """The variables of a model, continued in `model`, which begins with its columns and takes the new ones.

    They have the names and rows that a flow between the pair would have given them.
    """

    def __init__(self, v: Variables, options: Options, model: Model) -> None:
        vars(self).update(vars(v), model=model, _values=list(v._values))
        self._options = options
        self._along: dict[tuple[int, int], Expr] = {}
        self._straight: dict[tuple[int, int], Expr] = {}

    def along_axes(self, i: int, j: int) -> Expr:
        """The columns dx and dy of a pair i < j, indexed [axis, 0]."""
        pair = Members.of([i], [j])
        if self.has_distance(*pair.indices).all():
            return self.d[:, pair.indices[0], pair.indices[1]]
        if (i, j) not in self._along:
            d = self._along[i, j] = self.add(("dx", "dy"), pair, lambda at, _: self.offsets(at, pair)).all()
            self.model.add_rows("dist", orderings(pair), lambda p, q: d >= self.place(p) - self.place(q))
        return self._along[i, j]

    def straight(self, i: int, j: int) -> Expr:
        """The column de of a pair i < j, in an instance with Euclidean distance."""
        pair = Members.of([i], [j])
        if self.has_length(*pair.indices).all():
            return self.length(*pair.indices)
        if (i, j) not in self._straight:
            d = self.along_axes(i, j)
            de = self.add(("de",), pair, lambda at, _: np.hypot(*self.offsets(at, pair))).all()[0]
            bound_lengths(_OneFlow(self, pair, d, de), str(self._options.area), self._options.length_shortfall)
            self._straight[i, j] = de
        return self._straight[i, j]


class _OneFlow(Variables):
    """A view in which one pair, with these columns, is the only one with flow."""

    def __init__(self, v: Variables, pair: Members, d: Expr, de: Expr) -> None:
        vars(self).update(vars(v))
        self.flow_pairs, self._de = pair, de
        self.d = PairTable(lambda s, p, q: d[s, self.flow_number(p, q)])

    def flow_number(self, p: Indices, q: Indices) -> Indices:
        return np.zeros_like(p)

    def length(self, p: Indices, q: Indices) -> Expr:
        return self._de[self.flow_number(p, q)]
