"""The world's forces, through strain gauges and an amplifier, on the pins of an emulated ADS1115."""

from __future__ import annotations

import asyncio
from typing import Annotated

import numpy as np

from labtree import Range
from labtree.drivers.ads1115 import CONVERSION
from labtree.planners.drilling.ring import Floats
from labtree.sim.ads1115 import Ads1115Emulator, Ads1115Fault
from labtree.sim.drilling.emulation.stage import EmulatedStage
from labtree.sim.drilling.world import DrillingWorld

NEWTONS_PER_VOLT = np.array([[2.0, 0.1, 0.0], [-0.1, 2.0, 0.1], [0.2, 0.0, 4.0]])
IDLE_VOLTS = 2.0  # of the amplifier, which the sensor's zero takes away with the weight
WEIGHT = np.array([0.0, 0.0, -0.9])  # of the specimen and its holder
REFRESH = 0.01


class EmulatedForceBoard(Ads1115Emulator):
    """The gauges are on A0 to A2 of the chip at 0x48."""

    def __init__(
        self,
        world: DrillingWorld,
        stage: EmulatedStage,
        faults: dict[Ads1115Fault, Annotated[int, Range(1)]] | None = None,
    ) -> None:
        super().__init__(faults=faults)
        self._world, self._stage = world, stage

    async def open(self) -> None:
        self._strain(np.zeros(3))
        self._refresh()

    async def close(self) -> None:
        self._timer.cancel()

    def transfer(self, address: int, pointer: int, data: bytes | None) -> bytes:
        answer = super().transfer(address, pointer, data)
        if pointer == CONVERSION:
            self._world.observed()
        return answer

    def _refresh(self) -> None:
        self._strain(self._stage.force())
        self._timer = asyncio.get_running_loop().call_later(REFRESH, self._refresh)

    def _strain(self, force: Floats) -> None:
        volts = IDLE_VOLTS + np.linalg.solve(NEWTONS_PER_VOLT, WEIGHT + force)
        self.chips[0x48].pins = [*volts.tolist(), 0.0]
