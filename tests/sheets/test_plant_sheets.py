"""A building, its rules and today's layout, as plant engineers keep them in sheets."""

import json
import math
import random
import re
from dataclasses import replace

import openpyxl
import pytest
from buildings import ruled_case, ruled_plant
from fixtures import save, workbook
from helpers import cli, refused, sample
from hypothesis import given, settings
from hypothesis import strategies as st

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Rectangle, Terminal, read_instance
from flpgen.readers.workbook import write_workbook
from flpgen.sheets.guessing.language.keys import HEADINGS

ROOMS = "Name,Area\nSaw,40\nLathe,30\nPaint,20\n"
TRIPS = "From,To,Trips\nSaw,Lathe,10\nLathe,Paint,6\n"
TODAY = "Name,X,Y,Length,Width\nSaw,0,0,8,5\nLathe,10,0,6,5\nPaint,20,0,4,5\n"
FLOOR = (30, 20)

PLANT = Instance(
    Floor(30, 20),
    [
        Box("Saw", 40, wall="any"),
        Box("Lathe", 30, zone=Rectangle(0, 0, 15, 20)),
        Box("Paint", 20, wall=["left", "top"]),
    ],
    [Flow(0, 1, 10), Flow(1, 2, 6), Flow(0, 3, 9)],
    clearance=1.5,
    terminals=[Terminal("T1", 0, 4)],
    outline=[(0, 0), (30, 0), (30, 10), (20, 10), (20, 20), (0, 20)],
    blocked=[Rectangle(10, 10, 1, 2)],
    rules=[Apart("Paint", "Saw", 4), Adjacent("Saw", "Lathe")],
)
CORNERS = "0,0\n30,0\n30,10\n20,10\n20,20\n0,20\n"
NUMBERED = "".join(f"{k},{line}\n" for k, line in enumerate(CORNERS.split(), 1))
ENGLISH = {
    "Site": "Layout study\nAisle width (m),1.5\nClear height (m),8",
    "Rooms": "Room,Usable area (m²),Outside wall,Zone,Must be next to\n"
    "Saw,40,yes,,Lathe\nLathe,30,no,Crane bay\nPaint,20,north west",
    "Flows": TRIPS + "T1,Saw,9",
    "Doors": "Name,X,Y,Width\nT1,0,4,3",
    "Columns": "Name,X,Y,Length,Width,Height\nC1,10,10,1,2,8",
    "Zones": "Zone,X min,X max,Y min,Y max\nCrane bay,0,15,0,20",
    "Outline": "X,Y\n" + CORNERS,
    "Separation": "Room A,Room B,Distance (m),Why\nPaint,Saw,4,dust",
}
GERMAN = {
    "Halle": "Hallenlänge [m],30\nHallenbreite [m],20\nGangbreite [m],1.5\n\nEckpunkt,X,Y\n" + NUMBERED,
    "Bereiche": "Nr.,Bezeichnung,Fläche je Maschine [m²],Anzahl Maschinen,Außenwand,X von,X bis\n"
    "1,Saw,20,2,ja\n2,Lathe,10,3,nein,0,15\n3,Paint,20,1,links oben",
    "Transporte": "Von,Nach,Fahrten pro Tag\n1,2,10\n2,3,6\nT1,1,9",
    "Einbauten": "Name,Typ,X,Y,Länge,Breite\nT1,Tor,0,4\nS1,Stütze,10,10,1,2",
    "Regeln": "Von,Nach,Regel,Abstand [m]\nPaint,Saw,getrennt,4\nSaw,Lathe,benachbart",
}
FRENCH = {
    "Bâtiment": "Largeur des allées,1.5",
    "Ateliers": "Atelier,Surface (m²),Mur extérieur,X max,Loin de,Distance min (m)\n"
    "Saw,40,oui\nLathe,30,,15\nPaint,20,nord-ouest,,Saw,4",
    "Flux": TRIPS.replace("From,To,Trips", "De,Vers,Palettes") + "T1,Saw,9",
    "Portes": "Nom,X,Y\nT1,0,4",
    "Poteaux": "Repère,X1,Y1,X2,Y2\nP1,10,10,11,12",
    "Contour": "Point,X,Y\n" + NUMBERED,
    "Voisins": "Atelier,À côté de\nSaw,Lathe",
}
LISTS = {
    "Data": "Floor,30 x 20\nClearance,1.5\n\nName,Type,Area,X,Y,Width,Depth\n"
    "Saw,Shop,40\nLathe,Shop,30\nPaint,Shop,20\n"
    "T1,Gate,,0,4\nPost,Obstacle,,10,10,1,2\n\n" + TRIPS + "T1,Saw,9\n\nCorner,X,Y\n" + NUMBERED,
    "Walls": "Department,Wall\nSaw,any\nPaint,left\nPaint,top",
    "Zones": "Department,X,Y,Width,Depth\nLathe,0,0,15,20",
    "Min distances": ",Saw,Lathe,Paint\nPaint,4",
    "Adjacent": "From,To\nSaw,Lathe",
}
FINNISH = {
    "Halli": "Käytävä (m),1.5",
    "Osastot": "Osasto,Tarve,Seinällä,Alue,Vieressä\nSaw,40,kyllä,,Lathe\nLathe,30,,Nosturi\nPaint,20,left top",
    "Virrat": "Mistä,Mihin,Lavat\nSaw,Lathe,10\nLathe,Paint,6\nT1,Saw,9",
    "Ovet": "Ovi,X,Y\nT1,0,4",
    "Esteet": "Este,X,Y,Pituus,Leveys\nP1,10,10,1,2",
    "Alueet": "Alue,X,Y,Pituus,Leveys\nNosturi,0,0,15,20",
    "Reuna": "Kulma,X,Y\n" + NUMBERED,
    "Erillään": "Mistä,Mihin,Väli\nPaint,Saw,4",
}
TOLD = ["Käytävä (m)=aisle", "Tarve=area", "Seinällä=wall", "Alue=zone", "Vieressä=next to", "Mistä=from", "Mihin=to"]
TOLD += ["Esteet=obstacle", "Kulma=corner", "Väli=gap"]


