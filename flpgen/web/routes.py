"""The page's routes. Each takes JSON and gives JSON, but for a download, and runs in a thread of its own."""

from __future__ import annotations

import asyncio
import json
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from flpgen import FlpgenError
from flpgen.api import inspecting
from flpgen.web import inputs, notes, plans, shapes, sheets, works
from flpgen.web.guards import is_same, limited_body
from flpgen.web.shapes import NONE, Json, Refusal
from flpgen.web.solving import Solver
from flpgen.web.store import Store

_STATIC = Path(__file__).with_name("static")
#: Some systems' own tables call a script plain text, which a browser would not run.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_MOST_RECENT = 20

#: It takes a work's id, if its path has one, and the request's body.
Handler = Callable[[str, Json], object]


class Routes:
    def __init__(self, store: Store, current: str | None, token: str, ticket: str | None) -> None:
        """`current` is the id of the work that the page opens first. `ticket` can be exchanged for the token, once."""
        self.store, self.solver = store, Solver(store)
        self._current, self._token, self._ticket = current, token, ticket
        files = (file for file in _STATIC.rglob("*") if file.suffix in _TYPES)
        self._static = {file.relative_to(_STATIC).as_posix(): file for file in files}

    def app(self) -> Starlette:
        work = "/api/works/{id}"
        handlers: list[tuple[str, str, Handler]] = [
            ("GET", "/api/start", self._start),
            ("POST", "/api/works", self._open),
            ("GET", work, self._work),
            ("PUT", work, lambda id, body: {"rev": works.save_edits(self.store, id, body)}),
            ("GET", f"{work}/rev", self._revision),
            ("POST", f"{work}/judge", self._judge),
            ("POST", f"{work}/solve", lambda id, body: self.solver.start(id, self._plan(id, body), body)),
            ("GET", f"{work}/solve", lambda id, _: self.solver.poll(id)),
            ("POST", f"{work}/stop", lambda id, _: self.solver.stop(id)),
            ("DELETE", f"{work}/solve", self._forget),
            ("POST", f"{work}/download", self._download),
            ("GET", f"{work}/sheets", lambda id, _: sheets.shown(self.store, self.store.load(id))),
            ("POST", f"{work}/sheets", self._change_sheets),
            ("POST", f"{work}/keys", lambda id, body: sheets.likely_keys(self.store, self.store.load(id), body)),
            ("POST", f"{work}/cells", lambda id, body: sheets.cells(self.store, self.store.load(id), body)),
        ]
        routes = [Route(path, _endpoint(handler), methods=[method]) for method, path, handler in handlers]
        routes += [Route("/", self._page), Route("/static/{name:path}", self._page)]
        return Starlette(routes=routes, exception_handlers={HTTPException: _unknown_route, Exception: _own_fault})

    def _page(self, request: Request) -> Response:
        """Only from the list of files that was made at the start."""
        if self._ticket and is_same(request.query_params.get("ticket", ""), self._ticket):
            self._ticket = None
            return RedirectResponse(f"/?token={self._token}", 303)
        if not (file := self._static.get(request.path_params.get("name", "index.html"))):
            return _json({"error": "there is no such file"}, 404)
        return Response(file.read_bytes(), media_type=_TYPES[file.suffix])

    def _start(self, *_: object) -> Json:
        recent = self.store.recent(_MOST_RECENT)
        is_there = self._current and self.store.folder(self._current).exists()
        bundled = [{"name": inspecting.stem(name), "about": about} for name, about in inputs.BUNDLED.items()]
        notices, self.store.notices = self.store.notices, []
        return {"work": self._current if is_there else None, "bundled": bundled, "recent": recent, "notices": notices}

    def _open(self, _: str, body: Json) -> Json:
        files = [inputs.bundled(shapes.field(body, "bundled", str))] if "bundled" in body else inputs.uploads(body)
        given = inputs.Inputs([]).joined(files)
        identity = ["upload", *sorted(json.dumps(file.entry) for file in files)]
        work = works.open_work(self.store, identity, given, bool(shapes.field(body, "fresh", bool, NONE)))
        resumed = ["This plant was open before, and is as you left it."] if work.get("writer") else []
        return self._work(work["id"], body) | {"notices": work["notices"] or resumed}

    def _work(self, id: str, _: Json) -> Json:
        shown = works.shown(self.store, self.store.load(id))
        self._current = id
        return shown | {"solve": self.solver.poll(id)}

    def _revision(self, id: str, _: Json) -> Json:
        return {"rev": self.store.load(id)["rev"], "solving": bool((self.solver.poll(id) or {}).get("running"))}

    def _plan(self, id: str, body: Json) -> plans.Plan:
        return plans.plan_of(self.store, self.store.load(id), body)

    def _judge(self, id: str, body: Json) -> Json:
        return plans.verdict(self._plan(id, body), bool(shapes.field(body, "travel", bool, NONE)))

    def _forget(self, id: str, _: Json) -> Json:
        self.solver.forget(self.store.load(id)["id"])
        return {}

    def _change_sheets(self, id: str, body: Json) -> Json:
        sheets.change(self.store, id, body)
        return self._work(id, body)

    def _download(self, id: str, body: Json) -> Response:
        work, format = self.store.load(id), shapes.field(body, "format", str)
        if format != "mapping":
            data, ending = plans.written(self._plan(id, body), format), plans.ENDINGS[format]
        elif work["outcome"]["has_sheets"]:
            data, ending = inspecting.mapping_json(sheets.mapping_of(work)).encode(), "-mapping.json"
        else:
            raise Refusal(422, "only spreadsheets have a mapping")
        name = quote(inputs.label(work["title"]) + ending, safe="")
        headers = {"X-Filename": name, "Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
        return Response(data, headers=headers, media_type="application/octet-stream")


def _endpoint(handler: Handler) -> Callable[[Request], object]:
    def answer(id: str, data: bytes | None) -> Response:
        with notes.collected():
            found = handler(id, {} if data is None else shapes.parse(data))
        return found if isinstance(found, Response) else _json(found)

    async def endpoint(request: Request) -> Response:
        try:
            data = await limited_body(request) if request.method in ("POST", "PUT") else None
            return await _in_thread(lambda: answer(request.path_params.get("id", ""), data))
        except asyncio.CancelledError:
            return _json({"error": "the server was ended"}, 503)
        except ClientDisconnect:
            return _json({"error": "the request was cut off"}, 400)
        except FlpgenError as error:
            status = error.status if isinstance(error, Refusal) else 422
            return _json({"error": inputs.without_folders(str(error))}, status)
        except OSError as error:
            return _json({"error": f"cannot use the disk: {error}"}, 507)

    return endpoint


def _in_thread(task: Callable[[], Response]) -> asyncio.Future[Response]:
    """Unlike a pool's thread, this one does not hold up Ctrl-C. No save is harmed by being cut off."""
    future: Future[Response] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(future)


def _json(document: object, status: int = 200) -> Response:
    return Response(json.dumps(document, allow_nan=False), status, media_type="application/json")


def _unknown_route(_: Request, error: Exception) -> Response:
    return _json({"error": "there is no such route"}, getattr(error, "status_code", 404))


def _own_fault(*_: object) -> Response:
    return _json({"error": "flpgen has a fault, which its terminal shows; your saved work is unharmed"}, 500)
