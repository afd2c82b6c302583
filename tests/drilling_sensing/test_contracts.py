"""One suite for each interface, run on the simulated device and on the driver with its emulator."""

import asyncio

import numpy as np
import pytest

from tests.drilling_sensing import contracts
from tests.drilling_sensing.support import EMULATED, SIMULATED, on_rig
from tests.drivers.support import until

pytestmark = pytest.mark.parametrize("twin", [SIMULATED, EMULATED])


def true_pose(world):
    world.advance()
    return world.pose


@pytest.mark.parametrize("contract", contracts.DRILL)
def test_drill(tmp_path, twin, contract):
    def where(rig):
        return (
            true_pose(rig.world)
            if twin == SIMULATED
            else [(axis.actual - axis.zero) / 2 for axis in rig.stage.axes.values()]
        )

    on_rig(tmp_path, lambda rig: contract(rig.drill, lambda: where(rig)), twin)


@pytest.mark.parametrize("name", ["spindle", "air"])
def test_switch(tmp_path, twin, name):
    def script(rig):
        return contracts.a_switch_holds_its_state_until_an_emergency_stop(
            getattr(rig, name), lambda: getattr(rig.world, f"{name}_is_on")
        )

    on_rig(tmp_path, script, twin)


def test_closing_switches_both_off(tmp_path, twin):
    async def script(rig):
        await rig.spindle.switch(True)
        await rig.air.switch(True)

    world = on_rig(tmp_path, script, twin).world
    assert (world.spindle_is_on, world.air_is_on) == (False, False)


def test_the_force_has_an_offset_until_it_is_zeroed(tmp_path, twin):
    async def script(rig):
        async def mean_force():
            began = asyncio.get_running_loop().time()
            await until(lambda: len(rig.force.since(began).times) >= 5)
            times, forces = rig.force.since(began)
            assert np.all(np.diff([began, *times]) > 0)
            return forces.mean(axis=0)

        assert abs((await mean_force())[2]) > 0.5
        await rig.force.zero()
        assert await mean_force() == pytest.approx([0, 0, 0], abs=0.05)

    on_rig(tmp_path, script, twin)
