"""A mapping is read as it is written, outlives added rows, and is refused once it no longer fits."""

import json
import math
import random

import pytest
from fixtures import CHART, DEPARTMENTS, TRIPS, is_the_plant, save, workbook
from helpers import DATA, cli, refused
from unseen import table

import flpgen
from flpgen import Apart, Box, Floor, InputError, Instance, Rectangle, Terminal, read_instance
from flpgen.sheets.keys import KINDS
from flpgen.sheets.reading.errors import MOST_ERRORS

ROOMS = table("0.csv", "departments", "2:", "A=name B=area")
LIST = table("1.csv", "trips", "2:", "A=from B=to C=flow")
TODAY = "Mikä,Vasen,Ala,a,b\nSäge,0,0,4,3\nPaint shop,4,0,2,3\nStore,0,3,2,2\n"
PLAN = table("today.csv", "layout", "2:", "A=name B=x C=y D=width E=depth")


def mapping(*tables):
    return {"version": 1, "tables": list(tables)}


def test_version_1_opens_whole():
    folder = DATA / "mapping-v1"
    zone = Rectangle(0, 0, 20, 10)
    boxes = [
        Box("Ost Lager", 40.5, 2, wall="any"),
        Box("Ost Presse", width=4, height=2, x=10, y=14),
        *(Box(f"West Fräse {k}", width=3, height=2, zone=zone) for k in (1, 2)),
        Box("West Büro", 12, wall="top"),
    ]
    expected = Instance(
        Floor(30, 20),
        boxes,
        [(0, 5, 10), (0, 2, 6), (0, 3, 6), (0, 1, 16 + 5 + 0.25), (1, 4, 2 + 2 + 0.125), (0, 4, 0.5)],
        name="halle",
        clearance=0.5,
        terminals=[Terminal("Rampe", 0, 4)],
        outline=[(0, 0), (30, 0), (30, 10), (20, 10), (20, 20), (0, 20)],
        blocked=[Rectangle(25, 5, 1, 1, "Säule")],
        rules=[Apart(1, 4, 3), Apart(0, 4, math.sqrt(72.5 / 5))],
        unit="m",
    )
    assert read_instance(folder / "halle.csv", folder / "wege.csv", mapping=folder / "mapping.json") == expected
    kinds = {one["kind"] for one in json.loads((folder / "mapping.json").read_text("utf-8"))["tables"]}
    assert kinds == set(KINDS) - {"aisles", "pillars"}


class Planner:
    """Types a random plant into sheets, in random words and places. `more` gives the same with further rows."""

    WORDS = (
        ("Department", "Area", "Outside wall", "yes", "Total", "From", "To", "Trips", "Floor width", "Floor depth"),
        ("Bereich", "Fläche", "Außenwand", "ja", "Summe", "Von", "Nach", "Fahrten", "Hallenlänge", "Hallenbreite"),
        ("Nom", "Surface", "Mur", "oui", "Total", "De", "Vers", "Flux", "Floor length", "Floor width"),
    )

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.names = rng.sample(["Saw", "Öfen", "Paint shop", "倉庫", "Pre-coat", "Lab 2", "Mill", "Kitting"], 7)
        self.areas = [rng.randint(21, 99) + 0.5 for _ in self.names]
        self.on_wall = [True, *(rng.random() < 0.3 for _ in self.names[1:])]
        self.trips = [rng.randint(1, 50) for _ in self.names[1:]]
        self.words, self.count = rng.choice(self.WORDS), rng.randint(3, 5)
        self.has_total, self.has_title, self.is_routed, self.is_book = (rng.random() < 0.5 for _ in range(4))
        self.order, self.shape = rng.sample(range(3), 3), rng.choice(["apart", "below", "beside"])
        self.spell = rng.choice([str, str.upper, " {} ".format])

    def instance(self, more=0):
        count = self.count + more
        boxes = [Box(self.names[k], self.areas[k], wall="any" if self.on_wall[k] else None) for k in range(count)]
        return Instance(Floor(50, 40), boxes, [(k, k + 1, self.trips[k]) for k in range(count - 1)], name="0")

    def sheets(self, more=0):
        name, area, wall, yes, total, start, end, trips, width, depth = self.words
        count, spelt = self.count + more, list(map(self.spell, self.names))
        rooms = [["Plan 2031"]] * self.has_title + [[name, area, wall]]
        rooms += [[self.names[k], self.areas[k], yes * self.on_wall[k]] for k in range(count)]
        rooms += [[total, sum(self.areas[:count])]] * self.has_total
        flows = [[start, end, trips], *([spelt[k], spelt[k + 1], self.trips[k]] for k in range(count - 1))]
        if self.is_routed:
            flows = [
                ["Product", "Route", "Volume"],
                *([f"P{k}", f"{a} > {b}", n] for k, (a, b, n) in enumerate(flows[1:])),
            ]
        if self.shape == "beside":
            rooms += [[]] * (len(flows) - len(rooms))
            rooms = [
                [*left, *[""] * (4 - len(left)), *right] for left, right in zip(rooms, flows + [[]] * 3, strict=False)
            ]
        tables = [[rooms, [] if self.shape == "beside" else flows, [[width, 50], [depth, 40]]][k] for k in self.order]
        tables = [rows for rows in tables if rows]
        return [[row for rows in tables for row in [*rows, []]]] if self.shape == "below" else tables

    def files(self, sheets):
        texts = ["\n".join(",".join(map(str, [*row, *[""] * (9 - len(row))])) for row in rows) for rows in sheets]
        return [workbook(**dict(zip("PQR", texts, strict=False)))] if self.is_book else texts


