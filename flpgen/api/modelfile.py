"""A model as a file: its header, its size limit, its format and its destination."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, BinaryIO

from flpgen._version import __version__
from flpgen.api.cuts import search_cuts
from flpgen.api.size_limit import formulate_within
from flpgen.errors import InputError, note
from flpgen.files import StrPath, gzipped, replacing
from flpgen.formulations.found_cuts import FoundCut, add_found_cuts
from flpgen.formulations.options import Options
from flpgen.milp.lp import write_lp
from flpgen.milp.mps import write_mps
from flpgen.milp.text import Progress
from flpgen.problem.instance import Instance
from flpgen.problem.single_row import longest_row
from flpgen.values import pick

if TYPE_CHECKING:
    from flpgen.formulations.moves import MoveRows

MAX_NONZEROS = 100_000_000
WRITERS = {"mps": write_mps, "lp": write_lp}
_WIDTH = 100


class ModelFile:
    """One instance under one set of options, checked against the size limit and ready to write.

    `find_cuts` gives the subset and spread cuts, if the options ask for any. `moves` narrows the problem.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options | None,
        max_nonzeros: float = MAX_NONZEROS,
        find_cuts: Callable[[Instance, Options], list[FoundCut]] = search_cuts,
        moves: MoveRows | None = None,
    ) -> None:
        self.asked, self.given, self.moves = options or Options(), instance, moves
        self.instance = instance.with_aspect(self.asked.aspect)
        self.options = moves.resolve(self.asked) if moves else self.asked.resolve(self.instance)
        self.variables = formulate_within(self.instance, self.asked, self.options, max_nonzeros, moves)
        self.model = self.variables.model
        self.found_cuts = find_cuts(self.instance, self.options) if self.options.has_found_cuts else []
        add_found_cuts(self.variables, self.found_cuts)

    def header(self) -> list[str]:
        """Comment lines that say how to make the file again."""
        length, cost = self.variables.units
        lines = [f"flpgen {__version__}", f"instance: {_escaped(self.given.name)}", f"sha256: {self.given.digest}"]
        if not (self.asked.formulation or self.asked.codes):
            lines.append(f"approach: {self.asked.approach or 'auto'}")
        if any(cut == "between" for cut, _ in self.options.scoped_cuts()):
            row = longest_row(self.instance)
            lines.append(f"single row: {len(row.boxes)} boxes along {'xy'[row.axis]}" if row else "single row: none")
        flags = [""]
        for flag in self.options.flags():
            if flags[-1] and len(flags[-1] + flag) > _WIDTH:
                flags.append("")
            flags[-1] += " " + flag
        lines += [f"options:{line}" for line in flags]
        if self.moves:
            figures = repr([box[1:] for box in self.moves.limit.today.boxes]).encode()
            lines += [f"moves: {self.moves.limit.most}", f"today's sha256: {hashlib.sha256(figures).hexdigest()}"]
        if (length, cost) != (1, 1):
            lines.append(
                f"scaled: multiply lengths by {length:g} and the objective by {cost:g} for the instance's units"
            )
        boxes, terminals = self.instance.boxes, self.instance.terminals
        lines += [f"box {k}: {_escaped(box.name)}" for k, box in enumerate(boxes, 1)]
        return lines + [
            f"terminal {k}: {_escaped(terminal.name)}" for k, terminal in enumerate(terminals, len(boxes) + 1)
        ]

    def chunks(self, format: str, compress: bool = False, progress: Progress | None = None) -> Iterator[bytes]:
        text = WRITERS[format](self.model, self.header(), progress or (lambda done, total: None))
        return gzipped(text) if compress else text

    def write(self, output: StrPath | BinaryIO, format: str | None = None, progress: Progress | None = None) -> None:
        chunks = self.chunks(*pick_format(output, format), progress)
        if isinstance(output, str | os.PathLike):
            with replacing(output) as stream:
                stream.writelines(chunks)
        else:
            output.writelines(chunks)
            output.flush()

    def priorities(self, solver: str) -> bytes:
        """Each binary has the turn of the later of its boxes in the tree's order."""
        from flpgen.exact.order import ranks
        from flpgen.milp.priorities import write_priorities

        return write_priorities(self.model, ranks(self.instance), solver)

    def note_scaling(self) -> None:
        length, cost = self.variables.units
        if (length, cost) != (1, 1):
            note(
                f"the file is rescaled for solvers' sake: multiply its lengths by {length:g} and its objective "
                f"by {cost:g}, or let `flpgen check` do it"
            )


def pick_format(output: StrPath | BinaryIO, format: str | None) -> tuple[str, bool]:
    """The format and whether to compress, from the suffix and the option, which must agree."""
    format = None if format is None else pick(format, WRITERS, "--format")
    if not isinstance(output, str | os.PathLike):
        return format or "mps", False
    path = os.fspath(output)
    name = path.lower().removesuffix(".gz")
    by_suffix = next((known for known in WRITERS if name.endswith(f".{known}")), None)
    if by_suffix and format and by_suffix != format:
        raise InputError(f"the suffix says {by_suffix} but --format says {format}; drop one", file=path)
    is_device = os.path.exists(path) and not os.path.isfile(path)
    if not (by_suffix or format or is_device):
        raise InputError("unknown suffix; end the name in .mps, .lp, .mps.gz or .lp.gz, or give --format", file=path)
    return by_suffix or format or "mps", path.lower().endswith(".gz")


def _escaped(text: str) -> str:
    """Users' text as a short line of printable ASCII: CBC refuses or crashes on long comments."""
    text = text[: _WIDTH + 1]
    shown = text
    while len(escaped := json.dumps(shown).replace("\x7f", "\\u007f")) > _WIDTH:
        shown = shown[:-1]
    return escaped if shown == text else escaped + "..."
