"""Finding a good layout without a solver, and making a nearly valid one exact.

The effort is a count of steps that depends on the instance alone, so a seed always gives the same layout.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.instance import Instance
from flpgen.layout import relations, slicing
from flpgen.layout.check import check
from flpgen.layout.placed import Layout, cost, to_arrays
from flpgen.layout.polish import polish
from flpgen.layout.problem import Problem

#: The share of its area that a finished box may lack.
AREA_TOL = 1e-6
#: Beyond this many boxes the polish, which is cubic, is not run in the search.
_MOST_POLISHED = 300
#: From this fill on, nearly every valid layout is a slicing one, and the polish can mend no cell.
_FULL = 0.995
_PRICE, _GAP, _NO_OVERLAP = 20.0, 3e-5, 1e-6


class Effort(NamedTuple):
    chains: int
    steps: int
    #: How many arrangements are polished at a time, and in how many rounds.
    brood: int
    rounds: int


def _effort(problem: Problem) -> Effort:
    """A fraction of a second where a solver soon finishes anyway, and a few seconds beyond."""
    n, full = problem.n, problem.instance.fill >= _FULL
    if n <= 8:
        return Effort(32 * n, 4 * n**3 // 3, 4 * n, 1) if full else Effort(8 * n, 3 * n * n, 4 * n, max(1, 3 * n - 13))
    if n <= 30:
        if full:
            return Effort(3200 // n, 2500, 32, 2)
        steps, rounds = (10 * n * n, 7000 // n**2) if n <= 11 else (1500, 4800 // n**2)
        return Effort(1600 // n + 32, steps, 32, rounds)
    # A step takes about this many microseconds for each chain.
    chains, step = max(3, 1200 // n), n * n / 100 + n / 2 + len(problem.weights) / 40
    return Effort(chains, max(5, int(3e6 / (800 + chains * step))), 1, 0)


class _Pool(NamedTuple):
    """Arrangements: each box's rank in the two sequences, and whether it lies flat. Indexed [member, box]."""

    plus: Indices
    minus: Indices
    lying: Mask

    def pick(self, members: Indices | slice) -> _Pool:
        return _Pool(self.plus[members], self.minus[members], self.lying[members])


