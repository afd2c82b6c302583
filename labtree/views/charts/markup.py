"""Builds HTML in which users' text stays text."""

from __future__ import annotations

import html
from collections.abc import Iterable

from labtree.views.text import printable


class Html(str):
    """Markup that is safe as it is."""


def escaped(value: object) -> Html:
    return value if isinstance(value, Html) else Html(html.escape(printable(str(value))))


def joined(parts: Iterable[object]) -> Html:
    return Html("".join(map(escaped, parts)))


def element(name: str, /, *children: object, **attributes: object) -> Html:
    """`class_` becomes `class` and `aria_label` becomes `aria-label`. None leaves an attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(printable(str(value)))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{joined(children)}</{name}>")
