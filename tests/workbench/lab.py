"""A press with a squeezer, and leaves that misbehave in each way that the workbench must survive."""

import asyncio
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

from labtree import Context, Device, Failure, action, condition

calls_so_far = 0


class Press(Device):
    simulated = True

    def __init__(self, context: Context, jams: float = 0, opens_unless: float = 0) -> None:
        self.is_down = False
        self.luck = random.Random(context.seed).random()
        self.jams = jams
        self._context = context
        self._opens_unless = opens_unless
        self._violations = 0

    async def open(self):
        if self.luck < self._opens_unless:
            raise ValueError("no air")

    async def close(self):
        if self.is_down:
            self._violations += 1
            self._context.log("violation: the squeezer was left down")

    def metrics(self):
        return {"violations": self._violations, "luck": self.luck}


class RealPress(Press):
    simulated = False


@action(fails=[])
async def lower(press: Press):
    press.is_down = True
    await asyncio.sleep(1)


@action(fails=[])
async def lift(press: Press):
    await asyncio.sleep(1)
    press.is_down = False


@action(fails=["JAM"])
async def work(press: Press, seconds: float = 2):
    await asyncio.sleep(seconds)
    if press.luck < press.jams:
        raise Failure("JAM", "it sticks")


@action(fails=["SLIP"])
def grip():
    pass


@action(fails=["DRY"])
def oil():
    pass


@action
def undeclared():
    pass


@action(fails=[])
def luck(press: Press):
    return press.luck


@action(fails=[])
def count_calls():
    global calls_so_far
    calls_so_far += 1
    if calls_so_far > 1:
        raise RuntimeError("an earlier run left its state")


@action(fails=[])
async def dawdle():
    await asyncio.sleep(random.SystemRandom().random())


@action(fails=[])
async def stop_badly():
    try:
        await asyncio.sleep(1)
    except asyncio.CancelledError:
        raise AttributeError("no brake") from None


@action(fails=[])
def toil():
    time.sleep(0.1)


@action(fails=[])
def divide():
    return 1 / 0


@action(fails=[])
def die():
    print("chatter")
    os.kill(os.getpid(), signal.SIGKILL)


@action(fails=[])
def spin(notes: str = ""):
    """With `notes`, it starts a child first, and leaves a file there for each of the two processes."""
    if notes:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        for pid in (os.getpid(), child.pid):
            (Path(notes) / str(pid)).touch()
    while True:
        pass


@condition(code="DOOR_OPEN", fails=[])
def door_closed(press: Press):
    return True


@condition(code="COOL", fails=[])
def is_hot(press: Press):
    return False
