"""Seeded files and edits, for the end-to-end tests and the benchmark."""

import random
from collections.abc import Iterable

KIB = 1 << 10
MIB = 1 << 20


def random_bytes(size: int, seed: int = 0) -> bytes:
    generator = random.Random(seed)
    # randbytes cannot make 256 MiB or more in one call.
    steps = range(0, size, 64 * MIB)
    return b"".join(generator.randbytes(min(64 * MIB, size - done)) for done in steps)


def edit(data: bytes, count: int, seed: int = 0) -> bytes:
    """`data` after `count` one-byte insertions, deletions and substitutions at random places."""
    generator = random.Random(f"edit {seed}")
    return edit_at(data, generator.sample(range(len(data)), count), generator)


def edit_at(data: bytes, places: Iterable[int], generator: random.Random) -> bytes:
    """`data` after a one-byte insertion, deletion or substitution at each distinct place."""
    view = memoryview(data)
    pieces: list[bytes | memoryview] = []
    copied = 0
    for place in sorted(places):
        pieces.append(view[copied:place])
        kind = generator.choice(["insert", "delete", "substitute"])
        if kind != "delete":
            pieces.append(bytes([data[place] ^ generator.randrange(1, 256)]))
        copied = place if kind == "insert" else place + 1
    pieces.append(view[copied:])
    return b"".join(pieces)


def versions(count: int, size: int = 64 * KIB, edits: int = 3, seed: int = 0) -> list[bytes]:
    """A random file, and then each version made from the one before."""
    history = [random_bytes(size, seed)]
    while len(history) < count:
        history.append(edit(history[-1], edits, seed * count + len(history)))
    return history
