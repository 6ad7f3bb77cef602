"""Bytes to update real files when neither side has the other's version."""

import shutil
from dataclasses import dataclass
from statistics import geometric_mean

from tests.bench import chart, peers, product
from tests.bench.measure import size_of
from tests.bench.pairs import Pair, pairs, sparse_and_other
from tests.bench.report import Report
from tests.support import nginx
from tests.support.sandbox import Sandbox

TITLE = "Real files: the sender lacks the old version"

_TOOLS = ("docex sync", "rsync -z", "rdiff", "zsync", "zstd -3")


@dataclass(frozen=True)
class _Row:
    pair: Pair
    sizes: dict[str, int]

    @property
    def gain(self) -> float:
        return self.sizes["rsync -z"] / self.sizes["docex sync"]


def measure(report: Report, box: Sandbox) -> None:
    with nginx.serve(box.root / "nginx") as server:
        rows = [_measure_pair(box, pair, server) for pair in pairs()]
    sparse, other = sparse_and_other({row.pair: row.gain for row in rows})
    worst = min(rows, key=lambda row: row.gain)
    mean = geometric_mean(sparse)
    with report.unpublished():
        report.at_least("Sparse pairs, against `rsync -z` (geometric mean)", mean, 7, "times fewer")
        work = f"Worst pair ({worst.pair.name}), against `rsync -z`"
        report.at_most(work, 1 / worst.gain, 1.05, "times as many")
    report.text(
        f"""Each pair is one file from two releases of an npm package, pinned in
        tests/bench/pairs.tsv. Sparse pairs differ in few places, a dense one throughout, and a
        hopeless one shares nothing. The other pairs were picked by kind of file, before docex had
        run on them. The two ends are on one machine; over [a long link](#over-a-long-link) docex
        sends more, to save round trips. Bytes are counted in both directions: on the pipe for
        docex, by `--stats` for rsync,
        and with HTTP headers for zsync. rdiff is its signature plus its delta after
        `zstd -3`. The last tool sends the whole file.
        {peers.versions(box, "rsync", "rdiff", "zsync", "zstd")}"""
    )
    report.averages({"Sparse pairs, rsync ÷ docex": sparse, "Other pairs, rsync ÷ docex": other})
    _show(report, box, rows)


def _measure_pair(box: Sandbox, pair: Pair, server: nginx.Nginx) -> _Row:
    sizes = (
        product.counted_sync(box, pair.new, shutil.copyfile(pair.old, box.root / "f")),
        peers.rsync(box, pair.old, pair.new),
        peers.rdiff(box, pair.old, pair.new),
        sum(request.wire_bytes for request in peers.zsync(box, pair.old, pair.new, server)),
        peers.zstd(box, pair.new),
    )
    return _Row(pair, dict(zip(_TOOLS, sizes)))


def _show(report: Report, box: Sandbox, rows: list[_Row]) -> None:
    title = "Bytes to update a file when the sender lacks the old version"
    series = {tool: [row.sizes[tool] for row in rows] for tool in _TOOLS}
    report.chart("sync", title, chart.bars(title, "bytes", [row.pair.name for row in rows], series))
    report.table(
        ("Pair", *_TOOLS, "rsync ÷ docex", "Smallest"),
        [
            (row.pair.name, *row.sizes.values(), row.gain, min(_TOOLS, key=row.sizes.__getitem__))
            for row in rows
        ],
    )
    report.table(
        ("Pair", "Group", "Kind", "From", "Bytes"),
        [
            (pair.name, pair.group, pair.kind, f"`{pair.origin}`", size_of(box, pair.new))
            for pair in (row.pair for row in rows)
        ],
    )
