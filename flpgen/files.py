"""Writing files so that nothing is lost: no input, no old file to a partial one, and no output to another's failure."""

from __future__ import annotations

import os
import stat
import sys
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, BinaryIO

from flpgen.errors import InputError, note

StrPath = str | os.PathLike[str]

# Deflate, no flags, no time, unknown system: nothing here depends on when or where it was written.
GZIP_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
#: As the disks of these systems do by default.
_IGNORES_CASE = sys.platform in ("darwin", "win32")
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
        mode = os.stat(file).st_mode if os.path.exists(file := _resolved(path)) else None
        if mode is not None and not stat.S_ISREG(mode):
            with open(file, "wb") as stream:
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
    file = _resolved(path)
    if os.path.isfile(file) and not (os.stat(file).st_mode & any_writer and os.access(file, os.W_OK)):
        raise WriteError(
            "cannot write (the file is read-only); make it writable, or choose another", file=os.fspath(path)
        )


def check_writable(path: StrPath) -> None:
    """Fail now, rather than after a long computation, if `path` plainly cannot be written."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(_resolved(path)):
        raise _unwritable(path, "it is a folder")
    if not os.path.isdir(folder):
        raise _unwritable(path, "its folder does not exist")
    if not os.path.exists(path) and not os.access(folder, os.W_OK):
        raise _unwritable(path, "permission denied")
    _check_not_read_only(path)


def guard(inputs: Iterable[StrPath], outputs: dict[str, StrPath | BinaryIO | None]) -> None:
    """Refuse an output, given by its flag, that cannot be written or is the same file as an input or another output."""
    read = {_identity(getattr(sys.stdin, "buffer", None) if os.fspath(path) == "-" else path) for path in inputs}
    written: dict[Hashable, str] = {}
    for flag, output in outputs.items():
        name = flag
        if isinstance(output, str | os.PathLike):
            check_writable(name := os.fspath(output))
        if (identity := _identity(output)) is None:
            continue
        if identity in read:
            raise InputError("this is also an input, which would be lost; write to another file", file=name)
        if (other := written.setdefault(identity, flag)) != flag:
            raise InputError(f"this file and that of {other} would overwrite each other; name two files", flag)


def is_same_file(one: StrPath, other: StrPath) -> bool:
    return (identity := _identity(one)) is not None and identity == _identity(other)


def _identity(file: StrPath | BinaryIO | None) -> Hashable | None:
    """What all the names of a file or pipe share, links too. None for what holds no data, such as a terminal."""
    if file is None:
        return None
    if isinstance(file, str | os.PathLike):
        if not os.path.exists(path := _resolved(file)):
            return path.casefold() if _IGNORES_CASE else path
        status = os.stat(path)
    else:
        try:
            status = os.fstat(file.fileno())
        except (OSError, AttributeError):  # A stream in memory.
            return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode) else None


def _resolved(path: StrPath) -> str:
    """The file that writing would reach. To the system, `missing/../plant.json` does not exist, but it leads to one."""
    return os.fspath(path) if os.path.exists(path) else os.path.realpath(path)


def note_json(path: StrPath, cure: str) -> None:
    """For a path that is to get JSON: say so if its suffix promises something else."""
    if (suffix := os.path.splitext(path)[1]).lower() not in ("", ".json"):
        note(f"{os.fspath(path)}: this file gets JSON, in spite of its suffix {suffix}; {cure}")


def write_bytes(path: StrPath, data: bytes, scratch: StrPath | None = None) -> None:
    with replacing(path, scratch) as stream:
        stream.write(data)


def write_text(path: StrPath, text: str, scratch: StrPath | None = None) -> None:
    write_bytes(path, text.encode(), scratch)


def gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Compress a stream into a gzip file that records neither a name nor a time."""
    deflate = zlib.compressobj(5, wbits=-zlib.MAX_WBITS)
    crc = size = 0
    yield GZIP_HEADER
    for chunk in chunks:
        crc, size = zlib.crc32(chunk, crc), size + len(chunk)
        yield deflate.compress(chunk)
    yield deflate.flush() + crc.to_bytes(4, "little") + (size % 2**32).to_bytes(4, "little")
