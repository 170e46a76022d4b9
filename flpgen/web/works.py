"""Opening a work, saving the page's edits to it, and reading its files again without losing those."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import lru_cache

import flpgen
from flpgen.api import drafting, inspecting
from flpgen.errors import some
from flpgen.web import shapes
from flpgen.web.inputs import File, Inputs, Reading, read
from flpgen.web.merging import merged
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.store import Store, digest

#: How the identity of a command's files begins. They are known by their paths, and all others by their content.
COMMAND = "command"
#: What depends on the instance that was read.
_EDITS = ("read", "plan", "options", "today")
_NO_ROOM = "The plant as it is now read has no room for some edits"
_SIZE_AND_PIN = ("area", "width", "height", "x", "y")


def open_work(store: Store, identity: list[str], inputs: Inputs, fresh: bool = False) -> Json:
    """The work that goes by this identity, brought up to date with any of its inputs that have changed."""
    id, given = digest(json.dumps(identity).encode())[:16], _given(inputs)
    with store.locked(id):
        earlier, told = None, len(store.notices)
        work = store.find(id)
        if work and (fresh or (identity[0] != COMMAND and any(file not in work["files"] for file in given["files"]))):
            earlier, work = work, None
        if work is None:
            work = {"id": id, "title": inspecting.stem(inputs.files[0].name) if inputs.files else "", "given": given}
            work |= dict.fromkeys((*_EDITS, "before")) | {"options": [], "notices": store.notices[told:]}
            reading = read(inputs)
            if earlier:
                work["notices"].append(
                    f"Your earlier work is among the recent plants, as {store.keep_earlier(earlier)}."
                )
            _take(store, work, inputs, reading)
        elif identity[0] == COMMAND and (changed := [key for key in given if given[key] != work["given"].get(key)]):
            inputs = _with_changes(inputs_of(store, work), inputs, work["given"], changed)
            reading, title = read(inputs), store.keep_earlier(work)
            files = [file["name"] for file in given["files"] if file not in work["given"].get("files", [])]
            what = some(files) if files else "The command's options"
            work["notices"].append(
                f"{what} changed since this work was saved, and the plant was read again with your edits. "
                f"The work as it was is among the recent plants, as {title}."
            )
            _take(store, work | {"given": given}, inputs, reading, is_kept=True)
    return store.load(id)


def _given(inputs: Inputs) -> Json:
    start = inputs.start and inputs.start.entry
    return {"files": [file.entry for file in inputs.files], "start": start} | json.loads(
        json.dumps({"mapping": inputs.mapping, "choices": inputs.choices})
    )


def _with_changes(own: Inputs, new: Inputs, given: Json, changed: list[str]) -> Inputs:
    """What the user chose in the page stays, but for what the command now says differently."""
    if "files" in changed:
        was_given = {file["name"] for file in given.get("files", [])}
        own = replace(own, files=[*new.files, *(file for file in own.files if file.name not in was_given)])
    old = given.get("choices", {})
    differing = {key for key in old | new.choices if json.dumps(old.get(key)) != json.dumps(new.choices.get(key))}
    choices = {key: value for key, value in own.choices.items() if key not in differing}
    choices |= {key: value for key, value in new.choices.items() if key in differing}
    # These two steer the guess, which a mapping would overrule.
    mapping = new.mapping if "mapping" in changed or differing & {"sheets", "columns"} else own.mapping
    return Inputs(own.files, new.start if "start" in changed else own.start, mapping, choices, new.notes)


def inputs_of(store: Store, work: Json) -> Inputs:
    def file(entry: Json) -> File:
        return File(entry["name"], store.read_file(work["id"], entry["hash"]))

    return Inputs(
        list(map(file, work["files"])), work["start"] and file(work["start"]), work["mapping"], work["choices"]
    )


def check_revision(work: Json, body: Json) -> None:
    if shapes.field(body, "rev", int) != work["rev"]:
        raise Refusal(409, "this plant was changed in another tab meanwhile")


def save_edits(store: Store, id: str, body: Json) -> int:
    """One tab's saves may overtake each other as it closes, so they are numbered. Returns the revision."""
    writer = [shapes.field(body, "tab", str, NONE), shapes.field(body, "seq", int, NONE) or 0]
    with store.locked(id):
        work = store.load(id)
        last = work.get("writer") or [None, 0]
        if writer[0] is None or writer[0] != last[0]:
            check_revision(work, body)
        elif writer[1] < last[1]:
            return work["rev"]
        edited = work | {key: body[key] for key in ("plan", "options", "today", "notices") if key in body}
        if "boxes" in body:
            shapes.check_plan(shapes.field(edited, "plan", dict))
            moved = {box.name: box._asdict() for box in shapes.boxes(body, "boxes")}
            layout = {box["name"]: box for box in edited["plan"]["layout"]} | moved
            edited["plan"] = edited["plan"] | {"layout": list(layout.values())}
        if any(edited[key] != work[key] for key in _EDITS):
            edited["before"] = None
        store.save(edited := edited | {"writer": writer})
        return edited["rev"]


