"""Real signals to a real process."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

LAB = """
import asyncio, ctypes, os, signal, threading, time
from labtree import Device, action

def note(text):
    with open("notes", "a") as notes:
        notes.write(text + "\\n")

if "SLOW_IMPORT" in os.environ:
    note("importing")
    time.sleep(600)

class WindowsLikeLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        super().__init__()
        signal.set_wakeup_fd(self._csock.fileno())

if "WINDOWS_LIKE_LOOP" in os.environ:
    asyncio.new_event_loop = WindowsLikeLoop

class Drill(Device):
    def __init__(self, opens_in: float = 0, closes_in: float = 0):
        self.opens_in, self.closes_in = opens_in, closes_in
    async def open(self):
        note("opening")
        await asyncio.sleep(self.opens_in)
    async def close(self):
        note("closing")
        await asyncio.sleep(self.closes_in)
        note("closed")
    def emergency_stop(self):
        note("emergency")

@action
async def drill():
    note("drilling")
    try:
        await asyncio.sleep(600)
    finally:
        note("halted")

@action
async def lift(takes: float = 0, fails: bool = False):
    note("lifting")
    await asyncio.sleep(takes)
    assert not fails
    note("lifted")

@action
def stuck_in_c():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    note("drilling")
    ctypes.CDLL(None).sleep(600)

@action
async def stuck_in_executor():
    note("drilling")
    await asyncio.to_thread(time.sleep, 600)

@action
def signal_a_child():
    if (child := os.fork()) == 0:
        time.sleep(600)
    time.sleep(0.2)
    os.kill(child, signal.SIGTERM)
    os.waitpid(child, 0)
"""


class Process:
    def __init__(self, folder, tree, *flags, **options):
        (folder / "lab.py").write_text(LAB)
        (folder / "rig.yaml").write_text("labtree: 1\ndevices: {drill: {driver: Drill}}")
        (folder / "tree.yaml").write_text(f"labtree: 1\nleaves: [lab.py]\nrig: rig.yaml\ntree: {tree}")
        self._notes = folder / "notes"
        self._notes.touch()
        command = [sys.executable, "-m", "labtree", "run", "tree.yaml", "--json", *flags]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.child = subprocess.Popen(command, cwd=folder, text=True, **pipes, **options)

    @property
    def notes(self):
        return self._notes.read_text().split()

    def signal_at(self, note, number=signal.SIGINT):
        while note not in self.notes:
            assert self.child.poll() is None, self.child.communicate()
            time.sleep(0.01)
        self.child.send_signal(number)

    def signal_again(self):
        assert "cancelled" in self.child.stderr.readline()
        self.child.send_signal(signal.SIGINT)

    def end(self):
        output, errors = self.child.communicate(timeout=60)
        assert "Traceback" not in errors
        return self.child.returncode, json.loads(output)


@pytest.fixture
def start(tmp_path):
    started = []
    yield (
        lambda *arguments, **options: started.append(Process(tmp_path, *arguments, **options)) or started[-1]
    )
    for process in started:
        process.child.kill()
        process.child.wait()


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_the_first_signal_halts_cleans_up_and_closes(start, name, code):
    process = start("{drill: {}, always: lift}")
    process.signal_at("drilling", getattr(signal, name))
    exit_code, result = process.end()
    assert (exit_code, result["status"], result["failure"]) == (code, "cancelled", None)
    assert process.notes == ["opening", "drilling", "halted", "lifting", "lifted", "closing", "closed"]


def test_a_bug_on_the_way_out_outranks_the_signal(start):
    process = start("{drill: {}, always: {lift: {fails: true}}}")
    process.signal_at("drilling")
    assert process.end()[0] == 3
    assert process.notes[-3:] == ["emergency", "closing", "closed"]


def test_a_signal_while_a_device_opens(start):
    process = start("drill", "--set", "drill.opens_in=600")
    process.signal_at("opening")
    assert (process.end()[0], process.notes) == (130, ["opening", "closing", "closed"])


def test_a_signal_does_not_interrupt_closing(start):
    process = start("succeed", "--set", "drill.closes_in=2")
    process.signal_at("closing")
    assert (process.end()[0], process.notes[-1]) == (130, "closed")


@pytest.mark.parametrize(
    ("tree", "flags"),
    [
        ("{drill: {}, always: {lift: 600}}", []),
        ("drill", ["--set", "drill.closes_in=600"]),
        ("stuck_in_c", []),
        ("{stuck_in_executor: {}, always: {lift: 600}}", []),
    ],
)
def test_the_second_signal_is_an_emergency_stop_and_ends_the_process(start, tree, flags):
    process = start(tree, *flags)
    process.signal_at("drilling")
    process.signal_again()
    exit_code, result = process.end()
    assert (exit_code, result["failure"]["code"]) == (1, "EMERGENCY_STOP")
    assert "emergency" in process.notes and "lifted" not in process.notes


def test_a_loop_that_takes_the_signal_socket_does_not_hide_signals_from_a_stuck_run(start):
    process = start("stuck_in_c", env={**os.environ, "WINDOWS_LIKE_LOOP": "1"})
    process.signal_at("drilling")
    process.signal_again()
    assert (process.end()[0], process.notes[-1]) == (1, "emergency")


def test_nohup_is_respected(start):
    process = start("drill", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    process.signal_at("drilling", signal.SIGHUP)
    process.signal_at("drilling", signal.SIGTERM)
    assert process.end()[0] == 143


def test_sigint_ends_a_background_run_that_is_still_loading(start):
    process = start(
        "drill",
        env={**os.environ, "SLOW_IMPORT": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    )
    process.signal_at("importing")
    assert (process.child.wait(60), process.notes) == (130, ["importing"])


def test_a_signal_to_a_leafs_child_is_none_to_the_run(start):
    assert start("[signal_a_child, wait: 0.2]").end()[0] == 0


def test_a_closed_pipe_changes_neither_the_clean_up_nor_the_exit_code(start):
    process = start("{drill: {}, always: [log: lifting now, lift]}")
    process.child.stdout.close()
    process.child.stderr.close()
    process.signal_at("drilling")
    assert (process.child.wait(60), process.notes[-1]) == (130, "closed")
