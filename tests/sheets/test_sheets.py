"""Spreadsheets as people keep them give the right instance, or a refusal that names the cause."""

import io
import json
import random
import re
import zipfile

import pytest
from fixtures import CHART, DEPARTMENTS, TRIPS, is_the_plant, save, workbook
from helpers import ROOT, cli, refused, sample

import flpgen
from flpgen import Box, read_instance

NAMES = ("Säge", "Paint shop", "Store")


def with_columns(headings, cells):
    """The department table with further columns, which are the same in each row."""
    header, *rows = DEPARTMENTS.splitlines()
    return f"{header},{headings}\n" + "".join(f"{row},{cells}\n" for row in rows)


def machines(header, *rows):
    return header + "\n" + "".join(f"{name},{row}\n" for name, row in zip(NAMES, rows, strict=True))


class TestTotals:
    @pytest.mark.parametrize(
        "label",
        ["", "Total floor space", "Gesamtfläche", "Surface totale", "All rooms", "Итого:", "合計", "∑", "Razem"],
    )
    def test_a_total_is_left_out(self, label, read):
        instance, notes = read(f"{DEPARTMENTS}{label},22\n", TRIPS)
        assert is_the_plant(instance) and "left out the total in line 5" in notes

    def test_sections_with_subtotals(self, read):
        table = "Name,Area\nWet,\nSäge,12\nPaint shop,6\nWet total,18\nStore,\nStore,4\nSubtotal,4\nHall total,22\n"
        instance, notes = read(table, CHART)
        assert is_the_plant(instance) and notes.count("left out the total") == 3

    def test_a_total_over_its_rows_and_one_that_is_out_of_date(self, read):
        assert is_the_plant(read(DEPARTMENTS.replace("Säge", "Joinery total,22\nSäge"), TRIPS)[0])
        instance, notes = read(DEPARTMENTS + "Total area,25\n", TRIPS)
        assert is_the_plant(instance) and "not the sum" in notes

    @pytest.mark.parametrize(
        ("row", "trip", "said"),
        [
            ("Yard,22", "", "is the sum of rows above it"),
            ("Total Quality Lab,3", "", "is named like a total"),
            ("Sum,22", "Sum,Store,1\n", "a row with flows is no total"),
        ],
    )
    def test_what_may_be_a_department_is_kept(self, row, trip, said, read):
        instance, notes = read(f"{DEPARTMENTS}{row}\n", TRIPS + trip, floor=(9, 9))
        assert instance.boxes[-1].name == row.partition(",")[0] and said in notes

    def test_totals_of_flows(self, read):
        chart = ",Paint shop,Store,Summe raus,\nSäge,2.5,0.5,3,3\nPaint shop,,1.5,1.5,1.5\n,2.5,2,4.5,4.5\n"
        trips = TRIPS.replace("Paint shop,Säge", "Säge total,,2\nPaint shop,Säge") + ",,4.5\n"
        beside = "Name,Area,Säge,Paint shop,Store,Total\nSäge,12,,2.5,.5,3\nPaint shop,6,,,1.5,1.5\nStore,4\n,22\n"
        for files in ((DEPARTMENTS + "Total,22\n", chart), (DEPARTMENTS, trips), (beside,)):
            instance, notes = read(*files)
            assert is_the_plant(instance) and "total" in notes

    @pytest.mark.parametrize(
        ("files", "said"),
        [
            ((DEPARTMENTS + ",5\n", TRIPS), "line 5, column 1: the name is empty"),
            ((DEPARTMENTS + "Total with reserve,25\n", TRIPS), "line 5: 'Total with reserve' looks like a total"),
            ((DEPARTMENTS + "Total,22\n", CHART + "Total,9,9,9\n"), "line 5: 'Total' is a total of the sizes"),
            ((DEPARTMENTS, TRIPS + ",,7\n"), "line 6, column 1: the department is missing"),
        ],
    )
    def test_what_does_not_add_up(self, files, said, refusal):
        assert said in refusal(*files)


