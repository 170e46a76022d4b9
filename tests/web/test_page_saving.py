"""The page loses no edit, and says so when it cannot save one."""

import json

from helpers import wait_for
from planner import Planner, expect, opened
from test_plan_view import SHOP, TODAY


def test_edits_and_options_survive_a_failed_save_and_a_reload(tab, server):
    planner = opened(tab, server, SHOP, TODAY)
    tab.route("**/works/*", lambda route: route.fulfill(status=507, json={"error": "the disk is full"}))
    planner.button("Store").press("ArrowRight")
    expect(tab.get_by_role("alert")).to_contain_text("Your last changes are not saved. The disk is full.")
    tab.unroute("**/works/*")
    planner.focus_window()
    assert planner.rect("Store")[0] == 2.5
    expect(tab.get_by_role("alert")).to_have_count(0)

    planner.press("p")
    planner.button("Keep").click()
    planner.button("Paint").press("ArrowLeft")
    cost = planner.figure()
    tab.reload()
    assert planner.figure() == cost and "token" not in tab.url
    planner.view("Options")
    tab.get_by_role("article", name="Option 1").get_by_role("button", name="Delete").click()
    planner.button("Bring it back").click()
    tab.get_by_role("article", name="Option 1").get_by_role("button", name="Restore").click()
    assert planner.rect("Paint") == TODAY["Paint"] and planner.saved()["plan"]["pins"] == ["Store"]
    planner.button("Undo").click()
    assert planner.figure() == cost


def test_an_edit_is_saved_as_its_tab_closes_behind_a_save_with_no_answer(tab, server):
    planner = opened(tab, server, SHOP, TODAY)
    path = f"/api/works/{planner.saved()['id']}"
    tab.evaluate("""() => {
        const send = fetch;
        window.fetch = (path, how) => (how.method === "PUT" ? new Promise(() => send(path, how)) : send(path, how));
    }""")
    planner.button("Store").press("ArrowRight")
    planner.button("Paint").press("ArrowLeft")
    tab.close()
    wait_for(lambda: [box["x"] for box in server.api.get(path).json()["plan"]["layout"]] == [2.5, 20, 29.5], 20)


def test_two_tabs_do_not_silently_undo_each_other(tab, server):
    first = opened(tab, server, SHOP, TODAY)
    second = Planner(tab.context.new_page(), server)
    # The second tab is not to hear of the first one's edit before it has made its own.
    revision = {"rev": first.saved()["rev"], "solving": False}
    second.tab.route("**/rev", lambda route: route.fulfill(json=revision), times=1000)
    second.tab.goto(tab.url)
    second.settled()
    first.button("Store").press("ArrowRight")
    assert first.rect("Store")[0] == 2.5
    second.button("Paint").press("ArrowLeft")
    expect(second.tab.get_by_role("alert")).to_contain_text("Your last change here was not saved")
    second.tab.unroute("**/rev")
    assert (second.rect("Store")[0], second.rect("Paint")[0]) == (2.5, 30)
    second.button("Use mine").click()
    assert (second.rect("Store")[0], second.rect("Paint")[0]) == (2, 29.5)
    first.focus_window()
    expect(tab.get_by_text("changed in another tab")).to_be_visible()


def test_a_killed_server_is_shown_and_the_next_has_the_edits(tab, serve, tmp_path):
    (plant := tmp_path / "plant.json").write_text(json.dumps(SHOP))
    planner = Planner(tab, serve(plant))
    tab.goto(planner.server.address)
    planner.drag(planner.settled().middle("Store"), planner.pixel(10, 5, 40))
    placed = planner.rect("Store")
    planner.server.kill()
    planner.press("ArrowRight")
    expect(tab.get_by_role("alert")).to_contain_text("not saved. The server does not answer")
    expect(tab.locator("#saved")).to_have_text("Not saved")
    again = Planner(tab.context.new_page(), serve(plant))
    again.tab.goto(again.server.address)
    again.button("Store").click()
    expect(again.field("X")).to_have_value(f"{placed[0]:g}")
    assert plant.read_text() == json.dumps(SHOP)