@pytest.mark.parametrize("sheets", [ENGLISH, GERMAN, FRENCH, LISTS], ids=["english", "german", "french", "lists"])
def test_one_plant_in_other_words(sheets, read):
    instance, _ = read(workbook(**sheets), floor=None)
    assert instance.digest == PLANT.digest and [box.name for box in instance.boxes] == ["Saw", "Lathe", "Paint"]
    assert instance.unit == ("" if sheets is LISTS else "m")


def test_a_plant_in_an_unknown_language_needs_every_column_that_matters(read, refusal):
    book = workbook(**FINNISH)
    assert read(book, floor=None, columns=TOLD)[0].digest == PLANT.digest
    for left_out in set(TOLD) - {"Mistä=from", "Mihin=to"}:
        said = refusal(book, floor=None, columns=[told for told in TOLD if told != left_out])
        assert "--column" in said, left_out


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Outline": "X,Y\n0,0\n30,0\n25,10\n0,10"}, "sheet 'Outline': row 4: the side from (30, 0) to (25, 10)"),
        ({"Outline": "X,Y\n0,0\n9,0\n9,9\n3,9\n3,20\n6,20\n6,5\n0,5"}, "sheet 'Outline': row 2"),
        ({"Columns": "Name,X,Y,Length,Width\nA1,1,1,1,1\nA2,90,1,1,1"}, "sheet 'Columns': row 3: this lies wholly off"),
        ({"Columns": "Name,X,Y,Length,Width\nA1,1,1,0,1"}, "sheet 'Columns': row 2 (width): it is 0"),
        ({"Columns": "Name,X,Y\nA1,1,1"}, "sheet 'Columns': row 2: this needs x, y and two sides"),
        ({"Zones": "Zone,X,Y,Length,Width\nCrane bay,0,0,2,2"}, "sheet 'Zones': row 2: the zone has 2 x 2"),
        ({"Zones": "Zone,X,Y,Length,Width\nCranebay,0,0,9,9"}, "sheet 'Rooms': row 3, column 4: unknown zone"),
        ({"Separation": "From,To,Min gap\nPaint,Lathe,1\nPaint,Saw,90"}, "sheet 'Separation': row 3: box 'Saw' cannot"),
        ({"Separation": "From,To,Min gap\nPaint,Paint,1"}, "sheet 'Separation': row 2: the rule names box 'Paint'"),
        ({"Separation": "From,To,Min gap\nC1,T1,1"}, "sheet 'Separation': row 2: a rule needs departments on one"),
        ({"Separation": "Name,Away from\nPaint,Saws"}, "sheet 'Separation': row 2, column 2: unknown box 'Saws'"),
        ({"Separation": "Name,Away from\nPain,Saw"}, "sheet 'Separation': row 2, column 1: unknown box 'Pain'"),
        ({"Doors": "Name,X (ft),Y (ft)\nT1,0,4"}, "is in ft"),
        ({"Doors": "Name,X,Y\nT1,0,4\nSaw,1,1"}, "sheet 'Doors': row 3: duplicate name 'Saw'"),
        ({"Site": "Aisle width,50"}, "sheet 'Site': row 1, column 2: with gaps of 50"),
        ({"Site": "Floor width,31\nFloor depth,20"}, "sheet 'Outline': row 2: the outline reaches to"),
    ],
)
def test_a_fault_names_its_sheet_and_row(sheets, said, refusal):
    assert said in refusal(workbook(**ENGLISH | sheets), floor=None)


