"""Proofs of optimality by the built-in branch and bound."""

import math
import os
import subprocess
import sys
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import chain
from statistics import geometric_mean, median
from typing import NamedTuple

from aisles import aisled_case, aisled_plant
from buildings import ruled_case
from cases import disagreement, mip_optimum, site_case, small_case
from distributed import Client, LocalCluster
from todays import compared, keeps_its_word

import flpgen
from benchmarks.harness import (
    FLPGEN,
    JOBS,
    PUBLISHED,
    Bench,
    case,
    checked_result,
    generated,
    print_table,
    read_into_highs,
    read_sample,
    sample_path,
)
from benchmarks.solvers import TINY, Run, solve_files
from flpgen.formulations.encodings import FORMULATIONS

#: Generated instances as (boxes, seed, fill, density). Nothing was tuned on these.
FOR_CBC = [(7, 201, 0.6, 0.5), (7, 202, 0.85, 0.4), (8, 203, 0.6, 0.3), (8, 204, 0.8, 0.4)]
FOR_CBC += [(7, 205, 1, 0.3), (7, 206, 1, 0.5), (8, 207, 1, 0.25), (8, 208, 1, 0.35)]
#: Each kind of random instance with its seeds, which the tests do not use, and the formulations that it takes in turn.
KINDS = {
    "Mixed shapes and scales": (small_case, range(1000, 2000), ["unary"]),
    "Terminals, clearance, Euclidean distance": (site_case, range(2000, 2700), list(FORMULATIONS)),
    "A building's rules": (ruled_case, range(3000, 3700), list(FORMULATIONS)),
    "Aisles, pillars, rules to places": (aisled_case, range(4000, 4900), list(FORMULATIONS)),
}
MOVES_SEEDS = range(5000, 5126)
VERDICTS = ("Same optimum", "Both infeasible", "Differ")
#: Which process of a long proof gets SIGKILL, by the seconds since the proof began.
KILLS = {70: "solve", 130: "worker", 190: "solve"}
QUICK_KILLS = {1.5: "solve", 2: "worker"}


@case(minutes=4)
def optima(bench: Bench) -> None:
    """Time to prove ten benchmarks on one thread and on two, beside published times."""
    rows = []
    for name, published in bench.few(PUBLISHED["optima"].items()):
        by_jobs = [bench.solve_seeds(name, 120, "--jobs", jobs) for jobs in (1, 2)]
        for result in chain(*by_jobs):
            is_right = result["status"] == "optimal" and math.isclose(result["cost"], published["cost"], rel_tol=2e-6)
            # The limit of `--quick` may end a proof.
            if not is_right and (result["status"] == "optimal" or not bench.quick):
                raise SystemExit(f"{name}: {result['status']} at {result['cost']}")
        one, two = (median(result["seconds"] for result in results) for results in by_jobs)
        figures = f"{by_jobs[0][0]['cost']:.7g}", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"
        rows.append([name, *figures, published["seconds"]])
    print_table(["Instance", "Optimum", "One job (s)", "Two jobs (s)", "Ratio", "Published (s)"], rows)


@case(minutes=3)
def cbc(bench: Bench) -> None:
    """Time to optimality on one core, beside CBC on `auto`'s file with its start."""
    specs = TINY if bench.quick else FOR_CBC
    runs = [Run(generated(spec), "auto", "cbc", 0, bench.limit(120)) for spec in specs]
    outcomes, rows, ratios = solve_files(bench, runs), [], []
    flpgen.solve("m6")  # This loads the compiled code.
    for spec, run, theirs in zip(specs, runs, outcomes, strict=True):
        began = time.perf_counter()
        ours = flpgen.solve(run.instance, jobs=1)
        seconds = time.perf_counter() - began
        # The file's boxes may be 0.1% too small, so its optimum is a little lower.
        if ours.status != "optimal" or (theirs.optimal and not 0.995 < theirs.cost / ours.cost < 1 + 1e-5):
            raise SystemExit(f"{spec}: {ours.status} at {ours.cost}, but CBC has {theirs}")
        ratios.append(theirs.seconds / seconds)
        over = "" if theirs.optimal else "over "
        rows.append([spec, f"{seconds:.3f}", f"{over}{theirs.seconds:.1f}", f"{over}{ratios[-1]:.0f}"])
    rows.append(["geometric mean", "", "", f"{geometric_mean(ratios):.0f}"])
    print_table(["Instance", "Built-in (s)", "CBC (s)", "Ratio"], rows)


