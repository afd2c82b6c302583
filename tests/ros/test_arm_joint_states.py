"""What counts as a new position, with no ROS and on the virtual clock."""

import asyncio
import math
from contextlib import closing

import pytest

from labtree.drivers.arm.joint_states import JointStates
from labtree.engine.clock import VirtualLoop
from tests.drivers.support import failure_of


def hearing(message_at, script):
    """`message_at(time)` gives a stamp and the positions by name, every 20 ms."""

    class Topic:
        async def subscribe(self, topic, type, callback, **options):
            self.publishing = asyncio.create_task(self.publish(callback))

        async def publish(self, callback):
            began = loop.time()
            while True:
                stamp, joints = message_at(loop.time() - began)
                callback(
                    {"header": {"stamp": stamp}, "name": list(joints), "position": list(joints.values())}
                )
                await asyncio.sleep(0.02)

    async def main():
        topic, states = Topic(), JointStates("states", ["b", "a"], timeout=1)
        await states.open(topic)
        await asyncio.sleep(0.99)
        try:
            return await script(states)
        finally:
            topic.publishing.cancel()

    with closing(VirtualLoop(None, on_stall=pytest.fail)) as loop:
        return loop.run_until_complete(main())


@pytest.mark.parametrize(
    "stamp",
    [lambda t: 1e9 + t, lambda t: 0, lambda t: 5000 + t * 0.995, lambda t: t + (900 if t < 0.5 else 7)],
)
def test_any_clock_will_do_and_joints_go_by_name(stamp):
    b, a = hearing(lambda t: (stamp(t), {"a": t, "c": 9, "b": 2}), JointStates.fresh)
    assert b == 2
    assert 0.99 < a < 1.05


@pytest.mark.parametrize(
    ("message_at", "words"),
    [
        (lambda t: (5, {"a": 0, "b": 0}), "it repeats an old message"),
        (lambda t: (5 + t / 4, {"a": 0, "b": 0}), "far behind"),
        (lambda t: (5 + t, {"a": math.nan, "b": 0}), "are not numbers"),
        (lambda t: (5 + t, {"a": 0, "c": 0}), "it lacks b, and has a, c"),
    ],
)
def test_old_and_incomplete_messages_prove_nothing(message_at, words):
    failure = hearing(message_at, lambda states: failure_of(states.fresh()))
    assert failure.code == "NO_REPLY"
    assert words in failure.message


@pytest.mark.parametrize(("stops_at", "rests_at"), [(2, [0, 2]), (math.inf, None)])
def test_rest_is_waited_for_but_not_for_ever(stops_at, rests_at):
    found = hearing(
        lambda t: (5 + t, {"a": min(t, stops_at), "b": 0}), lambda states: states.rest(0.001, 0.1, deadline=2)
    )
    assert (found if found is None else found.tolist()) == rests_at