def with_cells(headings, *cells, table=ROOMS):
    return "".join(f"{line},{more}\n" for line, more in zip(table.splitlines(), (headings, *cells), strict=True))


def test_a_clearance_of_its_own_and_several_names_in_a_cell(read):
    table = with_cells("Clearance,Keep away from", "2,", '3,"Saw, Paint"', "0,")
    assert read(table, floor=FLOOR)[0].rules == (Apart((0,), None, 2), Apart((1,), (0, 2), 3))


def test_what_only_looks_like_a_rule_is_none(read):
    instance, _ = read(
        with_cells("Contact,Buffer,Zone", "Kim,2,A", "Lee,0,A", "Kim,5,B") + "\nCorridor,6\n", floor=FLOOR
    )
    assert instance == replace(
        instance, boxes=[*read(ROOMS, floor=FLOOR)[0].boxes, Box("Corridor", 6)], rules=(), clearance=0
    )


def test_a_title_does_not_make_obstacles_of_departments(read):
    places = "Gate,X,Y\nT1,0,4\n\nObstacle,X,Y,Width,Depth\nPost,9,9,1,1"
    sheets = {"Rooms": ROOMS, "Plan with columns": TODAY, "Gates and obstacles": places}
    instance, _ = read(workbook(**sheets), floor=FLOOR)
    assert ([place.name for place in instance.blocked], len(instance.terminals)) == (["Post"], 1)


def test_on_one_sheet_titles_part_tables_with_the_same_header(read):
    tables = [ROOMS, "Gates\nName,X,Y\nT1,0,4\n", "Obstacles\nName,X,Y,Length,Width\nPost,9,9,1,1\n", f"Today\n{TODAY}"]
    tables += ["Keep apart\nFrom,To\nSaw,Paint\n", "Next to\nFrom,To\nSaw,Lathe\n", TRIPS]
    instance, _ = read("\n".join(tables), floor=FLOOR, apart=2)
    assert (len(instance.terminals), len(instance.blocked), len(instance.flows)) == (1, 1, 2)
    assert instance.rules == (Apart((0,), (2,), 2), Adjacent((0,), (1,)))


def test_a_row_that_its_flows_save_from_being_a_total_keeps_its_rules(read):
    instance, _ = read("Name,Area,Clearance\nSaw,4\nLathe,3\nSum,7,2\n", "From,To\nSaw,Sum\n", floor=FLOOR)
    assert instance.rules == (Apart((2,), None, 2),)


def test_an_aspect_for_all_holds_beside_a_least_side(read):
    instance, _ = read("Max aspect,3\n\n" + with_cells("Min side", "2", "", ""), floor=FLOOR)
    assert list(map(instance.aspect_limit, instance.boxes)) == [3, 3, 3]


