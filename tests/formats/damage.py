"""Seeded damage to bytes and to JSON data. FUZZ_SEEDS=200 in the environment makes a longer run."""

import copy
import math
import os
import random

import pytest

ODD_VALUES = [
    *(None, True, False, 0, -1, 1, 7, 0.5, -1e-300, 1e17, 1e308, -1e308, 2**64, 10**400, math.inf, math.nan),
    *("", " ", "1", "\0", "é\ud800", "a\nb", "\x1b[2J", "<b>", "../x", "x" * 300),
    *([], [[]], [None], [0, 0], ["a"], {}, {"": None}, {"a": {}}),
]


@pytest.fixture(params=range(int(os.environ.get("FUZZ_SEEDS", 1))))
def chance(request):
    return random.Random(request.param)


def with_bytes_changed(data, chance):
    """As a failing disk, an interrupted copy or a slip in an editor would leave it."""
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 1, 2, 8])):
        if not data:
            break
        at, size = chance.randrange(len(data)), chance.choice([1, 1, 4, 8, 64, 512])
        match chance.randrange(8):
            case 0 | 1 | 2:
                data[at] ^= 1 << chance.randrange(8)
            case 3:
                del data[at:]
            case 4:
                del data[at : at + size]
            case 5:
                data[at : at + size] = chance.choice([b"\0", b"\xff"]) * size
            case 6:
                data[at:at] = data[chance.randrange(len(data)) :][:size]
            case 7:
                data[at:at] = chance.choice([b"[", b"9", b'"', b"-"]) * chance.choice([1, 5000])
    return bytes(data)


def places(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from places(data[key])


def with_value_changed(data, chance, more_values=()):
    """One part is dropped, or gives way to an odd value or to another part."""
    data = copy.deepcopy(data)
    (owner, key), (other, other_key) = chance.choices(list(places(data)), k=2)
    if chance.random() < 0.1:
        del owner[key]
    else:
        is_odd = chance.random() < 0.8
        owner[key] = copy.deepcopy(chance.choice([*ODD_VALUES, *more_values]) if is_odd else other[other_key])
    return data
