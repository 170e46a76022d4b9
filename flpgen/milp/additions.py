"""A user's own columns, rows and costs on top of a model, which stays as it is. Figures are the file's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import InputError, quote
from flpgen.milp.model import SMALLEST, Block, Columns, Members, Model
from flpgen.milp.naming import check_name, stem

#: HiGHS refuses coefficients from 1e15, and takes bounds from 1e20 for infinite.
_LARGEST = 1e14
#: An integer's bound may be off by this much, as 0.1 * 30 is.
_ROUNDING = 1e-9
#: The one member, with no indices, of a column or row that is named in full.
_ALONE = Members(1, lambda: np.empty((0, 1), dtype=np.intp), ())
#: Readers disagree on a constant in the objective, so it is the cost of this column, which is fixed at 1.
_ONE = "cost_constant"


class Row(NamedTuple):
    name: str
    terms: Mapping[int, float]
    sense: str
    rhs: float

    def is_broken(self, values: Sequence[float] | Floats, tolerance: float) -> bool:
        """Whether the values miss it by this share of its terms, and by this much."""
        terms = [factor * values[column] for column, factor in self.terms.items()]
        excess = math.fsum(terms) - self.rhs
        sizes = [*map(abs, terms), *map(abs, self.terms.values())]
        return {"L": excess, "G": -excess, "E": abs(excess)}[self.sense] > tolerance * max([1.0, *sizes])


def is_own(columns: Columns) -> bool:
    return columns.members is _ALONE


class Additions:
    """`model` goes on from the base's columns, with the user's and any that are made on demand with rows of theirs."""

    def __init__(self, base: Model, is_relaxed: bool) -> None:
        self.base, self.model, self._is_relaxed = base, _with_columns_of(base), is_relaxed
        self.column_names: list[str] = []
        self.rows: list[Row] = []
        self.costs: dict[int, float] = {}
        self.constant = 0.0
        self._names = {_ONE}
        self._stems = _stems(base)

    def is_free(self, name: str) -> bool:
        return name not in self._names and not _has_stem(name, self._stems)

    def _take(self, name: str) -> None:
        check_name(name)
        if not self.is_free(name):
            raise InputError(f"the model has {quote(name)} already, or names of that form; use another name")
        self._names.add(name)

    def add_column(self, name: str, lower: float, upper: float, integer: bool) -> int:
        """Returns its number."""
        if integer and math.inf in (-lower, upper):
            raise InputError("solvers disagree on an integer's range unless it is given; give low and high", name)
        if integer:
            lower, upper = float(math.ceil(lower - _ROUNDING)), float(math.floor(upper + _ROUNDING))
        if lower > upper or lower == math.inf or upper == -math.inf:
            raise InputError("no value lies between low and high; widen them", name)
        _check_sizes([bound for bound in (lower, upper) if math.isfinite(bound)], 0.0, name)
        self._take(name)
        self.column_names.append(name)
        return self.model.add_columns([name], _ALONE, lower, upper, integer and not self._is_relaxed).first

    def add_row(self, row: Row) -> None:
        if not row.terms:
            raise InputError("no variable is left in this row; leave it out", row.name)
        _check_sizes(list(row.terms.values()), SMALLEST, row.name)
        _check_sizes([row.rhs], 0.0, row.name)
        self._take(row.name)
        self.rows.append(row)

    def add_costs(self, terms: Mapping[int, float], constant: float) -> None:
        _check_sizes(list(terms.values()), SMALLEST, "cost")
        _check_sizes([constant], 0.0, "cost")
        for column, factor in terms.items():
            self.costs[column] = self.costs.get(column, 0.0) + factor
        self.constant += constant

    def whole(self) -> Model:
        """The model with all that has been added so far. It shares the base's rows."""
        # A model with no flows gets its first distances only on demand.
        if new := _stems(self.model) - self._stems:
            for name in sorted(self._names):
                if _has_stem(name, new):
                    raise InputError(f"the model's distances need names of the form of {quote(name)}; use another name")
        model = _with_columns_of(self.model)
        model.families = list(self.model.families)
        costs = np.append(self.base.costs, np.zeros(model.num_columns - self.base.num_columns))
        costs[list(self.costs)] += list(self.costs.values())
        if self.constant:
            model.add_columns([_ONE], _ALONE, 1.0, 1.0)
            costs = np.append(costs, self.constant)
        model.costs, model.blocks = costs, self.base.blocks + model.blocks + self._blocks()
        return model

    def _blocks(self) -> list[Block]:
        """Rows of one sense and length are written together."""
        alike, blocks = defaultdict(list), []
        for row in self.rows:
            alike[row.sense, len(row.terms)].append(row)
        for (sense, _), rows in alike.items():
            columns = np.array([list(row.terms) for row in rows]).T
            coefficients = np.array([list(row.terms.values()) for row in rows]).T
            names, rhs = [row.name for row in rows], np.array([row.rhs for row in rows])
            blocks.append(Block("own", names, _ALONE.indices, sense, columns, coefficients, rhs, ()))
        return blocks


def _stems(model: Model) -> set[str]:
    """What flpgen's own names of columns and rows are without their indices."""
    stems = {kind for columns in model.columns if not is_own(columns) for kind in columns.kinds}
    for family in model.families:
        stems |= {family.name, *(f"{family.name}_{label}" for label in family.labels)}
    return stems


def _has_stem(name: str, stems: set[str]) -> bool:
    return stem(name) != name and stem(name) in stems


def _with_columns_of(other: Model) -> Model:
    model = Model()
    model.columns, model.num_columns = list(other.columns), other.num_columns
    return model


def _check_sizes(figures: list[float], least: float, place: str) -> None:
    for figure in figures:
        if not least <= abs(figure) <= _LARGEST:
            fate = "drop" if abs(figure) < least else "refuse"
            cause = f"the model would get the figure {figure:g}, which solvers {fate}"
            raise InputError(f"{cause}; rescale this, or choose another unit for its variables", place)
