"""Finding what a user means by a name."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Sequence

from flpgen.errors import InputError, quote, suggest
from flpgen.text.decoding import fold

#: A spreadsheet keeps a text that starts with this as it is.
TEXT_MARK = "'"
#: A whole number that a spreadsheet shows, and saves, with the same digits.
_WHOLE = re.compile(r"0|[1-9][0-9]{0,8}")
#: Names that start with a letter and are still not taken for text: truth values, and dates such as `SEPT2`.
_VALUE = re.compile(
    r"true|false|wahr|falsch|vrai|faux|verdadero|falso"
    r"|(jan|f[eé][bv]|m[aä]?r[sz]?|a[bpv]r|ma[iy]|ju[nl]|aug|sept?|o[ck]t|nov|d[eé][cz])"
    r"(uary?|ruary?|ch|il|e|i|y|ust|ember|ober)?[\W\d]*\d.*",
    re.IGNORECASE | re.DOTALL,
)


def marked(name: str) -> str:
    """Marked as text if a spreadsheet could take it for a formula, number or date."""
    is_safe = _WHOLE.fullmatch(name) or (name[:1].isalpha() and not _VALUE.fullmatch(name))
    return name if is_safe else TEXT_MARK + name


def unmarked(label: str) -> str:
    """The name that `marked` turns into this label. Any other apostrophe, as in `'t Hoekje`, belongs to the name."""
    name = label.removeprefix(TEXT_MARK)
    return name if name and marked(name) == label else label


def is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] == '"'


def unquoted(text: str) -> str:
    """A name as it is meant. Within double quotes it is spelt as in JSON."""
    try:
        return str(json.loads(text)) if is_quoted(text) else text
    except ValueError:
        return text


class Labels:
    """Finds a box by its exact name or else, if only one fits, regardless of letter case, spacing and a text mark."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name.strip(): k for k, name in enumerate(names)}
        self._folded = defaultdict(list)
        for k, name in enumerate(names):
            self._folded[fold(name)].append(k)
        for k, name in enumerate(names):
            self.alias(marked(name), k)
            self.alias(unmarked(name), k)

    def get(self, label: str) -> int | None:
        if label in self._exact:
            return self._exact[label]
        near = self._folded.get(fold(label), [])
        return near[0] if len(near) == 1 else self._exact.get(label.strip())

    def alias(self, label: str, box: int) -> None:
        self._folded.setdefault(fold(label), [box])

    def find(self, label: str, place: str) -> int:
        if (found := self.get(label)) is None:
            kind = "ambiguous" if fold(label) in self._folded else "unknown"
            raise InputError(f"{kind} box {quote(label)}; {suggest(label, self._exact)}", place)
        return found
