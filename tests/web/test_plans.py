"""Judging, solving and downloading: the page and the command line agree."""

import json
import signal

import psutil
import pytest
from aisles import aisled_plant
from client import Tab, ok, refusal
from helpers import cli, highs, is_gone, wait_for

import flpgen
from flpgen.readers.saving import to_json

LONG = 600


def opened(server, instance, layout=None):
    files = {"plant.json": to_json(instance)}
    if layout:
        files["today.json"] = json.dumps({"boxes": [box._asdict() for box in layout.boxes]})
    return Tab(server, files, fresh=True)


def has_ended(solve):
    return not solve["running"]


def test_what_is_downloaded_gets_the_same_verdict_on_the_command_line(server, tmp_path):
    tab = opened(server, *aisled_plant(0, 8))
    tab.plan["instance"]["floor"]["blocked"] = [{"name": "Pit", "x": 30, "y": 21.5, "width": 1, "height": 1}]
    tab.plan["pins"] = ["Shop 1", "Shop 4"]
    for shift, is_valid in ((0, True), (2, False)):
        tab.box("Shop 2")["x"] += shift
        verdict = ok(tab.post("judge", travel=True))
        assert verdict["valid"] == is_valid and verdict["moved"] == ([] if is_valid else ["Shop 2"])
        assert verdict["travel"] >= verdict["cost"] and len(verdict["routes"]) == len(tab.work["flows"])
        instance = tab.download("instance", tmp_path / "instance.json")
        for format, name in (("layout", "layout.json"), ("csv", "layout.csv")):
            report = flpgen.check(instance, flpgen.read_layout(instance, tab.download(format, tmp_path / name)))
            assert (report.cost, report.travel) == pytest.approx((verdict["cost"], verdict["travel"]))
            assert [one.message for one in report.violations] == [one["message"] for one in verdict["violations"]]
            assert cli("check", instance, tmp_path / name).exit_code == (0 if is_valid else 1)
    [overlap] = verdict["violations"]
    assert overlap["boxes"] == ["Shop 2", "Shop 3"] and overlap["ground"][0]["width"] == pytest.approx(2)
    assert [box.name for box in flpgen.read_instance(instance).boxes if box.x is not None] == tab.plan["pins"]
    for format in ("mps", "lp"):
        assert highs(tab.download(format, tmp_path / f"model.{format}")).getNumRow() > 100


@pytest.mark.slow
def test_the_other_downloads_are_what_their_names_say(server, tmp_path):
    tab = Tab(server, bundled="joinery", fresh=True)
    marks = {"dxf": b"SECTION", "svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF"}
    marks |= {"report": b"PK", "mapping": b'"tables"'}
    for format, mark in marks.items():
        assert mark in tab.download(format, tmp_path / format).read_bytes()[:400]
    assert "did you mean 'mps'" in refusal(tab.post("download", format="mpss"), 400)


def test_every_bundled_plant_opens_and_one_with_no_layout_has_its_boxes_parked(server, tmp_path):
    for plant in ok(server.api.get("/api/start"))["bundled"]:
        assert Tab(server, bundled=plant["name"]).work["errors"] == []
    tab = Tab(server, bundled="workshop", fresh=True)
    verdict = ok(tab.post("judge"))
    assert (verdict["cost"], verdict["valid"], verdict["violations"], tab.work["today"]) == (None, False, [], None)
    assert {box["name"] for box in tab.work["parked"]} - set(verdict["unplaced"]) == {tab.plan["layout"][0]["name"]}
    assert "no place for" in refusal(tab.post("download", format="dxf"), 422)
    assert "no place for" in refusal(tab.post("solve", seconds=1, moves=1), 422)
    assert flpgen.read_instance(tab.download("instance", tmp_path / "a.json")) == flpgen.read_instance("workshop")


def test_an_edit_that_makes_the_instance_invalid_gets_the_reason_and_loses_nothing(server):
    tab = Tab(server, bundled="joinery", fresh=True)
    tab.plan["instance"]["floor"]["aisles"] = [{"x": 10, "y": 0, "width": 30, "height": 24}]
    tab.save()
    for route in ("judge", "solve", "download"):
        assert "exceeds the floor" in refusal(tab.post(route, seconds=1, format="mps"), 422)
    assert tab.load()["plan"]["instance"]["floor"].pop("aisles") and ok(tab.post("judge"))["cost"]