@pytest.mark.parametrize(
    "header",
    [
        "Ward,Area per bed (m2),Beds",
        "Room,m²/person,Persons",
        "Room,Unit area,Qty",
        "Room,Area (each),Number",
        "Salle,Surface unitaire,Quantité",
        "Zona,Superficie por máquina,Número de máquinas",
    ],
)
def test_an_area_for_each_times_a_count(header, read):
    instance, _ = read(f"{header}\nSaw,20,2\nLathe,10,3\nPaint,20,1\nTotal,,6\n", TRIPS, floor=FLOOR)
    assert [(box.name, box.area) for box in instance.boxes] == [("Saw", 40), ("Lathe", 30), ("Paint", 20)]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (with_cells("Qty", "1", "2", "1"), '--column "Area=KEY"`, where KEY is area_each, area or ignore'),
        (with_cells("Vuoteet", "1", "2", "1").replace("Area", "Area per bed"), '--column "Vuoteet=KEY"'),
        (with_cells("Kpl", "1", "2", "1").replace("Area", "Yksikkö (m2)"), '--column "Yksikkö (m2)=KEY"'),
        (with_cells("No. of beds", "1", "2", "1").replace("Area", "Bed area"), '--column "Bed area=KEY"'),
        (with_cells("Machines", "1", "2", "1").replace("Area", "Machine area"), '--column "Machine area=KEY"'),
        ("Name,Length,Width,Qty\nSaw,4,3,1\nLathe,4,2,3\n", "line 3: 'Lathe' is 3 machines of a fixed size"),
        (with_cells("Vierellä", "Lathe", "", ""), "names departments, and may be a rule"),
        (with_cells("Puoli", "north", "", "west"), "names sides, and may be a rule"),
        (with_cells("Wall", "north/south", "", ""), "line 2, column 3: found 'north/south'"),
        (with_cells("Kiinteä", "kyllä", "ei", "ei", table=TODAY), '--column "Kiinteä=KEY"'),
        (with_cells("Tila", "kiinteä", "vapaa", "vapaa", table=TODAY), '--column "Tila=KEY"'),
        (f"{ROOMS}\nRule,Name,Other,Value\nApart,Saw,Paint,5\nWall,Lathe\n", "--column"),
        (with_cells("Status", "fixed", "new", "free", table=TODAY), "line 3, column 6: found 'new'"),
        (f"{ROOMS}\nName,X,Y\nSaw,1,1\n", "these positions may be pins"),
        (f"{ROOMS}\nTunnus,X,Y\nP1,1,1\n", '--column "Tunnus=KEY"'),
    ],
)
def test_what_is_unclear_is_refused(table, said, refusal):
    assert said in refusal(table, floor=FLOOR)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", ("fixed", "movable", "free")),
        ("Fixed?", ("x", "", "")),
        ("Can be moved", ("no", "yes", "yes")),
        ("Verschiebbar", ("", "ja", "ja")),
        ("Tila", ("fijo", "", "móvil")),
        ("Remark", ("not movable", "", "")),
    ],
)
def test_only_the_fixed_are_pinned(heading, cells, read):
    pins = [Box("Saw", width=8, height=5, x=0, y=0), Box("Lathe", width=6, height=5), Box("Paint", width=4, height=5)]
    assert list(read(with_cells(heading, *cells, table=TODAY), TRIPS, floor=FLOOR)[0].boxes) == pins
    pins[1:] = Box("Lathe", 30), Box("Paint", 20)
    for rooms, today in ((ROOMS, with_cells(heading, *cells, table=TODAY)), (with_cells(heading, *cells), TODAY)):
        assert list(read(workbook(Rooms=rooms, Flows=TRIPS, Now=today), floor=FLOOR)[0].boxes) == pins


