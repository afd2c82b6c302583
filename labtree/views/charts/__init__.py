"""Self-contained HTML pages with charts, and no script. Every `str` is escaped; only `Html` is markup."""

from labtree.views.charts.markup import Html, element, escaped, joined
from labtree.views.charts.page import Tile, page, section, table, tiles
from labtree.views.charts.plots import Bar, Interval, bars, columns, intervals

__all__ = [
    "Bar",
    "Html",
    "Interval",
    "Tile",
    "bars",
    "columns",
    "element",
    "escaped",
    "intervals",
    "joined",
    "page",
    "section",
    "table",
    "tiles",
]
