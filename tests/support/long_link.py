"""A long line on loopback: it delays what passes, and limits its rate.

`long_link` puts one in front of a server. Run as a program, this file stands in for ssh over one.
"""

import os
import queue
import socket
import socketserver
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

HOST = "127.0.0.1"
ROUND_TRIP = 0.04  # Seconds.
RATE = 100e6 / 8  # Bytes a second, in each direction.
_PIECE = 1 << 15
# What one connection may have under way, in pieces: several round trips' worth.
_WINDOW = 128


class _Lane:
    """One direction of the line. All connections share its rate."""

    def __init__(self, round_trip: float, rate: float) -> None:
        self._delay, self._rate = round_trip / 2, rate
        self._free_at = 0.0
        self._lock = threading.Lock()

    def carry(
        self, read: Callable[[], bytes], write: Callable[[bytes], object], opens_at: float = 0
    ) -> None:
        """Copies until `read` gives nothing, and returns when that end has arrived too."""
        under_way: queue.Queue[tuple[float, bytes]] = queue.Queue(_WINDOW)

        def send() -> None:
            piece = b"first"
            while piece:
                piece = b""
                with suppress(OSError):
                    piece = read()
                under_way.put((self._arrival(len(piece), opens_at), piece))

        threading.Thread(target=send, daemon=True).start()
        while True:
            arrival, piece = under_way.get()
            time.sleep(max(0.0, arrival - time.monotonic()))
            if not piece:
                return
            with suppress(OSError):
                write(piece)

    def _arrival(self, size: int, earliest: float) -> float:
        with self._lock:
            self._free_at = max(self._free_at, time.monotonic()) + size / self._rate
            return max(self._free_at, earliest) + self._delay


@contextmanager
def long_link(port: int, round_trip: float = ROUND_TRIP, rate: float = RATE) -> Iterator[int]:
    """Gives a port that leads to `port` over the line. A new connection costs a round trip."""
    up, down = _Lane(round_trip, rate), _Lane(round_trip, rate)

    def pass_on(lane: _Lane, source: socket.socket, target: socket.socket, opens_at: float) -> None:
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        lane.carry(lambda: source.recv(_PIECE), target.sendall, opens_at)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    class Handler(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            opens_at = time.monotonic() + round_trip
            with socket.create_connection((HOST, port)) as far:
                back = threading.Thread(target=pass_on, args=(down, far, self.request, 0))
                back.start()
                pass_on(up, self.request, far, opens_at)
                back.join()

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True
        request_queue_size = 64

    with Server((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def shell_command() -> str:
    """For the `-e` of docex or rsync: runs the remote command here, at the line's far end."""
    return f"{sys.executable} -IS {__file__}"


def _stand_in_for_ssh(arguments: list[str]) -> None:
    if "-G" in arguments:
        return
    command = " ".join(arguments[arguments.index("localhost") + 1:])
    far = subprocess.Popen(["sh", "-c", command], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert far.stdin and far.stdout
    to_far, from_far = far.stdin.fileno(), far.stdout.fileno()

    def carry(source: int, target: int) -> None:
        os.set_blocking(source, True)
        os.set_blocking(target, True)
        _Lane(ROUND_TRIP, RATE).carry(
            lambda: os.read(source, _PIECE), lambda piece: os.write(target, piece)
        )
        os.close(target)

    threading.Thread(target=carry, args=(0, to_far), daemon=True).start()
    carry(from_far, 1)
    os._exit(far.wait())


if __name__ == "__main__":
    _stand_in_for_ssh(sys.argv[1:])
