"""Seeded text, and the containers that Python's own library makes of it."""

import io
import random
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Mapping

from tests.support.samples import KIB, MIB, random_bytes


def prose(size: int, seed: int = 0) -> bytes:
    """Made-up words, some far commoner than others, which compress about as English does."""
    generator = random.Random(f"prose {seed}")
    words = [
        "".join(generator.choices("etaoinshrdlucmfwypvbgk", k=generator.randint(2, 9)))
        for _ in range(2000)
    ]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return " ".join(generator.choices(words, weights, k=size // 3 + 1)).encode()[:size]


def sparse_gzip(size: int, start: bytes) -> bytes:
    """Unpacks to `start` and `size` more bytes, which is about 60 times its own size."""
    packer = zlib.compressobj(1, wbits=31)
    pieces = [packer.compress(start)]
    for index in range(size // MIB):
        pieces.append(packer.compress(random_bytes(12 * KIB, index).ljust(MIB, b"\0")))
    return b"".join([*pieces, packer.flush()])


def tar(members: Mapping[str, bytes]) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return out.getvalue()


class _Pipe(io.BytesIO):
    def seek(self, *_: int) -> int:
        raise OSError("a pipe cannot seek")


def zip_of(members: Mapping[str, bytes], streamed: bool = False) -> bytes:
    """A streamed one has zip64's fields, and each member's sizes after its data."""
    out = _Pipe() if streamed else io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(entry, "w", force_zip64=streamed) as member:
                member.write(content)
    return out.getvalue()


def png(pixels: bytes, width: int = 500) -> bytes:
    """A grey picture of as many whole rows as `pixels` holds."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    height = len(pixels) // width
    stream = zlib.compress(b"".join(b"\0" + pixels[y * width:][:width] for y in range(height)))
    chunks = [chunk(b"IDAT", stream[at:at + 8192]) for at in range(0, len(stream), 8192)]
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    return b"".join([b"\x89PNG\r\n\x1a\n", header, *chunks, chunk(b"IEND", b"")])
