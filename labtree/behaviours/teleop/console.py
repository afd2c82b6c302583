"""What joins a session to people: the puppet's buttons, the web panel and ROS."""

from __future__ import annotations

import asyncio
import math
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any, Literal

from labtree import Context, Device
from labtree.behaviours.teleop.wishes import Wishes
from labtree.drivers.baxter import Baxter
from labtree.drivers.pacing import Pacing
from labtree.drivers.puppet import Puppet
from labtree.drivers.puppet.hooks import Hook
from labtree.drivers.puppet.operator import Operator
from labtree.drivers.puppet.protocol import Mode, checked_joint
from labtree.drivers.puppet.settings import CHANGE_THE_READING, SETTINGS, checked_setpoint
from labtree.planners.teleop.arm import SIDES, Pose, Side

ArmState = Literal["holding", "standing by", "approaching", "engaged"]

_REPORT_EVERY = 0.1


class Console(Device):
    """It touches no hardware itself. The panel and the ROS topics both go through its `request_` methods.

    The telemetry `intervention` marks where something other than the puppet switched an arm or the mode.
    """

    simulated = True
    panel = Path(__file__).with_name("panel.js")

    def __init__(
        self, context: Context, puppet: Puppet, baxter: Baxter, operator: Operator | None = None
    ) -> None:
        self.wishes = Wishes()
        self.arms: dict[Side, ArmState] = dict.fromkeys(SIDES, "holding")
        self.setpoints: dict[int, float] = {}
        """By joint, the angles that were asked for. In hold they take the place of Baxter's."""
        self.prompt = ""
        """What a person must do for the session to go on."""
        self.on_remote_change: Hook[[]] = Hook()
        """The panel or ROS has changed what the puppet's angles mean, or has let a held puppet drop."""
        self._context, self._puppet, self._baxter, self._operator = context, puppet, baxter, operator
        self._closers = AsyncExitStack()
        self._squared_error = self._engaged_time = 0.0
        self._baxter_was_ready = False

    async def open(self) -> None:
        async with AsyncExitStack() as closers:
            closers.enter_context(self._puppet.on_press.calling(self.wishes.press))
            if version := self._context.ros_version:
                from labtree.behaviours.teleop.topics import bridged

                await closers.enter_async_context(bridged(version, self, self._puppet, self._context))
            reporting = asyncio.create_task(self._keep_reporting(), name="console")
            closers.push_async_callback(asyncio.wait, [reporting])
            closers.callback(reporting.cancel)
            self._closers = closers.pop_all()
        self._context.emit("units", {name: setting.unit for name, setting in SETTINGS.items()})
        self._context.emit("settings", self._puppet.settings.values)

    async def close(self) -> None:
        await self._closers.aclose()
        self._report()

    def metrics(self) -> dict[str, float]:
        mean_square = self._squared_error / self._engaged_time if self._engaged_time else 0.0
        return {"engaged_time": self._engaged_time, "tracking_error": math.sqrt(mean_square)}

    async def take_press(self, button: int, or_mode: Mode | None = None) -> bool:
        """As `Wishes.take`. The journal learns which presses counted, so that playback repeats no other."""
        if was_pressed := await self.wishes.take(button, or_mode):
            self._context.emit("press", button)
        return was_pressed

    def note_tracking(self, target: Pose, measured: Pose, seconds: float) -> None:
        self._squared_error += math.dist(target, measured) ** 2 / len(target) * seconds
        self._engaged_time += seconds

    def on_panel(self, command: str, value: Any) -> Any:
        match command, value:
            case "get", joint:
                return self._puppet.settings.values[checked_joint(joint)]
            case "set", [joint, str(name), number]:
                self.request_setting(joint, name, number)
            case "setpoint", [joint, angle]:
                self.request_setpoint(joint, angle)
            case "mode", mode:
                self.request_mode(mode)
            case "operator", [str(deed), detail] if self._operator:
                self._operator.on_panel(deed, detail)
            case _:
                raise ValueError(f"the console cannot do {command!r:.40} with {value!r:.40}")
        return None

    def request_setting(self, joint: int, name: str, value: object) -> None:
        puppet = self._puppet
        before, mode = puppet.settings.values, puppet.mode
        puppet.change_setting(joint, name, value)
        self._context.emit("settings", puppet.settings.values)
        if puppet.mode != mode:
            self._let_go(f"a change of {name}")
        elif name in CHANGE_THE_READING and before != puppet.settings.values:
            if any(state != "holding" for state in self.arms.values()):
                self._context.emit("intervention", f"a change of {name}")
            self.on_remote_change.fire()

    def request_setpoint(self, joint: int, angle: object) -> None:
        """It lasts until the puppet next goes limp, or button 1 is pressed."""
        self.setpoints[checked_joint(joint)] = number = checked_setpoint(angle)
        self._puppet.aim(joint, number)

    def request_mode(self, mode: object) -> None:
        puppet = self._puppet
        if mode == "limp":  # at once, whatever the tree is doing
            was_holding = puppet.mode == "hold"
            puppet.limp()
            self.wishes.ask_for("limp")
            if was_holding:
                self._let_go("a request to go limp")
        elif mode != "hold":
            raise ValueError(f"the mode must be limp or hold, not {mode!r:.40}")
        elif puppet.fault or not puppet.readings.encoders_work or self._baxter.trouble:
            raise ValueError("the puppet can hold only when it and Baxter are ready")
        else:
            self.wishes.ask_for("hold")
            self._context.emit("intervention", "a request to hold")

    def _let_go(self, cause: str) -> None:
        self.wishes.ask_for("limp")
        self.setpoints.clear()
        self._context.emit("intervention", cause)
        self.on_remote_change.fire()

    async def _keep_reporting(self) -> None:
        async for _ in Pacing(_REPORT_EVERY):
            self._report()

    def _report(self) -> None:
        puppet, baxter, now = self._puppet, self._baxter, asyncio.get_running_loop().time()
        if self._baxter_was_ready and baxter.trouble:
            self._context.emit("intervention", "a stop of Baxter")
        self._baxter_was_ready = not baxter.trouble
        arms = {
            side: {"state": state, "angles": baxter.angles(side), "opening": baxter.opening(side)}
            for side, state in self.arms.items()
        }
        problems = [puppet.fault and puppet.fault.message, baxter.trouble, self.prompt]
        session = {
            "side": puppet.side,
            "heartbeat_age": None if puppet.last_heartbeat is None else now - puppet.last_heartbeat,
            "mode": puppet.mode,
            "is_connected": not puppet.fault,
            "baxter": baxter.status,
            "problems": [*filter(None, problems), *puppet.settings.unsaved.copy().values()],
            "setpoints": {str(joint): angle for joint, angle in self.setpoints.items()},
        }
        self._context.emit("session", session | arms)
