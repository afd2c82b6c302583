import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from labtree.cli import main

HERE = Path(__file__).parent


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _in_a_lab(tmp_path, monkeypatch):
    for name in ("lab.py", "pick.yaml"):
        shutil.copy(HERE / name, tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs `labtree` in this process, which is much quicker than in a child."""

    def command(*words):
        capsys.readouterr()
        return Ran(main([str(word) for word in words]), *capsys.readouterr())

    return command


@pytest.fixture
def record(command):
    """Runs pick.yaml, and gives the path of its journal."""

    def record(name="a.mcap", *words, tree="pick.yaml"):
        ran = command("run", tree, "--clock", "virtual", "--journal", name, *words)
        assert ran.code in (0, 1), ran
        return Path(name)

    return record


@pytest.fixture
def report(command):
    def report(*words):
        ran = command("report", "--json", *words)
        assert ran.code == 0, ran
        return json.loads(ran.out)

    return report
