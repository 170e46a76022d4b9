"""`--moves`: all but a few boxes keep today's rectangles, in the built-in solver, in files, and in outside solvers."""

import io
import itertools
import random
from dataclasses import replace
from threading import Event

import planted
import pytest
from aisles import aisled_plant
from helpers import cli, highs, optimum, refused, sample
from todays import compared, keeps_its_word, moves_case

import flpgen
from flpgen import Apart, Box, Floor, Flow, InputError, Instance, Layout, Options, Placement, Terminal
from flpgen.builtin.relayout import proof
from flpgen.formulations.move_limit import MoveLimit

pytestmark = pytest.mark.filterwarnings("ignore::flpgen.FlpgenWarning")
SOLVERS = ["builtin", "highs", "cbc", "scip"]


def laid_out(**places):
    return Layout([Placement(name, *place) for name, place in places.items()])


#: The two with the flow stand at either end of a row, with one free place behind them.
ROW = Instance(Floor(10, 2), [Box(name, 4, max_aspect=1.5) for name in "ABCD"], [Flow("A", "D", 1), Flow("B", "C", 3)])
TODAY = laid_out(A=(0, 0, 2, 2), B=(2, 0, 2, 2), C=(4, 0, 2, 2), D=(6, 0, 2, 2))


def solved(instance, today, moves, solver="builtin", **more):
    result = flpgen.solve(instance, start=today, moves=moves, solver=solver, jobs=1, **more)
    assert not result.layout or keeps_its_word(instance, today, moves, result)
    return result


def test_highs_agrees_on_a_sample():
    assert [fault for _, fault in map(compared, range(3)) if fault] == []


@pytest.mark.slow
def test_highs_agrees_with_every_flaw_of_today():
    outcomes = list(map(compared, range(3, 18)))
    assert [fault for _, fault in outcomes if fault] == []
    assert {expected is None for expected, _ in outcomes} == {True, False}


