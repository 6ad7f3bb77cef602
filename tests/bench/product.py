"""docex itself, run as the sections run it."""

from pathlib import Path

from tests.bench.measure import expect_same, size_of
from tests.support.sandbox import Argument, Sandbox

# Stands in for ssh: runs its last argument here, with or without a copy of what passes.
_PIPE = '#!/bin/sh\nfor command; do :; done\nexec sh -c "$command"\n'
_COPYING_PIPE = '#!/bin/sh\nfor command; do :; done\ntee up | sh -c "$command" | tee down\n'


def summarize(box: Sandbox, new: Path, *sizing: Argument) -> int:
    """Writes the file `summary`, and returns its size."""
    box.run("docex", "summarize", "-q", new, *sizing, "-o", "summary")
    return size_of(box, "summary")


def update(box: Sandbox, old: Path, new: Path, *sizing: Argument) -> int:
    """Summarizes, then applies into the file `out`. Returns the summary's size."""
    size = summarize(box, new, *sizing)
    box.run("docex", "apply", old, "summary", "-o", "out")
    return size


def checked_update(box: Sandbox, old: Path, new: Path, *sizing: Argument) -> int:
    size = update(box, old, new, *sizing)
    expect_same(box, "out", new)
    return size


def sync(box: Sandbox, new: Path, destination: Path) -> None:
    """`docex sync` through a local pipe."""
    _sync_through(box, _PIPE, new, destination)


def counted_sync(box: Sandbox, new: Path, destination: Path) -> int:
    """As sync. Returns the bytes that passed, in both directions."""
    _sync_through(box, _COPYING_PIPE, new, destination)
    expect_same(box, destination, new)
    return size_of(box, "up") + size_of(box, "down")


def _sync_through(box: Sandbox, script: str, new: Path, destination: Path) -> None:
    ssh = box.write("ssh", script.encode())
    # Through sh, because /dev/shm may be mounted without the right to execute.
    box.run("docex", "sync", "-e", f"sh {ssh}", new, f"localhost:{destination}")
