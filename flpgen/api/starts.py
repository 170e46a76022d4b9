"""A start for one model file: a layout, turned into a value for every column and checked against every row."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flpgen.api.modelfile import ModelFile
from flpgen.arrays import Floats
from flpgen.builtin.likely_causes import UNUSABLE_START
from flpgen.builtin.relayout.solver import find_moves
from flpgen.errors import note
from flpgen.formulations.assign import assign
from flpgen.formulations.variables import Variables
from flpgen.layout.check import in_order
from flpgen.layout.placed import Layout, from_arrays
from flpgen.milp.additions import Row, is_own
from flpgen.milp.start import write_start
from flpgen.search.starts import find_layout, repair
from flpgen.solvers.completing import completed

#: A start may miss a row by this share of the floor's longer side, and a user's row by this share of its terms.
_TOLERANCE = 1e-7
#: The columns whose values are the layout's own.
_MEASURED = {"cx", "cy", "w", "h", "dx", "dy", "de"}


def start_layout(
    file: ModelFile, own: Layout | None, seed: int, jobs: int, soon: float = math.inf, latest: float = math.inf
) -> Layout | None:
    """The user's arrangement at its best, or else the search's layout near it: by the time `soon` if possible.

    Under a limit on the moves, it is the best that the search makes of today.
    """
    tol = file.options.area_tol
    # Chords lie inside the curve, so under them a box needs up to this much more area.
    margin = 1.001 * tol / (1 - tol) if file.options.area == "inner" else 0.0
    if file.moves:
        return find_moves(file.moves.limit, seed, margin, soon, latest)
    if own is not None:
        own = in_order(file.instance, own)
        if layout := repair(file.instance, own, margin, soon):
            return layout
        note(UNUSABLE_START)
    return find_layout(file.instance, seed, margin, jobs, soon, latest, own)


def start_text(file: ModelFile, layout: Layout, solver: str) -> bytes | None:
    """None if the layout is no solution of this model, as when chords ask for more than its areas."""
    values = _assigned(file, file.variables, layout)
    return write_start(file.model, values, solver) if _solves(file, values) else None


def own_start(
    file: ModelFile, v: Variables, rows: Sequence[Row], layouts: Sequence[Layout], solver: str
) -> tuple[Layout, bytes] | None:
    """For a model with a user's own columns and `rows`: the cheapest start that one of the layouts gives.

    The layout that comes back is the start's, which symmetry breaking may have mirrored.
    """

    def is_solution(values: Floats) -> bool:
        return _solves(file, values) and not any(row.is_broken(values, _TOLERANCE) for row in rows)

    found = [(next(filter(is_solution, _completions(file, v, layout)), None), layout) for layout in layouts]
    if not (solutions := [(values, layout) for values, layout in found if values is not None]):
        return None
    best, layout = min(solutions, key=lambda solution: float(file.model.costs @ solution[0]))
    if not file.moves:
        layout = from_arrays(file.instance, *(part.at(best) * v.units.length for part in (v.c, v.l)))
    return layout, write_start(file.model, best, solver)


def _assigned(file: ModelFile, v: Variables, layout: Layout) -> Floats:
    return assign(v, file.options, file.moves.as_modelled(layout) if file.moves else layout)


def _completions(file: ModelFile, v: Variables, layout: Layout) -> Iterator[Floats]:
    """Values for every column at the layout. Distances keep their true values, which rows alone would not force.

    First only the user's columns are sought. Then the indicators are too, as a user's row may ask for another of the
    relations that hold between two boxes.
    """
    model, values = file.model, _assigned(file, v, layout)
    values, sizes = np.pad(values, (0, model.num_columns - len(values))), [each.size for each in model.columns]
    owns = np.repeat([is_own(each) for each in model.columns], sizes)
    others = np.repeat([not _MEASURED.issuperset(each.kinds) for each in model.columns], sizes)
    for is_free in (owns, owns | others):
        if (whole := completed(model, values, is_free) if is_free.any() else values) is not None:
            yield whole


def _solves(file: ModelFile, values: Floats) -> bool:
    side = float(file.variables.L.max())
    return all(
        block.violation(values).max() <= _TOLERANCE * (side**2 if block.products else side)
        for block in file.model.blocks
    )
