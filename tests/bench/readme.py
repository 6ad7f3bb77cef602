"""The README's figures and bars, each of which is a cell of docs/benchmarks.md.

`./dev bench` brings them in line after a run, and so does `python3 -m tests.bench.readme`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tests.bench import chart, document
from tests.bench.pairs import listing
from tests.support.sandbox import PROJECT

README = PROJECT / "README.md"
PAGE = PROJECT / "docs" / "benchmarks.md"
CHART = PROJECT / "docs" / "charts" / "standing.svg"


def _size(count: float) -> str:
    value, unit = (count / 1e6, "MB") if count >= 1e6 else (count / 1e3, "KB")
    return f"{value:.{int(value < 10)}f} {unit}"


def _times(ratio: float) -> str:
    return f"{ratio:.1f}"


def _seconds(value: float) -> str:
    return f"{value:.2g}"


@dataclass(frozen=True)
class Cell:
    section: str
    row: str  # How the row starts.
    column: str
    show: Callable[[float], str] = _size

    def value(self, sections: dict[str, str]) -> float:
        for table in re.findall(r"(?:^\|.*\n?)+", sections[self.section], re.MULTILINE):
            header, _, *rows = (line[2:-2].split(" | ") for line in table.splitlines())
            for row in rows:
                if self.column in header and row[0].startswith(self.row):
                    number = row[header.index(self.column)].split()[0]
                    return float(number.replace(",", ""))
        raise LookupError(f"{PAGE.name} has no {self}")


def _averages(section: str, row: str) -> tuple[Cell, Cell]:
    return Cell(section, row, "Geometric mean", _times), Cell(section, row, "Median", _times)


# Words of the README, with {} for each figure, and the cells from which those come.
FIGURES: dict[str, tuple[Cell, ...]] = {
    "a `.tgz`, costs {} with docex and {} with git": (
        Cell("inside", "typescript-tgz", "docex --against"),
        Cell("inside", "typescript-tgz", "git"),
    ),
    "sends {} times fewer bytes than git (geometric mean; the median is {})": _averages(
        "inside", "git ÷ docex"
    ),
    "tracked 16 MiB file | {} |": (Cell("filter", "Push of ten edits", "Measured"),),
    "with the helper | at most {} |": (Cell("helper", "Most bytes", "Measured"),),
    "within 1,000 edits | {} | `rsync -z` sends {},": (
        Cell("edits", "1,000", "docex --edits"),
        Cell("edits", "1,000", "rsync -z"),
    ),
    "| `docex sync`, beside `rsync -z` | {} (median {}) | {} (median {}) |": (
        *_averages("sync", "Sparse pairs"),
        *_averages("sync", "Other pairs"),
    ),
    "| `docex pull`, beside zsync | {} (median {}) | {} (median {}) |": (
        *_averages("static", "Sparse pairs"),
        *_averages("static", "Other pairs"),
    ),
    "sends {} times fewer bytes than git, and {} times fewer than the best": (
        _averages("against", "git ÷ normal")[0],
        _averages("against", "Best delta ÷ normal")[0],
    ),
    "takes {} s of processor time, against {} s with plain git and {} s with Git LFS": tuple(
        Cell("histories", f"Documents, {tool}", "Clone", _seconds)
        for tool in ("normal", "plain git", "Git LFS")
    ),
}


def in_line_with(page: str, readme: str) -> str:
    """`readme` with the figures that `page` has. Fails if it has lost the words around one."""
    sections = document.sections_of(page)
    for words, cells in FIGURES.items():
        # A line may break at any space.
        parts = (r"\s+".join(map(re.escape, part.split(" "))) for part in words.split("{}"))
        found = re.search(r"([\d.]+(?: [KM]B)?)".join(parts), readme)
        if not found:
            raise LookupError(f"{README.name} no longer says '{words}'")
        for group, cell in reversed(list(enumerate(cells, 1))):
            figure = cell.show(cell.value(sections))
            readme = readme[:found.start(group)] + figure + readme[found.end(group):]
    return readme


def standing(page: str) -> str:
    """The README's chart."""
    sections = document.sections_of(page)
    histories = {"60 generated documents": "Documents", "20 npm releases": "Packages"}
    updates = [pair["name"] for pair in listing("containers.tsv")]
    tools = {
        "docex": ("normal", "docex --against"),
        "plain git": ("plain git", "git"),
        "Git LFS": ("Git LFS", "Whole file"),
    }
    sizes, times = {}, {}
    for tool, (row, column) in tools.items():
        rows = [f"{history}, {row}" for history in histories.values()]
        sizes[tool] = [Cell("histories", each, "Bytes").value(sections) for each in rows]
        sizes[tool] += [Cell("inside", name, column).value(sections) for name in updates]
        times[tool] = [1000 * Cell("histories", each, "Clone").value(sections) for each in rows]
    groups = [*histories, *(f"One update: {name}" for name in updates)]
    return chart.stacked(
        chart.bars("Bytes for a whole history, and for one update", "bytes", groups, sizes),
        chart.bars("Processor time to clone a history", "milliseconds", list(histories), times),
    )


def update() -> None:
    page = PAGE.read_text(encoding="utf-8")
    README.write_text(in_line_with(page, README.read_text(encoding="utf-8")), encoding="utf-8")
    CHART.write_text(standing(page), encoding="utf-8")


if __name__ == "__main__":
    update()
