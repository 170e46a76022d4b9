"""The start's cost and time, and the gap after 60 s of HiGHS, on the paper's 11 instances."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import mean

from prepare import JOBS, SEEDS, flpgen, gap, prepare
from processes import print_table
from published import BEST
from runs import measure_all

APPROACHES = ("auto", "SP", "SP+VI", "RU+VI")


def prepared(key):
    seed, name, approach = key
    options = flpgen.Options(approach=approach)
    return prepare(flpgen.read_instance(name), approach, options, "highs", seed, 60, start=approach == "auto")


def main():
    keys = list(product(SEEDS, BEST, APPROACHES))
    with ProcessPoolExecutor(JOBS) as pool:
        files = dict(zip(keys, pool.map(prepared, keys), strict=True))
    rows = []
    for name, best in BEST.items():
        starts = [files[seed, name, "auto"] for seed in SEEDS]
        reports = [flpgen.check(flpgen.read_instance(name), start.start, area_tol=1e-6) for start in starts]
        costs = [report.cost for report in reports]
        valid = all(report.valid for report in reports)
        seconds = max(start.seconds for start in starts)
        rows.append([name, best, f"{min(costs):.7g}", f"{max(costs) / best - 1:+.1%}", f"{seconds:.1f}", valid])
    print_table(["Instance", "Authors' best", "Best start", "Worst start", "Longest (s)", "Valid"], rows)

    results = dict(zip(keys, measure_all([files[key].run for key in keys], JOBS), strict=True))
    rows = []
    for name in BEST:
        gaps = {approach: [gap(results[seed, name, approach]) for seed in SEEDS] for approach in APPROACHES}
        rival = min(min(gaps[approach]) for approach in APPROACHES[1:])
        rows.append([name, *(f"{mean(gaps[a]):.1%}" for a in APPROACHES), f"{max(gaps['auto']):.1%}", f"{rival:.1%}"])
    print_table(["Instance", *APPROACHES, "auto's worst run", "The others' best run"], rows)


if __name__ == "__main__":
    main()
