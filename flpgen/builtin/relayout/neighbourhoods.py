"""Large neighbourhood search over the boxes that move: a few are placed anew, and others go back in exchange."""

from __future__ import annotations

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.builtin.relayout.incumbent import MovesIncumbent
from flpgen.builtin.relayout.problem import whole_edges
from flpgen.exact.problem import centres_of, cost
from flpgen.formulations.move_limit import matching_size
from flpgen.runtime.steps import Steps
from flpgen.search.incumbent import BETTER
from flpgen.search.legalisation.constraint_graph import TOUCHING, Placer
from flpgen.search.random_numbers import seeded
from flpgen.search.searcher import partners_of

_FREE, _HELD, _LEFT_OUT = range(3)
#: The kinds of step on a box and another: whether they swap their rectangles first, and what each then is.
_KINDS = (
    (False, _FREE, _LEFT_OUT),
    (False, _HELD, _LEFT_OUT),
    (False, _FREE, _HELD),
    (False, _FREE, _FREE),
    (True, _HELD, _HELD),
    (True, _HELD, _FREE),
)
#: The most boxes that one step places, of which the tree branches on at most the second number, with so many nodes.
_WINDOW, _MOST_FREE, _NODES = 16, 4, 300
#: A box's neighbours are the nearest so many.
_NEAREST = 6
#: How often a step begins with a box that has moved already, goes to a partner's neighbour rather than its own, and
#: lets a box go back though the moves would suffice.
_AGAIN, _TO_PARTNER, _GOING_BACK = 0.4, 0.6, 0.2
#: How often a box in the way of one that goes back does so too, rather than find a new place.
_UNDOING = 0.7
#: How often one more neighbour joins a step.
_JOINING = 0.4
#: The steps of the first round for each move, and their growth by round.
_FIRST_STEPS, _GROWTH = 60, 1.2
#: The range of a round's first temperature, as a share of what a move has saved; and the last as a share of the first.
_TEMPERATURES, _COOLING = (0.02, 0.5), 0.05
#: How often a round begins at today's layout rather than the best one.
_AFRESH = 0.25
#: The work of a step in Python, and more for each box and each flow. A check takes a tenth of the last for each box.
_CHOOSING, _PER_BOX, _PER_FLOW, _BETWEEN_CHECKS = 250_000, 300, 60, 300_000


class _State(NamedTuple):
    """The boxes that have moved keep all their rules. Those that have not may still break some."""

    cost: float
    edges: Floats
    moves: Mask


