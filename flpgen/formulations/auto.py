"""The default approach. `python -m benchmarks solvers` holds it against the paper's."""

from __future__ import annotations

from typing import Any

from flpgen.problem.instance import Instance
from flpgen.problem.single_row import whole_row

#: Up to here a solver finishes, and on a full floor further cuts only slow its nodes.
_SMALL, _FULL = 8, 0.9
#: Beyond this the sequence-pair rows and the ranking of triples, both cubic, make a file large for no better bound:
#: at 12 to 32 boxes, HiGHS's bound after 15 s is the same without those rows. Nothing singles out 24 in that range.
_LARGE = 24
#: A single row gets all betweenness rows up to the first number of boxes. Up to the second it gets the cubic ones.
_SHORT_ROW, _LONG_ROW = 24, 100
#: Below this tolerance the folded rows solve faster than the many tangents. On five boxes and a full floor, HiGHS
#: takes as long with either at 1e-4, twice as long with tangents at 1e-5, and over three times as long at 1e-6.
_TIGHT = 1e-4


def choose(instance: Instance, area_tol: float) -> dict[str, Any]:
    boxes = len(instance.boxes)
    if boxes <= _LONG_ROW and whole_row(instance):
        formulation, cuts = "unary", ["between" if boxes <= _SHORT_ROW else "between:heaviest"]
    elif boxes <= _SMALL and instance.fill >= _FULL:
        formulation, cuts = "sp", ["pair"]
    elif boxes <= _LARGE:
        formulation, cuts = "sp", ["pair", "thin:heaviest", "star"]
    else:
        formulation, cuts = "gray", ["pair", "star"]
    area = "folded" if area_tol < _TIGHT else "tangent"
    return {"formulation": formulation, "cuts": cuts, "distances": "flow", "symmetry": "order", "area": area}
