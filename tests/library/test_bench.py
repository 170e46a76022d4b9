"""Benchmark runs over an archive: locally, killed and resumed, and on a Dask cluster."""

import csv
import json
import shutil
import signal
import subprocess
from contextlib import suppress
from importlib.metadata import version

import psutil
import pytest
from distributed import Client, LocalCluster
from helpers import FLPGEN, OWN_SESSION, cli, executable, is_gone, mock_solver, optimum, plain, refused, wait_for

import flpgen
from flpgen import Options
from flpgen.library.trial import FIRST_COLUMNS
from flpgen.solvers import run
from flpgen.solvers.messages import Ended, Incumbent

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


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as made:
        yield made


def on_workers(cluster, code):
    with Client(cluster, set_as_default=False) as client:
        client.run(exec, code)


def test_a_dask_cluster_gives_the_same_results(benched, fresh, cluster):
    before = cluster.scheduler.n_tasks
    result = cli("library", "bench", fresh, "--solver", "highs", "--scheduler", cluster.scheduler_address)
    assert result.exit_code == 0 and cluster.scheduler.n_tasks >= before + 6
    assert rows(fresh) == rows(benched)
    assert flpgen.verify_library(fresh) == {}


def test_a_command_runs_on_a_dask_cluster_and_its_output_comes_back(benched, fresh, cluster):
    own = {"name": "glpk", "match": "m3-0.0-*", "scheduler": cluster.scheduler_address}
    with pytest.raises(flpgen.InputError, match="on a Dask worker, cannot start"):
        flpgen.bench_library(fresh, command="./no-such-solver {model}", **own)
    results = flpgen.bench_library(fresh, command=executable("glpsol") + " --freemps {model} -o {solution}", **own)
    for row, expected in zip(rows(fresh, results), rows(benched)[:2], strict=True):
        assert (row["status"], float(row["cost"])) == ("optimal", pytest.approx(float(expected["cost"]), rel=1e-4))
    assert "INTEGER OPTIMAL SOLUTION FOUND" in (results / "output/m3-0.0-own-SP.mps.log").read_text()


def test_a_dask_cluster_gives_the_same_references(fresh, pristine, cluster, tmp_path):
    here = flpgen.solve_library(shutil.copytree(pristine, tmp_path / "here"))
    there = flpgen.solve_library(fresh, scheduler=cluster.scheduler_address)
    assert len(there) == 3 and [r.cost for r in there.values()] == pytest.approx([r.cost for r in here.values()])


def test_ctrl_c_ends_the_solvers_on_the_cluster(cluster, tmp_path):
    def solvers():
        # A short-lived child may end while it is looked at.
        with suppress(psutil.NoSuchProcess):
            return [child for child in psutil.Process().children(recursive=True) if str(run.WORKER) in child.cmdline()]

    cli("library", "build", tmp_path, "hp", "--approach", "SP", "--aspect", 5, "--noise", 0)
    command = [*FLPGEN, "library", "bench", tmp_path, "--time-limit", "600", "--scheduler", cluster.scheduler_address]
    with subprocess.Popen(command, **OWN_SESSION) as process:
        [solver] = wait_for(solvers)
        process.send_signal(signal.SIGINT)
    wait_for(lambda: is_gone(solver))
    assert process.returncode == 130 and not list(tmp_path.glob("bench/*/runs.jsonl"))


def test_a_worker_that_is_not_fit_is_refused_and_nothing_is_recorded(fresh, cluster, tmp_path):
    (tmp_path / "highspy.py").write_text("raise ImportError('no such library')")
    faults = {
        "flpgen 0.0.9": ("import flpgen; flpgen.__version__ = {!r}", "0.0.9", flpgen.__version__),
        "no such library": ("import os; os.environ['PYTHONPATH'] = {!r}", str(tmp_path), ""),
    }
    for words, (code, wrong, right) in faults.items():
        on_workers(cluster, code.format(wrong))
        try:
            flags = ["--solver", "highs", "--scheduler", cluster.scheduler_address]
            refused("library", "bench", fresh, *flags, saying=["Dask worker", words])
        finally:
            on_workers(cluster, code.format(right))
    assert not (fresh / RESULTS / "runs.jsonl").exists()


def test_records_name_the_versions(benched):
    for row in rows(benched):
        assert (row["flpgen_version"], row["solver_version"]) == (flpgen.__version__, f"highspy {version('highspy')}")


def test_a_run_that_ends_in_the_root_node_keeps_its_bound(tmp_path):
    cli("library", "build", tmp_path, "apte", "--approach", "RU+VI3", "--aspect", 5, "--noise", 0)
    [row] = rows(tmp_path, flpgen.bench_library(tmp_path, time_limit=2))
    assert 188631 > float(row["bound"]) >= float(row["lp_bound"]) == pytest.approx(78537, rel=1e-4)


