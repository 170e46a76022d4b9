"""Aisles, pillars, routes and moves in pictures and drawings, and the marks of their rules."""

import random
from dataclasses import replace

import ezdxf
import pytest
from aisles import aisled_case, aisled_plant
from matplotlib.patches import FancyArrowPatch

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Layout, Near, Placement, Rectangle, Terminal
from flpgen.layout.check import check
from flpgen.layout.picture.marks import marks

CORNERS = {"Saw": (0, 6), "Press": (10, 6), "Store": (20, 13)}
HALL = Instance(
    Floor(40, 24),
    [Box("Saw", 16), Box("Press", width=4, height=4), Box("Store", 16)],
    [Flow("Saw", "Store", 8), Flow("Press", "Store", 2)],
    terminals=[Terminal("Dock", 0, 8), Terminal("Saw gate", 40, 8)],
    blocked=[Rectangle(30, 14, 2, 2, "Pit"), Rectangle(0, 20, 2, 2, "Pit")],
    aisles=[Rectangle(0, 10, 40, 3, "Main <way>"), Rectangle(36, 0, 3, 10, "Spur")],
    pillars=[Rectangle(16, 7, 1, 1), Rectangle(21.5, 14.5, 1, 1)],
    frontage=2,
    rules=[Near("Saw", ["Dock"], 1), Near("Saw", "Saw gate", 40), Apart("Store", "Pit", 3), Near("Saw", "Press", 14)],
)


def in_hall(**moved):
    return Layout([Placement(name, *corner, 4, 4) for name, corner in (CORNERS | moved).items()])


def drawn(*arguments, **more):
    [axes] = flpgen.plot(*arguments, **more).axes
    return axes, {text.get_text(): text for text in axes.texts}


def extents(collection):
    return [tuple(path.get_extents().extents) for path in collection.get_paths()]


def test_routes_run_down_the_aisle_as_wide_as_their_loads_and_names_keep_clear():
    axes, texts = drawn(HALL, in_hall())
    [routes] = [each for each in axes.collections if (2, 11.5, 12, 11.5) in extents(each)]
    widths = dict(zip(extents(routes), routes.get_linewidths(), strict=True))
    assert widths[2, 11.5, 12, 11.5] / widths[12, 11.5, 22, 11.5] == pytest.approx(0.8)
    assert "cost 250, travel 250" in texts and "Black spots are pillars." in texts
    x, y = texts["Main <way>"].get_position()
    assert 10 < y < 13 and (x > 23 or abs(y - 11.5) > 0.7) and texts["Spur"].get_rotation() == 90
    assert texts["Store"].get_position()[1] > 15.5, "a pillar stands at its centre"


def test_a_box_on_no_aisle_is_dotted_and_its_flow_dashed():
    axes, texts = drawn(replace(HALL, frontage=0), in_hall(Press=(10, 2)))
    assert [extents(each) for each in axes.collections if each.get_hatch()] == [[(10, 2, 14, 6)]]
    assert [extents(each) for each in axes.collections if each.get_linestyle()[0][1]] == [[(12, 4, 22, 15)]]
    assert "Dotted boxes touch no aisle: 'Press'." in texts and "cost 258" in texts


def test_a_move_is_traced_from_its_old_place():
    axes, texts = drawn(HALL, in_hall(Press=(11, 13)), start=in_hall())
    assert [extents(each) for each in axes.collections if each.get_linestyle()[0][1]] == [[(10, 6, 14, 10)]]
    [arrow] = [patch for patch in axes.patches if isinstance(patch, FancyArrowPatch)]
    assert arrow.get_path().vertices[0] == pytest.approx((12, 8), abs=0.01)
    assert "Moved from the dashed green outlines: 'Press'." in texts


def test_many_moves_are_only_counted():
    instance, layout = aisled_plant(0, 12)
    axes, texts = drawn(instance, layout, start=Layout([box._replace(x=box.x + 5) for box in layout.boxes]))
    assert "Green boxes have moved: 12 of 12." in texts
    assert not any(isinstance(patch, FancyArrowPatch) for patch in axes.patches)


@pytest.mark.parametrize(
    ("kind", "moved", "rules", "at"),
    [
        ("aisle", {"Press": (10, 7)}, [], (12, 10.5)),
        ("pillar", {"Press": (14, 6)}, [], (16.5, 7.5)),
        ("frontage", {"Press": (10, 4)}, [], (12, 9)),
        ("frontage", {"Store": (31, 2)}, [], (35.5, 4)),
        ("near", {"Saw": (3, 6)}, [], (1.5, 8)),
        ("near", {"Press": (20, 6)}, [], (12, 8)),
        ("apart", {"Store": (25, 13)}, [], (29.5, 15)),
        ("adjacent", {}, [Adjacent("Press", "Spur")], (25, 8)),
    ],
)
def test_each_new_kind_of_violation_is_marked_where_it_is(kind, moved, rules, at):
    instance, layout = replace(HALL, rules=[*HALL.rules, *rules]), in_hall(**moved)
    [fault] = [fault for fault in flpgen.check(instance, layout).violations if fault.kind == kind]
    assert marks(instance, layout, [fault])[0].at == at


def test_every_violation_of_a_random_layout_has_a_mark():
    kinds = set()
    for seed in range(100):
        instance, rng = aisled_case(seed), random.Random(seed)
        spots = [[rng.uniform(0, side) for side in instance.floor] for _ in instance.boxes]
        layout = Layout([Placement(box.name, *spots[k], *instance.ub[:, k]) for k, box in enumerate(instance.boxes)])
        violations = check(instance, layout).violations
        for fault, mark in zip(violations, marks(instance, layout, violations), strict=True):
            assert mark.ground or mark.gaps or fault.kind in ("area", "shape"), (seed, fault)
            kinds.add(fault.kind)
    assert kinds >= {"aisle", "pillar", "frontage", "near", "apart", "adjacent"}


def test_dxf_has_aisles_and_pillars_on_layers_of_their_own(tmp_path):
    flpgen.write_layout(HALL, in_hall(), tmp_path / "a.dxf")
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    space = drawing.modelspace()
    for layer, places in (("AISLES", HALL.aisles), ("PILLARS", HALL.pillars)):
        corners = [line.get_points("xy")[::2] for line in space.query(f'LWPOLYLINE[layer=="{layer}"]')]
        assert layer in drawing.layers and corners == [[(x, y), (x + w, y + h)] for x, y, w, h, _ in places]
    assert [text.dxf.text for text in space.query('TEXT[layer=="AISLES"]')] == ["Main <way>", "Spur"]
    assert not drawing.audit().has_errors
