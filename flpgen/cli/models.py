"""The commands about models: export, info and list."""

from __future__ import annotations

import sys
import warnings
from dataclasses import asdict
from typing import Any

import click

import flpgen
from flpgen.cli import mappings, options
from flpgen.cli.help import InstanceCommand
from flpgen.cli.terminal import figure, out, out_json, say, shown, status, table
from flpgen.errors import FlpgenWarning
from flpgen.files import guard, recording_inputs
from flpgen.formulations.areas import AREAS
from flpgen.formulations.cuts import CUTS
from flpgen.formulations.encodings import FORMULATIONS
from flpgen.formulations.options import APPROACHES
from flpgen.milp.start import SPELLINGS
from flpgen.problem.instance import has_rules, is_classic
from flpgen.readers.bundled import BUNDLED, bundled_path


@click.command(
    cls=InstanceCommand,
    sections={
        "A start and priorities": "--start --priorities --solver --start-from --moves --seed --jobs",
        **options.MODEL_SECTIONS,
    },
)
@click.argument("source", metavar="INSTANCE")
@click.option(
    "-o", "--output", metavar="FILE", help="A .mps or .lp file, or either with .gz.  [default: standard output]"
)
@click.option("--format", type=click.Choice(("mps", "lp"), case_sensitive=False), help="[default: by suffix, or mps]")
@click.option("--start", metavar="FILE", help="Also write a good feasible solution of the model.")
@click.option("--priorities", metavar="FILE", help="Also write branching priorities, for CBC, Gurobi or CPLEX.")
@click.option(
    "--solver", type=click.Choice(tuple(SPELLINGS), case_sensitive=False), default="highs",
    help="The solver to spell those two for. The default's start suits HiGHS, SCIP and Gurobi.",
)  # fmt: skip
@options.start_from
@options.moves
@mappings.option
@options.seed("the search for a start")
@options.threads
@options.model
def export(source: str, output: str | None, start_from: str | None, mapping: str | None, **given: Any) -> None:
    """Write a model as an MPS or LP file.

    INSTANCE is a file in any readable format, - for standard input, or a bundled name such as hp.

    \b
      flpgen export hp -o hp.mps.gz
      flpgen export m6 --approach RU+VI | cbc -import stdin -solve
    """
    with recording_inputs() as inputs:
        for_instance, for_layout = mappings.share(mapping, source, start_from)
        chosen, instance = options.take_options(given), flpgen.read_instance(source, mapping=for_instance)
        own = None if start_from is None else flpgen.read_layout(instance, start_from, mapping=for_layout)
    target = sys.stdout.buffer if output in (None, "-") else str(output)
    model_flag = "--output" if isinstance(target, str) else "standard output"
    guard(inputs, {model_flag: target, "--start": given["start"], "--priorities": given["priorities"]})
    with status() as line:
        layout = flpgen.export(
            instance, target, chosen, start_from=own, progress=line.share, subset_progress=line.subsets, **given
        )
    if layout:
        say(f"the start costs {flpgen.check(instance.with_aspect(chosen.aspect), layout).cost:.7g}")


@click.command(cls=InstanceCommand, sections=options.MODEL_SECTIONS)
@click.argument("source", metavar="INSTANCE")
@click.option(
    "--time-limit", type=click.FloatRange(min=0), default=60, metavar="S",
    help="Seconds for the LP bound; 0 leaves it out.  [default: 60]",
)  # fmt: skip
@options.as_json
@options.model
def info(source: str, as_json: bool, **given: Any) -> None:
    """Show a model's size by row family, and its LP bound."""
    chosen, instance = options.take_options(given), flpgen.read_instance(source)
    with status() as line:
        found = flpgen.info(instance, chosen, subset_progress=line.subsets, **given)
    facts = _facts(instance)
    if as_json:
        families = {name: {"rows": rows, "nonzeros": nonzeros} for name, (rows, nonzeros) in found.families.items()}
        return out_json(facts | asdict(found) | {"families": families})
    rows = [(name, f"{rows:,}", f"{nonzeros:,}") for name, (rows, nonzeros) in found.families.items()]
    out(
        f"{shown(instance.name)}: {facts['boxes']} boxes and {facts['flows']} flows on "
        f"{instance.floor.width:g} x {instance.floor.height:g}, {instance.fill:.1%} full{_rules(instance)}\n"
        f"options: {' '.join(found.options.flags())}\n\n"
        + table([("family", "rows", "nonzeros"), *rows, ("total", f"{found.rows:,}", f"{found.nonzeros:,}")], "<>>")
        + f"\ncolumns: {found.columns:,}, of which {found.binaries:,} binary\nLP bound: {figure(found.lp_bound)}\n"
    )


def _facts(instance: flpgen.Instance) -> dict[str, Any]:
    sizes = {"boxes": len(instance.boxes), "flows": len(instance.flows), "floor": instance.floor._asdict()}
    rules = {"terminals": len(instance.terminals), "clearance": instance.clearance, "distance": instance.distance}
    building = {"corners": len(instance.outline) or 4, "blocked": len(instance.blocked), "unit": instance.unit}
    building["rules"] = len(instance.rules) + sum(bool(box.wall) + bool(box.zone) for box in instance.boxes)
    building |= {"aisles": len(instance.aisles), "pillars": len(instance.pillars), "frontage": instance.frontage}
    return {"name": instance.name, **sizes, "fill": instance.fill, "source": instance.source, **rules, **building}


def _rules(instance: flpgen.Instance) -> str:
    if is_classic(instance):
        return ""
    told = "; {terminals} terminal(s), clearance {clearance:g}, {distance} distance"
    if has_rules(instance):
        told += "; {corners} corners, {blocked} blocked place(s), {rules} rule(s)"
    if instance.aisles or instance.pillars:
        told += "; {aisles} aisle(s), frontage {frontage:g}, {pillars} pillar(s)"
    return told.format_map(_facts(instance))


@click.command("list")
@options.as_json
def list_(as_json: bool) -> None:
    """List the bundled instances, approaches, formulations, cuts and areas."""
    with warnings.catch_warnings(action="ignore", category=FlpgenWarning):
        instances = [_facts(flpgen.read_instance(str(bundled_path(name)))) for name in BUNDLED]
    offered = {
        "approaches": {"auto": "chosen from the instance's size and fill"}
        | {
            name: f"{preset['formulation']} {','.join(preset.get('cuts', ()))}".strip()
            for name, preset in APPROACHES.items()
        },
        "formulations": {name: encoding.summary for name, encoding in FORMULATIONS.items()},
        "cuts": {name: f"{cut.summary} (on {cut.scope} {cut.over})" for name, cut in CUTS.items()},
        "areas": {name: summary for name, (_, summary) in AREAS.items()},
    }
    if as_json:
        listed = {kind: [{"name": n, "summary": s} for n, s in entries.items()] for kind, entries in offered.items()}
        return out_json({"instances": instances} | listed)
    rows = [
        (i["name"], i["boxes"], i["flows"], f"{i['fill']:.0%}", i["source"].partition(", with")[0]) for i in instances
    ]
    out(table([("INSTANCES", "boxes", "flows", "fill", "source"), *rows], "<>>><"))
    for kind, entries in offered.items():
        out("\n" + table([(kind.upper(), ""), *entries.items()], "<<"))
