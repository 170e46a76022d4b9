"""Finding a few boxes and rules that leave no layout even with all the others gone."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Indices
from flpgen.exact import tree
from flpgen.exact.problem import Problem, renumbered, symmetry_of
from flpgen.exact.proof import most_threads
from flpgen.exact.rows import LINK_TYPE
from flpgen.exact.state import allocate_tree
from flpgen.runtime.steps import SLICE, Steps

#: The numbers of boxes most at fault that are tried alone.
_SUSPECTS = (2, 3, 4, 6, 8)
#: The effort of one proof in narrowing: a quick pass drops most, and a patient one sees to the rest.
_EFFORTS = (2e7, 2e9)
#: The effort of setting a proof up in Python.
_SETTING_UP = 300_000


class Part(NamedTuple):
    """Some of a problem's boxes, obstacles and choices, by their numbers in rising order."""

    boxes: Indices
    choices: Indices


def whole_of(problem: Problem) -> Part:
    return Part(np.arange(len(problem.boxes) + problem.obstacles), np.arange(len(problem.choices)))


def _among(problem: Problem, boxes: Indices, choices: Indices) -> Part:
    """A choice goes with either of its boxes."""
    listed = problem.choices[choices]
    return Part(boxes, choices[np.isin(listed["box"], boxes) & np.isin(listed["other"], boxes)])


def _alone(whole: Problem, part: Part) -> Problem:
    number, movable = np.full(len(whole.fixity), -1), int(part.boxes.searchsorted(len(whole.boxes)))
    number[part.boxes] = np.arange(len(part.boxes))
    boxes, fixed = whole.boxes[part.boxes[:movable]], whole.fixed[part.boxes[movable:] - len(whole.boxes)]
    choices = renumbered(whole.choices[part.choices], number, movable)
    return whole._replace(
        boxes=boxes,
        fixed=fixed,
        obstacles=len(fixed),
        fixity=whole.fixity[part.boxes],
        choices=choices,
        flows=whole.flows[:0],
        constant=0.0,
        symmetry=symmetry_of(boxes, len(fixed), choices),
    )


def clashes(whole: Problem, part: Part, effort: float) -> Steps[bool]:
    """Whether the tree proves, within this effort, that the part has no layout. Then the whole has none."""
    problem = _alone(whole, part)
    yield _SETTING_UP
    if not len(problem.boxes) or not most_threads(problem):
        return False
    state = allocate_tree(problem)
    tally, outcome = state.work.tally[0], tree.PAUSED
    tree.plant(problem, state, np.zeros(0, LINK_TYPE), 0, problem.symmetry)
    while outcome == tree.PAUSED and tally["effort"] < effort:
        before = int(tally["effort"])
        outcome = tree.explore(problem, state, math.inf, SLICE, sys.maxsize)
        yield int(tally["effort"]) - before
    return bool(outcome == tree.FINISHED and tally["bound"] == math.inf)


def clash_among(problem: Problem, blame: Indices, effort: float) -> Steps[Part | None]:
    """Try the boxes that were most often at fault, with all obstacles. So a clash is found among thousands."""
    ranked, (everything, choices) = np.argsort(-blame, kind="stable"), whole_of(problem)
    for count in _SUSPECTS:
        part = _among(problem, np.append(np.sort(ranked[:count]), everything[len(blame) :]), choices)
        if (yield from clashes(problem, part, effort / len(_SUSPECTS))):
            return part
    return None


class Narrowing:
    """Drops boxes and choices from a part that clashes, while it still does. `part` may be read at any pause."""

    def __init__(self, problem: Problem, part: Part) -> None:
        self._problem, self.part = problem, part

    def steps(self) -> Steps[None]:
        """First half of them at a time, then a quarter, and at last one by one."""
        for effort in _EFFORTS:
            size = 1 + max(map(len, self.part))
            while size > 1:
                size = (size + 1) // 2
                yield from self._drop_in_turn(size, effort)

    def _drop_in_turn(self, size: int, effort: float) -> Steps[None]:
        """The later boxes go first, as they matter least to the tree's order."""
        for field in Part._fields:
            listed = getattr(self.part, field)[::-1]
            for first in range(0, len(listed), size):
                left = np.setdiff1d(getattr(self.part, field), listed[first : first + size])
                smaller = _among(self._problem, *self.part._replace(**{field: left}))
                if (yield from clashes(self._problem, smaller, effort)):
                    self.part = smaller
