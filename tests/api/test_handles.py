"""`precedes` and `distance`, against the built-in cuts and plain geometry; and the rest of an own model's export."""

import math
import warnings
from dataclasses import replace
from itertools import combinations, permutations

import pytest
from cases import lean
from helpers import FORMULATIONS, executable, highs, output_of, plain, random_instance, scaled, scip

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Options, Placement, Terminal

M3, HP = flpgen.read_instance("m3"), flpgen.read_instance("hp").with_aspect(5)
UNITS = {"plain": (1, 1), "small": (1e-6, 1e-7), "large": (1e6, 1e5)}
ENCODINGS = [*({"formulation": name} for name in FORMULATIONS), {"codes": [(0, 0, 0), (1, 1, 1), (0, 1, 1), (1, 0, 0)]}]


def run(model):
    solver = lean(model.to_highs())
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_rel_gap", 1e-7)
    solver.run()
    return solver


def cost(model):
    solver = run(model)
    assert solver.getModelStatus().name == "kOptimal"
    return solver.getObjectiveValue() * model.units.cost


def add_b2(model, p, q, s, axis):
    least, apart = model.instance.lb[s], model.precedes(p, q, axis) + model.precedes(q, p, axis)
    model.add(model.distance(p, q, axis) >= (least[p] + least[q]) / 2 * apart)


def add_obj2(model, p, q, s, axis):
    a, b, before = model.box(p), model.box(q), model.precedes(p, q, axis)
    offset, side = (a.cx - b.cx, a.width) if axis == "x" else (a.cy - b.cy, a.height)
    room = side + model.instance.lb[s, q] * (before + model.precedes(q, p, axis))
    model.add(model.distance(a, b, axis) >= offset + room - model.instance.floor[s] * (1 - before))


def add_obj3(model, p, q, s, axis):
    a, b, least = model.box(p), model.box(q), model.instance.lb[s]
    offset = a.cx - b.cx if axis == "x" else a.cy - b.cy
    model.add(model.distance(a, b, axis) >= offset + (least[p] + least[q]) * model.precedes(a, b, axis))


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("formulation", ["unary", "sp", "refined"])
def test_the_papers_cuts_from_outside_give_the_built_in_bounds(formulation, units):
    """The rows are compared too, since under two-bit codes these cuts leave the LP bound as it is."""
    instance, bounds = scaled(random_instance(1, 5), *UNITS[units]), {}
    instance = replace(instance, flows=instance.flows[:-3])
    for cut, add in (("", None), ("b2", add_b2), ("obj2", add_obj2), ("obj3", add_obj3)):
        options = Options(formulation=formulation, relax=True, symmetry="pair")
        built_in = flpgen.build_model(instance, replace(options, cuts=[f"{cut}:all"] if cut else []))
        own = flpgen.build_model(instance, replace(options, distances="flow"))
        assert (own.units == (1, 1)) == (units == "plain")
        for p, q in permutations(range(5), 2) if add else ():
            for s, axis in enumerate("xy"):
                add(own, p, q, s, axis)
        bounds[cut] = cost(own)
        assert bounds[cut] == pytest.approx(cost(built_in), rel=1e-7, abs=0)
        assert not add or matrix_rows(built_in, cut) == matrix_rows(own, "own")
    assert formulation == "sp" or min(bounds["b2"], bounds["obj3"]) > 1.5 * bounds[""]


def matrix_rows(model, prefix):
    """The rows with such names, by the names of their columns."""
    solver, rows = model.to_highs(), set()
    lp = solver.getLp()
    columns, lowers = lp.col_names_, lp.row_lower_
    for k, name in enumerate(lp.row_names_):
        if name.startswith(prefix):
            _, entries, factors = solver.getRowEntries(k)
            terms = frozenset((columns[c], round(factor, 8)) for c, factor in zip(entries, factors, strict=True))
            rows.add((terms, round(lowers[k], 8)))
    return rows


def test_b2_from_outside_gives_the_published_bound_of_hp():
    """That of U+, from an independent implementation."""
    model = flpgen.build_model(HP, Options(approach="U", relax=True), symmetry_breaking=True)
    for p, q in combinations(range(len(HP.boxes)), 2):
        for s, axis in enumerate("xy"):
            add_b2(model, p, q, s, axis)
    assert cost(model) == pytest.approx(30114.9, rel=1e-4)


def squares(length=1.0, weight=1.0, **more):
    boxes = [Box(name, width=2 * length, height=2 * length) for name in "abc"]
    flows = [Flow("a", "b", weight), Flow("b", "c", weight)]
    return Instance(Floor(12 * length, 12 * length), boxes, flows, **more)


