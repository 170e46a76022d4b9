"""`check` on real solvers' own files, and on spoilt layouts."""

import gzip
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import DATA, cli, executable, export, highs, output_of, plain, refused, sample, scaled, scip
from hypothesis import given, settings
from hypothesis import strategies as st

import flpgen
from flpgen import Box, Layout, Placement

SOLVERS = ["cbc", "cbc-all", "cbcbox", "highs", "scip", "glpk"]


def solution_file(solver, model, stop=None):
    """`stop` is "first" to stop at the first layout, or "early" to stop before there is one."""
    path = model.with_suffix(".out")
    if solver.startswith("cbc"):
        cbc = Path(sys.executable).with_name("cbc") if solver == "cbcbox" else executable("cbc")
        flags = {None: [], "first": ["-maxSolutions", 1], "early": ["-heur", "off", "-cuts", "off", "-maxNodes", 0]}[
            stop
        ]
        output_of(cbc, model, *flags, *["-printingOptions", "all"] * (solver == "cbc-all"), "-solve", "-solu", path)
    elif solver == "highs":
        run = highs(model)
        if stop:
            run.setOptionValue(*{"first": ("mip_max_improving_sols", 1), "early": ("time_limit", 0.0)}[stop])
        run.run()
        run.writeSolution(str(path), 0)
    elif solver == "scip":
        run = scip(model)
        run.setParams({None: {}, "first": {"limits/solutions": 1}, "early": {"limits/time": 0}}[stop])
        run.optimize()
        run.writeBestSol(str(path))
    else:
        flags = {None: [], "first": ["--mipgap", 0.999], "early": ["--tmlim", 0]}[stop]
        output_of(executable("glpsol"), "--freemps", model, *flags, "-o", path)
    return path


def verdict(instance, path, *flags):
    result = cli("check", instance, path, "--json", *flags)
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["valid"] else 1)
    return report


def no_layout(instance, path, saying):
    picture = path.with_suffix(".svg")
    report = verdict(instance, path, "--plot", picture)
    assert not report["valid"] and report["boxes"] == [] and not picture.exists()
    assert re.search(saying, report["reason"])
    assert cli("check", instance, path).stdout == ""


@pytest.mark.parametrize("solver", SOLVERS)
class TestRealSolvers:
    def test_optimal(self, solver, tmp_path):
        report = verdict("m3", solution_file(solver, export("m3", tmp_path / "a.mps", formulation="extended")))
        assert report["valid"] and report["cost"] == pytest.approx(37.8, rel=1e-3)

    def test_stopped_with_a_layout(self, solver, tmp_path):
        """hp's lengths run to thousands, so six printed digits matter."""
        report = verdict("hp", solution_file(solver, export("hp", tmp_path / "a.mps"), "first"))
        assert report["valid"] and report["cost"] > 62000

    def test_stopped_without_one(self, solver, tmp_path):
        path = solution_file(solver, export("Camp91", tmp_path / "a.mps"), "early")
        no_layout("Camp91", path, "no (integer )?solution")

    def test_infeasible(self, solver, tmp_path):
        flpgen.write_instance(instance := plain(3, 3, [4, 4], [(0, 1, 1)], max_aspect=1), tmp_path / "a.json")
        path = solution_file(solver, export(instance, tmp_path / "a.mps", approach="U", symmetry_breaking=False))
        no_layout(tmp_path / "a.json", path, "infeasible")

    def test_relaxation(self, solver, tmp_path):
        no_layout("hp", solution_file(solver, export("hp", tmp_path / "a.mps", relax=True)), "relaxation")

    def test_another_instance(self, solver, tmp_path):
        path = solution_file(solver, export("m3", tmp_path / "a.mps"))
        no_layout("m6", path, "another instance: it has 3 boxes, not 6")
        flpgen.write_instance(scaled(flpgen.read_instance("m3"), weight=1.1), tmp_path / "a.json")
        no_layout(tmp_path / "a.json", path, "another instance")


@pytest.mark.parametrize("solver", ["gurobi", "cplex"])
def test_files_that_gurobi_and_cplex_wrote(solver, tmp_path):
    assert verdict("m3", DATA / f"m3-{solver}.sol")["cost"] == pytest.approx(37.8, rel=1e-3)
    (path := tmp_path / "a.sol").write_bytes((DATA / f"m3-{solver}-relaxed.sol").read_bytes())
    no_layout("m3", path, "relaxation")


