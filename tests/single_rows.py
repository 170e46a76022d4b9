"""Random single rows and grids of equal boxes, and a row's optimum by trying every order."""

import random
from dataclasses import replace
from itertools import accumulate, combinations, permutations

from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Layout, Placement, Rectangle, Terminal

TIES = ("apart", "adjacent", "terminal", "pin", "pins", "zone", "wall", "blocked")


def random_flows(rng, count, density=0.7):
    return [Flow(i, j, rng.randint(1, 9)) for i, j in combinations(range(count), 2) if rng.random() < density]


def random_row(seed, count=5, spare=None):
    """With or without clearance, equal heights, twins, room to spare and Euclidean distance; in any unit."""
    rng = random.Random(f"row {seed}")
    unit, clearance = rng.choice([1, 1, 1e-3, 1e6]), rng.choice([0, 0.5, 2])
    widths = [rng.choice([2, rng.uniform(1, 9)]) for _ in range(count)]
    heights = [rng.choice([4, rng.uniform(3, 5.5)]) for _ in range(count)]
    spare = rng.choice([0, 0.3, 4]) if spare is None else spare
    length = (sum(widths) + (count - 1) * clearance) * (1 + spare)
    boxes = [
        Box(f"m{k}", width=w * unit, height=h * unit) for k, (w, h) in enumerate(zip(widths, heights, strict=True))
    ]
    flows = random_flows(rng, count, rng.choice([0.4, 1])) or [Flow(0, 1, 1)]
    if seed % 4 == 0:
        boxes[1] = replace(boxes[0], name="twin")
        length += max(widths[0] - widths[1], 0)
        flows = [flow for flow in flows if flow.first > 1] + [Flow(k, 2, 3) for k in (0, 1)]
    floor, distance = Floor(length * unit, (5.9 + clearance) * unit), rng.choice(["manhattan", "euclidean"])
    return Instance(floor, boxes, flows, distance=distance, clearance=clearance * unit)


def upright(row):
    boxes = [replace(box, width=box.height, height=box.width) for box in row.boxes]
    return replace(row, floor=Floor(*row.floor[::-1]), boxes=boxes)


def tied_row(seed, tie):
    """Four boxes, under a rule that can keep them from touching, from being level, or from their best order."""
    row = random_row(seed, 4, spare=2)
    if tie == "pins":
        # Two pinned boxes need no clearance, so with much of it they could pass each other.
        row = replace(row, clearance=row.floor.height / 200, floor=Floor(row.floor.width, row.lb[1].max() * 1.05))
    (length, height), (a, b, c, d) = row.floor, row.boxes
    changes = {
        "apart": {"rules": [Apart(0, [2, 3], row.clearance + length / 8)]},
        "adjacent": {"rules": [Adjacent(0, [3]), Adjacent(1, [3])]},
        "terminal": {
            "terminals": [Terminal("in", 0, 0), Terminal("out", length, height)],
            "flows": [*row.flows, (0, 4, 30), (2, 5, 30)],
        },
        "pin": {"boxes": [replace(a, x=0, y=0), b, c, d]},
        "pins": {"boxes": [replace(a, x=0, y=0), b, replace(c, x=a.width, y=height - c.height), d]},
        "zone": {
            "boxes": [replace(a, zone=Rectangle(length / 2, 0, length / 2, height)), b, replace(c, wall="left"), d]
        },
        "wall": {"boxes": [replace(a, wall="top"), b, replace(c, wall=["bottom", "right"]), d]},
        "blocked": {"blocked": [Rectangle(length / 5 * k, 0, length / 100, height) for k in (1, 3)]},
    }
    return replace(row, **changes[tie])


def lined_up(row, order):
    """Level, and with no more than the clearance between neighbours."""
    boxes = [row.boxes[k] for k in order]
    lefts = accumulate((box.width + row.clearance for box in boxes), initial=0)
    places = zip(boxes, lefts, strict=False)
    return Layout([Placement(b.name, x, (row.floor.height - b.height) / 2, b.width, b.height) for b, x in places])


def by_enumeration(row):
    def cost(order):
        centre = {box.name: box.x + box.width / 2 for box in lined_up(row, order).boxes}
        return sum(w * abs(centre[row.boxes[i].name] - centre[row.boxes[j].name]) for i, j, w in row.flows)

    return min(map(cost, permutations(range(len(row.boxes)))))


def full_grid(columns, rows, width=1, height=1, clearance=0, **more):
    count, rng = columns * rows, random.Random(f"grid {columns} {rows}")
    floor = Floor(columns * (width + clearance) - clearance, rows * (height + clearance) - clearance)
    boxes = [Box(str(k), width=width, height=height, **more) for k in range(count)]
    flows = [Flow(k, rng.randrange(count), rng.randint(1, 9)) for k in range(count) for _ in range(3)]
    return Instance(floor, boxes, flows, clearance=clearance)
