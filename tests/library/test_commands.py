"""`library bench --command`: real solvers by their programs, and programs that misbehave."""

import csv
import json
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec

import psutil
import pytest
from cases import lean
from helpers import DATA, FLPGEN, OWN_SESSION, cli, executable, highs, is_gone, plain, refused, scaled, wait_for

import flpgen
from flpgen import Options
from flpgen.library.profile import time_ratios
from flpgen.solvers.command import KEPT

M3 = flpgen.read_instance("m3")
FILE = "m3-0.0-own-SP.mps"
PROGRAMS = {
    "glpsol": "--freemps {model} --tmlim {seconds} -o {solution}",
    "lp_solve": "-fmps {model} -S3 -timeout {seconds}",
    "cbc": "{model} -sec {seconds} -solve -solu {solution}",
}


def build(folder, instances=(M3,), **options):
    options = Options(**{"approach": "SP", "area_tol": 1e-6, "area": "folded"} | options)
    flpgen.build_library(folder, list(instances), options, aspects=[None], noises=[0], jobs=1)
    return folder


@pytest.fixture(autouse=True)
def no_profiles(monkeypatch):
    """Drawing them would take most of these tests' time."""
    monkeypatch.setattr("flpgen.library.profile.find_spec", lambda _: None)


@pytest.fixture(scope="module")
def unsolved(tmp_path_factory):
    return build(tmp_path_factory.mktemp("unsolved"))


@pytest.fixture(scope="module")
def solved(unsolved, tmp_path_factory):
    flpgen.solve_library(shutil.copytree(unsolved, folder := tmp_path_factory.mktemp("solved") / "a"), jobs=1)
    return folder


@pytest.fixture
def archive(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "a")


@pytest.fixture(scope="module")
def answers(unsolved):
    """The objective and the columns of the optimum, and of a valid layout that costs more."""
    found = {}
    for name in ("best", "poor"):
        solver = lean(highs(unsolved / "models" / f"{FILE}.gz"))
        if name == "poor":
            for column, x in ((0, 1), (1, 8.5)):
                solver.changeColBounds(column, x, x)
        solver.run()
        assert solver.getModelStatus().name == "kOptimal"
        found[name] = (
            solver.getObjectiveValue(),
            dict(zip(solver.allVariableNames(), solver.getSolution().col_value, strict=True)),
        )
    assert found["poor"][0] > 1.1 * found["best"][0]
    return found


def as_scip(answer, status="optimal solution found"):
    objective, values = answer
    head = f"solution status: {status}\n" * bool(status) + f"objective value: {objective}\n"
    return head + "".join(f"{name} {value}\n" for name, value in values.items())


def as_highs(answer, status, bound):
    columns = "".join(f"{name} {value}\n" for name, value in answer[1].items())
    head = f"Model status\n{status}\n\n# Primal solution values\nFeasible\nObjective {answer[0]}\n"
    return f"{head}Objective_bound {bound}\n# Columns {len(answer[1])}\n{columns}"


def as_cbc(answer, status):
    columns = "".join(f"{k} {name} {value} 0\n" for k, (name, value) in enumerate(answer[1].items()))
    return f"{status} - objective value {answer[0]}\n{columns}"


def as_gurobi(answer, status, bound):
    summary = {"Status": status, "ObjVal": answer[0], "ObjBound": bound}
    return json.dumps({"SolutionInfo": summary, "Vars": [{"VarName": n, "X": x} for n, x in answer[1].items()]})


def as_cplex(answer, status):
    columns = "".join(f'<variable name="{name}" value="{value}"/>' for name, value in answer[1].items())
    header = f'<header objectiveValue="{answer[0]}" solutionStatusString="{status}"/>'
    return f"<CPLEXSolution>{header}<variables>{columns}</variables></CPLEXSolution>"


def script(text, solution=""):
    """A template for a shell script, in which `put` writes this solution."""
    return shlex.join(["sh", "-c", f'put() {{ printf %s "$text" > "$file"; }}; file=$1 text=$2; {text}', "{model}"]) + (
        f" {{solution}} {shlex.quote(solution)}"
    )


