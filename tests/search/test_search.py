"""The search gives a valid layout for any plant, and each of its parts keeps its promise."""

from dataclasses import replace

import numpy as np
import pytest
from cases import first_layout, plant
from helpers import ROOT, cli, quick_layout, sample

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout
from flpgen.exact.problem import cost
from flpgen.exact.scaling import Scaled
from flpgen.runtime.steps import finish
from flpgen.search.legalisation.conic import place_many
from flpgen.search.legalisation.packing import pack
from flpgen.search.legalisation.repair import repaired
from flpgen.search.local_search.large_neighbourhood import NeighbourhoodSearch
from flpgen.search.random_numbers import seeded
from flpgen.search.searcher import partners_of
from flpgen.search.slicing import trees
from flpgen.search.slicing.annealing import STRICT, anneal
from flpgen.search.slicing.bisection import group_by_size
from flpgen.search.slicing.floorplan import Order, slicing_floorplan
from flpgen.search.starts import repair


def valid(instance, layout):
    return layout is not None and flpgen.check(instance, layout, area_tol=1e-6).valid


def cost_of(instance, layout):
    return flpgen.check(instance, layout).cost


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_built_around_a_layout_gets_one(seed):
    instance, known = plant(seed)
    assert valid(instance, known) and instance.pinned.any()
    assert valid(instance, first_layout(instance, time_limit=60))


@pytest.mark.parametrize("name", ["columns-small", "columns-large", "two-pins", "forty"])
def test_the_sample_plants_get_a_start(name):
    instance = flpgen.read_instance(sample(f"plants/{name}.json"))
    assert valid(instance, quick_layout(instance))


