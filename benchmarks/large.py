"""Cost, time and memory with up to 5,000 boxes."""

import math
import random
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median, quantiles
from typing import Any

from aisles import aisled_plant
from buildings import ruled_plant
from planted import grid, tiling
from playwright.sync_api import sync_playwright
from web.client import QUIET, Server

import flpgen
from benchmarks.harness import FLPGEN, Bench, case, measure, print_table
from flpgen import Adjacent, Apart, Box, Floor, Flow, Instance, Layout, Near, Placement, Rectangle
from flpgen.layout.picture.flows import MOST_ROUTES
from flpgen.layout.placed import cost
from flpgen.layout.travel.measure import measure_travel

#: Nothing was tuned or tested on this seed.
SEED = 1000
#: The address space that a command has at the limits of the input, in bytes.
ADDRESS_SPACE = 3 * 2**30


@case(minutes=19)
def planted(bench: Bench) -> None:
    """The cost after a minute, over that of the layout which the instance was built around."""
    kinds = [(grid, columns) for columns in (10, 20, 30)] + [(tiling, rooms) for rooms in (100, 300, 1000, 5000)]
    rows = []
    for make, size in bench.few(kinds):
        instance, known = make(size, SEED)
        results, known_cost = bench.solve_seeds(instance, 60), flpgen.check(instance, known).cost
        ratios = [result["cost"] / known_cost for result in results]
        figures = (f"{ratio:.3f}" for ratio in (median(ratios), ratios[0], ratios[-1]))
        rows.append([make.__name__.title(), len(instance.boxes), *figures, *_most_spent(results)])
    print_table(["Kind", "Boxes", "Median", "Best", "Worst", "Seconds", "MB"], rows)


@case(minutes=3)
def deadline(bench: Bench) -> None:
    """Whether `solve --time-limit 10` ends in time on dense flows, alone and with one core busy."""
    rows = []
    for boxes in bench.few([30, 300, 1000]):
        instance = flpgen.generate(boxes)
        alone = bench.solve_seeds(instance, 10)
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as spinner:
            try:
                loaded = bench.solve_seeds(instance, 10)
            finally:
                spinner.kill()
        for label, results in (("Alone", alone), ("One core busy", loaded)):
            rows.append([boxes, label, f"{median(result['cost'] for result in results):,.0f}", *_most_spent(results)])
    print_table(["Boxes", "Machine", "Median cost", "Seconds", "MB"], rows)


@case(minutes=3)
def rules(bench: Bench) -> None:
    """The cost with a building's rules at 80% fill, over that of the planted layout."""
    rows, plants = [], [(ruled_plant, 300, 10), (ruled_plant, 1000, 10), (ruled_plant, 5000, 40)]
    for make, boxes, limit in bench.few([*plants, (aisled_plant, 300, 10), (aisled_plant, 1000, 30)]):
        instance, known = make(SEED, boxes, 0.8)
        result = bench.solve(instance, limit)
        ratio = f"{result['cost'] / flpgen.check(instance, known).cost:.2f}" if result["boxes"] else "no layout"
        rows.append([boxes, len(instance.aisles), bench.limit(limit), ratio, *_most_spent([result])])
    print_table(["Boxes", "Aisles", "Limit (s)", "Over the known cost", "Seconds", "MB"], rows)


@case(minutes=1)
def limits(bench: Bench) -> None:
    """Time and memory of each command on an instance at all the limits of the input."""
    source, rows = bench.source(_at_the_limits(100 if bench.quick else 5000)), []
    # The commands inherit it.
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    for command, *flags in (["convert"], ["export"], ["solve", "--time-limit", bench.limit(10)]):
        process = measure(*FLPGEN, command, source, *flags, may_fail=True)
        message = (process.stderr.splitlines() or [""])[-1][:60]
        rows.append([command, process.exit_code, f"{process.seconds:.1f}", f"{process.megabytes:.0f}", message])
    print_table(["Command", "Exit code", "Seconds", "MB", "Last message"], rows)


