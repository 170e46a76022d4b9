"""A work's input files, and reading them. They are copies: no path is read that a request names."""

from __future__ import annotations

import base64
import json
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import flpgen
from flpgen.api import drafting, inspecting
from flpgen.errors import in_file, quote
from flpgen.web import notes, shapes
from flpgen.web.guards import MOST_UPLOAD
from flpgen.web.shapes import Json, Refusal
from flpgen.web.store import digest

#: What the start screen offers.
BUNDLED = {
    "cabinets.xlsx": "A cabinet works with aisles, pillars and today's layout",
    "joinery.xlsx": "A small workbook, with routings and today's layout",
    "dairy.json": "An L-shaped hall with columns, zones and walls",
    "brewery.json": "Gates, and a gap around every department",
    "workshop.json": "Machines of fixed size among departments",
    "fo7.json": "A benchmark that is proved optimal in seconds",
    "Armour62-1.json": "The classic benchmark of 20 departments",
}
_MOST_FILES = 50
_LONGEST_NAME = 200


class File(NamedTuple):
    name: str
    data: bytes

    @property
    def entry(self) -> Json:
        return {"name": self.name, "hash": digest(self.data)}


@dataclass(frozen=True)
class Inputs:
    files: Sequence[File]
    #: Today's layout, if the files do not have it themselves.
    start: File | None = None
    mapping: Json | None = None
    #: See `shapes.CHOICES`.
    choices: Json = field(default_factory=dict)
    #: Those of a conversion that the files have been through.
    notes: Sequence[str] = ()

    def joined(self, more: Sequence[File]) -> Inputs:
        """With these too, each in place of any of its name. A mapping and a layout are known by their keys."""
        inputs = self
        for file in more:
            document = {}
            with suppress(Refusal):
                document = shapes.parse(file.data)
            if "tables" in document:
                with _naming(file.name):
                    inputs = replace(inputs, mapping=inspecting.checked_mapping(document))
            elif ("boxes" in document and "floor" not in document) or (self.start and file.name == self.start.name):
                inputs = replace(inputs, start=file)
            elif file.name in (old.name for old in inputs.files):
                inputs = replace(inputs, files=[file if old.name == file.name else old for old in inputs.files])
            else:
                inputs = replace(inputs, files=[*inputs.files, file])
        return inputs


class Reading(NamedTuple):
    instance: flpgen.Instance | None
    #: Today's layout; empty if there is none.
    layout: list[Json]
    #: What the Sheets view shows of it.
    outcome: Json


def label(name: str) -> str:
    """The last part of a name, such that it names a plain file on any system."""
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1]))
    if os.name == "nt":
        name = re.sub(r'[:*?"<>|]', "_", name)
    return name.encode()[-_LONGEST_NAME:].decode(errors="ignore").strip(". ") or "upload"


def uploads(body: Json) -> list[File]:
    if len(listed := shapes.listed(body, "files", dict)) > _MOST_FILES:
        raise Refusal(413, f"there are more files than the limit of {_MOST_FILES}")
    files = []
    for entry in listed:
        name = label(shapes.field(entry, "name", str))
        try:
            files.append(File(name, base64.b64decode(shapes.field(entry, "data", str), validate=True)))
        except ValueError:
            raise Refusal(400, f"the data of {quote(name)} is not base64") from None
    if sum(len(file.data) for file in files) > MOST_UPLOAD:
        raise Refusal(
            413, f"the files exceed the limit of {MOST_UPLOAD // 2**20} MiB; give them to `flpgen serve FILE`"
        )
    return files


def bundled(name: str) -> File:
    for known in BUNDLED:
        if name in (known, inspecting.stem(known)):
            return File(known, Path(inspecting.bundled_path("m3") or "").with_name(known).read_bytes())
    raise Refusal(404, f"there is no bundled plant {quote(name)}")


def from_command(paths: Sequence[str], start: str | None, choices: Json) -> Inputs:
    """Only spreadsheets are ever read again. Other files are converted at once, with any that they lead to."""

    def copy(path: str) -> File:
        with in_file(path):
            return File("instance" if path == "-" else label(path), inspecting.read_bytes(path))

    choices = json.loads(json.dumps(choices))
    mapping_file = choices.pop("mapping", None)
    mapping = None if mapping_file is None else inspecting.read_mapping(mapping_file)
    today = None if start is None else copy(start)
    with notes.collected():
        are_files = all(map(os.path.isfile, paths))
        if "-" in paths or (are_files and inspecting.are_sheets(paths, choices.get("encoding"), mapping is not None)):
            return Inputs(list(map(copy, paths)), today, mapping, choices)
    name = choices.pop("name", None)
    with notes.collected() as said:
        instance = flpgen.read_instance(*paths, **choices, mapping=None if start else mapping_file)
    text = drafting.to_json(instance if name is None else replace(instance, name=name))
    return Inputs([File(inspecting.stem(label(paths[0])) + ".json", text.encode())], today, mapping, notes=said)


