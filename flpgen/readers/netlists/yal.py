"""MCNC's YAL netlists. Each placed module becomes a box, and the parent is the floor, with its pads as terminals."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from flpgen.errors import InputError, note, quote, some, suggest
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Box, Floor, Terminal, check_count
from flpgen.readers.netlists.nets import (
    BY_AREA,
    Keeping,
    hard_block,
    is_supply,
    net_flows,
    note_supply_nets,
    numbered,
    outline_area,
)
from flpgen.text.labels import Labels
from flpgen.text.numbers import Numbers, is_number
from flpgen.values import non_negative, positive

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_MODULE = re.compile(r"\bMODULE\s++[^\s;]++\s*+;\s*+(TYPE|DIMENSIONS|WIDTH|HEIGHT|/\*)", re.IGNORECASE)
#: In characters, which leaves room for long comments.
_FIRST_MODULE_WITHIN = 1_000_000
_SECTIONS = ("IOLIST", "NETWORK", "PLACEMENT", "CRITICALNETS")
_TYPES = ("GENERAL", "STANDARD", "PARENT", "PAD", "FEEDTHROUGH")


@dataclass
class _Module:
    name: str
    place: str
    type: str = "GENERAL"
    corners: list[float] = field(default_factory=list)
    #: The WIDTH and HEIGHT, which may stand in place of the corners.
    sides: dict[str, float] = field(default_factory=dict)
    #: The place and the words of each statement, by section.
    sections: dict[str, list[tuple[str, list[str]]]] = field(default_factory=lambda: defaultdict(list))

    def outline(self) -> tuple[list[float], list[float]]:
        """The x and the y of each corner."""
        if not self.corners and len(self.sides) == 2:
            width, height = self.sides["WIDTH"], self.sides["HEIGHT"]
            return [0, width, width, 0], [0, 0, height, height]
        if len(self.corners) < 6 or len(self.corners) % 2:
            cause = f"module {quote(self.name)} needs DIMENSIONS with an x and y for each corner, or WIDTH and HEIGHT"
            raise InputError(cause, self.place)
        x, y = self.corners[0::2], self.corners[1::2]
        for key, span in (("WIDTH", max(x) - min(x)), ("HEIGHT", max(y) - min(y))):
            if not math.isclose(self.sides.get(key, span), span):
                raise InputError(f"the {key} of module {quote(self.name)} is not that of its DIMENSIONS", self.place)
        return x, y

    def supply_signals(self, signals: list[str]) -> list[str]:
        """Of an instance's signals, which go to the pins in order, those on a power or ground pin."""
        pin_types = ("".join(words[1:2]).upper() for _, words in self.sections["IOLIST"])
        return [signal for signal, pin_type in zip(signals, pin_types, strict=False) if pin_type in ("PWR", "GND")]

    def area(self) -> float:
        return outline_area(*self.outline())


def recognises(text: str) -> bool:
    return bool(_MODULE.search(text, 0, _FIRST_MODULE_WITHIN))


def read(text: str, name: str, decimal: str | None, keeping: Keeping) -> Draft:
    numbers = Numbers(name, (), decimal=decimal or ".")
    modules = list(_modules(text, numbers))
    parents = [module for module in modules if module.type == "PARENT"]
    if len(parents) != 1:
        raise InputError(f"found {len(parents)} modules of TYPE PARENT; exactly one must hold the network")
    [parent] = parents
    if repeated := [known for known, times in Counter(module.name for module in modules).items() if times > 1]:
        place = [module.place for module in modules if module.name == repeated[0]][1]
        raise InputError(f"duplicate module {quote(repeated[0])}; rename one", place)
    draft = Draft(_floor(parent), places={"floor": parent.place})

    labels, uses = Labels([module.name for module in modules]), defaultdict(list)
    for place, words in parent.sections["NETWORK"]:
        if len(words) < 2:
            raise InputError("give an instance's name, its module and its signals", place)
        uses[labels.find(words[1], place)].append(words)
    nets, left_out = defaultdict(set), []
    supplies: set[str] = set()
    for k, module in enumerate(modules):
        placed = uses[k] if parent.sections["NETWORK"] else [[module.name]]
        if module is not parent and (module.type in ("PAD", "FEEDTHROUGH") or not placed):
            left_out.append(module.name)
        elif module is not parent:
            box = hard_block(name, module.name, *module.outline()) if keeping.hard else Box(module.name, module.area())
            for words in placed:
                supplies.update(module.supply_signals(words[2:]))
                for signal in words[2:]:
                    nets[signal].add(len(draft.boxes))
                draft.add(box if len(placed) == 1 else replace(box, name=words[0]), module.place)
    check_count(len(draft.boxes), parent.place)
    if keeping.terminals:
        for signal, number in _add_pads(draft, parent, numbers):
            if signal in nets:
                nets[signal].add(number)
    elif pads := len(parent.sections["IOLIST"]):
        note(f"{name}: left out {pads} pad(s) on the floor's edge; `convert --terminals` keeps them")
    draft.flows = net_flows(nets.values(), len(draft.boxes), len(draft.terminals))
    joining = [signal for signal, boxes in nets.items() if len(boxes) > 1]
    note_supply_nets(name, [signal for signal in joining if signal in supplies or is_supply(signal)])
    if parent.sections["PLACEMENT"]:
        note(f"{name}: left out the PLACEMENT, so every module is free to move")
    if parent.sections["CRITICALNETS"]:
        note(f"{name}: left out the CRITICALNETS, so no net has a limit on its length")
    if left_out:
        note(f"{name}: left out the pad or unused modules {some(left_out)}")
    if not keeping.hard:
        note(f"{name}: modules {BY_AREA}")
    return draft


