"""Runs every test that takes the fixture `ros` inside the ROS environments, once for each version.

    def test_on_both(ros): ...

    @pytest.mark.ros(2)
    def test_on_ros_2_only(ros): ...

For each version, a second pytest starts in that version's environment and in a network namespace of its own.
It runs the tests, fixtures and all, as this one asks for them. The test's module is imported by both, so
import rclpy and rospy inside the test. Interface packages of the tests' own go in interfaces/, under ros1/,
ros2/ or both/.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from multiprocessing.connection import Connection, Pipe

import pytest
from _pytest.runner import runtestprotocol

from tests.ros import environments, isolation
from tests.ros.lab import Lab

WORKER = "LABTREE_TEST_WORKER"
WORKERS = pytest.StashKey[dict]()


@pytest.fixture(scope="session")
def ros_version(request):
    """For a fixture of wider scope than `ros`, which can then make a `Lab` of its own."""
    if request.param == 1:
        with Lab(1) as lab:
            lab.start_master()
            yield 1
    else:
        from labtree.ros.installation import start_node

        # While the process has a node, it keeps what it has discovered, which saves each test a second.
        with closing(start_node(2, "tests")):
            yield 2


@pytest.fixture
def ros(ros_version):
    with Lab(ros_version) as lab:
        yield lab


def pytest_configure(config):
    config.addinivalue_line("markers", "ros(*versions): the ROS versions on which the test runs")
    config.stash[WORKERS] = {}


def pytest_generate_tests(metafunc):
    if "ros_version" in metafunc.fixturenames:
        mark = metafunc.definition.get_closest_marker("ros")
        versions = mark.args if mark else (1, 2)
        metafunc.parametrize("ros_version", versions, indirect=True, ids=lambda version: f"ros{version}")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    for index, item in enumerate(items if WORKER not in os.environ else ()):
        if "ros_version" in getattr(item, "fixturenames", ()):
            items[index] = RemoteTest.from_parent(item.parent, name=item.name, original=item)


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    if WORKER not in os.environ:
        return None
    line = Connection(int(os.environ.pop(WORKER)))
    items = {item.nodeid: item for item in session.items}
    while node_id := line.recv_bytes().decode():
        item = items[node_id]
        # Told that a neighbour is next, pytest keeps the fixtures of the module and the session.
        neighbour = pytest.Function.from_parent(item.parent, name="neighbour", callobj=lambda: None)
        session._setupstate.teardown_exact(neighbour)
        reports = runtestprotocol(item, log=False, nextitem=neighbour)
        line.send_bytes(json.dumps(_verdict(reports)).encode())
    return True


def pytest_unconfigure(config):
    for worker in config.stash.get(WORKERS, {}).values():
        worker.stop()


def _verdict(reports):
    for report in reports:
        if report.skipped:
            return "skipped", report.longrepr[-1]
        if report.failed:
            return "failed", "\n".join([report.longreprtext, *map("\n".join, reports[-1].sections)])
    return "passed", ""


class RemoteTest(pytest.Item):
    def __init__(self, *, original, **options):
        super().__init__(**options)
        self.version = original.callspec.params["ros_version"]
        self.own_markers = original.own_markers
        self.reportinfo = original.reportinfo

    def runtest(self):
        if reason := environments.why_unavailable(self.version):
            outcome, text = "skipped", reason
        else:
            outcome, text = self._ask_worker()
        if outcome == "skipped" and not os.environ.get("CI"):
            pytest.skip(text)
        if outcome != "passed":
            pytest.fail(text, pytrace=False)

    def _ask_worker(self):
        workers = self.config.stash[WORKERS]
        if self.version not in workers:
            files = {str(item.path) for item in self.session.items if isinstance(item, RemoteTest)}
            workers[self.version] = Worker(self.version, sorted(files), self.config.rootpath)
        try:
            return workers[self.version].run(self.nodeid)
        except BaseException:  # it died or timed out, so the next test needs a new one
            print(workers.pop(self.version).stop(patience=0), file=sys.stderr)
            raise


class Worker:
    def __init__(self, version, files, folder):
        self._scratch = tempfile.TemporaryDirectory(prefix="ros")
        self._log = open(f"{self._scratch.name}/worker.log", "w+")  # noqa: SIM115
        self._line, far_end = Pipe()
        pytest_command = [
            environments.python(version),
            "-m",
            "pytest",
            "-p",
            __name__,
            "-p",
            "no:cacheprovider",
        ]
        self._process = subprocess.Popen(
            [*isolation.prefix(), *pytest_command, f"--basetemp={self._scratch.name}/tmp", *files],
            cwd=folder,
            env={**isolation.environment(version, self._scratch.name), WORKER: str(far_end.fileno())},
            pass_fds=[far_end.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        far_end.close()

    def run(self, node_id):
        self._line.send_bytes(node_id.encode())
        return json.loads(self._line.recv_bytes())

    def stop(self, patience=20):
        """Ends it and all that it started, and gives its output."""
        with suppress(OSError, subprocess.TimeoutExpired):
            self._line.send_bytes(b"")
            self._process.wait(patience)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._line.close()
        with self._scratch, self._log:
            self._log.seek(0)
            return self._log.read()
