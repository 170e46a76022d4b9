"""A Bookshelf netlist's `.pl` file, which places its terminals, and so suggests a floor."""

from __future__ import annotations

import re

from flpgen.errors import InputError, note, quote, some
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Floor, Terminal
from flpgen.readers.netlists.bookshelf import Pads
from flpgen.readers.netlists.nets import Line, lines, numbered, positions_by_name
from flpgen.text.labels import Labels
from flpgen.text.numbers import Numbers
from flpgen.values import finite

#: The orientations that swap a width and a height.
_TURNED = {"E", "W", "FE", "FW"}


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*+[a-z]++[ \t]++pl\s++\d", text, re.IGNORECASE))


def read(text: str, name: str, decimal: str | None, draft: Draft, pads: Pads, floor: Floor | None) -> list[str]:
    """Add the terminals at their places, and give their names as the files spell them.

    Unless a `floor` is given, their span is the floor. Terminals that share a name are placed in order.
    """
    numbers, blocks = Numbers(name, (), decimal=decimal or "."), [box.name for box in draft.boxes]
    rows = list(lines(text, name, (), has_header=False))
    for place, _, words in rows:
        if len(words) < 3:
            raise InputError(f"found {quote(' '.join(words))}; expected `name x y`", place)
    spelt = pads.names or _unlisted(rows, blocks, pads.declared, name)
    terminals, sizes = numbered(spelt, blocks), pads.sizes or [(0.0, 0.0)] * len(spelt)
    sharing = positions_by_name(spelt)
    labels, unplaced = Labels([*blocks, *sharing]), list(sharing.values())
    places: dict[int, tuple[float, float]] = {}
    fixed = []
    for place, _, words in rows:
        if (signal := labels.find(words[0], place) - len(blocks)) < 0:
            if any("fixed" in word.lower() for word in words[3:]):
                fixed.append(words[0])
        elif not unplaced[signal]:
            raise InputError(f"terminal {quote(words[0])} is placed twice; keep one line", place)
        else:
            number = unplaced[signal].pop(0)
            # The place is that of the lower-left corner.
            x, y = (finite(numbers(word.removesuffix(":"), place), place) for word in words[1:3])
            width, height = sizes[number]
            if any(word.lstrip(":").upper() in _TURNED for word in words[3:]):
                width, height = height, width
            places[number] = x + width / 2, y + height / 2
    if missing := [terminal for number, terminal in enumerate(terminals) if number not in places]:
        raise InputError(f"the terminal(s) {some(missing)} have no place; add `name x y` for each")
    if fixed:
        note(f"{name}: left out the fixed places of the blocks {some(fixed)}, so they are free to move")
    if sized := [terminal for terminal, size in zip(terminals, sizes, strict=True) if any(size)]:
        note(f"{name}: a terminal with a size is taken as the point at its centre, and takes no room: {some(sized)}")
    left = bottom = 0.0
    if places and not floor:
        xs, ys = zip(*places.values(), strict=True)
        left, bottom = min(0.0, *xs), min(0.0, *ys)
        draft.floor, draft.floor_is_guessed = _span(max(xs) - left, max(ys) - bottom, name), True
        if left or bottom:
            note(f"{name}: places are measured from the floor's corner, which is ({left:g}, {bottom:g}) in this file")
    draft.terminals = [Terminal(label, places[k][0] - left, places[k][1] - bottom) for k, label in enumerate(terminals)]
    return spelt


def _unlisted(rows: list[Line], blocks: list[str], declared: int | None, name: str) -> list[str]:
    """Where the `.blocks` file lists no terminal, they are the names here that are no blocks."""
    labels = Labels(blocks)
    found = [row.words[0] for row in rows if labels.get(row.words[0]) is None]
    if declared != len(found):
        found = list(dict.fromkeys(found))  # Only the count can show that a repeated name is another terminal.
    if declared is None and found:
        note(f"{name}: took the names that are no blocks as terminals: {some(found)}")
    elif declared is not None and declared != len(found):
        raise InputError(
            f"NumTerminals is {declared}, but {len(found)} name(s) here are no blocks ({some(found) or 'none'}); "
            "mend the count or the names"
        )
    return found


def _span(width: float, height: float, name: str) -> Floor:
    if min(width, height) <= 0:
        raise InputError("the terminals span no floor; use `flpgen convert FILE... --floor WxH`")
    note(f"{name}: the floor is the terminals' span of {width:g} x {height:g}; `convert --floor` gives another")
    return Floor(width, height)
