"""The person at the simulated puppet: a script, or whoever uses the panel."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine
from typing import Any

from labtree import Context
from labtree.drivers.pacing import Pacing
from labtree.drivers.polling import Polling
from labtree.drivers.puppet import Puppet
from labtree.drivers.puppet.operator import Operator
from labtree.drivers.puppet.protocol import BUTTONS, checked_joint
from labtree.drivers.puppet.settings import checked_number
from labtree.sim.teleop.baxter import SimBaxter
from labtree.sim.teleop.body import PuppetBody
from labtree.sim.teleop.build import HOME_ANGLES, TRAVEL
from labtree.sim.teleop.script import SCRIPT

_ALL_SETTINGS = 84
_PATIENCE = 30.0
_SCRIPT_SPEED, _SLIDER_SPEED = 0.6, 2.0  # rad/s


class SimOperator(Operator):
    """With `script`, it goes through a session and ends it, unless a person takes over in the panel."""

    simulated = True

    def __init__(
        self, context: Context, body: PuppetBody, puppet: Puppet, baxter: SimBaxter, script: bool = True
    ) -> None:
        self._context, self._body, self._puppet, self._baxter = context, body, puppet, baxter
        self._has_script = script
        self._script: asyncio.Task[None] | None = None
        self._tasks: list[asyncio.Task[None]] = []

    async def open(self) -> None:
        self._start(self._report())
        if self._has_script:
            self._script = self._start(self._perform())

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.wait(self._tasks)

    def on_panel(self, command: str, value: Any) -> None:
        self._do(command, value)
        if self._script:
            self._script.cancel()
            self._script = None
            self._context.log("the script has stopped, since a person has taken over")

    def _do(self, deed: str, value: Any) -> None:
        body = self._body
        match deed, value:
            case "move", [joint, angle]:
                body.hand[checked_joint(joint)] = checked_number("the angle", angle)
                body.hand_speed = _SLIDER_SPEED
            case "press", _ if type(value) is int and value in BUTTONS:
                body.press(value)
            case "trigger", bool():
                body.is_trigger_pulled = value
            case "cable", True:
                body.plug_in()
            case "cable", False:
                body.unplug()
            case "turn_past_indexes", None:
                body.hand_speed = _SCRIPT_SPEED
                for joint in (0, 2, 4, 6):
                    index = -HOME_ANGLES[joint]
                    body.hand[joint] = index + (0.1 if body.angles[joint] < index else -0.1)
            case "freeze", None:
                body.freeze()
            case "restart", None:
                body.restart()
            case "press_estop" | "reset", None:
                self._baxter.on_panel(deed, None)
            case _:
                raise ValueError(f"the operator cannot do {deed!r:.40} with {value!r:.40}")

    async def _perform(self) -> None:
        uploaded = 0
        for words, deed, value, seconds in SCRIPT:
            if words:
                self._context.log(words)
            if deed == "await_upload":  # a person would watch the screen
                async for _ in Polling(0.1, _PATIENCE):
                    if self._body.firmware.settings_received >= uploaded + _ALL_SETTINGS:
                        break
            elif deed == "reach":
                self._body.hand, self._body.hand_speed = list(value), _SCRIPT_SPEED
            else:
                self._do(deed, value)
            uploaded = self._body.firmware.settings_received
            await asyncio.sleep(seconds)
        self._puppet.end_session()

    async def _report(self) -> None:
        body, reported = self._body, None
        async for _ in Pacing(0.1):
            hand = {
                "angles": [round(angle, 3) for angle in body.hand],
                "travel": TRAVEL,
                "trigger": body.is_trigger_pulled,
                "cable": body.is_plugged_in,
                "scripted": self._script is not None,
            }
            if hand != reported:
                self._context.emit("hand", reported := hand)

    def _start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self._tasks.append(asyncio.create_task(work, name="operator"))
        return self._tasks[-1]
