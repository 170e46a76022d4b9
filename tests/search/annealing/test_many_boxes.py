"""Many boxes: global placement and annealing on coordinates, held against known layouts and plain geometry."""

import random
import sys
from dataclasses import replace

import numpy as np
import pytest
from buildings import ruled_plant
from cases import plant
from numba.core.dispatcher import Dispatcher
from planted import grid, tiling

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Terminal
from flpgen.exact.problem import centres_of, cost
from flpgen.exact.scaling import Scaled
from flpgen.runtime.steps import finish
from flpgen.search.annealing.moves import metropolis_steps
from flpgen.search.annealing.schedule import anneal_valid, anneal_with_penalties
from flpgen.search.annealing.spatial_index import make_strips
from flpgen.search.annealing.state import make_state
from flpgen.search.global_placement.quadratic import QuadraticPlacement
from flpgen.search.incumbent import Incumbent
from flpgen.search.precompile import warm_up
from flpgen.search.random_numbers import seeded
from flpgen.search.searcher import Searcher, partners_of
from flpgen.search.slicing.floorplan import Order, loose_cells
from flpgen.search.starts import find_layout


def valid_cost(instance, layout):
    report = flpgen.check(instance, layout, area_tol=1e-6)
    assert report.valid, report.violations[:3]
    return report.cost


def searched(instance, work, guide=None):
    """The cost that one searcher reaches with this counted work, which is about nanoseconds."""
    best = Incumbent(scaled := Scaled(instance))
    searcher = Searcher(best, partners_of(scaled), 0, 0, guide and scaled.edges(guide))
    for step in searcher.steps():
        if (work := work - step) < 0:
            break
    searcher.submit()
    return valid_cost(instance, best.final_layout())


def cells_cost(instance):
    scaled = Scaled(instance)
    return (
        cost(scaled.problem, finish(loose_cells(scaled.problem, Order.BY_GRAPH, np.random.default_rng(0))))
        * scaled.cost
    )


def separate_grids():
    """Three grids with no flow between them, and 30 boxes with none at all; and the least cost."""
    boxes, flows = [Box(f"lone {k}", width=1, height=1) for k in range(30)], []
    for side in (12, 8, 5):
        part = grid(side, side)[0]
        flows += [Flow(one + len(boxes), other + len(boxes), weight) for one, other, weight in part.flows]
        boxes += [replace(box, name=f"{box.name} of {side}") for box in part.boxes]
    return Instance(Floor(23, 14), boxes, flows), sum(weight for *_, weight in flows)


def test_a_chain_between_two_terminals_is_placed_at_even_steps():
    flows = [Flow(k, k + 1, 1) for k in range(8)] + [Flow(0, 9, 1), Flow(8, 10, 1)]
    ends = [Terminal("in", 0, 0), Terminal("out", 10, 5)]
    scaled = Scaled(Instance(Floor(10, 5), [Box(str(k), 1) for k in range(9)], flows, terminals=ends))
    optimum = finish(QuadraticPlacement(scaled.problem).optimum(np.zeros((9, 2)))) * scaled.length
    assert optimum == pytest.approx((scaled.order[:9, None] + 1) * [1, 0.5], abs=0.01)


def test_the_lowest_eigenvector_of_a_chain_is_half_a_cosine():
    scaled = Scaled(Instance(Floor(9, 9), [Box(str(k), 1) for k in range(50)], [Flow(k, k + 1, 1) for k in range(49)]))
    eigenvectors = finish(QuadraticPlacement(scaled.problem).eigenvectors(np.random.default_rng(0)))
    assert abs(np.corrcoef(eigenvectors[:, 0], np.cos(np.pi * scaled.order / 49))[0, 1]) > 0.9999


@pytest.mark.parametrize(("columns", "rows"), [(30, 30), (36, 9), (8, 40)])
def test_spectral_placement_unfolds_a_grid_of_any_shape(columns, rows):
    """Force-directed placement from random places ends at over twice the optimum."""
    instance, known = grid(columns, 1, rows)
    assert cells_cost(instance) < 1.7 * valid_cost(instance, known)


