"""What an editor needs of an instance whose layout is unfinished: its JSON, a place for each box, and the verdict."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from flpgen.errors import InputError, some
from flpgen.layout.check import check, in_order
from flpgen.layout.picture.marks import Mark, marks
from flpgen.layout.placed import Layout, Placement, cost, end_names, moved_boxes
from flpgen.layout.travel.measure import measure_travel
from flpgen.layout.violations import Violation
from flpgen.problem.frontage import frontage_shortage
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Flow
from flpgen.readers import instance_json
from flpgen.readers.saving import to_json

#: Passed on as they are.
__all__ = ["Mark", "Violation", "cost", "end_names", "frontage_shortage", "measure_travel", "moved_boxes", "to_json"]

#: Parked boxes keep this share of their mean side from each other, and twice that from the floor.
_PARKING_GAP = 0.25


class Verdict(NamedTuple):
    #: None while some box is not placed.
    cost: float | None
    unplaced: list[str]
    #: Those among the placed boxes.
    violations: list[Violation]
    #: Where the first of them are.
    marks: list[Mark | None]


def to_document(instance: Instance) -> dict[str, Any]:
    """What the instance's JSON holds."""
    return json.loads(to_json(instance))


def from_json(text: str) -> Instance:
    return instance_json.read(text, "the plan", ".").finish("plan", None)


def from_document(document: dict[str, Any], flows: Sequence[Flow]) -> Instance:
    """The instance with these flows, which are not parsed again for each edit of the rest."""
    draft = instance_json.read(json.dumps(document | {"version": instance_json.VERSION, "flows": []}), "the plan", ".")
    draft.flows = list(flows)
    return draft.finish("plan", None)


def parked(instance: Instance) -> list[Placement]:
    """Each box in its squarest shape: at its pin, or else in rows to the right of the floor."""
    gap = _PARKING_GAP * math.sqrt(instance.areas.mean())
    width, height = instance.floor
    # The rows are so long that together they are about as high as the floor.
    row_length = sum((math.sqrt(area) + gap) ** 2 for area in instance.areas.tolist()) / height * 1.3
    left = width + 2 * gap
    x, top, row_height, places = left, height, 0.0, []
    for box, area, least, most in zip(
        instance.boxes, instance.areas.tolist(), instance.lb[0].tolist(), instance.ub[0].tolist(), strict=True
    ):
        w = box.width or min(max(math.sqrt(area), least), most)
        h = box.height or area / w
        if box.x is not None and box.y is not None:
            places.append(Placement(box.name, box.x, box.y, w, h))
            continue
        if x > left and x + w > left + row_length:
            x, top, row_height = left, top - row_height - gap, 0.0
        places.append(Placement(box.name, x, top - h, w, h))
        x, row_height = x + w + gap, max(row_height, h)
    return places


def unplaced(instance: Instance, placed: Sequence[Placement]) -> list[str]:
    names = {box.name for box in placed}
    return [box.name for box in instance.boxes if box.name not in names]


def whole_layout(instance: Instance, placed: Sequence[Placement]) -> Layout:
    if missing := unplaced(instance, placed):
        raise InputError(f"the layout has no place for {some(missing)} yet; place every box, or solve")
    return in_order(instance, Layout(placed))


def judge(instance: Instance, placed: Sequence[Placement], most_marks: int = 0) -> Verdict:
    """`check`, for a layout that may lack some boxes."""
    missing = set(unplaced(instance, placed))
    waiting = [box for box in parked(instance) if box.name in missing] if missing else []
    report = check(instance, Layout([*placed, *waiting]))
    found = [violation for violation in report.violations if missing.isdisjoint(violation.boxes)]
    where = marks(instance, report.layout, found[:most_marks]) if found else []
    return Verdict(None if missing else report.cost, unplaced(instance, placed), found, where)
