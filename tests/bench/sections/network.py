"""Time over a long link: `pull` beside a plain download, and `sync` beside rsync."""

import json
import random
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from tests.bench import peers
from tests.bench.measure import best_seconds, expect_same, size_of
from tests.bench.pairs import Pair, pairs, sparse_and_other
from tests.bench.report import Report
from tests.support import long_link, nginx
from tests.support.sandbox import Sandbox

TITLE = "Over a long link"

_ROUNDS = 2
_LARGE = 8_000_000


@dataclass(frozen=True)
class _Pull:
    pair: Pair
    seconds: float
    plain_seconds: float
    wire_bytes: int
    requests: int
    zsync_bytes: int

    @property
    def share(self) -> float:
        return self.seconds / self.plain_seconds

    @property
    def share_of_allowance(self) -> float:
        return self.seconds / (1.25 * self.plain_seconds + 0.3)


def measure(report: Report, box: Sandbox) -> None:
    report.text(
        f"""A relay on loopback adds {1000 * long_link.ROUND_TRIP:.0f} ms to each round trip, and
        carries {8e-6 * long_link.RATE:.0f} Mbit/s for all connections together. A new connection
        costs one more round trip. It loses no packets and has no slow start. Times are in
        milliseconds, the best of {_ROUNDS} runs taken in turns.
        {peers.versions(box, "curl", "nginx", "rsync", "zstd", "zsync")}"""
    )
    with nginx.serve(box.root / "nginx") as server, long_link.long_link(server.port) as port:
        site = f"http://{nginx.HOST}:{port}"
        with report.unpublished():
            _show_pulls(report, box, [_race_pull(box, pair, server, site) for pair in pairs()])
            _measure_many_changes(report, box, server, site)
            _measure_sync(report, box)


def _pull(box: Sandbox, site: str, old: Path) -> None:
    box.run("docex", "pull", f"{site}/f.docex", "--base", old, "-o", "out")


def _race_pull(box: Sandbox, pair: Pair, server: nginx.Nginx, site: str) -> _Pull:
    zsync_bytes = sum(each.wire_bytes for each in peers.zsync(box, pair.old, pair.new, server))
    box.run("docex", "publish", shutil.copyfile(pair.new, server.root / "f"))
    seconds = best_seconds(
        {
            "curl": lambda: box.run("curl", "--fail", "--silent", f"{site}/f", "-o", "plain"),
            "docex": lambda: _pull(box, site, pair.old),
        },
        _ROUNDS,
        prepare=server.take_requests,
    )
    expect_same(box, "out", pair.new)
    requests = server.take_requests()
    wire_bytes = sum(request.wire_bytes for request in requests)
    return _Pull(pair, seconds["docex"], seconds["curl"], wire_bytes, len(requests), zsync_bytes)


def _show_pulls(report: Report, box: Sandbox, pulls: list[_Pull]) -> None:
    worst = max(pulls, key=lambda pull: pull.share_of_allowance)
    report.at_most(
        f"`pull`, worst pair ({worst.pair.name}), against 1.25 plain downloads plus 0.3 s",
        worst.share_of_allowance,
        1,
        "times as long",
    )
    large = [p for p in pulls if p.pair.group == "sparse" and size_of(box, p.pair.new) > _LARGE]
    worst = max(large, key=lambda pull: pull.share)
    report.at_most(
        f"`pull`, worst sparse pair over 8 MB ({worst.pair.name}), against a plain download",
        worst.share,
        0.5,
        "times as long",
    )
    report.heading("`docex pull` beside a plain download")
    report.text(
        """docex fetches more here than on loopback, to save round trips. zsync does not adapt to
        the link, so its bytes were counted on loopback."""
    )
    sparse, other = sparse_and_other({p.pair: p.zsync_bytes / p.wire_bytes for p in pulls})
    report.averages({"Sparse, zsync's bytes ÷ docex's": sparse, "Other, zsync's ÷ docex's": other})
    report.table(
        ("Pair", "docex pull", "curl", "docex ÷ curl", "Bytes", "Requests", "zsync's bytes"),
        [
            (p.pair.name, 1000 * p.seconds, 1000 * p.plain_seconds, p.share, p.wire_bytes,
             p.requests, p.zsync_bytes)
            for p in pulls
        ],
    )


