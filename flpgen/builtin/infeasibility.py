"""Saying why there is no layout: the boxes and rules that clash, or those that the best attempt still broke."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from flpgen.errors import quote, some
from flpgen.exact.scaling import Scaled
from flpgen.layout.check import check
from flpgen.problem.building import barred
from flpgen.problem.disjunctions import describe
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import CUT_SLACK
from flpgen.runtime.steps import finish
from flpgen.search.conflicts import Narrowing, Part, clashes, whole_of
from flpgen.search.incumbent import Incumbent

#: The most boxes, and the most rules or faults, that a message names.
_MOST_BOXES, _MOST_LISTED = 12, 8
#: The effort with which the tree tries to prove again what an outside solver has.
_REPROVING = 3e9


def name_clash(scaled: Scaled, part: Part, is_over: Callable[[], bool]) -> str:
    """Narrow a part that is proved to have no layout for as long as there is time, and name what is left."""
    narrowing = Narrowing(scaled.relaxed(CUT_SLACK), part)
    finish(narrowing.steps(), is_over)
    instance, (boxes, choices) = scaled.instance, narrowing.part
    positions = np.sort(scaled.order[boxes]).tolist()
    names = [instance.boxes[k].name for k in positions if k < len(instance.boxes)]
    labels = barred(instance.floor, instance.outline, instance.blocked).labels
    first_barred = len(instance.boxes) + len(instance.terminals)
    places = list(dict.fromkeys(labels[k - first_barred] for k in positions if k >= first_barred))
    if instance.clearance and len(names) > 1:
        places.append(f"the clearance of {instance.clearance:g}")
    told = f"{some(names, _MOST_BOXES)} alone cannot be placed on the floor of "
    told += f"{instance.floor.width:g} x {instance.floor.height:g}" + (f" with {_few(places, ', ')}" if places else "")
    demands = []
    for choice in scaled.problem.choices[choices]:
        choice["box"], choice["other"] = scaled.order[[choice["box"], choice["other"]]]
        demands.append(f"{quote(instance.boxes[choice['box']].name)} must be {describe(instance, choice)[1]}")
    return told + (f", as {_few(demands, ' and ')}" if demands else "")


def find_clash(instance: Instance, is_over: Callable[[], bool]) -> str | None:
    """For an instance that an outside solver found no layout of. None if the tree cannot prove that soon."""
    scaled = Scaled(instance)
    whole = whole_of(scaled.problem)
    is_proved = finish(clashes(scaled.relaxed(CUT_SLACK), whole, _REPROVING), is_over)
    return name_clash(scaled, whole, is_over) if is_proved else None


def name_faults(best: Incumbent) -> str | None:
    """What the best attempt still broke, if there was one. Its rules come before its overlaps."""
    if not best.attempt:
        return None
    faults = check(best.scaled.instance, best.scaled.layout(best.attempt.edges)).violations
    messages = [fault.message for fault in sorted(faults, key=lambda fault: fault.kind in ("overlap", "clearance"))]
    return f"in the best attempt, {_few(messages, '; ')}" if messages else None


def _few(texts: list[str], between: str) -> str:
    more = [f"{len(texts) - _MOST_LISTED} more"] if len(texts) > _MOST_LISTED else []
    return between.join(texts[:_MOST_LISTED] + more)
