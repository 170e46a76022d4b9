"""Completing a partial solution: the cheapest values for some columns, with all the others fixed."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.milp.model import Model
from flpgen.solvers.loading import integer_mask, row_matrix

#: Nodes that the search may take. It stops by a count and not by time, so that its result repeats.
_MOST_NODES = 1000


def completed(model: Model, values: Floats, is_free: Mask) -> Floats | None:
    """None if no values were found. Only the linear rows with a free column are heeded, so check the result."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    rows = row_matrix([block for block in model.blocks if not block.products])
    matrix = csr_array((rows.coefficients, rows.columns, rows.starts), shape=(len(rows.names), model.num_columns))
    fixed_part, on_free = matrix @ np.where(is_free, 0.0, values), matrix[:, is_free]
    is_open, is_integer = np.diff(on_free.indptr) > 0, integer_mask(model)[is_free]
    found = milp(
        model.costs[is_free],
        integrality=is_integer,
        bounds=Bounds(model.lower[is_free], model.upper[is_free]),
        constraints=LinearConstraint(
            on_free[is_open], (rows.lower - fixed_part)[is_open], (rows.upper - fixed_part)[is_open]
        ),
        options={"node_limit": _MOST_NODES},
    ).x
    if found is None:
        return None
    whole = values.copy()
    whole[is_free] = np.where(is_integer, found.round(), found).clip(model.lower[is_free], model.upper[is_free])
    return whole
