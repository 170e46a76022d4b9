"""Aisles, pillars, frontage and rules to places, in the words and shapes that planners give them."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest
from aisles import aisled_case, aisled_plant
from fixtures import workbook
from helpers import cli, sample
from hypothesis import given, settings
from hypothesis import strategies as st
from unseen import table

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Instance, Near, Rectangle, Terminal, read_instance
from flpgen.readers.workbook import write_workbook

FLOOR = (30, 20)
ROOMS = "Name,Area\nSaw,40\nLathe,30\nPaint,20\n"
TRIPS = "From,To,Trips\nSaw,Lathe,10\nLathe,Paint,6\n"
SIDES = "Name,X,Y,Width,Depth\n"
MAIN, POST, PIT = Rectangle(0, 9, 30, 2, "Main"), Rectangle(10, 4, 1, 1, "P1"), Rectangle(26, 0, 4, 2, "Pit")
AISLES, POSTS, PITS = (SIDES + ",".join(map(str, [one.name, *one[:4]])) for one in (MAIN, POST, PIT))
SITE = {"Aisles": AISLES, "Pillars": POSTS, "Obstacles": PITS, "Gates": "Name,X,Y\nIn,0,4"}
TYPED = "Item,Type,X,Y,Width,Depth\nMain,{},0,9,30,2\nP1,{},10,4,1,1\nPit,{},26,0,4,2\nIn,{},0,4,0,3"


@pytest.fixture
def plant(read):
    def run(columns=(), **sheets):
        return read(workbook(**{"Rooms": ROOMS, "Trips": TRIPS} | sheets), floor=FLOOR, columns=columns)

    return run


@pytest.mark.parametrize(
    "sheets",
    [
        SITE,
        {"Gangways": AISLES, "Columns": POSTS, "Keep clear": PITS, "Docks": SITE["Gates"]},
        {"Fahrwege": AISLES, "Stützen": POSTS, "Sperrflächen": PITS, "Rampen": SITE["Gates"]},
        {"Site": TYPED.format("Forklift lane", "Steel column", "No-go", "Loading dock")},
        {"Einbauten": TYPED.format("Hauptgang", "Stütze", "gesperrt", "Tor")},
        {"Doors and aisles": TYPED.format("aisle", "pillar", "obstacle", "door").replace("Type", "What")},
        {"Site": "\n\n".join(f"{title}\n{text}" for title, text in SITE.items())},
        {"A": AISLES.replace("Name", "Allée"), "B": POSTS.replace("Name", "Poteau"), "Obstacles": PITS}
        | {"Portes": SITE["Gates"]},
        SITE | {"Aisles": "Name,X min,X max,Y min,Y max\nMain,0,30,9,11"},
    ],
)
def test_the_places_of_a_hall(sheets, plant):
    found, _ = plant(**sheets)
    assert (found.aisles, found.pillars, found.blocked) == ((MAIN,), (POST,), (PIT,))
    assert found.terminals == (Terminal("In", 0, 4),) and not found.clearance


def test_aisles_beside_pinned_or_numbered_departments(plant):
    machines = "Name,Width,Depth,X,Y\nSaw,4,4,0,0\nLathe,3,3\nPaint,2,2"
    assert plant(Rooms=machines, Aisles=AISLES)[0].aisles == (MAIN,)
    numbered = {"Rooms": "No,Area\n1,40\n2,30", "Trips": "From,To,Trips\n1,2,5"}
    found, _ = plant(**numbered, Aisles=SIDES + "1,0,9,30,2\n2,14,0,2,20")
    assert [aisle.name for aisle in found.aisles] == ["1", "2"] and not found.pinned.any()


AMONG = "Name,Type,Area,X,Y,Width,Depth\nSaw,,40\nLathe,,30\nPaint,,20\nMain,Aisle,,0,9,30,2\nP1,Column,,10,4,1,1"


@pytest.mark.parametrize(
    ("sheets", "offer", "key"),
    [
        ({"Columns": POSTS}, "Columns=pillars", "pillars"),
        ({"Site": "Name,Type,X,Y,Width,Depth\nP1,Pillar,10,4,1,1\nIn,Dock,0,4"}, "Pillar=pillars", "pillars"),
        ({"Obstacles": "Name,Type,X,Y,Width,Depth\nMain,Aisle,0,9,30,2"}, "Aisle=aisles", "aisles"),
        ({"Site": f"Obstacles\n{PITS}\n\nLanes\n{AISLES}"}, "Lanes=aisles", "aisles"),
        ({"Rooms": AMONG.replace("\nMain,Aisle,,0,9,30,2", "")}, "Column=pillars", "pillars"),
    ],
)
def test_without_aisles_what_was_blocked_stays_so_and_a_note_offers_more(sheets, offer, key, plant):
    before, notes = plant(**sheets)
    assert before.blocked and not before.aisles + before.pillars and f'--column "{offer}"' in notes
    after, notes = plant([offer], **sheets)
    assert getattr(after, key) == before.blocked[-1:] and after.blocked == before.blocked[:-1] and offer not in notes


def test_other_readings_that_stay(plant):
    rooms = "Name,Area,Frontage,Near\nSaw,40,5,window\nLathe,30\nPaint,20"
    trips = "From,To,Trips,Wish\nSaw,Lathe,10,near\nLathe,Paint,6,close"
    found, notes = plant(Rooms=rooms, Trips=trips, Hall="Aisle width,2\nFrontage,12")
    assert (found.clearance, found.frontage, found.boxes[0], found.rules) == (2, 0, Box("Saw", 40), ())
    assert "'Aisle width' as the clearance" in notes and "'Frontage', 'Near'" in notes
    found, _ = plant(Rooms="Name,Area,Near,Distance\nSaw,40,window,3\nLathe,30\nPaint,20", Gates=SIDES)
    assert found.rules + found.terminals == ()
    found, notes = plant(Rooms=AMONG)
    assert (found.boxes[-1].name, found.blocked) == ("Main", (POST,)) and "took 'Main' as departments" in notes
    found, _ = plant(["Aisle=aisles"], Rooms=AMONG)
    assert (len(found.boxes), found.aisles, found.pillars) == (3, (MAIN,), (POST,))
    assert plant(["Pillars=obstacle"], **SITE)[0].blocked == (POST, PIT)


def test_a_stored_mapping_takes_a_type_for_an_aisle_only_by_its_values(read):
    places = table("1.csv", "obstacles", "2:", "A=name B=type C=x D=y E=width F=depth")
    mapping = {"version": 1, "tables": [table("0.csv", "departments", "2:", "A=name B=area"), places]}
    files = ROOMS, TYPED.format("Aisle", "Pillar", "obstacle", "gate")
    found, notes = read(*files, floor=FLOOR, mapping=mapping)
    assert found.blocked == (MAIN, POST, PIT) and "can give it the type `aisle`" in notes
    places["values"] = {"B": {"Aisle": "aisle"}}
    assert read(*files, floor=FLOOR, mapping=mapping)[0].aisles == (MAIN,)
    places["kind"] = "aisles"
    assert read(*files, floor=FLOOR, mapping=mapping)[0].pillars == (POST,)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Rooms": "Name,Area,Frontage,Spans pillars\nSaw,40,5,no\nLathe,30\nPaint,20,0\n\nMin frontage,3"},
        {"Hall": "Frontage,3", "Rooms": "Name,Area,Frontage,Spans pillars\nSaw,40,5,no\nLathe,30\nPaint,20,0"},
        {
            "Hall": "Hall width (m),Hall depth (m),Min. aisle frontage (m)\n30,20,3",
            "Access": "Room,Frontage needed (m),Columns allowed\nSaw,5,nein\nPaint,none",
        },
    ],
)
def test_frontage_and_pillars_of_a_box(sheets, plant):
    found, _ = plant(**SITE, **sheets)
    assert (found.frontages.tolist(), found.spans_pillars.tolist()) == ([5, 3, 0], [False, True, True])


NEAR = [Near((0,), (1,), 5)]
MIXED = "Room,Requirement,Other,Distance\n"


@pytest.mark.parametrize(
    ("sheets", "rules"),
    [
        ({"More": "From,To,Max gap\nSaw,Lathe,5"}, NEAR),
        ({"More": "Machine,Partner,Höchstabstand [m]\nSaw,Lathe,5"}, NEAR),
        ({"More": "Room,Close to,Within (m)\nSaw,Lathe,5"}, NEAR),
        ({"More": "Room,Near,Distance\nSaw,Lathe,5"}, NEAR),
        ({"Keep close": "Room 1,Room 2,Distance\nSaw,Lathe,5"}, NEAR),
        ({"Max distances": "From,To,Gap\nSaw,Lathe,5"}, NEAR),
        ({"Trips": "From,To,Trips,Max distance\nSaw,Lathe,10,5\nLathe,Paint,6"}, NEAR),
        ({"More": "From,To,Rule,Gap,Max gap\nSaw,Lathe,near,,5\nSaw,Paint,,2"}, [*NEAR, Apart((0,), (2,), 2)]),
        ({"More": "From,To,Min gap,Max gap\nSaw,Lathe,2,5"}, [Apart((0,), (1,), 2), *NEAR]),
        (
            {"Keep apart": MIXED + "Saw,not far from,Lathe,5\nSaw,Away from,Paint,2"},
            [*NEAR, Apart((0,), (2,), 2)],
        ),
        ({"More": "Room,Other,Max distance\nSaw,Pit,5"}, [Near((0,), ("Pit",), 5)]),
        ({"More": "Room,Other,Min distance\nSaw,Main,5"}, [Apart((0,), ("Main",), 5)]),
        ({"Adjacent": "Room,Other\nSaw,Main\nLathe,In"}, [Adjacent((0,), ("Main",)), Adjacent((1,), ("In",))]),
        (
            {"More": MIXED + "In,Next\xa0to,Saw\nLathe,Within,main,4"},
            [Adjacent((0,), ("In",)), Near((1,), ("Main",), 4)],
        ),
        ({"More": "Room,Away from,Gap\nPit,Saw; Paint,3"}, [Apart((0, 2), ("Pit",), 3)]),
        ({"More": "Room,Next to,Contact\nSaw,Main; Lathe,3"}, [Adjacent((0,), ("Main", 1), 3)]),
        (
            {"Rooms": "Name,Area,X,Y,Near,Max distance\nSaw,40,,,Gate 2,5\nLathe,30\nPaint,20,20,14"}
            | {"Gates": "Name,X,Y\nGate 2,0,4"},
            [Near((0,), ("Gate 2",), 5)],
        ),
    ],
)
def test_rules_that_are_near_or_name_places(sheets, rules, plant):
    found, _ = plant(**SITE | sheets)
    assert list(found.rules) == rules and len(found.flows) == 2


def test_a_rule_may_name_an_obstacle_where_there_are_no_aisles(plant):
    found, _ = plant(Obstacles=PITS, More=MIXED + "Saw,Away from,Pit,3")
    assert found.rules == (Apart((0,), ("Pit",), 3),)
    found, notes = plant(Obstacles=PITS, More="Room,Other,Min gap\nSaw,Pit,3")
    assert found.rules == (Apart((0,), None, 3),) and "'Other' names places" in notes


@pytest.mark.parametrize(
    ("text", "wall"),
    [("On outside wall", "any"), ("An Außenwand", "any"), ("Next to exterior wall", "any"), ("North wall", "top")],
)
def test_a_list_of_pairs_may_put_one_department_on_a_wall(text, wall, plant):
    for row in (f"Paint,{text}", f",{text},Paint"):
        found, _ = plant(More=f"{MIXED}Saw,Near,Lathe,5\n{row}")
        assert ([box.wall for box in found.boxes], list(found.rules)) == ([None, None, (wall,)], NEAR)


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"More": MIXED + "Saw,Near,Lathe\nSaw,Away from,Paint,2"}, "row 2: this does not say how near"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Not near,Paint,2"}, "'Not near' is neither"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Within 8 m,Paint,2"}, "'Within 8 m' is neither"),
        ({"More": MIXED + "Saw,Next to,Lathe\nSaw,Under the crane"}, "'Under the crane' is neither"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Not on outside wall"}, "is neither"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Away from outside wall,,3"}, "row 3, column 3: the department is"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Outside wall,,3"}, "row 3: a box lies on its wall"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Outside wall,Paint"}, "row 3, column 3: a wall is a rule for one"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nIn,Outside wall"}, "only a department can be put on a wall"),
        ({"More": MIXED + "Saw,Next to,Main,5"}, "either next to each other or has a gap"),
        ({"More": MIXED + "Saw,Near,Lathe,5\nSaw,Near,Main,5\nSaw,Near,P1,5"}, "unknown box 'P1'"),
        ({"More": "Room,Rule,Other,Min distance\nSaw,Near,Lathe,5"}, "stands under 'Min distance'"),
        ({"More": "Room,Rule,Other,Max distance\nSaw,Apart,Lathe,5"}, "only a greatest gap"),
        ({"More": "Room,Need,Other,Min gap,Rev\nSaw,Near,Lathe,5,2"}, "stands under 'Min gap'"),
        ({"Keep close": "Room 1,Room 2\nSaw,Lathe"}, "is neither a chart's"),
        ({"More": "Room,Near,Gap\nSaw,Lathe,5"}, "'Near' names departments"),
        ({"Pillars": f"Pillars\n{POSTS}\n\nKeep free\n{PITS}"}, '"Keep free=obstacle"'),
        ({"Pillars": f"Pillars\n{POSTS}\n\nMore aisles\n{AISLES}"}, '"More aisles=aisles"'),
        ({"More": "Room,Near,Max gap\nSaw,,5\nSaw,Lathe,5"}, "nothing to be near"),
        ({"More": "Room,Served by\nSaw,Main"}, "is neither a chart's"),
        ({"Trips": TRIPS + "Saw,Main,3"}, "unknown box 'Main'"),
        ({"Rooms": "Name,Area,Near\nSaw,40,In\nLathe,30\nPaint,20"}, "'Near' names departments"),
        ({"Rooms": "Name,Area,Access\nSaw,40,Main\nLathe,30\nPaint,20"}, "'Access' names places"),
        ({"Rooms": "Name,Area,Column-free\nSaw,40,yes\nLathe,30\nPaint,20"}, "'Column-free' may be a rule"),
        ({"Rooms": "Name,Area,Frontage\nSaw,40,yes\nLathe,30\nPaint,20"}, "'yes' is not a number"),
        ({"Rooms": ROOMS + "\nFrontage,3"}, "call it `Min frontage`"),
        ({"Rooms": "Name,Area,Needs\nSaw,40,Close to dock\nLathe,30,Outside wall\nPaint,20"}, "may be a rule"),
        ({"More": "Room,Requirement,Min gap\nSaw,Outside wall,3\nLathe,,1"}, "may be a rule"),
        ({"More": MIXED + "Saw,Close to,Lathe,5\nSaw,,Paint,7"}, "row 3, column 2: the rule is missing"),
        ({"More": "From,To,Gap,Rule\nSaw,In,2\nSaw,Paint,3,apart\nLathe,Pit,9,near"}, "row 2, column 4: the rule is"),
        ({"Aisles": "Name,X,Y,Length,Width,Laufrichtung\nA,0,0,9,2,quer"}, "'Laufrichtung' may say which way"),
        ({"Aisles": "Name,X,Y,Length,Width,Course\nA,0,0,9,2,N-S\nB,0,9,9,2,east to west"}, "Course=ignore"),
        ({"Rooms": "Name,Area,Close to\nSaw,40,In (max 8 m)\nLathe,30\nPaint,20"}, "'Close to' may be a rule"),
        ({"Hall": "Forklift frontage,3"}, "Forklift frontage=KEY"),
        ({"Hall": "Frontage (ft),3", "Gates": "Name,X (m),Y (m)\nIn,0,4"}, "units are not converted"),
        ({"Aisles": SIDES + "Main,0,9,30,0"}, "sheet 'Aisles': row 2 (height): it is 0"),
        ({"Site": "Name,Type,X,Y,Width,Depth\nA,Aisle,0,0,1,9\nB,Stairs,5,5,1,1"}, '"Stairs=KEY"'),
        ({"Site": "Name,Type,X,Y,Width,Depth\nA,Aisle,0,0,1,9\nB,Dock,5,5,4,3"}, "'Dock' has a footprint"),
    ],
)
def test_what_is_unclear_is_refused(sheets, cause, plant):
    with pytest.raises(flpgen.InputError, match=re.escape(cause)):
        plant(**SITE | sheets)


@pytest.mark.parametrize("site", [{}, SITE])
@pytest.mark.parametrize(
    "text",
    [
        MIXED + "Saw,Outside wall\nPaint,Against the north wall",
        "Room,Rule\nSaw,On exterior wall\nLathe\nPaint,North wall",
        "Wünsche\nNr,Anforderung,Raum,Grund\n1,An Außenwand,Saw,Staub\n2,Wand Nord,Paint,Licht",
        "Room,Need,Other,Min gap\nSaw,Outside wall\nPaint,Top wall",
    ],
)
def test_a_list_may_have_only_walls(site, text, plant):
    found, _ = plant(**site, More=text)
    assert [box.wall for box in found.boxes] == [("any",), None, ("top",)] and not found.rules


@pytest.mark.parametrize("site", [{}, SITE])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MIXED + "Saw,Next to,Lath", "row 2, column 3: unknown box 'Lath'; did you mean 'Lathe'"),
        (MIXED + "Saw,Near,Gate 7,3\nPaint,Outside wall", "unknown box 'Gate 7'"),
        ("Room,Other,Rule\nSaw,Yard,apart\nSaw,Paint,next to", "unknown box 'Yard'"),
        ("No,Room,Wish,Partner,Min gap\n1,Saw,Away from,Office,4", "unknown box 'Office'"),
        ("Room,Need\nSew,Outside wall\nPaint,Outside wall", "unknown box 'Sew'"),
        ("Room,Need\nSaw,Outside wall\nPaint,Under the crane", "'Under the crane'"),
        (MIXED + "Saw,Outside wall,,3", "row 2, column 4: this may be a rule, but a box lies on its wall"),
        (MIXED + "Saw,Outside wall,Paint", "row 2, column 3: a wall is a rule for one"),
    ],
)
def test_a_short_list_of_rules_is_refused_for_its_own_fault(site, text, cause, plant):
    with pytest.raises(flpgen.InputError, match=re.escape(cause)):
        plant(**site, More=text)


@pytest.mark.parametrize(
    "text",
    [
        "Room,Ventilation,Owner\nSaw,Separate,Works",
        "Room,Need,Owner\nSaw,Separate ventilation,Works",
        "Room,Notes\nSaw,Outside wall",
        "Room,Power supply\nSaw,North wall",
        "Room,Sockets\nSaw,North wall",
    ],
)
def test_words_that_may_speak_of_something_else_make_no_rule(text, plant):
    found, notes = plant(More=text)
    assert not found.rules and not any(box.wall for box in found.boxes) and "in row 2 made no rule" in notes


@pytest.mark.parametrize(
    ("sheets", "columns", "remark"),
    [
        ({"Aisles": "Name,X,Y,Length,Width\nSide,20,2,18,3"}, (), "swap its 'Length' and 'Width'"),
        ({"Obstacles": SIDES + "Duct,2,17,1,12"}, (), "'Duct' in row 2 is 1 along x by 12 along y, and sticks out"),
        ({"Obstacles": "Name,U,V,Width,Depth\nDuct,28,10,16,2"}, ("U=centre_x", "V=centre_y"), "sticks out"),
        ({"Pillars": "X,Y,Width,Height\n5,1,0.5,7"}, (), "0.5 along x by 7 along y, which is slender"),
        ({"Obstacles": SIDES + "Stairs,28,18,4,3\nWall,0,0,0.2,20"}, (), None),
        ({"Aisles": "Name,X,Y,Length,Width,Surface\nMain,0,9,30,2,Resin"}, (), None),
    ],
)
def test_sides_that_may_be_meant_otherwise_are_noted(sheets, columns, remark, plant):
    _, notes = plant(columns, **SITE | sheets)
    assert remark in notes if remark else "along x" not in notes


def test_a_refused_pair_is_not_said_to_be_kept_apart(tmp_path):
    rules = "Room,Rule,Other,Max distance\nSaw,Apart,Lathe,5"
    (path := tmp_path / "a.xlsx").write_bytes(workbook(Rooms=ROOMS, Trips=TRIPS, More=rules))
    said = cli("convert", path, "--floor", "30x20").stderr
    assert "only a greatest gap" in said and "kept" not in said


def test_a_saved_guess_reads_the_same_and_todays_plan_may_show_the_places(tmp_path):
    today = SIDES + "Saw,0,4,8,5\nLathe,8,11,6,5\nPaint,14,11,4,5\nMain,0,9,30,2\nP1,10,4,1,1"
    sheets = {"Site": TYPED.format("Aisle", "Pillar", "Blocked", "Dock"), "Today": today, "Hall": "Frontage,3"}
    (path := tmp_path / "a.xlsx").write_bytes(workbook(Rooms=ROOMS, Trips=TRIPS, **sheets))
    found = read_instance(path, floor=FLOOR, guessed=(guesses := []).append)
    assert read_instance(path, floor=FLOOR, mapping=guesses[0]) == found and found.aisles == (MAIN,)
    assert flpgen.check(found, flpgen.read_layout(found, path)).valid
    assert read_instance(path, floor=FLOOR, frontage=0).frontage == 0


def test_the_hall(tmp_path):
    hall = read_instance(path := sample("shop/hall.xlsx"))
    parts = hall.boxes, hall.aisles, hall.pillars, hall.blocked, hall.terminals, hall.rules, hall.flows
    assert list(map(len, parts)) == [22, 1, 9, 1, 2, 5, 40]
    assert hall.pinned.sum() == 2 and [box.name for box in hall.boxes if box.wall] == ["Paint booth"]
    assert cli("check", path, path).stdout.startswith("valid: cost 40244")
    result = cli("convert", path, "--frontage", 2.5)
    assert (
        json.loads(result.stdout)["frontage"] == 2.5 and "No aisle serves the floor around (11, 38.5)" in result.stderr
    )


def test_a_frontage_that_cannot_hold_names_its_option_or_cell(read, refusal):
    assert "--frontage: " in refusal(ROOMS, frontage=2, floor=FLOOR)
    assert "--frontage: " in refusal(ROOMS, frontage=-1, floor=FLOOR)
    rooms = "Name,Area,Frontage\nSaw,40\nLathe,30,99"
    assert "sheet 'Rooms': row 3" in refusal(workbook(Rooms=rooms, Aisles=AISLES), floor=FLOOR)


class TestWorkbook:
    def again(self, instance, folder):
        write_workbook(instance, path := folder / "plant.xlsx")
        return read_instance(path)

    def test_random_instances_come_back(self, tmp_path):
        plants = [*(aisled_case(seed) for seed in range(25)), aisled_plant(0, 12)[0]]
        plants.append(Instance(Floor(*FLOOR), [Box("Saw", 20)], pillars=[POST]))
        for seed, plant in enumerate(plants):
            instance = replace(plant, unit=["", "m", "ft"][seed % 3], name="a")
            assert self.again(instance, tmp_path) == instance, seed
        assert {type(rule) for plant in plants for rule in plant.rules} == {Apart, Adjacent, Near}

    AWKWARD = ("Aisle", "Column 1", "Dock", "Near", "Frontage", "Total", "none", "1", "2", "a; b", "X", "Spans pillars")

    @pytest.mark.slow
    @settings(max_examples=20)
    @given(
        st.lists(
            st.sampled_from(AWKWARD) | st.text(min_size=1).filter(str.strip),
            min_size=6,
            max_size=6,
            unique_by=str.strip,
        )
    )
    def test_any_names_come_back(self, tmp_path, names):
        first, second, gate, aisle, pillar, pit = names
        instance = Instance(
            Floor(*FLOOR),
            [Box(first, 20, frontage=0, spans_pillars=False), Box(second, 30)],
            terminals=[Terminal(gate, 0, 4)],
            blocked=[PIT._replace(name=pit)],
            rules=[Near(0, 1, 9), Near(1, gate, 20), Adjacent(1, aisle), Apart(0, pit, 1)],
            aisles=[MAIN._replace(name=aisle), Rectangle(14, 0, 2, 20, aisle)],
            pillars=[POST._replace(name=pillar), Rectangle(20, 4, 1, 1)],
            frontage=2,
        )
        assert self.again(instance, tmp_path) == instance

    def test_an_instance_without_these_has_no_sheet_or_column_for_them(self, tmp_path):
        write_workbook(read_instance("dairy"), path := tmp_path / "a.xlsx")
        book = openpyxl.load_workbook(path)
        assert {"Aisles", "Pillars"}.isdisjoint(book.sheetnames)
        assert (book["Departments"].max_column, book["Rules"].max_column) == (11, 5)
