"""Making one draft of all a mapping's tables."""

from __future__ import annotations

from collections import defaultdict

from flpgen.errors import InputError, in_file, note, quote, some
from flpgen.problem.draft import Draft
from flpgen.problem.parts import Floor, Terminal
from flpgen.sheets.keys import IGNORE, NEIGHBOURS
from flpgen.sheets.mapping import Mapping
from flpgen.sheets.reading import building, pairs, places
from flpgen.sheets.reading.boxes import Zones, add_box
from flpgen.sheets.reading.cells import Cells, Line, lay_over
from flpgen.sheets.reading.entries import Entry, list_entries, name_entries
from flpgen.sheets.reading.errors import Collector
from flpgen.sheets.reading.flows import Flows, Scale
from flpgen.sheets.reading.names import Names
from flpgen.sheets.reading.parsing import USUAL_WEIGHTS
from flpgen.sheets.reading.rules import (
    Demand,
    add_rules,
    check_blank_rules,
    column_on_a_wall,
    pair_demands,
    row_demands,
)
from flpgen.text.decoding import fold
from flpgen.text.labels import Labels
from flpgen.text.sheets import Sheet


def read_draft(
    sheets: list[Sheet], mapping: Mapping, floor: Floor | None, weights: dict[str, float] | None, apart: float | None
) -> tuple[Draft, list[Cells]]:
    """The draft, and the tables as they were read. The last three are --floor, --closeness and --apart."""
    errors, draft = Collector(), Draft(unit=mapping.unit, is_table=True)
    tables = lay_over(mapping, [table for table in mapping.tables if table.kind != IGNORE], sheets, errors)
    kinds = defaultdict(list, {kind: [one for one in tables if one.kind == kind] for kind in {t.kind for t in tables}})
    if not kinds["departments"]:
        raise InputError("there is no table of the kind departments; add one", "tables", mapping.name)
    home = kinds["departments"][0]
    draft.locate("boxes", home.sheet.place(home.header), home.sheet.name)
    building.read_settings(kinds["building"], draft, floor)
    building.read_outline(kinds["outline"], draft)
    with in_file(home.sheet.name):
        entries = list_entries(tables)
    departments, gates = ([entry for entry in entries if entry.type == kind] for kind in ("department", "gate"))
    if not departments:
        errors.add(InputError("no row gives a department; add one", draft.places["boxes"], home.sheet.name))
        errors.check()
    # Flows may name gates. Rules may also name aisles and obstacles.
    ruled_places = [entry for entry in entries if entry.type in ("obstacle", "aisle")]
    names, targets = name_entries(departments + gates), name_entries(departments + gates, ruled_places)
    _add_places(entries, draft, floor or draft.floor)
    zones = _named_zones(kinds["zones"], tables, names)
    flows = Flows(names, list(range(len(departments))), _scale(kinds["legend"], weights), apart is not None)
    demands = [one for k, entry in enumerate(departments) for one in row_demands(entry.cells, entry.row, [k], targets)]
    about: dict[int, list[Line]] = defaultdict(list)
    for cells in tables:
        check_blank_rules(cells)
        if cells.kind in ("trips", "chart", "routings"):
            demands += flows.add(cells)
        elif cells.kind == "rules" and "name" not in cells.where:
            demands += _sort_pairs(cells, targets, sum(len(one.names) for one in departments), about)
        elif cells.kind in ("rules", "layout", "zones"):
            demands += _sort_rows(cells, names, targets, zones, draft, about)
    for entry in departments:
        for name in entry.names:
            add_box(entry, name, about[len(draft.boxes)], zones, draft, floor or draft.floor)
    draft.flows = flows.flows()
    add_rules(demands + flows.dislikes(), targets, [one.names[0] for one in gates + ruled_places], draft, apart)
    errors.check()
    _note_outcome(draft, home, kinds["layout"])
    return draft, tables


def _add_places(entries: list[Entry], draft: Draft, floor: Floor | None) -> None:
    # The building's own obstacles come before those among the departments.
    for cells, row, kind, _, names in sorted(entries, key=lambda entry: entry.cells.kind == "departments"):
        if kind in building.PLACE_LISTS:
            building.add_place(cells, row, kind, names[0], draft, floor)
    for cells, row, kind, _, names in entries:
        if kind == "gate":
            draft.locate(f"terminals[{len(draft.terminals)}]", cells.sheet.place(row), cells.sheet.name)
            draft.terminals.append(Terminal(names[0], *(places.point(cells, row) or (0, 0))))


