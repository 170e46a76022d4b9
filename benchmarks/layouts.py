"""The heuristics' layouts, beside the best that others have found."""

import json
import math
import re
import time
from dataclasses import replace
from statistics import mean, median
from typing import Any

from buildings import ruled_plant
from cases import first_layout, plant
from single_rows import full_grid

import flpgen
from benchmarks.harness import (
    FLPGEN,
    PUBLISHED,
    RECORD_LAYOUTS,
    Bench,
    case,
    checked_cost,
    measure,
    print_table,
    read_sample,
    sample_path,
)
from flpgen.files import write_text

#: The seeds of the random plants. Nothing was tuned or tested on them.
PLANT_SEEDS = range(1000, 1100)


@case(minutes=36)
def records(bench: Bench) -> None:
    """The cost after a minute, beside the published records. A layout that beats one is kept in `records/`."""
    known = PUBLISHED["records"]
    entries = [(name, name, record) for name, record in known.items()]
    entries.append(("SC30 with fillers", replace(read_sample("SC30", fillers=True), name="fillers"), known["SC30"]))
    entries.append(("forty", "forty", None))
    rows = (_record_row(bench, *entry) for entry in bench.few(entries))
    print_table(["Instance", "Record", "Median", "Over record", "Best", "Worst", "Proved", "Longest (s)"], rows)


def _record_row(bench: Bench, label: str, instance: str | flpgen.Instance, record: float | None) -> list[object]:
    results = bench.solve_seeds(instance, 60)
    costs = [result["cost"] for result in results]
    # The records are rounded.
    if label in PUBLISHED["records"] and costs[0] < record * (1 - 1e-5) and not bench.quick:
        _keep_if_cheaper(label, results[0])
    over = f"{median(costs) / record - 1:+.2%}" if record else "-"
    figures = f"{median(costs):.7g}", over, f"{costs[0]:.7g}", f"{costs[-1]:.7g}"
    proved = sum(result["status"] == "optimal" for result in results)
    return [label, record or "-", *figures, proved, f"{max(result['seconds'] for result in results):.0f}"]


def _keep_if_cheaper(name: str, result: dict[str, Any]) -> None:
    path = RECORD_LAYOUTS / f"{name}.json"
    if not path.exists() or result["cost"] < json.loads(path.read_text())["cost"]:
        write_text(path, json.dumps({key: result[key] for key in ("version", "cost", "boxes")}, indent=1) + "\n")


@case(minutes=18)
def chips(bench: Bench) -> None:
    """The wire length of GSRC's chips after a minute, beside a B*-tree annealer's."""
    rows = (_chip_row(bench, peer) for peer in bench.few(PUBLISHED["chips"]["runs"]))
    print_table(["Chip", "Side", "Median", "Worst", "Over the peer's median", "Over its best"], rows)


def _chip_row(bench: Bench, peer: dict[str, Any]) -> list[object]:
    name, side = peer["name"], peer["side"]
    files = (sample_path(f"gsrc/{name}.{suffix}") for suffix in ("hardblocks", "nets", "pl"))
    instance = flpgen.read_instance(*files, floor=(side, side), hard=True, terminals=True)
    lengths = [_wire_length(name, result["boxes"]) for result in bench.solve_seeds(instance, 60)]
    ratios = (f"{median(lengths) / peer[key]:.3f}" for key in ("median", "best"))
    return [name, side, f"{median(lengths):,.0f}", f"{max(lengths):,.0f}", *ratios]


