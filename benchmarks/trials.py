"""Running one proof as processes that can be killed, and recording what they do. `long_proofs.py` uses it."""

import hashlib
import json
import math
import os
import shutil
import sys
import time
from contextlib import contextmanager

import psutil
from runs import ONE_THREAD, OUT

import flpgen

FOLDER = OUT / "long-proofs"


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
        return self.start("solve", __file__, log, instance, "--json", "--time-limit", "inf", *flags)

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


if __name__ == "__main__":
    with open(sys.argv[1], "w", buffering=1) as lines:
        recorded(lines, sys.argv[2:])
