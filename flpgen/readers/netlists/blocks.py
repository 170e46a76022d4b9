"""A `.block` file of outline, blocks and terminals. Its `.nets` file is read by `nets`."""

from __future__ import annotations

import re

from flpgen.errors import InputError, note, quote, some
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Box, Floor, Terminal, check_count
from flpgen.readers.netlists.nets import BY_AREA, Keeping, Line, add_to_header, check_declared, lines, numbered
from flpgen.text.numbers import Numbers
from flpgen.values import positive


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*+(outline|numblocks)\s*+:", text[:4000], re.IGNORECASE | re.MULTILINE))


def read(text: str, name: str, decimal: str | None, keeping: Keeping) -> tuple[Draft, list[str]]:
    """The floor and boxes, and the terminals' names, whether or not the draft keeps them."""
    numbers, draft, terminals = Numbers(name, text.split(), decimal=decimal), Draft(), []
    header: dict[str, Line] = {}
    for line in lines(text, name, ("outline", "numblocks", "numterminals")):
        place, words = line.place, line.words
        is_terminal = len(words) > 1 and words[1].lower() == "terminal"
        if line.key:
            add_to_header(header, line)
        elif is_terminal and not keeping.terminals:
            terminals.append(words[0])
        elif is_terminal and len(words) == 4:
            terminals.append(words[0])
            draft.add_terminal(Terminal(words[0], numbers(words[2], place), numbers(words[3], place)), place)
        elif not is_terminal and len(words) == 3:
            width, height = (positive(numbers(word, place), place) for word in words[1:])
            hard = Box(words[0], width=width, height=height, rotate=True)
            draft.add(hard if keeping.hard else Box(words[0], width * height), place)
        else:
            raise InputError(
                f"found {quote(' '.join(words))}; expected `name width height` or `name terminal x y`", place
            )
    place, _, words = header.get("outline", Line("line 1", "", []))
    if len(words) == 2:
        draft.floor, draft.places["floor"] = Floor(numbers(words[0], place), numbers(words[1], place)), place
    elif "outline" in header:
        raise InputError("the floor is incomplete; give `Outline: width height`", place)
    check_declared(header.get("numblocks"), len(draft.boxes), "blocks")
    check_declared(header.get("numterminals"), len(terminals), "terminals")
    check_count(len(draft.boxes), place)
    if keeping.terminals:
        names = numbered(terminals)
        draft.terminals = [pad._replace(name=label) for pad, label in zip(draft.terminals, names, strict=True)]
    if terminals and not keeping.terminals:
        note(f"{name}: left out {len(terminals)} terminal(s): {some(terminals)}; `convert --terminals` keeps them")
    if not keeping.hard:
        note(f"{name}: blocks {BY_AREA}")
    return draft, terminals
