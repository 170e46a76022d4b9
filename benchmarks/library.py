"""Building and solving an archive of model files."""

import csv
import json
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

import flpgen
from benchmarks.harness import FLPGEN, PUBLISHED, Bench, case, measure, model_size, print_table, read_into_highs

#: HiGHS gets every instance of the ladder up to this size. These three go on until it first runs out of time.
MOST_BOXES_FOR_ALL, CONTINUED = 6, ("hp", "Camp91", "Armour62-1")
#: How far an optimum of HiGHS may be from the stated one, as a share of it.
AGREEMENT = 1e-5


@case(minutes=2)
def build(bench: Bench) -> None:
    """Time to build the paper's grid, whether its bytes repeat, and whether HiGHS reads every file."""
    folders, flags = [bench.folder / "first", bench.folder / "second"], ["m3"] if bench.quick else []
    seconds = [measure(*FLPGEN, "library", "build", folder, *flags).seconds for folder in folders]
    first, second = ({p.relative_to(f): p.read_bytes() for p in f.rglob("*") if p.is_file()} for f in folders)
    if first != second:
        raise SystemExit(f"the two builds in {bench.folder} differ")
    models = json.loads((folders[0] / "manifest.json").read_text())["models"]
    for model in models:
        size = model_size(read_into_highs(folders[0] / model["file"]))
        if size != (model["rows"], model["columns"], model["nonzeros"]):
            raise SystemExit(f"HiGHS reads {model['file']} with the size {size}, which is not the manifest's")
    row = [f"{len(models):,}", f"{sum(map(len, first.values())) / 1e6:.0f}", *(f"{each:.1f}" for each in seconds)]
    print_table(["Models", "MB", "First build (s)", "Second build (s)"], [row])


@case(minutes=11)
def solve(bench: Bench) -> None:
    """How many of the paper's 99 instances `library solve` proves in 30 s each."""
    flpgen.build_library(bench.folder, ["m3"] if bench.quick else (), flpgen.Options(approach="auto"))
    began = time.perf_counter()
    results = flpgen.solve_library(bench.folder, time_limit=bench.limit(30))
    minutes = (time.perf_counter() - began) / 60
    if faults := flpgen.verify_library(bench.folder):
        raise SystemExit(f"the archive does not verify: {faults}")
    families = defaultdict(list)
    for name, result in results.items():
        families[name.rsplit("-", 2)[0]].append(result)
    rows = []
    for base, family in [*families.items(), (f"all, in {minutes:.0f} minutes", list(results.values()))]:
        gaps = [result.gap for result in family if result.status == "feasible"]
        counts = [sum(result.status == status for result in family) for status in ("optimal", "feasible")]
        rows.append([base, *counts, len(family) - sum(counts), f"{min(gaps):.0%} to {max(gaps):.0%}" if gaps else ""])
    print_table(["Family", "Proved", "Open", "No layout", "Gaps of the open"], rows)


@case(minutes=10)
def ladder(bench: Bench) -> None:
    """HiGHS's time by the number of boxes, and whether its optima are those that `library solve` states."""
    folder, bases, sizes = bench.folder, bench.few(PUBLISHED["paper"]), [3] if bench.quick else range(5, 11)
    options = flpgen.Options(approach="auto", area_tol=1e-6)
    flpgen.build_library(folder, bases, options, aspects=[5], noises=[0], boxes=sizes, jobs=1)
    flpgen.solve_library(folder, time_limit=bench.limit(60), jobs=1)
    # Read them now, as `bench` writes its own optima there too.
    lines = map(str.split, (folder / "flpgen.solu").read_text().splitlines())
    optima = {stem.removesuffix("-auto"): float(*value) for kind, stem, *value in lines if kind == "=opt="}
    runs = defaultdict(list)
    for base in bases:
        for size, run in _highs_runs(bench, base, sizes):
            runs[size].append(run)
    header = ["Boxes", "`=opt=`", "Built-in, longest (s)", "HiGHS solves", "Least, median, most (s)", "Most off by"]
    print_table(header, (_ladder_row(folder, size, optima, runs[size]) for size in sizes))


def _highs_runs(bench: Bench, base: str, sizes: Sequence[int]) -> Iterator[tuple[int, dict[str, str]]]:
    for size in sizes:
        pattern = f"{base}-n{size}-*"
        if (size > MOST_BOXES_FOR_ALL and base not in CONTINUED) or not any(bench.folder.glob(f"models/{pattern}")):
            return
        results = flpgen.bench_library(bench.folder, solver="highs", time_limit=bench.limit(30), jobs=1, match=pattern)
        with open(results / "results.csv") as stream:
            [run] = csv.DictReader(stream)
        shutil.rmtree(results)
        yield size, run
        if run["status"] != "optimal":
            return


def _ladder_row(folder: Path, size: int, optima: dict[str, float], runs: list[dict[str, str]]) -> list[object]:
    references = [json.loads(path.read_text()) for path in folder.glob(f"reference/*-n{size}-*")]
    solved = [run for run in runs if run["status"] == "optimal"]
    times = sorted(float(run["time"]) for run in solved)
    errors = [abs(float(run["objective"]) / optima[run["instance"]] - 1) for run in solved if run["instance"] in optima]
    if max(errors, default=0) > AGREEMENT or any(run["status"] in ("wrong", "infeasible") for run in runs):
        raise SystemExit(f"HiGHS disagrees at {size} boxes: {runs}")
    return [
        size,
        f"{sum(f'-n{size}-' in name for name in optima)} of {len(references)}",
        f"{max(reference['time'] for reference in references):.2f}",
        f"{len(solved)} of {len(runs)}" if runs else "-",
        f"{times[0]:.1f}, {median(times):.1f}, {times[-1]:.1f}" if times else "-",
        f"{max(errors):.1e}" if errors else "-",
    ]
