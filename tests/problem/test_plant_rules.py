"""Aisles, frontage, pillars, `near` and rules to places, as an instance holds them."""

import json
import math
from dataclasses import replace

import pytest
from aisles import aisled_case, aisled_plant
from helpers import SCHEMA, cli, refused

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, InputError, Instance, Near, Rectangle, Terminal
from flpgen.library.families import perturb
from flpgen.library.ladder import cut_down
from flpgen.problem.frontage import frontage_shortage

AISLE = {"name": "Main", "x": 0, "y": 4, "width": 12, "height": 2}
SPOT = {"x": 1, "y": 1, "width": 0.5, "height": 0.5}
SHOP = {
    "floor": {"width": 12, "height": 10, "aisles": [AISLE], "blocked": [SPOT | {"name": "Lift", "y": 8}]},
    "boxes": [{"name": "Saw", "area": 12}, {"name": "Paint", "area": 8}, {"name": "Press", "width": 3, "height": 2}],
    "terminals": [{"name": "Gate", "x": 0, "y": 1}],
    "flows": [{"from": "Saw", "to": "Paint", "weight": 1}],
    "max_aspect": 3,
}


def floor(**lists):
    return {"floor": SHOP["floor"] | lists}


def press(**more):
    return {"boxes": [*SHOP["boxes"][:2], SHOP["boxes"][2] | more]}


def stored(folder, change):
    (path := folder / "shop.json").write_text(json.dumps(SHOP | change))
    return path


@pytest.mark.parametrize(
    ("change", "saying"),
    [
        (floor(aisles=[]) | {"frontage": 2}, ["frontage: box 'Saw'", "the floor has none"]),
        (floor(aisles=[]) | press(frontage=1), ["boxes[2].frontage", "the floor has none"]),
        ({"frontage": -1}, ["frontage", "negative"]),
        ({"frontage": 3.5}, ["frontage: box 'Press' cannot be on an aisle for a length of 3.5"]),
        ({"frontage": 13}, ["frontage: box 'Saw' cannot be on an aisle"]),
        (press(x=0, y=0, frontage=1), ["boxes[2].frontage", "pinned at (0, 0)"]),
        (press(x=0, y=3), ["boxes[2]", "clear of the aisle 'Main'"]),
        (press(x=0, y=0, spans_pillars=False) | floor(pillars=[SPOT]), ["boxes[2]", "clear of the pillar at (1, 1)"]),
        (press(spans_pillars="maybe"), ["boxes[2].spans_pillars", "true or false"]),
        (floor(aisles=[AISLE | {"x": 13}]), ["floor.aisles[0]", "wholly off the floor"]),
        (floor(pillars=[SPOT | {"width": 0}]), ["floor.pillars[0].width"]),
        (floor(aisles=[AISLE | {"y": 0, "height": 10}]), ["floor.aisles", "cover the whole floor"]),
        (floor(aisles=[AISLE] * 201), ["floor.aisles", "limit of 200"]),
        (floor(pillars=[SPOT] * 1001), ["floor.pillars", "limit of 1000"]),
        ({"rules": [{"near": "Saw", "to": "Paint"}]}, ["rules[0]", "'gap' is missing"]),
        ({"rules": [{"near": "Saw", "to": "Mian", "gap": 1}]}, ["rules[0].to", "did you mean 'Main'"]),
        ({"rules": [{"near": "Saw", "from": "Paint", "gap": 1}]}, ["rules[0]", "'from'"]),
        ({"rules": [{"near": "Main", "to": "Saw", "gap": 1}]}, ["rules[0].near", "'Main' is an aisle"]),
        ({"rules": [{"near": "Saw", "to": ["Gate", "Gate"], "gap": 1}]}, ["rules[0]", "'Gate' twice"]),
        ({"rules": [{"near": "Saw", "to": "Paint", "gap": 0}], "clearance": 1}, ["rules[0].gap", "clearance of 1"]),
        ({"rules": [{"adjacent": "Saw", "to": "Gate", "contact": 1}]}, ["rules[0].contact", "is a point"]),
        ({"rules": [{"adjacent": "Saw", "to": "Lift", "contact": 1}]}, ["rules[0]", "adjacent to 'Lift' for a length"]),
        ({"rules": [{"apart": "Press", "from": "Main", "gap": 3}]}, ["rules[0]", "3 apart from 'Main'"]),
        (
            floor(aisles=[AISLE | {"name": "Gate"}]) | {"rules": [{"adjacent": "Saw", "to": "Gate"}]},
            ["rules[0].to", "both a terminal and an aisle"],
        ),
        (
            floor(aisles=[AISLE | {"name": "Paint"}]) | {"rules": [{"adjacent": "Saw", "to": "Paint"}]},
            ["rules[0].to", "both a box and an aisle"],
        ),
    ],
)
def test_bad_input_gets_its_place_and_cause(change, saying, tmp_path):
    refused("convert", stored(tmp_path, change), saying=saying)


