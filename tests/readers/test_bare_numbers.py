"""Single rows and QAPLIB's grids give the costs that their own formulas do, and nothing else is taken for them."""

import random
from itertools import permutations

import numpy as np
import pytest
from fixtures import save
from helpers import refused, sample

import flpgen
from flpgen import FlpgenWarning, Layout, Placement, read_instance

ROW = "3\n4 1.5 2\n\n0 2.5 1\n2.5 0 3\n1 3 0\n"
SAVED_AS = {
    "spaces": str,
    "commas": lambda text: text.replace(" ", ","),
    "commas and spaces": lambda text: text.replace(" ", ", "),
    "decimal commas": lambda text: text.replace(".", ","),
    "semicolons": lambda text: "sep=;\n" + text.replace(".", ",").replace(" ", ";").replace("3\n", "3;;\n", 1),
    "quotes": lambda text: '"' + text.strip().replace(" ", '","').replace("\n", '"\n"') + '"',
    "one number a line": lambda text: text.replace(" ", "\n"),
    "comments": lambda text: "# line 2, east\n" + text.replace("\n\n", "\n# trips\n"),
    "half a chart": lambda text: text.replace("\n2.5 0", "\n0 0").replace("1 3 0", "0 0 0"),
}


def qaplib(*matrices):
    lines = [" ".join(map(str, line)) for matrix in matrices for line in matrix]
    return "\n".join([str(len(matrices[0])), *lines, ""])


def distances_of(cells):
    return np.array([[abs(x - u) + abs(y - v) for u, v in cells] for x, y in cells])


@pytest.mark.parametrize("change", SAVED_AS)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_a_row_however_it_is_saved(change, encoding, newline, tmp_path):
    paths = save(tmp_path, {"a.txt": SAVED_AS[change](ROW)}, encoding=encoding, newline=newline)
    with pytest.warns(FlpgenWarning, match="read as a single row of 3 boxes"):
        instance = read_instance(*paths)
    assert [box.width for box in instance.boxes] == [4, 1.5, 2] and instance.floor == (7.5, 1.5)
    assert instance.flows == ((0, 1, 2.5), (0, 2, 1), (1, 2, 3))


def test_the_floor_has_room_for_the_clearance(tmp_path):
    square = distances_of([(0, 0), (1, 0), (0, 1), (1, 1)])
    row, grid = save(tmp_path, {"row.txt": ROW, "grid.dat": qaplib(square, square)})
    assert read_instance(row, clearance=10).floor == (27.5, 1.5)
    assert read_instance(grid, clearance=0.5).floor == (2.5, 2.5)


def test_decimal_commas_that_would_make_up_the_count_of_two_matrices(tmp_path):
    (path,) = save(tmp_path, {"a.txt": "3\n4 1 2\n0 2,5 1,5\n2,5 0 3,5\n1,5 3,5 0\n"})
    assert read_instance(path).flows == ((0, 1, 2.5), (0, 2, 1.5), (1, 2, 3.5))


@pytest.mark.parametrize("seed", range(20))
def test_a_grid_costs_what_the_assignment_does(seed, tmp_path):
    """Its cells come in any order and size, its flows may differ by direction, and either matrix may be first."""
    rng = random.Random(seed)
    columns, rows, side = rng.randint(3, 5), rng.randint(1, 3), rng.choice([1, 1, 5])
    cells = rng.sample([(x * side, y * side) for x in range(columns) for y in range(rows)], columns * rows)
    flows = np.array([[rng.randint(0, 9) * (one != other) for one in cells] for other in cells])
    flows = flows + flows.T * (seed % 2)
    (path,) = save(tmp_path, {"a.dat": qaplib(*[distances_of(cells), flows][:: rng.choice([1, -1])])})
    with pytest.warns(FlpgenWarning, match=f"QAPLIB's format, with the distances of a {columns} x {rows} grid"):
        instance = read_instance(path)
    rng.shuffle(cells)
    report = flpgen.check(instance, Layout([Placement(str(k), *cell, side, side) for k, cell in enumerate(cells, 1)]))
    assert report.valid and report.cost == (flows * distances_of(cells)).sum()


GRID = [(x, y) for x in range(3) for y in range(2)]
NO_GRIDS = {
    "a cell missing": distances_of(GRID[:-1]),
    "squared": distances_of(GRID) ** 2,
    "oblong cells": distances_of([(2 * x, y) for x, y in GRID]),
    "a gap": distances_of([(x * x, y) for x, y in GRID]),
    "a ring": np.array([[min((i - j) % 6, (j - i) % 6) for i in range(6)] for j in range(6)]),
    "a cube": np.array([[(i ^ j).bit_count() for i in range(8)] for j in range(8)]),
    "zeros": np.zeros((4, 4), dtype=int),
}


@pytest.mark.parametrize("kind", NO_GRIDS)
def test_other_distances_are_refused(kind, tmp_path):
    distances = NO_GRIDS[kind]
    (path,) = save(tmp_path, {"a.dat": qaplib(distances, 7 - 7 * np.eye(len(distances), dtype=int))})
    refused("export", path, saying=["QAPLIB", "Manhattan distances of a full grid"])


@pytest.mark.parametrize(
    ("old", "new", "saying"),
    [
        ("1 3 0\n", "1 3\n", ["line 6", "11 numbers", "a single row has 12", "QAPLIB's format 18"]),
        ("1 3 0\n", "1 3 0\n20.5\n", ["line 7", "13 numbers"]),
        ("1.5", "0", ["line 2"]),
        ("1.5", "n/a", ["line 2", "'n/a' is not a number"]),
        ("0 2.5 1", "0 -2.5 1", ["line 4"]),
        ("1 3 0", "1 4 0", ["line 5", "from box 2 to box 3 is 3", "back is 4"]),
    ],
)
def test_faults_are_placed(old, new, saying, tmp_path):
    refused("export", *save(tmp_path, {"a.txt": ROW.replace(old, new)}), saying=saying)


def test_a_lost_or_extra_number_is_never_read(tmp_path):
    words = ROW.split()
    for k in range(len(words)):
        for damaged in (words[:k] + words[k + 1 :], [*words[:k], "2", *words[k:]]):
            with pytest.raises(flpgen.InputError):
                read_instance(*save(tmp_path, {"a.txt": "\n".join(damaged)}))


def test_tables_under_a_number_stay_tables(tmp_path):
    chart, departments = "2027\n,1,2\n1,0,4\n2,0,0\n", "Department,Area\n1,6\n2,4\n"
    for files in (
        {"a.csv": f"{chart}\n{departments}"},
        *map(dict, permutations({"a": chart, "b": departments}.items())),
    ):
        assert read_instance(*save(tmp_path, files), floor=(5, 5)).flows == ((0, 1, 4),)


@pytest.mark.parametrize(
    ("name", "floor"), [("nug20", (5, 4)), ("ste36a", (9, 4)), ("sko42", (7, 6)), ("wil100", (10, 10))]
)
def test_the_sample_grids(name, floor):
    assert read_instance(sample(f"grids/{name}.dat")).floor == floor
