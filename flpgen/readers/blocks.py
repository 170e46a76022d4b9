"""A `.block` file of outline, blocks and terminals, and the `.nets` file that joins them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flpgen.errors import InputError, note, quote, some
from flpgen.instance import Box, Floor, Flow, check_count
from flpgen.readers.draft import Draft, Labels, is_supply, net_flows, note_supply_nets, whole_number
from flpgen.readers.numbers import Numbers
from flpgen.values import positive


def recognises_blocks(text: str) -> bool:
    return bool(re.search(r"^[ \t]*+(outline|numblocks)\s*+:", text[:4000], re.IGNORECASE | re.MULTILINE))


def recognises_nets(text: str) -> bool:
    return bool(re.search(r"^[ \t]*+(numnets|netdegree)\s*+:", text[:4000], re.IGNORECASE | re.MULTILINE))


def _lines(text: str, name: str, keys: tuple[str, ...]) -> Iterator[tuple[str, str, list[str]]]:
    """Each line's place, its key if it starts with one of these, and its other words."""
    begun = False
    for k, line in enumerate(text.split("\n"), 1):
        key, colon, rest = line.partition(":")
        if colon and key.strip().lower() in keys:
            begun = True
            yield f"line {k}", key.strip().lower(), rest.split()
        elif line.strip() and not line.lstrip().startswith("#"):
            if begun:
                yield f"line {k}", "", line.split()
            else:
                note(f"{name}: left out line {k}, above the header")


def _check_declared(declared: tuple[str, list[str]] | None, found: int, what: str) -> None:
    if declared and whole_number(" ".join(declared[1]), declared[0]) != found:
        raise InputError(f"{declared[1][0]} {what} are declared but {found} follow; mend the count", declared[0])


def read_blocks(text: str, name: str, decimal: str | None) -> tuple[Draft, list[str]]:
    """The floor and boxes, and the terminals' names."""
    numbers, draft, terminals = Numbers(name, text.split(), decimal=decimal), Draft(), []
    header: dict[str, tuple[str, list[str]]] = {}
    for place, key, words in _lines(text, name, ("outline", "numblocks", "numterminals")):
        if key:
            if header.setdefault(key, (place, words))[0] != place:
                raise InputError(f"duplicate key {quote(key)}; keep one", place)
        elif len(words) > 1 and words[1].lower() == "terminal":
            terminals.append(words[0])
        elif len(words) == 3:
            width, height = (positive(numbers(word, place), place) for word in words[1:])
            draft.add(Box(words[0], width * height), place)
        else:
            raise InputError(
                f"found {quote(' '.join(words))}; expected `name width height` or `name terminal x y`", place
            )
    place, words = header.get("outline", ("line 1", []))
    if len(words) == 2:
        draft.floor, draft.places["floor"] = Floor(numbers(words[0], place), numbers(words[1], place)), place
    elif "outline" in header:
        raise InputError("the floor is incomplete; give `Outline: width height`", place)
    _check_declared(header.get("numblocks"), len(draft.boxes), "blocks")
    _check_declared(header.get("numterminals"), len(terminals), "terminals")
    check_count(len(draft.boxes), place)
    if terminals:
        note(f"{name}: left out {len(terminals)} terminal(s): {some(terminals)}")
    note(f"{name}: blocks are taken by area, with no limit on their shape unless --aspect gives one")
    return draft, terminals


def read_nets(text: str, name: str, boxes: list[Box], terminals: list[str]) -> list[Flow]:
    labels = Labels([*(box.name for box in boxes), *terminals])
    declared = None
    nets: list[tuple[tuple[str, list[str]], list[int]]] = []
    for place, key, words in _lines(text, name, ("numnets", "numpins", "netdegree")):
        if key == "numnets":
            declared = place, words
        elif key == "netdegree":
            nets.append(((place, words[:1]), []))
        elif not key:
            if not nets:
                raise InputError(f"found {quote(words[0])} outside a net; start one with `NetDegree: k`", place)
            nets[-1][1].append(labels.find(words[0], place))
    for degree, pins in nets:
        _check_declared(degree, len(pins), "pins")
    _check_declared(declared, len(nets), "nets")
    joining = {pin for _, pins in nets if len({pin for pin in pins if pin < len(boxes)}) > 1 for pin in pins}
    note_supply_nets(name, [pad for k, pad in enumerate(terminals, len(boxes)) if k in joining and is_supply(pad)])
    return net_flows(({pin for pin in pins if pin < len(boxes)} for _, pins in nets), len(boxes))
