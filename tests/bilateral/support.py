"""Runs sessions, and scenarios beside them."""

import asyncio
from pathlib import Path
from types import SimpleNamespace

import labtree
from labtree import action, events
from labtree.behaviours.bilateral.teleoperator import Teleoperator
from labtree.sim.bilateral.emulators import ArmEmulator, ConsoleEmulator
from labtree.sim.bilateral.scene import Scene
from labtree.sim.bilateral.world import World

PATIENCE = 60
SHIPPED_CALIBRATION = Path(labtree.__file__).parent / "config" / "bilateral-calibration.json"

REAL_TIME = {
    "theatre.stale": PATIENCE,
    "teleop.silence": PATIENCE,
    "teleop.max_delay": PATIENCE,
    "world.watchdog": PATIENCE,
    **{f"{device}.timeout": PATIENCE for device in ("masters", "left", "right")},
}
"""So that a busy computer does not pass for a broken link."""

PRESS = [{"time": 1, "left": [-0.02, -0.015, -0.004], "right": [0.02, -0.015, -0.004]}, {"time": 1}]
RISE = [{"time": 2, "left": [-0.015, -0.015, 0.03], "right": [0.015, -0.015, 0.03]}, {"time": 0.5}]


class Session:
    """A finished run, with what it told."""

    def __init__(self, settings=(), tree="bilateral", **options):
        run = labtree.load(tree, set=dict(settings), **options)
        reader = run.events.subscribe([events.Log, events.Retrying, events.Telemetry])
        self.result = run.run()
        self.events = reader.drain()
        self.metrics = self.result.metrics
        logs = (event.text for event in self.events if isinstance(event, events.Log))
        self.logs = [text for text in logs if "blocking the event loop" not in text]  # on a busy computer
        retries = [event for event in self.events if isinstance(event, events.Retrying)]
        self.retries = [event.failure.code for event in retries]
        self.interruptions = [
            code for code in self.retries if code not in ("BAD_POSES", "FEW_POSES", "NOT_SEEN")
        ]

    @property
    def outcome(self):
        return self.result.failure.code if self.result.failure else self.result.status

    def channel(self, name):
        telemetry = (event for event in self.events if isinstance(event, events.Telemetry))
        return [(event.time, event.value) for event in telemetry if event.channel == name]


def stage(folder, scenario, settings=(), rig="bilateral-sim", beside=None):
    """Runs `await scenario(devices)`, alone or beside a node of the tree `bilateral`, and ends with it."""
    raised, played = [], []

    @action
    async def play(
        teleop: Teleoperator,
        world: World,
        scene: Scene,
        console_emulator: ConsoleEmulator = None,
        left_emulator: ArmEmulator = None,
    ):
        devices = SimpleNamespace(teleop=teleop, world=world, scene=scene, masters=teleop.masters)
        devices.console_emulator, devices.left_emulator = console_emulator, left_emulator
        devices.left, devices.right, devices.psm1, _ = teleop.theatre.tools
        try:
            played.append(await scenario(devices))
        except Exception as error:
            raised.append(error)

    tree = folder / "tree.yaml"
    nodes = f"[{beside}, play]" if beside else "[play]"
    tree.write_text(
        f"labtree: 1\nextends: bilateral\ngrace: {PATIENCE}\n"
        f"tree: [load_or_calibrate, {{parallel: {{need: first, do: {nodes}}}}}]\n"
    )
    settings = {**(REAL_TIME if rig == "bilateral-emulated" else {}), **dict(settings)}
    session = Session(settings, tree, rig=rig, leaves=[play])
    if raised:
        raise raised[0]
    assert played or beside, f"the scenario was cut short: {session.result.failure}"
    return session


async def until(condition):
    loop = asyncio.get_running_loop()
    deadline = loop.time() + PATIENCE
    while not condition():
        assert loop.time() < deadline, "waited in vain"
        await asyncio.sleep(0.005)
