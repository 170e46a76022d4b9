"""`export`: a model file, and if asked a start and priorities for it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from flpgen.api.cuts import search_cuts
from flpgen.api.modelfile import MAX_NONZEROS, ModelFile, pick_format
from flpgen.errors import InputError, note
from flpgen.files import StrPath, guard, recording_inputs, write_bytes, write_each
from flpgen.formulations.options import Options
from flpgen.milp.start import SPELLINGS
from flpgen.milp.text import Progress
from flpgen.problem.frontage import note_frontage_shortage
from flpgen.problem.instance import Instance
from flpgen.readers.given import Source, as_instance
from flpgen.runtime.cores import job_count
from flpgen.values import pick

if TYPE_CHECKING:
    from flpgen.formulations.moves import MoveRows
    from flpgen.layout.placed import Layout
    from flpgen.layout.result import Result


def export(
    instance: Source,
    output: StrPath | BinaryIO,
    options: Options | None = None,
    *,
    format: str | None = None,
    start: StrPath | None = None,
    solver: str = "highs",
    start_from: Layout | Result | None = None,
    seed: int = 0,
    max_nonzeros: float = MAX_NONZEROS,
    progress: Progress | None = None,
    jobs: int | None = None,
    priorities: StrPath | None = None,
    subset_progress: Progress | None = None,
    moves: int | None = None,
) -> Layout | None:
    """Write the model to a binary stream, or to a path whose suffix picks the format.

    With `start`, also write a feasible solution there, spelt for `solver`, and return its layout. It is
    made from `start_from`, or else by a search with `seed`, whose result does not depend on its `jobs` threads.
    If none is found, the model is still written. With `priorities`, write branching priorities for `solver` there.
    `progress` follows the writing, and `subset_progress` the search for spread and subset cuts before it.
    With `moves`, the model keeps all but so many boxes at their rectangles in `start_from`.
    """
    pick_format(output, format)
    with recording_inputs() as inputs:
        instance = as_instance(instance)
    jobs, outputs = job_count(jobs), Outputs(output, format, start, priorities, pick(solver, SPELLINGS, "--solver"))
    outputs.check(inputs, options or Options(), start_from if moves is None else None)
    rows = move_rows(instance, options or Options(), start_from, moves)
    if not rows or rows.limit.is_narrowing:
        note_frontage_shortage(instance)
    file = ModelFile(instance, options, max_nonzeros, partial(search_cuts, jobs=jobs, progress=subset_progress), rows)
    file.note_scaling()
    found = None if start is None else _start(file, start, outputs.solver, start_from, seed, jobs)
    outputs.write(file, found[1] if found else None, progress)
    return found[0] if found else None


def move_rows(
    instance: Instance, options: Options, today: Layout | Result | None, moves: int | None
) -> MoveRows | None:
    """Refuses a number of moves that cannot mend today's layout, as its model would have no solution."""
    if moves is None:
        return None
    from flpgen.formulations.move_limit import MoveLimit, check_moves
    from flpgen.formulations.moves import MoveRows
    from flpgen.layout.result import layout_of

    check_moves(moves, today is not None)
    assert today is not None
    limit = MoveLimit(instance.with_aspect(options.aspect), layout_of(today), moves, options.area_tol)
    if cause := limit.why_too_few():
        raise InputError(cause, "--moves")
    return MoveRows(limit)


class Outputs(NamedTuple):
    """Where a model, its start and its priorities go, and for which solver those two are spelt."""

    model: StrPath | BinaryIO
    format: str | None
    start: StrPath | None
    priorities: StrPath | None
    solver: str

    def check(self, inputs: Iterable[StrPath], options: Options, start_from: Layout | Result | None) -> None:
        guard(inputs, {"--output": self.model, "--start": self.start, "--priorities": self.priorities})
        if start_from is not None and self.start is None:
            raise InputError(
                "there is no file to write it to; add --start FILE, or limit the moves from it with --moves",
                "--start-from",
            )
        if self.priorities is not None:
            _check_priorities(self.solver, options)

    def write(self, file: ModelFile, start: bytes | None, progress: Progress | None = None) -> None:
        beside = []
        if self.priorities is not None:
            beside.append(partial(write_bytes, self.priorities, file.priorities(self.solver)))
        if self.start is not None and start is not None:
            beside.append(partial(write_bytes, self.start, start))
        write_model = partial(file.write, self.model, self.format, progress)
        if isinstance(self.model, str | os.PathLike):
            # If the model is interrupted, the others stay as they were.
            write_each(write_model, *beside)
        else:
            # A solver at the end of a pipe needs the others before the model ends.
            write_each(*beside, write_model)


def _check_priorities(solver: str, options: Options) -> None:
    from flpgen.milp.priorities import SPELLINGS as PRIORITY_SPELLINGS

    if solver not in PRIORITY_SPELLINGS:
        cure = f"give --solver and one of {', '.join(PRIORITY_SPELLINGS)}"
        if solver == "scip":
            cure += ", or let `flpgen solve --solver scip` set them"
        raise InputError(f"{solver} reads no file of priorities; {cure}", "--priorities")
    if options.relax:
        raise InputError("a relaxation has no binaries to branch on; drop this or --relax", "--priorities")


def _start(
    file: ModelFile, path: StrPath, solver: str, own: Layout | Result | None, seed: int, jobs: int
) -> tuple[Layout, bytes] | None:
    from flpgen.api.starts import start_layout, start_text
    from flpgen.builtin.likely_causes import likely_cause
    from flpgen.layout.result import layout_of

    layout = start_layout(file, None if own is None else layout_of(own), seed, jobs)
    if layout and (text := start_text(file, layout, solver)):
        return layout, text
    cause = "the layout that was found breaks a row of this model" if layout else likely_cause(file.instance)
    note(f"no start was found, so {os.fspath(path)} was not written; {cause}")
    return None