def read_again(store: Store, work: Json, inputs: Inputs) -> None:
    """Only under `store.locked`."""
    _take(store, work, inputs, read(inputs))


def _take(store: Store, work: Json, inputs: Inputs, reading: Reading, is_kept: bool = False) -> None:
    """Save the work with these inputs. If they gave no instance, the plan stays as it is."""
    old, work = work, work | _given(inputs) | {"outcome": reading.outcome, "writer": None}
    if inputs.mapping is not None and "outcome" in old and old["files"] == work["files"]:
        # A mapping is read with no second thoughts, so those that the guess had must stay in sight.
        refused = [error["message"] for error in old["outcome"]["errors"] if error.get("cell")]
        work["outcome"] |= {"doubts": old["outcome"].get("doubts", []) if old["mapping"] else refused}
    files = {file.entry["hash"]: file.data for file in [*inputs.files, inputs.start] if file}
    if instance := reading.instance:
        data = drafting.to_json(instance).encode()
        files[digest(data)] = data
        work["read"] = {"hash": digest(data), "layout": reading.layout}
        # While a mapping is being mended, each reading starts from the last edits, and not from the reading before it.
        before = old["before"] or {key: old[key] for key in _EDITS}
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


@lru_cache(maxsize=4)
def as_read(store: Store, id: str, hash: str) -> flpgen.Instance:
    return drafting.from_json(store.read_file(id, hash).decode())


@lru_cache(maxsize=16)
def _edited(store: Store, id: str, hash: str, text: str) -> flpgen.Instance:
    base = as_read(store, id, hash)
    instance = drafting.from_document(json.loads(text), _named_flows(base))
    if len(instance.boxes) != len(base.boxes):
        raise Refusal(422, "the plan has other boxes than the files; load the page again")
    return instance


def _named_flows(instance: flpgen.Instance) -> list[flpgen.Flow]:
    names = drafting.end_names(instance)
    return [flpgen.Flow(names[i], names[j], weight) for i, j, weight in instance.flows]


def instance_of(store: Store, work: Json, plan: Json) -> flpgen.Instance:
    """With the plan's edits, but without its pins."""
    if work["read"] is None:
        raise Refusal(422, "the sheets cannot be read yet; mend their errors first")
    document = shapes.field(plan, "instance", dict, NONE) or work["plan"]["instance"]
    return _edited(store, work["id"], work["read"]["hash"], json.dumps(document))


def shown(store: Store, work: Json) -> Json:
    """All that the page needs to draw it."""
    flows: list[flpgen.Flow] = []
    parked: list[Json] = []
    if work["read"]:
        base = as_read(store, work["id"], work["read"]["hash"])
        flows = _named_flows(base)
        parked = [box._asdict() for box in drafting.parked(base)]
    outcome = work["outcome"]
    errors = [error["message"] for error in outcome["errors"]]
    own = {key: work[key] for key in ("id", "rev", "title", "plan", "options", "today", "notices")}
    return own | {"flows": flows, "parked": parked, "has_sheets": outcome["has_sheets"], "errors": errors}