@pytest.mark.parametrize("encoding", ENCODINGS, ids=str)
def test_an_indicator_of_1_puts_the_boxes_in_that_order(encoding):
    for k, (axis, names) in enumerate([("x", "ac"), ("x", "ca"), ("y", "ac"), ("y", "ca")]):
        length, weight = list(UNITS.values())[k % 3]
        model = flpgen.build_model(squares(length, weight, clearance=0.5 * length), Options(**encoding))
        model.add(model.precedes(*names, axis) == 1)
        first, second = map(model.box, names)
        gap = second.x - first.x - first.width if axis == "x" else second.y - first.y - first.height
        model.add_cost(10 * weight * gap)
        solver = run(model)
        assert model.value(solver, gap) / length == pytest.approx(0.5)
        assert flpgen.check(model.instance, model.layout(solver)).valid
        lowest = {"gray": -1, "sp": -1, "bldp1": -1, None: -2}.get(encoding.get("formulation"), 0)
        others = [round(model.value(solver, model.precedes(*pair, s)), 6) for pair in ("ac", "ca") for s in "xy"]
        assert max(others) == 1 and min(others) == lowest


def test_signed_indicators_are_noted_and_rows_in_which_they_cancel_are_settled():
    with warnings.catch_warnings(action="error"):
        flpgen.build_model(M3, Options(formulation="unary")).precedes(0, 1, "x")
    model = flpgen.build_model(M3, Options(formulation="sp"))
    with pytest.warns(flpgen.FlpgenWarning, match="may be below 0"):
        apart = model.precedes(0, 1, "x") + model.precedes(1, 0, "x")
    model.add(apart <= 1)
    with pytest.raises(flpgen.InputError, match=r"no solution has precedes\(.*>= 1; use the formulation unary"):
        model.add(apart >= 1)
    assert cost(model) == pytest.approx(37.8, rel=1e-3)


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("metric", ["manhattan", "tangent", "folded", "cone"])
def test_a_distance_that_is_paid_for_is_the_true_one(metric, units, tmp_path):
    """With flow and without, to a box and to a terminal, by every route."""
    length, weight = UNITS[units]
    more = {"terminals": [Terminal("gate", 0, 9 * length)]} | (
        {} if metric == "manhattan" else {"distance": "euclidean"}
    )
    area = None if metric == "manhattan" else metric
    model = flpgen.build_model(squares(length, weight, **more), Options(area=area, spread=units == "plain"), jobs=1)
    places = {"a": (1, 2), "b": (10, 3), "c": (4, 6), "gate": (0, 9)}
    for name in "abc":
        model.add(model.box(name).cx == places[name][0] * length)
        model.add(model.box(name).cy == places[name][1] * length)
    expected = {}
    for p, q in combinations(places, 2):
        dx, dy = (abs(one - other) for one, other in zip(places[p], places[q], strict=True))
        whole = dx + dy if metric == "manhattan" else math.hypot(dx, dy)
        expected |= {(q, p, None): whole, (p, q, "x"): dx, (p, q, "y"): dy}
    model.add_cost(weight * sum(model.distance(*key) for key in expected))
    model.write(tmp_path / "a.lp")
    for solver in (model.to_scip(), scip(tmp_path / "a.lp")):
        solver.hideOutput()
        solver.optimize()
        found = {key: model.value(solver, model.distance(*key)) / length for key in expected}
        assert found == pytest.approx(expected, rel=5e-4 if metric in ("tangent", "folded") else 1e-5)


def test_a_distance_that_is_asked_for_after_solving_is_the_true_one():
    model = flpgen.build_model(squares())
    solver = run(model)
    a, _, c = model.layout(solver).boxes
    assert model.value(solver, model.distance("a", "c")) == pytest.approx(abs(a.x - c.x) + abs(a.y - c.y)) != 0


