"""Terminals, clearance and Euclidean distance, mixed with each other and with all older rules."""

import math
from dataclasses import replace
from itertools import product

import pytest
from buildings import ruled_case
from cases import breaks_no_row, disagreement, mip_optimum, plant, site_case, with_aisles
from helpers import FORMULATIONS, export, optimum, quick_layout
from internals import master_bound

import flpgen
from flpgen import Options
from flpgen.formulations.cuts import CUTS
from flpgen.library.families import perturb
from flpgen.problem.instance import is_classic
from flpgen.problem.units import units

SEEDS = range(35)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_tree_and_a_mip_solver_agree_under_every_formulation(seed):
    instance = site_case(seed)
    assert disagreement(instance, mip_optimum(instance, FORMULATIONS[seed % 7])) is None


def test_those_cases_mix_every_rule_under_every_formulation():
    kinds = {
        "terminals": lambda case: case.terminals,
        "clearance": lambda case: case.clearance,
        "euclidean": lambda case: case.distance == "euclidean",
    }
    for first in range(7):
        assert all(any(test(site_case(seed)) for seed in SEEDS[first::7]) for test in kinds.values())
    kinds = {
        "turning": lambda case: case.turnable.any() and case.clearance,
        "touching pins": lambda case: (case.pinned & case.soft).sum() > 1 and case.clearance,
        "symmetric": lambda case: not (case.terminals or case.pinned.any()),
        "off the floor": lambda case: any(terminal.x < 0 for terminal in case.terminals),
        "badly scaled": lambda case: units(case).length != 1,
        "infeasible": lambda case: flpgen.solve(case).status == "infeasible",
    }
    assert [kind for kind, test in kinds.items() if not any(test(site_case(seed)) for seed in SEEDS)] == []


@pytest.mark.parametrize(
    ("case", "seed"), [*product([site_case], range(100, 112)), *product([ruled_case], range(100, 105))]
)
@pytest.mark.slow
def test_auto_with_subset_cuts_keeps_the_optimum(case, seed, tmp_path):
    expected = flpgen.solve(instance := case(seed)).cost
    found = optimum(export(instance, tmp_path / "a.mps", subsets=4, area_tol=1e-6))
    if expected is None:
        assert found is None
    else:
        assert found * units(instance).cost == pytest.approx(expected, rel=2e-5)
        assert master_bound(instance, 4) <= expected * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(200, 256))
def test_a_layout_is_a_solution_of_the_model_with_all_cuts(seed):
    instance, formulation = site_case(seed, most=7), FORMULATIONS[seed % 7]
    layout = quick_layout(instance, seed) or flpgen.solve(instance).layout
    while not layout:
        layout = quick_layout(instance := site_case(seed := seed + 1000, most=7))
    cuts = [cut for cut in CUTS if cut != "ub-c2" or formulation not in ("gray", "sp", "bldp1")]
    area, distances = ("tangent", "folded", "cone")[seed % 3], ("all", "flow")[seed % 2]
    options = Options(formulation=formulation, cuts=cuts, cuts_on="all", area=area, distances=distances)
    assert breaks_no_row(instance, layout, options) and breaks_no_row(instance, layout, Options())


@pytest.mark.parametrize("seed", range(8))
def test_a_plant_whose_pinned_boxes_touch_has_a_sequence_pair(seed):
    instance, layout = with_aisles(*plant(seed))
    assert breaks_no_row(instance, layout, Options(approach="SP"))


def test_noise_scales_terminals_and_clearance_with_the_floor():
    base = replace(flpgen.read_instance("hp"), terminals=[("pad", -100, 4200)], clearance=50, distance="euclidean")
    noisy = perturb(replace(base, flows=[*base.flows, (0, 11, 3)]), 0.2, 1)
    stretch = noisy.floor.width / base.floor.width
    assert not math.isclose(stretch, 1) and noisy.distance == "euclidean"
    assert (noisy.clearance, *noisy.terminals[0][1:]) == pytest.approx((50 * stretch, -100 * stretch, 4200 * stretch))
    assert [weight for _, end, weight in noisy.flows if end == 11] not in ([], [3])


def test_each_rule_changes_the_hash_and_its_default_does_not():
    m3 = flpgen.read_instance("m3")
    rules = [{"clearance": 0.1}, {"distance": "euclidean"}, {"terminals": [("a", 0, 0)]}, {"terminals": [("a", 0, 1)]}]
    assert len({m3.digest, *(replace(m3, **rule).digest for rule in rules)}) == 5
    same = replace(m3, clearance=0, distance="Manhattan", terminals=[])
    assert is_classic(same) and same.digest == m3.digest
