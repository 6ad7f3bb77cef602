"""The README's figures and bars, each of which is a cell of docs/benchmarks.md.

`./dev bench` brings them in line after a run, and so does `python3 -m tests.bench.readme`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tests.bench import chart, document
from tests.support.sandbox import PROJECT

README = PROJECT / "README.md"
PAGE = PROJECT / "docs" / "benchmarks.md"
CHART = PROJECT / "docs" / "charts" / "standing.svg"


def _size(count: float) -> str:
    return f"{count / 1e6:.{int(count < 1e7)}f} MB"


def _times(ratio: float) -> str:
    return f"{ratio:.{1 + (ratio < 1)}f}"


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
                if self.column in header and " | ".join(row).startswith(self.row):
                    number = row[header.index(self.column)].split()[0]
                    return float(number.replace(",", ""))
        raise LookupError(f"{PAGE.name} has no {self}")


# What the README calls each history, and its section and name on the page.
_HISTORIES = {
    "A specification: 294 versions of Word files": ("projects", "specification"),
    "A data package: 20 releases, as `.tgz`": ("histories", "data-tgz"),
    "A program: 10 releases": ("histories", "program"),
    "A circuit board: 130 versions of PDF, CAD and picture files": ("projects", "hardware"),
    "A compressed font: 10 releases": ("histories", "font"),
}
_TOOLS = ("docex", "plain git", "Git LFS")


def _history(title: str, tool: str, column: str) -> Cell:
    section, name = _HISTORIES[title]
    return Cell(section, f"{name} | {tool} |", column, _size if column == "Bytes" else _seconds)


def _mean(section: str, row: str) -> Cell:
    return Cell(section, row, "Geometric mean", _times)


# Words of the README, with {} for each figure, and the cells from which those come.
FIGURES: dict[str, tuple[Cell, ...]] = {
    **{
        f"| {title} |" + " {} |" * 3 + " {} s |" * 3: tuple(
            _history(title, tool, column) for column in ("Bytes", "Clone") for tool in _TOOLS
        )
        for title in _HISTORIES
    },
    "is {} times smaller than the best": (_mean("against", "Best delta ÷ normal"),),
    "| one machine | {} | {} | | | 40 ms away | {} | {} |": (
        _mean("sync", "Sparse"),
        _mean("sync", "Other"),
        _mean("network", "Sparse, rsync"),
        _mean("network", "Other, rsync"),
    ),
    "| loopback | {} | {} | | | 40 ms away | {} | {} |": (
        _mean("static", "Sparse"),
        _mean("static", "Other"),
        _mean("network", "Sparse, zsync"),
        _mean("network", "Other, zsync"),
    ),
}


def in_line_with(page: str, readme: str) -> str:
    """`readme` with the figures that `page` has. Fails if it has lost the words around one."""
    sections = document.sections_of(page)
    for words, cells in FIGURES.items():
        # A line may break at any space.
        parts = (r"\s+".join(map(re.escape, part.split(" "))) for part in words.split("{}"))
        found = re.search(r"([\d.]+(?: MB)?)".join(parts), readme)
        if not found:
            raise LookupError(f"{README.name} no longer says '{words}'")
        for group, cell in reversed(list(enumerate(cells, 1))):
            figure = cell.show(cell.value(sections))
            readme = readme[:found.start(group)] + figure + readme[found.end(group):]
    return readme


def standing(page: str) -> str:
    """The README's chart."""
    sections = document.sections_of(page)

    def series(column: str, scale: int) -> dict[str, list[float]]:
        return {
            tool: [scale * _history(title, tool, column).value(sections) for title in _HISTORIES]
            for tool in _TOOLS
        }

    groups = [title.split(":")[0] for title in _HISTORIES]
    return chart.stacked(
        chart.bars("A whole history on the server", "bytes", groups, series("Bytes", 1)),
        chart.bars("Processor time to clone it", "milliseconds", groups, series("Clone", 1000)),
    )


def update() -> None:
    page = PAGE.read_text(encoding="utf-8")
    README.write_text(in_line_with(page, README.read_text(encoding="utf-8")), encoding="utf-8")
    CHART.write_text(standing(page), encoding="utf-8")


if __name__ == "__main__":
    update()
