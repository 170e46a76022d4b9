"""Layouts for MIP starts. The work is counted, so a seed repeats its result on any number of cores."""

from __future__ import annotations

import math
import time
from functools import partial
from threading import Event

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.problem import pair_bound
from flpgen.exact.scaling import Scaled
from flpgen.layout.placed import Layout
from flpgen.problem.instance import Instance
from flpgen.runtime.steps import finish
from flpgen.runtime.threads import run_threads
from flpgen.search.incumbent import BETTER, Incumbent
from flpgen.search.legalisation.repair import FINE, MOST_BY_TREE, repaired, repaired_at_any_size
from flpgen.search.precompile import warm_up
from flpgen.search.searcher import Searcher, partners_of

#: The searches that run apart from each other. Their number must not depend on the cores.
_SEARCHES = 4
#: The work of each is this times the fifth power of the boxes, as a solver soon finishes on few; up to a limit.
_WORK, _MOST_WORK = 3000, 1e9
#: That limit is at least this for each box, which pays for a round or two of annealing on coordinates.
_MOST_PER_BOX = 2e6
#: One that has no layout yet may go on for this many times as long, and at least the second number.
_PATIENCE, _LEAST_PATIENCE = 3, 1e8


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came during the search. `layout` is the best by then."""

    def __init__(self, layout: Layout | None) -> None:
        super().__init__()
        self.layout = layout


def find_layout(
    instance: Instance,
    seed: int = 0,
    margin: float = 0.0,
    jobs: int = 1,
    soon: float = math.inf,
    latest: float = math.inf,
    guide: Layout | None = None,
) -> Layout | None:
    """A valid layout of low cost, or None. `margin` enlarges the areas, and `guide` is a rough one to search near.

    The search is cut short at the time `soon` if it has a layout, and at `latest` in any case.
    """
    warm_up()
    scaled = Scaled(instance, margin)
    if not len(scaled.problem.boxes):
        return scaled.layout(scaled.problem.fixed)
    partners, enough = partners_of(scaled), pair_bound(scaled.problem) * (1 + BETTER)
    boxes = len(scaled.problem.boxes)
    work = min(_WORK * boxes**5, max(_MOST_WORK, _MOST_PER_BOX * boxes))
    bests = [Incumbent(scaled) for _ in range(_SEARCHES)]

    def search(number: int, stop: Event) -> None:
        best, spent = bests[number], 0
        searcher = Searcher(best, partners, seed, number, scaled.edges(guide) if guide else None)
        for step in searcher.steps():
            spent += step
            is_spent = spent >= (work if best.layout else max(_PATIENCE * work, _LEAST_PATIENCE))
            is_late = time.monotonic() >= (soon if any(other.layout for other in bests) else latest)
            if is_spent or is_late or stop.is_set() or best.cost <= enough or best.conflict:
                break
        searcher.submit()

    interrupted = run_threads([partial(search, number) for number in range(_SEARCHES)], jobs, lambda: None)
    least = min(best.cost for best in bests)
    best = next(best for best in bests if best.cost <= least * (1 + BETTER))
    if interrupted:
        raise Interrupted(best.layout)
    return None if best.edges is None else _finely(scaled, best.edges) or best.final_layout()


def repair(instance: Instance, layout: Layout, margin: float = 0.0, deadline: float = math.inf) -> Layout | None:
    """The best layout with exact areas and the same relative positions; None if they allow none in time."""
    warm_up()
    best = Incumbent(scaled := Scaled(instance, margin))
    rough = scaled.edges(layout)
    for edges in (repaired_at_any_size(scaled.problem, rough, lambda: time.monotonic() > deadline), rough):
        if edges is not None:
            best.offer(edges)
    return None if best.edges is None else _finely(scaled, best.edges) or best.final_layout()


def _finely(scaled: Scaled, edges: Floats) -> Layout | None:
    """A start is placed once more with finer rows, as some solvers judge it by absolute amounts."""
    best = Incumbent(scaled)
    if 0 < len(scaled.problem.boxes) <= MOST_BY_TREE:
        placed = finish(repaired(scaled.problem._replace(tolerance=FINE), edges, 1, np.random.default_rng(0)))
        if placed is not None:
            best.offer(placed)
    return best.final_layout()