@case(minutes=20)
def agreement(bench: Bench) -> None:
    """Whether HiGHS finds the same optima, on 3,300 random instances of three to five boxes."""
    with ProcessPoolExecutor(JOBS) as pool:
        counts = {kind: Counter(pool.map(partial(_verdict, kind), bench.few(KINDS[kind][1]))) for kind in KINDS}
    print_table(["Instances", *VERDICTS], ([kind, *(count[v] for v in VERDICTS)] for kind, count in counts.items()))
    if any(count["Differ"] for count in counts.values()):
        raise SystemExit("the built-in solver and HiGHS differ")


def _verdict(kind: str, seed: int) -> str:
    warnings.simplefilter("ignore", flpgen.FlpgenWarning)
    make, _, formulations = KINDS[kind]
    instance = make(seed)
    expected = mip_optimum(instance, formulations[seed % len(formulations)], as_installed=True, checked=True)
    return _named(seed, expected, disagreement(instance, expected))


def _named(seed: int, expected: float | None, fault: str | None) -> str:
    if fault:
        print(f"seed {seed}: {fault}", file=sys.stderr)
        return "Differ"
    return "Both infeasible" if expected is None else "Same optimum"


@case(minutes=8)
def moves(bench: Bench) -> None:
    """Under `--moves`: whether HiGHS finds the same optima, and what a minute saves on a shop and on large plants."""
    with ProcessPoolExecutor(JOBS) as pool:
        count = Counter(pool.map(_verdict_on_moves, bench.few(MOVES_SEEDS)))
    verdicts = (*VERDICTS, "HiGHS unfinished")
    print_table(verdicts, [[count[verdict] for verdict in verdicts]])
    if count["Differ"]:
        raise SystemExit("the built-in solver and HiGHS differ")
    shop = flpgen.read_instance(sample_path("shop/shop.json"))
    runs = [(shop, flpgen.read_layout(shop, sample_path("shop/today.json")), most) for most in (1, 2, 3, 4, 6, 22)]
    runs += [(*aisled_plant(7, boxes), most) for boxes, most in ((100, 2), (100, 10), (1000, 10))]
    header = ["Boxes", "Moves", "Today", "Status", "Cost", "Bound", "Seconds"]
    print_table(header, (_with_moves(bench, *run) for run in bench.few(runs)))


def _verdict_on_moves(seed: int) -> str:
    warnings.simplefilter("ignore", flpgen.FlpgenWarning)
    try:
        return _named(seed, *compared(seed, as_installed=True))
    except TimeoutError:
        return "HiGHS unfinished"


def _with_moves(bench: Bench, instance: flpgen.Instance, today: flpgen.Layout, most: int) -> list[object]:
    began = time.perf_counter()
    result = flpgen.solve(instance, start=today, moves=most, time_limit=bench.limit(60))
    seconds = time.perf_counter() - began
    if not keeps_its_word(instance, today, most, result):
        raise SystemExit(f"a layout of {len(instance.boxes)} boxes is not valid, or has over {most} moves")
    before, after, bound = (f"{figure:.2f}" for figure in (result.start.cost, result.cost, result.bound))
    return [len(instance.boxes), most, before, result.status, after, bound, f"{seconds:.1f}"]


@case(minutes=25)
def long(bench: Bench) -> None:
    """Two long proofs that are killed and resumed, on threads and on Dask."""
    rows = []
    for name, workers in (("Bazaraa75-2", 0), ("Bozer91", 2)):
        name, kills = ("hp", QUICK_KILLS) if bench.quick else (name, KILLS)
        proof = _prove(bench, name, workers, checkpoint=True, kills=kills)
        figures = f"{proof.cost:.7g}", f"{proof.seconds:.0f}", f"{proof.processor_seconds:.0f}"
        runs_on = "Two Dask workers" if workers else "Two threads"
        rows.append([name, runs_on, *figures, f"{proof.checkpoint_bytes / 1e3:.0f} kB", ", ".join(proof.killed)])
    print_table(["Instance", "Runs on", "Optimum", "Wall (s)", "Processor (s)", "Largest file", "Killed"], rows)


