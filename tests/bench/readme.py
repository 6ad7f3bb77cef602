"""The README's figures, each of which is a cell of docs/benchmarks.md.

`./dev bench` brings them in line after a run, and so does `python3 -m tests.bench.readme`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tests.bench import document
from tests.support.sandbox import PROJECT

README = PROJECT / "README.md"
PAGE = PROJECT / "docs" / "benchmarks.md"


def _size(count: float) -> str:
    value, unit = (count / 1e6, "MB") if count >= 1e6 else (count / 1e3, "KB")
    return f"{value:.{int(value < 10)}f} {unit}"


def _times(ratio: float) -> str:
    return f"{ratio:.1f}"


@dataclass(frozen=True)
class Cell:
    section: str
    row: str  # How the row starts.
    column: str
    show: Callable[[float], str] = _size

    def read(self, sections: dict[str, str]) -> str:
        for table in re.findall(r"(?:^\|.*\n?)+", sections[self.section], re.MULTILINE):
            header, _, *rows = (line[2:-2].split(" | ") for line in table.splitlines())
            for row in rows:
                if self.column in header and row[0].startswith(self.row):
                    number = row[header.index(self.column)].split()[0]
                    return self.show(float(number.replace(",", "")))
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
    "is {} times the size of the best delta (median {})": _averages("against", "docex ÷ best"),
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
        for group in range(len(cells), 0, -1):
            figure = cells[group - 1].read(sections)
            readme = readme[:found.start(group)] + figure + readme[found.end(group):]
    return readme


def update() -> None:
    text = in_line_with(PAGE.read_text(encoding="utf-8"), README.read_text(encoding="utf-8"))
    README.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    update()
