"""Every placement rule as a choice. Nothing above this module, but `check`, knows a rule by name.

A *link* says `edge ahead - edge behind >= least`. A *way* is a few links, and a *choice* is a few ways, of which one
must hold. A choice is about one box or two, and its links number their edges from these, so choices share their ways.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Indices, Mask, Record, Records
from flpgen.errors import quote
from flpgen.problem.building import Wall, barred, corners_of, walls
from flpgen.problem.parts import WALLS, Rectangle
from flpgen.problem.rules import Apart, adjacent_pairs, apart_pairs
from flpgen.problem.sized import Sized

#: A link's edge is one of the first box's four: left, right, bottom, top; or from OTHER on the second's; or a ZERO.
OTHER, ZERO = 4, 8
MOST_LINKS = 6
WAY = np.dtype(
    [("least", "f8", MOST_LINKS), ("ahead", "i1", MOST_LINKS), ("behind", "i1", MOST_LINKS), ("links", "i4")],
    align=True,
)
#: Its ways are those from `first` up to `end`. `other` is `box` again if it is about one. The rest is for `describe`.
CHOICE = np.dtype([(name, "i4") for name in ("box", "other", "first", "end", "kind", "source")])
_ZONE, _WALL, _RULE, _BARRED = range(4)

Link = tuple[int, int, float]
Ways = list[list[Link]]


class Choices(NamedTuple):
    listed: Records
    ways: Records

    def holding_out(self, boxes: int) -> Mask:
        """Which boxes have a link that shrinking them about their centre could break."""
        is_used = np.arange(MOST_LINKS) < self.ways["links"][:, None]
        ahead, behind = self.ways["ahead"], self.ways["behind"]
        pulls_out = (ahead % 2 == 1) | ((behind % 2 == 0) & (behind != ZERO))
        pulling_before = np.append(0, (is_used & pulls_out).any(axis=1).cumsum())
        pulling = self.listed[pulling_before[self.listed["end"]] > pulling_before[self.listed["first"]]]
        return np.isin(np.arange(boxes), np.append(pulling["box"], pulling["other"]))


def link_axes(ways: Records) -> Indices:
    """The axis along which each link measures, indexed [way, link]."""
    return np.where(ways["ahead"] == ZERO, ways["behind"], ways["ahead"]) % OTHER // 2


class _Collector:
    def __init__(self) -> None:
        self._listed: list[tuple[int, ...]] = []
        self._ways: Ways = []
        self._spans: dict[Hashable, tuple[int, int]] = {}

    def span(self, make: Callable[..., Ways], *figures: Any) -> tuple[int, int]:
        """Where the ways for these figures are. They are made only once."""
        if (key := (make, figures)) not in self._spans:
            first = len(self._ways)
            self._ways += make(*figures)
            self._spans[key] = first, len(self._ways)
        return self._spans[key]

    def add(self, box: int, other: int, span: tuple[int, int], kind: int, source: int) -> None:
        self._listed.append((box, other, *span, kind, source))

    def choices(self) -> Choices:
        ways = np.zeros(len(self._ways), WAY)
        for way, links in zip(ways, self._ways, strict=True):
            way["links"] = count = len(links)
            way["ahead"][:count], way["behind"][:count], way["least"][:count] = zip(*links, strict=True)
        return Choices(np.array(self._listed, CHOICE), ways)


def rule_choices(instance: Sized) -> Choices:
    """Those of the zones, the walls and the rules between boxes."""
    found, boxes = _Collector(), instance.boxes
    at_wall = partial(_at_wall, walls(corners_of(instance.floor, instance.outline)))
    for k, box in enumerate(boxes):
        if box.zone:
            found.add(k, k, found.span(_within, box.zone), _ZONE, 0)
        for kind in box.wall or ():
            found.add(k, k, found.span(at_wall, kind), _WALL, WALLS.index(kind))

    def clearance(i: int, j: int) -> float:
        return 0.0 if boxes[i].x is not None and boxes[j].x is not None else instance.clearance

    for i, j, gap, rule in apart_pairs(instance.rules, boxes):
        if gap and gap > clearance(i, j):
            found.add(i, j, found.span(_apart, gap), _RULE, rule)
    thickness = instance.lb.min(axis=0).tolist()
    for i, j, contact, rule in adjacent_pairs(instance.rules):
        length = min(thickness[i], thickness[j]) / 2 if contact is None else contact
        found.add(i, j, found.span(_facing, clearance(i, j), length), _RULE, rule)
    return found.choices()


def barred_choices(instance: Sized, boxes: Records) -> Choices:
    """Those that keep these boxes out of the notches and blocked places, for whoever has no obstacles of its own."""
    found = _Collector()
    for k, edges in enumerate(barred(instance.floor, instance.outline, instance.blocked).edges.tolist()):
        found.add(0, 0, found.span(_clear_of, *edges), _BARRED, k)
    places, ways = found.choices()
    listed = np.tile(places, len(boxes))
    listed["box"] = listed["other"] = np.repeat(boxes, len(places))
    return Choices(listed, ways)


def all_choices(instance: Sized) -> Choices:
    ruled, clear = rule_choices(instance), barred_choices(instance, np.arange(len(instance.boxes)))
    for end in ("first", "end"):
        clear.listed[end] += len(ruled.ways)
    return Choices(np.concatenate([ruled.listed, clear.listed]), np.concatenate([ruled.ways, clear.ways]))


def _within(zone: Rectangle) -> Ways:
    x, y, width, height, _ = zone
    return [[(0, ZERO, x), (ZERO, 1, -(x + width)), (2, ZERO, y), (ZERO, 3, -(y + height))]]


def _at_wall(outline: list[Wall], kind: str) -> Ways:
    ways = []
    for wall in outline:
        if kind in (wall.kind, "any"):
            edge = WALLS.index(wall.kind)
            low = 2 if edge < 2 else 0
            at = [(edge, ZERO, wall.at), (ZERO, edge, -wall.at)]
            ways.append([*at, (low, ZERO, wall.start), (ZERO, low + 1, -wall.end)])
    return ways


def _sides() -> list[tuple[int, int]]:
    """For each side on which the second box can lie: the edge of the later box, and that of the earlier one."""
    return [(later + low, earlier + low + 1) for low in (0, 2) for later, earlier in ((OTHER, 0), (0, OTHER))]


def _apart(gap: float) -> Ways:
    return [[(later, earlier, gap)] for later, earlier in _sides()]


def _facing(gap: float, contact: float) -> Ways:
    ways = []
    for later, earlier in _sides():
        low = 2 if later % OTHER < 2 else 0
        # The facing length is the lower of two upper ends less the higher of two lower ones.
        shared = [(upper + low + 1, lower + low, contact) for upper in (0, OTHER) for lower in (0, OTHER)]
        ways.append([(later, earlier, gap), (earlier, later, -gap), *shared])
    return ways


def _clear_of(left: float, right: float, bottom: float, top: float) -> Ways:
    return [[(ZERO, 1, -left)], [(0, ZERO, right)], [(ZERO, 3, -bottom)], [(2, ZERO, top)]]


def describe(instance: Sized, choice: Record) -> tuple[str, str]:
    """The place in an instance that a choice comes from, and what it asks, to follow "must be"."""
    box, other, kind, source = (int(choice[field]) for field in ("box", "other", "kind", "source"))
    if kind == _ZONE:
        return f"boxes[{box}].zone", "within its zone"
    if kind == _WALL:
        return f"boxes[{box}].wall", "at a wall" if WALLS[source] == "any" else f"at a {WALLS[source]} wall"
    if kind == _BARRED:
        label = barred(instance.floor, instance.outline, instance.blocked).labels[source]
        return f"boxes[{box}]", f"within {label}" if label == "the outline" else f"clear of {label}"
    name, rule = quote(instance.boxes[other].name), instance.rules[source]
    if isinstance(rule, Apart):
        return f"rules[{source}]", f"{rule.gap:g} apart from {name}"
    length = "" if rule.contact is None else f" for a length of {rule.contact:g}"
    return f"rules[{source}]", f"adjacent to {name}{length}"
