"""What a solver's run on a model file says about the instance. `solve` and `library bench` both go by this."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from flpgen.errors import InputError, NoLayoutError
from flpgen.formulations.options import Options
from flpgen.layout.check import check
from flpgen.layout.placed import Layout, cost
from flpgen.problem.instance import Instance
from flpgen.problem.units import units
from flpgen.solvers.answers import check_same_flows, from_solution
from flpgen.solvers.run import Outcome
from flpgen.solvers.solution_files import Solution

#: A bound may pass a valid layout's cost by this share, and this much in the file's units, by a solver's tolerances.
_OVERSHOOT, _ABSOLUTE_OVERSHOOT = 1e-4, 1e-9
_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Verdict:
    """Figures are in the instance's units.

    `status` is about the file: optimal, feasible, unknown, infeasible, invalid (the layout fails its check) or
    crashed. The bounds hold for the instance, or are None; one that is infinite says that it has no layout.
    """

    status: str
    bound: float | None
    root_bound: float | None
    message: str | None
    #: As the solver left it. It has a cost only if it passes its check, at the file's area tolerance.
    layout: Layout | None = None
    cost: float | None = None


def judge(instance: Instance, options: Options, outcome: Outcome) -> Verdict:
    """For the instance with its aspect limit, and the file's resolved options."""
    unit, found = units(instance).cost, outcome.incumbent

    def true(bound: float | None) -> float | None:
        return bound * unit if bound is not None and options.bounds_hold else None

    status = outcome.status
    if status == "stopped":
        status = "feasible" if found else "unknown"
    bound = math.inf if status == "infeasible" else outcome.bound
    verdict = Verdict(status, true(bound), true(outcome.root_bound), outcome.message)
    return with_layout(instance, options, verdict, Solution(found.values, found.objective)) if found else verdict


def with_layout(instance: Instance, options: Options, verdict: Verdict, solution: Solution) -> Verdict:
    """The verdict once the solution's layout has been checked. A relaxation has none."""
    if options.relax:
        return verdict
    objective = None if solution.objective is None else solution.objective * units(instance).cost
    try:
        layout = from_solution(instance, solution._replace(objective=None))
        verdict = replace(verdict, layout=layout)
        if objective is not None:
            check_same_flows(instance, solution.values, objective)
    except (NoLayoutError, InputError) as error:
        return _faulted(verdict, [str(error)])
    # A stopped solver may leave slack in the distance columns, so only an objective that is too low is a fault.
    stated = None if objective is None else min(objective, cost(instance, layout))
    report = check(instance, replace(layout, stated_cost=stated), area_tol=options.area_tol)
    if report.valid:
        return replace(verdict, cost=report.cost)
    return _faulted(verdict, [violation.message for violation in report.violations])


def _faulted(verdict: Verdict, faults: list[str]) -> Verdict:
    if verdict.status == "crashed":
        return verdict
    return replace(verdict, status="invalid", message="; ".join(faults[:_FAULTS_SHOWN]))


def rules_out(instance: Instance, bound: float | None, valid_cost: float) -> bool:
    """Whether a bound is wrong, given the cost of a layout that solves the file, as one with exact areas does."""
    return bound is not None and bound > valid_cost * (1 + _OVERSHOOT) + _ABSOLUTE_OVERSHOOT * units(instance).cost
