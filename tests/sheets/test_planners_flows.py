"""Flows as planners give them: letters, ratings, routings, and trips times a cost."""

import math
import re

import pytest
from fixtures import workbook

from flpgen import Apart

ROOMS = "Name,Area\nSaw,40\nLathe,30\nPre-coat,20\nPack,30\n"
FLOOR = (30, 20)
USUAL = {"Saw Lathe": 4, "Lathe Pre-coat": 3, "Lathe Pack": 1, "Pre-coat Pack": 2}
MATRIX = ",Saw,Lathe,Pre-coat,Pack\nSaw,-,A,X,U\nLathe,A,-,E,O\nPre-coat,X,E,-,I\nPack,U,O,I,-\n"
UPPER = ",Saw,Lathe,Pre-coat,Pack\nSaw,,A/1,X/5,\nLathe,,,e,O (2)\nPre-coat,,,,I3\nPack\n"
LINES = "Saw,Lathe,A\nSaw,Pre-coat,X\nLathe,Pre-coat,E\nLathe,Pack,O\nPack,Pre-coat,I\n"
REASONED = "Dept 1,Dept 2,Code,Grund\n" + LINES.replace("\n", ",3\n")
TRIPS = "From,To,Trips\nSaw,Lathe,10\nLathe,Pre-coat,6\nPre-coat,Pack,4\n"
CHART = ",Saw,Lathe,Pre-coat,Pack\nSaw,,10\nLathe,,,6\nPre-coat,,,,4\nPack\n"
PRICED = {"Saw Lathe": 10, "Lathe Pre-coat": 30, "Pre-coat Pack": 8}
ROUTED = {"Saw Lathe": 100, "Lathe Pack": 100, "Saw Pre-coat": 40, "Pre-coat Pack": 40}


def flows(instance):
    return {f"{instance.boxes[i].name} {instance.boxes[j].name}": weight for i, j, weight in instance.flows}


def priced(heading):
    return f"From,To,Trips,{heading}\nSaw,Lathe,10,1\nLathe,Pre-coat,6,5\nPre-coat,Pack,4,2\n"


@pytest.mark.parametrize(
    "chart",
    [
        MATRIX,
        MATRIX.replace("\nLathe", "\n\nLathe"),
        "Reason,Closeness,To,From\n" + "".join(f"1,{','.join(line.split(',')[::-1])}\n" for line in LINES.split()),
        UPPER,
        LINES,
        ",Saw,Lathe,Pre-coat,Pack\nSaw,,A,X,U\nLathe,1,,E,O\nPre-coat,5,2,,I\nPack,,3,1\n",
        REASONED,
        "From,To,Closeness,Reason\n" + LINES.replace("\n", ",7\n"),
        "Von,Nach,Wichtigkeit,Begründung\n" + LINES.replace("\n", ",7\n"),
        "Saw\nLathe,A\nPre-coat,X,E\nPack,U,O,I\n",
        "Relationships\nSaw,A,X,U\nLathe,E,O\nPre-coat,I\nPack\n",
        "Saw,A,X,U\nLathe,,E,O\nPre-coat,,,I\nPack\n",
        MATRIX.partition("\n")[2],
        MATRIX + "\nCode,Closeness\nA,Absolutely necessary\nE,Especially important\nI,Important\nO,Ordinary\n",
        REASONED + "\nCode,Reason\n1,Material flow\n3,Noise\n",
    ],
)
def test_letters_in_every_shape(chart, read):
    for files in ((ROOMS, chart), (workbook(Rooms=ROOMS, REL=chart),), (f"{ROOMS}\n{chart}",)):
        instance, notes = read(*files, floor=FLOOR)
        assert flows(instance) == USUAL and instance.rules == (Apart((0,), (2,), math.sqrt(30)),)
        assert "usual scale" in notes and "'Saw - Pre-coat' apart by 5.477" in notes


@pytest.mark.parametrize(
    "legend",
    [
        "Code,Meaning,Weight\nA,must,81\nE,very,27\nI,close,9\nO,handy,3\nU,no matter,0\nX,apart,-81\n",
        "A,81\nE,27\nI,9\nO,3\nX,-\n",
        "Wert,Kürzel\n81,A\n27,E\n9,I\n3,O\n",
        "Code,Lines,Score\nA,4,81\nE,3,27\nI,2,9\nO,1,3\n",
        "Letter,A,E,I,O,U\nPoints,81,27,9,3,0\n",
        "Scale: A=81 E=27 I=9 O=3\n",
    ],
)
def test_a_legend_gives_the_weights(legend, read):
    for files in (
        (workbook(Rooms=ROOMS, REL=MATRIX, Key=legend),),
        (ROOMS, f"{MATRIX}\n{legend}"),
        (ROOMS, f"{REASONED}\n{legend}"),
    ):
        assert sorted(flows(read(*files, floor=FLOOR)[0]).values()) == [3, 9, 27, 81]


