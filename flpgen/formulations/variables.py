"""The columns and data that row families are written in, under the paper's letters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import note
from flpgen.formulations.members import followed_by, pair_number, subsets
from flpgen.milp.expr import Constant, Expr
from flpgen.milp.model import Columns, Members, Model
from flpgen.problem.clearance import gaps, padded_areas, paddings
from flpgen.problem.instance import EUCLIDEAN, Instance, flow_arrays, terminal_places
from flpgen.problem.units import NEGLIGIBLE, units

X, Y = 0, 1
#: The paper's branch of the disjunction, counted from 0, as BRANCH[axis, p < q] for "p precedes q":
#: 0 is i below j, 1 is i left of j, 2 is j below i, 3 is j left of i.
BRANCH = np.array([[3, 1], [2, 0]])
_AXES = np.arange(2)[:, None]


def portable(values: Floats) -> Floats:
    """Round to 34 bits. The last digits of exp, log and sin differ between machines; files must not."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissa * 2**34) / 2**34, exponent))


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
        if (p == q).any():
            raise IndexError("a row pairs a box with itself, and the model has no column for that")
        return self._entry(_AXES[axis] if isinstance(axis, slice) else np.asarray(axis), p, q)


class Variables:
    """Centres `c`, sides `l` and their bounds are indexed [axis, box]; `L` is the floor, as a column.

    `d[s, p, q]` is the distance along an axis, between boxes or terminals, which are numbered on from the boxes.
    `z[s, p, q]`, which the encoding supplies, is 1 only if box p precedes box q along s, with their gap between
    them, and at most 0 otherwise.

    `kept_sides` are sides that the boxes may have too, whatever their rules. The bounds and least areas take them in.
    """

    z: PairTable

    def __init__(
        self, instance: Instance, all_distances: bool, shortfall: float, kept_sides: Floats | None = None
    ) -> None:
        self.instance, self.model, self.units = instance, Model(), units(instance)
        unit = self.units.length
        self.n = len(instance.boxes)
        self.L: Floats = np.array(instance.floor)[:, None] / unit
        self.lb, self.ub, self.areas = instance.lb / unit, instance.ub / unit, instance.areas / unit**2
        #: The least area that a box can have at a feasible point of the model.
        self.least_areas: Floats = self.areas * (1 - shortfall * instance.soft)
        if kept_sides is not None:
            self.lb, self.ub = np.minimum(self.lb, kept_sides / unit), np.maximum(self.ub, kept_sides / unit)
            self.least_areas = np.minimum(self.least_areas, kept_sides.prod(axis=0) / unit**2)
        self.boxes, self.pairs = subsets(self.n, 1), subsets(self.n, 2)
        self._values: list[tuple[Columns, Callable[[Point, Floats], Constant]]] = []

        self.c = self.add(("cx", "cy"), self.boxes, lambda at, _: at.c).all()
        self.l = self.add(("w", "h"), self.boxes, lambda at, _: at.l, self.lb, self.ub).all()
        self.terminals = terminal_places(instance) / unit
        self.all_distances, self.is_euclidean = all_distances, instance.distance == EUCLIDEAN
        self.flow_pairs, flows = self._flows()
        self.distance_pairs = self._distance_pairs()
        distances = self.add(("dx", "dy"), self.distance_pairs, lambda at, _: self.offsets(at, self.distance_pairs))
        self.d = PairTable(lambda s, p, q: distances.at(s, self._distance_number(p, q)))
        if self.is_euclidean:
            self._lengths = self.add(
                ("de",), self.flow_pairs, lambda at, _: np.hypot(*self.offsets(at, self.flow_pairs))
            )
        #: What a unit of each flow's length costs.
        self.flow_costs: Floats = flows * (unit / self.units.cost)
        self.model.objective = lambda: self.length(*self.flow_pairs.indices) * self.flow_costs

    def padded(self) -> Variables:
        """The same model with every side, and the floor, longer by the gap, so that boxes need only not overlap.

        Cuts are written for this view, and so need know nothing of clearance.
        """
        if not self.instance.clearance:
            return self
        view, clearance = copy(self), self.instance.clearance / self.units.length
        padding = paddings(self.instance) / self.units.length
        view.c, view.L = self.c + clearance / 2, self.L + clearance
        view.l, view.lb, view.ub = self.l + padding, self.lb + padding, self.ub + padding
        # A square gains least.
        view.least_areas = padded_areas(self.least_areas, 2 * np.sqrt(self.least_areas), padding)
        return view

    def continued_in(self, model: Model) -> Variables:
        """The same variables in a model that begins with their columns. New ones go there alone."""
        view = copy(self)
        view.model, view._values = model, list(self._values)
        return view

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
        """Solution readers know them by their kinds: z with a number, or zx, zy, zr and zw."""
        return self.add(kinds, members, lambda at, _: value(at), 0.0, 1.0, integer=True)

    def values(self, at: Point) -> Floats:
        """Every column's value at a layout."""
        values = np.zeros(self.model.num_columns)
        for columns, value in self._values:
            values[columns.span] = columns.spread(value(at, values))
        return values

    def place(self, p: Indices) -> Expr:
        """A box's centre, or a terminal's place as a constant."""
        if not self.terminals.size:
            return self.c[:, p]
        constants = np.hstack([np.zeros((2, self.n)), self.terminals])
        return self.c[:, p.clip(max=self.n - 1)] * np.where(p < self.n, 1.0, 0.0) + constants[:, p]

    def distance(self, p: Indices, q: Indices) -> Expr:
        """The Manhattan distance."""
        return self.d[X, p, q] + self.d[Y, p, q]

    def length(self, p: Indices, q: Indices) -> Expr:
        """The distance that the instance's flows pay for."""
        return self._lengths.at(0, self.flow_number(p, q)) if self.is_euclidean else self.distance(p, q)

    def gap(self, p: Indices, q: Indices) -> Constant:
        """The least gap between two boxes."""
        return gaps(self.instance, p, q) / self.units.length if self.instance.clearance else 0.0

    def apart(self, p: Indices, q: Indices) -> Expr:
        """1 only if the two boxes are apart along the axis, in either order."""
        return self.z[:, p, q] + self.z[:, q, p]

    def has_distance(self, p: Indices, q: Indices) -> Mask:
        if self.all_distances and not self.terminals.size:
            return np.full(p.shape, True)
        return self._distance_number(p, q) >= 0

    def has_length(self, p: Indices, q: Indices) -> Mask:
        return self.flow_number(p, q) >= 0 if self.is_euclidean else self.has_distance(p, q)

    def flow_number(self, p: Indices, q: Indices) -> Indices:
        """The position of each pair among those with flow; -1 for the others."""
        return self._flow_numbers[p, q] - 1

    def _flows(self) -> tuple[Members, Floats]:
        (i, j), weight = flow_arrays(self.instance)
        kept = weight >= NEGLIGIBLE * weight.max(initial=0)
        if not kept.all():
            note(f"left out {(~kept).sum()} flow(s) below {NEGLIGIBLE:g} of the largest, too small for any solver")
        return Members.of(i[kept], j[kept]), weight[kept]

    @cached_property
    def _flow_numbers(self) -> Indices:
        """These count from 1, as zeros take no memory until they are written."""
        numbers = np.zeros((self.n + self.terminals.shape[1],) * 2, dtype=np.int32)
        i, j = self.flow_pairs.indices
        numbers[i, j] = numbers[j, i] = np.arange(1, len(i) + 1)
        return numbers

    def _distance_pairs(self) -> Members:
        """Those with flow; or else all pairs of boxes, and then those with a terminal and flow."""
        if not self.all_distances:
            return self.flow_pairs
        ends = self.flow_pairs.indices
        return followed_by(self.pairs, ends[:, ends[1] >= self.n]) if self.terminals.size else self.pairs

    def _distance_number(self, p: Indices, q: Indices) -> Indices:
        """The position of each pair among `distance_pairs`; -1 for the others, which `Columns.at` refuses."""
        if not self.all_distances:
            return self.flow_number(p, q)
        numbers = pair_number(self.n, p, q)
        if (has_terminal := np.maximum(p, q) >= self.n).any():
            earlier_terminal_flows = np.cumsum(self.flow_pairs.indices[1] >= self.n) - 1
            by_flow = np.append(self.pairs.count + earlier_terminal_flows, -1)
            numbers[has_terminal] = by_flow[self.flow_number(p, q)[has_terminal]]
        return numbers

    def offsets(self, at: Point, pairs: Members) -> Floats:
        places, (i, j) = np.hstack([at.c, self.terminals]), pairs.indices
        return abs(places[:, i] - places[:, j])
