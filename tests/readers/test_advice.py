"""What is said about a file must be of use to whoever reads it."""

import ast
import json
import re

import click
import pytest
from fixtures import DEPARTMENTS, JSON, SPARSE, TRIPS, save, workbook
from helpers import ROOT, cli, refused

import flpgen
from flpgen.cli import main

LAYOUT = "name,x,y,width,height\nSäge,0,0,4,3\nPaint shop,4,0,2,3\nStore,0,3,2,2\n"
FLAG = r"--[a-z][a-z-]+"


def flags_of(name):
    return {flag for option in main.get_command(click.Context(main), name).params for flag in option.opts}


@pytest.fixture
def plant(tmp_path):
    paths = save(tmp_path, {"rooms.csv": DEPARTMENTS, "trips.csv": TRIPS})
    flpgen.write_instance(flpgen.read_instance(*paths, floor=(6, 5)), tmp_path / "plant.json")
    return tmp_path / "plant.json"


@pytest.mark.parametrize(
    ("layout", "saying"),
    [
        (LAYOUT.encode("cp1252"), "Windows-1252"),
        (LAYOUT.encode() + b"\x81", "save it as UTF-8"),
        (LAYOUT.replace(",", ";").replace(";4;3", ";4.000;3"), "ambiguous"),
        (LAYOUT.replace(",", ";").replace(";4;3", ";4,000;3"), "read '4,000' as 4"),
        (workbook(hidden=["Old"], Today=LAYOUT, Old=LAYOUT), "hidden"),
        (LAYOUT.replace("height", "height,x"), "--column"),
    ],
    ids=range(6),
)
def test_a_layouts_faults_get_no_advice_on_convert(layout, saying, plant, tmp_path):
    said = cli("check", plant, *save(tmp_path, {"today": layout})).stderr.replace(str(tmp_path), "")
    assert saying in said and "convert" not in said
    assert set(re.findall(FLAG, said)) <= flags_of("check") & flags_of("solve")


def test_export_is_told_which_commands_have_column(plant, tmp_path):
    [today] = save(tmp_path, {"today.csv": LAYOUT.replace("height", "height,x")})
    files = ["-o", tmp_path / "a.mps", "--start", tmp_path / "a.sol", "--start-from", today]
    refused("export", plant, *files, saying=["in `check` or `solve`, `--column"])


def test_an_instances_faults_name_the_command_that_has_the_flag(tmp_path):
    assert "`convert --encoding`" in cli("info", *save(tmp_path, {"a.json": JSON.encode("cp1252")})).stderr


def test_a_flag_that_is_advised_with_its_command_belongs_to_it():
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / "flpgen").rglob("*.py"))
    texts = [str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    advice = [
        found for text in texts for found in re.findall(r"`(?:flpgen )?(convert|solve|check|export) ([^`]*)", text)
    ]
    assert len(advice) > 20
    assert [(name, rest) for name, rest in advice if not set(re.findall(FLAG, rest)) <= flags_of(name)] == []


def test_a_drawing_is_named(plant, tmp_path):
    drawing = tmp_path / "a.dxf"
    assert cli("check", plant, *save(tmp_path, {"a.csv": LAYOUT}), "-o", drawing).exit_code == 0
    others = {"b": "999\r\nby hand\r\n0\r\nSECTION\r\n2\r\nENTITIES\r\n", "c": b"AutoCAD Binary DXF\r\n\x1a\0"}
    for path in (drawing, *save(tmp_path, others)):
        for command in (["convert", tmp_path / "rooms.csv"], ["check", plant]):
            refused(*command, path, saying=[path.name, "writes DXF but does not read it"])


def test_a_spreadsheet_with_no_shape_rule_is_told_of_aspect(tmp_path):
    def is_noted(*arguments):
        result = cli(*arguments)
        assert result.exit_code == 0
        return "nothing limits the boxes' shapes" in result.stderr and "--aspect" in result.stderr

    files = {
        "free.csv": f"{DEPARTMENTS}\nFloor,6 x 5\n",
        "sides.csv": "Department,Area,Min side\nSaw,4,1\nMill,4,\n\nFloor,6 x 5\n",
        "sized.csv": "Department,Length,Width\nSaw,4,1\nMill,2,2\n\nFloor,6 x 5\n",
        "benchmark.txt": SPARSE,
    }
    free, *others = save(tmp_path, files)
    assert is_noted("convert", free)
    assert not is_noted("convert", free, "--aspect", 3)
    assert not is_noted("export", free, "-o", tmp_path / "a.mps")
    assert not any(is_noted("convert", path) for path in others)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Fixed", ["yes", "no", ""]), ("Movable", ["no", "yes", "yes"]), ("State", ["fixed", "", ""])],
)
def test_a_layouts_fixed_column_is_not_passed_over_in_silence(heading, cells, plant, tmp_path):
    lines = (f"{line},{cell}\n" for line, cell in zip(LAYOUT.splitlines(), [heading, *cells], strict=True))
    [today] = save(tmp_path, {"today.csv": "".join(lines)})
    with pytest.warns(flpgen.FlpgenWarning, match=f"'{heading}' pins nothing in a layout, so 'Säge' may move"):
        flpgen.read_layout(plant, today)
    document = json.loads(plant.read_text("utf-8"))
    document["boxes"][0] = {"name": "Säge", "width": 4, "height": 3, "x": 0, "y": 0}
    plant.write_text(json.dumps(document))
    assert cli("check", plant, today).stderr == ""


@pytest.mark.parametrize("name", ["5-axis cell", "=Saw", "007", "SEPT2", "'t Hoekje"])
def test_convert_reads_the_names_in_our_own_csv(name, tmp_path):
    rooms, trips, today = (text.replace("Store", name) for text in (DEPARTMENTS, TRIPS, LAYOUT))
    paths = save(tmp_path, {"rooms.csv": rooms, "trips.csv": trips, "today.csv": today})
    instance = flpgen.read_instance(*paths[:2], floor=(6, 5))
    flpgen.write_layout(instance, flpgen.read_layout(instance, paths[2]), paths[2])
    assert f"\n'{name}," in paths[2].read_text("utf-8")
    # Beside the departments it is today's layout, and without them it gives the boxes.
    for given in (paths, paths[1:]):
        again = flpgen.read_instance(*given, floor=(6, 5))
        assert [box.name for box in again.boxes] == ["Säge", "Paint shop", name] and again.flows == instance.flows
