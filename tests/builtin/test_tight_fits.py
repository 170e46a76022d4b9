"""No bound is above a layout that `solve` accepts, where boxes fit or fail to by their last digits."""

import json
import random
import shutil
from dataclasses import replace
from itertools import combinations, permutations

import pytest
from cases import mip_optimum
from helpers import DATA, cli, sample

import flpgen
from flpgen import Adjacent, Apart, Box, Floor, Flow, FlpgenWarning, Instance, Layout, Near, Placement, Rectangle
from flpgen.api.modelfile import ModelFile

KINDS = ("row", "lone row", "zone", "clearance", "apart", "walls", "blocked", "outline", "pins", "area")
KINDS += ("aisles", "pillars", "docks")


def tight_instance(kind, seed, squeeze):
    """Tall boxes whose cheapest layout is a row, in a lane that is too short for that by the share `squeeze`."""
    rng = random.Random(f"{kind} {seed}")
    # Equal areas would have further arrangements that fit just so, with a third cost.
    is_equal = kind != "area" and rng.random() < 0.4
    widths = [2 if is_equal else rng.uniform(1.5, 2.5) for _ in range(3)]
    flows = [Flow(i, j, rng.choice([1, 4, 20]) * rng.uniform(1, 2)) for i, j in combinations(range(3), 2)]
    boxes = [Box(name, width=width, height=4) for name, width in zip("abc", widths, strict=True)]
    gap = rng.uniform(0.2, 0.5)
    length = (sum(widths) + gap * {"clearance": 2, "apart": 2}.get(kind, 0)) * (1 - squeeze)
    floor, more = Floor(length, 9), {}
    if kind == "lone row":
        floor = Floor(length, 5)
    elif kind == "zone":
        floor, boxes = Floor(20, 9), [replace(box, zone=Rectangle(3, 0, length, 9)) for box in boxes]
    elif kind == "clearance":
        more = {"clearance": gap}
    elif kind == "apart":
        more = {"rules": [Apart(0, None, gap), Apart(1, None, gap)]}
    elif kind == "walls":
        boxes[0], boxes[2] = replace(boxes[0], wall="left"), replace(boxes[2], wall="right")
        more = {"rules": [Adjacent(1, [0], 1)]}
    elif kind == "blocked":
        floor, more = Floor(length + 2, 9), {"blocked": [Rectangle(0, 0, 1, 9), Rectangle(length + 1, 0, 1, 9)]}
    elif kind == "aisles":
        aisles = [Rectangle(0, 0, 1, 9), Rectangle(length + 1, 0, 1, 9)]
        boxes[0], boxes[2] = replace(boxes[0], frontage=4), replace(boxes[2], frontage=4)
        floor, more = Floor(length + 2, 9), {"aisles": aisles}
    elif kind == "pillars":
        pillars = [Rectangle(x, y, 1, 1) for x in (0, length + 1) for y in (2, 6)]
        floor, more = Floor(length + 2, 9), {"pillars": pillars}
    elif kind == "docks":
        # Each box is within reach of a dock at either end, so all three lie between the docks.
        rules = [Near(k, ["left", "right"], length - width) for k, width in enumerate(widths)]
        floor, more = (
            Floor(length + 2, 9),
            {"terminals": [("left", 1, 4.5), ("right", length + 1, 4.5)], "rules": rules},
        )
    elif kind == "outline":
        corners = [(0, 0), (length + 3, 0), (length + 3, 1), (length, 1), (length, 9), (0, 9)]
        floor, more = Floor(length + 3, 9), {"outline": corners}
    elif kind == "pins":
        floor = Floor(length + 1, 9)
        boxes.append(Box("tank", width=1, height=9, x=length, y=0))
    elif kind == "area":
        # The floor is full, and the narrowest box is at its aspect limit.
        floor, more = Floor(length, 4 / (1 - squeeze)), {"max_aspect": 4 / min(widths)}
        boxes = [Box(box.name, 4 * box.width) for box in boxes]
    instance = Instance(floor, boxes, flows, **more)
    return transposed(instance) if seed % 2 else instance


def transposed(instance):
    def turned(place):
        return place and Rectangle(place.y, place.x, place.height, place.width)

    walls = {("left",): "bottom", ("right",): "top"}
    boxes = [
        replace(b, width=b.height, height=b.width, x=b.y, y=b.x, zone=turned(b.zone), wall=walls.get(b.wall))
        for b in instance.boxes
    ]
    more = {key: list(map(turned, getattr(instance, key))) for key in ("blocked", "aisles", "pillars")}
    more["outline"] = [corner[::-1] for corner in instance.outline]
    more["terminals"] = [(name, y, x) for name, x, y in instance.terminals]
    return replace(instance, floor=Floor(*instance.floor[::-1]), boxes=boxes, **more)


