"""The command line: it parses options, calls the public API, and prints."""

from __future__ import annotations

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from types import ModuleType
from typing import Any

import click

from flpgen._version import __version__
from flpgen.cli.terminal import discard_output, flush_output, say
from flpgen.errors import FlpgenError, FlpgenWarning, InputError, SolverError
from flpgen.runtime.interrupts import on_termination

#: Each command's module, which is imported only if the command is used.
_COMMANDS = {
    "export": "models",
    "solve": "layouts",
    "check": "layouts",
    "convert": "instances",
    "generate": "instances",
    "info": "models",
    "list": "models",
    "library": "library",
    "serve": "serve",
}


def _load(module: str) -> ModuleType:
    """Import a command's module, which is most of a small export's time."""
    name = f"flpgen.cli.{module}"
    if name in sys.modules or not gc.isenabled():
        return import_module(name)
    # numpy would start a thread for each core, and flpgen has no matrix product that is worth them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # What an import makes stays, so the collector need never look at it.
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()


class _Main(click.Group):
    """Turns warnings into notes, and errors into messages and exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # An unknown name loads them all, so that click can suggest the nearest.
        for module in [_COMMANDS[cmd_name]] if cmd_name in _COMMANDS else set(_COMMANDS.values()):
            for member in vars(_load(module)).values():
                if isinstance(member, click.Command) and member.name in _COMMANDS:
                    self.add_command(member)
        return self.commands.get(cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        # The collector's last sweeps would take a tenth of a small export's time.
        atexit.register(gc.freeze)
        said: set[str] = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            if str(message) not in said:
                said.add(str(message))
                say(f"note: {message}")

        # As an exception, a termination also removes temporary files and ends the solver.
        ctx.with_resource(on_termination(lambda number, _: sys.exit(128 + number)))
        try:
            with warnings.catch_warnings(action="always", category=FlpgenWarning):
                warnings.showwarning = show
                return super().invoke(ctx)
        except BrokenPipeError:
            discard_output()
            sys.exit(0)
        except KeyboardInterrupt:
            say("interrupted")
            sys.exit(130)
        except MemoryError:
            say("error: out of memory; choose a smaller formulation, or fewer cuts")
            sys.exit(2)
        except (OSError, FlpgenError) as error:
            flush_output()
            # What a solver printed before it failed keeps its lines.
            message = f"error: {error}"
            for line in message.split("\n") if isinstance(error, SolverError) else [message]:
                say(line)
            for other in getattr(error, "__notes__", ()):
                say(f"error: {other}")
            sys.exit(2 if isinstance(error, OSError | InputError) else 1)


@click.group(cls=_Main, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="flpgen", message="%(prog)s %(version)s")
def main() -> None:
    """Mixed-integer models of the floor layout problem, as MPS and LP files for any solver.

    \b
      flpgen export hp -o hp.mps     write a model
      flpgen check hp hp.sol         check what a solver made of it
      flpgen solve m6 --plot m6.svg  or do it all in one step

    Exit codes: 0 done, 1 the answer is no, 2 bad input.
    """
