"""How time grows with the file and with the edits, also on data that repeats itself."""

from functools import partial

from tests.bench import product
from tests.bench.measure import best_seconds, sandbox
from tests.bench.report import Cell, Report
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import Argument, Sandbox

TITLE = "Growth"

# File size and edits: the starting point, ten times the size, ten times the edits.
_CASES = ((16 * MIB, 1000), (160 * MIB, 1000), (16 * MIB, 10_000))
_OPTIONS = ("--edits", "--against")


def measure(report: Report, box: Sandbox) -> None:
    largest = max(size for size, _ in _CASES)
    contents = {
        "Random": random_bytes(largest),
        "Zeros": bytes(largest),
        "A 7-byte pattern": b"pattern" * (largest // 7 + 1),
    }
    rows: list[tuple[Cell, ...]] = []
    by_size, by_edits = [], []
    for name, content in contents.items():
        times = [_time_case(content[:size], edits) for size, edits in _CASES]
        for option in _OPTIONS:
            start, larger, busier = (seconds[option] for seconds in times)
            by_size.append(larger / start)
            by_edits.append(busier / start)
            rows.append((name, f"`{option}`", 1000 * start, larger / start, busier / start))
    with report.unpublished():
        report.at_most("Ten times the size, the worst row", max(by_size), 12, "times as long")
        report.at_most("Ten times the edits, the worst row", max(by_edits), 12, "times as long")
    report.text(
        """`summarize` plus `apply` with the files in memory, the best of three runs. The starting
        point is 16 MiB with 1,000 edits; the last two columns are multiples of its time."""
    )
    report.table(("Data", "Sized by", "Milliseconds", "160 MiB", "10,000 edits"), rows)


def _time_case(content: bytes, edits: int) -> dict[str, float]:
    with sandbox(in_memory=True) as box:
        old, new = box.write("old", content), box.write("new", edit(content, edits))
        values: tuple[Argument, ...] = (edits, old)
        jobs = {}
        for option, value in zip(_OPTIONS, values):
            product.checked_update(box, old, new, option, value)
            jobs[option] = partial(product.update, box, old, new, option, value)
        return best_seconds(jobs, rounds=3)
