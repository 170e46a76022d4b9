"""Telling footnotes, units and the headings of sections from a table's entries."""

from __future__ import annotations

import math
import re
from itertools import pairwise

from flpgen.sheets.guessing.language.words import plain, words
from flpgen.text.sheets import Row

#: A text of this many words is a sentence rather than a name.
_SENTENCE = 4
_NOTE_WORDS = (
    r"notes?|nb|n\.b\.|sources?|remarks?|comments?|date|rev|revision|revised|updated|version|quelle|stand|hinweis|"
    r"(an|be)merkung(en)?|remarque|nota|fuente|fonte|bron|uwaga|примечание|注"
)
#: How a row starts that is no entry even if it has numbers: with a note's first word, or as a statistic.
_NO_ENTRY = re.compile(
    rf"({_NOTE_WORDS})\W*\d*\s*:|"
    r"(average|mean|median|minimum|maximum|durchschnitt|mittelwert|moyenne|promedio)( area)?\W*$"
)
#: How a footnote may start.
_FOOTNOTE = re.compile(rf"[*†‡※]|(\(\d\)|\[\d\]|\d\))\s|[^:]+:$|({_NOTE_WORDS})$")


def has_note_mark(row: Row) -> bool:
    start = plain(row.text(row.filled()[0]))
    return bool(_FOOTNOTE.match(start) or _NO_ENTRY.match(start))


def heads_notes(heading: str) -> bool:
    return bool(re.fullmatch(_NOTE_WORDS, plain(heading)))


def remarks(header: Row, rows: list[Row], labels: list[int], figures: list[int]) -> list[Row]:
    """The rows of a body that look like footnotes, units or the headings of sections, and not like entries."""
    found: list[Row] = []
    with_numbers = (row.position for row in reversed(rows) if any(map(row.has_number, figures)))
    last_entry = next(with_numbers, math.inf)
    for before, row in pairwise([header, *rows]):
        first, *others = row.filled()
        is_apart = row.position > before.position + 1 or (bool(found) and found[-1] is before)
        is_marked = has_note_mark(row)
        if _NO_ENTRY.match(plain(row.text(first))):
            is_remark = True
        elif any(row.has_number(k) or (k != first and row.starts_with_digit(k)) for k in figures):
            is_remark = is_apart and is_marked
        elif is_marked or all(map(row.is_blank, labels)):
            is_remark = True
        elif row.position > last_entry and len(words(row.sentence())) >= _SENTENCE:
            is_remark = is_apart or not others
        else:
            is_remark = not others and (is_apart or bool(row.copies))
        if is_remark:
            found.append(row)
    return found
