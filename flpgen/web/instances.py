"""A work's instance, as it was read and as a plan has edited it. The last few are kept, as a drag changes neither."""

from __future__ import annotations

import json
from functools import lru_cache

import flpgen
from flpgen.api import drafting
from flpgen.web import shapes
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.store import Store


@lru_cache(maxsize=4)
def as_read(store: Store, id: str, hash: str) -> flpgen.Instance:
    return drafting.from_json(store.read_file(id, hash).decode())


@lru_cache(maxsize=16)
def _edited(store: Store, id: str, hash: str, text: str) -> flpgen.Instance:
    base = as_read(store, id, hash)
    instance = drafting.from_document(json.loads(text), named_flows(base))
    if len(instance.boxes) != len(base.boxes):
        raise Refusal(422, "the plan has other boxes than the files; load the page again")
    return instance


def named_flows(instance: flpgen.Instance) -> list[flpgen.Flow]:
    names = drafting.end_names(instance)
    return [flpgen.Flow(names[i], names[j], weight) for i, j, weight in instance.flows]


def instance_of(store: Store, work: Json, plan: Json) -> flpgen.Instance:
    """With the plan's edits, but without its pins."""
    if work["read"] is None:
        raise Refusal(422, "the sheets cannot be read yet; mend their errors first")
    document = shapes.field(plan, "instance", dict, NONE) or work["plan"]["instance"]
    return _edited(store, work["id"], work["read"]["hash"], json.dumps(document))
