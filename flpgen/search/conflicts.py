"""Conflicts: a few boxes and rules that are infeasible even with all the others gone, found by a deletion filter."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Indices
from flpgen.exact import tree
from flpgen.exact.problem import FORBIDDEN, PINNED, Problem, renumbered, sides_of, symmetry_of
from flpgen.exact.proof import most_threads
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.state import allocate_tree
from flpgen.runtime.steps import SLICE, Steps

#: The numbers of boxes with the most violations that are tried alone.
_SUSPECTS = (2, 3, 4, 6, 8)
#: The work of one proof in the deletion filter: a quick pass drops most, and a patient one sees to the rest.
_WORK_BY_PASS = (2e7, 2e9)
#: The work of setting a proof up in Python.
_SETTING_UP = 300_000
#: A sum of lengths counts as too long only beyond this factor, which is more than rounding can have added.
_ROUNDING = 1 + 1e-12
#: Fewer boxes are left to the tree, and make no row worth the name.
_SHORTEST_ROW = 3


class Part(NamedTuple):
    """Some of a problem's boxes, obstacles and disjunctions, by their numbers in rising order."""

    boxes: Indices
    disjunctions: Indices


def whole_of(problem: Problem) -> Part:
    return Part(np.arange(len(problem.boxes) + problem.obstacles), np.arange(len(problem.disjunctions)))


def _among(problem: Problem, boxes: Indices, disjunctions: Indices) -> Part:
    """A disjunction goes with either of its boxes."""
    listed = problem.disjunctions[disjunctions]
    return Part(boxes, disjunctions[np.isin(listed["box"], boxes) & np.isin(listed["other"], boxes)])


def _alone(whole: Problem, part: Part) -> Problem:
    number, movable = np.full(len(whole.fixity), -1), int(part.boxes.searchsorted(len(whole.boxes)))
    number[part.boxes] = np.arange(len(part.boxes))
    boxes, fixed = whole.boxes[part.boxes[:movable]], whole.fixed[part.boxes[movable:] - len(whole.boxes)]
    disjunctions = renumbered(whole.disjunctions[part.disjunctions], number, movable)
    return whole._replace(
        boxes=boxes,
        fixed=fixed,
        obstacles=len(fixed),
        fixity=whole.fixity[part.boxes],
        disjunctions=disjunctions,
        flows=whole.flows[:0],
        constant=0.0,
        symmetry=symmetry_of(boxes, len(fixed), disjunctions),
    )


def overfull_row(problem: Problem, part: Part) -> Part | None:
    """The fewest of the part's broadest boxes that must stand in a single row, and are too long for that.

    The tree would have to try all their orders.
    """
    boxes = part.boxes[problem.fixity[part.boxes] < FORBIDDEN]
    if len(boxes) < _SHORTEST_ROW:
        return None
    # Each box is longer by the gap, but for several pinned ones, which may touch each other.
    is_pinned = problem.fixity[boxes] == PINNED
    padding = np.where(is_pinned & (is_pinned.sum() > 1), 0.0, problem.gap)
    slack = np.array([problem.slack_x, problem.slack_y])
    sides = np.vstack([problem.boxes["lb"], sides_of(problem.fixed)])[boxes] + padding[:, None] - slack
    far_edges = np.vstack([problem.boxes["high"], problem.fixed[: problem.obstacles, 1::2]]).max(axis=0)
    room = (far_edges + problem.gap - slack) * _ROUNDING
    for along, across in ((0, 1), (1, 0)):
        broadest = np.argsort(-sides[:, across], kind="stable")
        # If a box does not fit beside the next broader one, it fits beside none of the broader ones.
        in_line = sides[broadest[:-1], across] + sides[broadest[1:], across] > room[across]
        row = broadest[: 1 + np.count_nonzero(in_line)]
        row = row[np.argsort(-sides[row, along], kind="stable")]
        too_long = np.flatnonzero(sides[row, along].cumsum() > room[along])
        if len(too_long) and too_long[0] + 1 >= _SHORTEST_ROW:
            return Part(np.sort(boxes[row[: too_long[0] + 1]]), part.disjunctions[:0])
    return None


def is_conflict(whole: Problem, part: Part, work: float) -> Steps[bool | None]:
    """Whether the part has no layout, so that the whole has none. None if the tree cannot tell within this work."""
    problem = _alone(whole, part)
    yield _SETTING_UP
    if len(problem.boxes) and overfull_row(whole, part):
        return True
    if not len(problem.boxes) or not most_threads(problem):
        return None
    state = allocate_tree(problem)
    counters, outcome = state.workspace.counters[0], tree.PAUSED
    tree.set_root(problem, state, np.zeros(0, CONSTRAINT_TYPE), 0, problem.symmetry)
    while outcome == tree.PAUSED and counters["work"] < work:
        before = int(counters["work"])
        outcome = tree.explore(problem, state, math.inf, SLICE, sys.maxsize)
        yield int(counters["work"]) - before
    if outcome == tree.FINISHED and counters["bound"] == math.inf:
        return True
    return False if outcome == tree.FOUND else None


def conflict_among(problem: Problem, violation_counts: Indices, work: float) -> Steps[Part | None]:
    """Try the boxes with the most violations, with all obstacles. So a conflict is found among thousands."""
    ranked, (everything, disjunctions) = np.argsort(-violation_counts, kind="stable"), whole_of(problem)
    for count in _SUSPECTS:
        part = _among(problem, np.append(np.sort(ranked[:count]), everything[len(violation_counts) :]), disjunctions)
        if (yield from is_conflict(problem, part, work / len(_SUSPECTS))):
            return part
    return None


class DeletionFilter:
    """Drops boxes and disjunctions from a part that conflicts, while it still does. `part` may be read at any pause."""

    def __init__(self, problem: Problem, part: Part) -> None:
        self._problem, self.part = problem, part

    def steps(self) -> Steps[None]:
        """First half of them at a time, then a quarter, and at last one by one. A row is narrowed by counting."""
        if row := overfull_row(self._problem, self.part):
            self.part = row
            return
        for work in _WORK_BY_PASS:
            size = 1 + max(map(len, self.part))
            while size > 1:
                size = (size + 1) // 2
                yield from self._drop_in_turn(size, work)

    def _drop_in_turn(self, size: int, work: float) -> Steps[None]:
        """The later boxes go first, as they matter least to the tree's order."""
        for field in Part._fields:
            listed = getattr(self.part, field)[::-1]
            for first in range(0, len(listed), size):
                left = np.setdiff1d(getattr(self.part, field), listed[first : first + size])
                smaller = _among(self._problem, *self.part._replace(**{field: left}))
                if (yield from is_conflict(self._problem, smaller, work)):
                    self.part = smaller