def _add_pads(draft: Draft, parent: _Module, numbers: Numbers) -> Iterator[tuple[str, int]]:
    """Add the parent's pads as terminals, measured from its lower-left corner. Yields each one's signal and number."""
    left, bottom = map(min, parent.outline()) if draft.floor else (0.0, 0.0)
    pads = parent.sections["IOLIST"]
    names = numbered([words[0] for _, words in pads], (box.name for box in draft.boxes))
    for name, (place, words) in zip(names, pads, strict=True):
        if len(words) < 4 or not (is_number(words[2]) and is_number(words[3])):
            raise InputError(f"pad {quote(words[0])} has no place; give `name type x y`, or drop --terminals", place)
        yield words[0], len(draft.boxes) + len(draft.terminals)
        draft.add_terminal(Terminal(name, numbers(words[2], place) - left, numbers(words[3], place) - bottom), place)


def _floor(parent: _Module) -> Floor | None:
    if not parent.corners and not parent.sides:
        return None
    x, y = parent.outline()
    floor = Floor(max(x) - min(x), max(y) - min(y))
    if not math.isclose(parent.area(), floor.width * floor.height):
        raise InputError("the parent's outline is not a rectangle; give a rectangular floor", parent.place)
    return floor


def _statements(text: str) -> Iterator[tuple[str, list[str]]]:
    line = 1
    for statement in _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), text).split(";"):
        if words := statement.split():
            yield f"line {line + statement.count(chr(10), 0, statement.index(words[0]))}", words
        line += statement.count("\n")


def _modules(text: str, numbers: Numbers) -> Iterator[_Module]:
    module, section, place = None, None, ""
    for place, words in _statements(text):
        keyword = words[0].upper()
        if module is None:
            if keyword != "MODULE" or len(words) != 2:
                raise InputError(f"found {quote(' '.join(words))}; expected `MODULE name;`", place)
            module = _Module(words[1], place)
        elif section:
            if keyword == f"END{section}":
                section = None
            elif keyword == "ENDMODULE" or words[-1].upper() == f"END{section}":
                raise InputError(f"{section} is not closed; add `END{section};`, after a semicolon", place)
            else:
                module.sections[section].append((place, words))
        elif keyword in _SECTIONS and len(words) == 1:
            section = keyword
        elif keyword == "TYPE":
            module.type = " ".join(words[1:]).upper()
            if module.type not in _TYPES:
                raise InputError(f"unknown TYPE {quote(module.type)}; {suggest(module.type, _TYPES)}", place)
        elif keyword == "DIMENSIONS":
            module.corners = [numbers(word, place) for word in words[1:]]
            for corner in module.corners:
                non_negative(abs(corner), place)
        elif keyword in ("WIDTH", "HEIGHT") and len(words) == 2:
            module.sides[keyword] = positive(numbers(words[1], place), place)
        elif keyword == "ENDMODULE" and len(words) == 1:
            yield module
            module = None
        else:
            known = ("TYPE", "DIMENSIONS", "WIDTH", "HEIGHT", *_SECTIONS, "ENDMODULE")
            cure = "add the missing semicolon" if keyword in known else suggest(keyword, known)
            raise InputError(f"unknown statement {quote(' '.join(words))}; {cure}", place)
    if module:
        raise InputError(f"the file ends inside module {quote(module.name)}; is it cut off?", place)
