"""A valid layout by packing: each box in turn goes into the lowest free rectangle that takes it.

The free rectangles are the maximal ones, so they flow around obstacles. Boxes that find no room move up the order,
and the packing is tried again.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices, Record
from flpgen.exact.problem import BOTTOM, FORBIDDEN, LEFT, RIGHT, TOP, Problem, blank_edges, sides_of
from flpgen.runtime.compiling import entry, inner
from flpgen.runtime.steps import Steps

#: The free rectangles kept for each box. More are rare, and leaving one out only wastes room.
_FREE_PER_BOX = 12
#: A box that found no room moves up by as much as this share of the order.
_PROMOTION = 0.5
#: How often a try that left out more than the last is still carried on from.
_RELAPSE = 0.05
#: A sideways step from a box's place in the floorplan weighs this much against a step up. It fades with each try.
_SIDEWAYS_WEIGHT, _FADING = 1.0, 0.97
#: The work of a try in Python.
_TRYING = 30_000


def pack(problem: Problem, floorplan: Floats | None, tries: int, rng: np.random.Generator) -> Steps[Floats | None]:
    """Pack from the bottom of the floorplan to its top, near to its places; or without one, large boxes first."""
    boxes, count = problem.boxes, len(problem.boxes)
    if floorplan is None:
        keys = -boxes["area"] * rng.uniform(1, 1.5, count)
        widths, targets, sideways_weight = np.sqrt(boxes["area"]), np.zeros(count), 0.0
    else:
        cells = floorplan[:count]
        keys = cells[:, BOTTOM] + cells[:, LEFT] / count
        across, up = (sides_of(cells) + problem.gap).T
        widths = np.sqrt(boxes["area"] * across / up)
        targets, sideways_weight = (cells[:, LEFT] + cells[:, RIGHT]) / 2, _SIDEWAYS_WEIGHT
    ranks = keys.argsort(kind="stable").argsort() / count
    edges = blank_edges(problem)
    free, is_out = np.zeros((_FREE_PER_BOX * (count + problem.obstacles) + 16, 4)), np.zeros(count, dtype=bool)
    base, least_missing = (ranks, widths, is_out.copy()), math.inf
    for _ in range(tries):
        order = np.lexsort((ranks, ~boxes["pinned"]))
        work = _pack_in_order(problem, order, widths, targets, sideways_weight, free, edges, is_out)
        yield work + _TRYING
        if not is_out.any():
            return edges
        missing = boxes["area"][is_out].sum()
        if missing <= least_missing or rng.random() < _RELAPSE:
            base, least_missing = (order.argsort() / count, widths, is_out.copy()), missing
        ranks, widths = _changed(problem, *base, rng)
        sideways_weight *= _FADING
    return None


def tile(problem: Problem, floorplan: Floats | None, tries: int, rng: np.random.Generator) -> Steps[Floats | None]:
    """Pack with the boxes that may turn all lying, and then all standing: equal ones fill a floor when aligned."""
    turns = problem.boxes["turns"]
    for long_axis in (0, 1) if turns.any() else (0,):
        boxes = problem.boxes.copy()
        boxes["lb"][turns, long_axis] = boxes["ub"][turns, long_axis]
        boxes["ub"][turns], boxes["turns"] = boxes["lb"][turns], False
        if (edges := (yield from pack(problem._replace(boxes=boxes), floorplan, tries, rng))) is not None:
            return edges
    return None


def _changed(
    problem: Problem, ranks: Floats, widths: Floats, is_out: np.ndarray, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Promote the boxes that were left out, and give a few others a new width."""
    boxes, count = problem.boxes, len(ranks)
    ranks = ranks - is_out * rng.uniform(0, _PROMOTION, count) + rng.normal(0, 0.5 / count, count)
    reshaped = rng.random(count) < 2 / count
    if (is_out & boxes["pinned"]).any():
        reshaped |= boxes["pinned"] & (rng.random(count) < 0.3)
    least, greatest = boxes["lb"][:, 0], boxes["ub"][:, 0]
    drawn = least * (greatest / least) ** rng.uniform(-0.2, 1.2, count)
    return ranks, np.where(reshaped, drawn, widths)