def test_the_pairs_with_aisles_and_with_pillars_have_a_limit():
    machines = [Box(f"m{k}", width=1, height=1) for k in range(1300)]
    with pytest.raises(InputError, match=r"floor\.pillars: 1300 boxes that span no pillar times 200 pillars"):
        Instance(Floor(99, 99), machines, pillars=[Rectangle(0, 0, 1, 1)] * 200)
    with pytest.raises(InputError, match=r"floor\.aisles: .* limit of 250,000"):
        Instance(Floor(99, 99), machines, aisles=[Rectangle(0, 0, 1, 1)] * 200, frontage=1)


@pytest.mark.parametrize("spelt", ["Paint", "PAINT"])
def test_a_box_goes_before_a_blocked_place_of_its_name(spelt, tmp_path):
    change = floor(aisles=[], blocked=[SPOT | {"name": spelt}]) | {"rules": [{"adjacent": "Saw", "to": spelt}]}
    assert flpgen.read_instance(stored(tmp_path, change)).rules == (Adjacent((0,), (1,)),)


def test_what_holds_for_each_box():
    sizes = {"width": 1, "height": 1}
    boxes = [Box("a", 2), Box("b", **sizes), Box("c", **sizes, x=0, y=0), Box("d", 2, x=5, y=0, frontage=0.5)]
    boxes += [Box("e", 2, frontage=0, spans_pillars=False), Box("f", **sizes, spans_pillars=True)]
    instance = Instance(Floor(9, 9), boxes, aisles=[(0, 2, 9, 1)], frontage=1)
    assert instance.frontages.tolist() == [1, 1, 0, 0.5, 0, 1]
    assert instance.spans_pillars.tolist() == [True, False, True, True, False, True]


def test_each_rule_changes_the_hash_and_names_and_order_do_not():
    one, other = Rectangle(0, 4, 12, 1, "A"), Rectangle(5, 0, 1, 10, "B")
    base = Instance(Floor(12, 10), [Box("a", 4), Box("b", width=2, height=1)], terminals=[Terminal("t", 0, 0)])
    aisled = replace(base, aisles=[one, other])
    changes = [{}, {"frontage": 1}, {"frontage": 2}, {"pillars": [(1, 1, 1, 1)]}, {"rules": [Adjacent("a", "A")]}]
    changes += [{"rules": [kind("a", to, gap)]} for kind in (Near, Apart) for to in "btAB" for gap in (1, 2)]
    changes += [
        {"boxes": [replace(base.boxes[0], **own), base.boxes[1]]} for own in ({"frontage": 1}, {"spans_pillars": False})
    ]
    digests = [base.digest, replace(base, blocked=[one, other]).digest]
    digests += [replace(aisled, **change).digest for change in changes]
    assert len(set(digests)) == len(digests)
    renamed = replace(base, aisles=[other, one._replace(name="Z")], rules=[Near("a", "Z", 1)])
    assert renamed.digest == replace(aisled, rules=[Near("a", "A", 1)]).digest


