"""Files of instance format versions 2 to 4, as they were stored, open whole. Those of version 1 have older tests."""

import json

import pytest
from helpers import DATA, SCHEMA, cli

import flpgen
from flpgen import Adjacent, Apart, Near
from flpgen.library.families import perturb

INSTANCE = DATA / "instance-v2.json"


def test_an_instance_keeps_every_key_and_fits_the_schema():
    yard = flpgen.read_instance(INSTANCE)
    assert (yard.distance, yard.clearance, yard.terminals[0]) == ("euclidean", 0.75, ("Gate", -2, 6.5))
    assert cli("convert", INSTANCE).stdout_bytes == INSTANCE.read_bytes()
    SCHEMA.validate(document := json.loads(INSTANCE.read_bytes()))
    for wrong in ({"distance": "taxi"}, {"clearance": -1}, {"terminals": [{"name": "a", "x": 0}]}, {"version": 5}):
        assert not SCHEMA.is_valid(document | wrong)


@pytest.mark.parametrize("name", ["layout-of-v2.json", "layout-of-v2.csv"])
def test_its_layouts_are_valid(name):
    assert cli("check", INSTANCE, DATA / name, "--area-tol", 1e-6).stdout.startswith("valid: cost 105.89295")


def test_its_archive_rebuilds_and_its_noise_repeats():
    assert flpgen.verify_library(DATA / "archive-of-v2", rebuild=True, jobs=1) == {}
    stored = flpgen.read_instance(DATA / "archive-of-v2/instances/yard-0.1-own.json")
    assert perturb(flpgen.read_instance(INSTANCE), 0.1, 0).digest == stored.digest


def test_version_3_keeps_every_rule_its_layouts_its_rows_and_its_noise():
    path = DATA / "instance-v3.json"
    annex = flpgen.read_instance(path)
    assert (annex.unit, len(annex.outline), annex.blocked[1]) == ("m", 6, (0, 8, 2, 2, "Lift"))
    assert (annex.boxes[1].zone[:4], annex.boxes[2].wall) == ((0, 3, 8, 7), ("right", "bottom"))
    assert annex.rules == (Apart((0,), (1, 3), 2), Apart((2,), None, 1), Adjacent((1,), (3,), 1.5))
    assert cli("convert", path).stdout_bytes == path.read_bytes()
    SCHEMA.validate(document := json.loads(path.read_bytes()))
    for wrong in ({"floor": document["floor"] | {"width": 14}}, {"rules": [{"apart": "Desk"}]}, {"unit": 1}):
        assert not SCHEMA.is_valid(document | wrong)
    for name in ("layout-of-v3.json", "layout-of-v3.csv"):
        assert cli("check", path, DATA / name, "--area-tol", 1e-6).stdout.startswith("valid: cost 50.64785")
    assert flpgen.verify_library(DATA / "archive-of-v3", rebuild=True, jobs=1) == {}
    stored = flpgen.read_instance(DATA / "archive-of-v3/instances/annex-0.1-own.json")
    assert perturb(annex, 0.1, 0).digest == stored.digest


def test_version_4_keeps_every_rule_its_layout_its_rows_and_its_noise():
    path = DATA / "instance-v4.json"
    depot = flpgen.read_instance(path)
    assert (depot.aisles[0], depot.pillars[1]) == ((0, 4, 16, 2, "Main"), (11, 2, 0.4, 0.4, ""))
    assert (depot.frontages.tolist(), depot.spans_pillars.tolist()) == ([2.5, 1.5, 1.5, 0], [True, False, True, False])
    assert depot.rules[:2] == (Near((0,), ("Dock",), 0), Adjacent((1,), ("Main",), 4))
    assert depot.rules[2:] == (Apart((3,), (2, "Dock"), 3), Near((3,), (1, "Lift"), 2.5))
    assert cli("convert", path).stdout_bytes == path.read_bytes()
    SCHEMA.validate(document := json.loads(path.read_bytes()))
    for wrong in ({"frontage": -1}, {"rules": [{"near": "Press", "to": "Dock"}]}):
        assert not SCHEMA.is_valid(document | wrong)
    report = flpgen.check(depot, flpgen.read_layout(depot, DATA / "layout-of-v4.json"), area_tol=1e-6)
    assert (report.valid, report.cost, report.travel, report.unreachable) == (True, 77.75, 80.75, ("Büro",))
    assert flpgen.verify_library(DATA / "archive-of-v4", rebuild=True, jobs=1) == {}
    stored = flpgen.read_instance(DATA / "archive-of-v4/instances/depot-0.1-own.json")
    assert perturb(depot, 0.1, 0).digest == stored.digest
