"""Bytes to move a changed Git LFS file, over a real sshd."""

from tests.bench import peers
from tests.bench.measure import expect_same
from tests.bench.report import Report
from tests.support.lfs import TRANSFERS, object_path, start_lfs
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox
from tests.support.sshd import sshd
from tests.support.transfers import AUTHOR, READER, SERVER, commit

TITLE = "Git LFS"


def measure(report: Report, box: Sandbox) -> None:
    content = random_bytes(16 * MIB)
    with sshd(box) as server:
        box.env["GIT_SSH_COMMAND"] = server.command
        start_lfs(box, server.url(box.root / SERVER), content)
        for seed, case in enumerate(("the sender has the old version", "the sender pruned it")):
            old, content = content, edit(content, 10, seed)
            commit(box, AUTHOR, {"data.bin": content})
            for work, repository, sender in TRANSFERS:
                if "pruned" in case:
                    (box.root / object_path(sender, old)).unlink()
                server.take_bytes()
                box.git(repository, work)
                report.at_most(f"`git {work}`, {case}", server.take_bytes(), 16_000, "bytes")
            expect_same(box, f"{READER}/data.bin", f"{AUTHOR}/data.bin")
    report.text(
        f"""A file of 16 MiB gets ten edits; Git LFS by itself sends all {len(content):,} bytes each
        time. Bytes are ssh's own count in both directions, for git's connection and the agent's,
        with both handshakes. {peers.versions(box, "git", "git-lfs")}"""
    )
