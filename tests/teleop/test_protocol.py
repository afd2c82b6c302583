import math
import random

import pytest

from labtree.drivers.puppet import protocol
from labtree.drivers.puppet.protocol import ButtonState, GripperState, Heartbeat, JointState, Parser
from labtree.drivers.puppet.settings import IDS
from tests.teleop.support import frame

GOLDEN_IN = {
    "A5 00 00": Heartbeat(),
    "A5 20 01 00 00 00 00 BF 00 00 40 40 40": JointState(1, 0, -0.5, 3.0),
    "A5 20 06 02 00 00 A5 3F 00 00 00 00 EC": JointState(6, 2, 1.2890625, 0.0),
    "A5 40 03 00 00 80 3E C1": GripperState(3, 0.25),
    "A5 41 02 02": ButtonState(2),
}
GOLDEN_OUT = {
    "A5 10 01 01": protocol.mode_frame("hold"),
    "A5 10 00 00": protocol.mode_frame("limp"),
    "A5 30 00 00 CD CC 0C BF 64": protocol.setting_frame(0, IDS["home_angle"], -0.55),
    "A5 30 06 0A 00 00 80 BF 4F": protocol.setting_frame(6, IDS["sign_angle"], -1),
    "A5 30 01 07 00 00 00 42 4A": protocol.setting_frame(1, IDS["pid_kp"], 32),
    "A5 31 03 00 00 00 3F 42": protocol.setpoint_frame(3, 0.5),
}


def stream(dice, bursts):
    """Frames in the firmware's order."""
    frames = []
    for _ in range(bursts):
        frames += [frame(0x00)] * (dice.random() < 0.5)
        for joint in range(7):
            angle = dice.choice([dice.uniform(-3.14, 3.14), 1.2890625, 0])
            frames.append(
                frame(0x20, "BBff", joint, dice.randrange(3), angle, dice.choice([0, dice.random()]))
            )
        frames += [frame(0x40, "Bf", channel, dice.random()) for channel in range(4)]
        frames.append(frame(0x41, "B", dice.randrange(5)))
    return frames


def parsed(data, dice=None):
    parser, messages, at = Parser(), [], 0
    while at < len(data):
        size = dice.choice([1, 2, 5, 64]) if dice else len(data)
        messages += parser.feed(data[at : at + size])
        at += size
    return messages


def noise(dice):
    pieces = [
        dice.randbytes(dice.randrange(40)),
        bytes(dice.choices(b"\xa5\x00\x20\x40\x41\x01", k=dice.randrange(20))),
        dice.choice(stream(dice, 1))[: dice.randrange(13)],
    ]
    return b"".join(dice.choices(pieces, k=dice.randint(1, 3)))


@pytest.mark.parametrize("text", GOLDEN_IN)
def test_golden_frames_from_the_puppet(text):
    [message] = parsed(bytes.fromhex(text))
    assert (type(message), message) == (type(GOLDEN_IN[text]), GOLDEN_IN[text])


@pytest.mark.parametrize("text", GOLDEN_OUT)
def test_golden_frames_to_the_puppet(text):
    assert GOLDEN_OUT[text] == bytes.fromhex(text)


def test_the_settings_have_the_ids_of_table_12():
    names = "home_angle angle_min angle_max velocity_min velocity_max voltage_min voltage_max"
    names += " pid_kp pid_ki pid_kd sign_angle sign_motor"
    assert [IDS[name] for name in names.split()] == list(range(12))


@pytest.mark.parametrize("joint", [7, -1, 255, True, 1.0, "1"])
def test_no_frame_is_made_for_a_joint_that_the_firmware_lacks(joint):
    with pytest.raises(ValueError, match="from 0 to 6"):
        protocol.setpoint_frame(joint, 0)
    with pytest.raises(ValueError, match="from 0 to 6"):
        protocol.setting_frame(joint, 0, 0)


@pytest.mark.parametrize(
    "bad",
    [
        *(frame(0x20, "BBff", 0, 0, angle, 0) for angle in (math.nan, math.inf, -math.inf, 3.3, -1e30)),
        *(frame(0x20, "BBff", 0, 0, 0, volts) for volts in (math.nan, math.inf, 33)),
        frame(0x20, "BBff", 7, 0, 0, 0),
        frame(0x20, "BBff", 0, 3, 0, 0),
        *(frame(0x40, "Bf", 0, reading) for reading in (math.nan, -0.1, 1.1)),
        frame(0x40, "Bf", 4, 0.5),
        frame(0x41, "B", 5),
        frame(0x10, "B", 1),
        bytes.fromhex("A5 41 02 03"),
        bytes.fromhex("A5 00 01"),
    ],
    ids=bytes.hex,
)
def test_a_bad_frame_is_skipped_and_the_next_is_read(bad):
    parser = Parser()
    assert parser.feed(bad + frame(0x41, "B", 4)) == [ButtonState(4)]
    assert parser.skipped == len(bad)


def test_a_sound_stream_is_read_whole_however_it_is_cut():
    dice = random.Random(1)
    frames = stream(dice, 200)
    assert parsed(b"".join(frames), dice) == [message for each in frames for message in parsed(each)]
    assert len(parsed(b"".join(frames))) == len(frames)


def assert_recovers(junk, frames, dice):
    expected = parsed(b"".join(frames[2:]))
    assert parsed(junk + b"".join(frames), dice)[-len(expected) :] == expected, junk.hex()


@pytest.mark.parametrize("seed", range(4))
def test_after_any_noise_it_recovers_within_two_frames(seed):
    dice = random.Random(seed)
    for _ in range(1000):
        assert_recovers(noise(dice), stream(dice, 2)[dice.randrange(13) :], dice)


def test_it_recovers_from_noise_that_makes_a_sound_frame_of_what_follows():
    dice, forgeries = random.Random(5), 0
    for _ in range(300):
        frames = stream(dice, 3)[dice.randrange(8, 14) :]
        for head in (b"\xa5\x20\x01\x00", b"\xa5\x40\x01"):
            for padding in range(4):
                size, rest = (13 if head[1] == 0x20 else 8), bytes(padding) + b"".join(frames)
                *swallowed, checksum = rest[: size - len(head) - 1]
                junk = head + bytes([(checksum - sum(head[2:]) - sum(swallowed)) % 256]) + bytes(padding)
                forgeries += bool(parsed(junk + rest[padding : size - len(head) - 1]))
                assert_recovers(junk, frames, dice)
    assert forgeries > 300


@pytest.mark.parametrize("seed", range(4))
def test_fuzzing_gives_only_possible_messages_whatever_the_cuts(seed):
    dice = random.Random(seed)
    data = bytearray(b"".join(each + noise(dice) * (dice.random() < 0.3) for each in stream(dice, 200)))
    for _ in range(1500):
        data[dice.randrange(len(data))] = dice.choice([0xA5, 0xFF, 0x7F, dice.randrange(256)])
    messages = parsed(bytes(data), dice)
    assert messages == parsed(bytes(data))
    joints = [each for each in messages if isinstance(each, JointState)]
    assert len(joints) > 500
    assert all(each.joint < 7 and abs(each.angle) < 3.2 and math.isfinite(each.voltage) for each in joints)
