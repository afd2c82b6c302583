"""Bars, intervals and columns. Marks are SVG in percent and labels are HTML, so a chart fits any width.

A tone is 'good', 'bad', 'warn', 'muted' or, for a plain series, 'c0' to 'c5'.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from labtree.views.charts.markup import Html, element, joined
from labtree.views.text import number


class Bar(NamedTuple):
    label: str
    parts: Sequence[float]
    """Stacked, one for each series."""
    text: str = ""


class Interval(NamedTuple):
    label: str
    value: float
    low: float
    high: float
    text: str = ""
    tone: str = "c0"


def bars(rows: Sequence[Bar], series: Mapping[str, str] | None = None, most: float | None = None) -> Html:
    """`series` gives the name and tone of each part. A bar of size `most` fills the width."""
    series = series or {"": "c0"}
    full = most or max((sum(_sizes(row)) for row in rows), default=0) or 1
    lines = []
    for row in rows:
        marks, start = [], 0.0
        for (name, tone), size in zip(series.items(), _sizes(row), strict=False):
            place = {"x": _percent(start / full), "width": _percent(size / full), "y": 3, "height": 16}
            marks.append(element("rect", _hint(name, size), **place, class_=tone))
            start += size
        lines.append(_line(row.label, marks, row.text))
    return element("figure", _legend(series), element("div", *lines, class_="rows"))


def intervals(
    rows: Sequence[Interval], show: Callable[[float], str] = number, reference: float | None = None
) -> Html:
    """A dot and its interval for each row, on one axis. `show` writes the ticks."""
    values = [each for row in rows for each in (row.value, row.low, row.high)]
    ticks = _ticks([each for each in (*values, reference) if each is not None and math.isfinite(each)])

    def at(value: float) -> str:
        return _percent(
            0.04 + 0.92 * (min(max(value, ticks[0]), ticks[-1]) - ticks[0]) / (ticks[-1] - ticks[0])
        )

    def upright(value: float, kind: str) -> Html:
        return element("line", x1=at(value), x2=at(value), y1=0, y2="100%", class_=kind)

    grid = [upright(tick, "grid") for tick in ticks]
    if reference is not None:
        grid.append(upright(reference, "reference"))
    lines = []
    for row in rows:
        marks = list(grid)
        if not (math.isnan(row.low) or math.isnan(row.high)):
            marks.append(
                element("line", x1=at(row.low), x2=at(row.high), y1=11, y2=11, class_=f"span {row.tone}")
            )
        if math.isfinite(row.value):
            marks.append(element("circle", cx=at(row.value), cy=11, r=5, class_=row.tone))
        lines.append(_line(row.label, marks, row.text))
    axis = [element("text", show(tick), x=at(tick), y=16) for tick in ticks]
    return element("figure", element("div", *lines, _line("", axis, ""), class_="rows"))


def columns(stacks: Sequence[Bar], series: Mapping[str, str], start: str, end: str) -> Html:
    """Upright bars side by side, as in a histogram, along an axis from `start` to `end`."""
    full = max((sum(_sizes(stack)) for stack in stacks), default=0) or 1
    marks = []
    for index, stack in enumerate(stacks):
        across = {"x": _percent((index + 0.08) / len(stacks)), "width": _percent(0.84 / len(stacks))}
        top = 1.0
        for (name, tone), size in zip(series.items(), _sizes(stack), strict=False):
            if size:
                top -= size / full
                up = {"y": _percent(top), "height": _percent(size / full)}
                marks.append(
                    element("rect", _hint(f"{stack.label}, {name}", size), **across, **up, class_=tone)
                )
    scale = element("div", element("span", number(full)), element("span", 0), class_="scale")
    axis = element("div", element("span", start), element("span", end), class_="axis")
    plot = element("div", scale, element("svg", *marks, role="img"), axis, class_="columns")
    return element("figure", _legend(series), plot)


def _line(label: str, marks: Iterable[Html], text: str) -> Html:
    drawing = element("svg", *marks, aria_hidden="true")
    return joined([element("span", label, title=label, class_="label"), drawing, element("span", text)])


def _legend(series: Mapping[str, str]) -> str:
    keys = [element("span", element("i", class_=tone), name) for name, tone in series.items() if name]
    return element("figcaption", *keys) if keys else ""


def _hint(name: str, size: float) -> Html:
    return element("title", f"{name}: {number(size)}" if name else number(size))


def _sizes(bar: Bar) -> list[float]:
    return [part if 0 < part < math.inf else 0 for part in bar.parts]


def _percent(share: float) -> str:
    return f"{100 * share:.2f}%"


def _ticks(values: Sequence[float]) -> list[float]:
    """A few round numbers that span `values`."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-200):
        margin = abs(low) / 10 or 1
        low, high = low - margin, high + margin
    rough = high / 4 - low / 4
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [index * step for index in range(math.floor(low / step), math.ceil(high / step) + 1)]
