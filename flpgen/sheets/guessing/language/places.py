"""What a type, a title or a name says that a place is.

Workbooks that list no aisles keep their meaning from before instances had any: a column is an obstacle there, and the
words for aisles, docks and kept-clear places count only in a table that is not understood without them.
"""

from __future__ import annotations

from flpgen.sheets.guessing.language.headings import Told
from flpgen.sheets.guessing.language.words import concepts, plain, words

#: The type that each key of `--column` gives. The key `aisle` is the clearance.
TOLD_TYPES = {"obstacle": "obstacle", "gate": "gate", "aisles": "aisle", "pillars": "pillar"}

_WORDS = {
    "aisle": "lane lanes roadway roadways driveway driveways hallway hallways passage passages hauptgang nebengang "
    "quergang fahrgasse verkehrsweg verkehrswege fahrwege transportweg transportwege",
    "gate": "dock docks rampe rampen laderampe quai quais muelle muelles",
    "pillar": "column columns pillar pillars post posts stanchion stanchions stütze stützen hallenstütze hallenstützen "
    "säule säulen pfeiler poteau poteaux pilier piliers columna columnas pilar pilares pilastro pilastri kolom "
    "kolommen słup słupy колонны 柱",
    "obstacle": "reserved freihalten keepout",
}
_TYPE_OF = {plain(word): kind for kind, listed in _WORDS.items() for word in listed.split()}
_KEPT_CLEAR = ("keep clear", "keep free", "keep out", "no go")


def told_type(text: str) -> str | None:
    return next((TOLD_TYPES[key] for key in text.keys if key in TOLD_TYPES), None) if isinstance(text, Told) else None


def kind(text: str) -> str | None:
    """A gate or an obstacle, or what `--column` says. None for a department."""
    return told_type(text) or next((topic for topic in ("obstacle", "gate") if topic in concepts(text)), None)


def finer_kind(text: str) -> str | None:
    """The same, but it may also be an aisle or a pillar, if the text speaks of no other place."""
    spelt = words(text)
    found = {_TYPE_OF.get(word) or kind(word) or ("aisle" if "aisle" in concepts(word) else None) for word in spelt}
    found |= {"obstacle"} if any(phrase in " ".join(spelt) for phrase in _KEPT_CLEAR) else set()
    found -= {None}
    return told_type(text) or (found.pop() if len(found) == 1 else kind(text))
