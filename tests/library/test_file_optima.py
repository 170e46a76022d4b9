"""An `=opt=` from `library solve` is the optimum that a real solver finds for that very file."""

import json
import shutil
from dataclasses import replace

import pytest
from buildings import ruled_case
from cases import site_case, small_case
from helpers import DATA, cli, optimum, plain, scaled

import flpgen
from flpgen import Box, Floor, Flow, Instance, Options, Terminal

TIGHT = Options(approach="auto", area_tol=1e-6)
#: Three boxes whose cost falls with their areas.
PLANT = plain(5.2, 4.8, [8, 6, 10], [(0, 1, 5), (1, 2, 3), (0, 2, 4)], max_aspect=2.2, name="plant")


def entries(folder):
    lines = map(str.split, (folder / "flpgen.solu").read_text().splitlines())
    return {stem: (kind.strip("="), *map(float, value)) for kind, stem, *value in lines}


def solved(folder, instance, *models):
    """Each model's kind of entry, once every `=opt=` has been held against its file."""
    flpgen.build_library(folder, instance, models, aspects=[None], noises=[0], jobs=1)
    flpgen.solve_library(folder, jobs=1)
    for model, (stem, (kind, *value)) in zip(models, entries(folder).items(), strict=True):
        if kind == "opt":
            found = optimum(folder / f"models/{stem}.mps.gz", "scip" if model.area == "cone" else "highs")
            assert found == pytest.approx(value[0], rel=1e-5, abs=1e-9), stem
    return [kind for kind, *_ in entries(folder).values()]


@pytest.mark.parametrize(("distance", "units"), [("manhattan", (1e-5, 1e-7)), ("euclidean", (1e6, 1e5))])
def test_only_a_tight_file_gets_it(distance, units, tmp_path):
    models = {
        TIGHT: "opt",
        Options(approach="U", area="cone"): "opt",
        Options(approach="SP+D", area="folded", area_tol=1e-6, subsets=3, spread=True): "opt",
        Options(approach="SP"): "best",
        Options(approach="RU", area_tol=1e-4): "best",
        Options(approach="SP+", area="folded", area_tol=1e-6, aspect=9): "best",
        Options(approach="U+", area="inner", area_tol=1e-6): "unkn",
        Options(approach="BLDP1", area_tol=1e-6, relax=True): "unkn",
    }
    assert solved(tmp_path, replace(scaled(PLANT, *units), distance=distance), *models) == list(models.values())


def test_fixed_sizes_need_no_tight_tolerance_but_euclidean_lengths_do(tmp_path):
    boxes = [Box(name, width=2, height=3, rotate=True) for name in "abc"]
    hard = Instance(Floor(5, 6), boxes, PLANT.flows)
    assert solved(tmp_path / "a", hard, Options(approach="SP")) == ["opt"]
    assert solved(tmp_path / "b", replace(hard, distance="euclidean"), Options(approach="SP"), TIGHT) == ["best", "opt"]


def test_another_arrangement_that_only_short_boxes_allow_is_found(tmp_path):
    """Both free boxes fit between the pinned ones only if the first lacks a little of its area."""
    boxes = [Box("a", 2.0000018, max_aspect=9), Box("b", width=1, height=2), Box("c", width=2, height=2, x=0, y=0)]
    boxes.append(Box("d", width=2, height=2, x=4, y=0))
    tight = Instance(Floor(12, 2), boxes, [Flow("a", "c", 1), Flow("b", "c", 1)])
    assert solved(tmp_path, tight, TIGHT) == ["best"]
    [(stem, (_, value))] = entries(tmp_path).items()
    assert optimum(tmp_path / f"models/{stem}.mps.gz") < 0.8 * value


@pytest.mark.parametrize(("excess", "kind"), [(1e-10, "opt"), (6e-8, "unkn"), (2e-6, "unkn")])
def test_a_layout_that_needs_slack_says_nothing_of_its_file(excess, kind, tmp_path):
    """Whether such a row solves the file depends on the solver's tolerances."""
    boxes = [Box(name, width=2 + excess, height=3) for name in "abc"]
    assert solved(tmp_path, Instance(Floor(6, 4), boxes, PLANT.flows), TIGHT) == [kind]


