"""Bytes and seconds through the remote helper, beside plain git, over a real sshd."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.bench import peers
from tests.bench.report import Report
from tests.support.samples import MIB, random_bytes
from tests.support.sandbox import PROJECT, Sandbox
from tests.support.sshd import Sshd, sshd
from tests.support.transfers import (
    AUTHOR,
    SITUATIONS,
    Situation,
    Situations,
    Step,
    commit,
    expect_blob,
)

TITLE = "The remote helper"

_ROUNDS = 3
_PREFIXES = {"git": "", "docex": "docex::"}
_ORDINARY = "None of these"


@dataclass(frozen=True)
class _Cost:
    size: int
    seconds: float


@dataclass(frozen=True)
class _Row:
    situation: str
    direction: str
    git: _Cost
    docex: _Cost

    @property
    def name(self) -> str:
        return f"{self.situation}, {self.direction}"

    @property
    def time_ratio(self) -> float:
        return self.docex.seconds / self.git.seconds


def measure(report: Report, box: Sandbox) -> None:
    old = random_bytes(16 * MIB)
    with sshd(box) as server:
        rows = [
            row
            for name, situation in (SITUATIONS | {_ORDINARY: Situations.ordinary}).items()
            for row in _compare(box, server, old, name, situation)
        ]
        small = {tool: _small_history(box, server, prefix) for tool, prefix in _PREFIXES.items()}
    whole = [row for row in rows if row.situation != _ORDINARY]
    if any(row.git.size < len(old) for row in whole):
        raise AssertionError("git no longer sends the whole file in each of these situations")
    largest = max(whole, key=lambda row: row.docex.size)
    slowest = max(whole, key=lambda row: row.time_ratio)
    report.at_most(f"Most bytes ({largest.name})", largest.docex.size, 16_000, "bytes")
    report.at_most(f"Slowest beside git ({slowest.name})", slowest.time_ratio, 1, "times as long")
    for work, size in small["docex"].items():
        limit = round(small["git"][work] * 1.02) + 1000
        report.at_most(f"Small files, {work} (git: {small['git'][work]:,})", size, limit, "bytes")
    report.text(
        f"""A file of 16 MiB gets ten edits, in each situation where git sends it whole, and then in
        the ordinary one, where git sends a delta. Bytes are ssh's own count in both directions,
        handshake included. Times are the best of {_ROUNDS} over loopback, where bytes cost almost
        nothing. The small files are this project's sources, one commit for each.
        {peers.versions(box, "git")}"""
    )
    report.table(
        ("Situation", "Way", "git, bytes", "docex, bytes", "git, s", "docex, s", "docex ÷ git"),
        [
            (row.situation, row.direction, row.git.size, row.docex.size)
            + (row.git.seconds, row.docex.seconds, row.time_ratio)
            for row in rows
        ],
    )


def _cost(box: Sandbox, server: Sshd, repository: str, command: Sequence[str | Path]) -> _Cost:
    start = time.perf_counter()
    box.run("git", *command, cwd=repository, env={"GIT_SSH_COMMAND": server.command})
    return _Cost(seconds=time.perf_counter() - start, size=server.take_bytes())


def _compare(
    outer: Sandbox, server: Sshd, old: bytes, name: str, situation: Situation
) -> list[_Row]:
    box = Sandbox(outer.root / "run")
    situations = Situations(box, old)
    steps = situation(situations)
    start = box.root.rename(outer.root / "start")
    costs: dict[tuple[str, Step], list[_Cost]] = {}
    for tool, prefix in [*_PREFIXES.items()] * _ROUNDS:
        outer.run("cp", "-a", start, box.root)
        outer.run("sync", "--file-system", box.root)
        situations.reach_through(lambda path: prefix + server.url(path))
        for step in steps:
            cost = _cost(box, server, step.repository, step.command)
            costs.setdefault((tool, step), []).append(cost)
            expect_blob(box, step.receiver, step.name, situations.new)
        shutil.rmtree(box.root)
    shutil.rmtree(start)
    best = {key: min(runs, key=lambda cost: cost.seconds) for key, runs in costs.items()}
    return [_Row(name, step.direction, best["git", step], best["docex", step]) for step in steps]


def _small_history(outer: Sandbox, server: Sshd, prefix: str) -> dict[str, int]:
    box = Sandbox(outer.root / "run")
    url = prefix + server.url(box.root / "server.git")
    box.git(".", "init", "--bare", "server.git")
    box.git(".", "init", AUTHOR)
    sources = sorted((PROJECT / "plugin").rglob("*.cpp"))
    for source in sources:
        commit(box, AUTHOR, {str(source.relative_to(PROJECT)): source.read_bytes()})
    push = ("push", url, "main")
    sizes = {
        "first push": _cost(box, server, AUTHOR, push).size,
        "clone": _cost(box, server, ".", ("clone", url, "reader")).size,
    }
    commit(box, AUTHOR, {str(sources[0].relative_to(PROJECT)): sources[0].read_bytes() + b"//\n"})
    sizes["push of one line"] = _cost(box, server, AUTHOR, push).size
    sizes["pull of one line"] = _cost(box, server, "reader", ("pull",)).size
    shutil.rmtree(box.root)
    return sizes
