"""The time to a first valid layout: on the sample plants as whole processes, and on 100 random ones."""

import sys
import time
from pathlib import Path
from statistics import median

from processes import print_table
from solving import SAMPLES, compile_first, solve

import flpgen

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from cases import first_layout, plant

#: Nothing was tuned or tested on these seeds.
SEEDS = range(1000, 1100)


def main():
    compile_first()
    rows = []
    for path in sorted(SAMPLES.glob("plants/*.json")):
        results = [solve(str(path), "--time-limit", 0.2, "--seed", seed) for seed in range(3)]
        found = sum(bool(result["boxes"]) for result in results)
        rows.append([path.stem, f"{found} of 3", f"{max(result['seconds'] for result in results):.1f}"])
    print_table(["Plant", "Valid layouts", "Longest process (s)"], rows)
    first_layout(flpgen.read_instance("m3"))
    seconds = []
    for seed in SEEDS:
        instance, began = plant(seed)[0], time.perf_counter()
        layout = first_layout(instance, time_limit=10)
        if layout and flpgen.check(instance, layout, area_tol=1e-6).valid:
            seconds.append(time.perf_counter() - began)
    print(f"{len(seconds)} of {len(SEEDS)} random plants; median {median(seconds):.2f} s, longest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
