"""Travel, against a breadth-first search on a grid and against figures worked out on paper."""

import math
import random
import signal
from collections import Counter, deque
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

import flpgen
from flpgen import Box, Floor, Flow, Instance, Layout, Placement, Rectangle, Terminal
from flpgen.layout.travel import network, paths
from flpgen.layout.travel.measure import measure_travel, with_travel

SIDE = 12


def plant(aisles, spots, terminals=(), flows=None, **more):
    """Boxes named A, B, ... at these spots, and by default a flow between every two ends."""
    layout = Layout([Placement(chr(65 + k), *spot) for k, spot in enumerate(spots)])
    instance = Instance(
        Floor(40, 40),
        [Box(box.name, 0.5) for box in layout.boxes],
        flows or [Flow(i, j, 1 + i + 2 * j) for i, j in combinations(range(len(spots) + len(terminals)), 2)],
        terminals=[Terminal(f"T{k}", *at) for k, at in enumerate(terminals)],
        aisles=[Rectangle(*aisle) for aisle in aisles],
        **more,
    )
    return instance, layout


def random_plant(seed):
    """Whole numbers on a small floor, so that things often abut, overlap, or meet at a corner."""
    rng = random.Random(seed)

    def rectangle(*sides):
        width, height = rng.sample(sides, 2)
        return rng.randint(0, SIDE - width), rng.randint(0, SIDE - height), width, height

    aisles = [rectangle(rng.randint(1, 2), rng.randint(2, SIDE)) for _ in range(rng.randint(1, 9))]
    spots = [rectangle(rng.randint(1, 4), rng.randint(1, 4)) for _ in range(5)]
    return plant(aisles, spots, [(rng.randint(0, SIDE), rng.randint(0, SIDE)) for _ in range(3)])


def holds(rectangle, x, y):
    left, bottom, width, height = rectangle
    return left <= x <= left + width and bottom <= y <= bottom + height


def open_to(instance, layout, flow):
    """The flow's two points, and the rectangles that it may use."""
    points, rectangles = [], [aisle[:4] for aisle in instance.aisles]
    for end in flow[:2]:
        if end < len(layout.boxes):
            _, x, y, width, height = layout.boxes[end]
            points.append((x + width / 2, y + height / 2))
            rectangles.append((x, y, width, height))
        else:
            points.append(instance.terminals[end - len(layout.boxes)][1:])
            rectangles += [box[1:] for box in layout.boxes if holds(box[1:], *points[-1])]
    return points, rectangles


def on_grid(points, rectangles):
    """Steps of a half. A step needs a free square beside it, and none leads on from where two meet at a corner."""
    start, goal = ((round(2 * x), round(2 * y)) for x, y in points)
    free = {
        (i, j)
        for x, y, w, h in rectangles
        for i in range(2 * int(x), 2 * int(x + w))
        for j in range(2 * int(y), 2 * int(y + h))
    }
    steps, queue = {start: 0}, deque([start])
    while queue:
        i, j = here = queue.popleft()
        ne, nw, sw, se = ((i - a, j - b) in free for a, b in ((0, 0), (1, 0), (1, 1), (0, 1)))
        if here == goal and (ne or nw or sw or se):
            return steps[here] / 2
        if here != start and ne == sw != nw == se:
            continue
        for there, is_open in (
            ((i + 1, j), ne or se),
            ((i - 1, j), nw or sw),
            ((i, j + 1), ne or nw),
            ((i, j - 1), se or sw),
        ):
            if is_open and there not in steps:
                steps[there] = steps[here] + 1
                queue.append(there)
    return math.inf


def kinds_of_agreement(seed):
    instance, layout = random_plant(seed)
    for flow, length in zip(instance.flows, measure_travel(instance, layout).lengths, strict=True):
        points, rectangles = open_to(instance, layout, flow)
        assert length == on_grid(points, rectangles), (seed, flow)
        straight = sum(abs(a - b) for a, b in zip(*points, strict=True))
        yield "none" if length == math.inf else "detour" if length > straight else "straight"


def test_lengths_agree_with_a_search_on_a_grid():
    seen = Counter(kind for seed in range(100) for kind in kinds_of_agreement(seed))
    assert min(seen[kind] for kind in ("none", "detour", "straight")) > 100


def test_routes_stay_in_their_boxes_and_the_aisles_and_add_up_to_the_loads():
    for seed in range(60):
        instance, layout = random_plant(seed)
        travel, drawn = measure_travel(instance, layout, len(instance.flows)), 0.0
        assert list(travel.routes) == [k for k, length in enumerate(travel.lengths) if length < math.inf]
        for k, corners in travel.routes.items():
            points, rectangles = open_to(instance, layout, instance.flows[k])
            assert [corners[0], corners[-1]] == points
            for (x, y), (to_x, to_y) in pairwise(corners):
                assert x == to_x or y == to_y
                along = [(x + (to_x - x) * step / 16, y + (to_y - y) * step / 16) for step in range(17)]
                assert all(any(holds(each, *point) for each in rectangles) for point in along), (seed, k)
            length = sum(math.dist(*leg) for leg in pairwise(corners))
            assert length >= travel.lengths[k]
            drawn += length * instance.flows[k].weight
        assert sum(math.dist(start, end) * load for start, end, load in travel.segments) == pytest.approx(drawn)


def test_figures_that_floats_cannot_hold_change_nothing():
    """In tenths, edges that abut differ in their last digit. The boxes are off by a solver's tolerance too."""
    for seed in range(60):
        (instance, layout), rng = random_plant(seed), random.Random(seed)
        small, shaken = plant(
            [[0.1 * figure for figure in aisle[:4]] for aisle in instance.aisles],
            [[0.1 * figure + rng.uniform(-1e-6, 1e-6) for figure in box[1:]] for box in layout.boxes],
            [(0.1 * x, 0.1 * y) for _, x, y in instance.terminals],
        )
        exact, rough = measure_travel(instance, layout), measure_travel(small, shaken)
        assert rough.lengths == pytest.approx(0.1 * exact.lengths, abs=1e-4) and rough.unreachable == exact.unreachable


