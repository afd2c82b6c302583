import subprocess
import sys

import pytest

pytest_plugins = ["tests.ros.plugin"]


@pytest.fixture(autouse=True)
def _scratch_user_folders(tmp_path_factory, monkeypatch):
    """No test sees the user's journals or runs, or those of another test."""
    for name in ("XDG_STATE_HOME", "XDG_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path_factory.mktemp("x")))


@pytest.fixture
def labtree_cli():
    """Runs the command in a child process, with no terminal."""

    def run(*words, **options):
        command = [sys.executable, "-m", "labtree", *map(str, words)]
        defaults = {"capture_output": True, "encoding": "utf-8", "stdin": subprocess.DEVNULL}
        return subprocess.run(command, **(defaults | options))

    return run
