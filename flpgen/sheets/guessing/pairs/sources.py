"""What charts, pair lists and routings have in common: each gives values to pairs of departments."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from flpgen.sheets.guessing.grid.table import Table
from flpgen.sheets.guessing.language.headings import Told, topics
from flpgen.sheets.guessing.language.keys import PAIRS, key_of
from flpgen.sheets.guessing.language.measures import unit_in_sentence
from flpgen.sheets.guessing.plant.departments import Departments
from flpgen.sheets.reading.parsing import APART, letter
from flpgen.text.sheets import Row

#: What the values are. The last three are never read.
FLOWS, COSTS, RATINGS, GAPS = "flows", "costs", "ratings", "gaps"
DISTANCES, WORDS, REASONS = "distances", "words", "reasons"
KEY_OF = {FLOWS: "flow", COSTS: "cost", RATINGS: "closeness", GAPS: "gap"}


@dataclass(eq=False)
class Source:
    table: Table
    departments: Departments
    header: Row

    @property
    def kinds(self) -> set[str]:
        """Which values it has. Nothing is doubted before they are asked for."""
        raise NotImplementedError

    def propose(self, kinds: set[str]) -> dict[str, Any]:
        """Enter it in the mapping, to be read for these values."""
        raise NotImplementedError

    def ratings(self) -> Iterator[tuple[int, int, str]]:
        """Each pair of departments that has a rating, or in a chart any value, with its text."""
        return iter(())

    def letter(self, text: str) -> str | None:
        return letter(text, self.table.job.scale or ())

    def retitle(self, keys: list[str]) -> str:
        """The cure if the table was taken for what it is not."""
        return self.table.job.offer(self.table.sheet, self.table.titles(self.header)[0], keys)


def dislikes(texts: Iterable[str]) -> dict[str, str]:
    """Where flows are scores, a negative one keeps its pair apart."""
    return {text: APART for text in texts if text.startswith(("-", "−")) and text.strip("-−0.,")[:1].isdigit()}


def kind_by_title(titles: list[str]) -> str:
    """What a table of numbers holds, by the nearest title that says so. Otherwise they are flows."""
    for title in sorted(titles, key=lambda title: not isinstance(title, Told)):
        found, unit = topics(title), None if isinstance(title, Told) else unit_in_sentence(title)
        is_length = unit is not None and not unit.is_area and not unit.is_rate
        if "flow" in found and not found & {"cost", "distance"} and not is_length:
            break
        is_least = found & {"min", "safety"} and found & {"distance", "spacing"}
        if found & {"gap", "apart_from"} or {"not", "next_to"} <= found or is_least:
            return DISTANCES if "max" in found else GAPS
        # A cost centre is a department. A total cost is already a flow times its cost.
        is_rate = key_of(title, PAIRS) == "cost"
        if "cost" in found and "place" not in found and (not found & {"flow", "total"} or is_rate):
            return COSTS
        if is_length or (found & {"distance", "spacing"} and not found & {"flow", "place"}):
            return DISTANCES
        if "closeness" in found:
            return RATINGS
    return FLOWS
