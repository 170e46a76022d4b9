"""The rules that rows give between boxes, or from a box to a place: apart, next to each other, or near."""

from __future__ import annotations

import math
from statistics import fmean
from typing import NamedTuple

from flpgen.errors import note, some
from flpgen.problem.draft import Draft
from flpgen.problem.rules import Adjacent, Apart, Near, Rule
from flpgen.sheets.reading import parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.names import Names
from flpgen.sheets.reading.pairs import Link
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

#: Under `apart_from`, every other box. If a box has this name, it takes more of them.
ALL = "*"


class Demand(NamedTuple):
    """A rule between labels. With no length, an Apart gets the usual gap."""

    kind: type[Rule]
    own: list[int]
    others: list[int] | None
    length: float | None
    cells: Cells
    row: Row
    column: int | None = None


def row_demands(cells: Cells, row: Row, own: list[int], names: Names) -> list[Demand]:
    """What a department's row says of its neighbours."""
    found = []
    gap, contact, max_gap = _lengths(cells, row)
    text = cells.label(row, "apart_from")
    if not cells.has(row, "apart_from") or (not text.strip(ALL) and names.index.get(text) is None):
        if gap or cells.has(row, "apart_from"):
            found.append(Demand(Apart, own, None, gap, cells, row))
    elif others := cells.get(row, "apart_from", names.several):
        found.append(Demand(Apart, own, others, gap, cells, row))
    if others := cells.get(row, "next_to", names.several):
        found.append(Demand(Adjacent, own, others, contact, cells, row))
    elif contact is not None and not cells.has(row, "next_to"):
        cells.refuse("there is a contact, but nothing to be next to; name it", row, cells.where["contact"])
    if others := cells.get(row, "near", names.several):
        found += _near(cells, row, own, others, max_gap)
    elif max_gap is not None and not cells.has(row, "near"):
        cells.refuse("there is a greatest gap, but nothing to be near; name it", row, cells.where["max_gap"])
    return found


def _lengths(cells: Cells, row: Row) -> list[float | None]:
    return [cells.get(row, key, parsing.figure) for key in ("gap", "contact", "max_gap")]


def _near(cells: Cells, row: Row, own: list[int], others: list[int], gap: float | None) -> list[Demand]:
    if gap is None:
        cells.refuse("this does not say how near; give the greatest gap, as under `Max gap`, or say `next to`", row)
    return [] if gap is None else [Demand(Near, own, others, gap, cells, row)]


def pair_demands(cells: Cells, row: Row, first: int, second: int, is_needed: bool = True) -> list[Demand]:
    """What a pair's row says. Without a `rule`, each length gives its own. For `near`, a lone gap is the greatest."""
    gap, contact, max_gap = _lengths(cells, row)
    rule = cells.get(row, "rule", parsing.rule)
    if rule and parsing.walls_of(rule):
        cells.refuse("a wall is a rule for one department, in a table of rules; name no other", row, cells.where["to"])
        return []
    if rule == parsing.NEAR and "max_gap" not in cells.where:
        gap, max_gap = None, gap
    is_apart = rule == parsing.APART or (gap is not None and rule != parsing.NEXT_TO)
    is_near = rule == parsing.NEAR or max_gap is not None
    is_adjacent = rule == parsing.NEXT_TO or (contact is not None and not is_apart and not is_near)
    if (gap or max_gap) if is_adjacent else contact:
        cells.refuse("a pair is either next to each other or has a gap; keep one", row)
    if rule == parsing.APART and is_near and gap is None:
        cells.refuse("the pair is to be apart, but has only a greatest gap; give the least one too", row)
        return []
    if is_needed and not (is_apart or is_near or is_adjacent):
        cells.refuse("the pair has no rule; give one, or remove the row", row)
    if is_adjacent:
        return [Demand(Adjacent, [first], [second], contact, cells, row)]
    found = [Demand(Apart, [first], [second], gap, cells, row)] if is_apart else []
    return found + (_near(cells, row, [first], [second], max_gap) if is_near else [])


def check_blank_rules(cells: Cells) -> None:
    """Once the column of gaps holds a greatest one, only a row's rule says which its gap is."""
    if "max_gap" not in cells.where and any(fold(cells.label(row, "rule")) == parsing.NEAR for row in cells.rows):
        for row in [row for row in cells.rows if cells.has(row, "gap") and not cells.has(row, "rule")]:
            cause = "the rule is missing, so the gap may be the least or the greatest; say `apart` or `near`"
            cells.refuse(cause, row, cells.where["rule"])


def column_on_a_wall(cells: Cells, row: Row) -> int | None:
    """If a row among pairs has only one end, and puts that on a wall, its column."""
    ends = [cells.where[end] for end in ("from", "to") if cells.has(row, end)]
    if len(ends) != 1 or not parsing.walls_of(fold(cells.label(row, "rule"))):
        return None
    if any(_lengths(cells, row)):
        cells.refuse("a box lies on its wall with a whole side, and at no distance; remove the length", row)
    return ends[0]


def charted_demands(cells: Cells, links: list[Link]) -> list[Demand]:
    """What a chart of gaps or of rules says. Its two halves may say the same."""
    found: dict[tuple[object, ...], Demand] = {}
    for i, j, row, column in links:
        gap = cells.cell(row, column, parsing.figure) if "gap" in cells.where else None
        rule = cells.cell(row, column, parsing.rule) if "rule" in cells.where else None
        if rule not in (None, parsing.APART, parsing.NEXT_TO):
            cells.refuse("a chart holds only `apart` and `next to`; give this rule in a list", row, column)
        elif gap or rule:
            demand = Demand(Adjacent if rule == parsing.NEXT_TO else Apart, [min(i, j)], [max(i, j)], gap, cells, row)
            found.setdefault((min(i, j), max(i, j), gap, rule), demand._replace(column=column))
    return list(found.values())


def add_rules(demands: list[Demand], names: Names, places: list[str], draft: Draft, apart: float | None) -> None:
    """`places` are the names of the positions after the boxes'."""
    count, everything = len(draft.boxes), [*(box.name for box in draft.boxes), *places]
    usual = apart or math.sqrt(fmean([box.size for box in draft.boxes] or [0.0]))
    dislikes = []
    for kind, own, others, length, cells, row, column in demands:
        boxes, partners = names.positions(own), others and names.positions(others)
        if max(boxes) >= count and partners:
            boxes, partners = partners, boxes  # Each rule holds both ways, and an instance has the places second.
        if max(boxes) >= count:
            cells.refuse("a rule needs departments on one side, and gates or places only on the other", row, column)
            continue
        if kind is Apart and length is None:
            dislikes.append((" - ".join(everything[k] for k in boxes + (partners or [])), cells.sheet.name))
            if apart == 0:
                continue
            length = usual
        draft.locate(f"rules[{len(draft.rules)}]", cells.sheet.place(row, column), cells.sheet.name)
        ends = [k if k < count else everything[k] for k in partners or ()] or None
        draft.rules.append(kind(boxes, ends, length))  # type: ignore[arg-type]
    pairs = some(pair for pair, _ in dislikes)
    if dislikes and apart == 0:
        note(f"{dislikes[0][1]}: made no rule to keep {pairs} apart, as --apart is 0")
    elif dislikes:
        own_gap = "the side of a square of the mean area; `convert --apart G` sets another gap, and 0 none"
        note(f"{dislikes[0][1]}: kept {pairs} apart by {usual:.4g}, {'as --apart says' if apart else own_gap}")
    elif apart is not None:
        note("--apart changes nothing, as no pair is to be apart without a gap of its own")
