"""`solve` in a thread of a program that watches it, and stops it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event, current_thread, main_thread

import planted
import pytest

import flpgen
from flpgen import Layout
from flpgen.runtime import caching
from flpgen.runtime.compiling import entry
from flpgen.search import precompile

PLANT, TODAY = planted.tiling(20)


def in_thread(instance=PLANT, **arguments):
    """A stop that is not heeded shows as a timeout."""
    precompile.warm_up()
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(flpgen.solve, instance, time_limit=60, jobs=1, **arguments).result(30)


@pytest.mark.parametrize("solver", ["builtin", "highs"])
def test_a_stop_keeps_the_best_of_the_layouts_that_were_passed_on(solver):
    stop, seen, threads = Event(), [], set()

    def on_layout(layout, cost):
        seen.append((layout, cost))
        threads.add(current_thread())
        if len(seen) == 2 or solver != "builtin":
            stop.set()

    result = in_thread(solver=solver, start=solver == "builtin" or TODAY, stop=stop, on_layout=on_layout)
    costs = [cost for _, cost in seen]
    assert result.status == "feasible" and 0 < result.bound < result.cost <= costs[-1] * (1 + 1e-9)
    assert costs == sorted(set(costs), reverse=True) and len(threads) == 1
    for layout, cost in seen:
        report = flpgen.check(PLANT, layout, area_tol=1e-6)
        assert report.valid and report.cost == cost


@pytest.mark.parametrize("rooms", [20, 70], ids=["placed by the tree", "placed by Clarabel"])
@pytest.mark.filterwarnings("error")
def test_a_stop_before_the_search_leaves_a_bound(rooms):
    (plant, today), stop = planted.tiling(rooms), Event()
    stop.set()
    assert in_thread(plant, start=today, stop=stop).cost <= flpgen.check(plant, today).cost * (1 + 1e-9)
    overlapping = Layout([today.boxes[0]._replace(x=0, y=0), *today.boxes[1:]])
    result = in_thread(plant, start=overlapping, stop=stop)
    assert (result.status, result.start.valid) == ("unknown", False) and result.bound > 0


def test_a_start_with_an_overlap_guides_the_search_and_pins_hold():
    first, second, *others = TODAY.boxes
    pinned = replace(PLANT.boxes[0], x=first.x, y=first.y)
    plant, stop = replace(PLANT, boxes=[pinned, *PLANT.boxes[1:]]), Event()
    dragged = Layout([first, second._replace(x=second.x + 0.1, y=second.y + 0.1), *others])
    result = in_thread(plant, start=dragged, stop=stop, on_layout=lambda *_: stop.set())
    assert not result.start.valid and flpgen.check(plant, result).valid
    assert result.cost < 1.05 * flpgen.check(plant, TODAY).cost


def halve(x):
    return x / 2


@pytest.mark.parametrize(("start", "status"), [(TODAY, "feasible"), (True, "unknown")])
def test_a_compilation_shows_itself_and_can_be_stopped(start, status, tmp_path, monkeypatch):
    stop, told = Event(), []

    def on_compile(is_under_way):
        told.append(is_under_way)
        stop.set()

    assert in_thread("m3", on_compile=on_compile).status == "optimal" and told == []
    monkeypatch.setattr(caching, "cache_folder", lambda: str(tmp_path))
    monkeypatch.setattr(precompile, "_call_everything", lambda: current_thread() is main_thread() or entry(halve)(4))
    result = in_thread(start=start, stop=stop, on_compile=on_compile)
    assert (result.status, result.bound, told) == (status, None, [True, False])
    assert result.layout == (None if start is True else TODAY) and not list(tmp_path.rglob("*.nbc"))
