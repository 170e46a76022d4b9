"""The time to prove optimality on small instances: `auto` with its start against the paper's best approach.

A short round with one seed picks the paper's two fastest approaches for each solver; these then run on
every instance and seed. A run that reaches its limit counts as the limit.
"""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

from prepare import JOBS, SEEDS, flpgen, prepare
from processes import print_table
from runs import geometric_mean, measure_all

from flpgen.formulations.options import PAPER_APPROACHES

#: (boxes, seed, fill, density). `auto` was tuned on seeds below 100 only.
LOOSE = [(6, 101, 0.7, 0.7), (6, 102, 0.85, 0.5), (7, 103, 0.6, 0.4), (8, 104, 0.6, 0.25)]
FILLED = [(6, 105, 1, 0.4), (6, 106, 1, 0.6), (6, 107, 1, 0.3), (7, 108, 1, 0.25)]
TRIAL, TRIAL_LIMIT, LIMIT = LOOSE[:2] + FILLED[:2], 15, 60


def prepared(key):
    solver, approach, (boxes, number, fill, density), seed, limit = key
    instance = flpgen.generate(boxes, seed=number, fill=fill, density=density)
    return prepare(instance, approach, flpgen.Options(approach=approach), solver, seed, limit, approach == "auto")


def seconds(solver, approaches, instances, seeds, limit):
    """For each approach and instance, the geometric mean over the seeds, export and start included."""
    keys = list(product([solver], approaches, instances, seeds, [limit]))
    with ProcessPoolExecutor(JOBS) as pool:
        files = list(pool.map(prepared, keys))
    results = measure_all([file.run for file in files], JOBS)
    total = {key: file.seconds + result["seconds"] for key, file, result in zip(keys, files, results, strict=True)}
    for instance in instances:
        optima = [r["cost"] for key, r in zip(keys, results, strict=True) if key[2] == instance and r["optimal"]]
        if optima and max(optima) > min(optima) * (1 + 2e-4):
            print(f"{solver} disagrees with itself on {instance}: {min(optima)} to {max(optima)}")
    unfinished = [key[1] for key, result in zip(keys, results, strict=True) if not result["optimal"]]
    print(f"{solver}, unfinished at {limit} s:", {a: unfinished.count(a) for a in approaches}, end="\n\n")
    return {
        a: [geometric_mean([total[solver, a, instance, seed, limit] for seed in seeds]) for instance in instances]
        for a in approaches
    }


def main():
    for solver in ("highs", "cbc"):
        trial = {a: geometric_mean(t) for a, t in seconds(solver, PAPER_APPROACHES, TRIAL, [0], TRIAL_LIMIT).items()}
        print_table([solver, *trial], [["first round (s)", *(f"{t:.1f}" for t in trial.values())]])
        rivals = sorted(trial, key=trial.get)[:2]
        times = seconds(solver, ["auto", *rivals], LOOSE + FILLED, SEEDS, LIMIT)
        rows = [[spec, *(f"{t[k]:.1f}" for t in times.values())] for k, spec in enumerate(LOOSE + FILLED)]
        best = min(rivals, key=lambda a, times=times: geometric_mean(times[a]))
        for label, part in (("loose", slice(4)), ("filled", slice(4, 8)), ("all", slice(8))):
            means = {a: geometric_mean(t[part]) for a, t in times.items()}
            rows.append([f"{label}: {means[best] / means['auto']:.2f} x {best}", *(f"{t:.2f}" for t in means.values())])
        print_table([solver, *times], rows)


if __name__ == "__main__":
    main()
