"""A building's outline and rules: their spellings, their refusals, their limits, and their part in the hash."""

import json
import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from buildings import ruled_case, ruled_plant
from helpers import SCHEMA, cli, refused
from matplotlib.path import Path

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Instance, Rectangle
from flpgen.library.families import perturb
from flpgen.problem.building import clean_outline, extent, notches
from flpgen.problem.rules import MAX_PAIRS
from flpgen.readers.saving import to_json

L_SHAPE = [[0, 0], [12, 0], [12, 5], [6, 5], [6, 10], [0, 10]]
HALL = {
    "floor": {"outline": L_SHAPE, "blocked": [{"name": "Lift", "x": 0, "y": 8, "width": 2, "height": 2}]},
    "boxes": [{"name": "Saw", "area": 12}, {"name": "Paint", "area": 8}, {"name": "Store", "width": 3, "height": 2}],
    "terminals": [{"name": "Gate", "x": 0, "y": 1}],
    "flows": [{"from": "Saw", "to": "Paint", "weight": 1}],
}


def hall(folder, floor=(), saw=(), store=(), rules=()):
    boxes = [HALL["boxes"][0] | dict(saw), HALL["boxes"][1], HALL["boxes"][2] | dict(store)]
    document = HALL | {"floor": HALL["floor"] | dict(floor), "boxes": boxes, "rules": list(rules)}
    (path := folder / "hall.json").write_text(json.dumps(document))
    return path


def zone(x, y, width, height):
    return {"zone": {"x": x, "y": y, "width": width, "height": height}}


