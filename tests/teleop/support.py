"""Ways to act out a session, and frames written without the driver's help."""

import asyncio
import struct
from pathlib import Path
from types import SimpleNamespace

import yaml

import labtree
from labtree import Device
from labtree.events import Log
from labtree.planners.teleop.arm import NEUTRAL, gap
from labtree.sim.teleop import SimBaxter

RIGS = Path(labtree.__file__).parent / "config"
LIMP, HOLD = bytes.fromhex("A5 10 00 00"), bytes.fromhex("A5 10 01 01")
POSE = (0.5, -0.6, 0.2, 1.2, -0.3, 0.9, 0.4)
FAR_POSE = (-1.0, 0.5, -1.2, 0.2, 1.2, -0.8, -1.2)
PAST_THE_INDEXES = (0.4, -0.2, 0.2, 1.1, -0.3, 0.7, 0.35)
PATIENCE = 60
# On the wall clock, a busy computer must not pass for a puppet that has failed.
PATIENT = {"puppet.stale_after": 3600, "baxter.reaction": 3600}
PATIENT_TREE = """\
labtree: 1
extends: teleop
amend:
  enable_baxter: {timeout: 1min}
  calibrate_grippers: {timeout: 1min}
  hold_arm: {timeout: 1min}
"""


def frame(kind, layout="", *fields):
    payload = struct.pack(f"<{layout}", *fields)
    return bytes([0xA5, kind, *payload, sum(payload) % 256])


def split_frames(data):
    """The whole frames at the start of what a host sent."""
    frames = []
    while len(data) > 1 and len(data) >= (size := {0x10: 4, 0x30: 9, 0x31: 8}[data[1]]):
        frames.append(bytes(data[:size]))
        data = data[size:]
    return frames


class WatchedBaxter(SimBaxter):
    async def open(self):
        await super().open()
        self.commands = []

    def _command(self, side, pose):
        self.commands.append(SimpleNamespace(time=self._clock(), side=side, pose=pose))
        super()._command(side, pose)


class Scene:
    """The run's devices by name, and what a person does with them."""

    def __init__(self, run):
        self._run, self._reader, self._log = run, run.events.subscribe([Log]), []
        self.sent = []
        """What reached the puppet's firmware, piece by piece."""

    def __getattr__(self, name):
        return self._run.devices[name]

    @property
    def log(self):
        self._log += [event.text for event in self._reader.drain()]
        return "\n".join(self._log)

    @property
    def now(self):
        return asyncio.get_running_loop().time()

    async def until(self, condition):
        deadline = self.now + PATIENCE
        while not condition():
            assert self.now < deadline, f"it never happened:\n{self.log}"
            await asyncio.sleep(0.01)

    async def operating(self, times=1):
        await self.until(lambda: self.log.count("all seven encoders work") >= times)
        await self.bursts(2)

    async def bursts(self, count):
        seen = []
        with self.puppet.on_burst.calling(seen.append):
            await self.until(lambda: len(seen) >= count)

    async def get_ready(self):
        await self.until(lambda: "past the index" in self.log)
        self.body.hand = list(PAST_THE_INDEXES)
        await self.operating()

    async def press(self, button):
        self.body.press(button)
        await self.until(lambda: not self.body._buttons)
        await asyncio.sleep(0.1)

    async def reach(self, pose, speed=1.0):
        self.body.hand, self.body.hand_speed = list(pose), speed
        await self.until(lambda: gap(self.body.angles, pose) < 1e-6)
        await asyncio.sleep(0.3)

    async def engage(self, side="right"):
        self.body.press(2 if side == "left" else 3)
        await self.until(lambda: self.console.arms[side] == "engaged")
        await asyncio.sleep(0.3)

    async def set_off(self):
        """Leaves the right arm in the middle of a long motion."""
        await self.engage()
        start = self.baxter.angles("right")
        self.body.hand, self.body.hand_speed = list(FAR_POSE), 0.4
        await self.until(lambda: gap(self.baxter.angles("right"), start) > 0.2)

    def has_not_moved(self, side):
        return self.baxter.angles(side) == NEUTRAL

    def pause(self):
        self._run.pause()

    def resume(self):
        self._run.resume()

    def cancel(self):
        self._run.cancel()

    def stop_in_emergency(self):
        self._run.emergency_stop()


def shipped_rig(name):
    rig = yaml.safe_load((RIGS / f"{name}.yaml").read_text(encoding="utf-8"))
    if "operator" in rig["devices"]:
        rig["devices"]["operator"]["script"] = False
        rig["devices"]["baxter"] = {"driver": "WatchedBaxter"}
    return rig


def act_out(folder, story, options=(), rig=None, status="success", violations=0, **arguments):
    """Runs `teleop` while `await story(scene)` plays the person. Its failed assertions surface here."""
    tasks = []

    async def tell():
        try:
            await story(scene)
        finally:
            scene.puppet.end_session()

    class Storyteller(Device):
        simulated = True

        async def open(self):
            receive = scene.body.firmware.receive
            scene.body.firmware.receive = lambda data: (scene.sent.append(data), receive(data))
            tasks.append(asyncio.create_task(tell()))

        async def close(self):
            await asyncio.wait(tasks)

    tree = PATIENT_TREE + (
        "  require_recent_press: {if: false}\n" if rig else ""
    )  # those are on the wall clock
    rig = rig or shipped_rig("teleop-sim")
    rig["devices"]["teller"] = {"driver": "Storyteller"}
    (folder / "rig.yaml").write_text(yaml.safe_dump(rig, sort_keys=False), encoding="utf-8")
    (folder / "tree.yaml").write_text(tree, encoding="utf-8")
    leaves = [WatchedBaxter, Storyteller]
    run = labtree.load(folder / "tree.yaml", folder / "rig.yaml", leaves, dict(options), **arguments)
    scene = Scene(run)
    scene.result = run.run()
    tasks[0].result()
    assert (scene.result.status, scene.result.metrics["violations"]) == (status, violations), scene.log
    return scene
