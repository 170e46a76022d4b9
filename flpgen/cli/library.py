"""The commands about archives: library build, verify, solve and bench."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import click

import flpgen
from flpgen.cli import options
from flpgen.cli.help import InstanceCommand
from flpgen.cli.terminal import figure, out, say, shown, status, table
from flpgen.files import WriteError


@click.group()
def library() -> None:
    """Build, verify, solve and benchmark archives of model files."""


def _aspects(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> list[float | None]:
    return [None if value.lower() == "own" else click.FLOAT(value, option, context) for value in values]


@library.command(cls=InstanceCommand, sections=options.MODEL_SECTIONS)
@click.argument("folder", metavar="DIR")
@click.argument("sources", metavar="[INSTANCE]...", nargs=-1)
@click.option("--approach", "approaches", multiple=True, metavar="NAME", help="Repeatable.  [default: the paper's 11]")
@click.option(
    "--aspect", "aspects", multiple=True, metavar="B", callback=_aspects,
    help="Repeatable; `own` keeps an instance's limits.  [default: 4, 5, 6]",
)  # fmt: skip
@click.option("--noise", "noises", multiple=True, type=float, metavar="G", help="Repeatable.  [default: 0, 0.1, 0.2]")
@click.option(
    "--boxes", multiple=True, type=int, metavar="K",
    help="Repeatable; cut each instance down to its first K boxes.  [default: all]",
)  # fmt: skip
@click.option(
    "--format", "formats", multiple=True, type=click.Choice(("mps", "lp"), case_sensitive=False),
    help="Repeatable.  [default: mps]",
)  # fmt: skip
@options.seed("the noise")
@options.jobs
@click.option("--name", default="flpgen", show_default=True, help="The stem of the .test and .solu files.")
@options.model_details
def build(folder: str, sources: tuple[str, ...], approaches: tuple[str, ...], **given: Any) -> None:
    """Write an archive: by default the paper's grid of 1,089 models.

    Run the same command again to resume a build that was stopped.
    """
    shared = options.take_options(given)
    models = [replace(shared, approach=name) for name in approaches] or shared
    instances = [flpgen.read_instance(source) for source in sources]
    with status() as line:
        count = flpgen.build_library(folder, instances, models, progress=line.count, **given)
    out(f"{count:,} model files in {shown(folder)}\n")


@library.command()
@click.argument("folder", metavar="DIR")
@click.option("--rebuild", is_flag=True, help="Also make each model again from its recorded options, and compare.")
@options.jobs
def verify(folder: str, **given: Any) -> None:
    """Name every missing, changed or extra file. The exit code is 1 if there is any."""
    with status() as line:
        faults = flpgen.verify_library(folder, progress=line.count, **given)
    out("".join(f"{fault}: {shown(file)}\n" for file, fault in faults.items()) or "the archive is intact\n")
    sys.exit(1 if faults else 0)


_scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.  [default: local processes]"
)


@library.command("solve")
@click.argument("folder", metavar="DIR")
@click.option("--time-limit", type=float, default=60, show_default=True, metavar="S", help="Seconds for each instance.")
@options.jobs
@_scheduler
@click.option("--match", default="*", metavar="PATTERN", help="Solve only the instances with such names, as in 'hp-*'.")
def solve_all(folder: str, **given: Any) -> None:
    """Store the built-in solver's layout, cost and bound for each instance, for `bench` to measure against.

    Run the same command again to resume, or with a longer limit to go on with those that are not yet proved.
    The .solu file gets =opt= where the cost is proved to be a file's optimum too, as under --area-tol 1e-6.
    """
    from flpgen.library.study import Study

    with _printing_on_failure(_references), status() as line:
        results = flpgen.solve_library(folder, progress=line.count, **given)
    out(_references(results))
    proved = sum(result.status == "optimal" for result in results.values())
    say(f"{proved} of {len(results)} are proved optimal; the layouts are in {os.path.join(folder, 'reference')}")
    kinds = [entry.kind for _, entry in Study(folder).listed(results)]
    say(f"{kinds.count('opt')} of their {len(kinds)} models have =opt= in the .solu file")


def _references(results: dict[str, flpgen.Result]) -> str:
    rows = [(name, r.status, figure(r.cost), figure(r.bound), figure(r.gap, ".2%")) for name, r in results.items()]
    return table([("instance", "status", "cost", "bound", "gap"), *rows], "<<>>>")


@contextmanager
def _printing_on_failure(as_text: Callable[[Any], str]) -> Iterator[None]:
    """A result that cannot be stored is still printed."""
    try:
        yield
    except WriteError as error:
        if error.result is not None:
            with suppress(WriteError):
                out(as_text(error.result))
        raise


@library.command()
@click.argument("folder", metavar="DIR")
@options.solver
@click.option(
    "--command", metavar="TEMPLATE",
    help="In place of --solver: your own program, as in 'glpsol --freemps {model} --tmlim {seconds} -o {solution}'.",
)  # fmt: skip
@click.option("--name", metavar="NAME", help="The name of that command's results.")
@click.option("--time-limit", type=float, default=60, show_default=True, metavar="S", help="Seconds for each file.")
@options.jobs
@_scheduler
@click.option("--match", default="*", metavar="PATTERN", help="Solve only the files with such names, as in 'hp-0.0-*'.")
def bench(folder: str, **given: Any) -> None:
    """Solve an archive's files, and write CSV, tables, a performance profile and the .solu file.

    Each run is recorded as it ends. Run the same command again to resume.
    Solvers that have been run under the same time limit are also compared with each other.

    The template of --command is split as by a shell, but none runs. {model} is an unpacked copy of the file,
    {solution} the file to write, and {seconds} the limit, rounded up. Without the first two, standard input and
    output serve, as in 'lp_solve -fmps {model} -S3 -timeout {seconds}'. The process group is ended at the limit, or
    10% and 2 s after {seconds}. A name stays with its command, and no command is taken from an archive.

    A solution with no status is at best `feasible`; SCIP's first line, `solution status: optimal`, gives one. An
    optimum with a gap over 0.01% is `feasible` too, as is one within an unstated gap that no proof confirms. A claim
    that the reference or a run of --solver refutes is `wrong`. A nonzero exit code means `crashed`, unless the file
    reports a stop or infeasibility.
    """
    from flpgen.library.bench import ONE_SOLVER
    from flpgen.library.comparison import comparison_files

    source = click.get_current_context().get_parameter_source("solver")
    if given["command"] is not None and source is click.core.ParameterSource.COMMANDLINE:
        raise flpgen.InputError(ONE_SOLVER)
    with _printing_on_failure(str), status() as line:
        results = flpgen.bench_library(folder, progress=line.count, **given)
    out((results / "tables.md").read_text(encoding="utf-8"))
    say(f"the results are in {results}")
    comparison, profile = comparison_files(results.parent, given["time_limit"])
    if comparison.is_file():
        out("\n" + comparison.read_text(encoding="utf-8"))
        say(f"the solvers are compared in {' and '.join(str(path) for path in (comparison, profile) if path.exists())}")
