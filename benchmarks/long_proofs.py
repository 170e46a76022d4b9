"""Long proofs: killed and resumed, on threads and on Dask; what saving costs; and a simulation of large clusters.

Each part writes its raw data to out/benchmarks/long-proofs/ as it goes.
"""

import argparse
import hashlib
import heapq
import json
import math
import os
import random
import shutil
import sys
import time
from collections import defaultdict
from contextlib import contextmanager
from itertools import count
from statistics import median

import psutil
from processes import print_table
from runs import ONE_THREAD, OUT
from solving import compile_first, source

import flpgen

FOLDER = OUT / "long-proofs"
#: The simulated clusters, and a task's overhead in seconds: on its worker, and in the queue of client and scheduler.
WORKERS, ON_WORKER, IN_QUEUE = (2, 16, 64, 256), 0.01, 0.005


def recorded(log, arguments):
    """`flpgen solve`, which also writes a line for each settled task, each save, and each second's forecast."""
    from flpgen.api.builtin import Run
    from flpgen.api.checkpoint import Checkpoint
    from flpgen.cli import main
    from flpgen.exact.proof import Proof

    settle, write, report, due = Proof.settle, Checkpoint.write, Run._report, 0.0

    def record(kind, **figures):
        log.write(json.dumps({"kind": kind, "time": time.time(), **figures}) + "\n")

    def names(subtrees):
        return [hashlib.blake2b(subtree.links.tobytes(), digest_size=8).hexdigest() for subtree in subtrees]

    def settling(proof, task, outcome):
        stage = {"stage": len(proof._ended), "deal": bool(task.lots), "seconds": outcome.seconds}
        if task in proof._running:
            record("task", **stage, given=names(task.subtrees), left=names(outcome.left), steps=outcome.steps)
        settle(proof, task, outcome)

    def saving(file, *state):
        began = time.perf_counter()
        write(file, *state)
        record("save", seconds=time.perf_counter() - began, bytes=os.path.getsize(file.path))

    def reporting(run):
        nonlocal due
        if time.time() >= due:
            due = time.time() + 1
            record(
                "forecast", share=run.proof.forecast.share, left=run.seconds_left, cost=run.best.cost * run.scaled.cost
            )
        report(run)

    Proof.settle, Checkpoint.write, Run._report = settling, saving, reporting
    main(["solve", *arguments])