def bench(folder, command, name="own", limit=20):
    with open(flpgen.bench_library(folder, command=command, name=name, time_limit=limit) / "results.csv") as stream:
        return list(csv.DictReader(stream))


def test_real_programs_reach_the_proved_optima_and_are_compared(tmp_path, monkeypatch):
    """Also where the file is rescaled, has a clearance, or is Euclidean; and in folders with awkward names."""
    kinds = {
        "scaled": scaled(plain(6, 5, [4, 6, 5], [(0, 1, 3), (1, 2, 2)], max_aspect=3), 1e-4, 1e-3),
        "gaps": replace(M3, clearance=0.5),
        "straight": replace(M3, distance="euclidean"),
    }
    folder = build(tmp_path / 'it\'s an "archive"', [M3, *(replace(kinds[name], name=name) for name in kinds)])
    (scratch := tmp_path / 'a b\' "c" {seconds} $HOME').mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    flpgen.solve_library(folder, jobs=1)
    solu = (folder / "flpgen.solu").read_text()
    optima = {stem: float(value) for kind, stem, value in map(str.split, solu.splitlines()) if kind == "=opt="}
    for program, arguments in PROGRAMS.items():
        if program == list(PROGRAMS)[-1]:
            monkeypatch.setattr("flpgen.library.profile.find_spec", find_spec)
        (link := scratch.with_name(f"my '{program}' solver")).symlink_to(executable(program))
        rows = bench(folder, f"{shlex.quote(str(link))} {arguments}", f"{program}-program")
        assert len(rows) == len(optima) == 4
        for row in rows:
            assert (row["status"], row["bound"], row["lp_bound"], row["nodes"]) == ("optimal", "", "", ""), row
            assert float(row["objective"]) == pytest.approx(optima[f"{row['instance']}-SP"], rel=1e-5)
            assert float(row["cost"]) == pytest.approx(float(row["reference"]), rel=1e-4, abs=0)
    assert (folder / "flpgen.solu").read_text() == solu and not list(scratch.iterdir())
    assert flpgen.verify_library(folder) == {}
    table, profile = ((folder / f"bench/solvers-20s.{suffix}").read_text() for suffix in ("md", "svg"))
    for program in PROGRAMS:
        assert f"| `{program}-program` | 4 | 0 | 0 | 0 | 0 | 0 | 0 |" in table and f">{program}-program<" in profile


def test_real_programs_say_that_a_model_is_infeasible_and_the_solu_file_does_not_take_their_word(tmp_path):
    build(tmp_path, [plain(3, 3, [4, 4], [(0, 1, 1)], max_aspect=1, name="tight")])
    for program, arguments in PROGRAMS.items():
        [row] = bench(tmp_path, f"{executable(program)} {arguments}", f"{program}-program")
        assert row["status"] == "infeasible", row
    assert (tmp_path / "flpgen.solu").read_text().startswith("=unkn=")


def test_a_command_may_read_standard_input_and_a_relaxation_is_no_layout(archive):
    assert bench(archive, executable("lp_solve") + " -fmps -S3")[0]["status"] == "optimal"
    [row] = bench(archive, executable("glpsol") + " --freemps {model} --nomip -o {solution}", "relaxed")
    assert (row["status"], row["cost"]) == ("invalid", "")


def overlapping(answer):
    return 0.0, {name: 7.0 if name[0] == "c" else 0.0 if name[0] == "d" else x for name, x in answer[1].items()}


