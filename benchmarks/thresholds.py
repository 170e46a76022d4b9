"""The measurements behind `auto`'s choice of formulation by size, and of area rows by tolerance."""

from dataclasses import replace

from prepare import JOBS, SEEDS, flpgen, prepare
from processes import print_table
from runs import geometric_mean, measure_all

AUTO = flpgen.Options(formulation="sp", cuts="pair,star", distances="flow", symmetry="order")


def by_size():
    """The bound after 15 s, with no start."""
    sizes, names = (12, 20, 32), ("sp", "gray")
    instances = [flpgen.generate(boxes, seed=1, density=min(0.4, 8 / boxes)) for boxes in sizes]
    files = [prepare(i, f, replace(AUTO, formulation=f), "highs", 0, 15, False) for i in instances for f in names]
    bounds = [f"{result['bound']:.0f}" for result in measure_all([file.run for file in files], JOBS)]
    print_table(["Boxes", *names], ([boxes, *bounds[2 * k : 2 * k + 2]] for k, boxes in enumerate(sizes)))


def by_tolerance():
    """Seconds to optimality on five boxes and a full floor."""
    instance, rows = flpgen.generate(5, seed=1, fill=1, density=0.6), []
    for tol in (1e-3, 1e-4, 1e-5, 1e-6):
        rows.append([f"{tol:g}"])
        for area in ("tangent", "folded"):
            options = flpgen.Options(area=area, area_tol=tol)
            files = [prepare(instance, f"{area}{tol}", options, "highs", seed, 30, False) for seed in SEEDS]
            results = measure_all([file.run for file in files], JOBS)
            rows[-1].append(f"{geometric_mean([result['seconds'] for result in results]):.2f}")
    print_table(["Tolerance", "tangent (s)", "folded (s)"], rows)


def large():
    instance = flpgen.generate(200, seed=1, density=0.05)
    result, size = flpgen.solve(instance, solver="highs", time_limit=30), flpgen.info(instance, time_limit=0)
    print(f"200 boxes: {size.rows:,} rows; after 30 s, {result.status}, cost {result.cost:.0f}, bound {result.bound}")


if __name__ == "__main__":
    by_size()
    by_tolerance()
    large()