class MovesSearch:
    """One thread's anytime search. Each better layout goes to the incumbent."""

    def __init__(self, best: MovesIncumbent, seed: int, number: int) -> None:
        self._best, self._relayout, self._rng = best, best.relayout, np.random.default_rng([seed, number])
        relayout = best.relayout
        self._problem, self._count, self._partners = relayout.problem, relayout.count, partners_of(relayout.scaled)
        self._placer = Placer(self._problem, min(_WINDOW, relayout.most), seeded(self._rng))
        self._pairs = np.array(relayout.pairs, dtype=np.intp).reshape(-1, 2)
        self._today = _State(cost(self._problem, relayout.today), relayout.today, np.zeros(self._count, dtype=bool))
        self._unchecked: _State | None = None

    def steps(self) -> Steps[None]:
        """Search for ever. Some box must be able to move."""
        since_check, pause = 0, _BETWEEN_CHECKS * self._count
        for work in self._rounds():
            since_check += work
            if since_check >= pause or not self._best.found:
                self.submit()
                since_check = 0
            yield work

    def submit(self) -> None:
        """Offer what was found since the last check."""
        if self._unchecked:
            self._best.offer(self._unchecked.edges, self._unchecked.moves)
            self._unchecked = None

    def _rounds(self) -> Steps[None]:
        """Simulated annealing. While today's faults are not all mended, a step mends one at any cost."""
        for number in count():
            self.submit()
            found, length = self._best.found, int(_FIRST_STEPS * self._relayout.most * _GROWTH ** min(number, 20))
            state = _State(*found[:3]) if found and self._rng.random() > _AFRESH else self._today
            share = math.exp(self._rng.uniform(*np.log(_TEMPERATURES)))
            for step in range(length):
                faulty, allowance = self._faulty(state.moves), math.inf
                if not len(faulty):
                    least = min(state.cost, self._best.cost)
                    saved = abs(self._today.cost - least) / max(int(state.moves.sum()), 1)
                    allowance = share * _COOLING ** (step / length) * saved * self._rng.exponential()
                yield _CHOOSING + _PER_BOX * len(state.edges) + _PER_FLOW * len(self._problem.flows)
                state = (yield from self._step(state, faulty, state.cost * (1 - BETTER) + allowance)) or state
                least = self._unchecked.cost if self._unchecked else self._best.cost
                if state.cost < least * (1 - BETTER) and not len(self._faulty(state.moves)):
                    self._unchecked = state

    def _broken_pairs(self, moves: Mask) -> Indices:
        return self._pairs[~moves[self._pairs].any(axis=1)]

    def _faulty(self, moves: Mask) -> Indices:
        """The boxes that still break a rule, each once for each of its faults."""
        return np.append(np.flatnonzero(self._relayout.must_move & ~moves), self._broken_pairs(moves))

    def _moves_needed(self, moves: Mask) -> int:
        """At least so many, if these boxes move."""
        moves = moves | self._relayout.must_move
        return int(moves.sum()) + matching_size(self._broken_pairs(moves).tolist())

    def _step(self, state: _State, faulty: Indices, cutoff: float) -> Steps[_State | None]:
        """Free boxes are branched on. Held ones keep the relative positions of their rough edges."""
        box = int(self._rng.choice(faulty)) if len(faulty) else self._drawn_box(state)
        rough, moves = state.edges.copy(), state.moves.copy()
        free, held = self._neighbourhood(box, rough)
        moves[free + held] = True
        if not self._make_up(rough, moves, free, held):
            return None
        # Boxes that have moved anyway may shift to make room.
        distance = abs(centres_of(rough[: self._count])[:, None] - centres_of(rough[free + held])).max(axis=2)
        others = [k for k in distance.min(axis=1).argsort().tolist() if moves[k] and k not in free + held]
        held += others[: _WINDOW - len(free + held)]
        window = self._relayout.window(self._problem, rough, np.array(held + sorted(free)))
        found = yield from self._placer.place(window, len(held), cutoff, _NODES * len(free), True)
        if found is None:
            return None
        edges = whole_edges(window, found)
        return _State(cost(self._problem, edges), edges, moves)

    def _drawn(self, odds: Floats) -> int:
        return int((self._rng.exponential(size=len(odds)) / (odds + 1e-300)).argmin())

    def _drawn_box(self, state: _State) -> int:
        """One that has moved, or any by what its flows could save."""
        if state.moves.any() and self._rng.random() < _AGAIN:
            return self._drawn(state.moves * 1.0)
        flows = self._problem.flows
        gains = (self._relayout.flow_costs(state.edges) - flows["weight"] * flows["least"]).clip(min=0)
        by_box = sum(np.bincount(flows[end], gains, len(state.edges)) for end in ("first", "second"))
        by_box = np.asarray(by_box)[: self._count]
        # A box with no flow can be in the way.
        return self._drawn(by_box + by_box.mean() / 4)

    def _neighbour(self, edges: Floats, of: int, taken: list[int]) -> int | None:
        low, high = edges[: self._count, ::2], edges[: self._count, 1::2]
        gaps = np.maximum(low - edges[of, 1::2], edges[of, ::2] - high).max(axis=1)
        nearest = [k for k in gaps.argsort()[: _NEAREST + len(taken)].tolist() if k not in taken][:_NEAREST]
        return nearest[self._rng.integers(len(nearest))] if nearest else None

    def _neighbourhood(self, box: int, rough: Floats) -> tuple[list[int], list[int]]:
        """The free boxes and the held ones. The box may take another's place in `rough`, and that one its own."""
        rng, centres = self._rng, centres_of(rough)
        odds = self._partners.row(box) * abs(centres - centres[box]).sum(axis=1)
        anchor = self._drawn(odds) if odds.any() and rng.random() < _TO_PARTNER else box
        other = self._neighbour(rough, anchor, [box]) if self._relayout.most > 1 else None
        if other is None:
            return [box], []
        is_swapped, *roles = _KINDS[rng.integers(len(_KINDS))]
        if is_swapped:
            rough[[box, other]] = rough[[other, box]]
        free, held = ([k for k, role in zip((box, other), roles, strict=True) if role == one] for one in (_FREE, _HELD))
        while len(free + held) < min(self._relayout.most, _WINDOW // 2) and rng.random() < _JOINING:
            if (joining := self._neighbour(rough, int(rng.choice(free + held)), free + held)) is not None:
                (free if len(free) < _MOST_FREE - 1 and rng.random() < 0.5 else held).append(joining)
        return free, held

    def _make_up(self, rough: Floats, moves: Mask, free: list[int], held: list[int]) -> bool:
        """Send boxes back to today's places until the moves suffice. False if they cannot be made to."""
        relayout, rng = self._relayout, self._rng
        going: list[int] = []
        wants_one = rng.random() < _GOING_BACK
        while going or wants_one or self._moves_needed(moves) > relayout.most:
            # Of a pair that breaks a rule, the only one that has moved stays away.
            may_go = moves & ~relayout.must_move
            may_go[free + held] = may_go[self._pairs[~moves[self._pairs].all(axis=1)]] = False
            if not going and not may_go.any():
                return self._moves_needed(moves) <= relayout.most
            box, wants_one = going.pop() if going else self._drawn(may_go * 1.0), False
            if not may_go[box]:
                free.append(box)
            else:
                moves[box], rough[box] = False, relayout.today[box]
                for other in self._in_the_way(rough, moves, box):
                    if other not in free + held + going:
                        (going if rng.random() < _UNDOING else free).append(other)
            if len(free) > _MOST_FREE:
                return False
        return True

    def _in_the_way(self, edges: Floats, moves: Mask, box: int) -> list[int]:
        """The boxes that have moved, and are too close to this one or under a rule with it."""
        own, listed = edges[: self._count], self._problem.disjunctions
        depths = np.minimum(own[:, 1::2] - own[box, ::2], own[box, 1::2] - own[:, ::2]) + self._problem.gap
        is_bound = np.zeros(len(edges), dtype=bool)
        is_bound[listed["other"][listed["box"] == box]] = is_bound[listed["box"][listed["other"] == box]] = True
        return np.flatnonzero(moves & (is_bound[: self._count] | (depths.min(axis=1) > TOUCHING))).tolist()
