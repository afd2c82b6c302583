"""The simulated puppet itself: joints, encoders, motors, buttons and cable, around its firmware."""

from __future__ import annotations

import asyncio
import math
import random
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from labtree import Context, Device, Range
from labtree.drivers.pacing import Pacing
from labtree.drivers.puppet.hooks import Hook
from labtree.sim.teleop.build import AT_REST, ENCODER_SIGNS, HOME_ANGLES, MOTOR_SIGNS, TRAVEL
from labtree.sim.teleop.firmware import DISCONNECTED, PERIOD, UNCALIBRATED, WORKING, Firmware
from labtree.sim.violations import Violations

_COUNTS = (math.tau / 2**13, math.tau / 2**14)  # rad, of the incremental and the absolute encoders
_FRICTION = 0.2  # V
_SPEED_PER_VOLT = 0.6  # rad/s
_ARM_BUTTONS = (2, 3)
_STEPS_IN_A_PRESS = 10


class PuppetBody(Device):
    """`noise` is the chance that a byte to the host is changed, lost or followed by a stray one.

    `absent` lists the absolute encoders that do not answer.
    """

    simulated = True

    def __init__(
        self,
        context: Context,
        noise: Annotated[float, Range(0, 1)] = 0.0,
        absent: Sequence[Literal[1, 3, 5]] = (),
    ) -> None:
        self.angles = list(AT_REST)
        self.hand = list(AT_REST)
        """Where a person is moving the joints to, at `hand_speed`."""
        self.hand_speed = 1.0
        self.is_trigger_pulled = False
        self.noise = noise
        self.is_plugged_in = True
        self.is_frozen = False
        """The firmware hangs: it neither sends nor listens, and the port stays."""
        self.to_host: Callable[[bytes], None] | None = None
        self.on_cable: Hook[[bool]] = Hook()
        self.failed_at: float | None = -math.inf
        """When Baxter's arms last lost their leave to move. None once an arm's button has been pressed."""
        self._absent = absent
        self._random = random.Random(context.seed)
        self._violations = Violations(context)
        self._buttons: list[int] = []  # what is held down in each of the coming steps
        self._was_cut_off_in_hold = False
        self._boot()

    async def open(self) -> None:
        self._clock = asyncio.get_running_loop().time
        self._running = asyncio.create_task(self._run(), name="puppet firmware")

    async def close(self) -> None:
        self._running.cancel()
        await asyncio.wait([self._running])
        is_left_on = self.firmware.holds and not self._was_cut_off_in_hold
        self._violations.judge(is_left_on, "the puppet was left with its motors on")

    def metrics(self) -> dict[str, float]:
        return {"violations": self._violations.count}

    def receive(self, data: bytes) -> None:
        if self.is_frozen or not self.is_plugged_in:
            return
        firmware, judge = self.firmware, self._violations.judge
        firmware.receive(data)
        self._was_cut_off_in_hold = False
        judge(firmware.holds and len(firmware.aimed) < len(self.angles), "hold pulled a joint to 0 rad")
        judge(firmware.has_been_corrupted, "a joint number above 6 corrupted the puppet's memory")

    def press(self, button: int) -> None:
        """Hold it down for 0.2 s and let go, after any press that is under way."""
        self._buttons += [button] * _STEPS_IN_A_PRESS + [0] * _STEPS_IN_A_PRESS

    def unplug(self) -> None:
        """The USB cable. The puppet has a supply of its own, and runs on."""
        if self.is_plugged_in:
            self.is_plugged_in = False
            self._cut_off()
            self.on_cable.fire(False)

    def plug_in(self) -> None:
        if not self.is_plugged_in:
            self.is_plugged_in = True
            self.on_cable.fire(True)

    def freeze(self) -> None:
        self.is_frozen = True
        self._cut_off()

    def restart(self) -> None:
        """Switch it off and on: the settings and the indexes are forgotten, and the port goes and comes."""
        was_plugged_in = self.is_plugged_in
        self.unplug()
        self._boot()
        if was_plugged_in:
            self.plug_in()

    def break_encoder(self, joint: int) -> None:
        """Until the next restart. The real firmware probes only at boot, so this is a worse case."""
        self.firmware.joints[joint].status = DISCONNECTED
        self.note_failure()

    def note_failure(self) -> None:
        if self.failed_at is None:
            self.failed_at = self._clock()

    def _cut_off(self) -> None:
        self._was_cut_off_in_hold = self.firmware.holds
        self.note_failure()

    def _boot(self) -> None:
        self.firmware, self.is_frozen = Firmware(self._absent), False
        self._angles_at_boot = self.angles.copy()

    async def _run(self) -> None:
        async for _ in Pacing(PERIOD):
            if not self.is_frozen:
                self._step()

    def _step(self) -> None:
        button = self._buttons.pop(0) if self._buttons else 0
        if button in _ARM_BUTTONS and self.is_plugged_in:
            self.failed_at = None
        raw_angles = [self._move(joint) for joint in range(len(self.angles))]
        grippers = (1.0, 1.0, 1.0, 0.02 if self.is_trigger_pulled else 1.0)  # pulled up, and three unused
        data = self.firmware.step(raw_angles, grippers, button)
        if data and self.is_plugged_in and self.to_host:
            self.to_host(self._garbled(data) if self.noise else data)

    def _move(self, joint: int) -> float:
        """Gives what the joint's encoder then reads."""
        electronics, before = self.firmware.joints[joint], self.angles[joint]
        if self.firmware.holds and electronics.is_stiff:
            volts = electronics.motor_volts * MOTOR_SIGNS[joint]
            after = before + math.copysign(max(abs(volts) - _FRICTION, 0), volts) * _SPEED_PER_VOLT * PERIOD
            self.hand[joint] = after
        else:
            reach = self.hand_speed * PERIOD
            after = min(max(self.hand[joint], before - reach), before + reach)
        self.angles[joint] = after = min(max(after, TRAVEL[joint][0]), TRAVEL[joint][1])
        index = -HOME_ANGLES[joint]
        if electronics.status == UNCALIBRATED and (before - index) * (after - index) <= 0:
            electronics.status = WORKING
        zero = self._angles_at_boot[joint] if electronics.status == UNCALIBRATED else index
        count = _COUNTS[joint % 2]
        return ENCODER_SIGNS[joint] * round((after - zero) / count) * count

    def _garbled(self, data: bytes) -> bytes:
        dice, garbled = self._random, bytearray()
        for byte in data:
            if dice.random() >= self.noise:
                garbled.append(byte)
            else:
                garbled += dice.choice([b"", dice.randbytes(1), bytes([byte]) + dice.randbytes(1)])
        return bytes(garbled)
