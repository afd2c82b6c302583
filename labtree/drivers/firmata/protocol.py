"""The part of Firmata 2.5 that tools need: requests as bytes, and bytes as messages."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

DIGITAL_PORT = 0x90
REPORT_PORT = 0xD0
START_SYSEX = 0xF0
SET_MODE = 0xF4
SET_LEVEL = 0xF5
END_SYSEX = 0xF7
VERSION = 0xF9

CAPABILITY_QUERY = 0x6B
CAPABILITY_RESPONSE = 0x6C
PIN_STATE_QUERY = 0x6D
PIN_STATE_RESPONSE = 0x6E
EXTENDED_ANALOG = 0x6F
FIRMWARE = 0x79

END_OF_PIN = 0x7F
LONGEST_MESSAGE = 4096


class Mode(IntEnum):
    OUTPUT = 0x01
    SERVO = 0x04
    PULLUP = 0x0B


class Booted(NamedTuple):
    """The version report. A board sends it when it starts, and this driver never asks for it."""


class Firmware(NamedTuple):
    name: str
    version: tuple[int, int]


class Capabilities(NamedTuple):
    modes: tuple[frozenset[int], ...]
    """By pin."""


class PinState(NamedTuple):
    """What was last written to a pin, which is not the level on it."""

    pin: int
    mode: int
    value: int


class PortLevels(NamedTuple):
    port: int
    levels: int
    """One bit for each of the port's eight pins."""


Message = Booted | Firmware | Capabilities | PinState | PortLevels


def sysex(*content: int) -> bytes:
    return bytes([START_SYSEX, *content, END_SYSEX])


def set_mode(pin: int, mode: Mode) -> bytes:
    return bytes([SET_MODE, pin, mode])


def write(pin: int, mode: Mode, value: int) -> bytes:
    """A servo's angle in degrees, or an output's level."""
    if mode is Mode.SERVO:
        return sysex(EXTENDED_ANALOG, pin, value & 0x7F, value >> 7)
    return bytes([SET_LEVEL, pin, value])


def report_port_of(pin: int) -> bytes:
    """The board answers with the port's levels, even if it was reporting them already."""
    return bytes([REPORT_PORT | pin // 8, 1])


class MessageParser:
    """Only a message's first byte has bit 7 set, so whatever is damaged, the next message is read whole."""

    def __init__(self) -> None:
        self._status: int | None = None
        self._data = bytearray()

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes. Those that tools have no use for are left out."""
        return [message for byte in data if (message := self._take(byte)) is not None]

    def _take(self, byte: int) -> Message | None:
        status, data = self._status, self._data
        if byte & 0x80:
            self._status, self._data = byte, bytearray()
            return _sysex_message(bytes(data)) if (status, byte) == (START_SYSEX, END_SYSEX) else None
        if status is None:
            return None
        data.append(byte)
        if len(data) < (LONGEST_MESSAGE if status == START_SYSEX else 2):
            return None
        self._status = None
        if status & 0xF0 == DIGITAL_PORT and data[1] <= 1:
            return PortLevels(status & 0x0F, _number(data))
        return Booted() if status == VERSION else None


def _number(sevens: bytes | bytearray) -> int:
    return sum(part << 7 * index for index, part in enumerate(sevens))


def _sysex_message(content: bytes) -> Message | None:
    kind, body = content[0] if content else None, content[1:]
    if kind == PIN_STATE_RESPONSE and 3 <= len(body) <= 5:
        return PinState(body[0], body[1], _number(body[2:]))
    if kind == FIRMWARE and len(body) >= 2:
        return Firmware(body[2::2].decode("ascii"), (body[0], body[1]))
    if kind == CAPABILITY_RESPONSE:
        pins = body.split(bytes([END_OF_PIN]))[:-1]
        return Capabilities(tuple(frozenset(pairs[::2]) for pairs in pins))
    return None
