"""A building's rules, each judged by its name and by plain geometry. It shares no code with `problem/disjunctions`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.errors import quote
from flpgen.layout.placed import Layout, to_arrays
from flpgen.layout.violations import Violation
from flpgen.problem.instance import Instance
from flpgen.problem.parts import NOISE, Box, Rectangle
from flpgen.problem.rules import Adjacent, Apart, Near, Place, Rule, named_places, other_boxes, other_places

#: For each side of a box: the axis that it crosses, and whether it is the far one.
_SIDES = {"left": (0, False), "right": (0, True), "bottom": (1, False), "top": (1, True)}


def broken_rules(instance: Instance, layout: Layout, slack: list[float]) -> Iterator[Violation]:
    """For a layout in the instance's order, whose edges may be off by the slack along each axis."""
    judge = _Judge(instance, layout, slack)
    if instance.outline:
        yield from judge.outline()
    yield from judge.entering("blocked", "the blocked place", instance.blocked)
    yield from judge.entering("aisle", "the aisle", instance.aisles)
    yield from judge.pillars()
    for k, box in enumerate(instance.boxes):
        if box.zone:
            yield from judge.zone(k, *box.zone[:4])
        for kind in box.wall or ():
            yield from judge.wall(k, kind)
        usual = 0.0 if box.x is not None else instance.frontage
        if frontage := usual if box.frontage is None else box.frontage:
            yield from judge.frontage(k, frontage)
    # A pair that two rules name in the same way is one fault.
    yield from dict.fromkeys(fault for rule in instance.rules for fault in judge.rule(rule))


def _may_span_pillars(box: Box) -> bool:
    is_machine = box.area is None and box.x is None
    return not is_machine if box.spans_pillars is None else box.spans_pillars


def _corners(places: Sequence[Rectangle]) -> tuple[Floats, Floats]:
    """The lower-left and the upper-right ones, indexed [axis, place]."""
    figures = np.array([place[:4] for place in places]).reshape(-1, 4).T
    return figures[:2], figures[:2] + figures[2:]


