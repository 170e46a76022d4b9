"""No cut removes an integer point, and each removes a fractional one.

HiGHS reads the written file, frees the cut's rows, and maximises a row's violation over what is left.
"""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import lean
from helpers import FORMULATIONS, export, highs, plain, random_instance, refused

from flpgen import Adjacent, Apart, Box, Options
from flpgen.api import exporting
from flpgen.api.modelfile import ModelFile
from flpgen.formulations import cuts, paper_cuts, variables
from flpgen.formulations.cuts import CUTS, Part

TWO_BIT = ("gray", "sp", "bldp1")
#: The options for the cuts that take a search.
FOUND = {"subsets": {"subsets": 4}, "spread": {"spread": True}}
#: The betweenness rows need a single row, and have their own tests.
FAMILIES = [*(cut for cut in CUTS if cut != "between"), *FOUND]
TOLERANCE = 1e-4


@cache
def rows_without_cuts(instance, options):
    return ModelFile(instance, options).model.num_rows


@pytest.fixture(scope="module", autouse=True)
def shared_found_cuts():
    """They do not depend on the formulation, so those of each instance are found once."""
    found, find = {}, exporting.search_cuts

    def once(instance, options, **how):
        if (
            key := (instance, options.subsets, options.spread, options.shortfall, options.length_shortfall)
        ) not in found:
            found[key] = find(instance, options, **how)
        return found[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exporting, "search_cuts", once)
        yield


def worst_violation(instance, cut, formulation, folder, rng, relax=False, tried=1, **more):
    """Maximises `tried` random rows of each kind, and holds every row against each point found."""
    options = {"formulation": formulation, "symmetry_breaking": False, "relax": relax, "area_tol": 0.03, **more}
    first = rows_without_cuts(instance, Options(**options))
    added = FOUND.get(cut) or {"cuts": [f"{cut}:all"]}
    solver = lean(highs(export(instance, folder / "cut.mps", **added, **options)))
    solver.setOptionValue("presolve", "off")
    lp = solver.getLp()
    matrix = np.zeros((lp.num_row_, lp.num_col_))
    entries = lp.a_matrix_
    matrix[entries.index_, np.repeat(np.arange(lp.num_col_), np.diff(entries.start_))] = entries.value_
    lower, upper, names = np.array(lp.row_lower_[first:]), np.array(lp.row_upper_[first:]), lp.row_names_[first:]
    sign = np.where(np.isfinite(lower), 1, -1)
    rows, least = matrix[first:] * sign[:, None], np.where(np.isfinite(lower), lower, -upper)
    solver.deleteRows(len(rows), np.arange(first, lp.num_row_, dtype=np.int32))
    # Metric cuts, and cuts on their columns, hold only at the true distances. test_metric.py tries them there.
    is_loose = np.char.startswith(lp.col_names_, "dm_")
    tied = [k for k, name in enumerate(names) if not (name.startswith("metric") or rows[k, is_loose].any())]
    rows, least, names = rows[tied], least[tied], [names[k] for k in tied]
    kinds = {}
    for k, name in enumerate(names):
        kinds.setdefault((name.split("_")[0], name.count("_")), []).append(k)
    worst = -np.inf
    for members in kinds.values():
        for k in rng.sample(members, min(tried, len(members))):
            solver.changeColsCost(lp.num_col_, np.arange(lp.num_col_, dtype=np.int32), rows[k])
            solver.run()
            assert solver.getModelStatus().name == "kOptimal"
            worst = max(worst, (least - rows @ solver.getSolution().col_value).max())
    return worst


def violations(cut, formulation, folder, **how):
    """Over roomy, tight and narrow floors, with plain boxes and with every kind of rule."""
    rng = random.Random(f"{cut} {formulation}")
    instances = [random_instance(seed, 4 if cut in ("star", *FOUND) else 3, rules=seed > 2) for seed in range(6)]
    return max(worst_violation(instance, cut, formulation, folder, rng, **how) for instance in instances)


def site_violations(cut, formulation, folder):
    """With clearance: beside a gate under Euclidean distance, and around two pinned boxes that may touch."""
    rng, boxes = random.Random(f"{cut} {formulation}"), 4 if cut in ("star", *FOUND) else 3
    free, pinned = random_instance(1, boxes), random_instance(0, boxes)
    free = replace(free, clearance=0.4, distance="euclidean", terminals=[("gate", 0, -1)])
    free = replace(free, flows=[*free.flows, (1, boxes, 9)])
    pins = [Box("a", 3, x=0, y=0), Box("b", width=1, height=2, x=1.5, y=0)]
    pinned = replace(pinned, boxes=[*pins, *pinned.boxes[2:]], clearance=1.2)
    # So few boxes get spread cuts only if they are compact.
    more = {"aspect": 1.5} if cut == "spread" else {}
    return max(worst_violation(instance, cut, formulation, folder, rng, **more) for instance in (free, pinned))


@pytest.mark.parametrize(
    ("cut", "formulation"),
    [
        pytest.param(c, f, marks=() if f in ("unary", "sp") else pytest.mark.slow)
        for c in FAMILIES
        for f in FORMULATIONS
        if not (c == "ub-c2" and f in TWO_BIT)
    ],
)
def test_no_integer_point_violates_the_cut(cut, formulation, tmp_path):
    assert -np.inf < violations(cut, formulation, tmp_path) < TOLERANCE
    assert -np.inf < site_violations(cut, formulation, tmp_path) < TOLERANCE


