"""What every reader produces: an instance's parts, with the place in the file that each came from."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import InputError, note, quote
from flpgen.problem.building import Corner
from flpgen.problem.instance import MANHATTAN, Instance
from flpgen.problem.parts import MAX_BOXES, Box, Floor, Flow, Rectangle, Terminal
from flpgen.problem.rules import Rule


@dataclass(eq=False, repr=False)
class Draft:
    floor: Floor | None = None
    boxes: list[Box] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    max_aspect: float | None = None
    name: str | None = None
    source: str = ""
    distance: str = MANHATTAN
    clearance: float = 0.0
    terminals: list[Terminal] = field(default_factory=list)
    outline: list[Corner] = field(default_factory=list)
    blocked: list[Rectangle] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    unit: str = ""
    aisles: list[Rectangle] = field(default_factory=list)
    pillars: list[Rectangle] = field(default_factory=list)
    frontage: float = 0.0
    #: Where a part such as `floor`, `boxes[k]` or `floor.blocked[k]` stands in a file that is not JSON.
    places: dict[str, str] = field(default_factory=dict)
    #: The file or sheet of each part that may stand in another than the boxes'.
    files: dict[str, str] = field(default_factory=dict)
    #: What was taken from which sheet and column.
    account: list[str] = field(default_factory=list)
    #: In a spreadsheet, a `min_side` does not exempt a box from the aspect limit for all.
    is_table: bool = False
    #: The file gives no floor, and this one is the terminals' span.
    floor_is_guessed: bool = False

    def locate(self, part: str, place: str, file: str = "") -> None:
        self.places[part], self.files[part] = place, file

    def add(self, box: Box, place: str) -> None:
        if len(self.boxes) == MAX_BOXES:
            raise InputError(f"there are more boxes than the limit of {MAX_BOXES}; give fewer", place)
        self.places[f"boxes[{len(self.boxes)}]"] = place
        self.boxes.append(box)

    def add_terminal(self, terminal: Terminal, place: str) -> None:
        self.places[f"terminals[{len(self.terminals)}]"] = place
        self.terminals.append(terminal)

    def remove(self, positions: Iterable[int]) -> None:
        """Take out some boxes, with their flows."""
        gone = set(positions)
        kept = [(k, box, self.places.pop(f"boxes[{k}]")) for k, box in enumerate(self.boxes) if k not in gone]
        moved = {old: new for new, (old, _, _) in enumerate(kept)}
        self.flows = [Flow(moved[i], moved[j], weight) for i, j, weight in self.flows if i in moved and j in moved]
        self.boxes = []
        for _, box, place in kept:
            self.add(box, place)

    def finish(self, name: str, floor: Floor | None) -> Instance:
        is_guessed = self.floor_is_guessed and not floor
        if not (floor := floor or self.floor):
            raise InputError("the floor is not given; use `flpgen convert FILE... --floor WxH`")
        if self.outline and floor != self.floor:
            cause = "the file gives the floor an outline, which this would lose; leave the option out, or edit the file"
            raise InputError(cause, "--floor")
        try:
            name = name if self.name is None else self.name
            rules = (self.distance, self.clearance, self.terminals, self.outline, self.blocked, self.rules, self.unit)
            plant = (self.aisles, self.pillars, self.frontage)
            return Instance(floor, self.boxes, self.flows, self.max_aspect, name, self.source, *rules, *plant)
        except InputError as error:
            if parts := [part for part in self.places if f"{error.place}.".startswith(f"{part}.")]:
                part = max(parts, key=len)
                key, error.file = error.place[len(part) + 1 :], self.files.get(part, "")
                error.place = self.places[part] + f" ({key})" if key else self.places[part]
            if is_guessed and "floor" in error.cause:
                error.cause += ". The floor was guessed from the terminals' span; give one with `convert --floor WxH`"
            raise


def matrix_flows(matrix: Floats, name: str, symmetric_twice: bool = False) -> list[Flow]:
    """A symmetric matrix counts each pair once, unless the format says twice. Any other adds both ways."""
    if matrix.diagonal().any():
        note(f"{name}: left out the flows on the diagonal; a flow from a box to itself costs nothing")
    upper, lower = np.triu(matrix, 1), np.tril(matrix, -1).T
    symmetric = np.array_equal(upper, lower)
    if upper.any() and lower.any():
        if not symmetric:
            note(f"{name}: the flow matrix is not symmetric, so the two directions of each pair were added")
        elif symmetric_twice:
            note(f"{name}: the flow matrix is symmetric; each pair was counted twice, as in published costs")
        else:
            note(f"{name}: the flow matrix is symmetric, so each pair was counted once")
    return listed_flows(upper if symmetric and not symmetric_twice else upper + lower)


def listed_flows(upper: Floats) -> list[Flow]:
    i, j = np.nonzero(upper)
    return list(map(Flow, i.tolist(), j.tolist(), upper[i, j].tolist()))


def whole_number(text: str, place: str) -> int:
    if not (digits := re.fullmatch(r"(\d{1,12})([.,]0{1,2})?", text)):
        raise InputError(f"{quote(text)} is not a count; give a whole number", place)
    return int(digits[1])
