"""The node's linear program: its state, its three kinds of row, and the search for a broken one.

The columns `x` are the edges of the boxes, four a box, then those of the fixed boxes and a zero, which are
constants. A flow has no column. Its distance is the largest of five *pieces*: `dx + dy` with either sign on
each, and its least distance. One piece, the *key*, stands in the objective, and a FLOW row says that another
is no larger. So the matrix has four columns a box, whatever the flows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Record, Records
from flpgen.compiling import inner
from flpgen.exact.problem import Problem

#: LINK: `x[ahead] - x[behind] >= least`, for walls, sides, pins and separations.
#: SHAPE: `detail * w + (1 - detail) * h >=` what the box's area demands. FLOW: `key >= piece number detail`.
LINK, SHAPE, FLOW, NONE = range(4)
LINK_TYPE = np.dtype([("ahead", "u4"), ("behind", "u4"), ("least", "f8")])
ROW_TYPE = np.dtype([("kind", "i8"), ("which", "i8"), ("detail", "f8")])

#: A box's own links, along each axis in turn. All boxes' come first in the list, and the path's follow.
LOW_WALL, LEAST_SIDE, HIGH_WALL, GREATEST_SIDE = range(4)
OWN_LINKS = 8
#: Pieces 0 to 3 have a bit for the sign of each axis.
LEAST_PIECE = 4
#: Beyond this many flows, the search for a broken row stops at the first batch that holds one.
_FLOW_BATCH = 256


class Basis(NamedTuple):
    """A dual feasible basis. Its arrays may be longer than the problem needs."""

    node: Record
    x: Floats
    #: The rows that hold with equality, their multipliers, and the inverse of their matrix as [column, row].
    rows: Records
    y: Floats
    inverse: Floats
    #: For each flow: its key piece, and the weight that its FLOW rows leave to that.
    key: Indices
    spare: Floats


class Work(NamedTuple):
    """What all nodes of a tree share: the links along the path to the current one, and scratch space."""

    links: Records
    tally: Records
    #: The row that was spelt last.
    columns: Indices
    coefficients: Floats
    #: By row, by column, by flow (zero between uses), and by box and axis.
    alpha: Floats
    gradient: Floats
    by_flow: Floats
    centres: Floats
    #: The flows that a step touches.
    touched: Indices


@inner
def signs(piece: int) -> tuple[float, float]:
    if piece == LEAST_PIECE:
        return 0.0, 0.0
    return 1.0 - 2.0 * (piece & 1), 1.0 - (piece & 2)


@inner
def spell_distance(work: Work, flow: Record, sign_x: float, sign_y: float) -> int:
    """Spell `sign_x dx + sign_y dy`. Returns the number of terms."""
    for edge in range(4):
        half = (sign_x if edge < 2 else sign_y) / 2
        work.columns[edge], work.coefficients[edge] = 4 * flow.first + edge, half
        work.columns[4 + edge], work.coefficients[4 + edge] = 4 * flow.second + edge, -half
    return len(work.columns)


@inner
def spell(problem: Problem, work: Work, basis: Basis, kind: int, which: int, detail: float) -> tuple[int, float]:
    """Write a row's terms into `work`. Returns their number, and the least that their sum may be."""
    if kind == LINK:
        link = work.links[which]
        work.columns[0], work.coefficients[0] = link.ahead, 1.0
        work.columns[1], work.coefficients[1] = link.behind, -1.0
        return 2, link.least
    if kind == SHAPE:
        for edge in range(4):
            share = detail if edge < 2 else 1 - detail
            work.columns[edge], work.coefficients[edge] = 4 * which + edge, share if edge & 1 else -share
        return 4, _shape_demand(problem.boxes[which], detail)
    flow, key, piece = problem.flows[which], basis.key[which], int(detail)
    key_x, key_y = signs(key)
    piece_x, piece_y = signs(piece)
    terms = spell_distance(work, flow, key_x - piece_x, key_y - piece_y)
    return terms, flow.least * (int(piece == LEAST_PIECE) - int(key == LEAST_PIECE))


@inner
def _shape_demand(box: Record, share: float) -> float:
    """The least `share * w + (1 - share) * h`: over a box's two turns, or by the inequality of the means."""
    if box.turns:
        return min(share * box.lb[0] + (1 - share) * box.ub[1], share * box.ub[0] + (1 - share) * box.lb[1])
    return 2 * math.sqrt(box.area * share * (1 - share))


@inner
def most_broken(problem: Problem, work: Work, basis: Basis, shortfall: float) -> tuple[int, int, float, float]:
    """The kind, number and detail of the row to take in next, and by how much `x` breaks it; NONE if it breaks none.

    A box may lack the share `shortfall` of its area.
    """
    x, tally = basis.x, work.tally[0]
    kind, which, detail, most = NONE, 0, 0.0, problem.tolerance
    for k, link in enumerate(work.links[: basis.node.links]):
        excess = link.least - x[link.ahead] + x[link.behind]
        if excess > most:
            kind, which, most = LINK, k, excess
    for k, box in enumerate(problem.boxes):
        left, right, bottom, top = x[4 * k], x[4 * k + 1], x[4 * k + 2], x[4 * k + 3]
        work.centres[k, 0], work.centres[k, 1] = (left + right) / 2, (bottom + top) / 2
        share, excess = _broken_shape(box, right - left, top - bottom, shortfall)
        if excess > most:
            kind, which, detail, most = SHAPE, k, share, excess
    tally.effort += basis.node.links + 8 * len(problem.boxes)
    # A flow's excess counts by its weight, against a link's at half of the mean weight.
    worst = 0.0 if kind == NONE else most * tally.mean_weight / 2
    for _ in range(0, len(problem.flows), _FLOW_BATCH):
        start = tally.next_flow if tally.next_flow < len(problem.flows) else 0
        tally.next_flow = min(start + _FLOW_BATCH, len(problem.flows))
        for k, flow in enumerate(problem.flows[start : tally.next_flow]):
            dx = work.centres[flow.first, 0] - work.centres[flow.second, 0]
            dy = work.centres[flow.first, 1] - work.centres[flow.second, 1]
            key = basis.key[start + k]
            key_x, key_y = signs(key)
            counted = flow.least if key == LEAST_PIECE else key_x * dx + key_y * dy
            excess = max(abs(dx) + abs(dy), flow.least) - counted
            if excess * flow.weight > worst and excess > problem.tolerance:
                piece = LEAST_PIECE if abs(dx) + abs(dy) < flow.least else int(dx < 0) + 2 * int(dy < 0)
                kind, which, detail, most, worst = FLOW, start + k, float(piece), excess, excess * flow.weight
        tally.effort += 3 * (tally.next_flow - start)
        if kind != NONE:
            break
    return kind, which, detail, most


@inner
def _broken_shape(box: Record, w: float, h: float, shortfall: float) -> tuple[float, float]:
    """The detail of the SHAPE row to try at these sides, and by how much they break it."""
    if box.turns:
        share = 0.5
    elif w * h >= box.area * (1 - shortfall) and w > 0:
        return 0.0, 0.0
    else:
        share = max(h, box.lb[1]) / (max(w, box.lb[0]) + max(h, box.lb[1]))
    return share, _shape_demand(box, share) - share * w - (1 - share) * h