@entry
def _pack_in_order(
    problem: Problem,
    order: Indices,
    widths: Floats,
    targets: Floats,
    sideways_weight: float,
    free: Floats,
    edges: Floats,
    is_out: Indices,
) -> int:
    """Fill in `edges`, and `is_out` for the boxes that find no room. Pinned ones come first. Returns the work."""
    thinnest, pins, work = math.inf, 0, 0
    for box in problem.boxes:
        thinnest, pins = min(thinnest, box.lb[0], box.lb[1]), pins + box.pinned
    gap = 0.0 if pins else problem.gap
    count = _clear_floor(problem, free, gap, thinnest)
    for turn, k in enumerate(order):
        if turn == pins and gap != problem.gap:
            # The boxes so far could touch each other, but all others keep their distance from them.
            gap = problem.gap
            count = _clear_floor(problem, free, gap, thinnest)
            for pinned in order[:pins]:
                count = _take(free, count, edges[pinned], gap, thinnest, problem.tolerance)
        box, lowest = problem.boxes[k], math.inf
        for rectangle in free[:count]:
            left, bottom, w, h = _fit(box, rectangle, widths[k], thinnest + problem.gap, problem.tolerance)
            if w == 0:
                continue
            for x in (left, left if box.pinned else rectangle[RIGHT] - w):
                score = bottom + sideways_weight * abs(x + w / 2 - targets[k]) + 1e-6 * x
                if score < lowest:
                    lowest = score
                    edges[k, LEFT], edges[k, RIGHT], edges[k, BOTTOM], edges[k, TOP] = x, x + w, bottom, bottom + h
        is_out[k] = lowest == math.inf
        if not is_out[k]:
            count = _take(free, count, edges[k], gap, thinnest, problem.tolerance)
        work += 30 * count
    return work


@inner
def _clear_floor(problem: Problem, free: Floats, gap: float, thinnest: float) -> int:
    """The free rectangles around the obstacles alone. Returns their number."""
    floor, count = problem.boxes[0].high, 1
    free[0, LEFT], free[0, RIGHT], free[0, BOTTOM], free[0, TOP] = 0.0, floor[0], 0.0, floor[1]
    for k in range(problem.obstacles):
        is_forbidden = problem.fixity[len(problem.boxes) + k] == FORBIDDEN
        count = _take(free, count, problem.fixed[k], 0.0 if is_forbidden else gap, thinnest, problem.tolerance)
    return count


@inner
def _fit(
    box: Record, room: Floats, wanted: float, thinnest: float, tolerance: float
) -> tuple[float, float, float, float]:
    """The box's corner and sides in a free rectangle, as near the wanted width as fits; sides of 0 if none does."""
    left, bottom = (box.low[0], box.low[1]) if box.pinned else (room[LEFT], room[BOTTOM])
    across, up = room[RIGHT] - left, room[TOP] - bottom
    if left < room[LEFT] - tolerance or bottom < room[BOTTOM] - tolerance or min(across, up) <= 0:
        return left, bottom, 0.0, 0.0
    if box.turns:
        short, long = box.lb[0], box.ub[0]
        can_lie, can_stand = max(long - across, short - up) <= tolerance, max(short - across, long - up) <= tolerance
        if can_lie and (wanted * wanted >= box.area or not can_stand):
            return left, bottom, long, short
        return (left, bottom, short, long) if can_stand else (left, bottom, 0.0, 0.0)
    # A strip that no box could use is better taken too.
    w = across if across - wanted < thinnest else wanted
    w = min(max(w, box.lb[0], box.area / up), box.ub[0])
    h = max(box.area / w, box.lb[1])
    if max(w - across, h - up) > tolerance:
        return left, bottom, 0.0, 0.0
    return left, bottom, w, h


@inner
def _take(free: Floats, count: int, box: Floats, gap: float, thinnest: float, tolerance: float) -> int:
    """Replace each free rectangle that a box or its gap cuts by its parts on the four sides. Returns their number."""
    taken = (box[LEFT] - gap, box[RIGHT] + gap, box[BOTTOM] - gap, box[TOP] + gap)
    end = count
    for k in range(count):
        room = free[k]
        across = min(room[RIGHT] - taken[LEFT], taken[RIGHT] - room[LEFT])
        up = min(room[TOP] - taken[BOTTOM], taken[TOP] - room[BOTTOM])
        if min(across, up) > tolerance:
            for side in range(4):
                depth = room[side] - taken[side] if side & 1 else taken[side] - room[side]
                if depth >= thinnest - tolerance and end < len(free):
                    for edge in range(4):
                        free[end, edge] = taken[side] if edge == side ^ 1 else room[edge]
                    end += 1
            room[RIGHT] = -math.inf
    for k in range(count, end):
        for other in range(end):
            if other != k and _contains(free[other], free[k]):
                free[k, RIGHT] = -math.inf
                break
    count = 0
    for k in range(end):
        if free[k, RIGHT] > -math.inf:
            for edge in range(4):
                free[count, edge] = free[k, edge]
            count += 1
    return count


@inner
def _contains(outer: Floats, part: Floats) -> bool:
    within_x = outer[LEFT] <= part[LEFT] and part[RIGHT] <= outer[RIGHT]
    return within_x and outer[BOTTOM] <= part[BOTTOM] and part[TOP] <= outer[TOP]
