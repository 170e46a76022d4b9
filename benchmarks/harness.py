"""What all subjects share: declaring a case, finding instances, measuring a process, and printing a table.

To add a case, write a function in its subject's module. The listing shows its name and its docstring's first line.

    @case(minutes=2)
    def example(bench: Bench) -> None:
        '''The cost after a minute.'''
        results = {name: bench.solve(name, 60) for name in bench.few(["hp", "apte"])}
        print_table(["Instance", "Cost"], [[name, result["cost"]] for name, result in results.items()])
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tomllib
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import highspy

import flpgen
from flpgen.readers.bundled import BUNDLED

T = TypeVar("T")

ROOT = Path(__file__).resolve().parent.parent
FLPGEN = [sys.executable, "-m", "flpgen"]
PUBLISHED = tomllib.loads((ROOT / "benchmarks" / "published.toml").read_text())
#: flpgen's layouts that beat a published record.
RECORD_LAYOUTS = ROOT / "benchmarks" / "records"
#: The instances that flpgen does not ship, in `uaflp/`, `gsrc/`, `chips/`, `plants/`, `rows/` and `grids/`.
SAMPLES = Path(os.environ.get("FLPGEN_SAMPLES") or ROOT.parent / "shared" / "samples")
#: How many single-threaded runs go at a time.
JOBS = min(os.cpu_count() or 1, 4)
#: The longest time limit under `--quick`, in seconds.
QUICK_LIMIT = 1

#: On Linux a child's peak memory starts at its parent's size, so this small process starts the one that is measured.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
figures = time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
print("\\n", os.waitstatus_to_exitcode(status), *figures, end="", file=sys.stderr)
"""


class Process(NamedTuple):
    """A whole process that has ended, with its wall time and its peak memory."""

    exit_code: int
    seconds: float
    processor_seconds: float
    megabytes: float
    stdout: str
    stderr: str


@dataclass(frozen=True)
class Bench:
    """One run of a case. Its folder begins empty and stays afterwards, so that its files can be looked at."""

    folder: Path
    quick: bool

    @property
    def seeds(self) -> list[int]:
        return self.few(range(3))

    def few(self, items: Iterable[T]) -> list[T]:
        """All the items, or under `--quick` only the first."""
        return list(items)[: 1 if self.quick else None]

    def limit(self, seconds: float) -> float:
        return min(seconds, QUICK_LIMIT) if self.quick else seconds

    def source(self, instance: str | flpgen.Instance) -> str:
        """What to call an instance on the command line. A name is that of a bundled instance or of a sample."""
        if isinstance(instance, str):
            if instance in BUNDLED:
                return instance
            instance = read_sample(instance)
        flpgen.write_instance(instance, path := self.folder / f"{instance.name}-{len(instance.boxes)}.json")
        return str(path)

    def solve(
        self, instance: str | flpgen.Instance, time_limit: float, *flags: object, seed: int = 0
    ) -> dict[str, Any]:
        """The layout JSON of `flpgen solve`, with the whole process's `seconds` and `megabytes`. It is checked."""
        source = self.source(instance)
        flags = ("--json", "--time-limit", self.limit(time_limit), "--seed", seed, *flags)
        process = measure(*FLPGEN, "solve", source, *flags, may_fail=True)
        # A run with no layout has exit code 1 too, but it gives a result.
        if not process.stdout or (process.exit_code and json.loads(process.stdout)["boxes"]):
            raise SystemExit(f"solve failed on {source}:\n{process.stderr}")
        (self.folder / f"{Path(source).stem}-layout-{seed}.json").write_text(process.stdout)
        return checked_result(source, process.stdout) | {"seconds": process.seconds, "megabytes": process.megabytes}

    def solve_seeds(self, instance: str | flpgen.Instance, time_limit: float, *flags: object) -> list[dict[str, Any]]:
        """A result for each seed, the cheapest first. Each must have a layout."""
        results = [self.solve(instance, time_limit, *flags, seed=seed) for seed in self.seeds]
        if not all(result["boxes"] for result in results):
            raise SystemExit(f"a run on {self.source(instance)} found no layout")
        return sorted(results, key=lambda result: result["cost"])


