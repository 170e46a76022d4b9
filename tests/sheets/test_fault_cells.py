"""A refusal carries its cell as data, so that a program can show it there."""

import pickle

import pytest
from fixtures import workbook

from flpgen import InputError
from flpgen.sheets.opening import faults

ROOMS = "Name,Area\nSaw,4\nMill,3\n"
TRIPS = "From,To,Trips\nSaw,Mill,5\n"


@pytest.mark.parametrize(
    ("sheets", "cells"),
    [
        ({"Rooms": "Name,Area\nSaw,4\nMill,3 or 4\nPack,-1"}, [("Rooms", 3, 1), ("Rooms", 4, 1)]),
        ({"Rooms": "Name,Area,Reach (m),Swing (m)\nSaw,4,1,2\nMill,3,1,2"}, [("Rooms", 1, 2), ("Rooms", 1, 3)]),
        ({"More": "\n\n" + TRIPS}, [("More", 3, None)]),
        ({"Trips": TRIPS + "Saw,Mill,=B1"}, [("Trips", 3, 2)]),
        ({"Doors": "Name,X (ft),Y (m)\nT1,0,4"}, [("Doors", 1, 2)]),
        ({"Obstacles": "Name,X,Y,Width,Depth\nPit,1,1,1,1\nYard,90,1,1,1"}, [("Obstacles", 3, None)]),
    ],
)
def test_each_fault_has_its_cell_and_the_guess_is_given_all_the_same(sheets, cells, read):
    guesses = []
    with pytest.raises(InputError) as raised:
        read(workbook(**{"Rooms": ROOMS, "Trips": TRIPS} | sheets), guessed=guesses.append)
    places = [pickle.loads(pickle.dumps(fault.place)) for fault in faults(raised.value)]
    assert [(place.sheet, place.row, place.column) for place in places] == cells
    assert places[0].file.endswith("0.xlsx") and guesses[0]["tables"][0]["sheet"] == "Rooms"