#: The script, its solution, and the status, a word of the message, and whether the layout and the bound are kept.
BEHAVIOURS = {
    "hangs": ("sleep 60", None, "unknown", "time limit", ""),
    "hangs after writing": ("put; sleep 60", lambda a: as_scip(a["best"]), "feasible", "time limit", "cost"),
    "hangs while writing": ("put; sleep 60", lambda a: as_scip(a["best"])[:150], "unknown", "time limit", ""),
    "hangs within its distances": (
        "put; sleep 60", lambda a: as_scip(a["best"]).partition("dx_1_3")[0], "feasible", "time limit", "cost",
    ),
    "writes when told to end": (
        "trap 'put; exit' TERM; sleep 60 & wait", lambda a: as_scip(a["poor"]), "feasible", "time limit", "cost",
    ),
    "crashes": ("echo no memory >&2; kill -s SEGV $$", None, "crashed", "no memory", ""),
    "fails": ("exit 3", None, "crashed", "exit code 3", ""),
    "fails after writing": ("put; exit 1", lambda a: as_scip(a["best"]), "crashed", "exit code 1", "cost"),
    "crashes after a stop": ("put; exit 139", lambda a: as_cbc(a["poor"], "Stopped"), "crashed", "139", "cost"),
    "writes nothing": ("true", None, "unknown", "no solution", ""),
    "writes an empty file": ("put", None, "unknown", "no solution", ""),
    "makes a pipe": ('mkfifo "$file"', None, "unknown", "no solution", ""),
    "writes junk": ("put", lambda a: "hello", "invalid", "not recognised", ""),
    "overlaps": ("put", lambda a: as_scip(overlapping(a["best"])), "invalid", "box", ""),
    "understates": ("put", lambda a: as_scip((a["best"][0], a["poor"][1])), "invalid", "its distances", ""),
    "has no values": ("put", lambda a: as_cbc((37.8, {}), "Optimal"), "invalid", "no values", ""),
    "has no status": ("put", lambda a: as_scip(a["best"], ""), "feasible", "no status", "cost"),
    "stops": ("put; exit 1", lambda a: as_highs(a["poor"], "Time limit reached", 30), "feasible", "Time", "cost bound"),
    "stops at a wide gap": ("put", lambda a: as_highs(a["poor"], "Optimal", 30), "feasible", "gap", "cost bound"),
    "closes its gap": ("put", lambda a: as_gurobi(a["best"], 2, 37.799), "optimal", "", "cost bound"),
    "has no bound yet": ("put", lambda a: as_gurobi(a["poor"], 9, -1e100), "feasible", "9", "cost"),
    "hides a wide gap": ("put", lambda a: as_cbc(a["poor"], "Optimal (within gap tolerance)"), "feasible", "", "cost"),
    "hides a narrow gap": ("put", lambda a: as_cplex(a["best"], "integer optimal, tolerance"), "optimal", "", "cost"),
    "is in doubt": ("put", lambda a: as_cplex(a["best"], "optimal, but not within limits"), "feasible", "", "cost"),
    "times out as lp_solve": ("put; exit 7", lambda a: "Timeout\n", "unknown", "Timeout", ""),
    "claims too much": ("put", lambda a: as_scip(a["poor"]), "wrong", "optimal, but a valid layout costs 37.8", "cost"),
    "bounds too high": ("put", lambda a: as_gurobi(a["poor"], 9, 39), "wrong", "its bound is 39", "cost bound"),
    "denies a layout": ("put", lambda a: "=infeas=\n", "wrong", "infeasible", ""),
}  # fmt: skip


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_each_behaviour_gets_its_true_status(behaviour, archive, answers):
    text, solution, status, words, kept = BEHAVIOURS[behaviour]
    solu = (archive / "flpgen.solu").read_text()
    [row] = bench(archive, script(text, solution(answers) if solution else ""), limit=0.3 if "60" in text else 20)
    assert row["status"] == status and words in row["message"], row
    assert [key for key in ("cost", "bound", "lp_bound", "root_bound", "nodes") if row[key]] == kept.split()
    assert (archive / "flpgen.solu").read_text() == solu and flpgen.verify_library(archive) == {}


@pytest.mark.parametrize("style", [0, 1])
def test_the_bound_in_a_file_of_highs_is_recorded_in_the_instances_units(style, tmp_path):
    folder = build(tmp_path / "a", [replace(scaled(M3, 1e-4, 1e-3), name="small")])
    solver = lean(highs(folder / "models/small-0.0-own-SP.mps.gz"))
    solver.run()
    solver.writeSolution(str(file := tmp_path / "a.sol"), style)
    [row] = bench(folder, script("put", file.read_text()))
    assert row["status"] == "optimal"
    if "bound" in file.read_text():  # Since HiGHS 1.16.
        assert float(row["bound"]) == pytest.approx(37.8e-7, rel=1e-4)
    else:
        assert not row["bound"]


