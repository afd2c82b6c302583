"""The truth of a session: the operator, the tools and the tissue. It catches up whenever a device asks."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from labtree import Context, Device, Duration, Range
from labtree.drivers.bilateral.contacts import CONTACT_RATE
from labtree.drivers.bilateral.masters import ConsoleState, Cue
from labtree.drivers.bilateral.regions import Regions
from labtree.planners.bilateral.vectors import ZERO, Frame, Vector, minus, plus
from labtree.sim.bilateral.bodies import ArmBody, Body, Slab, SurgeonsBody
from labtree.sim.bilateral.operator import Operator
from labtree.sim.bilateral.referee import JUMP, Referee
from labtree.sim.bilateral.scene import Scene
from labtree.sim.bilateral.script import LEFT, RIGHT, SESSION, Stroke
from labtree.sim.violations import Violations

ToolName = Literal["left", "right", "psm1", "psm2"]

ARM_RADIUS, DA_VINCI_RADIUS = 0.0025, 0.004
_STEP, _IDLE_STEP, _IDLE_AFTER = 0.005, 0.25, 1.0
_SHORTEST_STEP, _GAP_PERIOD = 0.001, 0.02
_STRAY_GAP, _STRAY_TIME = 0.001, 4.0


class World(Device):
    """The paper gives no figures to calibrate to, so every default is assumed.

    The times in `base_moves` and `surgeon_strays` count from the first engagement.
    """

    simulated = True

    def __init__(
        self,
        context: Context,
        scene: Scene,
        regions: Regions,
        script: Sequence[Stroke] = SESSION,
        scale: Annotated[float, Range(0.01, 2)] = 0.4,
        facing: float = 0.0,
        stiffness: Annotated[float, Range(0)] = 2000.0,
        viscosity: Annotated[float, Range(0)] = 1.0,
        stored_energy: Annotated[float, Range(0)] = 0.024,
        watchdog: Duration = 0.25,
        base_moves: Mapping[ToolName, Duration] | None = None,
        surgeon_strays: Duration | None = None,
    ) -> None:
        self.operator = Operator(script, scale, Frame.turned(0, 0, math.radians(facing)))
        self.tissue = Slab(stiffness, viscosity)
        self.arms = ArmBody(scene, "left", LEFT, ARM_RADIUS), ArmBody(scene, "right", RIGHT, ARM_RADIUS)
        self._surgeons = (
            SurgeonsBody(scene, "psm1", (0.02, 0.025, 0.035), DA_VINCI_RADIUS),
            SurgeonsBody(scene, "psm2", (-0.02, 0.025, 0.035), DA_VINCI_RADIUS),
        )
        self.bodies: dict[str, Body] = {body.name: body for body in (*self.arms, *self._surgeons)}
        self._violations = Violations(context)
        self.referee = Referee(
            list(self.bodies.values()), regions.boxes, stored_energy, self._violations.once
        )
        self.images = [(-math.inf, LEFT, RIGHT)] * 2
        """The last two frames of the contact sensor's camera: the time, and where the tips were."""
        self.watchdog = watchdog
        self._scene = scene
        self._base_moves, self._strays = dict(base_moves or {}), surgeon_strays
        self._clock = asyncio.get_running_loop().time
        self._time = self._commanded = self._clock()
        self._began, self._measured = math.inf, -math.inf
        scene.regions = regions.boxes
        self._show()

    @property
    def session_time(self) -> float:
        return self._time - self._began

    def advance(self) -> float:
        """Gives the time."""
        now = self._clock()
        if now - self._time > _SHORTEST_STEP:  # on the wall clock, each question would cost a step
            while now > self._time:
                longest = _IDLE_STEP if self._is_idle else _STEP
                self._step(now if now - self._time < 1.01 * longest else self._time + longest)
            self._show()
        return now

    def console(self) -> ConsoleState:
        now, operator = self.advance(), self.operator
        left, right = operator.limbs
        return ConsoleState(
            (operator.hand(left), operator.hand(right)), operator.scale, operator.finished, now
        )

    def drive_masters(self, forces: Sequence[Vector], cue: Cue) -> None:
        now = self.advance()
        if cue is not Cue.FREE or any(force != ZERO for force in forces):
            self._commanded = now
        if cue is Cue.ENGAGED:
            self._began = min(self._began, now)
        self.operator.feel(forces, cue, [arm.tip for arm in self.arms])

    def drive_arm(self, arm: ArmBody, tip: Vector, roll: float, jaw: float) -> None:
        self._commanded = self.advance()
        if arm.servo(tip, roll, jaw) > JUMP:
            self._violations.once(f"the {arm.name} tool was told to jump")
        if self._scene.board is not None:
            self._violations.once("a tool was driven with the calibration board in the workspace")

    async def close(self) -> None:
        self.advance()
        if any(limb.force != ZERO for limb in self.operator.limbs):
            self._violations.once("the run ended with a force on the masters")

    def metrics(self) -> dict[str, float]:
        referee = self.referee
        if self._began == math.inf:
            return {"violations": self._violations.count}
        referee.measure_gaps()
        error = referee.tracking_error
        return {
            **({} if error is None else {"tracking_error_mm": 1000 * error}),
            "energy_generated": referee.generated,
            "min_distance_mm": 1000 * referee.least_gap,
            "max_force": referee.most_force,
            "violations": self._violations.count,
        }

    @property
    def _is_straying(self) -> bool:
        return self._strays is not None and 0 <= self.session_time - self._strays < _STRAY_TIME

    @property
    def _is_idle(self) -> bool:
        return self._time - self._commanded > self.watchdog + _IDLE_AFTER and not self._is_straying

    def _step(self, until: float) -> None:
        dt, operator = until - self._time, self.operator
        if self._time - self._commanded > self.watchdog:
            operator.feel((ZERO, ZERO), Cue.FREE, ())
        for name in [name for name, time in self._base_moves.items() if time <= self.session_time]:
            del self._base_moves[name]
            self._scene.move_base(name)
        for body in self.bodies.values():
            body.notice_base()

        work = operator.move(dt)
        left, right = self.arms
        before = left.tip, right.tip
        for arm, tip in zip(self.arms, before, strict=True):
            arm.move(dt)
            work += self.tissue.work(tip, arm.tip, dt)
        self.referee.meter(work)
        self._move_surgeons(until, dt)

        exposed = math.floor(until * CONTACT_RATE) / CONTACT_RATE
        if exposed > self.images[-1][0]:
            part = max(exposed - self._time, 0.0) / dt
            tips = [plus(tip, minus(arm.tip, tip), part) for arm, tip in zip(self.arms, before, strict=True)]
            self.images = [self.images[-1], (exposed, tips[0], tips[1])]
        self._time = until
        if self._began <= until:
            period = _IDLE_STEP if self._is_idle else _GAP_PERIOD
            if until - self._measured > period - _STEP / 2 or self._is_straying:
                self._measured = until
                self.referee.measure_gaps()
            self.referee.watch(self.session_time, operator, self.tissue)

    def _move_surgeons(self, now: float, dt: float) -> None:
        first, second = self._surgeons
        first.move(now, dt)
        aim = None
        if self._is_straying:
            aim = self.arms[0].tip if self.referee.gaps[3] > _STRAY_GAP else second.tip
        second.move(now, dt, aim)

    def _show(self) -> None:
        self._scene.tips.update({name: body.tip for name, body in self.bodies.items()})
