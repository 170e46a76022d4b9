"""Listening on loopback until Ctrl-C."""

from __future__ import annotations

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from flpgen import InputError
from flpgen.web.guards import Guards
from flpgen.web.routes import Routes
from flpgen.web.store import Store

_LOOPBACK = "127.0.0.1"
USUAL_PORT = 8642
#: Seconds that a request under way may hold up the end.
_LAST_REQUESTS = 2


def listen(port: int | None) -> socket.socket:
    """With no port, the usual one, or any if that is taken."""
    try:
        return socket.create_server((_LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        cause = f"cannot listen on port {port} ({os.strerror(error.errno or 0)}); choose another, or 0 for any free one"
        raise InputError(cause, "--port") from None


def run(
    listener: socket.socket, store: Store, current: str | None, browser: bool, ready: Callable[[str], object]
) -> None:
    """`ready` is called with the page's address."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
    # Other users of the machine can see a browser's arguments, so those hold no token.
    ticket = secrets.token_urlsafe(32) if browser else None
    routes = Routes(store, current, token, ticket)
    config = uvicorn.Config(
        Guards(routes.app(), token, port),
        http="h11",
        ws="none",
        lifespan="off",
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_LAST_REQUESTS,
    )
    # Without this, each small answer waits 40 ms for the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    try:
        with suppress(KeyboardInterrupt):
            ready(f"http://{_LOOPBACK}:{port}/?token={token}")
            if ticket:
                address = f"http://{_LOOPBACK}:{port}/?ticket={ticket}"
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            uvicorn.Server(config).run([listener])
    finally:
        routes.solver.close()
