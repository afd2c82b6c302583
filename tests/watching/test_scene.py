import random

import pytest

import labtree
from labtree import events
from labtree.views.description import describe
from labtree.views.live.series import Series
from labtree.views.web.frames import Frames
from labtree.views.web.replay import Recording, Replay
from labtree.views.wire import decode, encode


@pytest.fixture(scope="module")
def recorded():
    run = labtree.load("mosquito", set={"mosquitoes": 3})
    reader = run.events.subscribe()
    run.run()
    return describe(run), [decode(encode(event)) for event in reader.drain()]


def picture(replay, time):
    replay.control({"do": "seek", "time": time})
    frame = Frames(replay).next()
    return {name: frame.get(name) for name in ("time", "rows", "variables", "log", "spans", "telemetry")}


def test_a_replay_shows_the_same_however_a_time_is_reached(recorded):
    recording = Recording(*recorded, {})
    wandering, dice = Replay(recording), random.Random(1)
    pictures = []
    for time in [dice.uniform(0, recording.length) for _ in range(12)]:
        pictures.append(picture(wandering, time))
        assert pictures[-1] == picture(Replay(recording), time)
    assert pictures[0]["rows"] != pictures[1]["rows"]


def test_a_frame_holds_only_news(recorded):
    frames = Frames(Replay(Recording(*recorded, {})))
    assert frames.next()["phase"] == "succeeded"
    assert frames.next() == {}


def test_the_journal_of_a_killed_run_shows_what_was_running(recorded):
    description, all_events = recorded
    replay = Replay(Recording(description, all_events[: len(all_events) // 2], {}))
    assert "The journal ends here" in replay.trouble
    assert replay.scene.state.running_tips()


def test_plots_keep_a_spike_and_a_fixed_size():
    series = Series()
    for tick in range(100_000):
        force = {99_017: 50, 99_018: -7}.get(tick, 1)
        series.add(events.Telemetry(tick / 1000, "drill", "state", {"force": [force], "mode": "cutting"}))
    buckets = series.channels["drill", "state"]
    assert len(buckets) == 1200
    assert {each for bucket in buckets for each in bucket.ranges["force.0"]} == {1, 50, -7}
