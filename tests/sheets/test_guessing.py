"""What the guess takes from a table's structure, in any language, and what it then says."""

import re

import pytest
from fixtures import save, workbook
from helpers import cli

from flpgen import Box

ROOMS = "Room,Area\nWash,25\nDry,25\nFold,25\n"
TRIPS = "From,To,Trips\nWash,Dry,5\nDry,Fold,7\n"
LETTERS = ",Wash,Dry,Fold\nWash,,A,U\nDry,,,E\nFold\n"
FLOOR = (30, 20)


def weights(instance):
    return [flow.weight for flow in instance.flows]


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("Rivi,Area,Kuvaus\n1,4,Pesu\n2,5,Kuivaus\n", ["Pesu", "Kuivaus"]),
        ("Room,Käyttö,Area\n101,Pesu,4\n102,Kuivaus,5\n", ["Pesu", "Kuivaus"]),
        ("Ryhmä,Kone,Area\nMärkä,Pesu,4\nMärkä,Linko,5\n", ["Pesu", "Linko"]),
        ("No,Siipi,Käyttö,Area\n1,Itä,Aula,4\n2,Itä,WC,5\n3,Länsi,WC,6\n", ["Itä Aula", "Itä WC", "Länsi WC"]),
        ("Room,Area,Owner\nWash,4,Kim\nDry,5,Lee\n", ["Wash", "Dry"]),
        ("No,Area,Notes\n1,4,new\n2,5,old\n", ["1", "2"]),
        ("No,Area,Heated\n1,4,yes\n2,5,no\n", ["1", "2"]),
    ],
)
def test_names_come_from_the_words_that_tell_the_rows_apart(table, names, read):
    assert [box.name for box in read(table, floor=FLOOR)[0].boxes] == names


def test_the_number_still_finds_its_department_and_a_mistake_is_not_papered_over(read, refusal):
    instance, _ = read("Rivi,Area,Kuvaus\n1,4,Pesu\n2,5,Kuivaus\n", "From,To,Trips\n1,Kuivaus,3\n", floor=FLOOR)
    assert instance.flows == ((0, 1, 3),)
    assert "duplicate name 'Wash'" in refusal("Room,Area,Owner\nWash,4,Kim\nWash,5,Lee\n", floor=FLOOR)


@pytest.mark.parametrize(
    ("table", "heading"),
    [
        ("Vuosi,From,To,Trips\n2030,Wash,Dry,5\n2031,Wash,Dry,6\n", "Vuosi"),
        ("From,To,Trips,Tapaus\nWash,Dry,5,nyt\nDry,Fold,1,nyt\nWash,Dry,6,uusi\n", "Tapaus"),
        ("Year,Part,From,To,Trips\n1,Shirt,Wash,Dry,5\n2,Towel,Wash,Dry,6\n", "Year"),
        ("Tapaus,Product,Route,Volume\nnyt,Shirt,Wash > Dry,5\nuusi,Shirt,Wash > Dry,6\n", "Tapaus"),
    ],
)
def test_a_column_that_tells_repeated_pairs_apart_is_asked_about(table, heading, read, refusal):
    said = refusal(ROOMS, table, floor=FLOOR)
    assert f"'{heading}' tells this row from line 2" in said and "`where`" in said
    assert weights(read(ROOMS, table, floor=FLOOR, columns=[f"{heading}=ignore"])[0])[0] == 11


@pytest.mark.parametrize(
    "table",
    [
        "Product,Colour,From,To,Trips\nShirt,blue,Wash,Dry,5\nTowel,white,Wash,Dry,6\n",
        "Tuote,Route,Volume\nPaita,Wash > Dry,5\nPyyhe,Wash > Dry,6\n",
        "No,From,To,Trips\n1,Wash,Dry,5\n2,Wash,Dry,4\n3,Wash,Dry,2\n",
        "From,To,Trips,Notes\nWash,Dry,5,early\nWash,Dry,6,late\n",
    ],
)
def test_products_running_numbers_and_notes_are_added_up(table, read):
    assert weights(read(ROOMS, table, floor=FLOOR)[0]) == [11]


