"""The private folder in which each run leaves a card that says how to reach it."""

from __future__ import annotations

import json
import os
import socket
import stat
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_WAITING = "waiting"
_FRESH = 1.0  # seconds for which a watcher's sign counts


class Card(NamedTuple):
    pid: int
    name: str
    file: str
    folder: str
    started: float
    address: str | int
    """The path of a Unix socket, or else a port on loopback."""
    password: str
    """What a viewer must say first."""
    countersign: str
    """What the run answers, since anybody may take over the port of a run that has died."""

    def connect(self, timeout: float) -> socket.socket:
        if isinstance(self.address, int):
            return socket.create_connection(("127.0.0.1", self.address), timeout)
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.settimeout(timeout)
            connection.connect(self.address)
        except OSError:
            connection.close()
            raise
        return connection


def private_folder() -> Path:
    """Raises `OSError` if it cannot be made, or if another user could read or replace what is in it."""
    if sys.platform == "win32":  # the profile's own permissions keep other users out
        folder = Path(os.environ.get("LOCALAPPDATA") or Path.home(), "labtree", "running")
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    is_usable = os.path.isdir(runtime) and os.stat(runtime).st_uid == os.getuid()  # `su` keeps another's
    folder = Path(runtime, "labtree") if is_usable else Path(tempfile.gettempdir(), f"labtree-{os.getuid()}")
    with suppress(FileExistsError):
        folder.mkdir(0o700)
    facts = folder.lstat()
    if not stat.S_ISDIR(facts.st_mode) or facts.st_uid != os.getuid() or facts.st_mode & 0o077:
        raise PermissionError(f"{folder} must be a folder of your own that nobody else may open")
    return folder


def publish(card: Card, path: Path) -> None:
    draft = path.with_suffix(".draft")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        json.dump(card._asdict(), file)
    draft.replace(path)


def withdraw(path: Path) -> None:
    for suffix in (".json", ".sock", ".draft"):
        with suppress(OSError):
            path.with_suffix(suffix).unlink()


def running() -> list[Card]:
    """This user's runs, oldest first. It clears away the cards of those that were killed."""
    cards = []
    for path in private_folder().glob("*.json"):
        try:
            card = Card(**json.loads(path.read_text()))
        except (OSError, ValueError, TypeError):  # just withdrawn, or from another version of labtree
            continue
        try:
            card.connect(timeout=3).close()  # Windows takes two seconds to refuse
        except (ConnectionRefusedError, FileNotFoundError):
            withdraw(path)
            continue
        except OSError:  # suspended or swamped, but there
            pass
        cards.append(card)
    return sorted(cards, key=lambda card: card.started)


def announce_watcher() -> None:
    """To be repeated while waiting, so that a run that starts gives the watcher time to attach."""
    (private_folder() / _WAITING).touch()


def take_watcher(folder: Path) -> bool:
    """Whether a watcher is waiting. Only one run is told so."""
    sign = folder / _WAITING
    try:
        is_fresh = abs(time.time() - sign.stat().st_mtime) < _FRESH
        sign.unlink()
    except OSError:
        return False
    return is_fresh
