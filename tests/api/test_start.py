"""Starts are good, satisfy the very model, and are taken by real solvers."""

import json
import re
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from cases import lean
from helpers import (
    APPROACHES,
    FORMULATIONS,
    OPTIMA,
    cli,
    executable,
    highs,
    optimum,
    output_of,
    plain,
    quick_layout,
    random_instance,
    scip,
)

import flpgen
from flpgen import Options
from flpgen.search.starts import find_layout, repair

MODELS = [{"formulation": f} for f in FORMULATIONS] + [{"approach": a} for a in (*APPROACHES, "SP+D", "auto")]
MODELS += [
    {"area": "folded", "area_tol": 1e-6},
    {"area": "inner"},
    {"codes": [(0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, 1)]},
]


@cache
def with_layout(name):
    instance = flpgen.read_instance(name) if isinstance(name, str) else random_instance(name, 5, rules=True)
    return instance, quick_layout(instance)


def write(name, folder, options=None, solver="highs"):
    instance, layout = with_layout(name)
    model, start = folder / "a.mps", folder / "a.sol"
    used = flpgen.export(instance, model, Options(**(options or {})), start=start, solver=solver, start_from=layout)
    return model, start, flpgen.check(instance, used).cost


@pytest.mark.parametrize("options", MODELS, ids=str)
def test_the_start_satisfies_every_row_as_highs_reads_it(options, tmp_path):
    for name in ("hp", "workshop", 1, 3) + ("Bozer97-1",) * (options.get("area") != "inner"):
        model, start, cost = write(name, tmp_path, options)
        lp = highs(model).getLp()
        given = dict(line.split() for line in start.read_text().splitlines()[1:])
        x = np.array([float(given.pop(column)) for column in lp.col_names_])
        matrix = lp.a_matrix_
        rows = np.bincount(matrix.index_, matrix.value_ * np.repeat(x, np.diff(matrix.start_)), lp.num_row_)
        assert not given
        assert max((lp.row_lower_ - rows).max(), (rows - lp.row_upper_).max()) < 1e-6
        assert (lp.col_lower_ <= x).all() and (x <= lp.col_upper_).all()
        assert all(value in (0, 1) for value, kind in zip(x, lp.integrality_, strict=True) if kind.value)
        assert x @ lp.col_cost_ == pytest.approx(cost)


@pytest.mark.parametrize("name", ["hp", "Bozer97-1"])
class TestSolversTakeIt:
    def test_highs(self, name, tmp_path):
        model, start, cost = write(name, tmp_path)
        solver = highs(model)
        solver.readSolution(str(start), 0)
        solver.setOptionValue("mip_max_nodes", 0)
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(cost, rel=1e-6)

    @pytest.mark.parametrize("area", ["tangent", "cone"])
    def test_scip(self, name, area, tmp_path):
        model, start, cost = write(name, tmp_path, {"area": area}, "scip")
        solver = scip(model)
        solution = solver.readSolFile(str(start))
        assert solver.checkSol(solution, original=True)
        assert solver.getSolObjVal(solution) == pytest.approx(cost)

    @pytest.mark.parametrize("build", ["system", "python-mip"])
    def test_cbc(self, name, build, tmp_path):
        model, start, cost = write(name, tmp_path, solver="cbc")
        cbc = executable("cbc") if build == "system" else Path(sys.executable).with_name("cbc")
        output_of(
            cbc,
            model,
            "-mipstart",
            start,
            "-heur",
            "off",
            "-cuts",
            "off",
            "-maxNodes",
            0,
            "-solve",
            "-solu",
            tmp_path / "out",
        )
        status = (tmp_path / "out").read_text().splitlines()[0]
        assert "no integer solution" not in status
        assert float(status.split()[-1]) == pytest.approx(cost, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "best"), [*OPTIMA.items(), ("fo7", 20.72982507), ("hp", 62105.38), ("Camp91", 18522.79)]
)
def test_the_search_comes_within_two_percent(name, best):
    instance = flpgen.read_instance(name)
    report = flpgen.check(instance, find_layout(instance), area_tol=1e-6)
    assert report.valid and best * (1 - 1e-5) <= report.cost <= best * 1.02


@pytest.mark.parametrize("fill", [0.8, 1])
def test_a_large_instance_gets_a_start(fill):
    instance = flpgen.generate(120, fill=fill, density=0.1)
    assert flpgen.check(instance, quick_layout(instance), area_tol=1e-6).valid


@pytest.mark.parametrize("seed", range(12))
def test_placing_is_as_good_as_a_solver_on_the_same_arrangement(seed, tmp_path):
    instance = random_instance(seed, 4, rules=seed % 2)
    flpgen.export(instance, tmp_path / "a.mps", Options(area="folded", area_tol=1e-7))
    solver = lean(highs(tmp_path / "a.mps"))
    solver.run()
    solver.writeSolution(str(tmp_path / "a.sol"), 0)
    polished = repair(instance, flpgen.read_layout(instance, tmp_path / "a.sol"))
    assert flpgen.check(instance, polished).cost == pytest.approx(solver.getObjectiveValue(), rel=1e-5)


def test_a_seed_repeats_its_start(tmp_path):
    for name in ("a", "b"):
        result = cli("export", "m6", "--start", tmp_path / name, "--seed", 7)
        assert re.search(r"the start costs 8\d", result.stderr) and result.stdout.endswith("ENDATA\n")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_seed_repeats_its_start_on_any_number_of_cores(tmp_path):
    """Nine boxes, as fewer give every seed the same start."""
    flpgen.write_instance(flpgen.generate(9, seed=3, fill=0.9), source := tmp_path / "a.json")
    for name, jobs in (("a", 1), ("b", 3)):
        result = cli("export", source, "--start", tmp_path / name, "--seed", 7, "--jobs", jobs)
        assert re.search(r"the start costs \d", result.stderr) and result.stdout.endswith("ENDATA\n")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_users_own_arrangement_is_kept(tmp_path):
    """In the order 1, 2, 3 along the floor, which is not the best: 6 (5.9 + 3.4)."""
    boxes = [
        {"name": n, "x": x, "y": 0, "width": w, "height": 5} for n, x, w in (("1", 0, 2), ("2", 2, 3), ("3", 6, 3.8))
    ]
    (tmp_path / "own.json").write_text(json.dumps({"boxes": boxes}))
    result = cli(
        "export", "m3", "-o", tmp_path / "a.lp", "--start", tmp_path / "a.sol", "--start-from", tmp_path / "own.json"
    )
    assert "the start costs 55.8" in result.stderr


def test_with_no_start_the_model_is_still_written(tmp_path):
    flpgen.write_instance(plain(3, 3, [4, 4], [(0, 1, 1)], max_aspect=1), source := tmp_path / "a.json")
    result = cli("export", source, "-o", tmp_path / "a.mps", "--start", tmp_path / "a.sol")
    assert result.exit_code == 0 and "no start was found" in result.stderr and "--start-from" in result.stderr
    assert optimum(tmp_path / "a.mps") is None and not (tmp_path / "a.sol").exists()
