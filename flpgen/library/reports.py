"""A study's results as CSV, as the paper's tables, and as a performance profile."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flpgen.files import write_each, write_text
from flpgen.library.journal import Record
from flpgen.library.profile import draw_profile
from flpgen.library.trial import COLUMNS

#: A record for each instance and approach.
Grid = dict[str, dict[str, Record]]


def write_reports(folder: Path, records: list[Record], best: dict[str, float], *others: Callable[[], object]) -> None:
    """Gaps are measured against each instance's cost in `best`. `others` are called whatever fails.

    A WriteError has the tables as its result.
    """
    grid: Grid = defaultdict(dict)
    for record in records:
        grid[record["instance"]].setdefault(record["approach"], record)
    tables = _tables(grid, best)
    write_each(
        partial(write_text, folder / "results.csv", _csv(records)),
        partial(write_text, folder / "tables.md", tables),
        partial(draw_profile, folder / "profile.svg", folder.name, list(grid.values()), "approach", "instances"),
        *others,
        result=tables,
    )


def markdown(title: str, about: str, head: list[str], rows: list[list[str]]) -> str:
    """A table of figures under a heading. Each row begins with its name."""
    lines = [head, ["---", *["---:"] * (len(head) - 1)], *([f"`{name}`", *cells] for name, *cells in rows)]
    return f"## {title}\n\n{about}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _csv(records: list[Record]) -> str:
    def inert(value: object) -> object:
        """Spreadsheets run a text that starts like a formula."""
        return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *([inert(r[key]) for key in COLUMNS] for r in records)])
    return text.getvalue()


def _gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return min(1.0, max(0.0, 1 - bound / cost)) if cost else 0.0


def _percent(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.1%}"


def _rank(record: Record) -> tuple[int, float]:
    """Solved runs come first, by time; then stopped ones, by gap; then the rest."""
    if record["status"] == "optimal":
        return 0, record["time"]
    gap = _gap(record["cost"], record["bound"]) if record["status"] == "feasible" else None
    return (2, 0.0) if gap is None else (1, gap)


def _tables(grid: Grid, best: dict[str, float]) -> str:
    approaches = list(dict.fromkeys(approach for row in grid.values() for approach in row))

    def table(title: str, about: str, cell: Callable[[Record], str]) -> str:
        rows = [[name, *(cell(row[a]) if a in row else "" for a in approaches)] for name, row in grid.items()]
        return markdown(title, about, ["instance", *approaches], rows)

    def gap_of(key: str) -> Callable[[Record], str]:
        def cell(record: Record) -> str:
            return "wrong" if record["status"] == "wrong" else _percent(_gap(best.get(record["instance"]), record[key]))

        return cell

    def time_or_gap(record: Record) -> str:
        kind, value = _rank(record)
        text = (f"{value:.2f}", _percent(value), record["status"])[kind]
        return (
            f"**{text}**" if kind < 2 and (kind, value) == min(map(_rank, grid[record["instance"]].values())) else text
        )

    return "\n".join(
        [
            table(
                "Relaxation gap", "The LP bound against the reference cost, or else the best found.", gap_of("lp_bound")
            ),
            table("Root gap", "The bound after the root node against the same cost.", gap_of("root_bound")),
            table("Bound gap", "The final bound against the same cost.", gap_of("bound")),
            table(
                "Time or final gap", "Seconds to optimality, or the gap at the limit. The best is in bold.", time_or_gap
            ),
        ]
    )
