"""The filter on many files, beside Git LFS and beside git with nothing to compute.

DOCEX_BENCH_SCALE=0.2 makes every count and the large file a fifth, for tuning.
"""

import filecmp
import os
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tests.bench import peers
from tests.bench.measure import cpu_seconds
from tests.bench.report import Cell, Report
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "The filter on many files"

_SCALE = float(os.environ.get("DOCEX_BENCH_SCALE", "1"))
_DOCEX, _LFS, _FLOOR = "docex", "Git LFS", "the floor"
_ADD, _PUSH, _CLONE = "Add all", "First push", "Clone"
_ONE, _EDITED = "Then add one new file", "Add a quarter, edited"
_TARGETS = {
    _ADD: (_LFS, 2.5),
    _PUSH: (_FLOOR, 1.5),
    _CLONE: (_FLOOR, 1.3),
    _ONE: (_LFS, 4),
    _EDITED: (_LFS, 2.5),
}
_ROUNDS = 3


@dataclass(frozen=True, order=True)
class _Cost:
    seconds: float
    cpu_seconds: float


class _Studio:
    """One tool's author, server and clone, under a HOME of their own."""

    def __init__(self, parent: Sandbox, tool: str) -> None:
        self.box = box = Sandbox(parent.root / tool.replace(" ", "-"))
        self.costs: dict[str, _Cost] = {}
        box.git(".", "config", "--global", "gc.auto", "0")
        box.git(".", "init", "--bare", "server.git")
        box.git(".", "init", "author")
        self.url = f"file://{box.root}/server.git"
        box.git("author", "remote", "add", "origin", self.url)
        if tool == _FLOOR:
            box.git(".", "config", "--global", "core.compression", "0")
            for name in ("author/.gitattributes", "server.git/info/attributes"):
                box.write(name, b"*.bin -delta\n")
        else:
            command = "docex" if tool == _DOCEX else "lfs"
            box.git("author", command, "install")
            box.git("author", command, "track", "*.bin")

    def time(self, work: str, repository: str, *arguments: str) -> str:
        """Runs git, and keeps the best time of each work."""
        start, said = time.perf_counter(), []
        cpu = cpu_seconds(lambda: said.append(self.box.git(repository, *arguments)))
        cost = _Cost(time.perf_counter() - start, cpu)
        self.costs[work] = min(cost, self.costs.get(work, cost))
        return said[0]


