"""The programs that docex is compared with, at their default settings unless given others.

Unless it says otherwise, a function returns the bytes that would cross the network, in both
directions, to update `old` to `new`.
"""

import re
import shutil
from pathlib import Path

from tests.bench.measure import expect_same, size_of
from tests.support.nginx import Nginx, Request
from tests.support.sandbox import Sandbox

RSYNC = ("rsync", "-z", "--no-whole-file", "--ignore-times")


def rsync(box: Sandbox, old: Path, new: Path) -> int:
    shutil.copyfile(old, box.root / "f")
    statistics = box.run(*RSYNC, "--stats", "--no-human-readable", new, "f").stdout
    expect_same(box, "f", new)
    return sum(map(int, re.findall(rb"Total bytes (?:sent|received): (\d+)", statistics)))


def run_rdiff(box: Sandbox, old: Path, new: Path) -> None:
    """Leaves the files signature, delta and out."""
    box.run("rdiff", "--force", "signature", old, "signature")
    box.run("rdiff", "--force", "delta", "signature", new, "delta")
    box.run("rdiff", "--force", "patch", old, "delta", "out")


def rdiff(box: Sandbox, old: Path, new: Path) -> int:
    """The signature, and the delta after `zstd -3`, since rdiff itself compresses nothing."""
    run_rdiff(box, old, new)
    return size_of(box, "signature") + zstd(box, box.root / "delta")


def zsync(box: Sandbox, old: Path, new: Path, server: Nginx) -> list[Request]:
    """Publishes `new` on `server` as f, and returns the requests of the client that fetches it."""
    shutil.copyfile(new, server.root / "f")
    box.run("zsyncmake", "-u", "f", "f", cwd=server.root)
    server.take_requests()
    box.run("zsync", "-q", "-i", old, "-o", "zsynced", server.url("f.zsync"))
    expect_same(box, "zsynced", new)
    (box.root / "zsynced").unlink()  # The next run would take blocks from it.
    return server.take_requests()


def zstd(box: Sandbox, new: Path) -> int:
    """The whole file at level 3."""
    return len(box.run("zstd", "-3", "-c", new).stdout)


def zstd_patch(box: Sandbox, old: Path, new: Path, *options: str) -> int:
    return len(box.run("zstd", *options, f"--patch-from={old}", "-c", new).stdout)


def bsdiff(box: Sandbox, old: Path, new: Path) -> int:
    box.run("bsdiff", old, new, "bsdiff")
    return size_of(box, "bsdiff")


def xdelta3(box: Sandbox, old: Path, new: Path, *options: str) -> int:
    # -A= leaves out the files' names.
    box.run("xdelta3", "-e", "-f", *options, "-A=", "-s", old, new, "vcdiff")
    return size_of(box, "vcdiff")


def git_delta(box: Sandbox, old: Path, new: Path) -> int:
    """The thin pack that a push of one commit sends."""
    box.git(".", "init", "peer")
    for version in (old, new):
        shutil.copyfile(version, box.root / "peer" / "f")
        box.git("peer", "-c", "core.looseCompression=0", "add", "f")
        box.git("peer", "commit", "-m", "f")
    command = ("git", "pack-objects", "--thin", "--revs", "--stdout")
    pack = box.run(*command, cwd="peer", stdin=b"HEAD\n^HEAD~\n").stdout
    shutil.rmtree(box.root / "peer")
    return len(pack)


def versions(box: Sandbox, *programs: str) -> str:
    """A sentence that names these programs' versions."""
    flags = {"zsync": "-V", "xdelta3": "-V", "nginx": "-v", "openssl": "version"}
    found = []
    for program in programs:
        done = box.run(program, flags.get(program, "--version"))
        version = re.findall(r"\d+\.\d+\.\d+", (done.stdout + done.stderr).decode())[0]
        found.append(f"{program} {version}")
    return f"Peers: {', '.join(found)}."