def test_closeness_and_apart_replace_the_legend_and_the_usual_gap(read):
    book = workbook(Rooms=ROOMS, REL=MATRIX, Key="A,81\nE,27\nI,9\nO,3")
    for scale in ("A=10000,E=1000, i=100,O=10,U=1", {"A": 1e4, "E": 1e3, "I": 100, "O": 10, "U": 1}):
        instance, _ = read(book, floor=FLOOR, closeness=scale, apart=2)
        assert sorted(flows(instance).values()) == [1, 10, 100, 1000, 10000] and instance.rules[0].gap == 2
    own = re.sub(r"\b[AE]\b", "high", re.sub(r"\b[IO]\b", "low", MATRIX))
    assert sorted(flows(read(ROOMS, own, floor=FLOOR, closeness="high=5,low=1")[0]).values()) == [1, 1, 5, 5]


def test_departments_that_are_letters_too(read):
    rooms, renamed = "Name,Area\nA,40\nB,30\nE,20\nD,30\n", {"Saw": "A", "Lathe": "B", "Pre-coat": "E", "Pack": "D"}
    for chart in (MATRIX, UPPER, LINES, REASONED, MATRIX + "\nA,4\nE,3\nI,2\nO,1\n"):
        instance, _ = read(rooms, re.sub("|".join(renamed), lambda found: renamed[found[0]], chart), floor=FLOOR)
        assert instance.digest == read(ROOMS, MATRIX, floor=FLOOR)[0].digest, chart


@pytest.mark.parametrize(("mark", "gap"), [("x", math.sqrt(30)), ("1", math.sqrt(30)), ("3", 3)])
def test_a_chart_of_what_to_keep_apart(mark, gap, read):
    instance, _ = read(ROOMS, TRIPS, f"Keep apart\n,Saw,Lathe,Pack\nSaw,,,{mark}\nLathe\nPack,{mark}\n", floor=FLOOR)
    assert instance.rules == (Apart((0,), (3,), gap),) and sum(flows(instance).values()) == 20


def test_letters_beside_flows_count_only_if_asked(read):
    instance, notes = read(ROOMS, TRIPS, MATRIX, floor=FLOOR)
    assert sum(flows(instance).values()) == 20 and not instance.rules and "not kept apart: 'Saw - Pre-coat'" in notes
    instance, _ = read(ROOMS, TRIPS, MATRIX, floor=FLOOR, closeness="A=4,E=3,I=2,O=1")
    assert sum(flows(instance).values()) == 30 and len(instance.rules) == 1
    instance, notes = read(ROOMS, "From,To,Trips,Rating\nSaw,Lathe,10,A\nSaw,Pack,1,X\n", floor=FLOOR)
    assert flows(instance) == {"Saw Lathe": 10, "Saw Pack": 1} and "not kept apart: 'Saw - Pack'" in notes


@pytest.mark.parametrize(
    "ratings",
    [
        ",Saw,Lathe,Pack\nSaw,,2,-1\nLathe,2\nPack,-1\n",
        "From,To,Score\nSaw,Lathe,2\nLathe,Saw,2\nSaw,Pack,-1\n",
        "From,To,Weight\nSaw,Lathe,2\nPack,Saw,-10\n",
    ],
)
def test_a_negative_rating_keeps_apart(ratings, read):
    instance, _ = read(ROOMS, ratings, floor=FLOOR, apart=3)
    assert flows(instance) == {"Saw Lathe": 2} and instance.rules == (Apart((0,), (3,), 3),)
    assert read(ROOMS, ratings, floor=FLOOR)[0].rules


@pytest.mark.parametrize(
    "sheets",
    [
        *({"Flows": priced(heading)} for heading in ("Cost per trip", "Unit cost", "€/m", "Kosten je Fahrt", "Factor")),
        {"Flows": priced("Handling cost ($/trip/ft)")},
        {"Trips": CHART, "Cost per trip": CHART.replace("10", "1").replace("6", "5").replace("4", "2")},
        {"Menge": TRIPS, "Kosten": ",Saw,Lathe,Pre-coat\nLathe,1\nPre-coat,9,5\nPack,9,9,2\n"},
        {"Flows": CHART, "Rates": "From,To,Cost per load\nSaw,Lathe,1\nPre-coat,Lathe,5\nPre-coat,Pack,2"},
    ],
)
def test_trips_times_their_cost(sheets, read):
    assert flows(read(workbook(Rooms=ROOMS, **sheets), floor=FLOOR)[0]) == PRICED


