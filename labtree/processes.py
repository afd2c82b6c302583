"""Starting and naming other processes, on POSIX and on Windows."""

from __future__ import annotations

import shlex
import subprocess
import sys
from typing import Any

# Arguments for `Popen` that put the child out of reach of the terminal's Ctrl-C.
if sys.platform == "win32":
    APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    APART: dict[str, Any] = {"start_new_session": True}


def command_line(words: list[str]) -> str:
    """Quoted for this system's shell."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
