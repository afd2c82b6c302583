"""The emulated firmware has the real one's quirks, and each violation can happen."""

import asyncio
import math

import pytest

from labtree.drivers.puppet.protocol import Heartbeat, JointState, Parser
from labtree.planners.teleop.arm import NEUTRAL
from labtree.sim.teleop.firmware import Firmware
from tests.teleop.support import HOLD, LIMP, frame


def setting(joint, number, value):
    return frame(0x30, "BBf", joint, number, value)


def joints_after(firmware, steps, raw=0.0):
    data = b"".join(firmware.step([raw] * 7, [1] * 4, 0) for _ in range(steps))
    return [each for each in Parser().feed(data) if isinstance(each, JointState)][-7:]


def test_a_second_has_ten_bursts_of_127_bytes_and_a_heartbeat():
    firmware = Firmware(absent=[3])
    data = b"".join(firmware.step([0] * 7, [1] * 4, 0) for _ in range(50))
    assert (len(data), Parser().feed(data).count(Heartbeat())) == (1273, 1)
    assert [each.status for each in joints_after(firmware, 5)] == [2, 0, 2, 1, 2, 0, 2]


def test_the_angle_is_limited_in_speed_and_then_in_range():
    firmware = Firmware()
    assert joints_after(firmware, 50, raw=3)[1].angle == pytest.approx(math.pi / 4)
    assert joints_after(firmware, 100, raw=3)[1].angle == pytest.approx(math.pi / 2)


@pytest.mark.parametrize(("order", "angle"), [((10, 0), 0.25), ((0, 10), -0.25)])
def test_the_home_angle_is_stored_with_the_sign_in_force(order, angle):
    firmware = Firmware()
    for number in order:
        firmware.receive(setting(1, number, {0: -0.25, 10: -1}[number]))
    assert joints_after(firmware, 50)[1].angle == pytest.approx(angle)


def test_limp_forgets_the_setpoints_and_hold_does_not_capture_the_pose():
    firmware = Firmware()
    firmware.receive(setting(1, 5, -3) + setting(1, 6, 3) + setting(1, 7, 2) + frame(0x31, "Bf", 1, 1) + HOLD)
    assert joints_after(firmware, 5, raw=0.5)[1].voltage == 1
    firmware.receive(LIMP)
    assert joints_after(firmware, 5, raw=0.5)[1].voltage == 0
    firmware.receive(HOLD)
    assert joints_after(firmware, 5, raw=0.5)[1].voltage == -1


@pytest.mark.parametrize(
    ("before", "holds"), [(b"\0", False), (b"\xa5\x77", False), (LIMP[:3] + b"\1", True)]
)
def test_a_stray_byte_costs_all_input_and_a_bad_checksum_one_frame(before, holds):
    firmware = Firmware()
    firmware.receive(before + HOLD)
    assert firmware.holds == holds


def test_a_frame_that_comes_in_two_parts_is_lost():
    firmware = Firmware()
    firmware.receive(HOLD[:2])
    firmware.receive(HOLD[2:])
    assert not firmware.holds


def hold_for_good(scene):
    scene.puppet.hold(NEUTRAL)
    scene.puppet._send = lambda frame: None if frame == LIMP else scene.body.receive(frame)


def never_stop(scene):
    scene.baxter.command("left", (*NEUTRAL[:6], 0.2))
    scene.baxter._clock = lambda now=scene.now: now


def command_unasked(scene):
    scene.body.failed_at = scene.now - 0.41
    scene.baxter.command("left", NEUTRAL)


def creep_past_the_limit(scene):
    arm = scene.baxter._arm("left")
    arm.angles = arm.target = (1.7, *NEUTRAL[1:])
    scene.baxter.command("left", (1.71, *NEUTRAL[1:]))


@pytest.mark.parametrize(
    ("words", "misdeed"),
    [
        ("speed limits", lambda scene: scene.baxter.command("left", (0.1, *NEUTRAL[1:]))),
        ("joint limits", creep_past_the_limit),
        ("no button press", command_unasked),
        ("left moving", never_stop),
        ("hold pulled a joint to 0", lambda scene: scene.body.receive(HOLD)),
        ("corrupted", lambda scene: scene.body.receive(setting(7, 0, 0))),
        ("motors on", hold_for_good),
    ],
)
def test_each_violation_can_happen(act, words, misdeed):
    async def story(scene):
        await scene.get_ready()
        await scene.press(3)
        await scene.press(3)
        misdeed(scene)
        await asyncio.sleep(0.5)

    assert words in act(story, violations=1).log
