"""`build_model`: real solvers get one model by every route, and a user's own rows mean what they say."""

import io
import math
import random
import warnings
from dataclasses import replace

import numpy as np
import pytest
from cases import lean
from helpers import executable, highs, optimum, output_of, plain, random_instance, scaled, scip

import flpgen
from flpgen import Box, Floor, Flow, Instance, Options, Rectangle

M3 = flpgen.read_instance("m3")
UNITS = {"plain": (1, 1), "small": (1e-5, 1e-7), "large": (1e6, 1e5)}


def run(model):
    solver = lean(model.to_highs())
    solver.silent()
    solver.setOptionValue("threads", 1)  # As in `new_highs`, or it would fail the later tests of this process.
    solver.setOptionValue("mip_rel_gap", 1e-7)
    solver.run()
    return solver


def run_mip(model):
    solver = model.to_mip()
    solver.verbose, solver.max_mip_gap = 0, 1e-7
    solver.optimize()
    return solver


def cost(model):
    return run(model).getObjectiveValue() * model.units.cost


def written(write, format):
    write(stream := io.BytesIO(), format=format)
    return stream.getvalue()


def contents(solver):
    solver.ensureColwise()
    lp = solver.getLp()
    parts = [lp.col_names_, lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.integrality_, lp.row_names_, lp.row_lower_]
    columns = np.repeat(range(lp.num_col_), np.diff(lp.a_matrix_.start_)).tolist()
    entries = sorted(zip(columns, lp.a_matrix_.index_, lp.a_matrix_.value_, strict=True))
    return list(map(list, [*parts, lp.row_upper_, entries]))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("m6", Options(approach="RU+VI")),
        ("m6", Options(formulation="extended", area="folded", aspect=3, symmetry="order")),
        ("m6", Options(approach="SP+VI3", relax=True)),
        ("m6", Options(subsets=3)),
        ("dairy", Options()),
        (replace(M3, distance="euclidean"), Options()),
        (Instance(Floor(3, 3), [Box("alone", 4)]), Options()),
    ],
)
def test_with_no_additions_it_is_the_exported_model(source, options, tmp_path):
    for asked in (True, False):
        model = flpgen.build_model(source, options, symmetry_breaking=asked, jobs=1)
        same = replace(options, symmetry_breaking=asked or bool(options.symmetry))
        for format in ("mps", "lp"):
            flpgen.export(source, path := tmp_path / f"a.{format}", same, jobs=1)
            assert written(model.write, format) == path.read_bytes()
    assert contents(model.to_highs()) == contents(highs(tmp_path / "a.mps"))


@pytest.mark.parametrize("units", UNITS)
def test_every_route_has_one_optimum_and_gives_the_layout_back(units, tmp_path):
    instance, expected = scaled(M3, *UNITS[units]), 37.8 * math.prod(UNITS[units])
    model = flpgen.build_model(instance)
    assert (model.units == (1, 1)) == (units == "plain")
    model.write(tmp_path / "a.lp")
    of_file, by_highs, by_mip = optimum(tmp_path / "a.lp"), run(model), run_mip(model)
    assert of_file * model.units.cost == pytest.approx(expected, rel=1e-3, abs=0)
    assert [by_highs.getObjectiveValue(), by_mip.objective_value] == pytest.approx([of_file] * 2, rel=1e-6)
    by_highs.writeSolution(str(tmp_path / "a.sol"), 0)
    for solved in (by_highs, by_mip, {each.name: each.x for each in by_mip.vars}, tmp_path / "a.sol"):
        report = flpgen.check(instance, model.layout(solved))
        assert report.valid and report.cost == pytest.approx(of_file * model.units.cost, rel=1e-6, abs=0)


@pytest.mark.parametrize("units", UNITS)
def test_own_rows_for_a_wall_and_a_zone_give_the_optimum_of_those_rules(units):
    length, weight = UNITS[units]
    free = scaled(
        plain(9, 6, [8, 6, 10, 4], [(0, 1, 5), (1, 2, 3), (2, 3, 4), (0, 3, 1)], max_aspect=3), length, weight
    )
    zone = Rectangle(0, 3 * length, 3.5 * length, 3 * length)
    first, second, *others = free.boxes
    ruled = replace(free, boxes=[replace(first, wall="right"), replace(second, zone=zone), *others])
    model = flpgen.build_model(free, Options(area_tol=1e-6))
    before, one, two = cost(model), model.box("1"), model.box(1)
    model.add(one.x + one.width == free.floor.width, name="wall")
    model.add(two.x + two.width <= zone.width)
    model.add(zone.y <= two.y)
    best = flpgen.solve(ruled, jobs=1)
    assert best.status == "optimal" and before < 0.9 * best.cost
    assert cost(model) == pytest.approx(best.cost, rel=1e-5, abs=0)
    assert flpgen.check(ruled, model.layout(run_mip(model))).valid


