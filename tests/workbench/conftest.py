import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from labtree.cli import main


class Project:
    """A folder with lab.py and a rig. Commands run in this process, and their workers in others."""

    def __init__(self, folder, capsys):
        self.folder = folder
        self._capsys = capsys
        shutil.copy(Path(__file__).with_name("lab.py"), folder)
        (folder / "rig.yaml").write_text("labtree: 1\ndevices: {press: {driver: Press}}\n")

    def tree(self, text, name="tree.yaml"):
        """`text` begins on line 4."""
        heading = "labtree: 1\nleaves: [lab.py]\nrig: rig.yaml\n"
        (self.folder / name).write_text(heading + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    def run(self, *words):
        self._capsys.readouterr()
        try:
            code = main(list(map(str, words)))
        except SystemExit as refusal:
            code = refusal.code
        return subprocess.CompletedProcess(words, code, *self._capsys.readouterr())

    def json(self, *words, exit_code=0):
        done = self.run(*words, "--json")
        assert done.returncode == exit_code, done.stdout + done.stderr
        return json.loads(done.stdout)

    def paste(self, command):
        """The result of a printed command, as a shell runs it."""
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            f"{command} --json", shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert done.stdout, done.stderr
        return json.loads(done.stdout)


@pytest.fixture
def project(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "my lab"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Project(folder, capsys)
