"""Where journals are kept, how they are named, and which old ones go."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from pathlib import Path

from labtree.language.problems import Position, refuse
from labtree.views.journal import locking, scanning

MOST_JOURNALS = 200
MOST_BYTES = 1_000_000_000

_NAME = re.compile(r"\d{8}-\d{6}-\d{3}-[A-Za-z0-9_-]+(\.sim)?\.mcap")
_WRITING = os.O_WRONLY | getattr(os, "O_BINARY", 0)
# Any other device might be the serial port of a robot.
_SINKS = (os.devnull, "/dev/full")


def folder() -> Path:
    state = os.environ.get("XDG_STATE_HOME", "")
    if not os.path.isabs(state):
        usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": "~/Library/Application Support"}
        state = os.path.expanduser(usual.get(sys.platform) or "~/.local/state")
    return Path(state, "labtree", "journals")


def kept(place: Path) -> list[Path]:
    """The files there that have a name such as `create_in` gives, newest first."""
    try:
        with os.scandir(place) as entries:
            names = [e.name for e in entries if _NAME.fullmatch(e.name) and e.is_file(follow_symlinks=False)]
    except OSError:
        return []
    return [place / name for name in sorted(names, reverse=True)]


def find(name: str | None = None) -> Path:
    """A path, else a name that `labtree runs` shows. The latest journal, if there is no name."""
    if name is not None:
        is_kept = not os.path.lexists(name) and _NAME.fullmatch(name) and (folder() / name).exists()
        return folder() / name if is_kept else Path(name)
    if not (journals := kept(folder())):
        refuse(
            Position(str(folder())), "there is no journal here yet. Name one, or try: labtree run mosquito"
        )
    return journals[0]


def create_in(place: Path, tree: str, is_simulated: bool, started: datetime) -> tuple[Path, int]:
    """A new, locked file, and its descriptor."""
    words = re.sub(r"[^A-Za-z0-9_]+", "-", tree)[:40].strip("-") or "run"
    moment = started.astimezone(timezone.utc)
    while True:
        stamp = f"{moment:%Y%m%d-%H%M%S}-{moment.microsecond // 1000:03}"
        path = place / f"{stamp}-{words}{'.sim' * is_simulated}.mcap"
        try:
            descriptor = os.open(path, _WRITING | os.O_CREAT | os.O_EXCL, 0o666)
        except FileExistsError:
            moment += timedelta(milliseconds=1)
        else:
            locking.claim(descriptor)
            return path, descriptor


def create_at(path: Path) -> int:
    """Raises `FileExistsError` unless there is nothing at `path`, or only an empty file."""
    if os.path.realpath(path) in _SINKS or str(path) in _SINKS:
        return os.open(path, _WRITING)
    taken = FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
    if os.path.lexists(path) and not path.is_file():
        raise taken
    descriptor = os.open(path, _WRITING | os.O_CREAT, 0o666)
    found = os.fstat(descriptor)
    if found.st_size or not stat.S_ISREG(found.st_mode) or not locking.claim(descriptor):
        os.close(descriptor)
        raise taken
    return descriptor


def prune(place: Path, current: Path) -> None:
    """Removes the oldest journals beyond the cap. Simulated runs have a cap of their own, so that they never
    push out the record of a real one. The run before `current` stays, however large it is."""
    for is_simulated in (False, True):
        total = 0
        others = [p for p in kept(place) if p != current and p.name.endswith(".sim.mcap") == is_simulated]
        for count, path in enumerate(others, 2):
            with suppress(OSError):
                total += path.stat().st_size
                if count > 2 and (count > MOST_JOURNALS or total > MOST_BYTES) and _may_go(path):
                    path.unlink()


def _may_go(path: Path) -> bool:
    with open(path, "rb") as file:
        if scanning.opening_of(file) is None:
            return False
        is_live = locking.is_live(path)
        return scanning.ending_of(file) is not None if is_live is None else not is_live