def squeezed(layout, squeeze, axis):
    """The same layout, with the three boxes' overlaps shared evenly among them."""
    corner, side = ("x", "width") if axis == 0 else ("y", "height")
    first, middle, last = sorted(range(3), key=lambda k: getattr(layout.boxes[k], corner))
    boxes = list(layout.boxes)
    length = getattr(boxes[last], corner) + getattr(boxes[last], side) - getattr(boxes[first], corner)
    for k, share in ((middle, 0.5), (last, 1)):
        boxes[k] = boxes[k]._replace(**{corner: getattr(boxes[k], corner) - share * squeeze * length})
    return Layout(boxes)


def hold_to_tight_fits(kind, seed, path):
    exact = tight_instance(kind, seed, 0)
    fitting, best = mip_optimum(exact), flpgen.solve(exact, jobs=1).layout
    failing = mip_optimum(tight_instance(kind, seed, 1e-5))
    rng = random.Random(seed)
    for squeeze in [sign * 10 ** -rng.uniform(power, power + 1) for power in range(5, 13) for sign in (1, -1)]:
        instance = tight_instance(kind, seed, squeeze)
        start = squeezed(best, squeeze, seed % 2)
        path.unlink(missing_ok=True)
        results = [
            flpgen.solve(instance, jobs=1, start=False, time_limit=1e-9),
            flpgen.solve(instance, jobs=1, start=rng.random() < 0.5, checkpoint=path),
            flpgen.solve(instance, jobs=1, start=start, checkpoint=path),
            flpgen.solve(instance, jobs=1, start=start),
        ]
        costs = [result.cost for result in results if result.layout]
        for result in results[1:]:
            assert result.status == ("optimal" if costs else "infeasible"), squeeze
        assert all(result.bound <= min(costs) * (1 + 1e-12) for result in results if costs), squeeze
        expected = [fitting] if squeeze < 1e-8 else [fitting, failing]
        assert min(costs, default=None) in [cost and pytest.approx(cost, rel=1e-4) for cost in expected], squeeze
        assert all(flpgen.check(instance, result, area_tol=1e-6).valid for result in results if result.layout)


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_above_a_layout_that_is_accepted(kind, tmp_path):
    hold_to_tight_fits(kind, KINDS.index(kind), tmp_path / "proof.json")


def row(count, width, length, seed):
    rng = random.Random(seed)
    flows = [Flow(i, j, rng.randint(1, 9)) for i, j in combinations(range(count), 2)]
    return Instance(Floor(length, 5), [Box(f"m{k}", width=width, height=4) for k in range(count)], flows)


def in_order(instance, order):
    step = (instance.floor.width - instance.boxes[0].width) / (len(order) - 1)
    return Layout(
        [Placement(box.name, step * at, 0, box.width, 4) for box, at in zip(instance.boxes, order, strict=True)]
    )


def by_enumeration(instance):
    orders = permutations(range(len(instance.boxes)))
    return instance.boxes[0].width * min(sum(w * abs(at[i] - at[j]) for i, j, w in instance.flows) for at in orders)


@pytest.mark.parametrize(("count", "length", "digits"), [(6, 40, 9), (7, 30, 8), (6, 1000, 6), (6, 10, 6)])
def test_a_row_typed_to_a_few_digits_agrees_with_enumeration(count, length, digits):
    instance = row(count, round(length / count + 0.5 * 10**-digits, digits), length, digits)
    for start in (True, False, in_order(instance, range(count))):
        result = flpgen.solve(instance, start=start, jobs=1)
        assert (result.status, result.cost) == ("optimal", pytest.approx(by_enumeration(instance), rel=1e-5))


@pytest.mark.parametrize("instance", [flpgen.read_instance("m6"), row(2, 1, 1000, 0), row(5, 3, 900, 0)])
def test_boxes_that_have_room_get_no_slack(instance):
    result = flpgen.solve(instance, start=False, jobs=1)
    assert flpgen.check(instance, replace(result.layout, slack=3e-10), area_tol=1e-9).valid and result.gap < 3e-6