def test_a_row_can_keep_boxes_near_but_not_apart_and_the_layout_says_so():
    model = flpgen.build_model(squares())
    model.add(model.distance("a", "c") <= 2, name="near")
    with warnings.catch_warnings(action="error"):
        a, _, c = model.layout(run(model)).boxes
    assert abs(a.x - c.x) + abs(a.y - c.y) == pytest.approx(2)
    model.add(model.distance("a", "b") >= 9, name="far")
    with pytest.warns(flpgen.FlpgenWarning, match="breaks 'far', which held only as a distance column exceeds"):
        model.layout(run(model))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda m: m.add_cost(-m.distance("a", "b")), "a reward on it"),
        (lambda m: m.add_cost(m.distance("a", "c", "x") - 2 * m.distance("c", "a")), "a reward on it"),
        (lambda m: m.distance("a", 0), "itself"),
        (lambda m: m.distance("a", "b", "z"), "'x' or 'y'"),
        (lambda m: m.precedes("a", "b", 0), "'x' or 'y'"),
        (lambda m: m.precedes("a", "gate", "x"), "terminal"),
        (lambda m: m.precedes("a", 3, "x"), "positions 0 to 2"),
        (lambda m: m.distance("a", -1), "positions 0 to 3"),
        (lambda m: m.distance("a", "gaet"), "did you mean 'gate'"),
        (lambda m: m.distance("a", flpgen.build_model(M3).box(1)), "another model"),
        (lambda m: m.write("a.mps", priorities="a.csv"), "highs reads no file of priorities"),
        (lambda m: m.write("a.mps", start="a.mps"), "overwrite each other"),
    ],
)
def test_mistakes_are_refused(mistake, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(flpgen.InputError, match=words):
        mistake(flpgen.build_model(squares(terminals=[Terminal("gate", 0, 0)])))
    assert not list(tmp_path.iterdir())


def test_a_name_that_a_new_distance_needs_is_refused():
    model = flpgen.build_model(replace(squares(), flows=[]))
    model.add(model.box("a").x >= model.variable("v1_1_2"), name="dist_x_1_2")
    assert cost(model) == 0
    model.add_cost(model.distance("a", "b"))
    with pytest.raises(flpgen.InputError, match="'dist_x_1_2'; use another name"):
        model.to_highs()


def with_crane(length=1.0, weight=1.0, **options):
    """Box a in the top right corner, b next to it, and a crane that costs 4 if c is above the middle."""
    model = flpgen.build_model(squares(length, weight), Options(**options), jobs=1)
    a, crane = model.box("a"), model.variable("crane", high=1, integer=True)
    model.add(a.cx + a.cy == 22 * length, name="corner")
    model.add(model.precedes("c", "a", "y") == 1)
    model.add(model.distance("a", "c") <= 9 * length)
    model.add(model.box("c").cy <= (6 + 6 * crane) * length)
    model.add_cost((4 * crane + 1) * length * weight)
    return model


def placed(length=1.0, **corners):
    return Layout([Placement(name, x * length, y * length, 2 * length, 2 * length) for name, (x, y) in corners.items()])


@pytest.mark.parametrize("units", UNITS)
def test_scip_gets_the_written_model_and_gives_the_layout_back(units):
    model = with_crane(*UNITS[units], approach="U")
    solver = model.to_scip()
    with pytest.raises(flpgen.NoLayoutError, match="SCIP has no solution"):
        model.layout(solver)
    solver.hideOutput()
    solver.optimize()
    assert solver.getObjVal() * model.units.cost / math.prod(UNITS[units]) == pytest.approx(5 + 1)
    assert flpgen.check(model.instance, model.layout(solver)).valid
    assert model.value(solver, model.box("c").cy) / UNITS[units][0] == pytest.approx(6)


def test_scip_takes_exact_areas():
    model = flpgen.build_model(plain(9, 9, [4, 9], [(0, 1, 1)], max_aspect=4), Options(area="cone"))
    model.add(model.box(0).width == 1.3)
    model.add_cost(model.box(0).height)
    (solver := model.to_scip()).hideOutput()
    solver.optimize()
    assert model.layout(solver).boxes[0].height == pytest.approx(4 / 1.3, rel=1e-5)


@pytest.mark.parametrize(("formulation", "units"), list(zip(FORMULATIONS, 3 * list(UNITS), strict=False)))
def test_a_start_has_the_own_columns_and_solvers_take_it(formulation, units, tmp_path):
    """Box c is both left of a and below it, and the row asks for the second."""
    length, weight = UNITS[units]
    model, given = with_crane(length, weight, formulation=formulation), placed(length, a=(10, 10), b=(8, 10), c=(5, 7))
    layout = model.write(path := tmp_path / "a.mps", start=tmp_path / "a.sol", start_from=given)
    assert [box[1:] for box in layout.boxes] == [pytest.approx(box[1:], rel=1e-9, abs=0) for box in given.boxes]
    reader = scip(path)
    start = reader.readSolFile(str(tmp_path / "a.sol"))
    assert reader.checkSol(start, original=True)
    assert reader.getSolObjVal(start) * model.units.cost / (length * weight) == pytest.approx(2 + 6 + 4 + 1)


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.box("a").x >= 10.5,
        lambda m: m.distance("a", "c") >= 11,
        lambda m: m.distance("a", "c") <= 1,
        lambda m: m.precedes("a", "c", "x") + m.precedes("c", "a", "x") >= 2,
        lambda m: m.variable("small", high=1) >= m.box("a").width,
        lambda m: 2 * m.variable("whole", high=9, integer=True) == m.box("a").width + 1,
    ],
)
def test_a_start_that_breaks_an_own_row_is_not_written(row, tmp_path):
    model = flpgen.build_model(squares(), Options(approach="U"), jobs=1)
    model.add(row(model))
    with pytest.warns(flpgen.FlpgenWarning, match="a.sol was not written; each layout breaks a row"):
        given = placed(a=(0, 0), b=(2, 0), c=(4, 0))
        assert model.write(tmp_path / "a.mps", start=tmp_path / "a.sol", start_from=given) is None
    assert [path.name for path in tmp_path.iterdir()] == ["a.mps"]


