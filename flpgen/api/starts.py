"""A start for one model file: a layout, turned into a value for every column and checked against every row."""

from __future__ import annotations

import math

from flpgen.api.modelfile import ModelFile
from flpgen.builtin.causes import UNUSABLE_START
from flpgen.errors import note
from flpgen.formulations.assign import assign
from flpgen.layout.check import in_order
from flpgen.layout.placed import Layout
from flpgen.milp.start import write_start
from flpgen.search.starts import find_layout, repair


def start_layout(
    file: ModelFile, own: Layout | None, seed: int, jobs: int, soon: float = math.inf, latest: float = math.inf
) -> Layout | None:
    """The user's arrangement at its best, or else the search's layout near it: by the time `soon` if possible."""
    tol = file.options.area_tol
    # Chords lie inside the curve, so under them a box needs up to this much more area.
    margin = 1.001 * tol / (1 - tol) if file.options.area == "inner" else 0.0
    if own is not None:
        own = in_order(file.instance, own)
        if layout := repair(file.instance, own, margin, soon):
            return layout
        note(UNUSABLE_START)
    return find_layout(file.instance, seed, margin, jobs, soon, latest, own)


def start_text(file: ModelFile, layout: Layout, solver: str) -> bytes | None:
    """None if the layout is no solution of this model, as when chords ask for more than its areas."""
    values = assign(file.variables, file.options, layout)
    side = float(file.variables.L.max())
    for block in file.model.blocks:
        if block.violation(values).max() > 1e-7 * (side**2 if block.products else side):
            return None
    return write_start(file.model, values, solver)
