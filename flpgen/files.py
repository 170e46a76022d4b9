"""Writing files so that nothing is lost: no input, no old file to a partial one, and no output to another's failure."""

from __future__ import annotations

import os
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, BinaryIO

from flpgen.errors import InputError, note

StrPath = str | os.PathLike[str]

# Deflate, no flags, no time, unknown system: nothing here depends on when or where it was written.
_GZIP_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
_inputs: ContextVar[list[StrPath] | None] = ContextVar("inputs", default=None)


class WriteError(InputError):
    """An output cannot be written. `result` is what the caller of `write_each` would have given, if it said."""

    result: Any = None


@contextmanager
def recording_inputs() -> Iterator[list[StrPath]]:
    """The files that the block reads, also those that a reader finds for itself, such as a netlist's."""
    inputs: list[StrPath] = []
    token = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(token)


def record_input(path: StrPath) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.append(path)


def write_each(*writers: Callable[[], object], result: Any = None) -> None:
    """Call them all, whichever fail. Then raise the first failure, with the others' messages as its notes."""
    failures = []
    for write in writers:
        try:
            write()
        except Exception as error:
            failures.append(error)
    if not failures:
        return
    # A reader that has closed its pipe wants no more, and that must not hide a real failure.
    first, *others = [error for error in failures if not isinstance(error, BrokenPipeError)] or failures[:1]
    for other in others:
        for message in (str(other), *getattr(other, "__notes__", ())):
            first.add_note(message)
    if isinstance(first, WriteError):
        first.result = result
    raise first


@contextmanager
def replacing(path: StrPath, scratch: StrPath | None = None) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` only if the block ends well.

    Links are followed. Pipes and devices are written directly, since renaming would destroy them.
    """
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):
            with open(path, "wb") as stream:
                yield stream
            return
        _check_not_read_only(path)
        target = os.path.realpath(path)
        temporary = os.path.join(scratch or os.path.dirname(target), f".flpgen-{os.urandom(6).hex()}.tmp")
        try:
            with open(temporary, "xb") as stream:
                yield stream
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                os.unlink(temporary)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error.strerror or str(error)) from error


def _unwritable(path: StrPath, reason: str) -> WriteError:
    return WriteError(f"cannot write ({reason}); choose a file in a writable folder", file=os.fspath(path))


def _check_not_read_only(path: StrPath) -> None:
    """Renaming ignores a file's own permissions. The mode is looked at too, as the superuser may write anything."""
    any_writer = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    if os.path.isfile(path) and not (os.stat(path).st_mode & any_writer and os.access(path, os.W_OK)):
        raise WriteError(
            "cannot write (the file is read-only); make it writable, or choose another", file=os.fspath(path)
        )


def check_writable(path: StrPath) -> None:
    """Fail now, rather than after a long computation, if `path` plainly cannot be written."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise _unwritable(path, "it is a folder")
    if not os.path.isdir(folder):
        raise _unwritable(path, "its folder does not exist")
    if not os.path.exists(path) and not os.access(folder, os.W_OK):
        raise _unwritable(path, "permission denied")
    _check_not_read_only(path)


def check_outputs(outputs: dict[str, StrPath | BinaryIO | None]) -> None:
    """Each flag's path must be writable, and no two the same file."""
    taken: dict[str, str] = {}
    for flag, path in outputs.items():
        if isinstance(path, str | os.PathLike):
            check_writable(path)
            if (other := taken.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"this file and that of {other} would overwrite each other; name two files", flag)


def note_json(path: StrPath, cure: str) -> None:
    """For a path that is to get JSON: say so if its suffix promises something else."""
    if (suffix := os.path.splitext(path)[1]).lower() not in ("", ".json"):
        note(f"{os.fspath(path)}: this file gets JSON, in spite of its suffix {suffix}; {cure}")


def write_text(path: StrPath, text: str, scratch: StrPath | None = None) -> None:
    with replacing(path, scratch) as stream:
        stream.write(text.encode())


def gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Compress a stream into a gzip file that records neither a name nor a time."""
    deflate = zlib.compressobj(5, wbits=-zlib.MAX_WBITS)
    crc = size = 0
    yield _GZIP_HEADER
    for chunk in chunks:
        crc, size = zlib.crc32(chunk, crc), size + len(chunk)
        yield deflate.compress(chunk)
    yield deflate.flush() + crc.to_bytes(4, "little") + (size % 2**32).to_bytes(4, "little")
