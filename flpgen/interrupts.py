"""Holding Ctrl-C back from code that must not be left halfway."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def held_back() -> Iterator[list[int]]:
    """In the block, a signal that would raise KeyboardInterrupt is only added to the list."""
    received: list[int] = []
    held = []
    if threading.current_thread() is threading.main_thread():
        held = [
            kind for kind in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(kind) is signal.default_int_handler
        ]
    try:
        for kind in held:
            signal.signal(kind, lambda number, _: received.append(number))
        yield received
    finally:
        for kind in held:
            signal.signal(kind, signal.default_int_handler)
