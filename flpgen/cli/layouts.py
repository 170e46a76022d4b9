"""The commands about layouts: solve and check."""

from __future__ import annotations

import math
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click

import flpgen
from flpgen.api.checking import as_result
from flpgen.api.writing import check_report_path, layout_format
from flpgen.cli import mappings, options
from flpgen.cli.help import InstanceCommand
from flpgen.cli.rewriting import improves_in_place
from flpgen.cli.summaries import report_json, report_text, result_text
from flpgen.cli.terminal import duration, out, out_json, say, status
from flpgen.errors import InputError, NoLayoutError
from flpgen.files import StrPath, guard, recording_inputs, write_each
from flpgen.layout.check import EXACT_AREA_TOL, in_order
from flpgen.layout.figures import picture_format
from flpgen.layout.result import SolveFailed
from flpgen.runtime.interrupts import held_back, on_termination
from flpgen.text.decoding import unpacked_name

#: The built-in solver's seconds, unless a limit is given.
_TIME_LIMIT = 60.0
_NO_LAYOUT = {
    "infeasible": "the instance has no valid layout",
    "unknown": "no layout was found in the time allowed",
    "approximate": "no valid layout was found: the boxes of this one are too small",
}
_output = click.option("-o", "--output", metavar="FILE", help="Also write the layout as .csv, .dxf, or else JSON.")
_report = click.option("--report", "workbook", metavar="FILE", help="Write the figures, boxes and flows as .xlsx.")


@click.command(
    cls=InstanceCommand,
    sections={
        "The search, and long proofs": "--jobs --seed --no-start --checkpoint --scheduler",
        "An outside solver, which reads a model file": "--solver --approach",
        **options.MODEL_SECTIONS,
    },
)
@click.argument("source", metavar="INSTANCE")
@click.option(
    "--solver", type=click.Choice(("builtin", "cbc", "highs", "scip"), case_sensitive=False),
    help="[default: builtin, or cbc if an option shapes the model file]",
)  # fmt: skip
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help=f"Seconds in all, or inf.  [default: {_TIME_LIMIT:g} for builtin, else inf]",
)
@options.threads
@click.option("--checkpoint", metavar="FILE", help="Save the built-in solver's state here, and resume from it.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the built-in solver's proof on this Dask cluster.")
@_output
@options.plot
@_report
@options.as_json
@options.start_from
@options.moves
@options.columns
@mappings.option
@click.option("--no-start", is_flag=True, help="Leave the layouts to the solver's tree alone.")
@options.seed("the search for layouts")
@options.model
def solve(
    source: str,
    solver: str | None,
    time_limit: float | None,
    checkpoint: str | None,
    scheduler: str | None,
    output: str | None,
    plot: str | None,
    workbook: str | None,
    as_json: bool,
    start_from: str | None,
    moves: int | None,
    no_start: bool,
    columns: tuple[str, ...],
    mapping: str | None,
    **given: Any,
) -> None:
    """Find a valid layout, its cost and a lower bound.

    Ctrl-C, SIGTERM or SIGHUP stops the solver and gives the best layout so far. The exit code is 1 if there is none.

    \b
      flpgen solve hp -o hp.json --plot hp.svg
      flpgen solve plant.json --start-from today.csv --moves 2 --report plan.xlsx
      flpgen solve m6 --solver highs --approach RU+VI
      flpgen solve Bozer91 --time-limit inf --checkpoint proof.json
    """
    from flpgen.api.solving import BUILTIN, check_proof_options, check_time_limit, pick_solver, time_left
    from flpgen.formulations.move_limit import check_moves

    began, solver = time.monotonic(), pick_solver(solver, options.model_options_given())
    check_time_limit(time_limit)
    check_moves(moves, bool(start_from))
    check_proof_options(solver, checkpoint, scheduler, moves)
    if no_start and start_from:
        raise click.UsageError("give only one of --no-start and --start-from")
    if columns and not start_from:
        raise click.UsageError("here --column is for --start-from; for the instance, give it to `flpgen convert`")
    if output == "-":
        output, as_json = None, True
    with recording_inputs() as inputs:
        for_instance, for_layout = mappings.share(mapping, source, start_from)
        chosen, instance = options.take_options(given), flpgen.read_instance(source, mapping=for_instance)
        start = (
            flpgen.read_layout(instance, start_from, columns=columns, mapping=for_layout)
            if start_from
            else not no_start
        )
    if start_from and output and improves_in_place(start_from, output, len(instance.boxes)):
        inputs.remove(start_from)
    _check_files(inputs, output, plot, workbook, checkpoint)
    if solver == BUILTIN and time_limit is None:
        time_limit = _TIME_LIMIT
        say(f"solving for up to {time_limit:g} s; --time-limit changes that, and Ctrl-C gives the best layout so far")
    left = time_left(time_limit or math.inf, time.monotonic() - began)
    click.get_current_context().with_resource(on_termination(signal.default_int_handler))
    crash = None
    try:
        with status() as line:
            given |= {"checkpoint": checkpoint, "scheduler": scheduler, "forecast": line.forecast, "moves": moves}
            result = flpgen.solve(
                instance, chosen, solver=solver, time_limit=left, start=start, progress=line.search, **given
            )
    except SolveFailed as error:
        result, crash = error.result, error
    # Files come first, so that a closed pipe cannot lose them. Without a layout, an older file stays.
    writers: list[Callable[[], object]] = []
    if output and result.layout:
        writers.append(partial(flpgen.write_layout, instance, result, output))
    # A box that stays keeps the area that it has, which need only pass `check`.
    area_tol = EXACT_AREA_TOL if moves is None else chosen.area_tol
    for write, path in ((flpgen.plot, plot), (flpgen.write_report, workbook)):
        if path and result.layout:
            writers.append(partial(write, instance.with_aspect(chosen.aspect), result, path, area_tol=area_tol))
    writers.append(partial(out, result.to_json() if as_json else result_text(result, moves is not None)))

    def conclude() -> None:
        if crash:
            raise crash
        if result.seconds_left is not None:
            say(_outlook(result.seconds_left, checkpoint, moves))

    with held_back():
        write_each(*writers, conclude)
    if failure := _failure(chosen, result, moves):
        say(failure)
        sys.exit(1)


