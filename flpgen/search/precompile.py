"""Compiling, or loading from the cache, all compiled code at once, before any clock runs."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from flpgen.exact import tree
from flpgen.exact.disjuncts import disjunction_violation
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.scaling import Scaled
from flpgen.exact.single_row import best_order
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Box, Floor, Flow
from flpgen.problem.single_row import SingleRow
from flpgen.runtime.compiling import announced
from flpgen.runtime.steps import finish
from flpgen.search.annealing.schedule import anneal_valid
from flpgen.search.legalisation.constraint_graph import Placer
from flpgen.search.legalisation.legaliser import legalise
from flpgen.search.legalisation.packing import pack
from flpgen.search.local_search.insertions import Insertions
from flpgen.search.local_search.swaps import Swaps
from flpgen.search.local_search.windows import cut_window
from flpgen.search.random_numbers import seeded
from flpgen.search.searcher import partners_of
from flpgen.search.slicing.floorplan import Order, slicing_floorplan


def warm_up(tell: Callable[[bool], object] | None = None) -> float:
    """Returns the seconds that went on compiling, which do not count against a time limit. `announced` has `tell`."""
    with announced(tell) as compilation:
        _call_everything()
    return compilation.seconds


@cache
def _call_everything() -> None:
    scaled = Scaled(Instance(Floor(3, 3), [Box("a", 1), Box("b", 1)], [Flow(0, 1, 1)]))
    problem, rng = scaled.problem, np.random.default_rng(0)
    finish(slicing_floorplan(problem, 1, True, Order.BY_CHANCE, rng))
    edges = finish(pack(problem, None, 1, rng))
    assert edges is not None
    finish(legalise(problem, edges, 1, rng, lambda _: None))
    finish(anneal_valid(problem, edges, 1, 1, rng))
    disjunction_violation(problem, edges)
    row, partners = SingleRow(0, np.arange(2), np.ones(2)), partners_of(scaled)
    finish(best_order(row.lengths, scaled.instance.weights))
    for moves in (Insertions(scaled, row, partners, rng), Swaps(problem, partners, [row.boxes], rng)):
        moves.begin(edges)
        moves.walk(1, 0.0)
    placer = Placer(problem, 2, seeded(rng))
    finish(placer.place(cut_window(problem, edges, np.arange(2)), 2, math.inf, 0, False))
    tree.set_root(problem, placer.state, np.zeros(0, CONSTRAINT_TYPE), 0, 0)
    tree.take_oldest_node(problem, placer.state, placer.state.workspace.constraints.copy())
