"""The puppet's frames: a start byte, an id, a payload whose length the id fixes, and the payload's sum."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from typing import Literal, NamedTuple

Mode = Literal["limp", "hold"]

JOINTS = range(7)
GRIPPERS = range(4)
BUTTONS = range(1, 5)
ENCODER_STATES = ("Working", "Disconnected", "Uncalibrated")
MOST_VOLTS = 32.0  # the motors' supply is set to 7.2 V, and can be turned up to this

_START = 0xA5
_MOST_ANGLE = math.pi + 0.01  # the firmware wraps its angles, in single precision


class Heartbeat(NamedTuple):
    def is_possible(self) -> bool:
        return True


class JointState(NamedTuple):
    joint: int
    status: int
    angle: float
    voltage: float

    def is_possible(self) -> bool:
        is_known = self.joint in JOINTS and self.status in range(len(ENCODER_STATES))
        return is_known and abs(self.angle) <= _MOST_ANGLE and abs(self.voltage) <= MOST_VOLTS  # not NaN


class GripperState(NamedTuple):
    channel: int
    reading: float

    def is_possible(self) -> bool:
        return self.channel in GRIPPERS and 0 <= self.reading <= 1


class ButtonState(NamedTuple):
    button: int

    def is_possible(self) -> bool:
        return self.button == 0 or self.button in BUTTONS


Message = Heartbeat | JointState | GripperState | ButtonState

_INCOMING: dict[int, tuple[struct.Struct, Callable[..., Message]]] = {
    0x00: (struct.Struct(""), Heartbeat),
    0x20: (struct.Struct("<BBff"), JointState),
    0x40: (struct.Struct("<Bf"), GripperState),
    0x41: (struct.Struct("<B"), ButtonState),
}


def mode_frame(mode: Mode) -> bytes:
    return _frame(0x10, bytes([mode == "hold"]))


def setting_frame(joint: int, setting: int, value: float) -> bytes:
    return _frame(0x30, struct.pack("<BBf", checked_joint(joint), setting, value))


def setpoint_frame(joint: int, angle: float) -> bytes:
    return _frame(0x31, struct.pack("<Bf", checked_joint(joint), angle))


def checked_joint(joint: object) -> int:
    """The firmware does not check, and would write outside its arrays."""
    if type(joint) is not int or joint not in JOINTS:
        raise ValueError(f"the joint must be from 0 to 6, not {joint!r:.40}")
    return joint


def _frame(kind: int, payload: bytes) -> bytes:
    return bytes([_START, kind, *payload, sum(payload) % 256])


class Parser:
    """Takes bytes cut anywhere. The checksum is weak, so a frame must also make sense.

    Noise can still pass for a frame, and swallow the start of a true one. So where no frame follows a frame,
    the search goes back into it, for one that reaches beyond its end.
    """

    def __init__(self) -> None:
        self.skipped = 0
        """Bytes that belonged to no sound frame."""
        self._unfinished = b""
        self._last_frame = b""

    def feed(self, data: bytes) -> list[Message]:
        data, messages = self._last_frame + self._unfinished + data, []
        last, at = 0, len(self._last_frame)  # where the last frame began and ended
        start = at
        while (end := _end_of_frame(data, start)) <= len(data):
            if end > at and (message := _decoded(data[start:end])) is not None:
                messages.append(message)
                last, at, start = start, end, end
            elif (start := last + 1 if start == at else start + 1) >= at:
                self.skipped += 1
                last = start = at = at + 1
        self._last_frame, self._unfinished = data[last:at], data[at:]
        return messages


def _end_of_frame(data: bytes, start: int) -> int:
    """As far as its first bytes tell. What can be no frame is one byte long."""
    if start >= len(data) or data[start] != _START:
        return start + 1
    if start + 1 == len(data):
        return start + 2
    incoming = _INCOMING.get(data[start + 1])
    return start + (incoming[0].size + 3 if incoming else 1)


def _decoded(frame: bytes) -> Message | None:
    if len(frame) == 1 or sum(frame[2:-1]) % 256 != frame[-1]:
        return None
    layout, make = _INCOMING[frame[1]]
    message = make(*layout.unpack(frame[2:-1]))
    return message if message.is_possible() else None
