"""Editing a plan in a real browser, by mouse and by keys."""

import json
from copy import deepcopy

import pytest
from planner import expect, opened

import flpgen

SHOP = {
    "unit": "m",
    "floor": {"width": 40, "height": 24, "aisles": [{"name": "Main", "x": 0, "y": 10.3, "width": 40, "height": 3}]},
    "clearance": 0.7,
    "max_aspect": 4,
    "boxes": [
        {"name": "Store", "area": 48},
        {"name": "Press", "width": 6, "height": 4},
        {"name": "Paint", "area": 36},
    ],
    "terminals": [{"name": "Dock", "x": 0, "y": 12}],
    "flows": [{"from": "Store", "to": "Press", "weight": 10}, {"from": "Press", "to": "Paint", "weight": 1}],
}
TODAY = {"Store": (2, 4.3, 8, 6), "Press": (20, 6.3, 6, 4), "Paint": (30, 13.3, 6, 6)}
#: From the centres: 10 * (17 + 1) + 1 * (10 + 8).
COST = 198


@pytest.fixture
def planner(tab, server):
    return opened(tab, server, SHOP, TODAY)


def test_dragging_resizing_and_zooming_with_the_mouse(planner):
    assert planner.figure() == COST
    planner.drag(planner.middle("Press"), planner.middle("Store"), release=False)
    expect(planner.faults).to_contain_text("box 'Press' lies inside box 'Store'")
    expect(planner.drawing.locator(".marks rect")).to_have_count(1)
    planner.press("Escape")
    planner.tab.mouse.up()
    assert planner.rect("Press") == TODAY["Press"] and planner.figure() == COST

    # It is let go a little off the aisle, and a little off the clearance from the store.
    planner.drag(planner.middle("Press"), planner.pixel(13.85, 8.15, 40))
    assert planner.rect("Press") == (10.7, 6.3, 6, 4)
    assert planner.figure() == pytest.approx(10 * (7.7 + 1) + 19.3 + 8) and planner.figure("Moved") == 1
    expect(planner.faults).to_have_text("All rules are kept")
    expect(planner.tab.get_by_text("42.3% below today")).to_be_visible()
    expect(planner.drawing.locator(".moves rect")).to_have_count(1)
    expect(planner.drawing.locator(".handle")).to_have_count(0)

    planner.drag(planner.middle("Paint"), planner.pixel(20.08, 19.43, 40))
    assert planner.rect("Paint") == (17, 16.5, 6, 6)
    expect(planner.faults).to_contain_text("On no aisle: Paint")
    planner.drag(planner.pixel(23, 22.5, 40), planner.pixel(39, 17, 40))
    assert planner.rect("Paint") == (17, 16.5, 12, 3), "it keeps its area, and its aspect limit of 4"

    for _ in range(3):
        planner.button("Undo").click()
    assert planner.figure() == COST
    expect(planner.button("Undo")).to_be_disabled()
    planner.button("Redo").click()
    assert planner.rect("Press")[0] == 10.7

    # The zoom keeps the point under the pointer.
    before = planner.button("Paint").bounding_box()
    planner.tab.mouse.move(*(point := tuple(map(round, planner.middle("Paint")))))
    planner.tab.mouse.wheel(0, -400)
    expect(planner.tab.locator(".scale")).to_have_text("2 m")
    assert planner.middle("Paint") == pytest.approx(point, abs=2)
    assert planner.button("Paint").bounding_box()["width"] == pytest.approx(2 * before["width"], abs=3)
    planner.drag((400, 200), (350, 230))
    assert planner.middle("Paint") == pytest.approx((point[0] - 50, point[1] + 30), abs=2)
    planner.button("Fit").click()
    assert planner.settled().button("Paint").bounding_box() == before


def test_moving_turning_and_pinning_by_keyboard_alone(planner):
    for _ in range(30):
        planner.press("Tab")
        if planner.button("Store").evaluate("(box) => box === document.activeElement"):
            break
    planner.press("ArrowRight", "ArrowRight", "ArrowDown")
    assert planner.rect("Store") == (3, 3.8, 8, 6) and planner.figure() == COST - 10 + 5
    planner.press("r")
    assert planner.rect("Store") == (4, 2.8, 6, 8)
    planner.press("Alt+ArrowRight", "Alt+ArrowRight", "Alt+ArrowRight", "ArrowUp", "ArrowUp", "ArrowUp")
    assert planner.rect("Store") == (4, 3.9, 7.5, 6.4), "the last step ends on the aisle"

    planner.press("p", "ArrowLeft")
    expect(planner.tab.get_by_text("Store is pinned.")).to_be_visible()
    assert planner.saved()["plan"]["pins"] == ["Store"] and planner.rect("Store")[0] == 4
    planner.press("Enter")
    expect(planner.button("Unpin")).to_be_focused()
    planner.press("Space", "Escape")
    expect(planner.button("Store")).to_be_focused()
    assert planner.saved()["plan"]["pins"] == []
    planner.press("Control+z")
    assert planner.saved()["plan"]["pins"] == ["Store"]

    planner.press("Tab", "r")
    expect(planner.tab.get_by_text("Press may not turn.")).to_be_visible()
    planner.press("Alt+ArrowRight")
    expect(planner.tab.get_by_text("Press has a fixed size.")).to_be_visible()
    assert planner.rect("Press") == TODAY["Press"]
    planner.press("b", "Enter")
    assert [place["name"] for place in planner.saved()["plan"]["instance"]["floor"]["blocked"]] == ["Blocked 1"]


