"""Random instances: the paper's noise, and new instances of any size.

The random numbers are SHAKE-256 output, so that no library upgrade changes them. Published archives
depend on every step here.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count

import numpy as np

from flpgen.arrays import Floats
from flpgen.errors import InputError, quote
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Box, Floor, Flow, Rectangle, Terminal, check_count
from flpgen.problem.rules import Adjacent, Rule

#: More flows than this would make a file past the readers' limit.
_MOST_FLOWS = 2_000_000


def _uniform(key: str, size: int) -> Floats:
    """Numbers strictly between 0 and 1."""
    words = np.frombuffer(hashlib.shake_256(key.encode()).digest(8 * size), dtype="<u8")
    return ((words >> 12) + 0.5) / 2**52


def _factors(key: str, gamma: float) -> Iterator[float]:
    """`1 + gamma t` for standard normal t, drawn again if it is not positive."""
    for draw in count():
        radius, angle = _uniform(f"{key} {draw}", 2).tolist()
        # Rounding hides the last digits of log and cos, which differ between machines.
        t = round(math.sqrt(-2 * math.log(radius)) * math.cos(2 * math.pi * angle), 6)
        if (factor := 1 + gamma * t) > 0:
            yield factor


def perturb(base: Instance, gamma: float, seed: int) -> Instance:
    """Put noise on the areas and flows, and rescale the floor to keep its fill and shape."""
    if not 0 <= gamma <= 1:
        raise InputError(f"found {gamma:g}; give a level between 0 and 1", "--noise")
    if gamma == 0:
        return base
    factors = _factors(f"flpgen noise {seed} {base.digest} {float(gamma)!r}", gamma)
    for _ in range(100):
        try:
            return _perturbed(base, factors)
        except InputError:
            continue  # A box has outgrown the floor; the stream's next numbers get a try.
    raise InputError(f"at {gamma:g}, the boxes of {quote(base.name)} no longer fit its floor; use less", "--noise")


def is_tied(box: Box) -> bool:
    """Whether it has a place in the building, which it still fits only if it scales with the floor."""
    return box.x is not None or box.zone is not None


def _perturbed(base: Instance, factors: Iterator[float]) -> Instance:
    """Boxes with a pin or a zone, and all other lengths, get no noise."""
    free = {k: next(factors) for k, box in enumerate(base.boxes) if not is_tied(box)}
    before = math.fsum(base.boxes[k].size for k in free)
    growth = math.fsum(base.boxes[k].size * factor for k, factor in free.items()) / before if free else 1.0
    flows = [flow._replace(weight=flow.weight * next(factors)) for flow in base.flows]
    return stretched(replace(base, flows=flows), growth, free)


def stretched(base: Instance, growth: float, own_growth: Mapping[int, float]) -> Instance:
    """With the floor's area times `growth`. All scales with it, but the boxes whose area has a factor of its own."""
    stretch = math.sqrt(growth)
    return replace(
        base,
        floor=Floor(*(side * stretch for side in base.floor)),
        boxes=[_grown(box, own_growth.get(k, growth), stretch) for k, box in enumerate(base.boxes)],
        clearance=base.clearance * stretch,
        terminals=[Terminal(name, x * stretch, y * stretch) for name, x, y in base.terminals],
        outline=[(x * stretch, y * stretch) for x, y in base.outline],
        blocked=[_stretched_place(place, stretch) for place in base.blocked],
        rules=[_lengthened(rule, stretch) for rule in base.rules],
        aisles=[_stretched_place(place, stretch) for place in base.aisles],
        pillars=[_stretched_place(place, stretch) for place in base.pillars],
        frontage=base.frontage * stretch,
    )


def _stretched_place(place: Rectangle, stretch: float) -> Rectangle:
    return Rectangle(place.x * stretch, place.y * stretch, place.width * stretch, place.height * stretch, place.name)


def _lengthened(rule: Rule, stretch: float) -> Rule:
    if isinstance(rule, Adjacent):
        return replace(rule, contact=rule.contact and rule.contact * stretch)
    return replace(rule, gap=rule.gap * stretch)


def _grown(box: Box, factor: float, stretch: float) -> Box:
    """Its area has this factor. Its frontage is a rule's length, and stretches with the floor."""
    factors = {"area": factor} | dict.fromkeys(("min_side", "width", "height", "x", "y"), math.sqrt(factor))
    factors["frontage"] = stretch
    given = {key: getattr(box, key) for key in factors if getattr(box, key) is not None}
    zone = box.zone and _stretched_place(box.zone, math.sqrt(factor))
    return replace(box, zone=zone, **{key: value * factors[key] for key, value in given.items()})


def generate(boxes: int, *, seed: int = 0, fill: float = 0.8, density: float = 0.4) -> Instance:
    """A random instance: areas from 4 to 40, weights from 1 to 10 on a `density` share of pairs, aspect 5."""
    check_count(boxes, "--boxes")
    if not 1e-4 <= fill <= 1:
        raise InputError(f"found {fill:g}; give a share between 0.0001 and 1", "--fill")
    if not 0 <= density <= 1:
        raise InputError(f"found {density:g}; give a share between 0 and 1", "--density")
    pairs = boxes * (boxes - 1) // 2
    if (flows := round(density * pairs)) > _MOST_FLOWS:
        raise InputError(f"that makes {flows:,} flows, past the limit of {_MOST_FLOWS:,}; lower it", "--density")
    key = f"flpgen generate {seed} {boxes}"
    draws = _uniform(f"{key} areas", boxes)
    areas = (4 + np.floor(37 * draws * draws)).tolist()
    width = math.sqrt(sum(areas) / fill * (1 + float(_uniform(f"{key} floor", 1)[0]) / 2))
    chosen = np.argsort(_uniform(f"{key} pairs", pairs), kind="stable")[:flows]
    weights = 1 + np.floor(10 * _uniform(f"{key} weights", pairs)[chosen])
    first, second = (index[chosen].tolist() for index in np.triu_indices(boxes, 1))
    return Instance(
        Floor(width, sum(areas) / fill / width),
        [Box(str(k), area) for k, area in enumerate(areas, 1)],
        list(map(Flow, first, second, weights.tolist())),
        max_aspect=5,
        name=f"random-{boxes}-{seed}",
        source=f"flpgen generate --boxes {boxes} --seed {seed} --fill {fill:g} --density {density:g}",
    )
