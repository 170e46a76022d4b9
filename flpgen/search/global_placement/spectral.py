"""Spectral placement: cells for many boxes, in an order that comes from the whole flow graph at once.

Force-directed placement leaves any fold in place. Quadratic placement and the Laplacian's eigenvectors have none, but
they cluster the boxes, and an eigenvector has no orientation. So each only orders the boxes, and the cheapest order
wins.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact.distances import lengths
from flpgen.exact.problem import BOX, Problem, blank_edges, centres_of, sides_of
from flpgen.runtime.steps import Steps
from flpgen.search.global_placement.force_directed import move_onto_disjuncts, pin_centres
from flpgen.search.global_placement.quadratic import EIGENVECTORS, QuadraticPlacement
from flpgen.search.slicing.bisection import split
from flpgen.search.slicing.trees import Tree, blank_tree

#: The two lowest eigenvectors are tried at so many angles within a right one. Each higher one is tried with the lowest.
_ANGLES = 12
#: Of more flows than this for each box, a sample shows as much of their structure.
_FLOWS_PER_BOX = 16
#: The work of trying an order: in Python, and for each box, flow and disjunction.
_TRYING, _PER_BOX, _PER_FLOW, _PER_DISJUNCTION = 600_000, 1000, 200, 300


def spectral_cells(problem: Problem, tree: Tree, rng: np.random.Generator) -> Steps[Floats]:
    """Replace the tree's tokens, and return its cells. Each group of boxes has a part of the outline, and its order."""
    problem = problem._replace(flows=_sampled(problem.flows, _FLOWS_PER_BOX * len(problem.boxes), rng))
    quadratic, pinned, edges = QuadraticPlacement(problem), problem.boxes["pinned"], blank_edges(problem)
    groups = quadratic.groups
    anywhere = rng.uniform(tree.outline[::2], tree.outline[1::2], (groups.max() + 1, 2))[groups]
    optimum = yield from quadratic.optimum(np.where(pinned[:, None], pin_centres(problem), anywhere))
    parts, best = _parts(problem, tree.outline, groups, optimum)[groups], _Cheapest(problem, groups)
    for order in _orders(optimum, (yield from quadratic.eigenvectors(rng))):
        places = _best_image(problem, groups, parts, _shares_before(problem, groups, order))
        split(problem, tree, places, edges)
        best.offer(places, edges)
        yield (
            _TRYING
            + _PER_BOX * len(groups)
            + _PER_FLOW * len(problem.flows)
            + _PER_DISJUNCTION * len(problem.disjunctions)
        )
    split(problem, tree, best.places, edges)
    return edges


class _Cheapest:
    """For each group of boxes, the places that were offered with its least cost."""

    def __init__(self, problem: Problem, groups: Indices) -> None:
        self._problem, self._groups, self._least = problem, groups, np.full(groups.max() + 1, math.inf)
        # A flow counts for the group of an end that is free to move.
        first, second = problem.flows["first"], problem.flows["second"]
        self._owners = groups[np.where(problem.boxes["pinned"][first] & (second < len(groups)), second, first)]
        self.places = np.zeros((len(groups), 2))

    def offer(self, places: Floats, edges: Floats) -> None:
        """The cost is that of the edges, which first move to meet their rules: so violating one costs flow."""
        move_onto_disjuncts(self._problem, edges)
        centres, flows = centres_of(edges), self._problem.flows
        distances = lengths((centres[flows["first"]] - centres[flows["second"]]).T, self._problem.euclidean)
        costs = np.bincount(self._owners, flows["weight"] * distances, len(self._least))
        is_cheaper = (costs < self._least)[self._groups]
        self.places[is_cheaper], self._least = places[is_cheaper], np.minimum(costs, self._least)


def _best_image(problem: Problem, groups: Indices, parts: Floats, shares: Floats) -> Floats:
    """Places in the parts, in the best of eight images. Splitting first would hide a weak anchor in its noise."""
    best, pinned = _Cheapest(problem, groups), problem.boxes["pinned"]
    reach = np.sqrt(problem.boxes["area"])[:, None] * [-0.5, 0.5, -0.5, 0.5]
    for turned, mirrored in product((shares, shares[:, ::-1]), product((False, True), repeat=2)):
        places = parts[:, ::2] + sides_of(parts) * np.where(mirrored, 1 - turned, turned)
        places[pinned] = pin_centres(problem)[pinned]
        best.offer(places, np.vstack([places.repeat(2, axis=1) + reach, problem.fixed]))
    return best.places


def _sampled(flows: Records, most: int, rng: np.random.Generator) -> Records:
    """Up to so many flows, by Duffield, Lund and Thorup's priority sampling: each keeps its weight in the mean."""
    if len(flows) <= most:
        return flows
    priorities = flows["weight"] / (1 - rng.random(len(flows)))
    threshold = np.partition(priorities, -most - 1)[-most - 1]
    kept = flows[priorities > threshold]
    kept["weight"] = kept["weight"].clip(min=threshold)
    return kept


def _parts(problem: Problem, outline: Floats, groups: Indices, places: Floats) -> Floats:
    """For each group, a cell of the outline near its boxes' places."""
    boxes = np.zeros(groups.max() + 1, BOX)
    boxes["footprint"] = np.bincount(groups, problem.boxes["footprint"])
    middles = np.stack([np.bincount(groups, along) / np.bincount(groups) for along in places.T], axis=1)
    parts = np.zeros((len(boxes), 4))
    split(problem._replace(boxes=boxes, gap=0.0), blank_tree(len(boxes), outline), middles, parts)
    return parts


def _orders(optimum: Floats, eigenvectors: Floats) -> Iterator[Floats]:
    yield optimum
    for angle in np.linspace(0, math.pi / 2, _ANGLES, endpoint=False):
        yield eigenvectors[:, :2] @ [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]
    for faster in range(2, EIGENVECTORS):
        yield eigenvectors[:, [0, faster]]


def _shares_before(problem: Problem, groups: Indices, order: Floats) -> Floats:
    """For each box and axis, the share of its group's area that comes before its centre."""
    areas, shares = problem.boxes["footprint"], np.empty_like(order)
    totals = np.bincount(groups, areas)
    for axis in range(2):
        ranked = np.lexsort((order[:, axis], groups))
        shares[ranked, axis] = areas[ranked].cumsum() - areas[ranked] / 2
    return (shares - (totals.cumsum() - totals)[groups, None]) / totals[groups, None]
