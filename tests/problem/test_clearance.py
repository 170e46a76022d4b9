"""Clearance: the least gap between two boxes, which holds neither at the walls nor between pinned boxes."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest
from cases import first_layout, plant, with_aisles
from helpers import FORMULATIONS, cli, export, highs, optimum, plain, refused

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Placement
from flpgen.search.starts import repair

PAIR = plain(5, 5, [4, 4], [(0, 1, 1)], max_aspect=1, clearance=1)


@pytest.mark.parametrize(
    ("corner", "faults"),
    [
        ((3, 0), []),
        ((2.1, 3), []),
        ((2.75, 0), [("clearance", 0.25)]),
        ((2, 1), [("clearance", 1)]),
        ((2.9, 2.8), [("clearance", 0.1)]),
        ((1.5, 0), [("overlap", 0.5)]),
    ],
)
def test_check_wants_the_gap_along_one_axis(corner, faults):
    """The fifth is over 1 away on the diagonal, which does not count."""
    report = flpgen.check(PAIR, Layout([Placement("1", 0, 0, 2, 2), Placement("2", *corner, 2, 2)]))
    assert [(fault.kind, round(fault.amount, 9)) for fault in report.violations] == faults


def test_the_columns_stay_the_true_sides(tmp_path):
    solver = highs(export(PAIR, tmp_path / "a.mps"))
    solver.run()
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
    assert (solver.getObjectiveValue(), values["w_1"], values["h_2"]) == pytest.approx((3, 2, 2))


def on_a_grid(seed):
    """Two pinned boxes that touch, and two free ones. With even sides, some best layout has whole corners."""
    rng = random.Random(seed)
    sizes = [(rng.choice([2, 4]), 2) for _ in range(4)]
    pins = [{"x": 1, "y": 0}, {"x": 1 + sizes[0][0], "y": rng.choice([0, 1])}, {}, {}]
    boxes = [Box(str(k), width=w, height=h, **pin) for k, ((w, h), pin) in enumerate(zip(sizes, pins, strict=True))]
    flows = [Flow(i, j, rng.randint(0, 5)) for i, j in combinations(range(4), 2)]
    return Instance(Floor(10, 7), boxes, flows, clearance=rng.choice([1, 2]))


def by_trying_all(instance):
    def places(box):
        corners = [(box.x, box.y)] if box.x is not None else product(range(11 - int(box.width)), range(6))
        return [(x + box.width / 2, y + 1, box.width) for x, y in corners]

    def is_clear(one, other):
        gaps = abs(one[0] - other[0]) - (one[2] + other[2]) / 2, abs(one[1] - other[1]) - 2
        return max(gaps) >= instance.clearance

    return min(
        sum(weight * (abs(at[i][0] - at[j][0]) + abs(at[i][1] - at[j][1])) for i, j, weight in instance.flows)
        for at in product(*map(places, instance.boxes))
        if all(is_clear(at[i], at[j]) for j in (2, 3) for i in range(j))
    )


@pytest.mark.parametrize("seed", range(7))
def test_files_and_the_tree_agree_with_trying_every_place(seed, tmp_path):
    expected = by_trying_all(instance := on_a_grid(seed))
    assert optimum(export(instance, tmp_path / "a.mps", formulation=FORMULATIONS[seed])) == pytest.approx(expected)
    assert optimum(export(instance, tmp_path / "a.mps", approach="RU+VI3", cuts_on="all")) == pytest.approx(expected)
    assert flpgen.solve(instance).cost == pytest.approx(expected)


def test_pinned_boxes_with_an_area_may_touch_too():
    """Each can only be 2 x 2, and the free one needs all that is left above them."""
    boxes = [Box("a", 4, x=0, y=0), Box("b", 4, x=2, y=0), Box("c", width=4, height=1)]
    instance = Instance(Floor(4, 4), boxes, [Flow(0, 2, 1)], clearance=1)
    for how in ({}, {"start": False}, {"solver": "highs"}):
        assert flpgen.solve(instance, **how).cost == pytest.approx(3.5)


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_with_aisles_and_a_gate_gets_a_layout(seed):
    instance, known = with_aisles(*plant(seed))
    assert flpgen.check(instance, known).valid
    assert flpgen.check(instance, first_layout(instance, time_limit=30), area_tol=1e-6).valid


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
@pytest.mark.parametrize("seed", [1, 6])
def test_a_given_layout_is_placed_better_and_keeps_its_aisles(seed, distance):
    """The tree places the first plant, and the cone program the second."""
    instance, known = with_aisles(*plant(seed))
    instance = replace(instance, distance=distance)
    assert ((~instance.pinned).sum() > 64) == (seed == 6)
    report = flpgen.check(instance, repair(instance, known), area_tol=1e-6)
    assert report.valid and report.cost < 0.98 * flpgen.check(instance, known).cost


def test_gaps_that_evidently_do_not_fit_are_refused():
    refused("convert", "fo7", "--clearance", 0.1, saying=["--clearance", "gaps of 0.1", "more than the floor"])
    with pytest.raises(flpgen.InputError, match=r"'1' and '2' cannot be 1\.1 apart"):
        replace(PAIR, clearance=1.1)
    with pytest.raises(flpgen.InputError, match="'pillar' and 'room' cannot be 2 apart"):
        Instance(Floor(9, 9), [Box("pillar", width=1, height=1, x=4, y=4), Box("room", 9, min_side=2.5)], clearance=2)
    refused("convert", "m3", "--clearance", "nan", saying=["--clearance", "finite"])


def test_gaps_that_less_evidently_do_not_fit_are_proved_infeasible():
    instance = plain(7.5, 7.5, [4] * 5, [(0, 1, 1)], max_aspect=1, clearance=1)
    assert flpgen.solve(instance).status == "infeasible"
    assert flpgen.solve(replace(instance, clearance=0.75)).status == "optimal"


def test_convert_sets_and_lifts_it():
    text = cli("convert", "workshop", "--clearance", 0.5).stdout
    assert '"version": 2' in text and '"clearance": 0.5' in text
    lifted = cli("convert", "-", "--clearance", 0, input=text.replace("0.5", "50")).stdout
    assert lifted == cli("convert", "workshop").stdout
