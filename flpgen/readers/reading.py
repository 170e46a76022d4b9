"""`read_instance`: a file is recognised by its content, and handed to its format's reader."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flpgen.errors import InputError, in_file, note, quote, some, suggest
from flpgen.files import StrPath
from flpgen.problem.draft import Draft
from flpgen.problem.instance import Instance, note_exemptions
from flpgen.problem.parts import ROUNDING, Floor
from flpgen.readers import instance_json
from flpgen.readers.bundled import BUNDLED, bundled_path
from flpgen.text.advice import reading_an_instance
from flpgen.text.decoding import (
    ZIP_MARK,
    check_limit,
    decode,
    display_name,
    fold,
    read_bytes,
    refuse_drawing,
    stem,
    unpacked_name,
)
from flpgen.values import non_negative, positive

#: The kinds of file that make a netlist together.
_NETLIST = {"blocks", "nets", "places"}
#: In a netlist's file or in benchmark text, which then has room for a full matrix over 1,700 boxes.
_MOST_LINES, _MOST_WORDS = 500_000, 3_000_000
#: These part words as a space does, so each counts as one more.
_SEPARATORS = (";", ",", "(", "/*")


class _Choices(NamedTuple):
    """What the caller chose about how files are read."""

    floor: Floor | None
    encoding: str | None
    decimal: str | None
    drop_fillers: bool
    sheets: Sequence[str]
    hard: bool
    terminals: bool
    columns: Mapping[str, str] | Sequence[str]
    closeness: Mapping[str, float] | str | None
    apart: float | None
    mapping: StrPath | Mapping[str, Any] | None
    guessed: Callable[[dict[str, Any]], object] | None
    clearance: float


def read_instance(
    source: StrPath,
    *more: StrPath,
    floor: tuple[float, float] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    drop_fillers: bool = False,
    sheets: Sequence[str] = (),
    aspect: float | None = None,
    hard: bool = False,
    terminals: bool = False,
    clearance: float | None = None,
    distance: str | None = None,
    columns: Mapping[str, str] | Sequence[str] = (),
    closeness: Mapping[str, float] | str | None = None,
    apart: float | None = None,
    account: Callable[[str], object] | None = None,
    mapping: StrPath | Mapping[str, Any] | None = None,
    guessed: Callable[[dict[str, Any]], object] | None = None,
    frontage: float | None = None,
) -> Instance:
    """Read a file in any known format, gzipped or not, `-` for standard input, or a bundled name.

    `more` gives an instance's other files: a chart beside its departments, or a netlist's files that do not
    share a stem. `floor`, `clearance` and `distance` replace the file's, or supply them. `encoding` and `decimal`
    ("." or ",") settle what a file leaves ambiguous. `drop_fillers` leaves out the boxes of a UA-FLP file that have
    no flow and no limit. `sheets` picks among a workbook's sheets. `aspect` replaces the aspect limits, and in a
    spreadsheet holds for boxes with a `min_side` too. `hard` and `terminals` keep the blocks' sizes and the pads of
    a YAL or `.block` netlist. For spreadsheets, `columns` maps headings to what their columns are, `closeness` maps
    letters to weights, `apart` is the gap for an X, and `account` is called with each line of a table of what was
    read. `mapping`, a path or a dictionary, says which cells hold what. Without one it is guessed, and `guessed` is
    called with that guess, even if reading then fails. `frontage` replaces the file's figure for all boxes.
    Raises InputError, and warns with FlpgenWarning.
    """
    if decimal not in (None, ".", ","):
        raise InputError("give a point or a comma", "--decimal")
    given = None if floor is None else Floor(*(positive(side, "--floor") for side in floor))
    sheets = [sheets] if isinstance(sheets, str) else sheets
    gap = 0.0 if clearance is None else non_negative(clearance, "--clearance")
    choices = _Choices(
        given,
        encoding,
        decimal,
        drop_fillers,
        sheets,
        hard,
        terminals,
        columns,
        closeness,
        apart,
        mapping,
        guessed,
        gap,
    )
    paths = [_locate(path) for path in (source, *more)]
    with reading_an_instance():
        draft, name = _draft(paths, choices)
    if clearance is not None:
        draft.clearance = gap
        draft.locate("clearance", "--clearance")
    if frontage is not None:
        draft.frontage = non_negative(frontage, "--frontage")
        draft.locate("frontage", "--frontage")
    if distance is not None:
        draft.distance = distance
        draft.locate("distance", "--distance")
    with in_file(name):
        title = os.path.basename(stem(display_name(paths[0])))
        instance = draft.finish("instance" if paths[0] == "-" else title, given)
    if 1 + 1e-9 < instance.fill <= 1 + ROUNDING:
        note(f"{name}: the boxes exceed the floor by {instance.fill - 1:.2g} of it; taken as rounding, and shrunk")
    if growing := [box.name for box in instance.boxes if box.area is not None and box.x is not None]:
        note(f"{name}: a pinned box with an area may come out larger: {some(growing)}; a width and height fix its size")
    if aspect is None:
        note_exemptions(instance)
    else:
        instance = (_without_exemptions(instance) if draft.is_table else instance).with_aspect(aspect)
    for line in draft.account:
        if account:
            account(line)
    return instance


def _without_exemptions(instance: Instance) -> Instance:
    """Give each box with a `min_side` an aspect limit of its own, none as yet, for `with_aspect` to replace."""
    boxes = [replace(box, max_aspect=float("inf")) if box.min_side else box for box in instance.boxes]
    return replace(instance, boxes=boxes)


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


def content_of(path: str, encoding: str | None) -> str | bytes:
    """A file's text, or its bytes if it is a workbook."""
    with in_file(name := display_name(path)):
        refuse_drawing(data := read_bytes(path))
        return data if data.startswith(ZIP_MARK) else decode(data, name, encoding)