class TestColumns:
    @pytest.mark.parametrize(
        ("headings", "cells", "rule"),
        [
            ("Desired aspect ratio", "2", {"max_aspect": 2}),
            ("Max. Seitenverhältnis", "1:2", {"max_aspect": 2}),
            ("L/W ratio", "2", {"max_aspect": 2}),
            ("AspectRatioLB,AspectRatioUB", "1,3", {"max_aspect": 3}),
            ("Min width", "1.5", {"min_side": 1.5}),
            ("Lado mínimo (m)", "1.5", {"min_side": 1.5}),
            ("Mindestseitenlänge", "1.5", {"min_side": 1.5}),
        ],
    )
    def test_rules_are_read(self, headings, cells, rule, read):
        assert read(with_columns(headings, cells))[0].boxes[2] == Box("Store", 4, **rule)

    @pytest.mark.parametrize("headings", ["Pos X,Pos Y", "X-Koordinate,Y-Koordinate", "xpos,ypos"])
    def test_positions_are_read(self, headings, read):
        instance, _ = read(machines(f"Name,Area,{headings}", "12", "6", "4,1,0"))
        assert instance.boxes[2] == Box("Store", 4, x=1, y=0)

    @pytest.mark.parametrize(
        "heading",
        [
            *("Min length", "Area (max)", "Longest side", "Gangbreiten", "X centre", "Wall clearance", "Shape factor"),
            *("Largeur max", "Минимальная длина", "最大长度", "Mitta (m)", "Orientation", "Height", "Max mitta"),
        ],
    )
    def test_what_may_be_a_rule_is_refused(self, heading, refusal):
        said = refusal(with_columns(heading, "2"))
        assert re.search(rf"line 1, column 3: .*'{re.escape(heading)}'", said) and f'--column "{heading}=KEY"' in said

    @pytest.mark.parametrize(
        ("table", "said"),
        [
            (with_columns("Aspect min,Aspect max", "1.5,3"), "least aspect of 1.5"),
            (with_columns(",Owner", "2,Kim"), "line 2, column 3: this cell has no heading"),
            (with_columns("Fixed", "yes"), "line 2: box 'Säge' is fixed, but has no position"),
            (DEPARTMENTS + "Max aspect,3\n", "line 5: 'Max aspect' is a rule"),
            ("Min side,2\n\n" + DEPARTMENTS, "line 1: 'Min side' is a rule"),
            (DEPARTMENTS + "\nName,Max side\nStore,1\n", "line 6, column 2: the column 'Max side' may be a rule"),
        ],
    )
    def test_rules_in_other_places_are_refused(self, table, said, refusal):
        assert said in refusal(table, TRIPS)

    @pytest.mark.parametrize(
        "heading", ["Staff", "Weight (kg)", "Rent per m²", "Ceiling height (m)", "Area %", "Fixed cost", "Power (W)"]
    )
    def test_other_figures_are_left_out(self, heading, read):
        instance, notes = read(with_columns(heading, "2"), TRIPS)
        assert is_the_plant(instance) and f"left out the column(s) '{heading}'" in notes

    @pytest.mark.parametrize(
        "header",
        [
            "Name,Length,Width,Height",
            "Maschine,Länge [m],Breite [m],Höhe [m]",
            "Machine,L,B,H",
            "Nom,Largeur,Profondeur,Hauteur",
            "Macchina,Lunghezza,Larghezza,Altezza",
            "设备,长,宽,高",
        ],
    )
    def test_the_footprint_leaves_out_the_height(self, header, read):
        instance, notes = read(machines(header, "4,3,1", "3,2,1", "2,2,1"), TRIPS)
        assert [(box.width, box.height) for box in instance.boxes] == [(4, 3), (3, 2), (2, 2)]
        assert f"{header.rpartition(',')[2]!r} was left out" in notes

    def test_an_area_beside_the_sides_is_checked(self, read, refusal):
        table = machines("Name,Height,Width,Length,Area", "9,3,4,12", "9,2,3,6", "9,2,2,4")
        assert read(table)[0].boxes[0] == Box("Säge", width=4, height=3)
        assert re.search("line 3: box 'Paint shop' has an area that is not", refusal(table.replace(",6", ",7")))

    @pytest.mark.parametrize(
        ("table", "units"),
        [
            (with_columns("Min side [mm]", "1").replace("Area", "Area in m2"), ("mm", "m²")),
            (machines("Name,Length,Width\nUnit,ft,in", "4,3", "3,2", "2,2"), ("in", "ft")),
            (machines("Name,Area,Unit", "12,m²", "6,sq. ft.", "4,m²"), ("ft²", "m²")),
            (with_columns("Min side", "1").replace("Area", "sqm") + "\n* sides in feet\n", ("ft", "m²")),
        ],
    )
    def test_units_must_agree(self, table, units, refusal):
        assert re.search("is in {}, but .* is in {};".format(*units), refusal(table))

    @pytest.mark.parametrize("header", [",Area", "Area,Square feet", "Sala,Superficie (m²)", "Name,Area\nUnit,m2"])
    def test_other_headers(self, header, read):
        assert is_the_plant(read(DEPARTMENTS.replace("Department,Area", header), TRIPS)[0])

    def test_aspect_holds_for_every_box_with_an_area(self, tmp_path):
        table = machines("Name,Area,Min side,Max aspect,Width,Height", "12,1", "6,,none", ",,,4,1")
        cli("convert", *save(tmp_path, {"a.csv": table}), "--floor", "6x5", "--aspect", 2, "-o", tmp_path / "a.json")
        instance = read_instance(tmp_path / "a.json")
        assert list(map(instance.aspect_limit, instance.boxes[:2])) == [2, 2] and instance.boxes[0].min_side == 1

    @pytest.mark.parametrize("names", [("Area 1", "Area 2", "Area B"), ("L", "B", "D"), ("M1", "M2", "M3")])
    def test_departments_named_like_headings(self, names, read):
        beside = "Name,Area,Säge,Paint shop,Store\nSäge,12,,2.5,.5\nPaint shop,6,,,1.5\nStore,4\n"
        renamed = dict(zip(NAMES, names, strict=True))
        for files in ((DEPARTMENTS, CHART), (DEPARTMENTS + "\n" + CHART,), (DEPARTMENTS, TRIPS), (beside,)):
            if names != ("L", "B", "D") or files != (beside,):  # There, each column could be a side.
                texts = (re.sub("|".join(NAMES), lambda found: renamed[found[0]], text) for text in files)
                assert is_the_plant(read(*texts)[0])


