"""A file of records that grows by a line as each job ends, so that a killed run loses none."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def read_journal(path: Path) -> list[Record]:
    """A line that a kill cut short is passed over, and its job is done again."""
    records = []
    for line in path.read_bytes().splitlines() if path.is_file() else ():
        with suppress(ValueError):
            records.append(json.loads(line))
    return [record for record in records if isinstance(record, dict) and {"file", "sha256"} <= record.keys()]


def append(path: Path, record: Record, durable: bool = False) -> None:
    with open(path, "a+b") as stream:
        stream.seek(max(0, stream.tell() - 1))
        line = json.dumps(record).encode() + b"\n"
        is_torn = stream.read(1) not in (b"", b"\n")
        stream.write(b"\n" + line if is_torn else line)
        if durable:
            stream.flush()
            os.fsync(stream.fileno())
