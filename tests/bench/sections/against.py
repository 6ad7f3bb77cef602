"""Bytes and time to update real files when the sender has the old version, as delta tools need."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from tests.bench import chart, peers
from tests.bench.measure import best_seconds, expect_same, peak_heap, sandbox, size_of
from tests.bench.pairs import Pair, pairs
from tests.bench.report import Report
from tests.support.archives import prose
from tests.support.programs import docex_1_1
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "Real files: the sender has the old version"

_EFFORTS = ("quick", "normal", "max")
_EARLIER, _ZSTD = "docex 1.1", "zstd -19"
_DELTA_TOOLS = ("git", "xdelta3 -9", _ZSTD, "bsdiff")


@dataclass
class _Row:
    sizes: dict[str, int]
    making: dict[str, float]  # Seconds.
    applying: dict[str, float]

    def over_git(self) -> float:
        return self.sizes["normal"] / self.sizes["git"]

    def over_best(self, effort: str) -> float:
        return self.sizes[effort] / min(self.sizes[tool] for tool in _DELTA_TOOLS)


def measure(report: Report, box: Sandbox) -> None:
    with sandbox(in_memory=True) as fast:
        rows = {pair: _measure_pair(fast, pair) for pair in pairs()}
        _report_pairs(report, box, rows)
        with report.unpublished():
            _judge_pairs(report, [row for pair, row in rows.items() if pair.group != "hopeless"])
            _measure_generated(report, fast)
    _measure_memory(report, box)


def _docex(box: Sandbox, tool: str, old: Path, new: Path) -> dict[str, Callable[[], object]]:
    """The two steps, for an effort or for the earlier release."""
    program, *options = (
        [str(docex_1_1() / "docex")] if tool == _EARLIER else ["docex", "--effort", tool]
    )
    summarize = ("summarize", "-q", new, "--against", old, *options, "-o", tool)
    return {
        "summarize": partial(box.run, program, *summarize),
        "apply": partial(box.run, program, "apply", old, tool, "-o", "out"),
    }


def _measure_pair(box: Sandbox, pair: Pair) -> _Row:
    row = _Row({}, {}, {})
    for tool in (*_EFFORTS, _EARLIER):
        rounds = 2 if tool in ("normal", _EARLIER) else 1
        seconds = best_seconds(_docex(box, tool, pair.old, pair.new), rounds)
        expect_same(box, "out", pair.new)
        row.sizes[tool] = size_of(box, tool)
        row.making[tool], row.applying[tool] = seconds.values()

    def zstd() -> None:
        row.sizes[_ZSTD] = peers.zstd_patch(box, pair.old, pair.new, "-19")

    row.making |= best_seconds({_ZSTD: zstd}, rounds=1)
    row.sizes["git"] = peers.git_delta(box, pair.old, pair.new)
    row.sizes["xdelta3 -9"] = peers.xdelta3(box, pair.old, pair.new, "-9")
    row.sizes["bsdiff"] = peers.bsdiff(box, pair.old, pair.new)
    return row


def _judge_pairs(report: Report, rows: list[_Row]) -> None:
    for work, ratios, limit in (
        ("`normal`, over git's delta", [row.over_git() for row in rows], 0.4),
        ("`max`, over the best delta", [row.over_best("max") for row in rows], 0.7),
    ):
        report.at_most(f"{work} (geometric mean)", geometric_mean(ratios), limit, "times as many")
        report.at_most(f"{work}, on the worst pair", max(ratios), 1, "times as many")
    ours, its = (sum(row.making[tool] for row in rows) for tool in ("normal", _ZSTD))
    report.at_most(f"`normal`: `summarize`, over `{_ZSTD}`, in all", ours / its, 0.5, "of its time")
    ours, its = (max(row.applying[tool] for row in rows) for tool in ("normal", _EARLIER))
    report.at_most("`normal`: the slowest `apply`", ours / its, 4, f"times {_EARLIER}'s")


def _report_pairs(report: Report, box: Sandbox, rows: dict[Pair, _Row]) -> None:
    report.text(
        f"""`docex summarize --against OLD` at each `--effort`, on the same pairs. Like a delta,
        such a summary serves exactly one old version. git is the thin pack of one commit, and zstd
        runs with `--patch-from`. The averages leave out symbols-woff2, whose versions
        have nothing in common. {peers.versions(box, "git", "xdelta3", "zstd")}"""
    )
    related = [row for pair, row in rows.items() if pair.group != "hopeless"]
    report.averages(
        {"git ÷ normal": [1 / row.over_git() for row in related]}
        | {f"Best delta ÷ {e}": [1 / row.over_best(e) for row in related] for e in _EFFORTS}
    )
    title = "Bytes to update a file when the sender has the old version"
    shown = {"docex": "normal"} | {tool: tool for tool in _DELTA_TOOLS}
    series = {name: [row.sizes[tool] for row in rows.values()] for name, tool in shown.items()}
    report.chart("against", title, chart.bars(title, "bytes", [p.name for p in rows], series))
    tools = (*_EFFORTS, *_DELTA_TOOLS)
    report.table(
        ("Pair", *tools),
        [(pair.name, *(row.sizes[tool] for tool in tools)) for pair, row in rows.items()],
    )
    report.text(
        """Seconds to summarize, and then to apply, with the files in memory. `normal` is the
        best of two, and the rest is run once."""
    )
    report.table(
        ("Pair", *_EFFORTS, f"{_ZSTD}, to make"),
        [
            (
                pair.name,
                *(f"{row.making[tool]:.2f}, {row.applying[tool]:.2f}" for tool in _EFFORTS),
                f"{row.making[_ZSTD]:.2f}",
            )
            for pair, row in rows.items()
        ],
    )


def _measure_generated(report: Report, box: Sandbox) -> None:
    large, small = random_bytes(128 * MIB), random_bytes(16 * MIB)
    inserted = small[: 5 * MIB + 1] + random_bytes(MIB, seed=1) + small[5 * MIB + 1:]
    for name, before, after in (
        ("Ten edits to 128 MiB", large, edit(large, 10)),
        ("A new incompressible MiB in 16", small, inserted),
    ):
        old, new = box.write("old", before), box.write("new", after)
        steps = {tool: _docex(box, tool, old, new) for tool in ("normal", _EARLIER)}
        for step in ("summarize", "apply"):
            seconds = best_seconds({tool: steps[tool][step] for tool in steps}, rounds=21)
            share = seconds["normal"] / seconds[_EARLIER]
            report.at_most(f"{name}: `{step}`, over {_EARLIER}'s", share, 1, "times as long")
        steps["normal"]["apply"]()
        expect_same(box, "out", new)
        report.at_most(name, size_of(box, "normal"), size_of(box, _EARLIER), "bytes")


def _measure_memory(report: Report, box: Sandbox) -> None:
    """Half of each MiB is text that changes throughout, and half is new."""
    text = prose(MIB // 2)
    versions = {"old": text, "new": edit(text, 500)}
    for side, (name, page) in enumerate(versions.items()):
        with (box.root / name).open("wb") as file:
            for number in range(768):
                file.write(page + random_bytes(MIB // 2, seed=2 * number + side))
    command = ("docex", "summarize", "-q", "new", "--against", "old", "--effort", "max")
    sender = peak_heap(box, *command, "-o", "summary")
    receiver = peak_heap(box, "docex", "apply", "-q", "old", "summary", "-o", "out")
    expect_same(box, "out", "new")
    work = "`max` on 768 MiB, half of it new: heap on either side"
    report.at_most(work, max(sender, receiver) / MIB, 256, "MiB")
