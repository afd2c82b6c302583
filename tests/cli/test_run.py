"""What `labtree run` prints, to a pipe and to a terminal."""

import json
import os
import re
import subprocess
import sys

import pytest

LAB = """
import os
from labtree import Failure, action

@action(fails=["SLIPPED"])
def grip():
    raise Failure("SLIPPED", "the jaws \\x1b[2J closed on [bold]nothing")

@action
def chatter():
    print("from Python")
    os.system("echo from a child")

@action
def divide():
    return 1 / 0
"""


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.py").write_text(LAB)

    def write(text):
        (tmp_path / "pick.yaml").write_text(f"labtree: 1\nleaves: [lab.py]\n{text}", encoding="utf-8")
        return "pick.yaml"

    return write


def test_a_failure_reads_as_a_story(labtree_cli, tree):
    ran = labtree_cli("run", tree("tree:\n  grip:\n  retry: {attempts: 2, between: {log: opening}}"))
    assert ran.returncode == 1
    assert "\x1b" not in ran.stdout
    for piece in [
        "trying again (attempt 2 of 2)",
        "pick: failure after",
        "grip failed with SLIPPED: the jaws \\x1b[2J closed on [bold]nothing",
        "pick.yaml:4, in grip",
        "tried  retry at pick.yaml:5: 2 attempts",
        "Recoveries: 1 tried, 0 worked",
    ]:
        assert piece in ran.stdout


def test_a_bug_gives_the_traceback_and_the_yaml_line(labtree_cli, tree):
    ran = labtree_cli("run", tree("tree:\n  - succeed\n  - divide"))
    assert ran.returncode == 3
    assert "pick.yaml:5" in ran.stdout and "return 1 / 0" in ran.stdout
    assert "actions.py" not in ran.stdout


def test_json_is_alone_on_standard_output(labtree_cli, tree):
    ran = labtree_cli(
        "run",
        tree("vars: {ü: 1}\ntree: [chatter, log: hello, wait: 90s]"),
        "--json",
        "--seed=7",
        "--clock=virtual",
    )
    expected = {
        "status": "success",
        "elapsed": 90,
        "seed": 7,
        "vars": {"ü": 1},
        "metrics": {},
        "failure": None,
    }
    assert (ran.returncode, json.loads(ran.stdout)) == (0, expected)
    assert all(text in ran.stderr for text in ("from Python", "from a child", "hello"))


@pytest.mark.parametrize(
    "flags",
    [["--set", "x=1"], ["--speed", "0"], ["--max-time", "soon"], ["--fail", "grip"], ["--rig", "none"]],
)
def test_a_bad_flag_is_refused_before_anything_runs(labtree_cli, tree, flags):
    ran = labtree_cli("run", tree("tree: chatter"), *flags)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert ran.stderr and "Traceback" not in ran.stderr


def test_an_output_that_knows_only_ascii(labtree_cli, tree):
    ran = labtree_cli(
        "run", tree("tree: {log: 5 µl → Küvette}"), env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (ran.returncode, "5 \\xb5l -> K\\xfcvette" in ran.stdout) == (0, True)


class Terminal:
    def __init__(self, *words):
        import pty

        self._ours, theirs = pty.openpty()
        command = [sys.executable, "-m", "labtree", "run", *words]
        environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
        self.child = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
        os.close(theirs)
        self._unread = ""

    def expect(self, text):
        while text not in (shown := re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", self._unread)):
            self._unread += os.read(self._ours, 65536).decode(errors="replace")
        self._unread = shown.partition(text)[2]

    def type(self, text):
        os.write(self._ours, text.encode())

    def hang_up(self):
        os.close(self._ours)
        return self.child.wait(60)


needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@needs_pty
def test_a_terminal_shows_progress_and_the_running_branch(tree):
    terminal = Terminal(tree("tree: {name: plates, repeat: {times: 7, do: {name: soak, wait: 1h}}}"))
    terminal.expect("plates 1/7")
    terminal.expect("plates/soak")
    terminal.child.terminate()
    terminal.expect("pick: cancelled")
    assert terminal.hang_up() == 143


@needs_pty
def test_a_terminal_asks_until_it_has_a_valid_answer_and_ignores_earlier_typing(tree):
    question = "{ask: {question: 'Go on?', choices: [go, stop], default: stop}, save: x}"
    terminal = Terminal(tree(f"vars: {{x: 0}}\ntree: [{question}, log: it is $x]"))
    terminal.type("stop\n")
    terminal.expect("Go on? (go/stop) [stop]")
    terminal.type("maybe\n")
    terminal.expect("must be one of: go, stop")
    terminal.expect("[stop]")
    terminal.type("GO\n")
    terminal.expect("it is go")
    terminal.expect("pick: success")
    assert terminal.hang_up() == 0


def test_a_fault_that_never_strikes_is_reported(labtree_cli, tree):
    assert (
        "grip:SLIPPED@2 was never injected"
        in labtree_cli("run", tree("tree: grip"), "--fail=grip:SLIPPED@2").stdout
    )