MAIN = (0, 10, 40, 2)


@pytest.mark.parametrize(
    ("aisles", "spots", "travel", "unreachable"),
    [
        ([MAIN], [(0, 0, 4, 10), (10, 4, 4, 6)], 5 + 10 + 3, ()),
        ([MAIN], [(0, 0, 4, 10), (10, 12, 4, 6)], 10 + 10, ()),
        ([MAIN], [(0, 0, 4, 10), (4, 0, 4, 6)], 4 + 2, ("B",)),
        ([MAIN], [(0, 6, 4, 4), (4, 0, 4, 6)], None, ("B",)),
        ([(4, 10, 30, 2)], [(0, 6, 4, 4), (10, 12, 4, 6)], None, ("A",)),
        ([(0, 10, 8, 2), (8, 12, 8, 2)], [(0, 6, 4, 4), (10, 14, 4, 4)], None, ()),
        ([(0, 10, 8, 2), (8, 11, 8, 2)], [(0, 6, 4, 4), (10, 13, 4, 4)], 10 + 7, ()),
        ([MAIN, (0, 20, 40, 2)], [(0, 6, 4, 4), (0, 22, 4, 4), (0, 12, 4, 8)], None, ()),
    ],
    ids=[
        "out and in again",
        "across the aisle",
        "straight to a neighbour",
        "boxes at a corner",
        "an aisle at a corner",
        "aisles at a corner",
        "aisles that abut",
        "not through a third box",
    ],
)
def test_check_reports_travel(aisles, spots, travel, unreachable):
    report = flpgen.check(*plant(aisles, spots, flows=[Flow(0, 1, 3)]))
    assert report.valid and (report.travel, report.unreachable) == (travel and 3 * travel, unreachable)


@pytest.mark.parametrize(("off", "touches"), [(-3e-5, True), (3e-5, True), (5e-5, False)])
def test_a_box_touches_its_aisle_just_when_check_grants_its_frontage(off, touches):
    report = flpgen.check(*plant([MAIN], [(0, 12 + off, 4, 4), (20, 6, 4, 4)], frontage=2))
    assert report.valid == touches == (report.travel is not None) == (not report.unreachable)
    assert not touches or report.travel >= report.cost


def test_without_aisles_flows_or_doors():
    instance, layout = plant([MAIN], [(0, 0, 4, 4), (20, 0, 4, 4)])
    reports = [
        flpgen.check(each, layout) for each in (instance, replace(instance, flows=()), replace(instance, aisles=()))
    ]
    assert [(r.travel, r.unreachable) for r in reports] == [(None, ("A", "B")), (0, ("A", "B")), (None, None)]


def test_a_note_names_the_heaviest_flow_with_no_way():
    with pytest.warns(
        flpgen.FlpgenWarning, match="2 flows have no way along the aisles, such as that between 'B' and 'T0'"
    ):
        report = flpgen.check(*plant([MAIN], [(0, 6, 4, 4), (20, 6, 4, 4)], [(0, 30)]))
    assert (report.travel, report.unreachable) == (None, ())


def test_routes_share_the_middle_of_each_aisle():
    flows = [Flow("A", "B", 5), Flow("B", "T0", 2), Flow("A", "T0", 1)]
    instance, layout = plant([MAIN, (20, 12, 4, 20)], [(2, 4, 4, 6), (24, 20, 6, 8)], [(0, 11)], flows)
    travel = measure_travel(instance, layout, routed=2)
    assert list(travel.routes.values()) == [
        [(4, 7), (4, 11), (22, 11), (22, 24), (27, 24)],
        [(27, 24), (22, 24), (22, 11), (0, 11)],
    ]
    assert travel.segments[:3] == [((0, 11), (4, 11), 2), ((4, 7), (4, 11), 5), ((4, 11), (22, 11), 7)]


def test_searching_a_few_origins_at_a_time_changes_nothing(monkeypatch):
    instance, layout = random_plant(5)
    whole = measure_travel(instance, layout, 99)
    monkeypatch.setattr(paths, "_VISITS_AT_ONCE", 1)
    parts = measure_travel(instance, layout, 99)
    assert len(whole.routes) > 5 and (parts.routes, list(parts.lengths)) == (whole.routes, list(whole.lengths))


@pytest.mark.parametrize(
    ("module", "limit"), [(paths, "_MOST_VISITS"), (network, "_MOST_NODES"), (network, "_MOST_PAIRS")]
)
def test_past_a_limit_of_work_travel_is_left_out_with_a_note(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 3)
    with pytest.warns(flpgen.FlpgenWarning, match="no figure for travel, as it would take too long"):
        report = flpgen.check(*plant([MAIN], [(0, 6, 4, 4), (20, 6, 4, 4), (0, 30, 4, 4)], flows=[Flow(0, 1, 1)]))
    assert (report.travel, report.unreachable) == (None, ("C",))


def test_ctrl_c_while_travel_is_measured_loses_no_result(monkeypatch):
    instance, layout = plant([MAIN], [(0, 6, 4, 4), (20, 6, 4, 4)], flows=[Flow(0, 1, 1)])
    monkeypatch.setattr(paths, "snapped", lambda *given: signal.raise_signal(signal.SIGINT) or network.snapped(*given))
    try:
        assert with_travel(instance, flpgen.Result("feasible", layout, 20)).travel == 24
    except KeyboardInterrupt:
        pytest.fail("the result was lost")