@pytest.mark.parametrize("approach", ["auto", "RU+VI"])
def test_no_corner_is_mirrored_away_unless_that_was_asked_for(approach):
    def in_corner(right, top, **asked):
        model = flpgen.build_model(M3, Options(approach=approach), **asked)
        box = model.box(M3.boxes[max(M3.flows, key=lambda flow: flow.weight).first].name)
        model.add(box.x + box.width * right == M3.floor.width * right)
        model.add(box.y + box.height * top == M3.floor.height * top)
        return cost(model)

    with warnings.catch_warnings(action="error", category=flpgen.FlpgenWarning):
        costs = [in_corner(right, top) for right in (0, 1) for top in (0, 1)]
    assert costs == pytest.approx([costs[0]] * 4, rel=1e-5)
    with pytest.warns(flpgen.FlpgenWarning, match="optimum may be cut off"):
        assert in_corner(1, 1, symmetry_breaking=True) != pytest.approx(costs[0], rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_no_cut_removes_what_own_rows_and_rewards_ask_for(seed):
    """They pull boxes apart and make them larger than their area, which no optimum of the flows alone does."""
    costs, instance = [], random_instance(3 * seed, 4)
    for options in (Options(approach="U"), Options(approach="RU+VI3"), Options(subsets=3, spread=True)):
        model, rng = flpgen.build_model(instance, options, jobs=1), random.Random(seed)
        first, second, third = map(model.box, rng.sample(range(4), 3))
        model.add(first.x >= second.x + second.width)
        model.add_cost(-rng.uniform(5, 40) * (third.width + third.height) - rng.uniform(5, 40) * (first.cy - third.cy))
        costs.append(cost(model))
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-5)


@pytest.mark.parametrize("units", UNITS)
def test_own_costs_are_in_the_objective_but_not_in_the_layouts_cost(units):
    length, weight = UNITS[units]
    boxes = [Box(name, width=2 * length, height=2 * length) for name in "ab"]
    instance = Instance(Floor(12 * length, 2 * length), boxes, [Flow("a", "b", weight)])
    model, money = flpgen.build_model(instance), length * weight
    a, b, far = model.box("a"), model.box("b"), model.variable("far", high=1, integer=True)
    # Each step apart earns 3 and costs 1, but beyond 4 there is a fee of 5.
    model.add(a.cx - b.cx <= (4 + 6 * far) * length)
    model.add_cost(-3 * weight * (a.cx - b.cx) + 5 * money * far)
    model.add_cost(100 * money)
    for solver in (run(model), run_mip(model)):
        report = flpgen.check(instance, layout := model.layout(solver))
        assert report.valid and layout.stated_cost is None and report.cost / money == pytest.approx(10)
        assert (model.value(solver, far), model.value(solver, a.x + length) / length) == pytest.approx((1, 11))
    assert cost(model) / money == pytest.approx(10 - 30 + 5 + 100)


#: Plain words, words that solution files use themselves, names that begin like flpgen's, and the longest.
OWN_NAMES = f"crane Crane X NL objective solution status value Dual has_2_doors bay_1e5 dock_7 z9 {'a' * 100}".split()


def solution_files(solver, model, folder):
    """In every format that this solver writes and flpgen reads."""
    model.write(path := folder / "a.mps")
    if solver == "highs":
        solved = highs(path)
        solved.setOptionValue("mip_improving_solution_save", True)
        solved.setOptionValue("mip_improving_solution_file", str(folder / "improving.sol"))
        solved.run()
        for style in (0, 1, 3, 4):
            solved.writeSolution(str(folder / f"{style}.sol"), style)
    elif solver == "scip":
        (solved := scip(path)).optimize()
        solved.writeBestSol(str(text := folder / "a.sol"))
        # The interactive shell puts a line before the same text.
        (folder / "shell.sol").write_text("solution status: optimal solution found\n" + text.read_text())
        for k, line in enumerate(["{} {}\n", "{} = {}\n", '"{}";{}\n', "{}\u00a0{}\n"]):
            lines = [line.format(column.name, solved.getVal(column)) for column in solved.getVars()]
            (folder / f"{k}.sol").write_text("# Solution for model obj\n" + "".join(lines), encoding="utf-8")
    elif solver == "mip":
        run_mip(model).write(str(folder / "a.sol"))
    elif solver == "cbc":
        for style in ("normal", "all", "csv"):
            output_of(executable("cbc"), path, "-solve", "-printingOptions", style, "-solu", folder / f"{style}.sol")
    elif solver == "glpk":
        output_of(executable("glpsol"), "--freemps", path, "-o", folder / "a.sol")
    else:
        for k, flags in enumerate([["-S3"], ["-S4", "-i"]]):
            (folder / f"{k}.sol").write_text(output_of(executable("lp_solve"), "-fmps", path, *flags))
    return sorted(folder.glob("*.sol"))


