"""ADS1115 analogue-to-digital converters on an I2C bus, read through smbus2."""

from __future__ import annotations

import errno
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Annotated, Literal, Protocol

from labtree import Device, Duration, Failure, Range
from labtree.drivers.examinable import Examinable
from labtree.drivers.link import Linked
from labtree.drivers.worker import Result, Worker
from labtree.extras import require

CONVERSION, CONFIG = 0, 1
IDLE_OR_START, SINGLE_SHOT, NO_COMPARATOR = 0x8000, 0x0100, 0x0003
FULL_SCALES = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256)
RATES = (8, 16, 32, 64, 128, 250, 475, 860)
INPUTS = ("A0-A1", "A0-A3", "A1-A3", "A2-A3", "A0", "A1", "A2", "A3")
POLL = 0.0005
GROUNDED = 0.01  # volts. A pin that is read against ground cannot go lower

_OPENING_ADVICE = {
    errno.ENOENT: "Is I2C switched on? `i2cdetect -l` lists the buses",
    errno.EACCES: "Add your user to the group i2c",
}


class I2cBus(Protocol):
    """The part of `smbus2.SMBus` in use. Its word calls would swap the two bytes of a register."""

    def read_i2c_block_data(self, i2c_addr: int, register: int, length: int) -> list[int]: ...

    def write_i2c_block_data(self, i2c_addr: int, register: int, data: Sequence[int]) -> None: ...

    def close(self) -> None: ...


class I2cEndpoint(Device, ABC):
    """Something earlier in the rig, such as an emulator, that stands in for the bus."""

    @abstractmethod
    def connect(self) -> I2cBus:
        """Called on the driver's thread, as are the methods of the bus."""


@dataclass(frozen=True)
class Channel:
    """A pin against ground, or one pin against another, of the chip at `address`."""

    input: Literal["A0", "A1", "A2", "A3", "A0-A1", "A0-A3", "A1-A3", "A2-A3"]
    address: Annotated[int, Range(0x48, 0x4B)] = 0x48

    def __str__(self) -> str:
        return f"{self.input} of the chip at {self.address:#x}"


