"""The columns and data that row families are written in, under the paper's letters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import note
from flpgen.formulations.members import pair_number, subsets
from flpgen.instance import Instance, flow_arrays
from flpgen.milp.expr import Constant, Expr
from flpgen.milp.model import Columns, Members, Model
from flpgen.units import NEGLIGIBLE, units

X, Y = 0, 1
#: The paper's branch of the disjunction, counted from 0, as BRANCH[axis, p < q] for "p precedes q":
#: 0 is i below j, 1 is i left of j, 2 is j below i, 3 is j left of i.
BRANCH = np.array([[3, 1], [2, 0]])
_AXES = np.arange(2)[:, None]


class Point(NamedTuple):
    """A layout in the model's units, with a branch that holds for each pair [i, j], i < j."""

    c: Floats
    l: Floats
    branch: Indices


class PairTable:
    """Expressions indexed [axis, p, q], made on demand."""

    def __init__(self, entry: Callable[[Indices, Indices, Indices], Expr]) -> None:
        self._entry = entry

    def __getitem__(self, key: tuple[slice | int | Indices, Indices, Indices]) -> Expr:
        axis, p, q = key
        return self._entry(_AXES[axis] if isinstance(axis, slice) else np.asarray(axis), p, q)


class Variables:
    """Centres `c`, sides `l` and their bounds are indexed [axis, box]; `L` is the floor, as a column.

    `d[s, p, q]` is the distance along an axis. `z[s, p, q]`, which the encoding supplies, is 1 only if
    p precedes q along s, and at most 0 otherwise.
    """

    z: PairTable

    def __init__(self, instance: Instance, all_distances: bool, shortfall: float) -> None:
        self.instance, self.model, self.units = instance, Model(), units(instance)
        unit = self.units.length
        self.n = len(instance.boxes)
        self.L: Floats = np.array(instance.floor)[:, None] / unit
        self.lb, self.ub, self.areas = instance.lb / unit, instance.ub / unit, instance.areas / unit**2
        #: The least area that a box can have at a feasible point of the model.
        self.least_areas: Floats = self.areas * (1 - shortfall * instance.soft)
        self.boxes, self.pairs = subsets(self.n, 1), subsets(self.n, 2)
        self._values: list[tuple[Columns, Callable[[Point, Floats], Constant]]] = []

        self.c = self.add(("cx", "cy"), self.boxes, lambda at, _: at.c).all()
        self.l = self.add(("w", "h"), self.boxes, lambda at, _: at.l, self.lb, self.ub).all()
        self.all_distances = all_distances
        self.flow_pairs, flows = self._flows()
        self.distance_pairs = self.pairs if all_distances else self.flow_pairs
        distances = self.add(("dx", "dy"), self.distance_pairs, self._distances)
        self.d = PairTable(lambda s, p, q: distances.at(s, self._distance_number(p, q)))
        self.model.objective = lambda: self.distance(*self.flow_pairs.indices) * (flows * (unit / self.units.cost))

    def add(
        self,
        kinds: Sequence[str],
        members: Members,
        value: Callable[[Point, Floats], Constant],
        lower: Constant = 0.0,
        upper: Constant = np.inf,
        integer: bool = False,
    ) -> Columns:
        """Add columns, with the rule for their values at a layout, given those of the earlier columns."""
        columns = self.model.add_columns(kinds, members, lower, upper, integer)
        if columns.size:
            self._values.append((columns, value))
        return columns

    def add_binaries(self, kinds: Sequence[str], members: Members, value: Callable[[Point], Constant]) -> Columns:
        """Their names start with z, which is how solution readers know them."""
        return self.add(kinds, members, lambda at, _: value(at), 0.0, 1.0, integer=True)

    def values(self, at: Point) -> Floats:
        """Every column's value at a layout."""
        values = np.zeros(self.model.num_columns)
        for columns, value in self._values:
            values[columns.span] = columns.spread(value(at, values))
        return values

    def distance(self, p: Indices, q: Indices) -> Expr:
        return self.d[X, p, q] + self.d[Y, p, q]

    def apart(self, p: Indices, q: Indices) -> Expr:
        """1 only if the two boxes are apart along the axis, in either order."""
        return self.z[:, p, q] + self.z[:, q, p]

    def has_distance(self, p: Indices, q: Indices) -> Mask:
        return np.full(p.shape, True) if self.all_distances else self._flow_numbers[p, q] > 0

    def _flows(self) -> tuple[Members, Floats]:
        (i, j), weight = flow_arrays(self.instance)
        kept = weight >= NEGLIGIBLE * weight.max(initial=0)
        if not kept.all():
            note(f"left out {(~kept).sum()} flow(s) below {NEGLIGIBLE:g} of the largest, too small for any solver")
        return Members.of(i[kept], j[kept]), weight[kept]

    @cached_property
    def _flow_numbers(self) -> Indices:
        """The 1-based position of each pair among those with flow; 0 for the others."""
        numbers = np.zeros((self.n, self.n), dtype=np.int32)
        i, j = self.flow_pairs.indices
        numbers[i, j] = numbers[j, i] = np.arange(1, len(i) + 1)
        return numbers

    def _distance_number(self, p: Indices, q: Indices) -> Indices:
        return pair_number(self.n, p, q) if self.all_distances else self._flow_numbers[p, q] - 1

    def _distances(self, at: Point, _: Floats) -> Floats:
        i, j = self.distance_pairs.indices
        return abs(at.c[:, i] - at.c[:, j])
