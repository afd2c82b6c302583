"""The Firmata tools meet each fault of their emulator."""

import asyncio
import threading

import pytest

from labtree import Failure
from labtree.drivers.firmata import FirmataActuator, FirmataBoard
from tests.drivers.support import code_of, failure_of, halt, on_rig, under_way, until

SERVO, OUTPUT = 4, 1
SLOW = {"world.speedup": 0.1}
ENDLESS_WASH = {"gripper_cleaner.wash_time": "1h"}


async def washing(rig):
    wash = asyncio.ensure_future(rig.gripper_cleaner.wash())
    await until(lambda: rig.arduino_emulator.states[9] == 1)
    return wash


def test_opening_sets_every_output_safe_and_moves_no_retracted_tool():
    async def script(rig):
        board = rig.arduino_emulator
        assert [(board.modes[pin], board.states[pin]) for pin in range(2, 10)] == [(SERVO, 20)] * 5 + [
            (OUTPUT, 0)
        ] * 3
        assert board.motions == 0

    on_rig(script)


def test_closing_retracts_a_tool_and_waits_for_it():
    async def script(rig):
        await rig.squeezer.engage()

    rig = on_rig(script)
    assert (rig.machine.squeezer.position, rig.world.metrics()["violations"]) == (0, 0)


def test_a_halt_goes_to_the_safe_state():
    async def script(rig):
        await halt(await under_way(rig.squeezer.engage(), rig.machine.squeezer))
        assert rig.machine.squeezer.position == 0
        await halt(await washing(rig))
        assert rig.arduino_emulator.states[9] == 0

    on_rig(script, options=SLOW | ENDLESS_WASH)


def test_tools_work_at_once_over_a_line_that_splits_every_answer():
    async def script(rig):
        rig.arduino_emulator.inject("split")
        await asyncio.gather(
            rig.gripper.engage(), rig.cutter.engage(), rig.collector.wash(), rig.squeezer.engage()
        )
        assert rig.machine.jaws.position == rig.machine.cutter.position == rig.machine.squeezer.position == 1

    on_rig(script)


@pytest.mark.parametrize(("fault", "code"), [("jam", "STALLED"), ("obstruct", "OBSTRUCTED")])
def test_the_switches_tell_a_dead_tool_from_a_blocked_one(fault, code):
    async def script(rig):
        rig.arduino_emulator.plan(fault)
        assert await code_of(rig.cutter.engage()) == code

    on_rig(script, options={"cutter.stroke_time": 0.3})


def test_a_shorted_switch_does_not_pass_for_a_raised_tool():
    async def script(rig):
        await rig.cutter.engage()
        rig.arduino_emulator.switches[24] = lambda: True
        rig.arduino_emulator.plan("jam")
        assert await code_of(rig.cutter.retract()) == "STALLED"

    with pytest.raises(Failure, match="did not retract"):  # closing tries again, and tells of it too
        on_rig(script, options={"cutter.stroke_time": 0.3})


def test_a_solenoid_without_switches_is_timed():
    async def script(rig):
        solenoid = FirmataActuator(rig.arduino, pin=40, stroke_time=0.05)
        await solenoid.open()
        clock = asyncio.get_running_loop().time
        started = clock()
        await solenoid.engage()
        assert clock() - started >= 0.05
        assert rig.arduino_emulator.states[40] == 1
        await solenoid.close()
        assert rig.arduino_emulator.states[40] == 0

    on_rig(script)


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ("drop", "CONNECTION_LOST"),
        ("reset", "CONNECTION_LOST"),
        ("silence", "NO_REPLY"),
        ("late", "NO_REPLY"),
    ],
)
def test_a_broken_link_stays_broken_until_reconnecting_makes_all_safe(fault, code):
    async def script(rig):
        await rig.squeezer.engage()
        rig.arduino._session._timeout = 0.1 if code == "NO_REPLY" else 20
        rig.arduino_emulator.inject(fault)
        assert await code_of(rig.gripper.engage()) == await code_of(rig.squeezer.retract()) == code
        for line in rig.arduino_emulator.lines:
            line.heal()
        await asyncio.gather(rig.gripper.reconnect(), rig.squeezer.reconnect())
        assert rig.arduino.session == 2
        await until(lambda: rig.machine.squeezer.position == rig.machine.jaws.position == 0)
        await rig.gripper.engage()

    on_rig(script, options={"arduino_emulator.outage": "1h"})


def test_the_answer_to_a_halted_caller_is_not_taken_for_the_next():
    async def script(rig):
        rig.arduino_emulator.inject("late")
        await halt(await washing(rig))
        await rig.gripper.engage()

    on_rig(script, options={"arduino_emulator.outage": 0.1, **ENDLESS_WASH})


def test_a_stroke_that_a_reconnection_undid_does_not_succeed():
    async def script(rig):
        solenoid = FirmataActuator(rig.arduino, pin=40, stroke_time=0.01)
        await solenoid.open()
        stroke = asyncio.ensure_future(solenoid.engage())
        await asyncio.sleep(0)
        rig.arduino.session += 1
        assert await code_of(stroke) == "CONNECTION_LOST"
        await until(lambda: rig.arduino_emulator.states[40] == 0)

    on_rig(script)


def test_closing_shuts_a_valve_that_a_lost_link_left_open():
    async def script(rig):
        wash = await washing(rig)
        rig.arduino_emulator.inject("drop")
        wash.cancel()
        await failure_of(wash)
        assert rig.arduino_emulator.states[9] == 1

    assert on_rig(script, options=ENDLESS_WASH).arduino_emulator.states[9] == 0


def test_an_emergency_stop_switches_off_while_answers_are_held_back():
    async def script(rig):
        board, wash = rig.arduino_emulator, await washing(rig)
        board.inject("late")
        stopper = threading.Thread(target=rig.arduino.emergency_stop)
        stopper.start()
        await until(lambda: board.modes[2:10] == [OUTPUT] * 8 and board.states[2:10] == [0] * 8)
        stopper.join()
        await halt(wash)

    on_rig(script, options={"arduino_emulator.outage": "1h", **ENDLESS_WASH})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cutter.pin": 2}, "pin 2 of the board is used twice"),
        ({"cutter.pin": 99}, "the board has no pin 99"),
        ({"cutter.angles": [5, 5]}, "must differ"),
        ({"cutter.retracted_switch": 50, "cutter.stroke_time": 0.05}, "did not retract"),
    ],
)
def test_a_wrong_rig_does_not_open(options, words):
    with pytest.raises((Failure, ValueError), match=words):
        on_rig(None, options=options)


def test_a_port_in_use_an_old_firmware_and_a_mute_board_are_explained():
    async def script(rig):
        emulator = rig.arduino_emulator
        assert "another program" in (await failure_of(FirmataBoard(emulator.address).open())).message
        await rig.arduino.close()
        emulator.version = (2, 3)
        assert (
            "2.5 or later" in (await failure_of(FirmataBoard(emulator.address, boot_time=20).open())).message
        )
        emulator.inject("silence")
        assert (
            "Flash StandardFirmata"
            in (await failure_of(FirmataBoard(emulator.address, boot_time=0).open())).message
        )

    on_rig(script, options={"arduino_emulator.outage": "1h"})
