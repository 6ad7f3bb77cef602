"""What a section of the benchmark writes: targets, prose, tables and charts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean, median

MET = "met"
MISSED = "**missed**"
CHART_FOLDER = "charts"

Cell = str | int | float


def number(value: float) -> str:
    """Whole numbers in full, others to three significant digits or the nearest whole."""
    if isinstance(value, int) or abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{value:#.3g}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A column that holds any number is aligned to the right."""
    body = list(rows)
    rule = [
        "---" if all(isinstance(row[column], str) for row in body) else "--:"
        for column in range(len(header))
    ]
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in body]
    return "\n".join(f"| {' | '.join(line)} |" for line in [header, rule, *cells])


@dataclass(frozen=True)
class Target:
    work: str
    measured: str
    wanted: str
    met: bool


@dataclass
class Report:
    """One section. Its targets come first, in one table, then the rest in the order given."""

    targets: list[Target] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    charts: dict[str, str] = field(default_factory=dict)

    def at_most(self, work: str, measured: float, limit: float, unit: str = "") -> None:
        self._compare(work, measured, "at most", limit, unit, measured <= limit)

    def at_least(self, work: str, measured: float, limit: float, unit: str = "") -> None:
        self._compare(work, measured, "at least", limit, unit, measured >= limit)

    def text(self, paragraph: str) -> None:
        """Adds one paragraph of Markdown. Line breaks and indentation are dropped."""
        self.blocks.append(" ".join(paragraph.split()))

    def heading(self, title: str) -> None:
        self.blocks.append(f"### {title}")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        self.blocks.append(markdown_table(header, rows))

    def averages(self, ratios: Mapping[str, Sequence[float]]) -> None:
        """A row for each named list. A few large gains lift a mean, so the median is beside it."""
        rows = [
            (name, len(values), geometric_mean(values), median(values))
            for name, values in ratios.items()
        ]
        self.table(("Ratio", "Pairs", "Geometric mean", "Median"), rows)

    def chart(self, name: str, description: str, svg: str) -> None:
        """Shows `svg` (see chart.py), which is saved as docs/charts/`name`.svg."""
        self.charts[f"{name}.svg"] = svg
        self.blocks.append(f"![{description}]({CHART_FOLDER}/{name}.svg)")

    def markdown(self) -> str:
        rows = [
            (target.work, target.measured, target.wanted, MET if target.met else MISSED)
            for target in self.targets
        ]
        verdicts = [markdown_table(("Work", "Measured", "Target", "Result"), rows)] if rows else []
        return "\n\n".join(verdicts + self.blocks)

    def _compare(
        self, work: str, measured: float, relation: str, limit: float, unit: str, met: bool
    ) -> None:
        shown = number(measured)
        if not met and shown == number(float(limit)):
            shown = f"{measured:,.6g}"  # Rounding would hide the miss.
        self.targets.append(Target(work, f"{shown} {unit}".strip(), f"{relation} {limit:,}", met))