@pytest.mark.parametrize(
    ("solver", "count"), [("highs", 5), ("scip", 6), ("mip", 1), ("cbc", 3), ("glpk", 1), ("lp_solve", 2)]
)
def test_own_columns_are_read_from_each_solvers_files(solver, count, tmp_path):
    model = flpgen.build_model(M3, Options(approach="SP"))
    columns = [model.variable(name, -20, 20, integer=True) for name in OWN_NAMES]
    for least, column in enumerate(columns, -1):
        model.add(column >= least)
        model.add_cost(column)
    files = solution_files(solver, model, tmp_path)
    assert len(files) == count
    for file in files:
        assert [model.value(file, column) for column in columns] == pytest.approx(range(-1, len(columns) - 1)), file
        with warnings.catch_warnings(record=True, action="always") as notes:
            assert flpgen.check(M3, model.layout(file)).valid
        assert not [note for note in notes if "breaks" in str(note.message)]


@pytest.mark.parametrize(
    "text",
    [
        '{"SolutionInfo": {"Status": 2}, "Vars": [{"VarName": "crane", "X": 3}]}',
        '<CPLEXSolution><variables><variable name="crane" index="0" value="3"/></variables></CPLEXSolution>',
        "NAME solution\n C      crane 3\nENDATA\n",
        "Solved in 2 s\ntime 2\ntime 3\ncx_1 1\ncrane 3\n",
    ],
)
def test_own_columns_are_read_from_gurobi_cplex_xpress_and_among_a_log(text, tmp_path):
    model = flpgen.build_model(M3)
    (file := tmp_path / "a.sol").write_text(text)
    assert model.value(file, model.variable("crane")) == 3


def test_a_damaged_value_of_an_own_column_is_refused(tmp_path):
    model = flpgen.build_model(M3)
    (file := tmp_path / "a.sol").write_text("cx_1 1\ncrane one\n")
    with pytest.raises(flpgen.InputError, match="line 2: 'one' is not a number"):
        model.value(file, model.variable("crane"))


@pytest.mark.parametrize("units", UNITS)
def test_an_own_variable_may_be_a_length(units):
    length, weight = UNITS[units]
    boxes = [Box(name, width=2 * length, height=2 * length) for name in "ab"]
    model = flpgen.build_model(Instance(Floor(12 * length, 2 * length), boxes, [Flow("a", "b", weight)]))
    for name, door in (("a", 0), ("b", 9 * length)):
        away = model.variable(f"{name}_from_door")
        model.add(away >= model.box(name).cx - door)
        model.add(away >= door - model.box(name).cx)
        model.add_cost(2 * weight * away)
    costs = [cost(model), run_mip(model).objective_value * model.units.cost]
    assert costs == pytest.approx([10 * length * weight] * 2, rel=1e-6, abs=0)


def with_every_kind_of_column(seed):
    """Each is driven to a bound, or to a row where it has none. Returns the model and what they add to the cost."""
    rng, model, total = random.Random(seed), flpgen.build_model(plain(4, 4, [4, 4], [(0, 1, 1)], max_aspect=1)), 2.0
    ranges = [(-7, -2), (-3, 0), (0, 1), (0, 5), (2, 6), (3, 3), (0, 0), (-1.5, 2.5)]
    kinds = [(*bounds, integer) for bounds in ranges for integer in (False, True)]
    kinds += [(low, high, False) for low in (-math.inf, -2, 0) for high in (-1, 0, 4, math.inf) if low < high]
    for k, (low, high, integer) in enumerate(kinds):
        for sign in (1, -1):
            name = rng.choice(["zone", "w", "ex", "e_", "Rhs", "x" * 95]) + f"{k}{'ab'[sign > 0]}"
            variable, price = model.variable(name, low, high, integer), rng.uniform(1, 2)
            model.add(sign * variable >= -5.5)
            model.add_cost(sign * price * variable)
            least = max(min(sign * low, sign * high), -5.5)
            total += price * (math.ceil(least) if integer else least)
    model.variable("unused", 1, 2)
    model.add_cost(-2.5)
    return model, total - 2.5


