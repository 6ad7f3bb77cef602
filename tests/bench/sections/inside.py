"""Bytes and time for files that hold deflate streams, which docex looks inside."""

import gzip
import shutil
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from tests.bench import chart, peers, product
from tests.bench.measure import best_seconds, expect_same, peak_heap, sandbox
from tests.bench.pairs import Pair, pairs
from tests.bench.report import Cell, Report
from tests.support import archives, encoders, repos
from tests.support.lfs import TRANSFERS, start_lfs
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Sandbox
from tests.support.transfers import AUTHOR, READER, SERVER, Situations, commit, expect_blob

TITLE = "Inside zip, gzip and PNG files"

_DOCEX = "docex --against"
_RAW = "docex --raw"
_TGZ = "typescript-tgz"
_APK = "uiautomator-apk"
# The encoders that the predictor imitates exactly.
_KNOWN = ("GNU gzip", "zlib", "Node.js", "Java")
_FULL_CHAIN = 11


def measure(report: Report, box: Sandbox) -> None:
    containers = {pair.name: pair for pair in pairs(listed_in="containers.tsv")}
    sizes = _measure_pairs(report, box, list(containers.values()))
    _measure_routes(report, containers[_TGZ], sizes[_TGZ])
    _measure_encoders(report, box, gzip.decompress(containers["lodash-tgz"].new.read_bytes()))
    with sandbox(in_memory=True) as fast:
        _measure_speed(report, fast, containers[_TGZ], containers[_APK])
    _measure_memory(report, box)


def _measure_pairs(report: Report, box: Sandbox, containers: list[Pair]) -> dict[str, int]:
    rows = {
        pair.name: {
            _DOCEX: product.checked_update(box, pair.old, pair.new, "--against", pair.old),
            "docex sync": product.counted_sync(
                box, pair.new, Path(shutil.copyfile(pair.old, box.root / "copy"))
            ),
            _RAW: product.summarize(box, pair.new, "--against", pair.old, "--raw"),
            "git": peers.git_delta(box, pair.old, pair.new),
            "xdelta3": peers.xdelta3(box, pair.old, pair.new, "-D"),
            "rsync -z": peers.rsync(box, pair.old, pair.new),
            "Whole file": pair.new.stat().st_size,
        }
        for pair in containers
    }
    gains = [row["git"] / row[_DOCEX] for row in rows.values()]
    mean = geometric_mean(gains)
    with report.unpublished():
        report.at_least("Against git's delta (geometric mean)", mean, 24, "times fewer")
        report.at_most(f"{_TGZ}: `summarize --against`", rows[_TGZ][_DOCEX], 3000, "bytes")
        report.at_most(f"{_TGZ}: `docex sync`", rows[_TGZ]["docex sync"], 16_000, "bytes")
    shares = [row[_DOCEX] / row[_RAW] for row in rows.values()]
    for pair in pairs():
        raw = product.summarize(box, pair.new, "--against", pair.old, "--raw")
        shares.append(product.summarize(box, pair.new, "--against", pair.old) / raw)
    report.at_most("Worst of all real pairs, against `--raw`", max(shares), 1.01, "times as many")

    report.text(
        f"""Bytes to update real containers from npm, pinned in `tests/bench/containers.tsv`. Git
        LFS sends the whole file. `--raw` does not look inside. xdelta3
        is told not to unpack gzip files, since it cannot pack them into the same bytes again.
        {peers.versions(box, "git", "xdelta3", "rsync")}"""
    )
    report.averages({"git ÷ docex": gains})
    title = "Bytes to update a real file from one release to the next"
    tools = {"docex": _DOCEX, "plain git": "git", "Git LFS (the whole file)": "Whole file"}
    series = {name: [row[tool] for row in rows.values()] for name, tool in tools.items()}
    report.chart("inside", title, chart.bars(title, "bytes", list(rows), series))
    report.table(
        ("Pair", *rows[_TGZ], "git ÷ docex"),
        [(name, *row.values(), gain) for (name, row), gain in zip(rows.items(), gains)],
    )
    return {name: row[_DOCEX] for name, row in rows.items()}


def _measure_routes(report: Report, pair: Pair, summary_size: int) -> None:
    old, new = pair.old.read_bytes(), pair.new.read_bytes()
    for work, name in (("the filter", "a.bin"), ("the filter, after a rename", "moved/b.bin")):
        with sandbox() as box:
            repository = repos.project(box, repos.bare(box))
            repository.commit(old, "a.bin")
            (repository.path / "a.bin").unlink()
            repository.commit(new, name)
            extra = repository.info(name)["stored_size"] - summary_size
            report.at_most(f"{_TGZ}: {work}, beyond the summary", extra, 1000, "bytes")
    with sandbox() as box:
        wire = repos.counting_wire(box)
        world = Situations(box, old)
        world.new = new
        steps = world.ordinary()
        world.reach_through(lambda path: f"docex::host:{path}")
        for step in steps:
            box.git(step.repository, *step.command)
            expect_blob(box, step.receiver, step.name, new)
            work = f"{_TGZ}: a {step.direction} with the helper"
            report.at_most(work, wire.take_bytes(), 16_000, "bytes")
    with sandbox() as box:
        wire = repos.counting_wire(box)
        start_lfs(box, f"host:{box.root / SERVER}", old)
        commit(box, AUTHOR, {"data.bin": new})
        for command, clone, _ in TRANSFERS:
            wire.take()
            box.git(clone, command)
            work = f"{_TGZ}: a {command} with the LFS agent"
            report.at_most(work, wire.take_bytes(), 16_000, "bytes")
        expect_same(box, f"{READER}/data.bin", pair.new)


