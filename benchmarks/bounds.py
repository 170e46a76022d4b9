"""Lower bounds: the LP relaxations of the files, and what `solve` proves in a minute."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import mean

import flpgen
from benchmarks.harness import (
    FLPGEN,
    PUBLISHED,
    Bench,
    case,
    lp_bound,
    measure,
    print_table,
    read_into_highs,
    read_sample,
)
from flpgen.problem.units import units

PAPER = PUBLISHED["paper"]
BEST_KNOWN = {name: figures["cost"] for name, figures in PAPER.items()} | PUBLISHED["improved"]


@case(minutes=1)
def relaxations(bench: Bench) -> None:
    """The LP gap of each approach on the paper's 11 instances, beside the paper's own gaps."""
    approaches, model = ("U", "U+", "RU+VI3", "SP+D", "auto"), bench.folder / "model.mps"
    against_best, against_paper = {}, {}
    for name in bench.few(PAPER):
        bounds = {}
        for approach in approaches:
            flpgen.export(flpgen.read_instance(name), model, flpgen.Options(approach=approach))
            bounds[approach] = _file_bound(name, model)
        paper = PAPER[name]
        against_best[name] = [_gap(bound, BEST_KNOWN[name]) for bound in bounds.values()]
        weak, strong = (_gap(bounds[approach], paper["cost"]) for approach in ("U", "U+"))
        against_paper[name] = [weak, paper["U"], strong, paper["U+"]]
    _print_with_means(["Gap to the best known cost (%)", *approaches], against_best)
    _print_with_means(["Gap to the paper's cost (%)", "U", "U, paper", "U+", "U+, paper"], against_paper)


@case(minutes=5)
def cuts(bench: Bench) -> None:
    """The LP gap of `auto`'s file with subset and spread cuts, and the time to export it."""
    size = 3 if bench.quick else 8
    variants = ["--subsets 0", "--subsets 5", f"--subsets {size}", "--spread", f"--spread --subsets {size}"]
    model, gap, seconds, counts = bench.folder / "model.mps", {}, {}, {}
    for name in bench.few(PAPER):
        gap[name], seconds[name], counts[name] = [], [], []
        for flags in variants:
            seconds[name].append(measure(*FLPGEN, "export", name, *flags.split(), "-o", model).seconds)
            gap[name].append(_gap(_file_bound(name, model), BEST_KNOWN[name]))
            row_names = read_into_highs(model).getLp().row_names_
            counts[name].append(sum(row.startswith(("subset", "spread", "metric")) for row in row_names))
    header = [f"`{flags}`" for flags in variants]
    _print_with_means(["Gap to the best known cost (%)", *header], gap)
    _print_with_means(["Seconds of the export", *header], seconds)
    print_table(["Cuts", *header], ([name, *row] for name, row in counts.items()))


@case(minutes=3)
def gaps(bench: Bench) -> None:
    """The gap that `solve` reports after a minute, on 20 to 100 boxes with sparse flows."""
    _print_gaps(bench, {name: name for name in ("AB20-ar05", "forty", "n100")})


@case(minutes=4)
def dense(bench: Bench) -> None:
    """The same with dense flows on 62 to 200 boxes, and the LP gap of `export --spread` on Du62."""
    model, du62 = bench.folder / "model.mps", read_sample("Du62")
    seconds = measure(*FLPGEN, "export", bench.source(du62), "--spread", "-o", model).seconds
    gap = _gap(lp_bound(read_into_highs(model)) * units(du62).cost, PUBLISHED["records"]["Du62"])
    print_table(["File", "Gap to the best known cost", "Seconds"], [["Du62", f"{gap:.1f}%", f"{seconds:.1f}"]])
    _print_gaps(bench, {"Du62": du62} | {f"{boxes} boxes": flpgen.generate(boxes, seed=11) for boxes in (100, 200)})


def _print_gaps(bench: Bench, instances: Mapping[str, str | flpgen.Instance]) -> None:
    rows = []
    for name in bench.few(instances):
        result = bench.solve(instances[name], 60)
        rows.append([name, f"{result['cost']:.7g}", f"{result['bound']:.7g}", f"{result['gap']:.1%}"])
    print_table(["Instance", "Cost", "Bound", "Gap"], rows)


def _file_bound(name: str, model: Path) -> float:
    """In the instance's units, which a file may have scaled."""
    return lp_bound(read_into_highs(model)) * units(flpgen.read_instance(name)).cost


def _gap(bound: float, cost: float) -> float:
    return 100 * (1 - bound / cost)


def _print_with_means(header: Sequence[str], rows: Mapping[str, Sequence[float]]) -> None:
    means = [mean(column) for column in zip(*rows.values(), strict=True)]
    print_table(header, ([name, *(f"{value:.1f}" for value in row)] for name, row in {**rows, "mean": means}.items()))
