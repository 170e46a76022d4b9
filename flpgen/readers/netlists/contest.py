"""The one-file netlist of the ICCAD 2023 contest's problem D, in the contest's spelling and in that of a course."""

from __future__ import annotations

import re
from typing import NamedTuple

from flpgen.errors import InputError, note, quote
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Box, Floor, Flow, check_count
from flpgen.readers.netlists.nets import Line, check_declared, lines
from flpgen.text.labels import Labels
from flpgen.text.numbers import Numbers
from flpgen.values import non_negative


class _Section(NamedTuple):
    """A line of a keyword and a count, and then that many rows."""

    keyword: str
    #: The course's keyword, and the word that starts each row under it.
    course_keyword: str
    prefix: str
    row: str


_SOFT = _Section("SOFTMODULE", "NumSoftModules", "SoftModule", "name area")
_FIXED = _Section("FIXEDMODULE", "NumFixedModules", "FixedModule", "name x y width height")
_NETS = _Section("CONNECTION", "NumNets", "Net", "name name weight")
_SECTIONS = {key.lower(): part for part in (_SOFT, _FIXED, _NETS) for key in (part.keyword, part.course_keyword)}
_CHIP = ("chip", "chipsize")


def recognises(text: str) -> bool:
    """By the floor's line and a section of modules, as `Chip` and `Connection` could be a table's departments."""
    of_modules = [key for key, section in _SECTIONS.items() if section is not _NETS]
    return all(
        re.search(rf"^[ \t]*+({'|'.join(keys)})[ \t]++[-+\d]", text[:4000], re.IGNORECASE | re.MULTILINE)
        for keys in (_CHIP, of_modules)
    )


def read(text: str, name: str, decimal: str | None) -> Draft:
    numbers, draft = Numbers(name, text.split(), decimal=decimal), Draft()
    (place, _, words), rows = _parts(text, name)
    if len(words) != 3:
        raise InputError(f"the floor is incomplete; give `{words[0]} width height`", place)
    draft.floor, draft.places["floor"] = Floor(numbers(words[1], place), numbers(words[2], place)), place
    for place, _, (module, area) in rows[_SOFT]:
        draft.add(Box(module, numbers(area, place)), place)
    for place, _, (module, *figures) in rows[_FIXED]:
        x, y, width, height = (numbers(figure, place) for figure in figures)
        draft.add(Box(module, width=width, height=height, x=x, y=y), place)
    check_count(len(draft.boxes), "")
    labels = Labels([box.name for box in draft.boxes])
    for place, _, (first, second, weight) in rows[_NETS]:
        ends = labels.find(first, place), labels.find(second, place)
        draft.flows.append(Flow(*ends, non_negative(numbers(weight, place), place)))
    if rows[_SOFT]:
        note(f"{name}: soft modules are rectangles of any shape unless --aspect gives a limit; the contest's is 2")
    return draft


def _parts(text: str, name: str) -> tuple[Line, dict[_Section, list[Line]]]:
    """The floor's line, and each section's rows without their prefix."""
    chip, section = None, None
    headings: dict[_Section, Line] = {}
    rows: dict[_Section, list[Line]] = {_SOFT: [], _FIXED: [], _NETS: []}
    for line in lines(text, name, (), has_header=False):
        first = line.words[0].lower()
        if first in _SECTIONS and len(line.words) == 2:
            section = _SECTIONS[first]
            if headings.setdefault(section, line) is not line:
                raise InputError(f"duplicate section {quote(line.words[0])}; keep one", line.place)
        elif section:
            rows[section].append(_row(line, section, headings[section]))
        elif chip:
            cause = f"found {quote(' '.join(line.words))}; expected `{_SOFT.keyword} n` or `{_SOFT.course_keyword} n`"
            raise InputError(cause, line.place)
        elif first in _CHIP:
            chip = line
        else:
            note(f"{name}: left out {line.place}, above the header")
    if not chip:
        raise InputError("the floor must come first; start with `CHIP width height`")
    for section, heading in headings.items():
        check_declared(heading._replace(words=heading.words[1:]), len(rows[section]), f"rows `{section.row}`")
    if _NETS not in headings:
        raise InputError(f"there is no line `{_NETS.keyword} n` or `{_NETS.course_keyword} n`; is the file cut off?")
    return chip, rows


def _row(line: Line, section: _Section, heading: Line) -> Line:
    has_prefix = heading.words[0].lower() == section.course_keyword.lower()
    form = f"{section.prefix} {section.row}" if has_prefix else section.row
    if len(line.words) != len(form.split()) or (has_prefix and line.words[0].lower() != section.prefix.lower()):
        raise InputError(f"found {quote(' '.join(line.words))}; expected `{form}`", line.place)
    return line._replace(words=line.words[1:]) if has_prefix else line
