"""Every placement rule as a disjunction (Balas, 1979). Nothing above this module, but `check`, knows a rule by name.

A *difference constraint* says `edge ahead - edge behind >= least`. A *disjunct* is a few of those, and of the disjuncts
of a *disjunction* one must hold. A disjunction is about one box or two, and its constraints number their edges from
these, so that disjunctions can share their disjuncts.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Indices, Mask, Record, Records
from flpgen.errors import quote
from flpgen.problem.building import Wall, corners_of, forbidden_regions, walls
from flpgen.problem.parts import WALLS, Rectangle
from flpgen.problem.rules import Apart, adjacent_pairs, apart_pairs
from flpgen.problem.sized import Sized

#: A constraint's edge is one of the first box's four: left, right, bottom, top; or from OTHER on the second's; or the
#: constant ZERO.
OTHER, ZERO = 4, 8
MOST_CONSTRAINTS = 6
DISJUNCT = np.dtype(
    [
        ("least", "f8", MOST_CONSTRAINTS),
        ("ahead", "i1", MOST_CONSTRAINTS),
        ("behind", "i1", MOST_CONSTRAINTS),
        ("constraints", "i4"),
    ],
    align=True,
)
#: Its disjuncts are those from `first` up to `end`. `other` is `box` again if it is about one. The rest is for
#: `describe`.
DISJUNCTION = np.dtype([(name, "i4") for name in ("box", "other", "first", "end", "kind", "source")])
_ZONE, _WALL, _RULE, _FORBIDDEN = range(4)

Constraint = tuple[int, int, float]
Disjuncts = list[list[Constraint]]


class Disjunctions(NamedTuple):
    listed: Records
    disjuncts: Records

    def holding_out(self, boxes: int) -> Mask:
        """Which boxes have a constraint that shrinking them about their centre could violate."""
        is_used = np.arange(MOST_CONSTRAINTS) < self.disjuncts["constraints"][:, None]
        ahead, behind = self.disjuncts["ahead"], self.disjuncts["behind"]
        holds_out = (ahead % 2 == 1) | ((behind % 2 == 0) & (behind != ZERO))
        holding_before = np.append(0, (is_used & holds_out).any(axis=1).cumsum())
        holding = self.listed[holding_before[self.listed["end"]] > holding_before[self.listed["first"]]]
        return np.isin(np.arange(boxes), np.append(holding["box"], holding["other"]))


def constraint_axes(disjuncts: Records) -> Indices:
    """The axis along which each constraint measures, indexed [disjunct, constraint]."""
    return np.where(disjuncts["ahead"] == ZERO, disjuncts["behind"], disjuncts["ahead"]) % OTHER // 2


class _Collector:
    def __init__(self) -> None:
        self._listed: list[tuple[int, ...]] = []
        self._disjuncts: Disjuncts = []
        self._spans: dict[Hashable, tuple[int, int]] = {}

    def span(self, make: Callable[..., Disjuncts], *figures: Any) -> tuple[int, int]:
        """Where the disjuncts for these figures are. They are made only once."""
        if (key := (make, figures)) not in self._spans:
            first = len(self._disjuncts)
            self._disjuncts += make(*figures)
            self._spans[key] = first, len(self._disjuncts)
        return self._spans[key]

    def add(self, box: int, other: int, span: tuple[int, int], kind: int, source: int) -> None:
        self._listed.append((box, other, *span, kind, source))

    def disjunctions(self) -> Disjunctions:
        disjuncts = np.zeros(len(self._disjuncts), DISJUNCT)
        for disjunct, constraints in zip(disjuncts, self._disjuncts, strict=True):
            disjunct["constraints"] = count = len(constraints)
            disjunct["ahead"][:count], disjunct["behind"][:count], disjunct["least"][:count] = zip(
                *constraints, strict=True
            )
        return Disjunctions(np.array(self._listed, DISJUNCTION), disjuncts)


def rule_disjunctions(instance: Sized) -> Disjunctions:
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
    return found.disjunctions()


def forbidden_disjunctions(instance: Sized, boxes: Records) -> Disjunctions:
    """Those that keep these boxes out of the notches and blocked places, for whoever has no obstacles of its own."""
    found = _Collector()
    for k, edges in enumerate(forbidden_regions(instance.floor, instance.outline, instance.blocked).edges.tolist()):
        found.add(0, 0, found.span(_clear_of, *edges), _FORBIDDEN, k)
    places, disjuncts = found.disjunctions()
    listed = np.tile(places, len(boxes))
    listed["box"] = listed["other"] = np.repeat(boxes, len(places))
    return Disjunctions(listed, disjuncts)


def all_disjunctions(instance: Sized) -> Disjunctions:
    ruled, clear = rule_disjunctions(instance), forbidden_disjunctions(instance, np.arange(len(instance.boxes)))
    for end in ("first", "end"):
        clear.listed[end] += len(ruled.disjuncts)
    return Disjunctions(
        np.concatenate([ruled.listed, clear.listed]), np.concatenate([ruled.disjuncts, clear.disjuncts])
    )


def _within(zone: Rectangle) -> Disjuncts:
    x, y, width, height, _ = zone
    return [[(0, ZERO, x), (ZERO, 1, -(x + width)), (2, ZERO, y), (ZERO, 3, -(y + height))]]


def _at_wall(outline: list[Wall], kind: str) -> Disjuncts:
    disjuncts = []
    for wall in outline:
        if kind in (wall.kind, "any"):
            edge = WALLS.index(wall.kind)
            low = 2 if edge < 2 else 0
            at = [(edge, ZERO, wall.at), (ZERO, edge, -wall.at)]
            disjuncts.append([*at, (low, ZERO, wall.start), (ZERO, low + 1, -wall.end)])
    return disjuncts


def _sides() -> list[tuple[int, int]]:
    """For each side on which the second box can lie: the edge of the later box, and that of the earlier one."""
    return [(later + low, earlier + low + 1) for low in (0, 2) for later, earlier in ((OTHER, 0), (0, OTHER))]


def _apart(gap: float) -> Disjuncts:
    return [[(later, earlier, gap)] for later, earlier in _sides()]


def _facing(gap: float, contact: float) -> Disjuncts:
    disjuncts = []
    for later, earlier in _sides():
        low = 2 if later % OTHER < 2 else 0
        # The facing length is the lower of two upper ends less the higher of two lower ones.
        shared = [(upper + low + 1, lower + low, contact) for upper in (0, OTHER) for lower in (0, OTHER)]
        disjuncts.append([(later, earlier, gap), (earlier, later, -gap), *shared])
    return disjuncts


def _clear_of(left: float, right: float, bottom: float, top: float) -> Disjuncts:
    return [[(ZERO, 1, -left)], [(0, ZERO, right)], [(ZERO, 3, -bottom)], [(2, ZERO, top)]]


def describe(instance: Sized, disjunction: Record) -> tuple[str, str]:
    """The place in an instance that a disjunction comes from, and what it asks, to follow "must be"."""
    box, other, kind, source = (int(disjunction[field]) for field in ("box", "other", "kind", "source"))
    if kind == _ZONE:
        return f"boxes[{box}].zone", "within its zone"
    if kind == _WALL:
        return f"boxes[{box}].wall", "at a wall" if WALLS[source] == "any" else f"at a {WALLS[source]} wall"
    if kind == _FORBIDDEN:
        label = forbidden_regions(instance.floor, instance.outline, instance.blocked).labels[source]
        return f"boxes[{box}]", f"within {label}" if label == "the outline" else f"clear of {label}"
    name, rule = quote(instance.boxes[other].name), instance.rules[source]
    if isinstance(rule, Apart):
        return f"rules[{source}]", f"{rule.gap:g} apart from {name}"
    length = "" if rule.contact is None else f" for a length of {rule.contact:g}"
    return f"rules[{source}]", f"adjacent to {name}{length}"
