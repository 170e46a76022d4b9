"""The formulations under outside solvers."""

import math
import multiprocessing
import os
import shutil
import signal
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import geometric_mean, mean
from typing import NamedTuple

import highspy

import flpgen
from benchmarks.harness import FLPGEN, JOBS, PUBLISHED, Bench, case, generated, measure, print_table, read_into_highs

#: Generated instances as (boxes, seed, fill, density). Nothing was tuned on these.
LOOSE = [(6, 101, 0.7, 0.7), (6, 102, 0.85, 0.5), (7, 103, 0.6, 0.4), (8, 104, 0.6, 0.25)]
FILLED = [(6, 105, 1, 0.4), (6, 106, 1, 0.6), (6, 107, 1, 0.3), (7, 108, 1, 0.25)]
FOR_PRIORITIES = [(7, 401, 0.6, 0.5), (7, 402, 0.85, 0.6), (8, 403, 0.6, 0.35), (8, 404, 0.8, 0.4)]
FOR_PRIORITIES += [(7, 405, 1, 0.3), (7, 406, 0.95, 0.5), (8, 407, 1, 0.2), (8, 408, 0.95, 0.3)]
#: What `--quick` has in their place.
TINY = [(4, 100, 0.7, 0.7)]
#: For each solver, the two fastest of the paper's 11 approaches, on four of the instances with a limit of 15 s.
RIVALS = {"highs": ("BLDP1+", "SP+"), "cbc": ("SP+", "BLDP1")}
#: The settings of CBC that docs/solvers.md gives with priorities.
LEAN = ["-cuts", "off", "-heur", "off", "-strong", "0", "-trust", "0"]

_SPAWN = multiprocessing.get_context("spawn")


class Run(NamedTuple):
    """One solve on one thread, with a limit in processor seconds. Only `auto` has a start, found with the same seed."""

    instance: flpgen.Instance
    approach: str
    solver: str
    seed: int
    limit: float


class Outcome(NamedTuple):
    """Times are processor seconds. A run that does not finish counts as its limit."""

    seconds: float
    optimal: bool = False
    cost: float = math.inf
    bound: float = 0
    #: With the search for a start.
    export_seconds: float = 0


@case(minutes=10)
def approaches(bench: Bench) -> None:
    """Time to optimality of `auto` beside the paper's fastest approaches, under HiGHS and CBC."""
    specs = TINY if bench.quick else LOOSE + FILLED
    for solver, rivals in RIVALS.items():
        names = ["auto", *rivals]
        keys = list(product(specs, names, bench.seeds))
        runs = [Run(generated(spec), name, solver, seed, bench.limit(60)) for spec, name, seed in keys]
        outcomes = dict(zip(keys, solve_files(bench, runs), strict=True))
        groups = {spec: [spec] for spec in specs}
        groups |= {"all": specs} if bench.quick else {"loose": LOOSE, "filled": FILLED, "all": specs}
        rows = []
        for label, group in groups.items():
            by_name = [[outcomes[key] for key in product(group, [name], bench.seeds)] for name in names]
            seconds = [geometric_mean(each.export_seconds + each.seconds for each in column) for column in by_name]
            rows.append([label, *(f"{each:.2f}" for each in seconds), f"{min(seconds[1:]) / seconds[0]:.2f}"])
        unfinished = [name for (_, name, _), outcome in outcomes.items() if not outcome.optimal]
        rows.append(["unfinished runs", *map(unfinished.count, names), ""])
        print_table([f"Seconds of {solver}", *names, "Faster rival / auto"], rows)
        for spec in specs:
            optima = [outcome.cost for key, outcome in outcomes.items() if key[0] == spec and outcome.optimal]
            # The solvers stop at a gap of 1e-4.
            if optima and max(optima) > min(optima) * (1 + 2e-4):
                print(f"{solver} disagrees with itself on {spec}: {min(optima)} to {max(optima)}\n")


@case(minutes=23)
def gaps(bench: Bench) -> None:
    """The gap after a minute of HiGHS on the paper's 11 instances, by approach."""
    instances, names = bench.few(PUBLISHED["paper"]), ("auto", "SP", "SP+VI", "RU+VI")
    keys = list(product(instances, names))
    runs = [Run(flpgen.read_instance(instance), name, "highs", 0, bench.limit(60)) for instance, name in keys]
    # A run with no layout has a gap of 100%.
    gap = {key: 1 - max(each.bound, 0) / each.cost for key, each in zip(keys, solve_files(bench, runs), strict=True)}
    rows = [[instance, *(f"{gap[instance, name]:.1%}" for name in names)] for instance in instances]
    rows.append(["mean", *(f"{mean(gap[instance, name] for instance in instances):.1%}" for name in names)])
    print_table(["Instance", *names], rows)


@case(minutes=8)
def priorities(bench: Bench) -> None:
    """Time to optimality with branching priorities under CBC 2.10 and SCIP, beside CBC without them."""
    # The system's CBC, and not python-mip's, which lies beside the interpreter.
    if not (cbc := shutil.which("cbc", path="/usr/local/bin:/usr/bin")):
        raise SystemExit("this case needs CBC 2.10 in /usr/bin or /usr/local/bin")
    specs, limit, times = TINY if bench.quick else FOR_PRIORITIES, bench.limit(120), []
    for spec in specs:
        source = bench.source(generated(spec))
        lean_seconds, lean_optimum = _run_cbc_command(cbc, source, limit, with_priorities=True)
        plain_seconds, plain_optimum = _run_cbc_command(cbc, source, limit, with_priorities=False)
        scip = bench.solve(generated(spec), limit, "--solver", "scip")
        optima = [lean_optimum, plain_optimum or lean_optimum, scip["cost"]]
        # The file's boxes may be 0.1% too small, so CBC's optimum is a little lower.
        if lean_optimum is None or scip["status"] != "optimal" or max(optima) > min(optima) * 1.002:
            raise SystemExit(f"{spec}: CBC proves {lean_optimum} and {plain_optimum}, but SCIP has {scip['cost']}")
        times.append([lean_seconds, scip["seconds"], plain_seconds, plain_seconds / lean_seconds])
    times.append([geometric_mean(column) for column in zip(*times, strict=True)])
    labels = [*specs, "geometric mean"]
    rows = ([label, *(f"{value:.1f}" for value in row)] for label, row in zip(labels, times, strict=True))
    print_table(["Instance", "CBC 2.10 (s)", "SCIP (s)", "CBC at its defaults (s)", "CBC's ratio"], rows)


