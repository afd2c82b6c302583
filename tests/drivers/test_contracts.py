"""One suite for each interface, run on the simulated device and on the driver with its emulator."""

import asyncio

import pytest

from tests.drivers.support import EMULATED, SIMULATED, code_of, halt, on_rig, under_way, until

pytestmark = pytest.mark.parametrize("twin", [SIMULATED, EMULATED])

CRAWL = 10  # counts a second, so that a move lasts for as long as a test needs it to
ACTUATORS = {
    "gripper": "jaws",
    **{name: name for name in ("cutter", "squeezer", "collector", "slot_cleaner")},
}


def slow(twin):
    """Stretches a turn to minutes, while homing in place stays instant."""
    table = {"turntable.speed": 100} if twin == EMULATED else {"turntable.turn_time": 100}
    return {"world.speedup": 0.5, **table}


class TestStage:
    def test_it_moves_only_once_homed_and_only_the_given_axes(self, twin):
        async def script(rig):
            assert await code_of(rig.stage.move_to(x=1000)) == "NOT_HOMED"
            await rig.stage.home()
            assert rig.stage.position == (0, 0, 5000)
            await rig.stage.move_to(1000, 2000, 3000)
            await rig.stage.move_to(y=-500)
            await rig.stage.move_to()
            await rig.stage.reconnect()
            await rig.stage.move_to(x=1000)
            assert rig.stage.position == rig.machine.stage.position == (1000, -500, 3000)
            assert not rig.machine.stage.moving

        on_rig(script, twin)

    def test_a_target_beyond_its_travel_moves_nothing(self, twin):
        async def script(rig):
            await rig.stage.home()
            assert await code_of(rig.stage.move_to(x=500, z=-1)) == "LIMIT_SWITCH"
            assert rig.machine.stage.position == (0, 0, 5000)
            await rig.stage.move_to(30_000, -10_000, 0)

        on_rig(script, twin)

    def test_homing_raises_z_before_the_others_move(self, twin):
        async def script(rig):
            await rig.stage.home()
            await rig.stage.move_to(3000, 3000, 0)
            drive, legs = rig.machine.stage, []
            drive.on_start = lambda: legs.append(drive.target)
            await rig.stage.home()
            assert legs == [(3000, 3000, 5000), (0, 0, 5000)]

        on_rig(script, twin)

    def test_a_halt_returns_at_rest_and_the_position_is_true(self, twin):
        async def script(rig):
            await rig.stage.home()
            move = await under_way(rig.stage.move_to(x=30_000, speed=CRAWL), rig.machine.stage)
            assert await code_of(rig.stage.move_to(y=1)) == "COMMAND_REFUSED"
            await halt(move)
            assert not rig.machine.stage.moving
            assert rig.stage.position == pytest.approx(rig.machine.stage.position, abs=1)
            assert rig.stage.position.x < 30_000
            await rig.stage.move_to(x=100)

        on_rig(script, twin)

    def test_an_emergency_stop_ends_the_move_and_refuses_the_next(self, twin):
        async def script(rig):
            await rig.stage.home()
            move = await under_way(rig.stage.move_to(x=30_000, speed=CRAWL), rig.machine.stage)
            rig.stage.emergency_stop()
            await until(lambda: rig.machine.stage.position == rig.machine.stage.target)
            await halt_or_refusal(move)
            assert rig.machine.stage.position[0] < 30_000
            assert (
                await code_of(rig.stage.move_to(x=0)) == await code_of(rig.stage.home()) == "COMMAND_REFUSED"
            )

        on_rig(script, twin)


