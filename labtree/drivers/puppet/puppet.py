"""The host's side of a puppet, whatever carries its frames."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from labtree import Context, Device, Failure
from labtree.drivers.polling import Polling
from labtree.drivers.puppet import protocol
from labtree.drivers.puppet.buttons import Buttons
from labtree.drivers.puppet.hooks import Hook
from labtree.drivers.puppet.protocol import ButtonState, GripperState, JointState, Message, Mode
from labtree.drivers.puppet.readings import Readings
from labtree.drivers.puppet.settings import IDS, UPLOAD_ORDER, Settings, checked_setpoint, defaults
from labtree.drivers.puppet.store import SettingsStore
from labtree.planners.teleop.arm import Side

_SIDES: dict[str, Side] = {"l": "left", "left": "left", "r": "right", "right": "right"}
_FRAME_TIME = 0.001  # what a setting takes at the port's speed
_LOOK_EVERY = 0.02


class Puppet(Device, ABC):
    """The firmware acknowledges nothing and has no watchdog, so `mode` is only what was last sent.

    A lost link or stale data stay in `fault` until the next `connect`, even if frames come again.
    """

    notifies = True

    def __init__(self, context: Context, side: str, config: Path | None, stale_after: float) -> None:
        if side.lower() not in _SIDES:
            raise ValueError(f"side must be L, R, left or right, not {side!r}")
        if not stale_after > 0:
            raise ValueError("stale_after must be above 0")
        self.side = _SIDES[side.lower()]
        self.settings = SettingsStore(config, self._first_settings(), context.log)
        self.readings = Readings()
        self.mode: Mode = "limp"
        self.fault: Failure | None = Failure("CONNECTION_LOST", "the puppet is not connected")
        self.last_heartbeat: float | None = None
        self.session_is_over = False
        self.on_angles: Hook[[]] = Hook()
        self.on_press: Hook[[int]] = Hook()
        self.on_burst: Hook[[dict[str, Any]]] = Hook()
        """With the telemetry `reading`, after `on_angles` has had its turn."""
        self.on_mode: Hook[[Mode]] = Hook()
        self._context = context
        self._stale_after = stale_after
        self._parser = protocol.Parser()
        self._buttons = Buttons()
        self._watchdog: asyncio.TimerHandle | None = None
        self._has_had_heartbeat = self._is_stopped = False

    @abstractmethod
    async def _attach(self) -> None:
        """Open the link, which then calls `_receive` and `_fail`. Fails with `CONNECTION_LOST`."""

    @abstractmethod
    async def _detach(self) -> None:
        """Close the link, if it is open, once what was sent has gone out."""

    @abstractmethod
    def _send(self, frame: bytes) -> None:
        """In one piece, without waiting, from any thread. Without a link it does nothing."""

    def _first_settings(self) -> Settings:
        return defaults()

    async def open(self) -> None:
        self._loop = asyncio.get_running_loop()
        self.settings.open()
        self._context.emit("side", self.side)
        await self._start_afresh()

    async def close(self) -> None:
        self._fail(Failure("CONNECTION_LOST", "the puppet is closed"))
        try:
            self.limp()
            await self._detach()
        finally:
            await self.settings.close()

    def emergency_stop(self) -> None:
        self._is_stopped, self.mode = True, "limp"
        self._send(protocol.mode_frame("limp"))

    def metrics(self) -> dict[str, float]:
        return {"noise_bytes": self._parser.skipped}

    def end_session(self) -> None:
        """For a script or a recording to say that nothing more will come."""
        self.session_is_over = True
        self.changed()

    async def connect(self, deadline: float) -> None:
        """Open a broken link anew, and wait for all joints. Fails with `CONNECTION_LOST` or `NO_REPLY`."""
        if self.fault:
            await self._start_afresh()
        async for _ in Polling(_LOOK_EVERY, deadline):
            self.require_fresh_data()
            if self.readings.is_complete:
                self.readings.has_had_encoder_fault = False
                return
        self._fail(Failure("NO_REPLY", f"no puppet has reported its seven joints in {deadline:g} s"))
        self.require_fresh_data()

    async def configure(self) -> None:
        """Upload all settings, which the firmware forgets when it restarts. It leaves the puppet limp."""
        for joint in protocol.JOINTS:
            for name in UPLOAD_ORDER:
                self.require_fresh_data()
                self._send_setting(joint, name)
                await asyncio.sleep(_FRAME_TIME)
        self.limp()

    def require_fresh_data(self) -> None:
        if self.fault:
            raise Failure(self.fault.code, self.fault.message)

    def change_setting(self, joint: int, name: str, value: object) -> None:
        """Check, send and save it. Raises `ValueError`. Without a link, the next `configure` sends it."""
        before = self.settings.values
        self.settings.change(joint, name, value)
        if self.mode == "hold" and name.startswith("sign_") and self.settings.values != before:
            self.limp()  # or the joint's controller would push the wrong way, as hard as it may
        self._send_setting(joint, name)
        if name == "sign_angle":  # or the joint would read differently after the next upload
            self._send_setting(joint, "home_angle")

    def aim(self, joint: int, angle: float) -> None:
        """Send one setpoint. The firmware clamps it to the joint's limits. Raises `ValueError`."""
        frame = protocol.setpoint_frame(joint, checked_setpoint(angle))
        if not self._is_stopped:
            self._send(frame)

    def hold(self, pose: Sequence[float]) -> None:
        """Switch the motors on. The pose goes first, because going limp has set every setpoint to 0."""
        self.require_fresh_data()
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the puppet's motors stay off after an emergency stop")
        if not self.readings.encoders_work:
            raise Failure("ENCODER_FAULT", "the puppet cannot hold unless all its encoders work")
        for joint, angle in zip(protocol.JOINTS, pose, strict=True):
            self.aim(joint, angle)
        self._set_mode("hold")
        if self._is_stopped:  # by another thread, a moment ago
            self.limp()

    def limp(self) -> None:
        self._set_mode("limp")

    async def confirm_limp(self, deadline: float) -> None:
        """Wait until every joint reports 0 V. Fails with the link's fault, or with `STILL_POWERED`.

        The firmware has no other sign of its mode. A puppet that holds without gains reports 0 V too.
        """
        asked, readings = self._loop.time(), self.readings
        async for _ in Polling(_LOOK_EVERY, deadline):
            self.require_fresh_data()
            if min(readings.heard) > asked and not any(readings.voltages):
                return
        raise Failure("STILL_POWERED", "the puppet does not report 0 V on all its motors")

    async def _start_afresh(self) -> None:
        self._fail(Failure("CONNECTION_LOST", "the puppet is not connected"))
        await self._detach()
        skipped, self._parser = self._parser.skipped, protocol.Parser()
        self._parser.skipped = skipped
        await self._attach()
        self.readings, self._buttons, self.fault = Readings(), Buttons(), None
        self.limp()  # a host that died may have left the motors on

    def _set_mode(self, mode: Mode) -> None:
        self._send(protocol.mode_frame(mode))
        if mode != self.mode:
            self.mode = mode
            self.on_mode.fire(mode)
            self.changed()

    def _send_setting(self, joint: int, name: str) -> None:
        self._send(protocol.setting_frame(joint, IDS[name], self.settings.values[joint][name]))

    def _receive(self, data: bytes) -> None:
        self._take(self._parser.feed(data))

    def _take(self, messages: Iterable[Message]) -> None:
        now, readings, has_angles = self._loop.time(), self.readings, False
        if self._watchdog and now > self._watchdog.when():
            self._go_stale()  # the computer has stalled, and these frames may have waited as long
        if self.fault:
            return
        for message in messages:
            if button := self._buttons.new_press(message):
                self.on_press.fire(button)
            if isinstance(message, JointState):
                readings.note(message, now)
                has_angles = True
            elif isinstance(message, GripperState):
                readings.grippers[message.channel] = message.reading
            elif isinstance(message, ButtonState):
                readings.button = message.button
                self._end_burst()
            else:
                self.last_heartbeat, self._has_had_heartbeat = now, True
        if has_angles and readings.is_complete:
            self.on_angles.fire()
            self._watch(min(readings.heard) + self._stale_after)
            self.changed()

    def _end_burst(self) -> None:
        reading = self.readings.as_data() | {"heartbeat": self._has_had_heartbeat}
        self._has_had_heartbeat = False
        self._context.emit("reading", reading)
        self._loop.call_soon(self.on_burst.fire, reading)

    def _watch(self, until: float) -> None:
        if self._watchdog:
            self._watchdog.cancel()
        self._watchdog = self._loop.call_at(until, self._go_stale)

    def _go_stale(self) -> None:
        self._fail(Failure("STALE_DATA", f"the puppet's angles are more than {self._stale_after:g} s old"))

    def _fail(self, failure: Failure) -> None:
        if self._watchdog:
            self._watchdog.cancel()
            self._watchdog = None
        self.fault = self.fault or failure
        self.changed()
