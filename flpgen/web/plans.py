"""The plan that a request carries: the verdict on it, and its files."""

from __future__ import annotations

import math
import tempfile
import threading
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import flpgen
from flpgen.api import drafting
from flpgen.api.pinning import with_pins
from flpgen.errors import suggest
from flpgen.web import shapes
from flpgen.web.instances import instance_of
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.store import Store

_MOST_VIOLATIONS, _MOST_ROUTES = 200, 400
#: How each format's file name ends.
ENDINGS = {"mps": ".mps", "lp": ".lp", "instance": "-instance.json", "layout": "-layout.json", "csv": "-layout.csv"}
ENDINGS |= {"dxf": ".dxf", "report": "-report.xlsx", "svg": ".svg", "png": ".png", "pdf": ".pdf"}
#: A model comes to the browser in one piece, and this is about half a gigabyte.
_MOST_NONZEROS = 1e7
#: matplotlib's settings belong to the whole process.
_writing = threading.Lock()
# A drag changes none of these.
_shortage = lru_cache(maxsize=4)(drafting.frontage_shortage)
_cost_of_today = lru_cache(maxsize=4)(drafting.cost)


class Plan(NamedTuple):
    #: Without the pins, which change no verdict.
    instance: flpgen.Instance
    placed: list[flpgen.Placement]
    pins: set[str]
    today: list[flpgen.Placement] | None

    @property
    def pinned(self) -> flpgen.Instance:
        return with_pins(self.instance, self.placed, self.pins)


def plan_of(store: Store, work: Json, body: Json) -> Plan:
    plan = shapes.field(body, "plan", dict)
    pins = shapes.listed(plan, "pins", str) if "pins" in plan else []
    reference = body if "today" in body else work
    today = shapes.boxes(reference, "today") if shapes.field(reference, "today", list, NONE) else None
    instance = instance_of(store, work, plan)
    # A layout of today that lacks some boxes is nothing to compare with.
    today = None if not today or drafting.unplaced(instance, today) else today
    return Plan(instance, shapes.boxes(plan, "layout"), set(pins), today)


def verdict(plan: Plan, with_travel: bool) -> Json:
    """Travel can take seconds, and all the rest is quick enough to follow a drag."""
    instance = plan.instance
    cost, unplaced, violations, marks = drafting.judge(instance, plan.placed, _MOST_VIOLATIONS)
    found: Json = {"cost": cost, "valid": not (violations or unplaced), "unplaced": unplaced}
    found |= {"violations": list(map(_marked, violations, marks)), "violation_count": len(violations)}
    found |= dict.fromkeys(("today_cost", "moved", "travel", "today_travel"))
    found |= {"unreachable": [], "routes": [], "segments": [], "reason": _shortage(instance)}
    layout = None if unplaced else drafting.whole_layout(instance, plan.placed)
    today = drafting.whole_layout(instance, plan.today) if plan.today else None
    if today:
        found["today_cost"] = _cost_of_today(instance, today)
        found["moved"] = layout and drafting.moved_boxes(instance, layout, today)
    if with_travel and instance.aisles:
        found |= _travel(instance, layout) if layout else {}
        found["today_travel"] = today and _travel_of_today(instance, today)
    return found


def _travel(instance: flpgen.Instance, layout: flpgen.Layout) -> Json:
    travel, names = drafting.measure_travel(instance, layout, _MOST_ROUTES), drafting.end_names(instance)
    routes = [
        {"from": names[first], "to": names[second], "weight": weight, "points": points}
        for k, points in travel.routes.items()
        for first, second, weight in [instance.flows[k]]
    ]
    segments = [segment._asdict() for segment in travel.segments]
    return {"travel": travel.total, "unreachable": travel.unreachable, "routes": routes, "segments": segments}


@lru_cache(maxsize=4)
def _travel_of_today(instance: flpgen.Instance, today: flpgen.Layout) -> float | None:
    return drafting.measure_travel(instance, today).total


def _marked(violation: drafting.Violation, mark: drafting.Mark | None) -> Json:
    where: Json = {"at": None, "ground": [], "sides": [], "gaps": []}
    if mark and all(map(math.isfinite, mark.at)):
        ground = [{"x": x, "y": y, "width": right - x, "height": top - y} for x, right, y, top in mark.ground]
        where = {"at": mark.at, "ground": ground}
        where |= {key: [(*start, *end) for start, end in getattr(mark, key)] for key in ("sides", "gaps")}
    return {"kind": violation.kind, "boxes": violation.boxes, "message": violation.message, **where}


def written(plan: Plan, format: str) -> bytes:
    """The instance and its models have the pins, so that the command line solves what the page would."""
    if format not in ENDINGS:
        raise Refusal(400, f"unknown format; {suggest(format, ENDINGS)}")
    with _writing, tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        path = Path(folder, "plan" + ENDINGS[format])
        if format == "instance":
            flpgen.write_instance(plan.pinned, path)
        elif format in ("mps", "lp"):
            flpgen.export(plan.pinned, path, max_nonzeros=_MOST_NONZEROS)
        else:
            layout = drafting.whole_layout(plan.instance, plan.placed)
            today = flpgen.Layout(plan.today) if plan.today else None
            if format in ("svg", "png", "pdf"):
                flpgen.plot(plan.instance, layout, path, start=today)
            elif format == "report":
                flpgen.write_report(plan.instance, layout, path, start=today)
            else:
                flpgen.write_layout(plan.instance, layout, path)
        return path.read_bytes()
