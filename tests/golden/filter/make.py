"""Makes a golden repository with the built filter, from the project's folder:

    python3 -m tests.golden.filter.make HISTORY sha1|sha256

Goldens are only ever added, never regenerated or edited: each stands for repositories that people
already have. If one stops passing, the code is wrong. When docex learns to store something new,
add a history to HISTORIES below.

Each line of HISTORY-FORMAT.txt gives the SHA-256 of what was committed, a commit and a path.
HISTORY-FORMAT.bundle holds main, and the refs that the history returns.
"""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from tests.support import archives, encoders, repos
from tests.support.programs import machine_with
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
        self.note(content, self.work.commit(content, name, amend), name)

    def note(self, content: bytes, commit: str, name: str) -> None:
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


def format_1(history: History) -> list[str]:
    """Every kind of blob that docex 1.0 wrote."""
    for add in (add_chains, add_small_files, add_unusual_bases, add_parts):
        add(history)
        history.work.git("push")
    return [repos.BASES, "refs/docex-keep"]


def first_bases(history: History) -> list[str]:
    """A first push that needs a discarded base, which therefore goes under the tag."""
    discarded, amended = versions(2, 4 * KIB, seed=6)
    history.commit("first.bin", discarded)
    history.commit("first.bin", amended, amend=True)
    history.work.git("push")
    return [repos.FIRST_BASES]


def inside(history: History) -> list[str]:
    """Blobs of the form `inside`, on a branch of bases that has taken over from the tag."""
    work = history.work
    first_bases(history)
    text, other = archives.prose(20 * KIB), archives.prose(5 * KIB, seed=1)
    # A base that is in no commit, and a chain whose middle versions need never be packed.
    for step in range(5):
        text = edit(text, 2, step)
        history.commit("zip.bin", archives.zip_of({"a": text, "b": other}), amend=step == 1)
        if step > 0:
            work.git("push")
    # A chain that goes inside, passes through an ordinary summary, and goes inside again.
    text = archives.prose(10 * KIB, seed=2)
    for step, trailer in enumerate((b"", b"", b"only this is new", b"")):
        text = text if trailer else edit(text, 2, step)
        history.commit("gzip.bin", encoders.zlib(text, 6) + trailer)
        work.git("push")
    return [repos.BASES]


def sealed(history: History) -> list[str]:
    """A branch whose parts are in its own trees, so that it needs no other ref."""
    work = history.work
    work.git("push")
    work.git("config", "docex.maxBlobSize", "4k")
    contents = versions(2, 10 * KIB, seed=7)
    for content in contents:
        work.commit(content, "parts.bin")
    work.git("docex", "seal")
    for content, revision in zip(contents, ("HEAD~", "HEAD")):
        history.note(content, work.git("rev-parse", revision), "parts.bin")
    return []


def tailored(history: History) -> list[str]:
    """Chains of tailored summaries at each effort, over links that docex 1.1 could have written."""
    text = archives.prose(20 * KIB)
    for step, setting in enumerate(["1.1", "1.1", "quick", "normal", "max"]):
        history.work.git("config", "docex.compatible", setting if step < 2 else "1.2")
        history.work.git("config", "docex.effort", "normal" if step < 2 else setting)
        text = edit(text, 5, step)
        history.commit("plain.bin", text)
        history.commit("zip.bin", archives.zip_of({"a": text[::-1]}))
        history.work.git("push")
    return []


def backup(history: History, version: str = "") -> list[str]:
    """A plain history with an annotated tag, after an import by that version or by today's."""
    work = history.work
    work.commit(b"", ".gitattributes")
    contents = versions(2, 4 * KIB, seed=8)
    for content in contents:
        work.commit(content, "plain.bin")
    work.git("tag", "-m", "the first", "v1", "HEAD~")
    machine = machine_with(work.box, version) if version else work.box
    machine.git(work.path, "docex", "migrate", "import", "--everything", "--include=*.bin")
    for content, revision in zip(contents, ("HEAD~", "HEAD")):
        history.note(content, work.git("rev-parse", revision), "plain.bin")
    return ["v1", *work.git("for-each-ref", "--format=%(refname)", "refs/docex-backup").split()]


HISTORIES: dict[str, Callable[[History], list[str]]] = {
    "format-1": format_1,
    "first-bases": first_bases,
    "inside": inside,
    "sealed": sealed,
    "tailored": tailored,
    "backup": backup,
    "backup-refs": lambda history: backup(history, "1.1"),
}


def make(name: str, object_format: str) -> None:
    bundle = FOLDER / f"{name}-{object_format}.bundle"
    if bundle.exists():
        sys.exit(f"{bundle} exists, and a golden is never made again; add a new history")
    with tempfile.TemporaryDirectory() as root:
        box = Sandbox(Path(root))
        option = f"--object-format={object_format}"
        work = repos.project(box, repos.bare(box, "remote.git", option), "work", option)
        history = History(work)
        refs = HISTORIES[name](history)
        for ref in {repos.BASES, repos.FIRST_BASES}.intersection(refs):
            work.git("fetch", "origin", f"{ref}:{ref}")
        work.git("bundle", "create", bundle, "HEAD", "main", *refs)
    bundle.with_suffix(".txt").write_text("".join(history.lines))


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in HISTORIES:
        sys.exit(__doc__)
    make(sys.argv[1], sys.argv[2])
