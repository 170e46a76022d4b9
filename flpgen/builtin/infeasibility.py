"""Saying why there is no layout: the boxes and rules that conflict, or those that the best attempt still broke."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flpgen.errors import quote, some
from flpgen.exact.scaling import Scaled
from flpgen.layout.check import check
from flpgen.layout.result import Result
from flpgen.problem.building import forbidden_regions
from flpgen.problem.disjunctions import describe
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import CUT_SLACK
from flpgen.runtime.steps import finish
from flpgen.search.conflicts import DeletionFilter, Part, is_conflict, overfull_row, whole_of
from flpgen.search.incumbent import Incumbent

#: The most boxes, and the most rules or violations, that a message names.
_MOST_BOXES, _MOST_LISTED = 12, 8
#: The work with which the tree tries to prove again what an outside solver has.
_REPROVING = 3e9
_ROW_TOO_LONG = "no two of them fit abreast, and in a single row they are longer than the floor"
DISPUTED = "the solver calls its model infeasible, but the boxes fit to within their last digits; use --solver builtin"


def name_conflict(scaled: Scaled, part: Part, is_over: Callable[[], bool]) -> str:
    """Narrow a part that is proved to have no layout for as long as there is time, and name what is left."""
    deletion_filter = DeletionFilter(relaxation := scaled.relaxed(CUT_SLACK), part)
    finish(deletion_filter.steps(), is_over)
    instance, (boxes, disjunctions) = scaled.instance, deletion_filter.part
    positions = np.sort(scaled.order[boxes]).tolist()
    names = [instance.boxes[k].name for k in positions if k < len(instance.boxes)]
    labels = forbidden_regions(instance).labels
    first_forbidden = len(instance.boxes) + len(instance.terminals)
    places = list(dict.fromkeys(labels[k - first_forbidden] for k in positions if k >= first_forbidden))
    if instance.clearance and len(names) > 1:
        places.append(f"the clearance of {instance.clearance:g}")
    told = f"{some(names, _MOST_BOXES)} alone cannot be placed on the floor of "
    told += f"{instance.floor.width:g} x {instance.floor.height:g}" + (f" with {_few(places, ', ')}" if places else "")
    demands = [_ROW_TOO_LONG] if overfull_row(relaxation, deletion_filter.part) else []
    for disjunction in scaled.problem.disjunctions[disjunctions]:
        disjunction["box"], disjunction["other"] = scaled.order[[disjunction["box"], disjunction["other"]]]
        demands.append(f"{quote(instance.boxes[disjunction['box']].name)} must be {describe(instance, disjunction)[1]}")
    return told + (f", as {_few(demands, ' and ')}" if demands else "")


def second_opinion(instance: Instance, claimed: Result, is_over: Callable[[], bool]) -> Result:
    """An outside solver's `infeasible` with its conflict, or else withdrawn, if the tree soon finds either."""
    scaled = Scaled(instance)
    whole = whole_of(scaled.problem)
    is_infeasible = finish(is_conflict(scaled.relaxed(CUT_SLACK), whole, _REPROVING), is_over)
    if is_infeasible is None:
        return claimed
    if is_infeasible:
        return replace(claimed, reason=name_conflict(scaled, whole, is_over))
    return Result("unknown", reason=DISPUTED)


def name_violations(best: Incumbent) -> str | None:
    """What the best attempt still broke, if there was one. Its rules come before its overlaps."""
    if not best.attempt:
        return None
    violations = check(best.scaled.instance, best.scaled.layout(best.attempt.edges)).violations
    messages = [
        violation.message
        for violation in sorted(violations, key=lambda violation: violation.kind in ("overlap", "clearance"))
    ]
    return f"in the best attempt, {_few(messages, '; ')}" if messages else None


def _few(texts: list[str], between: str) -> str:
    more = [f"{len(texts) - _MOST_LISTED} more"] if len(texts) > _MOST_LISTED else []
    return between.join(texts[:_MOST_LISTED] + more)
