"""The rules between boxes, or from boxes to places, and the pairs that they come to."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple, Protocol

from flpgen.errors import InputError, quote, suggest
from flpgen.problem.parts import Box, Rectangle, Terminal
from flpgen.values import non_negative

MAX_RULES = 20_000

#: One box or several, each by its name or its 0-based position. A rule's `others` may also name terminals, aisles
#: and blocked places. An instance keeps tuples, with a box as its position and a place as its name.
Boxes = Any


@dataclass(frozen=True)
class Apart:
    """Each of `boxes` is at least `gap` from each of `others`, along one axis.

    With None for `others` that is every other box, but as for the clearance not between two pinned ones.
    """

    boxes: Boxes
    others: Boxes
    gap: float


@dataclass(frozen=True)
class Adjacent:
    """Each of `boxes` faces each of `others` across just their clearance, for a length of at least `contact`.

    By default that is half the least side of the thinner of the two. A place needs no clearance, and a box is
    adjacent to a terminal that lies on it.
    """

    boxes: Boxes
    others: Boxes
    contact: float | None = None


@dataclass(frozen=True)
class Near:
    """Along neither axis is there more than `gap` between each of `boxes` and each of `others`."""

    boxes: Boxes
    others: Boxes
    gap: float


Rule = Apart | Adjacent | Near
#: Each rule's three parts under their names in JSON, by which errors place them.
KEYS = {Apart: ("apart", "from", "gap"), Adjacent: ("adjacent", "to", "contact"), Near: ("near", "to", "gap")}
#: The most pairs that the rules of each kind may name. No layout has four adjacent pairs for each box.
MAX_PAIRS = {Apart: 250_000, Adjacent: 20_000, Near: 20_000}
#: Rules may name a pair again, as when each of two boxes is to be apart from all others. This bounds the work on them.
_MOST_REPEATS = 4
_TERMINAL, _AISLE, _BLOCKED = "a terminal", "an aisle", "a blocked place"


class Pair(NamedTuple):
    """Two boxes, the earlier first, with their gap or contact, and the number of the rule that asks for it."""

    first: int
    second: int
    length: float | None
    rule: int


class Place(NamedTuple):
    """What bears one name, other than a box. A terminal is a rectangle with no sides."""

    rectangles: list[Rectangle]
    #: Of "a terminal", "an aisle" and "a blocked place". A rule can name the place only if there is just one.
    kinds: list[str]

    @property
    def is_terminal(self) -> bool:
        return self.kinds == [_TERMINAL]


class _Site(Protocol):
    @property
    def terminals(self) -> Sequence[Terminal]: ...
    @property
    def aisles(self) -> Sequence[Rectangle]: ...
    @property
    def blocked(self) -> Sequence[Rectangle]: ...


def named_places(site: _Site) -> dict[str, Place]:
    points = [Rectangle(x, y, 0.0, 0.0, name) for name, x, y in site.terminals]
    places: dict[str, Place] = {}
    for kind, rectangles in ((_TERMINAL, points), (_AISLE, site.aisles), (_BLOCKED, site.blocked)):
        for rectangle in rectangles:
            place = places.setdefault(rectangle.name, Place([], []))
            place.rectangles.append(rectangle)
            if kind not in place.kinds:
                place.kinds.append(kind)
    places.pop("", None)
    return places


def length_of(rule: Rule) -> float | None:
    """Its gap or contact."""
    return rule.contact if isinstance(rule, Adjacent) else rule.gap


def other_boxes(rule: Rule) -> list[int]:
    """The boxes that a clean rule names as its `others`."""
    return [other for other in rule.others or () if not isinstance(other, str)]


def other_places(rule: Rule) -> list[str]:
    return [other for other in rule.others or () if isinstance(other, str)]


def clean_rules(rules: Sequence[Rule], boxes: Sequence[Box], places: dict[str, Place]) -> tuple[Rule, ...]:
    if len(rules) > MAX_RULES:
        raise InputError(f"there are {len(rules)} rules; give at most the limit of {MAX_RULES}", "rules")
    positions = {box.name: k for k, box in enumerate(boxes)}
    cleaned, mentions = [], dict.fromkeys(MAX_PAIRS, 0)
    pairs: dict[type, set[tuple[int, object]]] = {kind: set() for kind in MAX_PAIRS}
    for k, rule in enumerate(rules):
        cleaned.append(rule := _clean_rule(rule, boxes, positions, places, f"rules[{k}]"))
        kind, others = type(rule), _partners(rule, len(boxes))
        rectangles = [rectangle for name in other_places(rule) for rectangle in places[name].rectangles]
        for i in rule.boxes:
            pairs[kind].update((i, j) if i < j else (j, i) for j in others if j != i)
            pairs[kind].update((i, rectangle) for rectangle in rectangles)
            if len(pairs[kind]) > MAX_PAIRS[kind]:
                cure = "give a gap that all boxes keep as the clearance" if kind is Apart else "name fewer"
                cause = f"with this rule over {MAX_PAIRS[kind]:,} pairs are to be {KEYS[kind][0]}, which is the limit"
                raise InputError(f"{cause}; {cure}", f"rules[{k}]")
        mentions[kind] += len(rule.boxes) * (len(others) + len(rectangles))
        if mentions[kind] > (most := _MOST_REPEATS * MAX_PAIRS[kind]):
            cause = f"with this rule pairs are named over {most:,} times, which is the limit; name each pair once"
            raise InputError(cause, f"rules[{k}]")
    return tuple(cleaned)


def _partners(rule: Rule, boxes: int) -> Sequence[int]:
    return range(boxes) if rule.others is None else other_boxes(rule)


def _clean_rule(rule: Rule, boxes: Sequence[Box], positions: dict[str, int], places: dict[str, Place], at: str) -> Rule:
    if type(rule) not in KEYS:
        raise InputError(f"found {quote(rule)}; give an Apart, an Adjacent or a Near", at)
    own_at, others_at, length_at = (f"{at}.{key}" for key in KEYS[type(rule)])
    own = tuple(_box_or_place(given, boxes, positions, places, own_at) for given in _listed(rule.boxes, own_at))
    if misplaced := [name for name in own if isinstance(name, str)]:
        kind, key = places[misplaced[0]].kinds[0], KEYS[type(rule)][1]
        raise InputError(f"{quote(misplaced[0])} is {kind}; name a box here, and the place as '{key}'", own_at)
    others = None
    if rule.others is not None or not isinstance(rule, Apart):
        listed = _listed(rule.others, others_at)
        others = tuple(_box_or_place(given, boxes, positions, places, others_at) for given in listed)
    seen = set()
    for end in (*own, *(others or ())):
        if end in seen:
            which = quote(end) if isinstance(end, str) else f"box {quote(boxes[end].name)}"
            raise InputError(f"the rule names {which} twice; name it once", at)
        seen.add(end)
    if not isinstance(rule, Adjacent):
        return type(rule)(own, others, non_negative(rule.gap, length_at))
    cleaned = Adjacent(own, others, None if rule.contact is None else non_negative(rule.contact, length_at))
    if cleaned.contact and (points := [name for name in other_places(cleaned) if places[name].is_terminal]):
        raise InputError(f"the terminal {quote(points[0])} is a point, and has no side; give no contact", length_at)
    return cleaned


def _listed(given: Boxes, at: str) -> list[Any]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not listed or given is None:
        raise InputError("no box is named; name one or more", at)
    return listed


def _box_or_place(
    given: Any, boxes: Sequence[Box], positions: dict[str, int], places: dict[str, Place], at: str
) -> int | str:
    """A box's position, or a place's name. A box may share its name with a blocked place, and is then meant."""
    if isinstance(given, str):
        name = given.strip()
    elif isinstance(given, Integral) and not isinstance(given, bool) and 0 <= int(given) < len(boxes):
        name = boxes[int(given)].name
    else:
        raise InputError(f"there is no box {quote(given)}; use names, or positions 0 to {len(boxes) - 1}", at)
    kinds = places[name].kinds if name in places else []
    if name in positions:
        kinds = ["a box", *(kind for kind in kinds if kind != _BLOCKED)]
    if not kinds:
        raise InputError(f"unknown box {quote(given)}; {suggest(given, [*positions, *places])}", at)
    if len(kinds) > 1:
        raise InputError(f"{quote(name)} is both {kinds[0]} and {kinds[1]}; rename one", at)
    return positions.get(name, name)


def apart_pairs(rules: Sequence[Rule], boxes: Sequence[Box]) -> list[Pair]:
    """In order, and each once, with its largest gap."""
    widest: dict[tuple[int, int], tuple[float, int]] = {}
    for number, rule in enumerate(rules):
        if isinstance(rule, Apart):
            for i, j in product(rule.boxes, _partners(rule, len(boxes))):
                is_exempt = rule.others is None and boxes[i].x is not None and boxes[j].x is not None
                pair = (i, j) if i < j else (j, i)
                if i != j and not is_exempt and rule.gap > widest.get(pair, (0.0, 0))[0]:
                    widest[pair] = rule.gap, number
    return [Pair(*pair, *widest[pair]) for pair in sorted(widest)]


def adjacent_pairs(rules: Sequence[Rule]) -> list[Pair]:
    """In order, and each once for each contact that it is given."""
    found: dict[tuple[int, int, float | None], int] = {}
    for number, rule in enumerate(rules):
        if isinstance(rule, Adjacent):
            for i, j in product(rule.boxes, other_boxes(rule)):
                found.setdefault((min(i, j), max(i, j), rule.contact), number)
    return [Pair(*key, found[key]) for key in sorted(found, key=lambda key: (*key[:2], key[2] is None, key[2]))]


def near_pairs(rules: Sequence[Rule]) -> list[Pair]:
    """In order, and each once, with its least gap."""
    closest: dict[tuple[int, int], tuple[float, int]] = {}
    for number, rule in enumerate(rules):
        if isinstance(rule, Near):
            for i, j in product(rule.boxes, other_boxes(rule)):
                pair = min(i, j), max(i, j)
                closest[pair] = min(closest.get(pair, (math.inf, 0)), (rule.gap, number))
    return [Pair(*pair, *closest[pair]) for pair in sorted(closest)]


def place_pairs(rules: Sequence[Rule]) -> list[tuple[int, str, int]]:
    """Each box with the name of a place, and the number of the rule between the two."""
    return [(box, name, k) for k, rule in enumerate(rules) for name in other_places(rule) for box in rule.boxes]
