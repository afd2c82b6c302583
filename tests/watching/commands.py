"""Runs `labtree` in the background."""

import re
import subprocess
import sys
import time

import pytest

PATIENCE = 40


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


class Command:
    def __init__(self, words, log, **options):
        self._log = log
        with log.open("w") as output:
            streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            words = [sys.executable, "-m", "labtree", *map(str, words)]
            self.process = subprocess.Popen(words, **(streams | options))

    @property
    def output(self):
        return self._log.read_text("utf-8", "replace")

    @property
    def url(self):
        return self.says(r"(http://\S+)\n")[1]

    def says(self, pattern):
        until(lambda: self.process.poll() is not None or re.search(pattern, self.output))
        match = re.search(pattern, self.output)
        assert match, self.output
        return match

    def exit_code(self):
        return self.process.wait(PATIENCE)


@pytest.fixture
def start(tmp_path):
    """Starts a command in `tmp_path`, and kills it after the test."""
    commands = []

    def start(*words, **options):
        commands.append(Command(words, tmp_path / f"output-{len(commands)}.txt", cwd=tmp_path, **options))
        return commands[-1]

    yield start
    for command in commands:
        command.process.kill()
        command.process.wait()
