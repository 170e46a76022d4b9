"""Distance columns for the pairs that a model has none for, made one pair at a time as a user asks for them."""

from __future__ import annotations

import numpy as np

from flpgen.formulations.euclidean import Distances, bound_lengths
from flpgen.formulations.members import orderings
from flpgen.formulations.options import Options
from flpgen.formulations.variables import Variables
from flpgen.milp.expr import Expr
from flpgen.milp.model import Members, Model


class ExtraDistances:
    """`variables` are those of a model, continued in `model`, which begins with its columns and takes the new ones.

    Those have the names and rows that a flow between the pair would have given them.
    """

    def __init__(self, v: Variables, options: Options, model: Model) -> None:
        self.variables, self._options = v.continued_in(model), options
        self._along: dict[tuple[int, int], Expr] = {}
        self._straight: dict[tuple[int, int], Expr] = {}

    def along_axes(self, i: int, j: int) -> Expr:
        """The columns dx and dy of a pair i < j, indexed [axis, 0]."""
        v, pair = self.variables, Members.of([i], [j])
        if v.has_distance(*pair.indices).all():
            return v.d[:, pair.indices[0], pair.indices[1]]
        if (i, j) not in self._along:
            d = self._along[i, j] = v.add(("dx", "dy"), pair, lambda at, _: v.offsets(at, pair)).all()
            v.model.add_rows("dist", orderings(pair), lambda p, q: d >= v.place(p) - v.place(q))
        return self._along[i, j]

    def straight(self, i: int, j: int) -> Expr:
        """The column de of a pair i < j, in an instance with Euclidean distance."""
        v, pair = self.variables, Members.of([i], [j])
        if v.has_length(*pair.indices).all():
            return v.length(*pair.indices)
        if (i, j) not in self._straight:
            d = self.along_axes(i, j)
            de = v.add(("de",), pair, lambda at, _: np.hypot(*v.offsets(at, pair))).all()[0]
            distances = Distances(pair, lambda p, _: np.zeros_like(p), d, de)
            bound_lengths(v, distances, str(self._options.area), self._options.length_shortfall)
            self._straight[i, j] = de
        return self._straight[i, j]
