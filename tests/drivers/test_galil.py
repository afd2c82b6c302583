"""The Galil driver meets each fault of its emulator, over both transports."""

import asyncio
import sys
import threading
from contextlib import suppress

import pytest

from labtree import Failure
from labtree.drivers.galil import Axis, Galil
from tests.drivers import gclib_stand_in
from tests.drivers.support import code_of, failure_of, halt, on_rig, under_way, until

CRAWL = 10


@pytest.fixture(params=["tcp", "gclib"])
def homed(request, monkeypatch):
    """Runs a script on the emulated rig, once the stage and the table are homed."""
    monkeypatch.setitem(sys.modules, "gclib", gclib_stand_in)

    def run(script, options=()):
        async def prepared(rig):
            rig.emulator, rig.x = rig.galil_emulator, rig.galil_emulator.axes["A"]
            await rig.stage.home()
            await rig.turntable.home()
            await script(rig)

        rig = on_rig(prepared, options={"galil.transport": request.param, **dict(options)})
        assert rig.galil_emulator.metrics()["axes_left_moving"] == 0
        assert not {"BG", "ST", "SH"} & {command.strip() for command in rig.galil_emulator.commands}
        return rig

    return run


async def shorten_deadline(rig):
    """For the present connection alone, so that a busy machine cannot fail the next one."""
    transport = rig.galil._connection._transport
    transport.timeout = 0.2
    if hasattr(transport, "_main"):
        transport._main.GTimeout(200)
        transport._spare.GTimeout(200)
    with suppress(Failure):
        await rig.galil.read("0")  # so that no command is left waiting under the old deadline


def crawl(rig):
    return under_way(rig.stage.move_to(x=30_000, speed=CRAWL), rig.machine.stage)


@pytest.mark.parametrize("fault", ["split", "chatter"])
def test_untidy_replies_do_no_harm(homed, fault):
    async def script(rig):
        rig.emulator.plan(fault)
        await rig.stage.move_to(1234, -567, 3000)
        assert rig.stage.position == (1234, -567, 3000)
        assert rig.emulator.injected == [fault]

    homed(script)


@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [
        ("limit", "LIMIT_SWITCH", "x (axis A) met its forward limit"),
        ("jam", "FOLLOWING_ERROR", "x (axis A) fell behind"),
        ("refuse", "COMMAND_REFUSED", "5 Input buffer full"),
    ],
)
def test_a_fault_has_its_code_and_the_stage_can_back_away(homed, fault, code, words):
    async def script(rig):
        rig.emulator.plan(fault)
        failure = await failure_of(rig.stage.move_to(20_000, 5000))
        assert failure.code == code
        assert words in failure.message
        assert not rig.machine.stage.moving
        assert rig.stage.position == rig.machine.stage.position
        await rig.stage.move_to(0, 0)

    homed(script)


def test_a_pressed_limit_switch_blocks_the_start(homed):
    async def script(rig):
        rig.x.switches = (-200, -1)
        assert await code_of(rig.stage.move_to(x=100)) == "LIMIT_SWITCH"

    homed(script)


@pytest.mark.parametrize("distance", [100, 20_000])
def test_a_jam_is_found_even_if_the_controller_calls_the_move_done(homed, distance, monkeypatch):
    monkeypatch.setattr("labtree.drivers.galil.axes.SETTLING_TIME", 0.05)

    async def script(rig):
        rig.emulator.plan("jam")
        assert await code_of(rig.stage.move_to(x=distance)) == "FOLLOWING_ERROR"
        assert rig.x.motor_on
        assert rig.x.commanded == rig.x.actual, "it no longer pushes"

    homed(script, {"stage.x": {"axis": "A", "off_on_error": False}})


def test_a_stop_from_elsewhere_is_no_arrival(homed):
    async def script(rig):
        move = await crawl(rig)
        rig.x.brake()
        assert await code_of(move) == "FAILED_ROBOT_MOVE"

    homed(script)


def test_an_abort_input_that_is_active_between_moves_is_noticed(homed):
    async def script(rig):
        rig.emulator.inject("abort")
        assert "abort input" in (await failure_of(rig.stage.home())).message
        assert not rig.x.motor_on

    homed(script)


def test_after_the_abort_input_not_even_homing_starts(homed):
    async def script(rig):
        rig.emulator.plan("abort")
        assert await code_of(rig.turntable.turn_to(9)) == "FAILED_TABLE_MOVE"
        rig.emulator.interpreter.abort_input = False
        await rig.stage.reconnect()
        assert "abort input" in (await failure_of(rig.stage.home())).message

    homed(script)


@pytest.mark.parametrize(
    ("fault", "code"), [("drop", "CONNECTION_LOST"), ("silence", "NO_REPLY"), ("late", "NO_REPLY")]
)
def test_a_broken_link_needs_reconnecting_and_homing(homed, fault, code):
    async def script(rig):
        move = await crawl(rig)
        if code == "NO_REPLY":
            await shorten_deadline(rig)
        rig.emulator.inject(fault)
        assert await code_of(move) == await code_of(rig.turntable.turn_to(1)) == code
        await rig.turntable.reconnect()
        assert not rig.x.moving
        assert await code_of(rig.stage.move_to(x=0)) == await code_of(rig.turntable.turn_to(1)) == "NOT_HOMED"
        await rig.stage.home()
        await rig.stage.move_to(x=77)
        assert rig.machine.stage.position == (77, 0, 5000)

    homed(script, {"galil_emulator.outage": "1h"})