@contextmanager
def on_disk(files: Sequence[File]) -> Iterator[list[str]]:
    """Their paths in a private folder. They lie together, as a netlist's do, unless a name repeats."""
    with tempfile.TemporaryDirectory(prefix="flpgen-") as folder:
        paths: list[Path] = []
        for file in files:
            if (path := Path(folder, label(file.name))).exists():
                path = Path(tempfile.mkdtemp(prefix="flpgen-", dir=folder), path.name)
            path.write_bytes(file.data)
            paths.append(path)
        yield list(map(str, paths))


def without_folders(text: str) -> str:
    """A message calls the files by their names alone."""
    folder, slash = (re.escape(part) for part in (tempfile.gettempdir(), os.sep))
    return re.sub(rf"{folder}({slash}flpgen-\w+)+{slash}", "", text)


def read(inputs: Inputs, needs_start: bool = True) -> Reading:
    """Spreadsheets that are refused can be mended in the page, so that is an outcome. Other files raise InputError.

    So does a start that does not fit, if it is needed. Otherwise it is left out, with a note.
    """
    if not inputs.files:
        raise Refusal(422, "there is no plant among these files; give its workbook, tables or instance too")
    choices, guesses, errors = dict(inputs.choices), list[Json](), []
    name, instance, layout = choices.pop("name", None), None, []
    with on_disk(inputs.files) as paths, _naming(""), notes.collected() as said:
        has_sheets = inspecting.are_sheets(paths, choices.get("encoding"), inputs.mapping is not None)
        if has_sheets and inputs.mapping is not None:
            choices |= {"mapping": inputs.mapping, "sheets": (), "columns": ()}
        elif has_sheets:
            choices |= {"guessed": guesses.append}
        elif inputs.mapping is not None and not inputs.start:
            raise Refusal(422, "only spreadsheets have a mapping; leave it out")
        try:
            instance = flpgen.read_instance(*paths, **choices)
        except flpgen.InputError as error:
            hidden = inspecting.named_sheets(inputs.mapping) or choices.get("sheets", ())
            if not has_sheets or not _has_cells(paths, choices.get("encoding"), hidden):
                raise
            errors = [_named_plainly(fault, paths) for fault in inspecting.faults(error)]
        if instance:
            instance = instance if name is None else replace(instance, name=name)
            try:
                layout = _today(instance, inputs, paths, inputs.mapping or next(iter(guesses), None))
            except flpgen.InputError as error:
                if inputs.start and needs_start:
                    raise
                said.append(f"today's layout is left out: {error}")
    outcome = {"has_sheets": has_sheets, "guess": next(iter(guesses), None), "errors": errors}
    # The copy of a converted file says again, under its own name, some of what the file did.
    known = {note.partition(": ")[2] for note in inputs.notes}
    told = dict.fromkeys(
        map(without_folders, [*inputs.notes, *(one for one in said if one.partition(": ")[2] not in known)])
    )
    return Reading(instance, layout, outcome | {"notes": list(told)})


def _named_plainly(fault: Json, paths: list[str]) -> Json:
    """Its cell's file goes by its position."""
    cell = fault["cell"] and fault["cell"] | {"file": paths.index(fault["cell"]["file"])}
    return {"message": without_folders(fault["message"]), "cause": without_folders(fault["cause"]), "cell": cell}


def _has_cells(paths: list[str], encoding: str | None, hidden: Sequence[str]) -> bool:
    try:
        return any(sheet.rows for sheet in inspecting.read_sheets(paths, encoding, hidden))
    except flpgen.InputError:
        return False


def _today(instance: flpgen.Instance, inputs: Inputs, paths: list[str], mapping: Json | None) -> list[Json]:
    """From the start's file, or else from the sheets' table of the layout, or from departments that all have places."""

    def read_from(file: File, path: str, mapping: Json | None) -> list[Json]:
        with _naming(file.name):
            layout = flpgen.read_layout(instance, path, mapping=mapping)
            return [box._asdict() for box in drafting.whole_layout(instance, layout.boxes).boxes]

    if start := inputs.start:
        is_mapped = inputs.mapping and inspecting.places_boxes(inputs.mapping, start.name, "layout")
        with on_disk([start]) as [path]:
            return read_from(start, path, inputs.mapping if is_mapped else None)
    with notes.collected():  # They repeat those on the instance.
        for kind, (file, path) in product(("layout", "departments"), zip(inputs.files, paths, strict=True)):
            if mapping and inspecting.places_boxes(mapping, file.name, kind):
                with suppress(flpgen.InputError) if kind == "departments" else nullcontext():
                    return read_from(file, path, mapping)
    return []


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Its errors are the file's, which is called by its name alone."""
    try:
        yield
    except flpgen.InputError as error:
        raise flpgen.InputError(
            without_folders(error.cause), error.place, without_folders(error.file) or name
        ) from None
    except flpgen.NoLayoutError as error:
        raise flpgen.InputError(without_folders(str(error)).removeprefix(f"{name}: "), file=name) from None
