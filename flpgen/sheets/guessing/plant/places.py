"""The tables of places that are no departments: gates, obstacles, aisles, pillars, zones and the outline's corners."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flpgen.errors import InputError, note, quote, some
from flpgen.sheets.guessing.grid.columns import Columns
from flpgen.sheets.guessing.grid.remarks import heads_notes, remarks
from flpgen.sheets.guessing.grid.table import Table, both, without
from flpgen.sheets.guessing.language.cells import says_direction
from flpgen.sheets.guessing.language.headings import Told
from flpgen.sheets.guessing.language.keys import PLACES, key_of
from flpgen.sheets.guessing.language.places import TOLD_TYPES, finer_kind, kind, told_type
from flpgen.sheets.guessing.language.words import is_only_total
from flpgen.sheets.keys import IGNORE, LIMITS, SIDES, SPELT_TYPES, TYPES
from flpgen.text.numbers import is_number
from flpgen.text.sheets import Row

_SUBJECTS = ("obstacle", "gate", "zone", "corner")
#: What a place may be, and the kind of table that lists such places.
_KINDS = TYPES | {"zone": "zones", "corner": "outline"}
_MEANINGS = {"aisle": "aisles, which traffic uses", "pillar": "pillars, which may stand inside a department"}


def kind_of_places(table: Table, header: Row) -> str | None:
    """What a table of positions lists, by what `--column` says, or else by the heading of its names or its title."""
    headings = [header.text(k) for k in header.filled()]
    keys = [key_of(heading, PLACES) for heading in headings]
    if not {"x", "x_min"}.intersection(keys):
        return None
    if spelt := [own for text in (*headings, *table.titles(header)) if (own := told_type(text)) in SPELT_TYPES]:
        return spelt[0]
    told = [key for key, heading in zip(keys, headings, strict=True) if isinstance(heading, Told) and key in _SUBJECTS]
    # A department may be in a zone.
    if told and (told[0] != "zone" or keys[0] == "zone"):
        return told[0]
    if keys[0] in ("obstacle", "gate", "corner"):
        return keys[0]
    return table.subject(header, _SUBJECTS) or ("zone" if keys[0] == "zone" else None)


def title_of_places(table: Table, header: Row) -> str:
    """The heading of the names, or else the nearest title, that speaks of some place. `--column` comes first."""
    texts = sorted([header.text(header.filled()[0]), *table.titles(header)], key=lambda text: not told_type(text))
    return next(filter(finer_kind, texts), "")


class _Sorting(NamedTuple):
    """What a table lists unless its column of types says otherwise, and the text that says so."""

    kind: str
    title: str
    typed: int | None
    #: What each row is, with the text that says so.
    rows: list[tuple[str, str]]


class Places(Columns):
    """One table of places."""

    def __init__(self, table: Table, header: Row) -> None:
        super().__init__(table, header, PLACES)
        self.take_headed(["x", "y", *LIMITS])
        figures = list(self.where.values())
        first = [k for k in self.free[:1] if self.key(k) not in SIDES]
        for k in (self.headed(*_SUBJECTS) or self.headed("name") or first)[:1]:
            self.take("name", k)
        self._label = label = self.where.get("name")
        self._notes = remarks(header, self.rows, figures if label is None else [label], figures)
        self._notes += [row for row in self.rows if is_only_total(row.text(row.filled()[0]))]
        self._rows = without(self.rows, self._notes)
        self.names = ["" if label is None else row.text(label) for row in self._rows]

    def has_aisles(self) -> bool:
        with suppress(InputError):  # It is refused when it is proposed.
            return any(own == "aisle" for own, _ in self._sorted().rows)
        return False

    def _sorted(self) -> _Sorting:
        """The finer words count beside aisles, and in a table that is not understood without them."""
        try:
            plain = self._sorted_by(kind)
        except InputError:
            return self._sorted_by(finer_kind)
        is_refined = self.table.job.knows_aisles and "obstacle" in (plain.kind, *(own for own, _ in plain.rows))
        return self._sorted_by(finer_kind) if is_refined else plain

    def _sorted_by(self, read: Callable[[str], str | None]) -> _Sorting:
        usual, title = kind_of_places(self.table, self.header), title_of_places(self.table, self.header)
        if read is finer_kind and title and usual in (None, "obstacle"):
            usual = read(title)
        typed = None if usual in ("zone", "corner") else self._types(usual, read)
        if not usual and typed is None and self._rows:
            usual = self._untitled(read)
        has_sides = len({self.key(k) for k in self.headed(*SIDES)} - {"height"}) > 1
        if usual == "gate" and typed is None and has_sides and self._rows:
            cause, title = "these have a footprint, which a gate has not", self.table.titles(self.header)[0]
            raise self.table.refusal(cause, self.header, None, title, ["obstacle", IGNORE])
        rows = []
        for row in self._rows:
            text = "" if typed is None else row.text(typed)
            if not (own := read(text) or usual):
                cause = "this is no gate, obstacle, aisle or pillar; give it one of these types"
                if not text:
                    raise InputError(cause, self.sheet.place(row, typed))
                raise self.table.refusal(f"{cause}, or", row, typed, text, TOLD_TYPES)
            if own == "gate" and read(text) and not kind(text) and self._has_footprint(row):
                cause = f"this {quote(text)} has a footprint, and a gate is only a point"
                raise self.table.refusal(cause, row, typed, text, ["gate", "obstacle"])
            rows.append((own, text if read(text) else title))
        return _Sorting(usual or "", title, typed, rows)

    def _types(self, usual: str | None, read: Callable[[str], str | None]) -> int | None:
        """The column of types, if the table has several kinds of place, or does not say which."""
        for k in self.free:
            kinds = set(map(read, self.texts(k)))
            is_type = self.key(k) == "type" or None not in kinds
            if is_type and (kinds - {None, usual} or any(map(told_type, self.texts(k)))):
                return k
        return None

    def _has_footprint(self, row: Row) -> bool:
        sides = [k for k in self.headed(*SIDES) if self.key(k) != "height"]
        return sum(row.has_number(k) and self.sheet.number(row, k) > 0 for k in sides) > 1

    def _untitled(self, read: Callable[[str], str | None]) -> str:
        """Points with no title are gates if other tables name them all, and corners if they have no names."""
        table, names = self.table, [] if self._label is None else self.names
        are_points = not self.headed(*SIDES) and not self.where.keys() & set(LIMITS)
        if len(kinds := set(map(read, names))) == 1 and (own := kinds.pop()) and own != "gate":
            return own
        rows_everywhere = (row for sheet in table.job.sheets for row in sheet.rows)
        mentions = Counter(cell for row in rows_everywhere for cell in row.cells if cell in names)
        are_gates = all(read(name) == "gate" or (mentions[name] > 1 and not is_number(name)) for name in names)
        if are_points and names and all(names) and len(set(names)) == len(names) and are_gates:
            return "gate"
        if are_points and (not names or table.subject(self.header, ["floor"])) and len(self._rows) > 3:
            return "corner"
        heading = table.titles(self.header)[0] if self._label is None else self.headings[self._label]
        keys = [*TOLD_TYPES, "zone", "corner", IGNORE]
        raise table.refusal("it is unclear what has these positions", self.header, self._label, heading, keys)

    def _settled(self, own: str, text: str) -> str:
        """Where there are no aisles, a pillar is an obstacle unless `--column` says otherwise."""
        return "obstacle" if own == "pillar" and not (self.table.job.knows_aisles or told_type(text)) else own

    def finish(self, building: Building) -> None:
        table, (usual, title, typed, sorted_rows) = self.table, self._sorted()
        if not self._rows and not usual:
            return
        usual, kinds = self._settled(usual, title), [self._settled(*one) for one in sorted_rows]
        if usual == "corner" and self._rows and building.names[usual]:
            raise both("give an outline", building.tables[usual].sheet, table)
        if usual == "corner" and not kind_of_places(table, self.header):
            note(f"{self.sheet.name}: took the points at {self.sheet.place(self.header)} as the outline's corners")
        if typed is not None:
            self.take("type", typed)
            types = {row.text(typed): own for row, own in zip(self._rows, kinds, strict=True)}
            self.values[typed] = {text: own for text, own in types.items() if finer_kind(text)}
        self._take_sides(usual)
        for name, own in zip(self.names, kinds, strict=True):
            building.names[own].append(name)
            building.tables[own] = self
        has_size = "width" in self.where or {"x_max", "y_max"} <= self.where.keys()
        is_whole = "y" in {key[0] for key in self.where} and (usual in ("gate", "corner", "") or has_size)
        if self._rows and not is_whole and self.free:
            self.doubt(self.free[0], "a place needs x, y and its sides, and this column may be one of them")
        table.note_titles(self.header)
        table.note_remarks(self._notes)
        self._check_sections(usual)
        self._check_directions([row for row, own in zip(self._rows, kinds, strict=True) if own == "aisle"])
        self._note_readings(kinds, title)
        self.leave_out(self._rows)
        if usual == "zone" and self._label is not None:
            self.keys[self._label] = "zone"
        if self._rows or usual != "zone":
            table.job.units += self.units(self._rows, self._notes) if self._rows else []
            table.job.used(self.sheet, [text for _, text in sorted_rows])
            self.propose(_KINDS[usual or "obstacle"], self._rows)

    def _take_sides(self, usual: str) -> None:
        """A gate is a point, so its width does not matter. Nor does an obstacle's area, or that it is fixed."""
        needless = [k for k in self.free if key_of(self.headings[k]) in ("area", "fixed")]
        needless += self.headed(*SIDES) if usual == "gate" and "type" not in self.where else []
        self.table.note_columns(self.headings, needless)
        self.free = [k for k in self.free if k not in needless]
        self.take_headed(SIDES)
        self.take_footprint()

    def _check_directions(self, aisles: list[Row]) -> None:
        """An aisle that is given by its edges has its direction from them."""
        for k in self.free if "width" in self.where else ():
            heading, texts = self.headings[k], [row.text(k) for row in aisles if not row.is_blank(k)]
            if texts and not heads_notes(heading) and (says_direction(heading) or all(map(says_direction, texts))):
                along_x = quote(self.headings[self.where["width"]])
                cause = f"{quote(heading)} may say which way an aisle runs, but {along_x} always lies along x"
                self.doubt(k, f"{cause}; once the sides are given so, remove the column, or", [IGNORE])

    def _check_sections(self, usual: str) -> None:
        """A title such as `Aisles` among the obstacles, with the same header under it, starts no table by itself."""
        job = self.table.job
        titles = [row for row in self._notes if len(row.filled()) == 1 and row.position < self.rows[-1].position]
        for row in titles if usual in ("obstacle", "pillar") else ():
            if (own := finer_kind(text := row.sentence())) and own != usual:
                keys = [key for key, told in TOLD_TYPES.items() if told == own]
                cause = f"the rows under {quote(text)} go on from the {TYPES[usual]} above; if they are {TYPES[own]}"
                if job.knows_aisles:
                    job.doubts.append(self.table.refusal(f"{cause}, give them a sheet, or", row, None, text, keys))
                else:
                    note(f"{self.sheet.name}: {cause}, {job.offer(self.sheet, text, keys)}")

    def _note_readings(self, kinds: list[str], title: str) -> None:
        """Name what was taken as blocked and may be an aisle or a pillar, and what another word made a pillar."""
        job, columns = self.table.job, [k for k in (self.where.get("type"), *self.headed("type")) if k is not None]
        groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
        for row, name, own in zip(self._rows, self.names, kinds, strict=True):
            texts = [text for text in (*map(row.text, columns), title) if finer_kind(text)]
            text = next((text for text in texts if finer_kind(text) in SPELT_TYPES), "")
            if own in ("obstacle", "pillar") and not any(map(told_type, texts)):
                groups[own, finer_kind(text or name) or "", text].append(name or self.sheet.place(row))
        for (own, likely, text), names in groups.items():
            if own == "pillar" and own not in text.casefold():
                cure = f"; if no box may cover them, {job.offer(self.sheet, text, ['obstacle'])}" if text else ""
                note(f"{self.sheet.name}: took {some(names)} as {_MEANINGS[own]}{cure}")
            elif own == "obstacle" and likely in SPELT_TYPES:
                note_blocked(self.table, names, likely, text)


def note_blocked(table: Table, names: list[str], likely: str, text: str) -> None:
    """Offer to read these as aisles or pillars. `text` is the type or title that calls them so, if there is one."""
    title = TYPES[likely].title()
    cure = table.job.offer(table.sheet, text or title, [TYPES[likely]])
    cure = cure if text else f"give them a table titled `{title}`, and {cure}"
    note(f"{table.sheet.name}: took {some(names)} as blocked; if they are {_MEANINGS[likely]}, {cure}")


class Building:
    """The names of the places so far, by what they are, and the last table of each kind."""

    def __init__(self) -> None:
        self.names: dict[str, list[str]] = {own: [] for own in _KINDS}
        self.tables: dict[str, Columns] = {}