@pytest.mark.parametrize("anchor", ["pin", "terminal", "zone"])
@pytest.mark.parametrize("seed", range(2))
def test_anchors_decide_which_way_round_the_boxes_lie(anchor, seed):
    """Two corners of a grid are held, which leaves one of its eight images."""
    instance, known = grid(15, seed)
    boxes, flows, terminals = list(instance.boxes), list(instance.flows), []
    for k, place in enumerate(known.boxes):
        if place.x == 0 and place.y in (0, 14):
            boxes[k] = replace(boxes[k], x=0, y=place.y) if anchor == "pin" else boxes[k]
            boxes[k] = replace(boxes[k], zone=flpgen.Rectangle(0, place.y, 2, 2)) if anchor == "zone" else boxes[k]
            if anchor == "terminal":
                flows.append(Flow(k, len(boxes) + len(terminals), 40))
                terminals.append(Terminal(f"gate {k}", 0, place.y))
    scaled = Scaled(replace(instance, boxes=boxes, flows=flows, terminals=terminals))
    cells = finish(loose_cells(scaled.problem, Order.BY_GRAPH, np.random.default_rng(seed)))
    assert abs(centres_of(cells) - centres_of(scaled.edges(known))).sum(axis=1).mean() * scaled.length < 3


def test_each_group_is_unfolded_by_itself():
    instance, least = separate_grids()
    assert cells_cost(instance) < 1.8 * least


@pytest.mark.parametrize("flows", [[], [Flow(0, 1, 1)], [Flow(0, k, 1) for k in range(1, 60)]], ids=len)
def test_boxes_with_no_flows_or_only_a_star_get_a_layout(flows):
    instance = Instance(Floor(12, 12), [Box(str(k), width=1, height=1) for k in range(60)], flows)
    # About a box there are 4 k places at the distance k.
    least = sum(sorted(k for k in range(1, 7) for _ in range(4 * k))[: len(flows)])
    assert searched(instance, 3e8) <= 1.05 * least


@pytest.mark.parametrize("seed", range(6))
def test_the_strips_follow_every_move(seed):
    instance, known = ruled_plant(seed) if seed % 2 else plant(seed)
    scaled = Scaled(instance)
    problem, before = scaled.problem, scaled.edges(known)
    state = make_state(problem, before, seeded(np.random.default_rng(seed)))
    for field, value in {"temperature": 1.0, "step": 0.5, "target": 1.0, "penalty_growth": 1.0}.items():
        state.run[field] = value
    metropolis_steps(problem, state, 20 * len(problem.boxes), 2**62)
    assert (state.edges != before).any(axis=1).sum() > 0.8 * len(problem.boxes)
    assert (state.strips == make_strips(state.edges[: len(problem.boxes) + problem.obstacles])).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_last_phase_keeps_every_rule_and_lowers_the_cost(seed):
    """It is hot enough to move every box that can, so any violation that it could not see would show."""
    instance, known = ruled_plant(seed) if seed % 2 else plant(seed)
    instance = replace(instance, distance="euclidean") if seed % 3 == 0 else instance
    scaled = Scaled(instance)
    edges = finish(anneal_valid(scaled.problem, scaled.edges(known), 1500, 1.0, np.random.default_rng(seed)))
    assert scaled.exact(edges) == pytest.approx(edges, abs=1e-9)
    assert valid_cost(instance, scaled.layout(edges)) < valid_cost(instance, known)


def test_hard_blocks_on_a_tight_floor_anneal_into_a_layout():
    rng = random.Random(0)
    boxes = [Box(str(k), width=rng.randint(16, 64), height=rng.randint(16, 64), rotate=True) for k in range(80)]
    side = (sum(box.width * box.height for box in boxes) / 0.89) ** 0.5
    instance = Instance(Floor(side, side), boxes, [Flow(k, (k + rng.randint(1, 79)) % 80, 1) for k in [*range(80)] * 3])
    scaled, rng = Scaled(instance), np.random.default_rng(0)
    cells = finish(loose_cells(scaled.problem, Order.BY_GRAPH, rng))
    assert not flpgen.check(instance, scaled.layout(cells)).valid
    edges = finish(anneal_with_penalties(scaled.problem, cells, 3000, 0.2, rng))
    assert valid_cost(instance, scaled.layout(edges)) < cost(scaled.problem, cells) * scaled.cost


