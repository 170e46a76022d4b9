"""Spread cuts lift the bound, keep the optimum, and repeat. test_cuts.py holds them to the test of every family."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from buildings import ruled_case, ruled_plant
from cases import breaks_no_row, plant, site_case, small_case, with_aisles
from helpers import FLPGEN, cli, export, highs, optimum, plain, refused
from internals import master_bound, search

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Options, Placement, Rectangle, Terminal
from flpgen.api.modelfile import ModelFile
from flpgen.bounds import master, path_loop, spread_loop
from flpgen.bounds.network import Network
from flpgen.exact.scaling import Scaled
from flpgen.problem.tolerances import CUT_SLACK

#: The paper's proven optimum.
HP = 62105.38
CASES = [(make, seed) for make in (small_case, site_case, ruled_case) for seed in range(200, 212)]


def rows(path, family="spread"):
    return [name for name in highs(path).getLp().row_names_ if name.startswith(f"{family}_")]


def slabs():
    """Four boxes of 1 by 5, with flow between all. At best they lie side by side, and cost 10."""
    return plain(4, 5, [5] * 4, [(i, j, 1) for j in range(4) for i in range(j)], max_aspect=5)


def test_a_row_of_slabs_gets_its_optimum_as_the_bound(tmp_path):
    instance = replace(slabs(), boxes=[Box(k, width=1, height=5) for k in "abcd"])
    assert 10 * (1 - 1e-4) < optimum(export(instance, tmp_path / "a.lp", approach="U", spread=True, relax=True)) <= 10


def test_boxes_that_are_as_small_as_the_file_allows_break_only_cuts_for_the_true_areas(monkeypatch):
    """With only the tangents at 1 by 2 and 2 by 1, a square of side 4/3 passes for an area of 2."""
    instance = plain(5.7, 5.7, [2] * 16, [(i, j, 1) for j in range(16) for i in range(j)], max_aspect=2)
    side = 4 / 3 + 1e-6
    grid = Layout(
        [Placement(box.name, k % 4 * side, k // 4 * side, side, side) for k, box in enumerate(instance.boxes)]
    )
    options = Options(formulation="gray", area_tol=0.2, symmetry_breaking=False, spread=True)
    assert breaks_no_row(instance, grid, options)
    monkeypatch.setattr(Options, "shortfall", 0.0)
    assert not breaks_no_row(instance, grid, options)


def test_the_lp_bound_rises_and_more_so_with_subsets():
    hp = flpgen.read_instance("hp")
    none, spread = (flpgen.info(hp, Options(spread=spread)).lp_bound for spread in (False, True))
    assert none * 1.2 < spread < HP
    camp = flpgen.read_instance("Camp91")
    spread, subsets, both = (master_bound(camp, *kinds) for kinds in [(0, True), (5, False), (5, True)])
    assert max(spread, subsets) < both


@pytest.fixture
def by_paths(monkeypatch):
    """As if the instance were too large for the semidefinite master."""
    monkeypatch.setattr(spread_loop, "_MOST_NODES", 0)


@pytest.mark.parametrize(("make", "seed"), CASES)
def test_each_written_cut_and_the_masters_bound_hold_by_the_tree(make, seed, request):
    """The tree takes no weight below zero, so test_metric.py has the metric cuts."""
    if seed % 2:
        request.getfixturevalue("by_paths")
    instance = make(seed)
    for cut in ModelFile(instance, Options(spread=True, area_tol=1e-8)).found_cuts:
        assert (
            cut.family == "metric"
            or cut.least <= search(replace(instance, flows=[Flow(*term) for term in cut.terms]))[1]
        )
    assert master_bound(instance, 3, spread=True) <= search(instance)[0] * (1 + 1e-7)


@pytest.mark.parametrize("most_flows", [30, 5000])
@pytest.mark.parametrize("known", [plant(3), with_aisles(*plant(8)), ruled_plant(1, 20), ruled_plant(2, 25)])
def test_a_large_known_layout_breaks_no_cut(known, most_flows, by_paths, monkeypatch):
    monkeypatch.setattr(spread_loop, "_MOST_FLOWS", most_flows)
    monkeypatch.setattr(path_loop, "_WORK", 1e8)
    assert breaks_no_row(*known, Options(formulation="gray", distances="flow", symmetry_breaking=False, spread=True))


def test_flows_beyond_the_masters_limits_still_get_cuts(by_paths, tmp_path, monkeypatch):
    instance, options = flpgen.generate(11, fill=1, density=1), {"formulation": "gray", "cuts": "pair", "relax": True}
    pairs = optimum(export(instance, tmp_path / "a.mps", **options))
    whole = master_bound(instance, 0, spread=True)
    monkeypatch.setattr(spread_loop, "_MOST_ENDS", 4)
    found = optimum(export(instance, tmp_path / "b.mps", spread=True, **options))
    assert 1.2 * pairs < 0.99 * master_bound(instance, 0, spread=True) < found < whole


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
@pytest.mark.parametrize("distances", ["flow", "all"])
def test_no_path_takes_a_flow_that_is_too_light_to_write(distance, distances, tmp_path):
    boxes = [*(Box(name, 4, max_aspect=1) for name in "abcd"), Box("dock", width=1, height=1, x=0, y=0)]
    flows = [Flow(i, j, 1) for j in range(4) for i in range(j)] + [Flow(4, 5, 1e13)]
    instance = Instance(Floor(6, 6), boxes, flows, terminals=[Terminal("gate", 0.5, 0.5)], distance=distance)
    model = export(instance, tmp_path / "a.mps", spread=True, distances=distances)
    assert not rows(model) and optimum(model) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("make", "seed"), CASES[::3])
def test_the_network_numbers_its_flows_as_the_tree_does(make, seed):
    network, scaled = Network(make(seed)), Scaled(make(seed))
    flows = scaled.relaxed(CUT_SLACK).flows
    assert (np.sort(scaled.order[[flows["first"], flows["second"]]], axis=0) == network.ends).all()
    assert (flows["weight"] == network.weights).all() and (flows["least"] == network.least).all()


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
def test_the_master_sees_what_terminals_pins_zones_and_walls_cost(distance):
    """Each pair is held apart along x: by 20 over the box between the gates, and then by 16, 17 and 13."""
    square = {"width": 2, "height": 2}
    boxes = [Box("between", **square), Box("pin", **square, x=0, y=0), Box("other pin", 4, max_aspect=1, x=16, y=0)]
    boxes += [Box("left", **square, wall="left"), Box("zoned", **square, zone=Rectangle(17, 3, 3, 5))]
    boxes += [Box("right", **square, wall="right")]
    terminals = [Terminal("west", 0, 9), Terminal("east", 20, 9), Terminal("post", 6, 12)]
    flows = [Flow(0, 6, 1), Flow(0, 7, 1), Flow(1, 2, 1), Flow(3, 4, 1), Flow(5, 8, 1)]
    instance = Instance(Floor(20, 14), boxes, flows, terminals=terminals, distance=distance)
    assert 66 * (1 - 1e-6) < master_bound(instance, 0, spread=True) <= 66


@pytest.mark.parametrize("name", ["workshop", "m6"])
def test_the_masters_bound_holds_whatever_its_solver_returns(name, by_paths, monkeypatch):
    instance, rng, real = flpgen.read_instance(name), np.random.default_rng(0), master.solve_cones
    (width, height), boxes = instance.floor, len(instance.boxes)
    gates = [Terminal("west", 0, height / 3), Terminal("east", 2 * width, height)]
    instance = replace(instance, terminals=gates, flows=[*instance.flows, (1, boxes, 5), (2, boxes + 1, 5)])
    honest = master_bound(instance, 0, spread=True)

    def spoilt(*arguments):
        found = real(*arguments)
        return found._replace(multipliers=found.multipliers * rng.uniform(0.9, 3, len(found.multipliers)))

    monkeypatch.setattr(master, "solve_cones", spoilt)
    assert 0.5 * honest < master_bound(instance, 0, spread=True) <= honest * 1.002 < flpgen.solve(instance).cost


def test_the_built_in_solver_nears_the_files_bound_beside_a_proof_that_gets_nowhere(monkeypatch):
    monkeypatch.setattr("flpgen.builtin.time_shares._CUT_SHARES", (0.5, 0.5))  # These only get it there sooner.
    monkeypatch.setattr("flpgen.builtin.time_shares._PATIENCE", 0.1)
    monkeypatch.setattr("flpgen.exact.proof.Proof._end_stage", lambda self: None)
    base = flpgen.generate(14, density=0.3)
    gates = [Terminal("west", 0, 0), Terminal("east", *base.floor)]
    instance = replace(base, terminals=gates, flows=[*base.flows, *((k, 14 + k // 4, 9) for k in range(8))])
    wanted = 0.97 * flpgen.info(instance, Options(spread=True)).lp_bound

    def until_lifted(cost, bound):
        if bound > wanted:
            raise KeyboardInterrupt

    result = flpgen.solve(instance, time_limit=60, progress=until_lifted, jobs=1)
    assert wanted < result.bound < result.cost


def test_the_same_bytes_on_any_number_of_cores_and_only_more_rows(tmp_path):
    command = ["export", "Camp91", "--approach", "RU+VI", "--spread", "--subsets", "4"]
    text = subprocess.check_output([*FLPGEN, *command, "--jobs", "3"])
    assert text == cli(*command, "--jobs", 1).stdout_bytes and b" --spread" in text
    (model := tmp_path / "a.mps").write_bytes(text)
    without = highs(export("Camp91", tmp_path / "b.mps", approach="RU+VI")).getLp().row_names_
    names = highs(model).getLp().row_names_
    assert rows(model) and names[: len(without)] == without
    assert sorted(names[len(without) :]) == sorted(rows(model) + rows(model, "metric") + rows(model, "subset"))


def test_numba_is_not_loaded(tmp_path):
    script = "import sys, flpgen as f; f.export(f.read_instance('dairy'), sys.argv[1], f.Options(spread=True))"
    command = [sys.executable, "-W", "ignore", "-c", f"{script}; print(*sys.modules)", tmp_path / "a.lp"]
    loaded = subprocess.check_output(command, text=True).split()
    assert "clarabel" in loaded and "numba" not in loaded and rows(tmp_path / "a.lp")


def test_the_start_keeps_the_cuts_and_solve_takes_them(tmp_path):
    instance, options = slabs(), Options(spread=True)
    assert flpgen.export(instance, tmp_path / "a.mps", options, start=tmp_path / "a.sol") and rows(tmp_path / "a.mps")
    result = flpgen.solve(instance, options)
    assert (result.status, result.cost) == ("optimal", pytest.approx(10, rel=1e-5))
    refused("solve", "m3", "--spread", "--solver", "builtin", saying=["--spread", "model file"])
    with pytest.raises(flpgen.InputError, match="True or False"):
        Options(spread="no")


@pytest.mark.parametrize("subsets", [0, 3])
def test_progress_runs_to_its_end_even_with_nothing_to_cut(subsets, tmp_path):
    seen, m6, options = [], flpgen.read_instance("m6"), Options(spread=True, subsets=subsets)
    flpgen.export(m6, tmp_path / "a.mps", options, subset_progress=lambda done, total: seen.append(done))
    assert seen == sorted(seen) and seen[0] < seen[-1] == 100
    for lonely in (replace(m6, flows=()), plain(2, 2, [4])):
        assert not rows(export(lonely, tmp_path / "b.mps", spread=True, subsets=subsets))


def test_an_archive_rebuilds_from_its_stored_cuts(tmp_path, monkeypatch):
    command = ["library", "build", tmp_path, "hp", "--approach", "U", "--approach", "auto", "--spread"]
    assert cli(*command, "--aspect", 4, "--noise", 0.1, "--jobs", 1).exit_code == 0
    [stored] = tmp_path.glob("cuts/*")
    for model in tmp_path.glob("models/*"):
        assert (
            rows(model, "metric")
            and len(rows(model) + rows(model, "metric")) == len(json.loads(stored.read_text())) > 0
        )
    monkeypatch.setattr(spread_loop.SpreadLoop, "start", lambda self: pytest.fail("it searched again"))
    assert flpgen.verify_library(tmp_path, rebuild=True, jobs=1) == {}
