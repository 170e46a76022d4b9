"""Nothing is lost or overwritten: the saved work, and reading its files again."""

import json
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from client import Tab, encoded, ok, refusal
from helpers import DATA, ROOT

import flpgen

ROOMS = "Name,Area,Label\nSaw,20,Säge\nPaint,30,Lack\nStore,40,Lager\n\nFloor,20 x 15\n"
TRIPS = "From,To,Trips\nSaw,Paint,5\nPaint,Store,7\n"
AISLE = {"name": "Main", "x": 0, "y": 6, "width": 20, "height": 2}
LAYOUT = [
    {"name": "Saw", "x": 0, "y": 1, "width": 4, "height": 5},
    {"name": "Paint", "x": 4, "y": 1, "width": 6, "height": 5},
    {"name": "Store", "x": 10, "y": 1, "width": 8, "height": 5},
]


def edit(tab):
    """One of each kind, saved."""
    instance = tab.plan["instance"]
    instance["floor"]["aisles"] = [AISLE]
    instance["boxes"][0]["wall"] = "left"
    instance["rules"] = [{"apart": "Saw", "from": "Store", "gap": 2}]
    tab.plan |= {"layout": LAYOUT, "pins": ["Store"]}
    tab.save(options=[{"name": "First", "plan": tab.plan}], today=LAYOUT)
    return edits(tab.load())


def edits(work):
    return {key: work[key] for key in ("plan", "options", "today")}


def recent(server):
    return [ok(server.api.get(f"/api/works/{one['id']}")) for one in ok(server.api.get("/api/start"))["recent"]]


def with_key(tab, column, key):
    mapping = tab.get("sheets")["mapping"]
    columns = mapping["tables"][0]["columns"]
    mapping["tables"][0]["columns"] = {own: was for own, was in columns.items() if was != key} | {column: key}
    return mapping


@pytest.fixture
def files(tmp_path):
    (tmp_path / "rooms.csv").write_text(ROOMS)
    (tmp_path / "trips.csv").write_text(TRIPS)
    return tmp_path / "rooms.csv", tmp_path / "trips.csv"


@pytest.fixture
def plant(server):
    return Tab(server, {"rooms.csv": ROOMS, "trips.csv": TRIPS}, fresh=True)


def test_all_edits_and_uploads_outlive_a_killed_server_and_no_input_is_written(serve, files):
    before = [(file.read_bytes(), file.stat().st_mtime_ns) for file in files]
    server = serve(*files)
    tab = Tab(server)
    tab.read_again(mapping=with_key(tab, "C", "id"), choices={"clearance": 0.5})
    made, sheets = edit(tab), tab.get("sheets")
    upload = Tab(server, {"other.csv": ROOMS})
    uploaded = edit(upload)
    server.kill()
    server = serve(*files)
    tab = Tab(server)
    assert edits(tab.work) == made and tab.work["notices"] == [] and tab.get("sheets") == sheets
    assert [edits(work) for work in recent(server)] == [uploaded, made]
    assert edits(Tab(server, {"other.csv": ROOMS}).work) == uploaded
    assert [(file.read_bytes(), file.stat().st_mtime_ns) for file in files] == before
    assert {stat.S_IMODE(path.stat().st_mode) for path in [server.state, *server.state.rglob("*")]} == {0o600, 0o700}


@pytest.mark.slow
def test_an_input_that_has_changed_is_read_and_said_and_the_edits_stay(serve, files):
    made = edit(Tab(serve(*files)))
    files[0].write_text(ROOMS.replace("Paint,30", "Paint,25").replace("Lager\n", "Lager\nOffice,9,Büro\n"))
    server = serve(*files, "--clearance", 1)
    tab = Tab(server)
    instance = tab.plan["instance"]
    assert "'rooms.csv' changed" in tab.work["notices"][0] and "'rooms.csv' changed" in server.log
    assert [box["area"] for box in instance["boxes"]] == [20, 25, 40, 9] and instance["clearance"] == 1
    assert (instance["floor"]["aisles"], instance["boxes"][0]["wall"], tab.plan["pins"]) == ([AISLE], "left", ["Store"])
    assert tab.plan["layout"] == [LAYOUT[0], LAYOUT[1] | {"width": 5}, LAYOUT[2]]
    assert ok(tab.post("judge"))["unplaced"] == ["Office"] and tab.work["options"][0]["plan"] == tab.plan
    assert made in map(edits, recent(server))


