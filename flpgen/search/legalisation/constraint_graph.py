"""The best places under a constraint graph of relative positions, by the tree's program. A few boxes may be free."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact import tree
from flpgen.exact.disjuncts import latest_box, nearest_disjunct, set_constraint, write_disjunct
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem, cost, gaps_between
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.state import BRANCH_CONSTRAINTS, allocate
from flpgen.problem.disjunctions import MOST_CONSTRAINTS
from flpgen.runtime.compiling import entry, inner
from flpgen.runtime.steps import SLICE, Steps
from flpgen.search.incumbent import BETTER
from flpgen.search.local_search.windows import Window
from flpgen.search.random_numbers import uniform

#: The work of setting a search up in Python.
_SETTING_UP = 30_000
#: The depth to which free boxes are branched on, and the open nodes that this can leave.
_DEPTH = 64
_SLOTS = 3 * _DEPTH
#: Boxes that overlap by less than this count as apart.
TOUCHING = 1e-9
_NOT_APART = -1


class Placer:
    """The memory for placing up to `boxes` boxes at a time, some of them free if `branches`."""

    def __init__(self, whole: Problem, boxes: int, random_state: Indices, branches: bool = True) -> None:
        total, held = len(whole.boxes) + len(whole.fixed), most_constraints(whole, boxes) + 1
        flows = min(len(whole.flows), boxes * total)
        self.state = allocate(boxes, total, flows, held + BRANCH_CONSTRAINTS * _DEPTH, _SLOTS if branches else 1)
        self._constraints, self._axes = np.zeros(held, CONSTRAINT_TYPE), np.zeros((boxes, boxes), np.int8)
        self._random_state = random_state

    def place(
        self,
        window: Window,
        kept: int,
        cutoff: float,
        nodes: int,
        at_random: bool,
        apart: tuple[int, int, float] | None = None,
    ) -> Steps[Floats | None]:
        """The window's best edges below the cutoff that this many nodes find, with its first `kept` boxes as they lie.

        A pair that is apart along both axes is kept so along the roomier, or else along one drawn `at_random`.
        `apart` is one more constraint.
        """
        problem, counters = window.problem, self.state.workspace.counters[0]
        count = relate(problem, window.edges, kept, at_random, self._random_state, self._axes, self._constraints)
        if apart:
            self._constraints[count] = apart
            count += 1
        counters["work"] = _SETTING_UP + 10 * kept * (len(problem.boxes) + problem.obstacles)
        tree.set_root(problem, self.state, self._constraints[:count], kept, 0)
        best = None
        while counters["open"] and counters["nodes"] <= nodes:
            if tree.explore(problem, self.state, cutoff, SLICE, nodes) == tree.FOUND:
                best = self.state.found.copy()
                cutoff = cost(problem, best) * (1 - BETTER)
            work, counters["work"] = int(counters["work"]), 0
            yield work
        return best


def most_constraints(whole: Problem, boxes: int) -> int:
    """The most that `relate` writes for so many boxes."""
    return boxes * boxes // 2 + MOST_CONSTRAINTS * len(whole.disjunctions)


@entry
def relate(
    problem: Problem,
    edges: Floats,
    kept: int,
    at_random: bool,
    random_state: Indices,
    axes: Indices,
    constraints: Records,
) -> int:
    """Hold the first `kept` boxes to their turns, relative positions and nearest disjuncts.

    Returns the number of constraints. A position relative to a fixed box needs none, as it narrows the box's room.
    """
    for k in range(kept):
        box = problem.boxes[k]
        if box.turns:
            long_axis = 0 if edges[k, RIGHT] - edges[k, LEFT] > edges[k, TOP] - edges[k, BOTTOM] else 1
            box.lb[long_axis], box.ub[1 - long_axis], box.turns = box.ub[long_axis], box.lb[1 - long_axis], False
        for other in range(len(problem.boxes), len(problem.boxes) + problem.obstacles):
            gaps = gaps_between(problem, k, other)
            axis, is_before = _relation(edges[k], edges[other], gaps, at_random, random_state)
            gap = gaps[axis]
            if is_before:
                box.high[axis] = min(box.high[axis], edges[other, 2 * axis] - gap)
            elif not box.pinned:
                box.low[axis] = max(box.low[axis], edges[other, 2 * axis + 1] + gap)
            elif box.low[axis] < edges[other, 2 * axis + 1] + gap - problem.tolerance:
                box.high[axis] = box.low[axis]  # The pin is on the wrong side, so there is no room.
        axes[k, k] = _NOT_APART
        for other in range(k):
            axis, is_before = _relation(
                edges[k], edges[other], gaps_between(problem, k, other), at_random, random_state
            )
            axes[k, other], axes[other, k] = (axis, _NOT_APART) if is_before else (_NOT_APART, axis)
    count = 0
    for before in range(kept):
        for after in range(kept):
            axis = axes[before, after]
            if axis != _NOT_APART and not _is_implied(axes, kept, before, after):
                gap = gaps_between(problem, before, after)[axis]
                count = set_constraint(constraints, count, 4 * after + 2 * axis, 4 * before + 2 * axis + 1, gap)
    for disjunction in problem.disjunctions:
        if latest_box(problem, disjunction) < kept:
            disjunct, _ = nearest_disjunct(problem, disjunction, edges[disjunction.box], edges[disjunction.other])
            count = write_disjunct(problem, disjunction, problem.disjuncts[disjunct], constraints, count)
    return count


@inner
def _relation(
    one: Floats, other: Floats, gaps: tuple[float, float], at_random: bool, random_state: Indices
) -> tuple[int, bool]:
    """An axis to keep two boxes apart on, in favour of the roomier, and whether the first comes first on it."""
    along_x = max(other[LEFT] - one[RIGHT], one[LEFT] - other[RIGHT]) - gaps[0]
    along_y = max(other[BOTTOM] - one[TOP], one[BOTTOM] - other[TOP]) - gaps[1]
    axis = 0 if along_x >= along_y else 1
    if at_random and min(along_x, along_y) > -TOUCHING:
        odds_x, odds_y = along_x + 2 * TOUCHING, along_y + 2 * TOUCHING
        axis = 0 if uniform(random_state) * (odds_x + odds_y) < odds_x else 1
    return axis, one[2 * axis] + one[2 * axis + 1] < other[2 * axis] + other[2 * axis + 1]


@inner
def _is_implied(axes: Indices, kept: int, before: int, after: int) -> bool:
    """Whether a third box lies between two, along their axis."""
    axis = axes[before, after]
    for between in range(kept):  # noqa: SIM110, as numba compiles no generator
        if axes[before, between] == axis and axes[between, after] == axis:
            return True
    return False
