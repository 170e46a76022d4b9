"""LP bounds of the written files, against an independent implementation's and the paper's best costs."""

from statistics import mean

import pytest
from helpers import APPROACHES, export, optimum

#: U, U+, SP+D (good to 0.01%), and the authors' best cost.
REFERENCE = {
    "hp": (6804.81, 30114.9, 37681.1, 62105.38),
    "apte": (23581.3, 78537, 101382, 188631.01),
    "xerox": (54322.9, 154504, 188667, 352437.04),
    "Camp91": (4248.77, 10367.2, 10367.2, 18522.79),
    "Bozer97-1": (25.0695, 85.1331, 91.3805, 221.73),
    "Bozer97-2": (8.49706, 58.7522, 59.9304, 131.83),
    "Bazaraa75-1": (1118.21, 2899.96, 3713.8, 7883.48),
    "Bozer91": (1283.46, 12983.8, 13062, 23090.18),
    "Bazaraa75-2": (627.888, 1612.05, 2063.11, 5150),
    "Armour62-1": (80.7545, 793.77, 897.812, 2321),
    "Armour62-2": (5383.63, 59686.5, 67445.9, 167200),
}


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.slow
def test_every_approach_gives_its_bound(name, tmp_path):
    weak, strong, distance, _ = REFERENCE[name]
    for k, approach in enumerate([*APPROACHES, "SP+D"]):
        bound = optimum(export(name, tmp_path / ("a.mps", "a.lp")[k % 2], approach=approach, relax=True))
        if approach.startswith("RU+VI"):
            assert strong * (1 - 1e-4) <= bound <= strong * 1.02, approach
        else:
            assert bound == pytest.approx({"U+": strong, "SP+D": distance}.get(approach, weak), rel=1e-4), approach


@pytest.mark.parametrize("approach", ["U", "BLDP1+", "SP+VI3", "RU"])
def test_without_symmetry_breaking_the_weak_bounds_are_zero(approach, tmp_path):
    path = export("hp", tmp_path / "a.mps", approach=approach, relax=True, symmetry_breaking=False)
    assert optimum(path) == pytest.approx(0, abs=1e-6)


def test_vi_reaches_the_published_bound_only_together_with_b2_and_v2(tmp_path):
    """So the + in RU+VI is the tag +, and not a joining sign."""
    cuts = "ub-c1,ub-c2,tight-floor,obj1,obj2,obj3,obj4,multi5,multi6,multi7"
    alone = optimum(export("hp", tmp_path / "a.mps", formulation="refined", cuts=cuts, relax=True))
    assert alone < 0.7 * REFERENCE["hp"][1]


def test_autos_mean_gap_is_at_most_half(tmp_path):
    gaps = [1 - optimum(export(n, tmp_path / "a.mps", relax=True)) / best for n, (*_, best) in REFERENCE.items()]
    assert min(gaps) > 0
    assert mean(gaps) <= 0.50
