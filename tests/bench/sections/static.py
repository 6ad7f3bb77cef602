"""Updates from a static web server, beside the real zsync client."""

import shutil
from dataclasses import astuple, dataclass
from statistics import geometric_mean

from tests.bench import chart, peers
from tests.bench.measure import expect_same, size_of
from tests.bench.pairs import Pair, pairs, sparse_and_other
from tests.bench.report import Report
from tests.support import nginx
from tests.support.sandbox import Sandbox

TITLE = "Static hosting"


@dataclass(frozen=True)
class _Cost:
    wire_bytes: int
    requests: int
    published_percent: float


@dataclass(frozen=True)
class _Row:
    pair: Pair
    docex: _Cost
    zsync: _Cost

    @property
    def gain(self) -> float:
        return self.zsync.wire_bytes / self.docex.wire_bytes


def measure(report: Report, box: Sandbox) -> None:
    with nginx.serve(box.root / "nginx") as server:
        rows = [_measure_pair(box, pair, server) for pair in pairs()]
    sparse, other = sparse_and_other({row.pair: row.gain for row in rows})
    largest = max(row.docex.published_percent for row in rows)
    mean = geometric_mean(sparse)
    with report.unpublished():
        report.at_least("Sparse pairs, against zsync (geometric mean)", mean, 8, "times fewer")
        report.at_most("The largest published file", largest, 20, "% of its file")
    report.text(
        f"""`docex pull` and zsync fetch the real pairs from one nginx on loopback, whose log gives
        the bytes in both directions, with the HTTP headers.
        **zsync makes fewer requests on
        {sum(row.zsync.requests < row.docex.requests for row in rows)} of the {len(rows)} pairs**:
        it asks for many ranges in each, which object stores refuse. Over [a long
        link](#over-a-long-link) docex makes far fewer, and sends more bytes.
        "Published" is the size of the extra file on
        the server, as a percentage of the file; it includes the compressed copy, where that fits.
        {peers.versions(box, "zsync", "nginx")}"""
    )
    report.averages({"Sparse pairs, zsync ÷ docex": sparse, "Other pairs, zsync ÷ docex": other})
    _show(report, rows)


def _measure_pair(box: Sandbox, pair: Pair, server: nginx.Nginx) -> _Row:
    def cost(requests: list[nginx.Request], published: str) -> _Cost:
        share = size_of(box, server.root / published) / size_of(box, pair.new)
        return _Cost(sum(request.wire_bytes for request in requests), len(requests), 100 * share)

    zsync = cost(peers.zsync(box, pair.old, pair.new, server), "f.zsync")
    box.run("docex", "publish", shutil.copyfile(pair.new, server.root / "f"))
    box.run("docex", "pull", server.url("f.docex"), "--base", pair.old, "-o", "out")
    expect_same(box, "out", pair.new)
    return _Row(pair, cost(server.take_requests(), "f.docex"), zsync)


def _show(report: Report, rows: list[_Row]) -> None:
    title = "Bytes to update a file from a static web server"
    series = {
        "docex pull": [row.docex.wire_bytes for row in rows],
        "zsync": [row.zsync.wire_bytes for row in rows],
    }
    names = [row.pair.name for row in rows]
    report.chart("static", title, chart.bars(title, "bytes", names, series))
    columns = ("Requests", "Published")
    report.table(
        ("Pair", "docex pull", *columns, "zsync", *columns, "zsync ÷ docex"),
        [(row.pair.name, *astuple(row.docex), *astuple(row.zsync), row.gain) for row in rows],
    )