def test_a_false_optimum_never_reaches_the_solu_file_and_later_evidence_shows_it(unsolved, answers, tmp_path):
    liar, vague = (
        script("put", as_cbc(answers["poor"], words)) for words in ("Optimal", "Optimal (within gap tolerance)")
    )
    for name, evidence in (
        ("reference", lambda folder: flpgen.solve_library(folder, jobs=1)),
        ("highs", lambda folder: flpgen.bench_library(folder, solver="highs")),
    ):
        folder = shutil.copytree(unsolved, tmp_path / name)
        with pytest.warns(flpgen.FlpgenWarning, match="no reference can judge"):
            assert [bench(folder, liar)[0]["status"], bench(folder, vague, "b")[0]["status"]] == ["optimal", "feasible"]
        assert (folder / "flpgen.solu").read_text().startswith("=unkn=")
        evidence(folder)
        assert bench(folder, liar)[0]["status"] == "wrong"
        kind, _, value = (folder / "flpgen.solu").read_text().split()
        assert (kind, float(value)) == ("=opt=", pytest.approx(37.8, rel=1e-5))


def test_a_solution_of_an_earlier_run_is_not_found_again(archive, answers, tmp_path):
    once = script(
        f"test -e {shlex.quote(str(tmp_path))}/ran || put; touch {shlex.quote(str(tmp_path))}/ran",
        as_scip(answers["best"]),
    )
    assert bench(archive, once)[0]["status"] == "optimal"
    (archive / "bench/own-20s/runs.jsonl").write_text("")
    assert bench(archive, once)[0]["status"] == "unknown"


def test_a_flood_is_cut_to_its_two_ends(archive, answers):
    flood = "echo first; yes | head -c 30000000; yes | head -c 1000000 >&2; put; echo last"
    assert bench(archive, script(flood, as_scip(answers["best"])))[0]["status"] == "optimal"
    output = (archive / f"bench/own-20s/output/{FILE}.log").read_text()
    assert output.startswith("first\n") and output.endswith("last\n") and "left out 30,900,011 bytes" in output
    assert bench(archive, "yes {model} {solution}", "endless", 0.2)[0]["status"] == "unknown"
    assert (archive / f"bench/endless-0.2s/output/{FILE}.log").stat().st_size < 2 * KEPT + 100


def leaving_a_child(pid_file, then):
    return script(f"(trap '' TERM; exec sleep 60) & echo $! > {shlex.quote(str(pid_file))}; {then}")


