"""Only the user who started the server gets in. Every request and every answer passes through here."""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flpgen.web.shapes import Refusal

#: Of all the files of one plant, in bytes. A body has room for them in base64.
MOST_UPLOAD = 20 * 2**20
MOST_BODY = 32 * 2**20
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_same(given: str, secret: str) -> bool:
    """In a time that says nothing of the secret."""
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Guards:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        # A browser leaves out the usual port. Any other name may be one that another site has pointed at this machine.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        try:
            self._check(scope["path"], Headers(scope=scope))
        except Refusal as refusal:
            app = JSONResponse({"error": str(refusal)}, refusal.status)
        await app(scope, receive, send_with_headers)

    def _check(self, path: str, headers: Headers) -> None:
        if (host := headers.get("host", "").lower()) not in self._hosts:
            raise Refusal(403, "this server answers only at the address that `flpgen serve` printed")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            raise Refusal(403, "this server answers only its own page")
        is_static = path == "/" or path.startswith("/static/")
        if not is_static and not is_same(headers.get("authorization", ""), f"Bearer {self._token}"):
            raise Refusal(401, "the token is missing or out of date; open the address that `flpgen serve` printed")


async def limited_body(request: Request) -> bytes:
    """It is counted as it comes, whatever length the request states."""
    too_large = Refusal(413, f"the request is larger than the limit of {MOST_BODY // 2**20} MiB")
    if int(request.headers.get("content-length", 0)) > MOST_BODY:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BODY:
            raise too_large
    return bytes(body)
