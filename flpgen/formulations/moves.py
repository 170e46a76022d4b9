"""`--moves` as rows: the binary `zm_i` is 0 only if box i keeps today's rectangle, and at most K are 1.

Today's sides may be outside their bounds. So the bounds of `w` and `h` take them in, and the rows on a box's area and
turn go on the columns `sw` and `sh`, which keep the bounds, and equal `w` and `h` if it moves.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.errors import note
from flpgen.formulations.move_limit import MoveLimit
from flpgen.formulations.options import Options
from flpgen.formulations.variables import Point, Variables, X, Y
from flpgen.layout.placed import Layout, from_arrays, to_arrays
from flpgen.milp.expr import Expr
from flpgen.milp.model import Members
from flpgen.problem.constraints import Constraints, expand_constraints
from flpgen.problem.disjunctions import Disjunctions, constraint_axes
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Box, Floor
from flpgen.problem.sized import Sized

#: No big M is below this share of the floor's longer side, as solvers drop tiny coefficients.
_LEAST_BIG = 1e-3
#: A box is at its kept rectangle within this share of the floor's longer side.
_SAME = 1e-12
#: Where today misses its rules by a slack, they are loosened by so many times that: once for the miss, and once for
#: each of two edges that are drawn in.
_RULE_SLACKS = 3


class _Ranges(NamedTuple):
    """What `expand_constraints` takes its big Ms from."""

    boxes: Sequence[Box]
    floor: Floor
    lb: Floats
    ub: Floats
    corners: Floats
    pinned: Mask


class MoveRows:
    """`centres` and `sides` are what the model keeps: today's, with each edge drawn in by the slack that it needs."""

    def __init__(self, limit: MoveLimit) -> None:
        self.limit, self._floor = limit, np.array(limit.instance.floor)[:, None]
        self.centres = np.where(limit.must_move, self._floor / 2, to_arrays(limit.places)[0])
        self.sides = limit.sides - np.minimum(2 * limit.slack * self._floor, limit.sides / 2) * ~limit.must_move

    def resolve(self, asked: Options) -> Options:
        """The options spelt out, without what could cut off a layout with these moves."""
        if asked.symmetry:
            note("symmetry breaking is off, as today's layout ends the mirror symmetry")
        options = replace(asked, symmetry_breaking=False).resolve(self.limit.instance)
        cuts = [cut for cut in options.cuts if not cut.startswith("between:")]
        if not (options.has_found_cuts or len(cuts) < len(options.cuts)) or self.limit.is_narrowing:
            return options
        note(
            "betweenness, spread and subset cuts are off, as they might cut off today's layout: "
            "it has a box past its side bounds, or is valid only within the tolerances of `check`"
        )
        return replace(options, cuts=cuts, subsets=0, spread=False)

    def constraints(self, instance: Instance, disjunctions: Disjunctions) -> Constraints:
        """Those of the placement rules, loosened so that the kept rectangles meet them, and with room for these."""
        disjuncts = disjunctions.disjuncts.copy()
        disjuncts["least"] -= _RULE_SLACKS * self.limit.slack * self._floor[constraint_axes(disjuncts), 0]
        lb, ub = np.minimum(instance.lb, self.sides), np.maximum(instance.ub, self.sides)
        ranges = _Ranges(instance.boxes, instance.floor, lb, ub, 0 * lb, np.zeros_like(instance.pinned))
        return expand_constraints(cast(Sized, ranges), Disjunctions(disjunctions.listed, disjuncts))

    def as_modelled(self, layout: Layout) -> Layout:
        """A layout with the model's rectangles for the boxes that it keeps."""
        moved, both = self.limit.moved(layout), zip(to_arrays(layout), (self.centres, self.sides), strict=True)
        return from_arrays(self.limit.instance, *(np.where(moved, own, kept) for own, kept in both))

    def moves_in(self, values: Mapping[str, float]) -> Mask:
        """Which boxes a solution lets move, from its values by column name."""
        return np.array([values.get(f"zm_{k + 1}", 0.0) > 0.5 for k in range(len(self.limit.instance.boxes))])

    def add_to(self, v: Variables, area_tol: float) -> Variables:
        """Returns the view for the rows on areas and turns. Pins are held here, and only for a box that moves."""
        limit, unit, instance = self.limit, v.units.length, v.instance
        centres, sides, shaped = self.centres / unit, self.sides / unit, copy(v)
        shaped.lb, shaped.ub = instance.lb / unit, instance.ub / unit
        stand_ins = _within_rules(shaped, sides, area_tol)

        def has_moved(at: Point) -> Mask:
            shift = np.maximum(abs(at.c - centres), abs(at.l - sides)).max(axis=0)
            return np.asarray(limit.must_move | (shift > _SAME * v.L.max()))

        def zero_unless(z: Expr, name: str, boxes: Mask, difference: Expr, below: Floats, above: Floats) -> None:
            """The difference is 0 if z is, and else at most so far below and above that."""
            below, above = (np.maximum(big, _LEAST_BIG * v.L.max()) for big in (below, above))
            members = Members.of(np.flatnonzero(boxes))
            v.model.add_rows(f"{name}low", members, lambda i: difference[:, i] >= -below[:, i] * z[i])
            v.model.add_rows(f"{name}high", members, lambda i: difference[:, i] <= above[:, i] * z[i])

        z = v.add_binaries(["zm"], v.boxes, lambda at: has_moved(at) * 1.0).all()[0]
        shaped.l = v.add(
            ("sw", "sh"), v.boxes, lambda at, _: np.where(has_moved(at), at.l, stand_ins), shaped.lb, shaped.ub
        ).all()
        may_stay, corners = ~limit.must_move, instance.corners / unit
        off_pin = (centres - sides / 2 - corners) * may_stay
        zero_unless(z, "stay", may_stay, v.c - centres, centres - v.lb / 2, v.L - v.lb / 2 - centres)
        zero_unless(z, "size", may_stay, v.l - sides, sides - v.lb, v.ub - sides)
        # A box of one fixed shape has bounds within the slack. Rows on so narrow a range mislead SCIP's presolve.
        has_shapes = instance.soft | instance.turnable
        zero_unless(1 - z, "shape", has_shapes, v.l - shaped.l, stand_ins - sides, sides - stand_ins)
        zero_unless(1 - z, "pin", instance.pinned, v.c - v.l / 2 - corners, -off_pin, off_pin)
        v.model.add_rows("must", Members.of(np.flatnonzero(limit.must_move)), lambda i: z[i] >= 1)
        if limit.pairs:
            v.model.add_rows("either", Members.of(*np.array(limit.pairs).T), lambda i, j: z[i] + z[j] >= 1)
        v.model.add_rows("moves", Members.of([0]), lambda i: z[np.arange(v.n)[:, None] + i].sum() <= limit.most)
        return shaped


def _within_rules(shaped: Variables, sides: Floats, area_tol: float) -> Floats:
    """Sides near these that are within their bounds, turned the same way, and large enough for every kind of area."""
    lb, ub, wanted = shaped.lb, shaped.ub, shaped.areas / (1 - area_tol) ** 2
    width = sides[X].clip(lb[X], ub[X])
    height = np.maximum(sides[Y], wanted / width).clip(lb[Y], ub[Y])
    width = np.maximum(width, wanted / height).clip(max=ub[X])
    is_long = np.array([sides[X] > sides[Y], sides[X] <= sides[Y]])
    return np.where(shaped.instance.turnable, np.where(is_long, ub, lb), [width, height])