def has_ended(pid_file):
    try:
        return is_gone(psutil.Process(int(pid_file.read_text())))
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("then", ["true", "trap '' TERM; sleep 60"])
def test_no_child_is_left_behind(then, archive, tmp_path, monkeypatch):
    monkeypatch.setattr("flpgen.solvers.command.STOPPING", 0.1)
    [row] = bench(archive, leaving_a_child(pid := tmp_path / "pid", then), limit=0.3)
    assert row["status"] == "unknown" and ("time limit" in row["message"]) == (then != "true")
    wait_for(lambda: has_ended(pid), 5)


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGKILL])
def test_the_group_ends_with_flpgen_and_nothing_is_recorded(kind, archive, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    flags = ["--command", leaving_a_child(pid := tmp_path / "pid", "sleep 60"), "--name", "own"]
    with subprocess.Popen([*FLPGEN, "library", "bench", archive, *flags], **OWN_SESSION) as process:
        wait_for(lambda: pid.exists() and pid.read_text() and len(psutil.Process(process.pid).children()) == 2)
        process.send_signal(kind)
    wait_for(lambda: has_ended(pid), 5)
    assert not list(archive.glob("bench/*/runs.jsonl"))


def test_a_command_gets_the_unpacked_file_and_whole_seconds_and_is_run_once(archive):
    code = "import sys, time; print({'a': sys.argv[2:]}, open(sys.argv[1]).read()[-7:], time.time())"
    command = shlex.join([sys.executable, "-I", "-c", code, "{model}", "limit={seconds}", "two words", "*"])
    bench(archive, command, limit=2.1)
    output = (log := archive / f"bench/own-2.1s/output/{FILE}.log").read_text()
    assert output.startswith("{'a': ['limit=3', 'two words', '*']} ENDATA")
    assert len(bench(archive, command + "  ", limit=2.1)) == 1 and log.read_text() == output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--command", "./missing {model}", "--name", "a"], "cannot start './missing'"),
        (["--command", "/ {model}", "--name", "a"], "cannot start"),
        (["--command", "sh -c ./missing {model}", "--name", "a"], "exit code 127"),
        (["--command", "cat {model} > {solution}", "--name", "a"], "no shell runs"),
        (["--command", "cat {model} --out={sol}", "--name", "a"], "unknown '{sol}'"),
        (["--command", "cat '{model}", "--name", "a"], "no closing quotation"),
        (["--command", " ", "--name", "a"], "give a program"),
        (["--command", "true"], "add --name"),
        (["--name", "a"], "add --command"),
        (["--command", "true", "--name", "a", "--solver", "cbc"], "only one"),
        (["--command", "true", "--name", "../a"], "cannot name a folder"),
        (["--command", "true", "--name", "HiGHS"], "--solver highs"),
    ],
)
def test_what_cannot_run_is_refused_and_not_recorded(flags, words, archive):
    refused("library", "bench", archive, *flags, saying=[words])
    assert not list(archive.glob("bench/**/*.*"))


def test_a_name_stays_with_its_command_and_no_command_comes_from_the_archive(archive, tmp_path):
    bench(archive, shlex.join(["touch", str(mark := tmp_path / "ran")]))
    mark.unlink()
    for name, limit in (("own", 20), ("own", 5), ("OWN", 20)):
        flags = ["--command", "true", "--name", name, "--time-limit", limit]
        refused("library", "bench", archive, *flags, saying=["was used for the command", "touch", "own-20s"])
    refused("library", "bench", archive, "--name", "own", saying=["add --command"])
    assert not mark.exists()


def test_solvers_are_compared_on_the_files_that_all_have_run_under_one_limit(tmp_path):
    """On an archive of release 0.1.0."""
    folder = shutil.copytree(DATA / "archive-v1", tmp_path / "a")
    files = (folder / "flpgen.test").read_text().split()
    first = next(file for file in files if ".mps" in file).rpartition("/")[2]

    def run(*flags):
        return cli("library", "bench", folder, *flags).stdout

    assert "Solvers under" not in run("--command", "false", "--name", "fails")
    assert "Solvers under" not in run("--command", "true", "--name", "idle", "--time-limit", 160)
    glpk = ["--command", f"{executable('glpsol')} {PROGRAMS['glpsol']}", "--name", "glpk", "--match", first]
    printed = run(*glpk)
    assert f"on the 1 of {len(files)} files" in printed and "idle" not in printed
    assert "| `fails` | 0 | 0 | 0 | 0 | 0 | 0 | 1 | 0 | 60.00 |" in printed
    assert "| `glpk` | 1 | 0 | 0 | 0 | 0 | 0 | 0 | 1 |" in printed
    assert flpgen.verify_library(folder) == {}
    shutil.rmtree(folder / "bench/fails-60s")
    assert "Solvers under" not in run(*glpk)
    assert not list(folder.glob("bench/solvers-*"))


def test_the_profile_counts_only_optimal_runs_against_the_fastest_of_them():
    def runs(**given):
        return {name: {"status": status, "time": time} for name, (status, time) in given.items()}

    problems = [
        runs(a=("optimal", 2), b=("optimal", 6), c=("wrong", 1)),
        runs(a=("feasible", 9), b=("optimal", 0), c=("invalid", 1)),
    ]
    assert time_ratios(problems) == {"a": [1], "b": [3, 1], "c": []}
