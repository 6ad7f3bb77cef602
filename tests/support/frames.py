"""The link protocol's framing, and a stand-in for ssh that plays back what a server once said."""

import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

GREETING = b"docex\1\4"
LAST, PART, STREAM, FAILURE = range(4)
LARGEST_FRAME = 1 << 16


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def frame(kind: int, payload: bytes = b"") -> bytes:
    return varint(4 * len(payload) + kind) + payload


def message(content: bytes = b"") -> bytes:
    starts = range(0, len(content) or 1, LARGEST_FRAME)
    *parts, last = (bytes(memoryview(content)[start:][:LARGEST_FRAME]) for start in starts)
    return b"".join(frame(PART, part) for part in parts) + frame(LAST, last)


def frames(said: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and the bytes of each whole frame after the greeting."""
    rest = said.removeprefix(b"docex")[2:]
    while size := next((i + 1 for i, byte in enumerate(rest) if byte < 0x80), 0):
        value = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(rest[:size]))
        end = size + (value >> 2)
        if end > len(rest):
            return
        yield value & 3, rest[size:end]
        rest = rest[end:]


def payloads(said: bytes, kind: int) -> list[bytes]:
    return [payload for each, payload in frames(said) if each == kind]


def playback(server: Path, heard: Path) -> str:
    """For GIT_SSH_COMMAND or `-e`: says what `server` holds, and keeps the client's side."""
    return shlex.join([sys.executable, "-IS", __file__, str(server), str(heard)])


def _play(server: Path, heard: Path) -> None:
    said, answer = server.read_bytes(), b""
    # As with a real server, git's stream does not end before the client's does.
    ends_stream = list(frames(said))[-1:] == [(STREAM, b"")]
    with open(0, "rb", buffering=0) as client, open(1, "wb", buffering=0) as out:
        out.write(said[:-1] if ends_stream else said)
        while piece := client.read(LARGEST_FRAME):
            answer += piece
            heard.write_bytes(answer)
            if ends_stream and (STREAM, b"") in frames(answer):
                out.write(frame(STREAM))
                ends_stream = False


if __name__ == "__main__":
    _play(Path(sys.argv[1]), Path(sys.argv[2]))
