"""The columns of a pair list or of routings that make the flow: the amount, and each trip's cost and load."""

from __future__ import annotations

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import heads_notes
from flpgen.sheets.guessing.language.headings import bare, instead_of_flow, said
from flpgen.sheets.guessing.language.keys import ROUTINGS, key_of
from flpgen.sheets.guessing.language.words import words
from flpgen.sheets.keys import IGNORE
from flpgen.text.decoding import fold
from flpgen.text.sheets import Row

#: A flow with one of these words is already counted in trips.
_TRIPS = {"trips", "loads", "moves", "movements", "frequency", "fahrten", "transporte", "trajets", "viajes"}
#: Alone, these are the flow. Beside one, they may multiply it.
_RATES = ("rate", "weighting", "gewichtung", "ponderation", "ponderacion")
#: A cost for one of these is the whole row's.
_PERIODS = {"annual", "yearly", "monthly", "weekly", "daily", "year", "month", "week", "day", "jahr", "monat"}
_SCENARIOS = ("scenario", "szenario", "escenario", "variant", "variante", "alternative")
_ONE_PERIOD = "keep one by `where` in a mapping,"


def possible_flows(columns: Columns) -> list[int]:
    """The figures whose heading speaks of nothing else."""
    return [k for k in columns.figures() if not columns.key(k) and not instead_of_flow(columns.headings[k])]


def likely_flows(columns: Columns) -> list[int]:
    """The columns that are headed as the flow, or else the figures that speak of one."""
    return columns.headed("flow") or [k for k in possible_flows(columns) if "flow" in said(columns.headings[k])]


def take_flow(columns: Columns) -> None:
    """The column headed as the flow, or else the only one that can be it."""
    headings = columns.headings
    if named := columns.headed("flow"):
        for k in named:
            columns.take("flow", k)
        return
    if len(likely := likely_flows(columns) or possible_flows(columns)) > 1:
        cause = f"it is unclear which of {some(headings[k] for k in likely)} gives the flow"
        columns.doubt(likely[0], cause, ["flow", "cost"])
    elif likely:
        note(f"{columns.sheet.name}: took the column {quote(headings[likely[0]])} as the flow")
        columns.take("flow", likely[0])
    elif columns.free:
        k = (columns.figures() or columns.free)[0]
        cause = f"no column gives the flow, as {quote(headings[k])} holds {instead_of_flow(headings[k]) or 'no number'}"
        columns.doubt(k, cause)


def take_factors(columns: Columns, rows: list[Row]) -> None:
    """The cost of a trip and its load. An unclear one that is the same in all rows changes no layout."""
    columns.take_headed(["cost"])
    flow = columns.headings[columns.where["flow"]] if "flow" in columns.where else "trips"
    for k in columns.figures():
        heading, varies = columns.headings[k], len({row.cell(k) for row in rows}) > 1
        is_cost = instead_of_flow(heading) == "a cost" and not said(heading) & {"total", "place", "code"}
        is_factor = "factor" in said(heading) or bare(heading) in _RATES
        if (is_factor or (is_cost and _PERIODS.isdisjoint(words(heading)))) and varies and "cost" not in columns.where:
            columns.doubt(k, f"{quote(heading)} may be the cost of each trip, or of the whole row", ["cost"])
        if columns.key(k) == "load" and (columns.is_told(k) or columns.kind == ROUTINGS):
            columns.take("load", k)
        elif columns.key(k) == "load" and varies and _TRIPS.isdisjoint(words(flow)):
            columns.doubt(k, f"{quote(flow)} may have to be divided by {quote(heading)}", ["load"])


def leave_out(columns: Columns, rows: list[Row]) -> None:
    """Say which columns are left out, and refuse any that changes what the figures mean."""
    doubts = columns.table.job.doubts
    for k in columns.free:
        heading = columns.headings[k]
        if k >= len(columns.header.cells) and (numbers := [row for row in rows if row.has_number(k)]):
            doubts.append(columns.table.no_heading(numbers[0], k))
        is_unit = said(heading) == {"unit"} or fold(heading) in ("units", "per", "period")
        units = {fold(row.text(k)).removesuffix("s"): row.text(k) for row in rows if not row.is_blank(k)}
        if is_unit and len(units) > 1 and not any(row.has_number(k) for row in rows):
            cause = f"the flows are in different units, {some(units.values())}; give them all in one"
            doubts.append(InputError(cause, columns.sheet.place(columns.header, k), columns.sheet.name))
        if bare(heading) in _SCENARIOS and len(units) > 1:
            columns.doubt(k, f"the flows of {some(units.values())} would be added; {_ONE_PERIOD} or", [IGNORE])
        is_limit = said(heading) & {"min", "max"} and instead_of_flow(heading) == "a distance"
        if units and (is_limit or said(heading) & {"apart_from", "next_to", "gap"}):
            columns.doubt(k, f"the column {quote(heading)} may be a rule, but it is none that flpgen reads here")
    columns.table.note_columns(columns.headings, columns.free)


def check_repeats(columns: Columns, rows: list[Row]) -> None:
    """A column that is left out, and tells apart the rows of one pair or route, may hold years or scenarios."""
    products = [k for k in columns.free if _holds_products(columns, k, rows)]
    same = [k for k, key in columns.keys.items() if key in ("from", "to", "route", "stop", "step", "product")]
    for k in [k for k in columns.free if k not in products and not heads_notes(columns.headings[k])]:
        heading, texts = columns.headings[k], [row.text(k) for row in rows]
        if len(rows) > 2 and texts == [str(number + 1) for number in range(len(rows))] and not _is_period(heading):
            continue  # A running number.
        # Whatever belongs to a product differs where the products do.
        seen: dict[tuple[str, ...], Row] = {}
        for row in rows:
            pair = tuple(fold(row.text(c)) for c in (same if _is_period(heading) else same + products))
            if (earlier := seen.setdefault(pair, row)).text(k) != row.text(k):
                both = some([earlier.text(k), row.text(k)])
                cause = f"{quote(heading)} tells this row from {columns.sheet.place(earlier)}, by {both}"
                cause += f", so it may hold years or scenarios, which would be added; {_ONE_PERIOD} or"
                return columns.doubt(k, cause, [IGNORE] if "product" in columns.where else ["product"], row)
    return None


def _holds_products(columns: Columns, column: int, rows: list[Row]) -> bool:
    """Routings list products, so there a label that no two rows share is one under any heading."""
    if _is_period(heading := columns.headings[column]):
        return False
    is_own = columns.kind == ROUTINGS and "product" not in columns.where
    is_own &= len({row.text(column) for row in rows}) == len(rows)
    return is_own or key_of(heading, ROUTINGS) == "product" or "thing" in said(heading)


def _is_period(heading: str) -> bool:
    return bare(heading) in (*_PERIODS, *_SCENARIOS)
