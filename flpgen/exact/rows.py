"""The node's linear program: its state, its three kinds of row, and the search for a violated one.

The columns `x` are the edges of the boxes, four a box, then those of the obstacles and a zero, which are constants. A
flow has no column. Its distance is the largest of its linear *pieces*: its least distance, and `along_x dx + along_y
dy`, where the two slopes are signs for Manhattan distance and a unit vector for Euclidean. As with generalised upper
bounds, one piece, the *key*, stands in the objective, and a FLOW row says that another is no larger. So the matrix has
four columns a box, whatever the flows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Record, Records
from flpgen.exact.problem import Problem, length
from flpgen.runtime.compiling import inner

#: DIFFERENCE: `x[ahead] - x[behind] >= least`, for walls, sides, pins and separations.
#: SHAPE: `along_x * w + along_y * h >=` what the box's area demands. FLOW: `key >=` the piece with these slopes.
DIFFERENCE, SHAPE, FLOW, NONE = range(4)
CONSTRAINT_TYPE = np.dtype([("ahead", "u4"), ("behind", "u4"), ("least", "f8")])
ROW_TYPE = np.dtype([("kind", "i8"), ("which", "i8"), ("along_x", "f8"), ("along_y", "f8")])
#: The piece with slopes of zero is the least distance.
PIECE_TYPE = np.dtype([("along_x", "f8"), ("along_y", "f8")])

#: A box's own constraints, along each axis in turn. All boxes' come first in the list, and the path's follow.
LOW_WALL, LEAST_SIDE, HIGH_WALL, GREATEST_SIDE = range(4)
OWN_CONSTRAINTS = 8
#: The share of its area that a box may lack, and of its length that a Euclidean flow may: while boxes still overlap,
#: and in a layout.
_ROUGH_AREA, _ROUGH_LENGTH, _EXACT_AREA, _EXACT_LENGTH = 0.03, 1e-3, 1e-12, 1e-8
#: Beyond this many flows, pricing is partial: it stops at the first batch that holds a violated row.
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
    key: Records
    spare: Floats


class Workspace(NamedTuple):
    """What all nodes of a tree share: the constraints along the path to the current one, and scratch space."""

    constraints: Records
    counters: Records
    #: One row: that which is to enter the basis.
    entering: Records
    #: The row that was expanded last.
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
def is_least(along_x: float, along_y: float) -> bool:
    return along_x == 0 and along_y == 0


@inner
def expand_distance(workspace: Workspace, flow: Record, along_x: float, along_y: float) -> int:
    """Write the terms of `along_x dx + along_y dy` into `workspace`. Returns their number."""
    for edge in range(4):
        half = (along_x if edge < 2 else along_y) / 2
        workspace.columns[edge], workspace.coefficients[edge] = 4 * flow.first + edge, half
        workspace.columns[4 + edge], workspace.coefficients[4 + edge] = 4 * flow.second + edge, -half
    return len(workspace.columns)


@inner
def expand_row(problem: Problem, workspace: Workspace, basis: Basis, row: Record) -> tuple[int, float]:
    """Write a row's terms into `workspace`. Returns their number, and the least that their sum may be."""
    if row.kind == DIFFERENCE:
        constraint = workspace.constraints[row.which]
        workspace.columns[0], workspace.coefficients[0] = constraint.ahead, 1.0
        workspace.columns[1], workspace.coefficients[1] = constraint.behind, -1.0
        return 2, constraint.least
    if row.kind == SHAPE:
        for edge in range(4):
            share = row.along_x if edge < 2 else row.along_y
            workspace.columns[edge], workspace.coefficients[edge] = 4 * row.which + edge, share if edge & 1 else -share
        return 4, _shape_demand(problem.boxes[row.which], row.along_x)
    flow, key = problem.flows[row.which], basis.key[row.which]
    terms = expand_distance(workspace, flow, key.along_x - row.along_x, key.along_y - row.along_y)
    return terms, flow.least * (int(is_least(row.along_x, row.along_y)) - int(is_least(key.along_x, key.along_y)))


