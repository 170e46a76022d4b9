"""The cuts that an archive stores, so that its models can be rebuilt whatever a later search would find."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

from flpgen.errors import InputError
from flpgen.formulations.found_cuts import FAMILIES, METRIC, SUBSET, FoundCut
from flpgen.formulations.options import Options
from flpgen.library.journal import Record
from flpgen.problem.instance import Instance

CUTS = "cuts"


def cuts_text(cuts: list[FoundCut]) -> str:
    """One cut a line. Boxes count from 1, as in the models' column names."""
    return "[" + ",".join(f"\n {json.dumps(_entry(cut))}" for cut in cuts) + "\n]\n"


def _entry(cut: FoundCut) -> dict[str, object]:
    family = {} if cut.family == SUBSET else {"family": cut.family}
    return {**family, "least": cut.least, "terms": [[i + 1, j + 1, weight] for i, j, weight in cut.terms]}


def stored_cuts(root: Path, model: Record) -> Callable[[Instance, Options], list[FoundCut]]:
    """What a `ModelFile` takes in place of the search, for a model's entry in the manifest."""
    return lambda instance, _: _read(root / model["cuts"], instance) if "cuts" in model else []


def _read(path: Path, instance: Instance) -> list[FoundCut]:
    cuts, nodes = [], len(instance.boxes) + len(instance.terminals)
    try:
        for entry in json.loads(path.read_bytes()):
            terms = [(int(i) - 1, int(j) - 1, float(weight)) for i, j, weight in entry["terms"]]
            if not terms or not all(0 <= i < j < nodes for i, j, _ in terms):
                raise ValueError("a cut is empty, or names a pair that there is not")
            if (family := entry.get("family", SUBSET)) not in FAMILIES:
                raise ValueError("a cut is of an unknown family")
            cuts.append(FoundCut(terms, float(entry["least"]), family))
        named = {term[:2] for cut in cuts for term in cut.terms}
        if all(cut.family != METRIC for cut in cuts) and named - {flow[:2] for flow in instance.flows}:
            raise ValueError("a cut names a pair without flow")
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(f"these are no cuts of the model's instance ({error})", file=str(path)) from None
    return cuts