@pytest.mark.parametrize("seed", range(60))
def test_a_saved_guess_reads_the_same_and_added_rows_but_no_inserted_column(seed, read, refusal):
    planner, guesses = Planner(seed), []
    files = planner.files(planner.sheets())
    assert read(*files, floor=None, guessed=guesses.append)[0] == planner.instance()
    [guess] = guesses
    assert read(*files, floor=None, mapping=guess)[0] == planner.instance()
    longer = [[["Draft"], [], *rows] if planner.rng.random() < 0.3 else rows for rows in planner.sheets(more=2)]
    assert read(*planner.files(longer), floor=None, mapping=guess)[0] == planner.instance(more=2)
    sheets = planner.sheets()
    k, column, filling = planner.rng.randrange(len(sheets)), planner.rng.randrange(2), planner.rng.choice(["", 7])
    sheets[k] = [[*row[:column], filling, *row[column:]] if row else row for row in sheets[k]]
    assert "--save" not in refusal(*planner.files(sheets), floor=None, mapping=guess)


@pytest.mark.parametrize(
    ("files", "old", "new"),
    [
        ((DEPARTMENTS, CHART), "Säge,Paint shop\n", "Säge,Paint shop,Yard\n"),
        ((DEPARTMENTS.replace("Area", "Area (m²)"), TRIPS), "m²", "ft²"),
        ((DEPARTMENTS + "Yard,0\n", TRIPS), "Yard,0", "Yard,3"),
        ((DEPARTMENTS, "From,To,Rating\nSäge,Store,A\n\nA=9 E=3 I=1\n"), "A=9", "A=8"),
    ],
)
def test_what_the_guess_rested_on_must_not_change(files, old, new, read, refusal):
    guesses = []
    read(*files, guessed=guesses.append)
    assert "moved or changed" in refusal(*(text.replace(old, new) for text in files), mapping=guesses[0])


