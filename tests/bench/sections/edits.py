"""Bytes per edit on a generated file, and how often a summary made blind succeeds."""

import random
from collections.abc import Callable, Iterable

from tests.bench import chart, peers, product
from tests.bench.measure import sandbox
from tests.bench.pairs import pairs
from tests.bench.report import Report
from tests.support.samples import KIB, MIB, edit, edit_at, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "Bytes per edit"

_SIZE = 16 * MIB
_EDITS = 1000
_TRIALS = 100
_TOO_FAR_OFF = 3


def _scattered(generator: random.Random) -> Iterable[int]:
    return generator.sample(range(_SIZE), _EDITS)


def _clustered(generator: random.Random) -> Iterable[int]:
    clusters, width = 10, 16 * KIB
    starts = generator.sample(range(0, _SIZE, width), clusters)
    return [at for s in starts for at in generator.sample(range(s, s + width), _EDITS // clusters)]


def _evenly_spaced(generator: random.Random) -> Iterable[int]:
    step = _SIZE // _EDITS
    return range(generator.randrange(step), _SIZE, step)[:_EDITS]


_PLACEMENTS: dict[str, Callable[[random.Random], Iterable[int]]] = {
    "Scattered": _scattered,
    "Clustered": _clustered,
    "Evenly spaced": _evenly_spaced,
}


def measure(report: Report, box: Sandbox) -> None:
    with sandbox(in_memory=True) as fast:
        _measure_sizes(report, fast)
        _measure_success(report, fast)


def _measure_sizes(report: Report, box: Sandbox) -> None:
    content = random_bytes(_SIZE)
    old = box.write("old", content)
    sizes = {}
    for count in (1, 10, 100, _EDITS, 10_000):
        new = box.write("new", edit(content, count))
        sizes[count] = {
            "docex --edits": product.checked_update(box, old, new, "--edits", count),
            "rsync -z": peers.rsync(box, old, new),
            "docex --against": product.checked_update(box, old, new, "--against", old),
            "xdelta3": peers.xdelta3(box, old, new),
        }
    report.at_most("One edit, `--against`", sizes[1]["docex --against"], 256, "bytes")
    for option, limit in (("--against", 36), ("--edits", 55)):
        per_edit = sizes[_EDITS][f"docex {option}"] / _EDITS
        report.at_most(f"1,000 edits, `{option}`", per_edit, limit, "bytes per edit")

    report.text(
        """The file has 16 MiB. `--edits K` sees no old file and gets no reply, and rsync asks the
        receiver. `--against` and xdelta3 read the old file at the sender."""
    )
    title = "Bytes to update a 16 MiB file"
    series = {tool: [(count, row[tool]) for count, row in sizes.items()] for tool in sizes[1]}
    report.chart("edits", title, chart.log_log_lines(title, "edits", "bytes", series, x_base=10))
    report.table(("Edits", *series), [(count, *row.values()) for count, row in sizes.items()])


def _measure_success(report: Report, box: Sandbox) -> None:
    contents = {"Random": random_bytes(_SIZE), "Text": _text(), "Repetitive": _repetitive()}
    results = {name: _run_trials(box, content) for name, content in contents.items()}
    worst = min(min(successes) for _, successes in results.values())
    report.at_least("`--edits 1000`, the worst kind of trial", worst, 99, f"of {_TRIALS} succeed")
    report.heading("How often `--edits 1000` succeeds")
    report.text(
        f"""Successes in {_TRIALS} trials, each with its own seed and edits. The text is JavaScript
        and JSON from the real pairs. The repetitive file is 64-byte records, half of them zeros and
        the rest drawn from 4,096. Clustered edits lie in ten stretches of 16 KiB. A failure is exit
        code 3; a wrong file would stop the benchmark."""
    )
    report.table(
        ("Data", "Largest summary", *_PLACEMENTS),
        [(name, size, *successes) for name, (size, successes) in results.items()],
    )


def _run_trials(box: Sandbox, content: bytes) -> tuple[int, list[int]]:
    """The largest summary, and the successes for each placement."""
    new = box.write("new", content)
    largest, successes = 0, [0] * len(_PLACEMENTS)
    for seed in range(_TRIALS):
        largest = max(largest, product.summarize(box, new, "--edits", _EDITS, "--seed", seed))
        generator = random.Random(seed)
        for index, places in enumerate(_PLACEMENTS.values()):
            box.write("old", edit_at(content, places(generator), generator))
            done = box.run("docex", "apply", "old", "summary", "-o", "out", expect=None)
            if done.returncode == 0 and box.read("out") == content:
                successes[index] += 1
            elif done.returncode != _TOO_FAR_OFF:
                raise AssertionError(f"seed {seed}: exit code {done.returncode} and no right file")
    return largest, successes


def _text() -> bytes:
    sources = [pair.new for pair in pairs("sparse") if pair.name in ("typescript-js", "bcd-json")]
    return b"".join(source.read_bytes() for source in sources)[:_SIZE]


def _repetitive() -> bytes:
    """Not one short pattern: that compresses so well that the summary would hold it whole."""
    generator = random.Random(0)
    records = [generator.randbytes(64) for _ in range(4096)] + [bytes(64)] * 4096
    return b"".join(generator.choices(records, k=_SIZE // 64))