@pytest.mark.parametrize(
    "routings",
    [
        "Product,Route,Volume\nShaft,Saw-Lathe-Pack,100\nCover,Saw-Pre-coat-Pack,40\nTotal,,140\n",
        'Teil;Menge pro Jahr;Arbeitsfolge\nWelle;100;Saw -> Lathe -> Pack\nDeckel;40;"Saw, Pre-coat, Pack"\n',
        "Wyrób,Marszruta,Ilość\nWał,Saw > Lathe > Pack,100\nPokrywa,Saw > Pre-coat > Pack,40\n",
        "Part no.,Demand,Op 1,Op 2,Op 3,Op 4\n4711,100,Saw,Lathe,Pack\n4712,40,Saw,Pre-coat,Pre-coat,Pack\n",
        "Product,Volume,Route,,\nShaft,100,Saw,Lathe,Pack\nCover,40,Saw,Pre-coat,Pack\n",
        "Product,Volume,1,2,3\nShaft,100,Saw,Lathe,Pack\nCover,40,Saw,Pre-coat,Pack\n",
        "Product,Routing,Units per year,Units per pallet\n"
        "Shaft,Saw Lathe Pack,5000,50\nCover,Saw Pre-coat Pack,400,10\n",
        "Part,Step,Work centre,Quantity\nShaft,10,Saw,100\n,30,Pack\n,20,Lathe\n"
        "Cover,1,Saw,40\nCover,2,Pre-coat,40\nCover,3,Pack,40\n",
    ],
)
def test_routings(routings, read):
    assert flows(read(ROOMS, routings, floor=FLOOR)[0]) == ROUTED
    if ";" not in routings:
        assert flows(read(f"{ROOMS}\n{routings}", floor=FLOOR)[0]) == ROUTED


@pytest.mark.parametrize(
    "routings",
    [
        "Product,Sequence,Volume\nP1,1-2-4,100\nP2,1-3-4,40\n",
        "Product,Volume,Stop 1,Stop 2,Stop 3\n1,100,1,2,4\n2,40,1,3,4\n",
    ],
)
def test_routings_by_number(routings, read):
    rooms = "No,Name,Area\n1,Saw,40\n2,Lathe,30\n3,Pre-coat,20\n4,Pack,30\n"
    assert flows(read(rooms, routings, floor=FLOOR)[0]) == ROUTED


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (MATRIX.replace("Lathe,A", "Lathe,E"), "line 3, column 2: 'Saw' and 'Lathe' have another rating"),
        (MATRIX.replace("U", "Q"), "'Q' is no closeness letter"),
        (MATRIX + "\nA,8\nE,4\nI,2\n", "has no weight for 'O'"),
        (",Saw,Lathe,Pack\nSaw,,x\nLathe,,,x\n", "may be ticks"),
        ("Saw\nLathe,A\nPre-coat,X\nPack,U,O,I\n", "no whole triangle"),
        (",Saw,Lathe,Pre-coat,Pack\nSaw,A,X,U\nLathe,E,O\nPre-coat,I\n", "flush left"),
        (",Saw,Lathe,Pre-coat,Pack\nSaw,0,5,1,2\nLathe,0,6,3\nPre-coat,0,4\nPack,0\n", "flush left"),
        (",Saw,Lathe,Pack\nSaw,0,5\nLathe,2,0\nPack,3,1\n", "skip the diagonal"),
        (TRIPS.replace("6", "-6"), "line 3, column 3: -6 is negative"),
        (f"Today\n{TRIPS}\nPlan\n{TRIPS}", "two tables here both give flows"),
        ("From,To,Rating,Syy\nSaw,Lathe,A,3\n", '--column "Syy=KEY"'),
        ("From,To,Closeness\nSaw,Lathe,High\n", "name it in `convert --closeness`"),
        (priced("Units per trip").replace("Trips", "Quantity"), '--column "Units per trip=KEY"'),
        ("From,Via,To,Trips\nSaw,Lathe,Pack,5\n", "'Via' may be a stop"),
        (priced("Rate"), '--column "Rate=KEY"'),
        (priced("Scenario"), "would be added"),
        (priced("Cost"), '--column "Cost=KEY"'),
        (priced("Unit cost").replace(",5", ","), "line 3, column 4: the cost of a trip is missing"),
        (TRIPS.replace("Trips", "Max travel distance"), '--column "Max travel distance=KEY"'),
        (priced("Min/max distance (m)"), '--column "Min/max distance (m)=KEY"'),
        (TRIPS.replace("Trips", "Reason"), '--column "Reason=KEY"'),
        (TRIPS.replace("Trips", "Minimi etäisyys"), '--column "Minimi etäisyys=KEY"'),
        ("Product,Route\nShaft,Saw-Lathe\n", "no volumes"),
        ("Product,Route,Volume\nShaft,Saw-Lahte-Pack,5\n", "line 2, column 2: unknown box 'Lahte'"),
        ("Product,Route,Volume,Erä\nShaft,Saw-Lathe,50,5\n", '--column "Erä=KEY"'),
    ],
)
def test_what_is_unclear_is_refused(table, said, refusal):
    assert said in refusal(ROOMS, table, floor=FLOOR)
