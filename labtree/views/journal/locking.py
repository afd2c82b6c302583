"""A journal is locked while it is written. The system drops the lock however the process ends."""

from __future__ import annotations

import errno
import os
import sys
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int, is_probe: bool) -> None:
        os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)  # locked bytes cannot be read, so one far from the start
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int, is_probe: bool) -> None:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if is_probe else fcntl.LOCK_EX) | fcntl.LOCK_NB)


_TAKEN = (errno.EAGAIN, errno.EACCES)


def claim(descriptor: int) -> bool:
    """False if another run has the file. On a file system without locks, nobody has."""
    try:
        _lock(descriptor, is_probe=False)
    except OSError as error:
        return error.errno not in _TAKEN
    return True


def is_live(path: str | Path) -> bool | None:
    """Whether a run is writing it. None if that cannot be told."""
    try:
        with open(path, "rb") as file:
            try:
                _lock(file.fileno(), is_probe=True)
            except OSError as error:
                return True if error.errno in _TAKEN else None
    except OSError:
        return None
    return False
