"""Trees that talk to the stand-in robot."""

import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import labtree
from tests.ros.lab import DEADLINE

PEERS = Path(__file__).parent / "peers"


def start_robot(lab, **environment):
    robot = lab.start(PEERS / f"robot{lab.version}.py", lab.namespace, **environment)
    robot.expect("ready")
    return robot


class Bench:
    """Writes trees, and runs them in this process."""

    def __init__(self, lab, folder):
        self.lab = lab
        self.folder = folder
        self._threads = ThreadPoolExecutor()
        self._runs = []

    def write(self, text, grace=DEADLINE):
        file = self.folder / "tree.yaml"
        file.write_text(
            f"labtree: 1\nleaves: [labtree.ros]\nrig: ros\ngrace: {grace}\n{textwrap.dedent(text)}"
        )
        return file

    def start(self, text, leaves=(), grace=DEADLINE, **options):
        """Gives the run, with its outcome to come as `outcome`. `options` are the ROS device's."""
        options = {"namespace": self.lab.namespace, "connect": DEADLINE, "silence": DEADLINE, **options}
        settings = {f"ros.{name}": value for name, value in options.items()}
        return self.launch(labtree.load(self.write(text, grace), leaves=leaves, set=settings))

    def launch(self, run):
        run.outcome = self._threads.submit(run.run)
        self._runs.append(run)
        return run

    def run(self, text, leaves=(), **options):
        return result_of(self.start(text, leaves, **options))

    def close(self):
        for run in self._runs:
            if not run.outcome.done():
                run.emergency_stop()
        self._threads.shutdown()


def result_of(run):
    return run.outcome.result(DEADLINE)


def code_of(result):
    return result.failure.code if result.failure else None
