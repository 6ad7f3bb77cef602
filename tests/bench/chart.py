"""SVG charts on logarithmic axes: grouped bars, and lines."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

_WIDTH = 760
_MARGIN = 24
_LEGEND_TOP = 50
_LINE_HEIGHT = 18
_CHARACTER_WIDTH = 7
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")
_DASHES = ' stroke-dasharray="6 4"'

Point = tuple[float, float]


def bars(
    title: str, unit: str, groups: Sequence[str], series: Mapping[str, Sequence[float]]
) -> str:
    """Horizontal bars: for each of `groups`, one from each series. Values must be positive."""
    bar, gap = 11, 10
    shapes, top = _legend(series, dashed=())
    left = _MARGIN + _CHARACTER_WIDTH * max(map(len, groups))
    group_height = bar * len(series) + gap
    bottom = top + group_height * len(groups)
    everything = [value for values in series.values() for value in values]
    # Halving the least value keeps its bar visible.
    axis = _Axis.around([min(everything) / 2, *everything], 10, left, _WIDTH - 2 * _MARGIN)
    shapes += _x_grid(axis, top, bottom, f"{unit} (logarithmic)")
    for row, group in enumerate(groups):
        y = top + row * group_height + gap / 2
        shapes.append(_text(left - 8, y + bar * len(series) / 2 + 4, group, "end"))
        for index, values in enumerate(series.values()):
            end, bar_top = axis.place(values[row]), y + index * bar
            shapes.append(_box(left, bar_top, end - left, bar - 1, _colour(index)))
            shapes.append(_text(end + 4, bar_top + 8.5, _short(values[row], 10), "start", 9))
    return _svg(title, bottom + 52, shapes)


def stacked(*charts: str) -> str:
    """These charts as one, each below the one before."""
    parts, top = [], 0
    for chart in charts:
        parts.append(chart.replace("<svg ", f'<svg y="{top}" ', 1).rstrip())
        top += int(re.findall(r'height="(\d+)"', chart)[0])
    size = f'width="{_WIDTH}" height="{top}" viewBox="0 0 {_WIDTH} {top}"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])


def log_log_lines(
    title: str,
    x_label: str,
    y_label: str,
    series: Mapping[str, Sequence[Point]],
    dashed: Collection[str] = (),
    x_base: int = 2,
) -> str:
    """A line through each series' points. Those named in `dashed` are bounds, not measurements.

    The x axis is marked in powers of `x_base`, 2 or 10. Coordinates must be positive.
    """
    shapes, top = _legend(series, dashed)
    left, right, bottom = 76, _WIDTH - 2 * _MARGIN, top + 320
    everything = [point for points in series.values() for point in points]
    across = _Axis.around((x for x, _ in everything), x_base, left, right)
    up = _Axis.around((y for _, y in everything), 10, bottom, top)
    shapes += _x_grid(across, top, bottom, x_label)
    for tick in up.ticks():
        y = up.place(tick)
        shapes += [_rule(left, y, right, y), _text(left - 8, y + 4, _short(tick, 10), "end")]
    turn = f"translate({_MARGIN} {(top + bottom) / 2}) rotate(-90)"
    shapes.append(f'<g transform="{turn}">{_text(0, 0, y_label, "middle")}</g>')
    for index, (name, points) in enumerate(series.items()):
        placed = [(across.place(x), up.place(y)) for x, y in points]
        shapes.append(_line(placed, _colour(index), name in dashed))
        if name not in dashed:
            shapes += [_box(x - 3, y - 3, 6, 6, _colour(index)) for x, y in placed]
    return _svg(title, bottom + 52, shapes)


@dataclass(frozen=True)
class _Axis:
    """Maps base**low to the pixel `start`, and base**high to `end`."""

    base: int
    low: int
    high: int
    start: float
    end: float

    @staticmethod
    def around(values: Iterable[float], base: int, start: float, end: float) -> "_Axis":
        # Rounded, because the logarithm of an exact power may be off in its last digit.
        powers = [round(math.log(value, base), 9) for value in values]
        low = math.floor(min(powers))
        return _Axis(base, low, max(math.ceil(max(powers)), low + 1), start, end)

    def place(self, value: float) -> float:
        share = (math.log(value, self.base) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self) -> list[float]:
        step = math.ceil((self.high - self.low) / 12)
        return [self.base**power for power in range(self.low, self.high + 1, step)]


def _short(value: float, base: int) -> str:
    step, prefixes = (1024, ("Ki", "Mi", "Gi")) if base == 2 else (1000, ("k", "M", "G"))
    prefix = ""
    for larger in prefixes:
        if round(value) >= step:
            value, prefix = value / step, larger
    return f"{value:.3g} {prefix}".strip()


def _legend(names: Iterable[str], dashed: Collection[str]) -> tuple[list[str], int]:
    """The legend's shapes, and where the plot may start below them."""
    shapes, x, y = [], _MARGIN, _LEGEND_TOP
    for index, name in enumerate(names):
        width = 40 + _CHARACTER_WIDTH * len(name)
        if x + width > _WIDTH:
            x, y = _MARGIN, y + _LINE_HEIGHT
        if name in dashed:
            shapes.append(_line([(x, y - 4), (x + 16, y - 4)], _colour(index), dashed=True))
        else:
            shapes.append(_box(x, y - 9, 16, 10, _colour(index)))
        shapes.append(_text(x + 22, y, name, "start"))
        x += width
    return shapes, y + _LINE_HEIGHT


def _x_grid(axis: _Axis, top: float, bottom: float, label: str) -> list[str]:
    shapes = [_text((axis.start + axis.end) / 2, bottom + 38, label, "middle")]
    for tick in axis.ticks():
        x = axis.place(tick)
        shapes.append(_rule(x, top, x, bottom))
        shapes.append(_text(x, bottom + 16, _short(tick, axis.base), "middle"))
    return shapes


def _colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def _text(x: float, y: float, text: str, anchor: str, size: int = 12) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} font-size="{size}">{escape(text)}</text>'


def _box(x: float, y: float, width: float, height: float, fill: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" fill="{fill}"/>'


def _rule(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="#dddddd"/>'


def _line(points: Sequence[Point], colour: str, dashed: bool) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    style = f'fill="none" stroke="{colour}" stroke-width="2"{_DASHES if dashed else ""}'
    return f'<polyline points="{path}" {style}/>'


def _svg(title: str, height: int, shapes: Sequence[str]) -> str:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}"'
        f' viewBox="0 0 {_WIDTH} {height}" font-family="sans-serif" fill="#222222">',
        f"<title>{escape(title)}</title>",
        # An opaque ground keeps the text legible on a dark page.
        _box(0, 0, _WIDTH, height, "#ffffff"),
        _text(_MARGIN, 26, title, "start", 15),
        *shapes,
        "</svg>",
    ]
    return "\n".join(lines) + "\n"
