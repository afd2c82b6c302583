"""Opening, stopping and closing."""

import os
import threading

import pytest

import labtree
from labtree import Context, Device, action
from labtree.drivers.galil import Galil


def rig(a="", b="", c=""):
    options = {"a": a, "b": b, "c": c}
    return "{" + ", ".join(f"{id}: {{driver: Tool, id: {id}, {more}}}" for id, more in options.items()) + "}"


def test_devices_open_in_order_close_in_reverse_and_their_metrics_add_up(bench):
    result = bench.play("tree: {inline: {id: x, results: [bug]}}", rig())
    assert bench.order == "a open, b open, c open, x bug, c close, b close, a close"
    assert result.metrics == {"tools": 3}


def test_a_device_that_does_not_open_is_bad_input(bench):
    with pytest.raises(
        labtree.TreeError, match=r"rig.yaml:2:\d+: the device 'b' did not open: OSError: b cannot"
    ):
        bench.play("tree: {step: never}", rig(b="trouble: [open]"))
    assert bench.order == "a open, b open, a close"


@pytest.mark.parametrize("trouble", ["trouble: [close]", "slow: {close: 1000}"])
def test_a_device_that_does_not_close_keeps_no_other_from_it(bench, trouble):
    result = bench.play("tree: succeed", rig(b=trouble))
    assert (result.status, result.failure.code, result.failure.path) == ("failure", "CLOSE_FAILED", "b")
    assert bench.order.endswith("a close")


def test_a_cancel_while_opening_closes_what_was_begun(bench):
    class Impatient(Device):
        simulated = True

        async def open(self):
            bench.run._runtime.scheduler.loop.call_later(1, bench.run.cancel)

    devices = "{i: {driver: Impatient}, " + rig(b="slow: {open: 5}")[1:]
    result = bench.play("tree: {step: never, always: {step: never}}", devices, [Impatient])
    assert (result.status, bench.trace) == ("cancelled", "0 a open, 1 b close, 1 a close")


def test_a_cancel_before_the_start_touches_nothing(bench):
    run = bench.load("tree: {step: never}", rig())
    run.cancel()
    assert (run.run().exit_code, bench.order) == (130, "")


def test_a_failed_clean_up_causes_an_emergency_stop_after_all_other_clean_up(bench):
    text = "tree: {sequence: [{succeed: {}, always: {inline: {id: x, results: [JAM]}}}], always: {step: y}}"
    bench.play(text, "{a: {driver: Tool, id: a}}")
    assert bench.trace == "0 a open, 0 x JAM, 0 y start, 1 y ok, 1 a stop, 1 a close"


def test_an_emergency_stop_halts_clean_up_too(bench):
    text = """
        tree:
          - operator: {script: {2: emergency_stop}}
          - {step: x, always: [step: {id: y, takes: 5}, step: never]}
    """
    result = bench.play(text, "{a: {driver: Tool, id: a}}")
    assert (result.failure.code, result.exit_code) == ("EMERGENCY_STOP", 1)
    assert bench.trace == "0 a open, 0 x start, 1 x ok, 1 y start, 2 a stop, 2 y halt, 2 a close"


def test_an_emergency_stop_that_raises_keeps_no_other_device_from_it(bench):
    result = bench.play("tree: [operator: {script: {1: emergency_stop}}, wait: 9]", rig(a="trouble: [stop]"))
    assert "a stop, b stop, c stop" in bench.order
    assert [other.path for other in result.other_failures] == ["a"]


def test_an_emergency_stop_that_hangs_keeps_no_other_device_from_it(bench):
    reached = threading.Event()

    class Hanging(Device):
        simulated = True

        def emergency_stop(self):
            bench.note(f"waited {reached.wait(30)}")

    class Last(Device):
        simulated = True

        def emergency_stop(self):
            reached.set()

    text = "tree: [operator: {script: {1: emergency_stop}}, wait: 9]"
    bench.play(text, "{a: {driver: Hanging}, b: {driver: Last}}", [Hanging, Last])
    assert bench.order == "waited True"


def test_an_emergency_stop_reaches_the_devices_while_a_leaf_blocks_the_loop(bench):
    stopped = threading.Event()

    class Drill(Device):
        def emergency_stop(self):
            stopped.set()

    @action
    def stuck():
        threading.Thread(target=bench.run.emergency_stop).start()
        bench.note(f"waited {stopped.wait(30)}")

    bench.play("tree: [stuck, inline: never]", "{d: {driver: Drill}}", [Drill, stuck], "wall")
    assert bench.order == "waited True"


def test_devices_are_given_by_type_by_name_and_to_later_devices(bench):
    class Bus(Device):
        simulated = True

    class Pump(Device):
        simulated = True

        def __init__(self, bus: Bus, context: Context):
            self.bus, self.seed = bus, context.seed

    @action
    def seed_of(left: Pump, bus: Bus):
        assert left.bus is bus
        return left.seed

    def seeds(seed):
        text = "vars: {a: 0, b: 0, p: right}\ntree: [{seed_of: {}, save: a}, {seed_of: {left: $p}, save: b}]"
        devices = "{bus: {driver: Bus}, left: {driver: Pump}, right: {driver: Pump}}"
        values = bench.play(text, devices, [Bus, Pump, seed_of], seed=seed).vars
        return values["a"], values["b"]

    assert seeds(1) == seeds(1)
    assert len({*seeds(1), *seeds(2)}) == 4


def test_an_emergency_stop_from_another_thread_comes_before_closing(bench):
    @action
    def alarm():
        threading.Thread(target=bench.run.emergency_stop).start()

    for _ in range(30):
        bench.notes.clear()
        bench.play("tree: [alarm, wait: 60]", "{a: {driver: Tool, id: a}}", [alarm], "wall")
        assert bench.order == "a open, a stop, a close"


class Serial(Device):
    def __init__(self, port: str = "", speed: int = 1):
        pass


class UnpluggedGalil(Galil):
    async def open(self):
        pass


GALIL = "driver: UnpluggedGalil"


class Network(Device):
    shared = True


@pytest.mark.parametrize(
    ("first", "second", "is_refused"),
    [
        ("{driver: Serial, port: $/a}", "{driver: Serial, port: $/../here/a, speed: 2}", True),
        ("{driver: Serial}", "{driver: Serial}", True),
        ("{driver: Serial, port: $/a}", "{driver: Serial, port: $/b}", False),
        (f"{{{GALIL}, address: LOCALHOST}}", f"{{{GALIL}, address: 'localhost:23'}}", True),
        (f"{{{GALIL}, address: localhost}}", f"{{{GALIL}, address: 'localhost:24'}}", False),
        ("{driver: Network}", "{driver: Network}", False),
    ],
)
def test_a_second_run_cannot_take_a_device_that_one_holds(bench, first, second, is_refused):
    def play(tree, device, *leaves):
        devices = f"{{d: {device}}}".replace("$", str(bench.folder / "here"))
        return bench.play(f"tree: {tree}", devices, [Serial, Network, UnpluggedGalil, *leaves], "wall")

    @action(blocking=True)
    def run_another():
        try:
            play("succeed", second)
        except labtree.TreeError as error:
            return str(error)

    refusal = play("{run_another: {}, save: x}\nvars: {x: 0}", first, run_another).vars["x"]
    assert (f"'d' is in use by another run (process {os.getpid()})" in str(refusal)) == is_refused
    assert play("succeed", second).status == "success"
