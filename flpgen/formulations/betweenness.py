"""Amaral's (2009) betweenness inequalities, on boxes that must stand in a single row.

`b(i, k, j)` is 1 if box k lies between i and j. The indicators settle that, so it need not be integer. Every row holds
in every layout: none says that boxes touch or are level, which a rule, a pin or a user's own row could contradict.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.members import among, each_with, heaviest, only, orderings, pair_number, subsets
from flpgen.formulations.variables import Point, Variables
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members
from flpgen.problem.single_row import SingleRow, longest_row

Between = Callable[[Indices, Indices, Indices], Expr]


def add_betweenness(v: Variables, most: int | None) -> None:
    """The rows on four boxes go on the `most` heaviest such sets, or on all."""
    if not (row := longest_row(v.instance)):
        return
    s, boxes, count = row.axis, row.boxes, len(row.boxes)
    b = _add_columns(v, row)
    _split_distances(v, row, b)

    def not_abreast(p: Indices, q: Indices) -> Rows:
        return v.z[1 - s, p, q] <= 0

    def one_in_the_middle(i: Indices, j: Indices, k: Indices) -> Rows:
        return (b(j, i, k) + b(i, j, k) + b(i, k, j)).equals(1)

    def in_order(i: Indices, k: Indices, j: Indices) -> Rows:
        return b(i, k, j) >= v.z[s, i, k] + v.z[s, k, j] - 1

    def on_one_side(i: Indices, k: Indices, j: Indices, m: Indices) -> Rows:
        """If k parts i from j, it parts m from one of them."""
        return b(i, k, j) <= b(i, k, m) + b(m, k, j)

    v.model.add_rows("btwrow", among(boxes, orderings(subsets(count, 2))), not_abreast)
    v.model.add_rows("btwone", among(boxes, subsets(count, 3)), one_in_the_middle)
    v.model.add_rows("btworder", among(boxes, orderings(subsets(count, 3))), in_order)
    if count >= 4:
        fours = subsets(count, 4) if most is None else heaviest(v.instance.weights[np.ix_(boxes, boxes)], 4, most)
        v.model.add_rows("btwside", only(among(boxes, orderings(fours)), lambda i, k, j, m: i < j), on_one_side)


def _split_distances(v: Variables, row: SingleRow, b: Between) -> None:
    """A flow's distance is the length of the boxes between its ends, and a rest of at least half their own lengths.

    The objective is restated in those two parts, which changes no cost. With the costs left on the distances, the
    dual simplex method takes four times as long.
    """
    is_inside = np.isin(v.flow_pairs.indices, row.boxes).all(axis=0)
    ends, length = v.flow_pairs.indices[:, is_inside], v.lb[row.axis]
    flows, least, number = Members.of(*ends), length[ends].sum(axis=0) / 2, is_inside.cumsum() - 1

    def passed(i: Indices, j: Indices) -> Expr:
        others = row.boxes[_other(np.arange(len(row.boxes) - 2)[:, None], *row.boxes.searchsorted([i, j]))]
        return (b(i, others, j) * length[others]).sum()

    def value(_: Point, values: Floats) -> Floats:
        return np.maximum((v.length(*ends) - passed(*ends)).at(values), least)

    rest = v.add(["btwrest"], flows, value, least)

    def difference(i: Indices, j: Indices) -> Expr:
        return passed(i, j) + rest.at(0, number[v.flow_number(i, j)]) - v.length(i, j)

    v.model.add_rows("btwdist", flows, lambda i, j: difference(i, j).equals(0))
    objective = v.model.objective
    v.model.objective = lambda: Expr(objective().terms + (difference(*ends) * v.flow_costs[is_inside]).terms)


def _add_columns(v: Variables, row: SingleRow) -> Between:
    """`btw_i_k_j`, for each pair i < j and each other box k of the row."""
    count = len(row.boxes)
    numbered = each_with(subsets(count, 2), count - 2)

    def make() -> Indices:
        i, j, number = numbered.indices
        return np.array([i, _other(number, i, j), j])

    members = among(row.boxes, Members(numbered.count, make, [0, 1, 2]))

    def value(at: Point, _: Floats) -> Floats:
        first, middle, last = at.c[row.axis, members.indices]
        return np.asarray(((first < middle) == (middle < last)) * 1.0)

    columns = v.add(["btw"], members, value, 0.0, 1.0)

    def between(*boxes: Indices) -> Expr:
        i, k, j = map(row.boxes.searchsorted, boxes)
        return columns.at(0, pair_number(count, i, j) * (count - 2) + k - (k > i) - (k > j))

    return between


def _other(number: Indices, i: Indices, j: Indices) -> Indices:
    """The position that has this number if i and j, with i < j, are left out of the count."""
    past_i = number + (number >= i)
    return np.asarray(past_i + (past_i >= j))
