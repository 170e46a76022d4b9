"""Random instances that mix every rule. The benchmarks run many more of them than the tests do."""

import math
import random
import tempfile
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Options, Placement, Terminal
from flpgen.api.modelfile import ModelFile
from flpgen.formulations.assign import assign
from flpgen.problem.units import units

#: HiGHS's aids to a long search, which take half of its time on models this small. No tolerance is among them.
_AIDS = (
    "mip_heuristic_run_feasibility_jump", "mip_heuristic_run_rins", "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost", "mip_allow_restart", "mip_allow_cut_separation_at_nodes",
    "mip_detect_symmetry",
)  # fmt: skip
_LEAN = dict.fromkeys(_AIDS, False) | {
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
}


def new_highs():
    """On one thread, as a second would only spin on another test's core. All in one process must agree on that."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    return solver


def lean(solver):
    for option, value in _LEAN.items():
        solver.setOptionValue(option, value)
    return solver


def small_case(seed):
    """Three to five boxes on a roomy, full or narrow floor. Some are badly scaled, and some have no layout."""
    rng = random.Random(seed)
    while True:
        try:
            return _small_case(rng)
        except flpgen.InputError:
            continue  # It is evidently infeasible, so there is nothing to solve.


def _small_case(rng, most=5):
    length, weight = rng.choice([(1, 1), (1, 1), (1e-6, 1e12), (1e7, 1e-9)])
    areas = [rng.choice([4, rng.uniform(2, 12), 10 ** rng.uniform(-2, 1.5)]) for _ in range(rng.randint(3, most))]
    room = sum(areas) / rng.choice([1, 1, 0.95, 0.8, 0.6, 0.3, 0.02])
    width = math.sqrt(room * rng.choice([1, 1, 1.5, 0.4, 8]))
    floor = Floor(width * length, room / width * length)
    if rng.random() < 0.2:
        floor = Floor(max(floor), max(floor))
    rules = rng.choice([0, 0.4, 1])
    boxes = [_box(rng, str(k), area * length**2, floor, rng.random() < rules) for k, area in enumerate(areas)]
    density, decades = rng.choice([0, 0.5, 1, 1, 1]), rng.choice([1, 1, 5])
    pairs = [(i, j) for j in range(len(boxes)) for i in range(j) if rng.random() < density]
    flows = [Flow(i, j, weight * 10 ** rng.uniform(0, decades)) for i, j in pairs]
    return Instance(floor, boxes, flows, rng.choice([None, 1.5, 3, 5, 20]))


def _box(rng, name, area, floor, has_rule):
    if not has_rule:
        return Box(name, area)
    root, stretch = math.sqrt(area), rng.uniform(0.5, 2)
    sides = {"width": root * stretch, "height": root / stretch}
    shapes = [sides, sides | {"rotate": True}, {"area": area, "min_side": root * rng.uniform(0.3, 1)}]
    shapes += [{"area": area, "max_aspect": rng.choice([1, 2, math.inf])}]
    pin = {key: rng.choice([0, side * rng.uniform(0, 0.7)]) for key, side in zip("xy", floor, strict=True)}
    return Box(name, **rng.choice(shapes), **(pin if rng.random() < 0.25 else {}))


def site_case(seed, most=4):
    """A small case with one or more of terminals, clearance and Euclidean distance. Its pinned boxes often touch."""
    rng = random.Random(f"site {seed}")
    while True:
        try:
            return with_site_rules(_small_case(rng, most), rng)
        except flpgen.InputError:
            continue


def with_site_rules(base, rng):
    """Raises InputError if that evidently leaves no layout."""
    (width, height), boxes, flows = base.floor, list(base.boxes), list(base.flows)
    rules = rng.sample(["terminals", "clearance", "euclidean"], rng.choice([1, 2, 3, 3]))
    terminals, clearance = [], 0
    if "terminals" in rules:
        for k in range(rng.randint(1, 3)):
            x, y = (side * rng.choice([0, 1, rng.random(), rng.uniform(-1, 2)]) for side in base.floor)
            terminals.append(Terminal(f"gate {k}", x, y))
            weight = max((flow.weight for flow in base.flows), default=1)
            flows += [Flow(end, len(boxes) + k, weight * rng.random()) for end in rng.sample(range(len(boxes) + k), 2)]
    if "clearance" in rules:
        clearance = rng.choice([0.02, 0.2, 0.6]) * math.sqrt(base.areas.mean())
        width, height = (side + clearance * rng.choice([0.5, 1, 2]) for side in base.floor)
        if rng.random() < 0.4:
            # The second has room beside the first only because both are pinned.
            boxes[0] = replace(boxes[0], x=0, y=0)
            boxes[1] = replace(boxes[1], x=base.ub[0, 0] ** 0.5 * base.lb[0, 0] ** 0.5, y=rng.choice([0, clearance]))
    distance = "euclidean" if "euclidean" in rules else "manhattan"
    floor = Floor(width, height)
    return Instance(floor, boxes, flows, base.max_aspect, distance=distance, clearance=clearance, terminals=terminals)


def mip_optimum(instance, formulation="unary", as_installed=False, checked=False):
    """By HiGHS, with one plain cut, and areas and lengths to 1e-7. None if it finds no layout.

    If `checked`, the layout in its solution file must pass `check`.
    """
    options = Options(formulation=formulation, cuts="b2", area="folded", area_tol=1e-7, symmetry="pair")
    solver = new_highs() if as_installed else lean(new_highs())
    with tempfile.TemporaryDirectory() as folder:
        flpgen.export(instance, path := Path(folder, "a.mps"), options)
        solver.readModel(str(path))
    for option, value in {"mip_rel_gap": 1e-7, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}.items():
        solver.setOptionValue(option, value)
    solver.run()
    status = solver.getModelStatus().name
    assert status in ("kOptimal", "kInfeasible"), status
    if checked and status == "kOptimal":
        with tempfile.TemporaryDirectory() as folder:
            solver.writeSolution(str(path := Path(folder, "a.sol")), 0)
            assert flpgen.check(instance, flpgen.read_layout(instance, path)).violations == ()
    return solver.getObjectiveValue() * units(instance).cost if status == "kOptimal" else None


def disagreement(instance, expected):
    """How the built-in solver differs from this optimum, with its search and without; None if it does not."""
    for start in (True, False):
        result = flpgen.solve(instance, start=start, jobs=1 + start)
        if expected is None:
            agrees = result.status == "infeasible"
        else:
            is_optimum = result.status == "optimal" and math.isclose(result.cost, expected, rel_tol=2e-5)
            is_valid = result.layout and flpgen.check(instance, result.layout, area_tol=1e-6).valid
            agrees = is_optimum and is_valid and result.bound <= expected * (1 + 5e-6)
        if not agrees:
            return f"start={start}: {result.status}, cost {result.cost}, bound {result.bound}; expected {expected}"
    return None


def breaks_no_row(instance, layout, options):
    file = ModelFile(instance, options)
    values, side = assign(file.variables, file.options, layout), file.variables.L.max()
    cost = np.dot(file.model.costs, values) * units(instance).cost
    assert cost == pytest.approx(flpgen.check(instance, layout).cost)
    return all(
        block.violation(values).max() < 1e-7 * side ** (2 if block.products else 1) for block in file.model.blocks
    )


def plant(seed):
    """10 to 100 boxes at 70% to 85% fill, with columns, pins and machines; and the layout that it was built around."""
    rng = random.Random(seed)
    count, fill = rng.randint(10, 100), rng.choice([0.85, rng.uniform(0.7, 0.85)])
    floor = Floor(*(math.sqrt(80 * count) * factor for factor in (1.25, 0.8)))
    columns, machines, pins = rng.randint(1, count // 5), rng.uniform(0.1, 0.5), rng.uniform(0.03, 0.15)
    boxes, places = [], []
    for k, (x, y, w, h) in enumerate(_cells(rng, floor, count - columns)):
        # The box takes a share of its cell, which leaves a strip along the top or right for a column.
        share, along_x = fill - 0.25 * columns / math.prod(floor), rng.random() < 0.5
        sides = (w * share, h) if along_x else (w, h * share)
        places.append(Placement(f"room {k}", x, y, *sides))
        boxes.append(_plant_box(rng, places[-1], rng.random() < machines, k == 0 or rng.random() < pins))
        if k < columns:
            size = min(0.5, (w if along_x else h) * (1 - share), w, h)
            corner = (x + w - size, y + rng.random() * (h - size))
            if not along_x:
                corner = (x + rng.random() * (w - size), y + h - size)
            places.append(Placement(f"column {k}", *corner, size, size))
            boxes.append(Box(places[-1].name, width=size, height=size, x=corner[0], y=corner[1]))
    rooms = [k for k, box in enumerate(boxes) if box.name.startswith("room")]
    flows = [Flow(*rng.sample(rooms, 2), rng.randint(1, 20)) for _ in range(2 * count)]
    return Instance(floor, boxes, flows, name=f"plant-{seed}"), Layout(places)


def first_layout(instance, **more):
    """What `solve` returns if it is interrupted as soon as it reports a layout."""

    def interrupt(cost, bound):
        if cost is not None:
            raise KeyboardInterrupt

    try:
        return flpgen.solve(instance, progress=interrupt, **more).layout
    except KeyboardInterrupt:
        # It ended by itself before the first report, so it is quick.
        return flpgen.solve(instance, **more).layout


def _cells(rng, floor, count):
    cells = [(0.0, 0.0, *floor)]
    while len(cells) < count:
        x, y, w, h = cells.pop(max(range(len(cells)), key=lambda k: cells[k][2] * cells[k][3] * rng.random() ** 2))
        share = rng.uniform(0.3, 0.7)
        if w > h:
            cells += [(x, y, w * share, h), (x + w * share, y, w * (1 - share), h)]
        else:
            cells += [(x, y, w, h * share), (x, y + h * share, w, h * (1 - share))]
    rng.shuffle(cells)
    return cells


def _plant_box(rng, place, is_machine, is_pinned):
    name, x, y, w, h = place
    pin = {"x": x, "y": y} if is_pinned else {}
    if is_machine or (is_pinned and rng.random() < 0.6):
        return Box(name, width=w, height=h, rotate=rng.random() < 0.6 and not is_pinned, **pin)
    if rng.random() < 0.5:
        return Box(name, w * h, min_side=min(w, h) * rng.uniform(0.7, 1), **pin)
    return Box(name, w * h, max_aspect=max(w / h, h / w, rng.uniform(1.5, 4)), **pin)


def with_aisles(instance, layout, share=0.3):
    """A plant whose free boxes have shrunk to leave a clearance, with a gate; and its layout, which stays valid."""
    moving = {box.name for box in instance.boxes if box.x is None}
    gap = share * min(min(place.width, place.height) for place in layout.boxes if place.name in moving)
    boxes, places = [], []
    for box, place in zip(instance.boxes, layout.boxes, strict=True):
        if box.name in moving:
            place = Placement(box.name, place.x + gap, place.y + gap, place.width - 2 * gap, place.height - 2 * gap)
            box = _plant_box(random.Random(box.name), place, box.width is not None, False)
        boxes.append(box)
        places.append(place)
    gate, flow = Terminal("gate", 0, instance.floor.height / 2), Flow(len(boxes) - 1, len(boxes), 50)
    return replace(instance, boxes=boxes, flows=[*instance.flows, flow], clearance=gap, terminals=[gate]), Layout(
        places
    )
