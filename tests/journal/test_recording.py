"""What a journal holds, and that other programs can read it."""

import enum
import json
import math
from pathlib import Path

import jsonschema
import numpy
import pytest
from mcap.reader import NonSeekingReader, make_reader

import labtree
from labtree import events
from labtree.plain import plain
from labtree.views import wire
from labtree.views.journal import container
from labtree.views.journal.reader import Journal
from labtree.views.journal.shortcut import short_json
from tests.journal.support import cells, recorder_of, write_tree


def test_every_event_comes_back_as_it_was():
    run = labtree.load("mosquito", set={"mosquitoes": 8}, seed=1)
    witness = run.events.subscribe()
    with recorder_of(run).recording():
        run.run()
    emitted = witness.drain()
    assert {events.Retrying, events.Failed, events.Telemetry, events.Called} <= set(map(type, emitted))

    def as_data(stream):
        return json.loads(json.dumps([wire.encode(event) for event in stream]))

    assert as_data(Journal("a.mcap").events()) == as_data(emitted)


def test_it_describes_the_run_without_its_files(record):
    path, source = record("a.mcap", "--seed", 7, "--set", "rounds=2"), Path("pick.yaml").read_text()
    Path("pick.yaml").unlink()
    known = Journal(path).description
    assert (known["seed"], known["params"]["rounds"], known["labtree"]) == (7, 2, labtree.__version__)
    assert list(known["sources"].values()) == [source]
    assert {"python", "py_trees"} <= known["versions"].keys()


def test_large_arrays_are_summarised(record):
    path = record(tree=write_tree("tree: photograph"))
    values = [e.value for e in Journal(path).events() if type(e) in (events.Returned, events.Telemetry)]
    assert values == ["<uint8 array 480×640>"] * 2


def test_the_operator_is_on_record(report):
    run = labtree.load(write_tree("tree: {drill: {depth: 0.2}}"), clock="virtual")
    with recorder_of(run).recording():
        run.cancel()
        run.run()
    [ended] = report("a.mcap")["runs"]
    assert ended["status"] == "cancelled"
    assert "Operator\n  0:00:00.0  cancel" in ended["explanation"]


@pytest.mark.parametrize("reader_of", [make_reader, NonSeekingReader])
def test_the_reference_reader_opens_it(record, monkeypatch, reader_of):
    monkeypatch.setattr(container, "CHUNK_BYTES", 300)
    path, count, topics = record("a.mcap", "--set", "message=oh"), 0, []
    with path.open("rb") as file:
        for schema, channel, message in reader_of(file, validate_crcs=True).iter_messages():
            data = json.loads(message.data)
            jsonschema.Draft7Validator(json.loads(schema.data)).validate(data)
            count += len(data["events"]) if channel.topic == "/events" else channel.topic != "/run"
            topics.append(channel.topic)
    assert count == len(list(Journal(path).events()))
    assert set(topics) == {"/run", "/events", "/log", "/telemetry/weigh/weight", "/result"}
    with path.open("rb") as file:
        reader = make_reader(file)
        statistics = reader.get_summary().statistics
        metadata = {each.name: each.metadata for each in reader.iter_metadata()}
    assert statistics.message_count == len(topics) and statistics.chunk_count > 2
    assert metadata["labtree"]["format"] == "1"
    assert metadata["labtree.end"]["code"] == "SPILLED"


def test_a_journal_of_format_1_stays_readable(report):
    """Never record this file again: users have such files."""
    found = report(Path(__file__).with_name("format-1.mcap"))
    [run] = found["runs"]
    assert (run["status"], run["elapsed"], run["seed"], run["whole"]) == ("failure", 10.5, 4, True)
    assert "spill: {message: $message}" in run["explanation"]
    assert cells(found["failures"], "code", "count") == [("SLIPPED", 2), ("SPILLED", 1)]
    assert cells(found["recoveries"], "step", "worked") == [("grip", 1)]


class Gear(enum.IntEnum):
    LOW = 1


def _holding_itself():
    items = []
    items.append(items)
    return items


def _doubling():
    items = [0]
    for _ in range(60):
        items = [items, items]
    return items


@pytest.mark.parametrize("value", [None, 1.5, "é\ud800", (1, [2, {"a": True}]), {}, list(range(200))])
def test_the_shortcut_writes_what_plain_would(value):
    assert json.loads(short_json(value)) == plain(value, 200)


@pytest.mark.parametrize(
    "make",
    [
        lambda: [math.nan],
        lambda: {"gear": Gear.LOW},
        lambda: {None: 1},
        lambda: [[0] * 101, [0] * 101],
        lambda: "x" * 5000,
        lambda: 10**5000,
        lambda: [numpy.float64(1)],
        lambda: b"jpeg",
        _holding_itself,
        _doubling,
    ],
)
def test_the_shortcut_leaves_all_else_to_plain(make):
    assert short_json(make()) is None
    assert len(json.dumps(plain(make(), 200), allow_nan=False)) < 30_000
