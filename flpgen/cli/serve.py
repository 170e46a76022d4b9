"""The command that opens a plant in the browser."""

from __future__ import annotations

import os
from importlib.util import find_spec
from typing import Any

import click

from flpgen.cli import options
from flpgen.cli.help import Command
from flpgen.cli.instances import convert, parse_floor
from flpgen.cli.terminal import out, say
from flpgen.errors import InputError
from flpgen.values import finite, positive

#: `convert`'s arguments that say nothing of how to read.
_NOT_READING = ("files", "output", "workbook", "save_mapping")


@click.command(
    cls=Command,
    params=[parameter for parameter in convert.params if parameter.name not in _NOT_READING],
    sections={heading: flags.replace("--save-mapping", "") for heading, flags in vars(convert)["sections"].items()},
)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@options.start_from
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="0 for any free one.  [default: 8642, or any]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(files: tuple[str, ...], start_from: str | None, port: int | None, no_browser: bool, **given: Any) -> None:
    """Open a plant in the browser: see what was read, drag, pin and solve again.

    \b
      flpgen serve
      flpgen serve plant.xlsx
      flpgen serve plant.json --start-from today.json

    It reads what `convert` reads, and never writes to those files. Your work is saved as you go, in
    ~/.local/state/flpgen or in $FLPGEN_STATE_DIR, and the same command finds it again. Ctrl-C ends the server.
    """
    if not (find_spec("starlette") and find_spec("uvicorn")):
        cure = 'run `pip install starlette uvicorn`, or `pip install ".[web]"` in a clone of flpgen'
        raise InputError(f"the page needs the extra `web`, which is not installed; {cure}")
    from flpgen.web import inputs, notes, server, store, works

    choices = {key: value for key, value in given.items() if value is not None and value is not False and value != ()}
    if not files and (choices or start_from):
        raise click.UsageError("these options say how to read a plant; name its files too")
    for key, value in choices.items():
        if isinstance(value, float):
            finite(value, f"--{key}")
    if "floor" in choices:
        choices["floor"] = [positive(side, "--floor") for side in parse_floor(choices["floor"], given["decimal"])]
    notes.divert()
    with server.listen(port) as listener:
        saved, current = store.Store(store.state_folder()), None
        if files:
            found = inputs.from_command(files, start_from, choices)
            places = [os.path.realpath(file) if os.path.isfile(file) else file for file in files]
            identity = (
                [works.COMMAND, *sorted(places)] if "-" not in files else [str(file.entry) for file in found.files]
            )
            current = works.open_work(saved, identity, found)

        def announce(address: str) -> None:
            out(address + "\n")
            for notice in current["notices"] if current else ():
                say(f"note: {notice}")
            say(f"Open this address in a browser. Your work is saved in {saved.root.parent}. Ctrl-C ends the server.")

        server.run(listener, saved, current["id"] if current else None, not no_browser, announce)
