"""A strain-gauge force sensor whose amplifier is read by ADS1115 converters."""

from __future__ import annotations

import asyncio
from collections import deque
from contextlib import suppress
from typing import Annotated

import numpy as np

from labtree import Failure, Range
from labtree.drivers.ads1115 import Ads1115
from labtree.drivers.drilling.interfaces import ForceSensor
from labtree.drivers.examinable import Examinable
from labtree.perception.drilling.readings import Samples
from labtree.planners.drilling.ring import Floats

FAILED = "FORCE_FAILED"
SLOWEST_SWEEP = 1 / 25  # leaves time for the bus, to reach 20 Hz
KEPT = 3.0  # seconds
ZEROING_SAMPLES = 20


class ForceBoard(ForceSensor, Examinable):
    """`matrix` has a row for each of Fx, Fy and Fz, in the drill's axes, with the N per volt of each channel.

    Zeroing fails if the force then varies by more than `steady` N, as a standard deviation.
    """

    def __init__(
        self, converter: Ads1115, matrix: list[list[float]], steady: Annotated[float, Range(0)] = 0.03
    ) -> None:
        count = len(converter.channels)
        if len(matrix) != 3 or any(len(row) != count for row in matrix):
            raise ValueError(f"matrix must have 3 rows of {count} numbers, one for each of the channels")
        self._matrix = np.array(matrix, np.float64)
        if not np.isfinite(self._matrix).all() or np.linalg.matrix_rank(self._matrix) < 3:
            raise ValueError(
                "matrix cannot tell Fx, Fy and Fz apart: its rows must be finite and independent"
            )
        if converter.sweep_time > SLOWEST_SWEEP:
            raise ValueError("the converter is too slow for 20 sweeps a second: raise its `rate`")
        self._converter = converter
        self._steady = steady
        self._load = np.zeros(3)
        self._samples: deque[tuple[float, Floats]] = deque(maxlen=int(KEPT / converter.sweep_time))
        self._sampling: asyncio.Task[None] | None = None
        self._fault = "the force sensor has not been opened"

    async def open(self) -> None:
        await self._measure()
        self._fault = ""
        self._sampling = asyncio.create_task(self._sample())

    async def close(self) -> None:
        sampling, self._sampling = self._sampling, None
        self._fault = self._fault or "the force sensor is closed"
        if sampling:
            sampling.cancel()
            await asyncio.wait([sampling])

    async def examine(self) -> list[str]:
        await self.open()
        await self.zero()
        times = self.since(-np.inf).times
        if (rate := 1 / np.median(np.diff(times))) < 20:
            return [f"it gives {rate:.0f} samples a second, and 20 are needed. Raise the converter's `rate`"]
        return []

    async def reconnect(self) -> None:
        if self._fault:
            await self.close()
            try:
                await self._converter.reconnect()
            except Failure as failure:
                raise Failure(FAILED, failure.message) from None
            await self.open()

    async def zero(self) -> None:
        self._require_sound()
        forces = np.array([await self._measure() for _ in range(ZEROING_SAMPLES)])
        if (spread := forces.std(axis=0).max()) > self._steady:
            advice = "Keep hands and drill off the specimen, and check the sensor's wires"
            raise Failure(FAILED, f"the force varies by {spread:.3f} N at rest. {advice}")
        self._load = forces.mean(axis=0)

    def since(self, time: float) -> Samples:
        self._require_sound()
        recent = [sample for sample in self._samples if sample[0] > time]
        forces = np.reshape([force for _, force in recent], (-1, 3))
        return Samples(np.array([taken for taken, _ in recent]), forces - self._load)

    def _require_sound(self) -> None:
        if self._fault:
            raise Failure(FAILED, self._fault)

    async def _sample(self) -> None:
        with suppress(Failure):  # `since` tells of it
            while True:
                await self._measure()

    async def _measure(self) -> Floats:
        try:
            volts = await self._converter.sweep()
            if clipped := self._converter.clipped(volts):
                raise Failure(
                    FAILED, f"{clipped[0]} is at the end of its range, so the force may be any size"
                )
        except Failure as failure:
            self._fault = failure.message
            raise Failure(FAILED, failure.message) from None
        force: Floats = self._matrix @ volts
        # Stamped on arrival. With an earlier time, a caller of `since` could already have passed it over.
        self._samples.append((asyncio.get_running_loop().time(), force))
        return force