class TestFlows:
    @pytest.mark.parametrize(
        "heading", ["Distance", "Entfernung", "km", "Trip length", "Part no.", "Artikelnummer", "Coût", "Dauer", "SKU"]
    )
    def test_other_figures_are_no_flows(self, heading, read, refusal):
        assert f"'{heading}' holds a" in refusal(DEPARTMENTS, TRIPS.replace("Trips", heading))
        both = re.sub(r",(?=[\d.]+\n)", ",70,", TRIPS.replace("Trips", f"{heading},Crates"))
        instance, notes = read(DEPARTMENTS, both)
        assert is_the_plant(instance) and "took the column 'Crates'" in notes

    @pytest.mark.parametrize(
        ("files", "said"),
        [
            ((TRIPS,), "this is a trip list, but the department table is missing"),
            ((CHART,), "this is a from-to chart, but the department table is missing"),
            ((DEPARTMENTS, CHART.replace("1.5", "E")), "line 2, column 2: 'E' is not a number: closeness letters"),
            ((DEPARTMENTS, "Distances in m\n" + CHART), "distances are not flows"),
            ((CHART + DEPARTMENTS,), "line 2: this row is about a department, but above the header"),
            ((TRIPS + DEPARTMENTS,), "line 6: this header is inside another table"),
            (("Name,Length,Width\nSäge,,3\n",), "line 2, column 2: box 'Säge' has only one of 'Length' and 'Width'"),
            ((DEPARTMENTS, TRIPS, "Lorry,Van\nStore,2\n"), "2.csv: line 1: the header 'Lorry', 'Van' is neither"),
            ((DEPARTMENTS, "Unit costs" + CHART), "costs are not flows"),
            ((DEPARTMENTS, "From,To,Qty,Unit\nSäge,Store,1,kg\nStore,Säge,2,t\n"), "different units, 'kg', 't'"),
            ((DEPARTMENTS + "\nPaint oven\n", TRIPS + "Paint oven,Store,1\n"), "line 6: box 'Paint oven' has no size"),
        ],
    )
    def test_a_refusal_names_the_cause(self, files, said, refusal):
        assert said in refusal(*files)

    @pytest.mark.parametrize("other", [re.sub(r"[\d.]+", "A", CHART), "Distances\n" + CHART.replace("1.5", "40")])
    def test_a_second_chart_that_holds_no_flows(self, other, read):
        instance, notes = read(f"{DEPARTMENTS}\n{other}\n{CHART}")
        assert is_the_plant(instance) and "left out the chart" in notes

    @pytest.mark.parametrize("header", ["From machine,To machine,Loads", "Von Abteilung,Nach Abteilung,Fahrten"])
    def test_other_headers(self, header, read):
        assert is_the_plant(read(DEPARTMENTS, TRIPS.replace("From,To,Trips", header))[0])

    def test_tables_side_by_side(self, read):
        rooms = [*DEPARTMENTS.splitlines(), ","]
        for flows in (CHART, TRIPS):
            lines = [f"{left},,{right}" for left, right in zip(rooms, flows.splitlines(), strict=False)]
            assert is_the_plant(read("\n".join(lines))[0])