def test_defaults_keep_the_version_and_the_rows(tmp_path):
    document = json.loads(cli("convert", "dairy").stdout)
    document |= {"version": 4, "frontage": 0, "floor": document["floor"] | {"aisles": [], "pillars": []}}
    assert cli("convert", "-", input=json.dumps(document)).stdout == cli("convert", "dairy").stdout


def test_json_reads_back_the_same_and_fits_the_schema(tmp_path):
    for seed in range(40):
        instance = replace(aisled_case(seed), name="a")
        flpgen.write_instance(instance, path := tmp_path / "a.json")
        SCHEMA.validate(document := json.loads(path.read_text()))
        assert document["version"] == 4 and flpgen.read_instance(path) == instance


def test_noise_scales_the_aisles_and_their_rules_with_the_floor():
    base = aisled_plant(0, 10)[0]
    boxes = [replace(base.boxes[0], frontage=3, spans_pillars=False), *base.boxes[1:]]
    base = replace(base, boxes=boxes, rules=[Near(1, ["Dock", 2], 9), Adjacent(3, "Aisle 1", 2)])
    noisy = perturb(base, 0.2, 1)
    stretch = noisy.floor.width / base.floor.width

    def lengths(one):
        places = [figure for place in (*one.aisles, *one.pillars) for figure in place[:4]]
        return [*places, *one.frontages, one.rules[0].gap, one.rules[1].contact]

    assert not math.isclose(stretch, 1) and lengths(noisy) == pytest.approx([stretch * x for x in lengths(base)])
    assert (noisy.rules[0].others, noisy.boxes[0].spans_pillars) == (("Dock", 2), False)


def test_the_ladder_keeps_the_places_that_its_boxes_are_tied_to():
    base = aisled_plant(0, 10)[0]
    base = replace(base, rules=[Near(range(5), ["Dock", "Aisle 1", 9], 40)])
    for count in (6, 8):
        fewer = cut_down(base, count)
        assert (len(fewer.boxes), len(fewer.aisles), len(fewer.pillars)) == (count, 2, len(base.pillars))
        assert fewer.rules[0].others[:2] == ("Dock", "Aisle 1") and fewer.terminals[0].x == fewer.floor.width
        assert fewer.fill == pytest.approx(base.fill) and 0 < fewer.frontage < base.frontage


def hall(boxes, aisle, frontage=1, floor=(20, 20)):
    return Instance(Floor(*floor), boxes, [Flow(0, 1, 1)], 1, aisles=[aisle], frontage=frontage)


def test_counting_shows_a_part_of_the_floor_that_no_aisle_serves():
    squares = [Box(f"s{k}", 16) for k in range(6)]
    assert frontage_shortage(hall(squares[:5], (0, 0, 20, 1))) is None
    told = frontage_shortage(hall(squares, (0, 0, 20, 1)))
    assert "at most 4 from an aisle, and need an area of 96 where there is 80" in told and "around (10, 12.5)" in told
    tank = Box("tank", width=3, height=9, x=0, y=3)
    assert "of 80 where there is 74" in frontage_shortage(hall([*squares[:5], tank], (0, 0, 20, 1)))


def test_counting_shows_that_the_aisles_are_too_short():
    rooms = [Box(f"s{k}", 9) for k in range(7)]
    told = frontage_shortage(hall(rooms, (8, 10, 8, 2), frontage=3))
    assert "need a length of 21 along the aisles, whose sides have 16" in told


@pytest.mark.parametrize("fill", [0.8, 1])
def test_counting_never_denies_a_plant_that_has_a_layout(fill):
    for seed in range(30):
        instance, layout = aisled_plant(seed, 4 + 2 * seed, fill)
        assert flpgen.check(instance, layout).valid and frontage_shortage(instance) is None
