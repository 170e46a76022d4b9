"""The best layout so far, shared among threads. Only one that passes `check` gets in."""

from __future__ import annotations

import math
from functools import cached_property
from threading import Lock

from flpgen.arrays import Floats
from flpgen.exact.problem import Problem, cost
from flpgen.exact.scaling import Scaled
from flpgen.layout.check import EXACT_AREA_TOL, check
from flpgen.layout.placed import Layout
from flpgen.problem.instance import without_flows
from flpgen.problem.tolerances import CUT_SLACK, accepted_slack
from flpgen.search.conflicts import Part
from flpgen.search.legalisation.legaliser import Attempt
from flpgen.search.local_search.trimming import trimmed

#: A layout is better only by more than this share, so that rounding decides no tie.
BETTER = 1e-7


class Incumbent:
    def __init__(self, scaled: Scaled, slack: float | None = None) -> None:
        self.scaled, self.slack, self._lock = scaled, slack or accepted_slack(scaled.instance), Lock()
        # Without its flows, which the rules do not depend on, a large instance is checked much sooner.
        self._rules = without_flows(scaled.instance)
        #: In the problem's units.
        self.cost = math.inf
        #: The least cost of a leaf of the relaxation that has become a layout. By its slack, it can be below `cost`.
        self.relaxed_cost = math.inf
        self.edges: Floats | None = None
        self.layout: Layout | None = None
        #: While there is no layout: the attempt with the least violation, and a part that is proved to have none.
        self.attempt: Attempt | None = None
        self.conflict: Part | None = None

    @cached_property
    def lenient(self) -> Problem:
        """A proof that there is no layout must also hold for those that only just pass `check`."""
        return self.scaled.relaxed(CUT_SLACK)

    def cutoff(self, gap: float) -> float:
        """What a node of the relaxation must cost less than, for a proof that closes this gap."""
        return min(self.cost, self.relaxed_cost) * (1 - gap)

    def offer_attempt(self, attempt: Attempt) -> None:
        with self._lock:
            if not self.attempt or attempt.violation < self.attempt.violation:
                self.attempt = attempt

    def final_layout(self) -> Layout | None:
        """The best layout, with no box larger than it need be."""
        if self.edges is None or not len(self.scaled.problem.disjunctions):
            return self.layout
        edges = trimmed(self.scaled.problem, self.edges)
        return self.layout if (edges == self.edges).all() else self.if_valid(edges) or self.layout

    def offer(self, edges: Floats) -> None:
        if not cost(self.scaled.problem, edges) < self.cost * (1 - BETTER):
            return
        edges = self.scaled.exact(edges)
        if layout := self.if_valid(edges):
            new_cost = cost(self.scaled.problem, edges)
            with self._lock:
                if new_cost < self.cost:
                    self.edges, self.layout, self.cost = edges, layout, new_cost

    def if_valid(self, edges: Floats) -> Layout | None:
        layout = self.scaled.layout(edges)
        report = check(self._rules, Layout(layout.boxes, slack=self.slack), area_tol=EXACT_AREA_TOL / 2)
        return layout if report.valid else None
