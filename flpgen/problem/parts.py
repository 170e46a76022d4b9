"""The parts that an instance is given as, and the checks that need no geometry of the whole."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

from flpgen.errors import InputError, quote, suggest
from flpgen.values import aspect, finite, non_negative, pick, positive, unicode_text

MAX_BOXES, MAX_TERMINALS = 5000, 5000
#: An area may exceed the floor's, or differ from its sides' product, by this share, which is put down to rounding.
ROUNDING = 5e-4
#: No terminal may be more than this many floors away: a layout's part in the cost would be lost in solvers' tolerances.
_FURTHEST = 1e3
#: A misfit of less than this share is no misfit.
NOISE = 1e-9
#: The first four are in the order of a box's edges.
WALLS = ("left", "right", "bottom", "top", "any")


class Floor(NamedTuple):
    width: float
    height: float


class Flow(NamedTuple):
    """The weight between two boxes or terminals, each given by its name or its 0-based position.

    Terminals are numbered on from the boxes. An instance keeps the positions.
    """

    first: Any
    second: Any
    weight: float


class Terminal(NamedTuple):
    """A fixed point that takes no room, on or off the floor: a gate, or a chip's pad."""

    name: str
    x: float
    y: float


class Rectangle(NamedTuple):
    """A zone; or a blocked place, an aisle or a pillar, which may have a name. `x`, `y` is its lower-left corner."""

    x: float
    y: float
    width: float
    height: float
    name: str = ""


@dataclass(frozen=True)
class Box:
    """A box has either an `area` or a fixed `width` and `height`. `x`, `y` pin its lower-left corner.

    `max_aspect=math.inf` exempts a box from the instance's limit. `wall` is left, right, bottom, top or any, or
    several of these that must all hold: that whole side lies on a side of the outline. The box lies within its `zone`.
    `frontage` replaces the instance's, and `spans_pillars` says whether a pillar may stand inside the box.
    """

    name: str
    area: float | None = None
    max_aspect: float | None = None
    min_side: float | None = None
    width: float | None = None
    height: float | None = None
    rotate: bool = False
    x: float | None = None
    y: float | None = None
    wall: str | Sequence[str] | None = None
    zone: Rectangle | None = None
    frontage: float | None = None
    spans_pillars: bool | None = None

    @property
    def size(self) -> float:
        """The area, however it was given."""
        return self.area or (self.width or 0.0) * (self.height or 0.0)


def check_count(count: int, place: str) -> None:
    if not 1 <= count <= MAX_BOXES:
        raise InputError(f"there are {count} boxes; give between 1 and the limit of {MAX_BOXES}", place)


def check_terminal_count(count: int, place: str) -> None:
    if count > MAX_TERMINALS:
        raise InputError(f"there are {count} terminals; give at most the limit of {MAX_TERMINALS}", place)


def _name(value: object, place: str, what: str) -> str:
    if not (name := unicode_text(value, f"{place}.name").strip()):
        raise InputError(f"the name is empty; name the {what}", f"{place}.name")
    return name


def clean_terminals(terminals: Sequence[Terminal], floor: Floor) -> tuple[Terminal, ...]:
    check_terminal_count(len(terminals), "terminals")
    cleaned = []
    for k, (name, x, y) in enumerate(terminals):
        place = f"terminals[{k}]"
        terminal = Terminal(_name(name, place, "terminal"), finite(x, f"{place}.x"), finite(y, f"{place}.y"))
        if max(abs(terminal.x), abs(terminal.y)) > _FURTHEST * max(floor):
            cause = (
                f"terminal {quote(terminal.name)} is over {_FURTHEST:g} floors away; check that it has the same unit"
            )
            raise InputError(cause, place)
        cleaned.append(terminal)
    return tuple(cleaned)


