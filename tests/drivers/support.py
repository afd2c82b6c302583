"""Runs a script against the devices of a shipped rig, opened as a run would open them."""

import asyncio
import threading
import time
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest

from labtree import Failure
from labtree.language.loader import load_workflow

EMULATED, SIMULATED = "mosquito-emulated", "mosquito-sim"

# Deadlines that no busy machine reaches. Tests of a deadline shorten that one alone.
PATIENT = {
    "galil.timeout": 20,
    "galil.stop_time": 20,
    "galil.poll": 0.002,
    "arduino.timeout": 20,
    "arduino.boot_time": 20,
    "arduino.poll": 0.002,
    **{f"{tool}.stroke_time": 20 for tool in ("gripper", "cutter", "squeezer", "collector", "slot_cleaner")},
}
FAST = {"world.speedup": 100}


def on_rig(script, rig=EMULATED, options=()):
    """Returns the devices once they have closed, and checks that they left no thread."""
    settings = {**FAST, **(PATIENT if rig == EMULATED else {}), **dict(options)}
    specs = load_workflow("mosquito", rig, settings=settings).rig.devices
    context = SimpleNamespace(seed=0, log=lambda text: None, emit=lambda channel, value: None)
    devices = {}

    async def main():
        async with AsyncExitStack() as closers:
            for name, spec in specs.items():
                earlier = {option: devices[other] for option, other in spec.uses.items()}
                contexts = dict.fromkeys(spec.signature.contexts, context)
                devices[name] = spec.driver(**spec.options, **earlier, **contexts)
                await devices[name].open()
                closers.push_async_callback(devices[name].close)
            await script(SimpleNamespace(**devices, machine=devices["world"].machine))

    threads = set(threading.enumerate())
    asyncio.run(main())
    for thread in set(threading.enumerate()) - threads:
        thread.join(20)
        assert not thread.is_alive()
    return SimpleNamespace(**devices, machine=devices["world"].machine)


async def until(condition):
    ends = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < ends
        await asyncio.sleep(0.001)


async def failure_of(call):
    with pytest.raises(Failure) as caught:
        await call
    return caught.value


async def code_of(call):
    return (await failure_of(call)).code


async def under_way(motion, drive):
    """Starts a motion, and returns its task once the world's part has left its place."""
    origin, task = drive.position, asyncio.ensure_future(motion)
    await until(lambda: task.done() or drive.position != origin)
    assert not task.done(), task.result()
    return task


async def halt(task):
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
