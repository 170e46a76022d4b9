"""Refusing a rule that evidently cannot be met, whatever the other boxes do."""

from __future__ import annotations

import numpy as np

from flpgen.errors import InputError, quote
from flpgen.problem.constraints import expand_constraints
from flpgen.problem.disjunctions import Disjunctions, describe, forbidden_disjunctions, rule_disjunctions
from flpgen.problem.parts import NOISE
from flpgen.problem.sized import Sized

#: The disjunctions that are expanded at a time, which bounds the memory.
_BATCH = 5000


def check_rules(instance: Sized) -> None:
    for k, box in enumerate(instance.boxes):
        if box.zone:
            _check_zone(instance, k, np.array(box.zone[:2]), np.array(box.zone[2:4]))
    for listed, disjuncts in (
        forbidden_disjunctions(instance, np.flatnonzero(instance.pinned)),
        rule_disjunctions(instance),
    ):
        for first in range(0, len(listed), _BATCH):
            _check_possible(instance, Disjunctions(listed[first : first + _BATCH], disjuncts))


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
