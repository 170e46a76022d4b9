"""The same plant in any unit gives the same layout."""

import json
import re

import numpy as np
import pytest
from helpers import OPTIMA, cli, executable, export, optimum, output_of, plain, scaled

import flpgen

M6 = flpgen.read_instance("m6")


def header_factors(path):
    found = re.search(r"scaled: multiply lengths by (\S+) and the objective by (\S+)", path.read_text())
    return (float(found[1]), float(found[2])) if found else (1, 1)


@pytest.mark.parametrize("solver", [pytest.param("cbc", marks=pytest.mark.slow), "highs"])
@pytest.mark.parametrize(("length", "weight"), [(1e-6, 1), (1e6, 1), (1, 1e-12), (1, 1e15)])
def test_a_scaled_m6_gives_the_scaled_optimum(length, weight, solver, tmp_path):
    instance, expected = scaled(M6, length, weight), OPTIMA["m6"] * length * weight
    path = export(instance, tmp_path / "a.mps")
    assert optimum(path, solver, as_installed=True) * header_factors(path)[1] == pytest.approx(expected, rel=1e-5)
    result = flpgen.solve(instance, solver=solver)
    assert (result.cost, result.bound) == pytest.approx((expected, expected), rel=1e-4)


def test_ordinary_units_stay_and_the_objective_stays_where_it_can(tmp_path):
    assert header_factors(export("apte", tmp_path / "a.mps")) == (1, 1)
    assert header_factors(export(scaled(M6, 1e6), tmp_path / "a.mps")) == (1e6, 1)
    assert header_factors(export(scaled(M6, 1e6), tmp_path / "a.mps", aspect=9, approach="U")) == (1e6, 1)


def test_micrometres_metres_and_kilometres_give_one_layout():
    m3 = flpgen.read_instance("m3")
    layouts = [
        np.array([box[1:] for box in flpgen.solve(scaled(m3, unit), solver="highs").layout.boxes]) / unit
        for unit in (1e6, 1, 1e-3)
    ]
    assert layouts[0] == pytest.approx(layouts[1], abs=1e-5)
    assert layouts[2] == pytest.approx(layouts[1], abs=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_check_undoes_the_scaling(unit, tmp_path):
    flpgen.write_instance(scaled(flpgen.read_instance("m3"), unit), source := tmp_path / "plant.json")
    assert "rescaled" in cli("export", source, "-o", tmp_path / "a.mps").stderr
    output_of(executable("cbc"), tmp_path / "a.mps", "-solve", "-solu", tmp_path / "a.sol")
    report = json.loads(cli("check", source, tmp_path / "a.sol", "--json").stdout)
    assert report["valid"] and report["cost"] == pytest.approx(OPTIMA["m3"] * unit, rel=1e-3)


def test_a_flow_beneath_all_precision_is_left_out_aloud(tmp_path):
    instance = plain(9, 9, [4, 4, 4], [(0, 1, 1), (1, 2, 1e-20)], max_aspect=1)
    with pytest.warns(flpgen.FlpgenWarning, match="left out 1 flow"):
        assert optimum(export(instance, tmp_path / "a.lp"), "glpk") == pytest.approx(2)


def test_areas_over_the_floor_by_rounding_are_shrunk_aloud(tmp_path):
    flpgen.write_instance(plain(10, 10, [33.34] * 3, [(0, 1, 1), (1, 2, 1)]), source := tmp_path / "a.json")
    result = cli("solve", source, "--json", "--solver", "highs")
    assert "taken as rounding" in result.stderr
    assert json.loads(result.stdout)["cost"] == pytest.approx(20 / 3, rel=1e-6)
