"""Large neighbourhood search: take a few boxes out of a valid layout, and put them back by branch and bound."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.order import Partners
from flpgen.exact.problem import Problem, centres_of, cost
from flpgen.runtime.steps import Steps, counted
from flpgen.search.incumbent import BETTER
from flpgen.search.legalisation.constraint_graph import TOUCHING, Placer
from flpgen.search.local_search.windows import cut_window
from flpgen.search.random_numbers import seeded

#: Up to this many boxes all can shift in a move. Beyond that, only the second number, near the free ones.
WHOLE, _WINDOW = 48, 24
#: The most boxes that are taken out, and the nodes that the tree gets to put them back. The result hardly
#: changes between 2 and 3 boxes, or 60 and 300 nodes.
_MOST_FREE, _NODES = 3, 200
#: How often the free boxes are neighbours on the floor, drawn from this many; otherwise they are partners in flow.
_NEIGHBOURLY, _NEAREST = 0.5, 6
#: How often the first free box must move to another side of a partner, so that the old layout is ruled out.
_FORCED = 0.5
#: The last temperature as a share of the first.
_COOLING = 0.1
#: The work of choosing a move in Python.
_CHOOSING = 80_000


class NeighbourhoodSearch:
    def __init__(self, problem: Problem, partners: Partners, rng: np.random.Generator) -> None:
        self.problem, self.partners, self.rng = problem, partners, rng
        self.count = len(problem.boxes)
        self.size = self.count if self.count <= WHOLE else _WINDOW
        self.placer = Placer(problem, self.size, seeded(rng))

    def improve(
        self, edges: Floats, work: float, temperature: float, offer: Callable[[Floats], object]
    ) -> Steps[Floats]:
        """The best layout within this work. At first, a move may cost `temperature` times a box's part of the cost."""
        best, spent = edges, 0
        now = least = cost(self.problem, edges)
        while spent < work:
            allowance = temperature * _COOLING ** (spent / work) * now / self.count * self.rng.exponential()
            (edges, change), used = yield from counted(self._move(edges, allowance))
            now, spent = now + change, spent + used
            if now < least * (1 - BETTER):
                best, least = edges, now
                offer(best)
        return best

    def _move(self, edges: Floats, allowance: float) -> Steps[tuple[Floats, float]]:
        """New edges that cost at most `allowance` more, or else the old ones; and the change in cost."""
        centres = centres_of(edges)
        box = int(self.rng.integers(self.count))
        distance = abs(centres - centres[box]).sum(axis=1)
        partners = self._drawn(self.partners.row(box) * distance)
        free = self._free(box, distance, partners)
        kept = self._kept(centres, free, partners)
        window = cut_window(self.problem, edges, np.concatenate([kept, free]))
        apart = None
        # A terminal has no sides.
        if len(partners) and partners[0] < self.count + self.problem.obstacles and self.rng.random() < _FORCED:
            number = window.boxes.argsort()
            apart = self._other_side(window.edges, int(number[box]), int(number[partners[0]]))
        yield _CHOOSING + 40 * len(edges) + 2 * len(self.problem.flows)
        before = cost(window.problem, window.edges)
        found = yield from self.placer.place(window, len(kept), before + allowance, _NODES, True, apart)
        if found is None:
            return edges, 0.0
        edges = np.empty_like(edges)
        edges[window.boxes] = found
        return edges, cost(window.problem, found) - before

    def _drawn(self, odds: Floats) -> Indices:
        """A few boxes, drawn by their odds without repeats."""
        drawn = (self.rng.exponential(size=len(odds)) / (odds + 1e-300)).argsort()[:_MOST_FREE]
        return drawn[odds[drawn] > 0]

    def _free(self, box: int, distance: Floats, partners: Indices) -> Indices:
        """The box with some neighbours or distant partners, in the tree's order."""
        if self.rng.random() < _NEIGHBOURLY:
            others = self.rng.permutation(distance[: self.count].argsort()[:_NEAREST])
        else:
            others = partners
        movable = [other for other in others.tolist() if other < self.count and other != box]
        return np.array(sorted([box, *movable[: self.rng.integers(_MOST_FREE)]]))

    def _kept(self, centres: Floats, free: Indices, partners: Indices) -> Indices:
        """The boxes that shift to make room: those nearest to a free box, or to the partner that draws it."""
        spots = centres[np.concatenate([free, partners[:1]])]
        distance = abs(centres[: self.count, None] - spots).max(axis=2).min(axis=1)
        distance[free] = math.inf
        return distance.argsort(kind="stable")[: self.size - len(free)]

    def _other_side(self, edges: Floats, box: int, partner: int) -> tuple[int, int, float]:
        """A constraint that puts the box on a side of its partner where it is not now."""
        sides = [(4 * a + low, 4 * b + low + 1) for a, b in ((box, partner), (partner, box)) for low in (0, 2)]
        least = self.problem.gap - TOUCHING
        untried = [(ahead, behind) for ahead, behind in sides if edges.flat[ahead] - edges.flat[behind] < least]
        return (*untried[self.rng.integers(len(untried))], self.problem.gap)
