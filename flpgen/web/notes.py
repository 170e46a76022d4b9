"""Collecting flpgen's notes for each request, which `warnings.catch_warnings` cannot do among threads."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from flpgen import FlpgenWarning

_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def divert() -> None:
    """Once for the process. Outside `collected`, warnings are shown as before."""
    as_before = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *more: Any) -> None:
        if (notes := _notes.get()) is None or not issubclass(category, FlpgenWarning):
            as_before(message, category, *more)
        elif str(message) not in notes:
            notes.append(str(message))

    warnings.simplefilter("always", FlpgenWarning)
    warnings.showwarning = show  # type: ignore[assignment]


@contextmanager
def collected() -> Iterator[list[str]]:
    token = _notes.set(notes := list[str]())
    try:
        yield notes
    finally:
        _notes.reset(token)