@case(minutes=7)
def scaling(bench: Bench) -> None:
    """What a second Dask worker gains, and what checkpoints cost."""
    name = "m6" if bench.quick else "vC10Rs"
    setups = {
        "One Dask worker": {"workers": 1},
        "Two workers": {"workers": 2},
        "Two threads": {},
        "Two threads, with `--checkpoint`": {"checkpoint": True},
    }
    # They take turns, so that a drift in the machine's speed hits them alike.
    rounds = [[_prove(bench, name, seed=seed, **setup).seconds for setup in setups.values()] for seed in bench.seeds]
    print_table(["Instance", *setups], [[name, *(f"{median(each):.1f} s" for each in zip(*rounds, strict=True))]])


class _Proof(NamedTuple):
    cost: float
    seconds: float
    #: Of every `solve` and every worker.
    processor_seconds: float
    checkpoint_bytes: int
    killed: list[str]


class _Processes(ExitStack):
    """The processes of one proof, which all end with the block. Any cluster is new, and on the loopback address."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.folder = bench.folder

    def start(self, role: str, command: Sequence[object]) -> subprocess.Popen:
        environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        with open(self.folder / f"{role}.out", "w") as out, open(self.folder / f"{role}.log", "a") as log:
            process = subprocess.Popen([str(word) for word in command], stdout=out, stderr=log, env=environment)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def start_cluster(self, workers: int) -> tuple[str, subprocess.Popen]:
        """The scheduler's address, and one of the workers."""
        cluster = self.enter_context(LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--nthreads", 1]
        command += ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        started = [self.start("worker", command) for _ in range(workers)]
        with Client(cluster, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        return cluster.scheduler_address, started[0]


def _prove(
    bench: Bench,
    name: str,
    workers: int = 0,
    checkpoint: bool = False,
    seed: int = 0,
    kills: dict[float, str] | None = None,
) -> _Proof:
    """`flpgen solve` to the end, on two threads or on Dask workers. A process that is killed is started again."""
    source, file = bench.source(name), bench.folder / "checkpoint.json"
    file.unlink(missing_ok=True)
    command = [*FLPGEN, "solve", source, "--json", "--time-limit", math.inf, "--jobs", 2, "--seed", seed]
    command += ["--checkpoint", file] if checkpoint else []
    due = [(second, role) for second, role in (kills or {}).items() if workers or role == "solve"]
    before, running, killed, largest = os.times(), {}, [], 0
    with _Processes(bench) as processes:
        if workers:
            address, running["worker"] = processes.start_cluster(workers)
            command += ["--scheduler", address]
        began = time.perf_counter()
        running["solve"] = processes.start("solve", command)
        while running["solve"].poll() is None:
            if due and time.perf_counter() - began >= due[0][0]:
                second, role = due.pop(0)
                running[role].kill()
                running[role].wait()
                running[role] = processes.start(role, running[role].args)
                killed.append(f"{role} at {second:g} s")
            time.sleep(0.1)
            largest = max(largest, file.stat().st_size if file.exists() else 0)
        seconds = time.perf_counter() - began
    after = os.times()
    text = (bench.folder / "solve.out").read_text()
    if not text or (result := checked_result(source, text))["status"] != "optimal":
        raise SystemExit(f"{name} was not proved; see {bench.folder / 'solve.log'}")
    processor_seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return _Proof(result["cost"], seconds, processor_seconds, largest, killed)


@case(minutes=4)
def rows(bench: Bench) -> None:
    """Single rows: a whole `solve` process, and HiGHS on the default file."""
    listed = PUBLISHED["rows"] | {"N25-1": PUBLISHED["long_rows"]["N25-1"]}
    table = (_single_row(bench, name, cost) for name, cost in bench.few(listed.items()))
    print_table(["Row", "Listed cost", "`solve`", "Seconds", "MB", "HiGHS", "Seconds"], table)


def _single_row(bench: Bench, name: str, listed: float) -> list[object]:
    result = bench.solve(name, 60)
    flpgen.export(read_sample(name), path := bench.folder / f"{name}.mps")
    solver, began = read_into_highs(path), time.perf_counter()
    solver.setOptionValue("time_limit", float(bench.limit(60)))
    solver.run()
    by_highs = f"{solver.getModelStatus().name} {solver.getObjectiveValue():.7g}", f"{time.perf_counter() - began:.1f}"
    by_solve = f"{result['status']} {result['cost']:.7g}", f"{result['seconds']:.1f}", f"{result['megabytes']:.0f}"
    return [name, listed, *by_solve, *by_highs]
