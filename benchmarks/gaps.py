"""The gap after 60 s of HiGHS, on the paper's 11 instances."""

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
    results = dict(zip(keys, measure_all([files[key].run for key in keys], JOBS), strict=True))
    rows = []
    for name in BEST:
        gaps = {approach: [gap(results[seed, name, approach]) for seed in SEEDS] for approach in APPROACHES}
        rival = min(min(gaps[approach]) for approach in APPROACHES[1:])
        rows.append([name, *(f"{mean(gaps[a]):.1%}" for a in APPROACHES), f"{max(gaps['auto']):.1%}", f"{rival:.1%}"])
    print_table(["Instance", *APPROACHES, "auto's worst run", "The others' best run"], rows)


if __name__ == "__main__":
    main()
