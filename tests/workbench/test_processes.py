"""No process outlives a command, however it ends; and trials on a real Dask cluster."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import distributed
import psutil
import pytest

from labtree.workbench.job import Job
from labtree.workbench.pool import LocalPool

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")

SPINS_ON_SOME_SEEDS = """
    params: {below: 2}
    tree: [{luck: {}, save: luck}, {spin: notes, if: $(luck < below)}]
"""


def wait_until(is_so):
    deadline = time.monotonic() + 90
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def spinning(project, command, *words):
    """Gives the command once a leaf spins. Afterwards, that leaf's process and its child must be gone."""
    notes = project.folder / "notes"
    notes.mkdir()
    words = [sys.executable, "-m", "labtree", command, project.tree(SPINS_ON_SOME_SEEDS), *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, **pipes, start_new_session=True) as process:
        try:
            wait_until(lambda: len(list(notes.iterdir())) >= 2)
            yield process
        finally:
            process.kill()
    wait_until(lambda: all(is_gone(int(note.name)) for note in notes.iterdir()))


@pytest.mark.parametrize(
    ("command", "name", "exit_code"),
    [("faults", "SIGINT", 130), ("trials", "SIGTERM", 143), ("trials", "SIGKILL", -9)],
)
def test_a_signal_leaves_no_child(project, command, name, exit_code):
    with spinning(project, command) as process:
        os.killpg(process.pid, signal.Signals[name])
        assert process.communicate() == ("", "")
        assert process.returncode == exit_code


def test_interrupted_trials_report_the_seeds_that_are_done(project):
    with spinning(project, "trials", "--set", "below=0.05", "--workers", "1", "--json") as process:
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    report = json.loads(output)
    assert process.returncode == 130 and f"Stopped after {report['runs']} of 100 seeds" in errors
    assert report["statuses"] == {"success": report["runs"]}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        yield cluster


def test_a_cluster_gives_what_local_workers_give_and_survives_a_crash(project, cluster):
    tree = project.tree("tree: [count_calls, {luck: {}, save: luck}, {die: {}, if: $(luck < 0.2)}, work]")
    words = ("trials", tree, "-n", 10, "--sweep", "press.jams=0,0.6")
    workers = set(cluster.scheduler.workers)
    report = project.json(*words, "--scheduler", cluster.scheduler_address)
    assert report == project.json(*words)
    assert set(report["variants"][1]["statuses"]) == {"success", "failure", "error"}
    assert set(cluster.scheduler.workers) == workers


def test_ctrl_c_ends_the_runs_on_a_cluster(project, cluster):
    with spinning(project, "trials", "-n", "1", "--scheduler", cluster.scheduler_address) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


def test_an_address_where_nothing_answers(project, monkeypatch):
    monkeypatch.setattr("labtree.workbench.cluster._SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        done = project.run("trials", project.tree("tree: grip"), "--scheduler", address)
    assert done.returncode == 2 and "no Dask scheduler answers there" in done.stderr


def test_without_the_extra_it_names_the_install_command(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = project.run("trials", project.tree("tree: grip"), "--scheduler", "tcp://127.0.0.1:1")
    assert done.returncode == 2 and 'pip install ".[cluster]"' in done.stderr


def test_a_run_whose_clock_stands_still_is_ended_and_a_slow_one_is_not(project):
    spins = Job(project.tree("tree: [work, spin]"), spin_limit=3)
    slow = Job(project.tree("tree: {repeat: {times: 40, do: [work, toil]}}", "slow.yaml"), spin_limit=3)
    with closing(LocalPool(2)) as pool:
        records = dict(pool.run([spins, slow]))
    assert (records[0].ending, records[1].ending) == ("stuck", "success")
    assert "no time passes" in records[0].message and records[0].place.startswith("lab.py:")
