"""Killed runs, full disks and damaged files."""

import errno
import os
import random
import resource
import threading
from pathlib import Path

import pytest

import labtree
from labtree import TreeError, events
from labtree.views.journal import container, disk, recorder, store
from labtree.views.journal.listing import listed
from labtree.views.journal.reader import Journal
from labtree.views.report.analysis import Analysis
from tests.journal.support import cells, recorder_of, write_tree
from tests.watching.commands import start, until  # noqa: F401


def has_event(path, kind):
    try:
        return any(type(event) is kind for event in Journal(path).events())
    except TreeError:
        return False


def test_after_kill_9_the_report_says_what_was_running(start, command, report):  # noqa: F811
    running = start("run", write_tree("tree:\n  - log: going down\n  - drill: {depth: 0.25}"))
    path = until(lambda: store.kept(store.folder()))[0]
    until(lambda: has_event(path, events.Called))
    assert listed(path).status == report()["runs"][0]["status"] == "running"
    running.process.kill()
    running.exit_code()
    [run] = report()["runs"]
    assert (run["status"], run["whole"]) == ("unfinished", False)
    assert cells(run["running"], "line", "arguments") == [(5, {"depth": 0.25})]
    text = command("report").out
    assert "killed or crashed" in text and 'drill {"depth": 0.25}' in text and "going down" in text
    assert "unfinished" in command("runs").out


def test_a_file_that_cannot_grow_does_not_stop_the_run(labtree_cli, record, report):
    most = record("short.mcap").stat().st_size
    ran = labtree_cli(
        *("run", "pick.yaml", "--clock", "virtual", "--journal", "a.mcap", "--set", "rounds=3000"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert ran.returncode == 0 and "pick: success" in ran.stdout
    assert "the journal a.mcap is not whole: File too large" in ran.stderr
    assert report("a.mcap")["runs"][0]["status"] == "unfinished"


@pytest.fixture
def full_disk(monkeypatch):
    """It is full while the event is set."""
    is_full, write = threading.Event(), os.write

    def write_unless_full(descriptor, data):
        if is_full.is_set() and threading.current_thread().name == "labtree journal disk":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data)

    monkeypatch.setattr(os, "write", write_unless_full)
    monkeypatch.setattr(disk, "_RETRY_SECONDS", 0.01)
    is_full.set()
    return is_full


def test_a_full_disk_warns_and_leaves_no_empty_file(full_disk, command):
    ran = command("run", "pick.yaml", "--clock", "virtual")
    assert ran.code == 0 and "No space left on device" in ran.err
    assert store.kept(store.folder()) == []


def test_nothing_is_lost_if_the_disk_gets_room_again(full_disk, report):
    run = labtree.load("pick.yaml", clock="virtual")
    logs, journal = run.events.subscribe([events.Log]), recorder_of(run)
    with journal.recording():
        warning = until(logs.drain)[0]
        full_disk.clear()
        run.run()
    assert warning.is_warning and "The run goes on" in warning.text
    assert not journal.shortfall and report("a.mcap")["runs"][0]["whole"]


def test_a_backlog_is_bounded_and_the_gap_is_told(full_disk, monkeypatch, report):
    monkeypatch.setattr(recorder, "MOST_BACKLOG_BYTES", 100)
    run = labtree.load("pick.yaml", clock="virtual")
    logs, journal = run.events.subscribe([events.Log]), recorder_of(run)
    with journal.recording():
        until(lambda: any("events are being left out" in log.text for log in logs.drain()))
        full_disk.clear()
        run.run()
    [ended] = report("a.mcap")["runs"]
    assert (ended["status"], ended["whole"]) == ("success", False)
    assert journal.shortfall and "Events are missing" in ended["explanation"]


def test_a_folder_that_cannot_be_made_only_warns(command, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", os.path.abspath("pick.yaml"))
    ran = command("run", "pick.yaml", "--clock", "virtual")
    assert ran.code == 0 and "this run has no journal" in ran.err


@pytest.fixture
def whole(record, monkeypatch):
    monkeypatch.setattr(container, "CHUNK_BYTES", 300)
    path = record("whole.mcap", "--set", "message=oh")
    return path.read_bytes(), [repr(event) for event in Journal(path).events()]


def read_back(data):
    """Its events and how the report takes its end, or None if it is refused."""
    path = Path("hurt.mcap")
    path.write_bytes(data)
    assert listed(path).status
    try:
        journal = Journal(path)
    except TreeError as error:
        assert str(error).startswith("hurt.mcap")
        return None
    analysis = Analysis([], pytest.fail)
    analysis.add(journal)
    assert analysis.tables()
    return [repr(e) for e in journal.events() if type(e) is not events.Dropped], analysis.endings[0]


def test_a_journal_cut_off_anywhere_gives_its_beginning_or_a_refusal(whole):
    data, all_events = whole
    counts = []
    for size in range(0, len(data), 37):
        found, ending = read_back(data[:size]) or ([], None)
        assert found == all_events[: len(found)]
        assert ending is None or ending.is_whole == (found == all_events)
        counts.append(len(found))
    assert counts == sorted(counts) and len(set(counts)) > 3 and counts[-1] == len(all_events)


def test_a_changed_byte_never_passes_for_a_whole_journal_with_other_events(whole):
    data, all_events = whole
    chance, outcomes = random.Random(0), set()
    for _ in range(250):
        hurt = bytearray(data)
        hurt[chance.randrange(len(data))] ^= chance.randrange(1, 256)
        if (read := read_back(hurt)) is None:
            outcomes.add("refused")
            continue
        found, ending = read
        assert set(found) <= set(all_events)
        assert found == all_events or not ending.is_whole
        outcomes.add("whole" if ending.is_whole else "went on" if ending.result else "cut")
    assert outcomes >= {"refused", "whole", "went on"}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda data: b"", "this file is empty"),
        (lambda data: b"tree: succeed\n" * 9, "this is no labtree journal"),
        (lambda data: data[:300], "cut off or damaged before its first event"),
        (lambda data: data.replace(b"format\1\0\0\0001", b"format\1\0\0\0002"), "has format 2"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(record, command, change, complaint):
    Path("b.mcap").write_bytes(change(record().read_bytes()))
    ran = command("report", "a.mcap", "b.mcap")
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("b.mcap") and complaint in ran.err