def test_inner_areas_give_no_bounds_even_from_the_records_of_the_first_release(tmp_path):
    cli("library", "build", tmp_path, *GRID, "--noise", 0, "--area", "inner")
    journal = flpgen.bench_library(tmp_path, solver="highs") / "runs.jsonl"
    records = [json.loads(line) for line in journal.read_text().splitlines()]
    assert {(r["status"], r["lp_bound"], r["root_bound"], r["bound"]) for r in records} == {("optimal", *[None] * 3)}
    old = [{key: record[key] for key in FIRST_COLUMNS} | {"bound": 38.0} for record in records]
    journal.write_text(text := "".join(json.dumps(record) + "\n" for record in old))
    flpgen.bench_library(tmp_path, solver="highs")
    assert journal.read_text() == text and [row["bound"] for row in rows(tmp_path)] == ["", ""]


def test_an_infeasible_model_is_listed_as_such(tmp_path):
    flpgen.build_library(tmp_path, [plain(3, 3, [4, 4], name="tight")], Options(approach="U"), aspects=[1], noises=[0])
    flpgen.bench_library(tmp_path, solver="highs")
    assert (tmp_path / "flpgen.solu").read_text() == "=inf= tight-0.0-1-U\n"


def test_a_users_lines_stay_in_the_solu_file(fresh):
    solu = fresh / "flpgen.solu"
    kept = b"# from Z\xfcrich\r\n=opt=   m3-0.1-own-SP  4.2E1\n\n=bestdual= m3-0.0-own-SP 30\n=best= other 7\n"
    solu.write_bytes(kept + b"=best= m3-0.0-own-SP 99\n=unkn= m3-0.0-own-U+")
    for _ in range(2):
        flpgen.bench_library(fresh, solver="highs", match="m3-0.0-*")
        assert solu.read_bytes().startswith(kept + b"# before: =best= m3-0.0-own-SP 99\n=opt= m3-0.0-own-SP 37.")
        assert solu.read_bytes().count(b"=unkn=") == 3 and b"\n=opt= m3-0.0-own-U+ 37." in solu.read_bytes()
    assert flpgen.verify_library(fresh) == {}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_solu_file_that_windows_saved_is_understood(encoding, fresh):
    (solu := fresh / "flpgen.solu").write_text("=best= m3-0.0-own-U+ 30\r\n# Zürich\r\n", encoding, newline="")
    flpgen.solve_library(fresh)
    lines = solu.read_text("utf-8").splitlines()
    assert lines[:2] == ["=best= m3-0.0-own-U+ 30", "# Zürich"] and len(lines) == 7


def test_a_crash_is_a_recorded_result(fresh, tmp_path, monkeypatch):
    (worker := tmp_path / "crash.py").write_text("import os; os.abort()")
    monkeypatch.setattr(run, "WORKER", worker)
    result = cli("library", "bench", fresh, "--solver", "highs")
    assert result.exit_code == 0 and "6 run(s) crashed" in result.stderr
    assert {(row["status"], row["message"][:13]) for row in rows(fresh)} == {("crashed", "HiGHS crashed")}
    assert (fresh / "flpgen.solu").read_text().count("=unkn=") == 6


def test_a_wrong_answer_is_recorded_as_invalid(fresh, tmp_path, monkeypatch):
    values = {f"{kind}_{k}": 1.0 for kind in ("cx", "cy", "w", "h") for k in (1, 2, 3)}
    mock_solver(monkeypatch, tmp_path, Incumbent(0.0, values), Ended("optimal"))
    cli("library", "bench", fresh, "--solver", "highs")
    assert {row["status"] for row in rows(fresh)} == {"invalid"}
    assert "=opt=" not in (fresh / "flpgen.solu").read_text()


def test_an_objective_that_the_distances_do_not_give_is_invalid(fresh, tmp_path, monkeypatch):
    """The layout is valid, and the objective is twice what its columns make."""
    outcome = run.run_solver("highs", fresh / "models/m3-0.0-own-SP.mps.gz")
    doubled = Incumbent(2 * outcome.incumbent.objective, outcome.incumbent.values)
    mock_solver(monkeypatch, tmp_path, doubled, Ended("optimal"))
    [row] = rows(fresh, flpgen.bench_library(fresh, solver="highs", match="m3-0.0-own-SP*"))
    assert row["status"] == "invalid" and "its distances" in row["message"]
    assert "=opt=" not in (fresh / "flpgen.solu").read_text()


def test_a_changed_model_is_not_benchmarked(fresh):
    (fresh / "models/m3-0.1-own-SP.mps.gz").write_text("")
    refused("library", "bench", fresh, saying=["m3-0.1-own-SP", "changed"])
