"""Errors that know their cell, and collecting all those of one run."""

from __future__ import annotations

from flpgen.errors import InputError, quote
from flpgen.text.sheets import Row, Sheet

#: Reading stops at this many.
MOST_ERRORS = 20


class CellError(InputError):
    """A fault in a cell, or with no column in a whole row. `text` is what the sheet has there."""

    def __init__(self, cause: str, sheet: Sheet, row: Row, column: int | None = None) -> None:
        self.sheet, self.row, self.column = sheet, sheet.index(row), column
        row = sheet.row_at(self.row)  # As it was typed, and not as `values` reads it.
        self.text = row.sentence() if column is None else row.text(column)
        if self.text and quote(self.text) not in cause and not cause.startswith(self.text):
            fault, joint, cure = cause.partition("; ")
            cause = f"{fault} (the {'row' if column is None else 'cell'} has {quote(self.text)}){joint}{cure}"
        super().__init__(cause, sheet.place(row, column), sheet.name)


class Errors(InputError):
    """All the errors of a run. It reads as the first, and has the others as its notes unless `only_first`."""

    def __init__(self, errors: list[InputError], only_first: bool = False) -> None:
        super().__init__(errors[0].cause, errors[0].place, errors[0].file)
        self.errors = errors
        if only_first:
            return
        for error in errors[1:]:
            self.add_note(str(error))
        if len(errors) == MOST_ERRORS:
            self.add_note(f"reading stopped at {MOST_ERRORS} errors, so there may be more")


class Collector:
    def __init__(self) -> None:
        self._errors: dict[str, InputError] = {}

    def add(self, error: InputError) -> None:
        """Tables may share cells, so an error counts once. A row with a faulty cell is not judged as a whole."""
        if isinstance(error, Errors):
            raise error
        if isinstance(error, CellError) and error.column is None:
            earlier = [other for other in self._errors.values() if isinstance(other, CellError)]
            if any((other.sheet, other.row) == (error.sheet, error.row) for other in earlier):
                return
        self._errors.setdefault(str(error), error)
        if len(self._errors) == MOST_ERRORS:
            self.check()

    def check(self) -> None:
        if self._errors:
            raise Errors(list(self._errors.values()))