def with_stored_value(book, value, asks_to_compute):
    """A workbook whose one formula has a stored value, as other writers than openpyxl leave it."""
    source, target = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name in source.namelist():
            xml = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%b</v>" % value, source.read(name))
            archive.writestr(name, xml if asks_to_compute else xml.replace(b'fullCalcOnLoad="1"', b""))
    return target.getvalue()


class TestWorkbooks:
    def test_merged_cells(self, read):
        rooms = "Hall 2\nName,Area,Aspect ratio\n,,min,max\nSäge,12,1,2\nPaint shop,6\nStore,4,1,3\nSee the plan"
        trips = "From,To,Trips\nSäge,Paint shop,2.5\n,Store,0.5\nPaint shop,,1.5\nTotal,,4.5"
        merged = [f"R!{cells}" for cells in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "D4:D5", "A7:D7")]
        instance, _ = read(workbook([*merged, "T!A2:A3", "T!B3:B4", "T!A5:B5"], R=rooms, T=trips))
        assert is_the_plant(instance) and [box.max_aspect for box in instance.boxes] == [2, 2, 3]

    def test_hidden_sheets(self, read, refusal):
        book = workbook(hidden=["Old"], Rooms=DEPARTMENTS, Old=CHART.replace("1.5", "9"), New=TRIPS)
        instance, notes = read(book)
        assert is_the_plant(instance) and "'Old': left out, as it is hidden" in notes
        assert read(book, sheets=["old"])[0].flows[2].weight == 9
        unknown = workbook(
            hidden=["Old"], Rooms=DEPARTMENTS, Old=CHART, New=TRIPS.replace("From,To,Trips", "Out of,Into,Ajot")
        )
        assert "'Out of', 'Into', 'Ajot'" in refusal(unknown)

    def test_formulas(self, read, refusal):
        book = workbook(Rooms=DEPARTMENTS, Flows=CHART.replace("1.5", "=3/2"))
        assert "cell B2: the formula was never computed" in refusal(with_stored_value(book, b"0", True))
        assert len(read(with_stored_value(book, b"0", False))[0].flows) == 2
        for asks_to_compute in (False, True):
            instance, notes = read(with_stored_value(book, b"1.5", asks_to_compute))
            assert is_the_plant(instance) and ("stored values" in notes) == asks_to_compute

    def test_sheet_picks_among_several(self, tmp_path):
        book = workbook(
            Rooms=DEPARTMENTS, Flows=CHART, Later=CHART.replace("1.5", "8"), Limits="Name,Max side\nStore,1"
        )
        [path] = save(tmp_path, {"a.xlsx": book})
        convert = ("convert", path, "--floor", "6x5", "-o", tmp_path / "a.json")
        refused(*convert, "--column", "Limits=ignore", saying=["'Later'", "'Flows'", "--sheet"])
        refused(*convert, "--sheet", "Flow", saying=["did you mean 'Flows'"])
        refused(*convert, "--sheet", "Flows", saying=["'Limits'", "'Max side' may be a rule", '"Limits=ignore"'])
        notes = cli(*convert, "--sheet", "Flows", "--sheet", "Rooms").stderr
        assert is_the_plant(read_instance(tmp_path / "a.json")) and notes.count("--sheet does not name it") == 2
        refused("convert", "m3", "--sheet", "Flows", saying=["only an XLSX workbook"])

    @pytest.mark.parametrize(
        "sheets",
        [
            {"Building": "Width,Height\n6,5"},
            {"Data": "Name,Length (m),Width (m),Height (m)\nHalle 2,6,5,8"},
            {"Data": "Shifts,2\nFloor width,6,m\nFloor depth,5,m"},
            {"Site": "Length,6\nWidth,5"},
            {"Rooms": "Floor,6 x 5 m\n\n" + DEPARTMENTS},
            {"Rooms": DEPARTMENTS + "\nFloor,6,5"},
            {"Rooms": machines("Name,Area,Facility", "12,6", "6,5", "4")},
            {"Rooms": machines("Name,Area,Floor width,Floor height", "12,6,5", "6", "4")},
            {"Rooms": machines("Name,Area,Width,Height", "12", "6", "4") + "Hall,,6,5"},
        ],
    )
    def test_the_floor(self, sheets, read):
        book = workbook(**{"Rooms": DEPARTMENTS, "Flows": CHART} | sheets)
        instance, notes = read(book, floor=None)
        assert is_the_plant(instance) and "took the floor of 6 x 5" in notes
        instance, notes = read(book, floor=(7, 6))
        assert (instance.floor, len(instance.boxes)) == ((7, 6), 3) and "--floor replaces" in notes

    @pytest.mark.parametrize(
        ("sheet", "said"),
        [
            ("Width,Height,Max aspect\n6,5,3", "'Max aspect' may be a rule"),
            ("Width,Height,Area\n6,5,40", "not the product of its sides"),
            ("Min side\n1\n1\n2", "'Min side' may be a rule"),
        ],
    )
    def test_other_sheets_lose_no_rule(self, sheet, said, refusal):
        assert said in refusal(workbook(Rooms=DEPARTMENTS, Flows=CHART, Plant=sheet))

    def test_floors_must_agree(self, refusal):
        rooms = DEPARTMENTS.replace("Area", "Area (m²)")
        assert "is in ft" in refusal(workbook(Rooms=rooms, Hall="Width (ft),Depth (ft)\n60,50"), floor=None)
        twice = workbook(Rooms=rooms, Hall="Width,6\nDepth,5", Site="Width,9\nDepth,9")
        assert "both give the floor" in refusal(twice, floor=None)


