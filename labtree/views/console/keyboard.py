"""Single key presses. A key is its character, or a name such as 'up'."""

from __future__ import annotations

import codecs
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

ReadKeys = Callable[[float], list[str]]
"""Waits at most so many seconds. Raises `EOFError` when the terminal has gone."""

_KEY = re.compile(r"\x1b\[[0-9;]*[@-~]|\x1bO[A-Z]|.", re.DOTALL)
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_NAMES = {
    **{f"\x1b{mode}{letter}": name for mode in "[O" for letter, name in _ARROWS.items()},
    "\x1b[5~": "page up",
    "\x1b[6~": "page down",
    "\x1b": "escape",
    "\r": "enter",
    "\n": "enter",
    "\t": "tab",
    "\x7f": "backspace",
    "\x08": "backspace",
    "\x18": "ctrl-x",
}


def keys_in(text: str) -> list[str]:
    return [_NAMES.get(key, key) for key in _KEY.findall(text)]


if sys.platform == "win32":
    import msvcrt

    _SPECIAL = {"H": "up", "P": "down", "M": "right", "K": "left", "I": "page up", "Q": "page down"}

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        def read(timeout: float) -> list[str]:
            deadline = time.monotonic() + timeout
            while not msvcrt.kbhit():
                if time.monotonic() > deadline:
                    return []
                time.sleep(0.01)
            key = msvcrt.getwch()
            return [_SPECIAL.get(msvcrt.getwch(), "")] if key in "\x00\xe0" else keys_in(key)

        while msvcrt.kbhit():
            msvcrt.getwch()
        yield read

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        decoder = codecs.getincrementaldecoder("utf-8")("replace")

        def read(timeout: float) -> list[str]:
            if not select.select([0], [], [], timeout)[0]:
                return []
            with suppress(OSError):
                if typed := os.read(0, 4096):
                    return keys_in(decoder.decode(typed))
            raise EOFError

        before = termios.tcgetattr(0)
        tty.setcbreak(0)  # it also discards what was typed while waiting for the run
        try:
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSANOW, before)
