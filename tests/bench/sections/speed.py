"""Time beside the peers, and memory."""

import os
import shutil
from collections.abc import Callable
from functools import partial

from tests.bench import peers, product
from tests.bench.measure import best_seconds, expect_same, peak_heap, sandbox
from tests.bench.pairs import pairs
from tests.bench.report import Report
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "Speed and memory"

_UPDATE = "`summarize --edits` and `apply`"
_RDIFF = "rdiff's signature, delta and patch"
_SUMMARIZE = "`summarize --edits`"
_DIGEST = "`openssl dgst -sha256`"
_SYNC = "`docex sync` through a local socket"
_RSYNC = "`rsync -z --no-whole-file`"
# Our job, the peer's, and the most that ours may take, as a share of the peer's time.
_RACES = ((_UPDATE, _RDIFF, 0.5), (_SUMMARIZE, _DIGEST, 1.5), (_SYNC, _RSYNC, 1))


def measure(report: Report, box: Sandbox) -> None:
    with sandbox(in_memory=True) as fast:
        _measure_large_file(report, fast, on_disk=box)
        _measure_hard_pairs(report, fast)
    _measure_memory(report, box)


def _measure_large_file(report: Report, box: Sandbox, on_disk: Sandbox) -> None:
    columns = {}
    for edits in (100, 2000):
        seconds = columns[f"{edits:,} edits"] = _race(box, edits)
        for ours, peer, limit in _RACES:
            work = f"128 MiB, {edits:,} edits: {ours}, against {peer}"
            report.at_most(work, seconds[ours] / seconds[peer], limit, "times as long")
    seconds = columns["100 edits, on disk"] = _race(on_disk, 100)
    work = f"128 MiB, 100 edits, on disk: {_UPDATE}, against {_RDIFF}"
    report.at_most(work, seconds[_UPDATE] / seconds[_RDIFF], 0.5, "times as long")
    report.text(
        f"""Wall time in milliseconds for a 128 MiB file, the best of five runs taken in turns. The
        files are in memory (tmpfs) unless a disk is named. On a disk, docex also waits until its
        result is synced, which these peers do not do: the last column shows what that costs here.
        {peers.versions(box, "rdiff", "rsync", "openssl", "xdelta3")}"""
    )
    jobs = [job for ours, peer, _ in _RACES for job in (ours, peer)]
    report.table(
        ("Job", *columns), [(job, *(1000 * row[job] for row in columns.values())) for job in jobs]
    )


def _race(box: Sandbox, edits: int) -> dict[str, float]:
    content = random_bytes(128 * MIB)
    old, new = box.write("old", content), box.write("new", edit(content, edits))
    copy = box.root / "copy"

    def prepare() -> None:
        shutil.copyfile(old, copy)
        (box.root / "out").unlink(missing_ok=True)
        os.sync()  # Or a job would wait for the disk to finish that copy, and the last job's files.

    product.checked_update(box, old, new, "--edits", edits)
    jobs: dict[str, Callable[[], object]] = {
        _UPDATE: lambda: product.update(box, old, new, "--edits", edits),
        _RDIFF: lambda: peers.run_rdiff(box, old, new),
        _SUMMARIZE: lambda: product.summarize(box, new, "--edits", edits),
        _DIGEST: lambda: box.run("openssl", "dgst", "-sha256", new),
        _RSYNC: lambda: box.run(*peers.RSYNC, new, copy),
        _SYNC: lambda: box.run("docex", "sync", new, copy),
    }
    seconds = best_seconds(jobs, prepare=prepare)
    expect_same(box, copy, new)
    return seconds


def _measure_hard_pairs(report: Report, box: Sandbox) -> None:
    rows = []
    for pair in pairs():
        jobs = {
            "docex": partial(product.summarize, box, pair.new, "--against", pair.old),
            "xdelta3": partial(peers.xdelta3, box, pair.old, pair.new),
        }
        seconds = best_seconds(jobs, rounds=3)
        share = seconds["docex"] / seconds["xdelta3"]
        rows.append((pair.name, 1000 * seconds["docex"], 1000 * seconds["xdelta3"], share))
        if pair.group in ("dense", "hopeless"):
            work = f"The {pair.group} pair: `summarize --against`, against xdelta3"
            report.at_most(work, share, 1, "times as long")
    report.heading("Encoding the real pairs")
    report.text("Milliseconds, the best of three. Only docex checks its result by decoding it.")
    report.table(("Pair", "docex --against", "xdelta3", "docex ÷ xdelta3"), rows)


def _measure_memory(report: Report, box: Sandbox) -> None:
    content = random_bytes(1024 * MIB)
    box.write("old", content)
    box.write("new", edit(content, 1000))
    rows = []
    for sizing in (("--edits", "1000"), ("--against", "old")):
        sender = peak_heap(box, "docex", "summarize", "-q", "new", *sizing, "-o", "summary")
        receiver = peak_heap(box, "docex", "apply", "-q", "old", "summary", "-o", "out")
        expect_same(box, "out", "new")
        rows.append((f"`{sizing[0]}`", sender / MIB, receiver / MIB))
    most = max(max(sender, receiver) for _, sender, receiver in rows)
    report.at_most("1 GiB, 1,000 edits: heap on either side", most, 128, "MiB")
    report.heading("Memory")
    report.text(
        """Peak heap in MiB for a 1 GiB file with 1,000 edits: resident memory that no file backs,
        sampled every millisecond. The inputs are mapped, and the kernel can drop their pages."""
    )
    report.table(("Sized by", "summarize", "apply"), rows)
