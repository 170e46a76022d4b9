"""Judging a layout by geometry alone. It shares no code with the formulations, not even the side bounds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import NoLayoutError, quote, some
from flpgen.layout.placed import Layout, Placement, cost, edge_slack, to_arrays
from flpgen.layout.rules import broken_rules
from flpgen.layout.violations import Violation
from flpgen.problem.instance import EUCLIDEAN, Instance, has_rules
from flpgen.problem.parts import Box
from flpgen.values import non_negative

#: The share of its area that a box may lack in a layout that counts as exact.
EXACT_AREA_TOL = 1e-6
#: So many boxes are compared with all the others in one step.
_BOXES_AT_ONCE = 32


@dataclass(frozen=True)
class Report:
    #: The layout, in the instance's order.
    layout: Layout
    cost: float
    #: The largest share by which a box falls short of its area.
    area_shortfall: float
    violations: tuple[Violation, ...]
    #: Flow times the shortest way along the aisles. None if there are no aisles, or some flow has no way.
    travel: float | None = None
    #: The boxes that touch no aisle. None if there are no aisles.
    unreachable: tuple[str, ...] | None = None

    @property
    def valid(self) -> bool:
        return not self.violations


def check(instance: Instance, layout: Layout, *, area_tol: float = 1e-3) -> Report:
    """Check floor, overlap, clearance, area, shape, fixed positions, the building's rules and the stated cost.

    Raises NoLayoutError if the layout does not place exactly the instance's boxes.
    """
    area_tol = non_negative(area_tol, "--area-tol")
    layout = in_order(instance, layout)
    slack = edge_slack(instance, layout)
    found: list[Violation] = []
    shortfalls = [0.0]
    for box, area, placed in zip(instance.boxes, instance.areas.tolist(), layout.boxes, strict=True):
        if not all(map(math.isfinite, placed[1:])) or min(placed.width, placed.height) <= 0:
            found.append(_about(placed, "shape", 0.0, f"is {placed.width:g} x {placed.height:g}, which is no box"))
            shortfalls.append(1.0)
            continue
        if not instance.outline:
            found += _off_floor(instance, placed, slack)
        found += _off_position(box, placed, slack)
        found += _off_shape(box, instance.aspect_limit(box), placed, slack)
        shortfalls.append(shortfall := 1 - placed.width * placed.height / area)
        if box.area is not None and shortfall > area_tol + 2 * layout.rounding + min(layout.slack, area_tol) + 1e-12:
            has = placed.width * placed.height
            found.append(_about(placed, "area", shortfall, f"has area {has:.7g}, {shortfall:.4%} short of {area:.7g}"))
    found += _too_close(instance, layout, slack)
    if has_rules(instance):
        found += broken_rules(instance, layout, slack)
    true_cost = cost(instance, layout)
    if layout.stated_cost is not None:
        allowed = sum(slack) * math.fsum(flow.weight for flow in instance.flows) + 1e-5 * true_cost
        if layout.from_model and instance.distance == EUCLIDEAN and layout.stated_cost < true_cost:
            allowed += area_tol * true_cost
        if (error := abs(layout.stated_cost - true_cost)) > allowed:
            message = (
                f"the stated cost {layout.stated_cost:.9g} is off by {error:.4g}: the layout costs {true_cost:.9g}"
            )
            found.append(Violation("cost", (), error, message))
    return Report(layout, true_cost, max(shortfalls), tuple(found))


def in_order(instance: Instance, layout: Layout) -> Layout:
    names = [box.name for box in instance.boxes]
    counts, known = Counter(box.name for box in layout.boxes), set(names)
    faults = {
        "lacks": [name for name in names if name not in counts],
        "has the unknown": [name for name in counts if name not in known],
        "repeats": [name for name, count in counts.items() if count > 1],
    }
    if any(faults.values()):
        told = " and ".join(f"{verb} {some(which)}" for verb, which in faults.items() if which)
        raise NoLayoutError(f"the layout {told}: it is incomplete, or of another instance")
    by_name = {box.name: box for box in layout.boxes}
    return replace(layout, boxes=[by_name[name] for name in names])


def _about(placed: Placement, kind: str, amount: float, what: str) -> Violation:
    return Violation(kind, (placed.name,), amount, f"box {quote(placed.name)} {what}")


def _off_floor(instance: Instance, placed: Placement, slack: list[float]) -> Iterator[Violation]:
    for wall, beyond, allowed in (
        ("left", -placed.x, slack[0]),
        ("right", placed.x + placed.width - instance.floor.width, slack[0]),
        ("bottom", -placed.y, slack[1]),
        ("top", placed.y + placed.height - instance.floor.height, slack[1]),
    ):
        if beyond > allowed:
            yield _about(placed, "floor", beyond, f"leaves the floor at the {wall} by {beyond:.4g}")


def _off_position(box: Box, placed: Placement, slack: list[float]) -> Iterator[Violation]:
    if box.x is not None and box.y is not None:
        dx, dy = abs(placed.x - box.x), abs(placed.y - box.y)
        if dx > slack[0] or dy > slack[1]:
            yield _about(
                placed, "position", dx + dy, f"is {dx + dy:.4g} from its fixed position ({box.x:g}, {box.y:g})"
            )


def _off_shape(box: Box, limit: float, placed: Placement, slack: list[float]) -> Iterator[Violation]:
    short, long = sorted((placed.width, placed.height))
    tolerance = min(max(slack), 1e-3 * short)
    if box.width is not None and box.height is not None:
        shapes = [(box.width, box.height)]
        if box.rotate:
            shapes.append((box.height, box.width))
        if (error := min(max(abs(placed.width - w), abs(placed.height - h)) for w, h in shapes)) > tolerance:
            sizes = f"{placed.width:.7g} x {placed.height:.7g}, not its fixed {box.width:g} x {box.height:g}"
            yield _about(placed, "shape", error, f"is {sizes}")
    if box.min_side is not None and short + tolerance < box.min_side:
        yield _about(placed, "shape", box.min_side - short, f"has a side of {short:.7g}, below {box.min_side:g}")
    if long - tolerance > limit * (short + tolerance):
        yield _about(placed, "shape", long / short - limit, f"has aspect {long / short:.6g}, above {limit:g}")


def _lies_inside(inner: Placement, outer: Placement) -> bool:
    is_within_x = outer.x <= inner.x and inner.x + inner.width <= outer.x + outer.width
    return is_within_x and outer.y <= inner.y and inner.y + inner.height <= outer.y + outer.height


def _close_pairs(instance: Instance, layout: Layout, slack: list[float]) -> Iterator[tuple[int, int, Floats, bool]]:
    """Each pair that is too close, how far one must move along each axis to clear the other, and if they overlap."""
    centres, sides = to_arrays(layout)
    low, high = centres - sides / 2, centres + sides / 2
    is_pinned = np.array([box.x is not None for box in instance.boxes])
    for start in range(0, len(layout.boxes), _BOXES_AT_ONCE):
        # Most pairs are clear along x already.
        block = slice(start, start + _BOXES_AT_ONCE)
        along_x = np.minimum(high[0, block, None] - low[0, start:], high[0, start:] - low[0, block, None])
        i, j = start + np.array(np.nonzero(np.triu(along_x + instance.clearance > 0, 1)))
        depth = np.minimum(high[:, i] - low[:, j], high[:, j] - low[:, i])
        gap = np.where(is_pinned[i] & is_pinned[j], 0.0, instance.clearance)
        # The slack must not swallow a box that is itself that thin.
        allowed = np.minimum(np.array(slack)[:, None], np.minimum(abs(sides[:, i]), abs(sides[:, j])) / 2)
        for k in np.flatnonzero((depth + gap > allowed).all(axis=0)).tolist():
            yield i[k], j[k], depth[:, k], bool((depth[:, k] > allowed[:, k]).all())


def _too_close(instance: Instance, layout: Layout, slack: list[float]) -> Iterator[Violation]:
    for i, j, depth, is_overlap in _close_pairs(instance, layout, slack):
        first, second, (dx, dy) = layout.boxes[i], layout.boxes[j], depth.tolist()
        names, both = (first.name, second.name), f"boxes {quote(first.name)} and {quote(second.name)}"
        if is_overlap:
            message = f"{both} overlap by {dx:.4g} along x and {dy:.4g} along y"
            for inner, outer in ((first, second), (second, first)):
                if _lies_inside(inner, outer):
                    message = f"box {quote(inner.name)} lies inside box {quote(outer.name)}"
            yield Violation("overlap", names, min(dx, dy), message)
        else:
            apart = max(0.0, -min(dx, dy))
            lacking = instance.clearance - apart
            message = f"{both} are {apart:.7g} apart, {lacking:.4g} less than the clearance of {instance.clearance:g}"
            yield Violation("clearance", names, lacking, message)
