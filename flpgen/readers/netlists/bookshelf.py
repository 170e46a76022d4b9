"""The Bookshelf format of the GSRC floorplanning benchmarks: `.blocks`. See also `nets` and `places`."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from flpgen.errors import InputError, note, quote, some, suggest
from flpgen.problem.draft import Draft, whole_number
from flpgen.problem.parts import Box, check_count
from flpgen.readers.netlists.nets import Line, add_to_header, check_declared, declared_count, hard_block, lines
from flpgen.text.numbers import Numbers
from flpgen.values import finite, non_negative, positive

_HARD, _TERMINALS = "numhardrectilinearblocks", "numterminals"
#: The format's own key, and those of its variants.
_SOFT = ("numsoftrectangularblocks", "numsoftrectilinearblocks", "numsoftblocks")
_SOFT_KINDS = ("softrectangular", "softrectilinear")
_KINDS = ("hardrectilinear", *_SOFT_KINDS, "terminal")
_BLOCK = re.compile(
    r"^[ \t]*+(num(hard|soft)rect\w++\s*+:|[^\s#]++[ \t]++(hard|soft)rect(ilinear|angular)\s)", re.I | re.M
)
_CORNER = re.compile(r"\(([^()]*+)\)")
#: A line that starts with a corner, or with the comma before one or the colon before a symmetry.
_CARRIES_ON = re.compile(r"[,:]|\( ?[-+.\d]")
_SYMMETRY = re.compile(r"[a-zA-Z][\w ,]{0,20}")
#: Two aspect limits are each other's inverse if they are within this share, as with 0.333 and 3.
_INVERSE = 5e-3


class Pads(NamedTuple):
    """What a `.blocks` file says of the terminals. Some only count them, and leave their names to the `.pl` file."""

    #: Those that are listed, of which several may share a name, and the width and height of each.
    names: list[str]
    sizes: list[tuple[float, float]]
    declared: int | None


def recognises(text: str) -> bool:
    return bool(_BLOCK.search(text, 0, 4000))


def read(text: str, name: str, decimal: str | None) -> tuple[Draft, Pads]:
    """The boxes, and the terminals that `places` is to add."""
    numbers = Numbers(name, (), decimal=decimal or ".")
    draft, header, terminals = Draft(), dict[str, Line](), list[Line]()
    soft, widened, symmetric = 0, [], []
    for whole in _statements(text, name):
        if whole.key:
            add_to_header(header, whole)
            continue
        line, has_symmetry = _without_symmetry(whole)
        kind = "".join(line.words[1:2]).lower()
        if kind == "hardrectilinear":
            draft.add(hard_block(name, line.words[0], *_corners(line, numbers)), line.place)
        elif kind in _SOFT_KINDS:
            box, is_widened = _soft_block(line, numbers)
            draft.add(box, line.place)
            soft += 1
            if is_widened:
                widened.append(box.name)
        elif "terminal" in map(str.lower, line.words[1:]):
            terminals.append(line)
            continue
        else:
            raise InputError(
                f"found {quote(' '.join(whole.words))}; after the name, {suggest(kind, _KINDS)}", line.place
            )
        if has_symmetry:
            symmetric.append(line.words[0])
    sizes = [_terminal_size(line, numbers) for line in terminals]
    _check_counts(header, len(draft.boxes) - soft, soft, name)
    if terminals:
        check_declared(header.get(_TERMINALS), len(terminals), "terminals")
    check_count(len(draft.boxes), "")
    blocks = {box.name for box in draft.boxes}
    for line in terminals:
        if line.words[0] in blocks:
            raise InputError(f"duplicate name {quote(line.words[0])}, for a block too; rename one", line.place)
    if widened:
        note(f"{name}: as blocks may turn, the wider of their two aspect limits holds both ways for {some(widened)}")
    if symmetric:
        note(f"{name}: left out the symmetries of {some(symmetric)}, so they may turn as any block may")
    declared = declared_count(header[_TERMINALS]) if _TERMINALS in header else None
    return draft, Pads([line.words[0] for line in terminals], sizes, declared)


def _statements(text: str, name: str) -> list[Line]:
    """The lines, each with those that carry on its corners or its symmetry."""
    keys = (_HARD, *_SOFT, _TERMINALS)
    has_header = re.search(rf"^[ \t]*+({'|'.join(keys)})\s*+:", text, re.IGNORECASE | re.MULTILINE)
    joined: list[Line] = []
    for line in lines(text, name, keys, bool(has_header)):
        if joined and not line.key and not joined[-1].key and _CARRIES_ON.match(" ".join(line.words)):
            joined[-1].words.extend(line.words)
        else:
            joined.append(line)
    return joined


def _without_symmetry(line: Line) -> tuple[Line, bool]:
    """Take out a `: XY` or `: X Y R90`, which ends a block's line and stands before the word `terminal`."""
    before, colon, after = " ".join(line.words[1:]).partition(":")
    symmetry = after.split()
    ending = [symmetry.pop()] if symmetry and symmetry[-1].lower() == "terminal" else []
    if colon and not _SYMMETRY.fullmatch(" ".join(symmetry)):
        raise InputError(f"found {quote(after.strip())} after the colon; expected a symmetry such as XY", line.place)
    return line._replace(words=[line.words[0], *before.split(), *ending]), bool(colon)