class TestToday:
    HALL = Instance(
        Floor(*FLOOR),
        [Box("Saw", 40), Box("Lathe", 30), Box("Paint", 20), Box("Lift", width=1, height=1, x=2, y=12)],
        [Flow(0, 1, 10)],
        terminals=[Terminal("Gate", 0, 9)],
        unit="m",
    )

    def check(self, folder, content):
        [path] = save(folder, {"a.xlsx" if isinstance(content, bytes) else "a.csv": content})
        return flpgen.check(self.HALL, flpgen.read_layout(self.HALL, path))

    @pytest.mark.parametrize(
        "content",
        [
            TODAY,
            TODAY.replace("Name,X,Y,Length,Width", "Ist-Zustand\nBereich,Pos X [m],Pos Y [m],Breite [m],Tiefe [m]"),
            TODAY + "Gate,0,9\nTotal,,,18\n\n* measured in May\n",
            f"{TRIPS}\n{with_cells('Height', 3, 3, 3, table=TODAY)}",
            workbook(Rooms=ROOMS, Obstacles="Name,X,Y,Length,Width\nPost,9,9,1,1", Sheet3=TODAY),
            workbook(Idea=TODAY.replace("10,0", "10,9"), Today=TODAY),
            workbook(Rooms=with_cells("X,Y", "", "", "20,0"), Plan=TODAY),
        ],
        ids=range(7),
    )
    def test_it_is_found(self, content, tmp_path):
        report = self.check(tmp_path, content)
        assert report.valid and report.cost == 90

    @pytest.mark.parametrize(
        ("content", "said"),
        [
            (workbook(A=TODAY, B=TODAY), "two layouts"),
            (workbook(Rooms=ROOMS), "there is no layout here"),
            (TODAY.replace("X,", "X (ft),"), "is in ft, not in m"),
            (with_cells("Rotation", 0, 90, 0, table=TODAY), "line 3, column 6: a layout has no angles"),
            (TODAY.replace("Paint", "Pain"), "lacks 'Paint' and has the unknown 'Pain'"),
        ],
        ids=range(5),
    )
    def test_what_is_unclear_is_refused(self, content, said, tmp_path):
        with pytest.raises(flpgen.FlpgenError, match=said):
            self.check(tmp_path, content)

    def test_column_says_what_its_headings_are(self, tmp_path):
        flpgen.write_instance(self.HALL, hall := tmp_path / "hall.json")
        [path] = save(tmp_path, {"a.csv": TODAY.replace("Length,Width", "Garums,Platums")})
        refused("check", hall, path, saying=["the sides of 'Saw' are missing", "--column"])
        assert (
            "valid: cost 90"
            in cli("check", hall, path, "--column", "Garums=length", "--column", "Platums=width").stdout
        )

    def test_a_box_inside_another_is_named(self, tmp_path):
        [fault] = self.check(tmp_path, TODAY.replace("Saw,0,0", "Saw,0,10")).violations
        assert (fault.kind, fault.message) == ("overlap", "box 'Lift' lies inside box 'Saw'")


#: Each sheet's keys and rows.
TABLES = {
    "Rooms": ("name area max_aspect min_side wall zone", "Saw,40,2,3,yes\nLathe,30,3,,,Bay\nPaint,20"),
    "Flows": ("from to flow cost", "Saw,Lathe,10,2\nLathe,Paint,6,1\nT1,Saw,9,3"),
    "Rules": ("name apart_from gap next_to contact", "Paint,Saw,4\nSaw,,,Lathe,2"),
    "Sheet1": ("gate x y", "T1,0,4"),
    "Sheet2": ("obstacle x y width depth", "Post,10,10,1,2"),
    "Sheet3": ("zone x_min x_max y_min y_max", "Bay,0,15,0,20"),
    "Sheet4": ("corner x y", NUMBERED),
}


