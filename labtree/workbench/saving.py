"""Writes a result to the file that a flag names."""

from __future__ import annotations

import tempfile
from pathlib import Path

from labtree import files
from labtree.language.problems import Position, refuse

_SOURCES = (".yaml", ".yml", ".py", ".mcap")


def require_writable(file: Path) -> None:
    """Ask before the work, so that a slip of the hand loses neither its result nor a tree."""
    at = Position(str(file))
    if file.suffix.lower() in _SOURCES:
        refuse(at, f"the result would replace this {file.suffix} file. Give it another name.")
    if file.is_dir():
        refuse(at, "this is a folder. Name a file in it.")
    try:
        with open(file, "ab") if file.exists() else tempfile.TemporaryFile(dir=file.parent):
            pass
    except OSError as error:
        refuse(at, f"cannot write there: {error.strerror}.")


def save(file: Path, text: str) -> None:
    try:
        files.save(file, text)
    except files.BadFile as error:
        refuse(Position(error.file), error.cause)
