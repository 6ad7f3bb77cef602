"""Makes a golden repository with the built filter, from the project's folder:

    python3 -m tests.golden.filter.make NAME sha1|sha256

Goldens are only ever added, never regenerated or edited: each stands for repositories that people
already have. If one stops passing, the code is wrong. When docex learns to store something new,
extend the history below and add a golden under a new name.

NAME.bundle holds main, docex-bases and refs/docex-keep. Each line of NAME.txt gives the SHA-256 of
what was committed, a commit and a path.
"""

import hashlib
import sys
import tempfile
from pathlib import Path

from tests.support import repos
from tests.support.samples import KIB, edit, random_bytes, versions
from tests.support.sandbox import Sandbox

FOLDER = Path(__file__).resolve().parent


class History:
    def __init__(self, work: repos.Repo) -> None:
        self.work = work
        self.lines: list[str] = []

    def commit(self, name: str, content: bytes, amend: bool = False) -> None:
        if amend:
            self.lines.pop()
        commit = self.work.commit(content, name, amend)
        self.lines.append(f"{hashlib.sha256(content).hexdigest()} {commit} {name}\n")


def add_chains(history: History) -> None:
    """A whole file, then summaries until the chain is full and has to step back."""
    rows = b"".join(b"%d,%s\n" % (i, b"abcdefg"[i % 7:] * (i % 23)) for i in range(5000))
    for step, edits in enumerate([0, 1, 3, 150, 10] + [2] * 9):
        rows = edit(rows, edits, step)
        history.commit("table.txt", rows)
    history.work.git("mv", "table.txt", "moved.txt")
    history.commit("moved.txt", rows[90_000:] + b"new in the middle\n" * 40 + rows[:80_000])


def add_small_files(history: History) -> None:
    history.commit("empty.bin", b"")
    history.commit("no sketch.txt", b"hello\n")
    # Incompressible, so that each pair that takes a filler reaches the blob.
    history.commit("filled.bin", random_bytes(400, 1) + b"\r\n\r\xff$Id$\xff" + random_bytes(400))
    history.commit("blob of a blob.bin", history.work.blob("HEAD", "no sketch.txt"))


def add_unusual_bases(history: History) -> None:
    """A base that was committed without docex, and one that is in no commit."""
    work = history.work
    plain, over_plain = versions(2, 4 * KIB, seed=2)
    work.write(plain, "plain.bin")
    work.git(*repos.NO_DOCEX, "add", "plain.bin")
    history.commit("plain.bin", plain)
    history.commit("plain.bin", over_plain)
    discarded, amended = versions(2, 4 * KIB, seed=3)
    history.commit("folder/amended.bin", discarded)
    history.commit("folder/amended.bin", amended, amend=True)


def add_parts(history: History) -> None:
    """A whole file in parts, a summary in parts, and a small summary over both."""
    history.work.git("config", "docex.maxBlobSize", "4k")
    first = random_bytes(12 * KIB, 4)
    second = first[:6000] + random_bytes(4200, 5) + first[6000:]
    for content in (first, second, edit(second, 2)):
        history.commit("parts.bin", content)


def make(name: str, object_format: str) -> None:
    bundle = FOLDER / f"{name}.bundle"
    if bundle.exists():
        sys.exit(f"{bundle} exists, and a golden is never made again; choose a new name")
    with tempfile.TemporaryDirectory() as root:
        box = Sandbox(Path(root))
        option = f"--object-format={object_format}"
        work = repos.project(box, repos.bare(box, "remote.git", option), "work", option)
        history = History(work)
        for add in (add_chains, add_small_files, add_unusual_bases, add_parts):
            add(history)
            work.git("push")
        work.git("fetch", "origin", f"{repos.BASES}:{repos.BASES}")
        work.git("bundle", "create", bundle, "HEAD", "main", repos.BASES, "refs/docex-keep")
    bundle.with_suffix(".txt").write_text("".join(history.lines))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    make(sys.argv[1], sys.argv[2])
