"""Files of instance format version 2, as they were stored, open whole. Those of version 1 have older tests."""

import json
import random

import pytest
from fixtures import save
from helpers import DATA, cli, export, highs
from test_bad_input import SCHEMA, mutated
from test_netlists import SHELF

import flpgen
from flpgen.library.families import perturb

INSTANCE = DATA / "instance-v2.json"


def test_an_instance_keeps_every_key_and_fits_the_schema():
    yard = flpgen.read_instance(INSTANCE)
    assert (yard.distance, yard.clearance, yard.terminals[0]) == ("euclidean", 0.75, ("Gate", -2, 6.5))
    assert cli("convert", INSTANCE).stdout_bytes == INSTANCE.read_bytes()
    SCHEMA.validate(document := json.loads(INSTANCE.read_bytes()))
    for wrong in ({"distance": "taxi"}, {"clearance": -1}, {"terminals": [{"name": "a", "x": 0}]}, {"version": 3}):
        assert not SCHEMA.is_valid(document | wrong)


@pytest.mark.parametrize("name", ["layout-of-v2.json", "layout-of-v2.csv"])
def test_its_layouts_are_valid(name):
    assert cli("check", INSTANCE, DATA / name, "--area-tol", 1e-6).stdout.startswith("valid: cost 105.89295")


def test_its_archive_rebuilds_and_its_noise_repeats():
    assert flpgen.verify_library(DATA / "archive-of-v2", rebuild=True, jobs=1) == {}
    stored = flpgen.read_instance(DATA / "archive-of-v2/instances/yard-0.1-own.json")
    assert perturb(flpgen.read_instance(INSTANCE), 0.1, 0).digest == stored.digest


@pytest.mark.parametrize("files", [SHELF, {"a.json": INSTANCE.read_text(encoding="utf-8")}], ids=["bookshelf", "json"])
def test_mutated_instances_give_a_model_or_our_own_error(files, tmp_path):
    rng, outcomes = random.Random(0), set()
    for _ in range(400):
        name = rng.choice(list(files))
        try:
            instance = flpgen.read_instance(*save(tmp_path, files | {name: mutated(files[name], rng)}))
        except flpgen.InputError as error:
            assert error.file, error
            outcomes.add("refused")
        else:
            assert highs(export(instance, tmp_path / "a.mps")).getNumCol() >= 4
            flpgen.write_instance(instance, tmp_path / "again.json")
            assert flpgen.read_instance(tmp_path / "again.json") == instance
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_mutated_tables_give_a_verdict_or_our_own_error(tmp_path):
    rng, yard, verdicts = random.Random(0), flpgen.read_instance(INSTANCE), 0
    text = (DATA / "layout-of-v2.csv").read_text(encoding="utf-8")
    for _ in range(300):
        try:
            layout = flpgen.read_layout(yard, *save(tmp_path, {"a.csv": mutated(text, rng)}))
            verdicts += flpgen.check(yard, layout).cost >= 0
        except flpgen.FlpgenError:
            continue
    assert 0 < verdicts < 300
