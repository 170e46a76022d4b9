"""The samples of plant tables that were made after public ones."""

import pytest
from helpers import cli, sample
from unseen import table

from flpgen import InputError, Near, read_instance


def files(name):
    path = sample(f"own-sheets/{name}")
    return (sorted(path.iterdir()), (20, 15)) if path.is_dir() else ([path], None)


def read(name, *tables, **options):
    paths, floor = files(name)
    mapping = {"version": 1, "tables": list(tables)} if tables else None
    return read_instance(*paths, **{"floor": floor, "mapping": mapping} | options)


def said(name):
    paths, floor = files(name)
    return cli("convert", *paths, *(["--floor", "20x15"] if floor else [])).stderr


def of_boxes(instance, key):
    return [getattr(box, key) for box in instance.boxes]


def weights(instance):
    return [flow.weight for flow in instance.flows]


def rooms(columns="A=name B=area"):
    return table("d.csv", "departments", "2:", columns)


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("two-layouts.xlsx", "x", [10, None, None, None, None]),
        ("names-lost-to-ids", "name", ["Waiting Public", "Toilet Public", "Surgery Clinic", "Toilet Clinic"]),
        ("group-column-first", "name", ["Deck oven", "Prover", "Chiller"]),
        ("room-names-repeat", "name", ["Dental Waiting", "Dental Chair room", "Eye Waiting", "Eye Test lane"]),
        ("results-sheet-beside-the-data", "area", [20, 12, 9]),
        ("zero-area-row", "area", [200, 12]),
    ],
)
def test_the_guess(name, key, values):
    assert of_boxes(read(name), key) == values


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("count-heading-unknown", "'Adet': '3', '2', '1'"),
        ("storeys-flattened", "'Level': '0', '1'"),
        ("preference-made-a-hard-rule", "'Shelf' on the wall"),
        ("fixed-too-small.xlsx", "20 of the 40"),
        ("pins-nothing.xlsx", "pins only 'Saw'"),
        ("blank-row-in-rules", "'Paint' next to 'Office'"),
        ("results-sheet-beside-the-data", "'W': left out"),
        ("zero-area-row", "left out 'Circulation'"),
    ],
)
def test_what_is_said(name, words):
    assert words in (text := said(name)) and "error:" not in text


@pytest.mark.parametrize(
    ("name", "cause", "never"),
    [
        ("periods-added", "'Year' tells", "'Part'"),
        ("distance-chart-as-flows", "distances are not flows", "unknown"),
        ("centre-coordinates", "centre_x", " x,"),
    ],
)
def test_refusals(name, cause, never):
    with pytest.raises(InputError, match=cause) as raised:
        read(name)
    assert never not in str(raised.value)


def test_a_greatest_distance_is_near():
    assert read("max-distance.xlsx").rules == (Near((0,), (1,), 5),)


def test_dislikes_need_make_no_rules():
    found = read("dislike-made-a-hard-gap", floor=(11, 11), aspect=2, apart=0)
    assert (weights(found), found.rules) == ([2, 1, 2], ())


@pytest.mark.parametrize(("years", "total"), [("Year 1", 15), ("Year 2", 70), (["Year 1", "Year 2"], 85)])
def test_periods_by_a_mapping(years, total):
    trips = table("f.csv", "trips", "2:", "C=from D=to E=flow", where={"A": years})
    assert sum(weights(read("periods-added", rooms(), trips))) == total


@pytest.mark.parametrize(
    ("name", "tables", "key", "values", "flows"),
    [
        ("count-heading-unknown", [rooms("A=name B=area_each C=count")], "area", [24, 20, 30], []),
        ("storeys-flattened", [rooms("A=name C=area") | {"where": {"B": 1}}], "name", ["Studio", "Archive"], []),
        ("preference-made-a-hard-rule", [rooms("B=name C=width D=depth")], "wall", [None] * 3, []),
        (
            "boxes-and-flows-in-one-table",
            [rooms("A=id B=name C=width D=depth"), table("d.csv", "trips", "2:", "E=from F=to")],
            "name",
            ["Frame", "Wire", "Test"],
            [1, 1],
        ),
        ("centre-coordinates", [rooms("A=name B=width C=depth D=centre_x E=centre_y F=fixed")], "x", [4, None], []),
        ("centre-coordinates", [rooms("A=name B=width C=depth D=centre_x E=centre_y F=fixed")], "y", [4, None], []),
        (
            "chart-without-labels",
            [table("areas.csv", "departments", "1:", "A=area"), table("moves.csv", "chart", "1:", "A:C=flow")],
            "area",
            [40, 25, 60],
            [12, 3, 7],
        ),
        (
            "headings-indonesian-vietnamese",
            [rooms("B=name C=length D=width"), table("f.csv", "trips", "2:", "A=from B=to C=flow")],
            "size",
            [12, 9, 10],
            [24, 18],
        ),
        (
            "rel-other-half-filled-with-u",
            [rooms(), table("r.csv", "chart", "2:", "A=from B:D=closeness", heading_row=1, half="upper")],
            "area",
            [30, 40, 20],
            [4, 1, 3],
        ),
        ("room-height-and-ratio", [rooms("A=name B=area C=min_aspect")], "max_aspect", [2, 1.25], []),
        (
            "routing-as-step-matrix",
            [rooms(), table("r.csv", "routings", "2:", "B:D=step E=flow", heading_row=1)],
            "name",
            ["Saw", "Weld", "Paint"],
            [50, 20, 50],
        ),
        (
            "several-machines-of-a-size",
            [rooms("A=name B=copies C=length D=width")],
            "size",
            [2.5, 2.5, 2.5, 1, 1.6, 1.6],
            [],
        ),
    ],
)
def test_by_a_mapping(name, tables, key, values, flows):
    found = read(name, *tables)
    assert (of_boxes(found, key), weights(found)) == (values, flows)
