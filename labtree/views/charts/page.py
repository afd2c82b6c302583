"""The page around the charts, and its tables."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from importlib import resources
from typing import NamedTuple

from labtree.version import __version__
from labtree.views.charts.markup import Html, element, escaped

_HEAD = (
    '<meta charset="utf-8"><meta name="generator" content="labtree">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)


class Tile(NamedTuple):
    label: str
    value: str
    tone: str = ""
    """'good', 'bad', 'warn' or ''."""


def page(title: str, subtitle: str, *parts: object) -> str:
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    header = element("header", element("h1", title), element("p", subtitle, class_="note"))
    footer = element("footer", f"labtree {__version__}", class_="note")
    return (
        f'<!doctype html>\n<html lang="en"><head>{_HEAD}<title>{escaped(title)}</title><style>{style}</style>'
        f"</head><body>{element('main', header, *parts, footer)}</body></html>\n"
    )


def section(title: str, *parts: object, note: str = "") -> Html:
    explanation = element("p", note, class_="note") if note else ""
    return element("section", element("h2", title), explanation, *parts)


def tiles(figures: Iterable[Tile]) -> Html:
    each = (
        element("div", element("dt", tile.label), element("dd", tile.value, class_=tile.tone or None))
        for tile in figures
    )
    return element("dl", *each, class_="tiles")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], numeric: Collection[int] = ()) -> Html:
    """The columns whose index is in `numeric` are aligned to the right."""

    def line(tag: str, cells: Sequence[object]) -> Html:
        each = (element(tag, cell, class_="n" if i in numeric else None) for i, cell in enumerate(cells))
        return element("tr", *each)

    body = element("tbody", *(line("td", row) for row in rows))
    return element("div", element("table", element("thead", line("th", headings)), body), class_="scroll")