class Dresser:
    """Puts the plant's two tables into a workbook or CSV files, with random things around and within them."""

    TITLES = ("Werk Süd", "Areas,as planned", "Revision,3", "Plan 2031,draft,2", "Layout study: from the survey")
    NOTES = ("* estimated", "Source: survey,2031", "All figures are rounded to tenths", "Note: net,not gross", "1) new")
    TOTALS = ("", "Total", "Total area", "Summe", "Sous-total", "Totale reparti", "Всего", "All together")

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def maybe(self, *lines):
        return [self.rng.choice(lines)] if self.rng.random() < 0.4 else []

    def departments(self):
        rng = self.rng
        header = [rng.choice(["Name", "Abteilung", "", "Zone"]), rng.choice(["Area", "Fläche (m²)", "m2", "Size"])]
        rows = [["Säge", "12"], ["Paint shop", "6"], *([label, "18"] for label in self.maybe(*self.TOTALS))]
        rows += [["Store", "4"], *([label, "22"] for label in self.maybe(*self.TOTALS))]
        rows = [*([label, "m²"] for label in self.maybe("", "Unit")), *rows]
        aspect = ["2" if row[0] in NAMES else "" for row in rows]
        return [[*header, "Max aspect"], *([*row, limit] for row, limit in zip(rows, aspect, strict=True))]

    def flows(self):
        label = self.rng.choice(self.TOTALS)
        if self.rng.random() < 0.5:
            lines = [*TRIPS.splitlines(), *self.maybe(f"{label},,4.5")]
            lines[1:1] = self.maybe(",,per week")
        else:
            lines = [*CHART.splitlines(), *self.maybe(f"{label},2,2,0.5")]
            for _ in self.maybe(True):
                lines = [f"{line},{total}" for line, total in zip(lines, (label, 3.5, 1, 0, 4.5), strict=False)]
        return [line.split(",") for line in lines]

    def dressed(self, rows):
        lines = [*self.maybe(*self.TITLES), *self.maybe("")]
        for row in rows:
            lines += [",".join(row), *([""] if self.rng.random() < 0.15 else [])]
        return [*lines, *self.maybe(""), *self.maybe(*self.NOTES)]

    def merges(self, title, lines):
        """Lone texts spread over the table's width, and equal limits down the rows."""
        ranges = [f"A{k}:C{k}" for k, line in enumerate(lines, 1) if line and "," not in line]
        limits = [k for k, line in enumerate(lines, 1) if re.fullmatch(r"(Säge,12|Paint shop,6),2", line)]
        if limits and limits[1] == limits[0] + 1:
            ranges.append(f"C{limits[0]}:C{limits[1]}")
        return [f"{title}!{cells}" for cells in ranges if self.rng.random() < 0.7]

    def files(self):
        tables = [self.dressed(self.departments()), self.dressed(self.flows())]
        self.rng.shuffle(tables)
        if self.rng.random() < 0.5:
            tables = [[*tables[0], "", *tables[1]]]
        if self.rng.random() < 0.7:
            return ["\n".join(lines) for lines in tables]
        sheets = dict(zip("AB", tables, strict=False))
        merged = [cells for title, lines in sheets.items() for cells in self.merges(title, lines)]
        return [workbook(merged, **{title: "\n".join(lines) for title, lines in sheets.items()})]