class _Judge:
    """Arrays are indexed [axis, box], or [axis, side of the outline]."""

    def __init__(self, instance: Instance, layout: Layout, slack: list[float]) -> None:
        self.instance, self.names = instance, [box.name for box in layout.boxes]
        self.centres, sides = to_arrays(layout)
        self.low, self.high = self.centres - sides / 2, self.centres + sides / 2
        self.slack = np.array(slack)
        # The slack must not swallow a box that is itself that thin.
        self.allowed = np.minimum(self.slack[:, None], sides / 4)
        self.is_pinned = np.array([box.x is not None for box in instance.boxes])
        self.places = named_places(instance)
        self.aisles = _corners(instance.aisles)
        width, height = instance.floor
        corners = np.array(instance.outline or [(0, 0), (width, 0), (width, height), (0, height)]).T
        following = np.roll(corners, -1, axis=1)
        self.wall_low, self.wall_high = np.minimum(corners, following), np.maximum(corners, following)
        # The corners run anticlockwise, so the outside is on each side's right.
        along_x, along_y = np.sign(following - corners)
        self.outwards = np.array([along_y, -along_x])

    def _fault(self, kind: str, boxes: list[int], amount: float, what: str) -> Violation:
        names = tuple(self.names[k] for k in sorted(boxes))
        subject = f"box {quote(names[0])}" if len(names) == 1 else f"boxes {quote(names[0])} and {quote(names[1])}"
        return Violation(kind, names, float(amount), f"{subject} {what}")

    def _depths(self, low: Floats, high: Floats) -> Floats:
        """How far each box would have to move along each axis to clear a rectangle."""
        return np.minimum(self.high - low[:, None], high[:, None] - self.low)

    def outline(self) -> Iterator[Violation]:
        """A box is inside if no wall runs through it, and a ray from its centre crosses an odd number of walls."""
        beyond, distance = np.full((2, len(self.names)), math.inf)
        is_inside, (x, y) = np.zeros(len(self.names), dtype=bool), self.centres
        for low, high, outwards in zip(self.wall_low.T, self.wall_high.T, self.outwards.T, strict=True):
            axis, depths = int(outwards[1] != 0), self._depths(low, high)
            past = self.high[axis] - low[axis] if outwards[axis] > 0 else low[axis] - self.low[axis]
            beyond = np.minimum(beyond, np.where((depths > self.allowed).all(axis=0), past, math.inf))
            distance = np.minimum(distance, (self.high - self.low - depths).max(axis=0))
            is_inside ^= (low[0] > x) & (low[1] <= y) & (y < high[1])
        for k in np.flatnonzero((beyond < math.inf) | ~is_inside).tolist():
            if beyond[k] < math.inf:
                yield self._fault("outline", [k], beyond[k], f"crosses the outline by {beyond[k]:.4g}")
            else:
                yield self._fault("outline", [k], distance[k], f"lies outside the outline, by {distance[k]:.4g}")

    def _entered(self, places: Sequence[Rectangle], what: str, among: Mask) -> Iterator[tuple[int, float, str]]:
        """Each of some boxes that enters one of these places: how deeply, and the place's label."""
        low, high = _corners(places)
        # Indexed [axis, place, box].
        meets = (self.high[:, None] > low[..., None]) & (self.low[:, None] < high[..., None])
        place, box = np.nonzero(meets[0] & meets[1] & among)
        depths = np.minimum(self.high[:, box] - low[:, place], high[:, place] - self.low[:, box])
        for pair in np.flatnonzero((depths > self.allowed[:, box]).all(axis=0)).tolist():
            x, y, _, _, name = places[place[pair]]
            which = f"{quote(name)} " if name else ""
            yield int(box[pair]), depths[:, pair].min(), f"{what} {which}at ({x:g}, {y:g})"

    def entering(self, kind: str, what: str, places: Sequence[Rectangle]) -> Iterator[Violation]:
        for k, depth, label in self._entered(places, what, np.ones(len(self.names), dtype=bool)):
            yield self._fault(kind, [k], depth, f"enters {label} by {depth:.4g}")

    def pillars(self) -> Iterator[Violation]:
        spans_none = np.array([not _may_span_pillars(box) for box in self.instance.boxes])
        for k, depth, label in self._entered(self.instance.pillars, "the pillar", spans_none):
            yield self._fault("pillar", [k], depth, f"may span no pillar, and covers {label} by {depth:.4g}")

    def _shared(self, k: int, corners: tuple[Floats, Floats]) -> Floats:
        """Along each axis, the length that a box shares with each rectangle; below zero, the gap between them."""
        return np.minimum(self.high[:, [k]], corners[1]) - np.maximum(self.low[:, [k]], corners[0])

    def _alongside(self, k: int, corners: tuple[Floats, Floats], length: float) -> tuple[float, str] | None:
        """None if the box has a side on one of these rectangles for this length. Else by how much it misses the
        nearest, and how the two stand."""
        shared, sides = self._shared(k, corners), corners[1] - corners[0]
        off, short = abs(shared), (length - shared[::-1]).clip(min=0)
        is_long_enough = sides[::-1] >= length * (1 - NOISE)
        if ((off <= self.slack[:, None]) & (short <= self.slack[::-1, None]) & is_long_enough).any():
            return None
        axis, nearest = np.unravel_index((off + short).argmin(), off.shape)
        facing, across = max(0.0, shared[1 - axis, nearest]), max(0.0, -shared[axis, nearest])
        stance = f"for {facing:.7g} across {across:.7g}, and must for {length:.7g} across 0"
        return (off + short)[axis, nearest], stance

    def frontage(self, k: int, length: float) -> Iterator[Violation]:
        if missed := self._alongside(k, self.aisles, length):
            amount, _ = missed
            told = f"is {amount:.4g} from having a side on an aisle for its frontage of {length:g}"
            yield self._fault("frontage", [k], amount, told)

    def zone(self, k: int, x: float, y: float, width: float, height: float) -> Iterator[Violation]:
        for side, (axis, is_far) in _SIDES.items():
            beyond = self.high[axis, k] - (x + width, y + height)[axis] if is_far else (x, y)[axis] - self.low[axis, k]
            if beyond > self.slack[axis]:
                yield self._fault("zone", [k], beyond, f"leaves its zone at the {side} by {beyond:.4g}")

    def wall(self, k: int, kind: str) -> Iterator[Violation]:
        """A side is as far from a wall as it is off its line, plus what it overhangs the wall's ends by."""
        nearest = math.inf
        for axis, is_far in _SIDES.values() if kind == "any" else [_SIDES[kind]]:
            faces, along = self.outwards[axis] == (1 if is_far else -1), 1 - axis
            off = abs(self.wall_low[axis, faces] - (self.high if is_far else self.low)[axis, k])
            before = (self.wall_low[along, faces] - self.low[along, k]).clip(min=0)
            after = (self.high[along, k] - self.wall_high[along, faces]).clip(min=0)
            if ((off <= self.slack[axis]) & (np.maximum(before, after) <= self.slack[along])).any():
                return
            nearest = min(nearest, (off + before + after).min())
        wall = "a wall" if kind == "any" else f"a {kind} wall"
        yield self._fault("wall", [k], nearest, f"is {nearest:.4g} from having a whole side on {wall}")

    def rule(self, rule: Rule) -> Iterator[Violation]:
        if isinstance(rule, Adjacent):
            yield from self.adjacent(rule)
        else:
            yield from self.apart(rule) if isinstance(rule, Apart) else self.near(rule)
        for name in other_places(rule):
            for k in rule.boxes:
                yield from self._to_place(k, rule, name, self.places[name])

    def _to_place(self, k: int, rule: Rule, name: str, place: Place) -> Iterator[Violation]:
        """Of the rectangles that share a name, a box is apart from each, and near or adjacent to one."""
        corners = _corners(place.rectangles)
        if isinstance(rule, Adjacent) and not place.is_terminal:
            usual = min(self._least_side(k), (corners[1] - corners[0]).min()) / 2
            if missed := self._alongside(k, corners, usual if rule.contact is None else rule.contact):
                amount, stance = missed
                told = f"is not adjacent to {quote(name)}, by {amount:.4g}: it faces it {stance}"
                yield self._fault("adjacent", [k], amount, told)
            return
        gaps = np.maximum(corners[0] - self.high[:, [k]], self.low[:, [k]] - corners[1])
        gap, wanted = gaps.max(axis=0).min(), 0.0 if isinstance(rule, Adjacent) else rule.gap
        told = f"is {max(gap, 0.0):.7g} from {quote(name)}, {abs(gap - wanted):.4g}"
        if isinstance(rule, Apart):
            if wanted and (gaps < wanted - self.slack[:, None]).all(axis=0).any():
                told += f" less than its gap of {wanted:g}"
                yield self._fault("apart", [k], wanted - gap, told)
        elif (gaps > wanted + self.slack[:, None]).any(axis=0).all():
            told += f" more than its gap of {wanted:g}"
            yield self._fault("near", [k], gap - wanted, told)

    def near(self, rule: Near) -> Iterator[Violation]:
        for k in rule.boxes:
            for other in other_boxes(rule):
                gaps = self.low[:, [k, other]].max(axis=1) - self.high[:, [k, other]].min(axis=1)
                if (gaps > rule.gap + self.slack).any():
                    excess = gaps.max() - rule.gap
                    told = f"are {gaps.max():.7g} apart, {excess:.4g} more than their gap of {rule.gap:g}"
                    yield self._fault("near", [k, other], excess, told)

    def apart(self, rule: Apart) -> Iterator[Violation]:
        for k in rule.boxes:
            if rule.others is None:
                others = np.flatnonzero(~(self.is_pinned[k] & self.is_pinned) & (np.arange(len(self.names)) != k))
            else:
                others = np.array(other_boxes(rule), dtype=int)
            gaps = np.maximum(self.low[:, others] - self.high[:, [k]], self.low[:, [k]] - self.high[:, others])
            is_near = (gaps < rule.gap - self.slack[:, None]).all(axis=0)
            for other, gap in zip(others[is_near].tolist(), gaps[:, is_near].max(axis=0).tolist(), strict=True):
                told = f"are {max(gap, 0.0):.7g} apart, {rule.gap - gap:.4g} less than their gap of {rule.gap:g}"
                yield self._fault("apart", [k, other], rule.gap - gap, told)

    def adjacent(self, rule: Adjacent) -> Iterator[Violation]:
        for k in rule.boxes:
            for other in other_boxes(rule):
                pair = [k, other]
                contact = min(map(self._least_side, pair)) / 2 if rule.contact is None else rule.contact
                clearance = 0.0 if self.is_pinned[pair].all() else self.instance.clearance
                # Along each axis, the length that the two share; below zero, the gap between them.
                shared = self.high[:, pair].min(axis=1) - self.low[:, pair].max(axis=1)
                off, short = abs(shared + clearance), (contact - shared[::-1]).clip(min=0)
                if ((off <= self.slack) & (short <= self.slack[::-1])).any():
                    continue
                axis = int((off + short).argmin())
                told = (
                    f"are not adjacent, by {off[axis] + short[axis]:.4g}: they face each other for "
                    f"{max(0.0, shared[1 - axis]):.7g} across {max(0.0, -shared[axis]):.7g}, "
                    f"and must for {contact:.7g} across {clearance:g}"
                )
                yield self._fault("adjacent", pair, off[axis] + short[axis], told)

    def _least_side(self, k: int) -> float:
        """The short side of the box at its longest."""
        box, area = self.instance.boxes[k], float(self.instance.areas[k])
        if box.width and box.height:
            return min(box.width, box.height)
        room = max(self.instance.floor.width - (box.x or 0.0), self.instance.floor.height - (box.y or 0.0))
        by_rule = max(math.sqrt(area / self.instance.aspect_limit(box)), box.min_side or 0.0)
        return max(min(by_rule, math.sqrt(area)), area / room)
