"""Holding a recorded run against what else is known of its file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flpgen.formulations.options import Options
from flpgen.library.journal import Record
from flpgen.library.trial import BOUNDS, COLUMNS
from flpgen.problem.instance import Instance
from flpgen.problem.units import units
from flpgen.solvers.claims import USUAL_GAP, WITHIN_GAP
from flpgen.solvers.verdicts import rules_out


class Evidence(NamedTuple):
    #: The cost of the reference's layout, if that is valid for the file's instance, and whether it is proved optimal.
    reference: float | None
    is_proved: bool
    #: The reviewed runs of CBC, HiGHS and SCIP on the file. Only a command is held against them.
    runs: Sequence[Record]


def reviewed(instance: Instance, options: Options, record: Record, evidence: Evidence) -> Record:
    """With every column, and with the status `wrong` if its claim rules out a known solution."""
    record = dict.fromkeys(COLUMNS) | record | {"reference": evidence.reference}
    if not options.bounds_hold:
        # Release 0.1.0 recorded them all the same.
        record |= dict.fromkeys(BOUNDS)
    # A valid layout solves the file, unless chords ask for more area.
    costs = [evidence.reference] if evidence.reference is not None and options.bounds_hold else []
    optima = costs if evidence.is_proved and not options.relax else []
    bound = max(record[key] or 0.0 for key in BOUNDS)
    claim = f"its bound is {bound:.9g}"
    if "command" in record:
        optima = optima + _objectives(instance, evidence.runs, "optimal")
        costs = costs + _objectives(instance, [record, *evidence.runs], "optimal", "feasible")
        # Its word for an optimum comes with no bound, as a rule.
        value = _value(instance, options, record)
        implied = value * (1 - USUAL_GAP)
        is_borne_out = bool(optima) and not rules_out(instance, implied, min(costs))
        if (record["status"], record.get("claim")) == ("feasible", WITHIN_GAP) and is_borne_out:
            record |= {"status": "optimal", "message": None}
        if record["status"] == "optimal" and implied > bound:
            bound, claim = implied, f"it calls a cost of {value:.9g} optimal"
    if record["status"] == "infeasible":
        bound, claim = math.inf, "it calls the model infeasible"
    if costs and rules_out(instance, bound, min(costs)):
        return record | {"status": "wrong", "message": f"{claim}, but a valid layout costs {min(costs):.9g}"}
    return record


def _objectives(instance: Instance, records: Sequence[Record], *statuses: str) -> list[float]:
    """In the instance's units."""
    found = [record["objective"] for record in records if record["status"] in statuses]
    return [objective * units(instance).cost for objective in found if objective is not None]


def _value(instance: Instance, options: Options, record: Record) -> float:
    """A run's objective in the instance's units, or else the least that the file can charge for its layout."""
    if record["objective"] is None:
        return (record["cost"] or 0.0) * (1 - options.length_shortfall)
    return record["objective"] * units(instance).cost
