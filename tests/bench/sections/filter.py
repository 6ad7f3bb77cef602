"""The filter and the hook against a stock git remote, beside plain git and Git LFS."""

import shutil
import time
from statistics import mean

from tests.bench import peers
from tests.bench.report import Report
from tests.support import repos
from tests.support.repos import FILE, Repo
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "The filter and the hook"

_VERSIONS = 200
_ROUNDS = 3
_MANY_FILES = 20_000


def measure(report: Report, box: Sandbox) -> None:
    _measure_history(report, box)
    _measure_branch(report, box)
    _measure_speed(report, box)
    _measure_hook(report, box)


def _stored_bytes(repo: Repo) -> int:
    return sum(file.stat().st_size for file in (repo.path / "objects").rglob("*") if file.is_file())


def _measure_history(report: Report, box: Sandbox) -> None:
    wire = repos.counting_wire(box)
    remote = repos.bare(box)
    work = repos.project(box, remote)
    work.git("remote", "set-url", "origin", remote.ssh_url)
    content = random_bytes(16 * MIB)
    work.commit(content)
    work.git("push")
    whole = work.info()["stored_size"]
    clone = remote.clone("clone", url=remote.ssh_url)
    pushes, depths, pull = [], [], 0
    for version in range(1, _VERSIONS):
        content = edit(content, 10, version)
        work.commit(content)
        depths.append(work.info()["depth"])
        wire.take()
        work.git("push")
        pushes.append(wire.take_bytes())
        if version == 1:
            clone.git("pull")
            pull = wire.take_bytes()
    clone.drop_cache()
    clone.git("pull")
    if clone.read() != content:
        raise AssertionError("the clone's file differs")
    clone.git("docex", "fsck")

    many = f"{_VERSIONS} versions"
    report.at_most("Push of ten edits to a 16 MiB file", pushes[0], 8000, "bytes")
    report.at_most("Pull of those edits", pull, 8000, "bytes")
    report.at_most(f"{many}: mean push after the first", round(mean(pushes)), 8000, "bytes")
    report.at_most(f"{many}: largest push after the first", max(pushes), 128_000, "bytes")
    report.at_most(
        f"{many}: the remote, against one", _stored_bytes(remote) / whole, 1.25, "times the size"
    )
    report.at_most(f"{many}: longest checkout with no cache", max(depths) + 1, 12, "decodes")
    report.text(
        """The file is random bytes, and each version has ten one-byte edits. Each is pushed by
        itself to a stock bare repository. Bytes on the wire are both directions of every
        connection, the hook's included. The remote's size is that of its object files, without
        `git gc`."""
    )


def _measure_branch(report: Report, box: Sandbox) -> None:
    wire = repos.counting_wire(box)
    remote = repos.bare(box, "branch.git")
    work = repos.project(box, remote, "branch")
    work.git("remote", "set-url", "origin", remote.ssh_url)
    content = random_bytes(16 * MIB)
    for version in range(3):
        content = edit(content, 10, -version)
        work.commit(content)
    wire.take()
    work.git("push")
    together = wire.take_bytes() / len(content)
    work.git("switch", "--create", "topic")
    pushes = []
    for version in range(1, _VERSIONS + 1):
        content = edit(content, 10, version)
        work.commit(content)
        work.git("push")
        pushes.append(wire.take_bytes())
    repos.squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    if repos.fresh(remote).read() != content:
        raise AssertionError("the clone's file differs")

    report.at_most("On a branch: largest of the first five pushes", max(pushes[:5]), 8000, "bytes")
    report.at_most(
        f"On a branch: mean push of {_VERSIONS} versions", round(mean(pushes)), 12_000, "bytes"
    )
    report.at_most("A first version, pushed with two successors", together, 1.01, "times its size")


def _measure_speed(report: Report, box: Sandbox) -> None:
    tools = ("docex", "plain git", "Git LFS")
    works = {tool: _prepare(box, tool) for tool in tools}
    content = random_bytes(128 * MIB, 1)
    for work in works.values():
        work.commit(content)
        work.git("push")
    best: dict[str, list[float]] = {}
    for version in range(_ROUNDS):
        content = edit(content, 10, version)
        for tool, work in works.items():
            work.write(content)
            seconds = _time_steps(work)
            best[tool] = min(best.get(tool, seconds), seconds, key=sum)
    ratio = sum(best["docex"]) / sum(best["plain git"])
    report.at_most("Add, commit and push an edited 128 MiB file", ratio, 1, "of plain git's time")
    report.text(
        f"""Seconds for ten edits to 128 MiB of random bytes, the best of {_ROUNDS} rounds. The
        remote is on the same disk, so the network costs nothing, which flatters Git LFS: it sends
        the whole file. {peers.versions(box, "git", "git-lfs")}"""
    )
    report.table(
        ("Tool", "Add", "Commit", "Push", "In all"),
        [(tool, *best[tool], sum(best[tool])) for tool in tools],
    )
    for work in works.values():
        shutil.rmtree(work.path)


def _measure_hook(report: Report, box: Sandbox) -> None:
    remote = repos.bare(box, "many.git")
    author = repos.project(box, remote, "many")
    names = [f"{number // 100}/{number}.bin" for number in range(_MANY_FILES)]
    for seed, name in enumerate(names):
        author.write(random_bytes(20_000, seed), name)
    author.git("config", "gc.auto", "0")
    author.commit_all()
    author.git("push")
    clone = remote.clone("many-clone")
    # Until the index is a second younger than the files, git filters them again at each command.
    time.sleep(1)
    works = "without the hook", "an edit", "a new branch", "a clone's first"
    best = dict.fromkeys(works, float("inf"))
    for number, work in enumerate(works * _ROUNDS):
        name = names[(number * 7919) % _MANY_FILES]
        clone.commit(edit(clone.read(name), 1, number), name)
        if work == "a clone's first":
            clone.drop_cache()
        options = ["--no-verify"] * (work == "without the hook")
        target = f"topic{number}" if work == "a new branch" else "main"
        start = time.perf_counter()
        clone.git("push", *options, "origin", f"main:{target}")
        best[work] = min(best[work], time.perf_counter() - start)
    for work in works[1:]:
        name = f"The hook among {_MANY_FILES:,} files: {work}"
        report.at_most(name, best[work] - best[works[0]], 0.3, "s more")
    report.text(
        f"""The hook's time is what a push of one edited file takes beyond `git push --no-verify`
        ({best[works[0]]:.2f} s), the best of {_ROUNDS}. The files are 20 KB each, and each has one
        version. A clone's first push has no notes in `.git/docex`, and reads the header of every
        file in the history."""
    )


def _prepare(box: Sandbox, tool: str) -> Repo:
    name = tool.replace(" ", "-")
    remote = repos.bare(box, f"{name}.git")
    if tool == "docex":
        return repos.project(box, remote, name)
    work = remote.clone(name)
    if tool == "Git LFS":
        work.git("lfs", "install", "--local")
        work.git("lfs", "track", FILE)
    return work


def _time_steps(work: Repo) -> list[float]:
    seconds = []
    for step in (("add", FILE), ("commit", "-m", "edit"), ("push",)):
        start = time.perf_counter()
        work.git(*step)
        seconds.append(time.perf_counter() - start)
    return seconds
