"""Bad input gets exit code 2 and a message with the file, the place and the cause; never a traceback."""

import json
import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest
from fixtures import BLOCK, CHART, DEPARTMENTS, FORMATS, FULL, JSON, NETS, SHELF, SPARSE, TRIPS, YAL, save
from helpers import DATA, ROOT, SCHEMA, export, highs, random_instance, refused
from hypothesis import given, settings
from hypothesis import strategies as st

import flpgen
from flpgen import read_instance
from flpgen.readers import instance_json

STORE = '"area": 4'
PINNED = '"width": 2, "height": 2, "x": 1, "y": 1'

#: Faults that the schema can express too.
STRUCTURAL = [
    (STORE, '"aera": 4', ["boxes[2]", "'aera'", "did you mean 'area'"]),
    ('"flows"', '"flow"', ["did you mean 'flows'"]),
    ('"weight": 0.5', '"wieght": 0.5', ["flows[1]", "did you mean 'weight'"]),
    (', "weight": 0.5', "", ["flows[1]", "'weight' is missing"]),
    (STORE, '"area": -4', ["boxes[2].area", "negative"]),
    (STORE, '"area": 0', ["boxes[2].area", "positive"]),
    (STORE, '"area": true', ["boxes[2].area", "not a number"]),
    ("0.5", "-0.5", ["flows[1].weight", "negative"]),
    (STORE, '"width": 4', ["'Store'", "no height"]),
    (STORE, STORE + ', "x": 1', ["'Store'", "no y"]),
    (STORE, STORE + ', "rotate": true', ["'Store'", "rotate"]),
    (STORE, STORE + ', "max_aspect": 0.5', ["boxes[2].max_aspect", "below 1"]),
    (STORE, PINNED + ', "min_side": 1', ["'Store'", "do not apply"]),
    (", " + STORE, "", ["'Store'", "no size"]),
    ('"version": 1', '"version": 5, "floors": []', ["version 5 is newer", "upgrade"]),
]
OTHER = [
    (STORE, STORE + ", " + STORE, ["boxes[2]", "duplicate key 'area'"]),
    ('"name": "Store"', '"name": "Säge"', ["boxes[2].name", "duplicate name"]),
    ('"to": "Store"', '"to": "Stor"', ["flows[2].to", "did you mean 'Store'"]),
    (STORE, '"area": NaN', ["boxes[2].area", "finite"]),
    ("0.5", "1e999", ["flows[1].weight", "finite"]),
    ("0.5", "9" * 5000, ["flows[1].weight", "finite"]),
    (STORE, '"width": 7, "height": 0.5', ["boxes[2]", "cannot fit"]),
    (STORE, '"width": 2, "height": 2, "x": 5, "y": 0', ["boxes[2]", "cannot fit", "(5, 0)"]),
    (STORE, '"area": 4, "min_side": 3', ["'Store'", "lower min_side"]),
    (STORE, '"area": 1e-14', ["boxes[2]", "cannot tell from zero"]),
    (STORE, PINNED + '}, {"name": "Lift", ' + PINNED, ["boxes[3]", "'Store' and 'Lift' overlap"]),
    (STORE, '"area": 12.3', ["total area 30.3", "enlarge the floor"]),
    ('"name": "Store"', '"name": "\\ud800"}, {"area": 1}, {"name": "Store"', ["boxes[2].name", "Unicode"]),
    (STORE, STORE + ",", ["line 4, column", "invalid JSON"]),
    (STORE, '"area": ' + "[" * 100_000, ["nested more than 32"]),
    (JSON[JSON.index('"flows"') :], '"flows": [[0, 1, 2], [0, 0], [0, 0, 0]]}', ["flows[1]", "3 x 3"]),
    (JSON[JSON.index('"flows"') :], '"flows": [[0, 1], [0, 0]]}', ["2 rows for 3 boxes"]),
    ('"boxes": [', '"boxes": [' + '{"area": 1e-3},' * 5000, ["5003 boxes", "limit of 5000"]),
]


@pytest.mark.parametrize(("old", "new", "saying"), STRUCTURAL + OTHER, ids=lambda value: str(value)[:30])
def test_json(old, new, saying, tmp_path):
    refused("export", *save(tmp_path, {"plant.json": JSON.replace(old, new)}), saying=["plant.json", *saying])


