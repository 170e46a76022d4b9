"""A proof ends at the same optimum however its tasks are cut short, lost, repeated, saved and resumed."""

import hashlib
import math
import random
from collections import Counter

import pytest
from buildings import ruled_case
from cases import mip_optimum, site_case, small_case
from helpers import OPTIMA

import flpgen
from flpgen.builtin.checkpoint import Checkpoint, Saved
from flpgen.exact import stages, tasks
from flpgen.exact.proof import Proof, Prover
from flpgen.exact.scaling import Scaled
from flpgen.exact.tasks import Outcome, Runner, Task, whole_tree
from flpgen.runtime.steps import finish
from flpgen.search.incumbent import Incumbent

CASES = [(small_case, seed) for seed in (0, 1, 2, 4, 5, 6, 7, 8)] + [(site_case, seed) for seed in (1, 3)]
CASES += [(ruled_case, seed) for seed in (7, *range(10, 18), 19, 20)]


@pytest.fixture
def tiny_slices(monkeypatch):
    """So that even a tree of a few nodes is cut into tasks, and split."""
    monkeypatch.setattr(tasks, "_SLICE", 300)
    monkeypatch.setattr(stages, "_WORTH_SPLITTING", 2e4)
    monkeypatch.setattr(stages, "_SPLITTING_SHARE", 3.0)


class Unreliable:
    """A run whose workers lose tasks, do them twice, and answer late. It begins from the checkpoint."""

    def __init__(self, instance, path, rng):
        self.rng, self.file, self.best = rng, Checkpoint(path, instance, 1e-6), Incumbent(Scaled(instance))
        if layout := self.file.saved.layout:
            self.best.offer(self.best.scaled.edges(layout))
        self.proof = Proof(self.best.scaled.problem, 3, math.inf, self.cutoff, self.file.saved.node_pool)
        self.out = []

    def cutoff(self):
        return self.best.cost * (1 - 1e-6)

    @property
    def bound(self):
        return self.proof.bound * self.best.scaled.cost

    def save(self):
        self.file.write(Saved(1, 0.0, False, self.best.layout, self.bound, self.proof.node_pool()), self.best.scaled)

    def act(self, work):
        rng = self.rng
        if len(self.out) < 4 and (task := self.proof.take(rng.randint(1, 4), work * rng.random() ** 3)):
            self.out.append(task)
            if rng.random() < 0.5:
                return "split" if task.parts else "sent"
        task = self.out.pop(rng.randrange(len(self.out)))
        fate = rng.choice(["lost", "late", "repeated", "done", "done", "done"])
        if fate in ("lost", "late"):
            self.proof.drop(task)
        if fate == "late":
            # If this were believed, it would close subtrees that nobody has searched.
            self.proof.settle(task, Outcome([]))
        if fate in ("repeated", "done"):
            runner = Runner(self.proof.problem, self.cutoff, self.best.offer)
            self.proof.settle(task, finish(runner.run(task, lambda: False)))
        if fate == "repeated":
            self.out.append(task)
        return fate


def prove_unreliably(instance, optimum, path, seed, work, stops):
    rng, events = random.Random(seed), Counter()
    run = Unreliable(instance, path, rng)
    while not run.proof.finished:
        events[run.act(work)] += 1
        assert optimum is None or run.bound <= optimum * (1 + 5e-6)
        if rng.random() < stops:
            run.save()
        if rng.random() < stops:
            run = Unreliable(instance, path, rng)
            events["resumed"] += bool(run.file.saved.node_pool)
    if optimum is None:
        assert run.bound == math.inf and not run.best.layout
    else:
        assert flpgen.check(instance, run.best.layout, area_tol=1e-6).cost == pytest.approx(optimum, rel=2e-5)
        assert run.bound >= optimum * (1 - 2e-5)
    return events