def test_lp_solve(tmp_path):
    (path := tmp_path / "a.txt").write_text(
        output_of(executable("lp_solve"), "-fmps", export("m3", tmp_path / "a.mps"), "-S3")
    )
    assert verdict("m3", path)["cost"] == pytest.approx(37.8, rel=1e-3)


@pytest.mark.parametrize("relax", [False, True])
def test_the_pretty_style_of_highs(relax, tmp_path):
    run = highs(export("m3", tmp_path / "a.mps", approach="SP", relax=relax))
    run.run()
    run.writeSolution(str(path := tmp_path / "a.sol"), 1)
    if relax:
        no_layout("m3", path, "relaxation")
    else:
        report = verdict("m3", path)
        assert report["valid"] and report["cost"] == pytest.approx(37.8, rel=1e-3)


def test_the_pretty_style_without_a_solution(tmp_path):
    run = highs(export("Camp91", tmp_path / "a.mps"))
    run.setOptionValue("time_limit", 0.0)
    run.run()
    run.writeSolution(str(path := tmp_path / "a.sol"), 1)
    no_layout("Camp91", path, "no solution")


@pytest.mark.parametrize("solver", ["highs", "lp_solve"])
def test_the_last_of_improving_solutions(solver, tmp_path):
    model, path = export("m3", tmp_path / "a.mps", approach="U"), tmp_path / "a.sol"
    if solver == "highs":
        run = highs(model)
        run.setOptionValue("mip_improving_solution_save", True)
        run.setOptionValue("mip_improving_solution_file", str(path))
        run.run()
    else:
        path.write_text(output_of(executable("lp_solve"), "-fmps", model, "-S4", "-i"))
    assert verdict("m3", path)["cost"] == pytest.approx(37.8, rel=1e-3)
    assert re.search(r"holds \d+ solutions; took the last", cli("check", "m3", path).stderr)


M3 = {"cx": (1, 7.3, 3.9), "cy": (2.5,) * 3, "w": (2, 3, 3.8), "h": (5,) * 3}
LIST = "".join(f"{kind}_{k} {value}\n" for kind, values in M3.items() for k, value in enumerate(values, 1))


@pytest.mark.parametrize("text", [LIST, "name,value\n" + LIST.replace(" ", ","), LIST.replace(" ", " = ")])
def test_plain_lists(text, tmp_path):
    (path := tmp_path / "a").write_text(text, encoding="utf-16", newline="\r\n")
    assert verdict("m3", path)["cost"] == pytest.approx(37.8)


PAIRS = [line.split() for line in LIST.splitlines()]
INDEXED = "".join(f"{k} {name} {value} 0\n" for k, (name, value) in enumerate(PAIRS))
VARIABLES = "".join(f"<variable value='{value}'\n name='{name}'/>" for name, value in PAIRS)
XML = f"<CPLEXSolution><!-- <variable name='w_1' value='9'/> --><variables>{VARIABLES}</variables></CPLEXSolution>"


def gurobi_json(**summary):
    return json.dumps({"SolutionInfo": summary, "Vars": [{"VarName": name, "X": value} for name, value in PAIRS]})


