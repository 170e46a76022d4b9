"""`check` on aisles, frontage, pillars, `near` and rules to places."""

import random
from dataclasses import replace

import numpy as np
import pytest
from aisles import aisled_case

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Instance, Layout, Near, Placement, Rectangle, Terminal
from flpgen.layout.rules import broken_rules
from flpgen.problem.constraints import expand_constraints
from flpgen.problem.disjunctions import rule_disjunctions
from flpgen.problem.rules import other_places

MAIN, GATE = Rectangle(0, 4, 8, 1, "Main"), Terminal("Gate", 12, 1)
LIFTS = [Rectangle(10, 8, 2, 2, "Lift"), Rectangle(6, 0, 1, 1, "Lift")]
REGIONS = ("outline", "blocked", "aisle")
PILLAR = {"pillars": [Rectangle(3, 1, 0.5, 0.5)]}


def faults(a, box=(), **more):
    """For a machine of 3 x 2 with its corner at `a`, and a pinned tank in the top left corner."""
    boxes = [Box("a", width=3, height=2, **dict(box)), Box("b", width=2, height=2, x=0, y=8)]
    instance = Instance(Floor(12, 10), boxes, terminals=[GATE], blocked=LIFTS, **{"aisles": [MAIN]} | more)
    report = flpgen.check(instance, Layout([Placement("a", *a, 3, 2), Placement("b", 0, 8, 2, 2)]))
    return [(fault.kind, fault.boxes, pytest.approx(fault.amount)) for fault in report.violations]


@pytest.mark.parametrize(
    ("corner", "given", "kind", "amount"),
    [
        ((0, 2.5), {}, "aisle", 0.5),
        ((0, 2), {"frontage": 3}, None, 0),
        ((0, 5), {"frontage": 3}, None, 0),
        ((8, 3.5), {"frontage": 1}, None, 0),
        ((8, 3.5), {"frontage": 1.5}, "frontage", 0.5),
        ((0, 1.75), {"frontage": 3}, "frontage", 0.25),
        ((6, 2), {"frontage": 2.5}, "frontage", 0.5),
        ((6, 2), {"frontage": 2.5, "aisles": [MAIN, (8, 4, 4, 1)]}, "frontage", 0.5),
        ((0, 0), {"frontage": 3, "box": {"frontage": 0}}, None, 0),
        ((0, 0), {"frontage": 3, "box": {"x": 0, "y": 0}}, None, 0),
        ((0, 0), {"box": {"frontage": 1}}, "frontage", 2),
        ((0, 0), PILLAR, None, 0),
        ((0.25, 0), PILLAR, "pillar", 0.25),
        ((2, 0), PILLAR | {"box": {"spans_pillars": True}}, None, 0),
        ((2, 0), PILLAR | {"box": {"x": 2, "y": 0}}, None, 0),
        ((9, 0), {"rules": [Adjacent("a", "Gate")]}, None, 0),
        ((9, 1.5), {"rules": [Adjacent("a", "Gate")]}, "near", 0.5),
        ((7, 2), {"rules": [Near("a", "Gate", 2)]}, None, 0),
        ((6, 2), {"rules": [Near("a", "Gate", 2)]}, "near", 1),
        ((8, 2), {"rules": [Apart("a", "Gate", 3)]}, "apart", 2),
        ((0, 2), {"rules": [Adjacent("a", "Main", 3)]}, None, 0),
        ((7.75, 2), {"rules": [Adjacent("a", "Main")]}, "adjacent", 0.25),
        ((7, 8), {"rules": [Adjacent("a", "Lift")]}, None, 0),
        ((3, 0), {"rules": [Near("a", "Lift", 0)]}, None, 0),
        ((2, 0), {"rules": [Apart("a", "Lift", 1.5)]}, "apart", 0.5),
        ((6, 8), {"rules": [Apart("a", "Lift", 1.5)]}, "apart", 0.5),
    ],
)
def test_each_rule_is_named_with_the_amount(corner, given, kind, amount):
    assert faults(corner, **given) == ([(kind, ("a",), amount)] if kind else [])


def test_near_holds_along_both_axes():
    assert faults((3, 5), rules=[Near("a", "b", 1)]) == []
    assert faults((3.5, 5), rules=[Near("a", "b", 1)]) == [("near", ("a", "b"), 0.5)]
    assert faults((0, 0), rules=[Near("b", "a", 1)]) == [("near", ("a", "b"), 5)]


def test_check_and_the_disjunctions_agree_on_boxes_that_are_snapped_to_random_edges():
    """The two share no code. Each rule stands alone, so that a broken one does not hide another."""
    verdicts = []
    for seed in range(60):
        rng, whole = random.Random(seed), aisled_case(seed)
        whole = replace(whole, rules=[rule for rule in whole.rules if isinstance(rule, Near) or other_places(rule)])
        plain = [replace(box, wall=None, zone=None) for box in whole.boxes]
        bare = replace(whole, rules=(), boxes=[replace(box, frontage=0, spans_pillars=True) for box in plain])
        for instance in (replace(whole, rules=(), boxes=plain), *(replace(bare, rules=[rule]) for rule in whole.rules)):
            disjunctions, slack = rule_disjunctions(instance), 1e-9 * max(instance.floor)
            rows, names = expand_constraints(instance, disjunctions), [box.name for box in instance.boxes]
            for _ in range(8 if len(disjunctions.listed) else 0):
                layout = snapped(instance, rng)
                edges = np.array([*(e for _, x, y, w, h in layout.boxes for e in (x, x + w, y, y + h)), 0])
                is_broken = edges[rows.ahead] - edges[rows.behind] < rows.least - slack
                holds = np.bincount(rows.disjunction, np.bincount(rows.disjunct, is_broken) == 0) > 0
                expected = {frozenset([names[one["box"]], names[one["other"]]]) for one in disjunctions.listed[~holds]}
                found = [one for one in broken_rules(instance, layout, [slack] * 2) if one.kind not in REGIONS]
                assert {frozenset(one.boxes) for one in found} == expected, (seed, found)
                verdicts += holds.tolist()
    assert 0.1 < np.mean(verdicts) < 0.9


def snapped(instance, rng):
    places = [*instance.aisles, *instance.blocked, *((x, y, 0, 0) for _, x, y in instance.terminals)]
    boxes = []
    for box, sides in zip(instance.boxes, instance.ub.T.tolist(), strict=True):
        corner = [rng.uniform(0, length - side) for length, side in zip(instance.floor, sides, strict=True)]
        if places:
            axis, place = rng.randrange(2), rng.choice(places)
            corner[axis] = rng.choice([place[axis] - sides[axis], place[axis] + place[axis + 2]])
            corner[axis] = min(max(corner[axis], 0), instance.floor[axis] - sides[axis])
        boxes.append(Placement(box.name, *corner, *sides))
    return Layout(boxes)
