"""A netlist in several files: finding those that lie beside the given one, and making one draft of them all."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence

from flpgen.errors import InputError, in_file, note, some
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Floor
from flpgen.readers.netlists import blocks, bookshelf, nets, places
from flpgen.text.decoding import display_name, stem

#: The files of a netlist, and the suffixes under which each is looked for beside the others.
_SUFFIXES = {
    "blocks": (".block", ".blocks", ".hardblocks", ".softblocks"),
    "nets": (".nets", ".net"),
    "places": (".pl",),
}
_PACKED = ("", ".gz", ".GZ")

#: From a path to the kind of its file, and its text.
Loader = Callable[[str], tuple[str, str]]


def read(
    files: dict[str, tuple[str, str]], load: Loader, floor: Floor | None, decimal: str | None, keeping: nets.Keeping
) -> tuple[Draft, str]:
    """The draft, and the name of the blocks' file. `files` has the path and text of each kind that was given."""
    known = next(iter(files.values()))[0]

    def file(kind: str) -> tuple[str, str]:
        path, text = files.get(kind) or _read_beside(known, kind, load)
        return display_name(path), text

    name, text = file("blocks")
    if bookshelf.recognises(text):
        with in_file(name):
            draft, pads = bookshelf.read(text, name, decimal)
        terminals = pads.names
        if terminals and "places" not in files and not _beside(known, _SUFFIXES["places"]):
            if not floor:
                cause = "its .pl file is missing; put it beside this one, or do without terminals by `convert --floor`"
                raise InputError(cause, file=name)
            note(f"{name}: left out {len(terminals)} terminal(s), as there is no .pl file: {some(terminals)}")
        elif terminals or pads.declared or "places" in files:
            places_name, text = file("places")
            with in_file(places_name):
                terminals = places.read(text, places_name, decimal, draft, pads, floor)
    elif "places" in files:
        raise InputError("only a Bookshelf netlist has a .pl file; leave it out", file=file("places")[0])
    else:
        with in_file(name):
            draft, terminals = blocks.read(text, name, decimal, keeping)
    nets_name, text = file("nets")
    with in_file(nets_name):
        draft.flows = nets.read(text, nets_name, draft, terminals)
    if weights := _beside(nets_name, (".wts",)):
        note(f"{weights[0]}: left out these weights, so all nets count alike")
    return draft, name


def _beside(known: str, suffixes: Sequence[str]) -> list[str]:
    """The files that have the known file's stem and one of these suffixes, gzipped or not."""
    endings = (spelt + packed for suffix in suffixes for spelt in (suffix, suffix.upper()) for packed in _PACKED)
    return [path for ending in endings if os.path.isfile(path := stem(known) + ending)]


def _read_beside(known: str, kind: str, load: Loader) -> tuple[str, str]:
    """The path and text of the netlist's file of this kind."""
    suffixes = _SUFFIXES[kind]
    if not (found := _beside(known, suffixes)):
        cause = f"its {suffixes[0]} file is missing; put it beside this one, or give all to `flpgen convert`"
        raise InputError(cause, file=display_name(known))
    if not all(os.path.samefile(found[0], other) for other in found):
        note(
            f"{display_name(known)}: read {display_name(found[0])}, not {some(found[1:])}; `convert` takes any by name"
        )
    found_kind, text = load(found[0])
    if found_kind != kind:
        raise InputError(f"this is no {suffixes[0]} file; check its header", file=display_name(found[0]))
    return found[0], text
