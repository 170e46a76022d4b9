"""Aisles, frontage, pillars, `near` and rules to places, in the tree, the search and the model files."""

from dataclasses import replace

import pytest
from aisles import aisled_case, aisled_plant
from cases import breaks_no_row, disagreement, mip_optimum
from helpers import FORMULATIONS, export, optimum, quick_layout

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Near, Options, Rectangle, Terminal
from flpgen.exact.scaling import Scaled
from flpgen.problem.rules import other_places
from flpgen.search.local_search.swaps import equal_boxes

SEEDS = range(100, 121)
MAIN = [Rectangle(0, 2, 10, 1, "Main")]
DOCKS = [Terminal("In", 0, 1), Terminal("Out", 10, 1)]


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 107)) for seed in SEEDS])
def test_the_tree_and_a_mip_solver_agree_under_every_formulation(seed):
    instance = aisled_case(seed)
    assert disagreement(instance, mip_optimum(instance, FORMULATIONS[seed % 7], checked=True)) is None


def test_those_cases_mix_every_rule():
    kinds = {
        "frontage": lambda case: case.frontage,
        "own frontage": lambda case: any(box.frontage for box in case.boxes),
        "pillars": lambda case: case.pillars and not case.spans_pillars.all(),
        "near": lambda case: any(isinstance(rule, Near) and not other_places(rule) for rule in case.rules),
        "older rules": lambda case: case.outline and case.clearance,
    }
    for name in ("Dock", "Main", "Lift"):
        kinds[name] = lambda case, name=name: any(name in other_places(rule) for rule in case.rules)
    cases = list(map(aisled_case, SEEDS))
    assert [kind for kind, test in kinds.items() if not any(map(test, cases))] == []


def squares(a=(), b=(), floor=(10, 7), **more):
    """With no rules, a and b are twins on either side of c, and the least cost is 4."""
    boxes = [Box(name, width=2, height=2, **dict(own)) for name, own in zip("abc", (a, b, ()), strict=True)]
    return Instance(Floor(*floor), boxes, [Flow(0, 2, 1), Flow(1, 2, 1)], **more)


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (squares(aisles=[(0, 2, 4, 1)], frontage=2), 5),
        (squares(aisles=[(0, 2, 4, 1)], frontage=2, a={"frontage": 0}), 4),
        (squares(aisles=[(0, 2, 2, 1), (8, 2, 2, 1)], frontage=2), 11),
        (squares(floor=(7, 2), pillars=[(2.5, 1, 0.5, 0.5)]), 4.5),
        (squares(floor=(7, 2), pillars=[(2.5, 1, 0.5, 0.5)], b={"spans_pillars": True}), 4),
        (squares(rules=[Near("a", "b", 0), Apart("c", "a", 3)]), 8),
        (squares(terminals=DOCKS, rules=[Adjacent("a", "In"), Near("b", "Out", 1)]), 7),
        (squares(terminals=DOCKS, rules=[Near("a", "In", 0), Apart("c", "In", 6)]), 8),
        (squares(aisles=MAIN, rules=[Adjacent("a", "Main"), Apart(["b", "c"], "Main", 2)]), 4),
        (squares(aisles=MAIN, a={"wall": "bottom"}, rules=[Apart(["b", "c"], "Main", 1.5)]), 6.5),
    ],
)
def test_optima_worked_out_on_paper(instance, expected, tmp_path):
    result = flpgen.solve(instance, start=False)
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected))
    for approach in ("auto", "RU+VI"):
        assert optimum(export(instance, tmp_path / "a.lp", approach=approach)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("instance", "named"),
    [
        (
            squares(
                aisles=MAIN,
                a={"frontage": 1},
                b={"zone": (0, 5, 2, 2)},
                rules=[Near("a", "b", 0), Apart("a", "b", 0.1)],
            ),
            ["'a' must be within 0 of 'b'", "'a' must be 0.1 apart from 'b'"],
        ),
        (squares(aisles=MAIN, frontage=1, a={"zone": (0, 4, 4, 3)}), ["'a' must be on an aisle for a length of 1"]),
        (
            squares(pillars=[Rectangle(1, 1, 0.5, 0.5, "P1")], terminals=DOCKS, rules=[Adjacent("b", "In")]),
            ["'b' must be adjacent to 'In'", "'b' must be clear of the pillar 'P1'"],
        ),
        (squares(aisles=MAIN, terminals=[("T", 5, 2.5)], rules=[Near("c", "T", 0)]), ["the aisle 'Main'", "of 'T'"]),
    ],
)
def test_infeasibility_names_the_rules(instance, named):
    result = flpgen.solve(instance)
    assert result.status == "infeasible" and [text for text in named if text not in result.reason] == []


def test_the_layout_that_a_plant_was_built_around_is_not_cut_off():
    assert breaks_no_row(*aisled_plant(0, 16), Options())


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_a_layout_for_a_plant(seed):
    instance = aisled_plant(seed, 20)[0]
    assert flpgen.check(instance, quick_layout(instance), area_tol=1e-6).valid


def test_equal_boxes_under_other_rules_are_not_swapped():
    base = squares(aisles=MAIN, pillars=[(1, 1, 1, 1)])
    assert [len(boxes) for boxes in equal_boxes(Scaled(base))] == [3]
    for own in ({"frontage": 1}, {"spans_pillars": True}):
        changed = replace(base, boxes=[replace(base.boxes[0], **own), *base.boxes[1:]])
        assert [len(boxes) for boxes in equal_boxes(Scaled(changed))] == [2]
