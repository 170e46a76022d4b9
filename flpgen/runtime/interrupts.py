"""Signals: handling a termination, and holding Ctrl-C back from code that must not be left halfway.

Signals reach only the main thread. Any thread can name an event instead, which then stands for its Ctrl-C.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

#: The signals of `kill` and of a terminal that closes. Windows has only the first.
TERMINATIONS = [signal.Signals[name] for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


@contextmanager
def stopped_by(event: threading.Event | None) -> Iterator[None]:
    """In the block, the event counts as a Ctrl-C among all `Interrupts` that this thread makes."""
    token = _STOP.set(event)
    try:
        yield
    finally:
        _STOP.reset(token)


class Interrupts:
    """Its length is the number of Ctrl-Cs so far, with the event of the thread that made it. Any thread may ask."""

    def __init__(self) -> None:
        self._signals, self._event = 0, _STOP.get()

    def add(self) -> None:
        self._signals += 1

    def __len__(self) -> int:
        return self._signals + bool(self._event and self._event.is_set())


@contextmanager
def on_termination(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Handle those signals in the block, unless they are ignored, as under nohup."""
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for kind in TERMINATIONS:
            if signal.getsignal(kind) is not signal.SIG_IGN:
                previous[kind] = signal.signal(kind, handler)
    try:
        yield
    finally:
        for kind, old in previous.items():
            signal.signal(kind, old)


@contextmanager
def held_back() -> Iterator[Interrupts]:
    """In the block, a signal that would raise KeyboardInterrupt is only counted."""
    received = Interrupts()
    held = []
    if threading.current_thread() is threading.main_thread():
        held = [kind for kind in (signal.SIGINT, *TERMINATIONS) if signal.getsignal(kind) is signal.default_int_handler]
    try:
        for kind in held:
            signal.signal(kind, lambda *_: received.add())
        yield received
    finally:
        for kind in held:
            signal.signal(kind, signal.default_int_handler)


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """In the block, the signals' handlers run only when the yielded function is called, and at the end.

    What a handler raises is raised again by each later call, so nothing in the block can swallow it.
    """
    pending: list[int] = []
    raised: list[BaseException] = []
    thread, handlers = threading.current_thread(), {}
    if thread is threading.main_thread():
        kinds = (signal.SIGINT, *TERMINATIONS)
        handlers = {int(kind): handler for kind in kinds if callable(handler := signal.getsignal(kind))}

    def deliver() -> None:
        if threading.current_thread() is not thread:
            return
        while pending and not raised:
            number = pending.pop(0)
            try:
                handlers[number](number, None)
            except BaseException as error:
                raised.append(error)
        if raised:
            raise raised[0]

    try:
        for kind in handlers:
            signal.signal(kind, lambda number, _: pending.append(number))
        yield deliver
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        deliver()
