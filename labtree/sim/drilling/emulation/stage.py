"""An emulated Galil controller that carries the world's drill."""

from __future__ import annotations

import math
from typing import Annotated, Literal

import numpy as np

from labtree import Duration, Range
from labtree.planners.drilling.ring import Floats
from labtree.sim.drilling.emulation.tracking import TrackingInterpreter
from labtree.sim.drilling.world import DrillingWorld
from labtree.sim.galil import EmulatedAxis, GalilEmulator, GalilFault, Shaft

StageFault = Literal[GalilFault, "restart"]  # the power dips: the link drops, and all is forgotten

COUNTS_PER_UM = 2
SPINDLE, AIR = 1, 2
STRIDE = 60.0  # µm between two poses that the world is given


class EmulatedStage(GalilEmulator):
    """Axes A, B and C are x, y and z. Output 1 is the spindle, which answers on input 1, and 2 the air."""

    interpreter: TrackingInterpreter

    def __init__(
        self,
        world: DrillingWorld,
        faults: dict[StageFault, Annotated[int, Range(1)]] | None = None,
        outage: Duration = 3.0,
    ) -> None:
        shafts = {letter: Shaft(COUNTS_PER_UM * um) for letter, um in zip("ABC", world.pose, strict=True)}
        super().__init__(shafts, faults=faults, outage=outage)
        self.interpreter = TrackingInterpreter(self.axes)
        self._world = world
        self._force = np.zeros(3)
        self._may_stay_in_groove = False

    async def close(self) -> None:
        await super().close()
        if self._world.spindle_is_on:
            self._world.violation("the spindle was left running")
        if self._world.is_in_groove and not self._may_stay_in_groove:
            self._world.violation("the burr was left in the groove")

    def emergency_stop(self) -> None:
        self._may_stay_in_groove = True

    def force(self) -> Floats:
        """On the specimen, now. Between two control steps the burr goes on pressing as it did."""
        self._update()
        return self._force if self.interpreter.is_tracking else self._world.specimen.forces.noise(1)[0]

    def inject(self, fault: str) -> None:
        if fault != "restart":
            super().inject(fault)
            return
        self.injected.append(fault)
        self._update()
        self.axes = {letter: EmulatedAxis(Shaft(axis.actual)) for letter, axis in self.axes.items()}
        self.interpreter = TrackingInterpreter(self.axes)
        self.hang_up()
        self._update()

    def moved(self, begun: list[EmulatedAxis]) -> None:
        world, outputs = self._world, self.interpreter.outputs
        pose = [axis.actual / COUNTS_PER_UM for axis in self.axes.values()]
        distance = math.dist(world.pose, pose)
        if distance >= STRIDE or (distance and not any(axis.moving for axis in self.axes.values())):
            poses = np.linspace(world.pose, pose, int(distance / STRIDE) + 1 + (distance < STRIDE))[1:]
            now = world.clock()
            world.move(poses, np.full(len(poses), now))
            self._force = world.forces_since(now - 1e-5).forces[-1]
        if (SPINDLE in outputs) != world.spindle_is_on:
            world.set_spindle(SPINDLE in outputs)
            self.interpreter.inputs = outputs & {SPINDLE}
        if (AIR in outputs) != world.air_is_on:
            world.set_air(AIR in outputs)