class TestColumn:
    def book(self, renamed=None, headings=()):
        sheets = {}
        for title, (keys, rows) in TABLES.items():
            header = headings if title == renamed else [HEADINGS[key].partition(",")[0] for key in keys.split()]
            sheets[title] = ",".join(header) + "\n" + rows
        return workbook(**sheets)

    def test_any_headings_give_the_same_instance(self, read):
        known, _ = read(self.book(), floor=None)
        assert (len(known.rules), len(known.blocked), len(known.outline), known.flows[0].weight) == (2, 1, 6, 20)
        for seed in range(70):
            rng = random.Random(seed)
            keys = TABLES[title := list(TABLES)[seed % len(TABLES)]][0].split()
            letters = rng.choice(["qzjkvwh ", "αβγδεζ=", "অআইঈ-", "qüñ.#%"])
            headings = [f"q{''.join(rng.choices(letters, k=rng.randint(3, 9)))}{'abcdef'[k]}" for k in range(len(keys))]
            told = dict(zip(headings, keys, strict=True))
            assert read(self.book(title, headings), floor=None, columns=told)[0] == known, (seed, told)

    def test_it_overrules_a_heading_on_one_sheet_or_all(self, read):
        book = workbook(
            Rooms=with_cells("Length,Min side", "7,1", "7,1", "7,1"), Flows=with_cells("Length", 2, 3, table=TRIPS)
        )
        instance, notes = read(
            book,
            floor=FLOOR,
            columns=["rooms!length=ignore", "Flows!Length=flow", "Trips=ignore", "Min side=max aspect"],
        )
        assert (
            instance.boxes[0] == Box("Saw", 40, max_aspect=1)
            and instance.flows[0].weight == 2
            and "Length" not in notes
        )

    @pytest.mark.parametrize(
        ("told", "said"),
        [
            ("Aera=area", "did you mean 'Area'"),
            ("Area=aera", "did you mean 'area'"),
            ("Area", "give a heading and a key"),
            ("Staff=flow", "'staff' was not read as flow"),
        ],
    )
    def test_a_faulty_one_is_refused(self, told, said, refusal):
        assert said in refusal(with_cells("Staff", 1, 2, 3), TRIPS, floor=FLOOR, columns=[told])

    def test_a_heading_comes_before_a_sheet_of_the_same_name(self, read):
        book = workbook(Rooms=ROOMS, Trips=with_cells("Pallets", 2, 3, table=TRIPS))
        assert [flow.weight for flow in read(book, floor=FLOOR, columns=["Trips=ignore"])[0].flows] == [2, 3]

    def test_convert_ends_with_an_account(self, tmp_path):
        [path] = save(tmp_path, {"a.xlsx": workbook(**FINNISH)})
        result = cli("convert", path, *(f"--column={told}" for told in TOLD))
        last = result.stderr[result.stderr.index("read: ") :].splitlines()
        assert all(line.startswith("read: ") for line in last)
        assert re.findall(r"^read: \S.*sheet '(\w+)'$", result.stderr, re.MULTILINE) == list(FINNISH)
        assert re.search("departments +rows 2: +3 row.s., with 'Osasto' as name, 'Tarve' as area", result.stderr)
        assert json.loads(result.stdout)["unit"] == "m"


class TestWorkbook:
    def again(self, instance, folder):
        write_workbook(instance, folder / "a.xlsx")
        return read_instance(folder / "a.xlsx")

    def test_random_instances_with_every_rule_come_back(self, tmp_path):
        plants = [*(ruled_case(seed) for seed in range(40)), *(ruled_plant(seed, 15)[0] for seed in range(4))]
        for seed, plant in enumerate(plants):
            instance = replace(plant, unit=["", "m", "ft", "grid"][seed % 4], source="Drawn, at random" * (seed % 2))
            assert self.again(instance, tmp_path) == instance, seed
        assert {type(rule) for plant in plants for rule in plant.rules} == {Apart, Adjacent}

    AWKWARD = (
        "Total",
        "total",
        "Hall",
        "=A1",
        "007",
        "1",
        "1.0",
        "-",
        "X",
        "Y",
        "Area",
        "Note: 2",
        "Saw; Lathe",
        "Saw",
    )
    AWKWARD += ("Gate", "From", "To", '"Saw"', "# a", "all others", "none", "A", "E", "I", "a\nb", "_x000D_", "Zone 1")
    AWKWARD += ("Aisle width", "Route", "Fixed")

    @settings(max_examples=40)
    @given(
        st.lists(
            st.sampled_from(AWKWARD) | st.text(min_size=1).filter(str.strip),
            min_size=6,
            max_size=6,
            unique_by=str.strip,
        )
    )
    def test_any_names_come_back(self, tmp_path, names):
        boxes = [replace(box, name=name) for box, name in zip([*PLANT.boxes, Box("", 90)], names, strict=False)]
        more = {"terminals": [Terminal(names[4], 0, 4)], "blocked": [Rectangle(9, 9, 1, 1, names[5])], "name": names[0]}
        instance = replace(PLANT, boxes=boxes, flows=[Flow(0, 1, 1), Flow(2, 4, 0.1 + 0.2)], **more)
        instance = replace(instance, rules=[*instance.rules, Apart(3, None, 2)])
        assert self.again(instance, tmp_path) == instance

    def test_a_bundled_plant_is_a_template_whose_names_stay_text(self, tmp_path):
        result = cli("convert", "dairy", "--name", "=1+1", "--workbook", path := tmp_path / "a.xlsx")
        assert (result.exit_code, result.stdout) == (0, "")
        assert read_instance(path) == replace(read_instance("dairy"), name="=1+1")
        book = openpyxl.load_workbook(path)
        assert (book["Building"]["B1"].value, book["Building"]["B1"].data_type) == ("=1+1", "s")
        assert [cell.value for cell in book["Departments"]["A"]][1:] == [
            box.name for box in read_instance("dairy").boxes
        ]
        refused("convert", path, "--workbook", path, saying=["also an input"])
        refused("convert", "dairy", "--workbook", tmp_path / "a.csv", saying=[".xlsx"])


