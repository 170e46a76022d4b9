"""Random small instances with a layout of today and a number of moves. The benchmarks run many more of them."""

import math
import random
import tempfile
from dataclasses import replace
from pathlib import Path

from aisles import aisled_case
from buildings import ruled_case
from cases import lean, new_highs, site_case

import flpgen
from flpgen import Flow, Layout, Options, Placement
from flpgen.api.modelfile import ModelFile
from flpgen.formulations.cuts import CUTS
from flpgen.formulations.encodings import FORMULATIONS
from flpgen.formulations.move_limit import MoveLimit
from flpgen.formulations.moves import MoveRows
from flpgen.problem.units import units

FLAWS = ("none", "rounded", "small", "grown", "dragged", "swapped")


def moves_case(seed):
    """Today was made for other flows, and has one kind of flaw. Some have no layout within their moves."""
    rng, layout = random.Random(f"moves {seed}"), None
    while not layout:
        instance = rng.choice([aisled_case, aisled_case, ruled_case, site_case])(rng.randrange(10**6, 10**7))
        if instance.flows:
            former = [Flow(*rng.sample(range(len(instance.boxes)), 2), instance.flows[0].weight) for _ in range(2)]
            layout = flpgen.solve(replace(instance, flows=former), start=False, jobs=1).layout
    today = _flawed(rng, instance, list(layout.boxes), FLAWS[seed % len(FLAWS)])
    return instance, Layout(today), rng.choice([0, 1, 1, 1, 2, 2, 2, 3, len(today)])


def _flawed(rng, instance, boxes, flaw):
    one, other = rng.sample(range(len(boxes)), 2)
    if flaw == "rounded":
        grain = min(instance.floor) * 4e-7
        return [Placement(name, *(round(figure / grain) * grain for figure in rest)) for name, *rest in boxes]
    if flaw == "small":
        small = [box._replace(width=box.width * (1 - 9e-4), height=box.height) for box in boxes]
        return [rng.choice(both) for both in zip(boxes, small, strict=True)]
    if flaw == "grown":
        # Each grows as far as it stays valid, which is often past its side bounds.
        for k, side, factor in ((k, s, f) for k in range(len(boxes)) for s in ("width", "height") for f in (2, 1.2)):
            grown = [*boxes[:k], boxes[k]._replace(**{side: factor * getattr(boxes[k], side)}), *boxes[k + 1 :]]
            boxes = grown if flpgen.check(instance, Layout(grown)).valid else boxes
    elif flaw == "dragged":
        boxes[one] = boxes[one]._replace(x=boxes[other].x, y=boxes[other].y * rng.choice([1, 1, -3]))
    elif flaw == "swapped":
        first, second = boxes[one], boxes[other]
        boxes[one], boxes[other] = first._replace(x=second.x, y=second.y), second._replace(x=first.x, y=first.y)
    return boxes


def options_for(seed):
    """Each formulation in turn, with all cuts that it allows, or one."""
    name = list(FORMULATIONS)[seed % len(FORMULATIONS)]
    cuts = [cut for cut in CUTS if not (FORMULATIONS[name].signed and CUTS[cut].unsigned_only)]
    return Options(formulation=name, cuts=cuts if seed % 5 < 2 else "b2", area="folded", area_tol=1e-6)


def highs_optimum(instance, today, moves, options, as_installed):
    """Of the written file; None if it has no solution. Today's areas are judged at the usual tolerance."""
    solver = new_highs() if as_installed else lean(new_highs())
    with tempfile.TemporaryDirectory() as folder:
        rows = MoveRows(MoveLimit(instance, today, moves, Options.area_tol))
        ModelFile(instance, options, moves=rows).write(path := Path(folder, "a.mps"))
        solver.readModel(str(path))
        for option, value in {"mip_rel_gap": 1e-7, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}.items():
            solver.setOptionValue(option, value)
        solver.setOptionValue("time_limit", 60.0)
        solver.run()
        if (status := solver.getModelStatus().name) == "kTimeLimit":
            raise TimeoutError
        assert status in ("kOptimal", "kInfeasible"), status
        if status == "kInfeasible":
            return None
        solver.writeSolution(str(path := Path(folder, "a.sol")), 0)
        faults = flpgen.check(instance, flpgen.read_layout(instance, path)).violations
    # Where the file draws a box's edges in by a millionth of the floor, a speck loses over a thousandth of its area.
    assert all(fault.kind == "area" and rows.limit.slack == today.slack for fault in faults), faults
    return solver.getObjectiveValue() * units(instance).cost


def keeps_its_word(instance, today, moves, result):
    """Whether the layout is valid, and all boxes but the few that it lists have the very figures of today."""
    changed = {box.name for box in set(result.layout.boxes) - set(today.boxes)}
    is_listed = changed == set(result.moved) or moves >= len(today.boxes)
    return is_listed and len(changed) <= moves and flpgen.check(instance, result.layout).valid


def compared(seed, as_installed=False):
    """HiGHS's optimum, and how the built-in solver differs from it, or None if it does not."""
    instance, today, moves = moves_case(seed)
    expected = highs_optimum(instance, today, moves, options_for(seed), as_installed)
    result = flpgen.solve(instance, start=today, moves=moves, jobs=1 + seed % 2, time_limit=60)
    if expected is None:
        agrees = result.status == "infeasible"
    else:
        # The file allows for today's rounding with a few millionths of the floor.
        by_rounding = 1e-5 * max(instance.floor) * math.fsum(flow.weight for flow in instance.flows)
        leeway = 2e-5 * expected + by_rounding * (FLAWS[seed % len(FLAWS)] == "rounded")
        agrees = result.status == "optimal" and abs(result.cost - expected) <= leeway
        agrees = agrees and keeps_its_word(instance, today, moves, result)
    return expected, None if agrees else f"{result.status}, cost {result.cost}, bound {result.bound}; not {expected}"
