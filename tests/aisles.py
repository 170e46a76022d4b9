"""Random instances with aisles, frontage, pillars, `near` and rules to places, on top of the older rules."""

import math
import random
from dataclasses import replace

from buildings import _with_rules
from cases import _small_case, with_site_rules

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Layout, Near, Placement, Rectangle, Terminal

KINDS = ("frontage", "own frontage", "pillars", "near", "terminal", "aisle", "blocked")


def aisled_case(seed, most=4):
    """Three or four boxes with some of these rules, and often older ones. Some have no layout."""
    rng = random.Random(f"aisled {seed}")
    while True:
        try:
            base = _small_case(rng, most)
            base = with_site_rules(base, rng) if rng.random() < 0.5 else base
            if rng.random() < 0.5:
                base = _with_rules(base, rng)
            else:
                base = replace(base, floor=Floor(*(side * 1.4 for side in base.floor)))
            return _with_plant_rules(base, rng)
        except flpgen.InputError:
            continue  # It is evidently infeasible, so there is nothing to solve.


def _aisle(rng, floor, size, name):
    """Along either axis: across the floor or a part of it, and inside it or along a wall."""
    length, breadth = floor if (is_level := rng.random() < 0.5) else floor[::-1]
    width, start = size * rng.uniform(0.1, 0.3), rng.choice([0, length * rng.uniform(0, 0.5)])
    at, run = rng.choice([0, breadth * rng.uniform(0.3, 0.7)]), (length - start) * rng.choice([1, rng.uniform(0.5, 1)])
    return Rectangle(start, at, run, width, name) if is_level else Rectangle(at, start, width, run, name)


def _with_plant_rules(base, rng):
    kinds, size = rng.sample(KINDS, rng.choice([1, 2, 3, 5])), math.sqrt(base.areas.mean())
    boxes, rules, more = list(base.boxes), list(base.rules), {}

    def spot(sides=()):
        return *(side * rng.random() for side in base.floor), *(size * rng.uniform(*sides) for _ in "xy" if sides)

    def rule_to(name, contact):
        box, gap = rng.randrange(len(boxes)), size * rng.uniform(0, 0.8)
        return rng.choice([Near(box, name, rng.choice([0, gap])), Apart(box, name, gap), Adjacent(box, name, contact)])

    if {"frontage", "own frontage", "aisle"} & set(kinds):
        more["aisles"] = [
            _aisle(rng, base.floor, size, rng.choice(["Main", "Main", "Side"]) if k else "Main")
            for k in range(rng.randint(1, 2))
        ]
    if "frontage" in kinds:
        more["frontage"] = size * rng.uniform(0.1, 0.8)
    for k in rng.sample(range(len(boxes)), 2) if "own frontage" in kinds else ():
        boxes[k] = replace(boxes[k], frontage=rng.choice([0, size * rng.uniform(0.1, 1.2)]))
    if "pillars" in kinds:
        more["pillars"] = [Rectangle(*spot((0.05, 0.3))) for _ in range(rng.randint(1, 4))]
        boxes = [replace(box, spans_pillars=rng.choice([None, None, False, False, True])) for box in boxes]
    if "near" in kinds:
        first, *others = rng.sample(range(len(boxes)), 3)
        rules.append(
            Near(first, rng.choice([others, others[0]]), base.clearance + rng.choice([0, size * rng.random()]))
        )
    if "terminal" in kinds:
        x, y = spot()
        more["terminals"] = [*base.terminals, Terminal("Dock", *rng.choice([(0, y), (x, 0), (x, y)]))]
        rules.append(rule_to("Dock", None))
    if "aisle" in kinds:
        rules.append(rule_to("Main", rng.choice([None, size * rng.uniform(0, 1.2)])))
    if "blocked" in kinds:
        more["blocked"] = [*base.blocked, *(Rectangle(*spot((0.1, 0.6)), "Lift") for _ in range(rng.randint(1, 2)))]
        rules.append(rule_to("Lift", rng.choice([None, size * rng.uniform(0, 0.4)])))
    return replace(base, boxes=boxes, rules=rules, **more)


def aisled_plant(seed, count, fill=0.8):
    """Departments and machines in rows along parallel aisles, which a cross aisle joins, on a grid of pillars; and the
    layout that it was built around."""
    rng = random.Random(f"aisled plant {seed}")
    depth, width, bays = 10.0, 3.0, max(1, round(math.sqrt(count) / 3))
    per_row = math.ceil(count / (2 * bays))
    floor = Floor(width + 8 * per_row, bays * (2 * depth + width))
    aisles = [Rectangle(0, depth + k * (2 * depth + width), floor.width, width, f"Aisle {k + 1}") for k in range(bays)]
    pillars = [
        Rectangle(x, aisle.y + dy, 0.4, 0.4)
        for aisle in aisles
        for dy in (-6, 9)
        for x in range(15, int(floor.width) - 1, 12)
    ]
    places, boxes = [], []
    for aisle, is_above in ((aisle, is_above) for aisle in aisles for is_above in (False, True)):
        shares = [rng.uniform(0.6, 1.4) for _ in range(per_row)]
        x = width
        for side in (8 * per_row * share / sum(shares) for share in shares[: count - len(boxes)]):
            place = Placement(
                f"Shop {len(boxes) + 1}", x, aisle.y + (width if is_above else -depth * fill), side, depth * fill
            )
            is_clear = not any(x < p.x + p.width and p.x < x + side for p in pillars)
            if is_clear and rng.random() < 0.3:
                boxes.append(Box(place.name, width=side, height=place.height, rotate=True))
            else:
                boxes.append(Box(place.name, side * place.height))
            places.append(place)
            x += side
    flows = [Flow(*rng.sample(range(count), 2), rng.randint(1, 20)) for _ in range(3 * count)]
    dock = Terminal("Dock", floor.width, places[per_row - 1].y + 1)
    more = {"aisles": [*aisles, Rectangle(0, 0, width, floor.height, "Cross aisle")], "pillars": pillars}
    more |= {"frontage": 2.5, "terminals": [dock], "rules": [Near(per_row - 1, "Dock", 0)]}
    return Instance(floor, boxes, flows, 3, f"aisled-plant-{seed}", **more), Layout(places)
