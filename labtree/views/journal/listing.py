"""What the two ends of a journal say of its run. It takes no longer for a large one."""

from __future__ import annotations

import math
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from labtree.views.journal import scanning
from labtree.views.journal.format import FORMAT
from labtree.views.journal.locking import is_live

# The statuses of a run that has no result.
RUNNING, UNFINISHED, REFUSED = "running", "unfinished", "refused"


class Listed(NamedTuple):
    journal: Path
    status: str
    tree: str | None = None
    started: datetime | None = None
    seed: int | None = None
    simulated: bool | None = None
    code: str | None = None
    elapsed: float | None = None


def listed(path: Path) -> Listed:
    was_live = is_live(path)
    try:
        with open(path, "rb") as file:
            opening, ending = scanning.opening_of(file), scanning.ending_of(file)
        if opening is None:
            return Listed(path, RUNNING if was_live else "unreadable")
        if opening["format"] != str(FORMAT):
            return Listed(path, "newer format")
        started, is_simulated = datetime.fromisoformat(opening["started"]), opening["simulated"] == "true"
        known = (opening["name"], started, int(opening["seed"]), is_simulated)
        if ending is None:
            return Listed(path, RUNNING if was_live else UNFINISHED, *known)
        elapsed = float(ending["elapsed"])
        return Listed(
            path,
            ending["status"],
            *known,
            ending["code"] or None,
            elapsed if math.isfinite(elapsed) else None,
        )
    except (OSError, KeyError, ValueError):
        return Listed(path, "unreadable")
