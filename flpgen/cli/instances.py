"""The commands that write instances: convert and generate."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import click

import flpgen
from flpgen.cli import mappings, options
from flpgen.cli.help import Command
from flpgen.cli.rewriting import edits_in_place
from flpgen.cli.terminal import out, say
from flpgen.errors import InputError, quote
from flpgen.files import StrPath, guard, recording_inputs, write_each, write_text
from flpgen.problem.frontage import note_frontage_shortage
from flpgen.problem.instance import DISTANCES
from flpgen.problem.shapes import note_free_shapes
from flpgen.readers.saving import to_json
from flpgen.text.numbers import Numbers


@click.command(
    cls=Command,
    sections={
        "Spreadsheets": "--sheet --column --save-mapping --mapping --closeness --apart",
        "Netlists and benchmark text": "--hard --terminals --drop-fillers",
        "Text and numbers": "--encoding --decimal",
    },
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.output
@click.option("--floor", metavar="WxH", help="The floor's width and height, in place of the file's.")
@options.aspect
@click.option("--name", help="The instance's name.  [default: from the first file]")
@click.option("--encoding", metavar="NAME", help="The text's code page, if it is neither Unicode nor Windows-1252.")
@click.option("--decimal", type=click.Choice((".", ",")), help="The decimal mark, where a file leaves it ambiguous.")
@click.option("--drop-fillers", is_flag=True, help="Leave out a UA-FLP file's boxes that have no flow and no limit.")
@click.option("--sheet", "sheets", metavar="NAME", multiple=True, help="Prefer this sheet of a workbook. Repeatable.")
@click.option("--hard", is_flag=True, help="Keep the sizes of a YAL or .block netlist's blocks; they may turn.")
@click.option("--terminals", is_flag=True, help="Keep the pads of a YAL or .block netlist as terminals.")
@click.option("--clearance", type=float, metavar="G", help="The least gap between two boxes, in place of the file's.")
@click.option("--frontage", type=float, metavar="F", help="The length for which each unpinned box lies on an aisle.")
@click.option("--distance", type=click.Choice(DISTANCES, case_sensitive=False), help="In place of the file's.")
@click.option(
    "--column",
    "columns",
    metavar="HEADING=KEY",
    multiple=True,
    help="Say what a spreadsheet's column is, as in Superficie=area, or =ignore. Repeatable.",
)
@click.option("--save-mapping", metavar="FILE", help="Write what the cells were taken for, also if they are refused.")
@mappings.option
@click.option("--closeness", metavar="A=4,E=3,...", help="The weights of a relationship chart's letters.")
@click.option("--apart", type=float, metavar="G", help="The gap for an X; 0 for no rule.  [default: root of mean area]")
@click.option("--workbook", metavar="FILE", help="Write the instance as an XLSX workbook, and JSON only with -o.")
def convert(
    files: tuple[str, ...],
    output: str | None,
    floor: str | None,
    name: str | None,
    workbook: str | None,
    save_mapping: str | None,
    **given: Any,
) -> None:
    """Turn benchmark text, netlists or spreadsheets into instance JSON.

    \b
      flpgen convert ami33.yal --hard --terminals -o ami33.json
      flpgen convert departments.csv from-to.csv --floor 40x25 --clearance 1.5 -o plant.json
      flpgen convert plant.xlsx --floor 40x25 --sheet "Flows 2025" --column "Superficie=area"
      flpgen convert plant.xlsx --save-mapping map.json -o plant.json
      flpgen convert dairy --workbook template.xlsx
    """
    if workbook is not None and not workbook.lower().endswith(".xlsx"):
        raise InputError("a spreadsheet opens a workbook only under this suffix; end its name in .xlsx", "--workbook")
    sides = None if floor is None else parse_floor(floor, given["decimal"])
    account: list[str] = []
    if output is None and workbook is None:
        output = "-"
    json_file = {"standard output": sys.stdout.buffer} if output == "-" else {"--output": output}
    outputs = {**json_file, "--workbook": workbook}
    with recording_inputs() as inputs:
        guessed = None if save_mapping is None else partial(_save_mapping, save_mapping, inputs, outputs)
        instance = flpgen.read_instance(*files, floor=sides, account=account.append, guessed=guessed, **given)
    if account:  # It is a planner's spreadsheet. A benchmark means what it says.
        note_free_shapes(instance)
    note_frontage_shortage(instance)
    instance = instance if name is None else replace(instance, name=name)
    if output and edits_in_place(files[0], output):
        inputs.remove(files[0])
    guard(inputs, outputs)
    writers: list[Callable[[], object]] = []
    if workbook is not None:
        from flpgen.readers.workbook import write_workbook

        writers.append(partial(write_workbook, instance, workbook))
    if output is not None:
        writers.append(partial(_emit, instance, output))
    write_each(*writers, *(partial(say, f"read: {line}") for line in account))


def _save_mapping(path: str, inputs: list[StrPath], others: dict[str, Any], guess: dict[str, Any]) -> None:
    """At once, as reading by it may fail."""
    from flpgen.sheets import mapping

    if path == "-":
        raise InputError("a mapping is a file to edit; give it a name", "--save-mapping")
    guard(inputs, {**others, "--save-mapping": path})
    write_text(path, mapping.to_json(guess))
    say(f"note: wrote the guess to {path}; look it over, and read by it with --mapping")


def parse_floor(text: str, decimal: str | None) -> tuple[float, float]:
    if len(sides := re.split("[xX×*]", text)) != 2:
        raise InputError(f"found {quote(text)}; give the width and height, as in 40x25", "--floor")
    numbers = Numbers("the command line", sides, decimal=decimal if "," in text else None)
    return numbers(sides[0], "--floor"), numbers(sides[1], "--floor")


@click.command()
@click.option("--boxes", type=int, required=True, metavar="N", help="The number of boxes.")
@options.seed("the instance")
@click.option("--fill", type=float, default=0.8, show_default=True, metavar="F", help="The share of the floor covered.")
@click.option(
    "--density", type=float, default=0.4, show_default=True, metavar="D", help="The share of pairs with flow."
)
@options.output
def generate(boxes: int, seed: int, fill: float, density: float, output: str | None) -> None:
    """Make a random instance. The same options always give the same one."""
    _emit(flpgen.generate(boxes, seed=seed, fill=fill, density=density), output)


def _emit(instance: flpgen.Instance, output: str | None) -> None:
    if output in (None, "-"):
        out(to_json(instance))
    else:
        flpgen.write_instance(instance, str(output))