def test_a_dressed_table_gives_the_same_instance_or_a_refusal(read):
    tries, refusals = 600, []
    for seed in range(tries):
        try:
            instance, _ = read(*Dresser(seed).files())
        except flpgen.InputError as error:
            assert error.file, seed
            refusals.append((seed, str(error)))
        else:
            boxes = [(box.name, box.max_aspect) for box in instance.boxes]
            assert is_the_plant(instance) and boxes == [(name, 2) for name in NAMES], seed
    # Refusing everything would be safe too, but these are ordinary sheets.
    assert len(refusals) < 0.02 * tries, refusals


def test_the_example_in_instances():
    files = (ROOT / "instances" / name for name in ("departments.csv", "from-to.csv"))
    result = cli("convert", *files, "--floor", "40x25")
    plant = json.loads(result.stdout)
    assert (len(plant["boxes"]), sum(flow["weight"] for flow in plant["flows"])) == (6, 115)
    assert "note:" not in result.stderr


class TestSamples:
    CLEAN = (Box("Saw", 20), Box("Paint", 30), Box("Store", 40))

    def read(self, name, floor=(20, 15), **options):
        other = "departments.csv" if name in ("total-out.csv", "distance-as-flow.csv") else "trips.csv"
        names = [name] if name.endswith("xlsx") else [name, other]
        return read_instance(*(sample(f"sheets/{name}") for name in names), floor=floor, **options)

    @pytest.mark.parametrize("name", ["total-area", "subtotal", "units-row", "footnote", "total-out", "sq-ft"])
    def test_as_the_clean_files(self, name):
        found = self.read(f"{name}.csv")
        assert (found.boxes, found.flows) == (self.CLEAN, ((0, 1, 5), (1, 2, 7)))

    @pytest.mark.parametrize(
        ("name", "keys", "values"),
        [
            ("length-width-height.csv", "width height", [(10, 4), (6, 5), (8, 5)]),
            ("length-width-area.csv", "width height", [(5, 4), (6, 5), (8, 5)]),
            ("aspect-heading.csv", "max_aspect", [(2,)] * 3),
            ("merged-aspect.xlsx", "max_aspect", [(2,)] * 3),
            ("x-position.csv", "x y", [(0, 0), (None, None), (None, None)]),
        ],
    )
    def test_rules(self, name, keys, values):
        assert [tuple(getattr(box, key) for key in keys.split()) for box in self.read(name).boxes] == values

    def test_both_rules_hold(self):
        found = self.read("min-side.csv", aspect=2)
        assert [(found.aspect_limit(box), box.min_side) for box in found.boxes] == [(2, 1), (2, 1), (2, None)]

    @pytest.mark.parametrize(
        ("name", "floor", "flows"),
        [
            ("hidden-sheet", (20, 15), ((0, 1, 3), (1, 2, 1))),
            ("merged-from", (20, 15), ((0, 1, 5), (0, 2, 7))),
            ("stacked", (20, 15), ((0, 1, 5), (0, 2, 1), (1, 2, 7))),
            ("floor-sheet", None, ((0, 1, 30), (0, 2, 5), (1, 2, 25))),
            ("second-chart", (10000, 7000), ((0, 1, 30), (0, 2, 5), (1, 2, 25))),
        ],
    )
    def test_workbooks(self, name, floor, flows):
        found = self.read(f"{name}.xlsx", floor)
        assert (found.floor, len(found.boxes), found.flows) == (floor or (10000, 7000), 3, flows)

    @pytest.mark.parametrize(
        ("name", "said"),
        [
            ("distance-as-flow.csv", "'Distance \\(m\\)' holds a distance"),
            ("mixed-units.csv", "in ft, but .* in m²"),
            ("uncomputed-formula.xlsx", "never computed"),
            ("trips.csv", "department table is missing"),
        ],
    )
    def test_refusals(self, name, said):
        with pytest.raises(flpgen.InputError, match=said):
            self.read(name)
