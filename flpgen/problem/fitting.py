"""Refusing a rule that evidently cannot be met, whatever the other boxes do."""

from __future__ import annotations

import numpy as np

from flpgen.errors import InputError, quote
from flpgen.problem.constraints import expand_constraints
from flpgen.problem.disjunctions import Disjunctions, describe, forbidden_disjunctions, rule_disjunctions
from flpgen.problem.parts import NOISE
from flpgen.problem.rules import near_pairs
from flpgen.problem.sized import Sized

#: The most pairs of a box with an aisle that it may front, and likewise with a pillar that it may not span.
MAX_PLACE_PAIRS = 250_000
#: The disjuncts that are expanded at a time, which bounds the memory.
_BATCH = 50_000


def check_rules(instance: Sized) -> None:
    _check_aisles_and_pillars(instance)
    _check_near(instance)
    for k, box in enumerate(instance.boxes):
        if box.zone:
            _check_zone(instance, k, np.array(box.zone[:2]), np.array(box.zone[2:4]))
    for listed, disjuncts in (
        forbidden_disjunctions(instance, np.flatnonzero(instance.pinned)),
        rule_disjunctions(instance),
    ):
        batch_of = (listed["end"] - listed["first"]).cumsum() // _BATCH
        for batch in np.split(listed, 1 + np.flatnonzero(np.diff(batch_of))):
            _check_possible(instance, Disjunctions(batch, disjuncts))


def _check_aisles_and_pillars(instance: Sized) -> None:
    fronting = np.flatnonzero(instance.frontages)
    if fronting.size and not instance.aisles:
        box = instance.boxes[fronting[0]]
        place = "frontage" if box.frontage is None else f"boxes[{fronting[0]}].frontage"
        raise InputError(f"box {quote(box.name)} is to lie on an aisle, and the floor has none; add aisles", place)
    for boxes, key, count, which in (
        (fronting.size, "aisles", len(instance.aisles), "with a frontage"),
        (int((~instance.spans_pillars).sum()), "pillars", len(instance.pillars), "that span no pillar"),
    ):
        if boxes * count > MAX_PLACE_PAIRS:
            cause = f"{boxes} boxes {which} times {count} {key} is over the limit of {MAX_PLACE_PAIRS:,}"
            raise InputError(f"{cause}; give fewer of either", f"floor.{key}")


def _check_near(instance: Sized) -> None:
    for i, j, gap, rule in near_pairs(instance.rules):
        if (gap or 0.0) < instance.clearance * (1 - NOISE) and not instance.pinned[[i, j]].all():
            both = f"boxes {quote(instance.boxes[i].name)} and {quote(instance.boxes[j].name)}"
            cause = f"{both} cannot be within {gap:g} and keep the clearance of {instance.clearance:g}"
            raise InputError(f"{cause}; give a gap of at least that", f"rules[{rule}].gap")


def _check_zone(instance: Sized, k: int, corner: np.ndarray, sides: np.ndarray) -> None:
    room = (np.minimum(corner + sides, instance.floor) - np.maximum(corner, 0)).clip(min=0)
    largest = np.minimum(room + NOISE * max(instance.floor), instance.ub[:, k])
    cannot_turn_in = instance.turnable[k] and (largest < instance.ub[:, k]).all()
    if cannot_turn_in or (largest < instance.lb[:, k]).any() or largest.prod() < instance.areas[k] * (1 - NOISE):
        box = instance.boxes[k]
        wanted = f"{box.width:g} x {box.height:g}" if box.width else f"area {box.size:g} with its shape rule"
        raise InputError(
            f"the zone has {room[0]:g} x {room[1]:g} of the floor, which is too small for box {quote(box.name)} "
            f"({wanted}); enlarge or move the zone",
            f"boxes[{k}].zone",
        )


def _check_possible(instance: Sized, disjunctions: Disjunctions) -> None:
    constraints = expand_constraints(instance, disjunctions)
    hopeless = np.flatnonzero(
        np.bincount(constraints.disjunction, constraints.is_possible, len(disjunctions.listed)) == 0
    )
    if not hopeless.size:
        return
    disjunction = disjunctions.listed[hopeless[0]]
    (place, demand), boxes = (
        describe(instance, disjunction),
        [instance.boxes[disjunction[end]] for end in ("box", "other")],
    )
    pins = [f"{quote(box.name)} pinned at ({box.x:g}, {box.y:g})" for box in dict.fromkeys(boxes) if box.x is not None]
    cause = f"with {' and '.join(pins)}; move or free it" if pins else "at its size on this floor; change one of them"
    raise InputError(f"box {quote(boxes[0].name)} cannot be {demand} {cause}", place)
