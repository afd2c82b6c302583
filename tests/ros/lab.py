"""What the fixture `ros` gives: the version, a fresh namespace, and processes that end with the test."""

import itertools
import os
import subprocess
import sys
import threading
import time

DEADLINE = 60

_numbers = itertools.count(1)

# A killed ROS 2 node is missed only when its lease runs out, which by default takes 20 s.
SHORT_LEASE = {"FASTRTPS_DEFAULT_PROFILES_FILE": os.path.join(os.path.dirname(__file__), "short_lease.xml")}


def wait_until(condition, what="the condition"):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {DEADLINE} s in vain for {what}"
        time.sleep(0.01)
    return value


class Process:
    """A Python program in this ROS environment. `lines` has its output and errors so far."""

    def __init__(self, arguments, **environment):
        self.lines = []
        self._unread = 0
        self.popen = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            env={**os.environ, "PYTHONUNBUFFERED": "1", **environment},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def expect(self, text):
        """Waits for a line with `text` in it, after the last one expected, and gives that line."""

        def found():
            is_running = self._reader.is_alive()
            while self._unread < len(self.lines):
                self._unread += 1
                if text in self.lines[self._unread - 1]:
                    return self.lines[self._unread - 1]
            assert is_running, f"the process ended without printing {text!r}"
            return None

        return wait_until(found, repr(text))

    def forget(self):
        """The lines up to the last one expected."""
        del self.lines[: self._unread]
        self._unread = 0

    def tell(self, line):
        print(line, file=self.popen.stdin, flush=True)

    def wait(self):
        """Gives the exit code."""
        self.popen.wait(DEADLINE)
        self._reader.join(DEADLINE)
        return self.popen.returncode

    def stop(self):
        """Politely first: a ROS 2 node that is killed haunts the graph for a while."""
        self.popen.terminate()
        try:
            self.popen.wait(5)
        except subprocess.TimeoutExpired:
            self.popen.kill()
        self.wait()
        self.popen.stdin.close()
        self.popen.stdout.close()

    def _read(self):
        for line in self.popen.stdout:
            self.lines.append(line.rstrip("\n"))


class Lab:
    def __init__(self, version):
        self.version = version
        self.namespace = f"/test{next(_numbers)}"
        """Under it, a test meets nothing that an earlier one left."""
        self._processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self._processes):
            process.stop()
            print(f"--- {process.popen.args[1:]}", *process.lines[-40:], sep="\n")

    def start(self, *arguments, **environment):
        """Starts `python ARGUMENTS`."""
        self._processes.append(Process(arguments, **environment))
        return self._processes[-1]

    def labtree(self, *arguments, **environment):
        return self.start("-m", "labtree", *arguments, **environment)

    def start_master(self):
        import rosgraph

        port = os.environ["ROS_MASTER_URI"].rpartition(":")[2]
        self.start("-c", "import rosmaster; rosmaster.rosmaster_main()", "--core", "-p", port)
        wait_until(rosgraph.is_master_online, "the ROS master")
