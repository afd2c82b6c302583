"""What the puppet's Teensy does, with its quirks. It shares no code with the driver."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

PERIOD = 0.02
WORKING, DISCONNECTED, UNCALIBRATED = range(3)

_START = b"\xa5"
_MODE, _SETTING, _SETPOINT = 0x10, 0x30, 0x31
_PAYLOAD_SIZES = {_MODE: 1, _SETTING: 6, _SETPOINT: 5}
_HOME, _LEAST_ANGLE, _MOST_ANGLE, _LEAST_SPEED, _MOST_SPEED, _LEAST_VOLTS, _MOST_VOLTS = range(7)
_KP, _KI, _KD, _ANGLE_SIGN, _MOTOR_SIGN = range(7, 12)
_AT_BOOT = (0.0, -math.pi / 2, math.pi / 2, -math.pi / 4, math.pi / 4, 0, 0, 0, 0, 0, 1, 1)
_STEPS_IN_A_BURST, _STEPS_IN_A_HEARTBEAT = 5, 50


@dataclass
class Joint:
    status: int
    settings: list[float] = field(default_factory=lambda: list(_AT_BOOT))
    offset: float = 0.0
    filtered: float = 0.0
    setpoint: float = 0.0
    voltage: float = 0.0
    integral: float = 0.0
    last_error: float | None = None

    @property
    def motor_volts(self) -> float:
        return self.voltage * self.settings[_MOTOR_SIGN]

    @property
    def is_stiff(self) -> bool:
        return bool(self.settings[_KP] or self.settings[_KI]) and self.settings[_MOST_VOLTS] > 0

    def clamped(self, angle: float) -> float:
        return min(max(angle, self.settings[_LEAST_ANGLE]), self.settings[_MOST_ANGLE])

    def step(self, raw: float, holds: bool) -> None:
        settings = self.settings
        angle = 0.0 if self.status == DISCONNECTED else _wrapped(settings[_ANGLE_SIGN] * (raw - self.offset))
        speed = (self.clamped(angle) - self.filtered) / PERIOD
        self.filtered += min(max(speed, settings[_LEAST_SPEED]), settings[_MOST_SPEED]) * PERIOD
        if holds:
            error = _wrapped(self.setpoint - angle)
            change = 0.0 if self.last_error is None else (error - self.last_error) / PERIOD
            integral = self.integral + error * PERIOD
            wanted = settings[_KP] * error + settings[_KI] * integral + settings[_KD] * change
            self.voltage = min(max(wanted, settings[_LEAST_VOLTS]), settings[_MOST_VOLTS])
            self.integral, self.last_error = integral if wanted == self.voltage else self.integral, error


class Firmware:
    """A new one has just booted. `absent` are the absolute encoders that did not answer then."""

    def __init__(self, absent: Sequence[int] = ()) -> None:
        self.joints = [
            Joint(DISCONNECTED if joint in absent else WORKING if joint % 2 else UNCALIBRATED)
            for joint in range(7)
        ]
        self.holds = False
        self.settings_received = 0
        self.aimed: set[int] = set()
        """The joints that have had a setpoint since the last limp."""
        self.has_been_corrupted = False
        self._steps = 0

    def receive(self, data: bytes) -> None:
        """It waits for no missing byte, and drops all that follows a byte which starts no frame."""
        while (size := frame_size(data)) and size <= len(data):
            (_, kind, *payload, checksum), data = data[:size], data[size:]
            if sum(payload) & 0xFF == checksum:
                self._obey(kind, bytes(payload))

    def step(self, raw_angles: Sequence[float], grippers: Sequence[float], button: int) -> bytes:
        """One round of the control loop. It gives what goes to the host."""
        self._steps += 1
        for joint, raw in zip(self.joints, raw_angles, strict=True):
            joint.step(raw, self.holds)
        frames = [] if self._steps % _STEPS_IN_A_HEARTBEAT else [_framed(0x00, "")]
        if not self._steps % _STEPS_IN_A_BURST:
            for number, joint in enumerate(self.joints):
                frames.append(_framed(0x20, "<BBff", number, joint.status, joint.filtered, joint.voltage))
            frames += (_framed(0x40, "<Bf", *each) for each in enumerate(grippers))
            frames.append(_framed(0x41, "<B", button))
        return b"".join(frames)

    def _obey(self, kind: int, payload: bytes) -> None:
        if kind == _MODE:
            self._switch(payload[0] == 1)
        elif payload[0] >= len(self.joints):
            self.has_been_corrupted = True
        elif kind == _SETPOINT:
            joint = self.joints[payload[0]]
            joint.setpoint = joint.clamped(struct.unpack("<f", payload[1:])[0])
            self.aimed.add(payload[0])
        elif payload[1] < len(_AT_BOOT):
            joint = self.joints[payload[0]]
            joint.settings[payload[1]] = struct.unpack("<f", payload[2:])[0]
            self.settings_received += 1
            if payload[1] == _HOME:
                joint.offset = joint.settings[_HOME] * joint.settings[_ANGLE_SIGN]

    def _switch(self, holds: bool) -> None:
        self.holds = holds
        for joint in self.joints:
            joint.integral, joint.last_error = 0.0, None
            if not holds:
                joint.setpoint = joint.voltage = 0.0
        if not holds:
            self.aimed.clear()


def frame_size(data: bytes) -> int | None:
    """Of the host's frame with which the data begins, if it does."""
    size = _PAYLOAD_SIZES.get(data[1]) if len(data) > 1 and data.startswith(_START) else None
    return None if size is None else size + 3


def _wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)


def _framed(kind: int, layout: str, *fields: float) -> bytes:
    payload = struct.pack(layout, *fields)
    return _START + bytes([kind]) + payload + bytes([sum(payload) & 0xFF])