def test_rules_and_places_come_down_as_they_were_edited(planner, tmp_path):
    planner.button("Blocked").click()
    planner.drag(planner.pixel(0.1, 23.9, 40), planner.pixel(5, 19, 40))
    expect(planner.field("Height")).to_have_value("5")
    planner.button("Paint").click()
    planner.field("Wall").select_option("top")
    expect(planner.faults).to_contain_text("box 'Paint' is 4.7 from having a whole side on a top wall")
    planner.enter("Frontage", 2)
    planner.enter("Max. aspect", 1.5)
    planner.button("Draw zone").click()
    planner.drag(planner.pixel(15, 13.3, 40), planner.pixel(40, 24, 40))
    for kind, other, label, length in (
        ("near", "Dock", "Within", 35),
        ("adjacent", "Main", "Contact", 4),
        ("apart", "Blocked 1", "At least", 3),
        ("apart", "Press", "At least", 9),
    ):
        planner.field("New rule").select_option(kind)
        planner.field("Which").select_option(other)
        planner.enter(label, length)
        planner.button("Add rule").click()
        expect(planner.tab.locator(".rules")).to_contain_text(other)
    expect(planner.faults).to_contain_text("less than their gap of 9")
    planner.button("Press").click()
    expect(planner.tab.locator(".rules")).to_have_text("Apart from Paint, by 9 m")
    planner.button("Remove rule").click()

    # The rules follow a place that is renamed, and go with one that is deleted.
    planner.tab.mouse.click(*planner.pixel(14, 11, 40))
    planner.enter("Name", "Press")
    expect(planner.tab.get_by_text("Press is the name of something else")).to_be_visible()
    planner.enter("Name", "Spine")
    planner.tab.mouse.click(*planner.pixel(2, 22, 40))
    planner.press("Delete")

    planner.view("Options")
    wanted = deepcopy(SHOP)
    wanted["floor"]["aisles"][0]["name"] = "Spine"
    zone = {"x": 15, "y": 13.3, "width": 25, "height": 10.7}
    wanted["boxes"][2] |= {"wall": "top", "frontage": 2, "max_aspect": 1.5, "zone": zone}
    wanted["rules"] = [{"near": "Paint", "to": "Dock", "gap": 35}, {"adjacent": "Paint", "to": "Spine", "contact": 4}]
    (tmp_path / "plant.json").write_text(json.dumps(wanted))
    assert flpgen.read_instance(planner.download("Instance JSON", tmp_path)) == flpgen.read_instance(
        tmp_path / "plant.json"
    )


def test_neither_a_refused_edit_nor_an_old_verdict_leaves_a_cost_standing(planner):
    planner.button("Store").click()
    planner.enter("Min. side", 30)
    expect(planner.tab.get_by_role("alert")).to_contain_text("cannot have area 48 with min_side 30")
    assert planner.figure() is None
    planner.press("Escape")
    planner.tab.get_by_role("alert").get_by_role("link", name="Store").click()
    expect(planner.field("Min. side")).to_have_value("30")
    planner.button("Undo").click()
    assert planner.figure() == COST
    expect(planner.tab.get_by_role("alert")).to_have_count(0)

    held = []
    planner.tab.route("**/judge", lambda route: held.append(route))
    with planner.tab.expect_request("**/judge"):
        planner.button("Store").press("ArrowRight")
    planner.press("ArrowRight")
    expect(planner.field("X")).to_have_value("3")
    with planner.tab.expect_request("**/judge"):
        held.pop().continue_()
    expect(planner.field("Cost")).to_have_text(f"{COST - 5}")
    expect(planner.field("Cost")).to_have_attribute("aria-busy", "true")
    held.pop().continue_()
    expect(planner.field("Cost")).to_have_text(f"{COST - 10}")
    expect(planner.field("Cost")).not_to_have_attribute("aria-busy", "true")


def test_markup_in_names_stays_text(tab, server):
    names = ["<img src=x onerror=alert(1)>", "</svg><script>alert(2)</script>", "\"'><b>&amp;"]
    instance = {
        "unit": "<i>",
        "floor": {"width": 20, "height": 9, "aisles": [{"name": "<u>", "x": 0, "y": 6, "width": 20, "height": 2}]},
        "boxes": [{"name": name, "area": 36} for name in names[:2]],
        "terminals": [{"name": names[2], "x": 0, "y": 7}],
        "rules": [{"near": names[0], "to": names[2], "gap": 9}],
        "flows": [{"from": names[0], "to": other, "weight": 1} for other in names[1:]],
    }
    planner = opened(tab, server, instance, {names[0]: (0, 0, 6, 6), names[1]: (5, 0, 6, 6)})
    planner.button(names[0]).click()
    expect(tab.get_by_role("heading", name=names[0], exact=True)).to_be_visible()
    expect(planner.faults).to_contain_text(names[1])
    expect(planner.drawing.get_by_text(names[2], exact=True)).to_be_visible()
    planner.button("Keep").click()
    planner.view("Options")
    planner.enter("Name", names[0])
    expect(tab.get_by_role("heading", name=f"Download: {names[0]}")).to_be_visible()
    expect(tab.locator("main :is(img, script, b, i, u), #notices :is(img, script)")).to_have_count(0)
