"""Solving from the page: with no layout, with none possible, within a number of moves, and across a reload."""

import json

import pytest
from helpers import OPTIMA, ROOT
from planner import SOLVE_MS, expect, opened


def bundled(name):
    return json.loads((ROOT / "instances" / f"{name}.json").read_text())


def test_a_plant_with_no_layout_is_solved_and_a_reload_finds_the_solve_again(tab, server):
    planner = opened(tab, server, bundled("Armour62-1"))
    expect(tab.get_by_text("No layout yet: 20 boxes wait")).to_be_visible()
    assert planner.figure() is None
    planner.start_solve(600)
    expect(tab.get_by_text("Improving the layout")).to_be_visible(timeout=SOLVE_MS)
    # A reload may cut a poll off, and the page must not take that for the end of the solve.
    with tab.expect_event("requestfailed"):
        tab.route("**/solve", lambda route: route.abort(), times=1)
    tab.reload()
    expect(tab.get_by_text("Improving the layout")).to_be_visible()
    live = float(tab.get_by_label("Cost").inner_text().replace(",", ""))
    planner.drawing.get_by_role("button").first.press("ArrowRight")
    expect(tab.get_by_text("Stop it to make changes")).to_be_visible()
    tab.get_by_role("button", name="Stop").click()
    assert planner.until_solved().figure() <= live
    expect(planner.faults).to_have_text("All rules are kept")
    planner.button("Undo").click()
    assert planner.saved()["plan"]["layout"] == []


def test_a_bound_stands_only_while_it_is_true(tab, server):
    planner = opened(tab, server, bundled("m3"))
    planner.start_solve(60)
    assert planner.until_solved().figure() == pytest.approx(OPTIMA["m3"], rel=1e-3)
    bound = planner.figure("Bound")
    assert bound == pytest.approx(OPTIMA["m3"], rel=2e-3)
    expect(tab.get_by_text("proved optimal")).to_be_visible()
    planner.button("1").press("ArrowRight")
    assert planner.figure("Bound") == bound
    expect(tab.get_by_text("proved optimal")).to_have_count(0)
    planner.enter("Max. aspect", 9)
    assert planner.figure("Bound") is None
    planner.button("Undo").click()
    assert planner.figure("Bound") == bound
    planner.button("Pin").click()
    assert planner.figure("Bound") is None

    # One move mends a layout with one box astray. That bound is about no other start.
    planner.button("Unpin").click()
    planner.button("1").press("Shift+ArrowUp")
    expect(planner.faults).to_contain_text("broken rule")
    planner.enter("Moves", 1)
    planner.start_solve(60)
    assert planner.until_solved().figure("Bound") == pytest.approx(bound, rel=2e-3)
    expect(tab.get_by_text("proved optimal within 1 move")).to_be_visible()
    planner.button("2").press("ArrowRight")
    assert planner.figure("Bound") is None


def test_a_plant_with_no_possible_layout_is_shown_with_the_reason(tab, server):
    squares = [{"name": name, "width": 6, "height": 6} for name in ("Oven", "Kiln")]
    planner = opened(tab, server, {"floor": {"width": 10, "height": 10}, "boxes": squares, "flows": []})
    planner.start_solve(60)
    reason = planner.until_solved().tab.get_by_role("alert").inner_text()
    assert reason.startswith("No layout is possible") and "Oven" in reason and "Kiln" in reason
    tab.reload()
    expect(tab.get_by_role("alert")).to_have_text(reason)
    expect(planner.button("Oven")).to_be_visible()
    planner.button("Open…").click()
    tab.get_by_role("button", name="L-shaped hall").click()
    expect(planner.button("Pasteuriser")).to_be_visible()
    expect(tab.get_by_role("alert")).to_have_count(0)
