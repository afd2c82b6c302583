"""Puts the tree's questions to the person at the terminal."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from labtree import events
from labtree.views.text import one_line

if sys.platform == "win32":
    import ctypes
    import msvcrt

    _line: list[str] = []

    def has_keyboard() -> bool:
        """`isatty` alone is true for NUL too."""
        if sys.stdin is None or not sys.stdin.isatty():
            return False
        console = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(console, ctypes.byref(ctypes.c_ulong())))

    def _discard_typing() -> None:
        _line.clear()
        while msvcrt.kbhit():
            msvcrt.getwch()

    def _typed() -> str | None:
        """Key by key, since reading a line would wait for Enter."""
        while msvcrt.kbhit():
            key = msvcrt.getwch()
            if key == "\r":
                msvcrt.putwch("\n")
                return "".join(_line) + "\n"
            if key in "\0\xe0" and msvcrt.kbhit():  # an arrow or a function key comes in two halves
                msvcrt.getwch()
            elif key == "\b" and _line:
                _line.pop()
                for each in "\b \b":
                    msvcrt.putwch(each)
            elif key.isprintable():
                _line.append(key)
                msvcrt.putwch(key)
        return None

else:
    import select
    import termios

    def has_keyboard() -> bool:
        """False in the background too, where reading the terminal would suspend the whole run."""
        try:
            return os.isatty(0) and os.tcgetpgrp(0) == os.getpgrp()
        except OSError:  # a terminal that is not ours to control cannot suspend us either
            return os.isatty(0)

    def _discard_typing() -> None:
        with suppress(termios.error):
            termios.tcflush(0, termios.TCIFLUSH)

    def _typed() -> str | None:
        try:
            return os.read(0, 4096).decode(errors="replace") if select.select([0], [], [], 0)[0] else None
        except OSError:
            return ""


class Prompt:
    """Asks one question at a time. It never waits, as a question may be withdrawn or answered elsewhere."""

    def __init__(
        self, answer: Callable[[int, str], None], leave: Callable[[], None], write: Callable[[str], None]
    ) -> None:
        self._answer, self._leave, self._write = answer, leave, write
        self._open: dict[int, events.Asked] = {}
        self._shown: events.Asked | None = None
        self._has_left = False

    @property
    def is_asking(self) -> bool:
        return bool(self._open)

    def note(self, batch: list[events.Event]) -> None:
        for event in batch:
            if type(event) is events.Asked and not self._has_left:
                self._open[event.number] = event
            elif type(event) is events.Answered:
                self._open.pop(event.number, None)
                if self._shown is not None and self._shown.number == event.number:
                    self._shown = None
                    self._write("(withdrawn)\n" if event.answer is None else f"{one_line(event.answer)}\n")

    def converse(self) -> None:
        if not self._open or not has_keyboard():
            return
        if self._shown is None:
            self._shown = asked = next(iter(self._open.values()))
            _discard_typing()  # what was typed before the question is no answer to it
            choices = f" ({'/'.join(asked.choices)})" if asked.choices else ""
            default = "" if asked.default is None else f" [{asked.default}]"
            self._write(one_line(f"{asked.question}{choices}{default} "))
        elif (typed := _typed()) == "":
            self._has_left = True
            self._open.clear()
            self._leave()
        elif typed is not None:
            self._take(self._shown, typed.strip())

    def _take(self, asked: events.Asked, typed: str) -> None:
        self._shown = None
        alike = [choice for choice in asked.choices if choice.casefold() == typed.casefold()]
        text = (
            asked.default
            if not typed and asked.default is not None
            else alike[0]
            if len(alike) == 1
            else typed
        )
        try:
            self._answer(asked.number, text)
            del self._open[asked.number]
        except ValueError as error:
            self._write(f"{one_line(str(error))}\n")
