"""Ways to run the mosquito line and look at what happened."""

import asyncio
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import yaml

import labtree
from labtree import Device, action
from labtree.events import Telemetry

RIGS = Path(labtree.__file__).parent / "config"
TREES = ["mosquito-paper", "mosquito"]

FAULTLESS = {
    "world.pick_works": 1,
    "world.place_works": 1,
    "world.decapitate_works": 1,
    "world.squeeze_works": 1,
    "world.collect_misses": 0,
    "world.empty": 0,
    "vision.wrong": 0,
}


def observe(run):
    """Runs to the end. Gives the result's fields, the devices, and each telemetry channel as a list."""
    reader = run.events.subscribe([Telemetry])
    result = run.run()
    channels = defaultdict(list)
    for event in reader.drain():
        channels[event.channel].append(event.value)
    return SimpleNamespace(
        status=result.status,
        failure=result.failure,
        elapsed=result.elapsed,
        metrics=result.metrics,
        devices=run.devices,
        channels=channels,
    )


def run_line(tree="mosquito", mosquitoes=3, options=(), **arguments):
    return observe(labtree.load(tree, set={"mosquitoes": mosquitoes, **dict(options)}, **arguments))


def write_tree(folder, text):
    path = folder / "tree.yaml"
    path.write_text(f"labtree: 1\n{text}", encoding="utf-8")
    return path


def run_steps(folder, steps, options=(), **arguments):
    """Runs YAML `steps` in place of the paper's root, once the line has started up."""
    tree = write_tree(folder, f"extends: mosquito-paper\ntree: [start_up, {steps}]")
    return observe(labtree.load(tree, set={**FAULTLESS, **dict(options)}, **arguments))


def run_script(folder, script, options=()):
    """Runs `await script(devices)` as the only leaf after start-up. Its failed assertions surface here."""

    @action
    async def scripted() -> None:
        await script(SimpleNamespace(**run.devices))

    tree = write_tree(folder, "extends: mosquito-paper\ntree: [start_up, scripted]")
    run = labtree.load(tree, leaves=[scripted], set={**FAULTLESS, **dict(options)})
    outcome = observe(run)
    assert outcome.status == "success", outcome.failure.traceback or outcome.failure
    return outcome


def run_until_stopped(folder, when, stop="cancel", rig="mosquito-sim", options=(), **arguments):
    """Calls the run's `stop` method after `when` seconds. Also gives the parts that were moving just then."""
    moving = []

    def interrupt():
        moving.extend(drive.name for drive in drives(run.devices["world"]) if drive.moving)
        getattr(run, stop)()

    class Operator(Device):
        simulated = True

        async def open(self):
            self.timer = asyncio.get_running_loop().call_later(when, interrupt)

        async def close(self):
            self.timer.cancel()

    content = yaml.safe_load((RIGS / f"{rig}.yaml").read_text(encoding="utf-8"))
    content["devices"]["operator"] = {"driver": "Operator"}
    path = folder / "rig.yaml"
    path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    run = labtree.load("mosquito", rig=path, leaves=[Operator], set=dict(options), **arguments)
    outcome = observe(run)
    outcome.moving = moving
    return outcome


def drives(world):
    machine = world.machine
    tools = (machine.jaws, machine.cutter, machine.squeezer, machine.collector, machine.slot_cleaner)
    return (machine.stage, machine.table, *tools)


def assert_parked(outcome):
    assert outcome.channels["violation"] == []
    assert outcome.metrics["violations"] == outcome.metrics["tools_left_down"] == 0
    assert not any(drive.moving for drive in drives(outcome.devices["world"]))
