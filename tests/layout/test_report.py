"""The workbook of `--report`, read back with openpyxl."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest
from aisles import aisled_plant
from helpers import cli, refused
from openpyxl.utils.escape import unescape

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Placement
from flpgen.layout.report import contents

PLANT, TODAY = aisled_plant(1, 8)
#: The first two boxes have changed places.
ONE, OTHER, *REST = TODAY.boxes
SWAPPED = Layout([ONE._replace(x=ONE.x + OTHER.width), OTHER._replace(x=ONE.x), *REST])


def sheets_of(file):
    """The summary's rows by their first cell, and the two tables' columns by their headings."""
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["Summary", "Boxes", "Flows"]
    summary, *tables = (list(page.values) for page in book)
    columns = [{heading: values for heading, *values in zip(*rows, strict=True)} for rows in tables]
    return {row[0]: row[1:] for row in summary}, *columns


def reported(instance, layout, **more):
    flpgen.write_report(instance, layout, stream := io.BytesIO(), **more)
    return sheets_of(stream)


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
def test_the_sums_are_those_of_check_and_the_dearest_flow_is_first(distance):
    plant = replace(PLANT, distance=distance)
    summary, _, flows = reported(plant, SWAPPED, start=TODAY)
    old, new = flpgen.check(plant, TODAY), flpgen.check(plant, SWAPPED)
    for name in ("cost", "travel"):
        before, after = getattr(old, name), getattr(new, name)
        assert before != after
        assert summary[name.title()] == pytest.approx((before, after, after - before, after / before - 1))
        assert (sum(flows[f"Old {name}"]), sum(flows[f"New {name}"])) == pytest.approx((before, after))
    for length, total in (("New distance", "New cost"), ("New route length", "New travel")):
        assert [a * b for a, b in zip(flows["Flow"], flows[length], strict=True)] == pytest.approx(flows[total])
    assert sum(flows["Change in cost"]) == pytest.approx(new.cost - old.cost)
    assert flows["New cost"] == sorted(flows["New cost"], reverse=True)
    weights = {(plant.boxes[i].name, plant.boxes[j].name): weight for i, j, weight in plant.flows}
    assert dict(zip(zip(flows["Between"], flows["And"], strict=True), flows["Flow"], strict=True)) == weights


def test_each_box_has_its_old_and_its_new_place():
    summary, boxes, _ = reported(replace(PLANT, unit="m"), Layout(SWAPPED.boxes[::-1]), start=TODAY)
    assert boxes["Moved"] == ["yes"] * 2 + ["no"] * 6 and summary["Boxes moved"][1] == 2
    for when, layout in (("Old", TODAY), ("New", SWAPPED)):
        for key in ("x", "y", "width", "height"):
            assert boxes[f"{when} {key} (m)"] == pytest.approx([getattr(box, key) for box in layout.boxes])
    assert boxes["Centre moved by (m)"] == pytest.approx([OTHER.width, ONE.width] + [0] * 6)


def test_columns_that_have_no_meaning_are_left_out():
    summary, boxes, flows = reported(replace(PLANT, aisles=(), frontage=0), TODAY)
    assert list(boxes) == ["Box", "X", "Y", "Width", "Height", "Area"]
    assert list(flows) == ["Between", "And", "Flow", "Distance", "Cost", "Share of the cost"]
    assert not {"Travel", "Boxes moved", "Status"} & summary.keys()
    assert reported(replace(PLANT, flows=()), TODAY, start=TODAY)[2]["New cost"] == []


def test_a_box_off_its_aisle_is_told_with_the_rule_that_it_breaks():
    adrift = Layout([ONE._replace(y=ONE.y - 1, x=ONE.x + 0.5, width=ONE.width - 1), *TODAY.boxes[1:]])
    summary, boxes, flows = reported(PLANT, adrift, start=TODAY)
    assert summary["Travel"][1:] == ("none", None, None) and boxes["On an aisle"] == ["no"] + ["yes"] * 7
    assert [length == "no way" for length in flows["New route length"]] == [a == ONE.name for a in flows["Between"]]
    messages = [fault.message for fault in flpgen.check(PLANT, adrift).violations]
    assert summary["Rules broken"][:3] == (0, len(messages), len(messages)) and summary.keys() > set(messages)


def test_the_cheapest_of_very_many_flows_share_a_row(monkeypatch):
    monkeypatch.setattr(contents, "_MOST_FLOWS", 5)
    flows, report = reported(PLANT, TODAY)[2], flpgen.check(PLANT, TODAY)
    assert flows["Between"][5:] == [f"{len(PLANT.flows) - 5} other flows"]
    assert (sum(flows["Cost"]), sum(flows["Travel"])) == pytest.approx((report.cost, report.travel))


def test_names_stay_text(tmp_path):
    names = ["=1+1", "007", "#N/A", "a\x07b\rc", "@SUM(A1)", "<b>&amp;", "倉庫", "1e5", "a_x0041_\uffff"]
    boxes, flows = [Box(name, 1) for name in names], [Flow(0, k, 1) for k in range(1, 9)]
    layout = Layout([Placement(name, k, 0, 1, 1) for k, name in enumerate(names)])
    flpgen.write_report(Instance(Floor(9, 1), boxes, flows, name="\x00", unit="\x01"), layout, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for page in book for row in page for cell in row} <= {"s", "n"}
    assert [unescape(cell.value) for cell in book["Boxes"]["A"][1:]] == names
    assert [unescape(cell.value) for cell in book["Flows"]["B"][1:]] == names[:0:-1]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flpgen.write_instance(PLANT, "plant.json")
    flpgen.write_layout(PLANT, TODAY, "today.csv")
    flpgen.write_layout(PLANT, SWAPPED, "new.json")
    return tmp_path


def test_check_compares_with_a_start(files):
    done = cli("check", "plant.json", "new.json", "--start-from", "today.csv", "--report", "a.xlsx", "--json")
    found, summary = json.loads(done.stdout), sheets_of("a.xlsx")[0]
    assert summary["Cost"][:3] == pytest.approx((found["start"]["cost"], found["cost"], -found["saving"]))
    assert summary["Travel"][:2] == pytest.approx((found["start"]["travel"], found["travel"]))
    assert found["moved"] == [ONE.name, OTHER.name] and found["unreachable"] == []


def test_solve_reports_its_status_and_bound(files):
    found = json.loads(cli("solve", "m3", "--jobs", 1, "--report", "a.XLSX", "--json").stdout)
    summary = sheets_of("a.XLSX")[0]
    assert [summary[key][0] for key in ("Status", "Cost", "Lower bound")] == pytest.approx(
        ["optimal", 37.8, found["bound"]]
    )


def test_a_report_that_cannot_be_written_is_refused_before_solving(files, monkeypatch):
    monkeypatch.setattr("flpgen.api.solving.solve", lambda *_, **__: pytest.fail("it solved"))
    refused("solve", "m3", "--report", "a.csv", saying=["a.csv", ".xlsx"])
    refused("solve", "m3", "--report", "missing/a.xlsx", saying=["folder does not exist"])
    refused("solve", "m3", "--report", "a.xlsx", "-o", "a.xlsx", saying=["overwrite each other"])
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    refused("solve", "m3", "--report", "a.xlsx", saying=["openpyxl", "[xlsx]"])


def test_a_report_never_replaces_an_input(files):
    flpgen.write_report(PLANT, TODAY, "own.xlsx")
    kept = (files / "own.xlsx").read_bytes()
    refused("check", "plant.json", "own.xlsx", "--report", "own.xlsx", saying=["also an input"])
    refused(
        "check", "plant.json", "new.json", "--start-from", "own.xlsx", "--report", "own.xlsx", saying=["also an input"]
    )
    assert (files / "own.xlsx").read_bytes() == kept
