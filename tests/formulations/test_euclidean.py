"""Euclidean distance: a model's lengths are never too long, and short by at most the tolerance."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import cli, executable, export, highs, optimum, output_of, plain, sample, scip
from internals import search

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Options, Placement, Terminal


def three_gates():
    """The best place is the Fermat point, from which the corners are 120 degrees apart."""
    gates = [Terminal("a", 1, 1), Terminal("b", 9, 1), Terminal("c", 5, 7)]
    return plain(10, 8, [1], [(0, k, 1) for k in (1, 2, 3)], max_aspect=1, terminals=gates, distance="euclidean")


FERMAT = 6 + 4 * math.sqrt(3)


def test_the_tree_finds_the_fermat_point():
    result = flpgen.solve(three_gates())
    assert result.cost == pytest.approx(FERMAT, rel=1e-7) and FERMAT * (1 - 2e-6) <= result.bound <= FERMAT


@pytest.mark.parametrize(
    ("solver", "suffix"),
    [("highs", "lp"), ("scip", "mps"), ("cbc", "mps"), ("mip", "lp"), ("glpk", "lp"), ("lp_solve", "mps")],
)
def test_every_solver_finds_it_within_the_tolerance(solver, suffix, tmp_path):
    assert FERMAT * (1 - 1e-3) < optimum(export(three_gates(), tmp_path / f"a.{suffix}"), solver) < FERMAT


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_cone_is_exact_and_cbc_does_not_misread_it(suffix, tmp_path):
    model = export(three_gates(), tmp_path / f"a.{suffix}", area="cone")
    assert optimum(model, "scip") == pytest.approx(FERMAT, rel=1e-6)
    assert "ptimal" not in output_of(executable("cbc"), model, "-solve")


@pytest.mark.parametrize("area", ["tangent", "folded", "inner"])
@pytest.mark.parametrize("tol", [0.5, 0.02, 1e-3, 1e-5])
def test_a_length_is_short_by_at_most_the_tolerance_at_any_angle(area, tol, tmp_path):
    rng = random.Random(0)
    angles = [0, math.pi / 2, *(rng.uniform(0, 2 * math.pi) for _ in range(150))]
    around = [Terminal(f"t{k}", 1 + 100 * math.cos(angle), 1 + 100 * math.sin(angle)) for k, angle in enumerate(angles)]
    flows = [Flow(0, k, 1) for k in range(1, len(around) + 1)]
    instance = Instance(Floor(2, 2), [Box("hub", 4)], flows, terminals=around, distance="euclidean")
    solver = highs(export(instance, tmp_path / "a.mps", area=area, area_tol=tol))
    solver.run()
    columns = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    shortfalls = np.array([1 - value / 100 for name, value in columns if name.startswith("de_")])
    assert len(shortfalls) == len(angles) and abs(shortfalls[:2]).max() < 1e-9
    assert shortfalls.min() > -1e-9 and tol / 20 < shortfalls.max() <= tol / 2


@pytest.mark.parametrize(("solver", "area"), [("cbc", None), ("highs", "folded"), ("scip", "cone")])
def test_outside_solvers_give_the_geometrys_cost_and_a_true_bound(solver, area):
    instance = replace(flpgen.generate(4, density=1), distance="euclidean")
    expected, result = flpgen.solve(instance).cost, flpgen.solve(instance, Options(area=area), solver=solver)
    centres = [(box.x + box.width / 2, box.y + box.height / 2) for box in result.layout.boxes]
    assert result.cost == pytest.approx(sum(w * math.dist(centres[i], centres[j]) for i, j, w in instance.flows))
    assert result.status == "optimal" and expected * (1 - 2e-3) < result.bound <= expected * (1 + 1e-5)


def test_check_allows_a_models_objective_its_tolerance_but_not_a_layout_files_cost(tmp_path):
    flpgen.write_instance(instance := three_gates(), source := tmp_path / "a.json")
    solver = scip(export(instance, tmp_path / "a.mps", area_tol=0.1))
    solver.optimize()
    solver.writeBestSol(str(solution := tmp_path / "a.sol"))
    found = json.loads(cli("check", source, solution, "--area-tol", 0.1, "--json").stdout)
    assert found["valid"] and solver.getObjVal() * 1.005 < found["cost"]
    assert "stated cost" in cli("check", source, solution).stdout
    stated = Layout([Placement(**box) for box in found["boxes"]], stated_cost=solver.getObjVal())
    assert not flpgen.check(instance, stated, area_tol=0.1).valid
    flpgen.write_instance(replace(instance, distance="manhattan"), source)
    assert "another instance" in cli("check", source, solution, "--area-tol", 0.1).stderr


@pytest.mark.parametrize("error", [1e-9, 1e-4, 0.1])
def test_the_bound_holds_with_a_spoilt_inverse(error):
    instance, rng = replace(flpgen.read_instance("m6"), distance="euclidean"), np.random.default_rng(0)
    valid_cost = flpgen.solve(instance).cost

    def spoil(state):
        slots = state.stack[: state.workspace.counters[0]["open"]]
        state.inverse[slots] += error * rng.normal(size=state.inverse[slots].shape)

    _, bound = search(instance, spoil, cutoff=1.2 * valid_cost)
    assert bound <= valid_cost * (1 + 1e-9) and (error > 1e-9 or bound > valid_cost * (1 - 1e-3))


def test_a_benchmark_reaches_its_published_record():
    def until_there(cost, bound):
        if cost is not None and cost < 16319.55:
            raise KeyboardInterrupt

    result = flpgen.solve(flpgen.read_instance(sample("uaflp/vC10Ea.txt")), time_limit=60, progress=until_there)
    assert result.bound <= result.cost == pytest.approx(16319.55, abs=0.005)


def test_convert_sets_it_and_info_shows_it():
    text = cli("convert", "m3", "--distance", "Euclidean").stdout
    assert "euclidean distance" in cli("info", "-", "--time-limit", 0, input=text).stdout
    assert cli("convert", "-", "--distance", "manhattan", input=text).stdout == cli("convert", "m3").stdout
    with pytest.raises(flpgen.InputError, match="--distance"):
        flpgen.read_instance("m3", distance="taxi")
