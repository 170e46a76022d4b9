"""Compiling with numba: the options that all compiled code shares, and how a compilation is announced and ended."""

from __future__ import annotations

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event

from flpgen.errors import InputError
from flpgen.runtime.caching import CURE, cache_folder, cache_for
from flpgen.runtime.interrupts import Interrupts, deferred

Function = TypeVar("Function", bound=Callable[..., Any])

#: Compiled code allocates nothing, so it does without reference counts, which would double the time of a node.
#: There is no fastmath: the proofs in docs/theory/branch-and-bound.md count on IEEE arithmetic in the order written.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only compiled code may call. Its machine code is cached with its callers'."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def merged(function: Function) -> Function:
    """Like `inner`, but its machine code is copied into each caller's: passing large tuples can take half the time."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `inner`, for what numba cannot return from a call: a tuple that holds a record."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. Other threads run meanwhile."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    # This is all that `cache=True` does, and numba has no public way to give it another cache.
    compiled._cache = cache_for(function)
    return cast(Function, compiled)


class Compilation(event.Listener):  # type: ignore[misc]
    """Says once that numba is compiling, and keeps the time from then on."""

    def __init__(self, tell: Callable[[bool], object] | None) -> None:
        self.seconds = 0.0
        self._began: float | None = None
        self._tell, self._thread, self._has_told = tell, threading.current_thread(), False

    def on_start(self, _: object) -> None:
        if self._began is None:
            self._began = time.monotonic()
            kept = "later runs need not" if cache_folder() else CURE
            print(f"compiling the search, which takes up to 40 s; {kept}", file=sys.stderr, flush=True)
        # A listener also hears what other threads compile.
        if self._tell and not self._has_told and threading.current_thread() is self._thread:
            self._has_told = True
            self._tell(True)

    def on_end(self, _: object) -> None:
        if self._began is not None:
            self.seconds = time.monotonic() - self._began

    def close(self) -> None:
        if self._tell and self._has_told:
            self._tell(False)


class _SafePoints(event.Listener):  # type: ignore[misc]
    """Between two of numba's passes an exception may be raised. Inside LLVM's callbacks and finalisers it is lost."""

    def __init__(self, deliver: Callable[[], None]) -> None:
        self._deliver, self._stopped, self._thread = deliver, Interrupts(), threading.current_thread()

    def on_start(self, _: object) -> None:
        self._deliver()
        if self._stopped and threading.current_thread() is self._thread:
            raise KeyboardInterrupt

    on_end = on_start


@contextmanager
def announced(tell: Callable[[bool], object] | None = None) -> Iterator[Compilation]:
    """Watch for compilation in the block, which signals end cleanly. Loading from the cache is none.

    If there is any, `tell` is called with True when it begins, and with False at the end of the block.
    """
    if config.DISABLE_JIT:
        raise InputError("flpgen's search runs only when compiled; unset this variable", "NUMBA_DISABLE_JIT")
    with (
        closing(Compilation(tell)) as listener,
        deferred() as deliver,
        _collected_afterwards(),
        event.install_listener("numba:compile", listener),
        event.install_listener("numba:run_pass", _SafePoints(deliver)),
    ):
        yield listener


@contextmanager
def _collected_afterwards() -> Iterator[None]:
    """The collector would take a tenth of the time, in compiling and in loading alike."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.collect(0)  # So LLVM's finalisers run now, and not when a signal could fall into one.
            gc.enable()
