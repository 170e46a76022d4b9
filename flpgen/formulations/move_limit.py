"""The narrower problem of `--moves K`: all but K boxes keep today's rectangles.

A kept box is judged as `check` judges it, so it may be past its side bounds, or valid only within the tolerances.
A moved one is placed like any other. docs/theory/branch-and-bound.md has the method.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import chain
from numbers import Integral

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.errors import InputError, quote, some
from flpgen.layout.check import check, in_order
from flpgen.layout.placed import Layout, Placement, to_arrays
from flpgen.layout.violations import Violation
from flpgen.problem.instance import Instance

Pair = tuple[int, int]

#: Less than this share of the floor, or of a side, is the rounding of doubles. Less than the second is below every
#: slack that a bound allows for.
_ROUNDING, _NEGLIGIBLE = 1e-13, 1e-9
#: The search for the fewest moves looks at so many pairs at most.
_COVER_WORK = 500_000
_FAULTS_SHOWN = 3


def check_moves(moves: int | None, has_today: bool) -> None:
    if moves is None:
        return
    if isinstance(moves, bool) or not isinstance(moves, Integral) or moves < 0:
        raise InputError(f"found {quote(moves)}; give a whole number of boxes from 0 up", "--moves")
    if not has_today:
        raise InputError("moves are counted from today's layout; give that with --start-from", "--moves")


class MoveLimit:
    """For an instance that has its aspect limit. Boxes go by their position in it."""

    def __init__(self, instance: Instance, today: Layout, most: int, area_tol: float) -> None:
        self.instance, self.most, self.area_tol = instance, min(int(most), len(instance.boxes)), area_tol
        # The result is checked without the allowances for the digits of today's file.
        self.today = Layout([Placement(name, *map(float, rest)) for name, *rest in in_order(instance, today).boxes])
        self._positions = {box.name: k for k, box in enumerate(instance.boxes)}
        #: Which boxes have only one rectangle to take.
        self.is_fixed: Mask = instance.pinned & (instance.lb == instance.ub).all(axis=0)
        #: Which boxes break a rule whatever the others do.
        self.must_move: Mask = np.zeros(len(instance.boxes), dtype=bool)
        #: Where the boxes stand until a choice is made: as today, but a fixed one that must move is at its pin.
        self.places = self.today
        self._faults = self._put_fixed_boxes_back()
        for boxes in self._faults:
            if len(movable := [k for k in boxes if not self.is_fixed[k]]) == 1:
                self.must_move[movable] = True
        #: Of each of these pairs, one at least must move.
        self.pairs: list[Pair] = [(boxes[0], boxes[-1]) for boxes in self._faults if not self.must_move[[*boxes]].any()]

    def faults(self, layout: Layout, area_tol: float) -> dict[tuple[int, ...], Violation]:
        """A violation for each box and each pair that has any."""
        violations = check(self.instance, layout, area_tol=area_tol).violations
        return {tuple(sorted(self._positions[name] for name in fault.boxes)): fault for fault in violations[::-1]}

    def _put_fixed_boxes_back(self) -> dict[tuple[int, ...], Violation]:
        """Returns the faults that are left. At its pin, a box may be in the way of others."""
        while True:
            faults = self.faults(self.places, self.area_tol)
            stuck = [boxes for boxes in faults if self.is_fixed[[*boxes]].all() and not self.must_move[[*boxes]].all()]
            if not stuck:
                return dict(sorted(faults.items()))
            misplaced = [boxes[0] for boxes in stuck if len(boxes) == 1] or list(chain.from_iterable(stuck))
            self.must_move[misplaced] = True
            at_pins = np.vstack([self.instance.corners, self.instance.lb]).T.tolist()
            boxes = [Placement(box.name, *at_pin) for box, at_pin in zip(self.instance.boxes, at_pins, strict=True)]
            self.places = self.keeping(Layout(boxes), self.must_move)

    def keeping(self, layout: Layout, moves: Mask) -> Layout:
        """The layout's rectangles for the boxes that move, and today's for the others."""
        both = zip(layout.boxes, self.today.boxes, moves.tolist(), strict=True)
        return Layout([new if is_moved else old for new, old, is_moved in both])

    def moved(self, layout: Layout) -> Mask:
        return np.array([new != old for new, old in zip(layout.boxes, self.today.boxes, strict=True)])

    def allows(self, moves: Mask) -> bool:
        """Whether all other boxes may stay."""
        is_mended = moves[self.must_move].all() and all(moves[i] or moves[j] for i, j in self.pairs)
        return bool(is_mended and moves.sum() <= self.most)

    def why_too_few(self) -> str | None:
        """If today's faults take more moves than there are."""
        fewest = int(self.must_move.sum()) + _least_cover(self.pairs)
        if fewest <= self.most:
            return None
        names = [box.name for box in self.instance.boxes]
        which = [some(names[k] for k in np.flatnonzero(self.must_move).tolist())] * bool(self.must_move.any())
        which += [f"{quote(names[i])} or {quote(names[j])}" for i, j in self.pairs]
        faults = [fault.message for fault in self.faults(self.today, self.area_tol).values()][::-1]
        return (
            f"{self.most} move(s) are too few, as at least {fewest} must mend today's layout: {_first(which)}. "
            f"Today, {_first(faults)}"
        )

    @cached_property
    def slack(self) -> float:
        """A share of the floor by which no boxes that may all stay miss a rule on their places.

        A box that is a little too small may have been rounded, and at its full size must still fit its old gap.
        """
        if self._is_any_too_small():
            return self.today.slack
        for slack in (_ROUNDING, _NEGLIGIBLE):
            violations = check(self.instance, replace(self.places, slack=slack)).violations
            missed = (fault.boxes for fault in violations if fault.kind not in ("area", "shape"))
            if not any(self._may_stay(sorted(self._positions[name] for name in names)) for names in missed):
                return 0.0 if slack == _ROUNDING else slack
        return self.today.slack

    def _is_any_too_small(self) -> bool:
        sides, least = self.sides, 1 - _NEGLIGIBLE
        is_small = (sides < self.instance.lb * least).any(axis=0) | (sides.prod(axis=0) < self.instance.areas * least)
        return bool(is_small[~self.must_move].any())

    def _may_stay(self, boxes: list[int]) -> bool:
        return not (self.must_move & ~self.is_fixed)[boxes].any() and tuple(boxes) not in self._faults

    @cached_property
    def sides(self) -> Floats:
        """Today's, indexed [axis, box]. A box that must move has some within its bounds instead."""
        return np.where(self.must_move, self.instance.ub, to_arrays(self.places)[1])

    @cached_property
    def is_narrowing(self) -> bool:
        """Whether each layout with these moves is one that the bounds of the instance itself hold for."""
        return bool((self.sides <= self.instance.ub * (1 + _NEGLIGIBLE)).all()) and self.slack <= _NEGLIGIBLE