def _named_zones(own: list[Cells], tables: list[Cells], names: Names) -> Zones:
    """The zones that a column `zone` of the departments may name. One with a department's `name` is its own."""
    zones: Zones = {}
    is_named = any("zone" in cells.where for cells in tables if cells.kind != "zones")
    for cells in own:
        key = "zone" if "zone" in cells.where else "name"
        cells.require(key)
        if key == "zone" and not is_named:
            raise cells.fault("no column gives the departments these zones; give one the key `zone`")
        for row in [row for row in cells.rows if key == "zone" or names.index.get(cells.label(row)) is None]:
            label = cells.label(row, key)
            if is_named and zones.setdefault(fold(label), (places.rectangle(cells, row), cells, row))[2] is not row:
                cells.refuse(f"duplicate zone {quote(label)}; a zone is one rectangle", row)
    return zones


def _sort_pairs(cells: Cells, targets: Names, boxes: int, about: dict[int, list[Line]]) -> list[Demand]:
    """The rules of a list of pairs. A row that puts one department on a wall is entered under its box."""
    cells.require("from")
    paired = []
    for row in cells.rows:
        if (column := column_on_a_wall(cells, row)) is None:
            paired.append(row)
        elif (label := cells.cell(row, column, targets.one)) is not None:
            for position in targets.members[label]:
                about[position].append((cells, row))
                if position >= boxes:
                    cells.refuse("only a department can be put on a wall; remove the row", row, column)
    listed = pairs.listed(cells, targets, paired) if paired else ()
    return [demand for i, j, row in listed for demand in pair_demands(cells, row, i, j)]


def _sort_rows(
    cells: Cells, names: Names, targets: Names, zones: Zones, draft: Draft, about: dict[int, list[Line]]
) -> list[Demand]:
    """Enter each row under the boxes that it is about. The result has the rules between boxes that the rows give."""
    if cells.kind == "zones" and "zone" in cells.where:
        return []
    cells.require("name")
    if not cells.where.keys().isdisjoint(("from", "to", "rule")):
        raise cells.fault("a row of rules is about a `name`, or about a pair `from` and `to`; give each a table")
    # A plan of today may show the obstacles, aisles and pillars too.
    shown = [place.name for place in (*draft.blocked, *draft.aisles, *draft.pillars) if place.name]
    passed = Labels([*zones] if cells.kind == "zones" else shown)
    demands = []
    for row in cells.rows:
        is_ruled = any(cells.has(row, key) for key in NEIGHBOURS)
        if names.index.get(label := cells.label(row)) is None and passed.get(label) is not None and not is_ruled:
            continue
        own = cells.cell(row, cells.where["name"], lambda sheet, row, _: targets.listed(cells.label(row))) or []
        for position in targets.positions(own):
            about[position].append((cells, row))
        demands += row_demands(cells, row, own, targets) if own else []
    return demands


def _scale(legends: list[Cells], given: dict[str, float] | None) -> Scale:
    if given is not None:
        return {"u": 0.0} | given, "--closeness"
    for legend in legends:
        if not legend.table.weights or legend.table.weights != legends[0].table.weights:
            raise legend.fault(
                "all legends must give the same weights; keep one, with a weight for each letter", "weights"
            )
    if legends:
        return {"u": 0.0} | legends[0].table.weights, f"the legend in {legends[0].sheet.name}"
    return USUAL_WEIGHTS, "the usual scale"


def _note_outcome(draft: Draft, home: Cells, layouts: list[Cells]) -> None:
    pinned = [k for k, box in enumerate(draft.boxes) if box.x is not None]
    for layout in layouts:
        own = {(layout.sheet.name, layout.sheet.place(row)) for row in layout.rows}
        fixed = [draft.boxes[k].name for k in pinned if (draft.files[x := f"boxes[{k}].x"], draft.places[x]) in own]
        what = f"this layout pins only {some(fixed, 20)}" if fixed else "this layout pins nothing"
        note(f"{layout.sheet.name}: {what}; `check` and `solve --start-from` read it")
    if len(pinned) == len(draft.boxes) > 1:
        note(
            f"{home.sheet.name}: every box is pinned by its position, so nothing can move; to free some, add a column "
            "`Fixed` with yes for those that stay and no for the others"
        )
    reached = {end for flow in draft.flows for end in flow[:2]}
    if not reached:
        note(f"{home.sheet.name}: found no flows; they go in a from-to chart, a trip list or routings")
    elif idle := [box.name for k, box in enumerate(draft.boxes) if k not in reached]:
        note(f"{home.sheet.name}: no flow reaches {some(idle)}; remove any row that is no department")
