"""`library solve` on the paper's 99 instances, with 30 s for each."""

import tempfile
import time
from collections import defaultdict

from processes import print_table
from solving import compile_first

import flpgen


def main():
    compile_first()
    with tempfile.TemporaryDirectory() as folder:
        flpgen.build_library(folder, options=flpgen.Options(approach="auto"))
        began = time.perf_counter()
        results = flpgen.solve_library(folder, time_limit=30)
        minutes = (time.perf_counter() - began) / 60
        if faults := flpgen.verify_library(folder):
            raise SystemExit(f"the archive does not verify: {faults}")
    families = defaultdict(list)
    for name, result in results.items():
        families[name.rsplit("-", 2)[0]].append(result)
    rows = []
    for base, family in [*families.items(), ("all", list(results.values()))]:
        gaps = [result.gap for result in family if result.status == "feasible"]
        counts = [sum(result.status == status for result in family) for status in ("optimal", "feasible")]
        rows.append([base, *counts, len(family) - sum(counts), f"{min(gaps):.0%} to {max(gaps):.0%}" if gaps else ""])
    print_table(["Family", "Proved", "Open", "No layout", "Gaps of the open"], rows)
    print(f"{minutes:.0f} minutes")


if __name__ == "__main__":
    main()