def _at_the_limits(count: int) -> Instance:
    """A staircase of 100 corners. With 5,000 boxes it has the most places and pairs. It need have no layout."""
    rng = random.Random(0)
    steps = [(1000 - 10 * (k // 2), 500 + 10 * ((k - 1) // 2)) for k in range(1, 98)]
    boxes = [
        Box(f"b{k}", rng.uniform(20, 80), wall="any", zone=Rectangle(k / 100, 0, 1000, 1000)) for k in range(count)
    ]
    boxes[::4] = [replace(box, frontage=2) for box in boxes[::4]]
    boxes[::20] = [replace(box, spans_pillars=False) for box in boxes[::20]]
    return Instance(
        Floor(1000, steps[-1][1]),
        boxes,
        [Flow(*rng.sample(range(count), 2), 1) for _ in range(count)],
        max_aspect=3,
        name="limits",
        outline=[(0, 0), (1000, 0), *steps, (0, steps[-1][1])],
        blocked=[Rectangle(rng.uniform(0, 500), rng.uniform(0, 900), 1, 1) for _ in range(count // 5)],
        rules=[
            Apart(range(count // 100), None, 2),
            *(kind(k, range(k + 1, k + 5), 1) for kind in (Adjacent, Near) for k in range(count - 4)),
        ],
        aisles=[Rectangle(rng.uniform(0, 400), rng.uniform(0, 900), 100, 2) for _ in range(count // 25)],
        pillars=[Rectangle(rng.uniform(0, 500), rng.uniform(0, 900), 0.5, 0.5) for _ in range(count // 5)],
    )


@case(minutes=1)
def spread(bench: Bench) -> None:
    """Time and memory of spread cuts on 1,000 boxes with dense flows, in `export` and in `solve`."""
    instance, model = flpgen.generate(15 if bench.quick else 1000), bench.folder / "model.mps"
    export = measure(*FLPGEN, "export", bench.source(instance), "--spread", "-o", model)
    model.unlink()
    result = bench.solve(instance, 10)
    rows = [
        ["`export --spread`", f"{export.seconds:.1f}", f"{export.megabytes:.0f}", ""],
        [f"`solve --time-limit {bench.limit(10)}`", *_most_spent([result]), f"{result['gap']:.0%}"],
    ]
    print_table([f"{len(instance.boxes):,} boxes", "Seconds", "MB", "Gap"], rows)


@case(minutes=2)
def travel(bench: Bench) -> None:
    """The time that travel takes, alone and with the routes of a picture, and the whole of `check`."""
    plants = [(aisled_plant, boxes) for boxes in (100, 300, 1000)]
    plants += [(partial(_blocks, pitch=200), 5000), *((partial(_blocks, pitch=10), n) for n in (300, 1000, 5000))]
    rows = []
    for make, boxes in bench.few(plants):
        instance, layout = make(SEED, boxes)
        flpgen.write_layout(instance, layout, path := bench.folder / "layout.json")
        process = measure(*FLPGEN, "check", bench.source(instance), path)
        measure_travel(*aisled_plant(SEED, 4))  # This loads scipy.
        seconds = []
        for routed in (0, MOST_ROUTES):
            began = time.perf_counter()
            total = measure_travel(instance, layout, routed).total
            seconds.append(f"{time.perf_counter() - began:.3f}")
        ratio = "left out" if total is None else f"{total / cost(instance, layout):.3f}"
        sizes = boxes, len(instance.aisles), len(instance.flows)
        rows.append([*sizes, ratio, *seconds, f"{process.seconds:.1f}", f"{process.megabytes:.0f}"])
    print_table(["Boxes", "Aisles", "Flows", "Over the cost", "Seconds", "With routes", "`check` (s)", "MB"], rows)


def _blocks(seed: int, count: int, pitch: int) -> tuple[Instance, Layout]:
    """Boxes along 100 aisles, with cross aisles so far apart. At 10, these are the most aisles and crossings."""
    rng, plots = random.Random(seed), [(10 * i + 2, 10 * j + 2) for i in range(100) for j in range(100)]
    aisles = [Rectangle(0, y, 1000, 2) for y in range(0, 1000, 10)]
    aisles += [Rectangle(x, 0, 2, 1000) for x in range(0, 1000, pitch)]
    spots = [(*corner, rng.uniform(3, 8), rng.uniform(3, 8)) for corner in rng.sample(plots, count)]
    layout = Layout([Placement(f"b{k}", *spot) for k, spot in enumerate(spots)])
    boxes = [Box(box.name, box.width * box.height) for box in layout.boxes]
    flows = [Flow(*rng.sample(range(count), 2), 1) for _ in range(3 * count)]
    return Instance(Floor(1000, 1000), boxes, flows, name="blocks", aisles=aisles), layout


def _most_spent(results: list[dict[str, Any]]) -> tuple[str, str]:
    """The longest time and the most memory."""
    seconds, megabytes = (max(result[key] for result in results) for key in ("seconds", "megabytes"))
    return f"{seconds:.1f}", f"{megabytes:.0f}"


#: Times the next event of a kind: to the end of the frame that shows it, and of the first frame whose cost is current.
_TIME_EVENT = """(kind) => {
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const cost = document.querySelector("[aria-label=Cost]");
    const time = async ({timeStamp}) => {
        await frame();
        const shown = performance.now() - timeStamp;
        while (cost.ariaBusy) await frame();
        return [shown, performance.now() - timeStamp];
    };
    window.timed = new Promise((resolve) => addEventListener(kind, (event) => resolve(time(event)), {once: true}));
}"""


@case(minutes=1)
def page(bench: Bench) -> None:
    """Milliseconds in Chromium from a move of the mouse until a dragged box has followed, and until it is judged."""
    rows = []
    for count in bench.few([100, 1000]):
        instance, layout = aisled_plant(SEED, count)
        flpgen.write_layout(instance, layout, today := bench.folder / "today.json")
        server = Server([bench.source(instance), "--start-from", today], bench.folder)
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
                tab = browser.new_page(viewport={"width": 1280, "height": 720})
                tab.goto(server.address)
                times = _drag_and_zoom(tab, instance.boxes[count // 2].name)
        finally:
            server.kill()
        rows.append([count, *(f"{median(ms):.0f} ({quantiles(ms, n=20)[-1]:.0f})" for ms in times)])
    print("Each is the median, with the 95th percentile in brackets.\n")
    print_table(["Boxes", "The box follows", "Cost and faults", "A step of the zoom"], rows)


def _drag_and_zoom(tab: Any, name: str) -> list[list[float]]:
    """The box goes round an ellipse over the others, so that each step is to a new place with new faults."""

    def timed(kind: str, act: Callable[..., None], *arguments: float) -> list[float]:
        tab.evaluate(_TIME_EVENT, kind)
        act(*arguments)
        return tab.evaluate("() => timed")

    tab.locator(".routes path").first.wait_for(state="attached", timeout=120_000)
    box, steps, places = tab.get_by_role("button", name=name, exact=True).element_handle(), [], set()
    box.hover()
    tab.mouse.down()
    for k in range(100):
        steps.append(timed("pointermove", tab.mouse.move, 490 + 200 * math.cos(k / 3), 390 + 150 * math.sin(k / 3)))
        places.add((box.get_attribute("x"), box.get_attribute("y")))
    if len(places) < len(steps) / 2 or not tab.get_by_text("broken rule").count():
        raise SystemExit("the box was not dragged over the others")
    tab.keyboard.press("Escape")
    tab.mouse.up()
    tab.locator("[aria-label=Travel]:not([aria-busy])").wait_for(timeout=120_000)
    zooms = [timed("wheel", tab.mouse.wheel, 0, -50 if k < 10 else 50)[0] for k in range(20)]
    return [*map(list, zip(*steps, strict=True)), zooms]
