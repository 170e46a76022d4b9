"""From a layout to a value for every column."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.options import Options
from flpgen.formulations.relations import from_sequences, sequences
from flpgen.formulations.symmetry import heaviest_pair, is_transposable, ordered_pairs, twins
from flpgen.formulations.variables import BRANCH, Point, Variables, X, Y
from flpgen.layout.placed import Layout, to_arrays


def assign(v: Variables, options: Options, layout: Layout) -> Floats:
    """The columns' values at the layout, or at its image that the symmetry breaking keeps."""
    centres, sides = (array / v.units.length for array in to_arrays(layout))
    # The relations are numbered as the branches are.
    boxes = np.arange(v.n)
    relations = from_sequences(*sequences(centres, sides, v.gap(boxes[:, None], boxes)))
    at = Point(centres, sides.clip(v.lb, v.ub), relations)
    if options.symmetry_breaking:
        at = _by_order(v, at) if options.symmetry == "order" else _by_pair(v, at)
    return v.values(at)


def _mirrored(v: Variables, at: Point, axis: int) -> Point:
    centres, branches = at.c.copy(), np.arange(4)
    centres[axis] = v.L[axis] - centres[axis]
    branches[BRANCH[axis]] = BRANCH[axis, ::-1]
    return Point(centres, at.l, branches[at.branch])


def _by_pair(v: Variables, at: Point) -> Point:
    p, q = heaviest_pair(v.instance)
    for axis in (X, Y):
        if at.c[axis, p] > at.c[axis, q]:
            at = _mirrored(v, at, axis)
    return at


def _by_order(v: Variables, at: Point) -> Point:
    p, q = ordered_pairs(v.instance)
    if len(p) and is_transposable(v.instance) and at.branch[p[0], q[0]] in BRANCH[Y]:
        at = Point(at.c[::-1], at.l[::-1], at.branch ^ 1)
    for axis in (X, Y):
        along = [branch for branch in at.branch[p, q] if branch in BRANCH[axis]]
        if along and along[0] == BRANCH[axis, 0]:
            at = _mirrored(v, at, axis)
    # Twins take their places in the order of the sequence that runs from the lower left.
    rank = np.isin(at.branch, BRANCH[:, 1]).sum(axis=0) - np.isin(at.branch.diagonal(), BRANCH[:, 1])
    source: Indices = np.arange(v.n)
    for boxes in twins(v.instance):
        source[boxes] = sorted(boxes, key=rank.__getitem__)
    return Point(at.c[:, source], at.l[:, source], at.branch[np.ix_(source, source)])
