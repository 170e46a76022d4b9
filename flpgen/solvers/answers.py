"""From a solver's column values to a layout in the instance's units."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from flpgen.errors import InputError, NoLayoutError, note, quote
from flpgen.layout.placed import Layout, Placement, cost
from flpgen.problem.instance import EUCLIDEAN, Instance
from flpgen.problem.units import units
from flpgen.solvers.solution_files import Solution

#: GLPK, Gurobi and CPLEX let a binary be off by this much, which a big-M row turns into overlap.
_SOLVER_SLACK = 1e-5
_GEOMETRY = ("cx", "cy", "w", "h")
#: The names of flpgen's binaries, and of all columns that mean something here. A file may have others.
_BINARIES = re.compile(r"z(\d+|[xyrw])(_\d+)+")
READ_COLUMNS = re.compile(rf"(c[xy]|w|h|d[xye])(_\d+)+|{_BINARIES.pattern}")


def from_solution(instance: Instance, solution: Solution) -> Layout:
    values, count = solution.values, len(instance.boxes)
    found = max((int(hit[1]) for name in values if (hit := re.fullmatch(r"(?:c[xy]|w|h)_(\d{1,9})", name))), default=0)
    if not found:
        raise NoLayoutError("there are no columns cx_1, cy_1, w_1, h_1: this is the solution of another model")
    if found != count:
        raise NoLayoutError(f"this is a solution of another instance: it has {found} boxes, not {count}")
    for name, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number; is the file damaged?", f"column {name}")
        if abs(value - round(value)) > 1e-3 and _BINARIES.fullmatch(name):
            raise NoLayoutError(f"{name} is {value:g}, not 0 or 1: these are a relaxation's values, not a layout")
    length, cost_unit = units(instance)
    boxes = []
    for k, box in enumerate(instance.boxes, 1):
        if missing := [f"{kind}_{k}" for kind in _GEOMETRY if f"{kind}_{k}" not in values]:
            raise NoLayoutError(f"box {quote(box.name)} has no value for {', '.join(missing)}; is the file cut off?")
        cx, cy, w, h = (values[f"{kind}_{k}"] * length for kind in _GEOMETRY)
        boxes.append(Placement(box.name, cx - w / 2, cy - h / 2, w, h))
    layout = Layout(boxes, rounding=5 * 10.0**-solution.digits, slack=_SOLVER_SLACK, from_model=True)
    if solution.objective is None:
        return layout
    objective = solution.objective * cost_unit
    check_same_flows(instance, values, objective)
    if objective > (true_cost := cost(instance, layout)) * (1 + 1e-4):
        # A stopped solver may leave slack in the distance columns.
        note(f"the solver's objective is {objective:.9g}, but its layout costs only {true_cost:.9g}")
        return layout
    return replace(layout, stated_cost=objective)


def check_same_flows(instance: Instance, values: dict[str, float], objective: float) -> None:
    """The objective must be this instance's flows times the file's own distance columns."""
    if any(name.startswith(("dx_", "dy_", "de_")) for name in values):
        kinds = ("de",) if instance.distance == EUCLIDEAN else ("dx", "dy")
        terms = (w * values.get(f"{kind}_{i + 1}_{j + 1}", 0.0) for i, j, w in instance.flows for kind in kinds)
        if not math.isclose(expected := sum(terms) * units(instance).length, objective, rel_tol=1e-4):
            raise NoLayoutError(
                f"this is a solution of another instance, or was edited: its objective is {objective:.9g}, but "
                f"its distances times this instance's flows make {expected:.9g}"
            )
