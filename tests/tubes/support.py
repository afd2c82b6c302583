"""Ways to run the tube cell and look at what happened."""

import asyncio
from collections import defaultdict
from types import SimpleNamespace

import numpy as np

import labtree
from labtree import action, events
from labtree.planners.tubes import Place
from labtree.planners.tubes.arm.model import rack_of
from labtree.planners.tubes.arm.workspace import Move
from labtree.planners.tubes.arm.yumi import HOME
from labtree.planners.tubes.geometry import RackPose

POSE = RackPose(0.38, -0.05, 0.3)


def grid(tubes):
    """From {(row, column): type}."""
    return [[tubes.get((row, column), 0) for column in range(10)] for row in range(5)]


def move_in(tubes, source, destination, pose=POSE):
    return Move((rack_of(pose, grid(tubes)),), Place(0, *source), Place(0, *destination))


TWO_STRAYS = {(1, 7): 1, (3, 1): 2}
QUIET = {"world.faults": 0, "world.rack": grid(TWO_STRAYS), "world.pose": [0.38, -0.05, 17]}


def only(fault, chance=1):
    """Options for a world with this one fault."""
    return {"world.faults": 1} | {
        f"world.{name}": chance * (name == fault)
        for name in ("overload", "slip", "nudge", "glare", "flicker")
    }


def load(tree="tubes", options=(), **arguments):
    return labtree.load(tree, set={**QUIET, **dict(options)}, **arguments)


def observe(run, answer=None):
    """Runs to the end. `answer(question, devices)` plays the operator."""
    reader = run.events.subscribe([events.Telemetry, events.Retrying, events.Log, events.Asked])
    questions = []

    async def attend():
        asked = run.events.subscribe([events.Asked])
        with run.attended():
            running = asyncio.ensure_future(run.run_async())
            while not running.done():
                for event in asked.drain():
                    questions.append(event.question)
                    run.answer(event.number, answer(event.question, SimpleNamespace(**run.devices)))
                await asyncio.sleep(0.005)
            return running.result()

    result = asyncio.run(attend()) if answer else run.run()
    seen, channels = reader.drain(), defaultdict(list)
    for event in seen:
        if isinstance(event, events.Telemetry):
            channels[event.channel].append(event.value)
    return SimpleNamespace(
        status=result.status,
        code=result.failure and result.failure.code,
        result=result,
        metrics=result.metrics,
        retried=[event.failure.code for event in seen if isinstance(event, events.Retrying)],
        questions=questions,
        channels=channels,
        **run.devices,
    )


def run_cell(tree="tubes", options=(), answer=None, **arguments):
    return observe(load(tree, options, **arguments), answer)


def write_tree(folder, text):
    path = folder / "tree.yaml"
    path.write_text(f"labtree: 1\nextends: tubes\n{text}", encoding="utf-8")
    return path


def run_script(folder, script, steps="take_order", options=()):
    """Runs YAML `steps`, then `await script(devices)`. Its failed assertions surface here."""

    @action
    async def scripted() -> None:
        await script(SimpleNamespace(**run.devices))

    run = load(write_tree(folder, f"tree: [{steps}, scripted]"), options, leaves=[scripted])
    outcome = observe(run)
    assert outcome.status == "success", outcome.result.failure.traceback or outcome.result.failure
    return outcome


def assert_parked(outcome):
    cell = outcome.world.cell
    assert outcome.channels["violation"] == []
    assert outcome.metrics["violations"] == 0
    assert cell.grip is None
    assert np.allclose(cell.joints, HOME[cell.robot.side], atol=0.01)


def assert_arranged(outcome):
    assert outcome.status == "success", outcome.result.failure
    assert outcome.metrics["arranged"] == 1
    assert_parked(outcome)
