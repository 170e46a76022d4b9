"""Reading instances. Each format has its own module, and a file is recognised by its content."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from flpgen.bundled import BUNDLED, bundled_path
from flpgen.errors import InputError, in_file, note, suggest
from flpgen.files import StrPath
from flpgen.instance import ROUNDING, Floor, Instance, positive
from flpgen.readers import instance_json
from flpgen.readers.draft import Draft
from flpgen.readers.text import decode, display_name, read_bytes

if TYPE_CHECKING:
    from flpgen.readers.sheets import Sheet


def read_instance(
    source: StrPath,
    *more: StrPath,
    floor: tuple[float, float] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    drop_fillers: bool = False,
) -> Instance:
    """Read a file in any known format, `-` for standard input, or a bundled name.

    `more` gives an instance's other files: a chart beside its departments, or a `.nets` file that is not
    named like its `.block`. `floor` replaces the file's, and tables need it. `encoding` and `decimal`
    ("." or ",") settle what a file leaves ambiguous. `drop_fillers` leaves out the boxes of a UA-FLP file
    that have no flow and no limit. Raises InputError, and warns with FlpgenWarning.
    """
    if decimal not in (None, ".", ","):
        raise InputError("give a point or a comma", "--decimal")
    given = None if floor is None else Floor(*(positive(side, "--floor") for side in floor))
    paths = [_locate(path) for path in (source, *more)]
    draft, name = _draft(paths, encoding, decimal, drop_fillers)
    with in_file(name):
        stem = os.path.splitext(os.path.basename(display_name(paths[0])))[0]
        instance = draft.finish("instance" if paths[0] == "-" else stem, given)
    if 1 + 1e-9 < instance.fill <= 1 + ROUNDING:
        note(f"{name}: the boxes exceed the floor by {instance.fill - 1:.2g} of it; taken as rounding, and shrunk")
    return instance


def _locate(source: StrPath) -> str:
    path = os.fspath(source)
    if path == "-" or (os.path.exists(path) and not os.path.isdir(path)):
        return path
    if bundled := bundled_path(path):
        return bundled
    if os.path.isdir(path):
        raise InputError("this is a folder; name a file in it", file=display_name(path))
    cure = "check the path" if re.search(r"[./\\]", path) else suggest(display_name(path), BUNDLED)
    raise InputError(f"no such file or bundled instance; {cure}", file=display_name(path))


def _content(path: str, encoding: str | None) -> str | bytes:
    """A file's text, or its bytes if it is a workbook."""
    with in_file(name := display_name(path)):
        data = read_bytes(path)
        return data if data.startswith(b"PK\x03\x04") else decode(data, name, encoding)


def _draft(paths: list[str], encoding: str | None, decimal: str | None, drop_fillers: bool) -> tuple[Draft, str]:
    """The instance's parts, and the name of the file that its boxes are in."""
    contents = [(path, _content(path, encoding)) for path in paths]
    kinds = [_kind(path, content) for path, content in contents]
    if drop_fillers and kinds != ["uaflp"]:
        note(f"{display_name(paths[0])}: --drop-fillers changes nothing, as only UA-FLP text has fillers")
    if set(kinds) == {"table"}:
        return _tables(contents, decimal)
    if sorted(kinds) in (["blocks"], ["nets"], ["blocks", "nets"]):
        return _blocks(
            {kind: (path, str(text)) for kind, (path, text) in zip(kinds, contents, strict=True)}, encoding, decimal
        )
    if len(paths) > 1:
        cause = "these files do not make one instance; give one file, a .block with its .nets, or tables"
        raise InputError(cause, file=", ".join(map(display_name, paths)))
    with in_file(name := display_name(paths[0])):
        if kinds == ["json"]:
            return instance_json.read(str(contents[0][1]), name, decimal), name
        from flpgen.readers import uaflp, yal

        if kinds == ["yal"]:
            return yal.read(str(contents[0][1]), name, decimal), name
        return uaflp.read(str(contents[0][1]), name, decimal, drop_fillers), name


def _kind(path: str, content: str | bytes) -> str:
    if isinstance(content, bytes):
        return "table"
    if re.match(r"\s*+(\{|\[\s*+[\[{\]\d\"])", content) or path.lower().endswith(".json"):
        return "json"
    # The other readers are imported only when needed, to keep the usual start-up short.
    from flpgen.readers import blocks, uaflp, yal

    tests = {"yal": yal.recognises, "blocks": blocks.recognises_blocks, "nets": blocks.recognises_nets}
    return next((kind for kind, test in (tests | {"uaflp": uaflp.recognises}).items() if test(content)), "table")


def _tables(contents: list[tuple[str, str | bytes]], decimal: str | None) -> tuple[Draft, str]:
    from flpgen.readers import sheets, tables

    found: list[Sheet] = []
    for path, content in contents:
        with in_file(name := display_name(path)):
            if isinstance(content, bytes):
                found += sheets.read_xlsx(content, name, decimal)
            else:
                found.append(sheets.read_csv(content, name, decimal))
    with in_file(display_name(contents[0][0])):
        return tables.read(found)


def _blocks(files: dict[str, tuple[str, str]], encoding: str | None, decimal: str | None) -> tuple[Draft, str]:
    from flpgen.readers import blocks

    [(known, _), *_] = files.values()
    for kind, suffixes in (("blocks", (".block", ".blocks", ".BLOCK")), ("nets", (".nets", ".net", ".NETS"))):
        if kind not in files:
            beside = [os.path.splitext(known)[0] + suffix for suffix in suffixes]
            if not (path := next(filter(os.path.isfile, beside), None)):
                cause = f"its {suffixes[0]} file is missing; put it beside this one, or give both to `flpgen convert`"
                raise InputError(cause, file=display_name(known))
            content = _content(path, encoding)
            if _kind(path, content) != kind:
                raise InputError(f"this is no {suffixes[0]} file; check its header", file=display_name(path))
            files[kind] = path, str(content)
    with in_file(name := display_name(files["blocks"][0])):
        draft, terminals = blocks.read_blocks(files["blocks"][1], name, decimal)
    with in_file(nets := display_name(files["nets"][0])):
        draft.flows = blocks.read_nets(files["nets"][1], nets, draft.boxes, terminals)
    return draft, name
