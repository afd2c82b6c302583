"""A tree's or a rig's file as text, and positions in it."""

from __future__ import annotations

import os

from labtree import files
from labtree.language import limits
from labtree.language.problems import Position, refuse


def read_text(file: str) -> str:
    try:
        return files.read_text(file, most_bytes=limits.FILE_BYTES)
    except files.BadFile as error:
        refuse(Position(file, error.line, error.column), error.cause)


def files_beside(name: str, file: str, endings: tuple[str, ...]) -> list[str]:
    """The neighbours of a missing `file`, spelt as `name` spells that one."""
    try:
        found = sorted(os.listdir(os.path.dirname(file) or "."))
    except (OSError, ValueError):
        return []
    return [os.path.join(os.path.dirname(name), each) for each in found if each.endswith(endings)]


def position_of(file: str, text: str, offset: int) -> Position:
    return Position(file, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
