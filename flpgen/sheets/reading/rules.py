"""The rules between boxes that rows give: apart, or next to each other."""

from __future__ import annotations

import math
from statistics import fmean
from typing import NamedTuple

from flpgen.errors import note, some
from flpgen.problem.draft import Draft
from flpgen.problem.rules import Adjacent, Apart
from flpgen.sheets.reading import parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.names import Names
from flpgen.sheets.reading.pairs import Link
from flpgen.text.sheets import Row

#: Under `apart_from`, every other box. If a box has this name, it takes more of them.
ALL = "*"


class Demand(NamedTuple):
    """A rule between labels. With no length, an Apart gets the usual gap."""

    kind: type[Apart | Adjacent]
    own: list[int]
    others: list[int] | None
    length: float | None
    cells: Cells
    row: Row
    column: int | None = None


def row_demands(cells: Cells, row: Row, own: list[int], names: Names) -> list[Demand]:
    """What a department's row says of its neighbours."""
    found = []
    gap, contact = (cells.get(row, key, parsing.figure) for key in ("gap", "contact"))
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
    return found


def pair_demand(cells: Cells, row: Row, first: int, second: int) -> Demand | None:
    """What a pair's row says. Without a `rule`, a gap keeps the two apart and a contact joins them."""
    gap, contact = (cells.get(row, key, parsing.figure) for key in ("gap", "contact"))
    rule = cells.get(row, "rule", parsing.rule)
    if rule is None and gap is None and contact is None:
        return None
    is_apart = rule == parsing.APART if rule else gap is not None
    if contact if is_apart else gap:
        cells.refuse("a pair is either next to each other or has a gap; keep one", row)
    return Demand(Apart if is_apart else Adjacent, [first], [second], gap if is_apart else contact, cells, row)


def charted_demands(cells: Cells, links: list[Link]) -> list[Demand]:
    """What a chart of gaps or of rules says. Its two halves may say the same."""
    found: dict[tuple[object, ...], Demand] = {}
    for i, j, row, column in links:
        gap = cells.cell(row, column, parsing.figure) if "gap" in cells.where else None
        rule = cells.cell(row, column, parsing.rule) if "rule" in cells.where else None
        if gap or rule:
            demand = Demand(Adjacent if rule == parsing.NEXT_TO else Apart, [min(i, j)], [max(i, j)], gap, cells, row)
            found.setdefault((min(i, j), max(i, j), gap, rule), demand._replace(column=column))
    return list(found.values())


def add_rules(demands: list[Demand], names: Names, draft: Draft, apart: float | None) -> None:
    usual = apart or math.sqrt(fmean([box.size for box in draft.boxes] or [0.0]))
    dislikes = []
    for kind, own, others, length, cells, row, column in demands:
        boxes, partners = names.positions(own), others and names.positions(others)
        if max(boxes + (partners or [])) >= len(draft.boxes):
            cells.refuse("a rule holds only between boxes, and not for a gate; pin a box there", row, column)
            continue
        if kind is Apart and length is None:
            dislikes.append((" - ".join(draft.boxes[k].name for k in boxes + (partners or [])), cells.sheet.name))
            if apart == 0:
                continue
            length = usual
        draft.locate(f"rules[{len(draft.rules)}]", cells.sheet.place(row, column), cells.sheet.name)
        draft.rules.append(kind(boxes, partners, length))  # type: ignore[arg-type]
    pairs = some(pair for pair, _ in dislikes)
    if dislikes and apart == 0:
        note(f"{dislikes[0][1]}: made no rule to keep {pairs} apart, as --apart is 0")
    elif dislikes:
        own_gap = "the side of a square of the mean area; `convert --apart G` sets another gap, and 0 none"
        note(f"{dislikes[0][1]}: kept {pairs} apart by {usual:.4g}, {'as --apart says' if apart else own_gap}")
    elif apart is not None:
        note("--apart changes nothing, as no pair is to be apart without a gap of its own")
