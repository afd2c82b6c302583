"""The drivers' parsers, against old and damaged input."""

import asyncio
import math
import random
import struct
import zlib

from labtree.drivers.bilateral import socketio_arm, topics, udp_masters
from labtree.drivers.bilateral.conversation import Conversation, Header
from labtree.planners.bilateral.vectors import ZERO

HAND = struct.pack("<8d?", 0.1, 0.2, 0.3, 1.0, 0.5, 0.0, 0.0, 2.0, True)
BODY = b"LTS1" + struct.pack("<IIddd?", 7, 9, 100.0, 50.0, 0.4, False) + HAND + HAND
STATE = {"session": 7, "number": 9, "clock": 1.5, "echo": 2, "tip": [0, 0, 0.1], "trocar": [0, 0, 0]}
STATE |= {"mount": [1.5], "roll": 0, "jaw": 0.5, "moving": False}
JUNK = [None, True, "1", "abc", b"abc", [], {}, [1], [[1], 2, 3], [0, 0, math.nan]]
JUNK += [math.inf, math.nan, 10**400, -1, 0.5]


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def test_only_new_packets_of_this_session_are_accepted():
    async def scenario():
        talk = Conversation()
        session, _, clock, _ = talk.next_header()
        assert talk.accepts(Header(session, 5, 100.0, clock))
        for header in [
            (session, 5, 101.0, clock),
            (session, 4, 101.0, clock),
            (session + 1, 6, 101.0, clock),
            (session, 6, 101.0, clock + 1),
            (session, 6, 101.0, math.nan),
            (session, 6, math.inf, clock),
        ]:
            assert not talk.accepts(Header(*header))
        assert talk.next_header().echo == 100

    asyncio.run(scenario())


def test_any_datagram_is_a_sane_state_or_is_dropped():
    header, state = udp_masters.read_state(sealed(BODY))
    assert (header, state.hands[1]) == ((7, 9, 100, 50), ((0.1, 0.2, 0.3), 1, 0.5, True, (0, 0, 2)))
    dice, read = random.Random(0), 0
    for _ in range(3000):
        at, damage = dice.randrange(len(BODY)), dice.choice([b"\xff" * 8, b"\xf0\x7f", dice.randbytes(3)])
        body = BODY[:at] + damage + BODY[at + dice.choice([len(damage)] * 3 + [0, 50]) :]
        assert body == BODY or udp_masters.read_state(body + sealed(BODY)[-4:]) is None
        assert udp_masters.read_state(sealed(BODY)[:at]) is None
        if result := udp_masters.read_state(sealed(body)):
            read += 1
            for hand in result[1].hands:
                assert math.hypot(*hand.position, *hand.force, hand.roll, hand.grip, result[1].scale) < 1e4
    assert 100 < read < 2900


def test_any_event_is_a_sane_state_or_is_dropped():
    assert socketio_arm.read_state(STATE) == ((7, 9, 1.5, 2), ((0, 0, 0.1), ZERO, (1.5,), 2, 0, 0.5), False)
    for junk in JUNK:
        assert socketio_arm.read_state(junk) is None
        for field in STATE:
            assert socketio_arm.read_state({key: STATE[key] for key in STATE if key != field}) is None
            if result := socketio_arm.read_state({**STATE, field: junk}):
                tip, trocar, mount, *rest = result[1]
                assert math.isfinite(math.hypot(*tip, *trocar, *mount, *rest))


def test_a_contact_is_read_in_either_form():
    def xyz(*values):
        return dict(zip("xyz", values, strict=True))

    assert topics.read_contact({"depth": 0.002, "direction": xyz(0, 0, 5)}, 1) == (0.002, (0, 0, 5), 1)
    assert topics.read_contact({"vector": xyz(0, 0.003, 0.004)}, 1) == (0.005, (0, 0.003, 0.004), 1)
    assert topics.read_contact({"vector": xyz(0, 0, 0)}, 1).depth == 0
    for message in [
        {},
        {"depth": 0.002, "direction": xyz(0, 0, 0)},
        {"depth": math.nan, "direction": xyz(0, 0, 1)},
        {"depth": 0.002, "direction": xyz(0, math.inf, 1)},
        {"vector": xyz(0, 0, 2)},
    ]:
        assert topics.read_contact(message, 1) is None