def test_all_errors_come_at_once_with_their_cells(read):
    rooms = "Nimi,Ala,Seinä\nSäge,12 m2,kyllä\nPaint shop,-6\nStore\n"
    tables = mapping(ROOMS | {"columns": {"A": "name", "B": "area", "C": "wall"}}, LIST)
    with pytest.raises(InputError) as raised:
        read(rooms, TRIPS.replace("Store,Säge", "Stor,Säge").replace("1.5", "many"), mapping=tables)
    found = {(error.sheet.caption, error.row, error.column, error.text) for error in raised.value.errors}
    cells = [(2, 1, "12 m2"), (2, 2, "kyllä"), (3, 1, "-6"), (4, None, "Store")]
    assert found == {*(("0", *cell) for cell in cells), ("1", 4, 0, "Stor"), ("1", 5, 2, "many")}
    assert all(error.text in str(error) for error in raised.value.errors) and len(raised.value.__notes__) == 5
    with pytest.raises(InputError) as raised:
        read(DEPARTMENTS, TRIPS + "Säge,Yard,1\n" * 500, mapping=mapping(ROOMS, LIST))
    assert len(raised.value.errors) == MOST_ERRORS


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"kind": "trip"}, "tables[1].kind: unknown name 'trip'; did you mean 'trips'"),
        ({"colums": {}}, "did you mean 'columns'"),
        ({"rows": None}, "'rows' is missing"),
        ({"rows": "5:2"}, "run backwards"),
        ({"rows": "0:"}, "from 1"),
        ({"rows": "2-5"}, '"4:25"'),
        ({"skip": 3}, "give a list"),
        ({"file": "../1.csv"}, "opens no file"),
        ({"file": "2.csv"}, "given no file '2.csv'"),
        ({"file": None}, "several files"),
        ({"sheet": "Flows"}, "only a workbook"),
        ({"columns": {"A": "from", "B": "area"}}, "tables[1].columns.B: unknown name 'area'"),
        ({"columns": {"A": "from", "C": "flow"}}, "needs the key 'to'"),
        ({"columns": {"A": "from", "B:C": "to"}}, "B and C both give the to"),
        ({"columns": {"A:B": "ignore", "B": "to"}}, "B is given twice"),
        ({"columns": {"3": "flow"}}, 'as in "C"'),
        ({"columns": {"A": "from", "B": "to", "H": "flow"}}, "column H is empty"),
        ({"half": "upper"}, "only a chart"),
        ({"where": {"A": "2027"}}, "no row has '2027' in column A"),
        ({"values": {"C": {"x": ["1"]}}}, "not text"),
        ({"rows": "1:"}, "line 1, column 1: unknown box 'From'"),
        ({"rows": "70:"}, "no row with data"),
    ],
)
def test_a_faulty_mapping_names_its_key(change, said, refusal):
    assert said in refusal(DEPARTMENTS, TRIPS, mapping=mapping(ROOMS, LIST | change))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"version": 2, "sheets": []}', "upgrade flpgen"),
        ('{"tables": []}', "'version' is missing"),
        ('{"version": 1, "tables": []}', "no table of the kind departments"),
        ('{"version": 1, "tables": [}', "invalid JSON"),
        ("[" * 100_000, "nested more than"),
        (" " * 9_000_000, "limit of 8 MiB"),
        (json.dumps(mapping(*[ROOMS] * 1001)), "more tables"),
        (json.dumps(mapping(*[ROOMS | {"columns": {"A:XFD": "name"}}] * 999)), "more columns in the mapping"),
    ],
    ids=range(8),
)
def test_a_bad_huge_or_deep_file_is_refused(text, said, tmp_path):
    rooms, path = save(tmp_path, {"0.csv": DEPARTMENTS, "map.json": text})
    refused("convert", rooms, "--floor", "6x5", "--mapping", path, saying=["map.json", said])


def test_a_mapping_knows_no_words_and_reads_hidden_sheets(read, refusal):
    walls = ROOMS | {"columns": {"A": "name", "B": "area", "C": "wall"}}
    assert "found 'ja'" in refusal("Name,Area,Wall\nSäge,12,ja\n", mapping=mapping(walls))
    assert read(DEPARTMENTS + "Total,1\n", mapping=mapping(ROOMS))[0].boxes[-1] == Box("Total", 1)
    book = workbook(hidden=["Old"], Rooms=DEPARTMENTS, Old=TRIPS, New=CHART.replace("1.5", "9"))
    tables = [one | {"file": None, "sheet": sheet} for one, sheet in ((ROOMS, "rooms"), (LIST, "Old"))]
    assert is_the_plant(read(book, mapping=mapping(*tables))[0])


def test_a_split_number_and_rows_past_the_end_do_not_pass_in_silence(read, refusal):
    assert "line 3, column 3" in refusal(DEPARTMENTS.replace("6", "6,5"), mapping=mapping(ROOMS))
    assert "rows end before line 4, 'Store, 4'" in read(DEPARTMENTS, mapping=mapping(ROOMS | {"rows": "2:3"}))[1]


def test_a_header_alone_has_no_departments(refusal):
    assert "line 1: no row gives a department" in refusal("Name,Area\n", TRIPS, mapping=mapping(ROOMS, LIST))


