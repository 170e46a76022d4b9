"""Pinning boxes just as they are drawn, without changing what is asked of any layout.

An instance's own pin fixes only a corner, and some rules are different for a pinned box. So a box also gets its drawn
size, and the rules between things that cannot move are judged here, once, as they stood before the pins.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from flpgen.api.drafting import judge
from flpgen.errors import InputError, quote
from flpgen.layout.placed import Layout, Placement, edge_slack
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Box, Rectangle
from flpgen.problem.rules import Adjacent, Apart, Rule, adjacent_pairs, other_boxes

#: A misfit below this share of `check`'s slack is the rounding of doubles, which an instance allows too.
_HARMLESS = 1e-5
#: An edge shifts by at most this share of the box's short side, so that `check` still takes it for the drawn size.
_MOST_SHIFT = 4e-4


def with_pins(instance: Instance, placed: Sequence[Placement], pins: Collection[str]) -> Instance:
    """A layout that leaves these boxes where they are has the same cost and violations in both instances."""
    drawn = {box.name: box for box in placed}
    held = {k for k, box in enumerate(instance.boxes) if box.name in pins and box.name in drawn}
    if not held:
        return instance
    new = sorted(k for k in held if not instance.pinned[k])
    is_rigid = (instance.lb == instance.ub).all(axis=0)
    held |= {k for k in np.flatnonzero(instance.pinned & is_rigid).tolist() if instance.boxes[k].name in drawn}
    cornered = [k for k in np.flatnonzero(instance.pinned).tolist() if k not in held]
    names = [instance.boxes[k].name for k in sorted(held)]
    for violation in judge(instance, placed).violations:
        if set(violation.boxes).issubset(names):
            cause = f"a pinned box breaks a rule, so no layout can be valid: {violation.message}; move it, or unpin it"
            raise InputError(cause)
    places = dict(zip(sorted(held), _aligned(instance, [drawn[name] for name in names]), strict=True))
    boxes = [_held(box, places[k]) if k in held else box for k, box in enumerate(instance.boxes)]
    rules = [part for rule in instance.rules for part in _still_open(instance, rule, held)]
    pinned = replace(instance, boxes=boxes, rules=rules)
    slack = min(edge_slack(instance, Layout(placed)))
    gaps = [_as_drawn(pinned, rule, slack) for rule in _gaps_kept(instance, new, cornered)]
    return replace(pinned, rules=[*rules, *gaps]) if gaps else pinned


def _gaps_kept(instance: Instance, new: list[int], cornered: list[int]) -> Iterator[Apart]:
    """A box with only its corner pinned may still change shape, and must go on keeping its gaps to the new pins."""
    if not (new and cornered):
        return
    if instance.clearance:
        _refuse_adjacent(instance, new, cornered)
        yield Apart(cornered, new, instance.clearance)
    for rule in instance.rules:
        if isinstance(rule, Apart) and rule.others is None:
            for own, others in ((new, cornered), (cornered, new)):
                if named := [box for box in rule.boxes if box in own]:
                    yield Apart(named, others, rule.gap)


def _as_drawn(pinned: Instance, rule: Apart, slack: float) -> Apart:
    """With the gap that its boxes leave at their smallest, if that falls short only by rounding."""
    low, high = pinned.corners, pinned.corners + pinned.lb
    own, others = np.array(rule.boxes)[:, None], np.array(rule.others)[None]
    gaps = np.maximum(low[:, own] - high[:, others], low[:, others] - high[:, own]).max(axis=0)
    return replace(rule, gap=float(gaps[gaps >= max(rule.gap - slack, 0)].min(initial=rule.gap)))


def _refuse_adjacent(instance: Instance, new: list[int], cornered: list[int]) -> None:
    """Two pinned boxes are adjacent only with no clearance between them."""
    for pair in adjacent_pairs(instance.rules):
        for fixed, loose in (pair[:2], pair[1::-1]):
            if fixed in new and loose in cornered:
                one, other = (quote(instance.boxes[k].name) for k in (fixed, loose))
                cause = f"{one} is to be adjacent to {other}, of which the file pins only a corner"
                raise InputError(f"{cause}; unpin {other} and pin it again, which fixes its shape, or unpin {one}")


def _aligned(instance: Instance, placed: list[Placement]) -> list[Placement]:
    """Edges that `check` takes for one become one, as a layout's figures may be rounded and an instance's are exact."""
    rectangles = [Rectangle(0, 0, *instance.floor), *instance.blocked, *instance.aisles, *instance.pillars]
    rectangles += [box.zone for box in instance.boxes if box.zone]
    points = [*instance.outline, *((terminal.x, terminal.y) for terminal in instance.terminals)]
    points += [(box.x, box.y) for box in instance.boxes if box.x is not None and box.y is not None]
    points += [corner for x, y, w, h, _ in rectangles for corner in ((x, y), (x + w, y + h))]
    figures = np.array([box[1:] for box in placed], dtype=float)
    for axis, slack in enumerate(edge_slack(instance, Layout(placed))):
        lines = np.array(points, dtype=float)[:, axis]
        for box in figures:
            edges = np.array([box[axis], box[axis] + box[2 + axis]])
            misses = lines[abs(lines - edges[:, None]).argmin(axis=1)] - edges
            reach = min(slack, _MOST_SHIFT * box[2:].min())
            shifts = np.where((abs(misses) > _HARMLESS * slack) & (abs(misses) <= reach), misses, 0.0)
            box[[axis, 2 + axis]] += shifts[0], shifts[1] - shifts[0]
            lines = np.append(lines, edges + shifts)
    return [Placement(box.name, *row) for box, row in zip(placed, figures.clip(min=0).tolist(), strict=True)]


def _held(box: Box, place: Placement) -> Box:
    """Like any pinned box, it is not asked for a frontage. It has been seen to have its own."""
    box = replace(box, area=None, max_aspect=None, min_side=None, rotate=False, frontage=None)
    return replace(box, x=place.x, y=place.y, width=place.width, height=place.height)


def _still_open(instance: Instance, rule: Rule, held: set[int]) -> Iterator[Rule]:
    """The rule, but for what it asks between a held box and a place, or another held box."""
    if rule.others is None or held.isdisjoint([*rule.boxes, *rule.others]):
        yield rule
        return
    free, fixed = ([box for box in rule.boxes if (box in held) == is_held] for is_held in (False, True))
    for boxes, others in ((free, rule.others), (fixed, [box for box in other_boxes(rule) if box not in held])):
        if not isinstance(rule, Adjacent) or rule.contact is not None:
            yield from [replace(rule, boxes=boxes, others=others)] if boxes and others else []
            continue
        # The default contact goes by the least sides, which a fixed size changes.
        for box, other in product(boxes, others):
            yield Adjacent(
                box, other, None if isinstance(other, str) else float(instance.lb[:, [box, other]].min()) / 2
            )