def _terminal_size(line: Line, numbers: Numbers) -> tuple[float, float]:
    *before, last = line.words[1:]
    sides = re.findall(r"[^\s(),]+", " ".join(before))
    if last.lower() != "terminal" or len(sides) not in (0, 2):
        cause = "expected `name terminal` or `name (width, height) terminal`; its place is in the .pl file"
        raise InputError(cause, line.place)
    width, height = (non_negative(numbers(side, line.place), line.place) for side in sides or ("0", "0"))
    return width, height


def _check_counts(header: dict[str, Line], hard: int, soft: int, name: str) -> None:
    """The counts of hard and soft blocks may be mixed up, as long as their sum shows that no block is lost."""
    counts = [(header[key], soft, "soft blocks") for key in _SOFT if key in header]
    if _HARD in header:
        counts.append((header[_HARD], hard, "hard blocks"))
    if sum(declared_count(line) for line, _, _ in counts) != hard + soft:
        for line, found, what in counts:
            check_declared(line, found, what)
    elif any(declared_count(line) != found for line, found, _ in counts):
        note(f"{name}: the header mixes up the counts; read the {hard} hard and {soft} soft blocks that follow it")


def _corners(line: Line, numbers: Numbers) -> tuple[list[float], list[float]]:
    """The x and the y of each corner."""
    rest = " ".join(line.words[2:])
    corners = [corner.replace(",", " ").split() for corner in _CORNER.findall(rest)]
    count = _CORNER.sub("", rest).strip(" ,")
    if len(corners) < 4 or any(len(corner) != 2 for corner in corners) or len(count.split()) != 1:
        raise InputError("expected `name hardrectilinear 4 (x, y) (x, y) (x, y) (x, y)`", line.place)
    if whole_number(count, line.place) != len(corners):
        raise InputError(f"{count} corners are declared but {len(corners)} follow; mend the count", line.place)
    x, y = ([finite(numbers(corner[axis], line.place), line.place) for corner in corners] for axis in range(2))
    return x, y


def _soft_block(line: Line, numbers: Numbers) -> tuple[Box, bool]:
    """The box, and whether it got a wider range of aspects than the line gives."""
    if len(line.words) != 5:
        raise InputError("expected `name softrectangular area least-aspect greatest-aspect`", line.place)
    area, *aspects = (positive(numbers(word, line.place), line.place) for word in line.words[2:])
    least, greatest = sorted(aspects)
    if least == greatest != 1:
        return Box(line.words[0], width=math.sqrt(area * least), height=math.sqrt(area / least), rotate=True), False
    if not least <= 1 <= greatest:
        cause = f"the aspects {least:g} to {greatest:g} leave out a square, which flpgen cannot model; let them span 1"
        raise InputError(cause, line.place)
    if math.isclose(least * greatest, 1, rel_tol=_INVERSE):
        return Box(line.words[0], area, max_aspect=greatest), False
    return Box(line.words[0], area, max_aspect=max(greatest, 1 / least)), True