class Trial:
    """One proof, by any number of processes. It begins with an empty folder."""

    def __init__(self, label):
        shutil.rmtree(folder := FOLDER / label, ignore_errors=True)
        folder.mkdir(parents=True)
        self.folder, self.processes, self.cpu, self.logs = folder, {}, {}, 0

    def start(self, role, *arguments):
        with open(self.folder / f"{role}.out", "w") as out, open(self.folder / f"{role}.log", "a") as log:
            command = [sys.executable, *map(str, arguments)]
            process = psutil.Popen(command, stdout=out, stderr=log, env=os.environ | ONE_THREAD)
        self.processes[process] = role
        return process

    def solve(self, instance, *flags):
        self.logs += 1
        log = self.folder / f"run-{self.logs}.jsonl"
        return self.start("solve", __file__, "recorded", log, instance, "--json", "--time-limit", "inf", *flags)

    def worker(self):
        flags = ["--nthreads", 1, "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        return self.start("worker", "-m", "distributed.cli.dask_worker", self.address, *flags)

    @contextmanager
    def cluster(self, workers):
        """A scheduler here, on the loopback address, and workers of one thread. All processes end with the block."""
        from distributed import Client, LocalCluster

        try:
            with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
                self.address = cluster.scheduler_address
                started = [self.worker() for _ in range(workers)]
                with Client(cluster, set_as_default=False) as client:
                    if workers:
                        client.wait_for_workers(workers, timeout=120)
                yield started
        finally:
            self.end()

    def end(self):
        for process in self.processes:
            if process.poll() is None:
                process.kill()
                process.wait()

    def wait(self, solve, until=math.inf):
        """Whether the solve has ended by then. Processor time is read on the way, as a killed process reports none."""
        while time.time() < until:
            for process in self.processes:
                if process.returncode is None:
                    self.cpu[process] = sum(process.cpu_times()[:2])
            if solve.poll() is not None:
                return True
            time.sleep(0.1)
        return False

    def processor_seconds(self, role):
        return sum(seconds for process, seconds in self.cpu.items() if self.processes[process] == role)

    def result(self, instance):
        if not (text := (self.folder / "solve.out").read_text()):
            raise SystemExit(f"no result; see {self.folder / 'solve.log'}")
        result = json.loads(text)
        layout = flpgen.Layout([flpgen.Placement(**box) for box in result["boxes"]], result["cost"])
        if not flpgen.check(instance, layout, area_tol=1e-6).valid:
            raise SystemExit(f"the layout in {self.folder} is not valid")
        return result


def records(folder, kind):
    """A kill may cut a last line short."""
    logs = sorted(folder.glob("run-*.jsonl"), key=lambda log: int(log.stem[4:]))
    lines = (line for log in logs for line in log.read_text().split("\n")[:-1])
    return [record for record in map(json.loads, lines) if record["kind"] == kind]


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


def pieces_of(tasks):
    """For each stage, each subtree's seconds, the subtrees that it left open, and whether that was a deal.

    Work that a kill lost was done again. Only the last time counts, and a deal counts for its first subtree.
    """
    stages = defaultdict(dict)
    for task in tasks:
        pieces, stack, left = stages[task["stage"]], list(task["given"]), task["left"]
        if task["deal"]:
            pieces |= {name: (0.0, [], False) for name in stack if name not in left}
            first = next(name for name in stack if name not in left)
            pieces[first] = task["seconds"], [name for name in left if name not in stack], True
            continue
        # Only its last step leaves subtrees open.
        whole = sum(effort for effort, _ in task["steps"]) or 1
        for effort, opened in task["steps"]:
            pieces[stack.pop()] = task["seconds"] * effort / whole, left[len(left) - opened :], False
    return [stages[number] for number in range(tasks[-1]["stage"] + 1)] if tasks else []


def simulated(pieces, workers, began):
    """When one stage ends, and its work. Tasks are made up as `solve` does, but no recorded piece is cut shorter."""
    from flpgen.api.remote import portion

    waiting, running, numbers = [hashlib.blake2b(b"", digest_size=8).hexdigest()], [], count()
    now, queue, work = began, began, 0.0
    while waiting or running:
        while waiting and len(running) < workers:
            size, longest = portion(len(waiting), workers)
            stack, seconds, opened = waiting[-size:], 0.0, []
            del waiting[-size:]
            while stack and seconds < longest:
                spent, left, is_deal = pieces[stack.pop()]
                seconds += spent
                opened += random.Random(0).sample(left, len(left)) if is_deal else left
            queue, work = max(queue, now) + IN_QUEUE, work + seconds
            heapq.heappush(running, (queue + ON_WORKER + seconds, next(numbers), stack + opened))
        now, _, left = heapq.heappop(running)
        waiting += left
    return now, work


def simulation(label):
    """No stage begins before the last has ended. The search's head start and the workers' start-up are left out."""
    stages, rows = pieces_of(records(FOLDER / label, "task")), []
    if not stages:
        raise SystemExit(f"{FOLDER / label} has no records; run the part `threads` or `dask` first")
    for workers in WORKERS:
        now = work = 0.0
        for pieces in stages:
            now, more = simulated(pieces, workers, now)
            work += more
        rows.append([workers, f"{work:.0f}", f"{now:.1f}", f"{work / now:.1f}"])
    print_table([f"Workers, simulated from {label}", "Work (s)", "Wall (s)", "Speed-up"], rows)


def main():
    if sys.argv[1:2] == ["recorded"]:
        with open(sys.argv[2], "w", buffering=1) as log:
            return recorded(log, sys.argv[3:])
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
