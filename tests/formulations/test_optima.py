"""Real solvers read the written files and reach published optima."""

import pytest
from helpers import FORMULATIONS, OPTIMA, export, optimum, plain, random_instance

READERS = [(s, f) for s in ("mip", "cbc", "highs", "scip", "glpk") for f in ("mps", "lp")] + [("lp_solve", "mps")]


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "format"), READERS)
def test_solvers_agree_on_m6(solver, format, tmp_path):
    assert optimum(export("m6", tmp_path / f"a.{format}"), solver) == pytest.approx(OPTIMA["m6"], rel=2e-6)


@pytest.mark.parametrize(("solver", "format"), READERS)
def test_solvers_agree_on_every_kind_of_row_and_bound(solver, format, tmp_path):
    for seed, options in enumerate(
        [
            {"approach": "RU+VI3"},
            {"approach": "SP+VI3", "area": "folded", "area_tol": 1e-5},
            {"formulation": "extended", "area": "inner"},
            {"approach": "U+", "relax": True},
        ]
    ):
        instance = random_instance(seed, rules=True)
        expected = optimum(export(instance, tmp_path / "reference.mps", **options))
        found = optimum(export(instance, tmp_path / f"a.{format}", **options), solver)
        assert found == pytest.approx(expected, rel=1e-5), options


@pytest.mark.parametrize(("solver", "format"), READERS)
def test_one_box_and_no_flows_are_read_by_all(solver, format, tmp_path):
    for instance in (plain(4, 4, [3]), plain(4, 4, [3, 4, 2])):
        for approach in ("auto", "RU+VI3"):
            assert optimum(export(instance, tmp_path / f"a.{format}", approach=approach), solver) == 0


@pytest.mark.parametrize("name", ["m3", pytest.param("m6", marks=pytest.mark.slow)])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_formulation_gives_the_published_optimum(name, formulation, tmp_path):
    path = export(name, tmp_path / "a.mps.gz", formulation=formulation, area="folded", area_tol=1e-6)
    assert optimum(path) == pytest.approx(OPTIMA[name], rel=3e-6)


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("format", ["mps", "lp"])
def test_scip_gives_the_published_optimum_from_the_cone(name, format, tmp_path):
    assert optimum(export(name, tmp_path / f"a.{format}", area="cone"), "scip") == pytest.approx(OPTIMA[name], rel=3e-6)


@pytest.mark.parametrize("solver", ["cbc", "mip"])
@pytest.mark.parametrize("format", ["mps", "lp"])
def test_cbc_refuses_the_cone_rather_than_misread_it(solver, format, tmp_path):
    path = export("m3", tmp_path / f"a.{format}", area="cone")
    with pytest.raises((AssertionError, FileNotFoundError)):
        optimum(path, solver)


@pytest.mark.parametrize(
    "codes",
    [
        [(1, 1), (0, 0), (0, 1), (1, 0)],
        [(0, 1), (1, 1), (0, 0), (1, 0)],
        [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)],
        [(1, 0, 0, 0, 1), (0, 1, 0, 0, 1), (0, 0, 1, 0, 1), (0, 0, 0, 1, 1)],
    ],
)
def test_any_four_distinct_codes_give_the_optimum(codes, tmp_path):
    for seed in range(3):
        instance = random_instance(seed)
        expected = optimum(export(instance, tmp_path / "a.mps", formulation="bigm", symmetry_breaking=False))
        found = optimum(export(instance, tmp_path / "a.lp", codes=codes, cuts="b2,obj2,multi2,multi7"))
        assert found == pytest.approx(expected, rel=1e-5)
