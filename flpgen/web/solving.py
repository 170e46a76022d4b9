"""Starting, following and stopping the process that solves. What it finds is in the work's folder at all times."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from flpgen.api import drafting
from flpgen.web import shapes
from flpgen.web.plans import Plan
from flpgen.web.shapes import NONE, NUMBER, Json, Refusal
from flpgen.web.store import Store, lock, write_private
from flpgen.web.worker import GRACE, Job

#: It finds flpgen where this process did, and not in the current folder.
_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from flpgen.web.worker import main; main()"


class Solver:
    """It runs one solve at a time, as each takes all the cores. A lock beside the work tells other servers."""

    def __init__(self, store: Store) -> None:
        self._store, self._starting = store, threading.Lock()
        self._id = ""
        self._process: subprocess.Popen[bytes] | None = None

    def _file(self, id: str) -> Path:
        return self._store.folder(id) / "solve.json"

    def _claim(self, id: str) -> BinaryIO | None:
        """None while a solve of this work runs."""
        try:
            return lock(self._store.folder(id).with_suffix(".solving"), wait=False)
        except (BlockingIOError, PermissionError):
            return None

    def start(self, id: str, plan: Plan, body: Json) -> Json | None:
        seconds, moves = shapes.field(body, "seconds", *NUMBER), shapes.field(body, "moves", int, NONE)
        if seconds <= 0 or (moves or 0) < 0:
            raise Refusal(422, "give a positive number of seconds, and of moves 0 or more")
        is_whole = moves is not None or not drafting.unplaced(plan.instance, plan.placed)
        start = drafting.whole_layout(plan.instance, plan.placed) if is_whole else None
        record: Json = {"id": os.urandom(6).hex(), "running": True, "phase": "starting", "seconds": 0, "limit": seconds}
        record |= dict.fromkeys(("layout", "cost", "bound", "gap", "status", "reason")) | {"step": 0, "notes": []}
        work = self._store.load(id)
        record |= {"moves": moves, "rev": work["rev"], "read": work["read"]["hash"]}
        job = pickle.dumps(Job(plan.pinned, start, self._file(id), record))
        with self._starting, self._store.locked(id):
            if (self._process and self._process.poll() is None) or not (claim := self._claim(id)):
                raise Refusal(409, "a solve is under way already; stop it first")
            write_private(self._file(id), json.dumps(record).encode())
            # A session of its own keeps the terminal's Ctrl-C from it.
            command = [sys.executable, "-c", _WORKER, *sys.path]
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
            )
            self._id, self._process = id, process
            threading.Thread(target=self._follow, args=(id, process, claim), daemon=True).start()
            _send(process, job)
        return record

    def _follow(self, id: str, process: subprocess.Popen[bytes], claim: BinaryIO) -> None:
        with claim, suppress(OSError, Refusal):
            if code := process.wait():
                ended = {"running": False, "phase": "done", "status": "failed"}
                ended |= {"reason": f"the solver's process ended with the code {code}"}
                write_private(self._file(id), json.dumps(shapes.parse(self._file(id).read_bytes()) | ended).encode())

    def poll(self, id: str) -> Json | None:
        """If the files were read again meanwhile, its figures are another plant's, and only its places are of use."""
        work, record = self._store.load(id), self._record(id)
        if not record or not record["layout"] or not work["read"] or record.get("read") == work["read"]["hash"]:
            return record
        names = {box["name"] for box in work["plan"]["instance"]["boxes"]}
        layout = [box for box in record["layout"] if box["name"] in names]
        stale = dict.fromkeys(("cost", "bound", "gap")) | {"layout": layout or None}
        ended = {"status": "interrupted", "reason": "the files were read again after this solve began"}
        return record | stale | ({} if record["running"] else ended)

    def _record(self, id: str) -> Json | None:
        with self._store.locked(id):
            if claim := self._claim(id):
                claim.close()
            try:
                record = shapes.parse(self._file(id).read_bytes())
                shapes.field(record, "running", bool)
                if record.setdefault("layout", None) is not None:
                    shapes.boxes(record, "layout")
            except FileNotFoundError:
                return None
            except Refusal as error:
                aside = self._file(id).replace(self._file(id).with_suffix(".damaged"))
                reason = f"the saved result of the last solve is damaged ({error}), and was set aside as {aside}"
                record = {"id": "", "step": 0, "layout": None, "notes": [], "status": "failed", "reason": reason}
                return record | {"running": False, "phase": "done", "seconds": 0, "limit": 0}
        if not claim:  # A solve has ended only once another can start.
            return record if record["running"] else record | {"running": True, "phase": "stopping", "status": None}
        return record | {"running": False, "phase": "done", "status": "interrupted"} if record["running"] else record

    def stop(self, id: str) -> Json | None:
        record = self.poll(id)
        if record and record["running"]:
            with self._starting:
                if id != self._id or not self._process:
                    raise Refusal(409, "another `flpgen serve` runs this solve; stop it in that one's page")
                _send(self._process, b"\n")
        return record

    def forget(self, id: str) -> None:
        with self._store.locked(id):
            if claim := self._claim(id):
                with claim:
                    self._file(id).unlink(missing_ok=True)

    def close(self) -> None:
        """As the server ends. The result waits for the next one."""
        if self._process:
            _send(self._process, b"\n")
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(GRACE + 1)


def _send(process: subprocess.Popen[bytes], data: bytes) -> None:
    assert process.stdin
    with suppress(OSError):  # It has ended.
        process.stdin.write(data)
        process.stdin.flush()
