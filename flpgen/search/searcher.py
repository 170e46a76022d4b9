"""One thread's anytime search: a first layout, then rounds of new slicing floorplans and large neighbourhood search.

With many boxes, annealing on coordinates runs beside those rounds, and whichever does better gets most of the work.
A single row also gets insertions beside them, and any other instance swaps of its equal boxes.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from flpgen.arrays import Floats
from flpgen.exact.order import Partners
from flpgen.exact.problem import blank_edges, cost
from flpgen.exact.scaling import Scaled
from flpgen.exact.single_row import row_edges
from flpgen.problem.single_row import is_free, whole_row
from flpgen.runtime.steps import Steps, counted, side_by_side, within
from flpgen.search.annealing.annealer import Annealer
from flpgen.search.conflicts import conflict_among
from flpgen.search.global_placement.spreading import spread_evenly
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.legaliser import legalise
from flpgen.search.legalisation.packing import pack, tile
from flpgen.search.legalisation.repair import repaired
from flpgen.search.local_search.insertions import Insertions
from flpgen.search.local_search.large_neighbourhood import WHOLE, NeighbourhoodSearch
from flpgen.search.local_search.reheating import Neighbourhood, reheat
from flpgen.search.local_search.swaps import Swaps, equal_boxes
from flpgen.search.local_search.windows import cut_window
from flpgen.search.slicing.floorplan import FULL, Order, fill, is_large, slicing_floorplan

#: A floorplan's annealing steps for each pair of boxes: at first, their growth by round, and the most that still pay.
_FIRST_STEPS_PER_PAIR, _GROWTH, _MOST_STEPS_PER_PAIR = 4.0, 2.0, 1500.0
#: Large neighbourhood search gets this many times the work of a floorplan on the new layout, and then as much on an old
#: one. On a full floor, where floorplans make nearly all the progress, it is the second number.
_LNS_WORK, _LNS_WORK_IF_FULL = 1.5, 0.1
#: The temperature for a new layout, and the range for an old one, which needs a kick to get anywhere new.
_NEW_TEMPERATURE, _OLD_TEMPERATURE = 0.02, (0.02, 0.5)
#: How many layouts are kept, and the share by which two must differ in cost to count as two.
_KEPT, _DISTINCT = 4, 1e-3
#: The tries at a first packing in the first round, at one that follows a floorplan, and at a tiling after either.
_FIRST_TRIES, _GUIDED_TRIES, _TILING_TRIES = 20, 100, 10
#: The work that legalising a floorplan may do without a gain, for each box and times the root of the steps per pair;
#: and the share of that which then goes on looking for a conflict.
_LEGALISING, _CONFLICT_SHARE = 5e5, 0.5
#: The constraint graphs that are tried for a floorplan's relative positions.
_GRAPHS = 3
#: Up to this many boxes, the tree dives for a first layout, with so many nodes for each annealing step per pair.
_MOST_DIVED, _DIVE_NODES = 16, 200
#: The work, for each box, between two checks of the best layout: ten times what a check takes.
_BETWEEN_CHECKS = 300_000
#: The work in legalising a guide as it stands, for each box; few boxes count as `WHOLE`.
_LEGALISING_GUIDE = 2e6
#: The share of the work for the better of annealing on coordinates and slicing.
_LEADING = 0.9
#: Swaps get that share where equal boxes fill the floor. With room to spare the places matter more, and swaps get
#: this. Either is multiplied by the share of the pairs that can swap, down to the least.
_SWAPPING, _LEAST_SWAPPING = 0.1, 0.02
#: The share for insertions. A long row with few flows needs the rest, for its spectral order.
_INSERTING = 0.3


class Searcher:
    """Each better layout goes to the incumbent, which other searchers may share, and which this one takes up.

    A `guide` is a rough layout to search near, whose boxes may overlap and break rules.
    """

    def __init__(
        self, incumbent: Incumbent, partners: Partners, seed: int, number: int, guide: Floats | None = None
    ) -> None:
        self.incumbent, self.scaled, self.problem = incumbent, incumbent.scaled, incumbent.scaled.problem
        self.rng = np.random.default_rng([seed, number])
        self.lns = NeighbourhoodSearch(self.problem, partners, self.rng)
        self.is_full = fill(self.problem) >= FULL
        self.has_disjunctions, self.can_place = len(self.problem.disjunctions) > 0, len(self.problem.boxes) <= WHOLE
        self.row = whole_row(self.scaled.instance) if is_free(self.scaled.instance) else None
        self.equal_boxes = equal_boxes(self.scaled)
        is_hard = ~self.scaled.instance.soft[self.scaled.order[: len(self.problem.boxes)]]
        self.may_tile = not self.has_disjunctions and any(is_hard[boxes[0]] for boxes in self.equal_boxes)
        # With their own random numbers, tiling, swaps and insertions change the rest only by what they find.
        self._own_rng = np.random.default_rng([seed, number, 1])
        #: The best few layouts, cheapest first, each after its cost.
        self.kept: list[tuple[float, Floats]] = []
        self._unchecked: Floats | None = None
        self._guide, self._has_floorplan, self._least_by_slicing = guide, False, math.inf

    def steps(self) -> Steps[None]:
        """Search for ever."""
        since_check, pause = 0, _BETWEEN_CHECKS * len(self.problem.boxes)
        for work in self._with_permuting(self._rounds() if self.can_place or self.is_full else self._raced()):
            since_check += work
            if since_check >= pause:
                self.submit()
                since_check = 0
            yield work

    def submit(self) -> None:
        """Offer what was found since the last check."""
        if self._unchecked is not None:
            self.incumbent.offer(self._unchecked)
            self._unchecked = None

    def _note(self, edges: Floats) -> None:
        if self._unchecked is None or cost(self.problem, edges) < cost(self.problem, self._unchecked):
            self._unchecked = edges

    def _with_permuting(self, others: Steps[None]) -> Steps[None]:
        """From the first layout on, insertions or swaps run beside the other methods, where they apply."""
        partners, rng = self.lns.partners, self._own_rng
        moves: Neighbourhood | None = None
        if self.row:
            moves, share = Insertions(self.scaled, self.row, partners, rng), _INSERTING
        elif self.equal_boxes:
            moves = Swaps(self.problem, partners, self.equal_boxes, rng)
            share = _LEADING if self.is_full and self.may_tile else _SWAPPING
            share = max(share * moves.sweep / math.comb(len(self.problem.boxes), 2), _LEAST_SWAPPING)
        while not (moves and self.incumbent.layout):
            yield next(others)
        yield from side_by_side(reheat(self.incumbent, partners, moves, rng), others, lambda: share)

    def _raced(self) -> Steps[None]:
        """The first floorplan goes before, as it is soonest at a fair layout."""
        lns = NeighbourhoodSearch(self.problem, self.lns.partners, self.rng.spawn(1)[0])
        annealer = Annealer(self.incumbent, lns, self._guide, self._note)

        def share() -> float:
            if annealer.least < self._least_by_slicing:
                return _LEADING
            return 0.5 if annealer.is_warming or not self.incumbent.layout else 1 - _LEADING

        floorplanning = self._rounds()
        while not self._has_floorplan:
            yield next(floorplanning)
        yield from side_by_side(annealer.steps(), floorplanning, share)

    def _rounds(self) -> Steps[None]:
        steps_per_pair = _FIRST_STEPS_PER_PAIR
        if self._guide is not None:
            self._keep((yield from self._near(self._guide)))
        for number in count():
            self._keep(self.incumbent.edges)
            if not self.kept:
                self._keep((yield from self._any_layout(steps_per_pair)))
            new, floorplanning = yield from counted(self._from_floorplan(steps_per_pair, number))
            self._keep(new)
            self._has_floorplan = True
            work = floorplanning * (_LNS_WORK_IF_FULL if self.is_full else _LNS_WORK)
            if new is not None:
                self._least_by_slicing = min(self._least_by_slicing, cost(self.problem, new))
                self._keep((yield from self.lns.improve(new, work, _NEW_TEMPERATURE, self._note)))
            self._keep(self.incumbent.edges)
            if self.kept:
                _, old = self.kept[int(len(self.kept) * self.rng.random() ** 3)]
                temperature = math.exp(self.rng.uniform(*np.log(_OLD_TEMPERATURE)))
                self._keep((yield from self.lns.improve(old, work, temperature, self._note)))
            steps_per_pair = min(steps_per_pair * _GROWTH, _MOST_STEPS_PER_PAIR)

    def _keep(self, edges: Floats | None) -> None:
        if edges is not None:
            self.submit()
            self.incumbent.offer(edges)
            ranked = sorted([*self.kept, (cost(self.problem, edges), edges)], key=lambda entry: entry[0])
            self.kept = ranked[:1]
            for entry in ranked[1:]:
                if entry[0] > self.kept[-1][0] * (1 + _DISTINCT) and len(self.kept) < _KEPT:
                    self.kept.append(entry)

    def _any_layout(self, steps_per_pair: float) -> Steps[Floats | None]:
        boxes, found = len(self.problem.boxes), None
        if self.row and self.incumbent.if_valid(edges := row_edges(self.scaled, self.row, self.row.boxes)):
            return edges
        if not self.has_disjunctions:
            found = yield from self._packed(None, int(_FIRST_TRIES * steps_per_pair / _FIRST_STEPS_PER_PAIR))
        if found is None and boxes <= _MOST_DIVED:
            window = cut_window(self.problem, blank_edges(self.problem), np.arange(boxes))
            found = yield from self.lns.placer.place(window, 0, math.inf, int(_DIVE_NODES * steps_per_pair), False)
        return found

    def _packed(self, floorplan: Floats | None, tries: int) -> Steps[Floats | None]:
        """Packing fills a floor only with equal boxes."""
        packed = None if self.is_full else (yield from pack(self.problem, floorplan, tries, self.rng))
        if packed is None and self.may_tile:
            # Sizes that were typed to a few digits fill their floor only with some of the slack.
            tolerance = self.incumbent.slack * float(self.scaled.floor.min()) / 2
            packed = yield from tile(
                self.problem._replace(tolerance=tolerance), floorplan, _TILING_TRIES, self._own_rng
            )
        return packed

    def _from_floorplan(self, steps_per_pair: float, number: int) -> Steps[Floats | None]:
        """A new floorplan made into a layout: by the tree if it can be, or as it is, or by packing or legalisation."""
        # Cells with room to spare hardly ever meet all disjunctions, so those only guide them.
        strict = self.is_full or (not self.has_disjunctions and (not self.can_place or number % 2 == 0))
        edges, fits = yield from slicing_floorplan(self.problem, steps_per_pair, strict, self._order(number), self.rng)
        if (placed := (yield from self._placed(edges))) is not None:
            return placed
        # A pinned box may fit its cell at its least sides, and yet not at its area.
        if fits and self.incumbent.if_valid(edges):
            return self.scaled.exact(edges)
        if not self.has_disjunctions:
            packed = yield from self._packed(edges, _GUIDED_TRIES)
            # With no obstacles, a full floor is best left to the next floorplan.
            if packed is not None or self.kept or (self.is_full and not self.problem.obstacles):
                return packed
        return (yield from self._legalised(edges, steps_per_pair))

    def _near(self, guide: Floats) -> Steps[Floats | None]:
        """The guide as it stands, legalised."""
        work = _LEGALISING_GUIDE * max(len(self.problem.boxes), WHOLE)
        legalising = legalise(self.problem, guide, work, self.rng, self.incumbent.offer_attempt)
        attempt = yield from within(work, legalising)
        return attempt.edges if attempt and attempt.violation == 0 else None

    def _order(self, number: int) -> Order | Floats:
        if number == 0 and self._guide is not None:
            return self._guide
        if not is_large(self.problem):
            return Order.BY_CHANCE
        if not (self.kept or self.has_disjunctions) and number % 2 == 1:
            return Order.BY_SIZE
        return Order.BY_GRAPH if number else Order.BY_CHANCE

    def _placed(self, rough: Floats) -> Steps[Floats | None]:
        return (yield from repaired(self.problem, rough, _GRAPHS, self.rng)) if self.can_place else None

    def _legalised(self, rough: Floats, steps_per_pair: float) -> Steps[Floats | None]:
        """If that fails while there is no layout, the boxes with the most violations may prove that there is none."""
        work = _LEGALISING * len(self.problem.boxes) * math.sqrt(steps_per_pair)
        if is_large(self.problem):
            rough = yield from spread_evenly(self.problem, rough)
        attempt = yield from legalise(self.problem, rough, work, self.rng, self.incumbent.offer_attempt)
        if attempt.violation == 0:
            return attempt.edges
        # On a crowded floor the last slivers go only if all boxes move at once.
        if (placed := (yield from self._placed(attempt.edges))) is not None:
            return placed
        if not self.incumbent.layout:
            conflict = yield from conflict_among(
                self.incumbent.lenient, attempt.violation_counts, _CONFLICT_SHARE * work
            )
            self.incumbent.conflict = self.incumbent.conflict or conflict
        return None


def partners_of(scaled: Scaled) -> Partners:
    flows = scaled.problem.flows
    return Partners(flows["first"], flows["second"], flows["weight"], len(scaled.order))
