"""A planner's whole story, with the mouse: from a dropped workbook to files that the command line agrees with."""

import json
from itertools import combinations

import openpyxl
import pytest
from fixtures import workbook
from helpers import cli, highs
from planner import SOLVE_MS, Planner, expect

WIDTH = 60
#: Each has its area, and its x and width today. The first seven stand along the south wall, and the rest to the north.
DEPARTMENTS = {
    **{"Goods in": (80, 0, 8), "Lathes": (90, 9, 9), "Packing": (50, 19, 5), "Store": (100, 25, 10)},
    **{"Polishing": (60, 36, 6), "Saws": (50, 43, 5), "Office": (60, 50, 6), "Assembly": (110, 0, 11)},
    **{"Mills": (90, 12, 9), "Test bay": (50, 22, 5), "Welding": (70, 28, 7), "Dispatch": (80, 36, 8)},
    **{"Painting": (60, 45, 6), "Tool room": (40, 52, 4)},
}
#: With flows between all pairs, no proof ends before Stop is pressed.
TRIPS = [(one, other, 1 + 7 * k % 23) for k, (one, other) in enumerate(combinations(DEPARTMENTS, 2))]


def hall():
    """Its column of shape limits has a heading that no guess can know."""
    rooms = [f"{name},{area},3" for name, (area, _, _) in DEPARTMENTS.items()]
    trips = [f"{one},{other},{trips}" for one, other, trips in TRIPS]
    today = [
        f"{name},{x},{0 if k < 7 else 13},{width},10" for k, (name, (_, x, width)) in enumerate(DEPARTMENTS.items())
    ]
    return workbook(
        Departments="\n".join(["Hall 2", "", "Department,Area (m2),Q7", *rooms]),
        Trips="\n".join(["From,To,Trips", *trips]),
        Building=f"Corner,X (m),Y (m)\nA,0,0\nB,{WIDTH},0\nC,{WIDTH},24\nD,20,24\nE,20,32\nF,0,32",
        Today="\n".join(["Department,X,Y,Width,Depth", *today]),
    )


def test_from_a_workbook_to_a_chosen_layout(tab, serve, tmp_path):
    (book := tmp_path / "hall.xlsx").write_bytes(hall())
    planner = Planner(tab, serve())
    tab.goto(planner.server.address)
    planner.drop(book)
    tab.get_by_label("Key of column C").select_option("max_aspect")
    expect(tab.locator("#sheets")).to_have_attribute("aria-busy", "false")
    planner.button("Show the plan").click()
    today = planner.figure()
    assert {box.get("max_aspect") for box in planner.saved()["plan"]["instance"]["boxes"]} == {3}

    planner.button("Aisle").click()
    planner.drag(planner.pixel(0.2, 10.2, WIDTH), planner.pixel(WIDTH - 0.2, 13, WIDTH))
    [aisle] = planner.saved()["plan"]["instance"]["floor"]["aisles"]
    assert aisle == {"name": "Aisle 1", "x": 0, "y": 10, "width": WIDTH, "height": 3}
    expect(planner.drawing.locator(".routes path").first).to_be_attached()
    assert planner.figure("Travel") > today
    tab.mouse.click(*planner.pixel(40, 29, WIDTH))
    planner.enter("Frontage", 2)

    planner.start_solve(600)
    expect(tab.get_by_text("below today")).to_be_visible(timeout=SOLVE_MS)
    tab.get_by_role("button", name="Stop").click()
    first = planner.until_solved().figure()
    assert first < today
    planner.button("Keep").click()

    planner.drag(planner.middle("Saws"), planner.middle("Assembly"))
    expect(
        planner.faults.get_by_role("listitem").filter(has_text="'Saws'").filter(has_text="'Assembly'")
    ).to_be_visible()
    expect(planner.drawing.locator(".marks rect").first).to_be_visible()
    planner.button("Undo").click()
    assert planner.figure() == first
    expect(planner.faults).to_have_text("All rules are kept")

    # The solve is one step of undo. From today's layout, the store is to stay where it is.
    planner.button("Undo").click()
    assert planner.figure() == today
    planner.button("Store").click()
    planner.button("Pin").click()
    planner.start_solve(600)
    expect(tab.get_by_text("below today")).to_be_visible(timeout=SOLVE_MS)
    tab.get_by_role("button", name="Stop").click()
    second, travel = planner.until_solved().figure(), planner.figure("Travel")
    assert planner.rect("Store") == pytest.approx((25, 0, 10, 10))
    moved = planner.figure("Moved")
    planner.button("Keep").click()

    planner.view("Options")
    for name, cost in (("Today", today), ("Option 1", first), ("Option 2", second)):
        expect(tab.get_by_role("article", name=name)).to_contain_text(f"Cost {cost:,.7g}")
    chosen = tab.get_by_role("article", name="Option 2")
    expect(chosen).to_contain_text(f"Travel{travel:,.7g}RulesAll keptMoved{moved:g} box")
    chosen.get_by_label("Name").fill("Store stays")
    tab.get_by_role("article", name="Option 1").get_by_role("radio").click()
    other = planner.download("Layout CSV", tmp_path)
    tab.get_by_role("article", name="Store stays").get_by_role("radio").click()
    expect(tab.get_by_role("heading", name="Download: Store stays")).to_be_visible()
    labels = ("Instance JSON", "Layout JSON", "Model MPS", "Model LP", "Report XLSX")
    instance, layout, mps, lp, report = (planner.download(label, tmp_path) for label in labels)

    checked = json.loads(cli("check", instance, layout, "--json").stdout)
    assert checked["valid"] and (checked["cost"], checked["travel"]) == pytest.approx((second, travel), rel=1e-6)
    assert json.loads(cli("check", instance, other, "--json").stdout)["cost"] == pytest.approx(first, rel=1e-6)
    assert highs(mps).getNumRow() == highs(lp).getNumRow() > len(DEPARTMENTS) ** 2
    assert any("Tool room" in row for sheet in openpyxl.load_workbook(report) for row in sheet.values)
