"""Pinning boxes just as they are drawn, without changing what is asked of any layout.

An instance's own pin fixes only a corner, and some rules are different for a pinned box. So a box also gets its drawn
size, the defaults that held for it are spelt out, and the rules between two held boxes are judged here, once.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

from flpgen.api.drafting import judge
from flpgen.errors import InputError
from flpgen.layout.placed import Placement
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Box
from flpgen.problem.rules import Adjacent, Apart, Rule


def with_pins(instance: Instance, placed: Sequence[Placement], pins: Collection[str]) -> Instance:
    """A layout that leaves these boxes where they are has the same cost and violations in both instances."""
    drawn = {box.name: box for box in placed}
    held = {k for k, box in enumerate(instance.boxes) if box.name in pins and box.name in drawn}
    if not held:
        return instance
    # Two pinned boxes keep no clearance, so one that was pinned before must not grow towards the new ones.
    keeps_gaps = instance.clearance or any(isinstance(rule, Apart) and rule.others is None for rule in instance.rules)
    for k, box in enumerate(instance.boxes):
        if box.x is not None and box.name in drawn and (keeps_gaps or box.area is None):
            held.add(k)
    names = {instance.boxes[k].name for k in held}
    for violation in judge(instance, placed).violations:
        if names.issuperset(violation.boxes):
            raise InputError(
                f"a pinned box breaks a rule, so no layout can be valid: {violation.message}; move it, or unpin it"
            )
    boxes = [_held(instance, k, drawn[box.name]) if k in held else box for k, box in enumerate(instance.boxes)]
    rules = [part for rule in instance.rules for part in _spelt_out(instance, rule, held)]
    return replace(instance, boxes=boxes, rules=rules)


def _held(instance: Instance, k: int, place: Placement) -> Box:
    box, frontage = instance.boxes[k], float(instance.frontages[k])
    box = replace(box, area=None, max_aspect=None, min_side=None, rotate=False, width=place.width, height=place.height)
    spans_pillars = False if instance.pillars and not instance.spans_pillars[k] else box.spans_pillars
    x, y = max(place.x, 0.0), max(place.y, 0.0)
    return replace(box, x=x, y=y, frontage=frontage or box.frontage, spans_pillars=spans_pillars)


def _spelt_out(instance: Instance, rule: Rule, held: set[int]) -> Iterator[Rule]:
    """Adjacency depends on pins through the clearance, and on sizes through its default contact."""
    if not isinstance(rule, Adjacent) or held.isdisjoint([*rule.boxes, *rule.others]):
        yield rule
        return
    thickness = instance.lb.min(axis=0).tolist()
    for box, other in product(rule.boxes, rule.others):
        if isinstance(other, str):
            yield from [] if box in held else [Adjacent(box, other, rule.contact)]
        elif not held >= {box, other}:
            usual = min(thickness[box], thickness[other]) / 2
            yield Adjacent(box, other, usual if rule.contact is None else rule.contact)