@pytest.mark.slow
def test_an_input_that_can_no_longer_be_read_wipes_nothing(serve, files):
    made = edit(Tab(serve(*files)))
    files[0].write_text(ROOMS.replace("Paint,30", "Paint,-30"))
    tab = Tab(serve(*files))
    assert edits(tab.work) == made and "-30" in tab.work["errors"][0]
    assert edits(tab.read_again(files=encoded({"rooms.csv": ROOMS}))) == made and tab.work["errors"] == []


def test_reading_again_says_what_it_cannot_keep_and_going_back_restores_it(server):
    tab = Tab(server, {"rooms.csv": ROOMS}, fresh=True)
    made = edit(tab)
    tab.read_again(mapping=with_key(tab, "C", "name"))
    assert [box["name"] for box in tab.plan["instance"]["boxes"]] == ["Säge", "Lack", "Lager"]
    [notice] = tab.work["notices"]
    for lost in ("the rules of 'Saw'", "the rules that name 'Saw', 'Store'", "the places of 'Saw', 'Paint', 'Store'"):
        assert lost in notice
    assert tab.plan["instance"]["floor"]["aisles"] == [AISLE] and ok(tab.post("judge"))["cost"] is None
    assert made in [edits(work) for work in recent(server) if work["title"] in notice]
    assert edits(tab.read_again(mapping=None)) == made and tab.work["notices"] == []


def test_where_the_files_and_the_page_change_one_thing_the_files_win_and_that_is_said(plant):
    plant.plan["instance"]["boxes"][1]["max_aspect"] = 2
    plant.plan["instance"]["clearance"] = 3
    plant.save()
    plant.read_again(choices={"clearance": 1})
    assert (plant.plan["instance"]["clearance"], plant.plan["instance"]["boxes"][1]["max_aspect"]) == (1, 2)
    assert "the clearance of the plant" in plant.work["notices"][0]
    plant.read_again(files=encoded({"rooms.csv": ROOMS.replace("Paint,30", "Paint,25")}))
    assert plant.plan["instance"]["boxes"][1] == {"name": "Paint", "area": 25, "max_aspect": 2}


def test_a_dropped_layout_must_fit_but_never_holds_up_the_sheets_afterwards(server):
    tab = Tab(server, {"rooms.csv": ROOMS, "today.json": json.dumps({"boxes": LAYOUT})}, fresh=True)
    assert tab.work["today"] == LAYOUT
    short = encoded({"other.json": json.dumps({"boxes": LAYOUT[:2]})})
    assert refusal(tab.post("sheets", files=short), 422).startswith("other.json: ")
    assert tab.read_again(mapping=with_key(tab, "C", "name"))["today"] is None
    assert "today's layout is left out: today.json" in tab.get("sheets")["notes"][-1]
    assert tab.read_again(mapping=None)["today"] == LAYOUT


def test_a_dropped_mapping_is_read_by_or_refused(server):
    table = {"KIND": "Departments", "Rows": "2:4", "columns": {"C": "name", "B": "area"}, "skip": None}
    mapping = json.dumps({"version": 1, "tables": [table]})
    tab = Tab(server, {"rooms.csv": ROOMS, "map.json": mapping}, fresh=True)
    assert tab.read_again(choices={"floor": [20, 9]})["plan"]["instance"]["boxes"][0]["name"] == "Säge"
    assert tab.get("sheets")["mapping"]["tables"][0]["kind"] == "departments"
    assert "version" in refusal(tab.post("sheets", files=encoded({"map.json": '{"tables": 3}'})), 422)
    files = encoded({"m3.json": (ROOT / "instances/m3.json").read_text(), "map.json": mapping})
    assert "only spreadsheets" in refusal(server.api.post("/api/works", json={"files": files}), 422)


