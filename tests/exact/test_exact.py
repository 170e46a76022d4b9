"""The tree finds the optimum that a MIP solver does, and its bounds hold whatever its simplex method makes."""

import math

import numpy as np
import pytest
from cases import disagreement, mip_optimum, small_case
from helpers import OPTIMA, plain
from internals import search

import flpgen
from flpgen import Box, Floor, Flow, Instance
from flpgen.exact.proof import Proof, Prover, most_threads
from flpgen.exact.scaling import Scaled

#: MINLPLib's proven optimum.
FO7 = 20.72982507


@pytest.mark.parametrize("seed", range(40))
def test_a_mip_solver_agrees(seed):
    instance = small_case(seed)
    assert disagreement(instance, mip_optimum(instance)) is None


def test_those_cases_mix_every_rule():
    cases = [small_case(seed) for seed in range(40)]
    kinds = {
        "turning": lambda case: case.turnable.any(),
        "pinned area": lambda case: (case.pinned & case.soft).any(),
        "pinned size": lambda case: (case.pinned & ~case.soft).any(),
        "least side": lambda case: any(box.min_side for box in case.boxes),
        "full": lambda case: case.fill > 1 - 1e-9,
        "no flows": lambda case: not case.flows,
        "tiny": lambda case: max(case.floor) < 1e-3,
        "huge": lambda case: max(case.floor) > 1e6,
        "infeasible": lambda case: flpgen.solve(case).status == "infeasible",
    }
    assert [kind for kind, test in kinds.items() if not any(map(test, cases))] == []


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("error", [1e-9, 1e-4, 0.1, 10, math.nan])
def test_the_bound_holds_with_a_spoilt_inverse(name, error):
    """The cutoff is above the optimum, so a node that was wrongly dropped would lift the bound above it too."""
    rng = np.random.default_rng(0)

    def spoil(state):
        slots = state.stack[: state.workspace.counters[0]["open"]]
        state.inverse[slots] += error * rng.normal(size=state.inverse[slots].shape)

    _, bound = search(flpgen.read_instance(name), spoil, cutoff=1.2 * OPTIMA[name])
    assert bound <= OPTIMA[name] * (1 + 1e-6)
    assert error != 1e-9 or bound >= OPTIMA[name] * (1 - 1e-4)


def test_a_simplex_method_that_claims_too_much_is_not_believed():
    def spoil(state):
        state.nodes["objective"] *= 3
        state.y[:] *= 3

    assert search(flpgen.read_instance("m6"), spoil, cutoff=1.2 * OPTIMA["m6"])[1] <= OPTIMA["m6"] * (1 + 1e-6)


def test_a_tree_that_runs_out_of_memory_keeps_a_true_bound():
    assert 0 < search(flpgen.read_instance("fo7"), slots=8)[1] < FO7 * 0.99
    assert search(flpgen.read_instance("fo7")) == pytest.approx((FO7, FO7), rel=1e-6)


@pytest.mark.parametrize("threads", [1, 4])
def test_workers_that_take_turns_share_one_proof(threads):
    """With a cutoff below the optimum, the bound must rise in stages to between the two."""
    scaled = Scaled(flpgen.read_instance("apte"))
    target, offered = 0.95 * 188631.01 / scaled.cost, []
    proof = Proof(scaled.problem, threads, math.inf, lambda: target)
    workers, bounds, busy = [Prover(proof, offered.append).step for _ in range(threads)], [proof.bound], set()
    while not proof.finished:
        busy |= {k for k, worker in enumerate(workers) if worker()}
        bounds.append(proof.bound)
    assert len(busy) == threads and not offered
    assert bounds == sorted(bounds) and len(set(bounds)) > 2
    assert target * (1 - 1e-6) <= proof.bound <= 188631.01 / scaled.cost


@pytest.mark.parametrize("jobs", [1, 5])
@pytest.mark.parametrize(("name", "optimum"), [("fo7", FO7), ("apte", 188631.01)])
def test_the_tree_alone_reaches_published_optima(name, optimum, jobs):
    result = flpgen.solve(flpgen.read_instance(name), start=False, jobs=jobs)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert optimum * (1 - 3e-6) <= result.bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize(("floor", "status"), [(10, "optimal"), (9.99, "infeasible")])
def test_a_floor_that_is_short_only_by_rounding_is_not_called_infeasible(floor, status):
    """Three boxes in a row exceed 10 by 2e-7, which `check` lets pass."""
    boxes = [Box(name, width=3.3333334, height=1) for name in "abc"]
    instance = Instance(Floor(floor, 1.5), boxes, [Flow(0, 1, 1)])
    result = flpgen.solve(instance)
    assert result.status == status and (status == "infeasible" or flpgen.check(instance, result.layout).valid)


def test_only_fixed_boxes():
    boxes = [Box("a", width=2, height=2, x=0, y=0), Box("b", width=2, height=2, x=4, y=1)]
    result = flpgen.solve(Instance(Floor(9, 9), boxes, [Flow(0, 1, 3)]))
    assert (result.status, result.cost, result.bound) == ("optimal", pytest.approx(15), pytest.approx(15))


def test_a_tree_that_would_not_fit_gives_the_pairs_bound():
    """Unit squares are at least 1 apart."""
    instance = plain(20, 20, [1] * 120, [(k, (7 * k + 1) % 120, 1) for k in range(120)], max_aspect=1)
    assert most_threads(Scaled(instance).problem) == 0
    result = flpgen.solve(instance, time_limit=1, start=False)
    assert result.layout and result.bound == pytest.approx(sum(flow.weight for flow in instance.flows))
