"""Finds `$x`, `$x.field` and `$(expression)` in text."""

from __future__ import annotations

import re
from typing import NamedTuple

_NAME = r"[^\W\d][\w\u0300-\u036f]*"
_DOLLAR = re.compile(rf"\$(?:(?P<escape>\$)|(?P<path>{_NAME}(?:\.{_NAME})*)|(?P<bracket>[({{]))")
_BRACKET_OR_STRING = re.compile(r"""[()]|'(?:[^'\\]|\\.)*'?|"(?:[^"\\]|\\.)*"?""", re.DOTALL)


class Reference(NamedTuple):
    source: str
    is_path: bool  # `$x.field`, as opposed to `$(...)`


class BadExpression(Exception):
    """The text is no valid reference or expression."""


def split(text: str) -> list[str | Reference]:
    """The literal pieces and the references of `text`, in order."""
    pieces: list[str | Reference] = []
    done = 0
    while match := _DOLLAR.search(text, done):
        pieces.append(text[done : match.start()])
        done = match.end()
        if match["escape"]:
            pieces.append("$")
        elif match["path"]:
            pieces.append(Reference(match["path"], is_path=True))
        elif match["bracket"] == "{":
            raise BadExpression("a reference is $name or $(name), not ${name}. A dollar sign is $$")
        else:
            end = _closing_bracket(text, done)
            if end is None:
                raise BadExpression("a $(, or a quote inside it, is never closed")
            pieces.append(Reference(text[done:end], is_path=False))
            done = end + 1
    pieces.append(text[done:])
    return [piece for piece in pieces if piece != ""]


def has_open_expression(text: str) -> bool:
    done = 0
    while match := _DOLLAR.search(text, done):
        end = _closing_bracket(text, match.end()) if match["bracket"] == "(" else match.end()
        if end is None:
            return True
        done = end
    return False


def _closing_bracket(text: str, start: int) -> int | None:
    depth = 1
    for token in _BRACKET_OR_STRING.finditer(text, start):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0:
            return token.start()
    return None
