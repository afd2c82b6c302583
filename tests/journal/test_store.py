"""Where journals go, `labtree runs`, and the cap."""

import json
import os
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from labtree.views.journal import store
from tests.journal.support import cells

RUN = ("run", "pick.yaml", "--clock", "virtual")


def test_runs_are_listed_newest_first_and_the_latest_is_reported(command, report):
    assert "No runs yet" in command("runs").out
    assert "there is no journal here yet" in command("report").err
    command(*RUN, "--seed", 1)
    command(*RUN, "--seed", 2, "--set", "message=oh")
    command(*RUN, "--seed", 3, "--no-journal")
    runs = json.loads(command("runs", "--json").out)
    assert cells(runs, "seed", "status", "code", "elapsed") == [
        (2, "failure", "SPILLED", 10.5),
        (1, "success", None, 10.5),
    ]
    assert "failure SPILLED" in command("runs").out
    assert cells(report()["runs"], "seed") == [(2,)]
    assert cells(report(Path(runs[1]["journal"]).name)["runs"], "seed") == [(1,)]


@pytest.mark.parametrize(
    ("path", "complaint"),
    [("lab.py", "a journal replaces nothing"), ("no/a.mcap", "cannot write to"), ("", "the path is empty")],
)
def test_a_bad_path_is_refused_before_anything_runs(command, path, complaint):
    before = Path("lab.py").read_text()
    ran = command(*RUN, "--journal", path)
    assert (ran.code, ran.out) == (2, "") and complaint in ran.err
    assert Path("lab.py").read_text() == before


@pytest.fixture
def keep(record):
    """Puts a finished journal of that day in the state folder."""
    data = record().read_bytes()
    store.folder().mkdir(parents=True)

    def keep(day, is_simulated=True):
        started = datetime(2020, 1, 1, tzinfo=timezone.utc) + timedelta(days=day)
        path, descriptor = store.create_in(store.folder(), "pick", is_simulated, started)
        with open(descriptor, "wb") as file:
            file.write(data)
        return path

    return keep


def test_a_run_removes_the_oldest_journals_beyond_the_cap(keep, command):
    old = [keep(day) for day in range(store.MOST_JOURNALS + 5)]
    command(*RUN)
    new, *rest = store.kept(store.folder())
    assert new not in old and rest == old[:5:-1]
    assert len(rest) + 1 == store.MOST_JOURNALS


def test_the_cap_on_bytes_spares_the_run_before(keep, monkeypatch):
    *old, current = [keep(day) for day in range(6)]
    for most, left in (current.stat().st_size * 3, old[2:]), (1, old[4:]):
        monkeypatch.setattr(store, "MOST_BYTES", most)
        store.prune(store.folder(), current)
        assert sorted(store.folder().iterdir()) == [*left, current]


def test_the_cap_spares_real_runs_live_runs_and_other_files(keep, monkeypatch):
    monkeypatch.setattr(store, "MOST_JOURNALS", 3)
    real = [keep(day, is_simulated=False) for day in range(2)]
    live, foreign, renamed, doomed, *recent = [keep(day) for day in range(2, 9)]
    foreign.write_text("notes")
    renamed = renamed.rename(renamed.with_name("mouse-7.mcap"))
    with live.open("ab") as file:
        assert store.locking.claim(file.fileno())
        store.prune(store.folder(), recent[-1])
    assert set(store.folder().iterdir()) == {*real, live, foreign, renamed, *recent}
    assert not doomed.exists()


def test_a_folder_of_the_users_own_is_never_pruned(command, report, monkeypatch):
    monkeypatch.setattr(store, "MOST_JOURNALS", 1)
    os.mkdir("study")
    for _ in range(4):
        command(*RUN, "--journal", "study")
    assert len(report("study")["runs"]) == 4
