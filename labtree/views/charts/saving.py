"""Writes the page of `--html FILE`. It replaces an earlier page, but no other kind of file."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from labtree.language.problems import Position, refuse


def check_page_file(name: str) -> None:
    """Call it before long work. `--html a.mcap b.mcap` is an easy slip, and must not cost a journal."""
    path = Path(name)
    try:
        if not path.parent.is_dir():
            refuse(Position("--html"), f"there is no folder {path.parent}.")
        if path.exists() and not (path.is_file() and _is_replaceable(path)):
            refuse(Position("--html"), f"{path} exists and is no page that labtree wrote. Give another name.")
    except OSError as error:
        refuse(Position("--html"), f"cannot write {name}: {error.strerror}.")


def save_page(name: str, text: str) -> None:
    """All of it, or nothing."""
    check_page_file(name)
    target = os.path.realpath(name)
    partial = Path(f"{target}.{os.getpid()}.part")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(target)
    except OSError as error:
        refuse(Position("--html"), f"cannot write {name}: {error.strerror}.")
    finally:
        with suppress(OSError):
            partial.unlink()


def _is_replaceable(path: Path) -> bool:
    with open(path, "rb") as file:
        start = file.read(500)
    return not start or (start.startswith(b"<!doctype html>") and b'"generator" content="labtree"' in start)
