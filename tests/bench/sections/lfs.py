"""Bytes to move a changed Git LFS file, over a real sshd."""

from tests.bench import peers
from tests.bench.measure import expect_same
from tests.bench.report import Report
from tests.support.lfs import TRANSFERS, object_path, start_lfs
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox
from tests.support.sshd import HOST, Sshd, sshd
from tests.support.transfers import AUTHOR, READER, SERVER, commit

TITLE = "Git LFS"


def measure(report: Report, box: Sandbox) -> None:
    first = random_bytes(16 * MIB)
    second = edit(first, 10, seed=1)
    with sshd(box) as server:
        box.env["GIT_SSH_COMMAND"] = server.command
        box.run("sh", "-c", f"{server.command} -p {server.port} {HOST} true")
        handshake = server.take_bytes()
        start_lfs(box, server.url(box.root / SERVER), first)
        held = _transfer(box, server, second)
        pruned = _transfer(box, server, edit(second, 10, seed=2), pruned=second)
    with report.unpublished():
        for work, size in held.items():
            report.at_most(f"`git {work}` of ten edits to 16 MiB", size, 16_000, "bytes")
    report.text(
        f"""Git LFS by itself sends the whole file each time. Bytes are ssh's own count in both
        directions, and most are handshakes, at {handshake:,} each: git's and the agent's, and in a
        push a third for the `git ls-remote` that Git LFS runs.
        {peers.versions(box, "git", "git-lfs")}"""
    )
    report.table(
        ("Command", "The sender has the old version", "The sender has pruned it"),
        [(f"`git {work}`", held[work], pruned[work]) for work in held],
    )


def _transfer(
    box: Sandbox, server: Sshd, content: bytes, pruned: bytes | None = None
) -> dict[str, int]:
    commit(box, AUTHOR, {"data.bin": content})
    sizes = {}
    for work, repository, sender in TRANSFERS:
        if pruned:
            (box.root / object_path(sender, pruned)).unlink()
        server.take_bytes()
        box.git(repository, work)
        sizes[work] = server.take_bytes()
    expect_same(box, f"{READER}/data.bin", f"{AUTHOR}/data.bin")
    return sizes
