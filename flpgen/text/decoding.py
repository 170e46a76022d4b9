"""Getting a file's bytes, within a limit, and its text, however it was saved."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import unicodedata
import zlib

from flpgen.errors import InputError, note, quote
from flpgen.files import StrPath, record_input
from flpgen.text.advice import for_instance

MAX_BYTES = 128 * 2**20
#: Beyond `MAX_BYTES`, a gzipped file may grow by this factor. Only a file of mere repetition grows more.
_MOST_GROWTH = 100
#: How a workbook begins.
ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
#: DXF as text, perhaps after comments, and in binary; and DWG.
_DRAWING = re.compile(
    rb"(\xef\xbb\xbf)?\s*+(999\s*?\n[^\n]*+\n\s*+){0,50}0\s++SECTION\s++2\s|AutoCAD Binary DXF|AC10\d\d\0"
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def display_name(path: StrPath) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fsencode(path).decode(errors="replace")


def unpacked_name(path: str) -> str:
    """The path without a last suffix .gz."""
    return path[:-3] if path.lower().endswith(".gz") else path


def stem(path: str) -> str:
    """The path without its suffix, and without a .gz after that."""
    return os.path.splitext(unpacked_name(path))[0]


def over_limit(limit: int, what: str, cure: str = "is it the right file?") -> InputError:
    return InputError(f"there are more {what} than the limit of {limit:,}; {cure}")


def check_limit(count: int, limit: int, what: str, cure: str = "is it the right file?") -> None:
    """A few bytes can stand for much work, so a reader counts what is cheap to count before it builds anything."""
    if count > limit:
        raise over_limit(limit, what, cure)


def read_bytes(path: StrPath, limit: int = MAX_BYTES) -> bytes:
    """The content of a file, or of standard input for `-`. It is unpacked if it is gzipped, to the same limit."""
    record_input(path)
    too_large = InputError(f"the file is larger than the limit of {limit // 2**20} MiB; is it the right one?")
    try:
        if os.fspath(path) == "-":
            data = sys.stdin.buffer.read(limit + 1)
        elif os.stat(path).st_size > limit:
            raise too_large
        else:
            with open(path, "rb") as stream:
                data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read ({error.strerror}); check the path") from error
    if len(data) > limit:
        raise too_large
    return _unpacked(data, limit) if data.startswith(_GZIP_MARK) else data


def _unpacked(data: bytes, limit: int) -> bytes:
    import gzip

    limit = min(limit, max(MAX_BYTES, _MOST_GROWTH * len(data)))
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            data = stream.read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot unpack this gzip file ({error}); is it cut off?") from None
    if len(data) > limit:
        raise InputError(f"the file unpacks to more than the limit of {limit // 2**20} MiB; is it the right one?")
    return data


def refuse_drawing(data: bytes) -> None:
    if _DRAWING.match(data, 0, 10_000):
        raise InputError("this is a CAD drawing, and flpgen writes DXF but does not read it; give a table or JSON")


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with plain line ends. A byte-order mark outranks `encoding`, which outranks a guess."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(codec or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {quote(encoding)}; use a name such as cp1252", "--encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cure = "save it as UTF-8" + for_instance(", or use `convert --encoding`")
        try:
            text = data.decode(codec or "cp1252")
        except UnicodeError:
            raise InputError(f"this is not {codec or 'UTF-8 or Windows-1252'} text; {cure}", f"line {line}") from None
        if "\0" not in text:
            note(f"{name}: line {line} is not UTF-8, so the file was read as Windows-1252; if names look wrong, {cure}")
    if "\0" in text:
        raise InputError("this is a binary file; unpack it, or save it as text or XLSX")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty; is it the right one?")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and 8 * max(even, odd) > len(data[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def fold(label: str) -> str:
    """What is left of a label without letter case, spacing and differences in Unicode's spelling."""
    if not label.isascii():
        label = "".join(c for c in unicodedata.normalize("NFKC", label) if unicodedata.category(c) != "Cf")
    return " ".join(label.casefold().split())
