"""Opening a work, showing it to the page, and saving the page's edits to it."""

from __future__ import annotations

import json
from dataclasses import replace

import flpgen
from flpgen.api import drafting, inspecting
from flpgen.errors import some
from flpgen.web import shapes
from flpgen.web.inputs import File, Inputs, read
from flpgen.web.instances import as_read, named_flows
from flpgen.web.rereading import EDITS, entries_of, take_reading
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.store import Store, digest

#: How the identity of a command's files begins. They are known by their paths, and all others by their content.
COMMAND = "command"


def open_work(store: Store, identity: list[str], inputs: Inputs, fresh: bool = False) -> Json:
    """The work that goes by this identity, brought up to date with any of its inputs that have changed."""
    id, given = digest(json.dumps(identity).encode())[:16], entries_of(inputs)
    with store.locked(id):
        earlier, told = None, len(store.notices)
        work = store.find(id)
        if work and (fresh or (identity[0] != COMMAND and any(file not in work["files"] for file in given["files"]))):
            earlier, work = work, None
        if work is None:
            work = {"id": id, "title": inspecting.stem(inputs.files[0].name) if inputs.files else "", "given": given}
            work |= dict.fromkeys((*EDITS, "before")) | {"options": [], "notices": store.notices[told:]}
            reading = read(inputs)
            if earlier:
                work["notices"].append(
                    f"Your earlier work is among the recent plants, as {store.keep_earlier(earlier)}."
                )
            take_reading(store, work, inputs, reading)
        elif identity[0] == COMMAND and (changed := [key for key in given if given[key] != work["given"].get(key)]):
            inputs = _with_changes(inputs_of(store, work), inputs, work["given"], changed)
            reading, title = read(inputs), store.keep_earlier(work)
            files = [file["name"] for file in given["files"] if file not in work["given"].get("files", [])]
            what = some(files) if files else "The command's options"
            work["notices"].append(
                f"{what} changed since this work was saved, and the plant was read again with your edits. "
                f"The work as it was is among the recent plants, as {title}."
            )
            take_reading(store, work | {"given": given}, inputs, reading, is_kept=True)
    return store.load(id)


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
        if any(edited[key] != work[key] for key in EDITS):
            edited["before"] = None
        store.save(edited := edited | {"writer": writer})
        return edited["rev"]


def shown(store: Store, work: Json) -> Json:
    """All that the page needs to draw it."""
    flows: list[flpgen.Flow] = []
    parked: list[Json] = []
    if work["read"]:
        base = as_read(store, work["id"], work["read"]["hash"])
        flows = named_flows(base)
        parked = [box._asdict() for box in drafting.parked(base)]
    outcome = work["outcome"]
    errors = [error["message"] for error in outcome["errors"]]
    own = {key: work[key] for key in ("id", "rev", "title", "plan", "options", "today", "notices")}
    return own | {"flows": flows, "parked": parked, "has_sheets": outcome["has_sheets"], "errors": errors}
