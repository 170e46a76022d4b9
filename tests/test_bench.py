"""Benchmark runs over an archive: locally, killed and resumed, and on a Dask cluster."""

import csv
import shutil
import subprocess

import pytest
from distributed import LocalCluster
from helpers import FLPGEN, cli, optimum, refused, wait_for

import flpgen
from flpgen.solvers import run

GRID = ["m3", "--approach", "U+", "--approach", "SP", "--aspect", "own"]
RESULTS = "bench/highs-60s"


def rows(folder, results=RESULTS, but=("time",)):
    with open(folder / results / "results.csv") as stream:
        return [{key: value for key, value in row.items() if key not in but} for row in csv.DictReader(stream)]


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    cli("library", "build", folder := tmp_path_factory.mktemp("pristine"), *GRID)
    return folder


@pytest.fixture(scope="module")
def benched(pristine, tmp_path_factory):
    shutil.copytree(pristine, folder := tmp_path_factory.mktemp("benched") / "a")
    assert cli("library", "bench", folder, "--solver", "highs").exit_code == 0
    return folder


@pytest.fixture
def fresh(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "a")


def test_the_results_are_those_of_the_files(benched):
    solu = {
        stem: (kind, float(value))
        for kind, stem, value in map(str.split, (benched / "flpgen.solu").read_text().splitlines())
    }
    assert len(rows(benched)) == len(solu) == 6
    for row in rows(benched):
        true = optimum(benched / row["file"], "scip")
        assert (row["status"], float(row["cost"])) == ("optimal", pytest.approx(true, rel=1e-5))
        assert 0 < float(row["lp_bound"]) <= float(row["root_bound"]) + 1e-6 <= float(row["bound"]) + 2e-6
        assert solu[f"{row['instance']}-{row['approach']}"] == ("=opt=", pytest.approx(true, rel=1e-5))
    tables = (benched / RESULTS / "tables.md").read_text()
    first = rows(benched)[0]
    assert f"| `m3-0.0-own` | {1 - float(first['lp_bound']) / float(first['cost']):.1%} |" in tables
    assert "## Root gap" in tables and tables.count("| **") >= 3
    assert ">U+</text>" in (benched / RESULTS / "profile.svg").read_text()


def test_the_archive_still_verifies_and_a_new_build_keeps_the_values(benched):
    solu = (benched / "flpgen.solu").read_text()
    assert cli("library", "build", benched, *GRID).exit_code == 0
    assert flpgen.verify_library(benched, rebuild=True) == {}
    assert (benched / "flpgen.solu").read_text() == solu


@pytest.mark.parametrize("solver", ["cbc", "scip"])
def test_the_other_solvers_agree(solver, benched, fresh):
    results = flpgen.bench_library(fresh, solver=solver, match="m3-0.0-*")
    for row, expected in zip(rows(fresh, results), rows(benched)[:2], strict=True):
        for key in ("cost", "lp_bound", "bound"):
            assert float(row[key]) == pytest.approx(float(expected[key]), rel=1e-5)
        assert float(row["lp_bound"]) - 1e-6 <= float(row["root_bound"]) <= float(row["bound"])
    assert (fresh / "flpgen.solu").read_text().count("=unkn=") == 4


def test_a_stopped_run_gives_a_best_value_and_a_gap(tmp_path):
    cli("library", "build", tmp_path, "apte", "--approach", "SP", "--aspect", 5, "--noise", 0, "--format", "lp")
    [row] = rows(tmp_path, flpgen.bench_library(tmp_path, solver="highs", time_limit=3))
    assert row["status"] == "feasible" and float(row["bound"]) < 188631 < float(row["cost"]) * 1.001
    assert (tmp_path / "flpgen.solu").read_text() == f"=best= apte-0.0-5-SP {row['objective']}\n"
    assert "%** |" in (tmp_path / "bench/highs-3s/tables.md").read_text()


def test_a_killed_bench_resumes_to_the_same_result(benched, fresh):
    command, journal = (
        [*FLPGEN, "library", "bench", fresh, "--solver", "highs", "--jobs", "1"],
        fresh / RESULTS / "runs.jsonl",
    )
    with subprocess.Popen(command) as process:
        wait_for(lambda: journal.exists() and journal.read_text().count("\n") >= 2)
        process.kill()
    before = journal.read_text()
    assert before.count("\n") < 6
    journal.write_text(before + '{"file": "cut sh')
    subprocess.run(command, check=True, capture_output=True)
    assert journal.read_text().startswith(before) and journal.read_text().count('"status"') == 6
    assert rows(fresh) == rows(benched)
    assert (fresh / "flpgen.solu").read_text() == (benched / "flpgen.solu").read_text()


def test_a_dask_cluster_gives_the_same_results(benched, fresh):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        result = cli("library", "bench", fresh, "--solver", "highs", "--scheduler", cluster.scheduler_address)
        assert result.exit_code == 0 and cluster.scheduler.n_tasks >= 6
    assert rows(fresh) == rows(benched)
    assert flpgen.verify_library(fresh) == {}


def test_a_crash_is_a_recorded_result(fresh, tmp_path, monkeypatch):
    (worker := tmp_path / "crash.py").write_text("import os; os.abort()")
    monkeypatch.setattr(run, "WORKER", worker)
    result = cli("library", "bench", fresh, "--solver", "highs")
    assert result.exit_code == 0 and "6 run(s) crashed" in result.stderr
    assert {(row["status"], row["message"][:13]) for row in rows(fresh)} == {("crashed", "HiGHS crashed")}
    assert (fresh / "flpgen.solu").read_text().count("=unkn=") == 6


def test_a_wrong_answer_is_recorded_as_invalid(fresh, tmp_path, monkeypatch):
    values = {f"{kind}_{k}": 1.0 for kind in ("cx", "cy", "w", "h") for k in (1, 2, 3)}
    answer = {"done": True, "status": "optimal", "objective": 0.0, "values": values}
    (worker := tmp_path / "wrong.py").write_text(f"import json; print(json.dumps({answer}))")
    monkeypatch.setattr(run, "WORKER", worker)
    cli("library", "bench", fresh, "--solver", "highs")
    assert {row["status"] for row in rows(fresh)} == {"invalid"}
    assert "=opt=" not in (fresh / "flpgen.solu").read_text()


def test_a_changed_model_is_not_benchmarked(fresh):
    (fresh / "models/m3-0.1-own-SP.mps.gz").write_text("")
    refused("library", "bench", fresh, saying=["m3-0.1-own-SP", "changed"])
