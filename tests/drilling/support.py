"""Ways to run the drilling trees and look at what happened."""

from types import SimpleNamespace

import labtree
from labtree.drivers.drilling.interfaces import Drill, Spindle
from labtree.events import Log, Telemetry
from labtree.sim.drilling import DrillingWorld

SEED = 20_001  # an egg and a mouse that both trees cut well


def drill(tree="drilling", options=(), seed=SEED, **arguments):
    run = labtree.load(tree, set=dict(options), seed=seed, **arguments)
    reader = run.events.subscribe([Log, Telemetry])
    result = run.run()
    events = reader.drain()
    return SimpleNamespace(
        status=result.status,
        code=result.failure and result.failure.code,
        metrics=result.metrics,
        vars=result.vars,
        elapsed=result.elapsed,
        emergency_stopped=result.emergency_stopped,
        recovered={recovery.code: recovery.tried for recovery in result.recoveries},
        log="\n".join(event.text for event in events if isinstance(event, Log)),
        cuts=[event for event in events if isinstance(event, Telemetry) and event.channel == "cut"],
        **run.devices,
    )


def drill_steps(folder, steps, options=(), base="drilling-paper", **arguments):
    """Runs YAML `steps` in place of a tree's root, after its set-up."""
    tree = folder / "tree.yaml"
    tree.write_text(f"labtree: 1\nextends: {base}\ntree: [set_up, {steps}]\n", encoding="utf-8")
    return drill(tree, options, **arguments)


def on_devices(folder, script, options=(), **arguments):
    """Awaits `script(world, drill, spindle)` as the only step after the set-up."""

    @labtree.action
    async def play(world: DrillingWorld, drill: Drill, spindle: Spindle) -> None:
        await script(world, drill, spindle)

    return drill_steps(folder, "play", options, leaves=[play], **arguments)
