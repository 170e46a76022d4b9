"""Giving a work a new reading of its files, and carrying its edits over."""

from __future__ import annotations

import json
from dataclasses import replace

import flpgen
from flpgen.api import drafting
from flpgen.errors import some
from flpgen.web.inputs import Inputs, Reading
from flpgen.web.instances import as_read
from flpgen.web.merging import merged
from flpgen.web.shapes import Json
from flpgen.web.store import Store, digest

#: What depends on the instance that was read.
EDITS = ("read", "plan", "options", "today")
_NO_ROOM = "The plant as it is now read has no room for some edits"
_SIZE_AND_PIN = ("area", "width", "height", "x", "y")


def entries_of(inputs: Inputs) -> Json:
    """As a saved work has them."""
    start = inputs.start and inputs.start.entry
    return {"files": [file.entry for file in inputs.files], "start": start} | json.loads(
        json.dumps({"mapping": inputs.mapping, "choices": inputs.choices})
    )


def take_reading(store: Store, work: Json, inputs: Inputs, reading: Reading, is_kept: bool = False) -> None:
    """Save the work with these inputs. If they gave no instance, the plan stays as it is."""
    old, work = work, work | entries_of(inputs) | {"outcome": reading.outcome, "writer": None}
    if inputs.mapping is not None and "outcome" in old and old["files"] == work["files"]:
        # A mapping is read with no second thoughts, so those that the guess had must stay in sight.
        refused = [error for error in old["outcome"]["errors"] if error.get("cell")]
        work["outcome"] |= {"doubts": old["outcome"].get("doubts", []) if old["mapping"] else refused}
    files = {file.entry["hash"]: file.data for file in [*inputs.files, inputs.start] if file}
    if instance := reading.instance:
        data = drafting.to_json(instance).encode()
        files[digest(data)] = data
        work["read"] = {"hash": digest(data), "layout": reading.layout}
        # While a mapping is being mended, each reading starts from the last edits, and not from the reading before it.
        before = old["before"] or {key: old[key] for key in EDITS}
        work["notices"] = [one for one in old["notices"] if not (old["before"] and one.startswith(_NO_ROOM))]
        if not reading.outcome["has_sheets"]:  # There is no other place for them.
            work["notices"] += reading.outcome["notes"]
        if before["read"] is None:
            work["plan"], work["today"] = _first_plan(instance, reading.layout), reading.layout or None
        elif before["read"] == work["read"]:
            work |= before | {"before": None}
        else:
            lost = _carry_over(store, work, before, instance)
            if lost and not (is_kept or "kept" in before):
                before = before | {"kept": store.keep_earlier(old)}
            work["before"] = before
            if lost:
                where = f" They are among the recent plants, in {before['kept']}." if "kept" in before else ""
                work["notices"].append(f"{_NO_ROOM}: {'; '.join(lost)}.{where}")
    work.pop("kept", None)
    store.save(work, files)


def _editable(instance: flpgen.Instance) -> Json:
    return {key: value for key, value in drafting.to_document(replace(instance, flows=())).items() if key != "flows"}


def _first_plan(instance: flpgen.Instance, layout: list[Json]) -> Json:
    pinned = {box.name for box in instance.boxes if box.x is not None}
    placed = layout or [box._asdict() for box in drafting.parked(instance) if box.name in pinned]
    return {"instance": _editable(instance), "layout": placed, "pins": []}


def _carry_over(store: Store, work: Json, before: Json, instance: flpgen.Instance) -> list[str]:
    """Give the work the plan, options and today's layout of before, for a new instance. Returns what is lost."""
    old = _first_plan(as_read(store, work["id"], before["read"]["hash"]), before["read"]["layout"])
    new, lost = _first_plan(instance, work["read"]["layout"]), []
    shaped = {box.name: box._asdict() for box in drafting.parked(instance)}
    was, now = ({box["name"]: box for box in plan["instance"]["boxes"]} for plan in (old, new))

    def refitted(box: Json) -> Json:
        """A box whose size or pin the files have changed takes the new one."""
        earlier, later = was.get(box["name"], {}), now[box["name"]]
        changed = {key for key in _SIZE_AND_PIN if earlier.get(key) != later.get(key)}
        keys = ["width", "height"] if changed - {"x", "y"} else []
        keys += ["x", "y"] if changed & {"x", "y"} and "x" in later else []
        return box | {key: shaped[box["name"]][key] for key in keys}

    def carried(plan: Json) -> Json:
        document, missing = merged(old["instance"], new["instance"], plan["instance"])
        lost.extend(missing)
        pins = [name for name in plan["pins"] if name in now]
        if plan["layout"] == old["layout"] and not plan["pins"]:
            return plan | {"instance": document, "layout": new["layout"]}
        if gone := [box["name"] for box in plan["layout"] if box["name"] not in now]:
            lost.append(f"the places of {some(gone)}")
        own = {box["name"]: refitted(box) for box in plan["layout"] if box["name"] in now}
        layout = {box["name"]: box for box in new["layout"]} | own
        return plan | {"instance": document, "layout": list(layout.values()), "pins": pins}

    work["plan"] = carried(before["plan"])
    work["options"] = [option | {"plan": carried(option["plan"])} for option in before["options"]]
    work["today"] = work["read"]["layout"] or None
    if before["today"] and before["today"] != before["read"]["layout"]:
        if {box["name"] for box in before["today"]} == now.keys():
            work["today"] = before["today"]
        else:
            lost.append("the layout that you made today's")
    return list(dict.fromkeys(lost))