@pytest.mark.parametrize("options", [{"spread": True}, {"subsets": 4}])
def test_cuts_hold_for_a_row_that_needs_the_wide_slack(options):
    """On a long floor, the slack is far more than the cuts' own margin for rounding."""
    small = row(4, 2, 1000, 0)
    instance = replace(small, boxes=[replace(box, zone=Rectangle(0, 0, 8 - 2e-3, 5)) for box in small.boxes])
    x = [box.x for box in flpgen.solve(instance, jobs=1).layout.boxes]
    cuts = ModelFile(instance, flpgen.Options(**options)).found_cuts
    assert cuts or "spread" in options
    for cut in cuts:
        assert sum(weight * abs(x[i] - x[j]) for i, j, weight in cut.terms) >= cut.least


@pytest.mark.parametrize(
    ("name", "start", "cost"), [("seven", None, 720), ("three", "three-today.json", 220 / 3), ("three", None, 220 / 3)]
)
def test_the_sample_rows(name, start, cost):
    folder = sample("mishaps/false-optimal")
    result = flpgen.solve(folder / f"{name}.json", start=folder / start if start else True, jobs=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-8))


def test_a_false_bound_in_an_old_checkpoint_is_not_carried_on(tmp_path):
    path = shutil.copy(DATA / "false-proof/checkpoint.json", tmp_path)
    instance = flpgen.read_instance(DATA / "false-proof/row.json")
    stored = json.loads((DATA / "false-proof/checkpoint.json").read_text())
    assert stored["bound"] > 1.2 * by_enumeration(instance)
    with pytest.warns(FlpgenWarning, match="begins anew"):
        first = flpgen.solve(instance, checkpoint=path, time_limit=1e-9, jobs=1)
    assert first.layout and first.bound <= by_enumeration(instance)
    assert flpgen.solve(instance, checkpoint=path, jobs=1).cost == pytest.approx(by_enumeration(instance))


def test_a_false_bound_in_an_old_reference_is_not_carried_on(tmp_path):
    folder = shutil.copytree(DATA / "false-proof/archive", tmp_path / "archive")
    optimum = by_enumeration(flpgen.read_instance(DATA / "false-proof/row.json"))
    (stored,) = (json.loads(path.read_text()) for path in folder.glob("reference/*"))
    assert stored["status"] == "optimal" and stored["bound"] > 1.2 * optimum
    assert flpgen.verify_library(folder, rebuild=True, jobs=1) == {}
    (result,) = flpgen.solve_library(folder, time_limit=stored["time_limit"], jobs=1).values()
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum)) and result.bound <= result.cost
    (line,) = (folder / "flpgen.solu").read_text().splitlines()
    assert float(line.split()[2]) == pytest.approx(optimum)


def test_an_outside_solvers_infeasible_is_withdrawn_where_a_layout_would_be_accepted():
    just, plainly = (tight_instance("lone row", 2, squeeze) for squeeze in (9e-7, 1e-3))
    assert flpgen.solve(just, jobs=1).status == "optimal"
    result = flpgen.solve(just, solver="highs", jobs=1)
    assert result.status == "unknown" and "--solver builtin" in result.reason
    assert flpgen.solve(plainly, solver="highs", jobs=1).status == "infeasible"


def test_a_start_that_no_bound_applies_to_is_explained(tmp_path):
    sheds = [Box("Left", 6, wall="bottom"), Box("Right", 6, wall="top")]
    instance = Instance(Floor(8, 12), sheds, [Flow(0, 1, 2)], 3, rules=[Adjacent(0, [1])])
    grown = Layout([Placement("Left", 0, 0, 2, 6), Placement("Right", 0, 6, 2, 6)])
    with pytest.warns(FlpgenWarning, match="'Left' is 2 x 6, past its side bounds .* the start is valid, but no bound"):
        assert flpgen.solve(instance, start=grown, jobs=1).status == "infeasible"
    squares = Instance(Floor(5, 5), [Box("p", 4), Box("q", 4)], [Flow(0, 1, 1)], 1)
    short = Layout([Placement("p", 0, 0, 1.9992, 1.9992), Placement("q", 1.9992, 0, 1.9992, 1.9992)])
    with pytest.warns(FlpgenWarning, match=r"only within the tolerances of `check` \(a box lacks 0.080%"):
        assert flpgen.solve(squares, start=short, jobs=1).cost == pytest.approx(2)


@pytest.mark.parametrize("name", "ab")
def test_the_sample_starts_past_their_side_bounds(name):
    folder = sample("mishaps/grown-start")
    (start,) = folder.glob(f"{name}-*.json")
    assert "past its side bounds" in cli("solve", folder / f"{name}.json", "--start-from", start).stderr
