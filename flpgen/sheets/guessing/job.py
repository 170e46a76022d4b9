"""One guess at some sheets: what the user said of them, and the tables and doubts that have come up so far."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from flpgen.errors import InputError, quote, suggest
from flpgen.problem.parts import Floor
from flpgen.sheets.guessing.language.headings import Told
from flpgen.sheets.guessing.language.keys import TOLD_KEYS
from flpgen.sheets.guessing.language.measures import Stated
from flpgen.sheets.keys import IGNORE
from flpgen.text.advice import for_instance
from flpgen.text.decoding import fold
from flpgen.text.sheets import Sheet
from flpgen.values import pick

#: A heading that was not found is looked for, misspelt, in this many rows of each sheet.
_SUGGESTED_WITHIN = 50
#: What instance JSON calls some of the keys.
_JSON_KEYS = {"weight": "flow", "adjacent": "next_to", "apart": "apart_from", "clearance": "gap", "blocked": "obstacle"}


class Job:
    def __init__(
        self,
        sheets: list[Sheet],
        columns: Mapping[str, str] | Sequence[str] = (),
        floor: Floor | None = None,
        scale: dict[str, float] | None = None,
        apart: float | None = None,
    ) -> None:
        """The last four are --column, --floor, --closeness and --apart."""
        self.sheets, self.floor, self.scale, self.apart = sheets, floor, scale, apart
        #: The mapping's tables, each with the part of a sheet that it was made from, and the units that they state.
        self.proposed: list[tuple[object, dict[str, Any]]] = []
        self.units: list[Stated] = []
        #: Why the mapping must not be read. The guess goes on after a doubt, so that the user has less to fill in.
        self.doubts: list[InputError] = []
        #: Whether the sheets list aisles, or say which boxes span pillars. Only then is a column taken as a pillar.
        self.knows_aisles = False
        self._told: dict[str, list[str]] = defaultdict(list)
        self._found: set[str] = set()
        self._used: set[str] = set()
        for heading, key in _pairs(columns):
            self.tell(heading, key)

    @contextmanager
    def doubting(self, file: str = "") -> Iterator[None]:
        """An error gives up what the block was guessing, and becomes a doubt."""
        try:
            yield
        except InputError as error:
            error.file = error.file or file
            self.doubts.append(error)

    @cached_property
    def labels(self) -> set[object]:
        """The texts that stand beside a figure somewhere, as the departments' names do."""
        rows = (row for sheet in self.sheets for row in sheet.rows if any(map(row.has_number, row.filled())))
        return {cell for row in rows for cell in row.cells}

    def tell(self, heading: str, key: str) -> None:
        """Give every cell and sheet with this text the meaning. `Sheet!Heading` holds on one sheet only."""
        self._told[fold(heading)].append(key)
        for sheet in self.sheets:
            for row in sheet.rows:
                row.cells[:] = [self.marked(sheet, cell) if isinstance(cell, str) else cell for cell in row.cells]
            # In `trips.csv`, `Trips` means the column.
            if not any(
                isinstance(cell, Told) and fold(cell) == fold(sheet.caption) for row in sheet.rows for cell in row.cells
            ):
                sheet.caption = self.marked(sheet, sheet.caption)

    def _entry(self, sheet: Sheet, text: str) -> str | None:
        spellings = (fold(f"{sheet.caption}!{text}"), fold(text)) if self._told and text else ()
        return next((spelling for spelling in spellings if spelling in self._told), None)

    def marked(self, sheet: Sheet, text: str) -> str:
        if (entry := self._entry(sheet, text)) is None:
            return text
        self._found.add(entry)
        told = Told(text)
        told.keys = tuple(self._told[entry])
        return told

    def used(self, sheet: Sheet, texts: Iterable[str]) -> None:
        """Record the headings and titles that a table was known by."""
        self._used.update(entry for text in texts if (entry := self._entry(sheet, text)))

    def flag(self, sheet: Sheet, heading: str, key: str) -> str:
        if any(heading in row.cells for other in self.sheets if other is not sheet for row in other.rows):
            heading = f"{sheet.caption}!{heading}"
        return f'`{for_instance("convert", "check")} --column "{" ".join(heading.split())}={key}"`'

    def offer(self, sheet: Sheet, heading: str, keys: Iterable[str]) -> str:
        """The cure for a heading or title that is not understood."""
        *others, last = keys
        if not others:
            return f"say so with {self.flag(sheet, heading, last)}"
        return f"say what it is with {self.flag(sheet, heading, 'KEY')}, where KEY is {', '.join(others)} or {last}"

    def check_found(self) -> None:
        if entry := next((entry for entry in self._told if entry not in self._found), None):
            rows = (row for sheet in self.sheets for row in sheet.rows[:_SUGGESTED_WITHIN])
            texts = [row.text(k) for row in rows for k in row.filled() if not row.has_number(k)]
            raise InputError(f"there is no heading {quote(entry)}; {suggest(entry, texts)}", "--column")

    def check_used(self) -> None:
        """What the user said of a column must not come to nothing."""
        for entry, keys in self._told.items():
            if entry not in self._used and IGNORE not in keys:
                cause = (
                    f"{quote(entry)} was not read as {keys[0]}, as its table cannot have that or lacks another column"
                )
                raise InputError(f"{cause}; give another key, or say what the other columns are", "--column")


def _pairs(columns: Mapping[str, str] | Sequence[str]) -> list[tuple[str, str]]:
    if isinstance(columns, Mapping):
        columns = [f"{heading}={key}" for heading, key in columns.items()]
    pairs = []
    for text in [columns] if isinstance(columns, str) else columns:
        heading, _, key = text.rpartition("=")
        if not heading.strip():
            raise InputError(f'found {quote(text)}; give a heading and a key, as in "Superficie=area"', "--column")
        key = re.sub(r"[\s-]+", "_", key.strip())
        pairs.append((heading, pick(_JSON_KEYS.get(key.lower(), key), TOLD_KEYS, "--column")))
    return pairs
