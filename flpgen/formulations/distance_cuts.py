"""Inequalities beyond the paper. They hold no binaries, so they are valid under every encoding.

docs/theory/cuts.md proves each, in the letters used here: b is a box's least thickness, and e the distance
of a pair beyond half their two thicknesses.
"""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.formulations.variables import Variables
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members

#: The most neighbours in a star.
LARGEST_STAR = 8


def _thickness(v: Variables) -> Floats:
    return np.asarray(v.lb.min(axis=0))


def _excess(v: Variables, p: Indices, q: Indices) -> Expr:
    b = _thickness(v)
    return v.distance(p, q) - (b[p] + b[q]) / 2


def _shares(excesses: list[Expr], gaps: list[Floats], total: Floats | float) -> Rows:
    """`sum(excess / gap) >= total`, scaled so that the largest coefficient is 1."""
    least = np.min(gaps, axis=0)
    return sum((e * (least / gap) for e, gap in zip(excesses, gaps, strict=True)), Expr([])) >= total * least


def pair(v: Variables, i: Indices, j: Indices) -> Rows:
    return v.length(i, j) >= ((v.lb[:, i] + v.lb[:, j]) / 2).min(axis=0)


def _opposite_excesses(v: Variables, i: Indices, j: Indices, k: Indices) -> list[Expr]:
    return [_excess(v, j, k), _excess(v, i, k), _excess(v, i, j)]


def triple(v: Variables, *boxes: Indices) -> Rows:
    b = _thickness(v)[np.array(boxes)]
    return _shares(_opposite_excesses(v, *boxes), list((b + b.min(axis=0)) / 2), 1.0)


def thin(v: Variables, *boxes: Indices) -> Rows:
    """The triple cut with whole thicknesses, which holds as a box cannot be thin both ways."""
    b = _thickness(v)

    def paid_by(i: Indices, j: Indices, k: Indices) -> Floats:
        """Box i's least part in the left side when k is beside i and j, and those two are stacked."""
        shared = 1 / np.maximum(b[i], b[j])
        along, across, area = 1 / b[j], 1 / b[k] + shared, v.least_areas[i]
        width = np.maximum(np.minimum(np.sqrt(area * across / along), area / b[i]), b[i])
        height = np.maximum(area / width, b[i])
        return np.asarray((along * (width - b[i]) + (height - b[i]) / b[k] + shared * height) / 2)

    corners = [paid_by(i, j, k) + paid_by(j, i, k) for i, j, k in (boxes[m:] + boxes[:m] for m in range(3))]
    return _shares(_opposite_excesses(v, *boxes), [b[box] for box in boxes], np.min(corners, axis=0).clip(max=1))


def _star_gaps(v: Variables, centre: Indices, around: Indices) -> Floats:
    """For each neighbour, the excess that counts as a whole share. `around` is indexed [place, star]."""
    b, area = _thickness(v), v.least_areas
    turn = np.maximum(np.sqrt(area[centre]), np.sqrt(area[centre] + area[around]) - b[around] / 2) - b[centre]
    beside = np.sqrt(area[around]) - b[around] / 2
    out_of_line = np.minimum(np.minimum(turn[:, None], turn), beside[:, None] + beside)
    limits = np.minimum(b[around], out_of_line / (1 if len(around) == 3 else 2))
    limits[np.diag_indices(len(around))] = np.inf
    return np.asarray(limits.min(axis=1))


def star_applies(v: Variables, centre: Indices, *around: Indices) -> Mask:
    """Near-square boxes leave no gap worth a row."""
    return np.asarray(
        _star_gaps(v, centre, np.array(around)).min(axis=0) > 0.01 * _thickness(v)[np.array(around)].min(axis=0)
    )


def star(v: Variables, centre: Indices, *around: Indices) -> Rows:
    """Only two neighbours can lie flat against a box."""
    gaps = np.maximum(_star_gaps(v, centre, np.array(around)), 1e-3 * _thickness(v).min())
    return _shares([_excess(v, centre, j) for j in around], list(gaps), len(around) - 2)


def stars(v: Variables, most: int | None) -> list[Members]:
    """Each box with its 3, 4, ... heaviest neighbours, or only the `most` heaviest stars of each size."""
    pair_cost = v.instance.weights * _thickness(v)
    order = np.argsort(-pair_cost, axis=1, kind="stable")[:, :LARGEST_STAR]
    pair_cost = np.take_along_axis(pair_cost, order, axis=1)
    families = []
    for size in range(3, min(LARGEST_STAR, v.n - 1) + 1):
        centres = np.sort(np.argsort(-pair_cost[:, size - 1], kind="stable")[:most])
        centres = centres[pair_cost[centres, size - 1] > 0]
        families.append(Members.of(centres, *order[centres, :size].T))
    return families