def _readings(changed_share: float) -> bytes:
    """A JSON list of records, of which this share has another reading than in the first version."""
    first, changes = random.Random(0), random.Random(1)
    records = []
    for number in range(50_000):
        reading = first.randrange(1000) + (changes.random() < changed_share)
        state = first.choice(["active", "idle", "retired"])
        records.append({"id": number, "kind": "sensor", "state": state, "reading": reading})
    return json.dumps(records, indent=2).encode()


def _measure_many_changes(report: Report, box: Sandbox, server: nginx.Nginx, site: str) -> None:
    new = box.write(server.root / "f", _readings(0))
    box.run("docex", "publish", new)
    compressed = peers.zstd(box, new)
    rows = []
    for share in (0.001, 0.01, 0.1, 1):
        old = box.write("old", _readings(share))
        costs = []
        for way in (server.url("").rstrip("/"), site):
            server.take_requests()
            _pull(box, way, old)
            expect_same(box, "out", new)
            costs.append(sum(request.wire_bytes for request in server.take_requests()))
        rows.append((f"{100 * share:g}%", costs[0], costs[1]))
    most = max(max(near, far) for _, near, far in rows)
    report.at_most(
        "`pull`, JSON with many small changes, against `zstd -3` of the file",
        most / compressed,
        1.25,
        "times the bytes",
    )
    report.heading("Many small changes")
    report.text(
        f"""Bytes to pull a generated JSON file of {size_of(box, new):,} bytes, which `zstd -3`
        compresses to {compressed:,}."""
    )
    report.table(("Records changed", "Plain loopback", "Long link"), rows)


@dataclass(frozen=True)
class _Sync:
    pair: Pair
    seconds: dict[str, float]
    sizes: dict[str, int]

    @property
    def time_share(self) -> float:
        return self.seconds["docex"] / self.seconds["rsync"]

    @property
    def byte_share(self) -> float:
        return self.sizes["docex"] / self.sizes["rsync"]


def _measure_sync(report: Report, box: Sandbox) -> None:
    rows = [_race_sync(box, pair) for pair in pairs()]
    slowest = max(rows, key=lambda row: row.time_share)
    largest = max(rows, key=lambda row: row.byte_share)
    report.at_most(
        f"`sync`, slowest pair ({slowest.pair.name}), against `rsync -z`",
        slowest.time_share,
        1.25,
        "times as long",
    )
    report.at_most(
        f"`sync`, worst pair in bytes ({largest.pair.name}), against `rsync -z`",
        largest.byte_share,
        1,
        "times as many",
    )
    report.heading("`docex sync` beside rsync")
    report.text("Both run over the same stand-in for ssh, which does not log in.")
    sparse, other = sparse_and_other({row.pair: 1 / row.byte_share for row in rows})
    report.averages({"Sparse, rsync's bytes ÷ docex's": sparse, "Other, rsync's ÷ docex's": other})
    report.table(
        ("Pair", "docex sync", "rsync -z", "docex ÷ rsync", "docex's bytes", "rsync's bytes"),
        [
            (row.pair.name, 1000 * row.seconds["docex"], 1000 * row.seconds["rsync"],
             row.time_share, row.sizes["docex"], row.sizes["rsync"])
            for row in rows
        ],
    )


def _race_sync(box: Sandbox, pair: Pair) -> _Sync:
    copy = box.root / "copy"
    sizes = {}

    def sync(*command: str) -> None:
        line = ("-e", long_link.shell_command(), pair.new, f"localhost:{copy}")
        said = box.run(*command, "--stats", *line).stdout.replace(b",", b"")
        sizes[command[0]] = sum(map(int, re.findall(rb"[Bb]ytes (?:sent|received): +(\d+)", said)))

    seconds = best_seconds(
        {"rsync": lambda: sync(*peers.RSYNC), "docex": lambda: sync("docex", "sync")},
        _ROUNDS,
        prepare=lambda: shutil.copyfile(pair.old, copy),
    )
    expect_same(box, copy, pair.new)
    return _Sync(pair, seconds, sizes)
