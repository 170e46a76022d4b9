"""The gap after 60 s of HiGHS, on the paper's 11 instances."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import mean

from prepare import JOBS, flpgen, gap, prepare
from processes import print_table
from published import BEST
from runs import measure_all

APPROACHES = ("auto", "SP", "SP+VI", "RU+VI")


def prepared(key):
    name, approach = key
    options = flpgen.Options(approach=approach)
    return prepare(flpgen.read_instance(name), approach, options, "highs", 0, 60, start=approach == "auto")


def main():
    keys = list(product(BEST, APPROACHES))
    with ProcessPoolExecutor(JOBS) as pool:
        files = dict(zip(keys, pool.map(prepared, keys), strict=True))
    results = dict(zip(keys, measure_all([files[key].run for key in keys], JOBS), strict=True))
    gaps = {key: gap(result) for key, result in results.items()}
    rows = [[name, *(f"{gaps[name, approach]:.1%}" for approach in APPROACHES)] for name in BEST]
    rows.append(["mean", *(f"{mean(gaps[name, approach] for name in BEST):.1%}" for approach in APPROACHES)])
    print_table(["Instance", *APPROACHES], rows)


if __name__ == "__main__":
    main()
