"""The best layout so far, shared among threads. Only one that passes `check` gets in."""

from __future__ import annotations

import math
from dataclasses import replace
from threading import Lock

from flpgen.arrays import Floats
from flpgen.exact.problem import cost
from flpgen.exact.scaling import Scaled
from flpgen.layout.check import EXACT_AREA_TOL, check
from flpgen.layout.placed import Layout

#: A layout is better only by more than this share, so that rounding decides no tie.
BETTER = 1e-7
#: How far an edge may be off, as a share of the floor's side. Solvers must take the layout as a start.
SLACK = 2e-8


class Incumbent:
    def __init__(self, scaled: Scaled, slack: float = SLACK) -> None:
        self.scaled, self._slack, self._lock = scaled, slack, Lock()
        # Without its flows, which the rules do not depend on, a large instance is checked much sooner.
        self._rules = replace(scaled.instance, flows=(), terminals=())
        #: In the problem's units.
        self.cost = math.inf
        self.edges: Floats | None = None
        self.layout: Layout | None = None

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
        report = check(self._rules, Layout(layout.boxes, slack=self._slack), area_tol=EXACT_AREA_TOL / 2)
        return layout if report.valid else None