def _measure_encoders(report: Report, box: Sandbox, tar: bytes) -> None:
    levels = (1, 6, 9)
    rows: list[tuple[Cell, ...]] = []
    for name, encoder in encoders.ENCODERS.items():
        sizes = []
        for level in levels:
            old = box.write("old", encoder(tar, level))
            new = box.write("new", encoder(edit(tar, 1), level))
            sizes.append(product.checked_update(box, old, new, "--against", old))
            if level == 6:
                peer = peers.git_delta(box, old, new)
        if name in _KNOWN:
            with report.unpublished():
                report.at_most(f"One edit in a 2 MB tar, by {name}", max(sizes), 2000, "bytes")
        rows.append((name, *sizes, peer))
    report.heading("Encoders")
    report.text(
        """Bytes for one edit inside lodash's tar, compressed by each encoder. Where docex predicts
        an encoder badly, it sends only the corrections that differ from those of the old file."""
    )
    report.table(("Encoder", *(f"Level {level}" for level in levels), "git, level 6"), rows)


def _race(box: Sandbox, pair: Pair, content: bytes, level: int) -> dict[str, float]:
    box.write("content", content)
    jobs: dict[str, Callable[[], object]] = {
        "gzip": partial(box.run, "gzip", "--force", "--keep", f"-{level}", "content"),
        "summarize": partial(product.summarize, box, pair.new, "--against", pair.old),
        "apply": partial(box.run, "docex", "apply", pair.old, "summary", "-o", "out"),
    }
    return best_seconds(jobs, rounds=3)


def _measure_speed(report: Report, box: Sandbox, tgz: Pair, apk: Pair) -> None:
    tar = gzip.decompress(tgz.new.read_bytes())
    with zipfile.ZipFile(apk.new) as archive:
        members = b"".join(map(archive.read, archive.infolist()))
    rows: list[tuple[Cell, ...]] = []
    races = ((tgz, tar, 9, (2.5, 1.5)), (apk, members, 6, (0.75, 0.75)))
    for pair, content, level, limits in races:
        seconds = _race(box, pair, content, level)
        for job, limit in zip(("summarize", "apply"), limits):
            work = f"{pair.name}: `{job}`, against `gzip -{level}`"
            report.at_most(work, seconds[job] / seconds["gzip"], limit, "times as long")
        rows.append((pair.name, *(1000 * value for value in seconds.values())))
    report.heading("Time")
    report.text(
        f"""Milliseconds, the best of three, with the files in memory. gzip compresses the same
        content at the file's level. The chain is {_FULL_CHAIN} edits to {_TGZ}, each stored against
        the one before; it is checked out with no cache. A file without streams is 64 MiB with 5,000
        bytes inserted."""
    )
    report.table(("Pair", "gzip", "summarize", "apply"), rows)
    _measure_chain(report, box, tar)

    content = random_bytes(64 * MIB)
    old = box.write("old", content)
    new = box.write("new", content[:MIB] + random_bytes(5000, seed=1) + content[MIB:])
    run = partial(product.summarize, box, new, "--against", old)
    seconds = best_seconds({"default": run, "raw": partial(run, "--raw")}, rounds=15)
    share = seconds["default"] / seconds["raw"]
    report.at_most("No streams: `summarize`, against `--raw`", share, 1.05, "times as long")


def _measure_chain(report: Report, box: Sandbox, tar: bytes) -> None:
    work = repos.project(box, repos.bare(box))
    versions = []
    for index in range(_FULL_CHAIN + 1):
        tar = edit(tar, 10, seed=index)
        versions.append(box.write(f"version-{index}", encoders.node(tar, 9)))
        work.commit(versions[-1].read_bytes())
        work.git("push")
    if work.info()["depth"] != _FULL_CHAIN:
        raise AssertionError(f"the chain has {work.info()['depth']} links")
    product.summarize(box, versions[-1], "--against", versions[-2])

    def forget() -> None:
        work.drop_cache()
        (work.path / repos.FILE).unlink(missing_ok=True)

    jobs: dict[str, Callable[[], object]] = {
        "apply": partial(box.run, "docex", "apply", versions[-2], "summary", "-o", "out"),
        "checkout": partial(work.git, "checkout", "--", repos.FILE),
    }
    seconds = best_seconds(jobs, rounds=3, prepare=forget)
    expect_same(box, work.path / repos.FILE, versions[-1])
    share = seconds["checkout"] / seconds["apply"]
    report.at_most("Checkout of a full chain, against one `apply`", share, 3, "times as long")


def _measure_memory(report: Report, box: Sandbox) -> None:
    box.write("old", archives.sparse_gzip(2048 * MIB, b"old"))
    box.write("new", archives.sparse_gzip(2048 * MIB, b"newer"))
    sender = peak_heap(box, "docex", "summarize", "-q", "new", "--against", "old", "-o", "summary")
    receiver = peak_heap(box, "docex", "apply", "-q", "old", "summary", "-o", "out")
    expect_same(box, "out", "new")
    work = "A gzip file that unpacks to 2 GiB: heap on either side"
    report.at_most(work, max(sender, receiver) / MIB, 256, "MiB")
