"""Advice on `convert`'s options, which helps only where the file that is being read is an instance.

A layout, a solution or a checkpoint goes through the same decoding, but `convert` cannot read it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_INSTANCE = ContextVar("is_instance", default=False)


@contextmanager
def reading_an_instance() -> Iterator[None]:
    token = _IS_INSTANCE.set(True)
    try:
        yield
    finally:
        _IS_INSTANCE.reset(token)


def for_instance(advice: str, otherwise: str = "") -> str:
    return advice if _IS_INSTANCE.get() else otherwise