@pytest.mark.parametrize("title", ["Syyt", "Flows"])
def test_figures_just_where_the_letters_are_hold_no_flows(title, read):
    codes = LETTERS.replace("A,U", "1,").replace("E", "6")
    book = workbook(Rooms=ROOMS, Suhteet=LETTERS, **{title: codes})
    instance, notes = read(book, floor=FLOOR)
    assert weights(instance) == [4, 3] and "reasons" in notes
    assert weights(read(book, floor=FLOOR, columns=[f"{title}=flow"])[0]) == [1, 6]
    elsewhere = workbook(Rooms=ROOMS, Suhteet=LETTERS, **{title: codes.replace("6", "")})
    assert weights(read(elsewhere, floor=FLOOR)[0]) == [1]


@pytest.mark.parametrize("title", ["Välimatkat (m)", "Kelias [ft]", "Table 3 in metres"])
def test_a_title_with_a_unit_of_length_holds_no_flows(title, read, refusal):
    chart = f"{title}\n,Wash,Dry,Fold\nWash,,8,9\nDry,,,4\n"
    assert "distances are not flows" in refusal(ROOMS, chart, floor=FLOOR)
    assert weights(read(ROOMS, chart, TRIPS, floor=FLOOR)[0]) == [5, 7]


@pytest.mark.parametrize("other", ["Lorry,Van\n1,2\n", "Run,Length (m),Seconds\nfirst,410,3\nsecond,388,9\n"])
def test_a_table_that_names_no_department_and_places_nothing_is_left_out(other, read):
    instance, notes = read(ROOMS, TRIPS, other, floor=FLOOR)
    assert weights(instance) == [5, 7] and "2.csv: left out" in notes


def test_an_empty_row_does_not_end_a_list_of_rules(read):
    rules = "Room,Rule,Other,Min gap\nWash,apart,Fold,2\n\nDry,next to,Wash\nDry,apart,Fold,1\n"
    assert len(read(ROOMS, rules, floor=FLOOR)[0].rules) == 3


def test_a_row_with_no_area_is_left_out_unless_it_has_flows(read, refusal):
    instance, notes = read(ROOMS + "Yard,0\n", ",Wash,Dry,Yard\nWash,,2,0\nYard,0,0\n", floor=FLOOR)
    assert (len(instance.boxes), weights(instance)) == (3, [2]) and "'Yard' in line 5, as its area is 0" in notes
    assert "line 5, column 2: it is 0" in refusal(ROOMS + "Yard,0\n", TRIPS + "Yard,Dry,1\n", floor=FLOOR)


def test_only_a_flow_or_a_rule_makes_a_department_of_a_total(read):
    rooms = ROOMS.replace("Fold", "Wet total,50\nFold")
    plan = "Room,X,Y,Width,Depth\nWash,0,0,5,5\nDry,5,0,5,5\nWet total,0,0,10,5\nFold,10,0,5,5\n"
    instance, _ = read(workbook(Rooms=rooms, Today=plan, Trips=TRIPS + "Wet total,Fold,0"), floor=FLOOR)
    assert [box.name for box in instance.boxes] == ["Wash", "Dry", "Fold"]


def test_a_star_is_a_name_and_sheets_may_differ_by_a_space(read):
    book = workbook(**{"A": "Room,Area,Away from,Min gap\n*,4\nDry,4,all others,1\nFold,4", "A ": "From,To\n*,Dry"})
    instance, _ = read(book, floor=FLOOR)
    assert (instance.rules[0].others, weights(instance)) == (None, [1])