def case(minutes: int) -> Callable[[T], T]:
    """Makes a function a case of its module's subject. It takes about so long on two cores."""

    def mark(function: T) -> T:
        function.minutes = minutes
        return function

    return mark


def run_case(function: Callable[[Bench], None], label: str, quick: bool) -> None:
    """flpgen is compiled first, to bytecode and by numba, as an installed one is after its first use."""
    warnings.simplefilter("ignore", flpgen.FlpgenWarning)
    folder = ROOT / "out" / "benchmarks" / (f"{label}-quick" if quick else label)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    compileall.compile_dir(ROOT / "flpgen", quiet=1)
    measure(*FLPGEN, "solve", "m3")
    function(Bench(folder, quick))


def measure(*command: object, may_fail: bool = False) -> Process:
    """Runs a command, whose first word is a program's whole path."""
    words = [str(word) for word in command]
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *words], capture_output=True, text=True, check=True)
    stderr, _, last_line = done.stderr.rpartition("\n")
    exit_code, *figures = last_line.split()
    process = Process(int(exit_code), *map(float, figures), done.stdout, stderr)
    if process.exit_code and not may_fail:
        raise SystemExit(f"{' '.join(words)} failed:\n{stderr}")
    return process


def sample_path(name: str) -> Path:
    if not (path := SAMPLES / name).exists():
        raise SystemExit(f"{path} is missing; set FLPGEN_SAMPLES to the folder that holds {name}")
    return path


def read_sample(name: str, fillers: bool = False) -> flpgen.Instance:
    for folder, suffix in (("plants", "json"), ("chips", "blocks"), ("rows", "txt"), ("grids", "dat")):
        if (path := SAMPLES / folder / f"{name}.{suffix}").exists():
            return flpgen.read_instance(path)
    return flpgen.read_instance(sample_path(f"uaflp/{name}.txt"), drop_fillers=not fillers)


def generated(spec: tuple[int, int, float, float]) -> flpgen.Instance:
    """The instance that the tables list as (boxes, seed, fill, density)."""
    boxes, seed, fill, density = spec
    return flpgen.generate(boxes, seed=seed, fill=fill, density=density)


def checked_cost(instance: flpgen.Instance, layout: flpgen.Layout) -> float:
    """No figure rests on a layout that fails `check`."""
    report = flpgen.check(instance, layout, area_tol=1e-6)
    if not report.valid:
        raise SystemExit(f"a layout of {instance.name} is not valid")
    return report.cost


def checked_result(source: str, text: str) -> dict[str, Any]:
    result = json.loads(text)
    if result["boxes"]:
        layout = flpgen.Layout([flpgen.Placement(**box) for box in result["boxes"]], result["cost"])
        checked_cost(flpgen.read_instance(source), layout)
    return result


def read_into_highs(path: Path) -> highspy.Highs:
    solver = highspy.Highs()
    solver.silent()
    if solver.readModel(str(path)) != highspy.HighsStatus.kOk:
        raise SystemExit(f"HiGHS does not read {path} cleanly")
    return solver


def model_size(solver: highspy.Highs) -> tuple[int, int, int]:
    return solver.getNumRow(), solver.getNumCol(), solver.getNumNz()


def lp_bound(solver: highspy.Highs) -> float:
    solver.setOptionValue("solve_relaxation", True)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SystemExit(f"HiGHS did not solve a relaxation: {solver.getModelStatus()}")
    return solver.getObjectiveValue()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, as docs/performance.md has it. Rows are printed as they come, so a failure loses none before it."""

    def print_row(cells: Iterable[object]) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)

    print_row(header)
    print_row(["---", *["---:"] * (len(header) - 1)])
    for row in rows:
        print_row(row)
    print(flush=True)
