"""Terminals: fixed points that flows may name."""

import json
from dataclasses import replace

import pytest
from helpers import APPROACHES, cli, export, highs, optimum, plain, quick_layout, refused

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Placement, Terminal
from flpgen.search.starts import find_layout


def squares(*flows, terminals):
    return plain(10, 6, [4, 4], flows, max_aspect=1, terminals=terminals)


def test_the_cost_counts_flows_to_and_between_terminals():
    instance = squares((0, 2, 3), (2, 3, 0.5), terminals=[Terminal("in", -2, 1), Terminal("out", 12, 7)])
    layout = Layout([Placement("1", 0, 0, 2, 2), Placement("2", 5, 0, 2, 2)])
    assert flpgen.check(instance, layout).cost == 3 * 3 + 0.5 * (14 + 6)


@pytest.mark.parametrize("approach", ["auto", *APPROACHES])
def test_a_gate_draws_a_chain_to_the_far_wall(approach, tmp_path):
    """Box 1 is 1 from the wall, which is 2 from the gate, and box 2 touches it. The gates are 15 apart."""
    instance = squares((0, 2, 5), (0, 1, 1), (2, 3, 2), terminals=[Terminal("in", 12, 5), Terminal("out", 0, 2)])
    with pytest.warns(flpgen.FlpgenWarning, match="symmetry breaking is off, as a terminal"):
        model = export(instance, tmp_path / "a.lp", approach=approach)
    assert optimum(model) == pytest.approx(5 * 3 + 2 + 2 * 15)
    assert "dx_1_3" in highs(model).getLp().col_names_ and '\\ terminal 3: "in"' in model.read_text()


@pytest.mark.parametrize("distance", ["manhattan", "euclidean"])
@pytest.mark.parametrize("solver", ["builtin", "cbc"])
def test_a_terminal_takes_no_room(solver, distance):
    """Each box lies right on its own."""
    pads = [Terminal("a", 6.1, 3), Terminal("b", 2, 6.7), Terminal("c", 1.3, 2)]
    instance = plain(9, 9, [4] * 3, [(k, 3 + k, 1) for k in range(3)], terminals=pads, distance=distance)
    result = flpgen.solve(instance, solver=solver)
    assert (result.status, result.cost, result.gap) == ("optimal", 0, 0)
    assert [box.name for box in result.layout.boxes] == ["1", "2", "3"]


def test_only_fixed_boxes_and_terminals():
    instance = Instance(Floor(9, 9), [Box("a", width=2, height=2, x=0, y=0)], [Flow(0, 1, 2)], terminals=[("g", 4, 5)])
    costs = [flpgen.solve(replace(instance, distance=distance)).cost for distance in ("manhattan", "euclidean")]
    assert costs == pytest.approx([14, 10])


def test_many_boxes_gather_at_their_gate(monkeypatch):
    monkeypatch.setattr("flpgen.search.starts._MOST_WORK", 2e8)  # A fifth of the usual work must do.
    base = flpgen.generate(100, fill=0.1, density=0.03)
    width, height = base.floor
    instance = replace(base, terminals=[Terminal("gate", width, height)], flows=[Flow(k, 100, 1) for k in range(100)])
    report = flpgen.check(instance, find_layout(instance), area_tol=1e-6)
    # Packed into a square in that corner, they would on average be its side away.
    assert report.valid and report.cost < 100 * 1.6 * instance.areas.sum() ** 0.5


def test_priorities_begin_at_the_gate(tmp_path):
    instance = plain(9, 9, [4] * 3, [(0, 1, 2), (1, 2, 1), (2, 3, 1)], terminals=[Terminal("gate", 0, 0)])
    flpgen.export(instance, tmp_path / "a.mps", priorities=tmp_path / "order.csv", solver="cbc")
    turns = dict(line.split(",") for line in (tmp_path / "order.csv").read_text().splitlines())
    assert turns["z1_2_3"] < turns["z1_1_2"] == turns["z1_1_3"]


def test_a_picture_names_few_terminals_and_counts_many(tmp_path):
    for count, expected in ((2, "$gate 1$ &lt;"), (30, "the 30 terminals")):
        instance = squares((0, 2, 1), terminals=[Terminal(f"$gate {k}$ <", -3, k) for k in range(count)])
        flpgen.plot(instance, quick_layout(instance), tmp_path / "a.svg")
        assert expected in (tmp_path / "a.svg").read_text()


def text(**changes):
    document = {"floor": {"width": 6, "height": 5}, "boxes": [{"name": "a", "area": 4}, {"name": "b", "area": 4}]}
    return json.dumps(document | {"terminals": [{"name": "Gate", "x": "-1,5", "y": 2}], "flows": []} | changes)


@pytest.mark.parametrize("flows", [[{"from": "gate", "to": 2, "weight": 3}], [[0, 0, 0], [0, 0, 3], [0, 0, 0]]])
def test_flows_name_a_terminal_or_give_it_a_column(flows):
    written = json.loads(cli("convert", "-", input=text(flows=flows)).stdout)
    assert written["flows"] == [{"from": "b", "to": "Gate", "weight": 3}]
    assert (written["version"], written["terminals"]) == (2, [{"name": "Gate", "x": -1.5, "y": 2}])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"terminals": [{"name": "a", "x": 0, "y": 0}]}, ["terminals[0].name", "duplicate", "a box"]),
        ({"terminals": [{"name": "g", "x": 0, "y": 0}] * 2}, ["terminals[1].name", "another terminal"]),
        ({"terminals": [{"name": "g", "x": 0}]}, ["terminals[0]", "'y' is missing"]),
        ({"terminals": [{"name": "g", "x": 0, "y": 0, "area": 3}]}, ["terminals[0]", "unknown key 'area'"]),
        ({"terminals": [{"name": " ", "x": 0, "y": 0}]}, ["terminals[0].name", "empty"]),
        ({"terminals": [{"name": "g", "x": True, "y": 0}]}, ["terminals[0].x", "not a number"]),
        ({"terminals": [{"name": "g", "x": 0, "y": "nan"}]}, ["terminals[0].y", "finite"]),
        ({"terminals": [{"name": "g", "x": 12000, "y": 0}]}, ["terminals[0]", "unit"]),
        ({"terminals": {"g": [0, 0]}}, ["terminals", "list"]),
        ({"terminals": [{"name": k, "x": 0, "y": 0} for k in range(5001)]}, ["terminals", "5000"]),
        ({"flows": [[0, 1], [0, 0]]}, ["2 rows", "1 terminal", "3 x 3"]),
        ({"flows": [{"from": 3, "to": 1, "weight": 1}]}, ["flows[0].from", "unknown"]),
        ({"distance": "euclidian"}, ["distance", "did you mean 'euclidean'"]),
        ({"distance": 2}, ["distance", "not text"]),
        ({"clearance": -1}, ["clearance", "negative"]),
    ],
)
def test_bad_keys_of_version_2_are_refused(changes, words, tmp_path):
    (path := tmp_path / "a.json").write_text(text(**changes))
    refused("export", path, saying=["a.json", *words])
