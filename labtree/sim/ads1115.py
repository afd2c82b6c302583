"""ADS1115 converters on an emulated I2C bus, register by register, after TI's data sheet."""

from __future__ import annotations

import errno
import os
import struct
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Literal

from labtree.drivers.ads1115 import I2cBus, I2cEndpoint

Ads1115Fault = Literal[
    "nack",  # the next transfer is not acknowledged
    "unplug",  # none is, for good
    "reset",  # the chips restart during their next conversion, as at a dip in the supply
    "stuck",  # no conversion ends
]

_AT_POWER_UP = (0x0000, 0x0583, 0x8000, 0x7FFF)  # the busy bit is worked out on reading
_GROUND = 4
_PINS = ((0, 1), (0, 3), (1, 3), (2, 3), (0, _GROUND), (1, _GROUND), (2, _GROUND), (3, _GROUND))
_MICROVOLTS_PER_CODE = (187.5, 125.0, 62.5, 31.25, 15.625, 7.8125, 7.8125, 7.8125)
_SAMPLES_PER_SECOND = (8, 16, 32, 64, 128, 250, 475, 860)
_SLOW_CLOCK = 1.1  # the chip's oscillator may be a tenth off, so waiting the nominal time is not enough


class Chip:
    """`pins` holds the volts on AIN0 to AIN3."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.pins = [0.0] * 4
        self.is_stuck = False
        self.conversions = 0
        self._clock = clock
        self.reset()

    def reset(self) -> None:
        self._registers = list(_AT_POWER_UP)
        self._running: tuple[float, int] | None = None
        """When the conversion ends, and the settings with which it began."""

    def read(self, pointer: int) -> bytes:
        self._catch_up()
        is_idle = pointer & 3 == 1 and self._running is None
        return struct.pack(">H", self._registers[pointer & 3] | is_idle << 15)

    def write(self, pointer: int, data: bytes) -> None:
        self._catch_up()
        if len(data) < 2 or pointer & 3 == 0:
            return
        (word,) = struct.unpack(">H", data[:2])
        if pointer & 3 != 1:
            self._registers[pointer & 3] = word
            return
        self._registers[1] = word & 0x7FFF
        if self._running is None and (word >> 15 or not word >> 8 & 1):
            self._begin()

    def _begin(self) -> None:
        config = self._registers[1]
        self._running = self._clock() + _SLOW_CLOCK / _SAMPLES_PER_SECOND[config >> 5 & 7], config

    def _catch_up(self) -> None:
        if self._running is None or self.is_stuck or self._clock() < self._running[0]:
            return
        config, self._running = self._running[1], None
        plus, minus = ([*self.pins, 0.0][pin] for pin in _PINS[config >> 12 & 7])
        code = round(1e6 * (plus - minus) / _MICROVOLTS_PER_CODE[config >> 9 & 7])
        self._registers[0] = min(max(code, -0x8000), 0x7FFF) & 0xFFFF
        self.conversions += 1
        if not self._registers[1] >> 8 & 1:
            self._begin()


class Ads1115Emulator(I2cEndpoint):
    """A chip at each of `addresses`. `faults` maps a fault to the conversion, from 1, at which it strikes."""

    simulated = True

    def __init__(
        self, addresses: Sequence[int] = (0x48,), faults: Mapping[Ads1115Fault, int] | None = None
    ) -> None:
        self.chips = {address: Chip() for address in addresses}
        self.injected: list[Ads1115Fault] = []
        self._planned = dict(faults or {})
        self._pending: set[Ads1115Fault] = set()
        self._lock = threading.RLock()

    def connect(self) -> I2cBus:
        return _Bus(self)

    def inject(self, fault: Ads1115Fault) -> None:
        with self._lock:
            self.injected.append(fault)
            self._pending.add(fault)
            for chip in self.chips.values():
                chip.is_stuck |= fault == "stuck"

    def metrics(self) -> dict[str, float]:
        return {"i2c_faults_injected": len(self.injected)}

    def transfer(self, address: int, pointer: int, data: bytes | None) -> bytes:
        """Write `data` behind the pointer byte, or else read. Raises what Linux raises without an ACK."""
        with self._lock:
            begun = 1 + sum(chip.conversions for chip in self.chips.values())
            for fault in [fault for fault, due in self._planned.items() if due <= begun]:
                del self._planned[fault]
                self.inject(fault)
            if address not in self.chips or self._pending & {"nack", "unplug"}:
                self._pending.discard("nack")
                raise OSError(errno.EIO, os.strerror(errno.EIO))
            if data is None:
                return self.chips[address].read(pointer)
            self.chips[address].write(pointer, data)
            if "reset" in self._pending:
                self._pending.discard("reset")
                for chip in self.chips.values():
                    chip.reset()
            return b""


class _Bus:
    def __init__(self, emulator: Ads1115Emulator) -> None:
        self._emulator: Ads1115Emulator | None = emulator

    def read_i2c_block_data(self, i2c_addr: int, register: int, length: int) -> list[int]:
        return list(self._transfer(i2c_addr, register, None).ljust(length, b"\xff")[:length])

    def write_i2c_block_data(self, i2c_addr: int, register: int, data: Sequence[int]) -> None:
        self._transfer(i2c_addr, register, bytes(data))

    def close(self) -> None:
        self._emulator = None

    def _transfer(self, address: int, pointer: int, data: bytes | None) -> bytes:
        if self._emulator is None:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        return self._emulator.transfer(address, pointer, data)
