"""`solve` ends with a valid layout and a true bound, or says plainly why not."""

import json
from dataclasses import replace

import pytest
from helpers import OPTIMA, cli, plain, refused

import flpgen
from flpgen import Options
from flpgen.solvers import run

OUTSIDE = ["cbc", "highs", "scip"]
SOLVERS = ["builtin", *OUTSIDE]
#: Four 1 x 2 boxes around a square fill this floor as a pinwheel, which no slicing tree gives.
FULL = plain(3, 3, [2, 2, 2, 2, 1], [(k, 4, 1) for k in range(4)], max_aspect=2)
#: Under coarse tangents, its cheapest arrangement has no room for the true areas.
TRAP = flpgen.generate(4, seed=1, fill=1, density=1)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("name", "start"), [("m3", False), ("m6", False), ("m6", True)])
def test_published_optima(name, start, solver):
    instance = flpgen.read_instance(name)
    result = flpgen.solve(instance, solver=solver, start=start)
    assert (result.status, result.cost) == ("optimal", pytest.approx(OPTIMA[name], rel=1e-4))
    assert OPTIMA[name] * (1 - 1e-3) <= result.bound <= OPTIMA[name] * (1 + 1e-6)
    assert flpgen.check(instance, result.layout, area_tol=1e-6).valid and result.area_shortfall <= 1e-6


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_full_floor(solver):
    """In the pinwheel each centre is 1.5 from the middle one's."""
    result = flpgen.solve(FULL, solver=solver, start=False)
    assert result.status == "optimal" and result.bound <= result.cost <= 6 + 1e-6
    assert flpgen.check(FULL, result.layout, area_tol=1e-6).valid


def test_an_impossible_arrangement_is_solved_again_more_tightly():
    exact = flpgen.solve(TRAP, Options(area_tol=1e-7), solver="highs")
    with pytest.warns(flpgen.FlpgenWarning, match="solving again"):
        result = flpgen.solve(TRAP, Options(area_tol=0.3), solver="highs", start=False)
    assert flpgen.check(TRAP, result.layout, area_tol=1e-6).valid
    assert result.bound <= exact.cost * (1 + 1e-6) <= result.cost * (1 + 2e-6)


def test_with_no_time_left_the_shortfall_is_reported(monkeypatch):
    real = run.run_solver
    monkeypatch.setattr("flpgen.api.outside.run_solver", lambda *a, **k: replace(real(*a, **k), status="stopped"))
    with pytest.warns(flpgen.FlpgenWarning, match="short of its area"):
        result = flpgen.solve(TRAP, Options(area_tol=0.3), solver="highs", start=False)
    assert result.status == "approximate" and result.area_shortfall > 0.01


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infeasible_instance(solver, tmp_path):
    flpgen.write_instance(plain(3, 3, [4, 4], [(0, 1, 1)], max_aspect=1), source := tmp_path / "a.json")
    result = cli("solve", source, "--solver", solver, "--json", "-o", tmp_path / "layout.json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "infeasible")
    assert not (tmp_path / "layout.json").exists()


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_box_and_no_flows(solver):
    for instance in (plain(2, 2, [4]), plain(4, 4, [3, 4, 2])):
        result = flpgen.solve(instance, solver=solver)
        assert (result.status, result.cost, result.bound) == ("optimal", 0, 0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_time_limit_ends_a_hopeless_proof(solver, tmp_path):
    result = cli("solve", "Armour62-1", "--solver", solver, "--time-limit", 2, "-o", tmp_path / "a.json", "--json")
    found = json.loads(result.stdout)
    assert found["status"] == "feasible" and 780 < found["bound"] < found["cost"]
    assert cli("check", "Armour62-1", tmp_path / "a.json", "--area-tol", 1e-6).exit_code == 0


def test_relax_inner_and_cone():
    m3 = flpgen.read_instance("m3")
    for solver in OUTSIDE:
        relaxed = flpgen.solve(flpgen.read_instance("hp"), Options(approach="U+", relax=True), solver=solver)
        assert (relaxed.status, relaxed.layout, relaxed.bound) == ("relaxation", None, pytest.approx(30114.9, rel=1e-4))
    inner = flpgen.solve(m3, Options(area="inner"))
    assert (inner.status, inner.bound, inner.cost) == ("feasible", None, pytest.approx(37.8))
    assert flpgen.solve(m3, Options(area="cone"), solver="scip").bound == pytest.approx(37.8, rel=1e-5)
    refused("solve", "m3", "--area", "cone", saying=["--solver scip"])


def test_mistakes_are_caught_before_solving(tmp_path, monkeypatch):
    refused("solve", "hp", "--time-limit", -1, saying=["--time-limit"])
    refused("solve", "hp", "--plot", "a.jpg", saying=[".svg"])
    refused("solve", "hp", "-o", tmp_path / "no" / "a.json", saying=["does not exist"])
    flpgen.write_instance(FULL, source := tmp_path / "a.json")
    refused("solve", source, "-o", source, saying=["also an input"])
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    refused("solve", "hp", "--solver", "highs", saying=["pip install", "highspy"])


def test_boxes_with_no_shape_rule_get_a_note_that_names_the_cure():
    with pytest.warns(flpgen.FlpgenWarning, match="thin strips; --aspect"):
        flpgen.solve(flpgen.Instance(flpgen.Floor(9, 9), [flpgen.Box("ward", 4), flpgen.Box("lab", 6)]), jobs=1)