def test_a_layout_past_a_models_side_bounds_does_not_solve_its_file(tmp_path):
    """The pinned box grows towards the gate, as a square that `check` accepts under any aspect limit."""
    gate = Instance(Floor(9, 9), [Box("a", 4, x=0, y=0)], [Flow(0, 1, 1)], 4, terminals=[Terminal("gate", 9, 9)])
    assert solved(tmp_path, gate, TIGHT, replace(TIGHT, approach="U", aspect=1)) == ["opt", "unkn"]


def test_flows_that_the_file_leaves_out_and_a_cost_of_nothing(tmp_path):
    boxes, gates = [Box(name, width=1, height=1) for name in "ab"], [Terminal("gate", 2, 2)]
    free = Instance(Floor(9, 9), boxes, [Flow("a", "gate", 1)], terminals=gates)
    assert solved(tmp_path / "a", free, TIGHT) == ["opt"]
    with pytest.warns(flpgen.FlpgenWarning, match="the file leaves out flows"):
        assert solved(tmp_path / "b", replace(free, flows=[*free.flows, Flow("a", "b", 1e-13)]), TIGHT) == ["best"]


@pytest.mark.parametrize("case", [small_case, site_case, ruled_case])
def test_random_instances(case, tmp_path):
    models = TIGHT, Options(approach="U", area="folded", area_tol=1.5e-5), Options(approach="SP")
    small = [instance for seed in range(8) if len((instance := case(seed)).boxes) <= 4][:2]
    assert "opt" in [kind for k, each in enumerate(small) for kind in solved(tmp_path / str(k), each, *models)]


def test_it_says_why_not_and_how(tmp_path):
    flpgen.build_library(tmp_path, PLANT, [TIGHT, Options(approach="SP")], aspects=[None], noises=[0], jobs=1)
    for _ in range(2):
        told = cli("library", "solve", tmp_path, "--jobs", 1).stderr
        assert "=best= and not =opt= for 'plant-0.0-own-SP'" in told and "--area-tol 1e-6" in told
        assert "1 of their 2 models have =opt=" in told


@pytest.mark.parametrize("stored", [{}, {"file_bounds": [{"bound": 1.0, "is_final": False, "time_limit": 1}]}])
def test_a_reference_with_no_finished_proof_for_its_files_gets_one_and_is_otherwise_kept(stored, tmp_path):
    flpgen.build_library(tmp_path, PLANT, TIGHT, aspects=[None], noises=[0], jobs=1)
    blank = {name: (tmp_path / name).read_bytes() for name in ("flpgen.solu", "SHA256SUMS")}
    flpgen.solve_library(tmp_path, time_limit=5, jobs=1)
    document = json.loads((path := tmp_path / "reference/plant-0.0-own.json").read_text())
    [proved] = document.pop("file_bounds")
    path.write_text(json.dumps(document | {key: [proved | each[0]] for key, each in stored.items()}))
    for name, data in blank.items():
        (tmp_path / name).write_bytes(data)
    if stored:
        with pytest.warns(flpgen.FlpgenWarning, match="longer --time-limit"):
            flpgen.solve_library(tmp_path, time_limit=1, jobs=1)
        assert entries(tmp_path)["plant-0.0-own-auto"][0] == "best"
    flpgen.solve_library(tmp_path, time_limit=5, jobs=1)
    assert json.loads(path.read_text()) == document | {"file_bounds": [proved]}
    assert entries(tmp_path)["plant-0.0-own-auto"][0] == "opt" and flpgen.verify_library(tmp_path, jobs=1) == {}


def test_a_stored_reference_is_taken_up(tmp_path):
    folder = shutil.copytree(DATA / "archive-of-v2", tmp_path / "a")
    before = entries(folder)
    flpgen.solve_library(folder, jobs=1)
    assert entries(folder) == {stem: (kind, pytest.approx(value)) for stem, (kind, value) in before.items()}
    assert flpgen.verify_library(folder, jobs=1) == {}