@pytest.mark.parametrize(
    ("change", "saying"),
    [
        (
            {"floor": {"outline": [[0, 0], [12, 0], [11, 5], [0, 5]]}},
            ["floor.outline[2]", "(12, 0) to (11, 5) is slanted"],
        ),
        ({"floor": {"outline": L_SHAPE[:-1]}}, ["floor.outline[4]", "open", "(6, 10) to (0, 0)"]),
        (
            {"floor": {"outline": [[0, 0], [9, 0], [9, 9], [20, 9], [20, 5], [0, 5]]}},
            ["crosses itself", "(9, 0) to (9, 9)"],
        ),
        ({"floor": {"outline": [[0, 0], [9, 0], [9, 9], [20, 9], [20, 20], [9, 20], [9, 9], [0, 9]]}}, ["crosses"]),
        ({"floor": {"outline": [[0, 0], [20, 0], [12, 0], [12, 9], [0, 9]]}}, ["doubles back", "(20, 0)"]),
        ({"floor": {"outline": [[0, 0], [9, 0], [0, 0]]}}, ["floor.outline", "no area"]),
        ({"floor": {"outline": []}}, ["floor.outline", "no area"]),
        ({"floor": {"outline": [[0, -1], [9, -1], [9, 9], [0, 9]]}}, ["floor.outline[0]", "negative"]),
        ({"floor": {"outline": [[0, 0], [9, 0, 1], [9, 9], [0, 9]]}}, ["floor.outline[1]", "x and y"]),
        ({"floor": {"outline": [[k // 2, (k + 1) // 2] for k in range(102)]}}, ["limit of 100"]),
        ({"floor": {"width": 12}}, ["floor", "one or the other"]),
        ({"floor": {"blocked": [{"x": 1, "y": 1, "width": 0, "height": 1}]}}, ["floor.blocked[0].width"]),
        ({"floor": {"blocked": [{"x": 100, "y": 1, "width": 1, "height": 1}]}}, ["floor.blocked[0]", "off the floor"]),
        ({"floor": {"blocked": [{"x": 0, "y": 0, "width": 11, "height": 10}]}}, ["total area 26", "floor's 5 "]),
        ({"floor": {"blocked": [{"x": 0, "y": 0, "width": 99, "height": 99}]}}, ["cover the whole floor"]),
        ({"floor": {"blocked": [{"x": 1, "y": 1, "width": 1, "height": 1}] * 1001}}, ["limit of 1000"]),
        ({"saw": {"wall": "north"}}, ["boxes[0].wall", "unknown name 'north'"]),
        ({"saw": {"wall": True}}, ["boxes[0].wall", "'left'"]),
        ({"saw": zone(0, 0, 3, 3)}, ["boxes[0].zone", "3 x 3", "too small for box 'Saw'"]),
        ({"saw": zone(11, 0, 30, 30)}, ["boxes[0].zone", "1 x 10", "too small"]),
        ({"store": zone(0, 0, 2, 9)}, ["boxes[2].zone", "too small for box 'Store' (3 x 2)"]),
        ({"store": zone(0, 0, 2.9, 2.9) | {"rotate": True}}, ["boxes[2].zone", "too small"]),
        ({"store": zone(0, 0, 4, 4) | {"x": 2, "y": 0}}, ["boxes[2].zone", "pinned at (2, 0)"]),
        ({"store": {"x": 8, "y": 7}}, ["boxes[2]", "cannot be within the outline", "pinned at (8, 7)"]),
        ({"store": {"x": 1, "y": 7}}, ["boxes[2]", "clear of the blocked place 'Lift'"]),
        ({"store": {"x": 1, "y": 1, "wall": "any"}}, ["boxes[2].wall", "cannot be at a wall"]),
        ({"rules": [{"apart": "Saw", "from": "Pant", "gap": 1}]}, ["rules[0].from", "did you mean 'Paint'"]),
        ({"rules": [{"apart": "Saw", "from": ["Paint", "Saw"], "gap": 1}]}, ["rules[0]", "'Saw' twice"]),
        ({"rules": [{"adjacent": ["Saw", "Saw"], "to": "Paint"}]}, ["rules[0]", "'Saw' twice"]),
        ({"rules": [{"adjacent": "Gate", "to": "Saw"}]}, ["rules[0].adjacent", "'Gate' is a terminal"]),
        ({"rules": [{"apart": "Saw", "from": [], "gap": 1}]}, ["rules[0].from", "no box is named"]),
        ({"rules": [{"apart": "Saw", "to": "Paint", "gap": 1}]}, ["rules[0]", "unknown key 'to'"]),
        ({"rules": [{"apart": "Saw"}]}, ["rules[0]", "'gap' is missing"]),
        ({"rules": [{"adjacent": "Saw"}]}, ["rules[0]", "'to' is missing"]),
        ({"rules": [{"gap": 1}]}, ["rules[0]", "just one of"]),
        ({"rules": [{"apart": "Saw", "gap": -1}]}, ["rules[0].gap", "negative"]),
        ({"rules": [{"apart": "Saw", "gap": 12}]}, ["rules[0]", "'Saw' cannot be 12 apart from 'Paint'"]),
        ({"rules": [{"adjacent": "Saw", "to": "Store", "contact": 4}]}, ["rules[0]", "for a length of 4"]),
    ],
)
def test_bad_rules_get_their_place_and_cause(change, saying, tmp_path):
    refused("convert", hall(tmp_path, **change), saying=["hall.json", *saying])


def test_what_python_can_get_wrong():
    boxes, floor = [Box(str(k), 1) for k in range(600)], Floor(50, 50)
    for more, saying in (
        ({"outline": L_SHAPE}, "reaches to 12.0 x 10.0"),
        ({"rules": [(0, 1, 2)]}, "give an Apart, an Adjacent or a Near"),
        ({"rules": [Apart(600, None, 1)]}, "no box 600"),
        ({"rules": [Apart(0, "x", 1)]}, "unknown box 'x'"),
        ({"rules": [Adjacent(0, None)]}, "no box is named"),
        ({"blocked": [(1, 2, 3)]}, "give a Rectangle"),
        ({"rules": [Apart(range(600), None, 1)] * 3}, "name each pair once"),
        ({"rules": [Adjacent(range(200), range(200, 400))]}, "20,000 pairs"),
        ({"rules": [Apart(0, 1, 1)] * 20_001}, "limit of 20000"),
    ):
        with pytest.raises(flpgen.InputError, match=saying):
            Instance(floor, boxes, **more)


def test_the_limit_on_pairs_counts_each_pair_once(monkeypatch):
    def all_apart(count, rules):
        return Instance(Floor(99, 99), [Box(str(k), 1) for k in range(count)], rules=rules)

    # 50 boxes make 1,225 pairs.
    monkeypatch.setitem(MAX_PAIRS, Apart, 1225)
    assert len(all_apart(50, [Apart(range(50), None, 1)]).rules) == 1
    assert len(all_apart(50, [Apart(k, None, 1) for k in range(50)]).rules) == 50
    with pytest.raises(flpgen.InputError, match="over 1,225 pairs"):
        all_apart(51, [Apart(range(51), None, 1)])


def test_a_floor_option_does_not_lose_the_outline(tmp_path):
    refused("convert", hall(tmp_path), "--floor", "20x20", saying=["--floor", "outline"])


def test_one_building_has_one_hash_however_it_is_spelt(tmp_path):
    def digest(**change):
        return flpgen.read_instance(hall(tmp_path, **change)).digest

    spellings = [L_SHAPE, L_SHAPE[::-1], L_SHAPE[2:] + L_SHAPE[:3], [[0, 0], [5, 0], [5, 0], *L_SHAPE[1:]]]
    assert len({digest(floor={"outline": outline}) for outline in spellings}) == 1
    together = [{"apart": "Saw", "from": ["Store", "Paint"], "gap": 2}]
    singly = [{"apart": ["paint"], "from": "Saw", "gap": "2"}, {"apart": 3, "from": 1, "gap": 2}]
    assert digest(rules=together) == digest(rules=singly) == digest(rules=[{"apart": "Saw", "gap": 2}])
    assert digest(saw={"wall": ["Top", "any", "left"]}) == digest(saw={"wall": ["left", "top"]})
    changes = [
        {},
        {"floor": {"blocked": []}},
        {"saw": {"wall": "any"}},
        {"saw": {"wall": "left"}},
        {"saw": zone(0, 0, 6, 6)},
        {"rules": together},
        {"rules": [{"adjacent": "Saw", "to": "Paint"}]},
        {"rules": [{"adjacent": "Saw", "to": "Paint", "contact": 2}]},
    ]
    assert len({digest(**change) for change in changes}) == len(changes)


def test_a_unit_or_a_plain_outline_changes_no_hash_and_no_row():
    m3 = flpgen.read_instance("m3")
    square = replace(m3, outline=[(0, 0), (0, m3.floor.height), m3.floor, (m3.floor.width, 0)])
    assert square == m3 and json.loads(to_json(square))["version"] == 1
    labelled = to_json(replace(m3, unit="ft"))
    assert json.loads(labelled)["version"] == 3
    assert cli("export", "-", input=labelled).stdout == cli("export", "m3").stdout


@pytest.mark.parametrize("seed", range(30))
def test_json_reads_back_the_same_and_fits_the_schema(seed, tmp_path):
    instance = replace(ruled_case(seed), name="a", unit="m")
    flpgen.write_instance(instance, path := tmp_path / "a.json")
    SCHEMA.validate(json.loads(path.read_text()))
    assert flpgen.read_instance(path) == instance


@pytest.mark.parametrize("seed", range(20))
def test_the_notches_are_just_what_the_outline_leaves_out(seed):
    """The outline has a ragged top and bottom, and matplotlib says which points are within it."""
    rng = random.Random(seed)
    xs = sorted(rng.sample(range(12), rng.randint(2, 8)))
    strips = [(left, right, rng.randint(0, 3), rng.randint(4, 7)) for left, right in pairwise(xs)]
    corners = [(x, low) for left, right, low, _ in strips for x in (left, right)]
    corners += [(x, high) for left, right, _, high in strips[::-1] for x in (right, left)]
    corners = [corner[:: (-1) ** seed] for corner in corners]
    outline = clean_outline(corners)
    points = np.array(
        [(x + 0.5, y + 0.5) for x in range(int(extent(outline)[0])) for y in range(int(extent(outline)[1]))]
    )
    covers = [sum(x < a < x + w and y < b < y + h for x, y, w, h, _ in notches(outline)) for a, b in points]
    assert covers == (1 - Path([*corners, corners[0]], closed=True).contains_points(points)).tolist()


def test_the_fill_counts_blocked_places_once_and_within_the_floor():
    blocked = [Rectangle(0, 0, 2, 2), Rectangle(1, 1, 2, 2), Rectangle(5, 4, 3, 3), Rectangle(-1, 9, 2, 5)]
    instance = Instance(Floor(12, 10), [Box("a", 7.7)], outline=L_SHAPE, blocked=blocked)
    assert instance.fill == pytest.approx(7.7 / (90 - 7 - 5 - 1))


def test_noise_scales_the_building_with_the_floor_and_keeps_the_fill():
    base = flpgen.read_instance("dairy")
    noisy = perturb(base, 0.2, 1)
    stretch = noisy.floor.width / base.floor.width

    def lengths(plant):
        places = [*(place[:4] for place in plant.blocked), plant.boxes[3].zone[:4]]
        return np.concatenate([np.ravel(plant.outline), np.ravel(places), [plant.rules[0].gap, plant.rules[1].contact]])

    assert not math.isclose(stretch, 1) and lengths(noisy) == pytest.approx(stretch * lengths(base))
    assert noisy.fill == pytest.approx(base.fill) and noisy.rules[2] == base.rules[2]
    assert [box.wall for box in noisy.boxes] == [box.wall for box in base.boxes] and noisy.unit == "m"
    assert perturb(ruled_plant(1)[0], 0.1, 0).rules
