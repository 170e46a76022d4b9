"""The one way to run the benchmarks, from the root of a checkout: `python -m benchmarks [SUBJECT [CASE]] [--quick]`."""

import inspect
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module

import click

from benchmarks.harness import ROOT, Bench, run_case

# The benchmarks share the tests' generators of random instances.
sys.path.append(str(ROOT / "tests"))

SUBJECTS = ("files", "solvers", "bounds", "proofs", "layouts", "large", "library")


def cases_of(subject: str) -> dict[str, Callable[[Bench], None]]:
    module = import_module(f"benchmarks.{subject}")
    return {name: function for name, function in vars(module).items() if hasattr(function, "minutes")}


def summary(documented: object) -> str:
    return inspect.getdoc(documented).splitlines()[0]


def print_listing() -> None:
    print("python -m benchmarks SUBJECT [CASE] [--quick]\nThe times are rough, and for two cores.")
    for subject in SUBJECTS:
        print(f"\n{subject}: {summary(import_module(f'benchmarks.{subject}'))}")
        for name, function in cases_of(subject).items():
            print(f"  {name:<12}{function.minutes:>3} min  {summary(function)}")


@click.command()
@click.argument("subject", type=click.Choice(SUBJECTS), required=False, metavar="[SUBJECT]")
@click.argument("case", required=False)
@click.option("--quick", is_flag=True, help="Use tiny instances and limits. The figures then mean nothing.")
def main(subject: str | None, case: str | None, quick: bool) -> None:
    """Run one case, or all of a subject, and print the tables. With no arguments, list them."""
    if subject is None:
        print_listing()
        return
    cases = cases_of(subject)
    if case is None:
        # Each has a process of its own, so that none inherits another's settings or is lost when another fails.
        command, flags = [sys.executable, "-m", "benchmarks", subject], ["--quick"] if quick else []
        if failed := [name for name in cases if subprocess.run([*command, name, *flags]).returncode]:
            raise SystemExit(f"failed: {', '.join(failed)}")
    elif case in cases:
        print(f"{subject} {case}{' --quick' if quick else ''}: {summary(cases[case])}\n", flush=True)
        run_case(cases[case], f"{subject}-{case}", quick)
    else:
        raise click.UsageError(f"{subject} has no case {case!r}; it has {', '.join(cases)}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
