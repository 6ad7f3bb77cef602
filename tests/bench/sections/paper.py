"""The paper's schemes and its code: sizes against n and K, beside the information bound."""

import math
from collections.abc import Callable, Sequence

from tests.bench import chart, product
from tests.bench.measure import best_seconds, expect_same, size_of
from tests.bench.report import Report
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import Sandbox

TITLE = "The paper's schemes"

_SCHEMES = ("ims", "simple", "deterministic", "optimal")
_ALPHABETS = {"code": "", "code over ACGT": "ACGT", "code over 01": "01"}
_BOUND = "information bound"
_PLOTTED = (*_SCHEMES, "fast", "code")

_EDITS = 32
_SIZES = [KIB << power for power in range(2, 11)]
_SIZE = 256 * KIB
_EDIT_COUNTS = [1 << power for power in range(9)]

# Bytes, for each name, at each point of a sweep.
_Sweep = dict[str, list[int]]


def measure(report: Report, box: Sandbox) -> None:
    report.text(
        f"""[The schemes](schemes.md) on generated files, each rebuilt from a file K edits away.
        Sizes are whole summaries; for the code, the redundancy after the file. The {_BOUND} is
        log2(C(n, K) · 255^K) bits: that many files are K substitutions away from the receiver's,
        and each needs a summary of its own. `fast` is the default engine with `--edits K`."""
    )
    _measure_cases(report, box)

    by_size = _sweep(box, [(size, _EDITS) for size in _SIZES])
    _plot(report, "paper-n", f"file size, at K = {_EDITS}", "file size n, bytes", _SIZES, by_size)
    ratios = [_optimal_ratio(box, size) for size in _SIZES]
    report.table(
        ("n, KiB", *by_size, "optimal's ratio"),
        zip([size // KIB for size in _SIZES], *by_size.values(), ratios),
    )
    report.text(
        """The ratio is the bits of an `optimal` summary, less its fixed header, divided by
        K · log2(n / K). The paper's main theorem says that it is bounded by a constant."""
    )
    spread = 100 * (max(ratios) / min(ratios) - 1)
    report.at_most("`optimal`: spread of its ratio from 4 KiB to 1 MiB", spread, 25, "%")

    by_edits = _sweep(box, [(_SIZE, edits) for edits in _EDIT_COUNTS])
    _plot(report, "paper-k", f"edits, at n = {_SIZE // KIB} KiB", "edits K", _EDIT_COUNTS, by_edits)
    report.table(("K", *by_edits), zip(_EDIT_COUNTS, *by_edits.values()))


def _measure_cases(report: Report, box: Sandbox) -> None:
    names = [*_SCHEMES, *_ALPHABETS]
    large, large_seconds = _time_round_trips(box, names, MIB, 32)
    dense, dense_seconds = _time_round_trips(box, names, 16 * KIB, 64)
    slowest = max(*large_seconds.values(), *dense_seconds.values())
    report.at_most("Slowest round trip in the table below", slowest, 60, "s")
    largest = max(large[scheme] for scheme in _SCHEMES)
    report.at_most("1 MiB, K = 32: largest summary", largest, 48 * KIB, "bytes")
    largest = max(large[code] for code in _ALPHABETS)
    report.at_most("1 MiB, K = 32: most redundancy", largest, 128 * KIB, "bytes")
    share = large["optimal"] / large["simple"]
    report.at_most("1 MiB, K = 32: `optimal` against `simple`", share, 1, "times as large")
    report.at_most("16 KiB, K = 64: `optimal`", dense["optimal"], 8 * KIB, "bytes")
    report.table(
        ("", "1 MiB, K = 32: bytes", "seconds", "16 KiB, K = 64: bytes", "seconds"),
        zip(names, large.values(), large_seconds.values(), dense.values(), dense_seconds.values()),
    )


def _time_round_trips(
    box: Sandbox, names: Sequence[str], size: int, edits: int
) -> tuple[dict[str, int], dict[str, float]]:
    sizes: dict[str, int] = {}

    def job(name: str) -> Callable[[], None]:
        return lambda: sizes.update({name: _round_trip(box, name, size, edits)})

    return sizes, best_seconds({name: job(name) for name in names}, rounds=1)


def _sweep(box: Sandbox, points: Sequence[tuple[int, int]]) -> _Sweep:
    sweep = {name: [_round_trip(box, name, *point) for point in points] for name in _PLOTTED}
    bits = [math.log2(math.comb(size, edits) * 255**edits) for size, edits in points]
    return sweep | {_BOUND: [math.ceil(count / 8) for count in bits]}


def _plot(
    report: Report, name: str, subject: str, label: str, xs: Sequence[int], sweep: _Sweep
) -> None:
    title = f"Summary size against {subject}"
    series = {line: list(zip(xs, sizes)) for line, sizes in sweep.items()}
    report.chart(name, title, chart.log_log_lines(title, label, "bytes", series, dashed=[_BOUND]))


def _optimal_ratio(box: Sandbox, size: int) -> float:
    def summarize(content: bytes) -> int:
        new = box.write("new", content)
        return product.summarize(box, new, "--scheme", "optimal", "--edits", _EDITS)

    header = summarize(b"")
    return 8 * (summarize(random_bytes(size)) - header) / (_EDITS * math.log2(size / _EDITS))


def _round_trip(box: Sandbox, name: str, size: int, edits: int) -> int:
    content = random_bytes(size)
    if name in _ALPHABETS:
        return _through_code(box, content, edits, _ALPHABETS[name].encode())
    old, new = box.write("old", edit(content, edits)), box.write("new", content)
    return product.checked_update(box, old, new, "--scheme", name, "--edits", edits)


def _through_code(box: Sandbox, content: bytes, edits: int, alphabet: bytes) -> int:
    options = ["--edits", str(edits)]
    if alphabet:
        content = content.translate((alphabet * 256)[:256])
        options += ["--alphabet", alphabet.decode()]
    box.write("file", content)
    box.run("docex", "encode", "file", *options, "-o", "codeword")
    box.write("received", edit(box.read("codeword"), edits))
    box.run("docex", "decode", "received", *options, "-o", "out")
    expect_same(box, "out", "file")
    return size_of(box, "codeword") - len(content)