SPELLINGS = {
    "Gurobi JSON": gurobi_json(Status=9, ObjVal="3.78e+01"),
    "Xpress": "NAME flp\n" + "".join(f" C {name} {value}\n" for name, value in PAIRS) + " S low_x_1 0\nENDATA\n",
    "python-mip": "Feasible solution - objective 0.0\n" + INDEXED,
    "CBC with no status": "Status unknown - objective value 37.8\n" + INDEXED,
    "MIPLIB": "=obj= 37.8\n" + LIST,
    "a start with no objective": "=obj= 0\n" + LIST,
    "XML in any order and quotes": XML,
    "a pool": f"<CPLEXSolutions>{XML}{XML.replace('3.8', '9')}</CPLEXSolutions>",
    "layout JSON": (
        '{"boxes": [{"x": 0, "y": 0, "width": 2, "height": 5}, {"x": 5.8, "y": 0, "width": 3, "height": 5},'
        '{"x": 2, "y": 0, "width": 3.8, "height": 5}]}'
    ),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_further_formats_plain_and_gzipped(spelling, pack, tmp_path):
    (path := tmp_path / "a").write_bytes(pack(SPELLINGS[spelling].encode()))
    report = verdict("m3", path)
    assert report["valid"] and report["cost"] == pytest.approx(37.8)


@pytest.mark.parametrize("text", ["=obj= 31\n" + LIST, gurobi_json(Status=2, ObjVal=31)])
def test_a_stated_objective_is_checked(text, tmp_path):
    (path := tmp_path / "a").write_text(text)
    assert [violation["kind"] for violation in verdict("m3", path)["violations"]] == ["cost"]


@pytest.mark.parametrize("text", ['{"SolutionInfo": {"Status": 3}}', "=infeas=\n", "\nThis problem is infeasible\n"])
def test_further_ways_to_say_infeasible(text, tmp_path):
    (path := tmp_path / "a").write_text(text)
    no_layout("m3", path, "found the model infeasible")


def test_what_is_no_solution_file_is_named(tmp_path, monkeypatch):
    for model in ("a.mps", "a.lp", "a.mps.gz"):
        refused("check", "m3", export("m3", tmp_path / model), saying=["a model, not a solution"])
    (path := tmp_path / "a.gz").write_bytes(gzip.compress(LIST.encode())[:-9])
    refused("check", "m3", path, saying=["a.gz", "cut off"])
    monkeypatch.setattr("flpgen.api.reading._MOST_BYTES", 2**20)
    path.write_bytes(gzip.compress(b" " * 2**21))
    refused("check", "m3", path, saying=["unpacks to more than the limit of 1 MiB"])


@pytest.mark.parametrize(("height", "is_turned"), [(3.8, True), (9.8, False)])
def test_a_layout_for_the_turned_floor_is_said_to_be(height, is_turned, tmp_path):
    boxes = [{"x": 0, "y": y, "width": 5, "height": h} for y, h in ((0, 2), (2, 3), (5, height))]
    (path := tmp_path / "a.json").write_text(json.dumps({"boxes": boxes}))
    result = cli("check", "m3", path)
    assert (result.exit_code, "fits only the turned floor of 5 x 10" in result.stderr) == (1, is_turned)


@pytest.mark.parametrize(
    "name",
    [
        *("three-highs-pretty.sol", "three-highs-improving.sol", "three-cbc-unknown.sol", "m3-gurobi.json"),
        *("m3-gurobi.sol.gz", "m3-xpress.slx", "m3-lp-solve-improving.sol", "m3-python-mip.sol"),
    ],
)
def test_sample_solutions(name):
    instance, cost = ("m3", 37.8) if name.startswith("m3") else (sample("solutions/three.json"), 25.75685)
    report = verdict(instance, sample(f"solutions/{name}"))
    assert report["valid"] and report["cost"] == pytest.approx(cost, rel=1e-5)


def test_the_sample_with_a_wrong_objective():
    assert "its objective is 30" in verdict("m3", sample("solutions/m3-wrong-objective.sol"))["reason"]


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ("hello", ["not recognised"]),
        ("Our plan is infeasible, says run_2 of the study", ["not recognised"]),
        ("<?xml version='1.0'?><osrl/>", ["no CPLEXSolution"]),
        ("<!DOCTYPE a [\n<!ENTITY w '3.8'>]>" + XML.replace("3.8", "&w;"), ["line 2", "declares an entity"]),
        (XML[:-30], ["invalid XML", "cut off"]),
        (LIST + "w_1 3\n", ["line 13", "twice"]),
        (LIST.replace("3.8", "3.8m"), ["line 9", "not a number"]),
        (LIST.replace("3.8", "nan"), ["w_3", "finite"]),
        ("c x\ns mip 3 4 o 6\n", ["-o"]),
        ('{"version": 2, "boxes": []}', ["newer"]),
        ('{"boxes": [{"name": "1", "x": 0, "y": 0, "width": NaN, "height": 1}]}', ["boxes[0].width", "finite"]),
        ('{"floor": {}, "flows": [], "boxes": []}', ["an instance, not a layout"]),
    ],
)
def test_bad_files(text, saying, tmp_path):
    (path := tmp_path / "answer").write_text(text)
    refused("check", "m3", path, saying=["answer", *saying])


def test_a_cut_off_file_names_the_box(tmp_path):
    (path := tmp_path / "a").write_text(LIST.removesuffix("h_3 5\n"))
    no_layout("m3", path, "box '3' has no value for h_3")


GOOD = {
    "Timber store": (0, 2, 6, 7),
    "Panel saw": (6, 2, 3, 7),
    "Assembly": (9, 0, 6, 8),
    "Spray booth": (9, 8, 5, 4),
    "Packing": (0, 9, 8, 3),
    "Dock": (0, 0, 4, 2),
}


def layout_file(folder, changes, **top):
    boxes = [Placement(name, *spot)._asdict() for name, spot in (GOOD | changes).items() if spot]
    (path := folder / "layout.json").write_text(json.dumps({"status": "feasible", "boxes": boxes[::-1], **top}))
    return path


