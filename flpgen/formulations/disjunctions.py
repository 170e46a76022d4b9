"""The placement rules as rows: one binary for each way of a choice, and a big-M row for each of its links.

These binaries stand apart from the pairs' indicators, so every encoding and every cut stays valid beside them.
"""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.formulations.variables import Point, Variables
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Members
from flpgen.problem.constraints import Links, spell_out
from flpgen.problem.disjunctions import all_choices


def add_choices(v: Variables) -> None:
    """Names end in the choice's boxes, of which one alone stands twice, and a running number."""
    choices = all_choices(v.instance)
    links = spell_out(v.instance, choices)
    least, big = links.least / v.units.length, links.worst / v.units.length
    is_needed = _needed_ways(links, len(choices.listed))
    counts = np.bincount(links.choice[is_needed], minlength=len(choices.listed))
    has_binary = is_needed & (counts[links.choice] > 1)
    ways = np.flatnonzero(has_binary)

    def members(choice: Indices, number: Indices) -> Members:
        return Members.of(choices.listed["box"][choice], choices.listed["other"][choice], number)

    def members_of_links(of_ways: Mask) -> Members:
        chosen = np.flatnonzero(of_ways[links.way] & (big > 0))
        return members(links.choice[links.way[chosen]], chosen)

    z = v.add_binaries(["zw"], members(links.choice[ways], ways), lambda at: _nearest(links, least, ways, at))

    def difference(k: Indices) -> Expr:
        return _edge(v, links.ahead[k]) - _edge(v, links.behind[k])

    def if_chosen(_: Indices, __: Indices, k: Indices) -> Rows:
        return difference(k) >= least[k] - big[k] * (1 - z.at(0, ways.searchsorted(links.way[k])))

    def choose_one(_: Indices, __: Indices, choice: Indices) -> Rows:
        first = links.choice[ways].searchsorted(choice)
        return z.at(0, first + np.arange(counts[choice[0]])[:, None]).sum().equals(1)

    v.model.add_rows("hold", members_of_links(is_needed & ~has_binary), lambda _, __, k: difference(k) >= least[k])
    v.model.add_rows("link", members_of_links(has_binary), if_chosen)
    for count in np.unique(counts[counts > 1]).tolist():
        alike = np.flatnonzero(counts == count)
        v.model.add_rows("way", members(alike, alike), choose_one)


def _needed_ways(links: Links, choices: int) -> Mask:
    """None of a choice that always holds, and else the possible ones. With none possible, all stay, to say so."""
    is_settled, has_hope = (
        np.bincount(links.choice, ways, choices) > 0 for ways in (links.is_certain, links.is_possible)
    )
    return ~is_settled[links.choice] & (links.is_possible | ~has_hope[links.choice])


def _edge(v: Variables, edge: Indices) -> Expr:
    box, axis, is_far = (edge // 4).clip(max=v.n - 1), edge % 4 // 2, edge % 2
    return (v.c[axis, box] + v.l[axis, box] * (is_far - 0.5)) * np.where(edge < 4 * v.n, 1.0, 0.0)


def _nearest(links: Links, least: Floats, ways: Indices, at: Point) -> Floats:
    """1 for the way of each choice that the layout misses least."""
    edges = np.append(np.stack([(at.c - at.l / 2).T, (at.c + at.l / 2).T], axis=2).ravel(), 0.0)
    missed = np.bincount(links.way, (least - edges[links.ahead] + edges[links.behind]).clip(min=0))[ways]
    order = np.lexsort((missed, links.choice[ways]))
    _, firsts = np.unique(links.choice[ways][order], return_index=True)
    values = np.zeros(len(ways))
    values[order[firsts]] = 1.0
    return values