def _check_files(
    inputs: list[StrPath], output: str | None, plot: str | None, workbook: str | None, checkpoint: str | None = None
) -> None:
    outputs = {"--output": output, "--plot": plot, "--report": workbook, "--checkpoint": checkpoint}
    guard(inputs, {flag: path or None for flag, path in outputs.items()})
    if output:
        layout_format(output)
    if plot:
        picture_format(plot)
    if workbook:
        check_report_path(workbook)


def _failure(chosen: flpgen.Options, result: flpgen.Result, moves: int | None) -> str | None:
    if result.status == "unknown" and chosen.relax:
        return "the relaxation was not solved; allow more time"
    failure = _NO_LAYOUT.get(result.status)
    if result.status == "infeasible" and moves is not None:
        failure = f"there is no valid layout with --moves {moves}"
    return f"{failure}; {result.reason}" if result.reason else failure


def _outlook(seconds: float, checkpoint: str | None, moves: int | None) -> str:
    if seconds == math.inf:
        return "a proof is out of reach, though more time may still narrow the gap"
    cure = "the same command goes on with it" if checkpoint else "with --checkpoint FILE, runs add up"
    return f"the proof would need about {duration(seconds)} more" + (f"; {cure}" if moves is None else "")


@click.command(cls=InstanceCommand)
@click.argument("source", metavar="INSTANCE")
@click.argument("solution")
@options.aspect
@click.option(
    "--area-tol", type=float, default=1e-3, metavar="T", help="The share of area a box may lack.  [default: 0.001]"
)
@_output
@options.plot
@_report
@options.as_json
@click.option("--start-from", metavar="FILE", help="Compare with this layout, such as today's.")
@options.columns
@mappings.option
def check(
    source: str,
    solution: str,
    aspect: float | None,
    area_tol: float,
    output: str | None,
    plot: str | None,
    workbook: str | None,
    as_json: bool,
    start_from: str | None,
    columns: tuple[str, ...],
    mapping: str | None,
) -> None:
    """Check a solver's solution, or a layout, by geometry alone.

    SOLUTION is a file of CBC, python-mip, HiGHS, SCIP, GLPK (-o), lp_solve, Gurobi, CPLEX or Xpress, `name value`
    lines, layout JSON, or a table in CSV or XLSX, gzipped or not.
    Repeat the --aspect and --area-tol of the export. The exit code is 1 if it is no valid layout.
    """
    # As for `solve`, --column and --mapping describe the start, if that needs any describing.
    described = start_from if start_from and not unpacked_name(start_from).lower().endswith(".json") else solution
    with recording_inputs() as inputs:
        for_instance, for_layout = mappings.share(mapping, source, described)
        instance = flpgen.read_instance(source, mapping=for_instance).with_aspect(aspect)

    def read(path: str) -> flpgen.Layout:
        if path == described:
            return flpgen.read_layout(instance, path, columns=columns, mapping=for_layout)
        return flpgen.read_layout(instance, path)

    if output == "-":
        output, as_json = None, True
    _check_files([*inputs, *filter(None, (solution, start_from, mapping))], output, plot, workbook)
    start = _read_start(instance, start_from, read) if start_from else None
    try:
        report = flpgen.check(instance, read(solution), area_tol=area_tol)
    except NoLayoutError as error:
        if as_json:
            out_json(
                {"status": "unknown", "valid": False, "reason": str(error), "cost": None, "bound": None, "boxes": []}
            )
        raise
    result = as_result(instance, report, start, area_tol)
    writers: list[Callable[[], object]] = []
    if output:
        writers.append(partial(_write_checked, instance, report, result, output, area_tol))
    for write, path in ((flpgen.plot, plot), (flpgen.write_report, workbook)):
        if path:
            writers.append(partial(write, instance, report.layout, path, area_tol=area_tol, start=start))
    write_each(*writers, partial(_print_report, instance, report, result, as_json))
    sys.exit(0 if report.valid else 1)


