"""`--boxes`: an instance cut down to its first boxes in the tree's order. Published archives depend on every step."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Integral

from flpgen.errors import InputError, quote
from flpgen.exact.order import ranks
from flpgen.library.families import is_tied, stretched
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Flow
from flpgen.problem.rules import Rule, other_places


def check_size(count: object) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 2:
        raise InputError(f"found {quote(count)}; give a whole number of boxes, at least 2", "--boxes")
    return int(count)


def cut_down(base: Instance, count: int) -> Instance:
    """The boxes keep their order and flows, and the floor its fill and shape.

    As under noise, boxes with a pin or a zone, and all other lengths, scale with the floor.
    """
    if count >= len(base.boxes):
        return base
    kept = sorted(ranks(base).argsort(kind="stable")[:count].tolist())
    try:
        return _only(base, kept)
    except InputError as error:
        cause = f"{quote(base.name)} cannot be cut down to {count} boxes, as then {error.cause.partition(';')[0]}"
        raise InputError(f"{cause}; give more boxes, or leave this instance out", "--boxes") from None


def _only(base: Instance, kept: list[int]) -> Instance:
    boxes, is_kept = [base.boxes[k] for k in kept], set(kept)
    free = math.fsum(box.size for box in boxes if not is_tied(box))
    if not free:
        raise InputError("all of them have a pin or a zone, and none is left to size the floor by")
    flows = [flow for flow in base.flows if flow.first in is_kept]
    flows = [flow for flow in flows if flow.second in is_kept or flow.second >= len(base.boxes)]
    if base.flows and not flows:
        raise InputError("no flow is left")
    named = {name for rule in base.rules if is_kept & set(rule.boxes) for name in other_places(rule)}
    ruled = {k for k, terminal in enumerate(base.terminals, len(base.boxes)) if terminal.name in named}
    ends = sorted(ruled | {flow.second for flow in flows if flow.second >= len(base.boxes)})
    number = {old: new for new, old in enumerate(kept + ends)}
    fewer = replace(
        base,
        boxes=boxes,
        flows=[Flow(number[i], number[j], weight) for i, j, weight in flows],
        terminals=[base.terminals[end - len(base.boxes)] for end in ends],
        rules=[among for rule in base.rules if (among := _among(rule, number))],
        source="; ".join(filter(None, [base.source, f"cut down to {len(kept)} of {len(base.boxes)} boxes"])),
    )
    # The tied boxes that stay keep their share of the floor, and the free ones take that of all others.
    others = math.fsum(box.size for k, box in enumerate(base.boxes) if not (k in is_kept and is_tied(box)))
    return stretched(fewer, free / others, {k: 1.0 for k, box in enumerate(boxes) if not is_tied(box)})


def _among(rule: Rule, number: dict[int, int]) -> Rule | None:
    """What the rule asks of the boxes that have a new number, if anything."""
    boxes = [number[box] for box in rule.boxes if box in number]
    others = rule.others and [number.get(end, end) for end in rule.others if end in number or isinstance(end, str)]
    return replace(rule, boxes=boxes, others=others) if boxes and others != [] else None
