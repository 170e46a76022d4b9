"""What the commands say of travel, and of a layout against its start."""

import json
from dataclasses import replace

import pytest
from helpers import cli, refused

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Placement, Rectangle

HALL = Instance(
    Floor(20, 8), [Box(name, width=4, height=4) for name in "AB"], [Flow(0, 1, 10)], aisles=[Rectangle(0, 0, 20, 2)]
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flpgen.write_instance(HALL, "hall.json")
    for name, corner in {"today": (16, 2), "near": (6, 2), "adrift": (6, 3)}.items():
        flpgen.write_layout(HALL, Layout([Placement("A", 0, 2, 4, 4), Placement("B", *corner, 4, 4)]), f"{name}.json")
    return tmp_path


def test_check_prints_travel_and_what_has_changed():
    assert cli("check", "hall.json", "near.json", "--start-from", "today.json").stdout.splitlines()[1:] == [
        "travel       100",
        "unreachable  none",
        "start        160 (valid), travel 200",
        "saving       100 (62.5%)",
        "moved        'B'",
    ]


def test_a_layout_with_no_way_is_valid_and_has_no_travel():
    done = cli("check", "hall.json", "adrift.json")
    assert (done.exit_code, done.stdout.splitlines()[1:]) == (0, ["travel       -", "unreachable  'B'"])
    assert "the flow between 'A' and 'B' has no way along the aisles" in done.stderr
    found = json.loads(cli("check", "hall.json", "adrift.json", "--json").stdout)
    assert (found["travel"], found["unreachable"]) == (None, ["B"])


def test_without_aisles_there_is_no_word_of_travel():
    solved = cli("solve", "m3", "--jobs", 1, "-o", "m3.json").stdout
    checked = [cli("check", "m3", "m3.json", *flags).stdout for flags in ([], ["--json"])]
    assert all("cost" in text and "travel" not in text and "unreachable" not in text for text in (solved, *checked))


def test_a_layout_with_the_new_keys_can_be_improved_in_place(files):
    cli("check", "hall.json", "near.json", "--start-from", "today.json", "-o", "best.json")
    assert json.loads((files / "best.json").read_text()).keys() >= {"travel", "unreachable", "moved"}
    assert cli("solve", "hall.json", "--jobs", 1, "--start-from", "best.json", "-o", "best.json").exit_code == 0
    assert json.loads((files / "best.json").read_text())["cost"] == pytest.approx(40)


def test_column_describes_whichever_layout_is_the_users_own(files):
    (files / "own.csv").write_text("name,q1,y,width,height\nA,0,2,4,4\nB,16,2,4,4\n")
    flpgen.write_layout(HALL, flpgen.read_layout(HALL, "near.json"), "near.csv")
    for layout, start, saving in (("near.csv", "own.csv", 100), ("own.csv", "near.json", -100)):
        done = cli("check", "hall.json", layout, "--start-from", start, "--column", "q1=x", "--json")
        assert json.loads(done.stdout)["saving"] == saving


def test_a_start_of_another_instance_is_bad_input(files):
    (files / "other.json").write_text('{"boxes": [{"name": "A", "x": 0, "y": 0, "width": 1, "height": 1}]}')
    refused("check", "hall.json", "near.json", "--start-from", "other.json", saying=["--start-from", "lacks 'B'"])


def test_solve_shows_what_it_moved_and_the_travel():
    def rows(moves):
        summary = cli("solve", "hall.json", "--jobs", 1, "--start-from", "today.json", "--moves", moves).stdout
        return dict(line.split(maxsplit=1) for line in summary.partition("\n\n")[0].splitlines())

    kept, moved = rows(0), rows(1)
    assert [kept[key] for key in ("status", "cost", "travel", "moved")] == ["optimal", "160", "200", "none"]
    assert (moved["cost"], moved["travel"]) == ("40", "40") and moved["moved"] in ("'A'", "'B'")


def test_moves_need_a_start_and_too_few_are_not_blamed_on_the_instance():
    done = refused("solve", "hall.json", "--moves", 1, saying=["--moves", "--start-from"])
    assert "solving" not in done.stderr
    flpgen.write_layout(HALL, Layout([Placement(name, 0, 2, 4, 4) for name in "AB"]), "heap.json")
    done = cli("solve", "hall.json", "--start-from", "heap.json", "--moves", 0)
    assert done.exit_code == 1 and "there is no valid layout with --moves 0; " in done.stderr


def test_a_box_that_stays_a_little_too_small_is_not_drawn_as_a_fault(files):
    flpgen.write_instance(replace(HALL, boxes=[Box(name, 16.01) for name in "AB"], max_aspect=2), "soft.json")
    done = cli("solve", "soft.json", "--jobs", 1, "--start-from", "today.json", "--moves", 0, "--plot", "a.svg")
    assert done.exit_code == 0 and "not valid" not in (files / "a.svg").read_text()