@pytest.mark.parametrize(
    ("solver", "format"),
    [*((s, f) for s in ("highs", "scip", "cbc", "mip", "glpk") for f in ("mps", "lp")), ("lp_solve", "mps")],
)
def test_every_solver_reads_own_columns_alike(solver, format, tmp_path):
    model, expected = with_every_kind_of_column(format)
    model.write(path := tmp_path / f"a.{format}")
    assert "added in Python" in path.read_text() and optimum(path, solver) == pytest.approx(expected, rel=1e-6)


def test_own_columns_are_loaded_as_they_are_written(tmp_path):
    model, expected = with_every_kind_of_column(0)
    model.write(tmp_path / "a.mps")
    assert contents(model.to_highs()) == contents(highs(tmp_path / "a.mps"))
    assert (solver := run_mip(model)).objective_value == pytest.approx(expected)
    assert flpgen.check(model.instance, model.layout(solver)).valid


BAD_NAMES = ["", "2nd", "a b", "a-b", "x[1]", "höhe", "x" * 101, "x\n", "End", "st", "RHS", "obj", "e1", "inflow", 7]


@pytest.mark.parametrize("name", [*BAD_NAMES, "taken", "cx_1", "z1_1_2", "low_x_1", "cost_constant"])
def test_names_that_a_solver_could_misread_are_refused(name):
    model = flpgen.build_model(M3)
    taken = model.variable("taken")
    before = written(model.write, "lp")
    for add in (lambda: model.variable(name), lambda: model.add(taken <= 1, name=name)):
        with pytest.raises(flpgen.InputError, match="name"):
            add()
    assert written(model.write, "lp") == before


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda m, a: a.width * a.height, "product"),
        (lambda m, a: a.width / a.height, "not linear"),
        (lambda m, a: a.width**2, "not linear"),
        (lambda m, a: abs(a.x), "t >= -e"),
        (lambda m, a: m.add(1 <= a.x <= 2), "each row by itself"),
        (lambda m, a: m.add(a.x < 2), "<="),
        (lambda m, a: m.add(max(a.x, a.y) <= 2), r"max\(\)"),
        (lambda m, a: m.add(3 <= 4), "compare the model's variables"),
        (lambda m, a: m.add(a.x + a.width / 2 <= a.cx), "no variable is left"),
        (lambda m, a: m.add(a.x <= math.nan), "finite"),
        (lambda m, a: m.add(1e-9 * a.x <= a.y), "solvers drop"),
        (lambda m, a: m.add_cost(1e20 * a.x), "solvers refuse"),
        (lambda m, a: m.add_cost(a.x <= 1), "not a number"),
        (lambda m, a: m.add(flpgen.build_model(M3).box(0).x <= 1), "another model"),
        (lambda m, a: flpgen.build_model(M3).box(0).x + a.x, "two models"),
        (lambda m, a: m.variable("n", integer=True), "give low and high"),
        (lambda m, a: m.variable("n", 0.2, 0.8, integer=True), "no value"),
        (lambda m, a: m.variable("zr_1"), "reads layouts"),
        (lambda m, a: m.box("Nowhere"), "unknown box"),
        (lambda m, a: m.layout(m), "highspy.Highs"),
        (lambda m, a: flpgen.build_model(M3, Options(area="cone")).to_highs(), "quadratic"),
        (lambda m, a: flpgen.build_model(M3, Options(area="cone")).to_mip(), "quadratic"),
    ],
)
def test_mistakes_are_refused(mistake, words):
    model = flpgen.build_model(M3)
    with pytest.raises(flpgen.InputError, match=words):
        mistake(model, model.box(0))


def test_a_solver_without_a_solution_gives_no_layout_and_an_outdated_one_a_note():
    model = flpgen.build_model(M3)
    box, earlier = model.box(0), run(model)
    for unsolved in (model.to_highs(), model.to_mip(), run(flpgen.build_model("m6", Options(relax=True)))):
        with pytest.raises(flpgen.NoLayoutError):
            model.layout(unsolved)
    model.add(np.float64(2 * M3.floor.width) <= sum([box.x, box.width]), name="beyond")
    for infeasible in (run(model), run_mip(model)):
        with pytest.raises(flpgen.NoLayoutError, match=r"(?i)infeasible"):
            model.layout(infeasible)
    with pytest.warns(flpgen.FlpgenWarning, match="breaks 'beyond'"):
        model.layout(earlier)
