"""The anytime search of one thread: a first layout, then rounds of new sketches and of improving the best few.

With many boxes, jostling runs beside those rounds, and whichever does better gets most of the effort.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.order import Partners
from flpgen.exact.problem import blank_edges, cost
from flpgen.exact.scaling import Scaled
from flpgen.runtime.steps import Steps, counted, side_by_side, within
from flpgen.search.annealing.rounds import Jostler
from flpgen.search.conflicts import clash_among
from flpgen.search.global_placement.spreading import levelled
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.guided_search import separate
from flpgen.search.legalisation.packing import pack
from flpgen.search.legalisation.repair import repaired
from flpgen.search.local_search.large_neighbourhood import WHOLE, Improver
from flpgen.search.local_search.windows import cut_window
from flpgen.search.slicing.floorplan import FULL, Order, fill, is_large, sketch

#: A sketch's steps for each pair of boxes: at first, their growth by round, and the most that still pay.
_FIRST_CARE, _GROWTH, _MOST_CARE = 4.0, 2.0, 1500.0
#: A new layout is improved for this many times the effort of its sketch, and then an old one as long.
#: On a full floor, where sketches do nearly all the work, it is the second number.
_IMPROVING, _IMPROVING_FULL = 1.5, 0.1
#: The heat for a new layout, and the range for an old one, which needs a kick to get anywhere new.
_NEW_HEAT, _OLD_HEAT = 0.02, (0.02, 0.5)
#: How many layouts are kept, and the share by which two must differ in cost to count as two.
_KEPT, _DISTINCT = 4, 1e-3
#: The tries at a first packing in the first round, and at one that follows a sketch.
_FIRST_TRIES, _GUIDED_TRIES = 20, 100
#: The patience in separating a sketch, as effort for each box times the root of the care; and the share of
#: that which then goes on looking for a clash.
_SEPARATING, _ACCUSING = 5e5, 0.5
#: The readings of a sketch's relative positions that are placed.
_READINGS = 3
#: Up to this many boxes, the tree itself looks for a first layout, with so many nodes for each unit of care.
_MOST_DIVED, _DIVE_NODES = 16, 200
#: The effort, for each box, between two checks of an improving layout: ten times what a check takes.
_BETWEEN_CHECKS = 300_000
#: The effort in separating a guide as it stands, for each box; few boxes count as `WHOLE`.
_SEPARATING_GUIDE = 2e6
#: The share of the effort for the better of jostling and sketching.
_LEADING = 0.9


class Searcher:
    """Each better layout goes to the incumbent, which other searchers may share, and which this one takes up.

    A `guide` is a rough layout to search near, whose boxes may overlap and break rules.
    """

    def __init__(
        self, incumbent: Incumbent, partners: Partners, seed: int, number: int, guide: Floats | None = None
    ) -> None:
        self.incumbent, self.scaled, self.problem = incumbent, incumbent.scaled, incumbent.scaled.problem
        self.rng = np.random.default_rng([seed, number])
        self.improver = Improver(self.problem, partners, self.rng)
        self.is_full = fill(self.problem) >= FULL
        self.has_choices, self.can_place = len(self.problem.choices) > 0, len(self.problem.boxes) <= WHOLE
        #: The best few layouts, cheapest first, each after its cost.
        self.kept: list[tuple[float, Floats]] = []
        self._unchecked: Floats | None = None
        self._guide, self._has_sketched, self._least_sketched = guide, False, math.inf

    def steps(self) -> Steps[None]:
        """Search for ever."""
        since_check, pause = 0, _BETWEEN_CHECKS * len(self.problem.boxes)
        for effort in self._rounds() if self.can_place or self.is_full else self._raced():
            since_check += effort
            if since_check >= pause:
                self.hand_in()
                since_check = 0
            yield effort

    def hand_in(self) -> None:
        """Offer what was found since the last check."""
        if self._unchecked is not None:
            self.incumbent.offer(self._unchecked)
            self._unchecked = None

    def _note(self, edges: Floats) -> None:
        if self._unchecked is None or cost(self.problem, edges) < cost(self.problem, self._unchecked):
            self._unchecked = edges

    def _raced(self) -> Steps[None]:
        """The first sketch goes before, as it is soonest at a fair layout."""
        improver = Improver(self.problem, self.improver.partners, self.rng.spawn(1)[0])
        jostler = Jostler(self.incumbent, improver, self._guide, self._note)

        def share() -> float:
            if jostler.least < self._least_sketched:
                return _LEADING
            return 0.5 if jostler.is_warming or not self.incumbent.layout else 1 - _LEADING

        sketching = self._rounds()
        while not self._has_sketched:
            yield next(sketching)
        yield from side_by_side(jostler.steps(), sketching, share)

    def _rounds(self) -> Steps[None]:
        care = _FIRST_CARE
        if self._guide is not None:
            self._keep((yield from self._near(self._guide)))
        for number in count():
            self._keep(self.incumbent.edges)
            if not self.kept:
                self._keep((yield from self._any_layout(care)))
            new, sketching = yield from counted(self._sketched(care, number))
            self._keep(new)
            self._has_sketched = True
            effort = sketching * (_IMPROVING_FULL if self.is_full else _IMPROVING)
            if new is not None:
                self._least_sketched = min(self._least_sketched, cost(self.problem, new))
                self._keep((yield from self.improver.improve(new, effort, _NEW_HEAT, self._note)))
            self._keep(self.incumbent.edges)
            if self.kept:
                _, old = self.kept[int(len(self.kept) * self.rng.random() ** 3)]
                heat = math.exp(self.rng.uniform(*np.log(_OLD_HEAT)))
                self._keep((yield from self.improver.improve(old, effort, heat, self._note)))
            care = min(care * _GROWTH, _MOST_CARE)

    def _keep(self, edges: Floats | None) -> None:
        if edges is not None:
            self.hand_in()
            self.incumbent.offer(edges)
            ranked = sorted([*self.kept, (cost(self.problem, edges), edges)], key=lambda entry: entry[0])
            self.kept = ranked[:1]
            for entry in ranked[1:]:
                if entry[0] > self.kept[-1][0] * (1 + _DISTINCT) and len(self.kept) < _KEPT:
                    self.kept.append(entry)

    def _any_layout(self, care: float) -> Steps[Floats | None]:
        boxes, found = len(self.problem.boxes), None
        if not self.is_full and not self.has_choices:
            found = yield from pack(self.problem, None, int(_FIRST_TRIES * care / _FIRST_CARE), self.rng)
        if found is None and boxes <= _MOST_DIVED:
            window = cut_window(self.problem, blank_edges(self.problem), np.arange(boxes))
            found = yield from self.improver.placer.place(window, 0, math.inf, int(_DIVE_NODES * care), False)
        return found

    def _sketched(self, care: float, number: int) -> Steps[Floats | None]:
        """A sketch made into a layout: by the tree if it can be, or as it is, or by packing, or by separating."""
        # Cells with room to spare hardly ever meet all choices, so those only guide them.
        strict = self.is_full or (not self.has_choices and (not self.can_place or number % 2 == 0))
        edges, fits = yield from sketch(self.problem, care, strict, self._order(number), self.rng)
        if (placed := (yield from self._placed(edges))) is not None:
            return placed
        # A pinned box may fit its cell at its least sides, and yet not at its area.
        if fits and self.incumbent.if_valid(edges):
            return self.scaled.exact(edges)
        if not self.has_choices:
            packed = None if self.is_full else (yield from pack(self.problem, edges, _GUIDED_TRIES, self.rng))
            # With nothing in the way, a full floor is best left to the next sketch.
            if packed is not None or self.kept or (self.is_full and not self.problem.obstacles):
                return packed
        return (yield from self._separated(edges, care))

    def _near(self, guide: Floats) -> Steps[Floats | None]:
        """The guide as it stands, with its faults mended."""
        effort = _SEPARATING_GUIDE * max(len(self.problem.boxes), WHOLE)
        separating = separate(self.problem, guide, effort, self.rng, self.incumbent.offer_attempt)
        attempt = yield from within(effort, separating)
        return attempt.edges if attempt and attempt.missed == 0 else None

    def _order(self, number: int) -> Order | Floats:
        if number == 0 and self._guide is not None:
            return self._guide
        if not is_large(self.problem):
            return Order.BY_CHANCE
        if not (self.kept or self.has_choices) and number % 2 == 1:
            return Order.BY_SIZE
        return Order.BY_GRAPH if number else Order.BY_CHANCE

    def _placed(self, rough: Floats) -> Steps[Floats | None]:
        return (yield from repaired(self.problem, rough, _READINGS, self.rng)) if self.can_place else None

    def _separated(self, rough: Floats, care: float) -> Steps[Floats | None]:
        """If that fails while there is no layout, the boxes most at fault may prove that there is none."""
        effort = _SEPARATING * len(self.problem.boxes) * math.sqrt(care)
        if is_large(self.problem):
            rough = yield from levelled(self.problem, rough)
        attempt = yield from separate(self.problem, rough, effort, self.rng, self.incumbent.offer_attempt)
        if attempt.missed == 0:
            return attempt.edges
        # On a crowded floor the last slivers go only if all boxes move at once.
        if (placed := (yield from self._placed(attempt.edges))) is not None:
            return placed
        if not self.incumbent.layout:
            clash = yield from clash_among(self.incumbent.lenient, attempt.blame, _ACCUSING * effort)
            self.incumbent.clash = self.incumbent.clash or clash
        return None


def partners_of(scaled: Scaled) -> Partners:
    flows = scaled.problem.flows
    return Partners(flows["first"], flows["second"], flows["weight"], len(scaled.order))
