"""Files for single rows keep the optimum, and every layout that a rule or a user's own row could ask for."""

import random
from dataclasses import replace

import pytest
from cases import breaks_no_row, lean, mip_optimum
from helpers import FORMULATIONS, cli, export, highs, optimum, sample
from single_rows import TIES, by_enumeration, lined_up, random_row, tied_row, upright

import flpgen
from flpgen import Box, Floor, Instance, Layout, Options
from flpgen.api.modelfile import ModelFile
from flpgen.problem.single_row import longest_row, whole_row
from flpgen.problem.units import units


def file_optimum(instance, folder, **options):
    return optimum(export(instance, folder / "a.mps", **options)) * units(instance).cost


@pytest.mark.parametrize("seed", range(16))
def test_the_default_file_agrees_with_enumeration(seed, tmp_path):
    row = random_row(seed, 3 + seed % 4)
    instance = upright(row) if seed % 3 == 0 else row
    assert file_optimum(instance, tmp_path) == pytest.approx(by_enumeration(row), rel=1e-5)
    header = (tmp_path / "a.mps").read_text()[:600]
    assert (
        "--cuts between:all" in header and f"single row: {len(row.boxes)} boxes along {'xy'[seed % 3 == 0]}" in header
    )


@pytest.mark.parametrize(("seed", "formulation"), list(enumerate([*FORMULATIONS, None])))
def test_so_does_every_formulation_and_symmetry_rule(seed, formulation, tmp_path):
    row = random_row(seed, 4)
    chosen = {"formulation": formulation} if formulation else {"codes": [(0, 0, 1), (1, 1, 1), (1, 0, 0), (0, 0, 0)]}
    for symmetry in ["pair"] + ["order"] * (formulation not in ("bldp1", "refined", None)):
        found = file_optimum(row, tmp_path, **chosen, cuts="between:1", symmetry=symmetry)
        assert found == pytest.approx(by_enumeration(row), rel=1e-5)


@pytest.mark.parametrize("tie", TIES)
def test_a_tied_row_keeps_its_optimum(tie, tmp_path):
    row = tied_row(TIES.index(tie), tie)
    assert file_optimum(row, tmp_path, area_tol=1e-6) == pytest.approx(mip_optimum(row), rel=1e-5)
    assert "btwdist" in (tmp_path / "a.mps").read_text()


@pytest.mark.parametrize("seed", range(14))
def test_any_layout_is_a_start(seed):
    """In any order, with gaps and at any heights; its objective in the file is its cost."""
    row, rng = random_row(seed, 6, spare=1), random.Random(seed)
    boxes, shift = [], 0.0
    for box in lined_up(row, rng.sample(range(6), 6)).boxes:
        shift += rng.choice([0, row.floor.width / 15])
        boxes.append(box._replace(x=box.x + shift, y=2 * box.y * rng.random()))
    report = flpgen.check(row, Layout(boxes))
    options = Options(formulation=FORMULATIONS[seed // 2], cuts="between") if seed % 2 else Options()
    assert report.valid and breaks_no_row(row, report.layout, options)


def test_a_users_own_rows_may_part_the_boxes():
    row, costs = replace(random_row(1, 4, spare=1), distance="manhattan"), []
    for options in (Options(), Options(approach="U")):
        model = flpgen.build_model(row, options)
        first, second = (model.box(end) for end in row.flows[0][:2])
        model.add(first.x >= second.x + row.floor.width / 2)
        model.add(first.cy >= second.cy + row.floor.height / 20)
        (solver := lean(model.to_highs())).run()
        costs.append(flpgen.check(row, model.layout(solver)).cost)
        assert solver.getObjectiveValue() * model.units.cost == pytest.approx(costs[-1], rel=1e-5)
    assert costs[0] == pytest.approx(costs[1], rel=1e-4) and costs[0] > 1.01 * by_enumeration(row)


def test_by_name_it_goes_on_those_boxes_that_cannot_pass_each_other(tmp_path):
    boxes = [Box("low", width=2, height=1), Box("a", 12, 1.5), Box("b", width=4, height=3.5, rotate=True)]
    boxes += [Box("c", width=1, height=4), Box("d", width=2, height=3)]
    flows = [(i, j, 1 + i * j) for j in range(5) for i in range(j)]
    instance = Instance(Floor(15, 5), boxes, flows)
    assert longest_row(instance).boxes.tolist() == [1, 2, 3, 4] and not whole_row(instance)
    found = file_optimum(instance, tmp_path, formulation="unary", cuts="between", area="folded", area_tol=1e-7)
    assert found == pytest.approx(mip_optimum(instance), rel=1e-5)


@pytest.mark.parametrize(("short", "is_row"), [(0, False), (1e-9, False), (3e-6, False), (1e-4, True)])
def test_boxes_that_only_just_fail_to_stack_make_no_row(short, is_row):
    boxes = [Box(name, width=1, height=height) for name, height in zip("abcd", (2, 3, 3.5, 4), strict=True)]
    assert bool(whole_row(Instance(Floor(30, 5.5 * (1 - short)), boxes, clearance=0.5))) == is_row


@pytest.mark.parametrize("count", [24, 25, 100, 101])
def test_a_long_row_stays_small(count):
    file = ModelFile(random_row(1, count), None, 6e6)
    assert ("between" in file.options.cuts[0]) == (count <= 100)


def test_a_row_with_no_flows_and_one_past_the_size_limit(tmp_path):
    assert file_optimum(replace(random_row(1), flows=()), tmp_path) == 0
    with pytest.raises(flpgen.InputError, match="--cuts-on heaviest"):
        ModelFile(random_row(1, 20), None, 2e5)


def test_a_sample_is_solved_at_the_root_and_checked(tmp_path):
    path = sample("rows/S11.txt")
    assert cli("export", path, "-o", tmp_path / "a.lp", "--start", tmp_path / "start.sol").exit_code == 0
    assert flpgen.info(path).lp_bound == pytest.approx(6933.5)
    (solver := highs(tmp_path / "a.lp")).run()
    solver.writeSolution(str(tmp_path / "a.sol"), 0)
    for name in ("a.sol", "start.sol"):
        checked = cli("check", path, tmp_path / name)
        assert checked.exit_code == 0 and "6933.5" in checked.stdout