def test_a_box_is_pinned_where_the_row_that_fixes_it_has_it(read, refusal):
    plan = "Room,X,Y,Width,Depth,Fixed\nWash,{},0,4,5,{}\nDry,20,0,5,5,no\n"
    instance, notes = read(workbook(Rooms=ROOMS, Now=plan.format(0, "no"), Idea=plan.format(9, "yes")), floor=FLOOR)
    assert instance.boxes[0] == Box("Wash", width=4, height=5, x=9, y=0) and "20 of the 25 that it needs" in notes
    assert "'Now': this layout pins nothing" in notes and "'Idea': this layout pins only 'Wash'" in notes
    both = workbook(Rooms=ROOMS, Now=plan.format(0, "yes"), Idea=plan.format(9, "yes"))
    assert "'Wash' is fixed, but" in refusal(both, floor=FLOOR)


def test_places_among_the_departments(read):
    table = (
        "Name,Type,Area,X,Y,Width,Depth\nWash,,20\nGate 1,,,0,4\nDock,Gate,,0,9\nPorch,Gate,6\nPost,Column,,5,5,1,1\n"
    )
    instance, _ = read(table, "From,To\nGate 1,Wash\nDock,Porch\n", floor=FLOOR)
    parts = [sorted(part.name for part in one) for one in (instance.boxes, instance.terminals, instance.blocked)]
    assert parts == [["Porch", "Wash"], ["Dock", "Gate 1"], ["Post"]]


def test_apart_0_makes_no_rule_of_a_dislike(read):
    gaps = "From,To,Min gap\nWash,Dry,2\n"
    for dislike in (LETTERS.replace("U", "X"), ",Wash,Dry,Fold\nWash,,4,-1\nDry,,,3\n"):
        instance, notes = read(ROOMS, dislike, gaps, floor=FLOOR, apart=0)
        assert weights(instance) == [4, 3] and [rule.gap for rule in instance.rules] == [2]
        assert "made no rule to keep 'Wash - Fold' apart" in notes


@pytest.mark.parametrize(
    ("table", "offered"),
    [
        ("Name,Width,Depth,Mitte X,Mitte Y\nWash,4,2,6,5\n", "centre_x or ignore"),
        ("Name,Pituus (m),Kesto\nWash,4,2\n", "length, width or ignore"),
        (f"{ROOMS}\nRoom,Other,Greatest distance (max)\nWash,Dry,5\n", "max_gap or ignore"),
    ],
)
def test_a_refusal_offers_only_keys_that_fit_the_cells(table, offered, refusal):
    said = refusal(table, floor=FLOOR)
    assert "".join(re.findall(r"where KEY is (.*?)\.", said)) == offered and said.endswith("`--mapping`")


def test_column_can_give_centres_and_copies(read):
    table = "Name,Width,Depth,Mitte X,Mitte Y,Kpl\nWash,4,2,6,5,1\nDry,1,1,,,2\n"
    instance, _ = read(table, floor=FLOOR, columns=["Mitte X=centre_x", "Mitte Y=centre_y", "Kpl=copies"])
    assert [(box.name, box.x, box.y) for box in instance.boxes] == [
        ("Wash", 4, 4),
        ("Dry 1", None, None),
        ("Dry 2", None, None),
    ]


def test_convert_shows_what_it_left_out_and_each_rule(tmp_path):
    rooms = "Room,Area,Kerros,Wall\nWash,25,0,yes\nDry,25,0\nFold,25,1\n"
    [path] = save(tmp_path, {"a.xlsx": workbook(Rooms=rooms, Likes=LETTERS.replace("U", "X"), Memo="Ask Kim")})
    lines = cli("convert", path, "--floor", "30x20").stderr.replace(f"{path}, ", "").splitlines()
    assert [" ".join(line.split()[1:]) for line in lines if line.startswith("read:")] == [
        "sheet 'Rooms'",
        "departments rows 2: 3 row(s), with 'Room' as name, 'Area' as area, 'Wall' as wall",
        "left out column C 'Kerros': '0', '1'",
        "rule row 2 'Wash' on the wall: any",
        "sheet 'Likes'",
        "chart rows 2: 3 row(s), with column A as from, B:D as closeness",
        "rule row 2, column 4 'Wash' 5 apart from 'Fold'",
        "sheet 'Memo'",
        "left out rows 1: a table",
    ]
