"""Seeded property tests: each reply parser is fed split, merged and corrupted bytes."""

import random

import pytest

from labtree import Failure
from labtree.drivers.firmata.protocol import (
    Booted,
    Capabilities,
    Firmware,
    MessageParser,
    PinState,
    PortLevels,
)
from labtree.drivers.galil.replies import ReplyParser, whole_numbers

seeds = pytest.mark.parametrize("seed", range(5))
ROUNDS = 200


def galil_reply(dice):
    numbers = [dice.randint(-(2**31), 2**31 - 1) for _ in range(dice.randint(1, 12))]
    text = " ".join(f"{number: .4f}" for number in numbers)
    return dice.choice([(b":", ""), (b"?", None), (text.encode() + b"\r\n:", text.strip())])


def firmata_message(dice):
    pin, value, port = dice.randrange(128), dice.randrange(256), dice.randrange(16)
    return dice.choice(
        [
            (bytes([0x90 | port, value % 128, value // 128]), PortLevels(port, value)),
            (bytes([0xF0, 0x6E, pin, 4, value % 128, value // 128, 0xF7]), PinState(pin, 4, value)),
            (b"\xf0\x79\x02\x05A\x00b\x00\xf7", Firmware("Ab", (2, 5))),
            (b"\xf0\x6c\x7f\x01\x01\x04\x0e\x7f\xf7", Capabilities((frozenset(), frozenset({1, 4})))),
            (b"\xf9\x02\x05", Booted()),
        ]
    )


PROTOCOLS = pytest.mark.parametrize(
    ("parser", "make"), [(ReplyParser, galil_reply), (MessageParser, firmata_message)]
)


def stream_of(make, dice):
    encoded, meant = zip(*(make(dice) for _ in range(dice.randint(1, 10))), strict=True)
    return b"".join(encoded), list(meant)


def parse_in_pieces(parser, stream, dice):
    cuts = sorted(dice.choices(range(len(stream) + 1), k=dice.choice([0, 2, len(stream)])))
    pieces = [stream[start:end] for start, end in zip([0, *cuts], [*cuts, len(stream)], strict=True)]
    return [message for piece in pieces for message in parser.feed(piece)]


def corrupted(stream, dice):
    damaged = bytearray(stream)
    for _ in range(dice.randint(1, 4)):
        at = dice.randint(0, len(damaged))
        damaged[at : at + dice.randint(0, 2)] = dice.randbytes(dice.randint(0, 2))
    return bytes(damaged)


@seeds
@PROTOCOLS
def test_splitting_and_merging_change_nothing(seed, parser, make):
    dice = random.Random(seed)
    for _ in range(ROUNDS):
        stream, meant = stream_of(make, dice)
        assert parse_in_pieces(parser(), stream, dice) == meant


@seeds
@PROTOCOLS
def test_corruption_reaches_no_further_than_the_next_message(seed, parser, make):
    dice = random.Random(seed)
    for _ in range(ROUNDS):
        damaged = corrupted(stream_of(make, dice)[0], dice)
        sound, meant = stream_of(make, dice)
        parsed = parse_in_pieces(parser(), damaged + make(dice)[0] + sound, dice)
        assert parsed[-len(meant) :] == meant


@seeds
def test_unsolicited_text_may_come_anywhere_in_a_galil_reply(seed):
    dice = random.Random(seed)
    for _ in range(ROUNDS):
        stream, meant = stream_of(galil_reply, dice)
        at, text = dice.randint(0, len(stream)), bytes(byte | 0x80 for byte in b"a: b?\r\n")
        assert parse_in_pieces(ReplyParser(), stream[:at] + text + stream[at:], dice) == meant


@seeds
def test_damaged_numbers_are_a_failure_and_never_a_crash(seed):
    dice, refused = random.Random(seed), 0
    for _ in range(ROUNDS):
        try:
            numbers = whole_numbers(corrupted(b" 1.0000 -20.0000", dice).decode("latin-1"), 2)
        except Failure as failure:
            assert failure.code == "NO_REPLY"
            refused += 1
        else:
            assert [type(number) for number in numbers] == [int, int]
    assert refused > ROUNDS / 2


@pytest.mark.parametrize(
    "reply", ["", "1.0000", "1.0000 2.00", "1.0000 nan", "1.0000 2.5000", "1.0000 2.0000 3.0000"]
)
def test_numbers_cut_short_or_miscounted_are_refused(reply):
    with pytest.raises(Failure):
        whole_numbers(reply, 2)


def test_a_message_that_never_ends_does_not_fill_memory():
    with pytest.raises(Failure, match="does not end"):
        ReplyParser().feed(b"1" * 5000)
    parser = MessageParser()
    assert parser.feed(b"\xf0\x79" + b"\x01" * 5000 + b"\xf7\x90\x01\x00") == [PortLevels(0, 1)]