def clean_box(box: Box, place: str) -> Box:
    """Check that a box's fields agree with each other, and make its numbers floats."""
    name = _name(box.name, place, "box")
    checks = {"area": positive, "max_aspect": aspect, "min_side": positive, "width": positive}
    checks |= {"height": positive, "x": non_negative, "y": non_negative, "frontage": non_negative}
    given: dict[str, Any] = {}
    for key, check in checks.items():
        if (value := getattr(box, key)) is not None:
            given[key] = value if (key, value) == ("max_aspect", math.inf) else check(value, f"{place}.{key}")

    def refuse(cause: str) -> InputError:
        return InputError(f"box {quote(name)} {cause}", place)

    for one, other in (("width", "height"), ("height", "width"), ("x", "y"), ("y", "x")):
        if one in given and other not in given:
            raise refuse(f"has {one} but no {other}; give both")
    if "width" in given:
        size = given["width"] * given["height"]
        if abs(given.pop("area", size) - size) > ROUNDING * size:
            raise refuse(f"has an area that is not its width times its height ({size:g}); give one or the other")
        if given.keys() & {"max_aspect", "min_side"}:
            raise refuse("has a fixed width and height, so max_aspect and min_side do not apply; remove them")
    elif "area" not in given:
        raise refuse("has no size; give an area, or a width and a height")
    elif box.rotate:
        raise refuse("has rotate but no fixed width and height; remove rotate")
    elif given.get("min_side", 0) ** 2 > given["area"] * (1 + NOISE):
        raise refuse(f"cannot have area {given['area']:g} with min_side {given['min_side']:g}; lower min_side")
    if box.wall is not None:
        given["wall"] = _walls(box.wall, f"{place}.wall")
    if box.zone is not None:
        given["zone"] = clean_rectangle(box.zone, f"{place}.zone")._replace(name="")
    if box.spans_pillars is not None:
        if box.spans_pillars not in (True, False):
            raise InputError(f"found {quote(box.spans_pillars)}; give true or false", f"{place}.spans_pillars")
        given["spans_pillars"] = bool(box.spans_pillars)
    return Box(name, rotate=bool(box.rotate), **given)


def _walls(given: Any, place: str) -> tuple[str, ...] | None:
    """In the order of the edges. Any other wall makes `any` needless."""
    listed = given if isinstance(given, list | tuple | set) else [given]
    kinds = {pick(kind, WALLS, place) for kind in listed}
    return tuple(kind for kind in WALLS if kind in (kinds - {"any"} or kinds)) or None


def clean_rectangle(given: Any, place: str) -> Rectangle:
    if not isinstance(given, list | tuple) or len(given) not in (4, 5):
        raise InputError(f"found {quote(given)}; give a Rectangle: x, y, width and height", place)
    x, y, width, height, name = Rectangle(*given)
    corner = finite(x, f"{place}.x"), finite(y, f"{place}.y")
    sides = positive(width, f"{place}.width"), positive(height, f"{place}.height")
    return Rectangle(*corner, *sides, unicode_text(name, f"{place}.name").strip())


def check_names(boxes: Sequence[Box], terminals: Sequence[Terminal] = ()) -> None:
    seen: dict[str, int] = {}
    for k, box in enumerate(boxes):
        if (first := seen.setdefault(box.name.strip(), k)) != k:
            cause = f"duplicate name {quote(box.name)}, for boxes number {first + 1} and {k + 1}; rename one"
            raise InputError(cause, f"boxes[{k}].name")
    for k, terminal in enumerate(terminals):
        if (first := seen.setdefault(terminal.name.strip(), len(boxes) + k)) != len(boxes) + k:
            other = "a box" if first < len(boxes) else "another terminal"
            raise InputError(
                f"duplicate name {quote(terminal.name)}, for {other} too; rename one", f"terminals[{k}].name"
            )


def add_up(flows: Sequence[Flow], names: Sequence[str]) -> tuple[Flow, ...]:
    """`names` are those of the boxes, and then of the terminals."""
    parts, count, positions = defaultdict(list), len(names), {name: k for k, name in enumerate(names)}

    def position(end: object, flow: int) -> int:
        if isinstance(end, str):
            if end.strip() not in positions:
                raise InputError(f"there is no box {quote(end)}; {suggest(end, names)}", f"flows[{flow}]")
            return positions[end.strip()]
        if not (type(end) is int or isinstance(end, Integral)) or not 0 <= int(end) < count:
            raise InputError(
                f"there is no box {quote(end)}; use names, or positions 0 to {count - 1}", f"flows[{flow}]"
            )
        return int(end)

    for k, (i, j, weight) in enumerate(flows):
        # Nearly all of a large instance's flows come as positions, and are spared two calls.
        if not (type(i) is int and type(j) is int and 0 <= i < count and 0 <= j < count):
            i, j = position(i, k), position(j, k)
        if non_negative(weight, f"flows[{k}].weight") and i != j:
            parts[(i, j) if i < j else (j, i)].append(weight)
    return tuple(Flow(i, j, finite(math.fsum(weights), "flows")) for (i, j), weights in sorted(parts.items()))