@pytest.mark.parametrize("most_waiting", [0, 1000], ids=["depth first", "best first"])
@pytest.mark.parametrize("seed", range(3))
def test_equal_squares_on_a_full_grid_match_plain_enumeration(seed, most_waiting, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_WAITING", most_waiting)
    rng, cells = random.Random(seed), list(itertools.product(range(3), range(2)))
    flows = [Flow(i, j, rng.randint(1, 9)) for i, j in itertools.combinations(range(6), 2) if rng.random() < 0.6]
    grid = Instance(Floor(3, 2), [Box(str(k), width=1, height=1) for k in range(6)], flows)
    today, moves = laid_out(**{str(k): (*cell, 1, 1) for k, cell in enumerate(cells)}), 2 + seed
    least = min(
        sum(w * (abs(at[i][0] - at[j][0]) + abs(at[i][1] - at[j][1])) for i, j, w in flows)
        for at in itertools.permutations(cells)
        if sum(new != old for new, old in zip(at, cells, strict=True)) <= moves
    )
    bounds = []
    result = solved(grid, today, moves, progress=lambda _, bound: bounds.append(bound))
    assert (result.status, result.cost) == ("optimal", pytest.approx(least)) and max(bounds) <= least * (1 + 1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_makes_the_one_move_that_pays(solver):
    result = solved(ROW, TODAY, 1, solver)
    assert (result.status, result.cost, result.moved) == ("optimal", pytest.approx(8), ("A",))
    assert (solved(ROW, TODAY, 0, solver).layout, result.saving) == (TODAY, pytest.approx(4))


@pytest.mark.parametrize("solver", ["builtin", pytest.param("highs", marks=pytest.mark.slow)])
class TestToday:
    def test_a_box_past_its_side_bounds_may_stay_though_that_beats_every_other_layout(self, solver):
        boxes = [Box("Store", 4, max_aspect=1, x=0, y=0), Box("Desk", 1, max_aspect=1)]
        plant = Instance(Floor(10, 10), boxes, [Flow("Store", "Gate", 1)], terminals=[Terminal("Gate", 4, 4)])
        today = laid_out(Store=(0, 0, 8, 8), Desk=(9, 9, 1, 1))
        for moves in (1, 2, 9):
            result = solved(plant, today, moves, solver)
            assert (result.status, result.cost, result.bound, result.moved) == ("optimal", 0, 0, ())

    def test_a_box_may_stay_if_it_lacks_no_more_than_the_tolerance(self, solver):
        today = Layout([box._replace(height=1.999) for box in TODAY.boxes])
        assert solved(ROW, today, 0, solver).status == "optimal"
        assert solved(ROW, today, 1, solver).moved == ("A",)
        strict = flpgen.solve(ROW, Options(area_tol=1e-4), start=today, moves=3, solver=solver)
        assert strict.status == "infeasible" and "at least 4" in strict.reason

    def test_equal_machines_swap_among_rounded_figures(self, solver):
        machines = [Box(name, width=10 / 3, height=1) for name in "ABC"]
        plant = Instance(Floor(10, 1), machines, [Flow("A", "C", 1)])
        today = laid_out(A=(0, 0, 3.333333, 1), B=(3.333333, 0, 3.333333, 1), C=(6.666664, 0, 3.333333, 1))
        assert solved(plant, today, 1, solver).cost == pytest.approx(20 / 3, rel=1e-5)
        assert solved(plant, today, 2, solver).cost == pytest.approx(10 / 3, rel=1e-5)

    def test_keeping_a_box_does_not_pin_it(self, solver):
        """Two pinned boxes would need no clearance."""
        result = solved(replace(ROW, floor=Floor(20, 2), clearance=0.5), TODAY, 1, solver)
        assert result.status == "infeasible" and "at least 2" in result.reason and "'A' or 'B'" in result.reason

    def test_a_fixed_box_goes_back_to_its_pin_and_drives_another_away(self, solver):
        plant = replace(ROW, boxes=[Box("A", width=2, height=2, x=2, y=0), *ROW.boxes[1:]])
        assert "at least 2 must mend today's layout: 'A', 'B'" in solved(plant, TODAY, 1, solver).reason
        assert solved(plant, TODAY, 2, solver).moved == ("A", "B")

    def test_one_of_two_that_break_a_rule_moves_and_it_is_the_cheaper(self, solver):
        plant = replace(ROW, rules=[Apart("C", "D", 1)])
        result = solved(plant, TODAY, 1, solver)
        assert (result.status, result.cost, result.moved) == ("optimal", pytest.approx(13), ("D",))

    def test_a_new_box_may_wait_off_the_floor(self, solver):
        plant = replace(ROW, boxes=[*ROW.boxes, Box("New", 4)])
        today = Layout([*TODAY.boxes, Placement("New", -1e6, 0, 0, 0)])
        assert solved(plant, today, 1, solver).layout.boxes[-1][1:] == pytest.approx((8, 0, 2, 2))

    def test_enough_moves_for_the_faults_may_still_leave_no_room(self, solver):
        today = laid_out(A=(0, 0, 2, 2), B=(3, 0, 2, 2), C=(6.5, 0, 2, 2), D=(6.5, 5, 2, 2))
        result = solved(ROW, today, 1, solver)
        assert result.status == "infeasible" and "no room" in result.reason and "'D'" in result.reason
        assert solved(ROW, today, 2, solver).status == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_box_whose_width_was_rounded_down_can_still_slide_along_its_gap(solver):
    """Its least width is the root of 5, and the gap between the two racks is that to six decimals."""
    width = 2.236067
    racks = [Box(name, width=4, height=20) for name in ("west", "east")]
    gate = Terminal("gate", 4 + width / 2, 20)
    instance = Instance(Floor(8 + width, 20), [*racks, Box("cell", 10)], [Flow("cell", "gate", 1)], 2, terminals=[gate])
    today = laid_out(west=(0, 0, 4, 20), east=(4 + width, 0, 4, 20), cell=(4, 0, width, 4.472138))
    result = solved(instance, today, 1, solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(5**0.5, rel=1e-4))


def test_the_fewest_moves_are_a_minimum_vertex_cover():
    rng, plant = random.Random(0), Instance(Floor(4, 4), [Box(str(k), width=1, height=1) for k in range(7)])
    for _ in range(20):
        today = laid_out(**{str(k): (rng.uniform(0, 2), rng.uniform(0, 2), 1, 1) for k in range(7)})
        pairs = [set(fault.boxes) for fault in flpgen.check(plant, today).violations]
        sets = (set(boxes) for size in range(8) for boxes in itertools.combinations("0123456", size))
        fewest = len(next(boxes for boxes in sets if all(pair & boxes for pair in pairs)))
        assert MoveLimit(plant, today, fewest, 1e-3).why_too_few() is None
        assert f"at least {fewest} " in MoveLimit(plant, today, fewest - 1, 1e-3).why_too_few()


@pytest.mark.slow
def test_where_the_moves_hardly_bind_the_cuts_raise_the_bound():
    (plant, today), stop, bounds = planted.tiling(30), Event(), []

    def watch(_, bound):
        bounds.append(bound)
        if bound > 1.05 * bounds[0]:
            stop.set()

    result = solved(plant, today, 29, stop=stop, progress=watch, time_limit=30)
    assert 1.05 * bounds[0] < result.bound < result.cost


def test_as_many_moves_as_boxes_limit_nothing():
    assert solved(ROW, TODAY, 10**30).cost == pytest.approx(flpgen.solve(ROW).cost)


@pytest.mark.parametrize("boxes", [100, 1000])
def test_a_stop_on_many_boxes_keeps_today_or_better_with_a_bound(boxes):
    (plant, today), stop = planted.grid(boxes // 10, rows=10), Event()
    least, (first, second, *others) = flpgen.check(plant, today).cost, today.boxes
    today = Layout([first._replace(x=second.x, y=second.y), second._replace(x=first.x, y=first.y), *others])
    result = solved(plant, today, 2, stop=stop, progress=lambda *_: stop.set())
    assert result.status == "feasible" and result.bound <= least < result.cost <= result.start.cost


@pytest.mark.slow
def test_the_search_mends_faults_among_aisles(tmp_path):
    plant, today = aisled_plant(1, 20)
    boxes = list(today.boxes)
    for k in [k for k, box in enumerate(plant.boxes) if box.x is None][:3]:
        boxes[k] = boxes[k]._replace(x=boxes[k].x + 1, y=boxes[k].y + 1)
    start, files = Layout(boxes), {"start": tmp_path / "a.sol", "output": tmp_path / "a.mps"}
    layout = flpgen.export(plant, **files, start_from=start, moves=4)
    assert not flpgen.check(plant, start).valid and flpgen.check(plant, layout).valid
    assert len(set(layout.boxes) - set(boxes)) <= 4


@pytest.mark.parametrize("seed", range(6))
def test_a_start_is_written_whatever_todays_flaw(seed, tmp_path):
    area = "tangent" if seed % 2 else "inner"
    instance, today, _ = moves_case(seed)
    moves = 0 if flpgen.check(instance, today).valid else len(today.boxes)
    layout = flpgen.export(
        instance, io.BytesIO(), Options(area=area), start=tmp_path / "a", start_from=today, moves=moves
    )
    assert flpgen.check(instance, layout).valid and (moves or layout == today)


def test_the_command_writes_the_rows_and_no_mirror_image_is_cut_off(tmp_path):
    flpgen.write_instance(ROW, row := tmp_path / "row.json")
    mirrored = Layout([box._replace(x=8 - box.x) for box in TODAY.boxes])
    for today in (TODAY, mirrored):
        flpgen.write_layout(ROW, today, file := tmp_path / "today.json")
        assert cli("export", row, "--start-from", file, "--moves", 1, "-o", model := tmp_path / "a.lp").exit_code == 0
        assert optimum(model) == pytest.approx(8, rel=2e-3)
    assert "moves: 1\n" in model.read_text() and "zm_4" in highs(model).getLp().col_names_
    refused("export", row, "--moves", 1, saying=["--moves", "--start-from"])
    flpgen.write_layout(ROW, Layout([box._replace(x=0) for box in TODAY.boxes]), file)
    refused("export", row, "--start-from", file, "--moves", 2, saying=["--moves", "at least 3", "'A' or 'B'"])


def test_cuts_that_rest_on_the_side_bounds_are_off_only_where_today_is_past_them():
    options = Options(formulation="unary", cuts="between", subsets=3)
    grown = Layout([*TODAY.boxes[:3], TODAY.boxes[3]._replace(width=2.9)])
    for today, is_on in ((TODAY, True), (grown, False)):
        flpgen.export(ROW, text := io.BytesIO(), options, start_from=today, moves=1)
        assert (b"btw" in text.getvalue(), b"--subsets" in text.getvalue()) == (is_on, is_on)


def test_a_model_of_ones_own_keeps_the_rectangles_exactly(tmp_path):
    model = flpgen.build_model(ROW, start_from=TODAY, moves=1)
    model.add(model.box("A").x <= 1)
    assert model.write(io.BytesIO(), start=tmp_path / "a.sol", start_from=TODAY) == TODAY
    (solver := model.to_highs()).silent()
    solver.setOptionValue("threads", 1)
    solver.run()
    assert len(set(model.layout(solver).boxes) - set(TODAY.boxes)) <= 1
    assert flpgen.check(ROW, model.layout(solver)).cost == pytest.approx(12, rel=2e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(({"moves": bad}, "whole number") for bad in (-1, 1.5, True, "2")),
        ({"start": True}, "--start-from"),
        ({"checkpoint": "never-written.json"}, "--checkpoint"),
        ({"scheduler": "nowhere"}, "--scheduler"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        flpgen.solve(ROW, **{"start": TODAY, "moves": 1} | arguments)


def test_the_name_of_a_move_is_free_in_a_model_that_has_none():
    flpgen.build_model(ROW).variable("zm_1")
    with pytest.raises(InputError, match="zm_1"):
        flpgen.build_model(ROW, start_from=TODAY, moves=1).variable("zm_1")


def test_a_today_that_lacks_a_box_is_refused():
    with pytest.raises(flpgen.NoLayoutError, match="lacks 'D'"):
        flpgen.solve(ROW, start=Layout(TODAY.boxes[:3]), moves=1)


@pytest.mark.parametrize(
    ("moves", "cost"), [(1, 31939.07), (2, 29665.36), pytest.param(3, 28529.70, marks=pytest.mark.slow)]
)
def test_the_shop(moves, cost):
    shop = flpgen.read_instance(sample("shop/shop.json"))
    result = solved(shop, flpgen.read_layout(shop, sample("shop/today.json")), moves, time_limit=60)
    assert (result.status, result.cost, result.unreachable) == ("optimal", pytest.approx(cost, abs=0.005), ())
