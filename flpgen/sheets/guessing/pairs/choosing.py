"""Which of the tables about pairs give the flows, the costs and the ratings, and which are left out."""

from __future__ import annotations

from flpgen.errors import InputError, note, some
from flpgen.sheets.guessing.grid.table import Table, both, preferred
from flpgen.sheets.guessing.language.headings import Told
from flpgen.sheets.guessing.pairs import legends
from flpgen.sheets.guessing.pairs.charts import Chart
from flpgen.sheets.guessing.pairs.lists import PairList
from flpgen.sheets.guessing.pairs.sources import (
    COSTS,
    DISTANCES,
    FLOWS,
    GAPS,
    RATINGS,
    REASONS,
    WORDS,
    Source,
    dislikes,
)
from flpgen.sheets.keys import IGNORE
from flpgen.sheets.reading.parsing import APART_LETTERS
from flpgen.text.labels import unquoted

_WHY_NOT = {
    DISTANCES: "distances are not flows",
    WORDS: "the chart holds words, and flows are numbers or closeness letters",
    COSTS: "costs are not flows, and there are no trips for them to multiply",
    REASONS: "its figures stand just where the closeness letters do, so they are those letters' reasons",
}
_ONLY_LISTED = "a greatest distance is read only from a list of pairs with a column `Max gap`; give one"
_KEYS = ["flow", "cost", "closeness", "gap", IGNORE]


def propose(sources: list[Source], legend_tables: list[Table]) -> None:
    others = preferred([source for source in sources if source.kinds != {GAPS}], lambda source: source.table.sheet)
    kinds = {source: {REASONS} if _gives_reasons(source, others) else source.kinds - {GAPS} for source in others}
    trips, costs, ratings = ([one for one in others if kind in kinds[one]] for kind in (FLOWS, COSTS, RATINGS))
    if costs and not trips and costs[0].table.sheet.named:
        trips, costs = costs, []  # The user picked them as the flows.
        kinds |= {source: {FLOWS} for source in trips}
    if trips and trips[0].table.job.scale is None:
        for source in ratings:
            _leave_out_ratings(source)
        ratings = []
    wanted = {source: source.kinds & {GAPS} for source in sources}
    for kind, found in ((FLOWS, trips), (COSTS, costs if trips else []), (RATINGS, ratings)):
        for source in found:
            wanted[source].add(kind)
    for source in sources:
        with source.table.job.doubting(source.table.sheet.name):
            proposed = source.propose(wanted[source]) if wanted[source] else {}
            for kind, found in ((FLOWS, trips), (COSTS, costs), (RATINGS, ratings)):
                if source in found[1:]:
                    proposed["kind"] = IGNORE
                    raise both(f"give {kind}", found[0].table.sheet, source.table, source.retitle(_KEYS))
            for kind in kinds.get(source, set()) & (_WHY_NOT.keys() - ({COSTS} if trips else set())):
                _leave_out(source, kind, bool(trips or ratings))
    for source in ratings[:1]:
        _check_letters(source, legend_tables)


def _gives_reasons(source: Source, sources: list[Source]) -> bool:
    """Whether a chart of figures is filled just where a chart of letters is, unless the user said what it is."""
    if not isinstance(source, Chart) or source.kinds != {FLOWS} or source.table.sheet.named:
        return False
    # No code is a fraction.
    if any(isinstance(title, Told) for title in source.titles) or any("." in text for *_, text in source.ratings()):
        return False
    filled = {frozenset((i, j)) for i, j, text in source.ratings() if text != "0"}
    for other in [other for other in sources if other.kinds == {RATINGS} and not isinstance(other, PairList)]:
        lettered = [(frozenset((i, j)), code) for i, j, text in other.ratings() if (code := other.letter(text))]
        if filled and filled in ({pair for pair, _ in lettered}, {pair for pair, code in lettered if code != "u"}):
            return True
    return False


def _leave_out(source: Source, kind: str, has_flows: bool) -> None:
    sheet, place = source.table.sheet, source.table.sheet.place(source.header)
    if kind == DISTANCES and source.table.subject(source.header, ["max"]):
        raise InputError(f"{_ONLY_LISTED}, or {source.retitle([IGNORE])}", place)
    if not has_flows:
        cure = "name them in `convert --closeness`" if kind == WORDS else source.retitle(_KEYS)
        raise InputError(f"{_WHY_NOT[kind]}; {cure}", place)
    cure = f". If they are flows, {source.retitle(['flow'])}" if kind == REASONS else ""
    note(f"{sheet.name}: left out the chart at {place}: {_WHY_NOT[kind]}{cure}")


def _leave_out_ratings(source: Source) -> None:
    """Ratings beside real flows are on another scale."""
    sheet, found = source.table.sheet, source.ratings()
    pairs = {(min(i, j), max(i, j)) for i, j, text in found if source.letter(text) in APART_LETTERS or dislikes([text])}
    names = [" - ".join(unquoted(source.departments.names[k]) for k in pair) for pair in sorted(pairs)]
    lost = f", and so these pairs are not kept apart: {some(names, 20)}" if names else ""
    note(
        f"{sheet.name}: left out the chart of closeness letters or ratings at {sheet.place(source.header)}, as there "
        f"are flows{lost}; `convert --closeness A=4,E=3,I=2,O=1` adds it to them"
    )


def _check_letters(source: Source, legend_tables: list[Table]) -> None:
    job, letters = source.table.job, {source.letter(text) for _, _, text in source.ratings()} - {None}
    with job.doubting(source.table.sheet.name):
        if (
            letters == {"x"}
            and job.apart is None
            and not source.table.subject(source.header, ["apart_from", "closeness"])
        ):
            cause = (
                "there are only crosses, which may be ticks; type numbers, or keep them apart by `convert --apart G`"
            )
            raise InputError(cause, source.table.sheet.place(source.header))
        if letters and job.scale is None:
            legends.propose(job, legend_tables, source.departments.knows)
