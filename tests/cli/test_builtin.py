"""The built-in solver as a command: when it is chosen, its limit, its progress and its signals."""

import json
import re
import signal
import subprocess

import pytest
from helpers import OWN_SESSION, cli, flpgen_with, plain, refused

import flpgen
from flpgen import Options
from flpgen.cli import terminal


@pytest.fixture
def outside_runs(monkeypatch):
    from flpgen.api import outside

    runs, real = [], outside.run_solver
    monkeypatch.setattr(outside, "run_solver", lambda solver, *a, **k: runs.append(solver) or real(solver, *a, **k))
    return runs


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], []),
        (["--aspect", 4, "--area-tol", 0.01, "--no-start", "--jobs", 1], []),
        (["--approach", "auto"], ["cbc"]),
        (["--path-length", 3], ["cbc"]),
        (["--no-symmetry-breaking"], ["cbc"]),
        (["--max-nonzeros", 1e6], ["cbc"]),
    ],
)
def test_it_is_the_default_unless_an_option_shapes_the_file(flags, expected, outside_runs):
    result = cli("solve", "m3", *flags)
    assert result.exit_code == 0 and outside_runs == expected
    assert ("up to 60 s" in result.stderr) == (not expected)


def test_and_so_it_is_in_python(outside_runs):
    m3 = flpgen.read_instance("m3")
    assert flpgen.solve(m3, Options(aspect=4, area_tol=1e-5)).status == "optimal" and not outside_runs
    assert flpgen.solve(m3, Options(approach="SP")).status == "optimal" and outside_runs == ["cbc"]


def test_what_it_cannot_obey_is_refused():
    refused("solve", "m3", "--solver", "builtin", "--relax", saying=["--relax", "--solver cbc"])
    refused("solve", "m3", "--time-limit", "nan", saying=["--time-limit"])
    m3 = flpgen.read_instance("m3")
    for more, words in (({"jobs": 0}, "--jobs"), ({"solver": "built-in"}, "did you mean 'builtin'")):
        with pytest.raises(flpgen.InputError, match=words):
            flpgen.solve(m3, **more)


@pytest.mark.parametrize("solver", ["builtin", "cbc"])
def test_the_limit_can_be_lifted(solver):
    result = cli("solve", "m3", "--solver", solver, "--time-limit", "inf")
    assert "optimal" in result.stdout and "up to" not in result.stderr


def test_aspect_and_area_tol_apply():
    """Two squares of area 4 are 2 apart; at aspect 4 they are 1 apart."""
    pair = plain(9, 9, [4, 4], [(0, 1, 1)], max_aspect=1)
    assert [flpgen.solve(pair, Options(aspect=limit)).cost for limit in (None, 4)] == pytest.approx([2, 1])
    rough = flpgen.solve(flpgen.read_instance("Bozer91"), Options(area_tol=0.35))
    assert rough.status == "optimal" and 0.01 < rough.gap <= 0.35001


def test_progress_has_a_falling_cost_and_a_true_bound_that_rises():
    seen = []
    flpgen.solve(flpgen.read_instance("Camp91"), time_limit=2, progress=lambda *figures: seen.append(figures))
    costs, bounds = [cost for cost, _ in seen if cost], [bound for _, bound in seen]
    assert costs == sorted(costs, reverse=True) and bounds == sorted(bounds)
    assert 11000 < bounds[-1] <= 18522.79


def test_a_pipe_gets_a_line_of_progress_now_and_then(monkeypatch):
    monkeypatch.setattr(terminal, "_LOG_PAUSE", 0.2)
    said = cli("solve", "Armour62-1", "--time-limit", 1).stderr
    line = (
        r"^ *[\d.]+ s  incumbent [\d.]+  bound [\d.]+  gap [\d.]+%  (stage \d+%(  \d+ \w+ left)?|proof out of reach)$"
    )
    assert 1 <= len(re.findall(line, said, re.MULTILINE)) <= 6
    assert "\r" not in said


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_best_layout_so_far(sent, tmp_path):
    command = flpgen_with("flpgen.cli.terminal", "_LOG_PAUSE", 0.2)
    command += ["solve", "Armour62-1", "--time-limit", "inf", "--json", "-o", tmp_path / "a.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **OWN_SESSION) as process:
        try:
            next(line for line in process.stderr if re.search(r"incumbent \d", line))
            process.send_signal(sent)
            found = json.loads(process.stdout.read())
            assert (process.wait(), found["status"]) == (0, "feasible") and 780 < found["bound"] < 1937.59
        finally:
            process.kill()
    assert cli("check", "Armour62-1", tmp_path / "a.json", "--area-tol", 1e-6).exit_code == 0


def test_an_error_in_a_thread_is_raised(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("flpgen.search.searcher.slicing_floorplan", fail)
    with pytest.raises(MemoryError):
        flpgen.solve(flpgen.read_instance("Armour62-1"))