def test_a_start_is_checked_after_symmetry_breaking_has_mirrored_it(tmp_path):
    model = flpgen.build_model(squares(), Options(approach="U"), symmetry_breaking=True, jobs=1)
    model.add(model.box("a").x >= model.box("b").x + 1)
    given = placed(a=(4, 0), b=(2, 0), c=(0, 0))
    assert model.write(tmp_path / "a.mps", start=tmp_path / "a.sol", start_from=given) is None


def test_with_no_additions_the_start_and_the_priorities_are_those_of_export(tmp_path):
    def files(stem):
        return {"start": tmp_path / f"{stem}.sol", "priorities": tmp_path / f"{stem}.csv", "solver": "cbc"}

    flpgen.export(M3, tmp_path / "a.mps", **files("a"), jobs=1)
    flpgen.build_model(M3, symmetry_breaking=True, jobs=1).write(tmp_path / "b.mps", **files("b"))
    for suffix in ("mps", "sol", "csv"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_a_result_stands_for_its_layout_as_a_start(tmp_path):
    files = {"start": tmp_path / "a.sol", "start_from": flpgen.solve(M3, jobs=1)}
    for layout in (
        flpgen.export(M3, tmp_path / "a.lp", **files),
        flpgen.build_model(M3).write(tmp_path / "a.lp", **files),
    ):
        assert flpgen.check(M3, layout).cost == pytest.approx(37.8)


def test_cbc_takes_the_priorities_and_the_start_of_a_model_with_an_own_integer(tmp_path):
    path, start, order = (tmp_path / name for name in ("a.mps", "a.sol", "a.csv"))
    given = placed(a=(10, 10), b=(8, 10), c=(5, 7))
    with_crane(approach="U").write(path, start=start, priorities=order, solver="cbc", start_from=given)
    binaries = [name for name in highs(path).getLp().col_names_ if name.startswith("z")]
    assert [line.split(",")[0] for line in order.read_text().split()] == ["name", *binaries]
    printed = output_of(executable("cbc"), path, "-priorityIn", order, "-mipstart", start, "-solve")
    assert "MIPStart provided solution" in printed and "Objective value:                6.0000" in printed


def test_the_instances_file_is_not_written_over(tmp_path):
    flpgen.write_instance(M3, source := tmp_path / "m3.json")
    with pytest.raises(flpgen.InputError, match="also an input"):
        flpgen.build_model(source).write(tmp_path / "a.mps", start=source)


def test_expressions_and_the_model_print_as_they_were_written():
    instance = Instance(Floor(9, 9), [Box("Press", 4), Box("Main hall", 9)], [Flow(0, 1, 1)], max_aspect=4, name="shop")
    model = flpgen.build_model(instance, Options(approach="U"))
    press, hall, crane = model.box("Press"), model.box("Main hall"), model.variable("crane", high=1, integer=True)
    assert repr(-press.x + 0.5 * hall.width - 3) == "-Press.x + 0.5 * box('Main hall').width - 3"
    assert [repr(press.x - press.x), repr(press.cy == 0)] == ["0", "Press.cy == 0"]
    model.add(model.distance(hall, press, "y") >= 2 * model.precedes(press, hall, "y") - 1, name="cut")
    model.add_cost(4 * crane)
    solver = model.to_highs()
    assert str(model).split("\n  ") == [
        f"Model of 'shop' under unary: {solver.getNumCol()} columns (5 integer), {solver.getNumRow()} rows",
        "own variable: crane",
        "own cost: 4 * crane",
        "cut: distance('Press', 'Main hall', 'y') - 2 * precedes('Press', 'Main hall', 'y') >= -1",
    ]
    for most in range(30):
        model.add(press.x <= most)
    assert str(model).endswith("own_9: Press.x <= 8\n  ... and 21 more")
