"""A failure as a short story: which node, which line, which code, and what was tried."""

from __future__ import annotations

import os
from collections.abc import Callable

from labtree.failure import Failure
from labtree.language.problems import TreeError
from labtree.language.textfile import read_text
from labtree.views.text import last_step, one_line, printable

SourceLine = Callable[[str, int], str]

_MOST_CAUSES = 5


def line_on_disk(file: str, line: int) -> str:
    try:
        return read_text(file).split("\n")[line - 1] if line else ""
    except (TreeError, IndexError):
        return ""


def story(failure: Failure, source_line: SourceLine = line_on_disk) -> list[str]:
    lines = _paragraph(failure, source_line)
    for _ in range(_MOST_CAUSES):
        if failure.cause is None:
            break
        failure = failure.cause
        first, *rest = _paragraph(failure, source_line)
        lines += [f"Before that, {first}", *rest]
    return lines


def _paragraph(failure: Failure, source_line: SourceLine) -> list[str]:
    who = last_step(failure.path) or "the run"
    if failure.code == "BUG":
        lines = [f"{who} has a bug: {failure.message}"]
    else:
        lines = [f"{who} failed with {failure}"]
    if failure.file:
        lines.append(f"  at     {_short(failure.file)}:{failure.line}, in {failure.path}")
    if source := source_line(failure.file, failure.line).strip():
        lines.append(f"         {source[:160]}")
    lines += [f"  tried  {note}" for note in failure.tried]
    trace = printable(failure.traceback or "").splitlines()
    return [*map(one_line, lines), *(f"  {line}" for line in trace)]


def _short(file: str) -> str:
    here = os.getcwd() + os.sep
    return file.removeprefix(here)
