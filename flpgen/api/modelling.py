"""`build_model`: the model in Python, open to a user's own variables, rows and costs in the instance's units."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, BinaryIO, NamedTuple

from flpgen.api.cuts import search_cuts
from flpgen.api.modelfile import MAX_NONZEROS, ModelFile
from flpgen.errors import InputError, note, quote, some
from flpgen.files import StrPath
from flpgen.formulations.options import Options
from flpgen.layout.placed import Layout
from flpgen.milp.additions import Additions, Row
from flpgen.milp.linear import Condition, Linear
from flpgen.milp.text import column_names, listed
from flpgen.problem.rules import box_position
from flpgen.readers.given import Source, as_instance
from flpgen.runtime.cores import job_count
from flpgen.solvers import loading
from flpgen.solvers.answers import READ_COLUMNS, from_solution
from flpgen.solvers.solution_files import Solution
from flpgen.values import finite

#: A solution breaks a row if it misses it by this share of its terms, or by this much. Solvers' tolerances are less.
_BROKEN = 1e-4


def build_model(
    instance: Source,
    options: Options | None = None,
    *,
    symmetry_breaking: bool = False,
    max_nonzeros: float = MAX_NONZEROS,
    jobs: int | None = None,
) -> LayoutModel:
    """The model that `export` writes, to add to, and then to write or to load into a solver.

    Symmetry breaking can cut off the optimum under a row or cost of your own. So it is off, unless you ask for it with
    `symmetry_breaking=True` here, or with a rule in `options.symmetry`.
    """
    options = options or Options()
    if not (symmetry_breaking or options.symmetry):
        options = replace(options, symmetry_breaking=False)
    find_cuts = partial(search_cuts, jobs=job_count(jobs))
    return LayoutModel(_File(as_instance(instance), options, max_nonzeros, find_cuts))


class _File(ModelFile):
    """Its header must not pass it off as the file that its options make."""

    is_added_to = False

    def header(self) -> list[str]:
        return super().header() + ["added in Python: columns, rows or costs of the user's own"] * self.is_added_to


class BoxHandle(NamedTuple):
    """A box's lower-left corner, its sides and its centre."""

    x: Linear
    y: Linear
    width: Linear
    height: Linear
    cx: Linear
    cy: Linear


