"""Subset, spread and metric cuts as rows. They hold no binaries, so they are valid under every encoding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.variables import Point, Variables
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members

#: The families, which name the rows.
SUBSET, SPREAD, METRIC = FAMILIES = ("subset", "spread", "metric")
#: A column `dm` is at most this many times the way across the floor and its terminals.
_ROOM = 1.25


class FoundCut(NamedTuple):
    """The weighted distances of some pairs sum to at least `least`, in the instance's units.

    Only a metric cut has weights below zero, and only beside metric cuts does any cut name a pair without flow.
    """

    #: Each is two boxes or terminals, by their 0-based positions with the lesser first, and a weight.
    terms: Sequence[tuple[int, int, float]]
    least: float
    family: str = SUBSET


def add_found_cuts(v: Variables, cuts: Sequence[FoundCut]) -> None:
    """Beside metric cuts, each pair that a cut names and the model has no distance for gets a column `dm`.

    No row ties it to the centres. All cuts hold where each column is the true distance, so no layout is lost.

    Without metric cuts, such a pair has a flow that is too light to write. A cut is not true without one of its terms,
    so it is then left out whole.
    """
    terms = [[np.array(column) for column in zip(*cut.terms, strict=True)] for cut in cuts]
    own = _OwnDistances(v, terms) if any(cut.family == METRIC for cut in cuts) else None
    numbers = Counter[str]()
    for cut, (i, j, weights) in zip(cuts, terms, strict=True):
        if own or v.has_length(i, j).all():
            row = partial(_row, v, own, i, j, weights, cut.least)
            v.model.add_rows(cut.family, Members.of([numbers[cut.family]]), row)
        numbers[cut.family] += 1


class _OwnDistances:
    def __init__(self, v: Variables, terms: list[list[Indices]]) -> None:
        self._nodes = v.n + v.terminals.shape[1]
        i, j = (np.concatenate([cut[end] for cut in terms]) for end in range(2))
        self._keys = np.unique((i * self._nodes + j)[~v.has_length(i, j)])
        pairs = Members.of(*np.divmod(self._keys, self._nodes))

        def lengths(at: Point, _: Floats) -> Floats:
            offsets = v.offsets(at, pairs)
            return np.hypot(*offsets) if v.is_euclidean else offsets.sum(axis=0)

        # No cut needs this limit, but the dual simplex method can take fifty times as long without one.
        corners = np.hstack([0 * v.L, v.L, v.terminals])
        self._columns = v.add(("dm",), pairs, lengths, upper=_ROOM * float(np.ptp(corners, axis=1).sum()))

    def length(self, i: Indices, j: Indices) -> Expr:
        return self._columns.at(0, self._keys.searchsorted(i * self._nodes + j))


def _row(
    v: Variables, own: _OwnDistances | None, i: Indices, j: Indices, weights: Floats, least: float, _: Indices
) -> Rows:
    has = v.has_length(i, j)
    terms = _terms(v.length(i[has], j[has]), weights[has])
    if own:
        terms += _terms(own.length(i[~has], j[~has]), weights[~has])
    return Expr(terms) >= least / v.units.length


def _terms(lengths: Expr, weights: Floats) -> list[tuple[Indices, float | Floats]]:
    """`Expr.sum` would say the same, but takes seconds over the terms of spread cuts."""
    parts = lengths.terms
    return [(columns[k : k + 1], factor * weight) for k, weight in enumerate(weights) for columns, factor in parts]