def measure(report: Report, box: Sandbox) -> None:
    rows: list[list[Cell]] = []
    count, small_count = _scaled(1000), _scaled(20_000)
    costs, growth = _many_files(box, count, 300_000, rows)
    for work, (peer, limit) in _TARGETS.items():
        _compare(report, work, costs[_DOCEX][work], costs[peer][work], peer, limit)
    report.at_most("`.git` after the clone", growth, 1.2, "times the files")

    few, _ = _many_files(box, small_count // 10, 20_000, rows)
    many, _ = _many_files(box, small_count, 20_000, rows)
    name = f"Add one new file to {small_count:,}"
    _compare(report, name, many[_DOCEX][_ONE], many[_LFS][_ONE], _LFS, 4)
    for work in (_ADD, _PUSH, _CLONE, _EDITED):
        times = many[_DOCEX][work].seconds / few[_DOCEX][work].seconds
        report.at_most(f"{work}, ten times the files", times, 12, "times as long")

    mebibytes = _scaled(1024)
    name = f"`git status`, a modified {mebibytes:,} MiB file"
    docex, lfs = (_status(box, tool, mebibytes) for tool in (_DOCEX, _LFS))
    _compare(report, name, docex, lfs, _LFS, 1.5)
    rows.append([name, _shown(docex), _shown(lfs), ""])

    report.text(
        f"""The first six figures are for {count:,} files of 300 KB, a hundred to a folder, and a
        server on the same disk, reached by a `file://` URL. The floor is plain git with
        `core.compression=0` and the `-delta` attribute, also on the server. Git LFS makes hard
        links there, so it is no peer for a push or a clone. The new file and the edits are added in
        the clone. The modified file keeps its size, or git would not ask a filter. That and the new
        file are the best of {_ROUNDS}, and the rest is run once. The table gives seconds, and in
        brackets the CPU time of all processes. `DOCEX_BENCH_SCALE=0.2` runs it all at a fifth of
        the size. {peers.versions(box, "git", "git-lfs")}"""
    )
    report.table(("Work", _DOCEX, _LFS, "The floor"), rows)


def _many_files(
    box: Sandbox, count: int, size: int, rows: list[list[Cell]]
) -> tuple[dict[str, dict[str, _Cost]], float]:
    """Each tool's costs, and how many times the files docex's `.git` is after the clone."""
    studios = {tool: _Studio(box, tool) for tool in (_DOCEX, _LFS, _FLOOR)}
    names = [f"{number // 100}/{number}.bin" for number in range(count)]
    for studio in _in_turn(studios):
        for seed, name in enumerate(names):
            studio.box.write(f"author/{name}", random_bytes(size, seed))
    for studio in _in_turn(studios):
        studio.time(_ADD, "author", "add", ".")
        studio.box.git("author", "commit", "-qm", "Add the files")
    for studio in _in_turn(studios):
        studio.time(_PUSH, "author", "push", "origin", "main")
    for studio in _in_turn(studios):
        studio.time(_CLONE, ".", "clone", studio.url, "clone")
        _expect_same(studio.box.root / "author", studio.box.root / "clone", names)
    stored = int(studios[_DOCEX].box.run("du", "-sk", "clone/.git").stdout.split()[0]) * 1024
    for studio in _in_turn(studios):
        _work_in_clone(studio, names, size)
    for studio in studios.values():
        shutil.rmtree(studio.box.root)
    for work in _TARGETS:
        shown = [_shown(studio.costs[work]) for studio in studios.values()]
        rows.append([f"{count:,} of {size // 1000} KB: {work.lower()}", *shown])
    return {tool: studio.costs for tool, studio in studios.items()}, stored / (count * size)


def _work_in_clone(studio: _Studio, names: list[str], size: int) -> None:
    box = studio.box
    # Until the index is a second younger than the files, git filters them again at each command.
    time.sleep(1)
    box.git("clone", "status")
    for number in range(_ROUNDS):
        box.write(f"clone/new{number}.bin", random_bytes(size, len(names) + number))
        studio.time(_ONE, "clone", "add", f"new{number}.bin")
    edited = names[::4]
    for seed, name in enumerate(edited):
        box.write(f"clone/{name}", edit(box.read(f"clone/{name}"), 1, seed))
    studio.time(_EDITED, "clone", "add", ".")
    box.git("clone", "checkout-index", "--prefix=../staged/", *edited)
    _expect_same(box.root / "clone", box.root / "staged", edited)


def _status(parent: Sandbox, tool: str, mebibytes: int) -> _Cost:
    studio = _Studio(parent, tool)
    path = studio.box.root / "author/large.bin"
    with path.open("wb") as file:
        file.writelines(random_bytes(MIB, seed) for seed in range(mebibytes))
    os.utime(path, (1, 1))
    studio.box.git("author", "add", ".")
    studio.box.git("author", "commit", "-qm", "Add the file")
    for number in range(_ROUNDS):
        with path.open("r+b") as file:
            file.seek(mebibytes * MIB // 2)
            file.write(b"edit %d" % number)
        os.sync()
        if studio.time("status", "author", "status", "--porcelain") != " M large.bin":
            raise AssertionError(f"{tool} did not see the change")
    shutil.rmtree(studio.box.root)
    return studio.costs["status"]


def _in_turn(studios: dict[str, _Studio]) -> Iterator[_Studio]:
    """No tool waits for the disk to write what another has left."""
    for studio in studios.values():
        os.sync()
        yield studio


def _expect_same(one: Path, other: Path, names: list[str]) -> None:
    filecmp.clear_cache()
    if filecmp.cmpfiles(one, other, names, shallow=False)[0] != names:
        raise AssertionError(f"{other} differs from {one}")


def _compare(report: Report, work: str, ours: _Cost, its: _Cost, peer: str, limit: float) -> None:
    report.at_most(work, ours.seconds / its.seconds, limit, f"times {peer}")


def _shown(cost: _Cost) -> str:
    return f"{cost.seconds:.2f} ({cost.cpu_seconds:.2f})"


def _scaled(count: int) -> int:
    return max(10, round(count * _SCALE))
