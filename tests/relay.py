"""A relay on loopback to a test's own Dask scheduler, which stands in for a network that fails."""

import select
import socket
import socketserver
import threading
from contextlib import suppress


class Relay(socketserver.ThreadingTCPServer):
    """Drops the first connection that carries the request `drop_at`, and passes on no request `hold_at`."""

    daemon_threads = True

    def __init__(self, scheduler, drop_at=None, hold_at=None):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.scheduler = "127.0.0.1", int(scheduler.removeprefix("tcp://127.0.0.1:"))
        self.address = f"tcp://127.0.0.1:{self.server_address[1]}"
        self.drop_at, self.hold_at = drop_at, hold_at
        self.dropped = self.held = 0
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client = self.server, self.request
        with suppress(OSError), socket.create_connection(relay.scheduler) as scheduler:
            while True:
                sender = select.select([client, scheduler], [], [])[0][0]
                if not (data := sender.recv(1 << 16)):
                    return
                if sender is scheduler:
                    client.sendall(data)
                elif _has(data, relay.drop_at) and not relay.dropped:
                    relay.dropped += 1
                    return
                elif _has(data, relay.hold_at):
                    relay.held += 1
                else:
                    scheduler.sendall(data)


def _has(data, request):
    """Dask's messages are MessagePack, where a short string is 0xA0 plus its length, and then its letters."""
    return request is not None and b"\xa2op" + bytes([0xA0 + len(request)]) + request.encode() in data
