"""Bytes to update real files when the sender has the old version, as a delta tool needs."""

from statistics import geometric_mean

from tests.bench import chart, peers, product
from tests.bench.pairs import Pair, pairs, sparse_and_other
from tests.bench.report import Report
from tests.support.sandbox import Sandbox

TITLE = "Real files: the sender has the old version"

_DOCEX = "docex --against"
_DELTA_TOOLS = ("xdelta3", "zstd --patch-from", "git")


def measure(report: Report, box: Sandbox) -> None:
    sizes = {pair: _measure_pair(box, pair) for pair in pairs()}
    sparse, other = sparse_and_other({pair: _gain(row) for pair, row in sizes.items()})
    mean = geometric_mean(sparse)
    report.at_least("Sparse pairs, against `rsync -z` (geometric mean)", mean, 8, "times fewer")
    for peer, limit in (("rsync -z", 1), ("zstd -3", 1.01)):
        share, name = max((row[_DOCEX] / row[peer], pair.name) for pair, row in sizes.items())
        report.at_most(f"Worst pair ({name}), against `{peer}`", share, limit, "times as many")

    losses = [_loss(row) for row in sizes.values()]
    report.text(
        f"""`docex summarize --against OLD` on the same pairs. **A delta is smaller on
        {sum(loss > 1 for loss in losses)} of the {len(losses)} pairs.** A delta serves exactly one
        old version; a summary holds no offsets into it, and can serve several. git is the thin pack
        of one commit. {peers.versions(box, "xdelta3", "zstd", "git", "rsync")}"""
    )
    report.averages(
        {
            "Sparse pairs, rsync ÷ docex": sparse,
            "Other pairs, rsync ÷ docex": other,
            "docex ÷ best delta": losses,
        }
    )
    title = "Bytes to update a file when the sender has the old version"
    series = {tool: [row[tool] for row in sizes.values()] for tool in (_DOCEX, *_DELTA_TOOLS)}
    report.chart("against", title, chart.bars(title, "bytes", [p.name for p in sizes], series))
    report.table(
        ("Pair", *series, "docex ÷ best delta", "rsync ÷ docex"),
        [
            (pair.name, *(row[tool] for tool in series), _loss(row), _gain(row))
            for pair, row in sizes.items()
        ],
    )


def _measure_pair(box: Sandbox, pair: Pair) -> dict[str, int]:
    return {
        _DOCEX: product.checked_update(box, pair.old, pair.new, "--against", pair.old),
        "xdelta3": peers.xdelta3(box, pair.old, pair.new),
        "zstd --patch-from": peers.zstd_patch(box, pair.old, pair.new),
        "git": peers.git_delta(box, pair.old, pair.new),
        "rsync -z": peers.rsync(box, pair.old, pair.new),
        "zstd -3": peers.zstd(box, pair.new),
    }


def _gain(row: dict[str, int]) -> float:
    return row["rsync -z"] / row[_DOCEX]


def _loss(row: dict[str, int]) -> float:
    return row[_DOCEX] / min(row[tool] for tool in _DELTA_TOOLS)
