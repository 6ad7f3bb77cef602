"""Stands in for ssh: runs its last argument here, and can count, cut or damage what passes."""

import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

UP = "up"
DOWN = "down"


class Wire:
    """Gives commands for GIT_SSH_COMMAND or `-e`, and keeps a log of what they carried."""

    def __init__(self, log: Path) -> None:
        self.log = log
        log.touch()

    def command(self, fault: str = "none", direction: str = UP, offset: int = 0) -> str:
        """At byte `offset`, `fault` may "flip" a bit, "cut" the line, or "kill" the far end.

        "pause" waits there: see `paused`. "spoil" flips a bit in each long message of the link
        protocol from that byte on.
        """
        words = [sys.executable, "-IS", __file__, str(self.log), fault, direction, str(offset)]
        return shlex.join(words)

    @contextmanager
    def paused(self, near: subprocess.Popen[bytes]) -> Iterator[int]:
        """Waits for the pause, gives the far end's process group, and then lets the line go on."""
        marker = Path(f"{self.log}.paused")
        while not marker.is_symlink():
            assert near.poll() is None, "it ended before the pause"
            time.sleep(0.005)
        yield int(os.readlink(marker))
        marker.unlink()

    def take(self) -> list[tuple[str, int]]:
        """The direction and size of each piece since the last call."""
        pieces = [line.split() for line in self.log.read_text().splitlines()]
        self.log.write_text("")
        return [(direction, int(size)) for direction, size in pieces]

    def take_bytes(self) -> int:
        return sum(size for _, size in self.take())


def _spoiled(pieces: Iterator[bytearray], offset: int) -> Iterator[bytearray]:
    """Leaves the framing and git's stream alone, where damage could make both sides wait."""
    held, passed, start = bytearray(), 0, len(b"docex") + 2
    for piece in pieces:
        held += piece
        while start < len(held):
            header = held[start:][:3]
            size = next((i + 1 for i, byte in enumerate(header) if byte < 0x80), len(held))
            value = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(header[:size]))
            end = start + size + (value >> 2)
            if end > len(held):
                break
            if value & 3 == 0 and value >> 2 >= 40 and passed + start >= offset:
                held[end - 20] ^= 1
            start = end
        whole = min(start, len(held))
        yield held[:whole]
        held, passed, start = held[whole:], passed + whole, start - whole


def _main(log: str, fault: str, faulty_direction: str, offset: str, *ssh_arguments: str) -> None:
    if "-G" in ssh_arguments:
        return
    # Die at once, as ssh does. An exception would leave the other thread time to pass bytes on.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    far = subprocess.Popen(
        ["sh", "-c", ssh_arguments[-1]],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=os.environ["HOME"],
        start_new_session=True,
    )
    assert far.stdin and far.stdout
    record = os.open(log, os.O_WRONLY | os.O_APPEND)

    def carry(direction: str, source: int, target: int) -> None:
        faulty = fault != "none" and direction == faulty_direction
        ahead = int(offset) if faulty and fault != "spoil" else -1
        pieces = iter(lambda: bytearray(os.read(source, 1 << 16)), bytearray())
        try:
            for piece in _spoiled(pieces, int(offset)) if faulty and fault == "spoil" else pieces:
                os.write(record, f"{direction} {len(piece)}\n".encode())
                if 0 <= ahead < len(piece) and fault == "pause":
                    os.symlink(str(far.pid), f"{log}.paused")
                    while os.path.islink(f"{log}.paused"):
                        time.sleep(0.005)
                elif 0 <= ahead < len(piece):
                    if fault == "kill":
                        os.killpg(far.pid, signal.SIGKILL)
                    if fault != "flip":
                        os.write(target, piece[:ahead])
                        os._exit(255)
                    piece[ahead] ^= 1
                ahead -= len(piece)
                os.write(target, piece)
        except BrokenPipeError:
            os.close(source)
        os.close(target)

    threading.Thread(target=carry, args=(UP, 0, far.stdin.fileno()), daemon=True).start()
    carry(DOWN, far.stdout.fileno(), 1)
    os._exit(far.wait())


if __name__ == "__main__":
    _main(*sys.argv[1:])
