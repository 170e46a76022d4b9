"""Subset cuts lift the bound, keep the optimum, and repeat. test_cuts.py holds them to the test of every family."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from cases import mip_optimum, small_case
from helpers import DATA, FLPGEN, cli, export, highs, optimum, plain, refused
from internals import master_bound

import flpgen
from flpgen import Box, Floor, Flow, Instance, Options, Terminal
from flpgen.api.modelfile import ModelFile
from flpgen.bounds import master
from flpgen.bounds.subset_loop import SubsetLoop
from flpgen.library.archive import read_manifest, recorded_options
from flpgen.library.cuts import stored_cuts
from flpgen.problem.units import units

#: The paper's proven optimum.
HP = 62105.38


def subset_rows(path):
    return [name for name in highs(path).getLp().row_names_ if name.startswith("subset_")]


def test_three_unit_squares_in_a_triangle(tmp_path):
    """Two pairs can touch, and the third is then at least 2 apart; or one lies across the other two, at 1.5 each."""
    instance = plain(9, 9, [1, 1, 1], [(0, 1, 1), (0, 2, 1), (1, 2, 1)], max_aspect=1)
    model = export(instance, tmp_path / "a.lp", approach="U", subsets=3, relax=True)
    assert 4 * (1 - 1e-4) < optimum(model) <= 4


def test_the_lp_bound_rises_with_the_size_and_stays_true():
    hp = flpgen.read_instance("hp")
    bounds = [flpgen.info(hp, Options(subsets=size)).lp_bound for size in (0, 4, 6)]
    assert bounds[0] * 1.05 < bounds[1] < bounds[2] / 1.05 and bounds[2] < HP


# HiGHS needs as long for seed 107 as for a dozen others.
@pytest.mark.parametrize("seed", [*range(100, 107), *range(108, 126)])
@pytest.mark.slow
def test_the_optimum_stays_under_every_rule_and_scale(seed, tmp_path):
    instance = small_case(seed)
    expected = mip_optimum(instance, "gray")
    model = export(instance, tmp_path / "a.mps", subsets=3 + seed % 3, area="folded", area_tol=1e-7)
    if expected is None:
        assert optimum(model) is None
    else:
        assert optimum(model) * units(instance).cost == pytest.approx(expected, rel=2e-5)
        assert master_bound(instance, 5) <= expected * (1 + 5e-6)


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
@pytest.mark.parametrize("distances", ["flow", "all"])
def test_cuts_on_flows_too_light_to_write_cut_off_nothing(distance, distances, tmp_path):
    """The dock is at the gate, so its flow costs nothing, and the others are negligible beside it."""
    boxes = [*(Box(name, 4, max_aspect=2) for name in "abc"), Box("dock", width=1, height=1, x=0, y=0)]
    flows = [Flow(i, j, 1) for i, j in [(0, 1), (0, 2), (1, 2), (0, 5), (1, 5), (2, 5)]] + [Flow(3, 4, 1e13)]
    terminals = [Terminal("gate", 0.5, 0.5), Terminal("door", -2, 3)]
    instance = Instance(Floor(6, 6), boxes, flows, terminals=terminals, distance=distance)
    assert any(j == 5 for cut in ModelFile(instance, Options(subsets=4)).found_cuts for _, j, _ in cut.terms)
    model = export(instance, tmp_path / "a.mps", subsets=4, distances=distances)
    assert optimum(model) == pytest.approx(0, abs=1e-6)


def test_a_stored_cut_on_such_flows_gives_no_wrong_row(tmp_path):
    folder = shutil.copytree(DATA / "archive-light-flows", tmp_path / "a")
    assert flpgen.verify_library(folder) == {}
    wrong = "models/light-0.0-own-auto.mps.gz"
    assert flpgen.verify_library(folder, rebuild=True, jobs=1) == {wrong: "not reproduced"}
    [model] = [model for model in read_manifest(folder)["models"] if model["file"] == wrong]
    instance = flpgen.read_instance(folder / "instances/light-0.0-own.json")
    file = ModelFile(instance, recorded_options(model), find_cuts=stored_cuts(folder, model))
    file.write(tmp_path / "a.mps")
    assert file.found_cuts and optimum(tmp_path / "a.mps") == pytest.approx(0, abs=1e-6) != optimum(folder / wrong)


def test_the_masters_bound_holds_whatever_its_solver_returns(monkeypatch):
    m6, rng, real = flpgen.read_instance("m6"), np.random.default_rng(0), master.solve_cones

    def spoilt(*arguments):
        found = real(*arguments)
        return found._replace(multipliers=found.multipliers * rng.uniform(1, 5) + rng.normal(size=len(found[1])))

    monkeypatch.setattr(master, "solve_cones", spoilt)
    assert 0.7 * 82.257 < master_bound(m6, 6) <= 82.257


def test_the_same_bytes_on_any_number_of_cores_and_only_more_rows(tmp_path):
    command = ["export", "Camp91", "--approach", "RU+VI", "--subsets", "5"]
    text = subprocess.check_output([*FLPGEN, *command, "--jobs", "3"])
    assert text == cli(*command, "--jobs", 1).stdout_bytes and b"--subsets 5" in text
    (with_cuts := tmp_path / "a.mps").write_bytes(text)
    without = highs(export("Camp91", tmp_path / "b.mps", approach="RU+VI")).getLp().row_names_
    assert subset_rows(with_cuts) and highs(with_cuts).getLp().row_names_ == without + subset_rows(with_cuts)


@pytest.mark.parametrize("name", ["workshop", "m6"])
def test_the_start_keeps_the_cuts_and_solve_takes_them(name, tmp_path):
    instance, options = flpgen.read_instance(name), Options(subsets=12)
    assert flpgen.export(instance, tmp_path / "a.mps", options, start=tmp_path / "a.sol")
    assert subset_rows(tmp_path / "a.mps")
    result = flpgen.solve(instance, options)
    assert (result.status, result.cost) == ("optimal", pytest.approx(flpgen.solve(instance).cost, rel=1e-5))


def test_progress_runs_to_its_end_even_with_nothing_to_cut(tmp_path):
    seen = []
    hp = flpgen.read_instance("hp")
    flpgen.export(hp, tmp_path / "a.mps", Options(subsets=4), subset_progress=lambda done, total: seen.append(done))
    assert seen == sorted(seen) and seen[0] < seen[-1] == 100
    for lonely in (replace(hp, flows=()), plain(2, 2, [4])):
        assert not subset_rows(export(lonely, tmp_path / "b.mps", subsets=4))


def test_bad_sizes_are_refused():
    for size in (1, -3, 13):
        refused("export", "m3", "--subsets", size, saying=["--subsets", "between 2 and 12"])
    refused("solve", "m3", "--subsets", 3, "--solver", "builtin", saying=["--subsets", "model file"])


def test_the_built_in_solver_has_this_bound_where_its_tree_does_not_fit(monkeypatch):
    monkeypatch.setattr("flpgen.builtin.time_shares._CUT_SHARES", (0.95, 0.95))  # It only gets there sooner.
    instance = flpgen.generate(80, density=0.05)
    pairs = flpgen.info(instance, Options(formulation="gray", cuts="pair", distances="flow")).lp_bound

    def until_lifted(cost, bound):
        if bound > 1.15 * pairs:
            raise KeyboardInterrupt

    result = flpgen.solve(instance, time_limit=100, progress=until_lifted, jobs=1)
    assert 1.15 * pairs < result.bound < result.cost


def test_an_archive_rebuilds_from_its_stored_cuts(tmp_path, monkeypatch):
    command = ["library", "build", tmp_path, "m6", "--approach", "U", "--approach", "auto", "--subsets", 4]
    assert cli(*command, "--aspect", 4, "--noise", 0.1).exit_code == 0
    [stored] = tmp_path.glob("cuts/*")
    for model in tmp_path.glob("models/*"):
        assert len(subset_rows(model)) == len(json.loads(stored.read_text())) > 0
    monkeypatch.setattr(SubsetLoop, "next_round", lambda self: pytest.fail("it searched again"))
    assert flpgen.verify_library(tmp_path, rebuild=True, jobs=1) == {}
    model.unlink()
    assert cli(*command, "--aspect", 4, "--noise", 0.1, "--jobs", 1).exit_code == 0
    assert flpgen.verify_library(tmp_path) == {}
    stored.write_text("[]")
    assert flpgen.verify_library(tmp_path, rebuild=True) == {f"cuts/{stored.name}": "changed"}