def test_copies_share_flows_and_rules_and_can_be_pinned_one_by_one(read):
    rooms = table("0.csv", "departments", "2:", "A=name B=area C=copies D=apart_from E=gap")
    pins = table("2.csv", "rules", "1:", "A=name B=x C=y")
    files = ".,.,.,.,.\nMill,2,2\nSaw,1,3,Mill,1\n", ".,.,.\nMill,Saw,12\n", "Mill 2,0,0\n"
    instance, _ = read(*files, floor=(20, 20), mapping=mapping(rooms, LIST, pins))
    assert [flow.weight for flow in instance.flows] == [2] * 6 and instance.rules == (Apart((2, 3, 4), (0, 1), 1),)
    assert [box.x for box in instance.boxes] == [None, 0, None, None, None]


class TestCommands:
    def test_the_guess_is_saved_though_refused_and_can_be_mended(self, tmp_path):
        files = {
            "a.csv": DEPARTMENTS.replace("Area", "Tarve"),
            "b.csv": TRIPS.replace("From,To,Trips", "Mi,Mihin,Ajot"),
        }
        convert, path = ("convert", *save(tmp_path, files), "--floor", "6x5"), tmp_path / "map.json"
        refused(*convert, "--save-mapping", path, saying=["wrote the guess"])
        rooms, trips = (guess := json.loads(path.read_text("utf-8")))["tables"]
        rooms |= {"kind": "departments", "columns": ROOMS["columns"]}
        trips |= {"kind": "trips", "columns": LIST["columns"]}
        path.write_text(json.dumps(guess))
        assert cli(*convert, "--mapping", path, "-o", tmp_path / "a.json").exit_code == 0
        assert is_the_plant(read_instance(tmp_path / "a.json"))

    def test_no_input_is_overwritten_and_options_do_not_clash(self, tmp_path):
        rooms, path = save(tmp_path, {"0.csv": DEPARTMENTS, "map.json": json.dumps(mapping(ROOMS))})
        convert = ("convert", rooms, "--floor", "6x5")
        refused(*convert, "--mapping", path, "-o", path, saying=["also an input"])
        refused(*convert, "--save-mapping", rooms, saying=["also an input"])
        refused(*convert, "--save-mapping", path, "-o", path, saying=["overwrite each other"])
        refused(*convert, "--mapping", path, "--column", "Area=area", saying=["no guess"])
        refused("convert", "m3", "--mapping", path, saying=["only a spreadsheet"])
        refused("solve", "m3", "--mapping", path, saying=["--start-from"])
        assert (rooms.read_text("utf-8"), json.loads(path.read_text())) == (DEPARTMENTS, mapping(ROOMS))

    def test_a_layout_is_read_by_a_mapping(self, tmp_path, read):
        instance, _ = read(DEPARTMENTS, TRIPS)
        flpgen.write_instance(instance, plant := tmp_path / "plant.json")
        today, path = save(tmp_path, {"today.csv": TODAY, "map.json": json.dumps(mapping(ROOMS, LIST, PLAN))})
        assert cli("check", plant, today, "--mapping", path).stdout.startswith("valid: cost 19")
        refused("check", plant, today, "--mapping", path, "-o", path, saying=["also an input"])
        start = ("--start", tmp_path / "a.sol", "--start-from", today, "--mapping", path)
        assert "the start costs" in cli("export", plant, "-o", tmp_path / "a.mps", *start).stderr
        refused("solve", plant, "--start-from", today, "--mapping", path, "-o", path, saying=["also an input"])
        with pytest.raises(InputError, match="two layouts"):
            flpgen.read_layout(instance, today, mapping=mapping(PLAN, PLAN))

    def test_one_mapping_serves_the_instance_and_its_layout(self, tmp_path):
        book = workbook(A=DEPARTMENTS, B=TRIPS, C=TODAY, D="Halli,6 x 5")
        tables = (ROOMS, LIST, PLAN, table("", "building", "1", "B=floor"))
        given = mapping(*(one | {"file": None, "sheet": sheet} for one, sheet in zip(tables, "ABCD", strict=True)))
        plant, path = save(tmp_path, {"a.xlsx": book, "map.json": json.dumps(given)})
        assert cli("check", plant, plant, "--mapping", path).stdout.startswith("valid: cost 19")

    def test_two_files_may_have_one_name(self, tmp_path):
        for folder in "ab":
            (tmp_path / folder).mkdir()
        paths = save(tmp_path, {"a/data.csv": DEPARTMENTS, "b/data.csv": TRIPS})
        assert is_the_plant(read_instance(*paths, floor=(6, 5)))
