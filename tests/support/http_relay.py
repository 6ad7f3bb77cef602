"""Stands between a client and the tests' nginx, as a proxy or as a server that misbehaves."""

import http.client
import select
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from tests.support.nginx import HOST, Nginx


@dataclass
class Exchange:
    """One request and nginx's reply, which a test may change on its way."""

    target: str
    request_headers: dict[str, str]
    status: int = 0
    headers: dict[str, str] = field(default_factory=dict)
    body: bytes = b""
    # Send only this much of the body, then hang up, or fall silent if `stall` is set.
    cut_after: int | None = None
    stall: bool = False


def _leave_alone(exchange: Exchange) -> None:
    pass


class Relay(ThreadingHTTPServer):
    """Whatever host a request names, it goes to `origin` and nowhere else."""

    def __init__(self, origin: Nginx) -> None:
        super().__init__((HOST, 0), _Handler)
        self.origin = origin
        self.exchanges: list[Exchange] = []
        self.on_request: Callable[[Exchange], None] = _leave_alone
        self.on_reply: Callable[[Exchange], None] = _leave_alone

    def url(self, path: str) -> str:
        return f"http://{HOST}:{self.server_port}/{path}"


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Relay

    def handle(self) -> None:
        with suppress(ConnectionError):  # A client may hang up on a reply that it does not want.
            super().handle()

    def log_message(self, format: str, *arguments: object) -> None:
        pass

    def do_GET(self) -> None:
        exchange = self._note_request()
        self._ask_origin(exchange)
        self.server.on_reply(exchange)
        self.send_response_only(exchange.status)
        for name, value in (exchange.headers | {"Content-Length": str(len(exchange.body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(exchange.body[:exchange.cut_after])
        self.close_connection = exchange.cut_after is not None
        if exchange.stall:
            self.rfile.read()

    def do_CONNECT(self) -> None:
        self._note_request()
        self.send_response_only(200)
        self.end_headers()
        self.close_connection = True
        with socket.create_connection((HOST, self.server.origin.tls_port)) as origin:
            other_end = {origin: self.connection, self.connection: origin}
            while True:
                ready = select.select(list(other_end), [], [])[0][0]
                if not (piece := ready.recv(1 << 16)):
                    return
                other_end[ready].sendall(piece)

    def _note_request(self) -> Exchange:
        exchange = Exchange(self.path, dict(self.headers))
        self.server.exchanges.append(exchange)
        self.server.on_request(exchange)
        return exchange

    def _ask_origin(self, exchange: Exchange) -> None:
        origin = http.client.HTTPConnection(HOST, self.server.origin.port, timeout=30)
        origin.request("GET", urlsplit(exchange.target).path, headers=exchange.request_headers)
        reply = origin.getresponse()
        exchange.status, exchange.body = reply.status, reply.read()
        exchange.headers = dict(reply.getheaders())
        origin.close()


@contextmanager
def relay_to(origin: Nginx) -> Iterator[Relay]:
    with Relay(origin) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
