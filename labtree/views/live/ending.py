"""How a run ended, told from the copies of its files that the viewer was given."""

from __future__ import annotations

from typing import Any

from labtree.events import Finished
from labtree.views.story import story
from labtree.views.text import duration, one_line


def ending(description: dict[str, Any], finished: Finished) -> list[str]:
    """The first line is the outcome."""

    def source_line(file: str, line: int) -> str:
        return "".join(description["sources"].get(file, "").split("\n")[line - 1 : line])

    name, result = one_line(description["name"]), finished.result
    if result is None:
        return [f"{name} did not start", *map(one_line, finished.refusal.splitlines())]
    lines = [f"{name}: {result.status} after {duration(result.elapsed)}"]
    for failure in filter(None, (result.failure, *result.other_failures)):
        lines += story(failure, source_line)
    if result.emergency_stopped:
        lines.append("The emergency stop was used. Check the rig before you run it again.")
    return lines
