"""The placement rules as rows, by the big-M method: a binary for each disjunct, and a row for each of its constraints.

These binaries stand apart from the pairs' indicators, so every encoding and every cut stays valid beside them.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.formulations.variables import Point, Variables
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members
from flpgen.problem.constraints import Constraints
from flpgen.problem.disjunctions import Disjunctions, all_disjunctions
from flpgen.problem.instance import Instance


def add_disjunctions(v: Variables, expand: Callable[[Instance, Disjunctions], Constraints]) -> None:
    """Names end in the disjunction's boxes, of which one alone stands twice, and a running number."""
    disjunctions = all_disjunctions(v.instance)
    constraints = expand(v.instance, disjunctions)
    least, big = constraints.least / v.units.length, constraints.worst / v.units.length
    is_needed = _needed_disjuncts(constraints, len(disjunctions.listed))
    counts = np.bincount(constraints.disjunction[is_needed], minlength=len(disjunctions.listed))
    has_binary = is_needed & (counts[constraints.disjunction] > 1)
    disjuncts = np.flatnonzero(has_binary)

    def members(disjunction: Indices, number: Indices) -> Members:
        return Members.of(disjunctions.listed["box"][disjunction], disjunctions.listed["other"][disjunction], number)

    def members_of_constraints(of_disjuncts: Mask) -> Members:
        chosen = np.flatnonzero(of_disjuncts[constraints.disjunct] & (big > 0))
        return members(constraints.disjunction[constraints.disjunct[chosen]], chosen)

    z = v.add_binaries(
        ["zw"],
        members(constraints.disjunction[disjuncts], disjuncts),
        lambda at: _nearest(constraints, least, disjuncts, at),
    )

    def difference(k: Indices) -> Expr:
        return _edge(v, constraints.ahead[k]) - _edge(v, constraints.behind[k])

    def if_chosen(_: Indices, __: Indices, k: Indices) -> Rows:
        return difference(k) >= least[k] - big[k] * (1 - z.at(0, disjuncts.searchsorted(constraints.disjunct[k])))

    def choose_one(_: Indices, __: Indices, disjunction: Indices) -> Rows:
        first = constraints.disjunction[disjuncts].searchsorted(disjunction)
        return z.at(0, first + np.arange(counts[disjunction[0]])[:, None]).sum().equals(1)

    v.model.add_rows(
        "hold", members_of_constraints(is_needed & ~has_binary), lambda _, __, k: difference(k) >= least[k]
    )
    v.model.add_rows("link", members_of_constraints(has_binary), if_chosen)
    for count in np.unique(counts[counts > 1]).tolist():
        alike = np.flatnonzero(counts == count)
        v.model.add_rows("way", members(alike, alike), choose_one)


def _needed_disjuncts(constraints: Constraints, disjunctions: int) -> Mask:
    """None of a disjunction that always holds, and else the possible ones. With none possible, all stay, to say so."""
    is_settled, has_hope = (
        np.bincount(constraints.disjunction, disjuncts, disjunctions) > 0
        for disjuncts in (constraints.is_certain, constraints.is_possible)
    )
    return ~is_settled[constraints.disjunction] & (constraints.is_possible | ~has_hope[constraints.disjunction])


def _edge(v: Variables, edge: Indices) -> Expr:
    box, axis, is_far = (edge // 4).clip(max=v.n - 1), edge % 4 // 2, edge % 2
    return (v.c[axis, box] + v.l[axis, box] * (is_far - 0.5)) * np.where(edge < 4 * v.n, 1.0, 0.0)


def _nearest(constraints: Constraints, least: Floats, disjuncts: Indices, at: Point) -> Floats:
    """1 for the disjunct of each disjunction that the layout violates least."""
    edges = np.append(np.stack([(at.c - at.l / 2).T, (at.c + at.l / 2).T], axis=2).ravel(), 0.0)
    violation = np.bincount(
        constraints.disjunct, (least - edges[constraints.ahead] + edges[constraints.behind]).clip(min=0)
    )[disjuncts]
    order = np.lexsort((violation, constraints.disjunction[disjuncts]))
    _, firsts = np.unique(constraints.disjunction[disjuncts][order], return_index=True)
    values = np.zeros(len(disjuncts))
    values[order[firsts]] = 1.0
    return values