def find_layout(instance: Instance, seed: int = 0, margin: float = 0.0, effort: float = 1.0) -> Layout | None:
    """A valid layout of low cost, or None. `margin` enlarges the areas; `effort` scales the work."""
    exact = Problem(instance, margin)
    if exact.n == 1:
        return _finish(exact, np.zeros((2, 1, 1), dtype=int), np.array([[False], [True]]))
    problem, rng = exact.rounded(), np.random.default_rng(seed)
    plan = _effort(problem)
    strict = instance.fill >= _FULL or exact.n > 100
    trees = slicing.anneal(problem, plan.chains, max(1, int(plan.steps * effort)), strict, rng)
    sliced = slicing.cells(exact, trees)
    lying = (sliced.sides[0] > sliced.sides[1]).T
    fits = (sliced.sides.transpose(2, 0, 1) >= exact.bounds(lying)[0] * (1 - 1e-12)).all(axis=(1, 2))
    found = [exact.layout(sliced.centres[..., k], sliced.sides[..., k], lying[k]) for k in np.flatnonzero(fits)[:1]]
    if exact.n <= _MOST_POLISHED:
        founders = slice(max(1, min(32 if strict else 200, 2_000_000 // exact.n**3)))
        pool = _Pool(*slicing.sequence_pairs(trees), lying).pick(founders)
        pool = _evolve(problem, pool, plan.brood, int(plan.rounds * effort), rng)
        if polished := _finish(exact, relations.from_sequences(pool.plus, pool.minus), pool.lying):
            found.append(polished)
    return _cheapest(instance, found)


def repair(instance: Instance, layout: Layout, margin: float = 0.0) -> Layout | None:
    """The best layout with exact areas and the same relative positions; None if they allow none."""
    centres, sides = to_arrays(layout)
    # Boxes that lie diagonally can be kept apart along either axis, so two readings are tried.
    readings = [relations.loosest(centres, sides), relations.from_sequences(*relations.sequences(centres, sides))]
    return _finish(Problem(instance, margin), np.array(readings), np.tile(sides[0] > sides[1], (2, 1)))


def _finish(problem: Problem, candidates: Indices, lying: Mask) -> Layout | None:
    done = polish(problem, candidates, lying, price=1e3, gap=1e-10)
    tight = np.flatnonzero(done.overlap < 1e-8)
    return _cheapest(problem.instance, [problem.layout(done.centres[k], done.sides[k], lying[k]) for k in tight])


def _cheapest(instance: Instance, layouts: list[Layout]) -> Layout | None:
    """The first valid layout among those of least cost, where the last digits do not count."""
    best, least = None, np.inf
    for layout in layouts:
        strictly = Layout(layout.boxes, slack=2e-8)
        if cost(instance, layout) < least * (1 - 1e-8) and check(instance, strictly, area_tol=AREA_TOL / 2).valid:
            best, least = layout, cost(instance, layout)
    return best


def _evolve(problem: Problem, pool: _Pool, brood: int, rounds: int, rng: np.random.Generator) -> _Pool:
    """Local search on sequence pairs from the best distinct arrangements. Returns the best few."""
    seen: set[bytes] = set()
    elite, scores, winners, least = pool.pick(slice(0)), np.empty(0), [], np.inf
    for done in range(rounds + 1):
        fresh: list[int] = []
        genes = np.hstack([pool.plus, pool.minus, pool.lying & problem.instance.turnable])
        for k, key in enumerate(member.tobytes() for member in genes):
            if key not in seen and (len(fresh) < brood or not done):
                seen.add(key)
                fresh.append(k)
        if not fresh:
            break
        pool = pool.pick(np.array(fresh))
        size = max(2, round(brood / 2 * (1 - done / max(rounds, 1))))
        cutoff = scores[size - 1] + _GAP if len(scores) >= size else np.inf
        result = polish(problem, relations.from_sequences(pool.plus, pool.minus), pool.lying, _PRICE, _GAP, cutoff)
        valid = np.where(result.overlap < _NO_OVERLAP, result.score, np.inf)
        if valid.min() < least - _GAP:
            least = valid.min()
            winners.append(pool.pick(valid.argmin(axis=0, keepdims=True)))
        # A child takes the place of an equal parent, which lets the search drift across plateaus.
        elite, scores = _together([pool, elite]), np.concatenate([result.score, scores])
        survivors = np.unique(np.round(scores / (4 * _GAP)), return_index=True)[1][:size]
        elite, scores = elite.pick(survivors), scores[survivors]
        pool = _children(problem, elite.pick((rng.random(2 * brood) ** 2 * len(scores)).astype(int)), rng)
    return _together(winners[-2:][::-1] or [elite.pick(slice(1))])


def _together(pools: list[_Pool]) -> _Pool:
    return _Pool(*(np.vstack(parts) for parts in zip(*pools, strict=True)))


def _children(problem: Problem, parents: _Pool, rng: np.random.Generator) -> _Pool:
    """Change each arrangement once: swap two boxes, move one next to another, or nudge one in a sequence."""
    count, n = parents.plus.shape
    each, kind = np.arange(count), rng.random(count)
    box = rng.integers(n, size=count)
    other = (box + rng.integers(1, n, size=count)) % n
    ranks: Floats = np.array([parents.plus, parents.minus], dtype=float)
    own, others = ranks[:, each, box], ranks[:, each, other]
    side = rng.choice([-1.0, 1.0], size=(2, count))
    nudge = side * (rng.geometric(0.45, size=(2, count)) + 0.5) * (np.arange(2)[:, None] == rng.integers(2, size=count))
    swap = kind < 0.25
    ranks[:, each, box] = np.where(swap, others, np.where(kind < 0.55, others + side / 2, own + nudge))
    ranks[:, each, other] = np.where(swap, own, others)
    lying = parents.lying.copy()
    lying[each, box] ^= rng.random(count) < 0.4
    plus, minus = ranks.argsort(axis=2, kind="stable").argsort(axis=2)
    return _Pool(plus, minus, lying)
