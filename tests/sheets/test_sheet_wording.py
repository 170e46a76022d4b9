"""Wordings that turn a sheet's meaning round, and harmless ones that must not stop it."""

import pytest
from fixtures import save, workbook
from helpers import cli

from flpgen import Apart, InputError

ROOMS = "Name,Area\nSaw,25\nMill,25\nPaint,25\nPack,25\n"
TRIPS = "From,To,Trips\nSaw,Mill,5\nMill,Paint,7\n"
LETTERS = "Dept A,Dept B,Closeness\nSaw,Mill,A\nMill,Paint,E\nPaint,Pack,I\n"
PLACED = "Name,Length,Width,X,Y,{}\nSaw,4,5,0,0,{}\nMill,6,5,5,0,{}\nPaint,8,5,12,0,{}\n"
FLOOR = (30, 20)


def weights(instance):
    return [flow.weight for flow in instance.flows]


def with_column(table, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(table.splitlines(), cells, strict=True))


@pytest.mark.parametrize("text", ["Not adjacent", "Mustn't touch", "No adjacency", "Forbidden neighbours"])
def test_a_denied_adjacency_keeps_apart(text, read):
    for sheet in ({text: "Room 1,Room 2\nSaw,Paint"}, {"More": f"Room 1,Room 2,Rule\nSaw,Paint,{text}"}):
        instance, _ = read(workbook(Rooms=ROOMS, Trips=TRIPS, **sheet), floor=FLOOR)
        assert instance.rules == (Apart((0,), (2,), 5),)


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"More": "Room 1,Room 2,Rule,Distance\nSaw,Paint,at most apart,6"}, "neither `apart`"),
        ({"Max separation": ",Saw,Mill,Paint\nSaw,,,6\nMill\nPaint,6"}, "greatest distance"),
        ({"Adjacent": "Room 1,Room 2,Required\nSaw,Mill,yes\nSaw,Paint,no"}, "does not hold"),
        ({"Columns": "Name,Centre X,Centre Y,Width,Depth\nC1,5,5,1,1"}, "lower-left corner"),
        ({"Trips": with_column(TRIPS, "Handling factor", 2, 3)}, "Handling factor=KEY"),
        ({"Trips": with_column(LETTERS, "Score", 16, 8, 4)}, "Score=KEY"),
        ({"Trips": LETTERS, "Key": "No,Code\n1,A\n2,E\n3,I\n4,O"}, "do not fall"),
        ({"Trips": LETTERS + "\nA: within 5 m\nE: within 10 m\nI: within 20 m"}, "do not fall"),
        ({"Rooms": with_column(ROOMS, "Qty required", 1, 2, 1, 1)}, "area of each"),
        ({"Rooms": with_column(ROOMS.replace("Area", "Room area"), "Rooms", 1, 2, 1, 1)}, "area of each"),
        ({"Rooms": PLACED.format("Mobility", "Anchored", "Portable", "Portable")}, "must stay"),
    ],
)
def test_what_may_mean_something_else_is_refused(sheets, cause, read):
    with pytest.raises(InputError, match=cause):
        read(workbook(**{"Rooms": ROOMS, "Trips": TRIPS} | sheets), floor=FLOOR)


@pytest.mark.parametrize(
    "legend",
    [
        "A = 16\nE = 8\nI = 4",
        "A - Absolutely necessary (16)\nE - Especially important (8)\nI - Important (4)",
        '"Weights: A (16), E (8), I (4)"',
        "Rating,Weight\nA - Absolutely necessary,16\nE - Especially important,8\nI - Important,4",
        "Code,Meaning\nA,Necessary = 16\nE,Especially important = 8\nI,Important = 4",
        "Code,Value\nX,-16\nU,0\nO,2\nI,4\nE,8\nA,16",
    ],
)
def test_legends_in_other_shapes(legend, read):
    assert weights(read(ROOMS, f"{LETTERS}\n{legend}\n", floor=FLOOR)[0]) == [16, 8, 4]


