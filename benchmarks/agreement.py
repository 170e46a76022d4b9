"""The built-in solver against HiGHS, on a thousand random instances of three to five boxes that mix all rules."""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from prepare import JOBS

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from cases import disagreement, mip_optimum, small_case

#: The tests use the seeds below this one.
FIRST, CASES = 1000, 1000


def verdict(seed):
    warnings.simplefilter("ignore")
    instance = small_case(seed)
    expected = mip_optimum(instance)
    if fault := disagreement(instance, expected):
        print(f"seed {seed}: {fault}", flush=True)
        return "differs"
    return "both infeasible" if expected is None else "same optimum"


if __name__ == "__main__":
    with ProcessPoolExecutor(JOBS) as pool:
        print(dict(Counter(pool.map(verdict, range(FIRST, FIRST + CASES)))))