def _read_start(instance: flpgen.Instance, path: str, read: Callable[[str], flpgen.Layout]) -> flpgen.Layout:
    """A start that is no layout of the instance is bad input, and no verdict on the solution."""
    try:
        return in_order(instance, read(path))
    except NoLayoutError as error:
        raise InputError(str(error), "--start-from") from None


def _print_report(instance: flpgen.Instance, report: flpgen.Report, result: flpgen.Result, as_json: bool) -> None:
    if as_json:
        out_json(report_json(report, result))
    else:
        out(report_text(report, result))
    misfits = {name for fault in report.violations if fault.kind in ("area", "shape") for name in fault.boxes}
    if len(misfits) > max(1, len(instance.boxes) / 3):
        say("note: many boxes have the wrong size; is this a solution of another instance, --aspect or --area-tol?")


def _write_checked(
    instance: flpgen.Instance, report: flpgen.Report, result: flpgen.Result, output: str, area_tol: float
) -> None:
    """A table or drawing cannot say that its layout is not valid, so no such layout is written."""
    if not report.valid:
        return say(f"note: the layout is not valid, so {output} was not written; --plot shows its faults")
    flpgen.write_layout(instance, result, output)
    if report.layout.from_model and not flpgen.check(instance, result, area_tol=area_tol).valid:
        say(
            f"note: {output} has the solver's rounding errors, which are too large for a layout file to pass `check`; "
            "`solve --start-from` mends them"
        )
