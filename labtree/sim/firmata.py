"""An emulated Arduino Mega running StandardFirmata 2.5, for any world that has tools to wire to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from labtree.sim.wire import Line, PtyEmulator, Receiver, WireFault

FirmataFault = Literal[WireFault, "reset"]  # the board restarts, as when its supply sags

INPUT, OUTPUT, ANALOG, SERVO, PULLUP = 0, 1, 2, 4, 11
PINS = 70
FIRST_ANALOG_PIN = 54
CENTRE = 90

# How many data bytes follow a status byte. The first four carry a port or pin in their low nibble.
DATA_BYTES = {0x90: 2, 0xC0: 1, 0xD0: 1, 0xE0: 2, 0xF4: 2, 0xF5: 2, 0xF9: 0, 0xFF: 0}


class FirmataEmulator(PtyEmulator):
    """A world's emulator extends this, fills the three tables, and calls `scan` when a switch moves."""

    def __init__(self, faults: Mapping[Any, int] | None = None, outage: float = 3.0) -> None:
        super().__init__(faults, outage)
        self.servos: dict[int, Callable[[int | None], None]] = {}
        """Each is told its angle, or None when its pulses stop."""
        self.outputs: dict[int, Callable[[bool], None]] = {}
        self.switches: dict[int, Callable[[], bool]] = {}
        """Whether each is closed, which pulls its pin to ground."""
        self.version = (2, 5)
        self.modes = [OUTPUT if pin < FIRST_ANALOG_PIN else ANALOG for pin in range(PINS)]
        self.states = [0] * PINS
        self._reported: dict[int, int] = {}
        self._signals: dict[int, int | None] = {}
        self._pulses: dict[int, int] = {}

    def connected(self, line: Line) -> Receiver:
        message = bytearray()

        def receive(data: bytes) -> None:
            for byte in data:
                if byte & 0x80 and byte != 0xF7:
                    message.clear()
                message.append(byte)
                status = message[0]
                if status == 0xF0 and byte == 0xF7:
                    self._sysex(bytes(message[1:-1]))
                elif DATA_BYTES.get(status if status >= 0xF0 else status & 0xF0) == len(message) - 1:
                    self._command(status, bytes(message[1:]))
                else:
                    continue
                message.clear()
            # Once for all that came together, as a servo gets a pulse only every 20 ms.
            self._drive_outputs()

        return receive

    def inject(self, fault: str) -> None:
        if fault != "reset":
            super().inject(fault)
            return
        self.injected.append(fault)
        self._reset()
        self._drive_outputs()
        self._send(0xF9, *self.version)
        self._sysex(b"\x79")

    def scan(self) -> None:
        """Report each watched port whose levels have changed."""
        for port, levels in list(self._reported.items()):
            if self._levels(port) != levels:
                self._report(port)

    def _send(self, *data: int) -> None:
        for line in self.lines:
            line.send(bytes(data))

    def _reset(self) -> None:
        self._reported.clear()
        for pin in range(PINS):
            self._set_mode(pin, OUTPUT if pin < FIRST_ANALOG_PIN else ANALOG)

    def _command(self, status: int, data: bytes) -> None:
        kind, channel = status & 0xF0, status & 0x0F
        if status == 0xFF:
            self._reset()
        elif status == 0xF9:
            self._send(0xF9, *self.version)
        elif status == 0xF4:
            self._set_mode(data[0], data[1])
        elif status == 0xF5:
            self._write(data[0], OUTPUT, data[1])
        elif kind == 0xE0:
            self._write(channel, SERVO, data[0] | data[1] << 7)
        elif kind == 0x90:
            for bit in range(8):
                self._write(8 * channel + bit, OUTPUT, (data[0] | data[1] << 7) >> bit & 1)
        elif kind == 0xD0 and data[0]:
            self._report(channel)
        elif kind == 0xD0:
            self._reported.pop(channel, None)

    def _sysex(self, content: bytes) -> None:
        match list(content):
            case [0x79]:
                name = [part for letter in b"StandardFirmata.ino" for part in (letter, 0)]
                self._send(0xF0, 0x79, *self.version, *name, 0xF7)
            case [0x6B]:
                self._send(0xF0, 0x6C, *(byte for pin in range(PINS) for byte in _capabilities(pin)), 0xF7)
            case [0x6D, pin] if pin >= PINS:
                self._send(0xF0, 0x6E, pin, 0xF7)
            case [0x6D, pin]:
                high, low = divmod(self.states[pin], 128)
                self._send(0xF0, 0x6E, pin, self.modes[pin], low, *([high] if high else []), 0xF7)
            case [0x6F, pin, low, *high]:
                self._write(pin, SERVO, low | (high[0] << 7 if high else 0))

    def _set_mode(self, pin: int, mode: int) -> None:
        if pin < PINS and mode in _capabilities(pin)[:-1:2]:
            self.modes[pin], self.states[pin] = mode, int(mode == PULLUP)
            if mode == SERVO:
                self._pulses.setdefault(pin, CENTRE)
            else:
                self._pulses.pop(pin, None)

    def _write(self, pin: int, mode: int, value: int) -> None:
        if pin < PINS and self.modes[pin] == mode:
            self.states[pin] = value
            if mode == SERVO:
                self._pulses[pin] = min(value, 180)

    def _drive_outputs(self) -> None:
        for pin, servo in self.servos.items():
            if self._changes(pin, self._pulses.get(pin)):
                servo(self._pulses.get(pin))
        for pin, output in self.outputs.items():
            is_high = self.modes[pin] == OUTPUT and bool(self.states[pin])
            if self._changes(pin, 1 if is_high else None):
                output(is_high)
        self.scan()

    def _changes(self, pin: int, signal: int | None) -> bool:
        before, self._signals[pin] = self._signals.get(pin), signal
        return before != signal

    def _levels(self, port: int) -> int:
        """Only a pulled-up pin reads high, and then only while its switch is open."""
        pins = range(8 * port, min(8 * port + 8, PINS))
        closed = {pin for pin in pins if pin in self.switches and self.switches[pin]()}
        return sum(1 << pin % 8 for pin in pins if self.modes[pin] == PULLUP and pin not in closed)

    def _report(self, port: int) -> None:
        levels = self._reported[port] = self._levels(port)
        self._send(0x90 | port, levels & 0x7F, levels >> 7)


def _capabilities(pin: int) -> list[int]:
    """Pairs of mode and resolution, then the end mark. Pins 0 and 1 carry the serial link."""
    digital = [INPUT, 1, PULLUP, 1, OUTPUT, 1, SERVO, 14] if pin >= 2 else []
    return [*digital, *([ANALOG, 10] if pin >= FIRST_ANALOG_PIN else []), 0x7F]