def test_a_legend_beside_the_letters(read):
    beside = with_column(LETTERS, ",Code,Value", ",A,16", ",E,8", ",I,4")
    assert weights(read(ROOMS, beside, floor=FLOOR)[0]) == [16, 8, 4]


@pytest.mark.parametrize(
    "ratings",
    [
        LETTERS.replace("Closeness", "Adjacency"),
        "Room 1,Room 2,Adjacency\nSaw,Mill,4\nMill,Paint,3\nPaint,Pack,2\n",
        ",1,2,3,4\n1,,A,U,U\n2,,,E,U\n3,,,,I\n4\n",
        ",Saw,Mill,Paint,Pack\nSaw,,A (9)\nMill,,,E (5)\nPaint,,,,I (1)\n",
    ],
)
def test_ratings_that_look_like_neighbours_or_a_legend(ratings, read):
    rooms = with_column(ROOMS, "No", 1, 2, 3, 4) if "1,2" in ratings else ROOMS
    assert weights(read(rooms, ratings, floor=FLOOR)[0]) == [4, 3, 2]


def test_routings_under_unknown_headings(read):
    routes = 'Group,Pathway,Patients\nMinor,"Saw, Mill",5\nMajor,"Mill, Paint, Pack",7\n'
    assert weights(read(ROOMS, routes, floor=FLOOR)[0]) == [5, 7, 7]


@pytest.mark.parametrize(
    ("sheets", "left_out"),
    [
        ({"Rooms": with_column(ROOMS, "Comment", "Mill", "", "", "")}, "Comment"),
        ({"Rooms": with_column(ROOMS, "Remarks", "north", "", "", "")}, "Remarks"),
        ({"Rooms": PLACED.format("Noise", "high", "low", "low")}, "Noise"),
        ({"Trips": with_column(TRIPS, "Annual cost", 1200, 900)}, "Annual cost"),
        ({"Hall": "Floor width,30\nFloor depth,20\nBay length (m),12\nRoller door width,4"}, "Bay length"),
    ],
)
def test_what_can_hide_no_rule_is_left_out(sheets, left_out, read):
    instance, notes = read(workbook(**{"Rooms": ROOMS, "Trips": TRIPS} | sheets), floor=FLOOR)
    assert weights(instance) == [5, 7] and not instance.rules and left_out in notes


def test_values_with_their_unit(read):
    instance, _ = read(workbook(Rooms=ROOMS, Hall="Hall length,30 m\nHall width,20 m\nAisle width,1.5 m"), floor=None)
    assert (instance.floor.width, instance.floor.height, instance.clearance, instance.unit) == (30, 20, 1.5, "m")
    with pytest.raises(InputError, match="units are not converted"):
        read(workbook(Rooms=ROOMS, Hall="Hall length,30 m\nHall width,20 m\nAisle width,4 ft"), floor=None)


def test_words_for_no_rule(read):
    rooms = with_column(with_column(ROOMS, "Away from", "n/a", "no", "", ""), "Zone", "any", "none", "Wet", "")
    instance, _ = read(workbook(Rooms=rooms, Zones="Zone,X,Y,Width,Depth\nWet,0,0,10,10"), floor=FLOOR)
    assert not instance.rules and [box.name for box in instance.boxes if box.zone] == ["Paint"]


def test_cannot_be_moved_pins(read):
    instance, _ = read(PLACED.format("Cannot be moved", "x", "", ""), floor=FLOOR)
    assert [box.x for box in instance.boxes] == [0, None, None]


def test_a_layout_by_two_corners(tmp_path):
    plant = "Name,Area\nSaw,20\nMill,30\n\nFrom,To,Trips\nSaw,Mill,2\n\nFloor,30 x 20\n"
    today = "Room,x1,y1,x2,y2\nSaw,0,0,4,5\nMill,5,0,11,5\n"
    assert cli("check", *save(tmp_path, {"plant.csv": plant, "today.csv": today})).stdout.startswith("valid: cost 12")