def test_a_large_plant_with_columns_and_machines_gets_a_layout():
    base = flpgen.generate(400, density=0.01)
    machines = [Box(b.name, width=b.area**0.5 / 2, height=2 * b.area**0.5, rotate=True) for b in base.boxes[:150]]
    columns = [Box(f"column {k}", width=0.5, height=0.5, x=9 * (k % 6) + 5, y=9 * (k // 6) + 5) for k in range(30)]
    instance = replace(base, boxes=[*machines, *base.boxes[150:], *columns])
    assert valid(instance, quick_layout(instance))


def test_a_full_floor_with_a_fixed_box_gets_a_layout():
    """The dock takes a whole side, and 20 boxes fill the rest."""
    base = flpgen.generate(20, fill=1)
    width, height = base.floor
    dock = Box("dock", width=2, height=height, x=width, y=0)
    instance = replace(base, floor=Floor(width + 2, height), boxes=[*base.boxes, dock])
    assert valid(instance, first_layout(instance, time_limit=60))


@pytest.mark.parametrize("seed", range(6))
def test_each_move_of_the_neighbourhood_search_is_valid_and_costs_what_it_says(seed):
    """The plants have up to 100 boxes, so some are improved through windows."""
    instance, known = plant(seed)
    scaled, offered = Scaled(instance), []
    lns = NeighbourhoodSearch(scaled.problem, partners_of(scaled), np.random.default_rng(seed))
    finish(lns.improve(scaled.edges(known), 1e8, 0.1, offered.append))
    layouts = [scaled.layout(edges) for edges in offered]
    costs = [cost_of(instance, layout) for layout in [known, *layouts]]
    assert layouts and all(valid(instance, layout) for layout in layouts) and costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(cost(scaled.problem, offered[-1]) * scaled.cost)


@pytest.mark.parametrize("seed", range(6))
def test_a_packing_needs_no_mending(seed):
    instance = plant(seed)[0]
    scaled = Scaled(instance)
    edges = finish(pack(scaled.problem, None, 2000, np.random.default_rng(seed)))
    assert valid(instance, scaled.layout(edges)) and scaled.exact(edges) == pytest.approx(edges, abs=1e-9)


@pytest.mark.parametrize("boxes", [2, 3, 9, 40])
def test_annealing_keeps_a_tree_that_tiles_the_floor(boxes):
    instance = flpgen.generate(boxes, fill=1).with_aspect(50)
    scaled = Scaled(instance)
    tree = trees.make_tree(np.zeros(2 * boxes - 1, np.intp), np.array([0, scaled.floor[0], 0, scaled.floor[1]]))
    group_by_size(scaled.problem, tree)
    trees.lay_out(scaled.problem, tree, before := np.zeros((boxes, 4)))
    finish(anneal(scaled.problem, tree, 20_000, STRICT, False, seeded(np.random.default_rng(0))))
    trees.lay_out(scaled.problem, tree, after := np.zeros((boxes, 4)))
    assert sorted(tree.tokens[tree.tokens >= 0]) == list(range(boxes)) and valid(instance, scaled.layout(after))
    assert cost(scaled.problem, after) <= cost(scaled.problem, before) * (1 if boxes < 9 else 0.9)


def test_a_floorplan_of_many_boxes_finds_a_grid():
    """Squares joined as a 12 x 12 grid cost 1 a flow at best, and 8 a flow in a random order."""
    flows = [Flow(k, k + 1, 1) for k in range(144) if k % 12 < 11] + [Flow(k, k + 12, 1) for k in range(132)]
    scaled = Scaled(Instance(Floor(12, 12), [Box(str(k), 1) for k in range(144)], flows, 4))
    edges, fits = finish(slicing_floorplan(scaled.problem, 30, True, Order.BY_CHANCE, np.random.default_rng(0)))
    assert fits and cost(scaled.problem, edges) * scaled.cost < 2 * len(flows)


@pytest.mark.parametrize("boxes", [12, 150])
def test_a_rough_layout_is_mended_at_any_size(boxes):
    """Each box is 2% too wide for its place, so it overlaps its neighbours."""
    instance = flpgen.generate(boxes, density=4 / boxes)
    good = quick_layout(instance)
    rough = Layout([box._replace(x=box.x - 0.01 * box.width, width=1.02 * box.width) for box in good.boxes])
    mended = repair(instance, rough)
    assert not valid(instance, rough) and valid(instance, mended)
    assert cost_of(instance, mended) <= cost_of(instance, good) * 1.01


@pytest.mark.parametrize("seed", range(4))
def test_clarabel_and_the_tree_place_a_plant_alike(seed):
    instance, known = plant(seed)
    scaled = Scaled(instance)
    by_tree = finish(repaired(scaled.problem, scaled.edges(known), 1, np.random.default_rng(0)))
    by_cone = place_many(scaled.problem, scaled.edges(known), lambda: False)
    assert valid(instance, scaled.layout(by_cone))
    assert cost(scaled.problem, by_cone) == pytest.approx(cost(scaled.problem, by_tree), rel=1e-6)
    assert place_many(scaled.problem, scaled.edges(known), lambda: True) is None


def test_solve_is_never_worse_than_the_layout_it_is_given():
    instance = flpgen.read_instance("Armour62-1")
    given = flpgen.read_layout(instance, ROOT / "benchmarks/records/Armour62-1.json")
    assert flpgen.solve(instance, start=given, time_limit=0.2).cost <= cost_of(instance, given) * (1 + 1e-6)


def test_an_impossible_start_is_set_aside_aloud():
    instance = flpgen.read_instance("fo7")
    in_a_row = Layout([flpgen.Placement(box.name, 5 * k, 0, 4, 4) for k, box in enumerate(instance.boxes)])
    with pytest.warns(flpgen.FlpgenWarning, match="cannot keep their areas"):
        assert flpgen.solve(instance, start=in_a_row).status == "optimal"


def test_with_no_layout_the_likely_cause_is_named(tmp_path):
    """At most 81 squares of side 1.05 fit, but the tree is too large to say so."""
    boxes = [Box(f"press {k}", width=1.05, height=1.05) for k in range(85)]
    flpgen.write_instance(Instance(Floor(10, 10), boxes), source := tmp_path / "a.json")
    result = cli("solve", source, "--time-limit", 0.5)
    assert result.exit_code == 1 and "unknown" in result.stdout
    assert all(words in result.stderr for words in ("94% full", "fixed sizes of 'press 0'", "--start-from"))
