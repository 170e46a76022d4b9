"""The way of every sheet: take the user's mapping or guess one, and read by it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from collections.abc import Mapping as Dictionary
from contextlib import contextmanager
from typing import Any

from flpgen.errors import InputError, in_file, quote
from flpgen.files import StrPath
from flpgen.problem.draft import Draft
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Floor
from flpgen.sheets import account
from flpgen.sheets.guessing import layouts, proposing
from flpgen.sheets.guessing.job import Job
from flpgen.sheets.mapping import Mapping, parse_mapping, to_json
from flpgen.sheets.reading.errors import Errors
from flpgen.sheets.reading.instances import read_draft
from flpgen.sheets.reading.layouts import Placed, read_boxes
from flpgen.text.decoding import decode, display_name, fold, read_bytes
from flpgen.text.numbers import Numbers
from flpgen.text.sheets import Sheet
from flpgen.values import finite, non_negative

#: What `--column` says.
Told = Dictionary[str, str] | Sequence[str]

_MOST_BYTES = 8 * 2**20
_GUESSED = "the guessed mapping"
_NEXT_STEP = (
    "If the sheets were misread, `convert --save-mapping FILE` writes the guess, to mend and give as `--mapping`"
)
#: `export` reads a layout too, but has no `--column`.
_NEXT_FOR_LAYOUT = (
    'If the table was misread, then in `check` or `solve`, `--column "HEADING=KEY"` says which column is which, '
    "and `--mapping FILE` which cells"
)


def load_mapping(given: StrPath | Dictionary[str, Any] | Mapping) -> Mapping:
    """From its file, or from what JSON would hold."""
    if isinstance(given, Mapping):
        return given
    if isinstance(given, str | os.PathLike):
        with in_file(name := display_name(given)):
            return parse_mapping(decode(read_bytes(given, _MOST_BYTES), name), name)
    with in_file("the mapping"):
        try:
            text = json.dumps(given)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"it is no JSON ({error}); give a path, or a dictionary of lists and texts") from None
        return parse_mapping(text, "the mapping")


def open_instance(
    sheets: list[Sheet],
    mapping: Mapping | None,
    columns: Told = (),
    floor: Floor | None = None,
    closeness: Dictionary[str, float] | str | None = None,
    apart: float | None = None,
    guessed: Callable[[dict[str, Any]], object] | None = None,
) -> tuple[Draft, str]:
    """The draft, and the name of its departments' sheet. `guessed` gets the guess, whatever becomes of it."""
    scale = None if closeness is None else _scale(closeness)
    apart = None if apart is None else non_negative(apart, "--apart")
    if mapping:
        draft, tables = read_draft(sheets, mapping, floor, scale, apart)
    else:
        text = to_json(proposing.guess(job := Job(sheets, columns, floor, scale, apart)))
        if guessed:
            guessed(json.loads(text))
        with _ending(_NEXT_STEP):
            if job.doubts:
                raise Errors(job.doubts, only_first=True)  # The others may follow from the first.
            draft, tables = read_draft(sheets, mapping := parse_mapping(text, _GUESSED), floor, scale, apart)
    draft.account = account.lines(tables, mapping, sheets, draft)
    return draft, draft.files["boxes"]


def open_layout(instance: Instance, sheets: list[Sheet], mapping: Mapping | None, columns: Told = ()) -> list[Placed]:
    if mapping:
        return read_boxes(instance, sheets, mapping)
    with _ending(_NEXT_FOR_LAYOUT):
        document = layouts.guess(instance, Job(sheets, columns))
        return read_boxes(instance, sheets, parse_mapping(to_json(document), _GUESSED))


def faults(error: InputError) -> list[InputError]:
    """All that a failed reading or guess found. The `place` of each is a `Place` if it has a row or a cell."""
    return error.errors if isinstance(error, Errors) else [error]


@contextmanager
def _ending(step: str) -> Iterator[None]:
    """A refusal ends with the next step, unless an option is at fault."""
    try:
        yield
    except InputError as error:
        if getattr(error, "__notes__", None):
            error.__notes__[-1] = f"{error.__notes__[-1].rstrip('.')}. {step}".replace("?. ", "? ")
        elif not error.place.startswith("--"):
            error.cause = f"{error.cause}. {step}".replace("?. ", "? ")
        raise


def _scale(given: Dictionary[str, float] | str) -> dict[str, float]:
    """The weights of `--closeness`, by their folded letters."""
    if isinstance(given, str):
        entries = [entry.partition("=") for entry in re.split(r"[,;]", given)]
        if not all(letter.strip() and value.strip() for letter, _, value in entries):
            raise InputError(f"found {quote(given)}; give each letter its weight, as in A=4,E=3,I=2,O=1", "--closeness")
        numbers = Numbers("the command line", (), decimal=".")
        pairs = [(letter, numbers(value.strip(), "--closeness")) for letter, _, value in entries]
    else:
        pairs = list(given.items())
    scale = {fold(letter): finite(value, "--closeness") for letter, value in pairs}
    if len(scale) < len(pairs):
        raise InputError("a letter is given twice; keep one", "--closeness")
    return scale
