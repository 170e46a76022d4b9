"""`solve` proves single rows by dynamic programming, and that bound holds whatever else ties the boxes."""

import math
import random
from dataclasses import replace

import pytest
from cases import disagreement, mip_optimum
from helpers import sample
from single_rows import TIES, by_enumeration, lined_up, random_row, tied_row, upright

import flpgen
from flpgen.builtin import single_row
from flpgen.builtin.single_row import RowProof
from flpgen.exact.scaling import Scaled
from flpgen.problem.tolerances import CUT_SLACK, WIDE_SLACK
from flpgen.runtime.steps import finish
from flpgen.search import conflicts
from flpgen.search.incumbent import Incumbent


def programmed(instance, slack=None):
    """The bound of the dynamic program alone, and the layout that it offers."""
    best = Incumbent(Scaled(instance), slack)
    proof = RowProof(best, math.inf)
    while proof.step():
        pass
    return proof.bound * best.scaled.cost, best.layout


@pytest.mark.parametrize("seed", range(20))
def test_the_program_agrees_with_enumeration(seed):
    row = random_row(seed, 3 + seed % 4)
    instance, optimum = upright(row) if seed % 3 == 0 else row, by_enumeration(row)
    bound, layout = programmed(instance)
    assert optimum * (1 - 2e-6) < bound <= optimum
    report = flpgen.check(instance, layout)
    assert report.valid and report.cost == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("slack", [None, WIDE_SLACK])
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_for_a_row_that_uses_all_its_slack(seed, slack):
    row = random_row(seed, 6, spare=0)
    bound, layout = programmed(row, slack)[0], programmed(row)[1]
    best = Incumbent(Scaled(row), slack)
    ranks = {box.name: rank for rank, box in enumerate(sorted(layout.boxes, key=lambda box: box.x))}
    overlap = 0.999 * best.slack * row.floor.width
    best.offer(best.scaled.edges(flpgen.Layout([b._replace(x=b.x - ranks[b.name] * overlap) for b in layout.boxes])))
    assert bound <= flpgen.check(row, best.layout).cost < by_enumeration(row) * (1 - 1e-9)


@pytest.mark.parametrize("tie", TIES)
def test_a_tied_row_agrees_with_a_solver(tie):
    row = tied_row(TIES.index(tie) + 10, tie)
    optimum = mip_optimum(row)
    assert 0 < programmed(row)[0] <= optimum * (1 + 1e-6) and disagreement(row, optimum) is None


@pytest.mark.parametrize(("name", "cost"), [("S11", 6933.5), ("P15", 6305), ("P18", 10650.5), ("H20", 15549)])
def test_the_published_optima(name, cost):
    result = flpgen.solve(sample(f"rows/{name}.txt"), jobs=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-9))


@pytest.mark.parametrize("short", [1e-9, 1e-7, 3e-6])
def test_a_long_row_that_only_just_fits_is_proved(short):
    row = random_row(1, 16, spare=-short)
    result = flpgen.solve(row, jobs=1, start=False)
    fitting = programmed(random_row(1, 16, spare=0))[0]
    assert (result.status, result.cost) == ("optimal", pytest.approx(fitting, rel=1e-4))
    assert flpgen.check(row, result).valid


def test_a_row_that_is_too_long_has_no_layout():
    assert programmed(random_row(1, 40, spare=-1e-4), WIDE_SLACK) == (math.inf, None)
    assert flpgen.solve(random_row(1, 5, spare=-0.01), jobs=1).status == "infeasible"


def test_a_start_progress_and_a_checkpoint(tmp_path, monkeypatch):
    row, path, reports = random_row(2, 17), tmp_path / "proof.json", []
    start = lined_up(row, random.Random(0).sample(range(17), 17))
    first = flpgen.solve(row, start=start, checkpoint=path, time_limit=1e-9, jobs=1)
    assert first.status == "feasible" and first.cost <= first.start.cost * (1 + 1e-9) and first.seconds_left < 1
    proved = flpgen.solve(row, checkpoint=path, progress=lambda *figures: reports.append(figures), jobs=2)
    assert proved.status == "optimal" and reports[-1] == pytest.approx((proved.cost, proved.bound))
    assert all(bound <= proved.cost for _, bound in reports)
    monkeypatch.setattr(single_row, "MOST_BOXES", 0)
    assert flpgen.solve(row, checkpoint=path, time_limit=1e-9, jobs=1).status == "optimal"


def test_ctrl_c_ends_the_program():
    def interrupt(share, seconds):
        if 0 < share < 1:
            raise KeyboardInterrupt

    result = flpgen.solve(random_row(3, 26), forecast=interrupt, jobs=1)
    assert result.status == "feasible" and 0 < result.seconds_left < 10


def test_without_the_memory_the_tree_goes_on(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr(single_row, "best_order", no_memory)
    row = replace(random_row(1, 6), distance="manhattan")
    assert disagreement(row, by_enumeration(row)) is None


def test_a_row_that_is_too_long_is_named_as_such():
    machines = [flpgen.Box(f"m{k}", width=3 + k % 3 / 10, height=3) for k in range(36)]
    result = flpgen.solve(flpgen.Instance(flpgen.Floor(100, 5), machines), jobs=1)
    assert result.status == "infeasible" and "in a single row they are longer than the floor" in result.reason
    assert "and 21 more alone" in result.reason, "the 33 longest are too long, and no 32 are"


def test_counting_finds_a_row_too_long_only_where_the_tree_finds_no_layout(monkeypatch):
    rng, overfull_row, verdicts = random.Random(0), conflicts.overfull_row, set()
    monkeypatch.setattr(conflicts, "overfull_row", lambda *_: None)
    for _ in range(60):
        lengths, gap = [rng.choice([1, 2, 3]) for _ in range(4)], rng.choice([0, 0.25])
        boxes = [flpgen.Box(str(k), width=length, height=rng.choice([2, 3, 3])) for k, length in enumerate(lengths)]
        for k in range(rng.randint(0, 2)):
            boxes[k] = replace(boxes[k], x=sum(lengths[:k]), y=0)
        floor = flpgen.Floor(sum(lengths) + rng.choice([-0.5, 0, 2 * gap, 3 * gap]), 4.25)
        problem = Scaled(flpgen.Instance(floor, boxes, clearance=gap)).relaxed(CUT_SLACK)
        row = overfull_row(problem, whole := conflicts.whole_of(problem))
        verdicts.add((bool(row), finish(conflicts.is_conflict(problem, row or whole, 1e9))))
    assert {(True, True), (False, False)} <= verdicts and (True, False) not in verdicts
