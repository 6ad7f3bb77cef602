"""Summaries of folders, beside those of their tars and the delta tools, and how they grow."""

import shutil
from dataclasses import dataclass
from functools import partial

from tests.bench import peers, product
from tests.bench.measure import best_seconds, peak_heap, sandbox
from tests.bench.pairs import Pair, pairs
from tests.bench.report import Report
from tests.support.folders import Tree, read_tree, write_tree
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "Folders"

_COUNTS = (1000, 10_000, 100_000)
_SIZINGS = {"`--against`": ("--against", "old"), "`--edits 1000`": ("--edits", "1000")}


@dataclass(frozen=True)
class _Row:
    pair: Pair
    folder: int
    tar: int
    xdelta3: int
    zstd: int


def measure(report: Report, box: Sandbox) -> None:
    rows = [_measure_pair(box, pair) for pair in pairs(listed_in="folders.tsv")]
    with report.unpublished():
        report.at_most(
            "The worst of the first three packages, over the summary of its tar",
            max(row.folder / row.tar for row in rows if row.pair.group == "package"),
            1.02,
            "times as many",
        )
        report.at_most(
            "The worst package, over the better of xdelta3 and zstd on its tar",
            max(row.folder / min(row.xdelta3, row.zstd) for row in rows),
            1,
            "times as many",
        )
    report.text(
        f"""Bytes of `docex summarize --against` on unpacked npm packages, pinned in
        tests/bench/folders.tsv. The other columns are for the packages' own tars. The last row
        shows what a tiny update pays for its rosters, which take at least 90 bytes.
        {peers.versions(box, "xdelta3", "zstd")}"""
    )
    report.table(
        ("Package", "Kind", "Folder", "Tar", "Folder ÷ tar", "xdelta3 -9", "zstd -19 --patch-from"),
        [
            (
                f"`{r.pair.origin}`",
                r.pair.kind,
                r.folder,
                r.tar,
                r.folder / r.tar,
                r.xdelta3,
                r.zstd,
            )
            for r in rows
        ],
    )
    _measure_growth(report)


def _measure_pair(box: Sandbox, pair: Pair) -> _Row:
    for name, tar in (("old", pair.old), ("new", pair.new)):
        shutil.rmtree(box.root / name, ignore_errors=True)
        (box.root / name).mkdir()
        box.run("tar", "-xf", tar, "-C", name, "--strip-components=1")
    size = product.summarize(box, box.root / "new", "--against", "old")
    box.run("docex", "apply", "old", "summary", "-o", "old")
    _expect_same_folder(box, "old")
    return _Row(
        pair,
        size,
        product.summarize(box, pair.new, "--against", pair.old),
        peers.xdelta3(box, pair.old, pair.new, "-9"),
        peers.zstd_patch(box, pair.old, pair.new, "-19"),
    )


def _expect_same_folder(box: Sandbox, name: str) -> None:
    if read_tree(box.root / name) != read_tree(box.root / "new"):
        raise AssertionError(f"{name} differs from the new folder")


def _measure_growth(report: Report) -> None:
    results = [_time_folder(count) for count in _COUNTS]
    growth = [
        later[sizing][0] / earlier[sizing][0]
        for earlier, later in zip(results, results[1:])
        for sizing in _SIZINGS
    ]
    report.at_most("Ten times the files, the worst step", max(growth), 12, "times as long")
    heap = max(heap for result in results for _, heap in result.values())
    report.at_most("The most heap", heap / MIB, 256, "MiB")
    report.heading("Growth with the number of files")
    report.text(
        """`summarize` plus `apply` to a new folder, in memory, the best of three runs. Files have
        1 KiB and lie a hundred to a folder, and one in each folder has an edit."""
    )
    report.table(
        ("Files", "Sized by", "Milliseconds", "MiB of heap"),
        [
            (count, sizing, 1000 * seconds, heap / MIB)
            for count, result in zip(_COUNTS, results)
            for sizing, (seconds, heap) in result.items()
        ],
    )


def _time_folder(count: int) -> dict[str, tuple[float, int]]:
    old = {f"{n // 100}/{n}": random_bytes(KIB, n) for n in range(count)}
    edited = {name: edit(old[name], 1, n) for n, name in enumerate([*old][50::100])}
    with sandbox(in_memory=True) as box:
        for name, files in (("old", old), ("new", old | edited)):
            write_tree(box.root / name, Tree(files))
        clear = partial(shutil.rmtree, box.root / "out", ignore_errors=True)
        jobs = {
            name: partial(product.update, box, box.root / "old", box.root / "new", *sizing)
            for name, sizing in _SIZINGS.items()
        }
        results = {}
        for name, seconds in best_seconds(jobs, rounds=3, prepare=clear).items():
            clear()
            heaps = [
                peak_heap(box, "docex", "summarize", "-q", "new", *_SIZINGS[name], "-o", "summary"),
                peak_heap(box, "docex", "apply", "old", "summary", "-o", "out"),
            ]
            _expect_same_folder(box, "out")
            results[name] = (seconds, max(heaps))
        return results