def test_starting_afresh_keeps_the_earlier_work(server, plant):
    made = edit(plant)
    again = Tab(server, {"trips.csv": TRIPS, "rooms.csv": ROOMS})
    assert edits(again.work) == made
    fresh = Tab(server, {"rooms.csv": ROOMS, "trips.csv": TRIPS}, fresh=True)
    assert fresh.plan["layout"] == [] and made in map(edits, recent(server))
    refusal(again.put(), 409)


@pytest.mark.slow
def test_of_many_tabs_on_two_servers_that_save_at_once_one_wins_and_the_others_are_told(serve, files):
    servers = [serve(*files), serve(*files)]
    tabs = [Tab(server) for server in servers * 4]
    with ThreadPoolExecutor(len(tabs)) as pool:
        answers = list(pool.map(lambda k: tabs[k].put(notices=[str(k)], tab=str(k), seq=1), range(len(tabs))))
    codes = [answer.status_code for answer in answers]
    assert sorted(codes) == [200] + [409] * 7
    loser = tabs[codes.index(409)]
    refusal(loser.post("sheets", choices={}), 409)
    assert loser.load()["notices"] == [str(codes.index(200))]


def test_the_saves_of_a_closing_tab_may_overtake_each_other(plant):
    edit(plant)
    moved = LAYOUT[1] | {"x": 5}
    ok(plant.api.put(plant.path, json={"rev": plant.work["rev"], "tab": "one", "seq": 2, "boxes": [moved]}))
    ok(plant.put(tab="one", seq=1))
    assert plant.load()["plan"]["layout"] == [LAYOUT[0], moved, LAYOUT[2]]


def test_a_damaged_work_is_set_aside_whole_and_said(server):
    for damage in (b"", b'{"version": 1, "rev": 3}', None):
        tab = Tab(server, {"a.csv": ROOMS})
        edit(tab)
        folder = server.state / "works" / tab.work["id"]
        file = folder / "work.json" if damage is not None else next((folder / "files").iterdir())
        file.write_bytes(damage or b"")
        again = Tab(server, {"a.csv": ROOMS})
        [aside] = [one for one in folder.parent.glob("*.damaged-*") if str(one) in again.work["notices"][0]]
        assert (aside / file.relative_to(folder)).read_bytes() == (damage or b"") and again.plan["layout"] == []
    (folder / "work.json").write_text("{")
    assert "set aside" in refusal(again.put(), 410)


def test_a_work_of_a_later_release_is_left_alone(server, plant):
    file = server.state / "works" / plant.work["id"] / "work.json"
    saved = file.read_text()
    file.write_text(later := json.dumps({"version": 2}))
    assert "later release" in refusal(plant.put(), 422) and file.read_text() == later
    file.write_text(saved)


def test_the_work_that_version_1_saved_opens_whole(server, tmp_path):
    shutil.copytree(DATA / "work-v1", server.state / "works", dirs_exist_ok=True)
    tab = Tab(server, {"rooms.csv": ROOMS, "trips.csv": TRIPS, "frozen.csv": "Gate,X,Y\nDock,0,7\n"})
    assert (tab.plan["layout"], tab.plan["pins"], tab.work["today"]) == (LAYOUT, ["Store"], LAYOUT)
    assert [option["name"] for option in tab.work["options"]] == ["First"]
    assert tab.work["solve"]["status"] == "optimal" and len(tab.work["solve"]["layout"]) == 3
    instance = flpgen.read_instance(tab.download("instance", tmp_path / "plant.json"))
    assert (instance.floor, len(instance.aisles), len(instance.rules), len(instance.terminals)) == ((22, 15), 1, 1, 1)
    assert ok(tab.post("judge"))["cost"] == 5 * 5 + 7 * 7
    assert not tab.get("sheets")["is_guess"] and edits(tab.work) == edits(tab.read_again())
    stale = tab.read_again(choices={"floor": [30, 15]})["solve"]
    assert (stale["status"], stale["bound"], len(stale["layout"])) == ("interrupted", None, 3)
