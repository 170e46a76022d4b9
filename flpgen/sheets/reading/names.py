"""Which boxes, gates or places a label in a cell means."""

from __future__ import annotations

import re

from flpgen.errors import InputError
from flpgen.text.labels import Labels
from flpgen.text.sheets import Row, Sheet

#: What may part the names in one cell, the surest first. A name may hold the later ones itself.
_SEPARATORS = (";", r"\n", r"-+>|=>|[>→⇒➔]", ",", r"\s[-–—/|+&]\s")
_ANY_SEPARATOR = re.compile(r"([\s;,>=→⇒➔/|+&–—-]+)")
#: A name is taken to have at most so many words.
_LONGEST_NAME = 12


class Names:
    """The labels, numbered in order. `members` has each one's positions in the instance: several, if it has copies."""

    def __init__(self, labels: list[str], members: list[list[int]]) -> None:
        self.labels, self.members, self.index = labels, members, Labels(labels)

    def one(self, sheet: Sheet, row: Row, column: int) -> int:
        if not row.text(column):
            raise InputError("the department is missing; name it")
        return self.index.find(row.text(column), "")

    def several(self, sheet: Sheet, row: Row, column: int) -> list[int]:
        return self.listed(row.text(column))

    def listed(self, text: str) -> list[int]:
        return [self.index.find(label, "") for label in parted(text, self.index)]

    def positions(self, labels: list[int]) -> list[int]:
        return [position for label in labels for position in self.members[label]]


def parted(text: str, known: Labels) -> list[str]:
    """The labels in a text such as `Saw, Lathe` or `Saw - Pre-treatment`, cut so that the fewest are unknown."""
    if not text or known.get(text) is not None:
        return [text]
    ways = [[part.strip() for part in re.split(separator, text) if part.strip()] for separator in _SEPARATORS]
    ways.append(_longest_first(text, known))
    return min(ways, key=lambda parts: (sum(known.get(part) is None for part in parts), len(parts) == 1)) or [text]


def _longest_first(text: str, known: Labels) -> list[str]:
    pieces, parts, start = _ANY_SEPARATOR.split(text), [], 0
    while start < len(pieces):
        ends = range(min(len(pieces), start + 2 * _LONGEST_NAME - 1), start, -2)
        end = next((end for end in ends if known.get("".join(pieces[start:end])) is not None), start + 1)
        parts.append("".join(pieces[start:end]))
        start = end + 1
    return [part for part in parts if part]
