"""A small workflow to watch, in the working folder."""

import json
import shutil
import textwrap
import threading
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import labtree
from labtree.views.live.host import Host
from labtree.views.live.remote import Remote
from tests.watching.commands import PATIENCE

STEPS = """
- gate: go
- {name: first, work: a}
- {name: second, work: b, retry: 2}
- {name: third, work: c}
- {name: last, gate: end, always: {work: parked}}
"""


def write_tree(tree=STEPS, name="demo", driver="Heater", clock="wall"):
    for file in ("lab.py", "heater.js"):
        shutil.copy(Path(__file__).with_name(file), file)
    Path("rig.yaml").write_text(f"labtree: 1\nclock: {clock}\ndevices: {{heater: {{driver: {driver}}}}}\n")
    head = (
        f"labtree: 1\nname: {json.dumps(name)}\nleaves: [lab.py]\nrig: rig.yaml\nvars: {{count: 0}}\ntree:\n"
    )
    Path("tree.yaml").write_text(head + textwrap.indent(textwrap.dedent(tree).strip(), "  ") + "\n", "utf-8")
    return "tree.yaml"


def release(*gates):
    for gate in gates:
        Path(gate).touch()


def done():
    """What the leaves and the device have done so far."""
    return Path("done.txt").read_text().splitlines() if Path("done.txt").exists() else []


class Hosted:
    """A run on a thread of this process."""

    def __init__(self, file, stack):
        self.run = labtree.load(file)
        self.host = Host(self.run)
        self._stack = stack
        self._thread = threading.Thread(target=self._work)
        stack.callback(self._end)

    def start(self):
        self._thread.start()
        return self

    def attach(self, attends=False):
        return self._stack.enter_context(closing(Remote(self.host.card, attends)))

    def result(self):
        self._thread.join(PATIENCE)
        return self._result

    def _work(self):
        with closing(self.host):
            self._result = self.run.run()

    def _end(self):
        self.run.cancel()
        if self._thread.ident is None:
            self.start()
        self.result()


@pytest.fixture
def hosted():
    with ExitStack() as stack:
        yield lambda *tree, **options: Hosted(write_tree(*tree, **options), stack)
