"""The table of cut families, and the choice of the boxes that each goes on."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Indices, Mask
from flpgen.formulations import distance_cuts as beyond
from flpgen.formulations import paper_cuts as paper
from flpgen.formulations.betweenness import add_betweenness
from flpgen.formulations.members import heaviest, only, orderings, subsets
from flpgen.formulations.variables import Variables, X, Y
from flpgen.milp.expr import Rows
from flpgen.milp.model import Members


class Part(NamedTuple):
    """One array statement of a family, with its rows' name and the test for where it applies."""

    name: str
    rows: Callable[..., Rows]
    applies: Callable[..., Mask] | None = None


class Cut(NamedTuple):
    summary: str
    #: pairs, ordered pairs, triples, paths, stars or sets of four
    over: str
    parts: tuple[Part, ...]
    scope: str = "heaviest"
    #: Whether it holds only if no indicator goes below zero.
    unsigned_only: bool = False
    #: A family with columns of its own has no parts, and adds itself, given the number of heaviest or None for all.
    add: Callable[[Variables, int | None], None] | None = None


def _ends_have_distance(v: Variables, *boxes: Indices) -> Mask:
    return v.has_distance(boxes[0], boxes[-1])


def _all_have_distance(v: Variables, *boxes: Indices) -> Mask:
    return np.asarray(np.all([v.has_distance(p, q) for p, q in combinations(boxes, 2)], axis=0))


def _star_applies(v: Variables, centre: Indices, *around: Indices) -> Mask:
    measured = np.all([v.has_distance(centre, j) for j in around], axis=0)
    return np.asarray(measured & beyond.star_applies(v, centre, *around))


def _plain(rows: Callable[..., Rows], applies: Callable[..., Mask] | None = None) -> tuple[Part, ...]:
    return (Part(rows.__name__.replace("_", ""), rows, applies),)


def _on_distance(rows: Callable[..., Rows]) -> tuple[Part, ...]:
    return _plain(rows, _ends_have_distance)


def _for_both_ends(rows: Callable[..., Rows]) -> tuple[Part, ...]:
    return tuple(Part(rows.__name__ + p, partial(rows, end), _ends_have_distance) for p, end in (("i", 0), ("j", -1)))


_TIGHT = (Part("tightlow", paper.tight_floor_low), Part("tighthigh", paper.tight_floor_high))
_UB_C2 = tuple(Part(f"ubc2{'xy'[s]}", partial(paper.ub_c2, s), partial(paper.ub_c2_applies, s)) for s in (X, Y))

CUTS = {
    "b2": Cut("Meller's B2: boxes that are apart keep their least distance", "pairs", _on_distance(paper.b2), "all"),
    "v2": Cut("Meller's V2: the same with their actual sides", "pairs", _on_distance(paper.v2), "all"),
    "tight-floor": Cut("a box leaves room at the wall for one beyond it", "ordered pairs", _TIGHT),
    "ub-c1": Cut("the same with the other box's actual side", "ordered pairs", _plain(paper.ub_c1)),
    "ub-c2": Cut("two boxes too long for one axis are apart on the other", "pairs", _UB_C2, unsigned_only=True),
    "obj1": Cut("distance against both sides", "pairs", _on_distance(paper.obj1)),
    "obj2": Cut("distance against the centres and one side", "ordered pairs", _on_distance(paper.obj2)),
    "obj3": Cut("distance against the centres and the least sides", "ordered pairs", _on_distance(paper.obj3)),
    "obj4": Cut("distance against one side and the other's least", "ordered pairs", _on_distance(paper.obj4)),
    "multi1": Cut("obj1 with boxes in between", "paths", _on_distance(paper.multi1)),
    "multi2": Cut("obj2 with boxes in between", "paths", _for_both_ends(paper.multi2)),
    "multi3": Cut("obj3 with boxes in between", "paths", _on_distance(paper.multi3)),
    "multi4": Cut("obj4 with boxes in between", "paths", _for_both_ends(paper.multi4)),
    "multi5": Cut("room for a chain at the near wall", "paths", _plain(paper.multi5)),
    "multi6": Cut("room for a chain at the far wall", "paths", _plain(paper.multi6)),
    "multi7": Cut("room for a chain between its two ends", "paths", _plain(paper.multi7)),
    "pair": Cut("the least distance of two boxes", "pairs", _plain(beyond.pair, Variables.has_length), "all"),
    "triple": Cut("three boxes cannot all touch flat", "triples", _plain(beyond.triple, _all_have_distance), "all"),
    "thin": Cut("triple, as a box is not thin both ways", "triples", _plain(beyond.thin, _all_have_distance), "all"),
    "star": Cut("only two neighbours lie flat against a box", "stars", _plain(beyond.star, _star_applies), "all"),
    "between": Cut("Amaral's betweenness, for boxes in a single row", "sets of four", (), "all", add=add_betweenness),
}


def add_cuts(v: Variables, cuts: list[tuple[str, str]], path_length: int) -> None:
    """Add each (name, scope), where the scope is `all`, `heaviest` or a number of heaviest."""

    @cache
    def sets(size: int, most: int | None) -> Members:
        return subsets(v.n, size) if most is None else heaviest(v.instance.weights, size, most)

    def members(over: str, most: int | None) -> list[Members]:
        if over == "stars":
            return beyond.stars(v, most)
        if over == "paths":
            return [orderings(sets(size, most)) for size in range(3, min(path_length, v.n) + 1)]
        chosen = sets(3 if over == "triples" else 2, most)
        return [orderings(chosen) if over == "ordered pairs" else chosen]

    for name, scope in cuts:
        most = None if scope == "all" else v.n if scope == "heaviest" else int(scope)
        if add := CUTS[name].add:
            add(v, most)
            continue
        for chosen in members(CUTS[name].over, most):
            for part in CUTS[name].parts:
                where = only(chosen, partial(part.applies, v)) if part.applies else chosen
                v.model.add_rows(part.name, where, partial(part.rows, v))
