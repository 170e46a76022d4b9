"""Placing many boxes for given relative positions, as a cone program for Clarabel.

The tree's dense inverse would take minutes here. This serves only a layout from outside: the search itself works on
large instances through windows.
"""

from __future__ import annotations

from collections.abc import Callable

import clarabel
import numpy as np
from scipy import sparse

from flpgen.arrays import Floats
from flpgen.exact.cones import solve_cones
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP, Problem
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.search.legalisation.constraint_graph import most_constraints, relate
from flpgen.search.local_search.windows import cut_window

#: Only this many of the heaviest flows count, which keeps a step within about a second.
_MOST_FLOWS = 20_000


def place_many(whole: Problem, rough: Floats, is_over: Callable[[], bool]) -> Floats | None:
    """The best edges for the rough ones' relative positions. None if there are none, or it was called off."""
    count = len(whole.boxes)
    problem = cut_window(whole, rough, np.arange(count)).problem
    constraints = np.zeros(most_constraints(problem, count), CONSTRAINT_TYPE)
    no_random_state, axes = np.zeros(1, np.uint64), np.zeros((count, count), np.int8)
    constraints = constraints[: relate(problem, rough, count, False, no_random_state, axes, constraints)]
    boxes, flows = problem.boxes, problem.flows[np.argsort(-problem.flows["weight"], kind="stable")[:_MOST_FLOWS]]

    # The columns are the edges of all boxes, the zero, and the flows' distances. Indexing `x` picks out rows.
    distances = 1 if problem.euclidean else 2
    x = sparse.identity(rough.size + 1 + distances * len(flows), format="csr")
    edge = [x[side : rough.size : 4] for side in range(4)]
    rows = [(x[constraints["ahead"]] - x[constraints["behind"]], constraints["least"])]
    offsets = []
    for axis in range(2):
        low, high = edge[2 * axis][:count], edge[2 * axis + 1][:count]
        centre = (edge[2 * axis] + edge[2 * axis + 1]) / 2
        offsets.append(centre[flows["first"]] - centre[flows["second"]])
        rows += [
            (low, boxes["low"][:, axis]),
            (-low[boxes["pinned"]], -boxes["low"][boxes["pinned"], axis]),
            (-high, -boxes["high"][:, axis]),
            (high - low, boxes["lb"][:, axis]),
            (low - high, -boxes["ub"][:, axis]),
        ]
    distance = x[rough.size + 1 :]
    if not problem.euclidean:
        offset = sparse.vstack(offsets)
        rows += [(distance - offset, np.zeros(2 * len(flows))), (distance + offset, np.zeros(2 * len(flows)))]
    linear = sum(len(least) for _, least in rows)
    # w h >= area is the cone |(w - h, 2 sqrt(area))| <= w + h.
    w, h = (edge[RIGHT] - edge[LEFT])[:count], (edge[TOP] - edge[BOTTOM])[:count]
    rows.append(_cones([w + h, w - h, 0 * w], -2 * np.sqrt(boxes["area"])))
    if problem.euclidean:
        rows.append(_cones([distance, *offsets], np.zeros(len(flows))))

    matrix, least = sparse.vstack([row for row, _ in rows], format="csc"), np.concatenate([b for _, b in rows])
    least = least - matrix[:, 4 * count : rough.size] @ problem.fixed.ravel()
    matrix = sparse.hstack([matrix[:, : 4 * count], matrix[:, rough.size + 1 :]], format="csc")
    costs = np.concatenate([np.zeros(4 * count), np.tile(flows["weight"], distances)])
    cones = [clarabel.NonnegativeConeT(linear)] + [clarabel.SecondOrderConeT(3)] * ((len(least) - linear) // 3)
    found = solve_cones(costs, matrix, least, cones, is_over)
    return None if found is None else np.vstack([found.values[: 4 * count].reshape(count, 4), problem.fixed])


def _cones(entries: list[sparse.csr_matrix], last_constants: Floats) -> tuple[sparse.csr_matrix, Floats]:
    """Rows and their right sides, cone by cone, from the rows of all first, second and third entries."""
    count = len(last_constants)
    by_cone = np.arange(3 * count).reshape(3, count).T.ravel()
    return sparse.vstack(entries, format="csr")[by_cone], np.append(np.zeros(2 * count), last_constants)[by_cone]