class Ads1115(Linked, Examinable):
    """One to four chips on /dev/i2c-`bus`. Each converts `rate` samples a second, shared by its `channels`.

    `full_scale` is in volts. `sound` is the lowest and the highest that a working amplifier gives: its rails
    usually come before the converter's. `timeout` bounds one sweep of the channels.
    """

    def __init__(
        self,
        channels: list[Channel],
        bus: Annotated[int, Range(0)] | None = None,
        full_scale: float = 4.096,
        sound: tuple[float, float] | None = None,
        rate: Literal[8, 16, 32, 64, 128, 250, 475, 860] = 128,
        timeout: Annotated[Duration, Range(0.01, 60)] = 1.0,
        emulator: I2cEndpoint | None = None,
    ) -> None:
        if not channels or len(set(channels)) < len(channels):
            raise ValueError("give at least one channel, and none twice")
        if full_scale not in FULL_SCALES:
            raise ValueError(f"full_scale must be one of {', '.join(map(str, FULL_SCALES))} volts")
        if sound and not sound[0] < sound[1]:
            raise ValueError("sound is [lowest, highest], in volts")
        self.channels = channels
        self._sound = sound
        self.full_scale = full_scale
        chips = dict.fromkeys(channel.address for channel in channels)
        turns = zip_longest(*([each for each in channels if each.address == chip] for chip in chips))
        self._turns = [list(filter(None, turn)) for turn in turns]  # the chips convert side by side
        self.sweep_time = len(self._turns) / rate
        self._settings = (
            FULL_SCALES.index(full_scale) << 9 | SINGLE_SHOT | RATES.index(rate) << 5 | NO_COMPARATOR
        )
        self._number, self._rate, self._timeout, self._emulator = bus, rate, timeout, emulator
        self._worker: Worker | None = None
        self._bus: I2cBus | None = None

    async def open(self) -> None:
        self._worker = Worker("ads1115")
        try:
            await self.reconnect()
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            await worker.stop(self._disconnect, self._timeout)

    async def reconnect(self) -> None:
        await self._run(self._connect, self._timeout + 10)  # the first import of smbus2 is part of it
        await self.sweep()

    async def examine(self) -> list[str]:
        await self.open()
        advice = "Check its wire and the amplifier, or raise `full_scale`"
        return [
            f"{channel} is at the end of its range. {advice}" for channel in self.clipped(await self.sweep())
        ]

    async def sweep(self) -> list[float]:
        """The volts of each channel, all converted after this call began. Fails with `LINK_FAULTS`."""
        return await self._run(self._sweep, 2 * self._timeout + self.sweep_time)

    def clipped(self, volts: Sequence[float]) -> list[Channel]:
        """The channels of a sweep whose true voltage may lie anywhere beyond what they read."""
        highest = self.full_scale * 32767 / 32768

        def is_clipped(channel: Channel, value: float) -> bool:
            low, high = self._sound or (-highest if "-" in channel.input else GROUNDED, highest)
            return not max(low, -highest) < value < min(high, highest)

        return [each for each, value in zip(self.channels, volts, strict=True) if is_clipped(each, value)]

    async def _run(self, job: Callable[[], Result], deadline: float) -> Result:
        if self._worker is None:
            raise Failure("CONNECTION_LOST", "the converter has not been opened")
        try:
            return await self._worker.run(job, deadline)
        except TimeoutError:
            raise Failure("NO_REPLY", f"the I2C bus has hung for {deadline:.1f} s") from None

    def _connect(self) -> None:
        self._disconnect()
        if self._number is not None:
            smbus2 = require("smbus2", "i2c")
            self._bus = bus = smbus2.SMBus()
            try:
                bus.open(self._number)
            except OSError as error:
                self._disconnect()
                advice = _OPENING_ADVICE.get(error.errno or 0, "Is it an I2C bus?")
                message = f"/dev/i2c-{self._number} does not open: {error.strerror}. {advice}"
                raise Failure("CONNECTION_LOST", message) from None
        elif self._emulator:
            self._bus = self._emulator.connect()
        else:
            raise Failure("CONNECTION_LOST", "no bus is set. Give `bus`, which is 1 on a Raspberry Pi")

    def _disconnect(self) -> None:
        bus, self._bus = self._bus, None
        if bus:
            bus.close()

    def _sweep(self) -> list[float]:
        ends = time.monotonic() + self._timeout + self.sweep_time
        for channel in self._turns[0]:  # a busy chip would ignore the start, and answer for another input
            self._await_idle(channel, ends)
        volts = {}
        for turn in self._turns:
            for channel in turn:
                self._exchange(channel, CONFIG, IDLE_OR_START | self._config(channel))
            time.sleep(1 / self._rate)
            for channel in turn:
                self._await_idle(channel, ends)
                code = self._exchange(channel, CONVERSION)
                # After a dip in its supply the chip is idle too, and its result reads 0.
                if self._exchange(channel, CONFIG) != IDLE_OR_START | self._config(channel):
                    cause = "It has restarted, is no ADS1115, or is in use by another program"
                    raise Failure("NO_REPLY", f"the chip at {channel.address:#x} lost its settings. {cause}")
                volts[channel] = (code - (code >> 15 << 16)) * self.full_scale / 32768
        return [volts[channel] for channel in self.channels]

    def _config(self, channel: Channel) -> int:
        return INPUTS.index(channel.input) << 12 | self._settings

    def _await_idle(self, channel: Channel, ends: float) -> None:
        while True:
            is_late = time.monotonic() >= ends
            config = self._exchange(channel, CONFIG)
            if config & IDLE_OR_START:
                return
            if is_late:
                raise Failure("NO_REPLY", f"the chip at {channel.address:#x} does not finish its conversion")
            if not config & SINGLE_SHOT:  # another program has left it converting for ever
                self._exchange(channel, CONFIG, self._config(channel))
            time.sleep(POLL)

    def _exchange(self, channel: Channel, register: int, word: int | None = None) -> int:
        """Write `word` to the register, or else read it."""
        if self._bus is None:
            raise Failure("CONNECTION_LOST", "the I2C bus is not open")
        try:
            if word is None:
                return int.from_bytes(self._bus.read_i2c_block_data(channel.address, register, 2), "big")
            self._bus.write_i2c_block_data(channel.address, register, list(word.to_bytes(2, "big")))
        except OSError as error:
            advice = "Check its power, SDA, SCL and the ADDR pin"
            message = f"no chip answers at {channel.address:#x}: {error.strerror}. {advice}"
            raise Failure("CONNECTION_LOST", message) from None
        return word
