"""A layout problem as compiled code sees it.

The floor's longer side is 1, and the flows sum to 1. A layout is an array of *edges*, indexed [box, edge]
with the edges LEFT, RIGHT, BOTTOM, TOP, so that the low edge along an axis is `2 * axis`. The boxes that can
move or change shape come first, in the order in which the tree places them. The fixed ones follow, among
them the forbidden regions (notches and blocked places), and last the terminals, as fixed boxes with no size.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.runtime.compiling import entry, inner

LEFT, RIGHT, BOTTOM, TOP = range(4)

#: `low` and `high` bound the room that a box may lie in, and `lb` and `ub` its sides, along each axis.
#: A pinned box has its corner at `low`. One that turns is `lb[0]` by `ub[1]`, or `ub[0]` by `lb[1]`.
#: `footprint` is about its area with each side longer by the gap.
BOX = np.dtype(
    [(name, "f8", 2) for name in ("low", "high", "lb", "ub")]
    + [("area", "f8"), ("footprint", "f8"), ("pinned", "?"), ("turns", "?")],
    align=True,
)
#: `first` can move; `second` may be fixed. `least` is their least distance.
FLOW = np.dtype([("first", "u4"), ("second", "u4"), ("weight", "f8"), ("least", "f8")])

#: How firmly a box stands. Two keep the clearance from each other unless these add up to FORBIDDEN or more.
FREE, PINNED, FORBIDDEN = range(3)
#: Bits for the images of a layout that are as good as itself.
MIRROR_X, MIRROR_Y, TRANSPOSE = 1, 2, 4


class Problem(NamedTuple):
    boxes: Records
    #: The edges of the fixed boxes, largest first, which are numbered on from the others.
    fixed: Floats
    #: How many of those take room. The rest are terminals.
    obstacles: int
    #: For all boxes, how firmly they stand in the instance. A window also fixes others.
    fixity: Indices
    #: The area that the instance's fixed boxes, notches and blocked places take.
    taken: float
    #: The placement rules, as in `problem.disjunctions`, but for the notches and blocked places.
    disjunctions: Records
    disjuncts: Records
    flows: Records
    euclidean: bool
    #: The cost of the flows between fixed boxes.
    constant: float
    #: The clearance between two boxes.
    gap: float
    #: In a relaxation, the lengths by which two boxes may be too close along x and along y.
    slack_x: float
    slack_y: float
    #: The feasibility tolerance: the length by which a row may be violated.
    tolerance: float
    symmetry: int


@inner
def gap_between(problem: Problem, box: int, other: int) -> float:
    return 0.0 if problem.fixity[box] + problem.fixity[other] >= FORBIDDEN else problem.gap


@inner
def gaps_between(problem: Problem, box: int, other: int) -> tuple[float, float]:
    """Along x and along y, less the slack. Below zero, the boxes may overlap by that much."""
    gap = gap_between(problem, box, other)
    return gap - problem.slack_x, gap - problem.slack_y


@inner
def zero_column(problem: Problem) -> int:
    """The number after the last edge's, which stands for the constant zero."""
    return 4 * len(problem.fixity)


@inner
def length(problem: Problem, dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy) if problem.euclidean else abs(dx) + abs(dy)


@entry
def cost(problem: Problem, edges: Floats) -> float:
    total = problem.constant
    for flow in problem.flows:
        one, other = edges[flow.first], edges[flow.second]
        dx = one[LEFT] + one[RIGHT] - other[LEFT] - other[RIGHT]
        dy = one[BOTTOM] + one[TOP] - other[BOTTOM] - other[TOP]
        total += flow.weight * length(problem, dx, dy) / 2
    return total


def centres_of(edges: Floats) -> Floats:
    """Indexed [box, axis]."""
    return (edges[:, ::2] + edges[:, 1::2]) / 2


def sides_of(edges: Floats) -> Floats:
    """Indexed [box, axis]."""
    return edges[:, 1::2] - edges[:, ::2]


def blank_edges(problem: Problem) -> Floats:
    """A layout in which only the fixed boxes have their places."""
    return np.vstack([np.zeros((len(problem.boxes), 4)), problem.fixed])


def renumbered(disjunctions: Records, number: Indices, movable: int) -> Records:
    """The disjunctions under new numbers of their boxes. One goes if a box has none (-1), or if none can move."""
    if not len(disjunctions):
        return disjunctions
    box, other = number[disjunctions["box"]], number[disjunctions["other"]]
    earlier = np.minimum(box, other)
    kept = np.flatnonzero((earlier >= 0) & (earlier < movable))
    disjunctions = disjunctions[kept]
    disjunctions["box"], disjunctions["other"] = box[kept], other[kept]
    return disjunctions


def pair_bound(problem: Problem) -> float:
    """The cost with every pair at its least distance, less what rounding can have added."""
    total = problem.constant + float((problem.flows["weight"] * problem.flows["least"]).sum())
    return total * (1 - (len(problem.flows) + 16) * float(np.finfo(float).eps))


def is_tied(boxes: Records, disjunctions: Records) -> bool:
    """Whether a pin or a disjunction ties a box to a place. One between two boxes holds in every image of a layout."""
    return bool(boxes["pinned"].any() or (disjunctions["box"] == disjunctions["other"]).any())


def symmetry_of(boxes: Records, fixed: int, disjunctions: Records) -> int:
    """For boxes whose room is the whole floor, beside this many fixed ones and terminals."""
    if fixed or is_tied(boxes, disjunctions):
        return 0
    same_both_disjuncts = all((boxes[key][:, 0] == boxes[key][:, 1]).all() for key in ("high", "lb", "ub"))
    return MIRROR_X | MIRROR_Y | (TRANSPOSE if same_both_disjuncts else 0)