def test_a_late_reply_is_not_taken_for_the_next(homed):
    async def script(rig):
        await shorten_deadline(rig)
        rig.emulator.inject("late")
        assert await code_of(rig.galil.read("111")) == "NO_REPLY"
        for line in rig.emulator.lines:
            line.heal()
        assert await code_of(rig.galil.read("222")) == "NO_REPLY"
        await rig.galil.reconnect()
        assert await rig.galil.read("333") == [333]

    homed(script, {"galil_emulator.outage": "1h"})


def test_the_reply_to_a_halted_caller_is_not_taken_for_the_next(homed):
    async def script(rig):
        rig.emulator.inject("late")
        first = asyncio.ensure_future(rig.galil.read("111"))
        await until(lambda: "MG 111" in rig.emulator.commands)
        first.cancel()
        assert await rig.galil.read("222") == [222]

    homed(script, {"galil_emulator.outage": 0.1})


def test_a_halt_stops_only_its_own_axes(homed):
    async def script(rig):
        turn = await under_way(rig.turntable.turn_to(70), rig.machine.table)
        await halt(await crawl(rig))
        assert (rig.x.moving, rig.emulator.axes["D"].moving) == (False, True)
        await halt(turn)

    homed(script, {"turntable.speed": 10})


def test_a_halt_at_any_step_of_a_move_ends_at_rest(homed):
    async def script(rig):
        for step in range(12):
            rig.emulator.commands.clear()
            move = asyncio.ensure_future(rig.stage.move_to(30_000, 10_000, speed=CRAWL))
            while len(rig.emulator.commands) < step:
                await asyncio.sleep(0)
            await halt(move)
            assert await rig.galil.read("_BGA", "_BGB") == [0, 0]

    homed(script)


def test_a_halt_that_cannot_be_confirmed_says_so(homed):
    async def script(rig):
        move = await crawl(rig)
        rig.emulator.inject("drop")
        move.cancel()
        assert await code_of(move) == "CONNECTION_LOST"
        assert rig.x.moving, "it is left to `close`, which stops it over a new connection"

    homed(script)


@pytest.mark.parametrize("fault", ["late", "silence"])
def test_an_emergency_stop_aborts_while_a_command_waits(homed, fault):
    async def script(rig):
        await rig.galil.set_output(3, True)
        move = await crawl(rig)
        rig.emulator.inject(fault)
        heard = len(rig.emulator.commands)
        if fault == "late":  # else a reply that was already out could set off a ramped stop first
            await until(lambda: len(rig.emulator.commands) > heard)
        stopper = threading.Thread(target=rig.stage.emergency_stop)
        stopper.start()
        await until(lambda: not rig.x.moving and not rig.emulator.interpreter.outputs)
        assert rig.x.stop_code == 7
        assert not move.done()
        stopper.join()
        rig.emulator.hang_up()
        await failure_of(move)

    homed(script, {"galil_emulator.outage": "1h"})


def test_closing_tells_of_axes_that_it_could_not_stop(homed):
    async def script(rig):
        rig.emulator.plan("unplug")
        assert await code_of(rig.stage.move_to(x=30_000, speed=CRAWL)) == "CONNECTION_LOST"
        assert await code_of(rig.stage.reconnect()) == "CONNECTION_LOST"

    with pytest.raises(Failure, match="axis A may still be running"):
        homed(script)


def test_outputs_are_confirmed_and_go_off_on_closing(homed):
    async def script(rig):
        await rig.galil.set_output(1, True)
        await rig.galil.set_output(2, True)
        await rig.galil.set_output(1, False)
        assert await code_of(rig.galil.set_output(9, True)) == "COMMAND_REFUSED"
        assert rig.emulator.interpreter.outputs == {2}
        rig.emulator.interpreter.inputs.add(4)
        assert [await rig.galil.read_input(number) for number in (3, 4)] == [False, True]

    assert homed(script).galil_emulator.interpreter.outputs == set()


def test_the_controller_gets_the_soft_limits_and_a_straight_path(homed):
    async def script(rig):
        await rig.stage.move_to(x=4000, y=3000)
        x, y, z, _ = (axis.settings for axis in rig.emulator.axes.values())
        assert (x["SP"], y["SP"]) == (9600, 7200)
        assert x["AC"] / y["AC"] == pytest.approx(4 / 3, rel=0.01)
        assert (z["BL"], z["FL"]) == (-10, 5010)

    homed(script)


def test_it_connects_to_a_controller_that_echoes_and_prints():
    async def script(rig):
        emulator = rig.galil_emulator
        emulator.interpreter.echoes, emulator.interpreter.marks_unsolicited = True, False
        connected = emulator.connected
        emulator.connected = lambda line: line.send(b"t: 5? a:") or connected(line)
        emulator.inject("drop")
        await rig.galil.reconnect()
        assert await rig.galil.read("7") == [7]

    on_rig(script)


def test_a_missing_gclib_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gclib", None)
    with pytest.raises(Failure, match="gclib is not installed"):
        on_rig(None, options={"galil.transport": "gclib"})


@pytest.mark.parametrize("address", [":23", "bench:", "bench:port", "bench:70000"])
def test_a_malformed_address_is_refused_before_connecting(address):
    with pytest.raises(ValueError, match="HOST or HOST:PORT"):
        Galil(address)


def test_contradictory_axes_are_refused():
    with pytest.raises(ValueError, match="within travel"):
        Axis("A", travel=(10, 20))
    with pytest.raises(ValueError, match="axis A of the controller is used twice"):
        on_rig(None, options={"turntable.rotor": {"axis": "A"}})
