"""`git docex migrate` on real releases, and on long histories beside `git lfs migrate`."""

import json
import shutil
import time

from tests.bench import peers
from tests.bench.measure import bytes_in
from tests.bench.pairs import releases
from tests.bench.report import Report
from tests.support import repos
from tests.support.repos import Repo
from tests.support.samples import KIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "Migration"

_IMPORT = ("migrate", "import", "--everything", "--yes", "--include=*.bin")
_FEW, _MANY = 1000, 10_000
# One commit in so many edits the large file.
_EDIT_EVERY = 20


def measure(report: Report, box: Sandbox) -> None:
    box.git(".", "docex", "install")
    box.git(".", "lfs", "install", "--skip-repo")
    _measure_releases(report, box)
    _measure_speed(report, box)


def _commit_releases(box: Sandbox, name: str, in_lfs: bool) -> tuple[Repo, Repo]:
    server = repos.bare(box, f"{name}.git")
    work = server.clone(name)
    if in_lfs:
        work.git("lfs", "install", "--local")
        work.git("lfs", "track", "*.tgz")
    for release in releases("data-tgz"):
        work.commit(release.read_bytes(), "caniuse-db.tgz")
    work.git("push")
    return server, work


def _packed_bytes(server: Repo) -> int:
    server.git("gc", "--quiet", "--prune=now")
    return bytes_in(server.path / "objects")


def _measure_releases(report: Report, box: Sandbox) -> None:
    plain = _packed_bytes(_commit_releases(box, "plain", in_lfs=False)[0])
    server, work = _commit_releases(box, "lfs", in_lfs=True)
    in_lfs = bytes_in(server.path / "lfs" / "objects")
    types = json.loads(work.git("docex", "migrate", "info", "--everything", "--json"))["types"]
    predicted = next(row["with_docex"] for row in types if row["pattern"] == "*.tgz")
    work.git("docex", "migrate", "import", "--everything", "--yes")
    work.git("push", "--force")
    shutil.rmtree(server.path / "lfs")
    imported = _packed_bytes(server)
    if server.clone("clone").read("caniuse-db.tgz") != releases("data-tgz")[-1].read_bytes():
        raise AssertionError("the clone's file differs")

    report.at_most("20 releases: the server after an import", imported / in_lfs, 0.2, "of Git LFS")
    report.at_most("Error of `migrate info`", 100 * abs(predicted / imported - 1), 20, "%")
    report.text(
        """Twenty successive releases of the npm package caniuse-db, each as its `.tgz`, are
        committed under one name and pushed to a bare repository. The size is that of the server's
        LFS objects, or of its git objects after `git gc`."""
    )
    report.table(
        ("Stored by", "Bytes"),
        [
            ("Git LFS", in_lfs),
            ("plain git", plain),
            ("docex, as `migrate info` predicts", predicted),
            ("docex, after `migrate import`", imported),
        ],
    )


def _history(commits: int, edits: bool) -> bytes:
    """A `git fast-import` script. The first commit has 1,000 source files and a large one."""

    def file(path: str, content: bytes) -> bytes:
        return b"M 100644 inline %s\ndata %d\n%s\n" % (path.encode(), len(content), content)

    def source(number: int, step: int) -> bytes:
        return file(f"src/{number % 30}/{number}.c", b"// %d, as of %d\n" % (number, step) * 20)

    large, script = random_bytes(100 * KIB), []
    for step in range(commits):
        script.append(b"commit refs/heads/main\ncommitter a <a@example.invalid> %d +0000\n" % step)
        script.append(b"data 7\nchange\n")
        numbers = [step * 7 % 1000] if step else range(1000)
        script += [source(number, step) for number in numbers]
        if step == 0 or (edits and step % _EDIT_EVERY == 0):
            large = edit(large, 3, step)
            script.append(file("large.bin", large))
    return b"".join(script)


def _seconds_to_import(box: Sandbox, tool: str, script: bytes) -> float:
    repo = repos.bare(box, "timed.git")
    repo.run("fast-import", "--quiet", stdin=script)
    start = time.perf_counter()
    repo.git(tool, *_IMPORT)
    seconds = time.perf_counter() - start
    shutil.rmtree(repo.path)
    return seconds


def _measure_speed(report: Report, box: Sandbox) -> None:
    cases = [(_FEW, True), (_MANY, True), (_MANY, False)]
    ours, theirs = (
        [_seconds_to_import(box, tool, _history(*case)) for case in cases]
        for tool in ("docex", "lfs")
    )
    report.at_most("Ten times the commits", ours[1] / ours[0], 12, "times as long")
    report.at_most("Commits that touch no large file", ours[2] / theirs[2], 1, "of Git LFS's time")
    report.text(
        f"""Seconds to import a bare repository with 1,000 source files in 30 folders and one random
        file of 100 KiB. Each commit changes one source file. {peers.versions(box, "git-lfs")}"""
    )
    report.table(
        ("Commits", "Edits to the large file", "docex", "git lfs migrate"),
        [
            (commits, commits // _EDIT_EVERY if edits else 0, mine, other)
            for (commits, edits), mine, other in zip(cases, ours, theirs)
        ],
    )
