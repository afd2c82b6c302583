import asyncio
import json

import pytest

import labtree
from labtree.events import Dropped, Telemetry
from labtree.planners.teleop.arm import NEUTRAL
from labtree.views.journal import reader
from tests.teleop import support
from tests.teleop.support import FAR_POSE, POSE


@pytest.fixture
def replay(act, monkeypatch):
    """Acts a story out, and plays its telemetry back as if it had come from a journal."""

    def replay(story, edit=list):
        load, readers = labtree.load, []

        def load_and_listen(*arguments, **named):
            run = load(*arguments, **named)
            readers.append(run.events.subscribe([Telemetry]))
            return run

        with monkeypatch.context() as patch:
            patch.setattr(labtree, "load", load_and_listen)
            first = act(story)
        events = edit(readers[0].drain())
        monkeypatch.setattr(reader.Journal, "__init__", lambda *_: None)
        monkeypatch.setattr(reader.Journal, "events", lambda _: events)
        run = load("teleop", "teleop-playback", set={"puppet.journal": "session.mcap"})
        second = support.Scene(run)
        assert run.run().status == "success"
        return first, second

    return replay


def pose_of(scene, side):
    return scene.baxter._arms[side].angles


def test_a_journal_repeats_its_session(labtree_cli):
    first = json.loads(labtree_cli("run", "teleop", "--journal", "a.mcap", "--json").stdout)
    second = labtree.run("teleop", "teleop-playback", set={"puppet.journal": "a.mcap"})
    assert (second.status, second.vars) == ("success", first["vars"])
    assert second.metrics == pytest.approx(first["metrics"], rel=0.03)


def test_a_press_that_did_not_count_then_does_not_count_now(replay):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        await scene.press(2)
        await scene.reach(POSE)
        await asyncio.sleep(2)

    def as_if_button_2_was_ignored(events):
        return [each for each in events if (each.channel, each.value) != ("press", 2)]

    first, second = replay(story, as_if_button_2_was_ignored)
    assert pose_of(second, "right") == pytest.approx(pose_of(first, "right"), abs=0.001)
    assert pose_of(second, "left") == NEUTRAL != pose_of(first, "left")


@pytest.mark.parametrize(
    ("device", "command"),
    [
        ("baxter", ("press_estop", None)),
        ("console", ("mode", "hold")),
        ("console", ("set", [0, "angle_max", 1])),
    ],
)
def test_it_ends_where_something_other_than_the_puppet_switched_an_arm(replay, device, command):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        getattr(scene, device).on_panel(*command)
        await asyncio.sleep(0.5)
        scene.body.hand = list(FAR_POSE)
        await asyncio.sleep(3)

    first, second = replay(story)
    assert "playback ends before" in second.log
    assert pose_of(second, "right") == pytest.approx(pose_of(first, "right"), abs=0.01)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda events: [], "no readings of a device 'puppet'"),
        (lambda events: [*events, Dropped(9.0)], "a part of it is missing"),
        (lambda events: [Telemetry(1.0, "puppet", "reading", {"angles": None})], "is not a puppet's"),
    ],
)
def test_a_journal_that_cannot_be_played_is_refused(replay, edit, words):
    with pytest.raises(labtree.TreeError, match=words):
        replay(lambda scene: scene.get_ready(), edit)
