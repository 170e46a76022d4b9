"""`solve --checkpoint`: runs add up, and a file that does not fit is refused and kept."""

import json
import math
import re
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest
from helpers import DATA, OWN_SESSION, cli, flpgen_with, plain, refused, wait_for

import flpgen
from flpgen import Box, Floor, Flow, FlpgenWarning, InputError, Instance
from flpgen.builtin import checkpoint
from flpgen.builtin.run import Run
from flpgen.cli.terminal import duration
from flpgen.exact.scaling import Scaled

APTE = 188631.01


@pytest.fixture
def stored(tmp_path):
    """Of apte, in the middle of a stage."""
    return shutil.copy(DATA / "checkpoint-v1-with-slack.json", tmp_path / "proof.json")


def content(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


def rewrite(path, change, sealed):
    change(document := content(path))
    if sealed:
        del document["checksum"]
        document["checksum"] = checkpoint._sha256(document)
    path.write_text(json.dumps(document, indent=1))


def in_short_runs(instance, path, **more):
    results = []
    while not results or results[-1].status in ("feasible", "unknown"):
        results.append(flpgen.solve(instance, time_limit=1e-9, checkpoint=path, jobs=1 + len(results) % 3, **more))
        assert len(results) < 1000
    return results


def test_runs_with_no_time_at_all_add_up_to_a_proof(tmp_path):
    results = in_short_runs("fo7", tmp_path / "a.json")
    bounds = [result.bound for result in results]
    assert len(results) > 5 and bounds == sorted(bounds)
    assert (results[-1].status, results[-1].cost) == ("optimal", pytest.approx(20.72982507, rel=1e-6))


@pytest.mark.parametrize(("floor", "status"), [(10, "optimal"), (9.99, "infeasible")])
def test_the_second_proof_of_infeasibility_resumes_too(floor, status, tmp_path):
    """Three boxes in a row exceed 10 by 2e-6, which `check` lets pass."""
    instance = Instance(Floor(floor, 1.5), [Box(name, width=3.333334, height=1) for name in "abc"], [Flow(0, 1, 1)])
    last = in_short_runs(instance, path := tmp_path / "a.json", start=False)[-1]
    assert last.status == status and content(path)["lenient"]
    assert flpgen.solve(instance, checkpoint=path) == last


def test_the_stored_file_resumes_and_then_answers_at_once(stored, monkeypatch):
    before = content(stored)
    assert len(before["proof"]["subtrees"]) > 5 and before["bound"] < 0.99 * APTE
    result = flpgen.solve("apte", checkpoint=stored, start=False)
    assert (result.status, result.cost, result.seconds_left) == ("optimal", pytest.approx(APTE, rel=1e-6), None)
    monkeypatch.setattr("flpgen.exact.tree.explore", None)
    assert flpgen.solve("apte", checkpoint=stored) == result


def test_a_file_whose_bound_had_no_slack_resumes_from_its_layout(tmp_path):
    before = content(path := shutil.copy(DATA / "checkpoint-v1.json", tmp_path / "proof.json"))
    with pytest.warns(FlpgenWarning, match="its layout stays, but its proof begins anew"):
        first = flpgen.solve("apte", checkpoint=path, time_limit=1e-9, start=False, jobs=1)
    assert [box[1:] for box in first.layout.boxes] == [
        pytest.approx((*box.values(),)[1:], abs=1e-6) for box in before["boxes"]
    ]
    assert first.bound < before["bound"] and content(path)["runs"] == before["runs"] + 1
    result = flpgen.solve("apte", checkpoint=path, start=False)
    assert (result.status, result.cost) == ("optimal", pytest.approx(APTE, rel=1e-6))


def test_a_reason_is_given_in_todays_names(tmp_path):
    for names in (["Kiln", "Oven", "Press"], ["Kiln", "Dryer", "Press"]):
        instance = Instance(Floor(9.9, 1.5), [Box(name, width=3.4, height=1) for name in names])
        result = flpgen.solve(instance, checkpoint=tmp_path / "a.json", jobs=1)
        assert result.status == "infeasible" and re.findall(r"'(\w+)'", result.reason) == names


def test_a_huge_file_is_refused_unread(stored):
    with open(stored, "ab") as stream:
        stream.truncate(checkpoint.MAX_BYTES + 1)
    refused("solve", "apte", "--checkpoint", stored, saying=["MiB", "no checkpoint"])


def test_every_figure_survives_the_file(stored):
    before, apte = content(stored), flpgen.read_instance("apte")
    file = checkpoint.Checkpoint(stored, apte, 1e-6)
    file.write(file.saved, Scaled(apte))
    kept = ["bound", "boxes", *(["proof"] if before["tree"] == content(stored)["tree"] else [])]
    assert [content(stored)[key] for key in kept] == [before[key] for key in kept]


def test_another_tree_keeps_layout_and_bound_but_no_subtree(stored, monkeypatch):
    before = content(stored)
    monkeypatch.setattr(checkpoint, "TREE", -1)
    with pytest.warns(FlpgenWarning, match="another tree"):
        result = flpgen.solve("apte", checkpoint=stored, time_limit=1e-9, jobs=1)
    assert result.bound == before["bound"] and [box._asdict() for box in result.layout.boxes] == before["boxes"]
    assert len(content(stored)["proof"]["ended"]) <= 1 < len(before["proof"]["ended"])


def test_boxes_may_be_renamed(stored):
    apte = flpgen.read_instance("apte")
    renamed = replace(apte, boxes=[replace(box, name=f"room {box.name}") for box in apte.boxes])
    assert flpgen.check(renamed, flpgen.solve(renamed, checkpoint=stored, time_limit=1e-9)).valid


def test_where_the_tree_does_not_fit_it_keeps_layout_and_bound(tmp_path):
    instance = plain(20, 20, [1] * 120, [(0, k, 1) for k in range(1, 120)], max_aspect=1)
    first = flpgen.solve(instance, time_limit=0.5, checkpoint=tmp_path / "a.json", jobs=1)
    second = flpgen.solve(instance, time_limit=1e-9, checkpoint=tmp_path / "a.json", jobs=1)
    assert second.cost <= first.cost and second.bound >= first.bound and second.seconds_left == math.inf


@pytest.mark.parametrize(
    ("change", "sealed", "words"),
    [
        (lambda file: file["proof"]["subtrees"].pop(), False, "checksum"),
        (lambda file: file.update(bound=APTE), False, "checksum"),
        (lambda file: file.pop("checksum"), False, "checksum"),
        (lambda file: file.update(version=2), False, "upgrade flpgen"),
        (lambda file: file.pop("format"), False, "no checkpoint"),
        (lambda file: file["boxes"][0].update(x=file["boxes"][1]["x"], y=file["boxes"][1]["y"]), True, "not valid"),
        (lambda file: file["boxes"].pop(), True, "damaged"),
        (lambda file: file.update(bound=None), True, "damaged"),
        (lambda file: file.update(bound="inf"), True, "damaged"),
        (lambda file: file["proof"]["links"].append([10**6, 0, 0.0]), True, "no edge"),
        (lambda file: file["proof"]["subtrees"].append([[0] * 9999, 0, 0, 0]), True, "not of this tree"),
    ],
)
def test_a_damaged_file_is_refused_and_kept(change, sealed, words, stored):
    flpgen.solve("apte", checkpoint=stored, time_limit=1e-9)  # Now it is of today's tree.
    rewrite(stored, change, sealed)
    before = stored.read_bytes()
    refused("solve", "apte", "--checkpoint", stored, saying=[stored.name, words])
    assert stored.read_bytes() == before


def test_what_does_not_fit_is_refused(stored, tmp_path):
    before, source = stored.read_bytes(), tmp_path / "m3.json"
    for flags in (["hp"], ["apte", "--aspect", 4], ["apte", "--area-tol", 0.01]):
        refused("solve", *flags, "--checkpoint", stored, saying=["another instance"])
    for flag, value in (("--checkpoint", stored), ("--scheduler", "unused")):
        refused("solve", "apte", flag, value, "--approach", "SP", saying=[flag, "built-in", "cbc"])
    refused("solve", "apte", "--checkpoint", stored, "-o", stored, saying=["overwrite each other"])
    refused("solve", "apte", "--checkpoint", tmp_path / "no" / "a.json", saying=["cannot write"])
    refused("solve", "apte", "--checkpoint", "-", saying=["name a file"])
    flpgen.write_instance(flpgen.read_instance("m3"), source)
    refused("solve", source, "--checkpoint", source, saying=["also an input"])
    with pytest.raises(InputError, match="no checkpoint"):
        flpgen.solve(source, checkpoint=source)
    assert stored.read_bytes() == before and flpgen.read_instance(source)
    for cut in (0, len(before) // 2):
        stored.write_bytes(before[:cut])
        refused("solve", "apte", "--checkpoint", stored, saying=["damaged"])


def test_a_disk_that_fills_up_costs_neither_the_result_nor_the_last_file(stored, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    def fill_up(*_):
        monkeypatch.setattr("os.fsync", fail)

    monkeypatch.setattr(Run, "_work", fill_up)
    with pytest.warns(FlpgenWarning, match="not saved"):
        assert flpgen.solve("apte", checkpoint=stored, jobs=1).layout
    assert list(stored.parent.iterdir()) == [stored] and content(stored)["boxes"]


@pytest.mark.parametrize(("sent", "pause"), [(signal.SIGKILL, 0.1), (signal.SIGTERM, 999)])
def test_a_signal_leaves_a_file_to_go_on_from(sent, pause, tmp_path):
    path = tmp_path / "a.json"
    command = flpgen_with("flpgen.builtin.run", "_SAVING", pause)
    command[2] = f"import flpgen.cli.terminal as terminal; terminal._LOG_PAUSE = 0.5; {command[2]}"
    command += ["solve", "Bozer91", "--jobs", "1", "--checkpoint", path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **OWN_SESSION) as run:
        try:
            next(line for line in run.stderr if " left" in line)
            wait_for(lambda: sent != signal.SIGKILL or content(path)["proof"]["ended"])
            run.send_signal(sent)
            assert ("the same command goes on" in run.stderr.read()) == (sent != signal.SIGKILL)
        finally:
            run.kill()
    saved = content(path)
    result = flpgen.solve("Bozer91", checkpoint=path, time_limit=1e-9)
    assert saved["proof"]["ended"] and saved["bound"] <= result.bound < 23085.23 < result.cost * (1 + 1e-6)


def test_a_limit_says_what_the_proof_would_need():
    said = cli("solve", "Bozer91", "--time-limit", 1, "--jobs", 1).stderr
    assert re.search(r"the proof would need about \d+ \w+ more; with --checkpoint|out of reach", said)
    assert [duration(s) for s in (0.2, 95, 1234, 9000, 3e6)] == ["1 s", "95 s", "21 min", "2 h", "35 days"]
