"""Stands in for ssh: runs its last argument here, and can count, cut or damage what passes."""

import os
import shlex
import signal
import subprocess
import sys
import threading
from pathlib import Path

UP = "up"
DOWN = "down"


class Wire:
    """Gives commands for GIT_SSH_COMMAND or `-e`, and keeps a log of what they carried."""

    def __init__(self, log: Path) -> None:
        self.log = log
        log.touch()

    def command(self, fault: str = "none", direction: str = UP, offset: int = 0) -> str:
        """At byte `offset`, `fault` may "flip" a bit, "cut" the line, or "kill" the far end."""
        words = [sys.executable, "-IS", __file__, str(self.log), fault, direction, str(offset)]
        return shlex.join(words)

    def take(self) -> list[tuple[str, int]]:
        """The direction and size of each piece since the last call."""
        pieces = [line.split() for line in self.log.read_text().splitlines()]
        self.log.write_text("")
        return [(direction, int(size)) for direction, size in pieces]

    def take_bytes(self) -> int:
        return sum(size for _, size in self.take())


def _main(log: str, fault: str, faulty_direction: str, offset: str, *ssh_arguments: str) -> None:
    if "-G" in ssh_arguments:
        return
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
        ahead = int(offset) if fault != "none" and direction == faulty_direction else -1
        try:
            while piece := bytearray(os.read(source, 1 << 16)):
                os.write(record, f"{direction} {len(piece)}\n".encode())
                if 0 <= ahead < len(piece):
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
