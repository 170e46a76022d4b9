"""A building's rules in the tree and in the files: the two agree, and neither cuts off a layout."""

import math
import re
from dataclasses import replace
from itertools import product

import pytest
from aisles import aisled_case
from buildings import ruled_case, ruled_plant
from cases import breaks_no_row, disagreement, mip_optimum
from helpers import FORMULATIONS, ROOT, cli, export, highs, optimum, quick_layout

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Options, Rectangle
from flpgen.formulations.cuts import CUTS
from flpgen.problem.instance import is_symmetric
from flpgen.problem.units import units

SEEDS = range(7, 21)
SQUARES = [Box(name, width=2, height=2) for name in "abc"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_and_a_mip_solver_agree_under_every_formulation(seed):
    instance = ruled_case(seed)
    assert disagreement(instance, mip_optimum(instance, FORMULATIONS[seed % 7])) is None


def test_those_cases_mix_every_rule():
    kinds = {
        "outline": lambda case: case.outline,
        "blocked": lambda case: case.blocked,
        "wall": lambda case: any(box.wall for box in case.boxes),
        "zone": lambda case: any(box.zone for box in case.boxes),
        "apart": lambda case: any(isinstance(rule, Apart) for rule in case.rules),
        "adjacent": lambda case: any(isinstance(rule, Adjacent) for rule in case.rules),
        "clearance": lambda case: case.clearance,
        "pinned": lambda case: case.pinned.any(),
        "symmetric": is_symmetric,
        "badly scaled": lambda case: units(case).length != 1,
        "infeasible": lambda case: flpgen.solve(case).status == "infeasible",
    }
    assert [kind for kind, test in kinds.items() if not any(test(ruled_case(seed)) for seed in SEEDS)] == []


def squares(a=(), b=(), c=(), floor=(10, 6), **more):
    """With no rules, a and b are twins, and the least cost is 4."""
    boxes = [replace(box, **dict(own)) for box, own in zip(SQUARES, (a, b, c), strict=True)]
    return Instance(Floor(*floor), boxes, [Flow(0, 2, 1), Flow(1, 2, 1)], **more)


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (squares(a={"wall": "right"}, b={"wall": "left"}), 8),
        (squares(a={"wall": ["right", "top"]}, b={"wall": ["left", "bottom"]}), 12),
        (squares(a={"zone": (7, 0, 3, 6)}, c={"zone": (0, 0, 3, 6)}), 8),
        (squares(rules=[Apart("a", "b", 5)]), 7),
        (squares(rules=[Apart("b", None, 1.5)], clearance=1), 6.5),
        (squares(rules=[Apart("a", "c", 7)], floor=(6, 11)), 11),
        (squares(rules=[Adjacent("a", "b", 2)]), 6),
        (squares(rules=[Adjacent("a", "b", 1)]), 5),
        (squares(floor=(10, 2), blocked=[Rectangle(4.5, 1, 0.5, 0.5)], clearance=0.25), 4.75),
        (squares(floor=(5, 5), outline=[(3, 0), (5, 0), (5, 5), (0, 5), (0, 3), (3, 3)], a={"wall": "left"}), 4),
    ],
)
def test_optima_worked_out_by_hand_hold_under_every_symmetry_rule(instance, expected, tmp_path):
    result = flpgen.solve(instance, start=False)
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected))
    for approach in ("auto", "RU+VI"):
        assert optimum(export(instance, tmp_path / "a.lp", approach=approach)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("solver", ["cbc", "glpk", "lp_solve", "scip"])
def test_other_solvers_read_the_rules_alike(solver, tmp_path):
    instance = squares(a={"wall": "any"}, rules=[Adjacent("a", "b", 1)], blocked=[Rectangle(4, 0, 1, 5)])
    assert optimum(export(instance, tmp_path / "a.mps"), solver) == pytest.approx(5, rel=1e-5)


def test_a_single_disjunct_needs_no_binary_and_a_rule_that_always_holds_no_row(tmp_path):
    def size(**rules):
        found = flpgen.info(squares(**rules), Options(symmetry_breaking=False), time_limit=0)
        return found.binaries, found.rows

    binaries, rows = size()
    assert size(a={"zone": (1, 0, 5, 6)}) == (binaries, rows + 2)
    assert size(a={"zone": (0, 0, 10, 6)}) == (binaries, rows)
    # The floor is too low for the gap, so two of its four disjuncts are left.
    assert size(rules=[Apart(0, 1, 3)]) == (binaries + 2, rows + 3)


def test_symmetry_breaking_stays_on_only_under_rules_between_boxes():
    assert Options().resolve(squares(rules=[Apart(0, 1, 3), Adjacent(0, 2)])).symmetry_breaking
    with pytest.warns(flpgen.FlpgenWarning, match="symmetry breaking is off, as a rule about a place"):
        assert not Options().resolve(squares(a={"wall": "top"})).symmetry_breaking


@pytest.mark.parametrize(
    ("case", "seed"), [*product([ruled_case], range(200, 221)), *product([aisled_case], range(200, 207))]
)
def test_a_layout_is_a_solution_of_the_model_with_all_cuts(case, seed):
    formulation = FORMULATIONS[seed % 7]
    while not (layout := quick_layout(instance := case(seed, most=5))):
        seed += 1000
    cuts = [cut for cut in CUTS if cut != "ub-c2" or formulation not in ("gray", "sp", "bldp1")]
    assert breaks_no_row(instance, layout, Options(formulation=formulation, cuts=cuts, cuts_on="all"))
    assert breaks_no_row(instance, layout, Options())


@pytest.mark.parametrize("seed", range(4))
def test_the_layout_that_a_plant_was_built_around_is_not_cut_off(seed):
    assert breaks_no_row(*ruled_plant(seed, 20), Options())


def test_a_start_and_priorities_cover_the_disjuncts(tmp_path):
    dairy, model = flpgen.read_instance("dairy"), tmp_path / "a.mps"
    more = {"solver": "gurobi", "priorities": tmp_path / "a.ord", "start_from": quick_layout(dairy)}
    layout = flpgen.export(dairy, model, start=tmp_path / "a.sol", **more)
    solver = highs(model)
    binaries = {name for name in solver.getLp().col_names_ if name.startswith("z")}
    assert any(name.startswith("zw_") for name in binaries)
    assert {line.split()[0] for line in (tmp_path / "a.ord").read_text().splitlines()} == binaries
    for line in (tmp_path / "a.sol").read_text().splitlines()[1:]:
        name, value = line.split()
        solver.changeColBounds(solver.getColByName(name)[1], float(value), float(value))
    solver.run()
    assert solver.getModelStatus().name == "kOptimal"
    assert math.isclose(solver.getObjectiveValue(), flpgen.check(dairy, layout).cost, rel_tol=1e-7)


@pytest.mark.parametrize("solver", ["builtin", "highs"])
def test_a_box_grows_only_as_far_as_its_rules_need(solver):
    """The hall must span the corridor and face the machine for 3. The others need not grow, and do not."""
    boxes = [Box("hall", 8, wall=["bottom", "top"]), Box("machine", width=3, height=4)]
    boxes += [Box("shelf", 2, wall=["right", "top"]), Box("desk", 2, wall="any")]
    instance = Instance(Floor(20, 5), boxes, [Flow(0, 1, 1)], max_aspect=4, rules=[Adjacent("hall", "machine", 3)])
    layout = flpgen.solve(instance, solver=solver).layout
    assert [box.width * box.height for box in layout.boxes] == pytest.approx([8, 12, 2, 2])
    corner = Instance(Floor(4, 3), [Box("hall", 8, wall=["left", "right", "bottom", "top"])], max_aspect=4)
    with pytest.warns(flpgen.FlpgenWarning, match="exceed their area by up to 50.00%: 'hall'"):
        assert flpgen.solve(corner, solver=solver).layout.boxes[0][1:] == pytest.approx((0, 0, 4, 3))
    assert flpgen.solve(corner.with_aspect(1.5), solver=solver).status == "infeasible"


def test_the_manuals_example_is_solved():
    [example] = re.findall(r"```json\n(.*?)```", (ROOT / "docs/reference/rules.md").read_text(), re.DOTALL)
    assert cli("solve", "-", input=example).stdout.split()[:2] == ["status", "optimal"]
