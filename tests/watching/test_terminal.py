import os
import pty
import re
import termios
import threading
from contextlib import suppress

import pytest

from labtree.views.console.desk import Desk
from labtree.views.console.keyboard import keys_in
from labtree.views.console.screen import Screen
from tests.watching.commands import until
from tests.watching.support import done, release

DOWN, CTRL_X = "\x1b[B", "\x18"


class Terminal:
    """`labtree watch` on a pseudo-terminal."""

    def __init__(self, start):
        self._master, self.slave = pty.openpty()
        self.raw = b""
        environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30", "PYTHONUTF8": "1"}
        self.command = start("watch", stdin=self.slave, stdout=self.slave, env=environment)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def type(self, keys):
        os.write(self._master, keys.encode())

    def shows(self, pattern):
        """In the latest picture."""
        latest = lambda: self.raw.rpartition(b"\x1b[H")[2].decode(errors="replace")  # noqa: E731
        until(lambda: re.search(pattern, re.sub(r"\x1b\[[0-9;?]*\w", "", latest())))

    def close(self):
        self.command.process.kill()
        os.close(self.slave)
        self._reader.join()
        os.close(self._master)

    def _read(self):
        with suppress(OSError):
            while more := os.read(self._master, 1 << 16):
                self.raw += more


@pytest.fixture
def terminal(start):
    terminal = Terminal(start)
    yield terminal
    terminal.close()


def test_pause_step_breakpoint_injection_resume_and_cancel(hosted, terminal):
    run = hosted().start()
    terminal.shows("▶ gate")
    terminal.type("p")
    terminal.shows("pausing")
    release("go")
    terminal.shows(r"‖ first .* held")
    terminal.type("s")
    terminal.shows(r"‖ second")
    assert done() == ["a"]
    terminal.type(f"{DOWN}fjam\r{DOWN}b")
    terminal.shows(r"(?s)next: JAMMED.*@ +· third")
    terminal.type("r")
    terminal.shows(r"(?s)second .*1 failed +2x.*‖ third")
    terminal.type("r")
    terminal.shows("▶ last")
    terminal.type("c\rcy\r")
    assert run.result().status == "cancelled"
    assert done() == ["a", "b", "c", "parked"]
    assert terminal.command.exit_code() == 0
    terminal.shows("demo: cancelled")
    assert termios.tcgetattr(terminal.slave)[3] & termios.ECHO


def test_answers_and_an_emergency_stop_in_the_middle_of_one(hosted, terminal):
    run = hosted(r"""
    - gate: go
    - {ask: {question: "\e]0;title\a[red]Side?", choices: [left, right]}, save: side}
    - work: $side
    - {ask: {question: "Sample?"}}
    """).start()
    terminal.shows("▶ gate")
    release("go")
    terminal.shows(re.escape(r"\x1b]0;title\x07[red]Side? (left/right)"))
    terminal.type("up\r")
    terminal.shows("Choose one of: left, right")
    terminal.type("R\r")
    terminal.shows(r"Sample\? *\r\n> ")
    terminal.type(f"half{CTRL_X}")
    assert run.result().emergency_stopped
    assert done() == ["right", "heater off"]
    assert b"\x1b]" not in terminal.raw


def test_one_of_several_runs_is_chosen_and_quitting_leaves_it_going(hosted, start):
    hosted(name="early").start()
    late = hosted(name="late").start()
    terminal = Terminal(start)
    terminal.shows(r"Which one \(1-2\)")
    terminal.type("2\n")
    terminal.shows("late +running")
    terminal.type("q")
    terminal.shows("The run goes on")
    terminal.close()
    release("go", "end")
    assert late.result().status == "success"


def test_the_rest_of_an_answer_to_a_withdrawn_question_works_no_control(hosted):
    run = hosted("[{parallel: {need: first, do: [{ask: Ready}, {gate: go}]}}, {gate: end}]")
    remote = run.attach(attends=True)
    run.start()
    desk = Desk(remote)
    until(lambda: remote.scene.state.questions)
    desk.refresh()
    desk.press("y")
    release("go")
    until(lambda: not remote.scene.state.questions)
    for key in keys_in("es\r"):
        desk.refresh()
        desk.press(key)
    until(lambda: "no longer open" in desk.message)
    assert not run.run.events.snapshot().is_paused


@pytest.mark.parametrize("size", [(80, 24), (20, 5), (1, 1), (200, 70)])
def test_the_screen_fits_any_terminal(hosted, size):
    remote = hosted().start().attach()
    desk = Desk(remote)
    desk.press("down")
    with remote.scene.lock:
        lines = Screen(desk, is_ascii=True).lines(*size)
    assert len(lines) == size[1]
    assert all(line.cell_len <= size[0] and line.plain.isascii() for line in lines)