def _first(texts: list[str]) -> str:
    more = [f"and {len(texts) - _FAULTS_SHOWN} more"] if len(texts) > _FAULTS_SHOWN else []
    return "; ".join(texts[:_FAULTS_SHOWN] + more)


def matching_size(pairs: list[Pair]) -> int:
    """So many of the pairs share no box, and so each takes a move of its own."""
    matched: set[int] = set()
    for pair in pairs:
        if matched.isdisjoint(pair):
            matched.update(pair)
    return len(matched) // 2


def _least_cover(pairs: list[Pair]) -> int:
    """The size of a minimum vertex cover, by iterative deepening; or a lower bound, if that takes too long."""
    size, work = matching_size(pairs), 0
    while True:
        stack = [(pairs, size)]
        while stack:
            left, spare = stack.pop()
            work += len(left)
            if not left or work > _COVER_WORK:
                return size
            if matching_size(left) <= spare:
                # The box with the most pairs moves, or else all its partners do.
                [(box, _)] = Counter(chain.from_iterable(left)).most_common(1)
                for taken in ({other for pair in left if box in pair for other in pair} - {box}, {box}):
                    if len(taken) <= spare:
                        stack.append(([pair for pair in left if taken.isdisjoint(pair)], spare - len(taken)))
        size += 1