@pytest.mark.slow
def test_it_ends_at_the_optimum_of_a_mip_solver(tiny_slices, tmp_path):
    events, instances = Counter(), [make(seed) for make, seed in CASES]
    for number, instance in enumerate(instances):
        optimum = mip_optimum(instance)
        events += prove_unreliably(instance, optimum, tmp_path / f"{number}.json", number, 5e3, 0.15)
        events["infeasible"] += optimum is None
    assert min(events[kind] for kind in ("lost", "late", "repeated", "resumed", "split", "infeasible")) > 1
    assert any(case.turnable.any() for case in instances) and any(case.pinned.any() for case in instances)


@pytest.mark.parametrize(("name", "optimum", "work"), [("m6", OPTIMA["m6"], 5e4), ("fo7", 20.72982507, 4e6)])
def test_and_at_minlplibs_optima(name, optimum, work, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_SLICE", int(work / 20))
    events = prove_unreliably(flpgen.read_instance(name), optimum, tmp_path / "a.json", 0, work, 0.05)
    assert events["resumed"] and events["lost"]


def test_a_layout_that_is_refused_holds_the_bound_down_across_a_resume(tiny_slices, tmp_path):
    instance, rng = flpgen.read_instance("m3"), random.Random(0)
    run = Unreliable(instance, tmp_path / "a.json", rng)
    while not run.proof.finished:
        run.best.offer = lambda edges: None
        run.act(1)
        run.save()
        run = Unreliable(instance, tmp_path / "a.json", rng)
    assert not run.best.layout and run.bound == pytest.approx(OPTIMA["m3"], rel=1e-6)


def test_the_forecast_of_a_dealt_stage_is_near_the_truth(monkeypatch):
    """In counted work, from a third to two thirds of the way through the whole proof."""
    monkeypatch.setattr(stages, "_WORTH_SPLITTING", 1e8)
    monkeypatch.setattr(stages, "_SPLITTING_SHARE", 0.1)
    monkeypatch.setattr("flpgen.exact.proof._THREAD_TASK", 1e7)
    scaled = Scaled(flpgen.read_instance("xerox"))
    proof, seen = Proof(scaled.problem, 1, math.inf, lambda: 352400 / scaled.cost), []
    prover = Prover(proof, print)
    while not proof.finished:
        prover.step()
        node_pool = proof.node_pool()
        spent = sum(stage.work for stage in node_pool.ended) + node_pool.stage.work
        seen.append((spent, (proof.forecast.seconds or 0) * proof.pace, proof.forecast.share))
    middle = [(left / (spent - by), share) for by, left, share in seen if spent / 3 < by < 2 * spent / 3]
    assert len(middle) > 20 and all(1 / 2 < ratio < 2 and 0.1 < share < 0.8 for ratio, share in middle)


def test_a_change_of_the_tree_needs_a_new_number():
    """If this fails, stored subtrees may mean something else now. Raise TREE, and enter its fingerprint."""
    shapes = []
    for instance in (flpgen.read_instance("hp"), small_case(3), ruled_case(8), ruled_case(10), ruled_case(12)):
        scaled = Scaled(instance)
        runner = Runner(scaled.relaxed(1e-4), lambda: math.inf, lambda edges: None)
        parts = finish(runner.run(Task([whole_tree(scaled.problem)], math.inf, math.inf, 6), lambda: False)).left
        constraints = [
            ([(a, b, round(least, 6) + 0.0) for a, b, least in part.constraints.tolist()], part.symmetry)
            for part in parts
        ]
        shapes.append((scaled.order.tolist(), f"{scaled.cost:.6g}", sorted(constraints)))
    assert hashlib.sha256(repr(shapes).encode()).hexdigest()[:16] == {2: "c7d9c741e0ee4956"}[tasks.TREE]


def test_a_first_stage_that_was_planned_on_a_poor_layout_begins_anew():
    """Or it would be the whole proof, and give no bound until its end."""
    scaled = Scaled(flpgen.read_instance("m6"))
    costs = [10 * OPTIMA["m6"] / scaled.cost]
    proof = Proof(scaled.problem, 1, math.inf, lambda: costs[-1])
    first = proof.take(1, 1e6)
    costs.append(OPTIMA["m6"] / scaled.cost)
    assert first.cutoff > costs[-1] and proof.wants_back(first)
    assert proof.bound < proof.take(1, 1e6).cutoff < (proof.bound + costs[-1]) / 2
