"""`export`: a model file, and if asked a start for it."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, BinaryIO

from flpgen.cores import job_count
from flpgen.errors import InputError, note
from flpgen.files import StrPath, check_writable, replacing
from flpgen.formulations.options import Options, pick
from flpgen.instance import Instance
from flpgen.milp.start import SPELLINGS
from flpgen.milp.text import Progress
from flpgen.modelfile import MAX_NONZEROS, ModelFile, pick_format

if TYPE_CHECKING:
    from flpgen.layout.placed import Layout


def export(
    instance: Instance,
    output: StrPath | BinaryIO,
    options: Options | None = None,
    *,
    format: str | None = None,
    start: StrPath | None = None,
    solver: str = "highs",
    start_from: Layout | None = None,
    seed: int = 0,
    max_nonzeros: float = MAX_NONZEROS,
    progress: Progress | None = None,
    jobs: int | None = None,
) -> Layout | None:
    """Write the model to a binary stream, or to a path whose suffix picks the format.

    With `start`, also write a feasible solution there, spelt for `solver`, and return its layout. It is
    made from `start_from`, or else by a search with `seed`, whose result does not depend on its `jobs` threads.
    If none is found, the model is still written.
    """
    pick_format(output, format)
    solver, jobs = pick(solver, SPELLINGS, "--solver"), job_count(jobs)
    paths = [path for path in (output, start) if isinstance(path, str | os.PathLike)]
    for path in paths:
        check_writable(path)
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("the model and its start would overwrite each other; name two files", "--start")
    if start_from is not None and start is None:
        raise InputError("there is no file to write it to; add --start FILE", "--start-from")
    file = ModelFile(instance, options, max_nonzeros)
    file.note_scaling()
    if start is None:
        file.write(output, format, progress)
        return None
    from flpgen.search.causes import likely_cause
    from flpgen.starts import start_layout, start_text

    layout = start_layout(file, start_from, seed, jobs)
    if layout is None or (text := start_text(file, layout, solver)) is None:
        cause = (
            likely_cause(file.instance) if layout is None else "the layout that was found breaks a row of this model"
        )
        note(f"no start was found, so {os.fspath(start)} was not written; {cause}")
        file.write(output, format, progress)
        return None
    # The start is in place before the model ends, since a solver at the end of a pipe opens it next.
    with replacing(start) as stream:
        stream.write(text)
        if len(paths) == 2:
            file.write(output, format, progress)
    if len(paths) == 1:
        file.write(output, format, progress)
    return layout