@pytest.mark.parametrize(
    ("changes", "kind", "named", "amount"),
    [
        ({"Spray booth": (13.5, 8, 5, 4)}, "floor", ["Spray booth"], 0.5),
        ({"Assembly": (9, -0.01, 6, 8)}, "floor", ["Assembly"], 0.01),
        ({"Assembly": (8.75, 0, 6, 8)}, "overlap", ["Panel saw", "Assembly"], 0.25),
        ({"Assembly": (9, 0, 5.97, 8)}, "area", ["Assembly"], 0.005),
        ({"Spray booth": (9, 8, 8, 2.5)}, "shape", ["Spray booth"], 1.7),
        ({"Packing": (0, 9, 8.7, 2.8)}, "shape", ["Packing"], 8.7 / 2.8 - 3),
        ({"Panel saw": (6, 1, 3, 7.5)}, "shape", ["Panel saw"], 0.5),
        (
            {"Timber store": (14.2, 0, 3.5, 12), "Assembly": (0, 2, 6, 8), "Packing": (9, 0, 4, 6)},
            "shape",
            ["Timber store"],
            0.5,
        ),
        ({"Dock": (1, 0, 4, 2)}, "position", ["Dock"], 1),
        ({"Packing": (8, 12, -8, -3)}, "shape", ["Packing"], 0),
    ],
)
def test_each_spoilt_layout_names_its_box(changes, kind, named, amount, tmp_path):
    [violation] = verdict("workshop", path := layout_file(tmp_path, changes))["violations"]
    assert (violation["kind"], violation["boxes"], violation["amount"]) == (kind, named, pytest.approx(amount))
    assert all(repr(name) in cli("check", "workshop", path).stdout for name in named)


def test_cost_missing_boxes_and_tolerances(tmp_path):
    by_hand = 9 * 5.5 + 14 * 4.5 + 12 * 6 + 7 * 6.5 + 2 * 14.5 + 7 * 8 + 8 * 11.5
    assert verdict("workshop", layout_file(tmp_path, {}, cost=by_hand, later_key=1))["valid"]
    assert verdict("workshop", layout_file(tmp_path, {}, cost=by_hand - 1))["violations"][0]["kind"] == "cost"
    no_layout("workshop", layout_file(tmp_path, {"Dock": None}), "lacks 'Dock'")
    no_layout("m3", layout_file(tmp_path, {}), "another instance")
    small = layout_file(tmp_path, {"Assembly": (9, 0, 5.997, 8)})
    assert verdict("workshop", small)["valid"] and not verdict("workshop", small, "--area-tol", 1e-6)["valid"]
    assert not verdict("workshop", small, "--aspect", 2)["valid"]


def test_specks_on_top_of_each_other_are_seen():
    specks = Layout([Placement(name, 1, 1, 5e-6, 5e-6) for name in "12"])
    assert [v.kind for v in flpgen.check(plain(9, 9, [2.5e-11] * 2, max_aspect=1), specks).violations] == ["overlap"]


def test_a_layout_of_format_version_1_opens():
    assert verdict("workshop", DATA / "layout-v1.json", "--area-tol", 1e-6)["valid"]


@settings(max_examples=200)
@given(st.lists(st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 3)] * 2), min_size=2, max_size=4))
def test_overlaps_are_those_of_the_unit_squares(spots):
    names = [f"b{k}" for k in range(len(spots))]
    instance = replace(plain(8, 8, [1]), boxes=[Box(n, w * h) for n, (_, _, w, h) in zip(names, spots, strict=True)])
    report = flpgen.check(instance, Layout([Placement(n, *spot) for n, spot in zip(names, spots, strict=True)]))
    cells = [{(x + a, y + b) for a in range(w) for b in range(h)} for x, y, w, h in spots]
    expected = {(names[i], names[j]) for j in range(len(spots)) for i in range(j) if cells[i] & cells[j]}
    assert {violation.boxes for violation in report.violations} == expected


def test_overlaps_are_found_in_order_among_many_boxes():
    """Unit squares in a row, of which each of the last 40 is put on an earlier one."""
    places = [Placement(str(k), k if k < 60 else 99 - k, 0, 1, 1) for k in range(100)]
    instance = flpgen.Instance((100, 1), [Box(place.name, 1) for place in places])
    found = [fault.boxes for fault in flpgen.check(instance, Layout(places)).violations]
    assert found == [(str(k), str(99 - k)) for k in range(40)]