class TestTurntable:
    def test_it_turns_one_way_to_absolute_slots(self, twin):
        async def script(rig):
            assert rig.turntable.slots == 72
            assert await code_of(rig.turntable.turn_to(1)) == "NOT_HOMED"
            await rig.turntable.home()
            for slot, position in [(1, 1), (1, 1), (71, 71), (0, 72), (3, 75)]:
                await rig.turntable.turn_to(slot)
                assert rig.machine.table.position == position
            await rig.turntable.home()
            await rig.turntable.turn_to(2)
            assert rig.machine.table.position == 146
            assert rig.machine.table_is_indexed

        on_rig(script, twin)

    def test_a_halted_turn_ends_at_rest_between_slots(self, twin):
        async def script(rig):
            await rig.turntable.home()
            turn = await under_way(rig.turntable.turn_to(1), rig.machine.table)
            assert await code_of(rig.turntable.turn_to(2)) == "COMMAND_REFUSED"
            await halt(turn)
            assert not rig.machine.table.moving
            assert rig.machine.table.position < 1
            turn = await under_way(rig.turntable.turn_to(1), rig.machine.table)
            assert rig.machine.table.target == 1
            rig.turntable.emergency_stop()
            await halt_or_refusal(turn)
            assert await code_of(rig.turntable.turn_to(1)) == "COMMAND_REFUSED"
            assert rig.machine.table.target < 1

        on_rig(script, twin, slow(twin))


class TestActuator:
    @pytest.mark.parametrize("name", ACTUATORS)
    def test_a_stroke_returns_at_its_end_and_may_be_repeated(self, twin, name):
        async def script(rig):
            tool, drive = getattr(rig, name), getattr(rig.machine, ACTUATORS[name])
            for stroke, end in [(tool.retract, 0), (tool.engage, 1), (tool.engage, 1), (tool.retract, 0)]:
                await stroke()
                assert (drive.position, drive.moving) == (end, False)

        on_rig(script, twin)

    def test_a_halt_returns_at_rest_short_of_the_end(self, twin):
        async def script(rig):
            stroke = await under_way(rig.squeezer.engage(), rig.machine.squeezer)
            assert await code_of(rig.squeezer.retract()) == "COMMAND_REFUSED"
            await halt(stroke)
            assert not rig.machine.squeezer.moving
            assert rig.machine.squeezer.position < 1

        on_rig(script, twin, {"world.speedup": 0.1})

    def test_an_emergency_stop_leaves_it_where_it_is(self, twin):
        async def script(rig):
            stroke = await under_way(rig.squeezer.engage(), rig.machine.squeezer)
            rig.squeezer.emergency_stop()
            await until(lambda: rig.machine.squeezer.target < 1)
            await halt_or_refusal(stroke)
            assert await code_of(rig.squeezer.retract()) == "COMMAND_REFUSED"

        assert 0 < on_rig(script, twin, {"world.speedup": 0.1}).machine.squeezer.target < 1

    def test_an_obstruction_has_its_own_code(self, twin):
        async def script(rig):
            assert await code_of(rig.cutter.engage()) == "OBSTRUCTED"
            await rig.cutter.retract()
            assert rig.machine.cutter.position == 0

        on_rig(
            script, twin, {"world.obstructed": 1, **({"cutter.stroke_time": 0.5} if twin == EMULATED else {})}
        )


class TestWasher:
    def test_a_wash_has_its_effect_by_the_time_it_returns(self, twin):
        async def script(rig):
            await rig.stage.home()
            await rig.stage.move_to(*rig.workcell.washer)
            rig.world.dissection.head_on_jaws = True
            await rig.gripper_cleaner.wash()
            assert not rig.world.dissection.head_on_jaws
            rig.gripper_cleaner.emergency_stop()
            assert await code_of(rig.gripper_cleaner.wash()) == "COMMAND_REFUSED"

        on_rig(script, twin)

    def test_a_halt_does_not_wait_out_the_wash(self, twin):
        async def script(rig):
            wash = asyncio.ensure_future(rig.gripper_cleaner.wash())
            await asyncio.sleep(0)
            await halt(wash)

        on_rig(script, twin, {"gripper_cleaner.wash_time": "100h"})


async def halt_or_refusal(task):
    """The engine cancels a motion right after an emergency stop, which the motion may have noticed first."""
    task.cancel()
    (outcome,) = await asyncio.gather(task, return_exceptions=True)
    assert isinstance(outcome, asyncio.CancelledError) or outcome.code == "COMMAND_REFUSED"
