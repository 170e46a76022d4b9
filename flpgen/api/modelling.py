"""`build_model`: the model in Python, open to a user's own variables, rows and costs in the instance's units."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, BinaryIO

from flpgen.api.cuts import search_cuts
from flpgen.api.exporting import Outputs, move_rows
from flpgen.api.handles import DISTANCE, INDICATOR, LENGTHS, BoxHandle, Handles, Place
from flpgen.api.modelfile import MAX_NONZEROS, ModelFile, pick_format
from flpgen.errors import InputError, note, quote, some
from flpgen.files import StrPath, recording_inputs
from flpgen.formulations.extra_distances import ExtraDistances
from flpgen.formulations.options import Options
from flpgen.layout.check import in_order
from flpgen.layout.placed import Layout
from flpgen.layout.result import Result, layout_of
from flpgen.milp.additions import Additions, Row
from flpgen.milp.linear import Condition, Linear, combined
from flpgen.milp.start import SPELLINGS
from flpgen.milp.text import column_names, listed
from flpgen.problem.frontage import note_frontage_shortage
from flpgen.readers.given import Source, as_instance
from flpgen.runtime.cores import job_count
from flpgen.solvers import loading
from flpgen.solvers.answers import READ_COLUMNS, from_solution
from flpgen.solvers.solution_files import Solution
from flpgen.values import finite, pick

#: A solution breaks a row if it misses it by this share of its terms, or by this much. Solvers' tolerances are less.
_BROKEN = 1e-4
#: A printed model shows so many of the user's variables, of the costs and of the rows.
_SHOWN = 10


def build_model(
    instance: Source,
    options: Options | None = None,
    *,
    symmetry_breaking: bool = False,
    max_nonzeros: float = MAX_NONZEROS,
    jobs: int | None = None,
    start_from: Layout | Result | None = None,
    moves: int | None = None,
) -> LayoutModel:
    """The model that `export` writes, to add to, and then to write or to load into a solver.

    Symmetry breaking can cut off the optimum under a row or cost of your own. So it is off, unless you ask for it with
    `symmetry_breaking=True` here, or with a rule in `options.symmetry`.
    With `moves`, all but so many boxes keep their rectangles in `start_from`.
    """
    options = options or Options()
    if not (symmetry_breaking or options.symmetry):
        options = replace(options, symmetry_breaking=False)
    jobs = job_count(jobs)
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    if start_from is not None and moves is None:
        raise InputError("this is the layout that moves are counted from; give moves too", "start_from")
    rows = move_rows(instance, options, start_from, moves)
    if not rows or rows.limit.is_narrowing:
        note_frontage_shortage(instance)
    return LayoutModel(_File(instance, options, max_nonzeros, partial(search_cuts, jobs=jobs), rows), inputs, jobs)


class _File(ModelFile):
    """Its header must not pass it off as the file that its options make."""

    is_added_to = False

    def header(self) -> list[str]:
        return super().header() + ["added in Python: columns, rows or costs of the user's own"] * self.is_added_to


class LayoutModel:
    """Expressions are in the instance's units. `instance` has the options' aspect limit.

    A solver's objective times `units.cost` is in the instance's units, and so are its lengths times `units.length`.
    A box is given by its name, its 0-based position, or what `box` returned.
    """

    def __init__(self, file: _File, inputs: list[StrPath], jobs: int) -> None:
        self._file, self._inputs, self._jobs = file, inputs, jobs
        self.instance, self.units = file.instance, file.variables.units
        self._added = Additions(file.model, file.options.relax)
        extra = ExtraDistances(file.variables, file.options, self._added.model)
        self._variables, self._handles = extra.variables, Handles(extra, file.options)
        self._row_names = (f"own_{number}" for number in count(1))
        #: The user's rows by name, and costs, as they were given.
        self._rows: dict[str, Condition] = {}
        self._costs: list[Linear] = []
        if self.units != (1, 1):
            note(
                f"the model is rescaled for solvers' sake: multiply their objective by {self.units.cost:g}; "
                "`layout` and `value` are in the instance's units"
            )

    def __repr__(self) -> str:
        model, formulation = self._added.whole(), self._file.options.formulation or "own codes"
        lines = [
            f"Model of {self.instance.name!r} under {formulation}: {model.num_columns:,} columns "
            f"({model.num_integers:,} integer), {model.num_rows:,} rows",
            *_first([f"own variable: {name}" for name in self._added.column_names]),
            *_first([f"own cost: {cost}" for cost in self._costs]),
            *_first([f"{name}: {row}" for name, row in self._rows.items()]),
        ]
        return "\n  ".join(lines)

    def box(self, box: Place) -> BoxHandle:
        """Its `x`, `y`, `width`, `height`, `cx` and `cy`."""
        return self._handles.box(box)

    def precedes(self, a: Place, b: Place, axis: str) -> Linear:
        """The indicator that is 1 only if `a` is wholly left of `b` ("x") or below it ("y"), by at least their gap.

        Otherwise it is 0, but under gray, sp and bldp1 it is 0 or -1, and under longer codes it can be lower still.
        The boxes may be in that order even so, as a pair takes just one relation. Only refined rules that out.
        """
        return self._handles.precedes(a, b, axis)

    def distance(self, a: Place, b: Place, axis: str | None = None) -> Linear:
        """Between two centres or terminals: along "x" or "y", or else as the instance's flows measure it.

        It is a column that is only at least the true distance, so `distance >= 5` can be a cut, but moves no box.
        A Euclidean one may be short by half of `area_tol`, as for flows. A pair that has no such column gets one.
        """
        return self._handles.distance(a, b, axis)

    def variable(self, name: str, low: float = 0.0, high: float = math.inf, integer: bool = False) -> Linear:
        """A new column of this very name, which is never rescaled. An integer needs finite bounds."""
        if isinstance(name, str) and READ_COLUMNS.fullmatch(name):
            raise InputError(f"flpgen reads layouts from columns such as {quote(name)}; use another name")
        low, high = (bound if bound in (-math.inf, math.inf) else finite(bound, name) for bound in (low, high))
        return self._handles.own(name, self._added.add_column(name, low, high, bool(integer)))

    def add(self, row: Condition, name: str | None = None) -> None:
        """Add a row such as `a.x + a.width <= b.x`, with <=, >= or ==."""
        if not isinstance(row, Condition):
            raise InputError(f"found {quote(row)}; compare the model's variables by <=, >= or ==", name or "row")
        kinds = {variable.kind for variable in row.body.terms}
        # A row about lengths is stated in the file's, so that a solver's tolerance means what it does in the others.
        terms, constant = self._in_file(row.body, 1.0 if kinds.isdisjoint(LENGTHS) else self.units.length)
        name = next(filter(self._added.is_free, self._row_names)) if name is None else name
        in_file = Row(name, terms, row.sense, -constant + 0.0)
        if INDICATOR in kinds and not terms:
            # Indicators that share their binaries can cancel, and leave a row that always or never holds.
            if in_file.is_broken([], _BROKEN):
                raise InputError(f"under this formulation, no solution has {row}; use the formulation unary", name)
            return
        self._added.add_row(in_file)
        self._rows[name] = row
        self._note_symmetry()

    def add_cost(self, cost: Linear | float) -> None:
        """Add to the objective, which is minimised, and is flow times distance so far."""
        cost = Linear(self._handles, {}) + cost
        for variable, factor in cost.terms.items():
            if variable.kind == DISTANCE and factor < 0:
                cause = f"{variable.name} is only at least the true distance, so a reward on it would move no box"
                raise InputError(f"{cause}; reward a difference of centres, or keep boxes apart by a rule", "cost")
        self._added.add_costs(*self._in_file(cost, self.units.cost))
        self._costs.append(cost)
        self._note_symmetry()

    def _in_file(self, expression: Linear, unit: float) -> tuple[dict[int, float], float]:
        """The coefficients on the file's columns and the constant, for a figure that is counted in this unit."""
        if expression.owner is not self._handles:
            raise InputError("these variables belong to another model; take them from this one")
        by_kind = 1 / unit, self.units.length / unit
        scaled = [(each, factor * by_kind[each.kind in LENGTHS]) for each, factor in expression.terms.items()]
        constant = math.fsum([expression.constant / unit, *(each.constant * factor for each, factor in scaled)])
        return combined((each.columns, factor) for each, factor in scaled), constant

    def _note_symmetry(self) -> None:
        if self._file.options.symmetry_breaking:
            note(
                "symmetry breaking is on, so the optimum may be cut off, unless your rows and costs are the same for "
                "every mirror image of a layout and every swap of equal boxes"
            )

    def write(
        self,
        output: StrPath | BinaryIO,
        format: str | None = None,
        *,
        start: StrPath | None = None,
        priorities: StrPath | None = None,
        solver: str = "highs",
        start_from: Layout | Result | None = None,
        seed: int = 0,
    ) -> Layout | None:
        """As `export` does, with the same arguments. A start is written only if it meets your rows too.

        The search for it knows nothing of them, so give a layout that does meet them as `start_from`.
        Your own integers get no priority, and so come last.
        """
        pick_format(output, format)
        outputs = Outputs(output, format, start, priorities, pick(solver, SPELLINGS, "--solver"))
        outputs.check(self._inputs, self._file.options, start_from)
        self._file.model = self._added.whole()
        has_new_columns = self._file.model.num_columns > self._added.base.num_columns
        self._file.is_added_to = bool(self._rows or self._costs or has_new_columns)
        given = None if start_from is None else in_order(self.instance, layout_of(start_from))
        found = None if start is None else self._start(start, outputs.solver, given, seed)
        outputs.write(self._file, found[1] if found else None)
        return found[0] if found else None

    def _start(self, path: StrPath, solver: str, given: Layout | None, seed: int) -> tuple[Layout, bytes] | None:
        """A given layout is also tried as it is, since placing it anew may break the rows that it was made for."""
        from flpgen.api.starts import own_start, start_layout
        from flpgen.builtin.likely_causes import likely_cause

        usable = [layout for layout in (start_layout(self._file, given, seed, self._jobs), given) if layout]
        if not (found := own_start(self._file, self._variables, self._added.rows, usable, solver)):
            cure = "give a layout that meets all of them as start_from"
            cause = f"each layout breaks a row; {cure}" if usable else likely_cause(self.instance)
            note(f"no start was found, so {os.fspath(path)} was not written; {cause}")
        return found

    def to_highs(self) -> Any:
        """A `highspy.Highs` that holds the model as it is now, and has not yet run."""
        return loading.to_highs(self._added.whole())

    def to_mip(self) -> Any:
        """A `mip.Model` on CBC that holds the model as it is now, and has not yet run."""
        return loading.to_mip(self._added.whole())

    def to_scip(self) -> Any:
        """A `pyscipopt.Model` that holds the model as it is now, and has not yet run. It takes `cone` areas too."""
        return loading.to_scip(self._added.whole())

    def layout(self, solved: Any) -> Layout:
        """From any of those solvers once it has run, a mapping from column names to values, or a solution file.

        It states no cost, as the objective may hold yours too: `check` gives that of the flows.
        Raises NoLayoutError if there is no solution, or only a relaxation's.
        """
        solution = self._solution(solved)
        layout = from_solution(self.instance, solution._replace(objective=None))
        values = self._by_column(solution.values)
        if broken := self._broken(values):
            note(f"this solution breaks {some(broken)}; was the model loaded or written before they were added?")
        for column, true in self._handles.true_distances(solution.values).items():
            values[column] = min(values[column], true)
        if only_seemingly := [name for name in self._broken(values) if name not in broken]:
            note(
                f"this layout breaks {some(only_seemingly)}, which held only as a distance column exceeds the true "
                "distance; keep boxes apart by a rule, or by rows on their edges"
            )
        if moves := self._file.moves:
            return replace(layout, boxes=moves.limit.keeping(layout, moves.moves_in(solution.values)).boxes)
        return layout

    def value(self, solved: Any, expression: Linear) -> float:
        """An expression's value, from what `layout` takes. A column that is left out counts as 0, as in many files.

        A distance is its column's value, or the true distance if the solution has no such column.
        """
        values = self._by_column(self._solution(solved).values)
        terms, constant = self._in_file(expression, 1.0)
        return constant + math.fsum(factor * values[column] for column, factor in terms.items())

    def _solution(self, solved: Any) -> Solution:
        return loading.solution_of(solved, set(self._added.column_names))

    def _by_column(self, values: dict[str, float]) -> list[float]:
        true = self._handles.true_distances(values)
        return [values.get(name, true.get(k, 0.0)) for k, name in enumerate(listed(column_names(self._added.model)))]

    def _broken(self, values: list[float]) -> list[str]:
        return [row.name for row in self._added.rows if row.is_broken(values, _BROKEN)]


def _first(lines: list[str]) -> list[str]:
    return lines[:_SHOWN] + [f"... and {len(lines) - _SHOWN:,} more"] * (len(lines) > _SHOWN)
