import asyncio

import pytest

from labtree.drivers.pacing import Pacing
from labtree.engine.clock import VirtualLoop


def rounds(work):
    """The `elapsed` of each round, whose body takes the seconds in `work`."""

    async def loop():
        seen = []
        async for elapsed in Pacing(0.1):
            seen.append(elapsed)
            if len(seen) > len(work):
                break
            await asyncio.sleep(work[len(seen) - 1])
        return seen

    virtual = VirtualLoop(speed=None, on_stall=pytest.fail)
    try:
        return virtual.run_until_complete(loop())
    finally:
        virtual.close()


def test_the_time_that_a_round_takes_does_not_shift_the_beat():
    assert rounds([0.03, 0.09, 0]) == pytest.approx([0.1] * 4)


def test_missed_rounds_are_not_made_up_for():
    assert rounds([0.35, 0, 0]) == pytest.approx([0.1, 0.35, 0.1, 0.1])
