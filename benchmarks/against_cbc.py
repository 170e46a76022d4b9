"""The time to prove optimality on one core: a warmed-up call of the built-in solver, and CBC on `auto`'s file."""

import time

from prepare import JOBS, flpgen, prepare
from processes import print_table
from runs import geometric_mean, measure_all

#: (boxes, seed, fill, density). Nothing was tuned on these.
LOOSE = [(7, 201, 0.6, 0.5), (7, 202, 0.85, 0.4), (8, 203, 0.6, 0.3), (8, 204, 0.8, 0.4)]
FILLED = [(7, 205, 1, 0.3), (7, 206, 1, 0.5), (8, 207, 1, 0.25), (8, 208, 1, 0.35)]
#: A run of CBC that reaches this counts as this.
LIMIT = 120


def main():
    instances = [flpgen.generate(n, seed=seed, fill=fill, density=density) for n, seed, fill, density in LOOSE + FILLED]
    files = [prepare(instance, "auto", flpgen.Options(), "cbc", 0, LIMIT, start=True) for instance in instances]
    theirs = measure_all([file.run for file in files], JOBS)
    rows, ratios = [], []
    for spec, instance, cbc in zip(LOOSE + FILLED, instances, theirs, strict=True):
        began = time.perf_counter()
        result = flpgen.solve(instance, jobs=1)
        seconds = time.perf_counter() - began
        # The file's boxes may be 0.1% too small, so its optimum is a little lower.
        if result.status != "optimal" or (cbc["optimal"] and not 0.995 < cbc["cost"] / result.cost < 1 + 1e-5):
            raise SystemExit(f"{spec}: {result.status} at {result.cost}, but CBC has {cbc}")
        ratios.append(cbc["seconds"] / seconds)
        over = "" if cbc["optimal"] else "over "
        rows.append([spec, f"{seconds:.3f}", f"{over}{cbc['seconds']:.1f}", f"{over}{ratios[-1]:.0f}"])
    rows.append(["geometric mean", "", "", f"{geometric_mean(ratios):.0f}"])
    print_table(["Instance", "Built-in (s)", "CBC (s)", "Ratio"], rows)


if __name__ == "__main__":
    main()