@pytest.mark.parametrize("cut", FAMILIES)
def test_nor_under_a_buildings_rules(cut, tmp_path):
    """The box at two walls, and those that face each other, may be larger than their areas."""
    base = random_instance(0, 4 if cut in ("star", *FOUND) else 3)
    (width, height), (first, second, *others) = base.floor, base.boxes
    instance = replace(
        base,
        boxes=[replace(first, wall=["left", "bottom"]), replace(second, zone=(1, 0, width, height)), *others],
        outline=[(0, 0), (width, 0), (width, height / 2), (width / 2, height / 2), (width / 2, height), (0, height)],
        blocked=[(width / 3, height / 3, 0.2, 0.2)],
        rules=[Adjacent(0, 1), Apart(0, 2, 0.6)],
        clearance=0.2,
    )
    formulation = "refined" if cut == "ub-c2" else FORMULATIONS[FAMILIES.index(cut) % len(FORMULATIONS)]
    # Spread cuts need compact boxes, and ub-c2 long ones.
    aspect = {"spread": 1.5, "ub-c2": 30}.get(cut)
    assert (
        -np.inf < worst_violation(instance, cut, formulation, tmp_path, random.Random(cut), aspect=aspect) < TOLERANCE
    )


@pytest.mark.parametrize("cut", ["pair", "b2", "obj1"])
def test_cuts_that_keep_pinned_boxes_apart_too_fail_the_same_test(cut, tmp_path, monkeypatch):
    monkeypatch.setattr(variables, "paddings", lambda instance: np.full(len(instance.boxes), instance.clearance))
    assert site_violations(cut, "unary", tmp_path) > 0.01


@pytest.mark.parametrize("cut", FAMILIES)
def test_the_cut_removes_a_fractional_point_under_ru(cut, tmp_path):
    assert violations(cut, "refined", tmp_path, relax=True, tried=4) > 0.01


@pytest.mark.parametrize("cut", [f"multi{k}" for k in range(1, 8)])
def test_paths_of_four_boxes_are_valid(cut, tmp_path):
    for seed, formulation in enumerate(("sp", "refined")):
        worst = worst_violation(
            random_instance(seed + 1, 4), cut, formulation, tmp_path, random.Random(0), path_length=4
        )
        assert worst < TOLERANCE
        assert f" {cut}" in (text := (tmp_path / "cut.mps").read_text()) and "_x_4_2_3_1" in text


@pytest.mark.parametrize("areas", [[4, 4, 4, 4, 4], [1, 9, 8, 7, 9], [30, 2, 3, 2, 5]])
def test_a_star_of_four_neighbours_is_valid(areas, tmp_path):
    instance = plain(14, 14, areas, [(0, k, 1) for k in range(1, 5)], max_aspect=4)
    assert -np.inf < worst_violation(instance, "star", "sp", tmp_path, random.Random(0), distances="flow") < TOLERANCE


def test_subset_cuts_for_the_true_areas_fail_the_same_test(tmp_path, monkeypatch):
    """The file's boxes may be smaller, and the cuts must allow for that."""
    monkeypatch.setattr(Options, "shortfall", 0.0)
    assert violations("subsets", "sp", tmp_path, area_tol=0.2) > 0.01


def printed_v2(v, i, j):
    big = np.minimum(v.ub[:, i] + v.ub[:, j], v.L)
    return v.d[:, i, j] >= (v.l[:, i] + v.l[:, j]) / 2 - big / 2 * (1 - v.apart(i, j))


def printed_obj1(v, i, j):
    return v.d[:, i, j] >= (v.l[:, i] + v.l[:, i]) / 2 - v.L * (1 - v.apart(i, j))


def printed_multi2(v, i, middle, j):
    room = v.l[:, j] + v.lb[:, i] * v.apart(i, j) + paper_cuts._between(v, (i, middle, j))
    return v.d[:, i, j] >= v.c[:, i] - v.c[:, j] + room - v.L * (1 - v.z[:, j, i])


@pytest.mark.parametrize(("cut", "printed"), [("v2", printed_v2), ("obj1", printed_obj1), ("multi2", printed_multi2)])
def test_the_misprinted_forms_fail_the_same_test(cut, printed, tmp_path, monkeypatch):
    monkeypatch.setitem(cuts.CUTS, cut, CUTS[cut]._replace(parts=(Part(cut, printed),)))
    assert violations(cut, "refined", tmp_path) > 0.01


@pytest.mark.parametrize("formulation", TWO_BIT)
def test_ub_c2_is_refused_where_it_would_remove_layouts(formulation, tmp_path, monkeypatch):
    refused("export", "m3", "--formulation", formulation, "--cuts", "ub-c2", saying=["ub-c2", "below zero"])
    monkeypatch.setitem(cuts.CUTS, "ub-c2", CUTS["ub-c2"]._replace(unsigned_only=False))
    assert violations("ub-c2", formulation, tmp_path) > 0.01


def test_scopes_pick_the_heaviest_pairs_and_triples(tmp_path):
    instance = plain(20, 20, [4] * 5, [(3, 4, 9), (0, 1, 8), (1, 2, 7), (0, 2, 6), (2, 4, 5), (1, 3, 1)])

    def rows(prefix, **options):
        names = highs(export(instance, tmp_path / "a.mps", formulation="unary", **options)).getLp().row_names_
        return {name.removeprefix(prefix) for name in names if name.startswith(prefix)}

    assert rows("obj1_x_", cuts="obj1") == {"4_5", "1_2", "2_3", "1_3", "3_5"}
    assert len(rows("obj1_x_", cuts="obj1", cuts_on="all")) == 10
    assert rows("multi5_y_", cuts="multi5:1") == {"1_2_3", "1_3_2", "2_1_3", "2_3_1", "3_1_2", "3_2_1"}
    assert len(rows("multi5_y_", cuts="multi5")) == 30
    assert rows("triple_", cuts="triple", distances="flow") == {"1_2_3"}