class LayoutModel:
    """Expressions are in the instance's units. `instance` has the options' aspect limit.

    A solver's objective times `units.cost` is in the instance's units, and so are its lengths times `units.length`.
    """

    def __init__(self, file: _File) -> None:
        self._file, self._added = file, Additions(file.model)
        self.instance, self.units = file.instance, file.variables.units
        self._positions = {box.name: k for k, box in enumerate(self.instance.boxes)}
        self._row_names = (f"own_{number}" for number in count(1))
        if self.units != (1, 1):
            note(
                f"the model is rescaled for solvers' sake: multiply their objective by {self.units.cost:g}; "
                "`layout` and `value` are in the instance's units"
            )

    def box(self, box: str | int) -> BoxHandle:
        """By its name, or its 0-based position."""
        k, v = box_position(box, len(self._positions), self._positions, "box"), self._file.variables
        cx, cy, width, height = (
            Linear(self, {int(each[axis, k].terms[0][0]): 1.0}) for each in (v.c, v.l) for axis in range(2)
        )
        return BoxHandle(cx - width / 2, cy - height / 2, width, height, cx, cy)

    def variable(self, name: str, low: float = 0.0, high: float = math.inf, integer: bool = False) -> Linear:
        """A new column of this very name, which is never rescaled. An integer needs finite bounds."""
        if isinstance(name, str) and READ_COLUMNS.fullmatch(name):
            raise InputError(f"flpgen reads layouts from columns such as {quote(name)}; use another name")
        low, high = (bound if bound in (-math.inf, math.inf) else finite(bound, name) for bound in (low, high))
        column = self._added.add_column(name, low, high, bool(integer))
        if self._file.options.relax:
            self._added.columns[-1] = self._added.columns[-1]._replace(integer=False)
        self._file.is_added_to = True
        return Linear(self, {column: 1.0})

    def add(self, row: Condition, name: str | None = None) -> None:
        """Add a row such as `a.x + a.width <= b.x`, with <=, >= or ==."""
        if not isinstance(row, Condition):
            raise InputError(f"found {quote(row)}; compare the model's variables by <=, >= or ==", name or "row")
        # A row about lengths is stated in the file's, so that a solver's tolerance means what it does in the others.
        unit = self.units.length if any(map(self._is_length, row.body.terms)) else 1.0
        name = next(filter(self._added.is_free, self._row_names)) if name is None else name
        self._added.add_row(Row(name, self._in_file(row.body, unit), row.sense, -row.body.constant / unit + 0.0))
        self._note_addition()

    def add_cost(self, cost: Linear | float) -> None:
        """Add to the objective, which is minimised, and is flow times distance so far."""
        cost = Linear(self, {}) + cost
        self._added.add_costs(self._in_file(cost, self.units.cost), cost.constant / self.units.cost)
        self._note_addition()

    def _is_length(self, column: int) -> bool:
        return column < self._added.base.num_columns

    def _in_file(self, expression: Linear, unit: float) -> dict[int, float]:
        """The coefficients on the file's columns, for a figure that is counted in this unit."""
        if expression.owner is not self:
            raise InputError("these variables belong to another model; take them from this one")
        by_kind = 1 / unit, self.units.length / unit
        return {column: factor * by_kind[self._is_length(column)] for column, factor in expression.terms.items()}

    def _note_addition(self) -> None:
        self._file.is_added_to = True
        if self._file.options.symmetry_breaking:
            note(
                "symmetry breaking is on, so the optimum may be cut off, unless your rows and costs are the same for "
                "every mirror image of a layout and every swap of equal boxes"
            )

    def write(self, output: StrPath | BinaryIO, format: str | None = None) -> None:
        """As `export` does: to a binary stream, or to a path whose suffix picks the format."""
        self._file.model = self._added.whole()
        self._file.write(output, format)

    def to_highs(self) -> Any:
        """A `highspy.Highs` that holds the model as it is now, and has not yet run."""
        return loading.to_highs(self._added.whole())

    def to_mip(self) -> Any:
        """A `mip.Model` on CBC that holds the model as it is now, and has not yet run."""
        return loading.to_mip(self._added.whole())

    def layout(self, solved: Any) -> Layout:
        """From either solver once it has run, a mapping from column names to values, or a solver's solution file.

        It states no cost, as the objective may hold yours too: `check` gives that of the flows.
        Raises NoLayoutError if there is no solution, or only a relaxation's.
        """
        solution = self._solution(solved)
        layout = from_solution(self.instance, solution._replace(objective=None))
        values = self._by_column(solution.values)
        if broken := [row.name for row in self._added.rows if _is_broken(row, values)]:
            note(f"this solution breaks {some(broken)}; was the model loaded or written before they were added?")
        return layout

    def value(self, solved: Any, expression: Linear) -> float:
        """An expression's value, from what `layout` takes. A column that is left out counts as 0, as in many files."""
        values = self._by_column(self._solution(solved).values)
        terms = self._in_file(expression, 1.0).items()
        return expression.constant + math.fsum(factor * values[column] for column, factor in terms)

    def _solution(self, solved: Any) -> Solution:
        return loading.solution_of(solved, {column.name for column in self._added.columns})

    def _by_column(self, values: dict[str, float]) -> list[float]:
        names = listed(column_names(self._added.base)) + [column.name for column in self._added.columns]
        return [values.get(name, 0.0) for name in names]


def _is_broken(row: Row, values: list[float]) -> bool:
    terms = [factor * values[column] for column, factor in row.terms.items()]
    excess = math.fsum(terms) - row.rhs
    sizes = [*map(abs, terms), *map(abs, row.terms.values())]
    return {"L": excess, "G": -excess, "E": abs(excess)}[row.sense] > _BROKEN * max(1.0, *sizes)