def test_a_pinned_box_that_breaks_a_rule_is_shown_and_stops_a_solve(server):
    tab = opened(server, *aisled_plant(0, 8))
    tab.box("Shop 2")["y"] -= 1
    tab.plan["pins"] = ["Shop 2"]
    [violation] = ok(tab.post("judge"))["violations"]
    assert violation["kind"] == "frontage" and violation["message"] in refusal(tab.post("solve", seconds=1), 422)


@pytest.mark.slow
def test_a_solve_keeps_the_pins_and_stop_keeps_the_best_so_far(server):
    tab = opened(server, *aisled_plant(1, 16))
    tab.plan["pins"], pinned = ["Shop 2", "Shop 7"], [tab.box("Shop 2"), tab.box("Shop 7")]
    today = ok(tab.post("judge"))["cost"]
    ok(tab.post("solve", seconds=LONG))
    assert "under way" in refusal(tab.post("solve", seconds=1), 409)
    seen = tab.poll_until(lambda solve: solve["cost"] and solve["cost"] < today and solve["bound"])
    assert seen["phase"] == "solving" and seen["gap"] == pytest.approx(1 - seen["bound"] / seen["cost"])
    ok(tab.post("stop"))
    last = tab.poll_until(has_ended)
    assert last["status"] == "feasible" and last["cost"] <= seen["cost"] and tab.load()["solve"] == last
    tab.plan["layout"] = last["layout"]
    verdict = ok(tab.post("judge"))
    assert verdict["valid"] and verdict["cost"] == pytest.approx(last["cost"])
    assert [tab.box(box["name"]) for box in pinned] == [pytest.approx(box) for box in pinned]
    ok(server.api.delete(f"{tab.path}/solve"))
    assert tab.get("solve") is None


@pytest.mark.slow
def test_a_solve_with_a_number_of_moves_counts_them_from_the_screen_and_keeps_the_pins(server):
    tab = opened(server, *aisled_plant(2, 8))
    tab.plan["pins"], today = ["Shop 1"], ok(tab.post("judge"))["cost"]
    ok(tab.post("solve", seconds=60, moves=2))
    last = tab.poll_until(has_ended)
    verdict = ok(tab.post("judge", plan=tab.plan | {"layout": last["layout"]}))
    assert last["status"] == "optimal" and verdict["valid"] and verdict["cost"] < today
    assert 0 < len(verdict["moved"]) <= 2 and "Shop 1" not in verdict["moved"]


@pytest.mark.slow
def test_a_plant_with_no_layout_is_solved(server):
    tab = Tab(server, bundled="workshop", fresh=True)
    ok(tab.post("solve", seconds=60))
    last = tab.poll_until(has_ended)
    assert last["status"] == "optimal" and last["cost"] == pytest.approx(flpgen.solve("workshop").cost, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "code", "status"), [(signal.SIGKILL, -9, "interrupted"), (signal.SIGINT, 0, "feasible")]
)
def test_the_best_layout_outlives_the_server_and_the_solver_does_not(serve, ending, code, status):
    server = serve("Armour62-1")
    tab = Tab(server)
    ok(tab.post("solve", seconds=LONG))
    seen = tab.poll_until(lambda solve: solve["layout"])
    other = Tab(serve("Armour62-1"))
    assert other.work["solve"]["running"] and "another `flpgen serve`" in refusal(other.post("stop"), 409)
    refusal(other.post("solve", seconds=1), 409)
    [solver] = psutil.Process(server.process.pid).children()
    server.process.send_signal(ending)
    assert server.process.wait(30) == code
    wait_for(lambda: is_gone(solver))
    kept = other.load()["solve"]
    assert (kept["running"], kept["status"]) == (False, status) and kept["cost"] <= seen["cost"]
    assert ok(other.post("judge", plan={"layout": kept["layout"]}))["valid"]


def test_a_solver_that_dies_is_reported(server):
    tab = Tab(server, bundled="Armour62-1")
    ok(tab.post("solve", seconds=LONG))
    psutil.Process(server.process.pid).children()[0].kill()
    last = tab.poll_until(has_ended)
    assert last["status"] == "failed" and "code -9" in last["reason"]
    ok(server.api.delete(f"{tab.path}/solve"))
