"""Putting a model together from its families."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.errors import note, some
from flpgen.formulations.areas import AREAS
from flpgen.formulations.cuts import add_cuts
from flpgen.formulations.encodings import encoding
from flpgen.formulations.members import orderings
from flpgen.formulations.options import Options
from flpgen.formulations.symmetry import break_by_order, break_by_pair
from flpgen.formulations.variables import Point, Variables, X, Y
from flpgen.milp.expr import Rows
from flpgen.milp.model import Members
from flpgen.problem.instance import Instance, has_rules

if TYPE_CHECKING:
    from flpgen.formulations.moves import MoveRows

#: Solvers let a binary be off by up to 1e-5, and so let boxes overlap by that share of the floor.
_SPECK = 1e-4


def formulate(
    instance: Instance, options: Options, with_disjunctions: bool = True, moves: MoveRows | None = None
) -> Variables:
    """Declare the model for resolved options. Its rows are built when they are first asked for."""
    v = Variables(instance, options.distances == "all", options.shortfall, moves.sides if moves else None)
    _warn_of_specks(v)
    v.model.add_rows("low", v.boxes, lambda i: v.c[:, i] >= v.l[:, i] / 2)
    v.model.add_rows("high", v.boxes, lambda i: v.c[:, i] <= v.L - v.l[:, i] / 2)
    v.model.add_rows("dist", orderings(v.distance_pairs), partial(_distance, v))
    shaped = moves.add_to(v, options.area_tol) if moves else v
    AREAS[str(options.area)][0](shaped, options.area_tol)
    if v.is_euclidean:
        from flpgen.formulations.euclidean import Distances, bound_lengths

        bound_lengths(v, Distances.of_flows(v), str(options.area), options.length_shortfall)
    if not moves:
        _pin(v)
    _turn(shaped)
    encoding(options.formulation, options.codes).build(v)
    if with_disjunctions and has_rules(instance):
        from flpgen.formulations.disjunctions import add_disjunctions
        from flpgen.problem.constraints import expand_constraints

        add_disjunctions(v, moves.constraints if moves else expand_constraints)
    padded = v.padded()
    add_cuts(padded, options.scoped_cuts(), options.path_length)
    if options.symmetry_breaking:
        (break_by_order if options.symmetry == "order" else break_by_pair)(padded)
    if options.relax:
        v.model.columns = [replace(columns, integer=False) for columns in v.model.columns]
    return v


def _distance(v: Variables, p: Indices, q: Indices) -> Rows:
    return v.d[:, p, q] >= v.place(p) - v.place(q)


def _pin(v: Variables) -> None:
    corners = v.instance.corners / v.units.length
    pinned = Members.of(np.flatnonzero(v.instance.pinned))
    v.model.add_rows("pin", pinned, lambda i: (v.c[:, i] - v.l[:, i] / 2).equals(corners[:, i]))


def _turn(v: Variables) -> None:
    """`zr_i` is 1 when a box that may rotate lies with its long side along x."""
    boxes = np.flatnonzero(v.instance.turnable)

    def lying(at: Point) -> Floats:
        return (at.l[X, boxes] > at.l[Y, boxes]) * 1.0

    flat = v.add_binaries(["zr"], Members.of(boxes), lying)

    def sides(i: Indices) -> Rows:
        short, long = v.lb[X, i], v.ub[X, i]
        standing, swap = np.array([short, long]), np.array([long - short, short - long])
        return v.l[:, i].equals(standing + swap * flat.at(0, np.searchsorted(boxes, i)))

    v.model.add_rows("turn", Members.of(boxes), sides)


def _warn_of_specks(v: Variables) -> None:
    specks = np.flatnonzero((v.lb / v.L).min(axis=0) < _SPECK)
    if specks.size:
        names = some(v.instance.boxes[k].name for k in specks.tolist())
        note(
            f"{names} can be thinner than {_SPECK:g} of the floor, near solvers' tolerances, so a solver may "
            "let boxes overlap; run `flpgen check` on its answer"
        )
