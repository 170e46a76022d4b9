"""The built-in solver's proofs of the benchmarks, and what a second core gains."""

from statistics import median

from processes import print_table
from published import OPTIMA
from solving import compile_first, solve, source

LIMIT, SEEDS = 120, (0, 1, 2)


def seconds(name, jobs):
    results = [solve(source(name), "--time-limit", LIMIT, "--jobs", jobs, "--seed", seed) for seed in SEEDS]
    for result in results:
        if result["status"] != "optimal" or abs(result["cost"] / OPTIMA[name][0] - 1) > 2e-6:
            raise SystemExit(f"{name}: {result['status']} at {result['cost']}")
    return results[0]["cost"], median(result["seconds"] for result in results)


def main():
    compile_first()
    rows = []
    for name, (_, published) in OPTIMA.items():
        (cost, one), (_, two) = seconds(name, 1), seconds(name, 2)
        rows.append([name, f"{cost:.7g}", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", published])
    print_table(["Instance", "Optimum", "One job (s)", "Two jobs (s)", "Ratio", "Published (s)"], rows)


if __name__ == "__main__":
    main()
