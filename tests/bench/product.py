"""docex itself, run as the sections run it."""

from pathlib import Path

from tests.bench.measure import expect_same, size_of
from tests.support.sandbox import Argument, Sandbox
from tests.support.wire import Wire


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


def counted_sync(box: Sandbox, new: Path, destination: Path) -> int:
    """The bytes that `docex sync` passes through its pipe, in both directions."""
    wire = Wire(box.root / "wire.log")
    box.run("docex", "sync", "-e", wire.command(), new, f"localhost:{destination}")
    expect_same(box, destination, new)
    return wire.take_bytes()
