"""What a section of the benchmark writes: targets, prose, tables and charts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from statistics import geometric_mean, median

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
    published: bool


@dataclass
class Report:
    """One section, in the order given. The figures that have targets come first, as one table.

    The targets themselves are for those who work on docex, and stand only in `verdicts`.
    """

    targets: list[Target] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    charts: dict[str, str] = field(default_factory=dict)
    _publishing: bool = True

    @contextmanager
    def unpublished(self) -> Iterator[None]:
        """For figures that repeat a table, or mean nothing without their target."""
        self._publishing = False
        try:
            yield
        finally:
            self._publishing = True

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
        rows = [(target.work, target.measured) for target in self.targets if target.published]
        figures = [markdown_table(("Work", "Measured"), rows)] if rows else []
        return "\n\n".join(figures + self.blocks)

    def verdicts(self) -> str:
        rows = [(t.work, t.measured, t.wanted, "met" if t.met else "MISSED") for t in self.targets]
        return markdown_table(("Work", "Measured", "Target", "Result"), rows) if rows else ""

    def _compare(
        self, work: str, measured: float, relation: str, limit: float, unit: str, met: bool
    ) -> None:
        shown = number(measured)
        if not met and shown == number(float(limit)):
            shown = f"{measured:,.6g}"  # Rounding would hide the miss.
        figure, wanted = f"{shown} {unit}".strip(), f"{relation} {limit:,}"
        self.targets.append(Target(work, figure, wanted, met, self._publishing))
