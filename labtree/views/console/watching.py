"""Follows an attached run until it ends: full screen on a terminal, else as plain lines."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

from rich.console import Console, Group

from labtree.views.console.desk import Desk
from labtree.views.console.keyboard import keyboard
from labtree.views.console.screen import Screen
from labtree.views.live.remote import Remote
from labtree.views.text import clock, one_line

_PERIOD = 0.1


def watch_on_screen(remote: Remote) -> None:
    """Also returns when the operator quits."""
    console = Console(markup=False, highlight=False, emoji=False)
    desk, lock = Desk(remote), remote.scene.lock
    screen = Screen(desk, console.options.ascii_only)
    is_due, is_left = threading.Event(), threading.Event()

    def paint() -> None:  # on a thread, so that a slow terminal does not hold up the emergency stop
        painted = None
        with suppress(OSError), console.screen() as window:
            while not is_left.is_set():
                size = console.size
                with lock:
                    desk.refresh()
                    lines = screen.lines(*size)
                if (size, lines) != painted:
                    window.update(Group(*lines))
                    painted = size, lines
                is_due.wait(_PERIOD)
                is_due.clear()

    painter = threading.Thread(target=paint, name="labtree screen", daemon=True)
    with keyboard() as read_keys, suppress(EOFError):
        painter.start()
        try:
            while painter.is_alive() and not (desk.has_quit or remote.is_over.is_set()):
                for key in read_keys(_PERIOD):
                    with lock:
                        desk.press(key)
                    is_due.set()
        finally:
            is_left.set()
            is_due.set()
            painter.join(2)


def watch_as_lines(remote: Remote, say: Callable[[str], None]) -> None:
    scene, told, tips, is_last = remote.scene, 0, set[int](), False
    while not is_last:
        is_last = remote.is_over.wait(_PERIOD)
        with scene.lock:
            state = scene.state
            lines = [line.text for line in scene.log if line.number > told]
            told = scene.log[-1].number if scene.log else 0
            before, tips = tips, set(state.running_tips())
            begun = [(state.nodes[tip].since, state.outline[tip].path) for tip in tips - before - state.held]
        for line in lines + [f"{clock(since)}  ▸ {one_line(path)}" for since, path in sorted(begun)]:
            say(line)