def _draft(paths: list[str], choices: _Choices) -> tuple[Draft, str]:
    """The instance's parts, and the name of the file that its boxes are in."""
    contents = [(path, content_of(path, choices.encoding)) for path in paths]
    kinds = [_checked_kind(path, content) for path, content in contents]
    if len(paths) > 1 or choices.mapping is not None:
        # Beside other files or a mapping, bare numbers can only be a table.
        kinds = ["table" if kind == "numbers" else kind for kind in kinds]
    name = display_name(paths[0])
    if choices.drop_fillers and kinds != ["uaflp"]:
        note(f"{name}: --drop-fillers changes nothing, as only UA-FLP text has fillers")
    is_netlist = set(kinds) <= _NETLIST
    if (choices.hard or choices.terminals) and not is_netlist and kinds != ["yal"]:
        note(f"{name}: --hard and --terminals change nothing, as they are for YAL and .block netlists")
    if choices.sheets and not any(isinstance(content, bytes) for _, content in contents):
        raise InputError("only an XLSX workbook has sheets; leave this option out", "--sheet", name)
    if set(kinds) == {"table"}:
        return _tables(contents, choices)
    if choices.mapping is not None or choices.guessed:
        flag = "--save-mapping" if choices.guessed else "--mapping"
        raise InputError("only a spreadsheet has a mapping; leave this option out", flag, name)
    if choices.columns or choices.closeness is not None or choices.apart is not None:
        note(f"{name}: --column, --closeness and --apart change nothing, as they are for spreadsheets")
    if is_netlist and len(set(kinds)) == len(kinds):
        files = {kind: (path, str(text)) for kind, (path, text) in zip(kinds, contents, strict=True)}
        return _netlist(files, choices)
    if len(paths) > 1:
        cause = "these files do not make one instance; give one file, the files of one netlist, or tables"
        raise InputError(cause, file=", ".join(map(display_name, paths)))
    text = str(contents[0][1])
    with in_file(name):
        if kinds == ["json"]:
            return instance_json.read(text, name, choices.decimal), name
        from flpgen.readers import bare_numbers, uaflp
        from flpgen.readers.netlists import contest, nets, yal

        if kinds == ["numbers"]:
            return bare_numbers.read(text, name, choices.decimal, choices.clearance), name
        if kinds == ["contest"]:
            return contest.read(text, name, choices.decimal), name
        if kinds == ["yal"]:
            return yal.read(text, name, choices.decimal, nets.Keeping(choices.hard, choices.terminals)), name
        return uaflp.read(text, name, choices.decimal, choices.drop_fillers), name


