"""Where compiled code is kept between runs. Whatever is wrong there costs a compilation, and never the run."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache, NullCache

_PACKAGE = Path(__file__).parents[1]
_SOURCES = ("runtime/compiling.py", "problem/disjunctions.py", "exact/*.py", "search/**/*.py")
CURE = "set NUMBA_CACHE_DIR to a writable folder to keep it"


class _HealingCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            self._discard()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            # numba writes its index first, and that must not be left naming some older file.
            self._discard()
            _say_not_kept(getattr(error, "strerror", None) or type(error).__name__)

    def _discard(self) -> None:
        with suppress(OSError):
            for file in Path(self.cache_path).glob(f"{self._impl.filename_base}.*nb[ic]"):
                file.unlink(missing_ok=True)


@cache
def _say_not_kept(cause: str) -> None:
    with suppress(OSError):
        print(f"cannot store the compiled search in {cache_folder()} ({cause}); {CURE}", file=sys.stderr, flush=True)


def cache_for(function: Callable[..., Any]) -> Any:
    """What a numba dispatcher takes as its cache."""
    if folder := cache_folder():
        users_folder, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            # If numba can make no folder in ours, it picks another place, or raises.
            with suppress(RuntimeError, OSError):
                if Path((found := _HealingCache(function)).cache_path).is_relative_to(folder):
                    return found
        finally:
            config.CACHE_DIR = users_folder
    return NullCache()


@cache
def cache_folder() -> str:
    """The first place that can be written, or "" if there is none.

    numba notices a change only in a cached function's own file, and not in those that it calls. So the
    folder is named after all the compiled sources.
    """
    sources = [file for pattern in _SOURCES for file in sorted(_PACKAGE.glob(pattern))]
    name = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    for place in _cache_places():
        with suppress(OSError):
            (folder := place / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return ""


def _cache_places() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR, "flpgen")
    users_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if users_cache.is_absolute():
        yield users_cache / "flpgen"
    if hasattr(os, "getuid"):
        with suppress(OSError):
            (private := Path(tempfile.gettempdir(), f"flpgen-cache-{os.getuid()}")).mkdir(0o700, exist_ok=True)
            # The cache holds code, so nobody else may have been able to put it there.
            if (status := private.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private
