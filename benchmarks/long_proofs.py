"""Long proofs: killed and resumed, on threads and on Dask; what saving costs; and a simulation of large clusters.

Each part writes its raw data to out/benchmarks/long-proofs/ as it goes.
"""

import argparse
import math
import sys
import time
from collections import defaultdict
from statistics import median

from processes import print_table
from simulation import simulation
from solving import compile_first, source
from trials import Trial, records


def killed(name, on_dask, kills):
    """The solve is killed at each of these seconds. On Dask, so is a worker, halfway between the first two."""
    trial, instance = Trial(f"{name}-{'dask' if on_dask else 'threads'}"), source(name)
    events = sorted([(at, "solve") for at in kills] + ([(sum(kills[:2]) / 2, "worker")] if on_dask else []))
    with trial.cluster(2 if on_dask else 0) as workers:
        flags = ["--checkpoint", trial.folder / "proof.json", "--jobs", 2]
        flags += ["--scheduler", trial.address] if on_dask else []
        began, solve, done = time.time(), trial.solve(instance, *flags), []
        for at, victim in events:
            if trial.wait(solve, began + at):
                break
            (process := solve if victim == "solve" else workers.pop()).kill()
            process.wait()
            done.append(f"{victim} at {at:g} s")
            if victim == "solve":
                solve = trial.solve(instance, *flags)
            else:
                trial.worker()
        trial.wait(solve)
        wall = time.time() - began
    result, saves = trial.result(instance), records(trial.folder, "save")
    cpu = [f"{trial.processor_seconds(role):.0f}" for role in ("solve", "worker")]
    row = [name, result["status"], f"{result['cost']:.7g}", f"{result['bound']:.7g}", f"{wall:.0f}", *cpu]
    row += [f"{sum(save['seconds'] for save in saves):.2f}", f"{max(save['bytes'] for save in saves) / 1e3:.0f}"]
    headings = ["Instance", "Status", "Cost", "Bound", "Wall (s)", "Solve (CPU s)", "Workers (CPU s)", "Saving (s)"]
    print_table([*headings, "File (kB)", "Killed"], [[*row, ", ".join(done) or "nothing"]])
    print_forecasts(records(trial.folder, "forecast"), began, wall)


def print_forecasts(forecasts, began, wall):
    rows = []
    for share in (0.1, 0.25, 0.5, 0.75, 0.9):
        seen = min(forecasts, key=lambda forecast, share=share: abs(forecast["time"] - began - share * wall))
        true, left = began + wall - seen["time"], seen["left"] or math.nan
        rows.append([f"{share:.0%}", f"{seen['share']:.0%}", f"{left:.0f}", f"{true:.0f}", f"{left / true:.2f}"])
    print_table(["Of the wall time", "Stage done", "Estimate (s)", "True (s)", "Ratio"], rows)


def scaling(name, rounds):
    """Whole processes, which take turns. Each has a new cluster, whose workers have yet to load the compiled code."""
    instance, figures = source(name), defaultdict(list)
    ways = {"1 worker": (1, False), "2 workers": (2, False), "2 threads": (0, False), "2 threads, saving": (0, True)}
    for seed in range(rounds):
        for label, (workers, saves) in ways.items():
            trial = Trial(f"{name}-scaling/{label.replace(',', '').replace(' ', '-')}-{seed}")
            with trial.cluster(workers):
                flags = ["--jobs", 2, "--seed", seed, *(["--scheduler", trial.address] if workers else [])]
                flags += ["--checkpoint", trial.folder / "proof.json"] if saves else []
                began = time.time()
                trial.wait(trial.solve(instance, *flags))
                wall = time.time() - began
            if (status := trial.result(instance)["status"]) != "optimal":
                raise SystemExit(f"{name} ended {status} in {trial.folder}")
            saving = sum(save["seconds"] for save in records(trial.folder, "save"))
            figures[label].append((wall, trial.processor_seconds("solve"), trial.processor_seconds("worker"), saving))
            print(f"{label}, seed {seed}: {wall:.1f} s", file=sys.stderr)
    medians = {label: [median(column) for column in zip(*runs, strict=True)] for label, runs in figures.items()}
    rows = [[label, *(f"{value:.2f}" for value in row)] for label, row in medians.items()]
    print_table([name, "Wall (s)", "Solve (CPU s)", "Workers (CPU s)", "In saving (s)"], rows)
    (one, *_), (two, *_), (plain, *_), (wall, *_, saving) = medians.values()
    print(f"two workers are {one / two:.2f} times as fast as one")
    print(f"saving takes {saving / wall:.2%} of the run, which is {wall / plain:.3f} times as long as one without")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["threads", "dask", "scaling", "simulation"])
    parser.add_argument("name", help="an instance; or for the simulation a folder of records, such as Bozer91-dask")
    parser.add_argument("--kills", type=float, nargs="+", default=[70, 190], help="seconds at which the solve dies")
    parser.add_argument("--rounds", type=int, default=3, help="of the part `scaling`")
    given = parser.parse_args()
    if given.part == "simulation":
        return simulation(given.name)
    compile_first()
    if given.part == "scaling":
        return scaling(given.name, given.rounds)
    return killed(given.name, given.part == "dask", given.kills)


if __name__ == "__main__":
    main()
