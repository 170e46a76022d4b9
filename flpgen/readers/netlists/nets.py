"""What the netlist formats share: keyed lines, the `.nets` file, flows from nets, and hard blocks."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flpgen.errors import InputError, note, quote, some
from flpgen.problem.draft import Draft, listed_flows, whole_number
from flpgen.problem.parts import Box, Flow, check_terminal_count
from flpgen.text.decoding import check_limit
from flpgen.text.labels import Labels

BY_AREA = (
    "are taken by area, with no limit on their shape unless --aspect gives one; `convert --hard` keeps their sizes"
)
#: Spreading nets over more pairs of blocks than this would take minutes.
_MOST_NET_PAIRS = 500_000_000
#: With each of the terminals that share a pin's name.
_MOST_PINS = 2_000_000
#: Any maker's, and not always that of the file's own kind.
_BANNER = re.compile(r"\s*+\S++\s++(blocks|nodes|nets|pl)\s++\d[\d.,]*+\s*+", re.IGNORECASE)


class Keeping(NamedTuple):
    """What is kept of a YAL or `.block` netlist, beyond areas and the flows between blocks."""

    hard: bool
    terminals: bool


class Line(NamedTuple):
    place: str
    #: In lower case; empty unless the line starts with a known key and a colon.
    key: str
    words: list[str]


def lines(text: str, name: str, keys: tuple[str, ...], has_header: bool = True) -> Iterator[Line]:
    """All but comments and the banner. If the file `has_header`, whatever stands above its first key is left out."""
    begun, is_top = not has_header, True
    for k, line in enumerate(text.split("\n"), 1):
        key, colon, rest = line.partition(":")
        if colon and key.strip().lower() in keys:
            begun, is_top = True, False
            yield Line(f"line {k}", key.strip().lower(), rest.split())
        elif line.strip() and not line.lstrip().startswith("#") and not (is_top and _BANNER.fullmatch(line)):
            if begun:
                is_top = False
                yield Line(f"line {k}", "", line.split())
            else:
                note(f"{name}: left out line {k}, above the header")


def add_to_header(header: dict[str, Line], line: Line) -> None:
    if header.setdefault(line.key, line) is not line:
        raise InputError(f"duplicate key {quote(line.key)}; keep one", line.place)


def declared_count(line: Line) -> int:
    return whole_number(" ".join(line.words), line.place)


def check_declared(declared: Line | None, found: int, what: str) -> None:
    if declared and declared_count(declared) != found:
        raise InputError(f"{declared.words[0]} {what} are declared but {found} follow; mend the count", declared.place)


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*+(numnets|netdegree)\s*+:", text[:4000], re.IGNORECASE | re.MULTILINE))


def read(text: str, name: str, draft: Draft, terminals: list[str]) -> list[Flow]:
    """The flows of a `.nets` file. It may name the `terminals`, which count only if the draft has kept them.

    Terminals that share a name are on one signal, so a net that names it has them all.
    """
    boxes, kept = len(draft.boxes), len(draft.boxes) + len(draft.terminals)
    sharing = positions_by_name(terminals, boxes)
    labels = Labels([*(box.name for box in draft.boxes), *sharing])
    members = [*([k] for k in range(boxes)), *sharing.values()]
    declared, has_offsets = None, False
    nets: list[tuple[Line, list[int]]] = []
    for line in lines(text, name, ("numnets", "numpins", "netdegree")):
        if line.key == "numnets":
            declared = line
        elif line.key == "netdegree":
            nets.append((line._replace(words=line.words[:1]), []))
        elif not line.key:
            if not nets:
                cause = f"found {quote(line.words[0])} outside a net; start one with `NetDegree: k`"
                raise InputError(cause, line.place)
            nets[-1][1].append(labels.find(line.words[0], line.place))
            has_offsets |= line.words[-1].startswith("%")
    for degree, pins in nets:
        check_declared(degree, len(pins), "pins")
    check_declared(declared, len(nets), "nets")
    if has_offsets:
        note(f"{name}: left out the pins' offsets, so distances are between the blocks' centres")
    if draft.terminals and (shared := [pad for pad, numbers in sharing.items() if len(numbers) > 1]):
        note(f"{name}: terminals share the name(s) {some(shared)}; they are numbered, and such a pin joins them all")
    check_limit(sum(len(members[pin]) for _, pins in nets for pin in pins), _MOST_PINS, "pins")
    counted = [{k for pin in pins for k in members[pin] if k < kept} for _, pins in nets]
    joining = {pin for (_, pins), net in zip(nets, counted, strict=True) if len(net) > 1 for pin in pins}
    note_supply_nets(name, [pad for k, pad in enumerate(sharing, boxes) if k in joining and is_supply(pad)])
    return net_flows(counted, boxes, len(draft.terminals))


def positions_by_name(names: Sequence[str], start: int = 0) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for k, name in enumerate(names, start):
        positions[name].append(k)
    return positions


def numbered(pads: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """A pad is named after its signal, which may have several. The second is `VDD#2`, as is one whose name is taken."""
    check_terminal_count(len(pads), "")
    used, uses, names = set(taken), Counter[str](), []
    for pad in pads:
        name = pad
        while name in used:
            uses[pad] += 1
            name = f"{pad}#{uses[pad] + 1}"
        used.add(name)
        names.append(name)
    return names


def net_flows(nets: Iterable[set[int]], boxes: int, terminals: int) -> list[Flow]:
    """A net over k blocks and terminals gives each of its pairs 1 / (k - 1), but for those of two terminals."""
    ordered = sorted((sorted(net) for net in nets if len(net) > 1), key=len)
    if sum(len(net) ** 2 for net in ordered) > 2 * _MOST_NET_PAIRS:
        raise InputError(f"the nets join more than {_MOST_NET_PAIRS:,} pairs; leave out the power and clock nets")
    check_terminal_count(terminals, "")
    matrix = np.zeros((boxes, boxes + terminals))
    for net in ordered:
        matrix[np.ix_([pin for pin in net if pin < boxes], net)] += 1 / (len(net) - 1)
    return listed_flows(np.triu(matrix, 1))


def note_supply_nets(name: str, nets: Sequence[str]) -> None:
    if nets:
        note(f"{name}: the power or ground net(s) {some(nets)} count as flow like any other; remove them if unwanted")


def is_supply(signal: str) -> bool:
    return bool(re.fullmatch(r"[ad]?(gnd|ground|vdd|vss|vcc|vee|pwr|pow|power)[ad]?[\d_!]*", signal, re.IGNORECASE))


def outline_area(x: Sequence[float], y: Sequence[float]) -> float:
    return abs(sum((x[k - 1] - x[k]) * (y[k - 1] + y[k] - 2 * y[0]) for k in range(len(x)))) / 2


def hard_block(file: str, name: str, x: Sequence[float], y: Sequence[float]) -> Box:
    """A box that may turn, from the x and the y of a block's corners."""
    width, height = max(x) - min(x), max(y) - min(y)
    if not math.isclose(outline_area(x, y), width * height):
        note(f"{file}: block {quote(name)} is no rectangle, so it is taken as the {width:g} x {height:g} around it")
    return Box(name, width=width, height=height, rotate=True)
