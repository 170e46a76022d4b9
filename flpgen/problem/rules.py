"""The rules between boxes, and the pairs that they come to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

from flpgen.errors import InputError, quote, suggest
from flpgen.problem.parts import Box
from flpgen.values import non_negative

MAX_RULES = 20_000

#: One box or several, each by its name or its 0-based position. An instance keeps tuples of positions.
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

    By default that is half the least side of the thinner of the two.
    """

    boxes: Boxes
    others: Boxes
    contact: float | None = None


Rule = Apart | Adjacent
#: Each rule's three parts under their names in JSON, by which errors place them.
KEYS = {Apart: ("apart", "from", "gap"), Adjacent: ("adjacent", "to", "contact")}
#: The most pairs of boxes that the rules of each kind may name. No layout has four adjacent pairs for each box.
MAX_PAIRS = {Apart: 250_000, Adjacent: 20_000}
#: Rules may name a pair again, as when each of two boxes is to be apart from all others. This bounds the work on them.
_MOST_REPEATS = 4


class Pair(NamedTuple):
    """Two boxes, the earlier first, with their gap or contact, and the number of the rule that asks for it."""

    first: int
    second: int
    length: float | None
    rule: int


def clean_rules(rules: Sequence[Rule], boxes: Sequence[Box], names: Sequence[str]) -> tuple[Rule, ...]:
    """`names` are those of the boxes, and then of the terminals."""
    if len(rules) > MAX_RULES:
        raise InputError(f"there are {len(rules)} rules; give at most the limit of {MAX_RULES}", "rules")
    positions = {name: k for k, name in enumerate(names)}
    cleaned, mentions = [], dict.fromkeys(MAX_PAIRS, 0)
    pairs: dict[type, set[tuple[int, int]]] = {kind: set() for kind in MAX_PAIRS}
    for k, rule in enumerate(rules):
        cleaned.append(rule := _clean_rule(rule, boxes, positions, f"rules[{k}]"))
        kind, others = type(rule), rule.others or range(len(boxes))
        for i in rule.boxes:
            pairs[kind].update((i, j) if i < j else (j, i) for j in others if j != i)
            if len(pairs[kind]) > MAX_PAIRS[kind]:
                cure = "give a gap that all boxes keep as the clearance" if kind is Apart else "name fewer"
                cause = f"with this rule over {MAX_PAIRS[kind]:,} pairs are to be {KEYS[kind][0]}, which is the limit"
                raise InputError(f"{cause}; {cure}", f"rules[{k}]")
        mentions[kind] += len(rule.boxes) * len(others)
        if mentions[kind] > (most := _MOST_REPEATS * MAX_PAIRS[kind]):
            cause = f"with this rule pairs are named over {most:,} times, which is the limit; name each pair once"
            raise InputError(cause, f"rules[{k}]")
    return tuple(cleaned)


def _clean_rule(rule: Rule, boxes: Sequence[Box], positions: dict[str, int], place: str) -> Rule:
    if type(rule) not in KEYS:
        raise InputError(f"found {quote(rule)}; give an Apart or an Adjacent", place)
    own_place, others_place, length_place = (f"{place}.{key}" for key in KEYS[type(rule)])
    own = _positions(rule.boxes, len(boxes), positions, own_place)
    is_from_all = rule.others is None and isinstance(rule, Apart)
    others = None if is_from_all else _positions(rule.others, len(boxes), positions, others_place)
    seen = set()
    for box in (*own, *(others or ())):
        if box in seen:
            raise InputError(f"the rule names box {quote(boxes[box].name)} twice; name it once", place)
        seen.add(box)
    if isinstance(rule, Apart):
        return Apart(own, others, non_negative(rule.gap, length_place))
    return Adjacent(own, others, None if rule.contact is None else non_negative(rule.contact, length_place))


def _positions(given: Boxes, count: int, positions: dict[str, int], place: str) -> tuple[int, ...]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not listed or given is None:
        raise InputError("no box is named; name one or more", place)
    return tuple(box_position(box, count, positions, place) for box in listed)


def box_position(box: Any, count: int, positions: dict[str, int], place: str) -> int:
    """For a name or a position among so many boxes. `positions` has their names, and may go on to the terminals'."""
    if isinstance(box, str):
        if (position := positions.get(box.strip())) is None:
            raise InputError(f"unknown box {quote(box)}; {suggest(box, list(positions)[:count])}", place)
        if position >= count:
            raise InputError(f"{quote(box)} is a terminal, and a rule holds only between boxes; pin a box", place)
        return position
    if isinstance(box, bool) or not isinstance(box, Integral) or not 0 <= int(box) < count:
        raise InputError(f"there is no box {quote(box)}; use names, or positions 0 to {count - 1}", place)
    return int(box)


def apart_pairs(rules: Sequence[Rule], boxes: Sequence[Box]) -> list[Pair]:
    """In order, and each once, with its largest gap."""
    widest: dict[tuple[int, int], tuple[float, int]] = {}
    for number, rule in enumerate(rules):
        if isinstance(rule, Apart):
            for i, j in product(rule.boxes, rule.others or range(len(boxes))):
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
            for i, j in product(rule.boxes, rule.others):
                found.setdefault((min(i, j), max(i, j), rule.contact), number)
    return [Pair(*key, found[key]) for key in sorted(found, key=lambda key: (*key[:2], key[2] is None, key[2]))]