@pytest.mark.parametrize(
    ("files", "saying"),
    [
        ({"a.txt": SPARSE.replace("Rectilinear", "Chebyshev")}, ["line 3", "Chebyshev"]),
        ({"a.txt": "4" + SPARSE[1:]}, ["line 10", "count of 4"]),
        ({"a.txt": "2" + SPARSE[1:]}, ["line 9", "count of 2"]),
        ({"a.txt": SPARSE.replace("2 6 0", "2 -6 0")}, ["line 8", "negative"]),
        ({"a.txt": SPARSE.replace("ratio", "ration")}, ["line 2", "did you mean 'ratio'"]),
        ({"a.txt": FULL.replace("0 0.75 6", "0.75 6")}, ["line 8", "do not fit"]),
        ({"a.yal": YAL[:-40]}, ["line", "cut off"]),
        ({"a.yal": YAL.replace("C_1 saw", "C_1 sae")}, ["line 13", "did you mean 'saw'"]),
        ({"a.yal": YAL.replace("PARENT", "GENERAL")}, ["PARENT"]),
        ({"a.block": BLOCK}, [".nets file is missing"]),
        ({"a.nets": NETS, "a.block": BLOCK.replace("s: 3", "s: 4")}, ["line 2", "4 blocks are declared but 3"]),
        ({"a.block": BLOCK, "a.nets": NETS.replace("VDD", "VSS")}, ["line 6", "unknown box 'VSS'"]),
        ({"a.block": BLOCK, "a.nets": NETS.removesuffix("store\n")}, ["line 13", "2 pins are declared"]),
        ({"a.csv": DEPARTMENTS.replace("Area", "Area,Max aspekt")}, ["column 3", "did you mean 'max_aspect'"]),
        ({"a.csv": "Name,Area,Saw,Stor\nSaw,4,,2\nStore,4,1,\n"}, ["column 4", "did you mean 'Store'"]),
        ({"a.csv": DEPARTMENTS + "store,1\n"}, ["line 5", "duplicate name"]),
        ({"a.csv": DEPARTMENTS.replace("6", "")}, ["line 3", "no size"]),
        ({"a.csv": DEPARTMENTS.replace("6", "6,5")}, ["line 3, column 3", "quotes"]),
        ({"a.csv": DEPARTMENTS.replace("6", "6 m2")}, ["line 3, column 2", "not a number"]),
        ({"a.csv": DEPARTMENTS, "b.csv": CHART.replace(",Store,", ",Stor,")}, ["line 1, column 2", "'Store'"]),
        ({"a.csv": DEPARTMENTS, "b.csv": CHART.replace("1.5", "1,5")}, ["line 2, column 5", "quotes"]),
        ({"a.csv": DEPARTMENTS, "b.csv": CHART + "Store,1\n"}, ["line 5", "duplicate row"]),
        ({"a.csv": DEPARTMENTS, "b.csv": CHART.replace("1.5", "inf")}, ["line 2, column 2", "finite"]),
        ({"a.csv": DEPARTMENTS, "b.csv": TRIPS + "Office,Store,1\n"}, ["line 6", "unknown box 'Office'"]),
        ({"a.csv": DEPARTMENTS, "b.csv": TRIPS.partition("\n")[2]}, ["header"]),
        ({"a.csv": DEPARTMENTS, "b.csv": TRIPS, "c.csv": CHART}, ["both give flows"]),
        ({"a.txt": ""}, ["empty"]),
        ({"a.txt": "Dear reader"}, ["not recognised"]),
        ({"a.txt": b"\x1f\x8b\x08\x00\x00\x00\x00\x00"}, ["gzip", "cut off"]),
        ({"a.txt": b"\xfd7zXZ\x00\x00\x04"}, ["binary"]),
        ({"a.xlsx": b"PK\x03\x04 cut off"}, ["no readable XLSX"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_other_formats(files, saying, tmp_path):
    refused("convert", *save(tmp_path, files), "--floor", "6x5", saying=[list(files)[-1], *saying])


def test_paths_floors_and_sizes(tmp_path):
    refused("export", "xerx", saying=["did you mean 'xerox'"])
    refused("export", tmp_path, saying=["folder"])
    [table] = save(tmp_path, {"a.csv": DEPARTMENTS})
    refused("export", table, saying=["convert", "--floor"])
    refused("convert", table, "--floor", "6 by 5", saying=["--floor", "40x25"])
    refused("convert", table, "--floor", "6x5", "-o", table, saying=["also an input"])
    with open(tmp_path / "huge.json", "wb") as stream:
        stream.truncate(2**30)
    refused("export", tmp_path / "huge.json", saying=["limit of 128 MiB"])


def test_a_box_that_fits_only_the_turned_floor(tmp_path):
    [path] = save(tmp_path, {"a.json": JSON.replace(STORE, '"width": 1, "height": 5.5')})
    refused("export", path, saying=["'Store'", "fits the turned floor of 5 x 6"])
    path.write_text(JSON.replace(STORE, '"width": 1, "height": 6.5'), encoding="utf-8")
    assert "turned" not in refused("export", path, saying=["'Store'", "enlarge the floor"]).stderr


def test_the_limits_on_numbers_are_those_stated(tmp_path):
    for inside, outside in (("1e-60", "0.99e-60"), ("1e60", "1.01e60")):
        [path] = save(tmp_path, {"a.json": JSON.replace("0.5", inside)})
        assert read_instance(path).flows[1].weight == float(inside)
        refused("convert", *save(tmp_path, {"a.json": JSON.replace("0.5", outside)}), saying=["out of range"])


@pytest.mark.parametrize("command", ["convert", "export"])
def test_a_read_only_file_is_not_replaced(command, tmp_path):
    [path] = save(tmp_path, {"kept.mps": "old"})
    path.chmod(0o444)
    refused(command, "m3", "-o", path, saying=["kept", "read-only"])
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_the_schema_agrees_with_the_reader():
    SCHEMA.check_schema(SCHEMA.schema)
    for path in [*(ROOT / "instances").glob("*[!a].json"), DATA / "instance-v1.json"]:
        SCHEMA.validate(json.loads(path.read_text()))
    for old, new, _ in STRUCTURAL:
        assert not SCHEMA.is_valid(json.loads(JSON.replace(old, new))), new
    parts = (SCHEMA.schema, SCHEMA.schema["$defs"]["box"], SCHEMA.schema["$defs"]["flow"])
    keys = (instance_json.TOP_KEYS, instance_json.BOX_KEYS, instance_json.FLOW_KEYS)
    assert [set(part["properties"]) for part in parts] == list(map(set, keys))


SPLINTERS = [
    "",
    "0",
    "-1",
    "1e400",
    "1e-320",
    "nan",
    "1,000",
    "null",
    "[]",
    "{}",
    "true",
    '"',
    ";",
    ",",
    "\n",
    "²",
    "x",
    "\x00",
]


def mutated(text, rng):
    pieces = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(pieces))
        pieces[k : k + rng.choice([0, 1, 1, 1, 5, 999])] = [rng.choice(rng.choice([SPLINTERS, pieces]))]
    return "".join(pieces)


SOURCES = FORMATS | {"bookshelf": SHELF, "version 2": {"a.json": (DATA / "instance-v2.json").read_text("utf-8")}}


@pytest.mark.parametrize("format", SOURCES)
def test_mutated_inputs_give_a_model_or_our_own_error(format, tmp_path):
    rng, outcomes = random.Random(format), set()
    for _ in range(400):
        name = rng.choice(list(SOURCES[format]))
        paths = save(tmp_path, SOURCES[format] | {name: mutated(SOURCES[format][name], rng)})
        try:
            instance = read_instance(*paths, floor=(6, 5) if format in ("chart", "trips") else None)
        except flpgen.InputError as error:
            assert error.file, error
            outcomes.add("refused")
        else:
            assert highs(export(instance, tmp_path / "a.mps")).getNumCol() >= 4
            flpgen.write_instance(instance, tmp_path / "again.json")
            assert read_instance(tmp_path / "again.json") == instance
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("m3-gurobi.sol", "m3"),
        ("m3-cplex.sol", "m3"),
        ("layout-v1.json", "workshop"),
        ("layout-of-v2.csv", DATA / "instance-v2.json"),
    ],
)
def test_mutated_solutions_give_a_verdict_or_our_own_error(name, source, tmp_path):
    rng, instance, verdicts = random.Random(name), read_instance(source), 0
    for _ in range(300):
        [path] = save(tmp_path, {"a": mutated((DATA / name).read_text("utf-8"), rng)})
        with suppress(flpgen.FlpgenError):
            verdicts += flpgen.check(instance, flpgen.read_layout(instance, path)).cost >= 0
    assert 0 < verdicts < 300


@settings(max_examples=150)
@given(
    seed=st.integers(0, 9999),
    names=st.lists(st.text(min_size=1).filter(str.strip), min_size=1, max_size=7, unique_by=str.strip),
    title=st.text(),
)
def test_written_json_reads_back_as_the_same_instance(seed, names, title, tmp_path):
    base = random_instance(seed - seed % 3, len(names), rules=True)
    boxes = [replace(box, name=name) for box, name in zip(base.boxes, names, strict=True)]
    flpgen.write_instance(
        instance := replace(base, boxes=boxes, name=title, source=title + "\ufeff"), tmp_path / "a.json"
    )
    assert read_instance(tmp_path / "a.json") == instance
    SCHEMA.validate(json.loads((tmp_path / "a.json").read_text(encoding="utf-8")))