@pytest.mark.parametrize(("make", "size", "within"), [(grid, 12, 1.05), (tiling, 200, 1.03), (tiling, 60, 1.0)])
def test_the_search_comes_near_a_known_layout(make, size, within):
    instance, known = make(size, 2)
    assert searched(instance, 8e8) < within * valid_cost(instance, known)


def test_separate_groups_each_come_near_their_optimum():
    instance, least = separate_grids()
    assert searched(instance, 1e9) < 1.15 * least


def test_a_full_floor_is_sliced_from_the_whole_graph():
    instance, known = tiling(300, 2)
    full = replace(
        instance,
        floor=Floor(*(side / 1.05 for side in instance.floor)),
        boxes=[replace(box, max_aspect=10) for box in instance.boxes],
    )
    assert searched(full, 5e8) < 1.25 * valid_cost(instance, known)


def test_many_boxes_need_nothing_compiled_beyond_the_warm_up():
    """It would count against a time limit."""
    warm_up()
    modules = [module for name, module in sys.modules.items() if name.startswith("flpgen.")]
    entries = [value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)]
    before = [len(function.signatures) for function in entries]
    instance, known = ruled_plant(2, 90)
    searched(instance, 6e8, known)
    assert metropolis_steps in entries and [len(function.signatures) for function in entries] == before


def rough_guide(known, shrinking):
    """A 10 x 10 grid's layout, mirrored, shrunk and shaken, so that its boxes overlap and allow no arrangement."""
    rng = random.Random(0)
    places = [((9 - box.x + rng.random()) * shrinking, (box.y + rng.random()) * shrinking) for box in known.boxes]
    return Layout([box._replace(x=x, y=y) for box, (x, y) in zip(known.boxes, places, strict=True)])


def likeness(layout, guide):
    """The lesser of the places' correlations along the two axes."""
    one, other = (np.array([[box.x, box.y] for box in each.boxes]).T for each in (layout, guide))
    return min(np.corrcoef(one[axis], other[axis])[0, 1] for axis in range(2))


def test_a_rough_layout_at_any_scale_guides_the_search(monkeypatch):
    monkeypatch.delattr("flpgen.search.global_placement.spectral.spectral_cells")
    monkeypatch.setattr("flpgen.search.searcher.Searcher._order", lambda *_: Order.BY_CHANCE)
    instance, known = grid(10, 3)
    assert searched(instance, 5e8, rough_guide(known, 0.2)) < 1.05 * valid_cost(instance, known)


def test_solve_and_export_keep_to_a_rough_layout_where_no_flow_is_against_it(tmp_path):
    instance, known = grid(10, 3)
    instance, guide = replace(instance, flows=[]), rough_guide(known, 1.0)
    with pytest.warns(flpgen.FlpgenWarning, match="searching near it"):
        solved = flpgen.solve(instance, start=guide, jobs=1).layout
    with pytest.warns(flpgen.FlpgenWarning, match="searching near it"):
        exported = flpgen.export(instance, tmp_path / "a.lp", start=tmp_path / "a.sol", start_from=guide)
    for layout in (solved, exported):
        assert valid_cost(instance, layout) == 0 and likeness(layout, guide) > 0.8


def test_a_start_of_many_boxes_is_good_and_repeats_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("flpgen.search.starts._MOST_WORK", 4e8)
    monkeypatch.setattr("flpgen.search.starts._SEARCHES", 2)
    instance, known = tiling(100, 4)
    one, two = (find_layout(instance, 7, jobs=jobs) for jobs in (1, 2))
    assert one == two and valid_cost(instance, one) < 1.03 * valid_cost(instance, known)
