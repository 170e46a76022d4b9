"""`flpgen solve fo7` with each solver, against MINLPLib's proven optimum."""

import time
from concurrent.futures import ProcessPoolExecutor

from prepare import JOBS, flpgen
from processes import print_table

OPTIMUM = 20.72982507


def row(solver):
    began = time.perf_counter()
    result = flpgen.solve(flpgen.read_instance("fo7"), solver=solver)
    figures = f"{result.cost:.8f}", f"{result.cost / OPTIMUM - 1:.1e}", f"{result.bound:.8f}"
    return [solver, result.status, *figures, f"{result.area_shortfall:.0e}", f"{time.perf_counter() - began:.0f}"]


if __name__ == "__main__":
    with ProcessPoolExecutor(JOBS) as pool:
        header = ["Solver", "Status", "Cost", "Off by", "Bound", "Area shortfall", "Seconds"]
        print_table(header, pool.map(row, ("cbc", "highs", "scip")))
