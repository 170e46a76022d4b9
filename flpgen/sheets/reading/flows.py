"""From the tables about pairs to flows, and to the rules that their gaps and dislikes give."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from flpgen.errors import InputError, note, quote
from flpgen.problem.draft import matrix_flows
from flpgen.problem.parts import Flow
from flpgen.problem.rules import Apart
from flpgen.sheets.reading import pairs, parsing
from flpgen.sheets.reading.cells import Cells
from flpgen.sheets.reading.names import Names
from flpgen.sheets.reading.pairs import Link
from flpgen.sheets.reading.rules import Demand, charted_demands, pair_demands
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row, Sheet

#: The weight of each closeness letter, and what gave them.
Scale = tuple[dict[str, float], str]
#: The weight of a pair that must be apart.
_DISLIKE = -1.0


class Flows:
    """Add each table, and then take `flows()`. The flows of several tables add up."""

    def __init__(self, names: Names, departments: list[int], scale: Scale, may_be_negative: bool) -> None:
        self._names, self._departments, self._scale, self._may_be_negative = names, departments, scale, may_be_negative
        #: The weights of each table, as trips that costs may multiply or as ratings.
        self._trips: list[tuple[Cells, list[tuple[Link, float]]]] = []
        self._ratings: list[tuple[Cells, list[tuple[Link, float]]]] = []
        self._costs: dict[tuple[int, int], float] = {}
        self._cost_table: Cells | None = None

    def add(self, cells: Cells) -> list[Demand]:
        """The result has the rules that the table states outright."""
        if cells.kind == "routings":
            self._add_routings(cells)
            return []
        links: dict[str, list[Link]] = defaultdict(list)
        if cells.kind == "chart":
            found = list(pairs.charted(cells, self._names, self._departments))
            links[cells.keys[found[0].column] if found else ""] = [link for link in found if link[0] != link[1]]
            if any(i == j and row.has_number(k) and cells.cell(row, k, parsing.number) for i, j, row, k in found):
                note(f"{cells.sheet.name}: left out the figures on the chart's diagonal")
            demands = charted_demands(cells, links["gap"] + links["rule"])
        else:
            demands = self._list(cells, links)
        if links["flow"]:
            self._add_trips(cells, links["flow"])
        if links["closeness"]:
            self._add_ratings(cells, links["closeness"])
        if links["cost"]:
            self._add_costs(cells, links["cost"])
        return demands

    def _list(self, cells: Cells, links: dict[str, list[Link]]) -> list[Demand]:
        keys: list[str] = [key for key in ("flow", "closeness") if key in cells.where]
        keys += ["cost"] if "cost" in cells.where and "flow" not in cells.where else []
        is_bare = not keys and cells.where.keys().isdisjoint(("rule", "gap", "max_gap", "contact"))
        if is_bare and cells.rows:
            note(f"{cells.sheet.name}: there is no weight column, so each row counts as one trip")
        demands = []
        for i, j, row in pairs.listed(cells, self._names, cells.rows):
            for key in ["flow"] if is_bare else keys:
                if key == "flow" or cells.has(row, key):
                    links[key].append(Link(i, j, row, cells.where.get(key, cells.where["to"])))
            demands += pair_demands(cells, row, i, j, is_needed=not keys and not is_bare)
        return demands

    def _flow(self, sheet: Sheet, row: Row, column: int) -> float:
        if isinstance(cell := row.cell(column), str) and not row.has_number(column):
            if row.is_blank(column) or fold(cell) == parsing.APART:
                return 0.0 if row.is_blank(column) else _DISLIKE
            if parsing.letter(cell):
                raise InputError(
                    f"{quote(cell)} is not a number: closeness letters and numbers do not mix; keep to one"
                )
        if (weight := parsing.number(sheet, row, column)) < 0 and not self._may_be_negative:
            cure = "give a positive number, or `convert --apart G` to keep them apart"
            raise InputError(f"{row.text(column)} is negative; {cure}")
        return weight

    def _add_trips(self, cells: Cells, links: list[Link]) -> None:
        weighed, idle = [], []
        for link in links:
            weight = cells.cell(link.row, link.column, self._flow) if "flow" in cells.where else 1.0
            if weight and link.first != link.second:
                weighed.append((link, weight * _factor(cells, link.row) if weight > 0 else weight))
            elif weight is not None and cells.kind == "trips":
                idle.append(link.row)
        if idle:
            what = f"{len(idle)} trip(s) with no weight or from a box to itself"
            note(f"{cells.sheet.name}: left out {what}, the first in {cells.sheet.place(idle[0])}")
        self._trips.append((cells, weighed))

    def _add_routings(self, cells: Cells) -> None:
        cells.require("flow")
        column, weighed = cells.where["flow"], []
        for moves, rows in pairs.routed(cells, self._names):
            given = [row for row in rows if cells.has(row, "flow")]
            volumes = {(cells.cell(row, column, parsing.figure) or 0.0) * _factor(cells, row) for row in given}
            if len(volumes) != 1:
                cells.refuse(f"the product has {len(volumes)} volumes; give one", rows[0], column)
            weighed += [(Link(i, j, rows[0], column), max(volumes, default=0.0)) for i, j in moves]
        self._trips.append((cells, weighed))

    def _add_costs(self, cells: Cells, links: list[Link]) -> None:
        self._cost_table = cells
        for i, j, row, column in links:
            cost = cells.cell(row, column, parsing.figure) or 0.0
            if self._costs.setdefault((i, j), cost) != cost:
                cells.refuse(f"{self._pair(i, j)} have another cost too; give one", row, column)

    def _add_ratings(self, cells: Cells, links: list[Link]) -> None:
        """Each pair counts once. A chart of numbers alone counts as any other chart does."""
        weights, origin = self._scale
        codes = {text: parsing.letter(text, weights) for text in {link.row.text(link.column) for link in links}}
        has_letters = not all(link.row.has_number(link.column) for link in links) or any(codes.values())

        def weight(sheet: Sheet, row: Row, column: int) -> float:
            if not has_letters:
                return parsing.number(sheet, row, column)
            if (code := codes[text := row.text(column)]) is None:
                raise InputError(
                    f"{quote(text)} is no closeness letter; retype it, or name it in `convert --closeness`"
                )
            if code not in weights and code not in parsing.APART_LETTERS:
                raise InputError(f"{origin} has no weight for {quote(code.upper())}; give all by `convert --closeness`")
            return _DISLIKE if code in parsing.APART_LETTERS else weights[code]

        first: dict[tuple[int, ...], tuple[Link, float]] = {}
        for link in links:
            if (value := cells.cell(link.row, link.column, weight)) is not None:
                pair = link[:2] if cells.kind == "chart" and not has_letters else tuple(sorted(link[:2]))
                earlier, other = first.setdefault(pair, (link, value))
                if other != value:
                    cause = (
                        f"{self._pair(*pair)} have another rating in {cells.sheet.place(earlier.row, earlier.column)}"
                    )
                    cells.refuse(f"{cause}; give one, or read one `half` by a mapping", link.row, link.column)
        if used := [f"{code.upper()}={value:g}" for code, value in weights.items() if code in codes.values()]:
            how = f"by {origin}: {', '.join(used)}; `convert --closeness` sets others"
            note(f"{cells.sheet.name}: weighed the closeness letters {how}")
        ordered = [(link._replace(first=pair[0], second=pair[1]), value) for pair, (link, value) in first.items()]
        self._ratings.append((cells, ordered))

    def dislikes(self) -> list[Demand]:
        """The pairs with an X or a negative weight."""
        found = []
        for cells, weighed in self._trips + self._ratings:
            links = {(min(link[:2]), max(link[:2])): link for link, weight in reversed(weighed) if weight < 0}
            found += [Demand(Apart, [i], [j], None, cells, *links[i, j][2:]) for i, j in sorted(links) if i != j]
        return found

    def flows(self) -> list[Flow]:
        """Between positions in the instance. Copies share their flows evenly."""
        if self._cost_table and not self._trips:
            raise self._cost_table.fault("costs multiply trips, and there are none; give those, or the key `flow`")
        found = []
        for cells, weighed in [(cells, self._priced(cells, one)) for cells, one in self._trips] + self._ratings:
            flows = [Flow(link.first, link.second, weight) for link, weight in weighed if weight > 0]
            if cells.kind == "chart":
                matrix = np.zeros((len(self._names.labels),) * 2)
                for i, j, weight in flows:
                    matrix[i, j] = weight
                flows = matrix_flows(matrix, cells.sheet.name)
            for i, j, weight in flows:
                starts, ends = self._names.members[i], self._names.members[j]
                found += [Flow(p, q, weight / (len(starts) * len(ends))) for p in starts for q in ends if p != q]
        return found

    def _priced(self, cells: Cells, weighed: list[tuple[Link, float]]) -> list[tuple[Link, float]]:
        """Trips times the cost of each. A cost that is given one way only holds both ways."""
        if not self._cost_table:
            return weighed
        priced, source = [], self._cost_table.sheet.name
        for link, weight in weighed:
            i, j, row, column = link
            # A chart may be filled with zeros where it has nothing to say.
            cost = self._costs.get((i, j)) or self._costs.get((j, i), self._costs.get((i, j)))
            if cost is None and weight > 0:
                cells.refuse(f"{source} has no cost for these trips, of {self._pair(i, j)}; give one", row, column)
            priced.append((link, weight * (cost or 0.0)))
        note(f"{cells.sheet.name}: multiplied the trips by the costs in {source}")
        return priced

    def _pair(self, *labels: int) -> str:
        return " and ".join(quote(self._names.labels[k]) for k in labels)


def _factor(cells: Cells, row: Row) -> float:
    """The cost of a trip over its load."""
    figures = {"cost": 1.0, "load": 1.0}
    for key in figures.keys() & cells.where.keys():
        if not cells.has(row, key):
            cells.refuse(f"the {key} of a trip is missing; give one", row, cells.where[key])
        elif (figure := cells.get(row, key, parsing.figure)) == 0 and key == "load":
            cells.refuse("the load is 0; give a positive number", row, cells.where[key])
        elif figure is not None:
            figures[key] = figure
    return figures["cost"] / figures["load"]
