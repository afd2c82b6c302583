"""Leaves that tests steer through files in the working folder, and a device with a panel."""

import asyncio
import base64
from pathlib import Path

from labtree import Context, Device, Failure, action

PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)


def note(word):
    with open("done.txt", "a") as file:
        print(word, file=file)


class Heater(Device):
    simulated = True
    panel = Path(__file__).with_name("heater.js")

    def __init__(self, context: Context) -> None:
        self.context, self.state = context, {"target": 20, "fan": 0, "rings": 0}

    async def open(self):
        self.context.emit("state", dict(self.state))
        self.context.emit("camera", {"image": PIXEL})

    def emergency_stop(self):
        note("heater off")

    def on_panel(self, command, value):
        if command == "target" and value == 66:
            raise ValueError("66 degrees would crack the glass")
        self.state[command] = self.state["rings"] + 1 if command == "rings" else value
        self.context.emit("state", dict(self.state))
        return {"took": command}


class RealHeater(Heater):
    simulated = False


@action(fails=["SLIPPED", "JAMMED"])
async def work(job: str) -> None:
    note(job)


@action
async def gate(file: str) -> None:
    while not Path(file).exists():
        await asyncio.sleep(0.01)


@action
def emit(context: Context, channel: str, value: object) -> None:
    context.emit(channel, value)


@action
def slip(message: str = "") -> None:
    raise Failure("SLIPPED", message)
