"""The saved works, each in a folder of its own. Every release must open what an earlier one saved here.

    ID/work.json    the work: its files by name and hash, the mapping, the plan and the options
    ID/files/HASH   a copy of each input file, and the instance that was read from them
    ID/solve.json   the best layout of a solve whose result the page has not taken yet

Nothing is kept in memory, so any number of tabs and servers see the same work, and a killed server loses nothing.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

from flpgen.errors import FlpgenError, InputError
from flpgen.files import replacing
from flpgen.web import shapes
from flpgen.web.shapes import Json, Refusal

VERSION = 1
FOLDER_VARIABLE = "FLPGEN_STATE_DIR"
_ID = re.compile(r"[0-9a-f]{16}")


class Damaged(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(410, cause)


def state_folder() -> Path:
    if given := os.environ.get(FOLDER_VARIABLE):
        return Path(given).absolute()
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_STATE_HOME", "")
    return Path(base if os.path.isabs(base) else Path.home() / ".local" / "state") / "flpgen"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def lock(path: Path, wait: bool = True) -> BinaryIO:
    """It lasts until the file is closed or the process ends. Raises OSError if it is held and we do not wait."""
    file = open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b")  # noqa: SIM115
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        file.close()
        raise
    return file


def write_private(path: Path, data: bytes) -> None:
    """Whole or not at all, even if the power fails."""
    with replacing(path) as stream:
        os.chmod(stream.name, 0o600)
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


class Store:
    def __init__(self, folder: Path) -> None:
        self.root = folder / "works"
        #: What the user has yet to be told, apart from any work.
        self.notices: list[str] = []
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            self.root.mkdir(0o700, exist_ok=True)
            self.root.chmod(0o700)
        except OSError as error:
            cause = f"cannot keep the work here ({error.strerror}); set {FOLDER_VARIABLE} to a writable folder"
            raise InputError(cause, file=str(folder)) from None

    @contextmanager
    def locked(self, id: str) -> Iterator[None]:
        """For reading a work and writing it back, with no other thread or server in between."""
        with lock(self.folder(id).with_suffix(".lock")):
            yield

    def folder(self, id: str) -> Path:
        if not _ID.fullmatch(id):
            raise Refusal(404, "there is no such plant")
        return self.root / id

    def find(self, id: str) -> Json | None:
        """None if there is none, or if it was damaged. Then it is set aside, with a notice."""
        try:
            return self.load(id, thoroughly=True) if self.folder(id).exists() else None
        except Damaged:
            return None

    def load(self, id: str, thoroughly: bool = False) -> Json:
        if not (folder := self.folder(id)).exists():
            raise Refusal(404, "there is no such plant; open it again")
        try:
            version = _checked_version(data := (folder / "work.json").read_bytes())
        except (FileNotFoundError, Refusal) as error:
            raise self._set_aside(id, f"work.json: {getattr(error, 'strerror', error)}") from None
        if version > VERSION:
            raise Refusal(422, f"a later release of flpgen saved the work in {folder}; upgrade, or move that folder")
        work = json.loads(data)
        for hash in _hashes(work) if thoroughly else ():
            self.read_file(id, hash)
        return work | {"id": id}

    def save(self, work: Json, files: dict[str, bytes] | None = None) -> None:
        """As the next revision, with any new files by their hashes. Only under `locked`."""
        # Counting from the clock, a work that starts anew never repeats a revision that an old tab holds.
        work["rev"] = work["rev"] + 1 if "rev" in work else time.time_ns() // 1_000_000
        data = json.dumps({"version": VERSION} | {key: value for key, value in work.items() if key != "id"}).encode()
        _checked_version(data)  # Nothing is written that `load` would call damaged.
        folder = self.folder(work["id"])
        # A new folder gets its name last, so that none is ever seen without its work.
        target = folder if folder.exists() else folder.with_suffix(".new")
        target.mkdir(0o700, exist_ok=True)
        (target / "files").mkdir(0o700, exist_ok=True)
        for hash in _hashes(work) & (files or {}).keys():
            write_private(target / "files" / hash, (files or {})[hash])
        write_private(target / "work.json", data)
        target.rename(folder)
        for unused in {file.name for file in (folder / "files").iterdir()} - _hashes(work):
            (folder / "files" / unused).unlink()

    def read_file(self, id: str, hash: str) -> bytes:
        with suppress(FileNotFoundError):
            if digest(data := (self.folder(id) / "files" / hash).read_bytes()) == hash:
                return data
        if hash not in _hashes(self.load(id)):
            raise Refusal(409, "the files were read again meanwhile, in another tab; load the page again")
        raise self._set_aside(id, "its copy of a file has changed or is gone")

    def keep_earlier(self, work: Json) -> str:
        """Save this state of a work as a work of its own, and return its title."""
        title = f"{work['title']} (until {time.strftime('%d %b %H:%M')})"
        files = {hash: self.read_file(work["id"], hash) for hash in _hashes(work)}
        self.save(work | {"id": os.urandom(8).hex(), "title": title, "notices": []}, files)
        return title

    def recent(self, most: int) -> list[Json]:
        saved = {}
        for file in self.root.glob("*/work.json"):
            with suppress(OSError):
                saved[file.parent.name] = file.stat().st_mtime
        found = []
        for id in sorted(filter(_ID.fullmatch, saved), key=saved.__getitem__, reverse=True)[:most]:
            with suppress(FlpgenError, OSError):
                found.append({"id": id, "title": self.load(id)["title"], "saved": saved[id]})
        return found

    def _set_aside(self, id: str, cause: str) -> Damaged:
        aside = self.folder(id).with_suffix(f".damaged-{os.urandom(3).hex()}")
        with suppress(FileNotFoundError):  # Another request was first.
            self.folder(id).rename(aside)
        self.notices.append(notice := f"A saved work is damaged ({cause}). It was set aside as {aside}.")
        return Damaged(notice)


@lru_cache(maxsize=4)
def _checked_version(data: bytes) -> int:
    """Every request loads its work, so each revision is checked only once."""
    if (version := shapes.field(work := shapes.parse(data), "version", int)) <= VERSION:
        shapes.check_work(work)
    return version


def _hashes(work: Json) -> set[str]:
    """Of all the files that a work needs."""
    files: list[Any] = [*work["files"], work["start"]]
    states: list[Any] = [work, work["before"]]
    return {file["hash"] for file in files if file} | {
        state["read"]["hash"] for state in states if state and state["read"]
    }
