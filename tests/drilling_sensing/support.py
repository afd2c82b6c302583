"""Runs a script against some of the devices of a shipped rig."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

import labtree

EMULATED, SIMULATED = "drilling-emulated", "drilling-egg"
RECOGNITION = ("camera", "networks", "sight", "touch", "window")
# Deadlines that no busy machine reaches, and a lag that it cannot cause. A test of one shortens it again.
PATIENT = {
    "galil.timeout": 20,
    "galil.stop_time": 20,
    "galil.poll": 0.002,
    "converter.timeout": 20,
    "drill.lag": 100_000,
    "spindle.takes": 0.01,
    "air.takes": 0.01,
}


def shipped_devices(rig):
    return yaml.safe_load((Path(labtree.__file__).parent / "config" / f"{rig}.yaml").read_text("utf-8"))[
        "devices"
    ]


def write_rig(folder, devices):
    (folder / "rig.yaml").write_text(json.dumps({"labtree": 1, "devices": devices}))
    return folder / "rig.yaml"


def play(folder, script, devices, options=(), leaves=(), clock=None):
    """Awaits `script(rig)` in a run. Gives the devices once they have closed, with the `result`."""
    raised = []

    @labtree.action
    async def script_leaf():
        try:
            await script(SimpleNamespace(**run.devices))
        except (Exception, pytest.fail.Exception) as error:
            raised.append(error)

    (folder / "tree.yaml").write_text("labtree: 1\ntree: script_leaf\n")
    rig = write_rig(folder, devices)
    run = labtree.load(folder / "tree.yaml", rig, [script_leaf, *leaves], set=dict(options), clock=clock)
    result = run.run()
    if raised:
        raise raised[0]
    return SimpleNamespace(**run.devices, result=result)


def on_rig(folder, script, rig=EMULATED, options=()):
    devices = {name: device for name, device in shipped_devices(rig).items() if name not in RECOGNITION}
    if rig == SIMULATED:
        return play(folder, script, devices, {"drill.period": 1 / 30, **dict(options)})
    return play(folder, script, devices, {**PATIENT, **dict(options)}, clock="wall")
