"""The text format of the unequal-area facility layout benchmarks, sparse and full."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flpgen.errors import InputError, note, quote, some, suggest
from flpgen.problem.draft import Draft, matrix_flows, whole_number
from flpgen.problem.instance import EUCLIDEAN, MANHATTAN
from flpgen.problem.parts import Box, Floor, Flow, check_count
from flpgen.text.numbers import Numbers, is_number
from flpgen.values import non_negative

_START = re.compile(
    r"(?<![^\s;])\d[\d.,]{0,14}+[\s;]++((ratio|side)[\s;]|\w++[\s;]++(rectilinear|euclidean))", re.IGNORECASE
)
_DISTANCES = {"rectilinear": MANHATTAN, "euclidean": EUCLIDEAN}


class _Token(NamedTuple):
    text: str
    place: str


def recognises(text: str) -> bool:
    return bool(_START.search(text, 0, 2000))


def read(text: str, name: str, decimal: str | None, drop_fillers: bool = False) -> Draft:
    start = match.start() if (match := _START.search(text, 0, 2000)) else 0
    if text[:start].strip():
        note(f"{name}: left out the text before the number of boxes")
    first_line = text.count("\n", 0, start) + 1
    tokens = []
    for k, line in enumerate(text[start:].split("\n"), first_line):
        if not line.lstrip().startswith("#"):
            place = f"line {k}"
            tokens += [_Token(word, place) for word in line.replace(";", " ").split()]
    if len(tokens) < 7:
        cause = "the header ends early; give N, ratio or side, the distance, a cost, width, height, sparse or full"
        raise InputError(cause, tokens[-1].place if tokens else "")
    numbers = Numbers(name, (token.text for token in tokens), decimal=decimal)
    count = whole_number(*tokens[0])
    check_count(count, tokens[0].place)
    rule = _keyword(tokens[1], "ratio", "side")
    distance = _DISTANCES[_keyword(tokens[2], *_DISTANCES)]
    numbers(*tokens[3])
    draft = Draft(Floor(numbers(*tokens[4]), numbers(*tokens[5])), distance=distance, places={"floor": tokens[4].place})
    full = _keyword(tokens[6], "sparse", "full") == "full"
    body, width = tokens[7:], count + 3 if full else 3
    if len(body) < count * width or (len(body) > count * width if full else len(body) % 3):
        raise _misfit(body or tokens, count, width, full)
    rows = [body[k : k + width] for k in range(0, len(body), width)]
    for row in rows[:count]:
        limit = non_negative(numbers(*row[-1]), row[-1].place) or None
        max_aspect, min_side = (limit, None) if rule == "ratio" else (None, limit)
        draft.add(Box(str(whole_number(*row[0])), numbers(*row[-2]), max_aspect, min_side), row[0].place)
    position: dict[str, int] = {}
    for k, box in enumerate(draft.boxes):
        if position.setdefault(box.name, k) != k:
            cause = f"duplicate box {box.name}; renumber it, or check that the count of {count} boxes is right"
            raise InputError(cause, rows[k][0].place)
    if full:
        draft.flows = matrix_flows(np.array([[_weight(t, numbers) for t in row[1:-2]] for row in rows]), name, True)
    else:
        draft.flows = [Flow(_box(i, position), _box(j, position), _weight(w, numbers)) for i, j, w in rows[count:]]
        _note_counting(draft.flows, name)
    fillers = _fillers(draft)
    listed = some(draft.boxes[k].name for k in fillers)
    if drop_fillers:
        draft.remove(fillers)
        note(f"{name}: left out {len(fillers)} filler(s): {listed}" if fillers else f"{name}: found no fillers to drop")
    elif fillers:
        note(
            f"{name}: kept {len(fillers)} box(es) with no flow and no limit, which look like fillers: {listed}; "
            "`convert --drop-fillers` leaves them out"
        )
    if len(limits := {box.max_aspect for box in draft.boxes}) == 1:
        draft.max_aspect, draft.places["max_aspect"] = limits.pop(), rows[0][-1].place
        draft.boxes = [replace(box, max_aspect=None) for box in draft.boxes]
    return draft


def _fillers(draft: Draft) -> list[int]:
    """The boxes with no flow and no limit, which only fill the floor for the sake of slicing methods."""
    with_flow = {end for i, j, weight in draft.flows if weight for end in (i, j)}
    if not with_flow:
        return []
    unlimited = (k for k, box in enumerate(draft.boxes) if box.max_aspect is None and box.min_side is None)
    return [k for k in unlimited if k not in with_flow]


def _keyword(token: _Token, *known: str) -> str:
    if token.text.lower() not in known:
        raise InputError(f"found {quote(token.text)}; {suggest(token.text, known)}", token.place)
    return token.text.lower()


def _misfit(body: list[_Token], count: int, width: int, full: bool) -> InputError:
    """Point at the first word or odd line, if there is one."""
    lengths: dict[str, int] = {}
    for token in body:
        lengths[token.place] = lengths.get(token.place, 0) + 1
    odd = [token.place for token in body if lengths[token.place] != width or not is_number(token.text)]
    rows = f"id, {count} flows, area, limit" if full else "id, area, limit; then rows of from, to, flow"
    cause = f"the rows do not fit the declared count of {count} boxes ({rows}); mend the count or the row"
    return InputError(cause, odd[0] if odd else body[-1].place)


def _weight(token: _Token, numbers: Numbers) -> float:
    return 0.0 if token.text == "-" else non_negative(numbers(*token), token.place)


def _box(token: _Token, position: dict[str, int]) -> int:
    if (found := position.get(str(whole_number(*token)))) is None:
        cause = f"a flow names the unknown box {token.text}; mend it, or check the count of {len(position)} boxes"
        raise InputError(cause, token.place)
    return found


def _note_counting(flows: list[Flow], name: str) -> None:
    listed = {(i, j) for i, j, weight in flows if weight}
    if any(i == j for i, j in listed):
        note(f"{name}: left out the flows from a box to itself, which cost nothing")
    if any(i < j and (j, i) in listed for i, j in listed):
        note(f"{name}: where both directions of a pair are listed they were added, as in published costs")
