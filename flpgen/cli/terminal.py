"""Printing: results on standard output, and notes and progress on standard error."""

from __future__ import annotations

import json
import math
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import click

from flpgen.files import WriteError

_CLEAR = "\r\x1b[K"
#: Away from a terminal, a search's progress gets a line after this many seconds, or this share of the time so far.
_LOG_PAUSE, _LOG_SLOWING = 5.0, 0.1
#: A time is told in the largest of these of which it has two.
_UNITS = ((86400, "days"), (3600, "h"), (60, "min"))


def out(text: str) -> None:
    """JSON and text files are UTF-8, whatever the console's code page."""
    try:
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        discard_output()  # The command goes on to its own exit code.
    except OSError as error:
        raise WriteError(f"cannot write ({error.strerror or error})", file="standard output") from error


def flush_output() -> None:
    """After a failure, which may have been that of standard output."""
    try:
        sys.stdout.flush()
    except OSError:
        discard_output()


def discard_output() -> None:
    """Python flushes standard output again at exit, which must not fail a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def out_json(document: Any) -> None:
    out(json.dumps(document, indent=2, ensure_ascii=False) + "\n")


def say(message: str) -> None:
    _to_stderr((_CLEAR if sys.stderr.isatty() else "") + shown(message) + "\n")


def _to_stderr(text: str) -> None:
    """A terminal that has hung up must not keep the results from being saved."""
    with suppress(OSError):
        click.echo(text, err=True, nl=False)


def shown(text: str) -> str:
    """Users' text with control characters escaped, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def figure(value: float | None, spec: str = ".7g") -> str:
    return "-" if value is None else format(value, spec)


def duration(seconds: float) -> str:
    """Roughly, as it is an estimate."""
    size, unit = next(((size, unit) for size, unit in _UNITS if seconds >= 2 * size), (1, "s"))
    return f"{max(float(f'{seconds / size:.2g}'), 1):.0f} {unit}"


def table(rows: Sequence[Sequence[object]], align: str) -> str:
    """Columns aligned left (<) or right (>)."""
    cells = [[shown(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


class Status:
    """One line on a terminal that is rewritten as work goes on. Short jobs see nothing."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._next, self.used = self._began + 0.3, False
        self._next_logged = self._began + _LOG_PAUSE
        self._forecast = ""

    def show(self, text: str) -> None:
        if (now := time.monotonic()) >= self._next and sys.stderr.isatty():
            with suppress(OSError):
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                _to_stderr(_CLEAR + f"{now - self._began:5.1f} s  {text}"[: width - 1])
            self._next, self.used = now + 0.1, True

    def count(self, done: int, total: int) -> None:
        self.show(f"{done:,} of {total:,}")

    def share(self, done: int, total: int) -> None:
        self.show(f"writing {done / total:.0%}")

    def search(self, cost: float | None, bound: float | None) -> None:
        gap = max(0.0, 1 - bound / cost) if cost and bound is not None else None
        self._show_or_log(f"incumbent {figure(cost)}  bound {figure(bound)}  gap {figure(gap, '.2%')}{self._forecast}")

    def forecast(self, share: float, seconds: float | None) -> None:
        """For the next line of the search."""
        if seconds == math.inf:
            self._forecast = "  proof out of reach"
        else:
            self._forecast = f"  stage {int(100 * share)}%" + (f"  {duration(seconds)} left" if seconds else "")

    def subsets(self, done: int, total: int) -> None:
        self._show_or_log(f"cuts {done / total:.0%}")

    def _show_or_log(self, text: str) -> None:
        self.show(text)
        if (now := time.monotonic()) >= self._next_logged and not sys.stderr.isatty():
            say(f"{now - self._began:5.1f} s  {text}")
            self._next_logged = now + max(_LOG_PAUSE, _LOG_SLOWING * (now - self._began))


@contextmanager
def status() -> Iterator[Status]:
    line = Status()
    try:
        yield line
    finally:
        if line.used:
            _to_stderr(_CLEAR)
