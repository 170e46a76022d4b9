"""A box that is pinned as it is drawn keeps every rule that it had."""

import math
import random
from dataclasses import replace

import pytest
from aisles import aisled_case
from helpers import plain

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Instance, Layout, Placement
from flpgen.api.drafting import judge, parked
from flpgen.api.pinning import with_pins


def faults(instance, placed):
    return {(kind, boxes): amount for kind, boxes, amount, _ in judge(instance, placed).violations}


@pytest.mark.parametrize("seeds", [range(0, 10), pytest.param(range(10, 60), marks=pytest.mark.slow)], ids=str)
def test_pins_change_no_verdict_and_a_solve_keeps_them(seeds):
    tried = broken = 0
    for seed in seeds:
        instance, rng = aisled_case(seed), random.Random(seed)
        if not (layout := flpgen.solve(instance, time_limit=5, jobs=1).layout):
            continue
        rounding = max(instance.floor) * (4e-6 if seed % 2 else 1e-8)
        if seed % 2:  # As a spreadsheet would have it.
            layout = Layout([Placement(name, *(float(f"{x:.7g}") for x in rest)) for name, *rest in layout.boxes])
        free = [box.name for box in instance.boxes if box.x is None]
        pins = set(rng.sample(free, rng.randint(min(1, len(free)), len(free))))
        pinned = with_pins(instance, layout.boxes, pins)
        held = {box.name for box in pinned.boxes if box.x is not None}
        for _ in range(4):
            shift = math.sqrt(instance.areas.mean()) * rng.choice([0.01, 0.5])
            moved = [box if box.name in held else box._replace(x=box.x + rng.gauss(0, shift)) for box in layout.boxes]
            assert faults(pinned, moved) == pytest.approx(faults(instance, moved), abs=rounding), seed
            broken += bool(faults(instance, moved))
        result = flpgen.solve(pinned, time_limit=5, jobs=1, start=layout if seed % 2 else True)
        assert result.layout, (seed, result)
        assert flpgen.check(instance, result.layout).valid, seed
        for before, after in zip(layout.boxes, result.layout.boxes, strict=True):
            assert before.name not in pins or after[1:] == pytest.approx(before[1:], abs=rounding), seed
        tried += 1
    assert tried > len(seeds) / 3 and broken > tried / 2


def test_two_pinned_neighbours_still_face_each_other_across_the_clearance():
    instance = plain(9, 9, [4, 4, 4], clearance=1, rules=[Adjacent(0, 1)])
    first, second, third = (box.name for box in instance.boxes)
    placed = [Placement(first, 0, 0, 2, 2), Placement(second, 3, 0, 2, 2), Placement(third, 6, 6, 2, 2)]
    assert flpgen.check(with_pins(instance, placed, {first, second}), Layout(placed)).valid
    placed[1] = placed[1]._replace(x=2)
    with pytest.raises(flpgen.InputError, match=r"a pinned box breaks a rule.*less than the clearance"):
        with_pins(instance, placed, {first, second})


@pytest.mark.parametrize(
    "gap", [{"clearance": 1}, {"rules": [Apart("bench", None, 1)]}, {"rules": [Apart(0, None, 1)]}]
)
def test_a_box_that_the_file_pins_by_its_corner_keeps_its_freedom_and_its_gaps(gap):
    """The tank grows towards the gate until it is 1 from the bench."""
    boxes = [Box("tank", 16, x=0, y=0), Box("bench", width=1, height=4)]
    instance = Instance(Floor(12, 4), boxes, [("tank", "gate", 1)], 4, terminals=[("gate", 12, 2)], **gap)
    placed = [Placement("tank", 0, 0, 4, 4), Placement("bench", 7, 0, 1, 4)]
    for drawn in (placed, placed[1:]):
        result = flpgen.solve(with_pins(instance, drawn, {"bench"}), jobs=1)
        assert result.cost == pytest.approx(9) and flpgen.check(instance, result).valid
    with pytest.raises(flpgen.InputError, match="unpin 'tank' and pin it again"):
        with_pins(replace(instance, clearance=1, rules=[Adjacent(0, 1)]), placed, {"bench"})


def test_boxes_with_no_place_are_parked_apart_beside_the_floor_and_judged_by_nobody():
    instance = flpgen.generate(40, seed=1)
    waiting = parked(instance)
    assert min(box.x for box in waiting) > instance.floor.width
    roomy = replace(instance, floor=Floor(*(99 * side for side in instance.floor)))
    assert flpgen.check(roomy, Layout([box._replace(y=box.y + roomy.floor.height / 2) for box in waiting])).valid
    two = Instance(Floor(9, 9), [Box("a", 4), Box("b", 4), Box("c", 4, wall="left")])
    verdict = judge(two, [Placement("a", 0, 0, 2, 2), Placement("b", 1, 0, 2, 2)])
    assert (verdict.cost, verdict.unplaced, [one.kind for one in verdict.violations]) == (None, ["c"], ["overlap"])