def _checked_kind(path: str, content: str | bytes) -> str:
    """JSON and tables have limits of their own. The other formats are read word by word."""
    if (kind := kind_of(path, content)) not in ("json", "table"):
        text = str(content)
        with in_file(display_name(path)):
            check_limit(text.count("\n"), _MOST_LINES, "lines")
            words = len(text.split(maxsplit=_MOST_WORDS)) + sum(map(text.count, _SEPARATORS))
            check_limit(words, _MOST_WORDS, "words")
    return kind


def kind_of(path: str, content: str | bytes) -> str:
    if isinstance(content, bytes):
        return "table"
    path = unpacked_name(path)
    if re.match(r"\s*+(\{|\[\s*+[\[{\]\d\"])", content) or path.lower().endswith(".json"):
        return "json"
    # The other readers are imported only when needed, to keep the usual start-up short.
    from flpgen.readers import bare_numbers, uaflp
    from flpgen.readers.netlists import blocks, bookshelf, contest, nets, places, yal

    tests = {
        "yal": yal.recognises,
        "contest": contest.recognises,
        "blocks": lambda text: bookshelf.recognises(text) or blocks.recognises(text),
        "nets": nets.recognises,
        "places": lambda text: places.recognises(text) or path.lower().endswith((".pl", ".pl.txt")),
        "uaflp": uaflp.recognises,
        "numbers": bare_numbers.recognises,
    }
    return next((kind for kind, test in tests.items() if test(content)), "table")


def _tables(contents: list[tuple[str, str | bytes]], choices: _Choices) -> tuple[Draft, str]:
    from flpgen.sheets import opening
    from flpgen.text import sheets, workbooks

    mapping = None if choices.mapping is None else opening.load_mapping(choices.mapping)
    if mapping and (choices.columns or choices.sheets or choices.guessed):
        cause = "a mapping is read as it is, with no guess; leave out --column, --sheet and --save-mapping"
        raise InputError(cause, "--mapping")
    found: list[sheets.Sheet] = []
    for path, content in contents:
        with in_file(name := display_name(path)):
            if isinstance(content, bytes):
                found += workbooks.read_xlsx(
                    content, name, choices.decimal, mapping.sheets if mapping else choices.sheets
                )
            else:
                found.append(sheets.read_csv(content, name, choices.decimal))
    with in_file(display_name(contents[0][0])):
        titles = [sheet.title for sheet in found if sheet.title is not None]
        for wanted in choices.sheets:
            if fold(wanted) not in map(fold, titles):
                raise InputError(f"there is no sheet {quote(wanted)}; {suggest(wanted, titles)}", "--sheet")
        told = choices.columns, choices.floor, choices.closeness, choices.apart
        return opening.open_instance(found, mapping, *told, choices.guessed)


def _netlist(files: dict[str, tuple[str, str]], choices: _Choices) -> tuple[Draft, str]:
    from flpgen.readers.netlists import joining, nets

    def load(path: str) -> tuple[str, str]:
        content = content_of(path, choices.encoding)
        return _checked_kind(path, content), str(content)

    return joining.read(files, load, choices.floor, choices.decimal, nets.Keeping(choices.hard, choices.terminals))
