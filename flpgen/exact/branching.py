"""What to branch on, and the constraints that each child adds."""

from __future__ import annotations

from flpgen.arrays import Floats, Record, Records
from flpgen.exact.disjuncts import VIOLATED, first_violated, set_constraint, write_disjunct
from flpgen.exact.problem import BOTTOM, LEFT, MIRROR_X, MIRROR_Y, RIGHT, TOP, TRANSPOSE, Problem, gaps_between
from flpgen.runtime.compiling import inner

#: Where a box lies as seen from another, or how it is turned, or from FIRST_DISJUNCT on the disjunct that holds.
LEFT_OF, RIGHT_OF, BELOW, ABOVE, LYING, STANDING, ROOT, FIRST_DISJUNCT = range(8)
#: An overlap of less than this share of a box's least side waits for the deeper ones, as it barely lifts the bound.
_DEEP = 0.4
#: The next deep overlap in the order goes first if its area is this many times as large.
_OVERTAKING = 2.0


@inner
def next_branch(problem: Problem, x: Floats, settled: int) -> tuple[int, int, int, int]:
    """The first and last child, and the two boxes or the disjunction that they are about, which is -1 at a leaf.

    A violated disjunction goes before the overlaps of its later box.
    """
    box, other = _branching_pair(problem, x, settled)
    disjunction = first_violated(problem, x, settled, box + 1 if box >= 0 else len(problem.boxes))
    if disjunction >= 0:
        return (
            FIRST_DISJUNCT + problem.disjunctions[disjunction].first,
            FIRST_DISJUNCT + problem.disjunctions[disjunction].end - 1,
            disjunction,
            -1,
        )
    return (LEFT_OF, ABOVE, box, other) if other >= 0 else (LYING, STANDING, box, other)


@inner
def _branching_pair(problem: Problem, x: Floats, settled: int) -> tuple[int, int]:
    """The two boxes to branch on: the earliest that overlaps another deeply, and the one that it overlaps most.

    The second is -1 if the box is instead neither lying nor standing. Both are -1 if all is well.
    """
    least = VIOLATED * problem.tolerance
    first, first_area, shallow = (-1, -1), 0.0, (-1, -1)
    for box in range(settled, len(problem.boxes)):
        rules = problem.boxes[box]
        other, area, depth = _worst_overlap(problem, x, box, least)
        if other >= 0 and depth > _DEEP * min(rules.lb[0], rules.lb[1]):
            if first[0] >= 0:
                return (box, other) if area > _OVERTAKING * first_area else first
            first, first_area = (box, other), area
        elif rules.turns and first[0] < 0 and not _is_turned(rules, x[4 * box : 4 * box + 4], least):
            return box, -1
        elif other >= 0 and shallow[0] < 0:
            shallow = (box, other)
    return first if first[0] >= 0 else shallow


@inner
def _worst_overlap(problem: Problem, x: Floats, box: int, least: float) -> tuple[int, float, float]:
    """The earlier or fixed box that this one overlaps most, or -1; and the overlap's area and depth."""
    worst, area, depth = -1, 0.0, 0.0
    for earlier in range(box + problem.obstacles):
        other = earlier if earlier < box else earlier - box + len(problem.boxes)
        gap_x, gap_y = gaps_between(problem, box, other)
        along_x = min(x[4 * box + RIGHT] - x[4 * other + LEFT], x[4 * other + RIGHT] - x[4 * box + LEFT]) + gap_x
        along_y = min(x[4 * box + TOP] - x[4 * other + BOTTOM], x[4 * other + TOP] - x[4 * box + BOTTOM]) + gap_y
        if min(along_x, along_y) > least and along_x * along_y > area:
            worst, area, depth = other, along_x * along_y, min(along_x, along_y)
    return worst, area, depth


@inner
def _is_turned(box: Record, edges: Floats, least: float) -> bool:
    """Whether a box that may turn has one of its two shapes."""
    w, h = edges[RIGHT] - edges[LEFT], edges[TOP] - edges[BOTTOM]
    return min(w, h) <= box.lb[0] + least and max(w, h) >= box.ub[0] - least


@inner
def is_needed(child: int, symmetry: int) -> bool:
    """False if each of the child's layouts has an image, of the same cost, in a sibling."""
    if child == RIGHT_OF:
        return not symmetry & MIRROR_X
    if child == BELOW:
        return not symmetry & TRANSPOSE
    if child == ABOVE:
        return not symmetry & (TRANSPOSE | MIRROR_Y)
    return True


@inner
def symmetry_after(child: int, symmetry: int) -> int:
    if child in (LEFT_OF, RIGHT_OF):
        return symmetry & MIRROR_Y
    if child in (BELOW, ABOVE):
        return symmetry & MIRROR_X
    return symmetry & (MIRROR_X | MIRROR_Y) if child in (LYING, STANDING) else 0


@inner
def write_constraints(problem: Problem, constraints: Records, node: Record) -> None:
    """Put the node's own constraints after its parent's, where a sibling's may be."""
    at, child, own, other = node.parent_constraints, node.child, 4 * node.box, 4 * node.other
    gap_x, gap_y = gaps_between(problem, node.box, node.other) if child <= ABOVE else (0.0, 0.0)
    if child == LEFT_OF:
        at = set_constraint(constraints, at, other + LEFT, own + RIGHT, gap_x)
    elif child == RIGHT_OF:
        at = set_constraint(constraints, at, own + LEFT, other + RIGHT, gap_x)
    elif child == BELOW:
        at = set_constraint(constraints, at, other + BOTTOM, own + TOP, gap_y)
    elif child == ABOVE:
        at = set_constraint(constraints, at, own + BOTTOM, other + TOP, gap_y)
    elif child >= FIRST_DISJUNCT:
        at = write_disjunct(
            problem, problem.disjunctions[node.box], problem.disjuncts[child - FIRST_DISJUNCT], constraints, at
        )
    elif child != ROOT:
        long, short = (own + LEFT, own + BOTTOM) if child == LYING else (own + BOTTOM, own + LEFT)
        at = set_constraint(constraints, at, long + 1, long, problem.boxes[node.box].ub[0])
        at = set_constraint(constraints, at, short, short + 1, -problem.boxes[node.box].lb[0])
    if child in (BELOW, ABOVE):
        # The two are not apart along x, as such layouts belong to the first two children.
        at = set_constraint(constraints, at, own + RIGHT, other + LEFT, -gap_x)
        at = set_constraint(constraints, at, other + RIGHT, own + LEFT, -gap_x)
    node.constraints = at
