"""The search meets a building's rules at every size, and says why when there is no layout."""

import re
from dataclasses import replace

import numpy as np
import pytest
from buildings import ruled_plant
from cases import first_layout
from helpers import cli, sample

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Layout, Rectangle
from flpgen.builtin.infeasibility import name_violations
from flpgen.exact.problem import blank_edges, centres_of, sides_of
from flpgen.exact.scaling import Scaled
from flpgen.runtime.steps import finish
from flpgen.search.global_placement.spreading import spread_evenly
from flpgen.search.incumbent import Incumbent
from flpgen.search.legalisation.legaliser import legalise
from flpgen.search.local_search.trimming import trimmed
from flpgen.search.starts import repair


@pytest.mark.parametrize(("seed", "boxes"), [(1, None), (5, None), (7, None), (12, None), (18, None), (2, 300)])
def test_a_plant_gets_a_layout_that_meets_its_rules(seed, boxes):
    instance, _ = ruled_plant(seed, boxes)
    assert flpgen.check(instance, first_layout(instance), area_tol=1e-6).valid


def legalised(instance, layout, work=1e8):
    best = Incumbent(scaled := Scaled(instance))
    rough = scaled.edges(layout)
    attempt = finish(legalise(scaled.problem, rough, work, np.random.default_rng(0), best.offer_attempt))
    return best, attempt, abs(centres_of(attempt.edges) - centres_of(rough)).sum(axis=1) * scaled.length


@pytest.mark.parametrize("seed", range(3))
def test_legalisation_leaves_a_valid_layout_alone_and_mends_a_shaken_one_nearby(seed):
    (instance, layout), rng = ruled_plant(seed, 40, 0.75), np.random.default_rng(seed)
    assert legalised(instance, layout)[2].max() < 1e-9
    shaken = Layout([box._replace(x=box.x + rng.normal(), y=box.y + rng.normal()) for box in layout.boxes])
    best, attempt, moved = legalised(instance, shaken)
    assert attempt.violation == 0 and best.if_valid(attempt.edges) and np.median(moved) < 3


@pytest.mark.parametrize("boxes", [20, 80])
def test_placing_a_given_layout_keeps_its_rules(boxes):
    """The tree places the first, and Clarabel the second."""
    instance, layout = ruled_plant(4, boxes)
    report = flpgen.check(instance, repair(instance, layout), area_tol=1e-6)
    assert report.valid and report.cost < 0.99 * flpgen.check(instance, layout).cost


def test_spreading_gives_each_box_room_outside_the_notches():
    instance, _ = ruled_plant(2, 400)
    problem = Scaled(instance).problem
    rough = blank_edges(problem)
    rough[: len(problem.boxes)] = np.random.default_rng(0).random((len(problem.boxes), 2)).repeat(2, axis=1)
    cells = finish(spread_evenly(problem, rough))[: len(problem.boxes)]
    notch = problem.fixed[0]
    shares = sides_of(cells).prod(axis=1) / problem.boxes["footprint"]
    before, after = (
        ((notch[::2] < at) & (at < notch[1::2])).all(axis=1).sum() for at in map(centres_of, (rough, cells))
    )
    # A cell may span the notch, with a sliver on either side.
    assert before > 40 and after <= 2 and shares.min() > 0.7
    assert np.corrcoef(centres_of(cells)[:, 0], rough[: len(cells), 0])[0, 1] > 0.8


def test_trimming_takes_what_neither_a_rule_nor_a_flow_needs():
    boxes = [Box(name, 4, wall="right") for name in ("idle", "drawn")]
    instance = Instance(Floor(10, 10), boxes, [Flow(1, 2, 1)], max_aspect=4, terminals=[("gate", 0, 7)])
    scaled = Scaled(instance)
    large = Layout([flpgen.Placement("idle", 6, 0, 4, 1.25), flpgen.Placement("drawn", 7, 6, 3, 2)])
    idle, drawn = scaled.layout(trimmed(scaled.problem, scaled.edges(large))).boxes
    assert (idle.x + idle.width, idle.width * idle.height) == pytest.approx((10, 4))
    assert drawn[1:] == pytest.approx((7, 7 - 2 / 3, 3, 4 / 3))


@pytest.mark.parametrize("flags", [[], ["--no-start"], ["--solver", "highs"]])
def test_only_the_boxes_that_conflict_are_named(flags):
    result = cli("solve", sample("faults/clash.json"), *flags)
    assert result.exit_code == 1 and "the instance has no valid layout; 'Oven', 'Kiln' alone" in result.stderr
    assert "Store" not in result.stderr and "Desk" not in result.stderr


def test_only_the_rules_and_places_that_conflict_are_named():
    boxes = [Box("a", 4, wall="left", zone=(0, 0, 9, 10)), Box("b", 4, wall="any"), Box("c", 4, zone=(6, 0, 4, 10))]
    blocked = [Rectangle(8, 8, 1, 1, "column"), Rectangle(3, 0, 1, 10, "partition")]
    rules = [Adjacent("a", "c"), Apart("a", "b", 1)]
    result = flpgen.solve(Instance(Floor(10, 10), boxes, blocked=blocked, rules=rules))
    assert result.status == "infeasible" and result.reason in result.to_json()
    assert result.reason.startswith("'a', 'c' alone") and "the blocked place 'partition'" in result.reason
    assert "'a' must be adjacent to 'c'" in result.reason and not re.search("column|apart|'b'", result.reason)


def test_a_conflict_is_found_among_more_boxes_than_the_tree_can_hold():
    instance, _ = ruled_plant(6, 90, 0.6)
    a, b = (box.name for box in [box for box in instance.boxes if box.x is None][:2])
    result = flpgen.solve(replace(instance, rules=[*instance.rules, Adjacent(a, b), Apart(a, b, 2)]))
    assert result.status == "infeasible" and set(re.findall(r"room \d+", result.reason)) == {a, b}
    assert "must be 2 apart" in result.reason and "must be adjacent" in result.reason


def test_without_a_proof_the_best_attempts_violations_are_given():
    boxes = [Box(name, width=2, height=2) for name in "ab"]
    instance = Instance(Floor(9, 9), boxes, rules=[Adjacent(0, 1), Apart(0, 1, 1)])
    best, attempt, _ = legalised(instance, Layout([flpgen.Placement(name, 1, 1, 2, 2) for name in "ab"]), 1e6)
    assert attempt.violation > 0
    assert re.fullmatch(r"in the best attempt, boxes 'a' and 'b' are (not adjacent|0 apart).*", name_violations(best))