def _run_cbc_command(cbc: str, source: str, limit: float, with_priorities: bool) -> tuple[float, float | None]:
    """The seconds of CBC alone, from flpgen's start, and the optimum if it is proved."""
    model, start, order = (Path(source).with_suffix(suffix) for suffix in (".mps", ".sol", ".csv"))
    export_flags = ["--priorities", order] if with_priorities else []
    measure(*FLPGEN, "export", source, "-o", model, "--start", start, "--solver", "cbc", *export_flags)
    cbc_flags = ["-priorityIn", order, *LEAN] if with_priorities else []
    process = measure(cbc, model, "-sec", limit, "-mipstart", start, *cbc_flags, "-solve")
    if "Result - Optimal solution found" not in process.stdout:
        return limit, None
    return process.seconds, float(process.stdout.split("Objective value:")[1].split()[0])


@case(minutes=1)
def fo7(bench: Bench) -> None:
    """`solve fo7` with each outside solver, beside MINLPLib's optimum."""
    rows = []
    for solver in ("cbc", "highs", "scip"):
        began = time.perf_counter()
        result = flpgen.solve("fo7", solver=solver, time_limit=bench.limit(600))
        seconds, error = time.perf_counter() - began, result.cost / PUBLISHED["minlplib"]["fo7"] - 1
        bound = "-" if result.bound is None else f"{result.bound:.8f}"
        figures = f"{result.cost:.8f}", f"{error:.1e}", bound, f"{result.area_shortfall:.0e}", f"{seconds:.0f}"
        rows.append([solver, result.status, *figures])
    print_table(["Solver", "Status", "Cost", "Off by", "Bound", "Area shortfall", "Seconds"], rows)


def solve_files(bench: Bench, runs: Sequence[Run]) -> list[Outcome]:
    """Exports each run's model, and then solves each in a process of its own."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    models = [bench.folder / f"{run.instance.name}-{run.approach}-{run.solver}-{run.seed}.mps" for run in runs]
    with ProcessPoolExecutor(JOBS, _SPAWN) as pool:
        exports = list(pool.map(_export, runs, models))
    with ThreadPoolExecutor(JOBS) as pool:
        outcomes = list(pool.map(_solve_in_process, runs, models))
    return [outcome._replace(export_seconds=seconds) for outcome, seconds in zip(outcomes, exports, strict=True)]


def _export(run: Run, model: Path) -> float:
    start = model.with_suffix(".sol") if run.approach == "auto" else None
    options, began = flpgen.Options(approach=run.approach), time.process_time()
    flpgen.export(run.instance, model, options, start=start, solver=run.solver, seed=run.seed)
    return time.process_time() - began


def _solve_in_process(run: Run, model: Path) -> Outcome:
    receiver, sender = _SPAWN.Pipe(duplex=False)
    process = _SPAWN.Process(target={"highs": _highs, "cbc": _cbc}[run.solver], args=(run, model, sender))
    process.start()
    process.join()
    if receiver.poll():
        return receiver.recv()
    if process.exitcode != -signal.SIGPROF:
        print(f"{run.solver} crashed on {model}, which counts as its limit", file=sys.stderr)
    return Outcome(run.limit)


def _highs(run: Run, model: Path, sender: Connection) -> None:
    began = time.process_time()
    solver, last = read_into_highs(model), Outcome(run.limit)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("random_seed", run.seed)
    if (start := model.with_suffix(".sol")).exists():
        solver.readSolution(str(start), 0)

    def watch(event: highspy.HighsCallbackEvent) -> None:
        """Only what HiGHS had within the limit counts."""
        nonlocal last
        if time.process_time() - began > run.limit:
            sender.send(last)
            os._exit(0)
        last = last._replace(cost=event.data_out.mip_primal_bound, bound=event.data_out.mip_dual_bound)

    solver.cbMipInterrupt.subscribe(watch)
    solver.run()
    info, optimal = solver.getInfo(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    sender.send(Outcome(time.process_time() - began, optimal, info.objective_function_value, info.mip_dual_bound))


def _cbc(run: Run, model: Path, sender: Connection) -> None:
    """At the limit, SIGPROF ends the process."""
    import mip

    # CBC prints even when it is not verbose.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    solver = mip.Model(solver_name="CBC")
    solver.verbose, solver.threads, solver.seed = 0, 1, run.seed + 1
    began = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, run.limit)
    solver.read(str(model))
    if (start := model.with_suffix(".sol")).exists():
        rows = (line.split() for line in start.read_text().splitlines()[1:])
        solver.start = [(solver.var_by_name(name), float(value)) for _, name, value in rows if name[0] == "z"]
    optimal = solver.optimize() == mip.OptimizationStatus.OPTIMAL
    signal.setitimer(signal.ITIMER_PROF, 0)
    sender.send(Outcome(time.process_time() - began, optimal, solver.objective_value))
