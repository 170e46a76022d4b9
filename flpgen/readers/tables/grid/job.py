"""One reading of some sheets: what the user asked for, and the account of what was taken from where."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from flpgen.errors import InputError, quote, suggest
from flpgen.problem.parts import Floor
from flpgen.readers.tables.language.headings import Told
from flpgen.readers.tables.language.keys import IGNORE, KEYS
from flpgen.readers.tables.language.measures import Stated
from flpgen.text.advice import for_instance
from flpgen.text.decoding import fold
from flpgen.text.numbers import Numbers
from flpgen.text.sheets import Sheet
from flpgen.values import finite, pick, positive

#: A heading that was not found is looked for, misspelt, in this many rows of each sheet.
_SUGGESTED_WITHIN = 50


class Job:
    def __init__(
        self,
        sheets: list[Sheet],
        floor: Floor | None = None,
        columns: Mapping[str, str] | Sequence[str] = (),
        closeness: Mapping[str, float] | str | None = None,
        apart: float | None = None,
    ) -> None:
        self.sheets, self.floor = sheets, floor
        #: The weight of each closeness letter, folded, if the user gave any.
        self.scale = None if closeness is None else _scale(closeness)
        self.apart = None if apart is None else positive(apart, "--apart")
        #: One line for each table that was read, and the units that those tables state.
        self.account: list[tuple[Sheet, str]] = []
        self.units: list[Stated] = []
        self._told: dict[str, list[str]] = defaultdict(list)
        self._found: set[str] = set()
        self._used: set[str] = set()
        for heading, key in _pairs(columns):
            self.tell(heading, key)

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

    def took(self, sheet: Sheet, what: str, texts: Iterable[str]) -> None:
        """Enter a table in the account. `texts` are the headings and titles that it was read by."""
        self.account.append((sheet, what))
        self._used.update(entry for text in texts if (entry := self._entry(sheet, text)))

    def lines(self) -> list[str]:
        """The account, with a line for each sheet."""
        taken = {sheet: [what for other, what in self.account if other is sheet] for sheet in self.sheets}
        return [f"{sheet.name}: {'; '.join(dict.fromkeys(parts))}" for sheet, parts in taken.items() if parts]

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
        self.check_found()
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
        pairs.append((heading, pick(_JSON_KEYS.get(key.lower(), key), KEYS, "--column")))
    return pairs


#: What instance JSON calls some of the keys.
_JSON_KEYS = {"weight": "flow", "adjacent": "next_to", "apart": "apart_from", "clearance": "gap", "blocked": "obstacle"}


def _scale(given: Mapping[str, float] | str) -> dict[str, float]:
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