@inner
def _shape_demand(box: Record, share: float) -> float:
    """The least `share * w + (1 - share) * h`: over a box's two turns, or by the inequality of the means."""
    if box.turns:
        return min(share * box.lb[0] + (1 - share) * box.ub[1], share * box.ub[0] + (1 - share) * box.lb[1])
    return 2 * math.sqrt(box.area * share * (1 - share))


@inner
def most_violated(problem: Problem, workspace: Workspace, basis: Basis) -> float:
    """Set `workspace.entering` to the row to take in next, or to the kind NONE. Returns by how much `x` violates it."""
    x, counters, row = basis.x, workspace.counters[0], workspace.entering[0]
    area_shortfall = _EXACT_AREA if basis.node.exact else _ROUGH_AREA
    kind, which, most = NONE, 0, problem.tolerance
    for k, constraint in enumerate(workspace.constraints[: basis.node.constraints]):
        excess = constraint.least - x[constraint.ahead] + x[constraint.behind]
        if excess > most:
            kind, which, most = DIFFERENCE, k, excess
    for k, box in enumerate(problem.boxes):
        left, right, bottom, top = x[4 * k], x[4 * k + 1], x[4 * k + 2], x[4 * k + 3]
        workspace.centres[k, 0], workspace.centres[k, 1] = (left + right) / 2, (bottom + top) / 2
        share, excess = _violated_shape(box, right - left, top - bottom, area_shortfall)
        if excess > most:
            kind, which, most = SHAPE, k, excess
            row.along_x, row.along_y = share, 1 - share
    counters.work += basis.node.constraints + 8 * len(problem.boxes)
    # A flow's excess counts by its weight, against a constraint's at half of the mean weight.
    worst = 0.0 if kind == NONE else most * counters.mean_weight / 2
    length_shortfall = 0.0
    if problem.euclidean:
        length_shortfall = _EXACT_LENGTH if basis.node.exact else _ROUGH_LENGTH
    for _ in range(0, len(problem.flows), _FLOW_BATCH):
        start = counters.next_flow if counters.next_flow < len(problem.flows) else 0
        counters.next_flow = min(start + _FLOW_BATCH, len(problem.flows))
        for k, flow in enumerate(problem.flows[start : counters.next_flow]):
            dx = workspace.centres[flow.first, 0] - workspace.centres[flow.second, 0]
            dy = workspace.centres[flow.first, 1] - workspace.centres[flow.second, 1]
            key, distance = basis.key[start + k], length(problem, dx, dy)
            counted = flow.least if is_least(key.along_x, key.along_y) else key.along_x * dx + key.along_y * dy
            excess = max(distance, flow.least) - counted
            if excess * flow.weight > worst and excess > problem.tolerance + length_shortfall * distance:
                kind, which, most, worst = FLOW, start + k, excess, excess * flow.weight
                row.along_x, row.along_y = _largest_piece(problem, flow, dx, dy, distance)
        counters.work += 3 * (counters.next_flow - start)
        if kind != NONE:
            break
    row.kind, row.which = kind, which
    return most


@inner
def _largest_piece(problem: Problem, flow: Record, dx: float, dy: float, distance: float) -> tuple[float, float]:
    if distance < flow.least or distance == 0:
        return 0.0, 0.0
    if problem.euclidean:
        return dx / distance, dy / distance
    return -1.0 if dx < 0 else 1.0, -1.0 if dy < 0 else 1.0


@inner
def _violated_shape(box: Record, w: float, h: float, shortfall: float) -> tuple[float, float]:
    """The width's share in the SHAPE row to try at these sides, and by how much they violate it."""
    if box.turns:
        share = 0.5
    elif w * h >= box.area * (1 - shortfall) and w > 0:
        return 0.0, 0.0
    else:
        share = max(h, box.lb[1]) / (max(w, box.lb[0]) + max(h, box.lb[1]))
    return share, _shape_demand(box, share) - share * w - (1 - share) * h
