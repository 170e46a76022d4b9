"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from flpgen.api.modelfile import MAX_NONZEROS
from flpgen.formulations.areas import AREAS
from flpgen.formulations.encodings import FORMULATIONS
from flpgen.formulations.options import Options

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


aspect = click.option("--aspect", type=float, metavar="B", help="Replace the instance's aspect limits.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot = click.option("--plot", metavar="FILE", help="Draw the layout as .svg, .png or .pdf.")
output = click.option("-o", "--output", metavar="FILE", help="Write here.  [default: standard output]")
jobs = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes at a time.  [default: all cores]"
)
threads = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Threads for flpgen's own search.  [default: all cores]"
)
solver = click.option(
    "--solver", type=click.Choice(("cbc", "highs", "scip"), case_sensitive=False), default="cbc", show_default=True
)
start_from = click.option("--start-from", metavar="FILE", help="Start from your own layout, or a solver's solution.")
moves = click.option(
    "--moves", type=click.IntRange(min=0), metavar="K", help="Keep all but K boxes as they are in --start-from."
)
columns = click.option(
    "--column", "columns", metavar="HEADING=KEY", multiple=True, help="Say what a column of the layout's table is."
)


def seed(of: str) -> Callable[[Command], Command]:
    return click.option(
        "--seed", type=click.IntRange(min=0), default=0, metavar="S", help=f"The seed of {of}.  [default: 0]"
    )


#: The model options but for --approach and --aspect, which `library build` lets repeat.
model_details = together(
    click.option("--formulation", metavar="NAME", help=f"In place of an approach: {', '.join(FORMULATIONS)}."),
    click.option("--codes", metavar="A,B,C,D", help="In place of a formulation: four 0/1 codes, such as 00,10,11,01."),
    click.option(
        "--cuts", metavar="A,B,...", help="Cut families (see `flpgen list`); `obj1:all` gives one its own scope."
    ),
    click.option(
        "--cuts-on", metavar="all|heaviest|N", help="The pairs and triples that cuts go on.  [default: by family]"
    ),
    click.option(
        "--path-length", type=int, default=3, metavar="K", help="The most boxes on a multi-box path.  [default: 3]"
    ),
    click.option("--spread", is_flag=True, help="Add cuts from the room that boxes take, for a much higher bound."),
    click.option("--subsets", type=int, metavar="K", help="Add cuts proved on up to K boxes; 8 takes some seconds."),
    click.option("--distances", metavar="all|flow", help="The pairs with distance columns.  [default: by approach]"),
    click.option("--area", metavar="|".join(AREAS), help="How areas are modelled.  [default: tangent]"),
    click.option(
        "--area-tol", type=float, default=1e-3, metavar="T", help="Largest shortfall of area.  [default: 0.001]"
    ),
    click.option("--symmetry", metavar="pair|order", help="The rule that breaks symmetry.  [default: by approach]"),
    click.option(
        "--no-symmetry-breaking", "symmetry_breaking", flag_value=False, default=True, help="Use no such rule."
    ),
    click.option("--relax", is_flag=True, help="Make the binaries continuous."),
    click.option(
        "--max-nonzeros",
        type=click.FloatRange(min=0),
        default=MAX_NONZEROS,
        metavar="N",
        help="Refuse a larger model; `inf` lifts the limit.  [default: 1e8]",
    ),
)
#: Their headings in `--help`. --area-tol is an everyday option, as it says which problem to solve.
MODEL_SECTIONS = {
    "The model file": (
        "--formulation --codes --distances --area --symmetry --no-symmetry-breaking --relax --max-nonzeros"
    ),
    "Cuts in the model file": "--cuts --cuts-on --path-length --spread --subsets",
}
model = together(
    click.option(
        "--approach", metavar="NAME", help="A formulation with its cuts (see `flpgen list`).  [default: auto]"
    ),
    aspect,
    model_details,
)


def take_options(given: dict[str, Any]) -> Options:
    """Take the model options out of a command's arguments."""
    chosen = {field.name: value for field in fields(Options) if (value := given.pop(field.name, None)) is not None}
    if "codes" in chosen:
        chosen["codes"] = [["01".find(bit) for bit in code.strip()] for code in chosen["codes"].split(",")]
    return Options(**chosen)


def model_options_given() -> list[str]:
    """The names of the model options on the command line, even where they repeat a default."""
    source = click.get_current_context().get_parameter_source
    names = [field.name for field in fields(Options)] + ["max_nonzeros"]
    return [name for name in names if source(name) is click.core.ParameterSource.COMMANDLINE]
