"""Tiling, swaps of equal boxes, and insertions in a single row."""

import random
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from single_rows import by_enumeration, full_grid, random_flows, random_row, upright

import flpgen
from flpgen import Apart, Box, Floor, Instance, Rectangle, Terminal
from flpgen.exact.problem import cost
from flpgen.exact.scaling import Scaled
from flpgen.runtime.steps import finish, within
from flpgen.search.incumbent import Incumbent
from flpgen.search.local_search.insertions import Insertions
from flpgen.search.local_search.reheating import reheat
from flpgen.search.local_search.swaps import Swaps, equal_boxes
from flpgen.search.searcher import Searcher, partners_of


def first_layout(instance, work=1e9):
    """The searcher, once it has one."""
    best = Incumbent(Scaled(instance))
    searcher = Searcher(best, partners_of(best.scaled), 0, 0)
    finish(within(work, searcher.steps()), lambda: bool(best.layout))
    assert best.layout and flpgen.check(instance, best.layout).valid
    return searcher


def moves_of(searcher):
    partners, rng = searcher.lns.partners, np.random.default_rng(0)
    if searcher.row:
        return Insertions(searcher.scaled, searcher.row, partners, rng)
    return Swaps(searcher.problem, partners, searcher.equal_boxes, rng)


def mixed_plant(seed):
    """Two kinds of machine and equal rooms, beside a gate, a pinned twin, a zone and a rule."""
    rng = random.Random(seed)
    boxes = [Box(f"lathe {k}", width=3, height=2) for k in range(6)] + [Box(f"room {k}", 8, 2) for k in range(3)]
    boxes += [Box("saw", width=1, height=2, rotate=True), Box("drill", width=2, height=1, rotate=True), Box("store", 9)]
    boxes[0], boxes[1] = replace(boxes[0], x=0, y=0), replace(boxes[1], zone=Rectangle(8, 0, 8, 6))
    more = {"distance": ["manhattan", "euclidean"][seed % 2], "clearance": 0.3, "rules": [Apart(2, [11], 3)]}
    return Instance(Floor(16, 12), boxes, random_flows(rng, 13), 3, terminals=[Terminal("gate", 16, 5)], **more)


GRIDS = {
    "squares": full_grid(10, 10),
    "machines": full_grid(9, 9, 3, 2),
    "a clearance": full_grid(13, 5, 0.7, 1.1, clearance=0.3),
    "lying": full_grid(7, 11, 3, 2, rotate=True),
    "standing": full_grid(7, 11, 2, 3, rotate=True),
    "standing, with a place to spare": replace(full_grid(7, 11, 2, 3, rotate=True), floor=Floor(14, 33.5)),
    "a pillar": replace(full_grid(9, 11), floor=Floor(10, 10), blocked=[Rectangle(4, 6, 1, 1)]),
    "typed to a few digits": replace(full_grid(9, 9, 0.3333333334, 1), floor=Floor(3, 9)),
    "two sizes": Instance(Floor(12, 9), [Box(str(k), width=1 + (k < 30), height=1) for k in range(78)]),
    "the largest": full_grid(30, 30),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_boxes_that_tile_their_floor_get_a_layout_at_once(kind):
    first_layout(GRIDS[kind], work=1e7)


def test_only_boxes_with_the_same_size_and_rules_are_swapped():
    scaled = Scaled(mixed_plant(0))
    assert sorted(sorted(scaled.order[boxes]) for boxes in equal_boxes(scaled)) == [[3, 4, 5], [6, 7, 8], [9, 10]]


@pytest.mark.parametrize("seed", range(6))
def test_moves_keep_a_layout_valid_and_never_raise_its_cost_when_cold(seed):
    row = random_row(seed, 12)
    instance = mixed_plant(seed) if seed < 3 else upright(row) if seed % 2 else row
    searcher = first_layout(instance)
    moves, costs = moves_of(searcher), []
    moves.begin(searcher.incumbent.edges)
    for _ in range(10):
        moves.walk(30, 1.0)
        costs.append([cost(searcher.problem, moves.edges())])
        for _ in range(15):
            moves.walk(1, 0.0)
            costs[-1].append(cost(searcher.problem, moves.edges()))
        assert searcher.incumbent.if_valid(moves.edges())
    assert np.diff(costs).max() < 1e-12 and np.diff(costs).min() < -1e-6


def reheated(instance):
    searcher = first_layout(instance)
    finish(within(2e7, reheat(searcher.incumbent, searcher.lns.partners, moves_of(searcher), searcher.rng)))
    return flpgen.check(instance, searcher.incumbent.layout).cost


@pytest.mark.parametrize("seed", range(4))
def test_insertions_find_the_best_order(seed):
    row = random_row(seed, 6)
    assert reheated(row) == pytest.approx(by_enumeration(row))


def test_swaps_find_the_best_assignment():
    grid, cells = full_grid(3, 2, 3, 2), [(3 * x, 2 * y) for x in range(3) for y in range(2)]
    costs = [sum(w * np.abs(np.subtract(at[i], at[j])).sum() for i, j, w in grid.flows) for at in permutations(cells)]
    assert reheated(grid) == pytest.approx(min(costs))


def test_swaps_find_a_planted_grid():
    """Only neighbours have flow, so no layout can cost less."""
    cells = random.Random(0).sample([(x, y) for x in range(5) for y in range(4)], 20)
    pairs = [(i, j) for i, j in combinations(range(20), 2) if np.abs(np.subtract(cells[i], cells[j])).sum() == 1]
    assert reheated(replace(full_grid(5, 4), flows=[(i, j, 1) for i, j in pairs])) == pytest.approx(len(pairs))
