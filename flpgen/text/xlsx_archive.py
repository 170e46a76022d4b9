"""The zip archive of an XLSX workbook and its XML parts, unpacked within limits."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Collection, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from flpgen.errors import InputError
from flpgen.text.decoding import MAX_BYTES, check_limit

MAX_PARTS = 20_000
#: In all the parts that are read. A spreadsheet spends about 20 bytes on each, so it reaches `MAX_BYTES` first.
MAX_ELEMENTS = 7_000_000
#: In a part that holds no cells or texts, such as the styles or the defined names.
MAX_OTHER_ELEMENTS = 1_000_000
#: Real tables pack to no less than this share. A file that is large even so has up to twice `MAX_BYTES` and
#: `MAX_ELEMENTS`, which a sheet that `convert --workbook` has filled to its last row needs.
_LEAST_PACKED, _MOST_ALLOWANCE = 1 / 25, 2.0
CURE = "copy its tables to a new workbook, or save them as CSV"

#: How the archive's list of parts begins each entry.
_ENTRY_MARK = b"PK\x01\x02"


class Link(NamedTuple):
    """A relationship from one part to another."""

    #: A URL, whose last word says what the other part is.
    type: str
    part: str


class Package:
    def __init__(self, data: bytes) -> None:
        check_limit(data.count(_ENTRY_MARK), MAX_PARTS, "parts in the workbook", CURE)
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._members = {member.filename.lower(): member for member in self._archive.infolist()}
        self._bytes = self._elements = 0
        allowance = min(max(len(data) / _LEAST_PACKED / MAX_BYTES, 1.0), _MOST_ALLOWANCE)
        self._most_bytes, self.most_elements = int(allowance * MAX_BYTES), int(allowance * MAX_ELEMENTS)
        self._check_size(sum(member.file_size for member in self._archive.infolist()))

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def elements(self, part: str, most: int = MAX_OTHER_ELEMENTS, kept: Collection[str] = ()) -> Iterator[Element]:
        """Each element as it ends, with no namespace in its tag.

        It is emptied afterwards, to save memory. Those with a tag in `kept` are not yielded, and stay in their parent.
        """
        xml = self._unpack(part)
        count = xml.count(b"<") - xml.count(b"</")
        self._elements += count
        check_limit(count, most, f"XML elements in the workbook's {part}", CURE)
        check_limit(self._elements, self.most_elements, "XML elements in the workbook", CURE)
        # Its entities could stand for any number of elements. The zeros are those of UTF-16.
        if b"<!DOCTYPE" in xml.replace(b"\0", b""):
            raise InputError(f"the workbook's {part} declares a document type, which no spreadsheet does; {CURE}")
        tags: dict[str, str] = {}
        for _, element in iterparse(io.BytesIO(xml)):
            element.tag = tag = tags.get(element.tag) or tags.setdefault(element.tag, element.tag.rpartition("}")[2])
            if tag not in kept:
                yield element
                element.clear()

    def links(self, part: str) -> dict[str, Link]:
        """A part's relationships by their ids, or with an empty name the package's own."""
        folder, name = posixpath.split(part)
        found = {}
        for element in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), MAX_PARTS):
            if element.tag == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, element.get("Target", ""))).lstrip("/")
                found[element.get("Id", "")] = Link(element.get("Type", ""), target)
        return found

    def _unpack(self, part: str) -> bytes:
        """A stated size may be false, and many sheets may name one part, so the bytes are counted as they come."""
        if part not in self:
            raise ValueError(f"it has no part {part}")
        member = self._members[part.lower()]
        # Only with these two methods does zipfile stop unpacking at the length that it is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed by a method that spreadsheets do not use")
        with self._archive.open(member) as stream:
            xml = stream.read(self._most_bytes - self._bytes + 1)
        self._bytes += len(xml)
        self._check_size(self._bytes)
        return xml

    def _check_size(self, size: int) -> None:
        if size > self._most_bytes:
            raise InputError(f"the workbook unpacks to more than the limit of {self._most_bytes // 2**20} MiB; {CURE}")
