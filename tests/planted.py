"""Instances of many boxes, each built around a known layout and then shuffled. The benchmarks use them too."""

import math
import random

import numpy as np

from flpgen import Box, Floor, Flow, Instance, Layout, Placement

ASPECT = 3


def grid(columns, seed=0, rows=None):
    """Unit squares with flows between neighbours, on a floor a tenth longer. The layout is optimal."""
    rows = rows or columns
    cells = [(x, y, 1, 1) for x in range(columns) for y in range(rows)]
    return _around(f"grid-{seed}", cells, 1.1, lambda name, _: Box(name, width=1, height=1), random.Random(seed))


def tiling(rooms, seed=0):
    """A square cut at random into rooms, with flows between those that touch, on a floor 5% longer."""
    rng, side = random.Random(seed), math.sqrt(rooms)
    cells = [(0, 0, side, side)]
    while len(cells) < rooms:
        x, y, w, h = cells.pop(rng.choices(range(len(cells)), [w * h for _, _, w, h in cells])[0])
        cut = rng.uniform(min(w, h) / ASPECT, max(w, h) - min(w, h) / ASPECT)
        cells += [(x, y, cut, h), (x + cut, y, w - cut, h)] if w > h else [(x, y, w, cut), (x, y + cut, w, h - cut)]
    return _around(f"tiling-{seed}", cells, 1.05, lambda name, area: Box(name, area, max_aspect=ASPECT), rng)


def _around(name, cells, longer, make_box, rng):
    rng.shuffle(cells)
    low = np.array(cells)[:, :2]
    high = low + np.array(cells)[:, 2:]
    flows = []
    for k in range(len(cells)):
        shared = np.minimum(high[k], high[:k]) - np.maximum(low[k], low[:k])
        touching = np.flatnonzero((shared.min(axis=1) > -1e-9) & (shared.max(axis=1) > 1e-9))
        flows += [Flow(other, k, rng.randint(1, 10)) for other in touching.tolist()]
    boxes = [make_box(f"room {k}", w * h) for k, (_, _, w, h) in enumerate(cells)]
    instance = Instance(Floor(*(longer * high.max(axis=0)).tolist()), boxes, flows, name=name)
    return instance, Layout([Placement(box.name, *cell) for box, cell in zip(boxes, cells, strict=True)])
