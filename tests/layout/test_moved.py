"""Which boxes have moved against a reference layout."""

import json
from dataclasses import replace

import pytest

from flpgen import Box, Floor, Instance, Layout, Placement, Result
from flpgen.layout.placed import moved_boxes

HALL = Instance(Floor(100, 10), [Box("Saw", 8), Box("Press", 8)])
TODAY = Layout([Placement("Saw", 0, 0, 4, 2), Placement("Press", 10, 0, 4, 2)])


@pytest.mark.parametrize(
    ("press", "moved"),
    [
        ((10, 0, 4, 2), ()),
        ((10 + 5e-5, 0, 4, 2), ()),
        ((10, 5e-5, 4, 2), ("Press",)),
        ((10, 0, 2, 4), ("Press",)),
        ((9, 0, 6, 2), ("Press",)),
    ],
    ids=["same", "within the slack along x", "past that along y", "turned on its corner", "grown about its centre"],
)
def test_a_box_has_moved_if_any_edge_has(press, moved):
    assert moved_boxes(HALL, Layout([TODAY.boxes[0], Placement("Press", *press)]), TODAY) == moved


def test_the_rougher_layout_sets_the_slack():
    shifted = Layout([box._replace(y=5e-5) for box in TODAY.boxes])
    assert moved_boxes(HALL, shifted, TODAY) == ("Saw", "Press")
    assert moved_boxes(HALL, shifted, replace(TODAY, slack=1e-5)) == ()


def test_json_tells_no_moves_from_no_start():
    assert json.loads(Result("feasible", TODAY, 0.0, moved=()).to_json())["moved"] == []
    assert "moved" not in json.loads(Result("feasible", TODAY, 0.0).to_json())