def _wire_length(name: str, boxes: list[dict[str, Any]]) -> float:
    """The sum over the nets of the half-perimeter of their centres and pads, from the files and not from flpgen."""
    places = {box["name"]: (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes}
    for line in sample_path(f"gsrc/{name}.pl").read_text().splitlines():
        if line.strip():
            pad, x, y = line.split()
            places[pad] = (float(x), float(y))
    nets = re.split(r"NetDegree\s*:\s*\d+", sample_path(f"gsrc/{name}.nets").read_text())[1:]
    spans = (zip(*(places[pin] for pin in net.split()), strict=True) for net in nets)
    return math.fsum(max(along) - min(along) for span in spans for along in span)


@case(minutes=9)
def grids(bench: Bench) -> None:
    """QAPLIB's grids and long single rows: the cost after 30 s, the gap after 60 s, and the time to a first layout."""
    flpgen.solve("m6")  # This loads the compiled code.
    listed = PUBLISHED["grids"] | PUBLISHED["long_rows"]
    rows = (_listed_row(bench, name, cost) for name, cost in bench.few(listed.items()))
    print_table(["Instance", "Listed cost", "Median over it", "Worst", "Median time (s)"], rows)
    gaps = ([name, f"{bench.solve(name, 60)['gap']:.1%}"] for name in bench.few(["sko42", "sko64", "AKV60_1"]))
    print_table(["Instance", "Gap"], gaps)
    _print_times_to({"A full square grid": [_time_to_tile(side) for side in bench.few(range(2, 31))]})


def _listed_row(bench: Bench, name: str, listed: float) -> list[object]:
    """A run ends when it reaches the listed cost."""
    instance, excess, seconds = read_sample(name), [], []

    def watch(cost: float | None, bound: float | None) -> None:
        if cost is not None and cost <= listed * (1 + 1e-9):
            raise KeyboardInterrupt

    for seed in bench.seeds:
        began = time.perf_counter()
        layout = flpgen.solve(instance, time_limit=bench.limit(30), seed=seed, progress=watch).layout
        seconds.append(time.perf_counter() - began)
        excess.append(checked_cost(instance, layout) / listed - 1)
    return [name, listed, f"{median(excess):+.3%}", f"{max(excess):+.3%}", f"{median(seconds):.1f}"]


def _time_to_tile(side: int) -> float:
    instance, began = full_grid(side, side, 3, 2), time.perf_counter()
    if not (layout := first_layout(instance, time_limit=10)):
        return math.inf
    seconds = time.perf_counter() - began
    checked_cost(instance, layout)
    return seconds


@case(minutes=2)
def starts(bench: Bench) -> None:
    """The cost and time of `export --start` on the paper's 11 instances, beside its best costs."""
    model, start, rows, medians = bench.folder / "model.mps", bench.folder / "start.sol", [], []
    for name, paper in bench.few(PUBLISHED["paper"].items()):
        instance, excess, seconds = flpgen.read_instance(name), [], []
        for seed in bench.seeds:
            seconds.append(measure(*FLPGEN, "export", name, "-o", model, "--start", start, "--seed", seed).seconds)
            excess.append(checked_cost(instance, flpgen.read_layout(instance, start)) / paper["cost"] - 1)
        medians.append(median(excess))
        rows.append([name, f"{medians[-1]:+.2%}", f"{max(excess):+.2%}", f"{max(seconds):.1f}"])
    print_table(["Instance", "Median", "Worst", "Longest (s)"], [*rows, ["mean", f"{mean(medians):+.2%}", "", ""]])


@case(minutes=1)
def first(bench: Bench) -> None:
    """Time to a first valid layout, on the sample plants, on n100 and on 100 random plants."""
    samples = {path.stem: flpgen.read_instance(path) for path in sorted(sample_path("plants").glob("*.json"))}
    samples["n100"] = flpgen.read_instance(sample_path("chips/n100.blocks"), floor=(454, 454))
    rows = []
    for name, instance in bench.few(samples.items()):
        results = [bench.solve(instance, 0.2, seed=seed) for seed in bench.seeds]
        found = sum(bool(result["boxes"]) for result in results)
        rows.append([name, f"{found} of {len(results)}", f"{max(result['seconds'] for result in results):.1f}"])
    print_table(["With `--time-limit 0.2`", "Valid layouts", "Longest process (s)"], rows)

    flpgen.solve("m6")  # This loads the compiled code.
    times = []
    for seed in bench.few(PLANT_SEEDS):
        instance, began = plant(seed)[0], time.perf_counter()
        layout = first_layout(instance, time_limit=bench.limit(10))
        times.append(time.perf_counter() - began if layout else math.inf)
        if layout:
            checked_cost(instance, layout)
    _print_times_to({"A valid layout of a random plant": times})


@case(minutes=1)
def rules(bench: Bench) -> None:
    """Time to a valid layout, and to one below the planted cost, on 100 plants with a building's rules."""
    flpgen.solve("m6")  # This loads the compiled code.
    valid, cheaper = zip(*(_times_to_goals(seed, bench.limit(30)) for seed in bench.few(PLANT_SEEDS)), strict=True)
    _print_times_to({"A valid layout": list(valid), "Below the known cost": list(cheaper)})


def _times_to_goals(seed: int, time_limit: float) -> tuple[float, float]:
    instance, known = ruled_plant(seed)
    target, valid, cheaper = flpgen.check(instance, known).cost, math.inf, math.inf

    def watch(cost: float | None, bound: float | None) -> None:
        nonlocal valid, cheaper
        if cost is not None and cheaper == math.inf:
            valid = min(valid, time.perf_counter() - began)
            if cost < target:
                cheaper = time.perf_counter() - began
                raise KeyboardInterrupt

    began = time.perf_counter()
    if layout := flpgen.solve(instance, time_limit=time_limit, progress=watch).layout:
        checked_cost(instance, layout)
    return valid, cheaper


def _print_times_to(goals: dict[str, list[float]]) -> None:
    """The time of a run that did not reach its goal is infinite."""
    rows = (
        [goal, f"{sum(map(math.isfinite, times))} of {len(times)}", f"{median(times):.2f}", f"{max(times):.2f}"]
        for goal, times in goals.items()
    )
    print_table(["Goal", "Reached", "Median (s)", "Longest (s)"], rows)
