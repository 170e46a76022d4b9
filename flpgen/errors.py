"""The errors and the warning that flpgen raises on purpose."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class FlpgenError(Exception):
    """Base of every error that flpgen raises on purpose."""


class InputError(FlpgenError, ValueError):
    """A file or an option is wrong. The message gives the place, the cause and the cure."""

    def __init__(self, cause: str, place: str = "", file: str = "") -> None:
        super().__init__(cause)
        self.cause, self.place, self.file = cause, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class NoLayoutError(FlpgenError):
    """A solution file holds no layout of the instance: it is infeasible, relaxed or of another one."""


class SolverError(FlpgenError):
    """A solver crashed, hung or could not read the model."""


class FlpgenWarning(UserWarning):
    """Something the user should know: how input was counted, or what was left out."""


def note(message: str) -> None:
    warnings.warn(message, FlpgenWarning, stacklevel=2)


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Attribute every InputError that names no file yet to this one."""
    try:
        yield
    except InputError as error:
        error.file = error.file or name
        raise


def quote(value: object, limit: int = 60) -> str:
    """A user's value as it may appear in a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def some(names: Iterable[str], limit: int = 5) -> str:
    """The first few of many names."""
    listed = list(names)
    more = f" and {len(listed) - limit} more" if len(listed) > limit else ""
    return ", ".join(map(quote, listed[:limit])) + more


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest known one, or else the choices."""
    import difflib

    by_fold = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold()[:100], by_fold, n=1)
    return f"did you mean {quote(by_fold[near[0]])}?" if near else f"use one of {some(by_fold.values(), 24)}"


def require(module: str, extra: str) -> None:
    """Stop with the install command if an optional package is missing."""
    from importlib.util import find_spec

    if find_spec(module) is None:
        raise InputError(
            f"this needs the package {module}, which is not installed; "
            f'run `pip install {module}`, or `pip install ".[{extra}]"` in a clone of flpgen'
        )