class TestSamples:
    def read(self, name):
        path = sample(f"plant-sheets/{name}")
        return (
            read_instance(*sorted(path.iterdir()), floor=(14, 10))
            if path.is_dir()
            else read_instance(path, floor=(80, 50))
        )

    def test_the_factory(self):
        plant = read_instance(path := sample("plant-sheets/factory.xlsx"))
        counts = [
            len(part) for part in (plant.boxes, plant.blocked, plant.terminals, [b for b in plant.boxes if b.wall])
        ]
        assert (counts, plant.floor, plant.clearance) == ([20, 9, 2, 3], (90, 60), 1.5)
        assert [rule.gap for rule in plant.rules] == [10] * 8
        report = flpgen.check(plant, flpgen.read_layout(plant, path))
        assert report.cost == pytest.approx(24409.55) and not report.valid

    @pytest.mark.parametrize(
        ("name", "weights", "gaps"),
        [
            ("closeness-letters", [8, 4, 1, 2], [math.sqrt(30)]),
            ("reason-codes-as-flows", [4, 3, 1], [math.sqrt(30)]),
            ("negative-ratings", [2, 1, 2], [math.sqrt(30)]),
            ("keep-apart-as-flow", [], [5, 4]),
            ("cost-per-trip", [10, 30, 8], []),
            ("routings", [100, 40, 100, 40], []),
            ("from-area.csv", [30, 20], []),
            ("gates.csv", [18, 20], []),
        ],
    )
    def test_flows(self, name, weights, gaps):
        found = self.read(name)
        assert ([flow.weight for flow in found.flows], [rule.gap for rule in found.rules]) == (weights, gaps)

    @pytest.mark.parametrize(
        ("name", "key", "values"),
        [
            ("rule-columns-dropped", "zone", [Rectangle(0, 0, 5, 10), None, Rectangle(10, 0, 4, 10), None]),
            ("current-layout-all-pinned", "x", [0, None, None, None]),
            ("all-pinned.csv", "x", [0, 60, 30]),
            ("count-column-dropped", "area", [40, 30, 20, 30]),
            ("area-per-unit.csv", "area", [216, 270, 200]),
            ("table-missing.csv", "area", [300, 480, 600]),
            ("area-heading-with-adjective", "area", [40, 30, 20, 30]),
            ("group-column-taken-for-name", "name", ["Saw", "Lathe", "Paint", "Pack"]),
            ("names-lost.csv", "name", ["Magazyn", "Krojownia", "Szwalnia"]),
            ("min-width-and-services", "min_side", [4, None, 3, None]),
        ],
    )
    def test_boxes(self, name, key, values):
        assert [getattr(box, key) for box in self.read(name).boxes] == values

    def test_the_department_table_is_a_layout_too(self):
        plant = self.read(name := "current-layout-all-pinned")
        assert flpgen.check(plant, flpgen.read_layout(plant, sample(f"plant-sheets/{name}/d.csv"))).cost == 229

    @pytest.mark.parametrize(("name", "said"), [("rows-skip-the-diagonal", "diagonal"), ("two-trip-lists.csv", "both")])
    def test_refusals(self, name, said):
        with pytest.raises(flpgen.InputError, match=said):
            self.read(name)

    @pytest.mark.parametrize(
        ("name", "said"), [("units", "valid: cost 15"), ("no-pins", "valid: cost 15"), ("column-inside", "lies inside")]
    )
    def test_layouts(self, name, said):
        assert said in cli("check", sample("plant-sheets/hall.json"), sample(f"plant-sheets/today-{name}.csv")).stdout
